# Linear regression.

#' Bayesian linear regression
#'
#' Samples the posterior of `y ~ N(X beta, sigma2 / weights)`, with an independent normal or flat
#' prior on each coefficient and a gamma or flat prior on the precision `1 / sigma2`. With the
#' default flat priors, the posterior means and intervals are those of [lm()] and [confint()].
#'
#' One QR decomposition reduces the data before the run, so a sweep takes no longer for a million
#' rows than for ten. With flat priors on all coefficients the block draws are independent.
#'
#' @param formula A formula, as for [lm()].
#' @param data A data frame, list or environment with the formula's variables.
#' @param prior_coef The coefficients' priors: a [prior_normal()] or [prior_flat()] for all, or a
#'   list of priors. In a list named by coefficient, those that are left out are flat.
#' @param prior_precision The prior on `1 / sigma2`: [prior_gamma()] or [prior_flat()].
#' @param subset,weights,na.action,offset,contrasts As for [lm()].
#' @param update `"block"` draws all coefficients at once. `"single"` draws one at a time, as
#'   textbooks do, which mixes slowly when the predictors are correlated.
#' @inheritParams run_arguments
#' @return A `gibbsr_fit` with a column for each of [lm()]'s coefficients, and `sigma2`.
#' @inherit gibbs_normal seealso
#' @family ready-made samplers
#' @examples
#' fit <- gibbs_lm(price ~ age, houses)
#' fit
#' plot(fit)
#' predict(fit, data.frame(age = c(10, 14)), interval = "prediction")
#'
#' gibbs_lm(mpg ~ wt * factor(am), mtcars, prior_coef = prior_normal(0, c(50, 10, 10, 5)))
#' @export
gibbs_lm <- function(formula, data = NULL, prior_coef = prior_flat(),
                     prior_precision = prior_flat(), subset, weights,
                     na.action = getOption("na.action"), offset, contrasts = NULL,
                     update = c("block", "single"), draws = 5000, warmup = 200, chains = 4,
                     thin = 1, seed = NULL, cores = getOption("mc.cores", 1L), inits = NULL,
                     progress = interactive(), ...) {
  if ("family" %in% ...names()) abort("There is no argument `family`. `gibbs_glm()` has one.")
  run <- run_settings(draws, warmup, chains, thin, seed, cores, progress, ...)
  update <- as_choice(update, "update", c("block", "single"))
  precision <- precision_prior(prior_precision)
  model <- regression_frame(formula, data, match.call(), na.action, parent.frame())
  frame <- model$frame
  response <- names(frame)[1]
  check_frame_column(frame[[1]], response, frame)
  y <- as.double(frame[[1]])
  offset <- frame_offset(frame)
  if (length(offset) == 0) check_varies(y, response)

  design <- frame_design(frame, contrasts)
  model$contrasts <- attr(design, "contrasts")
  if ("sigma2" %in% colnames(design)) abort("Rename `sigma2`: the fit has a column of that name.")
  columns <- c(colnames(design), "sigma2")
  prior <- coefficient_priors(prior_coef, colnames(design))
  weights <- as.double(frame[["(weights)"]])
  rows <- length(y) - sum(weights == 0)
  triangle <- reduce_design(design, y, weights, offset, frame)
  check_not_aliased(triangle, is.infinite(prior$sd), design, rows, frame)
  if (precision$shape == 0) check_residuals_remain(triangle, response)

  sampler <- new_sampler("linear",
    columns = columns, triangle = triangle, rows = rows, update = update,
    prior_mean = prior$mean, prior_sd = prior$sd, shape = precision$shape, rate = precision$rate,
    inits = starting_matrix(inits, run, columns, positive = "sigma2")
  )
  run_sampler(sampler, run, c("gibbsr_lm", "gibbsr_regression"), model)
}

#' @export
run_native.gibbsr_linear_sampler <- function(sampler, job) {
  native(.Call(wrap__run_linear, sampler, job))
}

# A perfect fit piles infinite mass on a zero variance, unless its prior forbids that.
check_residuals_remain <- function(triangle, name) {
  last <- ncol(triangle)
  response <- triangle[, last]
  check_variance_fits(max(abs(response)), name)
  residuals <- stats::.lm.fit(triangle[, -last, drop = FALSE], response)$residuals
  if (max(abs(residuals)) <= 2e-14 * max(abs(response))) {
    abort(
      "The posterior is improper: the model fits `", name, "` exactly, and `prior_precision` is ",
      "flat. Use fewer terms, or a `prior_gamma()`."
    )
  }
}

check_variance_fits <- function(spread, name) {
  if (spread > 1e140 || spread < 1e-140) {
    abort(
      "`", name, "` varies on a scale of ", format(spread, digits = 2),
      ", whose square is out of a double's range. Change its units."
    )
  }
}

#' @export
describe_fit.gibbsr_lm <- function(fit) describe_regression(fit, "Linear regression")

#' @export
observed.gibbsr_lm <- function(fit) as.double(fit_model(fit)$frame[[1]])

#' @export
observation_model.gibbsr_lm <- function(fit, draws = as.matrix(fit),
                                        cases = prediction_cases(fit)) {
  normal_observations(linear_predictors(draws, cases), draws, cases)
}
