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

four_cases <- function(likelihood, ...) {
  model <- paste("model { for (i in 1:4) {", likelihood, "}  m ~ dunif(0.1, 1) }")
  gibbs(model, list(y = c(1, 2, 3, 1), ...), draws = 5, seed = 1)
}

test_that("an error in a formula names the data that went into it", {
  zero <- c(1, 0, 1, 1)
  expect_mentions(four_cases("y[i] ~ dnorm(m, 1 / se[i]^2)", se = zero), "se[2] = 0")
  expect_mentions(four_cases("y[i] ~ dpois(m * E[i])", E = zero), "E[2] = 0")
  expect_mentions(four_cases("y[i] ~ dbin(m, n)", n = 2), "`y[3]` is 3", "n = 2")
  expect_mentions(four_cases("y[i] ~ dexp(m) T(low[5 - i], )", low = 1:4), "low[4] = 4")
  expect_mentions(
    four_cases("y[i] ~ dnorm(m * log(x[g[i], 2]), 1)", x = cbind(1, 1:-2), g = c(1, 1, 4, 1)),
    "x[4,2] = -2"
  )
  expect_mentions(four_cases("y[i] ~ dnorm(m * x[i], 1)", x = log(zero)), "`x[2]` is infinite")
  expect_mentions(four_cases("y[i] ~ dnorm(m / x[i], 1)", x = zero), "division")
})

test_that("habits from other languages are told apart from other cycles", {
  expect_mentions(four_cases("y[i] ~ dexp(m)  s <- s + y[i]"), "`s` needs `s`", "not assignments")
  expect_mentions(four_cases("y[i] ~ dnorm(m + mean(y), 1)"), "cycle", "`data` block")
})

test_that("text copied from a page runs as it was meant, or is refused", {
  run <- function(text) as.matrix(gibbs(text, monitor = "b", draws = 5, seed = 1))
  plain <- "model {\n a ~ dnorm(0, 1)\n b <- a * (a < 1) + (a >= 0)\n}"
  expect_identical(run(gsub(">", "&gt;", gsub("<", "&lt;", plain))), run(plain))
  expect_identical(run(paste0("Example 2.1: Gosset's model (data, p. 3)\n\n", plain)), run(plain))
  expect_mentions(run(paste0("c ~ dnorm(0, 1)\n", plain)), "line 2")
  expect_mentions(run(sub("a *", "a\u00b2 *", plain, fixed = TRUE)), "superscript", "`^`")
})

test_that("64-bit integers are not read as the doubles that their bits spell", {
  skip_if(isNamespaceLoaded("bit64"))
  big <- structure(rep(5e-324, 4), class = "integer64")
  expect_mentions(four_cases("y[i] ~ dnorm(m * x[i], 1)", x = big), "`x`", "bit64")
})
