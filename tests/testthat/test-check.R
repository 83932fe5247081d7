small_checks <- function(bug) {
  case <- normal_case(bug)
  list(
    conditionals_of(case, 1), joint_of(case, sweeps = 5, seed = 1),
    calibration_of(case, replicates = 40, seed = 1)
  )
}

test_that("every check plots, and puts the device's settings back", {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  before <- par("mfrow", "mar")
  for (check in c(small_checks(""), small_checks("rate"))) {
    expect_identical(expect_silent(plot(check)), check)
    expect_gt(length(grDevices::recordPlot()[[1]]), 10)
    expect_identical(par("mfrow", "mar"), before)
  }
})

test_that("an expectation fails with its check's verdict", {
  case <- normal_case("rate")
  expect_failure(
    expect_conditionals(case$conditionals, case$log_joint, case$prior, y = 1:2), "wrong for `tau`"
  )
  expect_failure(expect_joint(case$prior, case$simulate, case$sampler, sweeps = 5), "tau: location")
  far_off <- function(y) cbind(mu = rnorm(20, 9))
  expect_failure(expect_calibration(case$prior, case$simulate, far_off), "mu: .* too high")
})
