# Judges a fit of a hard model against its truth.

# P(x <= q) may be off by `multiple` Monte Carlo errors, plus the `slack` and the truth's own error.
# The Monte Carlo error is never taken to be more than that of `least_ess` independent draws, so a
# fit cannot pass by being vague. A normal error passes 4.5 sds once in 150,000, and 2,000 models
# make about 40,000 comparisons. The slack covers the skew of the counts in the tails.
#
# Of sets of 8,000 exact draws of one unknown, this failed none of 10,000 that were independent, and
# at worst 2 of 2,000 with an effective size of 400. It nearly always fails independent draws that
# are off by a tenth of an sd, or that lack a tail with 1% of the mass.
hard_standard <- list(multiple = 4.5, slack = 0.003, least_ess = 400)

# The effective size of `x`, which has its chains one after another, by the means of 80 batches.
batch_ess <- function(x) {
  means <- .colMeans(x, length(x) %/% 80, 80)
  if (stats::var(means) > 0) 80 * stats::var(x) / stats::var(means) else length(x)
}

# The worst of the comparisons, as a share of what is allowed (`miss`) and in words. The draws are
# right if the share is at most 1. `draws` has a named column for each unknown.
judge_hard_draws <- function(draws, truth) {
  worst <- list(miss = -Inf)
  for (name in names(truth$marginals)) {
    x <- draws[, name]
    if (anyNA(x)) {
      return(list(miss = Inf, detail = paste(name, "has draws that are NaN")))
    }
    exact <- truth$marginals[[name]]
    below <- outer(x, exact$q, `<=`) + 0
    # A seldom visited tail says little of its own autocorrelation, so the bulk's counts too.
    ess <- pmin(apply(below, 2, batch_ess), batch_ess(rowSums(below)), length(x))
    error <- sqrt(pmax(exact$p * (1 - exact$p), 0) / pmax(ess, hard_standard$least_ess))
    allowed <- hard_standard$multiple * error + hard_standard$slack + truth$error
    miss <- abs(colMeans(below) - exact$p) / allowed
    k <- which.max(miss)
    if (miss[k] > worst$miss) {
      worst <- list(miss = miss[k], detail = sprintf(
        "P(%s <= %.6g) is %.4f, and %.4f in the draws (ESS %.0f)",
        name, exact$q[k], exact$p[k], mean(below[, k]), ess[k]
      ))
    }
  }
  worst
}

# A fit at the default settings: its `draws`, and whether it `warned` that they may be wrong.
fit_hard_model <- function(model, seed = model$number) {
  warned <- FALSE
  fit <- withCallingHandlers(
    gibbs(model$text, model$data, model$monitor, seed = seed, cores = 1, progress = FALSE),
    warning = function(condition) {
      warned <<- warned || inherits(condition, "gibbsr_not_converged")
      invokeRestart("muffleWarning")
    }
  )
  list(draws = as.matrix(fit), warned = warned)
}

hard_failure <- function(message) {
  list(outcome = "error", warned = FALSE, miss = NA, detail = message)
}

# The `outcome` is "right", "warned" (wrong, with a warning), "silent" (wrong, without one) or
# "error". `fit` is evaluated here, so that its errors are caught.
hard_verdict <- function(fit, truth) {
  fit <- tryCatch(fit, error = identity)
  if (inherits(fit, "error")) {
    return(hard_failure(trimws(gsub("\\s+", " ", conditionMessage(fit)))))
  }
  worst <- judge_hard_draws(fit$draws, truth)
  outcome <- if (worst$miss <= 1) "right" else if (fit$warned) "warned" else "silent"
  c(list(outcome = outcome, warned = fit$warned), worst)
}
