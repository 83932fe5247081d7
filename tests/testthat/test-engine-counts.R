# Counts chained over time, which move in a block if they are large, against the forward algorithm.

population <- function(first, y, sd) {
  list(data = list(first = first, y = y, sd = sd), text = "model {
    N[1] ~ dpois(first)   for (t in 2:length(y)) { N[t] ~ dpois(growth * N[t - 1]) }
    for (t in 1:length(y)) { y[t] ~ dnorm(N[t], 1 / sd^2) }   growth ~ dunif(0.5, 2)
  }")
}

# The joint posterior of the last count, by rows from zero, and of growth, by columns.
exact_population <- function(data, growths, most) {
  counts <- 0:most
  forward <- function(growth) {
    step <- outer(counts, growth * counts, dpois)
    seen <- function(t) dnorm(data$y[t], counts, data$sd)
    advance <- function(weights, t) seen(t) * drop(step %*% weights)
    Reduce(advance, seq_along(data$y)[-1], dpois(counts, data$first) * seen(1))
  }
  proportions(vapply(growths, forward, double(length(counts))))
}

populations <- list(
  "loosely known" = population(40, c(38, 47, 45, 56, 61), 12),
  # Here the formula at fractions is far from the counts' law, so the correction has work to do.
  "known to within one" = population(20, c(21.3, 18.4, 22.5, 25.6, 24.2), 0.6),
  "growing from a handful" = population(2, c(1, 4, 6, 11, 18, 27), 2)
)

for (name in names(populations)) {
  test_that(paste("counts that are", name, "have the exact posterior"), {
    model <- populations[[name]]
    expect_true("relax" %in% rules_used(model))
    edges <- seq(0.5, 2, 0.01)[-1]
    exact <- exact_population(model$data, edges - 0.005, 150)
    margins <- list(cumsum(colSums(exact)), cumsum(rowSums(exact)))
    places <- lapply(margins, function(cdf) findInterval(c(0.05, 0.3, 0.7, 0.9), cdf) + 1)
    last <- paste0("N[", length(model$data$y), "]")
    expect_no_difference(label = name, draws = 20000, function(draws, seed) {
      values <- engine_draws(model, c("growth", last), draws = draws, seed = seed)
      c(
        departure(values[, "growth"], edges[places[[1]]], margins[[1]][places[[1]]]),
        departure(values[, last], places[[2]] - 1, margins[[2]][places[[2]]])
      )
    })
  })
}

test_that("large counts that are loosely known mix, which they do not one at a time", {
  model <- population(5000, 5000 + 300 * sin(1:20), 1000)
  size <- function(...) min(effectiveSize(engine_draws(model, c("growth", "N"), ...)))
  expect_gt(size(), 600)
  expect_lt(size(disable = "relax"), 60)
})

test_that("counts keep to their bounds, and a wall is not reported as a divergence", {
  # A shorter chain's block would give up trajectories at such walls, and slice instead.
  text <- "model {
    N[1] ~ dpois(40) T(30, 50)   for (t in 2:30) { N[t] ~ dpois(N[t - 1]) T(30, 50) }
    y ~ dnorm(N[30], 0.01)
  }"
  fit <- expect_no_warning(gibbs(text, list(y = 45), "N", seed = 1, disable = "sum_out"))
  expect_identical(explain(fit)$rule, "relax")
  expect_null(describe_divergences(fit))
  expect_setequal(c(as.matrix(fit)), 30:50)
})

test_that("a count that picks a value or meets a threshold is only sliced", {
  rule_of <- function(mean) {
    text <- paste(
      "model { N[1] ~ dbin(0.5, 39)   N[2] ~ dbin(p, 20 + N[1])   p ~ dlnorm(-1, 25) T(, 1)",
      "for (i in 1:2) { y[i] ~ dt(", mean, ", 1, 4) } }"
    )
    plan <- explain(text, list(y = 1:2, x = sin(1:60)), disable = "sum_out")
    plan$rule[plan$nodes == "N"]
  }
  expect_identical(rule_of("x[1] * N[i]"), "relax")
  expect_identical(rule_of("x[N[i] + 1]"), "slice")
  expect_identical(rule_of("x[1] * step(N[i] - 20)"), "slice")
})
