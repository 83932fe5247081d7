test_that("a fit shows its model, priors, run and table", {
  fit <- gibbs_normal(normal20$x, prior_normal(5, 1), prior_gamma(2, 4), seed = 7)
  for (text in c(printed(fit), printed(summary(fit)))) {
    expect_match(text, "mu ~ normal(mean = 5, sd = 1)", fixed = TRUE)
    expect_match(text, "1 / sigma2 ~ gamma(shape = 2, rate = 4)", fixed = TRUE)
    expect_match(text, "4 chains of 5,000 draws.*seed 7")
    expect_match(text, "mean +sd +2.5% +50% +97.5% +mcse +rhat +ess_bulk +ess_tail")
    expect_no_match(text, "converged")
  }
  table <- summary(fit, "mu", probs = 0.1)
  expect_equal(table[["10%"]], unname(quantile(as.matrix(fit)[, "mu"], 0.1)))
  expect_output(print(summary(fit)[, c("mean", "sd")]), "sigma2")
})

test_that("a fit that has not converged says so, with what to try", {
  slow <- gibbs_lm(price ~ age, houses, update = "single", draws = 200, seed = 1)
  expect_match(printed(slow), "has not converged.*too few effective draws.*resume\\(fit, draws")
  x <- withr::with_seed(1, rnorm(1000))
  apart <- fit_with_draws(cbind(a = x, b = x), cbind(a = rev(x), b = x + 5))
  expect_match(printed(apart, rows = 1), "1 more.*disagree, or drift, on b .*several modes")
  stuck <- fit_with_draws(cbind(a = rep(0, 50)), cbind(a = rep(1, 50)))
  expect_match(printed(stuck), "has not converged")
  expect_match(printed(gibbs_normal(1:3, draws = 1, chains = 1)), "too short")
})

test_that("reported divergences are pointed out", {
  fit <- gibbs_normal(1:9, seed = 1)
  attr(fit, "gibbsr")$chains[[2]]$report$divergences <- 3
  expect_match(printed(fit), "3 updates diverged")
})

test_that("thousands of columns, some degenerate, print in a screen", {
  draws <- withr::with_seed(1, matrix(rnorm(50 * 3000), 50))
  draws[, 1:3] <- rep(c(NA, 2, Inf), each = 50)
  colnames(draws) <- paste0("z[", 1:3000, "]")
  fit <- fit_with_draws(draws)
  expect_lt(length(capture.output(print(fit))), 60)
  expect_match(printed(fit), "2,970 more.*The same in every draw: z\\[2\\]")
  expect_identical(dim(summary(fit)), c(3000L, 9L))
})

test_that("each row shows the digits that its spread warrants", {
  expect_match(printed(gibbs_normal(1e9 + normal20$x, seed = 1)), "mu +1000000010\\.1[0-9]{2} ")
  expect_match(printed(gibbs_normal(1e-9 * normal20$x, seed = 1)), "mu +1\\.01[0-9]*e-08 ")
})
