# Hard models against their truth by quadrature, and the judge that compares the two.
# `Rscript bench/hard-models.R 17` shows model 17, and fits it again.

normal_truth <- list(
  marginals = list(x = list(q = qnorm(quadrature_levels), p = quadrature_levels)), error = 0
)

miss_of <- function(x) judge_hard_draws(cbind(x = x), normal_truth)$miss

# Standard normal draws with the effective size of `ess` independent ones.
correlated_draws <- function(ess, n = 8000) {
  memory <- (n - ess) / (n + ess)
  c(stats::filter(rnorm(n, 0, sqrt(1 - memory^2)), memory, "recursive", init = rnorm(1)))
}

test_that("a hard model depends on its number alone", {
  withr::local_seed(1)
  first <- hard_model(5)
  withr::local_seed(2, .rng_kind = "L'Ecuyer-CMRG")
  expect_identical(hard_model(5)[c("text", "data")], first[c("text", "data")])
  expect_false(identical(hard_model(5 + length(hard_kinds()))$data, first$data))
})

test_that("the judge passes exact draws, independent or not", {
  withr::local_seed(1)
  for (ess in c(8000, 400)) expect_lt(max(replicate(100, miss_of(correlated_draws(ess)))), 1)
})

test_that("the judge fails draws that are a little wrong, or too few to tell", {
  withr::local_seed(1)
  x <- rnorm(8000)
  expect_gt(miss_of(x + 0.15), 1)
  expect_gt(miss_of(x * 1.15), 1)
  expect_gt(miss_of(x[x > qnorm(0.02)]), 1)
  expect_gt(miss_of(replace(x, runif(8000) < 0.02, 50)), 1)
  expect_gt(miss_of(rep(qnorm(ppoints(4)), each = 2000)), 1)
  expect_gt(miss_of(replace(x, 1, NaN)), 1)
})

test_that("a verdict tells a wrong fit that warns from one that does not", {
  outcome <- function(shift, warned) {
    draws <- cbind(x = withr::with_seed(1, rnorm(8000, shift)))
    hard_verdict(list(draws = draws, warned = warned), normal_truth)$outcome
  }
  expect_identical(
    c(outcome(0, FALSE), outcome(0, TRUE), outcome(1, TRUE), outcome(1, FALSE)),
    c("right", "right", "warned", "silent")
  )
  expect_identical(hard_verdict(stop("No start."), normal_truth)$outcome, "error")
})

test_that("no hard model is wrong without a warning, and nearly all are right", {
  skip_on_cran()
  verdicts <- do.call(rbind, lapply(seq_len(2 * length(hard_kinds())), function(number) {
    model <- hard_model(number)
    truth <- hard_truth(model)
    expect_true(truth$certified, label = paste("The truth of model", number))
    data.frame(model[c("number", "kind")], hard_verdict(fit_hard_model(model), truth))
  }))
  described <- with(verdicts, paste0(number, " ", kind, ", ", outcome, ": ", detail))
  expect_identical(described[verdicts$outcome %in% c("silent", "error")], character())

  # An engine that is right 99 times in 100 has more than two misses in one batch of 90.
  missed <- described[verdicts$outcome != "right"]
  expect(length(missed) <= 2, paste(c("Too many are not right:", missed), collapse = "\n"))
})
