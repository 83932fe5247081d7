# The engine's distributions, and the same ones written with R's functions.

evaluate_family <- function(case, what, x, lower_tail = TRUE, upper = Inf) {
  native(.Call(wrap__evaluate_family, list(
    family = case$family, parameters = as.double(case$parameters), what = what,
    x = as.double(x), lower_tail = lower_tail, upper = upper
  )))
}

# A family of R's, such as "gamma", with these arguments.
r_family <- function(stem, ...) {
  call_r <- function(prefix, ...) do.call(paste0(prefix, stem), c(...))
  arguments <- list(...)
  list(
    density = function(x) call_r("d", list(x), arguments, log = TRUE),
    cdf = function(x, lower) call_r("p", list(x), arguments, lower.tail = lower, log.p = TRUE),
    quantile = function(p, lower) call_r("q", list(p), arguments, lower.tail = lower, log.p = TRUE)
  )
}

# The variable whose increasing transform `to`, with log slope `slope`, follows `base`.
r_transformed <- function(base, to, slope) {
  list(
    density = function(x) base$density(to(x)) + slope(x),
    cdf = function(x, lower) base$cdf(to(x), lower)
  )
}

r_scaled <- function(base, location, scale) {
  r_transformed(base, function(x) (x - location) / scale, function(x) -log(scale))
}

log_total <- function(x) if (any(x > -Inf)) max(x) + log(sum(exp(x - max(x)))) else -Inf

r_tabulated <- function(values, log_weights) {
  masses <- log_weights - log_total(log_weights)
  list(
    density = function(x) masses[match(x, values)],
    cdf = function(x, lower) vapply(x, function(at) log_total(masses[(values <= at) == lower]), 1)
  )
}

r_laplace <- list(
  density = function(x) dexp(abs(x), log = TRUE) - log(2),
  cdf = function(x, lower) ifelse((x < 0) == lower, -abs(x) - log(2), log1p(-exp(-abs(x)) / 2))
)

r_student <- function(mu, tau, k) r_scaled(r_family("t", k), mu, tau^-0.5)

# R's noncentral functions lose their tails, so this mixes R's central ones.
r_noncentral_chi_square <- function(k, delta) {
  j <- 0:4000
  weights <- dpois(j, delta / 2, log = TRUE)
  mix <- function(x, term) vapply(x, function(at) log_total(weights + term(at)), 1)
  list(
    density = function(x) mix(x, function(at) dchisq(at, k + 2 * j, log = TRUE)),
    cdf = function(x, lower) {
      mix(x, function(at) pchisq(at, k + 2 * j, lower.tail = lower, log.p = TRUE))
    }
  )
}

