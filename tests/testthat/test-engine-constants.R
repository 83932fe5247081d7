# The log prior, the log likelihood and the planned log density keep all their constants.

recorded <- function(text, data, monitor, ...) {
  text <- paste("model {", text, "}")
  fit <- gibbs(text, data, monitor, draws = 3, warmup = 0, chains = 1, seed = 1, ...)
  as.data.frame(as.matrix(fit))
}

log_evidence <- function(text, ...) recorded(text, list(...), ".log_density")$.log_density[1]

test_that("the log prior and the log likelihood are had apart", {
  y <- c(0.3, 2.1)
  draws <- recorded(
    "m ~ dnorm(1, 4) T(0, )   s ~ dgamma(3, 2)   new ~ dnorm(m, 1)
    for (i in 1:2) { y[i] ~ dnorm(m, 1 / s^2) }",
    list(y = y), c("m", "s", ".log_prior", ".log_likelihood")
  )
  prior <- with(draws, dnorm(m, 1, 0.5, TRUE) - log(pnorm(2)) + dgamma(s, 3, 2, log = TRUE))
  expect_equal(draws$.log_prior, prior)
  expect_equal(draws$.log_likelihood, with(draws, log(dnorm(y[1], m, s) * dnorm(y[2], m, s))))
})

test_that("with everything integrated out, the log density is the marginal likelihood", {
  expect_equal(
    log_evidence("a ~ dnorm(1, 4)   b ~ dnorm(a, 1)   y ~ dnorm(b, 2)", y = 0.3),
    dnorm(0.3, 1, sqrt(1.75), TRUE)
  )
  expect_equal(log_evidence("r ~ dgamma(3, 2)   y ~ dpois(r)", y = 4), log(dnbinom(4, 3, 2 / 3)))
  expect_equal(log_evidence("p ~ dunif(0, 1)   y ~ dbin(p, 9)", y = 4), -log(10))
  expect_equal(log_evidence("p ~ ddirch(c(1, 1, 1))   y ~ dmulti(p, 4)", y = c(1, 0, 3)), -log(15))
  expect_equal(log_evidence("n ~ dpois(6)   y ~ dbin(0.5, n)", y = 2), dpois(2, 3, log = TRUE))
  expect_equal(
    log_evidence("z ~ dbern(0.3)   y ~ dnorm(2 * z, 1)", y = 1.5),
    log(0.3 * dnorm(1.5, 2) + 0.7 * dnorm(1.5))
  )
  expect_equal(log_evidence("t ~ dexp(2)   over ~ dinterval(t, 3)", over = 1), -6)
  expect_equal(
    log_evidence("a ~ dnorm(0, 1)   b ~ dnorm(0, 1)   s ~ dsum(2 * a, 3 * b)", s = 1),
    dnorm(1, 0, sqrt(13), TRUE)
  )
  # A bivariate t, with 5 - 2 + 1 degrees of freedom.
  expect_equal(
    log_evidence("P ~ dwish(R, 5)   y ~ dmnorm(c(0, 0), P)", R = diag(2), y = c(1, 2)),
    lgamma(3) - lgamma(2) - log(pi) - 3 * log(6)
  )
})

test_that("the log density of what is left has its Jacobian", {
  text <- "s ~ dweib(2, 1)   m ~ dnorm(0, 1)   y ~ dnorm(m, s)"
  draws <- recorded(text, list(y = 1), c("s", ".log_density"))
  exact <- with(draws, dweibull(s, 2, log = TRUE) + log(s) + dnorm(1, 0, sqrt(1 + 1 / s), TRUE))
  expect_equal(draws$.log_density, exact)
})

test_that("every law's form for huge shapes is the density that it stands for", {
  for (law in c("dgamma(a, 3)", "dinvgamma(a, 3)", "dbeta(a, 3)")) {
    text <- paste("a ~ dlnorm(1, 1)   u ~", law, "  y ~ dlogis(u, 1)")
    planned <- c(".log_density", ".log_prior", ".log_likelihood", "a", "u")
    draws <- recorded(text, list(y = 1), planned, disable = "recentre")
    jacobian <- with(draws, log(a) + log(u) + if (startsWith(law, "dbeta")) log(1 - u) else 0)
    written <- draws$.log_prior + draws$.log_likelihood
    expect_equal(draws$.log_density, written + jacobian, label = law)
  }
})
