# Replicated data from the posterior, and the method that hands them to bayesplot.

#' Posterior predictive draws and checks
#'
#' `posterior_predict()` draws the observed data anew at each draw of a fit, with no change to the
#' model. [bayesplot::pp_check()] plots them beside the real data.
#'
#' In a BUGS model each observed node is drawn given its parents, so latent states, random effects
#' and any observed parents keep their values. The chains run again from their seeds, which takes
#' about as long as the fit did.
#'
#' @inheritParams log_lik
#' @param object A fit with data: from [gibbs()], [jags()] or a ready-made sampler.
#' @param ndraws How many draws to use, spread evenly over the chains. `NULL` uses all, or 50 in
#'   a plot that overlays them, or 8 in one that gives each a panel.
#' @param type The name of a function of bayesplot without its `ppc_`, such as `"dens_overlay"`,
#'   `"bars"`, `"stat"` or `"intervals"`. The `"loo_"` plots use all the draws, and get their
#'   weights from [loo::loo()].
#' @param variable For a BUGS model, the observed variable to plot. `NULL` takes the largest.
#' @param ... Passed on by `pp_check()` to bayesplot's function.
#' @return `posterior_predict()` returns a matrix with a row for each draw and a column for each
#'   observed value. It is the same each time for one fit. `pp_check()` returns a ggplot.
#' @examples
#' fit <- gibbs_changepoint(coal$disasters, time = coal$year, draws = 250)
#' replicates <- posterior_predict(fit)
#' mean(rowSums(replicates == 0) >= sum(coal$disasters == 0))
#'
#' \donttest{
#' if (requireNamespace("bayesplot", quietly = TRUE)) bayesplot::pp_check(fit, "bars")
#' }
#' @export
posterior_predict <- function(object, ...) {
  if (missing(object)) abort_missing("object")
  UseMethod("posterior_predict")
}

#' @export
posterior_predict.default <- function(object, ...) {
  leave_to_rstantools("posterior_predict", object, ...)
}

#' @rdname posterior_predict
#' @rawNamespace S3method(rstantools::posterior_predict, gibbsr_fit)
#' @export
posterior_predict.gibbsr_fit <- function(object, variables = NULL, ndraws = NULL, ...) {
  if (...length() > 0) abort_unused(...names())
  chains <- coda::as.mcmc.list(object)
  total <- coda::niter(chains) * length(chains)
  rows <- spaced_rows(total, as_count(ndraws %||% total, "ndraws", min = 1))
  if (is_bugs_fit(object)) {
    return(monitor_observations(object, ".replicate", variables)[rows, , drop = FALSE])
  }
  y <- ready_made_observations(object, variables)
  model <- observation_model(object, as.matrix(object)[rows, , drop = FALSE])
  values <- with_seed(fit_settings(object)$seed[1], draw_observations(model))
  colnames(values) <- names(y)
  values[, is_counted(y, prediction_cases(object)), drop = FALSE]
}

#' @rawNamespace S3method(rstantools::posterior_predict, gibbsr_jags_result)
#' @export
posterior_predict.gibbsr_jags_result <- posterior_predict.gibbsr_fit

#' @rdname posterior_predict
#' @exportS3Method bayesplot::pp_check
pp_check.gibbsr_fit <- function(object, type = "dens_overlay", variable = NULL, ndraws = NULL,
                                ...) {
  type <- as_choice(type, "type", sub("^ppc_", "", as.character(bayesplot::available_ppc())))
  if (is_bugs_fit(object)) {
    y <- bugs_observations(object)
    variable <- as_string(variable %||% largest_variable(names(y)), "variable")
    warn_if_censored(object, variable, names(y))
  } else {
    y <- ready_made_observations(object, variable)
  }
  leaves_one_out <- startsWith(type, "loo_")
  ndraws <- if (!leaves_one_out) ndraws %||% legible_draws(type)
  replicates <- posterior_predict(object, variable, ndraws)
  plot <- getExportedValue("bayesplot", paste0("ppc_", type))
  y <- unname(y[colnames(replicates)])
  replicates <- unname(replicates)
  if (!leaves_one_out || any(c("lw", "psis_object") %in% ...names())) {
    return(plot(y = y, yrep = replicates, ...))
  }
  psis <- loo.gibbsr_fit(object, variable, save_psis = TRUE)$psis_object
  if (ncol(psis) != length(y)) abort("The `loo_` plots need each observed node to be a scalar.")
  if (!grepl("pit", type)) {
    return(plot(y = y, yrep = replicates, psis_object = psis, ...))
  }
  plot(pit = colSums(stats::weights(psis, log = FALSE) * sweep(replicates, 2, y, `<=`)), ...)
}

#' @exportS3Method bayesplot::pp_check
pp_check.gibbsr_jags_result <- pp_check.gibbsr_fit

warn_if_censored <- function(object, variable, seen) {
  nodes <- observation_columns(observations_sampler(object), ".log_lik")
  scalars <- nodes[node_variable(nodes) == variable & !grepl(":", nodes, fixed = TRUE)]
  if (!all(scalars %in% seen)) {
    warn(
      "Some values of `", variable, "` are censored. The plot has only those that were seen, ",
      "beside replicates that nothing censors, so they can differ even if the model is right."
    )
  }
}

largest_variable <- function(cells) {
  sizes <- table(node_variable(cells))
  largest <- names(which.max(sizes))
  if (length(sizes) > 1) {
    message("Plotting `", largest, "`. `variable` chooses among ", toString(names(sizes)), ".")
  }
  largest
}

# Plots that show each replicate need few of them, and the others summarise all.
legible_draws <- function(type) {
  if (grepl("overlay", type)) {
    50
  } else if (grepl("^(error_)?(hist|dens|freqpoly|boxplot|scatter|binned)(_grouped)?$", type)) {
    8
  }
}
