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

test_that("two modes are sampled in proportion, with and without a ladder", {
  x <- seq(0.001, 40, by = 0.001)
  rate <- 200 * x * exp(-x / 5)
  exact <- sum(hump_counts) * log(rate) - 3 * rate + dgamma(x, 2, 0.2, log = TRUE)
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
  # Forty copies are too many to sum out at once, and three are not.
  for (copies in c(1, 3, 40)) {
    text <- "for (j in 1:copies) {
      keep[j] ~ dbern(0.5)   b[j] ~ dnorm(0, 1e-10)
      for (i in 1:20) { y[i, j] ~ dpois(exp(0.4 + keep[j] * b[j] * x[i])) }
    }"
    data <- list(x = x, y = matrix(y, 20, copies), copies = copies)
    expect_no_difference(function(draws, seed) {
      all <- engine_draws(list(text = paste("model {", text, "}"), data = data), draws = draws, seed = seed)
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
  fit <- expect_no_warning(modal(galaxies, y = MASS::galaxies / 1000, monitor = "mu", draws = 500))
  for (chain in fit) expect_lt(max(abs(sort(apply(chain, 2, median)) - c(9.7, 21.4, 32.9))), 0.4)
  expect_match(printed(fit), "mirror-image")
})
