test_that("a proposal of the user's is corrected by its density", {
  fit <- sample_metropolis(
    function(p, shape) dgamma(p, shape, log = TRUE), c(x = 1),
    shape = 2, seed = 1,
    proposal = function(p) p * rlnorm(1),
    proposal_density = function(to, from) dlnorm(to, log(from), log = TRUE)
  )
  expect_follows(fit, "x", 2, function(q) pgamma(q, 2), c(0.3, 1.7, 5))
})

test_that("a symmetric proposal needs no density, and bounds reject it", {
  fit <- sample_metropolis(
    function(k) dpois(k, 2, log = TRUE), c(k = 1),
    upper = 3.5, proposal = function(k) k + sample(c(-1, 1), 1), seed = 1
  )
  expect_average(fit, "k", function(k) k == 0, dpois(0, 2) / ppois(3, 2))
})

test_that("without tuning the scale stays, and decides the acceptance rate", {
  tuning <- function(scale, ...) {
    kernel_tuning(sample_metropolis(
      houses_density, c(intercept = 1, slope = 0, tau = 1), c(tau = 0),
      age = houses$age, price = houses$price, scale = scale, chains = 1, seed = 1, ...
    ))
  }
  for (method in c("mixed", "block", "componentwise")) {
    small <- tuning(0.001, method = method, tune = FALSE)
    expect_equal(small$scale, rep(0.001, 3))
    expect_gt(min(small$acceptance), 0.95)
    expect_lt(max(tuning(10, method = method, tune = FALSE)$acceptance), 0.04)
    for (scale in c(0.001, 10)) {
      acceptance <- tuning(scale, method = method)$acceptance
      expect_true(all(acceptance > 0.2 & acceptance < 0.5))
    }
  }
})

test_that("the reported acceptance rate is the share of draws that moved", {
  fit <- briefly(sample_metropolis, standard_normal, c(a = 0, b = 0), method = "block", draws = 500)
  moved <- vapply(fit, function(chain) mean(diff(unclass(chain)[, "a"]) != 0), 0)
  expect_lt(max(abs(kernel_tuning(fit)$acceptance - rep(moved, each = 2))), 1 / 499)
})

test_that("tuning stops with warm-up", {
  for (method in c("mixed", "componentwise")) {
    tuned <- lapply(c(1, 500), function(draws) {
      fit <- briefly(
        sample_metropolis, standard_normal, c(a = 0, b = 0),
        method = method, warmup = 100, draws = draws
      )
      kernel_tuning(fit)[c("scale", "independent_share")]
    })
    expect_identical(tuned[[1]], tuned[[2]])
  }
})

test_that("a block's scale may be a covariance", {
  steps <- NULL
  stay <- function(p) {
    steps <<- rbind(steps, p)
    if (all(p == 0)) 0 else -Inf
  }
  covariance <- matrix(c(4, -1.8, -1.8, 1), 2)
  briefly(sample_metropolis, stay, c(0, 0), scale = covariance, tune = FALSE, draws = 1000)
  expect_equal(cov(steps), covariance, tolerance = 4.5 * sqrt(2 / 2000))
})

test_that("columns take their names from `inits`", {
  columns <- function(inits) coda::varnames(briefly(sample_metropolis, standard_normal, inits))
  expect_identical(columns(c(b = 1L, a = 2L)), c("b", "a"))
  expect_identical(columns(c(0, 0)), c("x[1]", "x[2]"))
  expect_identical(columns(0), "x")
  expect_identical(columns(list(a = 0, b = c(0, 0))), c("a", "b[1]", "b[2]"))
})

test_that("each chain starts where it is told, whatever the order of the names", {
  inits <- list(c(a = 1, b = 2), c(b = 20, a = 10))
  fit <- briefly(sample_metropolis, standard_normal, inits, scale = 1e-12, tune = FALSE)
  expect_equal(unclass(fit[[2]])[1, ], c(a = 10, b = 20))
})

test_that("bad arguments are named", {
  refuses <- function(message, inits = c(a = 1, b = 1), ...) {
    expect_error(sample_metropolis(standard_normal, inits, ...), message, class = "gibbsr_error")
  }
  expect_error(sample_metropolis(), "`log_density` is missing", class = "gibbsr_error")
  expect_error(sample_metropolis(standard_normal), "`inits` is missing", class = "gibbsr_error")
  refuses("`inits\\[2\\]` is NA", c(a = 1, b = NA))
  refuses("a different name for each", c(a = 1, a = 2))
  refuses("must always give a, but once gave b", list(c(a = 1), c(b = 1)), chains = 2)
  refuses("`b` is 1 and its bounds are 1 and Inf", lower = c(b = 1))
  refuses("`lower` names `c`", lower = c(c = 0))
  refuses("`upper` has 3 values for 2", upper = 2:4)
  refuses("`lower` must be below `upper`", lower = 2, upper = 0)
  refuses("`scale` must be above 0", scale = 0)
  refuses("positive definite", scale = matrix(c(1, 2, 2, 1), 2))
  refuses("`proposal` must be a function", proposal_density = dnorm)
  refuses("Did you mean `draws`", n.iter = 10)
})
