# log_lik(), posterior_predict() and their users, for BUGS models.

short_fit <- function(text, data, ..., draws = 25) {
  gibbs(paste("model {", text, "}"), data, ..., draws = draws, warmup = 100, chains = 2, seed = 1)
}

grouped_text <- "
  for (i in 1:length(y)) { y[i] ~ dpois(exp(u[g[i]])) }
  for (j in 1:2) { u[j] ~ dnorm(a, 4) }
  w ~ dnorm(a, 1)
  a ~ dnorm(0, 1)"
grouped_data <- list(y = c(2, NA, 0, 5, 3), g = c(1, 1, 1, 2, 2), w = 0.5)

grouped_terms <- function(draws) {
  terms <- vapply(c(`y[1]` = 1, `y[3]` = 3, `y[4]` = 4, `y[5]` = 5), function(i) {
    dpois(grouped_data$y[i], exp(draws[, sprintf("u[%d]", grouped_data$g[i])]), log = TRUE)
  }, draws[, 1])
  cbind(terms, w = dnorm(0.5, draws[, "a"], log = TRUE))
}

expect_terms <- function(found, expected) {
  expect_setequal(colnames(found), colnames(expected))
  expect_equal(found[, colnames(expected), drop = FALSE], expected)
}

test_that("each term is a node's density at the same row of draws, whatever was monitored", {
  fit <- short_fit(grouped_text, grouped_data, monitor = c("a", "u"), thin = 3)
  expected <- grouped_terms(as.matrix(fit))
  expect_terms(log_lik(fit), expected)
  expect_terms(log_lik(fit, "w"), expected[, "w", drop = FALSE])
  expect_terms(log_lik(short_fit(grouped_text, grouped_data, monitor = "a", thin = 3)), expected)

  longer <- resume(fit, 10)
  expect_terms(log_lik(longer), grouped_terms(as.matrix(longer)))
  expect_mentions(log_lik(fit, "u"), "`variables`", "`y`")
})

test_that("the terms of a result of jags() match its draws and its deviance, after update() too", {
  text <- paste("model {", grouped_text, "}")
  out <- jags(grouped_data, NULL, c("a", "u"), text, n.iter = 60, n.thin = 2, seed = 1)
  for (out in list(out, update(out, 20))) {
    expect_terms(log_lik(out), grouped_terms(out$BUGSoutput$sims.matrix))
    expect_equal(-2 * rowSums(log_lik(out)), out$sims.list$deviance)
  }
})

test_that("a censored value counts by its interval's probability", {
  fit <- short_fit(
    "for (i in 1:4) { side[i] ~ dinterval(t[i], cuts)  t[i] ~ dexp(rate) }  rate ~ dgamma(2, 2)",
    list(t = c(1.5, NA, NA, NA), side = c(1, 0, 1, 2), cuts = c(1, 3)),
    monitor = "rate"
  )
  rate <- as.matrix(fit)[, "rate"]
  expected <- cbind(dexp(1.5, rate), pexp(1, rate), pexp(3, rate) - pexp(1, rate), exp(-3 * rate))
  found <- log_lik(fit)
  found <- found[, order(sub(".*\\[", "", colnames(found)))]
  expect_equal(unname(found), log(expected))
  skip_if_not_installed("bayesplot")
  expect_warning(bayesplot::pp_check(fit, "intervals"), "censored", class = "gibbsr_warning")
})

test_that("so does a value censored by I(,)", {
  fit <- short_fit("t ~ dexp(rate) I(2, )  w ~ dexp(rate)  rate ~ dgamma(2, 2)", list(w = 1))
  rate <- as.matrix(fit)[, "rate"]
  expect_terms(log_lik(fit), cbind(t = -2 * rate, w = dexp(1, rate, log = TRUE)))
})

