# Models in the BUGS language.

#' Run a BUGS or JAGS model
#'
#' Samples from the posterior of a model in the BUGS language, as JAGS 4 and WinBUGS read it. It
#' needs no JAGS, no C++ compiler and no starting values.
#'
#' A planner reads the model's structure and chooses an update for each node: it sums out discrete
#' states, draws conjugate and Gaussian blocks exactly, and moves correlated parameters together.
#' [explain()] shows its choices. The page `docs/language.md` in the package's sources lists the
#' distributions, functions and limits. As in JAGS, `dnorm()` takes a precision, not an sd.
#'
#' Before warm-up it searches widely for modes, and the chains jump between those that have weight.
#' Afterwards it raises a warning of class `gibbsr_not_converged` if the chains disagree, an unknown
#' never moved, trajectories diverged often, modes were not crossed, or draws came near a limit of
#' precision. `docs/reliability.md` in the package's sources says how, and how well this works.
#'
#' @param model The model: a file, a string, a connection, an R function whose body is the model, or
#'   code in braces. In R code, write truncation as `dnorm(0, 1) %_% T(0, )` or
#'   `T(dnorm(0, 1), 0, )`.
#' @param data A named list, a data frame, an environment, the names of variables, or a file in the
#'   format of `dump()` or of WinBUGS. Logicals count as 0 and 1, and factors as their codes from 1.
#'   An `NA` in a variable that has a distribution is imputed.
#' @param monitor What to keep draws of: variables, parts such as `"b[1:3]"` or `"S[1,]"`, and
#'   `"deviance"`. `NULL` keeps the top-level parameters. Cells that the model does not define are
#'   left out.
#' @param inits Starting values for any of the unobserved nodes: a named list, a list of those with
#'   one for each chain, a function that returns one, or a file. The engine finds the rest.
#' @param running Variables for which to keep only a mean and a standard deviation, which
#'   [running_moments()] returns. They take no memory for draws.
#' @param disable Rules that the planner may not use: any of `"sum_out"`, `"censoring"`,
#'   `"inclusion"`, `"conjugate"`, `"gaussian"`, `"whiten"`, `"recentre"`, `"relax"`, `"nuts"` and
#'   `"independence"`, or `"all"`, which leaves slice sampling and enumeration. The posterior is the
#'   same, so this can check a result.
#' @param temper Whether to run parallel tempering, which can cross to modes that the search missed,
#'   at ten or more times the cost. `NULL` does so when warm-up finds that jumps between modes fail.
#' @inheritParams run_arguments
#' @return A `gibbsr_fit`, with columns named as in JAGS: `a`, `b[2]`, `S[1,2]`.
#' @seealso [simulate_prior()], [log_lik()], and [jags.model()] for scripts written for rjags.
#' @examples
#' model <- "model {
#'   for (i in 1:length(x)) { x[i] ~ dnorm(mu, 1 / sigma^2) }
#'   mu ~ dnorm(0, 1e-6)
#'   sigma ~ dunif(0, 1000)
#' }"
#' gibbs(model, data = normal20, seed = 1)
#'
#' # Site occupancy: z is summed out, and needs no starting values.
#' fit <- gibbs(
#'   {
#'     for (i in 1:8) {
#'       z[i] ~ dbern(psi)
#'       y[i] ~ dbin(z[i] * p, 4)
#'     }
#'     psi ~ dunif(0, 1)
#'     p ~ dunif(0, 1)
#'   },
#'   data = list(y = c(0, 2, 0, 1, 3, 0, 0, 2)),
#'   monitor = c("psi", "p", "z[1]"),
#'   seed = 1
#' )
#' summary(fit)
#' @export
gibbs <- function(model, data = NULL, monitor = NULL, inits = NULL, draws = 2000, warmup = 1000,
                  chains = 4, thin = 1, seed = NULL, cores = getOption("mc.cores", 1L),
                  progress = interactive(), running = NULL, disable = NULL, ...,
                  temper = NULL) {
  text <- model_text(model, substitute(model))
  run <- run_settings(draws, warmup, chains, thin, seed, cores, progress, ...)
  check_not_inits(monitor)
  data <- bugs_data(data, text, parent.frame())
  inits <- bugs_inits(inits, run)
  if (is.null(seed)) run$seed <- inits$seed
  sampler <- bugs_sampler(text, data, monitor, inits$values, run$seed[1], disable, running)
  if (!is.null(temper)) sampler$temper <- as_flag(temper, "temper")
  if (identical(sampler$monitor, character()) && length(running) == 0) {
    abort(
      "`monitor` is empty. Name what to keep, or leave it out for the top-level parameters.",
      kind = "monitor"
    )
  }
  on.exit(release_model())
  facts <- inspect_model(sampler, c("warnings", "plan", "sorted"))
  warn_each(facts$warnings)
  if (nrow(facts$plan) == 0 && is.null(monitor) && length(running) == 0) {
    abort(
      "The model has no unobserved nodes, so there is nothing to sample. ",
      "Leave its parameters out of `data`, or name what to compute in `monitor`."
    )
  }
  fit <- run_sampler(sampler, run, "gibbsr_bugs", facts[c("plan", "sorted")])
  warn_of_doubts(warn_of_undefined(fit))
}

