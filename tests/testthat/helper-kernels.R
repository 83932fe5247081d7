# Targets with known answers for the samplers that call R functions.

standard_normal <- function(p) -sum(p^2) / 2

# A run that is over in a moment.
briefly <- function(sampler, ..., draws = 20, warmup = 20, chains = 2, seed = 1) {
  sampler(..., draws = draws, warmup = warmup, chains = chains, seed = seed)
}

# The mean of `f` of a column must lie within 4.5 Monte Carlo errors of `exact`. The errors come
# from ten batches a chain, and a chain that hardly moves must not pass by its large error.
expect_average <- function(fit, column, f, exact) {
  values <- vapply(fit, function(chain) f(unclass(chain)[, column]) + 0, numeric(nrow(fit[[1]])))
  batches <- colMeans(matrix(values, ncol = 10 * length(fit)))
  error <- stats::sd(batches) / sqrt(length(batches))
  testthat::expect_lt(abs(mean(batches) - exact), 4.5 * error)
  testthat::expect_lt(error, stats::sd(values) / 5)
}

expect_follows <- function(fit, column, mean, cdf, at) {
  expect_average(fit, column, identity, mean)
  for (point in at) expect_average(fit, column, function(x) x <= point, cdf(point))
}

# Each kernel as a function of the density, the start and the bounds.
every_kernel <- function() {
  with_method <- function(method, sampler, draws) {
    function(...) sampler(..., method = method, draws = draws, seed = 1)
  }
  walks <- c("mixed", "block", "componentwise")
  slices <- c("stepping_out", "doubling")
  c(
    Map(with_method, walks, list(sample_metropolis), 5000),
    Map(with_method, slices, list(sample_slice), 2000)
  )
}

# price ~ age, with N(0, 1) coefficients and a Gamma(2, 1) precision.
houses_density <- function(p, age, price) {
  squares <- sum((price - p[["intercept"]] - p[["slope"]] * age)^2)
  (length(age) / 2 + 1) * log(p[["tau"]]) - p[["tau"]] * (1 + squares / 2) -
    (p[["intercept"]]^2 + p[["slope"]]^2) / 2
}

# The coefficients are normal given the precision, which leaves one dimension for quadrature.
expect_houses_posterior <- function(fit) {
  x <- cbind(1, gibbsr::houses$age)
  y <- gibbsr::houses$price
  tau <- seq(0.0005, 2.5, by = 0.001)
  given <- vapply(tau, function(tau) {
    covariance <- solve(diag(2) + tau * crossprod(x))
    pull <- tau * crossprod(x, y)
    mean <- covariance %*% pull
    deviance <- tau * sum(y^2) - sum(pull * mean) - length(y) * log(tau) - log(det(covariance))
    c(-deviance / 2 + stats::dgamma(tau, 2, log = TRUE), mean, sqrt(diag(covariance)))
  }, numeric(5))
  weight <- proportions(exp(given[1, ] - max(given[1, ])))
  cdf <- function(j) function(q) sum(weight * stats::pnorm(q, given[1 + j, ], given[3 + j, ]))
  expect_follows(fit, "intercept", sum(weight * given[2, ]), cdf(1), c(2.7, 3.9, 5))
  expect_follows(fit, "slope", sum(weight * given[3, ]), cdf(2), c(-0.13, 0.06))
  expect_follows(fit, "tau", sum(weight * tau), function(q) sum(weight[tau < q]), c(0.4, 0.75))
}
