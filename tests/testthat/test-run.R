test_that("a seed fixes the draws whatever the numbers of cores and chains", {
  fit <- correlated_normal(draws = 100, chains = 3)
  expect_identical(correlated_normal(draws = 100, chains = 3, cores = 2), fit)
  expect_identical(correlated_normal(draws = 100, chains = 1)[[1]], fit[[1]])
  expect_false(any(fit[[1]] == fit[[2]]))
  expect_false(any(fit[[1]] == correlated_normal(draws = 100, seed = 2)[[1]]))
})

test_that("set.seed() fixes the draws, and a given seed leaves R's generator alone", {
  unseeded <- function() correlated_normal(draws = 5, seed = NULL)
  expect_identical(withr::with_seed(3, unseeded()), withr::with_seed(3, unseeded()))
  withr::local_seed(3)
  expect_false(identical(unseeded(), unseeded()))
  before <- .Random.seed
  random_start <- function() c(a = rnorm(1), b = 0)
  fit <- correlated_normal(draws = 5, warmup = 0, inits = random_start)
  expect_identical(.Random.seed, before)
  expect_identical(correlated_normal(draws = 5, warmup = 0, inits = random_start), fit)
})

test_that("warm-up and thinning keep the sweeps that the iteration numbers say", {
  fit <- numbered_walk(draws = 4, warmup = 10, thin = 3)
  expect_identical(as.vector(fit[[1]][, "time"]), c(13, 16, 19, 22))
  expect_identical(as.vector(time(fit[[1]])), c(13, 16, 19, 22))
  expect_identical(fit[[1]], coda::mcmc(plain_draws(fit[[1]]), start = 13, thin = 3))
})

test_that("bad run arguments are refused by name", {
  bad <- list(
    draws = 0, warmup = -1, chains = 1.5, thin = NA, seed = "1", cores = 0, progress = 1,
    until = 1.01, checkpoint = tempdir(), inits = list(c(a = 0, b = 0), c(a = 1, b = 1))
  )
  for (name in names(bad)) {
    expect_error(do.call(correlated_normal, bad[name]), name, class = "gibbsr_error")
  }
  expect_error(correlated_normal(n.iter = 10), "Did you mean `draws`", class = "gibbsr_error")
  expect_error(correlated_normal(draws = 1e13), "too large for memory", class = "gibbsr_error")
})

test_that("a failed chain keeps the others' draws, and its own up to the failure", {
  whole <- numbered_walk()
  fail <- function(state) if (state$id == 2 && state$time == 29) stop("out of 100%s")
  for (cores in 1:2) {
    error <- expect_error(numbered_walk(fail, cores = cores), class = "gibbsr_chain_failure")
    expect_match(conditionMessage(error), "Chain 2 failed at iteration 30: .*out of 100%s")
    expect_same_draws(error$fit, whole[c(1, 3)])
    expect_identical(last_fit(), error$fit)
    expect_identical(error$failures[[1]]$draws, whole[[2]][1:19, ])
  }
  expect_same_draws(resume(last_fit(), 10), numbered_walk(draws = 60)[c(1, 3)])
})

test_that("advance() and replay() retrace a run", {
  fit <- correlated_normal(draws = 20, warmup = 7, thin = 2)
  sampler <- fit_sampler(fit)
  expect_same_draws(replay(fit, sampler), fit)
  run <- run_settings(1, 7, 4, 2, 1, 1, FALSE)
  warm <- advance(sampler, run, sweeps = 7, record = FALSE)
  expect_identical(nrow(warm[[1]]), 0L)
  expect_same_draws(advance(sampler, run, fit_states(warm), sweeps = 40), fit)
})

test_that("Ctrl-C keeps draws from every chain, and resume() goes on as if it had not come", {
  skip_on_os("windows")
  for (cores in 1:2) {
    sampling <- withr::local_tempfile()
    process <- start_process(cores = cores, sampling = sampling, function(cores, sampling) {
      # The bar is first drawn a second into the run.
      sink(file(sampling, "w"), type = "message")
      suppressWarnings(correlated_normal(draws = 1e6, thin = 1e4, cores = cores, progress = TRUE))
    })
    wait_until(function() isTRUE(file.size(sampling) > 0))
    process$interrupt()
    process$wait(60000)
    fit <- process$get_result()
    expect_match(readLines(sampling, warn = FALSE), "Sampling \\[ +\\] \\d+%", all = FALSE)
    expect_match(fit_ending(fit), "interrupted")
    expect_gt(niter(fit), 0)
    longest <- max(vapply(fit_states(fit), `[[`, 0, "sweeps")) %/% 1e4 + 2
    whole <- correlated_normal(draws = longest, thin = 1e4, cores = 2)
    expect_same_draws(resume(fit, longest - niter(fit)), whole)
  }
})

test_that("Ctrl-C inside an R function keeps the draws, in this process and in forks", {
  skip_on_os("windows")
  for (cores in 1:2) {
    fit <- in_new_process(cores = cores, function(cores) {
      session <- Sys.getpid()
      press <- function(state) {
        Sys.sleep(0.002)
        if (state$id == 2 && state$time == 150 && !nzchar(Sys.getenv("PRESSED"))) {
          Sys.setenv(PRESSED = "yes")
          tools::pskill(session, tools::SIGINT)
          Sys.sleep(60)
        }
      }
      fit <- suppressWarnings(numbered_walk(press, draws = 1e5, chains = 2, cores = cores))
      Sys.setenv(PRESSED = "yes")
      list(stopped = fit, resumed = resume(fit, 5))
    })
    expect_true(niter(fit$stopped) %in% 1:140)
    expect_same_draws(fit$resumed, numbered_walk(draws = niter(fit$stopped) + 5, chains = 2))
  }
})

test_that("Ctrl-C ends the wait for a large model to compile, and the session goes on", {
  skip_on_os("windows")
  found <- in_new_process(function() {
    model <- "model { for (i in 1:length(y)) { y[i] ~ dpois(exp(u[i]))  u[i] ~ dnorm(0, 1) } }"
    sampler <- gibbsr:::bugs_sampler(model, list(y = as.double(stats::rpois(3e5, 1))))
    system(paste("(sleep 0.3; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    # Each seed compiles afresh, so the signal comes during a compilation however quick they are.
    error <- tryCatch(error = identity, repeat {
      gibbsr:::inspect_model(sampler, "warnings")
      sampler$seed <- sampler$seed + 1
    })
    list(error = error, draws = niter(gibbs(model, list(y = 1:2), draws = 5)))
  })
  expect_s3_class(found$error, "gibbsr_interrupted")
  expect_equal(found$draws, 5)
})