# jags.model() takes starting values in this place.
check_not_inits <- function(monitor) {
  if (is.function(monitor) || (is.list(monitor) && is.numeric(unlist(monitor)))) {
    abort("The third argument is `monitor`. Name the starting values: `inits = `.")
  }
}

# Only what is derived or simulated can be undefined, since the chain rejects such states.
warn_of_undefined <- function(fit) {
  undefined <- lapply(Filter(anyNA, unclass(fit)), function(chain) {
    colnames(chain)[colSums(is.na(chain)) > 0]
  })
  if (length(undefined) > 0) {
    warn(
      "Some draws are NaN, in ", list_some(unique(unlist(undefined))), ". A function or a ",
      "distribution is given a value outside its range there, such as a negative rate.",
      kind = "invalid_parameter"
    )
  }
  fit
}

#' Simulate a BUGS model from its prior
#'
#' Forgets the observations and draws the parameters, and then the outcomes, from the model alone.
#' This shows what the priors imply, and makes data on which to try a model.
#'
#' Covariates, sizes and other data that have no distribution keep their values. Every prior must be
#' proper. A term written with the zeros or ones trick counts as an observation, and is forgotten.
#'
#' @param model A model as [gibbs()] takes it, or a fit from `gibbs()`.
#' @param data As for [gibbs()]. Outcomes may be left out or be `NA`. A fit brings its own data.
#' @param monitor What to keep, as for [gibbs()]. `NULL` keeps every variable with a distribution.
#' @inheritParams run_arguments
#' @return A `gibbsr_fit`.
#' @examples
#' model <- "model {
#'   for (i in 1:3) { y[i] ~ dpois(exp(a + b * x[i])) }
#'   a ~ dnorm(0, 1)
#'   b ~ dnorm(0, 1)
#' }"
#' prior <- simulate_prior(model, list(x = c(-1, 0, 2)), seed = 1)
#' apply(as.matrix(prior), 2, quantile, c(0.5, 0.99))
#' @export
simulate_prior <- function(model, data = NULL, monitor = NULL, draws = 1000, chains = 4,
                           seed = NULL, cores = getOption("mc.cores", 1L),
                           progress = interactive()) {
  run <- run_settings(draws, warmup = 0, chains, thin = 1, seed, cores, progress)
  on.exit(release_model())
  sampler <- prior_sampler(given_sampler(model, substitute(model), data, parent.frame(), run$seed))
  sampler$monitor <- as_names(monitor, "monitor") %||% sampler$monitor
  plan <- inspect_model(sampler, "plan")
  warn_of_undefined(run_sampler(sampler, run, c("gibbsr_simulation", "gibbsr_bugs"), plan))
}

is_given_fit <- function(model, expression, class = "gibbsr_fit") {
  !is_braced(expression) && !missing(model) && inherits(model, class)
}

# The sampler of a fit from gibbs(), or of a model and its data.
given_sampler <- function(model, expression, data, env, seed) {
  if (is_given_fit(model, expression, c("gibbsr_jags", "gibbsr_jags_result")) && is.null(data)) {
    return(jags_sampler(model))
  }
  if (!is_given_fit(model, expression)) {
    text <- model_text(model, expression)
    sampler <- bugs_sampler(text, bugs_data(data, text, env), character(), seed = seed)
    warn_each(inspect_model(sampler, "warnings")$warnings)
    return(sampler)
  }
  if (!inherits(as_fit(model, "model"), "gibbsr_bugs")) {
    abort("This fit is not of a BUGS model. Printing it shows its priors and its sampler.")
  }
  if (!is.null(data)) abort("A fit brings its own data, so `data` must be left out.")
  fit_sampler(model)
}

#' @export
describe_fit.gibbsr_bugs <- function(fit) {
  plan <- fit_model(fit)$plan
  counts <- tapply(plan$count, factor(plan$rule, unique(plan$rule)), sum)
  is_prior <- inherits(fit, "gibbsr_simulation")
  list(
    title = if (is_prior) "BUGS model, from its prior" else "BUGS model",
    details = if (nrow(plan) > 0) {
      c(
        paste("Nodes by update:", toString(paste(names(counts), in_full(counts)))),
        describe_modes(fit),
        if (!is_prior && all(plan$rule == "forward")) "No data inform them, so this is the prior."
      )
    }
  )
}

describe_modes <- function(fit) {
  figure <- function(name) unlist(lapply(fit_reports(fit), `[[`, name))
  modes <- max(1, figure("modes"))
  rungs <- max(0, figure("rungs"))
  c(
    if (modes > 1) paste("The chains jump between", modes, "modes."),
    if (rungs > 0) {
      trips <- count_of(sum(figure("round_trips")), "round trip")
      paste0("Tempering: ", rungs, " rungs, ", trips, ".")
    }
  )
}
