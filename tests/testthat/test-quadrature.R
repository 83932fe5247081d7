# The quadrature that gives hard models their truth, against closed forms.

# `cdfs` has the exact distribution function of each unknown. The error that the quadrature owns to
# must cover the one that it makes.
expect_exact_marginals <- function(found, cdfs) {
  expect_lt(found$error, hard_error_limit)
  expect_setequal(names(found$marginals), names(cdfs))
  for (name in names(cdfs)) {
    marginal <- found$marginals[[name]]
    expect_lte(max(abs(marginal$p - cdfs[[name]](marginal$q))), found$error + 1e-9, label = name)
  }
}

normal_cdf <- function(mean, sd) function(q) pnorm(q, mean, sd)

test_that("a conjugate posterior comes out the same at scales from 1e-8 to 1e8", {
  for (unit in 10^c(-8, 0, 8)) {
    axes <- list(rate = gamma_prior("rate", 0.5, unit, 1 / unit))
    found <- quadrature(axes, function(rate) dpois(17, 3 * unit * rate, log = TRUE))
    expect_exact_marginals(found, list(rate = function(q) pgamma(q, 17.5, 4 * unit)))
    expect_lt(max(abs(found$marginals$rate$p - quadrature_levels)), 0.05)
  }
})

test_that("heavy tails and plateaus keep their mass", {
  axes <- withr::with_seed(1, list(
    m = student_prior("m", 5, 2, 1, 5), s = lognormal_prior("s", 0, 0.001, 1)
  ))
  expect_exact_marginals(quadrature(axes, function(m, s) 0 * m), list(
    m = function(q) pcauchy(q, 5, 2), s = function(q) plnorm(q, 0, sqrt(1000))
  ))
})

test_that("modes are found by their foothills or by a hint, and weighed by their mass", {
  weights <- c(0.6, 0.1, 0.3)
  centres <- list(a = c(0, 731, -402), b = c(3, -250, 611))
  sds <- c(20, 2, 0.5)
  mixed <- function(part) Reduce(`+`, lapply(1:3, function(k) weights[k] * part(k)))
  hill <- function(x, name, k) dt((x - centres[[name]][k]) / sds[k], 4) / sds[k]
  cdfs <- lapply(centres, function(centre) {
    function(q) mixed(function(k) pt((q - centre[k]) / sds[k], 4))
  })

  unhinted <- lapply(centres, function(centre) quadrature_axis(-2000, 2000))
  nine_hills <- quadrature(unhinted, function(a, b) {
    log(mixed(function(k) hill(a, "a", k)) * mixed(function(k) hill(b, "b", k)))
  })
  expect_exact_marginals(nine_hills, cdfs)

  hinted <- lapply(centres, function(centre) quadrature_axis(-2000, 2000, hints = centre + 0.1))
  sds[2] <- 0.001
  three_spikes <- quadrature(hinted, function(a, b) {
    log(mixed(function(k) hill(a, "a", k) * hill(b, "b", k)))
  })
  expect_exact_marginals(three_spikes, cdfs)
  expect_lt(abs(three_spikes$log_mass), three_spikes$error)
})

test_that("thin ridges are followed, straight or bent", {
  axes <- list(a = quadrature_axis(-50, 50), b = quadrature_axis(-50, 50))
  straight <- quadrature(axes, function(a, b) dnorm(a, log = TRUE) + dnorm(b, a, 0.02, log = TRUE))
  expect_exact_marginals(straight, list(a = pnorm, b = normal_cdf(0, sqrt(1.0004))))

  # On a circle each coordinate has the arcsine law, here blurred by the radius.
  ring <- quadrature(axes, function(a, b) dnorm(a^2 + b^2, 1, 0.05, log = TRUE))
  squares <- qnorm(ppoints(1e4), 1, 0.05)
  cdf <- Vectorize(function(q) 0.5 + mean(asin(pmin(pmax(q / sqrt(squares), -1), 1))) / pi)
  expect_exact_marginals(ring, list(a = cdf, b = cdf))
})

test_that("three correlated unknowns have their marginals", {
  axes <- lapply(c(a = 100, b = 100, c = 1e-4), function(reach) quadrature_axis(-reach, reach))
  found <- quadrature(axes, function(a, b, c) -((a - 7)^2 + (b - a)^2 + (1e6 * c + b)^2) / 2)
  expect_exact_marginals(found, list(
    a = normal_cdf(7, 1), b = normal_cdf(7, sqrt(2)), c = normal_cdf(-7e-6, sqrt(3) * 1e-6)
  ))
})

test_that("steps are integrated, whether they are announced or not, and whole numbers summed", {
  for (breaks in list(NULL, 0.3)) {
    axes <- list(x = uniform_prior("x", 0, 1, 0.5, breaks))
    found <- quadrature(axes, function(x) log(ifelse(x < 0.3, 8, 1)))
    expect_exact_marginals(found, list(x = function(q) (q + 7 * pmin(q, 0.3)) / 3.1))
  }
  axes <- list(k = quadrature_axis(0, 21, whole = TRUE))
  found <- quadrature(axes, function(k) dbinom(k, 20, 0.3, log = TRUE))
  expect_exact_marginals(found, list(k = function(q) pbinom(q, 20, 0.3)))
})

test_that("an unknown that is integrated out in closed form has its marginal too", {
  y <- c(9.1, 10.4, 11.6, 8.8, 10.2)
  flat <- list(mean = 0, sd = 1e8)
  found <- quadrature(list(s = quadrature_axis(-20, 14, value = exp)), function(s) {
    without_coefficient("m", flat, in_rows(y, length(s)), matrix(1, length(s), 5), s)
  })
  expect_exact_marginals(found, list(
    m = function(q) pt((q - mean(y)) / (sd(y) / sqrt(5)), 4),
    s = function(q) pchisq(4 * var(y) / q^2, 4, lower.tail = FALSE)
  ))
})

test_that("a count's normal effect is integrated out, from no spread to a wide one", {
  cases <- expand.grid(count = c(1, 6, 90), m = c(1, 2.5, 4), s = c(1e-30, 0.1, 0.7, 3))
  z <- seq(-40, 40, by = 0.005)
  gaps <- with(cases, mapply(count = count, m = m, s = s, function(count, m, s) {
    exact <- log(sum(dpois(count, exp(m + s * z)) * dnorm(z))) + lfactorial(count)
    poisson_lognormal(count, m, s) - exact
  }))
  expect_lt(diff(range(gaps)), 1e-3)
})

test_that("the quadrature says when it cannot be trusted", {
  axes <- list(x = quadrature_axis(-3, 3))
  expect_gt(quadrature(axes, function(x) -x^2 / 2)$error, hard_error_limit)
  expect_error(quadrature(axes, function(x) ifelse(x > 1, NaN, 0)), "NaN or infinite")

  axes <- list(x = quadrature_axis(-30, 30))
  first <- quadrature(axes, function(x) -x^2 / 2)
  expect_lt(quadrature_gap(axes, function(x) -x^2 / 2, first), first$error)
  expect_gt(quadrature_gap(axes, function(x) -(x - 0.01)^2 / 2, first), hard_error_limit)
})
