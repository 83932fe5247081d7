# The warning that follows a doubtful run, and what print() says of mirror images.

run_text <- function(text, data, ...) gibbs(paste("model {", text, "}"), data, ..., seed = 1)

expect_doubt <- function(code, pattern) {
  expect_warning(fit <- code, pattern, class = "gibbsr_not_converged")
  fit
}

test_that("chains that disagree are warned of, again after resuming, and the fit is kept", {
  # Slices of one node at a time cannot follow this ridge.
  text <- "a ~ dnorm(0, 1e-4)   b ~ dnorm(0, 1e-4)   y ~ dnorm(a + b, 1e4)"
  fit <- expect_doubt(run_text(text, list(y = 1), disable = "all"), "disagree, or drift, on [ab]")
  expect_identical(last_fit(), fit)
  expect_doubt(resume(fit, 100), "disagree")
  expect_no_warning(run_text(text, list(y = 1)))
})

test_that("an unknown that never moves is warned of, even if it is not monitored", {
  text <- "a ~ dpois(20)   b ~ dpois(20)   s ~ dsum(2 * a, 3 * b)   m ~ dnorm(0, 1)"
  fit <- expect_doubt(run_text(text, list(s = 100), "m", chains = 1), "`a` never moved")
  expect_match(printed(fit), "never moved")
})

test_that("draws at a limit of precision are warned of, and ordinary counts are not", {
  text <- "y ~ dmnorm(c(0, 0), inverse(S))   gap ~ dunif(2, 50)
    S[1, 1] <- 9   S[2, 2] <- 49   S[1, 2] <- 21 * (1 - gap * 1e-15)   S[2, 1] <- S[1, 2]"
  expect_doubt(run_text(text, list(y = c(9, 21))), "limit of precision for `gap`")
  text <- "n ~ dpois(40)   s ~ dunif(1, 3)   for (i in 1:2) { y[i] ~ dnorm(n, 1 / s^2) }"
  expect_no_warning(run_text(text, list(y = c(38, 41)), disable = "sum_out"))
})

test_that("a count that is all but certain is not taken for a frozen one", {
  expect_no_warning(run_text("n ~ dpois(100)   y ~ dnorm(n, 1e4)", list(y = 93)))
})

test_that("a count on a lattice is reached by wide slices", {
  text <- "n ~ dpois(200)   one ~ dbern(equals(n, 3 * trunc(n / 3)))"
  n <- seq(0, 600, by = 3)
  exact <- sum(dpois(n[n <= 200], 200)) / sum(dpois(n, 200))
  expect_no_difference(function(draws, seed) {
    model <- list(text = paste("model {", text, "}"), data = list(one = 1))
    all <- engine_draws(model, draws = draws, seed = seed, disable = "sum_out")
    departure(all[, "n"], 200, exact)
  }, "n")
})

with_reports <- function(fit, change) {
  core <- fit_core(fit)
  for (i in seq_along(core$chains)) core$chains[[i]]$report <- change(core$chains[[i]]$report, i)
  `attr<-`(fit, "gibbsr", core)
}

test_that("divergences are warned of when they are frequent, and printed when they are few", {
  fit <- run_text("m ~ dlogis(0, 1)   y ~ dnorm(m, 1)", list(y = 1))
  diverging <- function(count) {
    with_reports(fit, function(report, i) replace(report, "divergences", count))
  }
  expect_doubt(warn_of_doubts(diverging(20)), "80 updates diverged")
  expect_match(printed(expect_no_warning(warn_of_doubts(diverging(1)))), "4 updates diverged")

  apart <- with_reports(fit, function(report, i) within(report, heights[2] <- heights[2] + 3 * i))
  expect_doubt(warn_of_doubts(apart), "different modes")
})

test_that("the quick screen sees a shift, a change of spread and a frozen chain, and no more", {
  withr::local_seed(1)
  chains <- lapply(1:4, function(i) {
    cbind(
      good = rcauchy(2000), rare = rbinom(2000, 1, 0.001), constant = 1,
      shifted = rnorm(2000, 0.8 * (i == 1)), spread = rnorm(2000, 0, 1 + 1.5 * (i == 1)),
      frozen = rbinom(2000, 1, if (i == 1) 1 else 0.8)
    )
  })
  rough <- .Call(wrap__screen_columns, list(chains = chains, rows = 2000, columns = 1:6 + 0))
  expect_identical(rough < 3 * least_ess(2000, 4), rep(c(FALSE, TRUE), each = 3))
})

two_groups <- c(-5.2, -4.6, -5.5, -4.9, -5.1, 4.8, 5.3, 5.1, 4.4, 5.6)

test_that("chains with switched labels get an explanation, and no advice to run longer", {
  text <- "for (i in 1:10) { z[i] ~ dcat(w)   y[i] ~ dnorm(mu[z[i]], 4) }
    for (k in 1:2) { mu[k] ~ dnorm(0, 0.01) }   w ~ ddirch(c(1, 1))"
  inits <- list(list(mu = c(-5, 5)), list(mu = c(5, -5)))
  monitor <- c("mu", "w", "z")
  fit <- expect_no_warning(run_text(text, list(y = two_groups), monitor, inits, chains = 2))
  expect_gt(summary(fit)["mu[1]", "rhat"], 1.5)
  expect_match(printed(fit), "only because they are in mirror-image modes")
  expect_no_match(printed(fit), "running longer")
})

test_that("so do chains with a factor's sign reversed", {
  withr::local_seed(1)
  y <- outer(rnorm(30), c(1, 2, -1.5)) + rnorm(90, sd = 0.5)
  text <- "for (j in 1:3) { load[j] ~ dnorm(0, 0.1) }
    for (i in 1:30) { f[i] ~ dnorm(0, 1)   for (j in 1:3) { y[i, j] ~ dnorm(load[j] * f[i], 4) } }"
  inits <- list(list(load = c(1, 2, -1)), list(load = c(-1, -2, 1)))
  fit <- expect_no_warning(run_text(text, list(y = y), c("load", "f"), inits, chains = 2))
  expect_match(printed(fit), "only because they are in mirror-image modes")
})

test_that("a node that is used only through sort() is shown and judged sorted", {
  text <- "for (i in 1:10) { z[i] ~ dcat(c(1, 1))   y[i] ~ dnorm(mu[z[i]], 4) }
    for (k in 1:2) { raw[k] ~ dnorm(0, 0.01) }   mu <- sort(raw)"
  inits <- list(list(raw = c(-5, 5)), list(raw = c(5, -5)))
  fit <- expect_no_warning(run_text(text, list(y = two_groups), inits = inits, chains = 2))
  expect_identical(setdiff(c("raw[1]", "mu[1]", "mu[2]"), varnames(fit)), character())
  expect_match(printed(fit), "mu[2]", fixed = TRUE)
  expect_no_match(printed(fit), "raw\\[|not converged")
  expect_match(printed(fit), "uses raw only through sort()", fixed = TRUE)
})
