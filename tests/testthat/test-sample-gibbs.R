test_that("direct draws and steps together match the houses posterior, in either scan", {
  joint <- function(state, age, price) houses_density(state, age, price)
  tau <- function(state, age, price) {
    rgamma(1, 2 + length(age) / 2, 1 + sum((price - state$intercept - state$slope * age)^2) / 2)
  }
  updates <- list(intercept = step_slice(joint), slope = step_metropolis(joint), tau = tau)
  for (scan in c("fixed", "random")) {
    expect_houses_posterior(sample_gibbs(
      updates, list(intercept = 1, slope = 0, tau = 1),
      age = houses$age, price = houses$price, scan = scan, draws = 5000, seed = 1
    ))
  }
})

test_that("steps on different densities do not share their values", {
  updates <- list(
    a = step_slice(function(state) -(state$a - state$b)^2 / 2 - state$a^2 / 2 + 100),
    b = step_metropolis(function(state) -(state$a - state$b)^2 / 2)
  )
  fit <- sample_gibbs(updates, c(a = 0, b = 0), seed = 1)
  expect_follows(fit, "b", 0, function(q) pnorm(q, 0, sqrt(2)), c(-2, 1))
})

test_that("enumeration is exact, value by value or all at once", {
  weight <- function(state) dbinom(state$k, 4, 0.3, log = TRUE) + 1e4
  for (vectorised in c(FALSE, TRUE)) {
    updates <- list(k = step_enumerate(weight, -1:4, vectorised))
    fit <- sample_gibbs(updates, list(k = -1), warmup = 0, draws = 1000, seed = 1)
    expect_follows(fit, "k", 1.2, function(q) pbinom(q, 4, 0.3), 0:2)
    expect_identical(density_evaluations(fit)[[1]], if (vectorised) 1000 else 6000)
  }
  spins <- list(s = step_enumerate(function(state) prod(state$s) + state$s[1] / 2, c(-1, 1)))
  fit <- sample_gibbs(spins, list(s = c(1, 1)), seed = 1)
  expect_average(fit, "s[2]", identity, tanh(1) * tanh(0.5))
})

test_that("each update sees those before it, with the shapes of `inits`", {
  updates <- list(
    n = function(state) state$n + 1L,
    S = function(state) state$S %*% diag(2) + state$n,
    b = function(state) c(state$b[["v"]], state$S[2, 1]),
    n = function(state) state$n * 10,
    z = function(state) state$n > 5
  )
  inits <- list(b = c(u = 1, v = 2), S = matrix(1:4, 2), n = 0, z = FALSE)
  fit <- briefly(sample_gibbs, updates, inits, warmup = 0, draws = 1)
  expect_identical(
    unclass(fit[[1]])[1, ],
    c(
      "b[1]" = 2, "b[2]" = 3, "S[1,1]" = 2, "S[2,1]" = 3, "S[1,2]" = 4, "S[2,2]" = 5, n = 10, z = 1
    )
  )
  expect_identical(coda::varnames(briefly(sample_gibbs, updates, inits, monitor = "n")), "n")
})

test_that("a random scan chooses each update equally often", {
  updates <- list(a = function(state) state$a + 1, b = function(state) state$b + 1)
  fit <- briefly(sample_gibbs, updates, c(a = 0, b = 0), scan = "random", warmup = 0, draws = 2001)
  counts <- unclass(fit[[1]])
  expect_identical(rowSums(counts), 2 * seq_len(2001))
  expect_lt(abs(mean(diff(counts[, "a"]) == 2) - 0.25), 4.5 * sqrt(0.25 * 0.75 / 2000))
})

test_that("a step's own proposal takes states and returns the block", {
  updates <- list(
    rate = function(state) 2,
    x = step_metropolis(
      function(state) -state$rate * state$x,
      proposal = function(state) rexp(1, state$rate / 2),
      proposal_density = function(to, from) dexp(to$x, from$rate / 2, log = TRUE)
    )
  )
  fit <- sample_gibbs(updates, list(rate = 1, x = 1), seed = 1)
  expect_follows(fit, "x", 0.5, function(q) pexp(q, 2), c(0.1, 1))
})

test_that("mistakes in the updates are named", {
  refuses <- function(message, updates, inits = list(a = c(0, 0)), ...) {
    expect_error(briefly(sample_gibbs, updates, inits, ...), message, class = "gibbsr_error")
  }
  same <- function(state) state$a
  refuses("`updates` must be a named list", same)
  refuses("`updates` names `b`", list(b = same))
  refuses("nothing for `b`", list(a = same), list(a = 0, b = 0))
  refuses("`updates\\$a` must be a function or a step", list(a = 1))
  refuses("its `a` is NA", list(a = same), list(a = NA))
  refuses("`monitor` must be some of a", list(a = same), monitor = "b")
  refuses("`updates\\$a` returned 1 value, but its result must have length 2", list(a = length))
  refuses("`updates\\$a` returned -Inf", list(a = function(state) c(1, -Inf)))
  refuses("every one of `values`", list(a = step_enumerate(function(state) -Inf, 1:2)))
  refuses("a block of one number", list(a = step_enumerate(same, 1:2, vectorised = TRUE)))
  refuses(
    "another update has left its support",
    list(a = step_slice(function(s) if (s$b > 3) -Inf else -s$a^2), b = function(s) s$b + 1),
    list(a = 0, b = 0)
  )
  expect_error(step_enumerate(same, c(1, 1)), "twice", class = "gibbsr_error")
})

test_that("print() says what each update did", {
  joint <- function(state) -sum(unlist(state)^2)
  updates <- list(a = step_slice(joint), b = step_metropolis(joint), c = function(state) rnorm(1))
  fit <- briefly(sample_gibbs, updates, c(a = 0, b = 0, c = 0))
  expect_output(print(fit), "a: slice by stepping out, [0-9]+ evaluations, width")
  expect_output(print(fit), "acceptance [0-9]+%")
  expect_output(print(updates$a), "slice by stepping out")
  expect_identical(kernel_tuning(fit)$variable, c("a", "b", "a", "b"))
})
