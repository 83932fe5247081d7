# The observations of any fit, and the means of recording something about each at every draw.

is_bugs_fit <- function(x) inherits(x, c("gibbsr_bugs", "gibbsr_jags_result"))

abort_no_observations <- function() {
  abort(
    "This fit has no observed data that gibbsr knows of, so it has no likelihood to evaluate or ",
    "data to predict."
  )
}

observations_sampler <- function(x) jags_sampler(x) %||% fit_sampler(as_fit(x))

with_monitor <- function(sampler, monitor) {
  sampler[c("monitor", "moments")] <- list(monitor, NULL)
  sampler
}

# The columns of ".log_lik", which has censored values too, or of ".replicate".
observation_columns <- function(sampler, monitor) {
  columns <- inspect_model(with_monitor(sampler, monitor), "columns")$columns
  if (length(columns) == 0) abort_no_observations()
  columns
}

# The observed values of a BUGS model, named by cell.
bugs_observations <- function(x) {
  values <- inspect_model(observations_sampler(x), "observed")$observed
  if (length(values) == 0) abort_no_observations()
  values
}

nodes_of <- function(nodes, variables) {
  if (is.null(variables)) {
    return(TRUE)
  }
  owners <- node_variable(nodes)
  if (!is.character(variables) || length(variables) == 0 || !all(variables %in% owners)) {
    known <- paste("among the observed variables", list_quoted(unique(owners)))
    abort_argument("variables", known, variables)
  }
  owners %in% variables
}

# The fit's own draws again, with one of the engine's special monitors in place of its columns.
monitor_observations <- function(x, monitor, variables) {
  on.exit(release_model())
  columns <- observation_columns(observations_sampler(x), monitor)
  chosen <- nodes_of(columns, variables)
  again <- if (inherits(x, "gibbsr_bugs")) replay_fit(x, monitor) else replay_jags(x, monitor)
  stack_chains(again, chosen)
}

replay_fit <- function(fit, monitor) {
  again <- replay(fit, with_monitor(fit_sampler(fit), monitor))
  if (any(mapply(has_diverged, fit_states(fit), fit_states(again)))) {
    warn(
      "The chains ran differently this time, as they can on another system or version of gibbsr. ",
      "The rows are draws from the same posterior, but not those of the fit."
    )
  }
  again
}

has_diverged <- function(before, after) {
  before$sweeps == after$sweeps && !identical(before$generator, after$generator)
}

replay_jags <- function(result, monitor) {
  origin <- attr(result, "origin")
  sample_model(copy_model(origin$model), origin$span, interactive(), monitor)
}

# The response of a ready-made fit. A regression's is named by its rows in the data.
ready_made_observations <- function(fit, variables) {
  if (!inherits(as_fit(fit), c("gibbsr_normal", "gibbsr_regression", "gibbsr_changepoint"))) {
    abort_no_observations()
  }
  if (!is.null(variables)) abort("`variables` is for BUGS models. This fit has only one response.")
  y <- observed(fit)
  stats::setNames(y, rownames(fit_model(fit)$frame) %||% sprintf("y[%d]", seq_along(y)))
}

# Missing values, and rows with no weight, trials or exposure, are not observations.
is_counted <- function(y, cases) {
  !is.na(y) & cases$weights > 0 & (cases$size %||% 1) > 0 & (cases$exposure %||% 1) > 0
}
