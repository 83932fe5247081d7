y <- normal20$x
ones <- rep(1, 20)

test_that("the reference prior gives a Student t mean and an inverse gamma variance", {
  fit <- gibbs_normal(y, draws = 25000, seed = 1)
  expect_identical(coda::varnames(fit), c("mu", "sigma2"))
  scale <- sd(y) / sqrt(20)
  mu <- list(mean = 10.18949, sd = 0.69466, cdf = function(x) pt((x - mean(y)) / scale, 19))
  expect_marginal(fit, "mu", mu)
  sigma2 <- list(mean = 9.65105, cdf = function(x) pchisq(19 * var(y) / x, 19, lower.tail = FALSE))
  expect_marginal(fit, "sigma2", sigma2)
  standard <- (as.matrix(fit)[, "mu"] - mu$mean) / mu$sd
  expect_mean_is(standard^3, 0)
  expect_mean_is(standard^4, 3.4)
})

test_that("semi-conjugate priors give the posterior found by quadrature", {
  cases <- list(
    list(prior = c(0, 100, 0.5, 0.5), known = c(10.18902, 0.67712, 9.17041)),
    list(prior = c(5, 1, 2, 4), known = c(8.37731, 0.72750, 11.28783))
  )
  for (case in cases) {
    p <- case$prior
    exact <- exact_linear(ones, y, p[1], p[2], p[3], p[4])
    expect_equal(c(exact[[1]]$mean, exact[[1]]$sd, exact[[2]]$mean), case$known, tolerance = 1e-5)
    fit <- gibbs_normal(y, prior_normal(p[1], p[2]), prior_gamma(p[3], p[4]), draws = 2e4, seed = 1)
    expect_marginals(fit, exact)
  }
})

test_that("a thousand values, one value, and one flat prior of the two are all exact", {
  many <- withr::with_seed(1, rnorm(1000, 2, sqrt(3.5)))
  fit <- gibbs_normal(many, prior_normal(0, 100), prior_gamma(0.5, 0.5), seed = 1)
  expect_marginals(fit, exact_linear(rep(1, 1000), many, 0, 100, 0.5, 0.5, span = c(-2, 0)))
  fit <- gibbs_normal(3, prior_normal(0, 2), prior_gamma(5, 4), seed = 1)
  expect_marginals(fit, exact_linear(1, 3, 0, 2, 5, 4))
  expect_marginals(gibbs_normal(y, prior_normal(5, 1), seed = 1), exact_linear(ones, y, 5, 1, 0, 0))
  fit <- gibbs_normal(y, prior_precision = prior_gamma(2, 4), seed = 1)
  expect_marginals(fit, exact_linear(ones, y, 0, Inf, 2, 4))
})

test_that("chains cross between the modes that a conflicting prior makes", {
  far <- y + 190
  exact <- exact_linear(ones, far, 0, 15.1, 1, 1, span = c(-14, 1))
  expect_true(abs(exact[[1]]$cdf(150) - 0.5) < 0.45)
  fit <- gibbs_normal(far, prior_normal(0, 15.1), prior_gamma(1, 1), seed = 1)
  expect_marginals(fit, exact)
  expect_gt(min(summary(fit)$ess_bulk), 10000)
})

test_that("the defaults do not depend on the data's units or origin", {
  plain <- as.matrix(gibbs_normal(y, draws = 50, seed = 1))
  shifted <- as.matrix(gibbs_normal(1e9 + y, draws = 50, seed = 1))
  expect_equal(sweep(shifted, 2, c(1e9, 0)), plain, tolerance = 1e-6)
  for (unit in c(1e-100, 1e100)) {
    scaled <- as.matrix(gibbs_normal(unit * y, draws = 50, seed = 1))
    expect_equal(sweep(scaled, 2, c(unit, unit^2), `/`), plain)
  }
})

test_that("a sweep leaves the joint distribution of parameters and data unchanged", {
  expect_joint_invariance(
    function() c(mu = rnorm(1, 1, 2), sigma2 = 1 / rgamma(1, 3, 2)),
    function(p) rnorm(3, p[1], sqrt(p[2])),
    function(y, ...) gibbs_normal(y, prior_normal(1, 2), prior_gamma(3, 2), ...),
    function(p, y) c(p[1], p[1]^2, log(p[2]), log(p[2])^2, sum((y - p[1])^2) / p[2]),
    replicates = 2000
  )
})

test_that("integers, series, tibbles and one-column matrices are ordinary input", {
  run <- function(y) as.matrix(gibbs_normal(y, draws = 5, seed = 1))
  for (form in list(1:9, ts(1:9), cbind(1:9), data.frame(a = 1:9), tibble::tibble(a = 1:9))) {
    expect_identical(run(form), run(as.double(1:9)))
  }
})

test_that("bad input is refused with its name and value", {
  expect_refusal(gibbs_normal(c(1, Inf, 3)), "`y\\[2\\]` is Inf")
  expect_refusal(gibbs_normal(c(1, 2, NA)), "`y\\[3\\]` is NA")
  expect_refusal(gibbs_normal(numeric()), "`y` is empty")
  expect_refusal(gibbs_normal(rep(2.5, 4)), "`y` is constant: every value is 2.5")
  expect_refusal(gibbs_normal(7), "improper.*one value 7")
  expect_refusal(gibbs_normal(y * 1e200), "`y` varies on a scale")
  expect_refusal(gibbs_normal(y, prior_gamma(1, 1)), "`prior_mean`.*not gamma")
  expect_refusal(gibbs_normal(y, prior_normal(1:2, 1)), "`prior_mean` must be for one value")
  expect_refusal(gibbs_normal(y, prior_precision = c(1, 1)), "`prior_precision`.*c\\(1, 1\\)")
  expect_refusal(gibbs_normal(y, inits = c(sigma2 = -1)), "sigma2` must be positive, but it is -1")
  expect_refusal(gibbs_normal(y, inits = list(tau = 1)), "`tau`, which is not among")
  expect_refusal(gibbs_normal(y, draws = 1e12), "`draws` is too large")
})
