# Fitted values, predictions and replicated data of the ready-made models.
#
# Each model has methods for three generics. `observed()` is its response. `prediction_cases()` is
# a list of vectors and matrices with an element or row a case, always including `weights`.
# `observation_model()` is the response's distribution, in matrices of draws by cases.

observed <- function(fit) UseMethod("observed")

prediction_cases <- function(fit, newdata = NULL) UseMethod("prediction_cases")

observation_model <- function(fit, draws, cases) UseMethod("observation_model")

#' @export
observed.default <- function(fit) {
  abort(
    "Only fits from `gibbs_normal()`, `gibbs_lm()`, `gibbs_glm()` and `gibbs_changepoint()` have ",
    "a response to predict. For others, `derive()` computes predictions from the draws, and ",
    "`posterior_predict()` replicates a BUGS model's data."
  )
}

#' @export
prediction_cases.default <- function(fit, newdata = NULL) observed.default(fit)

#' @export
prediction_cases.gibbsr_regression <- function(fit, newdata = NULL) {
  model <- fit_model(fit)
  frame <- if (is.null(newdata)) model$frame else new_regression_frame(model, newdata)
  design <- stats::model.matrix(attr(frame, "terms"), frame, model$contrasts)
  ones <- rep(1, nrow(frame))
  response <- if (is.null(newdata)) model$response
  list(
    weights = response$weights %||% frame_weights(frame), size = response$size %||% ones,
    design = design, offset = as.double(stats::model.offset(frame) %||% (0 * ones))
  )
}

new_regression_frame <- function(model, newdata) {
  newdata <- as_regression_data(newdata, "newdata")
  terms <- stats::delete.response(attr(model$frame, "terms"))
  known <- c(names(model$frame), names(model$sources))
  lacking <- setdiff(intersect(c(all.vars(terms), all.vars(model$offset)), known), names(newdata))
  if (length(lacking) > 0) abort("`newdata` must have ", list_quoted(lacking), ".")
  levels <- stats::.getXlevels(attr(model$frame, "terms"), model$frame)
  request <- as.call(c(
    quote(stats::model.frame), quote(terms), quote(newdata), offset = model$offset,
    na.action = stats::na.pass, list(xlev = levels)
  ))
  is_extracted <- function(x) is.call(x) && identical(x[[1]], quote(`$`))
  if (any(vapply(as.list(attr(terms, "variables")), is_extracted, NA))) {
    abort("`newdata` cannot replace variables written with `$`. Fit with `y ~ x, data = ` instead.")
  }
  with_gibbsr_errors(what = "`newdata` cannot be used", {
    frame <- eval(request)
    stats::.checkMFClasses(attr(terms, "dataClasses"), frame)
    frame
  })
}

linear_predictors <- function(draws, cases) {
  coefficients <- draws[, seq_len(ncol(cases$design)), drop = FALSE]
  unname(tcrossprod(coefficients, cases$design)) + rep(cases$offset, each = nrow(draws))
}

normal_observations <- function(mean, draws, cases) {
  sd <- sqrt(outer(unname(draws[, "sigma2"]), cases$weights, `/`))
  list(family = "normal", mean = mean, sd = sd, weights = rep(1, ncol(mean)))
}

# One new observation for each draw and case, or NA where a case has no distribution. Cases that
# share their `noise` get intervals that vary smoothly from one to the next.
draw_observations <- function(model, noise = stats::rnorm(length(model$mean))) {
  values <- model$mean
  known <- is.finite(values + (model$sd %||% 0))
  mean <- values[known]
  values[!known] <- NA
  values[known] <- switch(model$family,
    normal = mean + (model$sd * noise)[known],
    binomial = stats::rbinom(length(mean), model$size[known], mean),
    poisson = stats::rpois(length(mean), mean)
  )
  values
}

