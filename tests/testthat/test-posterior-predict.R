test_that("replicates of a normal sample follow its exact predictive distribution", {
  y <- normal20$x
  n <- length(y)
  fit <- gibbs_normal(y, prior_flat(), prior_flat(), draws = 4000, seed = 1)
  replicates <- posterior_predict(fit)
  expect_identical(dimnames(replicates), dimnames(log_lik(fit)))
  for (p in c(0.02, 0.3, 0.5, 0.9)) {
    expect_mean_is(replicates[, 7] < mean(y) + qt(p, n - 1) * sd(y) * sqrt(1 + 1 / n), p)
  }
})

test_that("each row of replicates belongs to the same row of draws", {
  fit <- gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay, seed = 1)
  chance <- plogis(as.matrix(fit) %*% c(1, bioassay$log_dose[3]))
  error <- posterior_predict(fit)[, 3] - bioassay$animals[3] * chance
  expect_mean_is(error * (chance - mean(chance)), 0)
})

test_that("replicates are the same each time, and leave R's generator alone", {
  fit <- gibbs_changepoint(coal$disasters, draws = 50, seed = 1)
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(posterior_predict(fit, ndraws = 7), posterior_predict(fit, ndraws = 7))
  expect_identical(.Random.seed, before)
  expect_equal(dim(posterior_predict(fit, ndraws = 7)), c(7, nrow(coal)))
  expect_equal(nrow(posterior_predict(fit, ndraws = 1e6)), 200)
  expect_mentions(posterior_predict(fit, ndraws = 0), "`ndraws`")
})

test_that("pp_check() hands bayesplot the data and as many replicates as the plot can show", {
  skip_if_not_installed("bayesplot")
  skip_if_not_installed("loo")
  fit <- gibbs_lm(price ~ age, houses, prior_flat(), prior_flat(), draws = 1000, seed = 1)
  shown <- bayesplot::pp_check(fit)$data
  expect_equal(shown$value[shown$is_y], houses$price)
  expect_equal(sum(!shown$is_y), 50 * nrow(houses))
  expect_equal(sum(!bayesplot::pp_check(fit, "hist")$data$is_y), 8 * nrow(houses))
  expect_equal(bayesplot::pp_check(fit, "intervals", x = houses$age)$data$x, houses$age)
  quietly <- function(type) suppressMessages(suppressWarnings(bayesplot::pp_check(fit, type)))$data
  expect_equal(quietly("loo_intervals")$y_obs, houses$price)
  # Under flat priors, leaving a row out gives its studentised residual a t distribution.
  exact <- pt(rstudent(lm(price ~ age, houses)), nrow(houses) - 3)
  expect_lt(max(abs(quietly("loo_pit_qq")$p - exact)), monte_carlo_limit * 0.5 / sqrt(4000))
  expect_mentions(bayesplot::pp_check(fit, "pie"), "`type` must be one of")
})
