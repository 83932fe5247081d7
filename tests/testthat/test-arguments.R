test_that("ordinary containers of numbers become a bare vector", {
  for (x in list(1:3, ts(1:3), matrix(1:3), data.frame(y = 1:3), c(a = 1, b = 2, c = 3))) {
    expect_identical(as_numbers(x, "y"), c(1, 2, 3))
  }
  expect_identical(as_numbers(c(1e308, 1e308), "y"), c(1e308, 1e308))
  expect_identical(as_numbers(c(1, NA), "y", missing = TRUE), c(1, NA))
})

test_that("a refusal names the argument and the value", {
  refuses <- function(code, text) expect_error(code, text, fixed = TRUE, class = "gibbsr_error")
  refuses(as_numbers(c(1, Inf), "y"), "`y[2]` is Inf")
  refuses(as_numbers(c(1, 2, NA), "y"), "`y[3]` is NA")
  refuses(as_numbers(double(), "y"), "`y` is empty")
  refuses(as_numbers(factor(1:2), "y"), "class \"factor\"")
  refuses(as_numbers(diag(2), "y"), "a 2 x 2 numeric matrix")
  refuses(as_count(2.5, "n"), "`n` must be a whole number of at least 0, not 2.5.")
  refuses(as_count(Inf, "n"), "`n` must be at most")
  refuses(as_number(0, "sd", above = 0), "a finite number above 0, not 0.")
  refuses(as_flag(NA, "flag"), "TRUE or FALSE, not NA.")
  refuses(as_string(c("%s", NA), "text"), "not c(\"%s\", NA).")
  refuses(as_choice("z", "method", c("one", "two")), "one of \"one\", \"two\", not \"z\".")
  refuses((function(f) as_function(f, "f"))(), "`f` is missing")
})