#' Fitted values, predictions and replicated data
#'
#' For fits from [gibbs_normal()], [gibbs_lm()], [gibbs_glm()] and [gibbs_changepoint()].
#' `predict()` gives the posterior mean for each case, with an interval if asked. `fitted()` is that
#' mean on the response's scale for the data that were fitted, and `residuals()` is the response
#' less it. As in [glm()], a binomial response counts as a proportion. `simulate()` draws whole data
#' sets from the posterior predictive distribution, and gives binomial responses as counts.
#'
#' If draws times cases exceed 100 million, `predict()` uses an evenly spaced share of the draws,
#' and never fewer than 1,000.
#'
#' @param object A `gibbsr_fit`.
#' @param newdata A data frame of new cases. For a changepoint model it has `time` and perhaps
#'   `exposure`, or is a vector of times.
#' @param type For [gibbs_glm()], whether to predict the linear predictor or the response's mean.
#' @param interval `"credible"` (or `"confidence"`) for the mean, or `"prediction"` for a new
#'   observation. Prediction intervals are always on the response's scale.
#' @param level The interval's posterior probability.
#' @param weights For prediction intervals, each case's weight in a linear model, or its number of
#'   trials in a binomial one. For new cases the default is 1.
#' @param nsim The number of data sets.
#' @param seed A whole number that fixes them. `NULL` uses R's generator as it stands.
#' @param ... Not used.
#' @return A vector with a value for each case. With an `interval`, a matrix with columns `fit`,
#'   `lwr` and `upr`. `simulate()` gives a data frame with a column for each data set.
#' @examples
#' fit <- gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay)
#' fitted(fit)
#' residuals(fit)
#' predict(fit, data.frame(log_dose = c(-0.5, 0)), type = "response", interval = "credible")
#' simulate(fit, 3)
#' @importFrom stats predict
#' @export
predict.gibbsr_fit <- function(object, newdata = NULL, type = c("link", "response"),
                               interval = c("none", "credible", "prediction"), level = 0.95,
                               weights = NULL, ...) {
  if (...length() > 0) abort_unused(...names())
  type <- as_choice(type, "type", c("link", "response"))
  if (identical(interval, "confidence")) interval <- "credible"
  interval <- as_choice(interval, "interval", c("none", "credible", "prediction"))
  probs <- interval_probs(level)
  cases <- with_case_weights(prediction_cases(object, newdata), weights, object)
  linear <- inherits(object, "gibbsr_lm") || (inherits(object, "gibbsr_glm") && type == "link")
  table <- if (linear && interval == "none") {
    cbind(drop(linear_predictors(t(stats::coef(object)), cases)))
  } else {
    with_seed(fit_settings(object)$seed[1], summarise_cases(object, cases, linear, interval, probs))
  }
  dimnames(table) <- list(rownames(cases$design), c("fit", "lwr", "upr")[seq_len(ncol(table))])
  if (is.null(newdata)) table <- stats::napredict(dropped_rows(object), table)
  if (interval == "none") stats::setNames(table[, 1], rownames(table)) else table
}

dropped_rows <- function(fit) attr(fit_model(fit)$frame, "na.action")

with_case_weights <- function(cases, weights, fit) {
  if (!is.null(weights)) {
    weights <- as_numbers(weights, "weights")
    check_each(weights, weights > 0, "weights", "be positive")
    if (!length(weights) %in% c(1, length(cases$weights))) {
      abort("`weights` has ", length(weights), " values for ", length(cases$weights), " cases.")
    }
    if (inherits(fit, "gibbsr_glm")) cases$size[] <- as_counts(weights, "weights")
    cases$weights[] <- weights
  }
  cases
}

# Works through the cases in batches, so that no matrix of all draws by all cases is made.
summarise_cases <- function(fit, cases, linear, interval, probs) {
  draws <- stack_chains(fit)
  count <- length(cases$weights)
  used <- min(nrow(draws), max(1000, 1e8 %/% max(count, 1)))
  draws <- draws[spaced_rows(nrow(draws), used), , drop = FALSE]
  noise <- stats::qnorm(stats::ppoints(used))[sample.int(used)]
  summarise <- function(batch) {
    cases <- lapply(cases, function(x) if (is.matrix(x)) x[batch, , drop = FALSE] else x[batch])
    if (interval == "prediction") {
      model <- observation_model(fit, draws, cases)
      new <- draw_observations(model, noise) / (model$size %||% 1)
      return(cbind(colMeans(model$mean), column_quantiles(new, probs, type = 1)))
    }
    mean <- if (linear) linear_predictors(draws, cases)
    mean <- mean %||% observation_model(fit, draws, cases)$mean
    cbind(colMeans(mean), if (interval == "credible") column_quantiles(mean, probs))
  }
  batches <- split(seq_len(count), (seq_len(count) * (used / 1e6)) %/% 1)
  do.call(rbind, lapply(batches, summarise)) %||% matrix(0, 0, if (interval == "none") 1 else 3)
}

#' @rdname predict.gibbsr_fit
#' @importFrom stats fitted
#' @export
fitted.gibbsr_fit <- function(object, ...) stats::predict(object, type = "response")

#' @rdname predict.gibbsr_fit
#' @importFrom stats residuals
#' @export
residuals.gibbsr_fit <- function(object, ...) {
  if (...length() > 0) abort_unused(...names())
  -(stats::fitted(object) - stats::naresid(dropped_rows(object), observed_share(object)))
}

# The response on the scale of the fitted values.
observed_share <- function(fit) observed(fit) / (fit_model(fit)$response$size %||% 1)

#' @rdname predict.gibbsr_fit
#' @importFrom stats simulate
#' @export
simulate.gibbsr_fit <- function(object, nsim = 1, seed = NULL, newdata = NULL, weights = NULL,
                                ...) {
  if (...length() > 0) abort_unused(...names())
  nsim <- as_count(nsim, "nsim", min = 1)
  cases <- with_case_weights(prediction_cases(object, newdata), weights, object)
  draws <- stack_chains(object)
  seed <- as_seed(seed)
  values <- with_seed(seed, {
    chosen <- sample.int(nrow(draws), nsim, replace = nsim > nrow(draws))
    t(draw_observations(observation_model(object, draws[chosen, , drop = FALSE], cases)))
  })
  dimnames(values) <- list(rownames(cases$design), paste0("sim_", seq_len(nsim)))
  structure(as.data.frame(values), seed = seed)
}
