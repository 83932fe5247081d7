fit <- gibbs_lm(price ~ age, houses, draws = 500, thin = 2, seed = 1)
draws <- as.matrix(fit)

test_that("a regression's estimates are of its coefficients, and another fit's of every column", {
  expect_equal(coef(fit), colMeans(draws[, 1:2]))
  expect_equal(vcov(fit), cov(draws[, 1:2]))
  expect_identical(dimnames(confint(fit)), dimnames(confint(lm(price ~ age, houses))))
  limits <- quantile(draws[, "sigma2"], c(0.05, 0.95), names = FALSE)
  expect_equal(c(confint(fit, "sigma2", level = 0.9)), limits)
  expect_named(coef(gibbs_normal(1:9)), c("mu", "sigma2"))
  expect_refusal(confint(fit, level = 95), "`level`.*95")
})

test_that("the data frame has every draw, with its chain", {
  table <- as.data.frame(fit)
  expect_named(table, c("(Intercept)", "age", "sigma2", ".chain", ".iteration", ".draw"))
  expect_identical(table$age[table$.chain == 3], as.vector(fit[[3]][, "age"]))
})

test_that("coda, posterior and bayesplot take a fit as it is", {
  expect_true(coda::is.mcmc.list(fit))
  expect_lt(coda::gelman.diag(fit)$mpsrf, 1.05)
  expect_named(coda::effectiveSize(fit), colnames(draws))
  expect_identical(coda::niter(window(fit, start = 702)), 250L)
  expect_length(coda::HPDinterval(fit), 4)
  skip_if_not_installed("posterior")
  expect_equal(as.double(posterior::summarise_draws(fit)$ess_bulk), summary(fit)$ess_bulk)
  expect_identical(posterior::nchains(posterior::as_draws_df(as.data.frame(fit))), 4L)
  skip_if_not_installed("bayesplot")
  expect_equal(bayesplot::mcmc_intervals_data(fit)$m, summary(fit)[["50%"]])
})
