# Posteriors with several modes, or with one that ordinary starts do not lead to.

modal <- function(text, ..., inits = NULL, temper = NULL, monitor = NULL, seed = 1, draws = 2000) {
  gibbs(
    paste("model {", text, "}"), list(...), monitor, inits,
    draws = draws, seed = seed, temper = temper
  )
}

# Holds one column against a log density on a grid, at the points where its distribution function
# is nearest to these levels.
expect_on_grid <- function(fit_with, column, grid, log_density, levels = c(0.05, 0.3, 0.7, 0.95)) {
  weights <- exp(log_density - max(log_density))
  cdf <- (cumsum(weights) - weights / 2) / sum(weights)
  places <- findInterval(levels, cdf) + 1
  differences <- function(draws, seed) {
    fit <- expect_no_warning(fit_with(draws = draws, seed = seed))
    departure(as.matrix(fit)[, column], grid[places], cdf[places])
  }
  expect_no_difference(differences, column)
}

hump <- "for (i in 1:3) { y[i] ~ dpois(200 * x * exp(-x / 5)) }   x ~ dgamma(2, 0.2)"
hump_counts <- c(170, 160, 175)

hump_density <- function(x) {
  rate <- 200 * x * exp(-x / 5)
  sum(hump_counts) * log(rate) - 3 * rate + dgamma(x, 2, 0.2, log = TRUE)
}

test_that("two modes are sampled in proportion, with and without a ladder", {
  x <- seq(0.001, 40, by = 0.001)
  exact <- hump_density(x)
  for (temper in list(NULL, FALSE, TRUE)) {
    expect_on_grid(function(...) modal(hump, y = hump_counts, temper = temper, ...), "x", x, exact)
  }
  fit <- modal(hump, y = hump_counts, temper = TRUE)
  expect_match(printed(fit), "jump between 2 modes")
  expect_match(printed(fit), "round trips")
  expect_true(all(attr(explain(fit), "blocks")$rungs >= 4))
  expect_no_match(printed(modal(hump, y = hump_counts, temper = FALSE)), "Tempering")
  expect_mentions(modal(hump, y = hump_counts, temper = "yes"), "temper")
})

test_that("parts with modes of their own reach every combination, even with equal data", {
  text <- "for (j in 1:8) {
    for (i in 1:3) { y[i, j] ~ dpois(a * x[j] * exp(-x[j] / 5)) }   x[j] ~ dgamma(2, 0.2)
  }
  a ~ dlogis(200, 100)"
  x <- seq(0.001, 40, by = 0.001)
  counts <- matrix(hump_counts, 3, 8)
  expect_on_grid(function(...) modal(text, y = counts, ...), "x[8]", x, hump_density(x))
})

test_that("a hill of no weight by the ordinary start is left, whatever the starting values", {
  y <- c(3740, 3670, 3640, 3730, 3680, 3690, 3740, 0, 0) / 100
  m <- seq(35, 39, by = 0.001)
  exact <- vapply(m, function(m) sum(dt(2 * (y - m), 4, log = TRUE)), 0) - 0.5e-4 * m^2
  text <- "for (i in 1:9) { y[i] ~ dt(m, 4, 4) }   m ~ dnorm(0, 1e-4)"
  expect_on_grid(function(...) modal(text, y = y, ...), "m", m, exact)
  expect_on_grid(function(...) modal(text, y = y, inits = list(m = 0), ...), "m", m, exact)
})

test_that("modes are weighed by mass, and not by height", {
  # The narrow mode is a hundred times higher, and has a tenth of the mass.
  text <- "x ~ dunif(-100, 100)
    one ~ dbern(0.001 * (0.1 * dnorm(x, 1, 1e6) + 0.9 * dnorm(x, -40, 1)))"
  expect_no_difference(function(draws, seed) {
    x <- as.matrix(modal(text, one = 1, draws = draws, seed = seed))[, "x"]
    departure(x, c(-40, -20, 1), c(0.45, 0.9, 0.95))
  }, "x")
})

test_that("a shelf with no top of its own gets its weight", {
  text <- "x ~ dnorm(0, 1e-8)   one ~ dbern(1e-7 + exp(-(x - 1)^2 * 1e6) / 2)"
  peak <- sqrt(pi / 1e6) / 2 * dnorm(1, 0, 1e4)
  shelf <- 1e-7 / (1e-7 + peak)
  expect_no_difference(function(draws, seed) {
    x <- as.matrix(modal(text, one = 1, draws = draws, seed = seed))[, "x"]
    departure(x, c(-1e4, 0.9, 1.1), c(shelf * pnorm(-1), shelf / 2, 1 - shelf / 2))
  }, "x")
})

test_that("a start for one node finds a mode that nothing else leads to", {
  text <- "k ~ dunif(0, 1e6)   a ~ dlogis(0, 0.01)
    for (i in 1:3) { y[i] ~ dnorm(a * exp(-(k - 765430 - i)^2 / 2), 1) }"
  fit <- modal(text, y = c(18, 30, 18), inits = list(k = 765432.5))
  expect_lt(max(abs(as.matrix(fit)[, "k"] - 765432)), 5)
})

test_that("a thin curved ridge gets a ladder unasked", {
  text <- "a ~ dnorm(1, 1)   b ~ dnorm(0, 1)   one ~ dnorm(a * a + b * b, 1e4)"
  angle <- seq(pi, 0, length.out = 2000)
  expect_on_grid(function(...) modal(text, one = 1, ...), "a", cos(angle), cos(angle), c(0.2, 0.5))
  expect_match(printed(modal(text, one = 1)), "Tempering")
})

