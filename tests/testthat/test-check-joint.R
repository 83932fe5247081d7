test_that("right samplers pass", {
  for (case in right_cases()) expect_passed(joint_of(case, sweeps = 20, seed = 1))
})

test_that("each planted bug is caught", {
  for (bug in names(planted_cases())) {
    expect_false(joint_of(planted_cases()[[bug]], seed = 1)$passed, label = bug)
  }
})

test_that("a stale value shows as a wrong dependence", {
  check <- joint_of(sum_case(stale = TRUE), sweeps = 20, seed = 1)
  expect_output(print(check), "FAILED.*a and b: dependence too high")
})

test_that("a sampler that ignores the data, or leaves a parameter alone, fails", {
  case <- sum_case()
  check <- function(sampler) check_joint(case$prior, case$simulate, sampler, sweeps = 10, seed = 1)
  expect_output(print(check(function(state, y) case$prior())), "mean\\(data\\): dependence too low")
  lazy <- function(state, y) replace(case$sampler(state, y), "b", state$b)
  expect_output(print(check(lazy)), "b: the sampler never moves it")
})

test_that("false alarms are no more common than the level, however slowly the chains mix", {
  withr::local_seed(1)
  runs <- 300
  for (correlation in c(0, 0.99)) {
    passes <- replicate(runs, {
      chains <- matrix(rnorm(20 * 10), 10)
      for (t in 2:10) {
        chains[t, ] <- correlation * chains[t - 1, ] + sqrt(1 - correlation^2) * chains[t, ]
      }
      draws <- list(values = cbind(x = c(rnorm(200), chains)), moved = TRUE)
      compare_simulations(draws, 20, level = 0.1)$passed
    })
    expect_lte(sum(!passes), qbinom(0.999, runs, 0.1))
    expect_gte(sum(!passes), qbinom(0.001, runs, 0.05))
  }
})

test_that("a seed fixes the result and leaves R's generator alone", {
  withr::local_seed(1)
  before <- .Random.seed
  run <- function() joint_of(log_rate_case(), chains = 20, sweeps = 3, seed = 2)
  expect_identical(run(), run())
  expect_identical(.Random.seed, before)
})

test_that("states may be vectors or hold arrays, and data may be tables", {
  check <- expect_joint(
    function() list(m = matrix(rnorm(4), 2)),
    function(state) data.frame(y = rnorm(4, state$m), label = "a", group = factor(1:2)),
    function(state, data) list(m = matrix(rnorm(4, data$y / 2, sqrt(0.5)), 2)),
    statistics = function(state, data) c(fit = sum((data$y - state$m)^2)),
    sweeps = 3, seed = 1
  )
  expect_true(all(c("m[2,1]", "mean(y)", "fit") %in% check$table$quantity))
  expect_joint(
    function() c(p = runif(1)), function(state) rbinom(1, 3, state[["p"]]),
    function(state, y) rbeta(1, 1 + y, 4 - y),
    sweeps = 5, seed = 1
  )
})

test_that("mistakes in the call are named, and the user's errors keep their class", {
  case <- sum_case()
  refuses <- function(message, sampler = case$sampler, ..., class = "gibbsr_error") {
    expect_error(
      check_joint(case$prior, case$simulate, sampler, ..., chains = 20, sweeps = 2), message,
      class = class
    )
  }
  expect_error(check_joint(), "`prior` is missing", class = "gibbsr_error")
  expect_error(check_joint(case$prior), "`simulate` is missing", class = "gibbsr_error")
  expect_error(check_joint(case$prior, case$simulate), "`sampler` is missing")
  refuses("`sampler` must always give a, b", function(state, y) state["a"])
  refuses("a finite value for each of a, b", function(state, y) c(a = 1, b = NA))
  refuses("`sampler` must be a named list", 3)
  refuses("`statistics` must return numbers", statistics = function(state, y) "a")
  refuses("`level` must be", level = 1)
  refuses("no argument `replicates`", replicates = 3)
  fail <- function(state, y) stop(errorCondition("100%", class = "my_error"))
  refuses("In chain 1 of the check: 100%", fail, class = "my_error")
})
