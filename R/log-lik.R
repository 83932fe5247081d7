# The pointwise log likelihood of a fit, and the methods that hand it to loo.

#' The pointwise log likelihood, and model comparison
#'
#' `log_lik()` gives the log density of each observation at each draw of a fit, with no change to
#' the model. [loo::loo()] and [loo::waic()] take a fit directly.
#'
#' In a BUGS model an observation is an observed stochastic node, so a multivariate node is one
#' observation. Its density is conditional on its parents in the model as written, including
#' latent states and random effects. A censored value counts by the probability of its interval.
#'
#' For a BUGS model the chains run again from their seeds, which takes about as long as the fit did.
#'
#' @param object,x A fit with data: from [gibbs()], [jags()] or a ready-made sampler.
#' @param variables For a BUGS model, the observed variables to include. `NULL` includes all.
#' @param r_eff Each observation's relative effective sample size. `NULL` estimates them.
#' @param ... Passed on by `loo()` and `waic()` to loo's methods for arrays.
#' @return `log_lik()` returns a matrix with a column for each observation, and a row for each draw
#'   in the order of `as.matrix(object)`. `loo()` and `waic()` return loo's own objects.
#' @seealso [posterior_predict()]
#' @examples
#' one <- gibbs_changepoint(coal$disasters, time = coal$year, draws = 500)
#' dim(log_lik(one))
#'
#' if (requireNamespace("loo", quietly = TRUE)) {
#'   two <- gibbs_changepoint(coal$disasters, time = coal$year, changes = 2, draws = 500)
#'   loo::loo_compare(loo::loo(one), loo::loo(two))
#' }
#' @export
log_lik <- function(object, ...) {
  if (missing(object)) abort_missing("object")
  UseMethod("log_lik")
}

#' @export
log_lik.default <- function(object, ...) leave_to_rstantools("log_lik", object, ...)

# brms and rstanarm use generics of the same names, which these must not hide from their fits.
leave_to_rstantools <- function(generic, object, ...) {
  if (isNamespaceLoaded("rstantools")) {
    home <- asNamespace("rstantools")
    methods <- lapply(class(object), utils::getS3method, f = generic, optional = TRUE, envir = home)
    method <- Find(is.function, methods)
    if (!is.null(method)) {
      return(method(object, ...))
    }
  }
  abort_argument("object", "a fit from `gibbs()`, `jags()` or a ready-made sampler", object)
}

#' @rdname log_lik
#' @rawNamespace S3method(rstantools::log_lik, gibbsr_fit)
#' @export
log_lik.gibbsr_fit <- function(object, variables = NULL, ...) {
  if (...length() > 0) abort_unused(...names())
  if (is_bugs_fit(object)) {
    return(monitor_observations(object, ".log_lik", variables))
  }
  y <- ready_made_observations(object, variables)
  model <- observation_model(object)
  at <- rep(y, each = nrow(model$mean))
  density <- switch(model$family,
    normal = stats::dnorm(at, model$mean, model$sd, log = TRUE),
    binomial = stats::dbinom(at, model$size, model$mean, log = TRUE),
    poisson = stats::dpois(at, model$mean, log = TRUE)
  )
  density <- matrix(density * rep(model$weights, each = nrow(model$mean)), ncol = length(y))
  colnames(density) <- names(y)
  density[, is_counted(y, prediction_cases(object)), drop = FALSE]
}

#' @rawNamespace S3method(rstantools::log_lik, gibbsr_jags_result)
#' @export
log_lik.gibbsr_jags_result <- log_lik.gibbsr_fit

# Iterations by chains by observations.
log_lik_array <- function(x, variables) {
  values <- log_lik(x, variables)
  chains <- length(coda::as.mcmc.list(x))
  array(values, c(nrow(values) / chains, chains, ncol(values)), list(NULL, NULL, colnames(values)))
}

#' @rdname log_lik
#' @exportS3Method loo::loo
loo.gibbsr_fit <- function(x, variables = NULL, r_eff = NULL, ...) {
  values <- log_lik_array(x, variables)
  loo::loo(values, r_eff = r_eff %||% relative_efficiency(values), ...)
}

relative_efficiency <- function(values) {
  # The efficiency ignores each likelihood's scale, so this keeps it from underflowing.
  efficiency <- loo::relative_eff(exp(sweep(values, 3, apply(values, 3, max))))
  replace(efficiency, !is.finite(efficiency), 1)
}

#' @rdname log_lik
#' @exportS3Method loo::waic
waic.gibbsr_fit <- function(x, variables = NULL, ...) loo::waic(log_lik_array(x, variables), ...)

#' @exportS3Method loo::loo
loo.gibbsr_jags_result <- loo.gibbsr_fit

#' @exportS3Method loo::waic
waic.gibbsr_jags_result <- waic.gibbsr_fit
