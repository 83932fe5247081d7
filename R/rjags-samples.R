# rjags's sampling functions, which reshape the engine's draws as rjags returns them.

#' Draw from a model, as in rjags
#'
#' Both functions end adaptation, move the model on by `n.iter` iterations rounded down to a
#' multiple of `thin`, and return what they monitored, sorted by name.
#'
#' @param model A model from [jags.model()].
#' @param variable.names Variables or parts of them, such as `"b"`, `"b[1:3]"` or `"S[1,]"`, or
#'   `"deviance"`. An unknown one is skipped with a warning. `jags.samples()` also has rjags's
#'   trace of `"pD"`, and its means of `"deviance"`, `"pD"`, `"popt"` and `"WAIC"` for each
#'   observed node.
#' @param n.iter The number of iterations.
#' @param thin Keep every `thin`-th iteration.
#' @param na.rm Whether to leave out the cells that the model does not define.
#' @param type `"trace"`, `"mean"` or `"variance"`: one for all variables, or one for each. A mean
#'   or variance needs no memory for the draws.
#' @param force.list Whether to group the results by type even when there is only one.
#' @param ... `progress.bar`, as for [update()][jags.model].
#' @return `coda.samples()` returns a plain [coda::mcmc.list]. `jags.samples()` returns a list of
#'   [mcarray] objects, or a list of such lists if there are several types.
#' @examples
#' model <- jags.model(
#'   "model {
#'     for (i in 1:6) { hits[i] ~ dbin(p[coin[i]], 10) }
#'     for (k in 1:2) { p[k] ~ dbeta(1, 1) }
#'   }",
#'   list(hits = c(3, 5, 4, 8, 6, 9), coin = rep(1:2, each = 3)),
#'   n.chains = 2
#' )
#' HPDinterval(coda.samples(model, "p", n.iter = 500))
#' jags.samples(model, "p", n.iter = 500, type = "variance")
#' @export
coda.samples <- function(model, variable.names = NULL, n.iter, thin = 1, na.rm = TRUE, ...) {
  if (is_from_rjags(model)) {
    return(rjags::coda.samples(model, variable.names, n.iter, thin, na.rm, ...))
  }
  model <- as_jags_model(model, "model")
  span <- sampling_span(model, n.iter, thin)
  na.rm <- as_flag(na.rm, "na.rm")
  monitors <- resolve_monitors(as_monitor_names(variable.names), model_fact(model, "variables"))
  sample_columns(model, by_name(monitors), span, shows_progress(...), na.rm)
}

sample_columns <- function(model, monitors, span, progress, na.rm = TRUE) {
  fit <- sample_model(model, span, progress, engine_monitors(monitors))
  field <- function(name) unlist(lapply(monitors, `[[`, name), use.names = FALSE)
  columns <- match(field("columns"), coda::varnames(fit))
  kept <- !(na.rm & is.na(columns))
  coda::mcmc.list(lapply(fit, function(chain) {
    draws <- unclass(chain)[, columns[kept], drop = FALSE]
    colnames(draws) <- field("labels")[kept]
    coda::mcmc(draws, start = span[["start"]], thin = span[["thin"]])
  }))
}

#' @rdname coda.samples
#' @export
jags.samples <- function(model, variable.names, n.iter, thin = 1, type = "trace",
                         force.list = FALSE, ...) {
  if (is_from_rjags(model)) {
    return(rjags::jags.samples(model, variable.names, n.iter, thin, type, force.list, ...))
  }
  model <- as_jags_model(model, "model")
  span <- sampling_span(model, n.iter, thin)
  force.list <- as_flag(force.list, "force.list")
  names <- as_monitor_names(variable.names)
  type <- as_monitor_types(type, length(names))
  variables <- model_fact(model, "variables")
  of_fit <- is_fit_monitor(names, type) & !names %in% names(variables)
  monitors <- resolve_monitors(names[!of_fit], variables, need_one = !any(of_fit))
  of_type <- function(...) monitors[intersect(names[type %in% c(...)], names(monitors))]

  progress <- shows_progress(...)
  measures <- Map(fit_monitor, names[of_fit], type[of_fit], list(model), list(span), progress)
  trace <- engine_monitors(of_type("trace"))
  fit <- sample_model(model, span, progress, trace, engine_monitors(of_type("mean", "variance")))
  groups <- lapply(stats::setNames(nm = unique(type)), function(this) {
    arrays <- c(lapply(of_type(this), monitored_array, fit, this), measures[type[of_fit] == this])
    by_name(Map(new_mcarray, arrays, names(arrays), this, list(span)))
  })
  if (force.list || length(groups) > 1) groups else groups[[1]]
}

# The iterations that will be kept.
sampling_span <- function(model, n.iter, thin) {
  thin <- as_iterations(thin, "thin", min = 1)
  draws <- as_iterations(n.iter, "n.iter", min = thin) %/% thin
  done <- model_iteration(model)
  c(start = done + thin, end = done + draws * thin, thin = thin)
}

span_sweeps <- function(span) span[["end"]] - span[["start"]] + span[["thin"]]

sample_model <- function(model, span, progress, monitor, moments = NULL) {
  tune_model(model, 0, 0, end = TRUE, progress)
  run_model(model, span_sweeps(span), progress, monitor, moments, span[["thin"]])
}

monitored_array <- function(monitor, fit, type) {
  chains <- seq_along(fit)
  if (type == "trace") {
    values <- t(stack_chains(fit, match(monitor$columns, coda::varnames(fit))))
    return(array(values, c(monitor$dim, iteration = coda::niter(fit), chain = length(chains))))
  }
  values <- lapply(chains, function(chain) chain_moments(fit, chain)[[type]][monitor$columns])
  array(unlist(values, use.names = FALSE), c(monitor$dim, chain = length(chains)))
}

# The named `mean` and `variance` of one chain's running monitors.
chain_moments <- function(fit, chain) {
  moments <- fit_states(fit)[[chain]]$moments
  names <- utils::tail(fit_core(fit)$columns, length(moments$mean))
  list(
    mean = stats::setNames(moments$mean, names),
    variance = stats::setNames(moments$squares / (moments$count - 1), names)
  )
}
