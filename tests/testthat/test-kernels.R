for (name in names(every_kernel())) {
  kernel <- every_kernel()[[name]]

  test_that(paste(name, "matches Gamma(2, 1), with a bound or by rejection"), {
    fit <- kernel(function(p) log(p) - p, c(x = 1), lower = 0)
    expect_follows(fit, "x", 2, function(q) pgamma(q, 2), c(0.3, 1.7, 5))
    fit <- kernel(function(p) if (p > 0) log(p) - p else -Inf, c(x = 1))
    expect_follows(fit, "x", 2, function(q) pgamma(q, 2), c(0.3, 1.7, 5))
  })

  test_that(paste(name, "matches a bounded target, and stays inside its bounds"), {
    log_density <- function(p) {
      if (p[["a"]] <= 2 || p[["a"]] >= 5 || p[["b"]] >= -1) stop("out of bounds")
      dbeta((p[["a"]] - 2) / 3, 0.8, 3, log = TRUE) + p[["b"]]
    }
    fit <- kernel(log_density, c(a = 3, b = -2), lower = c(a = 2), upper = c(5, -1))
    cdf <- function(q) pbeta((q - 2) / 3, 0.8, 3)
    expect_follows(fit, "a", 2 + 3 * 0.8 / 3.8, cdf, c(2.05, 3.5))
    expect_follows(fit, "b", -2, function(q) exp(q + 1), c(-4, -1.1))
  })

  test_that(paste(name, "weighs two unequal modes rightly"), {
    fit <- kernel(function(p) log(0.3 * dnorm(p, -2, 0.3) + 0.7 * dnorm(p, 2)), c(x = 0))
    cdf <- function(q) 0.3 * pnorm(q, -2, 0.3) + 0.7 * pnorm(q, 2)
    expect_follows(fit, "x", 0.8, cdf, c(-2, -1, 3))
  })

  test_that(paste(name, "matches the houses posterior"), {
    expect_houses_posterior(kernel(
      houses_density, c(intercept = 1, slope = 0, tau = 1),
      lower = c(tau = 0), age = houses$age, price = houses$price
    ))
  })

  test_that(paste(name, "ends on a flat target, with an error or a warning"), {
    expect_error(kernel(function(p) 0, c(x = 1)), "improper", class = "gibbsr_error")
    expect_error(kernel(function(p) 0, c(x = 1), lower = 0), "improper", class = "gibbsr_error")
    expect_error(kernel(function(p) -p[[1]]^2, c(x = 1, unused = 1)), "improper")
    expect_warning(
      kernel(function(p) 0, c(x = 1), tune = FALSE, chains = 1),
      "flat or improper",
      class = "gibbsr_flat_density"
    )
  })
}
