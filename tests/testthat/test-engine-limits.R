# Vague priors on a dispersion, which give real weight to shapes beyond a double's precision.
# Each model has a mean `m` with the prior Beta(2, 2), and a shape `r` with log(r) ~ N(5, 20^2).

y <- c(2, 2, 1, 2, 4)

# log(r (r + 1) ... (r + count - 1) / r^count), which stays accurate for any r.
log_rising <- function(r, count) rowSums(log1p(outer(1 / r, seq_len(count) - 1)))

overdispersed <- function(y, m, r) y * log(4 * m) + log_rising(r, y) - (r + y) * log1p(4 * m / r)

beta_binomial <- function(y, m, r) {
  y * log(m) + (6 - y) * log1p(-m) +
    log_rising(m * r, y) + log_rising((1 - m) * r, 6 - y) - log_rising(r, 6)
}

limit_cases <- list(
  "y[i] ~ dnegbin(r / (r + 4 * m), r)" = overdispersed,
  "y[i] ~ dnegbin(1 / (1 + 4 * m / r), r)" = overdispersed,
  "y[i] ~ dnegbin(1 - 4 * m / (4 * m + r), r)" = overdispersed,
  "y[i] ~ dnegbin(ilogit(l - log(4 * m)), r)" = overdispersed,
  "y[i] ~ dpois(4 * m * e[i])   e[i] ~ dgamma(r, r)" = overdispersed,
  "y[i] ~ dpois(e[i])   e[i] ~ dgamma(r, r / (4 * m))" = overdispersed,
  "y[i] ~ dbin(p[i], 6)   p[i] ~ dbeta(m * r, (1 - m) * r)" = beta_binomial,
  "y[i] ~ dbetabin(m * r, (1 - m) * r, 6)" = beta_binomial,
  "y[i] ~ dt(4 * m, 1, r)" = function(y, m, r) dt(y - 4 * m, r, log = TRUE)
)

for (outcome in names(limit_cases)) {
  test_that(paste("a huge shape is harmless in", outcome), {
    edges <- list(m = 1:100 / 100, l = seq(-15, 105, by = 0.5))
    grid <- expand.grid(m = edges$m - 0.005, l = edges$l - 0.25)
    terms <- lapply(y, limit_cases[[outcome]], grid$m, exp(grid$l))
    weights <- exp(Reduce(`+`, terms)) * dbeta(grid$m, 2, 2) * dnorm(grid$l, 5, 20)
    model <- list(data = list(y = y), text = paste(
      "model { for (i in 1:5) {", outcome, "}",
      "m ~ dbeta(2, 2)   l ~ dnorm(5, 1 / 400)   r <- exp(l) }"
    ))
    for (name in names(edges)) {
      cdf <- cumsum(proportions(tapply(weights, grid[[name]], sum)))
      places <- findInterval(c(0.05, 0.5, 0.95), cdf) + 1
      expect_no_difference(label = name, function(draws, seed) {
        values <- engine_draws(model, name, draws = draws, seed = seed)[, 1]
        departure(values, edges[[name]][places], cdf[places])
      })
    }
  })
}

test_that("a truncated prior's total weight follows its shape to the ceiling", {
  # A mean above the bound is hopeless, unless the density and its total use different shapes.
  text <- "model { p ~ dbeta(m * r, (1 - m) * r) T(, 0.99)   y ~ dbin(p, 40)
    m ~ dunif(0, 1)   r ~ dunif(1e9, 1e10) }"
  draws <- engine_draws(list(text = text), "m", data = list(y = 20), inits = list(m = 0.999))
  cdf <- c(0.05, 0.5, 0.95)
  expect_lt(max(abs(departure(draws[, "m"], qbeta(cdf, 21, 21), cdf))), 4.5)
})

test_that("rounding never raises the density of a nearly singular covariance", {
  text <- "model { y ~ dmnorm(c(0, 0), inverse(S))   log_determinant <- logdet(S)
    S[1, 1] <- 9   S[2, 2] <- 49   S[1, 2] <- 21 * (1 - gap * 1e-15)   S[2, 1] <- S[1, 2]
    gap ~ dunif(2, 50) }"
  model <- list(text = text, data = list(y = c(9, 21)))
  draws <- engine_draws(model, c("deviance", "log_determinant"), draws = 200)
  # The point lies three standard deviations along the ridge.
  distance <- draws[, "deviance"] - draws[, "log_determinant"] - 2 * log(2 * pi)
  expect_gt(min(distance), 9 - 1e-6)
})

test_that("a spread far below the data's size is still found", {
  y <- 1 + 1e-7 * c(-1.2, 0.3, 0.9, -0.4, 1.6, -0.8, 0.1, -0.5)
  text <- "model { for (i in 1:8) { y[i] ~ dnorm(m, 1 / s^2) }
    m ~ dnorm(0, 1e-6)   s ~ dunif(0, 9) }"
  cdf <- c(0.05, 0.5, 0.95)
  exact <- sqrt(7 * var(y) / qchisq(1 - cdf, 6))
  draws <- engine_draws(list(text = text), "s", data = list(y = y))
  expect_lt(max(abs(departure(draws[, "s"], exact, cdf))), 4.5)
})

test_that("a censored value keeps its parameters valid", {
  for (law in c("dexp(r) T(1, )", "dnorm(2, r)")) {
    text <- paste("model { r ~ dnorm(0.1, 1)   x ~", law, "  side ~ dinterval(x, 2) }")
    expect_gt(min(engine_draws(list(text = text), "r", data = list(side = 1))), 0, label = law)
  }
})

test_that("a precision stays positive where its logarithm cancels that of its inverse", {
  model <- list(data = list(y = 0.5, z = 0.2), text = "model {
    tau ~ dnorm(0.2, 1)   y ~ dnorm(0, tau)   z ~ dnorm(0, 1 / tau)
  }")
  density <- function(tau) dnorm(tau, 0.2) * exp(-(0.25 * tau + 0.04 / tau) / 2)
  at <- c(0.1, 0.5, 1.5)
  cdf <- vapply(at, function(to) integrate(density, 0, to)$value, 0) /
    integrate(density, 0, Inf)$value
  draws <- engine_draws(model, "tau")[, "tau"]
  expect_gt(min(draws), 0)
  expect_lt(max(abs(departure(draws, at, cdf))), 4.5)
})

test_that("a total of a simplex's members is never dropped", {
  text <- "model { p ~ ddirch(c(2, 2, 2))   y ~ dsum(p[1], p[2]) }"
  expect_error(gibbs(text, list(y = 0.9)), "y", class = "gibbsr_error")
})
