test_that("densities and CDFs match R's, far into both tails", {
  for (case in family_cases()) {
    x <- test_points(case)
    expect_logs(evaluate_family(case, "log_density", x), case$density(x), case$label)
    for (lower in c(TRUE, FALSE)) {
      expect_logs(evaluate_family(case, "log_cdf", x, lower), case$cdf(x, lower), case$label)
    }
  }
})

test_that("quantiles are where R's CDF crosses their probability", {
  for (case in family_cases()) {
    for (lower in c(TRUE, FALSE)) {
      x <- evaluate_family(case, "quantile", log_probabilities, lower)
      usable <- x %in% test_points(case)
      before <- case$cdf(if (case$discrete) x - 1 else x - 1e-10 * abs(x), lower)
      after <- case$cdf(if (case$discrete) x else x + 1e-10 * abs(x), lower)
      crosses <- sign(before - log_probabilities) * sign(after - log_probabilities) <= 0
      expect_true(all(crosses[usable]), label = paste(case$label, lower))
    }
  }
})

test_that("quantiles match R's own", {
  for (case in Filter(function(case) !is.null(case$quantile), family_cases())) {
    p <- log(c(0.001, 0.2, 0.6, 0.99))
    ours <- evaluate_family(case, "quantile", p)
    expect_equal(ours, case$quantile(p, TRUE), tolerance = 1e-10, label = case$label)
  }
})

test_that("the noncentral distributions match R's, where those are accurate", {
  for (case in list(
    c(family = "dnt", list(parameters = c(1.5, 1, 4)), r_family("t", 4, 1.5)),
    c(family = "dnt", list(parameters = c(-15, 4, 3)), r_scaled(r_family("t", 3, -30), 0, 0.5)),
    c(family = "dnchisqr", list(parameters = c(3, 12)), r_family("chisq", 3, 12))
  )) {
    x <- evaluate_family(case, "quantile", log(c(0.01, 0.3, 0.6, 0.95)))
    expect_logs(evaluate_family(case, "log_density", x), case$density(x), case$family, 1e-8)
    expect_logs(evaluate_family(case, "log_cdf", x), case$cdf(x, TRUE), case$family, 1e-8)
  }
})

test_that("draws follow R's CDF, whole and truncated far out in a tail", {
  for (case in family_cases()) {
    draws <- evaluate_family(case, "draw", numeric(1e5))
    expect_has_cdf(draws, function(x) exp(case$cdf(x, TRUE)), case$label)

    bound <- evaluate_family(case, "quantile", -15, lower_tail = FALSE)
    draws <- evaluate_family(case, "draw_between", rep(bound, 1000))
    beyond <- case$cdf(bound - case$discrete, FALSE)
    expect_has_cdf(draws, function(x) -expm1(case$cdf(x, FALSE) - beyond), case$label)
  }
})