test_that("truncated and multivariate nodes have one term each", {
  fit <- short_fit(
    "x ~ dnorm(m, 1) T(0, )  for (i in 1:2) { Y[i, 1:2] ~ dmnorm(c(m, 0), P) }  m ~ dnorm(0, 1)",
    list(x = 0.7, Y = rbind(c(1, 2), c(-1, 0)), P = diag(2))
  )
  m <- as.matrix(fit)[, "m"]
  expect_terms(log_lik(fit), log(cbind(
    x = dnorm(0.7, m) / pnorm(m), `Y[1,1:2]` = dnorm(1, m) * dnorm(2),
    `Y[2,1:2]` = dnorm(-1, m) * dnorm(0)
  )))
  expect_setequal(colnames(posterior_predict(fit, "Y")), c("Y[1,1]", "Y[1,2]", "Y[2,1]", "Y[2,2]"))
  expect_gt(min(posterior_predict(fit, "x")), 0)
})

test_that("a node whose cells are not side by side has their names and their replicates", {
  fit <- short_fit(
    "y[c(3, 1)] ~ dmnorm(c(m + 300, m + 100), P)   y[2] ~ dnorm(m + 200, 1)   m ~ dnorm(0, 1)
    for (k in 1:2) { w[k, c(1, 3)] ~ dmnorm(c(m, m), P) }",
    list(y = c(100, 200, 300), w = cbind(0:1, NA, 1:0), P = diag(2))
  )
  expect_setequal(colnames(log_lik(fit)), c("y[c(3,1)]", "y[2]", "w[1,c(1,3)]", "w[2,c(1,3)]"))
  means <- colMeans(posterior_predict(fit))
  expected <- c(`y[1]` = 100, `y[2]` = 200, `y[3]` = 300, `w[1,3]` = 0, `w[2,1]` = 0)
  expect_identical(round(means[names(expected)], -1), expected)
})

test_that("terms condition on latent states, also when these are summed out", {
  fit <- short_fit(
    "for (i in 1:3) { y[i] ~ dnorm(m * z[i], 1)  z[i] ~ dbern(0.4) }  m ~ dnorm(2, 1)",
    list(y = c(0, 1, 3)),
    monitor = c("m", "z")
  )
  draws <- draws_by_variable(fit)
  expect_equal(unname(log_lik(fit)), t(dnorm(c(0, 1, 3), t(draws$m * draws$z), log = TRUE)))
})

test_that("loo() matches exact leave-one-out prediction, and replicates their distribution", {
  skip_if_not_installed("loo")
  y <- c(3, 5, 2, 4, 6, 3, 1, 4, 5, 2)
  text <- "for (i in 1:10) { y[i] ~ dpois(rate) }  rate ~ dgamma(2, 1)"
  fit <- short_fit(text, list(y = y), draws = 4000)
  found <- loo::loo(fit)$pointwise
  exact <- dnbinom(y, 2 + sum(y) - y, 10 / 11, log = TRUE)
  expect_lt(max(abs(found[, "elpd_loo"] - exact) / found[, "mcse_elpd_loo"]), monte_carlo_limit)
  expect_equal(loo::waic(fit)$estimates, loo::waic(log_lik(fit))$estimates)

  replicates <- posterior_predict(fit)
  for (k in c(1, 3, 6)) expect_mean_is(replicates[, 4] <= k, pnbinom(k, 2 + sum(y), 11 / 12), 2)
  rate <- as.matrix(fit)[, "rate"]
  expect_mean_is((rowMeans(replicates) - rate) * (rate - mean(rate)), 0, 2)
})

test_that("pp_check() plots the chosen variable, or the largest", {
  skip_if_not_installed("bayesplot")
  fit <- short_fit(grouped_text, grouped_data)
  expect_message(plot <- bayesplot::pp_check(fit, "intervals"), "`y`")
  expect_equal(plot$data$y_obs, c(2, 0, 5, 3))
  expect_equal(bayesplot::pp_check(fit, "intervals", "w")$data$y_obs, 0.5)
})

test_that("a model with no data has no likelihood", {
  fit <- short_fit("a ~ dnorm(0, 1)", NULL)
  expect_mentions(log_lik(fit), "no observed data")
  expect_mentions(posterior_predict(fit), "no observed data")
})
