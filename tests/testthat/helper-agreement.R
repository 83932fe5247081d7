# Compares the engine's draws with another run's, or with an exact answer.

# A matrix of draws, one chain after another. Plans with rules switched off are often slow, and the
# comparisons here allow for that themselves, so no doubt is raised.
engine_draws <- function(model, ..., draws = 1500, seed = 1, data = model$data) {
  as.matrix(without_doubts(gibbs(
    model$text, data, ...,
    draws = draws, warmup = 400, chains = 2, seed = seed, progress = FALSE
  )))
}

without_doubts <- function(code) suppressWarnings(code, classes = "gibbsr_not_converged")

switchable_rules <- names(which(gibbsr:::planner_rules()))

rules_used <- function(model, ...) unique(explain(model$text, model$data, ...)$rule)

# The share of each column that is TRUE, and its variance: from 20 batch means, but never less than
# independent draws would have at the probability `pooled`, which matters for rare events.
batched_share <- function(events, pooled) {
  batches <- matrix(colMeans(matrix(events, ncol = 20 * ncol(events))), 20)
  share <- colMeans(batches)
  variance <- colSums((batches - rep(share, each = 20))^2) / (19 * 20)
  list(share = share, variance = pmax(variance, (pooled * (1 - pooled) + 0.002) / nrow(events)))
}

# Differences in standard errors between two runs, in the chance that each column is below three of
# its quantiles, and that it is on the same side of its median as the next column.
disagreement <- function(first, second) {
  columns <- colnames(first)
  first <- signif(first, 10)
  second <- signif(second[, columns, drop = FALSE], 10)
  points <- apply(rbind(first, second), 2, stats::quantile, c(0.1, 0.5, 0.9), type = 1)
  events <- function(draws) {
    below <- lapply(1:3, function(i) draws <= rep(points[i, ], each = nrow(draws)))
    cbind(do.call(cbind, below), below[[2]] == below[[2]][, c(seq_along(columns)[-1], 1)])
  }
  runs <- lapply(list(first, second), events)
  runs <- lapply(runs, batched_share, (colMeans(runs[[1]]) + colMeans(runs[[2]])) / 2)
  z <- (runs[[1]]$share - runs[[2]]$share) / sqrt(runs[[1]]$variance + runs[[2]]$variance)
  stats::setNames(z, outer(columns, c("low", "median", "high", "with the next"), paste))
}

# The same against an exact distribution function, which is `cdf` at the points `at`.
departure <- function(values, at, cdf) {
  run <- batched_share(outer(values, at, `<=`), cdf)
  stats::setNames((run$share - cdf) / sqrt(run$variance), paste("at", signif(at, 3)))
}

# `differences(draws, seed)` gives standard errors. Among thousands of them some are large by
# chance, so a run with one above 4 is repeated at ten times the length, where a true bias is three
# times as many standard errors. That run must stay within 4.5.
worst_difference <- function(differences, draws = 1500) {
  z <- differences(draws, 1)
  if (anyNA(z) || max(abs(z)) > 4) z <- differences(10 * draws, 2)
  z[order(-abs(z), na.last = FALSE)[1]]
}

expect_no_difference <- function(differences, label, ...) {
  z <- worst_difference(differences, ...)
  message <- paste0(label, ": ", names(z), " is off by ", round(z, 1), " standard errors.")
  testthat::expect(isTRUE(abs(z) <= 4.5), message)
}

# The default plan against the plan without some rules.
without_rules <- function(model, disable) {
  function(draws, seed) {
    run <- function(...) engine_draws(model, model$monitor, draws = draws, ...)
    disagreement(
      run(seed = seed, disable = model$disable), run(seed = seed + 100, disable = disable)
    )
  }
}

# The default plan against quadrature, for one parameter of a random model.
against_exact <- function(model, free) {
  exact <- exact_posterior(model, free)
  places <- findInterval(c(0.05, 0.3, 0.7, 0.95), exact$cdf) + 1
  function(draws, seed) {
    values <- engine_draws(model, free, draws = draws, seed = seed, data = exact$data)
    departure(values[, 1], exact$at[places], exact$cdf[places])
  }
}
