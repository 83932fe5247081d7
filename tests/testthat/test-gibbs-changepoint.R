# The posterior by listing every segmentation. `starts` has a row for each, of new regimes' starts.
enumerate <- function(y, changes, shape, rate, exposure = 1) {
  exposure <- ifelse(is.na(y), 0, exposure)
  counts <- c(0, cumsum(replace(y, is.na(y), 0)))
  starts <- t(combn(length(y) - 1, changes)) + 1
  edges <- cbind(1, starts, length(y) + 1)
  within <- function(totals) t(apply(edges, 1, function(edge) diff(totals[edge])))
  shapes <- shape + within(counts)
  rates <- rate + within(c(0, cumsum(exposure)))
  log_weights <- rowSums(lgamma(shapes) - shapes * log(rates))
  weights <- exp(log_weights - max(log_weights))
  weights <- weights / sum(weights)
  lambda <- function(j) {
    cdf <- function(x) sum(weights * pgamma(x, shapes[, j], rates[, j]))
    list(mean = sum(weights * shapes[, j] / rates[, j]), cdf = cdf)
  }
  list(starts = starts, weights = weights, lambdas = lapply(seq_len(changes + 1), lambda))
}

test_that("the coal disasters' posterior is exact, including its late second mode", {
  cases <- list(
    list(rate = 1, known = c(3.06623, 0.93606, 1891.003, 2.454), peak = 0.2401),
    list(rate = 10, known = c(2.47001, 0.80643, 1893.594, 5.900), peak = 0.2301)
  )
  for (case in cases) {
    exact <- enumerate(coal$disasters, 1, 1, case$rate)
    year <- grid_marginal(coal$year[exact$starts], exact$weights)
    figures <- c(exact$lambdas[[1]]$mean, exact$lambdas[[2]]$mean, year$mean, year$sd)
    expect_lt(max(abs(figures - case$known) / c(1e-5, 1e-5, 1e-3, 1e-3)), 1)
    fit <- gibbs_changepoint(coal$disasters, coal$year, prior_gamma(1, case$rate), seed = 1)
    expect_identical(coda::varnames(fit), c("lambda[1]", "lambda[2]", "changepoint"))
    expect_enumerated(fit, exact, coal$year)
    expect_equal(round(change_probabilities(fit)$probability[coal$year == 1892], 4), case$peak)
    expect_match(printed(fit), "Most probable changepoint: 1892")
  }
})

test_that("several changes are exact, with exposure and missing periods", {
  y <- c(5, 7, NA, 1, 0, 2, NA, NA, 9, 14, 3, 4, 0, NA)
  exposure <- c(1, 2, NA, 1, 0, 3, 1, 1, 1.5, 2, 1, 2, 0.5, 1)
  for (changes in 1:3) {
    fit <- gibbs_changepoint(y, NULL, prior_gamma(2, 0.5), changes, exposure, seed = 1)
    expect_enumerated(fit, enumerate(y, changes, 2, 0.5, exposure), seq_along(y))
  }
  expect_identical(coda::varnames(fit)[5:7], paste0("changepoint[", 1:3, "]"))
  full <- gibbs_changepoint(1:4, changes = 3, draws = 20, seed = 1)
  expect_equal(unname(coef(full)[5:7]), 2:4)
})

test_that("one chain crosses between distant modes of huge counts", {
  y <- rep(c(50000, 90000, 50000), each = 10)
  fit <- gibbs_changepoint(y, chains = 1, seed = 1)
  expect_setequal(as.matrix(fit)[, "changepoint"], c(11, 21))
  expect_mean_is(as.matrix(fit)[, "changepoint"] == 11, 0.5)
  expect_gt(summary(fit)["changepoint", "ess_bulk"], 4000)
})

test_that("the default prior does not depend on the units of exposure", {
  run <- function(unit) as.matrix(gibbs_changepoint(coal$disasters, exposure = unit, seed = 1))
  expect_equal(sweep(run(1e6), 2, c(1e6, 1e6, 1), `*`), run(1))
})

test_that("times may be a series' own, dates, or out of order", {
  run <- function(...) gibbs_changepoint(..., draws = 50, seed = 1)
  years <- as.matrix(run(coal$disasters, coal$year))
  expect_identical(as.matrix(run(ts(coal$disasters, 1851))), years)
  expect_identical(as.matrix(run(rev(coal$disasters), rev(coal$year))), years)

  text <- paste0(coal$year, "-01-01")
  for (time in list(as.Date(text), text, as.POSIXlt(text, "UTC"))) {
    fit <- run(coal$disasters, time)
    expect_match(printed(fit), "Most probable changepoint: 1892-01-01")
    expect_identical(format(change_probabilities(fit)$time), text)
  }
  expected <- as.Date(paste0(years[, 3], "-01-01"))
  expect_identical(as.matrix(run(coal$disasters, text))[, 3], as.double(expected))
})

test_that("a sweep leaves the joint distribution unchanged", {
  rates <- function(p) p[1 + (1:6 >= p[4]) + (1:6 >= p[5])]
  columns <- c(paste0("lambda[", 1:3, "]"), paste0("changepoint[", 1:2, "]"))
  expect_joint_invariance(
    function() setNames(c(rgamma(3, 2, 0.5), sort(sample(2:6, 2))), columns),
    function(p) rpois(6, rates(p)),
    function(y, ...) gibbs_changepoint(y, prior = prior_gamma(2, 0.5), changes = 2, ...),
    function(p, y) c(p, p^2, sum(dpois(y, rates(p), log = TRUE))),
    replicates = 1000
  )
})

test_that("bad input is refused with its name and value", {
  expect_refusal(gibbs_changepoint(c(1, -2, 3)), "`y\\[2\\]` is -2")
  expect_refusal(gibbs_changepoint(c(1, 2, 3.5)), "`y\\[3\\]` is 3.5")
  expect_refusal(gibbs_changepoint(c(1, Inf)), "`y\\[2\\]` is Inf")
  expect_refusal(gibbs_changepoint(c(NA, NA)), "`y` is empty")
  expect_refusal(gibbs_changepoint(c(0, 0, 0)), "`y` is constant")
  expect_refusal(gibbs_changepoint(1:3, changes = 3), "`changes` is 3.*3 periods")
  expect_refusal(gibbs_changepoint(1:3, time = 1:2), "`time` has 2 values")
  expect_refusal(gibbs_changepoint(1:3, time = c(1, 2, 2)), "`time\\[3\\]` is 2")
  expect_refusal(gibbs_changepoint(1:2, time = c("1/2/2020", "2/2/2020")), "as.Date.*1/2/2020")
  expect_refusal(gibbs_changepoint(1:3, exposure = c(1, 0, 1)), "`exposure\\[2\\]` is 0")
  expect_refusal(gibbs_changepoint(1:3, exposure = c(1, NA, 1)), "`exposure\\[2\\]` is NA")
  expect_refusal(gibbs_changepoint(1:3, prior = prior_flat()), "`prior`.*not flat")
  expect_refusal(change_probabilities(gibbs_normal(1:3)), "gibbs_changepoint")
})
