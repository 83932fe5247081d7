# The multivariate normal, a coordinate at a time.

#' Gibbs sampling of a multivariate normal, with or without bounds
#'
#' Draws each coordinate in turn from its normal distribution given the others. With bounds the
#' draws are from the normal truncated to that box, and stay exact far out in the tails. The
#' stronger the correlations, the more slowly the chains mix.
#'
#' @param mean The mean vector. Its names, if it has any, name the columns.
#' @param sigma The covariance matrix, which must be symmetric and positive definite.
#' @param lower,upper The bounds: one for all coordinates, one for each, or some by name.
#' @inheritParams run_arguments
#' @return A `gibbsr_fit` whose columns have the names of `mean`, or else `x[1]`, `x[2]` and so on.
#' @family ready-made samplers
#' @examples
#' sigma <- matrix(c(0.75, 0.25, 0.25, 0.5), 2)
#' fit <- gibbs_mvnorm(c(a = 1, b = 2), sigma)
#' hist(as.matrix(fit)[, "a"], breaks = 50, freq = FALSE, main = "", xlab = "a")
#' curve(dnorm(x, 1, sqrt(0.75)), add = TRUE)
#'
#' plot(gibbs_mvnorm(c(a = 1, b = 2), sigma, lower = c(a = 1)), type = "pairs")
#' @export
gibbs_mvnorm <- function(mean, sigma, lower = -Inf, upper = Inf, draws = 5000, warmup = 500,
                         chains = 4, thin = 1, seed = NULL, cores = getOption("mc.cores", 1L),
                         inits = NULL, progress = interactive(), ...) {
  check_dots(...)
  centre <- as_numbers(mean, "mean")
  columns <- names(drop(mean))
  if (length(columns) == length(centre)) {
    check_names_among(columns, columns, "mean")
  } else {
    columns <- paste0("x[", seq_along(centre), "]")
  }
  sigma <- as_covariance(sigma, columns)
  bound <- function(x, name, rest) {
    values <- stats::setNames(as_numbers(x, name, infinite = TRUE), names(x))
    spread_over(values, columns, name, rest)
  }
  lower <- bound(lower, "lower", -Inf)
  upper <- bound(upper, "upper", Inf)
  check_each(paste(lower, "where `upper` is", upper), lower < upper, "lower", "be below `upper`")
  run <- run_settings(draws, warmup, chains, thin, seed, cores, progress, ...)
  starts <- starting_matrix(inits, run, columns)
  for (chain in seq_len(run$chains)) {
    start <- starts[, chain]
    check_each(start, start >= lower & start <= upper, "inits", "lie within the bounds")
  }
  sampler <- new_sampler("mvnormal",
    columns = columns, mean = centre, sigma = sigma, lower = lower, upper = upper, inits = starts
  )
  run_sampler(sampler, run, "gibbsr_mvnorm")
}

#' @export
run_native.gibbsr_mvnormal_sampler <- function(sampler, job) {
  native(.Call(wrap__run_mvnormal, sampler, job))
}

as_covariance <- function(sigma, columns) {
  if (missing(sigma)) abort_missing("sigma")
  size <- length(columns)
  if (is.data.frame(sigma)) sigma <- without_row_labels(sigma)
  if (is.data.frame(sigma) || isS4(sigma) || is_number(sigma)) sigma <- as.matrix(sigma)
  if (!is.numeric(sigma) || !identical(dim(sigma), c(size, size))) {
    abort_argument("sigma", paste("a", size, "x", size, "covariance matrix to match `mean`"), sigma)
  }
  if (setequal(colnames(sigma), columns)) {
    order <- match(columns, colnames(sigma))
    sigma <- sigma[order, order]
  }
  sigma <- matrix(as_numbers(c(sigma), "sigma"), size)
  check_each(diag(sigma), diag(sigma) > 0, "diag(sigma)", "be positive for a positive definite one")
  correlation <- stats::cov2cor(sigma)
  uneven <- which(abs(correlation - t(correlation)) > 1e-8, arr.ind = TRUE)
  if (nrow(uneven) > 0) {
    cell <- function(at) c("`sigma[", toString(at), "]` is ", sigma[at[1], at[2]])
    at <- uneven[1, ]
    abort("`sigma` must be symmetric, but ", cell(at), " and ", cell(rev(at)), ".")
  }
  smallest <- min(eigen(correlation, symmetric = TRUE, only.values = TRUE)$values)
  if (smallest < 4 * size * .Machine$double.eps) {
    abort(
      "`sigma` must be positive definite, but the smallest eigenvalue of its correlation matrix ",
      "is ", signif(smallest, 3), "."
    )
  }
  sigma
}

#' @export
describe_fit.gibbsr_mvnorm <- function(fit) {
  sampler <- fit_sampler(fit)
  bounded <- is.finite(sampler$lower) | is.finite(sampler$upper)
  bounds <- paste0(sampler$columns, " in [", sampler$lower, ", ", sampler$upper, "]")[bounded]
  list(
    title = paste("Multivariate normal in", count_of(length(bounded), "dimension")),
    details = if (any(bounded)) paste("Bounds:", list_some(bounds))
  )
}
