# The run arguments that every sampler shares.

#' Arguments that every sampler takes
#'
#' Every sampler runs its chains the same way, and returns a `gibbsr_fit`, which is a
#' [coda::mcmc.list]. Every error has class `gibbsr_error`.
#'
#' Ctrl-C (Esc in RStudio) stops a run and returns the draws so far, with a warning; [resume()]
#' continues it. If a chain fails, the others finish, and [last_fit()] has their draws.
#'
#' When a `future::plan()` other than `sequential` is set, each chain runs on one of its workers,
#' with the same draws.
#'
#' @param draws The number of draws to keep from each chain.
#' @param warmup The number of sweeps that each chain makes first. They tune the sampler, and are
#'   not kept.
#' @param chains The number of chains.
#' @param thin Keep every `thin`-th sweep, so that a chain makes `warmup + draws * thin` in all.
#' @param seed A whole number that fixes the draws. `NULL` takes one from R's generator, so that
#'   [set.seed()] fixes them too.
#' @param cores The most threads to run chains on. The draws do not depend on it. Chains that call R
#'   functions run in forked processes instead, or on Windows in this one.
#' @param inits Starting values: one named set for all chains, an unnamed list with a set for each
#'   chain, or a function (of no argument, or of the chain's number) that returns a set.
#' @param progress Whether a run that lasts over a second shows a progress bar.
#' @param ... Options for long runs, by name:
#'   * `checkpoint`: the path of a file to save the run in as it goes. If the file exists, the run
#'     continues from it, to the same draws. A file that is damaged, or is from another model, data
#'     or seed, is refused and left untouched.
#'   * `until`: targets from [converged()]. The chains then grow beyond `draws` until they are met.
#' @name run_arguments
NULL

# Doubles count exactly up to here.
largest_count <- 2^53

run_settings <- function(draws, warmup, chains, thin, seed, cores, progress, ...,
                         checkpoint = NULL, until = NULL) {
  if (...length() > 0) abort_unused(...names())
  run <- list(
    draws = as_count(draws, "draws", min = 1, max = largest_count),
    warmup = as_count(warmup, "warmup", max = largest_count),
    chains = as_count(chains, "chains", min = 1, max = 10000),
    thin = as_count(thin, "thin", min = 1),
    cores = as_count(cores, "cores", min = 1),
    progress = as_flag(progress, "progress")
  )
  run$seed <- as_seed(seed)
  if (!is.null(until)) run$until <- as_until(until)
  if (!is.null(checkpoint)) {
    run$checkpoint <- as_checkpoint(checkpoint)
    # Without this the same call, in a new session, would draw another seed and be refused.
    if (is.null(seed)) run$seed <- run$checkpoint$identity$seed[1] %||% run$seed
  }
  run
}

as_seed <- function(seed) {
  if (is.null(seed)) {
    return(floor(stats::runif(1) * .Machine$integer.max))
  }
  if (!is_number(seed) || seed != trunc(seed)) abort_argument("seed", "a whole number", seed)
  as_count(seed, "seed", min = -largest_count, max = largest_count)
}

# What other packages call the run arguments.
foreign_arguments <- c(
  iter = "draws", n.iter = "draws", niter = "draws", mcmc = "draws", samples = "draws",
  burnin = "warmup", n.burnin = "warmup", nburnin = "warmup", n.adapt = "warmup",
  n.chains = "chains", nchains = "chains", n.thin = "thin", n.cores = "cores", verbose = "progress",
  parameters.to.save = "monitor", variable.names = "monitor", monitors = "monitor"
)

abort_unused <- function(names, advice = NULL) {
  name <- c(names, "")[1]
  if (is.na(name) || name == "") abort("There are too many arguments without a name.")
  ours <- foreign_arguments[name]
  if (is.null(advice) && !is.na(ours)) advice <- paste0("Did you mean `", ours, "`?")
  abort("There is no argument `", name, "`.", sprintf(" %s", advice))
}

# `inits` as a list with one set for each chain, or NULL.
chain_inits <- function(inits, run) {
  if (is.null(inits)) {
    return(NULL)
  }
  if (is.function(inits)) {
    takes_chain <- length(formals(inits)) > 0
    one_set <- function(chain) if (takes_chain) inits(chain) else inits()
    return(with_seed(run$seed[1], lapply(seq_len(run$chains), one_set)))
  }
  if (!is_unnamed_list(inits)) {
    return(rep(list(inits), run$chains))
  }
  if (!length(inits) %in% c(1, run$chains)) {
    abort(
      "`inits` has ", length(inits), " sets of starting values, for ",
      count_of(run$chains, "chain"), ". Give one set, or one for each chain."
    )
  }
  rep_len(inits, run$chains)
}

is_unnamed_list <- function(x) is.list(x) && length(x) > 0 && is.null(names(x))

# Evaluates `code` with R's default generator at `seed`, then puts the user's generator back.
with_seed <- function(seed, code) {
  workspace <- globalenv()
  saved <- workspace$.Random.seed
  on.exit({
    workspace$.Random.seed <- saved
    if (is.null(saved)) rm(".Random.seed", envir = workspace)
  })
  set.seed(seed %% .Machine$integer.max, "default", "default", "default")
  code
}
