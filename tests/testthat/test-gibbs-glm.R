mortality <- cbind(deaths, animals - deaths) ~ log_dose

binomial_likelihood <- function(x, y, size, cdf) {
  function(a, b) {
    eta <- a + outer(b, x)
    drop(cdf(eta, log.p = TRUE) %*% y + cdf(-eta, log.p = TRUE) %*% (size - y))
  }
}

test_that("the bioassay's skewed posterior is exact, and so is its LD50", {
  likelihood <- with(bioassay, binomial_likelihood(log_dose, deaths, animals, plogis))
  exact <- exact_on_grid(likelihood, c(-6, 14), c(-5, 90))
  figures <- unlist(lapply(exact, function(x) c(x$mean, x$sd)))
  expect_equal(figures, c(1.3147, 1.1021, 11.6356, 5.7731), tolerance = 1e-4)
  fit <- gibbs_glm(mortality, binomial, bioassay, draws = 25000, seed = 1)
  expect_identical(coda::varnames(fit), c("(Intercept)", "log_dose"))
  expect_marginals(fit, exact)

  ld50 <- -as.matrix(fit)[, 1] / as.matrix(fit)[, 2]
  expect_mean_is(ld50 < -0.2758, 0.025)
  expect_mean_is(ld50 < -0.1117, 0.5)
  expect_mean_is(ld50 < 0.1034, 0.975)
})

test_that("the probit link is exact", {
  likelihood <- with(bioassay, binomial_likelihood(log_dose, deaths, animals, pnorm))
  fit <- gibbs_glm(mortality, binomial("probit"), bioassay, draws = 10000, seed = 1)
  expect_marginals(fit, exact_on_grid(likelihood, c(-4, 7), c(-3, 40)))
})

test_that("Poisson regression is exact, with an offset, weights and a prior", {
  data <- data.frame(y = c(0, 1, 0, 4, 2), x = -2:2, time = c(1, 2, 0.5, 3, 1), w = c(1:2, 1:3))
  density <- function(a, b) {
    eta <- a + outer(b, data$x) + rep(log(data$time), each = length(a))
    drop(eta %*% (data$w * data$y) - exp(eta) %*% data$w) + dnorm(b, 0.2, 0.5, log = TRUE)
  }
  prior <- list(x = prior_normal(0.2, 0.5))
  fit <- gibbs_glm(y ~ x + offset(log(time)), poisson, data, prior, weights = w, seed = 1)
  expect_marginals(fit, exact_on_grid(density, c(-4, 2), c(-1.5, 2.5)))
})

test_that("huge counts and awkward units are exact", {
  fit <- gibbs_glm(y ~ 1, "poisson", list(y = c(4e9, 4.0001e9)), seed = 1)
  expect_marginal(fit, 1, list(cdf = function(x) pgamma(exp(x), 8.0001e9, 2)))

  likelihood <- with(bioassay, binomial_likelihood(log_dose, deaths, animals, plogis))
  slope <- exact_on_grid(likelihood, c(-6, 14), c(-5, 90))[[2]]
  awkward <- transform(bioassay, log_dose = 1e12 + 1e8 * log_dose)
  fit <- gibbs_glm(mortality, binomial, awkward, seed = 1)
  expect_marginal(fit, 2, list(mean = slope$mean / 1e8, cdf = function(x) slope$cdf(x * 1e8)))
})

test_that("a saturated factor gives each level its beta posterior", {
  data <- data.frame(level = letters[1:12], hits = 1:12, misses = c(30, 1, 11:2))
  fit <- gibbs_glm(cbind(hits, misses) ~ 0 + level, binomial, data, seed = 1)
  for (j in 1:12) {
    expect_marginal(fit, j, list(cdf = function(x) pbeta(plogis(x), data$hits[j], data$misses[j])))
  }
})

test_that("every form of a binomial response gives the same draws", {
  died <- unlist(lapply(bioassay$deaths, function(deaths) seq_len(5) <= deaths))
  long <- data.frame(log_dose = rep(bioassay$log_dose, each = 5), died)
  run <- function(...) as.matrix(gibbs_glm(..., draws = 20, warmup = 50, seed = 1))
  counts <- run(mortality, data = bioassay)
  expect_identical(run(died ~ log_dose, data = long), counts)
  expect_identical(run(as.integer(died) ~ log_dose, data = long), counts)
  expect_identical(run(factor(died, labels = c("no", "yes")) ~ log_dose, data = long), counts)
  shares <- gibbs_glm(deaths / animals ~ log_dose,
    data = bioassay, weights = animals, draws = 20, warmup = 50, seed = 1
  )
  expect_identical(as.matrix(shares), counts)
})

