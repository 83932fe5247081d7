# What the three checks share: their result, its printing, and the testthat expectations.

# `table` has a row for each comparison, and `wrong` marks those that failed.
new_check <- function(kind, table, ...) {
  rownames(table) <- NULL
  check <- list(passed = !any(table$wrong), table = table, ...)
  structure(check, class = c(paste0("gibbsr_check_", kind), "gibbsr_check"))
}

#' @export
print.gibbsr_check <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

# A check's lines: what was done, the verdict, and the first few findings.
format_verdict <- function(check, title, verdicts, findings, most = 8) {
  verdict <- paste(if (check$passed) "PASSED:" else "FAILED:", verdicts[[2 - check$passed]])
  if (length(findings) > most) {
    findings <- c(findings[seq_len(most)], paste("and", length(findings) - most, "more"))
  }
  c(strwrap(c(title, verdict), exdent = 2), paste0("  ", findings, recycle0 = TRUE))
}

format_p <- function(p) ifelse(p < 1e-10, "p < 1e-10", paste("p =", signif(p, 2)))

# What check_joint() or check_calibration() is to test, from the `frame` of its call: the user's
# three functions, or else a BUGS model, whose `settings` can be changed through `...`.
check_subject <- function(frame, caller, seed, settings, ...) {
  given <- function(name) !eval(call("missing", as.name(name)), frame)
  if (!is.null(frame$statistics)) as_function(frame$statistics, "statistics")
  # A model may be an R function too, but only a model comes with data.
  has_data <- given("data") || (given("simulate") && !is.function(frame$simulate))
  if (given("sampler") || !(has_data || given("model"))) {
    if (...length() > 0) abort_unused(...names())
    for (name in c("prior", "simulate", "sampler")) if (!given(name)) abort_missing(name)
    return(list(
      prior = as_function(frame$prior, "prior"), simulate = as_function(frame$simulate, "simulate"),
      sampler = frame$sampler
    ))
  }
  model <- Find(given, c("model", "prior")) %||% abort_missing("prior")
  text <- model_text(frame[[model]], eval(call("substitute", as.name(model)), frame))
  data <- frame[[Find(given, setdiff(c("data", "simulate", "prior"), model)) %||% "data"]]
  with_seed(seed, bugs_experiment(text, bugs_data(data, text, caller), settings, list(...)))
}

# Errors in the user's functions keep their class, and say where in the check they arose.
in_check <- function(where, code) {
  withCallingHandlers(code, error = function(error) {
    abort(
      "In ", where, ": ", conditionMessage(error),
      class = setdiff(oldClass(error), c("simpleError", "error", "condition")),
      data = list(parent = error),
      kind = own_field(error, "kind") %||% "callback", span = own_field(error, "span")
    )
  })
}

# The user's own quantities, as a named vector.
own_statistics <- function(statistics, state, data) {
  if (is.null(statistics)) {
    return(NULL)
  }
  values <- unlist(statistics(state, data))
  if (!(is.numeric(values) || is.logical(values)) || anyNA(values)) {
    abort("`statistics` must return numbers, but returned ", describe(values), ".")
  }
  if (!has_distinct_names(values)) names(values) <- block_columns(unname(values), "statistic")
  values
}

# Rows of equal length as a matrix.
bind_quantities <- function(rows) {
  if (length(unique(lengths(rows))) > 1) {
    abort("`prior`, `simulate` and `statistics` must return the same names every time.")
  }
  do.call(rbind, rows)
}

check_colours <- c(right = "#0072B2", wrong = "#D55E00")

check_colour <- function(wrong) check_colours[1 + wrong]

# Splits the device into `count` panels, and returns the settings to put back.
check_panels <- function(count) {
  columns <- ceiling(sqrt(count))
  if (count == 3) columns <- 3
  graphics::par(
    mfrow = c(ceiling(count / columns), columns), mar = c(3.5, 3.8, 2.2, 1), mgp = c(2.3, 0.7, 0)
  )
}

#' The checks as testthat expectations
#'
#' Each runs the check of the same name, and fails with its verdict. Give the two statistical checks
#' a `seed`, or a right sampler will fail your tests as often as `level` says.
#'
#' @param ... The arguments of [check_conditionals()], [check_joint()] or [check_calibration()].
#' @return The check's result, invisibly.
#' @examplesIf requireNamespace("testthat", quietly = TRUE)
#' prior <- function() c(p = runif(1))
#' simulate <- function(state) rbinom(1, 10, state[["p"]])
#' testthat::test_that("the beta draw is right", {
#'   expect_joint(prior, simulate, function(state, y) c(p = rbeta(1, 1 + y, 11 - y)), seed = 1)
#'   expect_calibration(prior, simulate, function(y) cbind(p = rbeta(99, 1 + y, 11 - y)), seed = 1)
#'   expect_conditionals(
#'     list(p = function(state) dbeta(state$p, 4, 8, log = TRUE)),
#'     function(state) dbinom(3, 10, state$p, log = TRUE), prior
#'   )
#' })
#' @name expectations
NULL

#' @rdname expectations
#' @export
expect_conditionals <- function(...) expect_passed(check_conditionals(...))

#' @rdname expectations
#' @export
expect_joint <- function(...) expect_passed(check_joint(...))

#' @rdname expectations
#' @export
expect_calibration <- function(...) expect_passed(check_calibration(...))

expect_passed <- function(check) {
  if (!requireNamespace("testthat", quietly = TRUE)) {
    abort("The expectations need the testthat package. Install it, or call the check itself.")
  }
  testthat::expect(check$passed, paste(format(check), collapse = "\n"))
  invisible(check)
}
