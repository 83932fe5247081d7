# A BUGS model as the subject of check_joint() and check_calibration().

# Plain data, so that it can travel to a worker. A state is a named vector of the monitored values,
# and the data are the variables with observed cells.
bugs_experiment <- function(text, data, settings, given) {
  settings <- c(list(monitor = NULL, disable = NULL), settings)
  unknown <- setdiff(names(given) %||% character(length(given)), names(settings))
  if (length(unknown) > 0) abort_unused(unknown)
  settings[names(given)] <- given
  sampler <- bugs_sampler(
    text, data, settings$monitor,
    seed = as_seed(NULL), disable = settings$disable
  )
  info <- inspect_model(sampler)
  cells <- function(role) {
    found <- Map(cells_in_role, info$variables, names(info$variables), cell_roles[[role]])
    found[lengths(found) > 0]
  }
  experiment <- list(
    sampler = sampler, data = info$data, columns = setdiff(info$columns, "deviance"),
    observed = cells("observed"), unobserved = cells("unobserved"), shapes = info$variables,
    warmup = settings$warmup, draws = settings$draws, forward = prior_sampler(sampler)
  )
  if (length(experiment$observed) == 0 || length(experiment$columns) == 0) {
    abort("The model must have both observations and parameters, or there is nothing to check.")
  }
  stochastic <- c(names(experiment$observed), names(experiment$unobserved))
  experiment$forward$monitor <- union(stochastic, column_stems(experiment$columns))
  experiment
}

# The places of a variable's cells that have a role, named as a fit's columns.
cells_in_role <- function(roles, variable, role) {
  places <- which(roles == role)
  stats::setNames(places, block_columns(roles, variable)[places])
}

# Independent draws of the `state`, the `data`, and the `inits` that hold every unobserved value.
simulate_bugs <- function(experiment, count) {
  draws <- run_quietly(experiment$forward, draws = count, warmup = 0)
  arrays <- function(cells) {
    columns <- lapply(cells, function(places) match(names(places), colnames(draws)))
    function(row) {
      fill <- function(shape, places, columns) replace(shape * NA_real_, places, row[columns])
      Map(fill, experiment$shapes[names(cells)], cells, columns)
    }
  }
  observed <- arrays(experiment$observed)
  unobserved <- arrays(experiment$unobserved)
  lapply(seq_len(count), function(i) {
    row <- draws[i, ]
    list(state = row[experiment$columns], data = observed(row), inits = unobserved(row))
  })
}

fit_bugs <- function(experiment, outcomes, draws, inits = NULL) {
  data <- experiment$data
  for (name in names(outcomes)) {
    places <- experiment$observed[[name]]
    data[[name]][places] <- outcomes[[name]][places]
  }
  sampler <- with_data(experiment$sampler, data)
  sampler$inits <- inits
  run_quietly(sampler, draws, experiment$warmup)[, experiment$columns, drop = FALSE]
}

run_quietly <- function(sampler, draws, warmup) {
  run <- run_settings(draws, warmup, chains = 1, thin = 1, seed = NULL, cores = 1, progress = FALSE)
  unclass(run_sampler(sampler, run)[[1]])
}

# New data mean a new compilation, so each chain keeps the data that its start was drawn with.
# Its states still have the joint distribution if every sweep leaves the posterior unchanged.
bugs_joint_experiment <- function(experiment) {
  starts <- list()
  run_chain <- function(sweeps) {
    if (length(starts) == 0) starts <<- simulate_bugs(experiment, 50)
    start <- starts[[1]]
    starts <<- starts[-1]
    draws <- fit_bugs(experiment, start$data, sweeps, list(start$inits))
    states <- lapply(seq_len(sweeps), function(i) list(state = draws[i, ], data = start$data))
    list(start = start$state, draws = states)
  }
  list(
    columns = experiment$columns, run_chain = run_chain,
    draw = function(count) simulate_bugs(experiment, count)
  )
}
