# The priors of the ready-made samplers.

#' Priors for the ready-made samplers
#'
#' `prior_normal()` is for means and coefficients, and `prior_gamma()` for precisions and rates.
#' `prior_flat()` is uniform on a mean or coefficient, and uniform in the logarithm of a precision.
#' It is the same in any units, and so is the default.
#'
#' A normal prior takes a standard deviation, where BUGS takes a precision.
#'
#' @param mean,sd The mean and standard deviation. For a regression each is one number for all the
#'   coefficients, or a number for each, in order or by name.
#' @param shape,rate The gamma distribution's shape and rate. Its mean is `shape / rate`.
#' @param ... Refused, with advice: there is no `precision`, `variance` or `scale`.
#' @return An object of class `gibbsr_prior`.
#' @examples
#' gibbs_normal(normal20$x, prior_normal(5, 1), prior_gamma(2, 4))
#'
#' # A prior for the slope, leaving the intercept's flat
#' gibbs_lm(price ~ age, houses, prior_coef = list(age = prior_normal(0, 0.5)))
#' @name priors
NULL

#' @rdname priors
#' @export
prior_normal <- function(mean, sd, ...) {
  if (...length() > 0) abort_unused(...names(), "Give `sd`, which is `1 / sqrt(precision)`.")
  means <- as_numbers(mean, "mean")
  sds <- as_numbers(sd, "sd")
  check_each(sds, sds > 0, "sd", "be positive")
  if (min(length(means), length(sds)) > 1 && length(means) != length(sds)) {
    abort("`mean` has ", length(means), " values and `sd` has ", length(sds), ": they must match.")
  }
  names(means) <- names(mean)
  names(sds) <- names(sd)
  new_prior("normal", mean = means, sd = sds)
}

#' @rdname priors
#' @export
prior_gamma <- function(shape, rate, ...) {
  if (...length() > 0) abort_unused(...names(), "Give `rate`, which is `1 / scale`.")
  shape <- as_number(shape, "shape", above = 0)
  new_prior("gamma", shape = shape, rate = as_number(rate, "rate", above = 0))
}

#' @rdname priors
#' @export
prior_flat <- function() new_prior("flat")

new_prior <- function(family, ...) `class<-`(list(family = family, ...), "gibbsr_prior")

#' @export
format.gibbsr_prior <- function(x, ...) {
  if (x$family == "flat") {
    return("flat")
  }
  show <- function(values) {
    text <- toString(signif(values, 7))
    if (length(values) > 1) paste0("c(", text, ")") else text
  }
  paste0(x$family, "(", toString(paste(names(x)[-1], "=", vapply(x[-1], show, ""))), ")")
}

#' @export
print.gibbsr_prior <- function(x, ...) {
  writeLines(paste("Prior:", format(x)))
  invisible(x)
}

# The prior as a plain list.
as_prior <- function(x, name, families) {
  is_prior <- inherits(x, "gibbsr_prior")
  if (!is_prior || !any(unclass(x)$family == families)) {
    must <- paste0("`prior_", families, "()`", collapse = " or ")
    given <- if (is_prior) format(x) else describe(x)
    abort("`", name, "` must be made by ", must, ", not ", given, ".")
  }
  unclass(x)
}

# The mean and sd of one normal prior. A flat one has an infinite sd.
one_normal_prior <- function(prior, name) {
  parts <- as_prior(prior, name, c("normal", "flat"))
  values <- c(parts$mean %||% 0, parts$sd %||% Inf, use.names = FALSE)
  if (length(values) > 2) abort("`", name, "` must be for one value, not ", format(prior), ".")
  values
}

# The means and sds of the priors on `columns`, from one prior or a list of them.
coefficient_priors <- function(prior, columns) {
  if (is.list(prior) && !is.object(prior)) {
    labels <- paste0("prior_coef[[", seq_along(prior), "]]")
    values <- vapply(seq_along(prior), function(i) one_normal_prior(prior[[i]], labels[i]), c(0, 0))
    colnames(values) <- names(prior)
    mean <- spread_over(values[1, ], columns, "prior_coef", rest = 0)
    return(list(mean = mean, sd = spread_over(values[2, ], columns, "prior_coef", rest = Inf)))
  }
  prior <- as_prior(prior, "prior_coef", c("normal", "flat"))
  list(
    mean = spread_over(prior$mean %||% 0, columns, "prior_coef"),
    sd = spread_over(prior$sd %||% Inf, columns, "prior_coef")
  )
}

# A flat prior is the gamma's limit at zero shape and rate.
precision_prior <- function(prior) {
  prior <- as_prior(prior, "prior_precision", c("gamma", "flat"))
  list(shape = prior$shape %||% 0, rate = prior$rate %||% 0)
}

# The lines of print() for a sampler's coefficient priors, and for its precision's if it has one.
describe_priors <- function(sampler) {
  show <- function(mean, sd) {
    format(if (is.finite(sd)) new_prior("normal", mean = mean, sd = sd) else prior_flat())
  }
  priors <- mapply(show, sampler$prior_mean, sampler$prior_sd)
  groups <- split(sampler$columns[seq_along(priors)], factor(priors, unique(priors)))
  lines <- paste(vapply(groups, list_some, ""), "~", names(groups))
  if (length(lines) > 12) lines <- c(lines[1:10], paste("and", length(lines) - 10, "more"))
  if (!is.null(sampler$shape)) {
    gamma <- new_prior("gamma", shape = sampler$shape, rate = sampler$rate)
    precision <- if (sampler$shape > 0) format(gamma) else "flat in its logarithm"
    lines <- c(lines, paste("1 / sigma2 ~", precision))
  }
  c("Priors:", paste0("  ", lines))
}
