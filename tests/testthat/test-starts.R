# Without inits, every chain of a model with vague priors and unscaled data finds the posterior.

# Data this strong put each chain's median within a few standard errors of the `estimate`.
expect_chains_arrive <- function(likelihood, priors, data, estimate, error) {
  model <- paste("model { for (i in 1:length(y)) {", likelihood, "}", priors, "}")
  fit <- gibbs(model, data, "b", draws = 100, chains = 12, seed = 1)
  expect_lt(max(abs(vapply(fit, stats::median, 0) - estimate)), 3 * error)
}

vague <- "a ~ dnorm(0, 1.0E-6)  b ~ dnorm(0, 1.0E-6)"

test_that("a covariate in the millions under a log link", {
  withr::local_seed(1)
  data <- list(y = rpois(40, exp(3 + 0.03 * 1:40)), x = 1e6 * 1:40)
  found <- coef(summary(glm(y ~ x, poisson, data)))["x", ]
  expect_chains_arrive("y[i] ~ dpois(exp(a + b * x[i]))", vague, data, found[[1]], found[[2]])
})

test_that("a quadratic in the calendar year under a log link", {
  withr::local_seed(2)
  data <- list(y = rpois(50, 50), x = 1971:2020)
  found <- coef(summary(glm(y ~ x + I(x^2), poisson, data)))[3, ]
  priors <- paste(vague, "c ~ dnorm(0, 1.0E-6)")
  likelihood <- "y[i] ~ dpois(exp(a + c * x[i] + b * x[i]^2))"
  expect_chains_arrive(likelihood, priors, data, found[[1]], found[[2]])
})

test_that("a robust regression of prices on the calendar year", {
  withr::local_seed(3)
  data <- list(y = 3e5 + 2000 * 1:40 + rnorm(40, 0, 1e4), x = 1981:2020)
  found <- coef(summary(lm(y ~ x, data)))["x", ]
  priors <- "a ~ dnorm(0, 1.0E-14)  b ~ dnorm(0, 1.0E-14)  s ~ dunif(0, 1.0E7)"
  expect_chains_arrive("y[i] ~ dt(a + b * x[i], 1 / s^2, 4)", priors, data, found[[1]], found[[2]])
})
