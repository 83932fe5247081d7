# One small run of each kind of sampler. The files in fixtures/ come from these very calls, so add
# new ones and leave these as they are.

sampler_kinds <- list(
  normal = function(...) gibbs_normal(c(9, 11, 8, 13, 10, 12, 7, 10, 11, 9), ...),
  lm = function(...) gibbs_lm(dist ~ speed, datasets::cars, ...),
  lm_single = function(...) {
    gibbs_lm(dist ~ I(speed - 15), datasets::cars, update = "single", ...)
  },
  glm = function(...) {
    gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay, ...)
  },
  changepoint = function(...) {
    gibbs_changepoint(coal$disasters, time = coal$year, prior = prior_gamma(1, 1), ...)
  },
  mvnorm = function(...) gibbs_mvnorm(c(0, 0), diag(2) + 1, lower = 0, ...),
  metropolis = function(...) sample_metropolis(function(p) -sum(p^2) / 2, c(a = 0, b = 1), ...),
  slice = function(...) {
    rate <- 2
    sample_slice(function(p) -rate * p, c(a = 1), lower = 0, ...)
  },
  tempered = function(...) {
    two_modes <- function(p) log(exp(-p^2 / 2) + exp(-(p - 20)^2 / 8))
    sample_metropolis(two_modes, c(a = 0), temper = TRUE, ...)
  },
  steps = function(...) {
    updates <- list(
      k = step_enumerate(function(state) -(state$x - state$k)^2 / 2, c(0, 1)),
      x = function(state) stats::rnorm(1, (state$k + state$y) / 2, sqrt(0.5)),
      y = step_metropolis(function(state) -(state$y - state$x)^2 / 2)
    )
    sample_gibbs(updates, list(k = 0, x = 0, y = 0), ...)
  },
  bugs_conjugate = function(...) {
    model <- "model {
      for (i in 1:5) { rate[i] ~ dgamma(2, scale)   y[i] ~ dpois(rate[i] * time[i]) }
      scale ~ dgamma(3, 1)
      share[1:3] ~ ddirch(c(1, 2, 3))   counts[1:3] ~ dmulti(share[1:3], 9)
    }"
    data <- list(y = c(5, 1, NA, 14, 3), time = c(9, 2, 6, 12, 1), counts = c(2, 3, 4))
    gibbs(model, data, monitor = c("scale", "share", "y[3]"), running = "rate", ...)
  },
  bugs_gaussian = function(...) {
    model <- "model {
      for (i in 1:12) { y[i] ~ dnorm(a + b * x[i] + u[group[i]], tau) }
      for (j in 1:4) { u[j] ~ dnorm(0, 1 / spread^2) }
      a ~ dnorm(0, 0.1)   b ~ dnorm(0, 0.1)   tau ~ dgamma(3, 3)   spread ~ dunif(0, 3)
    }"
    data <- list(y = c(1, 3, 2, 4, 6, 5, 0, 1, 3, 2, 2, 5), x = rep(1:3, 4), group = gl(4, 3))
    gibbs(model, data, monitor = c("a", "b", "tau", "spread", "u[1]", "deviance"), ...)
  },
  bugs_logistic = function(...) {
    model <- "model {
      for (i in 1:6) {
        y[i] ~ dbin(ilogit(a + b * (i - 3) + u[i]), 10)
        u[i] ~ dnorm(0, 1 / spread^2)
      }
      a ~ dnorm(0, 0.1)   b ~ dnorm(0, 0.1)   spread ~ dunif(0, 2)
    }"
    gibbs(model, list(y = c(1, 4, 3, 7, 6, 9)), monitor = c("a", "b", "spread", "u[1]"), ...)
  },
  bugs_discrete = function(...) {
    model <- "model {
      for (i in 1:8) { z[i] ~ dbern(psi)   y[i] ~ dbin(z[i] * p, 4) }
      psi ~ dunif(0, 1)   p ~ dunif(0, 1)
      size ~ dpois(6)   seen ~ dbin(p, size)
    }"
    data <- list(y = c(0, 2, 0, 1, 3, 0, 0, 2), seen = 3)
    gibbs(model, data, monitor = c("psi", "p", "size", "z[1]"), ...)
  },
  bugs_censored = function(...) {
    model <- "model {
      for (i in 1:6) { t[i] ~ dweib(shape, rate)   late[i] ~ dinterval(t[i], 2) }
      shape ~ dgamma(6, 4)   rate ~ dgamma(2, 2)
    }"
    data <- list(t = c(0.5, 1.25, NA, 0.75, NA, 1.5), late = c(0, 0, 1, 0, 1, 0))
    gibbs(model, data, monitor = c("shape", "rate", "t[3]"), ...)
  },
  bugs_counts = function(...) {
    model <- "model {
      N[1] ~ dpois(40)   for (t in 2:4) { N[t] ~ dpois(growth * N[t - 1]) }
      for (t in 1:4) { y[t] ~ dnorm(N[t], 0.04) }   growth ~ dlnorm(0, 4)
    }"
    gibbs(model, list(y = c(38, 47, 45, 56)), monitor = c("growth", "N[2]"), ...)
  }
)

# `longer` starts with the draws of `fit`, and goes on with the posterior that `sampler` gives now.
expect_continues <- function(longer, fit, sampler) {
  first <- seq_len(niter(fit))
  rows <- function(fit, kept) lapply(fit, function(chain) plain_draws(chain)[kept, , drop = FALSE])
  testthat::expect_identical(rows(longer, first), rows(fit, first))
  testthat::expect_identical(start(longer), start(fit))

  fresh <- sampler(draws = niter(longer), chains = length(fit), seed = 2)
  testthat::expect_identical(class(longer), class(fresh))
  testthat::expect_identical(varnames(longer), varnames(fresh))
  centre <- colMeans(as.matrix(fresh))
  moments <- function(chains) {
    with_spread <- function(draws) cbind(draws, abs(sweep(draws, 2, centre)))
    draws_summary(lapply(chains, with_spread), numeric())
  }
  ours <- moments(rows(longer, -first))
  theirs <- moments(rows(fresh, -first))
  z <- (ours[, "mean"] - theirs[, "mean"]) / sqrt(ours[, "mcse"]^2 + theirs[, "mcse"]^2)
  testthat::expect_lt(max(abs(z)), monte_carlo_limit)
}

# The run that each stored fit and checkpoint holds.
stored_run <- function(kind, draws = 10, ...) {
  sampler_kinds[[kind]](draws = draws, warmup = 300, chains = 2, thin = 2, seed = 1, ...)
}
