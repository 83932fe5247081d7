# How a run ends: with a fit, or with a condition that keeps what there is of one.

conclude <- function(trail, sampler, schedule, run, class = NULL, model = list()) {
  if (isTRUE(trail$retuned)) {
    message(
      "This version of gibbsr samples the model in another way than the one that began the run, ",
      "so the chains warmed up again from where they had stopped. The posterior is the same."
    )
  }
  failed <- has_failed(trail)
  survivors <- trail
  survivors$chains <- trail$chains[!failed]
  fit <- if (!all(failed)) new_fit(survivors, sampler, schedule, run$seed, class, model)
  if (any(failed)) abort_failed_chains(trail$chains[failed], fit, schedule)
  if (trail$ending != "finished") signal_ending(trail$ending, fit)
  fit
}

has_draws <- function(fit) !is.null(fit) && nrow(fit[[1]]) > 0

signal_ending <- function(ending, fit) {
  if (ending == "converged") {
    return(message(fit_ending(fit)))
  }
  keep_as_last_fit(fit)
  class <- switch(ending,
    interrupted = "gibbsr_interrupted",
    unwritable = "gibbsr_checkpoint_error",
    "gibbsr_not_converged"
  )
  signal <- if (has_draws(fit) && ending != "unwritable") warn else abort
  signal(
    fit_ending(fit),
    if (identical(signal, abort)) "\n`last_fit()` returns the chains as far as they got.",
    class = class, data = list(fit = fit)
  )
}

abort_failed_chains <- function(chains, fit, schedule) {
  with_draws <- function(chain) c(chain$failure, list(draws = plain_draws(chain_draws(chain))))
  failures <- lapply(chains, with_draws)
  first <- failures[[1]]
  where <- if (!first$started) {
    " could not start: "
  } else if (is.na(first$iteration)) {
    " was lost. "
  } else {
    phase <- if (first$iteration <= schedule$warmup) ", in warm-up"
    c(" failed at iteration ", in_full(first$iteration), phase, ": ")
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
    data = list(fit = fit, failures = failures, parent = first$parent),
    kind = first$kind, span = first$span
  )
}

name_chains <- function(numbers, word = "chain") {
  paste0(word, if (length(numbers) > 1) "s", " ", toString(numbers, width = 60))
}

rescued <- new.env(parent = emptyenv())

keep_as_last_fit <- function(fit) assign("fit", fit, envir = rescued)

#' The draws that survived an error or an interrupt
#'
#' When a chain fails, the other chains finish and the sampler raises an error. `last_fit()` then
#' returns those chains as a fit. After Ctrl-C it returns the fit as far as it got.
#'
#' The error has class `gibbsr_chain_failure`. Its `fit` is the same fit, and its `failures` lists
#' each failed chain's `chain`, `iteration`, `message`, `draws`, and the `kind` and `span` that
#' [gibbsr_error] describes.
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
