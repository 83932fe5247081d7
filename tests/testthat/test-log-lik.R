# The ready-made samplers. test-log-lik-bugs.R has the BUGS models.

test_that("a linear model's terms are normal densities, without rows that were not used", {
  data <- data.frame(y = c(1, 3, NA, 4, 7, 6, 9), x = 1:7, w = c(1, 2, 1, 0, 0.5, 1, 3), o = 0.1)
  fit <- gibbs_lm(y ~ x + offset(o), data, weights = w, draws = 20, seed = 1)
  draws <- as.matrix(fit)
  used <- c(1, 2, 5, 6, 7)
  expected <- vapply(stats::setNames(nm = used), function(i) {
    mean <- draws[, 1] + draws[, 2] * i + 0.1
    dnorm(data$y[i], mean, sqrt(draws[, "sigma2"] / data$w[i]), log = TRUE)
  }, draws[, 1])
  expect_equal(log_lik(fit), expected)
})

test_that("a generalised linear model's terms add up to glm()'s log likelihood", {
  counts <- data.frame(y = c(0, 2, 1, 5, 9), x = 1:5, time = c(1, 2, 1, 3, 2))
  cases <- list(
    list(cbind(deaths, animals - deaths) ~ log_dose, binomial(), bioassay),
    list(cbind(deaths, animals - deaths) ~ log_dose, binomial("probit"), bioassay),
    list(y ~ x + offset(log(time)), poisson(), counts)
  )
  for (case in cases) {
    classical <- glm(case[[1]], case[[2]], case[[3]])
    fit <- gibbs_glm(case[[1]], case[[2]], case[[3]], draws = 5, chains = 1, seed = 1)
    fit[[1]][3, ] <- coef(classical)
    expect_equal(sum(log_lik(fit)[3, ]), c(logLik(classical)))
  }
})

test_that("a changepoint's terms use the rate on their side of it", {
  y <- c(5, 7, 6, 0, 1, 0)
  exposure <- c(1, 2, 1, 1, 3, 1)
  fit <- gibbs_changepoint(y, time = 2001:2006, exposure = exposure, draws = 30, seed = 1)
  expected <- t(apply(as.matrix(fit), 1, function(draw) {
    dpois(y, exposure * draw[1 + (2001:2006 >= draw[["changepoint"]])], log = TRUE)
  }))
  colnames(expected) <- sprintf("y[%d]", 1:6)
  expect_equal(log_lik(fit), expected)
})

test_that("loo() matches exact leave-one-out prediction, and waic() its definition", {
  skip_if_not_installed("loo")
  y <- normal20$x
  n <- length(y)
  fit <- gibbs_normal(y, prior_flat(), prior_flat(), draws = 5000, seed = 1)
  exact <- vapply(seq_len(n), function(i) {
    scale <- sd(y[-i]) * sqrt(n / (n - 1))
    dt((y[i] - mean(y[-i])) / scale, n - 2, log = TRUE) - log(scale)
  }, 0)
  found <- suppressWarnings(loo::loo(fit))$pointwise
  expect_lt(max(abs(found[, "elpd_loo"] - exact) / found[, "mcse_elpd_loo"]), monte_carlo_limit)

  terms <- log_lik(fit)
  elpd <- sum(log(colMeans(exp(terms))) - apply(terms, 2, var))
  expect_equal(suppressWarnings(loo::waic(fit))$estimates["elpd_waic", "Estimate"], elpd)
})

test_that("what has no likelihood is refused", {
  expect_mentions(log_lik(gibbs_mvnorm(0, 1, draws = 5)), "no observed data")
  expect_mentions(log_lik(lm(price ~ age, houses)), "`object` must be a fit")
  fit <- gibbs_normal(normal20$x, draws = 5)
  expect_mentions(log_lik(fit, "y"), "only one response")
  expect_mentions(log_lik(fit, newdata = 1), "no argument `newdata`")
})

test_that("the generics and those of rstantools serve each other's fits", {
  source <- withr::local_tempdir()
  library <- withr::local_tempdir()
  dir.create(file.path(source, "R"))
  write <- function(file, ...) writeLines(c(...), file.path(source, file))
  write("DESCRIPTION", "Package: rstantools", "Version: 0.0")
  write("NAMESPACE", "export(log_lik, posterior_predict)", "S3method(log_lik, other)")
  write(
    "R/code.R", "log_lik <- function(object, ...) UseMethod('log_lik')",
    "posterior_predict <- function(object, ...) UseMethod('posterior_predict')",
    "log_lik.other <- function(object, ...) 'theirs'"
  )
  found <- in_new_process(function(source, library) {
    utils::install.packages(source, library, repos = NULL, type = "source", quiet = TRUE)
    theirs <- loadNamespace("rstantools", lib.loc = library)
    fit <- gibbsr::gibbs_normal(c(1, 2, 4), draws = 5)
    other <- structure(list(), class = "other")
    list(gibbsr::log_lik(other), dim(theirs$log_lik(fit)), dim(theirs$posterior_predict(fit)))
  }, source, library)
  expect_equal(found, list("theirs", c(20, 3), c(20, 3)))
})
