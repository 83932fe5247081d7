# Turns the monitors that a script names into the cells, shapes and labels that rjags gives them.

as_monitor_names <- function(names, argument = "variable.names") {
  if (missing(names)) abort_missing(argument)
  if (is.list(names)) names <- unlist(names)
  if (!is.character(names) || length(names) == 0 || anyNA(names)) {
    abort_argument(argument, "the names of variables", names)
  }
  as.vector(names)
}

as_monitor_types <- function(type, count) {
  if (!is.character(type) || !all(type %in% c("trace", "mean", "variance"))) {
    abort_argument("type", '"trace", "mean" or "variance"', type)
  }
  if (!length(type) %in% c(1, count)) {
    abort("`type` has ", length(type), " elements, but `variable.names` has ", count, ".")
  }
  rep_len(type, count)
}

# A named list of the usable monitors. As in rjags, the others only cause a warning.
resolve_monitors <- function(names, variables, need_one = TRUE) {
  if (is.null(variables[["deviance"]])) variables$deviance <- cell_roles[["logical"]]
  monitors <- lapply(stats::setNames(nm = unique(names)), resolve_monitor, variables)
  refused <- vapply(monitors, is.character, NA)
  problems <- sprintf("Cannot monitor `%s`: %s.", names(monitors)[refused], monitors[refused])
  if (need_one && all(refused)) abort(paste(problems, collapse = "\n"), kind = "monitor")
  for (problem in problems) warn(problem, kind = "monitor")
  monitors[!refused]
}

# The monitor's `dim`, the engine's `columns` and rjags's `labels`; or else why it cannot be set.
resolve_monitor <- function(name, variables) {
  monitor <- split_monitor(name)
  variable <- monitor$variable
  whole <- monitor$inside == ""
  roles <- variables[[variable]]
  if (is.null(roles)) {
    return("the model has no such variable")
  }
  extents <- dim(roles) %||% length(roles)
  ranges <- parse_ranges(split_indices(monitor$inside, length(extents)), extents)
  if (is.null(ranges)) {
    bounds <- paste0("1:", extents, collapse = ",")
    return(paste0("it is not a part of ", variable, "[", bounds, "]"))
  }
  if (all(do.call(`[`, c(list(array(roles, extents)), ranges)) == cell_roles[["undefined"]])) {
    return("the model does not define it")
  }
  cells <- cell_labels(variable, ranges)
  single <- length(roles) == 1
  # A part loses its dimensions of extent one, unless they were left empty.
  kept <- lengths(ranges) > 1 | split_indices(monitor$inside, length(extents)) == ""
  list(
    request = if (single || whole) variable else paste0(variable, "[", monitor$inside, "]"),
    dim = if (any(kept)) lengths(ranges)[kept] else 1L,
    columns = if (single) variable else cells,
    labels = if (single && whole) variable else cells
  )
}

engine_monitors <- function(monitors) unique(vapply(monitors, `[[`, "", "request"))
