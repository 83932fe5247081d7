# Laws that JAGS lacks, against exact moments: simulated forward, and sampled by their densities.

# An observed child that says nothing keeps `node` in the Markov chain.
both_ways <- function(text, node) {
  c(text, paste0(text, "\n idle ~ dnorm(sin(sum(", node, ")), 1e-12)"))
}

law_draws <- function(text, data = list(), ...) {
  if (grepl("idle", text, fixed = TRUE)) data$idle <- 0
  as.matrix(gibbs(text, data, ..., draws = 2500, warmup = 500, seed = 1))
}

test_that("dinvgamma has its moments, under each of nimble's names", {
  for (arguments in c("9, 4", "scale = 4, shape = 9", "9, rate = 0.25")) {
    for (text in both_ways(paste0("x ~ dinvgamma(", arguments, ")"), "x")) {
      x <- law_draws(text)[, "x"]
      expect_mean_is(x, 4 / 8)
      expect_mean_is(x^2, 16 / (8 * 7))
    }
  }
})

test_that("dinvgamma is truncated, and is the conjugate prior of a variance", {
  mass <- function(shape) diff(pgamma(c(1 / 2, 1), shape, 4))
  for (text in both_ways("x ~ dinvgamma(3, 4) T(1, 2)", "x")) {
    expect_mean_is(law_draws(text)[, "x"], 2 * mass(2) / mass(3))
  }
  y <- c(-210, 40, 130, 95, -20, 310)
  text <- "for (i in 1:6) { y[i] ~ dnorm(0, var = v) }\n v ~ dinvgamma(0.001, 0.001)"
  expect_mean_is(1 / law_draws(text, list(y = y))[, "v"], 3.001 / (0.001 + sum(y^2) / 2))
  expect_equal(value_in(gibbsr_draws, "pinvgamma(x, 3, 4)"), 1 - pgamma(1 / 0.7, 3, 4))
  expect_equal(value_in(gibbsr_draws, "qinvgamma(p, 3, 4)"), 1 / qgamma(0.65, 3, 4))
  expect_mentions(gibbs("x ~ dinvgamma(1, -2)"), "`scale`", "-2")
})

test_that("dlkj.corr has the moments of its entries and of its determinant", {
  for (case in list(c(1, 2), c(1, 3), c(0.7, 4), c(3, 5))) {
    eta <- case[1]
    d <- case[2]
    shapes <- eta + (2:d - 2) / 2
    for (text in both_ways("R[1:d, 1:d] ~ dlkj.corr(eta, d)", "R")) {
      draws <- law_draws(text, list(eta = eta, d = d), monitor = "R")
      for (cell in which(lower.tri(diag(d)))) {
        expect_mean_is(draws[, cell], 0)
        expect_mean_is(draws[, cell]^2, 1 / (2 * eta + d - 1))
      }
      determinants <- apply(draws, 1, function(entries) det(matrix(entries, d)))
      expect_mean_is(determinants, prod((shapes / (shapes + 0.5))^(2:d - 1)))
      expect_true(all(draws[, diag(d) == 1] == 1))
      expect_identical(draws[, "R[1,2]"], draws[, "R[2,1]"])
    }
  }
  expect_true(all(law_draws("R ~ dlkj.corr(2, 1)\n x ~ dnorm(R, 1)", monitor = "R") == 1))
})

test_that("an unknown eta keeps its prior under a latent matrix, and learns from an observed one", {
  text <- "R ~ dlkj.corr(eta, 3)\n eta ~ dgamma(6, 3)"
  expect_mean_is(law_draws(both_ways(text, "R")[2])[, "eta"], 2)
  observed <- matrix(c(1, 0.8, -0.3, 0.8, 1, 0.1, -0.3, 0.1, 1 + 2e-16), 3)
  eta <- seq(0.001, 15, by = 0.001)
  weights <- dgamma(eta, 6, 3) * det(observed)^eta / beta(0.5, eta) / beta(0.5, eta + 0.5)^2
  expect_mean_is(law_draws(text, list(R = observed))[, "eta"], weighted.mean(eta, weights))
})

test_that("dlkj.corr is the correlation of a multivariate normal", {
  y <- cbind(c(0.9, -1.2, 0.3, 1.6, -0.4), c(1.1, -0.6, -0.2, 1.3, -0.9))
  r <- seq(-0.9995, 0.9995, by = 0.001)
  weights <- (1 - r^2)^(1 - 5 / 2) * exp((r * sum(y[, 1] * y[, 2]) - sum(y^2) / 2) / (1 - r^2))
  for (law in c("dmnorm.vcov(c(0, 0), R)", "dmnorm(c(0, 0), inverse(R))")) {
    text <- paste("for (i in 1:5) { y[i, ] ~", law, "}\n R[1:2, 1:2] ~ dlkj.corr(2, 2)")
    expect_mean_is(law_draws(text, list(y = y))[, "R[2,1]"], weighted.mean(r, weights))
  }
})

test_that("a correlation matrix starts from its inits", {
  start <- cov2cor(crossprod(matrix(c(2, 1, 0, -1, 1, 3, 1, 0, 0.5, -1, 2, 1, 1, 1, 1, 3), 4)))
  text <- "model { R ~ dlkj.corr(2, 4)\n y ~ dmnorm.vcov(rep(0, 4), R) }"
  model <- function(start) jags.model(text, list(y = 1:4), list(R = start), 1, 0, quiet = TRUE)
  expect_equal(coef(model(start))$R, start)
  expect_mentions(model(diag(1.9, 4) - 0.9), "`R[1:4,1:4]`", "inits")
})

test_that("what is not a correlation matrix, or has no order, is refused", {
  observing <- function(x) gibbs("R ~ dlkj.corr(eta, 2)\n eta ~ dexp(1)", list(R = matrix(x, 2)))
  expect_mentions(observing(c(1, 0.2, 0.2, 0.9)), "0.9 on its diagonal")
  expect_mentions(observing(c(2, 0.2, 0.2, 1)), "`R[1,1]` is 2")
  expect_mentions(observing(c(1, 0.2, 0.3, 1)), "not symmetric")
  expect_mentions(observing(c(1, NA, NA, 1)), "partly observed")
  expect_mentions(gibbs("R[1:2, 1:2] ~ dlkj.corr(0, 2)"), "`eta`", "positive")
  expect_mentions(gibbs("R[1:2, 1:2] ~ dlkj.corr(1, 3)"), "2 x 2", "3 x 3")
  expect_mentions(gibbs("R[1:2, 1:2] ~ dlkj.corr(1, d)\n d ~ dpois(2)"), "fixed by the data")
  expect_mentions(gibbs("R[1:2, 1:2] ~ dlkj.corr(1, 1e12)"), "limit")
})
