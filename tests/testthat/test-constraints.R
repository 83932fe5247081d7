# nimble's `dconstraint`, against exact moments and with no starting values.

constrained <- function(text, condition, holds = 1) {
  model <- paste0(text, "\n ok ~ dconstraint(", condition, ")")
  as.matrix(gibbs(model, list(ok = holds), draws = 2500, warmup = 500, seed = 1))
}

above <- function(edge) dnorm(edge) / pnorm(-edge)
normals <- "a ~ dnorm(0, 1)\n b ~ dnorm(0, 1)"

test_that("simple bounds hold, and inform the parents of what they bound", {
  run <- function(text, ...) {
    text <- paste("m ~ dnorm(0, 1)\n y ~ dpois(w)\n w ~ dnorm(m, 1)", text)
    as.matrix(gibbs(text, list(y = 3, ...), "w", draws = 50, seed = 1))
  }
  expect_true(all(run("\n ok ~ dconstraint(w > 2)", ok = 1) > 2))
  text <- "for (i in 1:4) { w[i] ~ dnorm(m, 1)\n ok[i] ~ dconstraint(w[i] > 0) }\n m ~ dnorm(0, 1)"
  m <- seq(-6, 8, by = 0.01)
  draws <- as.matrix(gibbs(text, list(ok = rep(1, 4)), "m", draws = 2500, seed = 1))
  expect_mean_is(draws, weighted.mean(m, dnorm(m) * pnorm(m)^4))
})

test_that("conditions may join comparisons of sums, far from where chains would start", {
  draws <- constrained(normals, "a + b > 12 & a - b >= 3")
  expect_mean_is(draws[, "a"], (above(12 / sqrt(2)) + above(3 / sqrt(2))) / sqrt(2))
  expect_mean_is(constrained(normals, "a < 7 | b > -1", holds = 0)[, "a"], above(7))
  expect_mean_is(constrained(normals, "!(a < 1 || b < 2)")[, "b"], above(2))
  expect_mean_is(constrained(normals, "a > 0 | b > 0")[, "a"], dnorm(0) / 2 / 0.75)
  draws <- constrained(normals, "(a > 30 & b > 30 & a < 30.1) | a > 1e5")
  expect_mean_is(draws[, "b"], above(30))
  expect_mean_is(rowSums(constrained(normals, "a^2 + b^2 < 1")^2), 2 - 1 / expm1(0.5))
})

test_that("a chain of comparisons gives order statistics", {
  draws <- constrained("for (i in 1:6) { x[i] ~ dunif(0, 1) }", "prod(x[1:5] < x[2:6])")
  for (k in 1:6) expect_mean_is(draws[, k], k / 7)
})

test_that("a strict comparison leaves out ties that have mass", {
  expect_mean_is(constrained(normals, "max(a, 0) > 0")[, "a"], above(0))
  expect_mean_is(constrained("n ~ dpois(2)", "n > 0"), 2 / (1 - exp(-2)))
  expect_mean_is(constrained("n ~ dpois(2)", "n"), 2 / (1 - exp(-2)))
  expect_mean_is(constrained("n ~ dpois(2)", "n >= 2", holds = 0), 2 / 3)
  expect_mean_is(constrained("n ~ dpois(2)", "n / 10 < 0.2"), 2 / 3)
  expect_mean_is(constrained("n ~ dbin(0.5, 4)\n k ~ dbin(0.5, 4)", "n + k == 3")[, "n"], 1.5)
})

test_that("an unobserved constraint is its condition, and an impossible one is an error", {
  draws <- as.matrix(gibbs("a ~ dnorm(0, 1)\n ok ~ dconstraint(a > 1)", monitor = c("a", "ok")))
  expect_identical(draws[, "ok"] == 1, draws[, "a"] > 1)
  expect_mentions(constrained(normals, "a > 1 & a < 0"), "`ok`", "dconstraint")
  expect_mentions(constrained(normals, "1 > 2"), "`ok`", "data alone")
  expect_mentions(constrained(normals, "a > 0", holds = 2), "`ok` is 2")
})
