# Errors that lead back to their cause: the datum behind a bad value, or a singular matrix.

test_that("an invalid parameter leads back to the datum, through any formulas", {
  data <- list(y = rep(1, 9), v = replace(rep(0.04, 9), 7, -0.09))
  formulas <- c(
    "for (k in 1:9) { prec[k] <- 1 / v[k] }",
    "prec <- 1 / v",
    "for (k in 1:9) { prec[k] <- tau / v[k] }\n tau ~ dgamma(1, 1)",
    "for (k in 1:9) { s[k] <- v[k]\n prec[k] <- 1 / sqrt(s[k]) }",
    "p[1:9, 1] <- v\n for (k in 2:3000) { p[1:9, k] <- p[1:9, k - 1] }\n prec <- p[, 3000]"
  )
  for (formula in formulas) {
    text <- paste("m ~ dnorm(0, 1)\n for (i in 1:9) { y[i] ~ dnorm(m, prec[i]) }\n", formula)
    expect_mentions(gibbs(text, data), "v[7] = -0.09")
  }
})

test_that("the trail goes on through a data block", {
  for (precision in c("p[i]", "tau * p[i]")) {
    text <- paste(
      "data { for (i in 1:2) { s[i] <- v[i]\n p[i] <- 1 / s[i] } }",
      "model { tau ~ dexp(1)\n for (i in 1:2) { y[i] ~ dnorm(0,", precision, ") } }"
    )
    expect_mentions(gibbs(text, list(y = 1:2, v = c(1, -4))), "data block", "v[2] = -4")
  }
})

test_that("an impossible observation leads back to the data", {
  counts <- "for (i in 1:2) { mu[i] <- rate * time[i]\n y[i] ~ dpois(mu[i]) }\n rate ~ dexp(1)"
  expect_mentions(gibbs(counts, list(y = 1:2, time = 1:0)), "`y[2]`", "time[2] = 0")
  trials <- "n <- sent - lost\n y ~ dbin(p, n)\n p ~ dbeta(1, 1)"
  expect_mentions(gibbs(trials, list(y = 5, sent = 9, lost = 6)), "sent = 9, lost = 6")
  transformed <- "z <- y - 3\n z ~ dpois(m)\n m ~ dexp(1)"
  expect_mentions(gibbs(transformed, list(y = 1)), "`z` is -2", "y = 1")
})

test_that("a singular precision or covariance is refused, known or not", {
  walk <- function(n, order = 1) crossprod(diff(diag(n), differences = order))
  matrices <- list(walk(4), walk(7) / 3, walk(60, 2) * 0.7, tcrossprod(c(1e-6, 0.3, 7e5)))
  laws <- c(
    "dmnorm(zero, Q)", "dmnorm(zero, tau * Q)", "dmnorm.vcov(zero, Q / tau)",
    "dmt(zero, exp(b) * Q + tau * Q, 4)", "dmnorm(zero, inverse(tau * Q))",
    "dmnorm.vcov(zero, inverse(Q))"
  )
  for (singular in matrices) {
    for (law in laws) {
      text <- paste("tau ~ dgamma(1, 1)\n b ~ dnorm(0, 1)\n s ~", law)
      data <- list(zero = numeric(nrow(singular)), Q = singular)
      error <- expect_error(gibbs(text, data), class = "gibbsr_singular_matrix")
      expect_match(conditionMessage(error), "(?s)is singular.*car\\.normal", perl = TRUE)
    }
  }
  text <- "tau ~ dexp(1)\n for (k in 1:2) { s[1:3, k] ~ dmnorm(rep(0, 3), tau * Q[, , k]) }"
  stack <- array(c(diag(3), walk(3)), c(3, 3, 2))
  expect_mentions(gibbs(text, list(Q = stack)), "singular", "k = 2")
})

test_that("a matrix that is only badly scaled, or singular only in places, is not refused", {
  compiles <- function(text, ...) expect_s3_class(explain(text, list(...)), "data.frame")
  compiles("s ~ dmnorm(c(0, 0), Q)", Q = diag(c(1e-20, 1e20)))
  compiles("s ~ dmnorm(c(0, 0), Q)", Q = matrix(1, 2, 2) + diag(1e-12, 2))
  compiles(
    "s ~ dmnorm.vcov(rep(0, 12), exp(-(D / range)^2))\n range ~ dunif(0, 10)",
    D = as.matrix(dist(1:12 / 1000))
  )
  compiles(
    "s ~ dmnorm(c(0, 0), tau * (D - rho * W))\n tau ~ dexp(1)\n rho ~ dunif(0, 1)",
    D = diag(2), W = 1 - diag(2)
  )
})
