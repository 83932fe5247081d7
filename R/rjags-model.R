# rjags's model object: a sampler and its chains' states, which the functions here move forward.
#
# The object is an environment of plain data, so it survives saveRDS() and holds no code: `text`,
# `data`, `inits`, `run`, `n.adapt`, the chains' `states`, and `uncounted`, the sweeps that
# `$iter()` leaves out. While `adapting` is TRUE every sweep tunes; after that `run$warmup` is
# fixed. `facts` is a cache.

# Raise this when the fields change, and keep reading the old forms.
model_format <- 1

# The engine's samplers need longer to tune than the 100 iterations that many scripts give JAGS.
least_tuning <- 500

#' Create and update a model, as in rjags
#'
#' These functions take the arguments of their namesakes in rjags, and run the engine of [gibbs()].
#' The page `docs/migrating.md` in the package's sources lists every difference from JAGS.
#'
#' @param file The model: a file, a connection, or anything else that [gibbs()] takes.
#' @param data A list or environment, or anything else that [gibbs()] takes.
#' @param inits Starting values: a named list, a list of those with one for each chain, or a
#'   function that returns one. A `.RNG.seed` or `.RNG.state` among them fixes the draws, and
#'   without one [set.seed()] does.
#' @param n.chains The number of chains. The option `mc.cores` sets how many run at once.
#' @param n.adapt The number of iterations that tune the samplers. If there have been fewer than
#'   500 when adaptation ends, the rest are made without being counted.
#' @param quiet Whether to leave out the summary of the model and the progress bar.
#' @param object A model from `jags.model()`.
#' @param n.iter The number of iterations.
#' @param end.adaptation Whether to stop tuning afterwards. Drawing samples also stops it.
#' @param by Ignored.
#' @param progress.bar `"none"` or `NULL` hides the progress bar of an interactive session.
#' @param chain The number of a chain.
#' @param ... `adapt()` takes `progress.bar`. Other arguments are ignored.
#' @return `jags.model()` returns a model, which `update()` and the sampling functions change in
#'   place. It has the functions `$data()`, `$model()`, `$nchain()`, `$iter()`,
#'   `$state(internal = FALSE)` and `$recompile()`.
#'
#'   `adapt()` returns `TRUE`. `coef()` gives a chain's current values, `variable.names()` the
#'   model's variables, and `list.samplers()` the nodes of each update in [explain()].
#' @seealso [coda.samples()] to draw from the model.
#' @examples
#' text <- "model {
#'   for (i in 1:length(x)) { x[i] ~ dnorm(mu, 1 / sigma^2) }
#'   mu ~ dnorm(0, 1e-6)
#'   sigma ~ dunif(0, 1000)
#' }"
#' model <- jags.model(textConnection(text), normal20, n.chains = 2)
#' update(model, 500)
#' model$iter()
#' coef(model)
#' list.samplers(model)
#' @export
jags.model <- function(file, data = NULL, inits, n.chains = 1, n.adapt = 1000, quiet = FALSE) {
  if (missing(file)) abort_missing("file")
  n.adapt <- as_iterations(n.adapt, "n.adapt")
  quiet <- as_flag(quiet, "quiet")
  text <- model_text(file, substitute(file))
  data <- bugs_data(data, text, parent.frame())
  model <- new_jags_model(text, data, if (!missing(inits)) inits, n.chains, n.adapt)
  if (!quiet) announce_model(model)
  if (n.adapt > 0) {
    adapt(model, n.adapt, end.adaptation = TRUE, progress.bar = if (!quiet) default_progress_bar())
  } else {
    run_model(model, 0, progress = FALSE)
  }
  model
}

new_jags_model <- function(text, data, inits, n.chains, n.adapt, seed = NULL) {
  run <- list(chains = as_count(n.chains, "n.chains", 1, 10000), seed = as_seed(seed), warmup = 0)
  inits <- bugs_inits(inits, run)
  run$seed <- inits$seed
  fields <- list(
    format = model_format, text = text, data = data, inits = inits$values, run = run,
    n.adapt = n.adapt, adapting = TRUE, uncounted = 0
  )
  model <- as_model_object(fields)
  warn_each(inspect_model(model_sampler(model), "warnings")$warnings)
  model
}

as_model_object <- function(fields) {
  structure(list2env(fields, parent = emptyenv()), class = c("gibbsr_jags", "jags"))
}

announce_model <- function(model) {
  count <- function(role) in_full(count_cells(model, role))
  message("Observed values: ", count("observed"), ". Unobserved: ", count("unobserved"), ".")
}

count_cells <- function(model, role) {
  sum(vapply(model_fact(model, "variables"), function(roles) sum(roles == cell_roles[[role]]), 0))
}

