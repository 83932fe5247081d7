# A trail holds what the chains have done so far, and ends as a fit or as an error that keeps one.
#
# Each chain has its `number` and `seed`, and once it has run a `state`, a `report`, and `pieces`:
# matrices of draws, one for each leg. A chain that has failed has a `failure` instead of a state.

new_trail <- function(numbers, seeds) {
  seeds <- as.double(rep_len(seeds, length(numbers)))
  chain <- function(i) list(number = as.double(numbers[i]), seed = seeds[i])
  list(chains = lapply(seq_along(numbers), chain))
}

sweeps_done <- function(trail) {
  vapply(trail$chains, function(chain) chain$state$sweeps %||% 0, 0)
}

has_failed <- function(trail) vapply(trail$chains, function(chain) !is.null(chain$failure), NA)

extend_trail <- function(trail, outcome) {
  for (i in seq_along(trail$chains)) {
    trail$chains[[i]] <- extend_chain(trail$chains[[i]], outcome$chains[[i]])
  }
  trail$ending <- outcome$ending
  trail$columns <- outcome$columns
  trail$details <- outcome$details
  trail
}

extend_chain <- function(chain, leg) {
  draws <- leg$draws
  if (leg$rows < nrow(draws)) draws <- unclass(draws)[seq_len(leg$rows), , drop = FALSE]
  chain$pieces <- c(chain$pieces, list(draws))
  if (leg$started) chain$report <- leg$report
  if (leg$started || !is.null(leg$state)) chain$state <- leg$state
  if (!is.null(leg$failure)) {
    chain$failure <- list(
      chain = chain$number, sweep = if (leg$started) leg$sweeps + 1 else NA,
      message = leg$failure, parent = leg$parent
    )
  }
  chain
}

chain_draws <- function(chain) {
  if (length(chain$pieces) == 1) chain$pieces[[1]] else do.call(rbind, chain$pieces)
}

conclude <- function(trail, sampler, schedule, run, class = NULL, model = list()) {
  failed <- has_failed(trail)
  survivors <- trail
  survivors$chains <- trail$chains[!failed]
  fit <- if (!all(failed)) new_fit(survivors, sampler, schedule, run$seed, class, model)
  if (any(failed)) abort_failed_chains(trail$chains[failed], fit, schedule)
  if (trail$ending == "interrupted") signal_interrupt(fit)
  fit
}

has_draws <- function(fit) !is.null(fit) && nrow(fit[[1]]) > 0

signal_interrupt <- function(fit) {
  keep_as_last_fit(fit)
  if (!has_draws(fit)) {
    abort(
      "The run was interrupted before every chain had a draw. ",
      "`resume(last_fit(), draws)` continues it.",
      class = "gibbsr_interrupted", data = list(fit = fit)
    )
  }
  warn(fit_ending(fit), class = "gibbsr_interrupted", data = list(fit = fit))
}

abort_failed_chains <- function(chains, fit, schedule) {
  failures <- lapply(chains, function(chain) c(chain$failure, list(draws = chain_draws(chain))))
  first <- failures[[1]]
  where <- if (is.na(first$sweep)) {
    " could not start: "
  } else {
    phase <- if (first$sweep <= schedule$warmup) ", in warm-up"
    c(" failed at sweep ", in_full(first$sweep), phase, ": ")
  }
  others <- vapply(failures[-1], `[[`, 0, "chain")
  if (has_draws(fit)) keep_as_last_fit(fit) else fit <- NULL
  # The user's own classes stay on the error, so that their handlers still catch it.
  common <- c("simpleError", "rlang_error", "error", "condition")
  abort(
    "Chain ", first$chain, where, first$message,
    if (length(others) > 0) c("\n", name_chains(others, "Chain"), " failed too."),
    if (!is.null(fit)) {
      kept <- vapply(fit_core(fit)$chains, `[[`, 0, "number")
      c("\nThe draws of ", name_chains(kept), " are kept: `last_fit()` returns them.")
    },
    class = c("gibbsr_chain_failure", setdiff(oldClass(first$parent), common)),
    data = list(fit = fit, failures = failures, parent = first$parent)
  )
}

name_chains <- function(numbers, word = "chain") {
  paste0(word, if (length(numbers) > 1) "s", " ", toString(numbers, width = 60))
}

in_full <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)

rescued <- new.env(parent = emptyenv())

keep_as_last_fit <- function(fit) assign("fit", fit, envir = rescued)

#' The draws that survived an error or an interrupt
#'
#' When a chain fails, the other chains finish and the sampler raises an error. `last_fit()` then
#' returns those chains as a fit. After Ctrl-C it returns the fit as far as it got.
#'
#' The error has class `gibbsr_chain_failure`. Its `fit` is the same fit, and its `failures` lists
#' each failed chain's `chain`, `sweep`, `message` and `draws`.
#'
#' @return The `gibbsr_fit` of the session's latest run that was cut short, or `NULL`.
#' @examples
#' # Chain 2 starts beside a region where the density stops with an error.
#' log_density <- function(p) {
#'   if (p[["x"]] > 500 && p[["x"]] < 999) stop("out of range")
#'   -abs(p[["x"]])
#' }
#' try(sample_slice(log_density, list(c(x = 0), c(x = 1000)), chains = 2, seed = 1))
#' last_fit()
#' @export
last_fit <- function() rescued$fit
