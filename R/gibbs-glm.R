# Binomial and Poisson regression.

#' Bayesian logistic, probit and Poisson regression
#'
#' Samples the exact posterior of a generalised linear model, however skewed it is, with an
#' independent normal or flat prior on each coefficient.
#'
#' Warm-up fits a proposal to the posterior. Where that fits well the sampler uses independence
#' Metropolis, and elsewhere the no-U-turn sampler. Rows with equal predictors are merged first.
#'
#' If the predictors separate the outcomes, flat priors leave the posterior improper. That is an
#' error, which names the coefficients that need a proper prior.
#'
#' @param formula A formula, as for [glm()]. A binomial response is 0 or 1, logical, a factor whose
#'   first level is failure, two columns of successes and failures, or a proportion with the numbers
#'   of trials as `weights`.
#' @param family `binomial()`, `binomial("probit")` or `poisson()`, or the function or its name.
#' @param subset,weights,na.action,offset,contrasts As for [glm()].
#' @inheritParams gibbs_lm
#' @inheritParams run_arguments
#' @return A `gibbsr_fit` with a column for each of [glm()]'s coefficients.
#' @inherit gibbs_normal seealso
#' @family ready-made samplers
#' @examples
#' fit <- gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay)
#' derive(fit, LD50 = -`(Intercept)` / log_dose)
#' plot(fit)
#'
#' gibbs_glm(breaks ~ wool + tension, poisson, warpbreaks, prior_coef = prior_normal(0, 5))
#' @export
gibbs_glm <- function(formula, family = stats::binomial(), data = NULL, prior_coef = prior_flat(),
                      subset, weights, na.action = getOption("na.action"), offset,
                      contrasts = NULL, draws = 5000, warmup = 1000, chains = 4, thin = 1,
                      seed = NULL, cores = getOption("mc.cores", 1L), inits = NULL,
                      progress = interactive(), ...) {
  run <- run_settings(draws, warmup, chains, thin, seed, cores, progress, ...)
  link <- as_link(family)
  model <- regression_frame(formula, data, match.call(), na.action, parent.frame())
  frame <- model$frame
  response <- if (link == "log") poisson_response(frame) else binomial_response(frame)
  design <- frame_design(frame, contrasts)
  model$contrasts <- attr(design, "contrasts")
  model$response <- response
  columns <- colnames(design)
  prior <- coefficient_priors(prior_coef, columns)
  offset <- frame_offset(frame)

  sampler <- new_sampler("glm",
    columns = columns, link = link, design = design,
    offset = if (length(offset) > 0) offset else double(nrow(frame)),
    events = response$y * response$weights, size = response$size * response$weights,
    prior_mean = prior$mean, prior_sd = prior$sd, inits = starting_matrix(inits, run, columns)
  )
  flat <- is.infinite(prior$sd)
  triangle <- reduce_design(design, sampler$events, sign(sampler$size), double(), frame)
  check_not_aliased(triangle, flat, design, sum(sampler$size > 0), frame)
  if (any(flat)) check_not_separated(sampler, flat, names(frame)[1])
  run_sampler(sampler, run, c("gibbsr_glm", "gibbsr_regression"), model)
}

#' @export
run_native.gibbsr_glm_sampler <- function(sampler, job) native(.Call(wrap__run_glm, sampler, job))

as_link <- function(family) {
  must <- "binomial (with a logit or probit link) or poisson (with a log link)"
  if (is.data.frame(family)) abort("The second argument is `family`. Name the data: `data = `.")
  if (is.character(family) && length(family) == 1) {
    known <- list(binomial = stats::binomial, poisson = stats::poisson, gaussian = stats::gaussian)
    family <- known[[tolower(family)]] %||% family
  }
  if (is.function(family)) family <- with_gibbsr_errors(family(), "`family` is not a family")
  if (!inherits(family, "family")) abort_argument("family", must, family)
  given <- paste0(family$family, "(\"", family$link, "\")")
  if (!given %in% c("binomial(\"logit\")", "binomial(\"probit\")", "poisson(\"log\")")) {
    instead <- if (given == "gaussian(\"identity\")") "gibbs_lm()" else "gibbs()"
    abort("`family` must be ", must, ", not ", given, ". Use `", instead, "` for that.")
  }
  family$link
}

# A response is `y` events in `size` trials (1 for counts), whose log likelihood has `weights`.
poisson_response <- function(frame) {
  name <- names(frame)[1]
  check_frame_column(frame[[1]], name, frame)
  y <- as_counts(as.double(frame[[1]]), name, row.names(frame))
  list(y = y, size = rep(1, length(y)), weights = frame_weights(frame))
}

