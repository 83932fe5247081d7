# Holds draws against exact answers, within a multiple of their Monte Carlo error.

# The suite makes some thousand such comparisons, and a right sampler fails about one in 150,000.
monte_carlo_limit <- 4.5

# `values` has a draw a row, with the fit's chains stacked. Their mean should be `exact`.
expect_mean_is <- function(values, exact, chains = 4, label = "The mean") {
  halves <- split(as.double(values), rep(seq_len(chains), each = length(values) / chains))
  found <- draws_summary(lapply(halves, as.matrix), numeric())
  z <- (found[, "mean"] - exact) / found[, "mcse"]
  testthat::expect(
    isTRUE(abs(z) < monte_carlo_limit),
    sprintf("%s is %g, which is %.1f standard errors from %g.", label, found[, "mean"], z, exact)
  )
}

# `exact` has a `mean`, an `sd` and a `cdf`. Moments that it lacks are not tested.
expect_marginal <- function(fit, column, exact) {
  x <- as.matrix(fit)[, column]
  label <- function(what) paste(what, "of", column)
  if (!is.null(exact$mean)) expect_mean_is(x, exact$mean, length(fit), label("The mean"))
  if (!is.null(exact$sd)) {
    expect_mean_is((x - exact$mean)^2, exact$sd^2, length(fit), label("The variance"))
  }
  for (point in stats::quantile(x, c(0.025, 0.25, 0.5, 0.75, 0.975), type = 1)) {
    if (point < max(x)) expect_mean_is(x <= point, exact$cdf(point), length(fit), label("The CDF"))
  }
}

# A distribution from weights on a grid. A continuous one spreads each weight over its cell.
grid_marginal <- function(values, weights, discrete = FALSE) {
  weights <- weights / sum(weights)
  mean <- sum(weights * values)
  sorted <- order(values)
  below <- cumsum(weights[sorted]) - weights[sorted] / 2
  cdf <- if (discrete) {
    function(x) sum(weights[values <= x])
  } else {
    stats::approxfun(values[sorted], below, rule = 2, ties = base::mean)
  }
  list(mean = mean, sd = sqrt(sum(weights * (values - mean)^2)), cdf = cdf)
}

# The linear model's marginals, by quadrature over the log precision. Given the precision, the
# coefficients are normal. A flat prior has an infinite sd, or a zero shape and rate.
exact_linear <- function(design, y, mean, sd, shape, rate, span = c(-12, 8)) {
  design <- as.matrix(design)
  mean <- rep_len(mean, ncol(design))
  prior_precision <- rep_len(1 / sd^2, ncol(design))
  precisions <- exp(seq(span[1], span[2], length.out = 3000))
  given <- lapply(precisions, function(precision) {
    root <- chol(precision * crossprod(design) + diag(prior_precision, ncol(design)))
    covariance <- chol2inv(root)
    centre <- drop(covariance %*% (precision * crossprod(design, y) + prior_precision * mean))
    misfit <- precision * sum((y - design %*% centre)^2) + sum(prior_precision * (centre - mean)^2)
    log_weight <- (shape + length(y) / 2) * log(precision) - rate * precision - misfit / 2
    log_weight <- log_weight - sum(log(diag(root)))
    list(centre = centre, sd = sqrt(diag(covariance)), log_weight = log_weight)
  })
  log_weights <- vapply(given, `[[`, 0, "log_weight")
  weights <- exp(log_weights - max(log_weights))
  weights <- weights / sum(weights)
  coefficient <- function(j) {
    centres <- vapply(given, function(part) part$centre[j], 0)
    sds <- vapply(given, function(part) part$sd[j], 0)
    mean <- sum(weights * centres)
    list(
      mean = mean, sd = sqrt(sum(weights * (sds^2 + (centres - mean)^2))),
      cdf = function(x) sum(weights * stats::pnorm(x, centres, sds))
    )
  }
  # The variance's tail is too heavy for its own spread to be estimated.
  variance <- grid_marginal(1 / precisions, weights)
  c(lapply(seq_len(ncol(design)), coefficient), list(variance[c("mean", "cdf")]))
}

expect_marginals <- function(fit, exact) {
  for (j in seq_along(exact)) expect_marginal(fit, colnames(fit[[1]])[j], exact[[j]])
}

# Under flat priors the posterior is lm()'s sampling distribution.
expect_matches_lm <- function(fit, classical) {
  testthat::expect_identical(coda::varnames(fit), c(names(coef(classical)), "sigma2"))
  df <- classical$df.residual
  errors <- sqrt(diag(vcov(classical)))
  for (name in names(errors)) {
    centre <- coef(classical)[[name]]
    cdf <- function(x) pt((x - centre) / errors[[name]], df)
    expect_marginal(fit, name, list(mean = centre, cdf = cdf))
  }
  cdf <- function(x) pchisq(deviance(classical) / x, df, lower.tail = FALSE)
  expect_marginal(fit, "sigma2", list(cdf = cdf))
}

# The posterior of an intercept and a slope, on a grid.
exact_on_grid <- function(log_density, a, b) {
  grid <- expand.grid(a = seq(a[1], a[2], length.out = 500), b = seq(b[1], b[2], length.out = 500))
  log_weights <- log_density(grid$a, grid$b)
  weights <- matrix(exp(log_weights - max(log_weights)), 500)
  list(
    grid_marginal(unique(grid$a), rowSums(weights)), grid_marginal(unique(grid$b), colSums(weights))
  )
}

# `exact` lists every segmentation of a changepoint model, with its weight.
expect_enumerated <- function(fit, exact, time) {
  changes <- seq_len(ncol(exact$starts))
  change <- function(k) grid_marginal(time[exact$starts[, k]], exact$weights, discrete = TRUE)
  expect_marginals(fit, c(exact$lambdas, lapply(changes, change)))
  chance <- function(period) sum(exact$weights[rowSums(exact$starts == period) > 0])
  chances <- vapply(seq_along(time), chance, 0)
  testthat::expect_equal(change_probabilities(fit)$probability, chances)
}

# Geweke's (2004) test. Parameters from the prior, data from them, and then a few sweeps given the
# data must leave the joint distribution as it was. Independent replicates make the errors exact.
expect_joint_invariance <- function(draw_prior, draw_data, sweep, features, replicates = 600) {
  changes <- withr::with_seed(1, replicate(replicates, {
    before <- draw_prior()
    data <- draw_data(before)
    after <- as.matrix(sweep(data, inits = before, draws = 3, warmup = 0, chains = 1))[3, ]
    features(after, data) - features(before, data)
  }))
  z <- rowMeans(changes) / apply(changes, 1, stats::sd) * sqrt(replicates)
  testthat::expect(
    isTRUE(all(abs(z) < monte_carlo_limit)),
    paste("The features moved by these standard errors:", toString(round(z, 1)))
  )
}

expect_refusal <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "gibbsr_error")
}

printed <- function(x, ...) paste(utils::capture.output(print(x, ...)), collapse = " ")

# A fit with the given chains of draws, for testing what is done with fits.
fit_with_draws <- function(...) {
  chains <- list(...)
  fit <- gibbs_mvnorm(0, 1, draws = nrow(chains[[1]]), chains = length(chains), seed = 1)
  `attributes<-`(lapply(chains, coda::mcmc), attributes(fit))
}
