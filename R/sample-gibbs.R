# A Gibbs sampler built from the user's own blocks.

#' Gibbs sampling with your own updates
#'
#' Runs a sweep of named blocks, each updated given the latest values of all the others.
#'
#' Every function takes the *state*: a named list like `inits`, holding the current values as
#' doubles, with their names and dimensions.
#'
#' @inheritSection sample_metropolis Your functions
#' @param updates A named list with an element for each block of `inits`, in the order of the sweep.
#'   An element is a function of the state that returns a draw from the block's full conditional, or
#'   a [step_metropolis()], [step_slice()] or [step_enumerate()]. A block may appear more than once.
#' @param inits A named list of starting values (numbers, vectors or arrays), an unnamed list with
#'   one for each chain, or a function (of no argument, or of the chain's number) that returns one.
#' @param scan `"fixed"` runs the updates in order. `"random"` makes as many updates in a sweep, but
#'   chooses each at random.
#' @param monitor The names of the blocks to keep. `NULL` keeps all.
#' @inheritParams sample_metropolis
#' @return A `gibbsr_fit` with columns such as `mu`, `b[2]` and `S[1,2]`.
#' @seealso [check_conditionals()], [check_joint()] and [check_calibration()] test such a sampler.
#' @examples
#' # Normal data, with mu ~ N(0, 100^2) and a Gamma(1, 1) precision
#' updates <- list(
#'   mu = function(state, y) {
#'     precision <- 1e-4 + length(y) * state$tau
#'     rnorm(1, state$tau * sum(y) / precision, 1 / sqrt(precision))
#'   },
#'   tau = function(state, y) rgamma(1, 1 + length(y) / 2, 1 + sum((y - state$mu)^2) / 2)
#' )
#' sample_gibbs(updates, list(mu = 0, tau = 1), y = precip, seed = 1)
#' @export
sample_gibbs <- function(updates, inits, ..., scan = c("fixed", "random"), monitor = NULL,
                         draws = 2000, warmup = 1000, chains = 4, thin = 1, seed = NULL,
                         cores = getOption("mc.cores", 1L), progress = interactive(),
                         checkpoint = NULL, until = NULL) {
  if (missing(updates)) abort_missing("updates")
  if (missing(inits) || is.null(inits)) abort_missing("inits")
  scan <- as_choice(scan, "scan", c("fixed", "random"))
  run <- callback_run_settings(
    draws, warmup, chains, thin, seed, cores, progress,
    checkpoint = checkpoint, until = until
  )
  inits <- lapply(chain_inits(inits, run), as_state, "inits")
  run_callbacks(gibbs_sampler(updates, inits, list(...), scan, monitor), run)
}

gibbs_sampler <- function(updates, inits, arguments, scan = "fixed", monitor = NULL) {
  blocks <- names(inits[[1]])
  steps <- as_steps(updates, "updates", blocks)
  idle <- setdiff(blocks, names(steps))
  if (length(idle) > 0) {
    abort("`updates` has nothing for `", idle[1], "`. Pass a constant as an argument instead.")
  }
  if (!is.null(monitor) && (length(monitor) == 0 || !all(monitor %in% blocks))) {
    abort_argument("monitor", paste("some of", toString(blocks, width = 80)), monitor)
  }
  new_callback_sampler(steps, step_labels(steps, "updates"), inits, arguments, scan, monitor)
}

# A list of steps named for `blocks`. A plain function becomes a direct draw.
as_steps <- function(x, name, blocks) {
  if (!is.list(x) || is.object(x) || length(x) == 0 || is.null(names(x))) {
    abort_argument(name, "a named list of functions or steps", x)
  }
  unknown <- setdiff(names(x), blocks)
  if (length(unknown) > 0) {
    abort(
      "`", name, "` names `", unknown[1], "`, which is not one of the blocks: ",
      toString(blocks, width = 80), "."
    )
  }
  as_step <- function(step, label) {
    if (is.function(step)) step <- new_step("draw", list(callee = step))
    if (!inherits(step, "gibbsr_step")) abort_argument(label, "a function or a step", step)
    step
  }
  Map(as_step, x, step_labels(x, name))
}

step_labels <- function(steps, name) {
  by_place <- paste0(name, "[[", seq_along(steps), "]]")
  ifelse(duplicated(names(steps)), by_place, paste0(name, "$", names(steps)))
}
