# Runs a case on each engine.

run_gibbsr <- function(case, seed, warmup = 1000, draws = 2000, chains = 2, cores = 1) {
  suppressWarnings(gibbsr::gibbs(
    case$model, case$data, case$monitor, case$inits,
    draws = draws, warmup = warmup, chains = chains, seed = seed, cores = cores
  ))
}

use_glm_module <- function(wanted) {
  if (wanted == "glm" %in% rjags::list.modules()) {
    return(invisible())
  }
  (if (wanted) rjags::load.module else rjags::unload.module)("glm", quiet = TRUE)
}

run_jags <- function(case, seed, warmup = 1000, draws = 2000, chains = 2) {
  use_glm_module(case$glm)
  inits <- lapply(100 * seed + seq_len(chains), function(stream) {
    c(case$inits, list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = stream))
  })
  model <- rjags::jags.model(case$model, case$data, inits, chains, n.adapt = 0, quiet = TRUE)
  if (warmup > 0) stats::update(model, warmup, progress.bar = "none")
  rjags::adapt(model, 0, end.adaptation = TRUE)
  rjags::coda.samples(model, case$monitor, draws, progress.bar = "none")
}

# Engines order their columns differently.
in_order <- function(draws) {
  coda::mcmc.list(draws)[, sort(colnames(draws[[1]])), drop = FALSE]
}

lap_of <- function(engine, case, seed) {
  run_lap(sampler(function(seed) engine(case, seed), in_order), seed)
}

# Stan's time is its own count of warm-up and sampling, which leaves out rstan's work in R.
stan_lap <- function(model, case, seed) {
  fit <- suppressWarnings(rstan::sampling(
    model, case$data,
    pars = case$monitor, chains = 2, warmup = 1000, iter = 3000, seed = seed, refresh = 0
  ))
  draws <- in_order(rstan::As.mcmc.list(fit, case$monitor))
  list(seconds = sum(rstan::get_elapsed_time(fit)), judged = judge_draws(draws))
}

lowest_ess <- function(lap) min(lap$judged["ess", ])

rate_of <- function(lap) lowest_ess(lap) / lap$seconds

# Of the laps for an odd number of `seeds`, the one with the median rate.
median_lap <- function(lap_for, seeds) {
  laps <- lapply(seeds, lap_for)
  laps[[order(vapply(laps, rate_of, 0))[(length(laps) + 1) / 2]]]
}
