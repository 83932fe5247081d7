test_that("a run grows until it meets the targets, and says so", {
  expect_message(
    fit <- correlated_normal(draws = 100, until = converged(rhat = 1.005, ess = 2000)),
    "The run converged"
  )
  table <- summary(fit)
  expect_lte(max(table$rhat), 1.005)
  expect_gte(min(table$ess_bulk, table$ess_tail), 2000)
  expect_same_draws(fit, correlated_normal(draws = niter(fit)))
  expect_output(print(fit), "The run converged")
})

test_that("each limit ends a run with a warning that names it", {
  expect_warning(
    fit <- correlated_normal(draws = 100, until = converged(ess = 1e6, max_draws = 1000)),
    "`max_draws` ended it at 1,000 draws",
    class = "gibbsr_not_converged"
  )
  expect_identical(niter(fit), 1000L)
  expect_warning(
    fit <- correlated_normal(draws = 10, thin = 1000, until = converged(ess = 1e9, seconds = 0.5)),
    "time limit of 0.5 s",
    class = "gibbsr_not_converged"
  )
  expect_same_draws(resume(fit, 5), correlated_normal(draws = niter(fit) + 5, thin = 1000))
  expect_error(
    correlated_normal(warmup = 1e12, until = converged(seconds = 0.1)), "time limit",
    class = "gibbsr_not_converged"
  )
})

test_that("chains stuck apart never converge, unless other variables are the judge", {
  targets <- function(...) converged(rhat = 1.2, ess = 20, max_draws = 800, ...)
  expect_warning(numbered_walk(until = targets(variables = "id")), class = "gibbsr_not_converged")
  expect_message(numbered_walk(until = targets(variables = "x")), "converged")
  expect_error(
    numbered_walk(function(state) stop("swept"), until = targets(variables = "typo")), "typo",
    class = "gibbsr_error"
  )
})

test_that("with a checkpoint the rounds are the same, and are not made again", {
  path <- withr::local_tempfile()
  run <- function(...) suppressMessages(correlated_normal(draws = 50, until = converged(), ...))
  for (attempt in 1:2) expect_identical(run(checkpoint = path), run())
})

test_that("a column that can never be judged ends the run at once, by name", {
  model <- "model { m ~ dnorm(0, 1)  y ~ dnorm(m, 1)  r <- 1 / step(m) }"
  run <- function(...) gibbs(model, list(y = 1), c("m", "r"), seed = 1, until = converged(...))
  expect_warning(fit <- run(), "infinite or NaN.* in r:", class = "gibbsr_not_converged")
  expect_equal(coda::niter(fit), 2000)
  expect_message(run(variables = "m"), "converged")
})
