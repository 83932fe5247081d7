test_that("priors print their parameters by name", {
  expect_identical(format(prior_normal(0, c(1, 2.5))), "normal(mean = 0, sd = c(1, 2.5))")
  expect_output(print(prior_gamma(2, 0.001)), "gamma(shape = 2, rate = 0.001)", fixed = TRUE)
  expect_identical(format(prior_flat()), "flat")
})

test_that("invalid priors are refused", {
  expect_refusal(prior_normal(0, 0), "`sd` must be positive, but it is 0")
  expect_refusal(prior_normal(0, c(1, -2)), "`sd\\[2\\]` is -2")
  expect_refusal(prior_normal(0, Inf), "`sd`.*Inf")
  expect_refusal(prior_normal(NA, 1), "`mean`.*NA")
  expect_refusal(prior_normal(1:2, 1:3), "must match")
  expect_refusal(prior_normal(0), "`sd` is missing")
  expect_refusal(prior_gamma(0, 1), "`shape`.*not 0")
  expect_refusal(prior_gamma(1, -1), "`rate`.*not -1")
})
