two_modes <- function(p) log(0.3 * dnorm(p, 0, 0.1) + 0.7 * dnorm(p, 200, 3))

# Each column of `statistics(draws)` has its exact mean, within a Monte Carlo error below `largest`.
expect_means <- function(fit, statistics, exact, largest = 0.03) {
  found <- draws_summary(lapply(fit, function(chain) statistics(plain_draws(chain))), numeric())
  expect_lt(max(abs(found[, "mean"] - exact) / found[, "mcse"]), monte_carlo_limit)
  expect_lt(max(found[, "mcse"]), largest)
}

tempered_samplers <- list(
  mixed = sample_metropolis,
  componentwise = function(...) sample_metropolis(..., method = "componentwise"),
  own = function(...) sample_metropolis(..., proposal = function(p) p + rnorm(length(p))),
  stepping_out = sample_slice,
  doubling = function(...) sample_slice(..., method = "doubling")
)

for (name in names(tempered_samplers)) {
  test_that(paste(name, "weighs far modes of unequal width, and resumes bit for bit"), {
    run <- function(draws, ...) {
      tempered_samplers[[name]](
        two_modes, c(x = 0),
        draws = draws, warmup = 300, chains = 2, seed = 1, temper = TRUE, ...
      )
    }
    fit <- expect_no_warning(run(800))
    statistics <- function(x) cbind(x > 100, abs(x) < 0.1, x > 203) + 0
    expect_means(fit, statistics, c(0.7, 0.3 * (2 * pnorm(1) - 1), 0.7 * pnorm(-1)))
    expect_identical(as.matrix(resume(run(300), 500)), as.matrix(fit))
  })
}

test_that("bounds are respected, and their Jacobians are right in every mode", {
  log_density <- function(p) {
    if (min(p[1], p[2], 1 - p[2], -p[3]) <= 0) stop("out of bounds")
    first <- dgamma(p[1], 3, 30) * dbeta(p[2], 2, 40) * dexp(-p[3])
    second <- dgamma(p[1], 50, 0.5) * dbeta(p[2], 30, 1) * dexp(-p[3], 0.1)
    log(0.6 * first + 0.4 * second)
  }
  for (sampler in list(sample_metropolis, sample_slice)) {
    fit <- sampler(
      log_density, c(0.1, 0.3, -1),
      lower = c(0, 0, -Inf), upper = c(Inf, 1, 0),
      draws = 600, warmup = 300, chains = 2, seed = 1, temper = TRUE
    )
    statistics <- function(x) cbind(x[, 1] > 10, x[, 1] < 0.1, x[, 2] > 0.98, x[, 3] < -2) + 0
    beyond <- 0.6 * exp(-2) + 0.4 * exp(-0.2)
    expect_means(fit, statistics, c(0.4, 0.6 * pgamma(0.1, 3, 30), 0.4 * (1 - 0.98^30), beyond))
  }
})

test_that("a chain leaves a hill of no weight", {
  y <- c(37 + seq(-0.6, 0.6, length.out = 16), 0, 0, 0, 0)
  log_density <- function(p) sum(dt(2 * (y - p), 4, log = TRUE))
  fit <- sample_slice(log_density, 0, draws = 500, warmup = 200, seed = 1, temper = TRUE)
  grid <- seq(30, 44, by = 0.005)
  expect_means(fit, identity, weighted.mean(grid, exp(vapply(grid, log_density, 0))))
})

test_that("a formula may overflow far from the mass, but not where the chain goes", {
  log_density <- function(p) {
    chance <- exp(p) / (1 + exp(p))
    3 * log(chance) + 5 * log(1 - chance)
  }
  expect_true(is.nan(log_density(1000)))
  run <- function(f) sample_metropolis(f, 0, draws = 1000, chains = 2, seed = 1, temper = TRUE)
  expect_means(run(log_density), plogis, 3 / 8)
  broken <- function(p) if (p > 1) NaN else -p^2
  expect_error(run(broken), "returned NaN", class = "gibbsr_error")
  expect_error(run(function(p) if (p > 500) "far" else -p^2), "far", class = "gibbsr_error")
})

test_that("a ladder that makes no round trip is a warning, which print() repeats", {
  run <- function() {
    sample_slice(function(p) -p^2, 0, draws = 3, warmup = 50, chains = 1, seed = 1, temper = TRUE)
  }
  expect_warning(fit <- run(), "no round trip", class = "gibbsr_not_converged")
  expect_output(print(fit), "no round trip")
  expect_warning(resume(fit, 1), "no round trip", class = "gibbsr_not_converged")
  longer <- expect_no_warning(resume(fit, 300))
  expect_output(print(longer), "Tempering: [0-9]+ rungs, [0-9]+ round trips, 1 mode")
})

test_that("checkpoints and other processes give the same draws", {
  run <- function(...) {
    sample_slice(
      two_modes, c(x = 0),
      draws = 100, warmup = 100, chains = 2, seed = 1, temper = TRUE, ...
    )
  }
  whole <- as.matrix(run())
  file <- tempfile(fileext = ".rds")
  on.exit(unlink(file))
  expect_identical(as.matrix(run(checkpoint = file)), whole)
  expect_identical(as.matrix(run(checkpoint = file)), whole)
  skip_on_cran()
  expect_identical(as.matrix(run(cores = 2)), whole)
})

test_that("`temper` is a flag, and is off unless asked for", {
  expect_error(sample_slice(two_modes, 0, temper = NA), "`temper`", class = "gibbsr_error")
  expect_error(sample_metropolis(two_modes, 0, temper = 2), "`temper`", class = "gibbsr_error")
  fit <- sample_metropolis(two_modes, 0, draws = 100, chains = 1, seed = 1)
  expect_lt(max(as.matrix(fit)), 100)
})

test_that("a flat density is still an error", {
  expect_error(
    sample_metropolis(function(p) 0, 0, chains = 1, seed = 1, temper = TRUE),
    "flat or improper",
    class = "gibbsr_error"
  )
})