binomial_response <- function(frame) {
  name <- names(frame)[1]
  y <- frame[[1]]
  weights <- frame_weights(frame)
  if (NCOL(y) == 2) {
    for (j in 1:2) check_frame_column(y[, j], name, frame)
    counts <- matrix(as_counts(as.double(y), name, row.names(frame)), ncol = 2)
    if (all(weights * counts == 0)) abort("The response `", name, "` is empty: it has no trials.")
    return(list(y = counts[, 1], size = counts[, 1] + counts[, 2], weights = weights))
  }
  if (is_text(y)) y <- is_success(as.factor(y), name)
  check_frame_column(y, name, frame)
  y <- as.double(y)
  if (all(y == 0 | y == 1) && any(weights != round(weights))) {
    return(list(y = y, size = rep(1, length(y)), weights = weights))
  }
  whole <- abs(y * weights - round(y * weights)) < 1e-3 & weights == round(weights)
  must <- paste0(
    "be 0 or 1, cbind(successes, failures), or a proportion of `weights` trials",
    if (max(y) > 2 && all(y == round(y))) " (for counts, use `family = poisson`)"
  )
  check_each(y, y >= 0 & y <= 1 & whole, name, must, row.names(frame))
  list(y = round(y * weights), size = weights, weights = rep(1, length(y)))
}

# Unused levels are gone by now, so a lone level could mean either outcome.
is_success <- function(y, name) {
  if (nlevels(y) == 1) {
    abort("The response `", name, "` is constant: every value is \"", levels(y), "\".")
  }
  if (nlevels(y) > 2) {
    found <- c("The response `", name, "` has the levels ", list_some(quoted(levels(y))), ". ")
    spelling <- tolower(as_trimmed(levels(y)))
    if (any(spelling == "")) abort(found, reading_advice(""))
    if (anyDuplicated(spelling)) abort(found, "Spell each outcome in one way.")
    warn(found, "The first counts as failure, and all the others as success.")
  }
  y != levels(y)[1]
}

# The outcomes whose probability is modelled, if the response is text or a factor.
success_levels <- function(fit) {
  y <- fit_model(fit)$frame[[1]]
  if (is_text(y)) list_some(quoted(levels(as.factor(y))[-1]))
}

check_not_separated <- function(sampler, flat, response) {
  if (!all(flat)) sampler$design <- sampler$design[, flat, drop = FALSE]
  parts <- native(.Call(wrap__glm_separation, sampler))
  if (length(parts) == 0) {
    return(invisible())
  }
  reason <- if (all(sampler$events == 0)) {
    c("`", response, "` is constant at 0")
  } else if (sampler$link != "log" && all(sampler$events == sampler$size)) {
    c("`", response, "` is constant, with no failures")
  } else {
    c("the predictors predict some values of `", response, "` perfectly (separation)")
  }
  culprits <- sampler$columns[flat][!(parts < 1e-3 * max(parts)) %in% TRUE]
  abort(
    "The posterior is improper: ", reason, ", so under a flat `prior_coef` nothing bounds ",
    list_quoted(culprits), ". Give a proper prior, such as `prior_coef = prior_normal(0, 2.5)` ",
    "for standardised predictors."
  )
}

#' @export
describe_fit.gibbsr_glm <- function(fit) {
  kind <- c(logit = "Logistic", probit = "Probit", log = "Poisson")[[fit_sampler(fit)$link]]
  about <- describe_regression(fit, paste(kind, "regression"))
  about$details <- append(about$details, sprintf("Success: %s", success_levels(fit)), after = 1)
  about
}

#' @export
observed.gibbsr_glm <- function(fit) fit_model(fit)$response$y

#' @export
observation_model.gibbsr_glm <- function(fit, draws = as.matrix(fit),
                                         cases = prediction_cases(fit)) {
  link <- fit_sampler(fit)$link
  mean <- linear_predictors(draws, cases)
  mean[] <- switch(link, logit = stats::plogis(mean), probit = stats::pnorm(mean), log = exp(mean))
  if (link == "log") {
    return(list(family = "poisson", mean = mean, weights = cases$weights))
  }
  size <- matrix(cases$size, nrow(mean), ncol(mean), byrow = TRUE)
  list(family = "binomial", mean = mean, size = size, weights = cases$weights)
}
