# Models from five fields, as their authors write them for JAGS, against JAGS's posterior.
# gibbs() gets no starting values. JAGS gets those that it cannot do without.

expect_as_in_jags <- function(model, data, monitor, jags_inits = list(), jags_draws = 20000) {
  skip_on_cran()
  skip_if_not_installed("rjags")
  ours <- expect_no_warning(gibbs(model, data, monitor, draws = 1500, chains = 2, seed = 1))
  inits <- lapply(1:2, function(seed) {
    c(jags_inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  })
  source <- withr::local_connection(textConnection(model))
  jags <- rjags::jags.model(source, data, inits, n.chains = 2, n.adapt = 0, quiet = TRUE)
  rjags::adapt(jags, 2000, end.adaptation = TRUE, progress.bar = "none")
  theirs <- rjags::coda.samples(jags, monitor, jags_draws, progress.bar = "none")
  expect_setequal(varnames(ours), varnames(theirs))
  expect_same_distribution(as.matrix(ours)[, varnames(theirs)], as.matrix(theirs), varnames(theirs))
}

test_that("a spatial disease map with a proper CAR prior", {
  withr::local_seed(1)
  neighbours <- (as.matrix(dist(expand.grid(1:4, 1:3))) == 1) + 0
  data <- list(n = 12, W = neighbours, D = diag(rowSums(neighbours)), E = runif(12, 4, 15))
  data$x <- rnorm(12)
  data$cases <- rpois(12, data$E * exp(0.3 * data$x + rep(c(-0.4, 0, 0.5), each = 4)))
  model <- "model {
    for (i in 1:n) {
      cases[i] ~ dpois(mu[i])
      log(mu[i]) <- log(E[i]) + alpha + beta * x[i] + s[i]
      risk[i] <- mu[i] / E[i]
      zero[i] <- 0
    }
    Q[1:n, 1:n] <- tau * (D[, ] - rho * W[, ])
    s[1:n] ~ dmnorm(zero[], Q[, ])
    alpha ~ dnorm(0, 1)
    beta ~ dnorm(0, 0.1)
    tau ~ dgamma(3, 1)
    rho ~ dunif(0, 0.95)
  }"
  expect_as_in_jags(model, data, c("alpha", "beta", "tau", "rho", "risk[1:2]"))
})

test_that("a logistic regression on an exposure measured with error", {
  withr::local_seed(2)
  exposure <- rnorm(60, 1, 1)
  data <- list(
    n = 60, w = exposure + matrix(rnorm(120, 0, 0.6), 60), x = replace(exposure, 11:60, NA),
    ill = rbinom(60, 1, plogis(exposure - 1))
  )
  data$w[31:60, 2] <- NA
  model <- "model {
    for (i in 1:n) {
      x[i] ~ dnorm(mu.x, tau.x)
      for (r in 1:2) { w[i, r] ~ dnorm(x[i], pow(sigma.w, -2)) }
      logit(p[i]) <- b[1] + b[2] * (x[i] - mu.x)
      ill[i] ~ dbern(p[i])
    }
    for (k in 1:2) { b[k] ~ dnorm(0, 0.1) }
    mu.x ~ dnorm(0, 1.0E-4)
    tau.x ~ dgamma(0.1, 0.1)
    sigma.w ~ dunif(0, 10)
  }"
  expect_as_in_jags(model, data, c("b", "mu.x", "tau.x", "sigma.w", "x[40]"), jags_draws = 5000)
})

test_that("latent classes behind three imperfect tests, in two populations", {
  withr::local_seed(3)
  group <- rep(1:2, 40)
  sick <- rbinom(80, 1, c(0.2, 0.6)[group])
  result <- matrix(rbinom(240, 1, ifelse(sick == 1, 0.85, 0.1)), 80)
  result[1:5, 3] <- NA
  model <- "model {
    for (i in 1:length(group)) {
      sick[i] ~ dbern(prevalence[group[i]])
      for (j in 1:3) {
        result[i, j] ~ dbern(sick[i] * se[j] + (1 - sick[i]) * (1 - sp[j]))
      }
    }
    for (j in 1:3) {
      sp[j] ~ dbeta(4, 1) T(0.5, )
      se[j] ~ dbeta(2, 1) T(1 - sp[j], )
    }
    for (g in 1:2) { prevalence[g] ~ dbeta(1, 1) }
    total <- sum(sick[])
  }"
  data <- list(group = group, result = result)
  expect_as_in_jags(model, data, c("prevalence", "se", "sp", "total"), jags_draws = 5000)
})

