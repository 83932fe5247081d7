# Posterior means, covariances and intervals, and the draws as one table.

#' Estimates and draws of a fit
#'
#' `coef()`, `vcov()` and `confint()` give the posterior means, covariances and central credible
#' intervals: of a regression's coefficients, or of every column of any other fit. `as.matrix()`
#' stacks the chains' draws, and `as.data.frame()` adds the columns `.chain`, `.iteration` and
#' `.draw`. `nobs()` counts the observations that [log_lik()] has. For the normal and linear models
#' `sigma()` is the posterior mean of the standard deviation, and a regression has a `formula()`.
#'
#' @param object,x A `gibbsr_fit`.
#' @param parm The columns to use, by name or number. Any column of the fit may be named.
#' @param level The posterior probability of each interval.
#' @param row.names,optional,... Not used.
#' @return A number, a named vector, a matrix, a data frame or a formula.
#' @examples
#' fit <- gibbs_lm(price ~ age, houses)
#' coef(fit)
#' vcov(fit)
#' confint(fit, c("age", "sigma2"), level = 0.9)
#' mean(as.matrix(fit)[, "age"] < -0.3)
#' head(as.data.frame(fit))
#' @name estimates
NULL

#' @rdname estimates
#' @importFrom stats coef
#' @export
coef.gibbsr_fit <- function(object, parm = NULL, ...) colMeans(estimated_draws(object, parm))

#' @rdname estimates
#' @importFrom stats vcov
#' @export
vcov.gibbsr_fit <- function(object, parm = NULL, ...) stats::cov(estimated_draws(object, parm))

#' @rdname estimates
#' @importFrom stats confint
#' @export
confint.gibbsr_fit <- function(object, parm = NULL, level = 0.95, ...) {
  probs <- interval_probs(level)
  limits <- column_quantiles(estimated_draws(object, parm), probs)
  colnames(limits) <- paste(format(100 * probs, trim = TRUE, scientific = FALSE, digits = 3), "%")
  limits
}

#' @rdname estimates
#' @export
as.data.frame.gibbsr_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  rows <- coda::niter(x)
  data.frame(
    stack_chains(x),
    .chain = rep(seq_along(x), each = rows), .iteration = rep(seq_len(rows), length(x)),
    .draw = seq_len(rows * length(x)), check.names = FALSE
  )
}

#' @rdname estimates
#' @importFrom stats nobs
#' @export
nobs.gibbsr_fit <- function(object, ...) {
  if (!is_bugs_fit(object)) {
    return(sum(is_counted(ready_made_observations(object, NULL), prediction_cases(object))))
  }
  on.exit(release_model())
  length(observation_columns(fit_sampler(object), ".log_lik"))
}

#' @rdname estimates
#' @importFrom stats sigma
#' @export
sigma.gibbsr_fit <- function(object, ...) mean(sqrt(estimated_draws(object, "sigma2")))

#' @rdname estimates
#' @importFrom stats formula
#' @export
formula.gibbsr_regression <- function(x, ...) formula(attr(fit_model(x)$frame, "terms"))

#' @importFrom stats logLik
#' @export
logLik.gibbsr_fit <- function(object, ...) {
  abort("A posterior has no maximised likelihood or AIC. Compare models with `loo::loo(fit)`.")
}

stack_chains <- function(fit, columns = TRUE) {
  do.call(rbind, lapply(fit, .subset, seq_len(nrow(fit[[1]])), columns, drop = FALSE))
}

# At most `most` of the `rows`, evenly spaced and ending with the last.
spaced_rows <- function(rows, most) {
  count <- min(rows, most)
  ceiling(seq_len(count) * as.double(rows) / count)
}

estimated_draws <- function(fit, parm) {
  if (inherits(fit, "gibbsr_regression")) parm <- parm %||% seq_along(fit_sampler(fit)$prior_sd)
  stack_chains(fit, select_columns(fit, parm, "parm"))
}

interval_probs <- function(level) {
  0.5 + c(-0.5, 0.5) * as_number(level, "level", above = 0, below = 1)
}

# A row of quantiles for each column, and NA for a column with any.
column_quantiles <- function(draws, probs, type = 7) {
  quantiles <- function(j) {
    x <- draws[, j]
    if (anyNA(x)) NA * probs else stats::quantile(x, probs, names = FALSE, type = type)
  }
  limits <- t(vapply(seq_len(ncol(draws)), quantiles, probs))
  rownames(limits) <- colnames(draws)
  limits
}
