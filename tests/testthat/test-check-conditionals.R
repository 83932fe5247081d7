has_densities <- function(case) !is.null(case$conditionals)

test_that("right conditionals pass", {
  for (case in Filter(has_densities, right_cases())) expect_true(conditionals_of(case, 1)$passed)
})

test_that("each planted bug in a density is caught, and only its block is named", {
  blocks <- c(
    "a variance passed as an sd" = "mu", "a rate passed as a scale" = "tau", "n for n / 2" = "tau",
    "a missing Jacobian" = "u", "a changepoint off by one" = "k"
  )
  for (bug in names(blocks)) {
    check <- conditionals_of(planted_cases()[[bug]], 1)
    expect_identical(check$table$block[check$table$wrong], blocks[[bug]])
    expect_output(print(check), paste0("FAILED: wrong for `", blocks[[bug]], "`"))
  }
})

test_that("a step whose bounds or values leave out part of the support is wrong", {
  joint <- function(state) -state$x^2 - state$k
  states <- function() list(x = rnorm(1), k = sample(3, 1))
  steps <- list(x = step_slice(joint, lower = 0), k = step_enumerate(joint, 1:2))
  check <- check_conditionals(steps, joint, states, seed = 1)
  expect_identical(check$table$wrong, c(TRUE, TRUE))
  expect_output(print(check), "is zero where the joint is not")
})

test_that("states may be a list, and rounding in a large joint is no fault", {
  states <- lapply(c(-1, 0.3, 2), function(x) list(x = x))
  check <- expect_conditionals(
    list(x = function(state) -state$x^2), function(state) 1e12 - state$x^2, states
  )
  expect_output(print(check), "PASSED")
})

test_that("mistakes in the call are named", {
  joint <- function(state) -state$x^2
  refuses <- function(message, density = joint, states = function() list(x = rnorm(1)), ...) {
    expect_error(
      check_conditionals(list(x = density), joint, states, ...), message,
      class = "gibbsr_error"
    )
  }
  refuses("must be a log density, not a draw", function(state) rnorm(1))
  refuses("`conditionals\\$x` returned 2 values", function(state) 1:2)
  refuses("In `conditionals\\$x`: oops", function(state) stop("oops"))
  refuses("no two values of `x`", states = function() list(x = 1))
  refuses("`states` must be a function or", states = list(x = 1))
  refuses("`conditionals` names `x`", states = function() list(z = rnorm(1)))
  refuses("no argument `y`", y = 1)
})
