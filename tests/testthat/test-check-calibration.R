# One normal mean, whose exact posterior is shifted or scaled.
normal_calibration <- function(shift = 0, scale = 1, ..., seed = 1) {
  fit <- function(y) cbind(mu = rnorm(100, y / 2 + shift, scale * sqrt(0.5)))
  check_calibration(\() c(mu = rnorm(1)), \(state) rnorm(1, state[["mu"]]), fit, ..., seed = seed)
}

test_that("right samplers pass", {
  for (case in right_cases()) expect_passed(calibration_of(case, replicates = 100, seed = 1))
})

test_that("planted bugs are caught", {
  # Doubling's fault is too slight for 200 fits. check_joint() catches it.
  for (bug in grep("doubling", names(planted_cases()), value = TRUE, invert = TRUE)) {
    expect_false(calibration_of(planted_cases()[[bug]], seed = 1)$passed, label = bug)
  }
})

test_that("the verdict says how the posterior is wrong", {
  expect_output(print(normal_calibration()), "PASSED")
  expect_output(print(normal_calibration(shift = 0.5)), "mu: the posterior is too high")
  expect_output(print(normal_calibration(shift = -0.5)), "too low")
  expect_output(print(normal_calibration(scale = 0.5)), "too narrow")
  expect_output(print(normal_calibration(scale = 2)), "too wide")
})

test_that("uniform ranks leave the band as often as its level says", {
  withr::local_seed(1)
  runs <- 4000
  test <- uniformity_test(100)
  band <- test$band(0.05)
  counts <- replicate(runs, findInterval(test$grid, sort(runif(100))))
  outside <- colSums(counts < band$lower | counts > band$upper) > 0
  expect_lt(abs(mean(outside) - 0.05), 4 * sqrt(0.05 * 0.95 / runs))
  expect_identical(apply(counts[, 1:100], 2, test$p_value) <= 0.05, outside[1:100])
})

test_that("ties and autocorrelation raise no alarm, and few effective draws are reported", {
  sticky <- function(y) cbind(k = rep(rbinom(10, 1, c(0.2, 0.8)[y + 1]), each = 30))
  check <- expect_calibration(
    \() c(k = rbinom(1, 1, 0.5)), \(state) rbinom(1, 1, 0.2 + 0.6 * state[["k"]]), sticky,
    replicates = 400, seed = 1
  )
  expect_output(print(check), "under 20 effective draws of k")
})

test_that("the updates of sample_gibbs() serve as the sampler", {
  case <- log_rate_case()
  expect_calibration(case$prior, case$simulate, case$sampler, replicates = 50, seed = 1)
})

test_that("replicates run on a future plan's workers, with the same result", {
  skip_if_not_installed("future")
  skip_on_cran()
  here <- normal_calibration(replicates = 20)
  cluster <- parallel::makePSOCKcluster(2)
  plan <- future::plan(future::cluster, workers = cluster)
  withr::defer({
    future::plan(plan)
    for (node in cluster) close(node$con)
  })
  expect_identical(normal_calibration(replicates = 20), here)

  parent <- Sys.getpid()
  on_worker <- function(act) {
    fit <- function(y) if (Sys.getpid() != parent) act()
    check_calibration(\() c(mu = 0), identity, fit, replicates = 10)
  }
  expect_error(
    on_worker(\() stop(errorCondition("afar", class = "my_error"))), "In replicate 1: afar",
    class = "my_error"
  )
  expect_error(on_worker(\() quit("no")), "A worker was lost", class = "gibbsr_error")
})

test_that("mistakes in the fits are named", {
  refuses <- function(message, fit, ...) {
    expect_error(
      check_calibration(\() c(a = 0, b = 1), identity, fit, ...), message,
      class = "gibbsr_error"
    )
  }
  refuses("In replicate 1: `sampler` must return draws.*\\(a, b\\)", \(y) cbind(c = 1:9))
  refuses("missing values", \(y) cbind(a = c(1, NA)))
  refuses("a column for every parameter", \(y) cbind(a = 1:9), statistics = \(...) 1)
  refuses("`replicates` must be", identity, replicates = 1)
})
