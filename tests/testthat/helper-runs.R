# Samplers and child processes for the tests of the runner.

# A compiled sampler that mixes slowly enough for every draw to depend on the state before it.
correlated_normal <- function(correlation = 0.9, seed = 1, ...) {
  gibbs_mvnorm(c(a = 0, b = 1), matrix(c(1, correlation, correlation, 1), 2), seed = seed, ...)
}

# A sampler in R whose block `id` holds the chain's number, so that `act(state)` can single one out.
numbered_walk <- function(act = function(state) NULL, draws = 50, warmup = 10, chains = 3, ...) {
  step <- function(state) {
    act(state)
    stats::rnorm(1, 0.9 * state$x)
  }
  sample_gibbs(
    list(x = step, id = function(state) state$id, time = function(state) state$time + 1),
    inits = function(chain) list(x = 0, id = chain, time = 0),
    draws = draws, warmup = warmup, chains = chains, seed = 1, ...
  )
}

# The chains alone, with their iteration numbers.
expect_same_draws <- function(actual, expected) {
  testthat::expect_identical(lapply(actual, identity), lapply(expected, identity))
}

# Two runs of 300 draws, with a round trip through bytes between them, equal one of 600.
expect_resumes <- function(sampler) {
  run <- function(draws) sampler(draws = draws, warmup = 100, chains = 2, thin = 2, seed = 5)
  whole <- run(600)
  resumed <- resume(unserialize(serialize(run(300), NULL)), 300)
  expect_same_draws(resumed, whole)
  testthat::expect_identical(class(resumed), class(whole))
  testthat::expect_identical(fit_reports(resumed), fit_reports(whole))
  testthat::expect_identical(fit_states(resumed), fit_states(whole))
}

# Starts `work(...)` in a new R process that has the package and these helpers.
start_process <- function(work, ..., start = callr::r_bg) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  environment(work) <- globalenv()
  boot <- function(helpers, work, arguments) {
    library(gibbsr)
    source(helpers)
    do.call(work, arguments)
  }
  start(boot, list(normalizePath(testthat::test_path("helper-runs.R")), work, list(...)))
}

in_new_process <- function(work, ...) start_process(work, ..., start = callr::r)

wait_until <- function(condition, seconds = 120) {
  deadline <- Sys.time() + seconds
  while (!condition()) {
    if (Sys.time() > deadline) stop("The awaited condition never came about.")
    Sys.sleep(0.02)
  }
}

file_bytes <- function(path) readBin(path, "raw", file.size(path))

expect_refused <- function(code, path, reason) {
  before <- file_bytes(path)
  error <- testthat::expect_error(code, reason, class = "gibbsr_checkpoint_error")
  testthat::expect_match(conditionMessage(error), path, fixed = TRUE)
  testthat::expect_identical(file_bytes(path), before)
}

saved_sweeps <- function(path, of_chains = min) {
  records <- as_checkpoint(path)$records
  of_chains(sweeps_done(records[[length(records)]]))
}

# Sets a future plan on a cluster of new R processes, until the calling test ends.
local_workers <- function(count = 2, frame = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("future")
  cluster <- parallel::makeCluster(count)
  previous <- future::plan(future::cluster, workers = cluster)
  withr::defer(envir = frame, {
    future::plan(previous)
    for (i in seq_len(count)) {
      # A killed worker cannot be told to stop, which leaves its connection open.
      tryCatch(parallel::stopCluster(cluster[i]), error = function(error) close(cluster[[i]]$con))
    }
  })
}