test_that("separation is refused under a flat prior, and exact under a proper one", {
  data <- data.frame(x = c(-2, -1, -0.5, 0.5, 1, 2), y = rep(0:1, each = 3))
  for (link in c("logit", "probit")) {
    expect_refusal(gibbs_glm(y ~ x, binomial(link), data), "improper.*separation.*`x`")
    tied <- data.frame(x = c(1, 2, 3, 3, 4, 5) + 1000, y = data$y)
    expect_refusal(gibbs_glm(y ~ x, binomial(link), tied), "separation")
  }
  groups <- data.frame(g = rep(c("a", "b", "c"), each = 2), y = c(3, 1, 0, 0, 2, 5))
  expect_refusal(gibbs_glm(y ~ g, poisson, groups), "nothing bounds `gb`\\.")
  expect_refusal(gibbs_glm(I(0 * y) ~ x, binomial, data), "constant at 0")
  expect_refusal(gibbs_glm(y ~ x, binomial, data, list(`(Intercept)` = prior_normal(0, 1))), "`x`")

  likelihood <- binomial_likelihood(data$x, data$y, 1, plogis)
  fit <- gibbs_glm(y ~ x, binomial, data, list(x = prior_normal(0, 10)), seed = 1)
  density <- function(a, b) likelihood(a, b) + dnorm(b, 0, 10, log = TRUE)
  expect_marginals(fit, exact_on_grid(density, c(-35, 35), c(-2, 55)))
})

test_that("separation is found exactly when the outcomes do not overlap", {
  withr::local_seed(1)
  for (i in 1:150) {
    x <- sample(-4:4, 7, TRUE) * 10^runif(1, -3, 3)
    y <- rbinom(7, 1, plogis(3 * x / sd(x)))
    overlap <- any(outer(x[y == 1], x[y == 0], `<`)) && any(outer(x[y == 1], x[y == 0], `>`))
    family <- binomial(sample(c("logit", "probit"), 1))
    fit <- tryCatch(gibbs_glm(y ~ x, family, draws = 1, warmup = 0), gibbsr_error = identity)
    expect_identical(inherits(fit, "gibbsr_fit"), overlap)
  }
})

test_that("sweeps leave the joint distribution unchanged for each link", {
  x <- c(-1, 0, 0.5, 2)
  for (family in list(binomial(), binomial("probit"), poisson())) {
    expected <- function(p) family$linkinv(p[1] + p[2] * x)
    is_count <- family$family == "poisson"
    expect_joint_invariance(
      function() c(`(Intercept)` = rnorm(1, 0.5, 1), x = rnorm(1, 0, 0.7)),
      function(p) if (is_count) rpois(4, expected(p)) else rbinom(4, 1, expected(p)),
      function(y, ...) gibbs_glm(y ~ x, family, NULL, prior_normal(c(0.5, 0), c(1, 0.7)), ...),
      function(p, y) c(p, p^2, sum(family$dev.resids(y, expected(p), 1))),
      replicates = 500
    )
  }
})

test_that("bad responses and families are refused", {
  data <- data.frame(x = 1:4, y = c(0, 2, 1, 3))
  expect_refusal(gibbs_glm(I(y - 1) ~ x, poisson, data), "counts.*row 1 it is -1")
  expect_refusal(gibbs_glm(I(y / 2) ~ x, poisson, data), "counts.*row 3 it is 0.5")
  expect_refusal(gibbs_glm(y ~ x, binomial, data), "`y` must be 0 or 1.*row 2 it is 2")
  expect_refusal(gibbs_glm(I(y / 3) ~ x, binomial, data), "proportion of `weights`")
  expect_refusal(gibbs_glm(cbind(y, 2 - y) ~ x, binomial, data), "row 4 it is -1")
  expect_refusal(gibbs_glm(y ~ x + I(-x), poisson, data), "aliased")
  expect_refusal(gibbs_glm(y ~ x, poisson, data, offset = log(y)), "`offset`.*-Inf")
  expect_refusal(gibbs_glm(y ~ x, gaussian, data), "gibbs_lm")
  expect_refusal(gibbs_glm(y ~ x, binomial("cloglog"), data), "cloglog")
  expect_refusal(gibbs_glm(y ~ x, poisson, data, inits = c(x = 1e6)), "inits")
})
