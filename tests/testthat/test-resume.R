test_that("two runs of 300 draws equal one of 600, for every kind of sampler", {
  log_density <- function(p) -sum(p^2) / 2
  samplers <- list(
    function(...) gibbs_normal(normal20$x, ...),
    function(...) gibbs_lm(price ~ age, houses, ...),
    function(...) gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay, ...),
    function(...) gibbs_changepoint(coal$disasters, time = coal$year, ...),
    function(...) gibbs_mvnorm(c(0, 0), diag(2) + 1, lower = 0, ...),
    function(...) sample_metropolis(log_density, c(a = 0, b = 1), ...),
    function(...) sample_slice(log_density, c(a = 0), ...),
    function(...) sample_gibbs(list(x = function(state) rnorm(1, state$x / 2)), list(x = 0), ...)
  )
  for (sampler in samplers) expect_resumes(sampler)
})

test_that("derived columns are carried on", {
  with_sum <- function(draws) derive(correlated_normal(draws = draws), total = a + b)
  expect_same_draws(resume(with_sum(10), 5), with_sum(15))
})

test_that("a fit resumes in a new process, with the global variables that it needs and no others", {
  path <- withr::local_tempfile()
  whole <- in_new_process(path = path, function(path) {
    evalq(envir = globalenv(), {
      y <- c(1, 2, 4)
      unrelated <- runif(1e6)
      misfit <- function(mu) sum((y - mu)^2)
      run <- function(draws) {
        also_unrelated <- runif(1e6)
        sample_slice(function(p) -misfit(p[["mu"]]), c(mu = 0), draws = draws, seed = 1)
      }
    })
    saveRDS(run(30), path)
    run(60)
  })
  expect_lt(file.size(path), 2e4)
  expect_same_draws(resume(readRDS(path), 30), whole)
})

test_that("resuming does not change the fit, even if its functions keep state", {
  calls <- 0
  fit <- sample_gibbs(list(n = function(state) calls <<- calls + 1), list(n = 0),
    draws = 3, warmup = 0, chains = 1
  )
  for (attempt in 1:2) expect_equal(as.vector(resume(fit, 2)[[1]]), 1:5)
})

test_that("what cannot be resumed is refused", {
  fit <- correlated_normal(draws = 10)
  refuses <- function(code, text) expect_error(code, text, class = "gibbsr_error")
  refuses(resume(window(fit, thin = 2), 5), "`fit` must be a fit")
  refuses(resume(fit), "`draws` is missing")
  refuses(resume(fit, 5, thin = 2), "`thin` cannot change")
  altered <- fit
  altered[[4]] <- NULL
  refuses(resume(altered, 5), "lost chains")
  altered <- fit
  attr(altered, "gibbsr")$format <- fit_format + 1
  refuses(resume(altered, 5), "later version")
  altered <- fit
  attr(altered, "gibbsr")$chains[[2]]$state$generator <- raw(3)
  refuses(resume(altered, 5), "damaged")
})
