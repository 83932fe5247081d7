# A seeded generator of hard BUGS models whose posteriors quadrature can find.

# Each kind is a function of no arguments that draws a model.
hard_kinds <- function() c(hard_curve_kinds, hard_conflict_kinds, hard_latent_kinds)

hard_kind <- function(number) names(hard_kinds())[(number - 1) %% length(hard_kinds()) + 1]

# The kinds take turns. A model has its `text` and `data`, and the `axes` and `log_likelihood` that
# say the same to quadrature().
hard_model <- function(number) {
  kind <- hard_kind(number)
  withr::local_seed(
    number, .rng_kind = "default", .rng_normal_kind = "default", .rng_sample_kind = "default"
  )
  c(list(number = number, kind = kind), hard_kinds()[[kind]]())
}

# `axes` and `closed` are named lists of priors: of the unknowns that are left to quadrature, and of
# those that `log_likelihood` integrates out. All of them are monitored.
hard_parts <- function(lines, data, axes, log_likelihood, closed = list()) {
  priors <- vapply(c(axes, closed), `[[`, "", "text")
  lines <- if (sometimes(0.5)) c(lines, priors) else c(priors, lines)
  list(
    text = paste0("model {\n", paste0("  ", lines, "\n", collapse = ""), "}\n"), data = data,
    monitor = names(priors), axes = axes, log_likelihood = log_likelihood
  )
}

for_each_datum <- function(...) c("for (i in 1:length(y)) {", paste0("  ", c(...)), "}")

# `x` in each of `rows` rows.
in_rows <- function(x, rows) tcrossprod(rep(1, rows), x)

# rowSums() is slow, for it adds in extended precision.
row_totals <- function(x) drop(x %*% rep(1, ncol(x)))

# Integrates the coefficient out of y ~ normal(coefficient * shape, sd), given its normal `prior`.
# `y`, `shape` and `sd` are matrices with a row for each point. `sd` may have one value a row.
without_coefficient <- function(name, prior, y, shape, sd, value = identity) {
  log_sds <- if (is.matrix(sd)) row_totals(log(sd)) else ncol(y) * log(sd)
  y <- y / sd
  shape <- shape / sd
  precision <- row_totals(shape * shape) + 1 / prior$sd^2
  mean <- (row_totals(shape * y) + prior$mean / prior$sd^2) / precision
  misfit <- row_totals((y - mean * shape)^2) + ((mean - prior$mean) / prior$sd)^2
  law <- law_given("norm", mean, 1 / sqrt(precision), value = value)
  stats::setNames(list(-log_sds - (log(precision) + misfit) / 2, law), c("log", name))
}

# A truth is certified if its error is under this.
hard_error_limit <- 1e-3

hard_truth <- function(model) {
  truth <- quadrature(model$axes, model$log_likelihood)
  c(truth, certified = truth$error < hard_error_limit)
}
