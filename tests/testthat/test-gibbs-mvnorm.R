sigma <- matrix(c(0.75, 0.25, 0.25, 0.5), 2)

test_that("the draws have the given means and covariance", {
  fit <- gibbs_mvnorm(c(1, 2), sigma, draws = 20000, seed = 1)
  expect_identical(coda::varnames(fit), c("x[1]", "x[2]"))
  normal <- function(mean, sd) list(mean = mean, sd = sd, cdf = function(x) pnorm(x, mean, sd))
  expect_marginals(fit, Map(normal, 1:2, sqrt(diag(sigma))))
  expect_mean_is((as.matrix(fit)[, 1] - 1) * (as.matrix(fit)[, 2] - 2), 0.25)
})

test_that("a bound ten standard deviations out is exact, in either tail", {
  for (side in c(1, -1)) {
    bounds <- sort(side * c(10, Inf) * sqrt(0.75))
    fit <- gibbs_mvnorm(c(a = 0, b = 0), sigma, c(a = bounds[1]), c(a = bounds[2]), seed = 1)
    a <- side * as.matrix(fit)[, "a"] / sqrt(0.75)
    expect_gte(min(a), 10)
    for (x in c(10.01, 10.1, 10.3)) expect_mean_is(a > x, pnorm(-x) / pnorm(-10))
    expect_mean_is(side * as.matrix(fit)[, "b"], sqrt(0.75) * dnorm(10) / pnorm(-10) / 3)
  }
})

test_that("a box gives the marginal found by quadrature", {
  fit <- gibbs_mvnorm(c(1, 2), sigma, lower = c(0.5, -Inf), upper = c(2, 1), seed = 1)
  x <- seq(0.5005, 2, by = 0.001)
  weights <- dnorm(x, 1, sqrt(0.75)) * pnorm(1, 2 + (x - 1) / 3, sqrt(0.5 - 0.25^2 / 0.75))
  expect_marginal(fit, 1, grid_marginal(x, weights))
})

test_that("sweeps leave the truncated distribution unchanged", {
  sigma <- matrix(c(4, 1.5, -1, 1.5, 1, -0.2, -1, -0.2, 2), 3)
  by_rejection <- function() {
    repeat {
      x <- c(a = 1, b = 0, c = -1) + drop(rnorm(3) %*% chol(sigma))
      if (x[1] > 0 && x[3] < 0) {
        return(x)
      }
    }
  }
  expect_joint_invariance(
    by_rejection, function(x) NULL,
    function(data, ...) gibbs_mvnorm(c(a = 1, b = 0, c = -1), sigma, c(a = 0), c(c = 0), ...),
    function(x, data) c(x, outer(x, x)),
    replicates = 1000
  )
})

test_that("a covariance with names is matched to the mean by them", {
  named <- `dimnames<-`(sigma, list(c("a", "b"), c("a", "b")))
  run <- function(sigma) as.matrix(gibbs_mvnorm(c(a = 1, b = 2), sigma, draws = 5, seed = 1))
  expect_identical(run(named[2:1, 2:1]), run(sigma))
})

test_that("bad input is refused with its name and value", {
  expect_refusal(gibbs_mvnorm(1:2, matrix(c(1, 2, 2, 1), 2)), "`sigma`.*positive definite.*-1")
  expect_refusal(gibbs_mvnorm(1:2, matrix(1, 2, 2)), "positive definite")
  expect_refusal(gibbs_mvnorm(1:2, diag(c(1, -3))), "positive definite.*-3")
  expect_refusal(gibbs_mvnorm(1:2, matrix(c(1, 0.2, 0.3, 1), 2)), "symmetric.*0.2.*0.3")
  expect_refusal(gibbs_mvnorm(1:3, sigma), "3 x 3.*2 x 2")
  expect_refusal(gibbs_mvnorm(c(1, NA), sigma), "`mean\\[2\\]` is NA")
  expect_refusal(gibbs_mvnorm(1:2, sigma, c(0, 3), 2), "`lower\\[2\\]` is 3 where `upper` is 2")
  expect_refusal(gibbs_mvnorm(1:2, sigma, lower = 0, inits = list(x = c(1, -1))), "bounds.*-1")
})
