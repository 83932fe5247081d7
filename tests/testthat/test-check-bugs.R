poisson_model <- "model { for (i in 1:3) { y[i] ~ dpois(rate * x[i]) }   rate ~ dlnorm(0, 2) }"
poisson_data <- list(y = c(2, NA, 1), x = c(1, 2, 3))

test_that("both checks take a BUGS model, by position or by name", {
  joint <- expect_joint(poisson_model, poisson_data, chains = 100, seed = 1)
  expect_true("rate and mean(y)" %in% joint$table$quantity)
  expect_identical(
    check_joint(model = poisson_model, data = poisson_data, chains = 100, seed = 1), joint
  )
  calibration <- expect_calibration(poisson_model, poisson_data, replicates = 50, seed = 1)
  expect_identical(colnames(calibration$ranks), "rate")
})

test_that("the model may be code or a function, and `statistics` sees only what was observed", {
  statistics <- function(state, data) {
    stopifnot(identical(is.na(c(data$y)), c(FALSE, TRUE)))
    c(residual = data$y[1] - state[["m"]])
  }
  model <- function() {
    for (i in 1:2) y[i] ~ dnorm(m, 1)
    m ~ dnorm(0, 1)
  }
  data <- list(y = c(0, NA))
  check <- expect_calibration(model, data, statistics = statistics, replicates = 30, seed = 1)
  expect_identical(colnames(check$ranks), c("m", "residual"))
  braced <- check_calibration(
    {
      for (i in 1:2) y[i] ~ dnorm(m, 1)
      m ~ dnorm(0, 1)
    },
    data,
    statistics = statistics, replicates = 30, seed = 1
  )
  expect_identical(braced$ranks, check$ranks)
})

test_that("a warmed-up hierarchical fit is calibrated", {
  expect_calibration(
    "model {
      for (i in 1:12) { u[i] ~ dnorm(0, 1 / s^2)   y[i] ~ dbin(ilogit(a + u[i]), 8) }
      a ~ dnorm(0, 1)   s ~ dunif(0, 2)
    }",
    list(y = rep(1, 12)),
    monitor = c("a", "s", "u[1]"), warmup = 300, draws = 200, seed = 1
  )
})

test_that("both checks fail an engine that fits another model than it simulates", {
  experiment <- with_seed(1, bugs_experiment(
    model_text(poisson_model, NULL), bugs_data(poisson_data, model_text(poisson_model, NULL)),
    list(warmup = 0, draws = 100), list()
  ))
  experiment$data$x <- experiment$data$x * 1.5
  draws <- with_seed(1, simulate_both_ways(bugs_joint_experiment(experiment), NULL, 200, 5))
  expect_output(print(compare_simulations(draws, 200, 0.01)), "rate: location too low")
  results <- lapply(1:100, function(i) run_replicate(c(number = i, seed = i), experiment, NULL))
  gather <- function(field) bind_quantities(lapply(results, `[[`, field))
  expect_output(print(judge_ranks(gather("rank"), gather("ess"), 0.01)), "rate: .* too low")
})

test_that("a model that cannot be checked says why", {
  expect_mentions(check_joint(poisson_model, poisson_data["x"]), "both observations and parameters")
  improper <- "model { m ~ dflat()   y ~ dnorm(m, 1) }"
  expect_mentions(check_joint(improper, list(y = 1)), "`m`", "prior")
  expect_mentions(check_joint(poisson_model, poisson_data, draws = 5), "`draws`")
  expect_mentions(check_calibration(poisson_model, poisson_data, disable = "gibbs"), "gibbs")
})
