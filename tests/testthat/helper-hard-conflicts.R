# Hard models whose data are at odds with each other or with the prior, or say too little.

# The log likelihood of t errors, for each row of `errors`.
student_fit <- function(errors, scale, df) {
  -ncol(errors) * log(scale) - (df + 1) / 2 * row_totals(log1p((errors / scale)^2 / df))
}

# Data with t errors about the BUGS `centre`, which `errors(...)` takes from them in R.
hard_robust <- function(centre, data, axes, errors, sd, scale_is_unknown) {
  df <- one_of(1, 2, 3, 4, 4, 7)
  if (scale_is_unknown) axes$s <- sd_prior("s", sd) else data$tau <- 1 / sd^2
  precision <- if (scale_is_unknown) precision_of("s") else "tau"
  lines <- for_each_datum(bugs_line("y[i] ~ dt(%s, %s, %s)", centre, precision, df))
  hard_parts(lines, data, axes, function(..., s = sd) student_fit(errors(...), s, df))
}

# Up to half of the values are a code for missing, in other units or of the wrong sign.
hard_miscoded <- function() {
  unit <- any_unit()
  mean <- unit * log_uniform(5, 500)
  sd <- signif(mean * log_uniform(0.002, 0.1), 2)
  y <- rnorm(one_of(6:30), mean, sd)
  bad <- seq_len(max(1, round(length(y) * runif(1, 0.1, 0.5))))
  y[bad] <- one_of(list(0, 0, -99 * unit, 999 * unit, y[bad] / 10, y[bad] * 2.2, -y[bad]))
  y <- recorded(sample(y), sd)
  axes <- list(m = location_prior("m", mean, c(mean, range(y))))
  errors <- function(m) in_rows(y, length(m)) - m
  hard_robust("m", list(y = y), axes, errors, sd, sometimes(0.5))
}

# A cluster of points far out on the x axis draws a second line.
hard_leverage <- function() {
  units <- c(any_unit(), any_unit())
  n <- one_of(10:24)
  bad <- seq_len(round(n * runif(1, 0.1, 0.35)))
  x <- replace(runif(n, 0, 10), bad, rnorm(length(bad), runif(1, 12, 40), 0.5))
  line <- c(rnorm(1, 0, 10), one_of(-1, 1) * runif(1, 1, 4))
  sd <- signif(log_uniform(0.3, 2), 2)
  y <- rnorm(n, replace(line[1] + line[2] * x, bad, line[1] + rnorm(1, 0, 10)), sd)
  x <- recorded(x * units[1], units[1])
  y <- recorded(y * units[2], sd * units[2])
  lines <- cbind(line * units[2] / c(1, units[1]), stats::coef(stats::lm(y ~ x)))
  axes <- list(
    a = wide_normal_prior("a", 10 * units[2], lines[1, ]),
    b = location_prior("b", 4 * units[2] / units[1], lines[2, ])
  )
  errors <- function(a, b) in_rows(y, length(a)) - a - outer(b, x)
  hard_robust("a + b * x[i]", list(x = x, y = y), axes, errors, sd * units[2], sometimes(0.15))
}

# Either the mean is many prior sds from where it was expected, or the data are far noisier than
# they look.
hard_far_prior <- function() {
  mean <- any_unit() * log_uniform(10, 1000) * one_of(-1, 1, 1)
  sd <- abs(mean) * log_uniform(0.001, 0.1)
  y <- recorded(rnorm(one_of(3:20), mean, sd), sd)
  # The two readings have like weight at about this many prior sds.
  distance <- sqrt(2 * length(y) * log(abs(mean) / sd)) * log_uniform(0.6, 1.5)
  prior <- normal_prior("m", 0, abs(mean) / distance, mean)
  axes <- list(s = sd_prior("s", sd))
  axes$s$hints <- c(axes$s$hints, min(log(abs(mean)), axes$s$upper))
  lines <- for_each_datum(bugs_line("y[i] ~ dnorm(m, %s)", precision_of("s")))
  hard_parts(lines, list(y = y), axes, closed = list(m = prior), function(s) {
    without_coefficient("m", prior, in_rows(y, length(s)), matrix(1, length(s), length(y)), s)
  })
}

