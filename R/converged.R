# Running until convergence.

#' Run until convergence
#'
#' Pass `until = converged()` to any sampler, or to [resume()]. The run makes its `draws`, then
#' lengthens the chains in rounds until every column meets the targets or a limit is reached. It
#' says which of these ended it: in a message if the targets were met, and otherwise in a warning of
#' class `gibbsr_not_converged`. `print()` of the fit says it again.
#'
#' The rounds depend only on the draws, so a seed fixes the result unless time runs out. Warm-up is
#' not lengthened. Columns that never change are passed over.
#'
#' @param rhat The highest rank-normalised R-hat allowed.
#' @param ess The lowest bulk and tail effective sample size allowed, over all chains together.
#' @param seconds The time limit, warm-up included.
#' @param max_draws The most draws to keep from each chain.
#' @param variables Names of the columns or variables to judge by. `NULL` means all.
#' @return An object for the `until` argument.
#' @examples
#' sigma <- matrix(c(1, 0.98, 0.98, 1), 2)
#' fit <- gibbs_mvnorm(c(0, 0), sigma, draws = 500, seed = 1, until = converged(ess = 1000))
#' niter(fit)
#' @export
converged <- function(rhat = 1.01, ess = 400, seconds = 600, max_draws = 1e6, variables = NULL) {
  if (!is.null(variables) && (!is.character(variables) || length(variables) == 0)) {
    abort_argument("variables", "NULL or names of columns", variables)
  }
  targets <- list(
    rhat = as_number(rhat, "rhat", above = 1, finite = FALSE),
    ess = as_number(ess, "ess", above = 0),
    seconds = as_number(seconds, "seconds", above = 0, finite = FALSE),
    max_draws = as_count(max_draws, "max_draws", min = 1),
    variables = variables
  )
  structure(targets, class = "gibbsr_until")
}

as_until <- function(until) {
  if (!inherits(until, "gibbsr_until")) {
    abort_argument("until", "a call such as `converged(rhat = 1.01, ess = 400)`", until)
  }
  until
}

run_until_converged <- function(work, until) {
  if (identical(work$sampler[["monitor"]], character())) {
    abort("`until` has no draws to judge. Name a variable in `monitor`.")
  }
  time_is_up <- work$deadline
  if (!is.null(until$variables)) {
    # A leg of no sweeps names the columns, so that a misspelt one is refused at once.
    empty <- run_leg(work$sampler, work$trail, work$schedule, 1, no_progress_bar, end = 0)
    draws <- lapply(empty$chains, chain_draws)
    if (!any(has_failed(empty))) select_columns(draws, until$variables)
  }
  repeat {
    run_round(work)
    if (any(has_failed(work$trail)) || !work$trail$ending %in% c("finished", "time")) break
    started <- now()
    work$trail$chains <- lapply(work$trail$chains, join_pieces)
    worst <- worst_diagnostics(work$trail, work$schedule, until$variables)
    # The next round leaves time for its own diagnostics.
    work$deadline <- time_is_up - 2 * (now() - started)
    draws <- next_draws(worst, until)
    work$trail$ending <- stopping_reason(work, worst, until, draws)
    if (work$trail$ending != "finished") {
      work$trail$statement <- state_convergence(work$trail$ending, worst, until)
      break
    }
    work$schedule$end <- work$schedule$first + (draws - 1) * work$schedule$thin
  }
}

worst_diagnostics <- function(trail, schedule, variables) {
  rows <- common_rows(trail, schedule)
  worst <- list(rows = rows, rhat = NA, ess = NA)
  if (rows == 0) {
    return(worst)
  }
  chains <- lapply(trail$chains, function(chain) first_rows(chain_draws(chain), rows))
  columns <- if (!is.null(variables)) select_columns(chains, variables)
  table <- draws_summary(chains, probs = double(), columns = columns)
  table <- table[!table[, "sd"] %in% 0, , drop = FALSE]
  worst$undefined <- rownames(table)[!is.finite(table[, "mean"])]
  if (nrow(table) > 0) {
    worst$rhat <- max(table[, "rhat"])
    # A column with two values may have no tail ESS.
    worst$ess <- min(min(table[, "ess_bulk"]), min(table[, "ess_tail"], Inf, na.rm = TRUE))
  }
  worst
}

# Enough for the ESS at the present rate, within limits: an early estimate of that rate is rough,
# and each look is another chance to stop on a lucky one.
next_draws <- function(worst, until) {
  growth <- min(max(1.1 * until$ess / worst$ess, 1.5, na.rm = TRUE), 4)
  min(ceiling(worst$rows * growth), until$max_draws)
}

stopping_reason <- function(work, worst, until, draws) {
  bytes <- 8 * draws * length(work$trail$columns) * length(work$trail$chains)
  if (isTRUE(worst$rhat <= until$rhat && worst$ess >= until$ess)) {
    "converged"
  } else if (length(worst$undefined) > 0) {
    "undefined"
  } else if (work$trail$ending == "time" || now() >= work$deadline) {
    "time"
  } else if (draws <= worst$rows) {
    "draws"
  } else if (bytes > small_bytes && 2 * bytes > available_memory()) {
    "memory"
  } else {
    "finished"
  }
}

state_convergence <- function(reason, worst, until) {
  figures <- if (reason == "undefined") {
    paste0("They are in ", list_some(worst$undefined), ": leave those out of `variables`.")
  } else if (is.na(worst$rhat + worst$ess)) {
    "R-hat and ESS cannot be computed from these draws."
  } else {
    paste0(
      "The highest R-hat is ", sprintf("%.3f", worst$rhat), " (target ", until$rhat, ") and the ",
      "lowest ESS is ", in_full(floor(worst$ess)), " (target ", in_full(until$ess), ")."
    )
  }
  cause <- switch(reason,
    converged = "The run converged",
    time = c("The run did not converge: the time limit of ", until$seconds, " s ended it"),
    undefined = "The run cannot be judged: infinite or NaN draws ended it",
    draws = "The run did not converge: `max_draws` ended it",
    memory = "The run did not converge: lack of memory ended it"
  )
  paste(c(cause, " at ", in_full(worst$rows), " draws a chain. ", figures), collapse = "")
}
