# Races the kernels for R densities against mcmc and MCMCpack, and against a bare loop.
# Usage: Rscript bench/kernels.R

source("bench/harness.R")
peers <- c("mcmc", "MCMCpack")
for (name in peers) loadNamespace(name)

# gibbsr runs at its defaults, four chains of 5,000. A peer keeps as many draws from one chain.
kept <- 20000

# Every sampler gets the same function, which needs no names and no bounds: p[3] is log precision.
houses_density <- local({
  age <- houses$age
  price <- houses$price
  function(p) {
    sum(dnorm(price, p[1] + p[2] * age, exp(-p[3] / 2), log = TRUE)) -
      (p[1]^2 + p[2]^2) / 2e8 + 0.001 * (p[3] - exp(p[3]))
  }
})

bioassay_density <- local({
  dose <- bioassay$log_dose
  deaths <- bioassay$deaths
  survivors <- bioassay$animals - deaths
  function(p) {
    logit <- p[1] + p[2] * dose
    sum(deaths * plogis(logit, log.p = TRUE) + survivors * plogis(-logit, log.p = TRUE))
  }
})

# mcmc::metrop() collects garbage before it times itself, which in this session would cost more than
# its sampling. This copy is spared that.
metrop <- utils::getS3method("metrop", "function", envir = asNamespace("mcmc"))
environment(metrop) <- list2env(
  list(system.time = function(code) system.time(code, gcFirst = FALSE)),
  parent = environment(metrop)
)

# It does not tune itself. Three pilot runs give it the posterior's covariance.
piloted_metrop <- function(density, start) {
  run <- metrop(density, start, 1000, scale = 0.2)
  for (size in c(1000, 1000, kept)) {
    spread <- stats::cov(run$batch[-(1:300), ]) + diag(1e-6, length(start))
    run <- metrop(density, run$final, size, scale = t(chol(spread)) * 2.38 / sqrt(length(start)))
  }
  run$batch
}

race_on <- function(density, start) {
  metrop_1r <- function(seed) {
    utils::capture.output(fit <- MCMCpack::MCMCmetrop1R(density, start, mcmc = kept, seed = seed))
    fit
  }
  race(list(
    `sample_metropolis()` = sampler(function(seed) sample_metropolis(density, start, seed = seed)),
    `MCMCpack::MCMCmetrop1R()` = sampler(metrop_1r),
    `mcmc::metrop(), after pilot runs` = sampler(function(seed) {
      set.seed(seed)
      piloted_metrop(density, start)
    })
  ))
}

# The processor time of `f()`, repeated for long enough to pay its share of garbage collection.
seconds_a_call <- function(f) {
  started <- cpu_seconds()
  calls <- 0
  while (cpu_seconds() < started + 0.3) {
    f()
    calls <- calls + 1
  }
  (cpu_seconds() - started) / calls
}

# `run(f)` samples with the function `f`. The loop calls `f` as often, on the same arguments.
overhead <- function(job, kernel, f, run, rounds = 7) {
  arguments <- list()
  run(function(x) {
    arguments[[length(arguments) + 1]] <<- x
    f(x)
  })
  bare <- function() for (x in arguments) f(x)
  seconds <- replicate(rounds, c(seconds_a_call(function() run(f)), seconds_a_call(bare)))
  data.frame(
    Function = job, Sampler = kernel, Calls = figure(length(arguments)),
    `Bare call (ns)` = figure(1e9 * stats::median(seconds[2, ]) / length(arguments)),
    `Sampler over loop` = sprintf("%.2fx", stats::median(seconds[1, ] / seconds[2, ])),
    check.names = FALSE
  )
}

overheads <- function(job, density, start) {
  slice <- function(f) sample_slice(f, start, draws = 1000, warmup = 200, seed = 1)
  metropolis <- function(f) sample_metropolis(f, start, seed = 1)
  rbind(
    overhead(job, "sample_metropolis()", density, metropolis),
    overhead("", "sample_slice()", density, slice)
  )
}

gibbs_overhead <- function() {
  y <- gibbsr::normal20$x
  draw <- function(state) {
    mu <- rnorm(1, mean(y), sqrt(state$p[2] / 20))
    c(mu, 1 / rgamma(1, 10, sum((y - mu)^2) / 2))
  }
  overhead("Normal conditionals", "sample_gibbs()", draw, function(f) {
    sample_gibbs(list(p = f), list(p = c(0, 1)), seed = 1)
  })
}

races <- rbind(
  race_rows("Houses", race_on(houses_density, c(1, 0, 0))),
  race_rows("Bioassay", race_on(bioassay_density, c(0, 0)))
)
publish_table(races, "kernels", peers)
costs <- rbind(
  overheads("Houses", houses_density, c(1, 0, 0)), overheads("Bioassay", bioassay_density, c(0, 0)),
  gibbs_overhead(), overheads("`-sum(p * p)`", function(p) -sum(p * p), c(0, 0))
)
publish_table(costs, "callback-cost")
