test_that("every evaluation is counted", {
  for (method in c("stepping_out", "doubling")) {
    calls <- 0
    counting <- function(p) {
      calls <<- calls + 1
      standard_normal(p)
    }
    fit <- briefly(sample_slice, counting, c(a = 0, b = 0), method = method)
    expect_identical(sum(density_evaluations(fit)), calls)
  }
})

test_that("widths are tuned to each variable's scale, or left alone", {
  log_density <- function(p) standard_normal(p / c(1e-4, 1e4))
  for (method in c("stepping_out", "doubling")) {
    fit <- briefly(sample_slice, log_density, c(a = 0, b = 0), method = method, warmup = 500)
    ratio <- kernel_tuning(fit)$scale / c(1e-4, 1e4)
    expect_true(all(ratio > 2 & ratio < 8))
  }
  fit <- briefly(sample_slice, standard_normal, c(a = 0, b = 0), width = c(b = 3), tune = FALSE)
  expect_identical(kernel_tuning(fit)$scale, c(1, 3, 1, 3))
})

test_that("doubling from a narrow width keeps the weights of two modes", {
  fit <- sample_slice(
    function(p) log(dnorm(p, 0, 0.1) + dnorm(p, 3)), c(x = 0),
    method = "doubling", width = 0.5, tune = FALSE, draws = 5000, seed = 1
  )
  expect_average(fit, "x", function(x) x < 0.5, (1 + pnorm(0.5, 3)) / 2)
})

test_that("a tight limit on the steps leaves the draws right", {
  for (method in c("stepping_out", "doubling")) {
    fit <- sample_slice(
      function(p) -p, c(x = 1), 0, Inf, method,
      max_steps = 2, tune = FALSE, draws = 5000, seed = 1
    )
    expect_follows(fit, "x", 1, pexp, c(0.1, 2))
  }
})

test_that("bad arguments are named", {
  refuses <- function(message, ...) {
    expect_error(sample_slice(standard_normal, c(x = 0), ...), message, class = "gibbsr_error")
  }
  refuses("`method` must be one of", method = "halving")
  refuses("`width` must be above 0", width = -1)
  refuses("`max_steps` must be at most 100", method = "doubling", max_steps = 2000)
})
