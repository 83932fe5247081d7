# What someone used to lm(), coda or JAGS tries first gets an answer, or a pointer to one.

groups <- "model {
  for (i in 1:3) { for (j in 1:2) { y[i, j] ~ dnorm(b[i, j] + a, 1)  b[i, j] ~ dnorm(0, 1) } }
  a ~ dnorm(0, 1)
}"
scores <- list(y = matrix(c(1, 2, NA, 4, 5, 6), 3))

test_that("priors refuse the parameters of other languages, with the conversion", {
  expect_mentions(prior_normal(0, precision = 0.01), "`precision`", "1 / sqrt(precision)")
  expect_mentions(prior_gamma(1, scale = 2), "`scale`", "1 / scale")
})

test_that("lm()'s accessors answer, or say what to use", {
  data <- replace(houses, cbind(1, match("age", names(houses))), NA)
  fit <- gibbs_lm(price ~ age, data, draws = 50, seed = 1)
  expect_equal(nobs(fit), nobs(lm(price ~ age, data)))
  expect_equal(formula(fit), price ~ age, ignore_formula_env = TRUE)
  expect_equal(sigma(fit), mean(sqrt(as.matrix(fit)[, "sigma2"])))
  expect_equal(nobs(gibbs(groups, scores, draws = 5)), 5)
  expect_mentions(AIC(fit), "loo::loo")
  expect_mentions(update(fit, 1000), "resume(")
})

test_that("the parts of coda's summary are pointed to, and the way that is shown works", {
  fit <- gibbs_normal(normal20$x, draws = 50, seed = 1)
  expect_mentions(summary(fit)$statistics, "summary(fit[, ])")
  expect_equal(unname(summary(fit[, ])$statistics[, "Mean"]), summary(fit)$mean)
})

test_that("columns are chosen by ranges and blanks, as monitors are", {
  fit <- gibbs(groups, scores, c("a", "b"), draws = 20, seed = 1)
  expect_named(coef(fit, c("b[2:3, 1]", "b[1, ]")), c("b[2,1]", "b[3,1]", "b[1,1]", "b[1,2]"))
  for (name in c("b[4, 1]", "b[1]", "a[1]", "c[1:2]")) expect_mentions(coef(fit, name), name)
})

test_that("dates left as text are not taken for categories in silence", {
  data <- data.frame(day = rep(format(as.Date("2024-03-01") + 0:7), 2), y = sin(1:16))
  expect_warning(gibbs_lm(y ~ day, data, draws = 5), "as.Date", class = "gibbsr_warning")
})

test_that("arguments in the order or under the names of JAGS are recognised", {
  expect_mentions(gibbs(groups, scores, list(a = 0)), "`inits = `")
  expect_mentions(gibbs(groups, scores, function() list(a = 0)), "`inits = `")
  expect_mentions(gibbs(groups, scores, parameters.to.save = "a"), "`monitor`")
  expect_mentions(gibbs(groups, scores, seed = "a"), "`seed` must be a whole number, not")
})

test_that("data joined by c() are refused, and by cbind() or a workspace are read", {
  model <- "model { for (i in 1:3) { y[i] ~ dnorm(a, 1) }  a ~ dnorm(0, 1) }"
  run <- function(data) as.matrix(gibbs(model, data, draws = 5, seed = 1))
  y <- c(1, 2, 4)
  expect_mentions(run(c(y = y)), "`list()`")
  expect_identical(run(cbind(y)), run(list(y = y)))
  expect_warning(draws <- run(list2env(list(y = y, a = lm(y ~ 1)))), "`a` is a list")
  expect_identical(draws, run(list(y = y)))
})
