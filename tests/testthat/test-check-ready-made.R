# Every ready-made sampler, held to its own joint distribution. There are nine checks, so each
# has a level of 0.001, and right samplers fail this file for under one seed in a hundred.

expect_calibrated <- function(prior, simulate, sampler, ..., log_likelihood, replicates = 200) {
  fit <- function(data) sampler(data, ..., draws = 100, chains = 1)
  statistics <- function(state, data) c(log_likelihood = log_likelihood(state, data))
  expect_calibration(prior, simulate, fit, statistics, replicates, level = 0.001, seed = 1)
}

# Two sweeps from the exact draw that the check hands over.
expect_invariant <- function(prior, simulate, sampler, ...) {
  sweep <- function(state, data) {
    sampler(data, ..., inits = state, warmup = 0, draws = 2, chains = 1)
  }
  expect_joint(prior, simulate, sweep, sweeps = 10, level = 0.001, seed = 1)
}

x <- c(-0.5, 0.4, 1, 1.5)

line_prior <- function() c("(Intercept)" = rnorm(1, 0.3, 0.7), x = rnorm(1, 0.3, 0.7))

line <- function(state) state[["(Intercept)"]] + state[["x"]] * x

test_that("gibbs_normal() follows its model", {
  expect_invariant(
    function() c(mu = rnorm(1, 1, 2), sigma2 = 1 / rgamma(1, 3, 2)),
    function(state) rnorm(3, state[["mu"]], sqrt(state[["sigma2"]])),
    gibbs_normal, prior_normal(1, 2), prior_gamma(3, 2)
  )
})

test_that("gibbs_lm() follows its model, by either update", {
  weights <- c(1, 2, 0.5, 1)
  fit <- function(y, ...) {
    gibbs_lm(y ~ x, NULL, prior_normal(0.3, 0.7), prior_gamma(3, 2), weights = weights, ...)
  }
  for (update in c("block", "single")) {
    expect_invariant(
      function() c(line_prior(), sigma2 = 1 / rgamma(1, 3, 2)),
      function(state) rnorm(4, line(state), sqrt(state[["sigma2"]] / weights)),
      fit,
      update = update
    )
  }
})

test_that("gibbs_glm() is calibrated for each link", {
  for (family in list(binomial(), binomial("probit"), poisson())) {
    mean <- function(state) family$linkinv(line(state))
    is_count <- family$link == "log"
    fit <- function(y, ...) {
      formula <- if (is_count) y ~ x else cbind(y, 5 - y) ~ x
      gibbs_glm(formula, family, prior_coef = prior_normal(0.3, 0.7), ...)
    }
    expect_calibrated(
      line_prior, \(state) if (is_count) rpois(4, mean(state)) else rbinom(4, 5, mean(state)), fit,
      log_likelihood = function(state, y) {
        sum(log(if (is_count) dpois(y, mean(state)) else dbinom(y, 5, mean(state))))
      }
    )
  }
})

test_that("gibbs_changepoint() is calibrated for one change or two", {
  rates <- function(state) state$lambda[1 + findInterval(1:7, state$changepoint)]
  for (changes in 1:2) {
    expect_calibrated(
      \() list(lambda = rgamma(changes + 1, 2, 0.5), changepoint = sort(sample(2:7, changes))),
      function(state) rpois(7, rates(state)),
      function(y, ...) gibbs_changepoint(y, prior = prior_gamma(2, 0.5), changes = changes, ...),
      log_likelihood = function(state, y) sum(dpois(y, rates(state), log = TRUE)),
      replicates = 1000 / changes
    )
  }
})

test_that("gibbs_mvnorm() follows a truncated normal model", {
  sigma <- matrix(c(1, 0.7, 0.7, 1), 2)
  prior <- function() {
    repeat {
      draw <- stats::setNames(drop(rnorm(2) %*% chol(sigma)), c("a", "b"))
      if (draw[["a"]] > -0.5 && draw[["b"]] < 1) {
        return(draw)
      }
    }
  }
  # Unit normal noise leaves a normal posterior within the same bounds.
  covariance <- solve(solve(sigma) + diag(2))
  fit <- function(y, ...) {
    mean <- stats::setNames(drop(covariance %*% y), c("a", "b"))
    gibbs_mvnorm(mean, covariance, lower = c(a = -0.5), upper = c(b = 1), ...)
  }
  expect_invariant(prior, function(state) rnorm(2, state), fit)
})
