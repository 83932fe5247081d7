awkward_chains <- function(rows, chains) {
  lapply(seq_len(chains), function(chain) {
    ar <- function(phi) as.double(stats::filter(rnorm(rows), phi, "recursive"))
    cbind(
      independent = rnorm(rows), sticky = ar(0.9), antithetic = ar(-0.8), walk = ar(1),
      apart = rnorm(rows, chain), spread = rnorm(rows, 0, chain), cauchy = rcauchy(rows),
      counts = rpois(rows, 2), rare = rbinom(rows, 1, 0.03), constant = 3, far = 1e6 + rnorm(rows)
    )
  })
}

test_that("every figure agrees with the posterior package's", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  figures <- function(x) {
    c(
      mean(x), sd(x), quantile(x, c(0.025, 0.5, 0.975)), posterior::mcse_mean(x),
      posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x)
    )
  }
  for (shape in list(c(1500, 4), c(301, 3), c(100, 1), c(13, 2), c(7, 4))) {
    chains <- awkward_chains(shape[1], shape[2])
    ours <- draws_summary(chains)
    for (column in rownames(ours)) {
      theirs <- suppressWarnings(figures(sapply(chains, function(chain) chain[, column])))
      expect_equal(as.list(unname(ours[column, ])), as.list(unname(theirs)), label = column)
    }
  }
})

test_that("columns that are missing or infinite get NA, and tiny ones are diagnosed", {
  x <- withr::with_seed(1, rnorm(200))
  table <- draws_summary(list(cbind(x, NA, c(Inf, x[-1]), x * 1e-200, x * 1e200)))
  expect_true(all(is.na(table[2, ])))
  expect_identical(unname(table[3, c("mean", "rhat")]), c(Inf, NA))
  expect_equal(table[4, 7:9], table[1, 7:9])
  expect_equal(table[5, "sd"], sd(x) * 1e200)
  expect_identical(unconverged(table)[2:3], c(FALSE, FALSE))
})

test_that("columns are chosen by name, stem or number", {
  fit <- fit_with_draws(cbind(a = 1:2, `b[1,1]` = 1, `b[2,1]` = 2, ab = 0.5))
  expect_identical(select_columns(fit, c("b", "a")), c(2L, 3L, 1L))
  expect_identical(select_columns(fit, "b[2, 1]"), 3L)
  expect_identical(select_columns(fit, 4:3), 4:3)
  expect_refusal(select_columns(fit, "c"), "no `c`. It has `a`, `b`, `ab`")
  expect_refusal(select_columns(fit, 5), "`variables`")
})
