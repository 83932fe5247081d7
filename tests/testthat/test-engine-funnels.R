# Groups that hardly differ, so that their spread `s` may be near zero. A sampler that cannot enter
# the neck of that funnel misses the lower tail of `s`, with no other sign.

y <- c(9, 11, 12, 10, 13, 8, 11, 10)

# Each prior of a group's effect has its quantile function in R, given `s`.
funnel_cases <- list(
  "dt(0.5, 1 / s^2, 4)" = function(p, s) 0.5 + s * qt(p, 4),
  "ddexp(0.5, 1 / s)" = function(p, s) 0.5 - s * sign(p - 0.5) * log1p(-2 * abs(p - 0.5)),
  "dnorm(0.5, 1 / s^2) T(0, )" = function(p, s) qnorm(1 - (1 - p) * pnorm(0.5 / s), 0.5, s),
  "dlnorm(-0.7, 1 / s^2) T(, 9)" = function(p, s) qlnorm(p * plnorm(9, -0.7, s), -0.7, s),
  "dgamma(1 / s^2, 2 / s^2)" = function(p, s) qgamma(p, 1 / s^2, 2 / s^2),
  "dbeta(1 / s^2, 1 / s^2)" = function(p, s) qbeta(p, 1 / s^2, 1 / s^2)
)

for (prior in names(funnel_cases)) {
  test_that(paste("the funnel's neck is reached under", prior), {
    model <- list(data = list(y = y), text = paste(
      "model { for (i in 1:8) { u[i] ~", prior, "  y[i] ~ dbin(ilogit(2 * u[i] - 1), 20) }",
      "s ~ dunif(0, 0.5) }"
    ))
    expect_true("recentre" %in% rules_used(model))
    edges <- 1:200 / 400
    likelihood <- function(s) {
      chances <- plogis(2 * funnel_cases[[prior]](ppoints(300), s) - 1)
      prod(rowMeans(outer(y, chances, dbinom, size = 20)))
    }
    cdf <- cumsum(proportions(vapply(edges - 1 / 800, likelihood, 0)))
    places <- findInterval(c(0.02, 0.1, 0.5, 0.95), cdf) + 1
    expect_no_difference(label = "s", function(draws, seed) {
      values <- engine_draws(model, "s", draws = draws, seed = seed)[, "s"]
      # Poor mixing would widen the standard errors, and so pass.
      expect_gt(effectiveSize(log(values)), 0.2 * draws)
      departure(values, edges[places], cdf[places])
    })
  })
}

test_that("a recentred run resumes bit for bit", {
  text <- "model { for (i in 1:8) { u[i] ~ dt(0, 1 / s^2, 4)   y[i] ~ dbin(ilogit(u[i]), 20) }
    s ~ dunif(0, 1) }"
  run <- function(draws) gibbs(text, list(y = y), "u", draws = draws, warmup = 210, seed = 1)
  expect_identical(as.matrix(resume(run(20), 30)), as.matrix(run(50)))
})
