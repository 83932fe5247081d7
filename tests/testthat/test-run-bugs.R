# Long runs of BUGS models. test-resume.R and test-stored-formats.R cover them too.

bugs_kinds <- sampler_kinds[startsWith(names(sampler_kinds), "bugs")]

test_that("a run stopped at any point of warm-up goes on to the same draws", {
  for (sampler in bugs_kinds) {
    whole <- sampler(draws = 20, warmup = 400, chains = 1, seed = 1)
    run <- run_settings(20, 400, 1, 1, 1, 1, FALSE)
    states <- NULL
    for (sweeps in c(1, 2, rep(13, 30), 7)) {
      states <- fit_states(advance(fit_sampler(whole), run, states, sweeps, record = FALSE))
    }
    expect_same_draws(advance(fit_sampler(whole), run, states, 20), whole)
  }
})

test_that("fits resume in a new process, after the model's file has gone", {
  path <- withr::local_tempfile()
  file <- file_holding("model { data_mean ~ dnorm(0, 1)   y ~ dt(data_mean, 1, 3) }")
  samplers <- c(bugs_kinds, function(...) gibbs(file, list(y = 2), ...))
  run <- function(draws) lapply(samplers, function(f) f(draws = draws, warmup = 200, seed = 1))
  whole <- run(60)
  saveRDS(run(30), path)
  unlink(file)
  resumed <- in_new_process(function(path) lapply(readRDS(path), resume, 30), path)
  expect_identical(resumed, whole)
})

test_that("a fit made under another plan keeps its draws and goes on with the same posterior", {
  for (sampler in bugs_kinds) {
    fit <- sampler(draws = 10, warmup = 300, chains = 2, seed = 1, disable = "all")
    attr(fit, "gibbsr")$sampler$disable <- NULL
    expect_message(longer <- resume(fit, 2000), "warmed up again")
    expect_continues(longer, fit, sampler)
  }
})

test_that("a checkpoint keeps the seed of a data block, and knows its model and data", {
  path <- withr::local_tempfile()
  run <- function(prior = "dnorm(0, 1)", y = 1, ...) {
    model <- paste("data { w ~ dnorm(y, 1) } model { w ~ dnorm(mu, 1)   mu ~", prior, "}")
    gibbs(model, list(y = y), draws = 10, warmup = 10, checkpoint = path, ...)
  }
  expect_identical(run(), run())
  expect_refused(run(prior = "dnorm(0, 2)"), path, "another model")
  expect_refused(run(y = 2), path, "other data")
  expect_refused(run(monitor = "deviance"), path, "another model")
})

test_that("draws and running moments survive kill -9", {
  skip_on_os("windows")
  path <- withr::local_tempfile()
  run <- function(draws, ...) {
    model <- "model {
      for (i in 1:200) { y[i] ~ dpois(exp(z[i]))   z[i] ~ dnorm(mu, 1 / spread^2) }
      mu ~ dnorm(0, 1)   spread ~ dunif(0, 2)
    }"
    gibbs(model, list(y = rep(c(0, 1, 2, 7), 50)),
      running = "z", draws = draws, warmup = 300, chains = 2, thin = 5, cores = 2, seed = 1, ...
    )
  }
  for (attempt in 1:3) {
    size <- if (file.exists(path)) file.size(path) else 0
    process <- start_process(run, draws = 1e6, checkpoint = path)
    wait_until(function() isTRUE(file.size(path) != size) && saved_sweeps(path) > 1)
    process$kill()
  }
  draws <- max(saved_sweeps(path, max) - 300, 0) %/% 5 + 50
  continued <- run(draws, checkpoint = path)
  whole <- run(draws)
  expect_same_draws(continued, whole)
  expect_identical(running_moments(continued), running_moments(whole))
})

test_that("running moments are those of the draws, through resuming too", {
  model <- "model {
    for (i in 1:3) { z[i] ~ dnorm(1e8 + mu, 1) }
    mu ~ dnorm(0, 1)   y ~ dnorm(z[1], 1)
  }"
  run <- function(...) gibbs(model, list(y = 1e8), warmup = 50, thin = 2, seed = 1, ...)
  draws <- as.matrix(run(monitor = "z", draws = 300))
  expected <- data.frame(
    variable = colnames(draws), mean = colMeans(draws), sd = apply(draws, 2, sd), row.names = NULL
  )
  fit <- resume(run(monitor = "mu", running = "z", draws = 100), 200)
  expect_identical(varnames(fit), "mu")
  expect_equal(running_moments(fit)$mean - 1e8, expected$mean - 1e8, tolerance = 1e-4)
  expect_equal(running_moments(fit)[-2], expected[-2], tolerance = 1e-6)

  alone <- run(monitor = character(), running = "z", draws = 100)
  expect_identical(running_moments(resume(alone, 200)), running_moments(fit))
  expect_error(
    run(monitor = character(), running = "z", until = converged()), "no draws to judge",
    class = "gibbsr_error"
  )
})

test_that("a run grows until it converges, to the draws of a plain run", {
  run <- function(...) bugs_kinds$bugs_logistic(seed = 1, ...)
  expect_message(fit <- run(draws = 50, until = converged(ess = 1000)), "The run converged")
  expect_gte(min(summary(fit)$ess_bulk), 1000)
  expect_same_draws(fit, run(draws = niter(fit)))
})

test_that("a future plan gives the same fits", {
  run <- function() lapply(bugs_kinds, function(f) f(draws = 20, warmup = 100, seed = 1))
  here <- run()
  local_workers()
  expect_identical(run(), here)
})
