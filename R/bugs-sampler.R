# A BUGS model as a sampler for the runner, and what the engine can tell of it without running it.

# `inits` has a set of arrays for each chain. `seed` fixes the draws of a data block. `moments`
# names what keeps running moments instead of draws.
bugs_sampler <- function(text, data, monitor = NULL, inits = NULL, seed = 0, disable = NULL,
                         moments = NULL) {
  new_sampler(
    "bugs",
    text = text, data = data, monitor = as_names(monitor, "monitor"), inits = inits, seed = seed,
    disable = as_names(disable, "disable"), moments = as_names(moments, "running")
  )
}

as_names <- function(x, argument) {
  if (is.null(x)) {
    return(NULL)
  }
  names <- if (is.list(x) && all(vapply(x, is.character, NA))) as.character(unlist(x)) else x
  if (!is.character(names) || anyNA(names)) abort_argument(argument, "a vector of names", x)
  unique(as_utf8(as.vector(names)))
}

#' @export
run_native.gibbsr_bugs_sampler <- function(sampler, job) {
  native(.Call(wrap__run_model, sampler, job))
}

# The engine keeps the model that it compiled last, so that a run of many legs compiles once.
release_model <- function() .Call(wrap__release_model)

cell_roles <- c(undefined = 0L, constant = 1L, observed = 2L, unobserved = 3L, logical = 4L)

model_parts <- list(
  columns = identity,
  warnings = identity,
  textbook = identity,
  plan = function(plan) list2DF(plan),
  declined = function(declined) list2DF(declined),
  planned_cells = identity,
  sorted = identity,
  variables = function(variables) assemble_arrays(variables),
  data = function(data) assemble_arrays(data),
  observed = function(observed) stats::setNames(observed$values, observed$names)
)

inspect_model <- function(sampler, parts = names(model_parts)) {
  found <- native(.Call(wrap__inspect_model, sampler, list(parts = parts)))
  Map(function(assemble, part) assemble(part), model_parts[parts], found)
}

warn_each <- function(warnings) {
  for (each in warnings) warn(each$message, kind = each$kind, span = each$span)
}

# `data` must hold what the data block made and what follows the model in its file.
with_data <- function(sampler, data) {
  sampler$data <- data
  sampler$data_is_complete <- TRUE
  sampler
}

# The same model with nothing observed. It monitors every stochastic variable.
prior_sampler <- function(sampler) {
  sampler[c("monitor", "moments", "inits")] <- list(character(), NULL, NULL)
  model <- inspect_model(sampler, c("variables", "data"))
  having <- function(role) names(Filter(function(roles) role %in% roles, model$variables))
  outcomes <- having(cell_roles[["observed"]])
  for (name in intersect(outcomes, names(model$data))) {
    model$data[[name]][c(model$variables[[name]] == cell_roles[["observed"]])] <- NA
  }
  sampler$monitor <- union(having(cell_roles[["unobserved"]]), outcomes)
  with_data(sampler, model$data)
}

# The unobserved values of a chain in `state`, or at its start if that is NULL.
current_values <- function(sampler, chain, state, seed) {
  request <- list(chain = chain, values = state$values, seed = seed)
  assemble_arrays(native(.Call(wrap__chain_values, sampler, request)))
}
