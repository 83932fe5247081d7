# Races the ready-made samplers against JAGS, MCMCpack and bayesm.
# Usage: Rscript bench/ready-made.R [job ...]. Naming jobs prints their rows and leaves the docs.

source("bench/harness.R")
peers <- c("rjags", "MCMCpack", "bayesm")
for (name in peers) loadNamespace(name)

# gibbsr runs at its defaults, four chains of 5,000. A peer keeps as many draws from one chain, so
# it pays for set-up and warm-up only once.
kept <- 20000
burn_in <- 200

jags <- function(model, data, monitor, inits = list(), glm = FALSE) {
  run <- function(seed) {
    if (glm) {
      rjags::load.module("glm", quiet = TRUE)
      on.exit(rjags::unload.module("glm", quiet = TRUE))
    }
    text <- textConnection(model)
    on.exit(close(text), add = TRUE)
    inits <- c(inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
    chain <- rjags::jags.model(text, data, inits, n.adapt = 0, quiet = TRUE)
    stats::update(chain, burn_in, progress.bar = "none")
    rjags::adapt(chain, 0, end.adaptation = TRUE)
    rjags::jags.samples(chain, monitor, kept, progress.bar = "none")
  }
  sampler(run, function(samples) t(do.call(rbind, lapply(samples[monitor], matrix, ncol = kept))))
}

# Every regression has the prior N(0, sd^2) on its coefficients and Gamma(shape, rate) on 1/sigma2.
mcmc_regress <- function(formula, data, sd, shape, rate) {
  sampler(function(seed) {
    MCMCpack::MCMCregress(formula, data, burn_in, kept,
      seed = seed, B0 = 1 / sd^2, c0 = 2 * shape, d0 = 2 * rate
    )
  })
}

normal_job <- function() {
  model <- "model {
    for (i in 1:length(x)) { x[i] ~ dnorm(mu, tau) }
    mu ~ dnorm(0, 1e-4)   tau ~ dgamma(0.5, 0.5)   sigma2 <- 1 / tau
  }"
  race(list(
    gibbsr = sampler(function(seed) {
      gibbs_normal(normal20$x, prior_normal(0, 100), prior_gamma(0.5, 0.5), seed = seed)
    }),
    JAGS = jags(model, normal20, c("mu", "sigma2")),
    MCMCpack = mcmc_regress(x ~ 1, normal20, 100, 0.5, 0.5)
  ), rounds = 9)
}

houses_job <- function() {
  model <- "model {
    for (i in 1:length(age)) { price[i] ~ dnorm(a + b * age[i], tau) }
    a ~ dnorm(0, 1e-8)   b ~ dnorm(0, 1e-8)   tau ~ dgamma(0.001, 0.001)   sigma2 <- 1 / tau
  }"
  race(list(
    gibbsr = sampler(function(seed) {
      gibbs_lm(price ~ age, houses, prior_normal(0, 1e4), prior_gamma(0.001, 0.001), seed = seed)
    }),
    MCMCpack = mcmc_regress(price ~ age, houses, 1e4, 0.001, 0.001),
    `JAGS, glm module` = jags(model, houses, c("a", "b", "sigma2"), glm = TRUE)
  ), rounds = 9)
}

wide_job <- function() {
  set.seed(1)
  x <- matrix(stats::rnorm(10000 * 49), 10000) + stats::rnorm(10000)
  data <- data.frame(y = drop(x %*% stats::rnorm(49)) + stats::rnorm(10000), x)
  design <- cbind(1, x)
  bayesm <- function(seed) {
    set.seed(seed)
    prior <- list(A = diag(0.01, 50), nu = 2, ssq = 1)
    run <- list(R = burn_in + kept, nprint = 0)
    utils::capture.output(fit <- bayesm::runiregGibbs(list(y = data$y, X = design), prior, run))
    fit
  }
  race(list(
    gibbsr = sampler(function(seed) {
      gibbs_lm(y ~ ., data, prior_normal(0, 10), prior_gamma(1, 1), seed = seed)
    }),
    bayesm = sampler(bayesm, function(fit) do.call(cbind, lapply(fit, unclass))[-(1:burn_in), ]),
    MCMCpack = mcmc_regress(y ~ ., data, 10, 1, 1)
  ), rounds = 3)
}

coal_job <- function() {
  # A continuous change time lets JAGS use slice sampling, which beats enumerating a dcat().
  model <- "model {
    for (t in 1:length(year)) { disasters[t] ~ dpois(lambda[1 + step(year[t] - change)]) }
    for (j in 1:2) { lambda[j] ~ dgamma(1, 1) }
    change ~ dunif(1851, 1961)   changepoint <- trunc(change) + 1
  }"
  # MCMCpack's prior on the change is geometric, which tends to uniform as `a` grows.
  mcmcpack <- function(seed) {
    MCMCpack::MCMCpoissonChange(disasters ~ 1, coal,
      a = 1e5, b = 1, c0 = 1, d0 = 1, burnin = burn_in, mcmc = kept, seed = seed
    )
  }
  with_year <- function(fit) cbind(unclass(fit), 1851 + rowSums(attr(fit, "s.store") == 1))
  race(list(
    gibbsr = sampler(function(seed) {
      gibbs_changepoint(coal$disasters, coal$year, prior_gamma(1, 1), seed = seed)
    }),
    MCMCpack = sampler(mcmcpack, with_year),
    JAGS = jags(model, coal, c("lambda", "changepoint"), list(change = 1890))
  ), rounds = 3)
}

bioassay_job <- function() {
  model <- "model {
    for (i in 1:4) { deaths[i] ~ dbin(p[i], animals[i])   logit(p[i]) <- a + b * log_dose[i] }
    a ~ dnorm(0, 1e-8)   b ~ dnorm(0, 1e-8)
  }"
  died <- as.double(sequence(bioassay$animals) <= rep(bioassay$deaths, bioassay$animals))
  animals <- data.frame(died, log_dose = rep(bioassay$log_dose, bioassay$animals))
  race(list(
    gibbsr = sampler(function(seed) {
      gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay, seed = seed)
    }),
    MCMCpack = sampler(function(seed) {
      MCMCpack::MCMClogit(died ~ log_dose, animals, burn_in, kept, tune = 1.7, seed = seed)
    }),
    JAGS = jags(model, bioassay, c("a", "b")),
    `JAGS, glm module` = jags(model, bioassay, c("a", "b"), glm = TRUE)
  ), rounds = 9)
}

jobs <- list(
  `Normal, 20 values` = normal_job, `Houses regression` = houses_job,
  `Regression, 10,000 rows by 50` = wide_job, `Coal changepoint` = coal_job, Bioassay = bioassay_job
)
wanted <- commandArgs(trailingOnly = TRUE)
chosen <- grep(paste(wanted, collapse = "|"), names(jobs), value = TRUE)
table <- do.call(rbind, lapply(chosen, function(name) race_rows(name, jobs[[name]]())))
if (length(wanted) > 0) print(table) else publish_table(table, "ready-made", peers)
