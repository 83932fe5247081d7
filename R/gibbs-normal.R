# The normal model, which runs as the linear model with one constant column.

#' The mean and variance of normal data
#'
#' Samples the posterior of `mu` and `sigma2` for `y ~ N(mu, sigma2)`, with independent priors on
#' the mean and on the precision `1 / sigma2`. The default is the reference prior, proportional to
#' `1 / sigma2`.
#'
#' The sampler sees only the number of values, their mean and their centred sum of squares. With a
#' flat prior on the mean its draws are independent. Otherwise it alternates between the two
#' conditionals, and if prior and data conflict it adds a step that crosses between the modes.
#'
#' @param y A numeric vector, time series, or table of one column.
#' @param prior_mean The prior on `mu`: [prior_normal()] or [prior_flat()].
#' @param prior_precision The prior on `1 / sigma2`: [prior_gamma()] or [prior_flat()].
#' @inheritParams run_arguments
#' @return A `gibbsr_fit` with columns `mu` and `sigma2`.
#' @seealso [summary.gibbsr_fit()], [plot.gibbsr_fit()], [predict.gibbsr_fit()], [derive()].
#' @family ready-made samplers
#' @examples
#' gibbs_normal(normal20$x)
#'
#' fit <- gibbs_normal(normal20$x, prior_normal(5, 1), prior_gamma(2, 4))
#' plot(fit)
#' @export
gibbs_normal <- function(y, prior_mean = prior_flat(), prior_precision = prior_flat(),
                         draws = 5000, warmup = 200, chains = 4, thin = 1, seed = NULL,
                         cores = getOption("mc.cores", 1L), inits = NULL,
                         progress = interactive(), ...) {
  check_dots(...)
  y <- as_observations(y, "y")
  check_varies(y, "y")
  prior <- one_normal_prior(prior_mean, "prior_mean")
  precision <- precision_prior(prior_precision)
  if (length(y) == 1 && precision$shape == 0) {
    abort(
      "The posterior is improper: `y` has the one value ", y, ", and `prior_precision` is flat. ",
      "Give more values, or a `prior_gamma()`."
    )
  }
  run <- run_settings(draws, warmup, chains, thin, seed, cores, progress, ...)

  centre <- mean.default(y)
  triangle <- c(sqrt(length(y)) * c(1, 0, centre), sqrt(sum((y - centre)^2)))
  if (length(y) > 1) check_variance_fits(triangle[4], "y")
  columns <- c("mu", "sigma2")
  sampler <- new_sampler("linear",
    columns = columns, triangle = triangle, rows = length(y), update = "block",
    prior_mean = prior[1], prior_sd = prior[2], shape = precision$shape, rate = precision$rate,
    inits = starting_matrix(inits, run, columns, positive = "sigma2")
  )
  run_sampler(sampler, run, "gibbsr_normal", model = list(y = y))
}

#' @export
describe_fit.gibbsr_normal <- function(fit) {
  sampler <- fit_sampler(fit)
  list(
    title = paste("Normal model of", count_of(sampler$rows, "value")),
    details = describe_priors(sampler)
  )
}

#' @export
observed.gibbsr_normal <- function(fit) fit_model(fit)$y

#' @export
prediction_cases.gibbsr_normal <- function(fit, newdata = NULL) {
  list(weights = rep(1, NROW(newdata %||% observed(fit))))
}

#' @export
observation_model.gibbsr_normal <- function(fit, draws = as.matrix(fit),
                                            cases = prediction_cases(fit)) {
  normal_observations(matrix(draws[, "mu"], nrow(draws), length(cases$weights)), draws, cases)
}
