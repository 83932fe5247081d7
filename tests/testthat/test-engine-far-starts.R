# Curves with vague priors, whose chains start far out in a tail. A long step from there can end on
# a plateau, or on a peak that only rounding has made, and the chain would stay.

expect_chains_agree <- function(text, data, name, ...) {
  fit <- gibbs(text, data, name, draws = 200, warmup = 600, chains = 40, seed = 1, ...)
  quartiles <- vapply(fit, quantile, double(3), 1:3 / 4)
  width <- median(quartiles[3, ] - quartiles[1, ])
  # Only a chain with very few effective draws has its median a quartile range from the others'.
  expect_lt(max(abs(quartiles[2, ] - median(quartiles[2, ]))), width)
}

test_that("a decay rate does not leap to the plateau beyond the data", {
  x <- 1:20 * 5
  expect_chains_agree(
    "model { for (i in 1:20) { y[i] ~ dnorm(a * exp(-b * x[i]), tau) }
    a ~ dnorm(0, 1e-6)   b ~ dnorm(0, 1e-6)   tau ~ dgamma(0.001, 0.001) }",
    list(x = x, y = 200 * exp(-0.02 * x) + 5 * sin(1:20)), "b",
    inits = function() list(b = runif(1, -0.1, 0.03), tau = 1)
  )
})

test_that("a Weibull whose factors overflow keeps its density", {
  y <- qweibull(ppoints(30), 150, 2000)
  text <- "model { for (i in 1:30) { y[i] ~ dweib(k, exp(-k * log(s))) }
    k ~ dunif(1, 500)   s ~ dunif(1000, 3000) }"
  draws <- engine_draws(list(text = text), c("k", "s", "deviance"), data = list(y = y), draws = 50)
  deviance <- function(k, s) -2 * sum(dweibull(y, k, s, log = TRUE))
  expect_equal(draws[, "deviance"], mapply(deviance, draws[, "k"], draws[, "s"]))
  expect_gt(max(draws[, "k"]), 150)
})

test_that("log(1 + x) keeps a tiny x, as a hand-written density needs", {
  text <- "model { x ~ dunif(1, 2)   ratio <- log(1 + 1e-20 * x) / (1e-20 * x) }"
  expect_equal(range(as.matrix(simulate_prior(text, monitor = "ratio", draws = 5))), c(1, 1))
})
