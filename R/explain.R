# What the planner chose for a BUGS model.

#' Which rule updates which nodes, and why
#'
#' Shows the plan of a fit from [gibbs()], or of a model without running it. The plan depends on the
#' model and its data alone, never on the clock or on what is monitored.
#'
#' @param x A fit from [gibbs()], or a model as `gibbs()` takes it.
#' @param data,disable As for [gibbs()]. A fit brings its own data.
#' @return A data frame of class `gibbsr_plan` with a row for each update: the `rule`, the `nodes`
#'   that it updates, their `count`, and the `reason` for the choice.
#' @examples
#' model <- "model {
#'   for (i in 1:4) { y[i] ~ dpois(rate) }
#'   rate ~ dgamma(1, 1)
#' }"
#' data <- list(y = c(2, 0, 3, 1))
#' explain(gibbs(model, data, seed = 1))
#' explain(model, data, disable = "conjugate")
#' @export
explain <- function(x, data = NULL, disable = NULL) {
  if (missing(x)) abort_missing("x")
  on.exit(release_model())
  sampler <- given_sampler(x, substitute(x), data, parent.frame(), seed = 0)
  if (is_given_fit(x, substitute(x)) && is.null(disable)) {
    plan <- fit_model(x)$plan
  } else {
    sampler$disable <- as_names(disable, "disable")
    plan <- inspect_model(sampler, "plan")$plan
  }
  structure(plan, class = c("gibbsr_plan", "data.frame"))
}

# dplyr has a generic of the same name, which hides this one if it is attached later.
#' @rawNamespace S3method(dplyr::explain, gibbsr_fit, explain_for_dplyr)
explain_for_dplyr <- function(x, ...) explain(x, ...)

#' @export
print.gibbsr_plan <- function(x, ...) {
  if (!all(c("rule", "nodes", "count", "reason") %in% names(x))) {
    return(NextMethod())
  }
  if (nrow(x) == 0) writeLines("The model has no unobserved nodes.")
  for (i in seq_len(nrow(x))) {
    size <- if (x$count[i] > 1) paste0(" (", in_full(x$count[i]), " nodes)")
    writeLines(strwrap(paste0(x$rule[i], ": ", x$nodes[i], size), exdent = 4))
    writeLines(strwrap(x$reason[i], indent = 2, exdent = 2))
  }
  invisible(x)
}