family_cases <- function() {
  cases <- function(family, reference, ...) {
    lapply(list(...), function(parameters) {
      c(
        list(family = family, parameters = parameters),
        label = paste0(family, "(", toString(parameters), ")"),
        do.call(reference, as.list(parameters))
      )
    })
  }
  continuous <- c(
    cases("dbeta", function(a, b) r_family("beta", a, b), c(0.5, 0.5), c(0.01, 3), c(3000, 7000)),
    cases("dchisqr", function(k) r_family("chisq", k), 0.3, 7),
    cases("ddexp", function(mu, tau) r_scaled(r_laplace, mu, 1 / tau), c(1, 3)),
    cases("dexp", function(rate) r_family("exp", rate), 0.2),
    cases("df", function(n, m) r_family("f", n, m), c(1, 1), c(7, 30), c(500, 0.5)),
    # R 4.2's own log density is off by 5e-9 in the tails at a shape of 1e8, so these stop short.
    cases(
      "dgamma", function(r, rate) r_family("gamma", r, rate),
      c(1e-3, 1e-3), c(0.7, 2), c(20, 3), c(9e4, 1), c(2e5, 4)
    ),
    cases("dgen.gamma", function(r, rate, b) {
      power <- function(x) (rate * x)^b
      r_transformed(r_family("gamma", r), power, function(x) log(b / x) + log(power(x)))
    }, c(2.5, 3, 0.7), c(1, 0.1, 4)),
    cases("dinvgamma", function(shape, scale) {
      list(
        density = function(x) dgamma(1 / x, shape, scale, log = TRUE) - 2 * log(x),
        cdf = function(x, lower) pgamma(1 / x, shape, scale, lower.tail = !lower, log.p = TRUE)
      )
    }, c(0.7, 2), c(20, 3)),
    cases("dlnorm", function(mu, tau) r_family("lnorm", mu, tau^-0.5), c(1, 4)),
    cases("dlogis", function(mu, tau) r_family("logis", mu, 1 / tau), c(1, 4)),
    cases("dnchisqr", r_noncentral_chi_square, c(0.5, 2), c(4, 0), c(10, 3000)),
    cases("dnorm", function(mu, tau) r_family("norm", mu, tau^-0.5), c(1, 4), c(0, 1e-6)),
    cases("dnt", r_student, c(0, 4, 0.5), c(0, 1, 40)),
    cases("dpar", function(alpha, c) {
      r_transformed(r_family("exp", alpha), function(x) log(x / c), function(x) -log(x))
    }, c(3, 2)),
    cases("dscaled.gamma", function(s, df) r_scaled(r_family("f", df, 1), 0, s^-2), c(25, 2)),
    cases("dt", r_student, c(1, 4, 1), c(0, 2, 4.5), c(0, 1, 1e5)),
    cases("dunif", function(a, b) r_family("unif", a, b), c(0, 3)),
    cases("dweib", function(v, rate) r_family("weibull", v, rate^(-1 / v)), c(0.6, 2), c(5, 0.01))
  )
  discrete <- c(
    cases("dbern", function(p) r_family("binom", 1, p), 0.3),
    cases("dbetabin", function(a, b, n) {
      r_tabulated(0:n, lchoose(n, 0:n) + lbeta(a + 0:n, b + n:0))
    }, c(0.5, 0.3, 10), c(40, 60, 200)),
    cases(
      "dbin", function(p, n) r_family("binom", n, p),
      c(0.3, 10), c(0.9, 400), c(1e-7, 1e8), c(0.4, 1e7)
    ),
    cases("dhyper", function(n1, n2, m, psi) {
      r_tabulated(0:m, dhyper(0:m, n1, n2, m, log = TRUE) + 0:m * log(psi))
    }, c(10, 7, 8, 1), c(400, 300, 350, 2.5)),
    cases("dnegbin", function(p, r) r_family("nbinom", r, p), c(0.3, 0.4), c(0.01, 60)),
    cases("dpois", function(mean) r_family("pois", mean), 0.02, 9, 300, 4e6)
  )
  c(lapply(continuous, c, discrete = FALSE), lapply(discrete, c, discrete = TRUE))
}

log_probabilities <- -c(0.7, 2, 5, 20, 100, 500)

# Points from the middle to far out in each tail, short of where doubles run out.
test_points <- function(case) {
  x <- c(
    evaluate_family(case, "quantile", log_probabilities, lower_tail = TRUE),
    evaluate_family(case, "quantile", log_probabilities, lower_tail = FALSE)
  )
  unique(x[case$discrete | (abs(x) > 1e-150 & abs(x) < 1e150)])
}

# For logarithms: the error is absolute up to a size of 1, and relative beyond it.
expect_logs <- function(actual, expected, label, tolerance = 1e-11) {
  error <- ifelse(actual == expected, 0, abs(actual - expected) / pmax(1, abs(expected)))
  testthat::expect_lt(max(error), tolerance, label = paste("the error of", label))
}

# The Dvoretzky-Kiefer-Wolfowitz bound, with a false alarm rate of one in a million.
expect_has_cdf <- function(draws, cdf, label) {
  at <- unique(quantile(draws, 1:19 / 20, type = 1, names = FALSE))
  at <- at[at == 0 | abs(at) > 1e-300]
  bound <- sqrt(log(2e6) / (2 * length(draws)))
  testthat::expect_lt(max(abs(ecdf(draws)(at) - cdf(at))), bound, label = label)
}
