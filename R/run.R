# The one way in which every sampler runs.
#
# A *sampler* is plain data that says what to sample. A *schedule* says which sweeps adapt and which
# are kept. A *trail* is all that the chains have done so far, and a *leg* is one call to Rust that
# lengthens it. A finished trail becomes a fit.

new_sampler <- function(kind, ...) {
  sampler <- list(...)
  class(sampler) <- paste0("gibbsr_", kind, "_sampler")
  sampler
}

# Hands `job` to the sampler's entry point in Rust, and returns its outcome.
run_native <- function(sampler, job) UseMethod("run_native")

run_sampler <- function(sampler, run, class = NULL, model = list()) {
  # Copying forces the lazy arguments that the user's functions read. Left to the chains, a random
  # one would get another value in each process.
  portable_sampler(sampler)
  schedule <- new_schedule(run$warmup, run$warmup + run$thin, run$thin, run$draws)
  trail <- new_trail(seq_len(run$chains), run$seed)
  trail <- run_trail(sampler, trail, schedule, run, model)
  conclude(trail, sampler, schedule, run, class, model)
}

# Makes `sweeps` more sweeps from `states`, keeping number `first` of them and every thin-th after.
advance <- function(sampler, run, states = NULL, sweeps, record = TRUE, first = run$thin) {
  trail <- new_trail(seq_len(run$chains), run$seed)
  for (i in which(lengths(states) > 0)) {
    trail$chains[[i]]$state <- states[[i]][c("sweeps", "generator", "values")]
  }
  start <- max(sweeps_done(trail))
  first <- start + if (record) first else sweeps + 1
  schedule <- list(warmup = run$warmup, first = first, thin = run$thin, end = start + sweeps)
  conclude(run_trail(sampler, trail, schedule, run), sampler, schedule, run)
}

# The same chains and sweeps as `fit`, again from the seed, recording what `sampler` asks for.
replay <- function(fit, sampler) {
  core <- fit_core(fit)
  run <- list(seed = core$settings$seed, cores = getOption("mc.cores", 1), progress = interactive())
  sampler <- portable_sampler(sampler)
  schedule <- fit_schedule(fit, coda::niter(fit))
  trail <- new_trail(vapply(core$chains, `[[`, 0, "number"), vapply(core$chains, `[[`, 0, "seed"))
  conclude(run_trail(sampler, trail, schedule, run), sampler, schedule, run)
}

new_schedule <- function(warmup, first, thin, draws) {
  end <- first + (draws - 1) * thin
  if (end > largest_count) {
    abort("`warmup + draws * thin` is ", format(end), " sweeps, which no chain could finish.")
  }
  list(warmup = warmup, first = first, thin = thin, end = end)
}

# How many of the sweeps up to `sweep` are kept.
kept_by <- function(schedule, sweep) {
  kept <- (sweep - schedule$first) %/% schedule$thin + 1
  kept * (kept > 0)
}
