text <- "model { for (i in 1:n) { y[i] ~ dnorm(beta * x[i], 1) } }"

test_that("data come from a list, a data frame, an environment, names or a file", {
  y <- c(1, NA)
  x <- 3:4
  i <- 7
  beta <- function() NULL
  expected <- list(y = c(1, NA), x = c(3, 4))
  dumped <- withr::local_tempfile()
  dump(c("y", "x"), dumped)
  forms <- list(
    list(y = y, x = x, nothing = NULL), data.frame(y, x, label = c("a", "b")), environment(),
    c("y", "x"), list("y", "x"), dumped, file(dumped), "list(y = c(1, NA), x = c(3, 4))"
  )
  for (form in forms) expect_mapequal(bugs_data(form, text), expected)
  expect_length(bugs_data(NULL, text), 0)
})

test_that("values keep their shape and their levels", {
  data <- bugs_data(list(
    arm = factor(c("new", "old"), c("old", "new")), flag = c(TRUE, NA), day = as.Date("1970-01-03"),
    counts = table(c(1, 1, 2), c(1, 2, 2)), frame = data.frame(a = 1:2, b = c(0.5, 1))
  ), text)
  expect_identical(data, list(
    arm = structure(c(2, 1), levels = c("old", "new")), flag = c(1, NA), day = 2,
    counts = matrix(c(1, 0, 1, 1), 2), frame = matrix(c(1, 2, 0.5, 1), 2)
  ))
})

test_that("whatever dump() and dput() write is read back", {
  values <- list(
    cube = array(c(1:23, NA) / 7, 2:4), down = 5:1, empty = numeric(), edge = c(-Inf, 1e-300),
    arm = factor(c("b", "a", NA)), .RNG.name = "base::Super-Duper"
  )
  path <- withr::local_tempfile()
  dump(names(values), path, envir = list2env(values))
  expect_equal(read_values(path)[names(values)], values)
  dput(values, path)
  expect_equal(read_values(path)[names(values)], values)
})

test_that("data that cannot be used are refused by name", {
  expect_mentions(bugs_data(list(y = c("1", "n/a")), text), "`y[2]`", "n/a")
  expect_mentions(bugs_data(list(y = c("1", "2")), text), "as.numeric")
  expect_mentions(bugs_data(list(y = list(1, 2:3)), text), "`y`", "padded")
  expect_mentions(bugs_data(list(x = data.frame(id = "a")), text), "x$id")
  expect_mentions(bugs_data(list(y = 1, 2), text), "Element 2", "no name")
  expect_mentions(bugs_data(list(y = 1, y = 2), text), "two elements", "`y`")
  expect_mentions(bugs_data(c("pi", "absent"), text), "`absent`")
  expect_mentions(bugs_data(diag(2), text), "named list")
  script <- file_holding(c("n <- 2", "y <- rnorm(2)"))
  expect_mentions(bugs_data(script, text), script, "line 2", "never run")
})

test_that("inits give a set and a seed for each chain", {
  run <- list(chains = 2, seed = 5)
  both <- list(list(a = 1), list(a = 2))
  forms <- list(
    both, list(first = list(a = 1), second = list(a = 2)), function(chain) c(a = chain),
    file_holding("list(a = 1)\nlist(a = 2)"), list(file_holding("a <- 1"), file_holding("a <- 2"))
  )
  for (form in forms) expect_identical(bugs_inits(form, run), list(values = both, seed = 5))

  seeded <- list(list(a = 1, .RNG.name = "base::Wichmann-Hill", .RNG.seed = 9), list(a = 2))
  expect_identical(bugs_inits(seeded, run), list(values = both, seed = c(9, 5)))
  expect_mentions(bugs_inits(list(.RNG.seed = "x"), run), ".RNG.seed")
  expect_mentions(bugs_inits(list(1, 2), run), "`inits`", "named list")
})