# Such a model goes back to rjags, so that attaching gibbsr breaks nothing that worked.
is_from_rjags <- function(x) {
  !missing(x) && inherits(x, "jags") && !inherits(x, "gibbsr_jags") &&
    requireNamespace("rjags", quietly = TRUE)
}

as_jags_model <- function(x, name) {
  if (missing(x)) abort_missing(name)
  if (!inherits(x, "gibbsr_jags")) abort_argument(name, "a model from `jags.model()`", x)
  x
}

model_sampler <- function(model, monitor = character(), moments = NULL) {
  if (!isTRUE(model[["format"]] <= model_format)) {
    abort("The model was made by a later version of gibbsr. Update the package to use it.")
  }
  seed <- model[["run"]]$seed[1]
  bugs_sampler(model[["text"]], model[["data"]], monitor, model[["inits"]], seed, moments = moments)
}

# The sampler of a model or of a result of jags(), and NULL for anything else.
jags_sampler <- function(x) {
  if (inherits(x, "gibbsr_jags_result")) x <- x$model
  if (inherits(x, "gibbsr_jags")) model_sampler(x)
}

model_fact <- function(model, part) {
  if (is.null(model[["facts"]][[part]])) {
    model[["facts"]][part] <- inspect_model(model_sampler(model), part)
  }
  model[["facts"]][[part]]
}

model_sweeps <- function(model) max(0, vapply(model[["states"]], `[[`, 0, "sweeps"))

model_iteration <- function(model) model_sweeps(model) - model[["uncounted"]]

# A second model at the same point, which gives the same draws without moving the first.
copy_model <- function(model) as_model_object(as.list.environment(model))

# Moves the chains on, and returns a fit with the draws of `monitor` and the moments of `moments`.
run_model <- function(model, sweeps, progress, monitor = character(), moments = NULL, thin = 1) {
  sampler <- model_sampler(model, monitor, moments)
  if (model[["adapting"]]) model[["run"]]$warmup <- model_sweeps(model) + sweeps
  run <- c(model[["run"]], thin = thin, progress = progress)
  if (is.null(run$cores)) run$cores <- as_count(getOption("mc.cores", 1), "mc.cores", min = 1)
  record <- length(c(monitor, moments)) > 0
  # As in rjags, Ctrl-C is an error that leaves the model where it got to.
  fit <- tryCatch(
    advance(sampler, run, model[["states"]], sweeps, record),
    gibbsr_interrupted = function(interrupt) {
      states <- fit_states(interrupt$fit)
      if (all(lengths(states) > 0)) model[["states"]] <- states
      abort(
        "The run was interrupted.", if (record) " `last_fit()` has the draws so far.",
        class = "gibbsr_interrupted", data = list(fit = interrupt$fit)
      )
    }
  )
  model[["states"]] <- lapply(fit_states(fit), `[[<-`, "moments", NULL)
  fit
}

# Tunes for `sweeps` or more, of which `counted` move `$iter()`.
tune_model <- function(model, sweeps, counted, end, progress) {
  if (model[["adapting"]]) {
    if (end) sweeps <- max(sweeps, least_tuning - model_sweeps(model))
    run_model(model, sweeps, progress)
    model[["uncounted"]] <- model[["uncounted"]] + sweeps - counted
    model[["adapting"]] <- !end
  }
}

# Scripts divide a total among the chains, and rjags rounds the share down.
as_iterations <- function(x, name, ...) {
  if (missing(x)) abort_missing(name)
  as_count(if (is_number(x) && x >= 1) floor(x) else x, name, ...)
}

default_progress_bar <- function() getOption("jags.pb", "text")

shows_progress <- function(progress.bar = default_progress_bar(), ...) {
  interactive() && !is.null(progress.bar) && !identical(progress.bar, "none")
}

#' @rdname jags.model
#' @export
adapt <- function(object, n.iter, end.adaptation = FALSE, ...) {
  if (is_from_rjags(object)) {
    return(rjags::adapt(object, n.iter, end.adaptation, ...))
  }
  object <- as_jags_model(object, "object")
  n.iter <- as_iterations(n.iter, "n.iter")
  end <- as_flag(end.adaptation, "end.adaptation")
  tune_model(object, n.iter, counted_adaptation(object, n.iter), end, shows_progress(...))
  TRUE
}

# JAGS skips adaptation, and so does not count it, when none of its samplers has anything to tune.
counted_adaptation <- function(model, n.iter) if (model_fact(model, "textbook")) 0 else n.iter

#' @rdname jags.model
#' @export
update.gibbsr_jags <- function(object, n.iter = 1, by, progress.bar, ...) {
  if (missing(progress.bar)) progress.bar <- default_progress_bar()
  run_model(object, as_iterations(n.iter, "n.iter", min = 1), shows_progress(progress.bar))
  invisible(NULL)
}