test_that("a marker and a censored survival time that share random effects", {
  withr::local_seed(4)
  effects <- cbind(rnorm(25), rnorm(25, 0, 0.5))
  time <- rweibull(25, 1.3, 3 * exp(-0.5 * effects[, 1]))
  visits <- pmin(4, 1 + floor(time))
  marker <- 2 + effects[, 1] + outer(effects[, 2] - 0.3, 0:3) + rnorm(100, 0, 0.5)
  data <- list(
    n = 25, marker = replace(marker, col(marker) > visits, NA), visits = visits, R = diag(2),
    time = replace(time, time > 4, NA), censored = as.numeric(time > 4), limit = rep(4, 25)
  )
  model <- "model {
    for (i in 1:n) {
      u[i, 1:2] ~ dmnorm(beta[], Omega[, ])
      for (j in 1:visits[i]) { marker[i, j] ~ dnorm(u[i, 1] + u[i, 2] * (j - 1), tau) }
      censored[i] ~ dinterval(time[i], limit[i])
      time[i] ~ dweib(shape, exp(gamma + link * (u[i, 1] - 2)))
    }
    for (k in 1:2) { beta[k] ~ dnorm(0, 0.01) }
    Omega[1:2, 1:2] ~ dwish(R[, ], 3)
    Sigma <- inverse(Omega)
    tau ~ dgamma(1, 0.1)
    shape ~ dgamma(2, 1)
    gamma ~ dnorm(0, 0.1)
    link ~ dnorm(0, 1)
  }"
  monitor <- c("beta", "Sigma", "tau", "shape", "gamma", "link")
  expect_as_in_jags(model, data, monitor, list(time = ifelse(time > 4, 5, NA)), jags_draws = 8000)
})

test_that("an integrated population model of counts, recaptures and broods", {
  recaptures <- rbind(
    c(11, 3, 1, 0, 0, 25), c(0, 13, 4, 0, 1, 24), c(0, 0, 10, 2, 1, 22), c(0, 0, 0, 15, 3, 27),
    c(0, 0, 0, 0, 12, 29)
  )
  data <- list(
    years = 6, count = c(30, 34, 29, 38, 41, 39), m = recaptures, released = rowSums(recaptures),
    young = c(41, 35, 52, 47, 44), broods = c(14, 13, 15, 16, 15)
  )
  model <- "model {
    recruits[1] ~ dpois(15)
    adults[1] ~ dpois(15)
    for (t in 2:years) {
      recruits[t] ~ dpois(fecundity / 2 * s.young * N[t - 1])
      adults[t] ~ dbin(s.adult, N[t - 1])
    }
    for (t in 1:years) {
      N[t] <- recruits[t] + adults[t]
      count[t] ~ dnorm(N[t], pow(error, -2))
    }
    for (t in 1:(years - 1)) {
      young[t] ~ dpois(broods[t] * fecundity)
      m[t, 1:years] ~ dmulti(pr[t, ], released[t])
      for (j in 1:(t - 1)) { pr[t, j] <- 0 }
      for (j in t:(years - 1)) { pr[t, j] <- s.adult^(j - t + 1) * (1 - p)^(j - t) * p }
      pr[t, years] <- 1 - sum(pr[t, 1:(years - 1)])
    }
    s.young ~ dunif(0, 1)
    s.adult ~ dunif(0, 1)
    p ~ dunif(0, 1)
    fecundity ~ dunif(0, 10)
    error ~ dunif(2, 15)
    growth <- (N[years] / N[1])^(1 / (years - 1))
  }"
  expect_as_in_jags(model, data, c("s.young", "s.adult", "p", "fecundity", "error", "growth", "N"))
})