test_that("an arm with no top of its own is followed", {
  # Two variances trade off, and either may be next to nothing.
  y <- c(-2.9, 1.6, 0.1, -1.2, 4, 3.4, 4.6, 0.8)
  text <- "a ~ dnorm(0, 0.01)   b ~ dnorm(0.6, 4)
    for (i in 1:8) { y[i] ~ dnorm(0, 1 / (exp(2 * a) + exp(2 * b) / 4)) }"
  a <- seq(-50, 5, by = 0.02)
  b <- seq(-3, 4, by = 0.02)
  variance <- outer(exp(2 * a), exp(2 * b) / 4, `+`)
  joint <- exp(-4 * log(variance) - sum(y^2) / variance / 2) %*% dnorm(b, 0.6, 0.5)
  exact <- log(c(joint)) + dnorm(a, 0, 10, log = TRUE)
  expect_on_grid(function(...) modal(text, y = y, ...), "a", a, exact, c(0.01, 0.05, 0.5))
})

test_that("a model that is almost symmetric has both of its modes", {
  y <- c(0.1141, 0.1138, 0.1152, 0.1133, 0.1098, 0.1086, 0.1091)
  text <- "for (i in 1:7) { z[i] ~ dcat(c(0.45, 0.55))   y[i] ~ dnorm(mu[z[i]], 1e6) }
    for (k in 1:2) { mu[k] ~ dnorm(0, 1e-4) }"
  mu <- seq(0.105, 0.118, by = 2e-5)
  given <- function(y) log(outer(0.45 * dnorm(y, mu, 1e-3), 0.55 * dnorm(y, mu, 1e-3), `+`))
  exact <- log(rowSums(exp(Reduce(`+`, lapply(y, given)))))
  # A component that takes no data has a shelf too, but with a millionth of the mass.
  expect_on_grid(function(...) modal(text, y = y, ...), "mu[1]", mu, exact)
})

test_that("no chain starts in the neck of a funnel that no rule removes", {
  effects <- c("u[i, 1:2] ~ dmt(c(m, m), I / s^2, 5)", "u[i, 1] ~ dunif(m - s, m + s)")
  for (effect in effects) {
    text <- paste(
      "for (i in 1:10) { y[i] ~ dpois(exp(u[i, 1] * I[1, 1]))", effect, "}",
      "m ~ dnorm(0, 0.01)   s ~ dunif(0, 3)"
    )
    y <- c(3, 15, 2, 8, 4, 1, 26, 4, 9, 2)
    fit <- without_doubts(modal(text, y = y, I = diag(2), draws = 300))
    for (chain in fit) expect_gt(min(chain[, "s"]), 0.05)
  }
})

test_that("chains that jump and temper resume to the bit, on any number of cores", {
  for (temper in list(NULL, TRUE)) {
    run <- function(draws) modal(hump, y = hump_counts, temper = temper, draws = draws)
    whole <- as.matrix(run(300))
    expect_identical(as.matrix(resume(run(100), 200)), whole)
    expect_identical(withr::with_options(list(mc.cores = 2), as.matrix(run(300))), whole)
  }
})

test_that("tempering says which nodes it cannot reach", {
  text <- "k ~ dpois(50)   s ~ dlogis(0, 1)   y ~ dnorm(sin(k) + s, 1)"
  expect_warning(modal(text, y = 0, temper = TRUE), "no effect")
})

test_that("an indicator moves together with a coefficient whose prior is vague", {
  x <- seq(-1.9, 1.9, by = 0.2)
  y <- c(0, 1, 0, 1, 0, 1, 2, 1, 1, 2, 1, 3, 2, 2, 4, 3, 5, 3, 6, 5)
  log_likelihood <- function(b) sum(dpois(y, exp(0.4 + b * x), log = TRUE))
  b <- seq(-1, 3, by = 0.001)
  ratios <- exp(vapply(b, log_likelihood, 0) - log_likelihood(0))
  odds <- 0.001 * sum(ratios * dnorm(b, 0, 1e5))
  # Few indicators are summed out late, and many early.
  for (copies in c(1, 3, 40)) {
    text <- "for (j in 1:copies) {
      keep[j] ~ dbern(0.5)   b[j] ~ dnorm(0, 1e-10)
      for (i in 1:20) { y[i, j] ~ dpois(exp(0.4 + keep[j] * b[j] * x[i])) }
    }"
    data <- list(x = x, y = matrix(y, 20, copies), copies = copies)
    expect_no_difference(function(draws, seed) {
      model <- list(text = paste("model {", text, "}"), data = data)
      all <- engine_draws(model, draws = draws, seed = seed)
      off <- 1 / (1 + odds)
      c(departure(all[, copies + 1], 0, off), departure(all[, 1], -1e5, off * pnorm(-1)))
    }, paste(copies, "copies"))
  }
})

galaxies <- "for (i in 1:82) { z[i] ~ dcat(w)   y[i] ~ dnorm(mu[z[i]], tau[z[i]]) }
  for (k in 1:3) { mu[k] ~ dnorm(0, 0.001)   tau[k] ~ dgamma(1, 1) }
  w ~ ddirch(c(1, 1, 1))"

test_that("the galaxies' main mode is found, and its mirror images are left alone", {
  skip_if_not_installed("MASS")
  fit <- without_doubts(modal(galaxies, y = MASS::galaxies / 1000, monitor = "mu", draws = 500))
  for (chain in fit) {
    expect_lt(max(abs(apply(apply(chain, 1, sort), 1, median) - c(9.7, 21.4, 32.9))), 0.4)
  }
  expect_match(printed(fit), "mirror-image")
})