# The prior and a few data disagree, and both have heavy tails.
hard_heavy_tails <- function() {
  sd <- signif(any_unit() * log_uniform(0.1, 10), 2)
  expected <- sd * one_of(0, 0, 100)
  mean <- expected + sd * log_uniform(5, 1000) * one_of(-1, 1)
  y <- recorded(mean + sd * rt(one_of(1, 1, 2, 3), 2), sd)
  axes <- list(m = student_prior("m", expected, sd * log_uniform(0.05, 5), one_of(1:5, 7), y))
  hard_robust("m", list(y = y), axes, function(m) in_rows(y, length(m)) - m, sd, FALSE)
}

# A gamma law written by its mean and sd, up to a shape of a million.
hard_gamma_moments <- function() {
  mean <- any_unit() * log_uniform(1, 1000)
  sd <- mean * log_uniform(0.001, 1)
  y <- signif(rgamma(one_of(4:20), (mean / sd)^2, mean / sd^2), 6)
  law <- one_of(list(
    "y[i] ~ dgamma(mu^2 / s^2, mu / s^2)", "y[i] ~ dgamma(pow(mu / s, 2), mu * pow(s, -2))"
  ))
  axes <- list(mu = positive_prior("mu", mean), s = positive_prior("s", sd))
  hard_parts(for_each_datum(law), list(y = y), axes, function(mu, s) {
    shape <- (mu / s)^2
    ratio <- outer(1 / mu, y)
    # The density at the mean, and the fall from there, have no large terms that cancel.
    length(y) * dgamma(1, shape, shape, log = TRUE) + shape * row_totals(log(ratio) - (ratio - 1))
  })
}

# The data tell only one function of two unknowns.
hard_ridge <- function() {
  unit <- any_unit()
  a <- unit * log_uniform(0.5, 5)
  b <- unit * log_uniform(0.5, 5)
  form <- one_of(list(
    list("a * b", function(a, b) a * b), list("a + b", function(a, b) a + b),
    list("a * b / (a + b)", function(a, b) a * b / (a + b), positive = TRUE),
    list("sqrt(a * a + b * b)", function(a, b) sqrt(a * a + b * b))
  ))
  prior <- if (isTRUE(form$positive) || sometimes(0.4)) {
    function(name, x) lognormal_prior(name, log(x) + rnorm(1, 0, 0.5), one_of(0.5, 1, 4), x)
  } else {
    function(name, x) normal_prior(name, x * one_of(0, 1), x * log_uniform(0.5, 3), c(x, -x))
  }
  sd <- signif(form[[2]](a, b) * log_uniform(0.02, 0.3), 2)
  y <- recorded(rnorm(one_of(1:6), form[[2]](a, b), sd), sd)
  lines <- for_each_datum(bugs_line("y[i] ~ dnorm(%s, tau)", form[[1]]))
  axes <- list(a = prior("a", a), b = prior("b", b))
  hard_parts(lines, list(y = y, tau = 1 / sd^2), axes, function(a, b) {
    -length(y) * ((form[[2]](a, b) - mean(y)) / sd)^2 / 2
  })
}

# A small, steep bioassay, which often separates deaths from survivals and leaves the slope to its
# prior.
hard_separation <- function() {
  unit <- any_unit()
  doses <- sort(round(runif(one_of(4:10), -2, 2), 2))
  line <- c(rnorm(1), log_uniform(2, 20))
  size <- one_of(1, 3, 5)
  y <- rbinom(length(doses), size, plogis(line[1] + line[2] * doses))
  x <- unit * doses
  prior <- function(name, size, truth) {
    if (sometimes(0.3)) {
      return(student_prior(name, 0, 2.5 * size, one_of(1, 3, 7), truth))
    }
    normal_prior(name, 0, size * one_of(10, 30, 100, 1000), truth)
  }
  lines <- for_each_datum(
    one_of("logit(p[i]) <- a + b * x[i]", "p[i] <- ilogit(a + b * x[i])"),
    if (size == 1) "y[i] ~ dbern(p[i])" else bugs_line("y[i] ~ dbin(p[i], %s)", size)
  )
  axes <- list(a = prior("a", 1, line[1]), b = prior("b", 1 / unit, line[2] / unit))
  hard_parts(lines, list(x = x, y = y), axes, function(a, b) {
    odds <- a + outer(b, x)
    drop(pmin(odds, 0) %*% y - pmax(odds, 0) %*% (size - y)) -
      size * row_totals(log1p(exp(-abs(odds))))
  })
}

hard_conflict_kinds <- list(
  miscoded = hard_miscoded, leverage = hard_leverage, far_prior = hard_far_prior,
  heavy_tails = hard_heavy_tails, gamma_moments = hard_gamma_moments, ridge = hard_ridge,
  separation = hard_separation
)
