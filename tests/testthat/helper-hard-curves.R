# Hard models with nonlinear curves, floors and steps.

# Normal data about A times a curve. `shape(x, ...)` is the R for the BUGS `curve`, with a row for
# each value of the unknowns in `axes`. `signal` is the curve's true course. The noise is unknown in
# most models that have one other axis, and in a few that have two.
hard_curve <- function(curve, x, signal, shape, axes, noise = log_uniform(0.02, 0.4)) {
  size <- any_unit() * log_uniform(1, 100)
  sd <- signif(size * max(abs(signal)) * noise, 2)
  y <- recorded(rnorm(length(x), size * signal, sd), sd)
  amplitude <- wide_normal_prior("A", size, size)
  unknown <- sometimes(if (length(axes) == 1) 0.7 else 0.12)
  if (unknown) axes$s <- sd_prior("s", sd)
  precision <- if (unknown) precision_of("s") else "tau"
  lines <- if (sometimes(0.5)) {
    bugs_line("y[i] ~ dnorm(A * %s, %s)", curve, precision)
  } else {
    c(bugs_line("mu[i] <- A * %s", curve), bugs_line("y[i] ~ dnorm(mu[i], %s)", precision))
  }
  log_likelihood <- function(..., s = sd) {
    rows <- length(..1)
    without_coefficient("A", amplitude, in_rows(y, rows), shape(in_rows(x, rows), ...), s)
  }
  data <- c(list(x = x, y = y), if (!unknown) list(tau = 1 / sd^2))
  hard_parts(for_each_datum(lines), data, axes, log_likelihood, list(A = amplitude))
}

# A dose is read off a response that rises and falls, so that two doses fit.
hard_hump <- function() {
  peak <- signif(any_unit() * log_uniform(1, 20), 2)
  height <- signif(log_uniform(30, 3000), 2)
  truth <- peak * log_uniform(0.1, 5)
  form <- one_of(list(
    list("%2$s * x / %1$s * exp(-x / %1$s)", function(z) log(z) - z),
    list("%2$s * %1$s * x / (%1$s^2 + x^2)", function(z) log(z) - log1p(z^2))
  ))
  y <- rpois(one_of(1:8), height * exp(form[[2]](truth / peak)))
  axis <- positive_prior("x", truth)
  axis$hints <- c(axis$hints, pmin(log(peak^2 / truth), axis$upper))
  lines <- for_each_datum(bugs_line("y[i] ~ dpois(%s)", bugs_line(form[[1]], peak, height)))
  hard_parts(lines, list(y = y), list(x = axis), function(x) {
    log_rate <- log(height) + form[[2]](x / peak)
    sum(y) * log_rate - length(y) * exp(log_rate)
  })
}

# Two rates that can trade places make a second mode, so each takes the other's hint.
swappable <- function(...) {
  axes <- list(...)
  truths <- vapply(axes, function(axis) axis$hints[1], 0)
  lapply(axes, function(axis) utils::modifyList(axis, list(hints = union(axis$hints, truths))))
}

# Absorption and elimination can swap their rates.
hard_absorption <- function() {
  unit <- one_of(1, 1, 60, 3600, 1 / 24)
  x <- signif(unit * sort(sample(c(0.25, 0.5, 1:6, 8, 10, 12, 18, 24), one_of(6:12))), 3)
  ke <- log_uniform(0.05, 0.4) / unit
  ka <- ke * log_uniform(1.5, 15)
  shape <- function(x, ka, ke) {
    gap <- pmax(abs(ka - ke), 1e-300)
    -ka * exp(-pmin(ka, ke) * x) * (expm1(-gap * x) / gap)
  }
  guess <- function(name, rate) lognormal_prior(name, log(rate) + rnorm(1), one_of(0.25, 1), rate)
  prior <- one_of(guess, positive_prior)
  hard_curve(
    "ka / (ka - ke) * (exp(-ke * x[i]) - exp(-ka * x[i]))", x, shape(x, ka, ke), shape,
    swappable(ka = prior("ka", ka), ke = prior("ke", ke)), log_uniform(0.02, 0.15)
  )
}

hard_two_decays <- function() {
  unit <- any_unit()
  x <- signif(unit * c(0, exp(seq(-2, 3, length.out = one_of(7:15)))), 3)
  slow <- log_uniform(0.03, 0.3) / unit
  fast <- slow * log_uniform(2, 40)
  share <- one_of(0.2, 0.3, 0.4, 0.45, 0.6, 0.8)
  shape <- function(x, k1, k2) share * exp(-k1 * x) + (1 - share) * exp(-k2 * x)
  hard_curve(
    bugs_line("(%s * exp(-k1 * x[i]) + %s * exp(-k2 * x[i]))", share, 1 - share), x,
    shape(x, fast, slow), shape,
    swappable(k1 = positive_prior("k1", fast), k2 = positive_prior("k2", slow)),
    log_uniform(0.01, 0.1)
  )
}

# The doses may stop short of the plateau, or all lie on it.
hard_emax <- function() {
  unit <- any_unit()
  x <- unit * rep(c(1, 2.5, 5, 10, 25), one_of(1:3))
  half <- unit * log_uniform(0.3, 100)
  axes <- list(ed50 = positive_prior("ed50", half))
  shape <- function(x, ed50, hill = 1) 1 / (1 + exp(hill * log(ed50 / x)))
  if (sometimes(0.6)) {
    return(hard_curve("x[i] / (ed50 + x[i])", x, shape(x, half), shape, axes))
  }
  hill <- runif(1, 0.7, 4)
  axes$hill <- uniform_prior("hill", 0.5, one_of(5, 10), hill)
  hard_curve("1 / (1 + pow(ed50 / x[i], hill))", x, shape(x, half, hill), shape, axes)
}

hard_sinusoid <- function() {
  unit <- any_unit()
  n <- one_of(12:40)
  x <- signif(unit * if (sometimes(0.5)) seq_len(n) else sort(runif(n, 0, n)), 4)
  top <- one_of(0.2, 0.35, 0.5) / unit
  f <- top * runif(1, 0.1, 0.95)
  axes <- list(f = uniform_prior("f", 0, top, f, seq(0, top, by = 1 / (n * unit))))
  shape <- function(x, f, phase = 0) sin(6.283185 * f * x + phase)
  noise <- log_uniform(0.2, 1.2)
  if (sometimes(0.5)) {
    return(hard_curve("sin(6.283185 * f * x[i])", x, shape(x, f), shape, axes, noise))
  }
  # The amplitude has a sign, so half a turn covers every phase once.
  phase <- runif(1, 0, pi)
  axes$phase <- uniform_prior("phase", 0, pi, phase)
  hard_curve("sin(6.283185 * f * x[i] + phase)", x, shape(x, f, phase), shape, axes, noise)
}

# One line is fitted to a spectrum that often has two.
hard_bump <- function() {
  unit <- any_unit()
  x <- unit * seq(0, 100, length.out = one_of(21, 26, 41))
  centres <- unit * runif(2, 5, 95)
  width <- signif(unit * runif(1, 2, 6), 2)
  form <- one_of(list(
    list("exp(-0.5 * pow((x[i] - centre) / %s, 2))", function(z) exp(-z * z / 2)),
    list("1 / (1 + pow((x[i] - centre) / %s, 2))", function(z) 1 / (1 + z * z))
  ))
  shape <- function(x, centre, w = width) form[[2]]((x - centre) / w)
  signal <- shape(x, centres[1]) + one_of(0, runif(2, 0.5, 1)) * shape(x, centres[2])
  axes <- list(centre = uniform_prior("centre", 0, 100 * unit, centres, unit * 1:9 * 10))
  if (sometimes(0.35)) axes$w <- lognormal_prior("w", log(width), one_of(1, 4), width)
  curve <- bugs_line(form[[1]], if (is.null(axes$w)) width else "w")
  hard_curve(curve, x, signal, shape, axes, log_uniform(0.08, 0.4))
}

# A response begins, levels off or jumps at a threshold, whose prior may reach past the data.
hard_threshold <- function() {
  unit <- any_unit()
  start <- one_of(0, 0, 1950)
  x <- unit * (start + sort(round(runif(one_of(10:30), 0, 50), 1)))
  knot <- unit * (start + runif(1, 8, 42))
  form <- one_of(list(
    list("max(x[i] - knot, 0) / %s", function(x, knot) pmax(x - knot, 0) / unit),
    list("step(x[i] - knot) * (x[i] - knot) / %s", function(x, knot) pmax(x - knot, 0) / unit),
    list("min(x[i] - knot, 0) / %s", function(x, knot) pmin(x - knot, 0) / unit),
    list("step((x[i] - knot) / %s)", function(x, knot) 1 * (x >= knot)),
    list("ifelse((x[i] - knot) / %s < 0, 1, 0.5)", function(x, knot) 1 - (x >= knot) / 2)
  ))
  axis <- if (sometimes(0.5)) {
    uniform_prior("knot", unit * start, unit * (start + one_of(50, 100, 1000)), knot)
  } else {
    normal_prior("knot", unit * one_of(0, start + 25), unit * (start + log_uniform(20, 1e3)), knot)
  }
  axis$breaks <- sort(unique(c(axis$breaks, x[x > axis$lower & x < axis$upper])))
  curve <- sub(" / 1\\b(?!e)", "", bugs_line(form[[1]], unit), perl = TRUE)
  hard_curve(curve, x, form[[2]](x, knot), form[[2]], list(knot = axis), log_uniform(0.05, 0.6))
}

# One change is fitted to counts that often have two.
hard_changepoint <- function() {
  n <- one_of(20:80)
  changes <- sort(sample(3:(n - 3), 2))
  level <- log_uniform(1, 200)
  rates <- level * exp(c(0, one_of(-1, 1) * runif(1, 1, 4), one_of(0, 0, 2)) / sqrt(1 + level))
  exposure <- any_unit()
  y <- rpois(n, rep(rates, diff(c(0, changes, n))))
  shape <- one_of(0.1, 0.5, 1, 2)
  rate <- shape * exposure / level / log_uniform(0.3, 100)
  sides <- c(before = "before", after = "after")
  closed <- lapply(sides, gamma_prior, shape, rate, level / exposure)
  axis <- with_text(quadrature_axis(1, n, hints = changes, whole = TRUE), "k ~ dcat(chances[])")
  mean <- one_of(
    "ifelse(i <= k, before, after)", "(before * step(k - i) + after * step(i - k - 1))"
  )
  lines <- for_each_datum(bugs_line("y[i] ~ dpois(exposure * %s)", mean))
  data <- list(y = y, exposure = exposure, chances = rep(1 / (n - 1), n - 1))
  hard_parts(lines, data, list(k = axis), closed = closed, function(k) {
    shapes <- shape + cbind(cumsum(y)[k], sum(y) - cumsum(y)[k])
    rates <- closed$before$rate + exposure * cbind(k, n - k)
    list(
      log = row_totals(lgamma(shapes) - shapes * log(rates)),
      before = law_given("gamma", shapes[, 1], rates[, 1]),
      after = law_given("gamma", shapes[, 2], rates[, 2])
    )
  })
}

# Integrates a factor out of `logs` ~ normal(log(factor), precision), given its gamma `prior`. The
# data fix the logarithm to within 0.07, over which a vague prior's log density is quadratic to a
# part in 10,000 for any factor under 1,000.
without_gamma_factor <- function(name, prior, logs, precision) {
  centre <- rowMeans(logs)
  bend <- prior$rate * exp(centre)
  total <- ncol(logs) * precision + bend
  shift <- (prior$shape - bend) / total
  misfit <- precision * row_totals((logs - centre)^2) - total * shift^2 + log(total)
  law <- law_given("lnorm", centre + shift, 1 / sqrt(total))
  stats::setNames(list(prior$shape * centre - bend - misfit / 2, law), c("log", name))
}

# A fished stock, kept from going negative by a floor.
hard_stock <- function() {
  n <- one_of(8:16)
  capacity <- 10^runif(1, 2, 8)
  growth <- runif(1, 0.15, 0.5)
  effort <- runif(1, 0.8, 1.6) * growth * sin(seq(0.4, 2.6, length.out = n))^2
  left <- Reduce(function(p, f) p + growth * p * (1 - p) - f * p, effort[-n], 1, accumulate = TRUE)
  catch <- signif(capacity * effort * left, 2)
  fraction <- sometimes(0.5)
  catchability <- log_uniform(0.1, 100) / capacity
  precision <- one_of(25, 100, 400)
  y <- signif(rlnorm(n, log(catchability * capacity * left), 1 / sqrt(precision)), 3)
  log_stock <- function(K, r) {
    p <- matrix(1, length(K), n)
    least <- if (fraction) 0.001 else 1 / K
    for (t in 2:n) {
      p[, t] <- pmax.int(p[, t - 1] * (1 + r * (1 - p[, t - 1])) - catch[t - 1] / K, least)
    }
    log(p * K)
  }
  course <- if (fraction) {
    c("1", "B[t - 1] + r * B[t - 1] * (1 - B[t - 1]) - catch[t - 1] / K, 0.001", "K * B[i]")
  } else {
    c("K", "B[t - 1] + r * B[t - 1] * (1 - B[t - 1] / K) - catch[t - 1], 1", "B[i]")
  }
  lines <- c(
    bugs_line("B[1] <- %s", course[1]),
    bugs_line("for (t in 2:length(y)) { B[t] <- max(%s) }", course[2]),
    for_each_datum(bugs_line("y[i] ~ dlnorm(log(q * %s), %s)", course[3], precision))
  )
  axes <- list(
    K = lognormal_prior("K", log(capacity) + rnorm(1, 0, 0.5), one_of(0.5, 1, 4), capacity),
    r = if (sometimes(0.6)) {
      lognormal_prior("r", log(growth) + rnorm(1, 0, 0.3), one_of(4, 10), growth)
    } else {
      uniform_prior("r", 0.01, one_of(0.8, 1.2), growth)
    }
  )
  data <- list(y = y, catch = catch)
  gaps <- function(K, r) in_rows(log(y), length(K)) - log_stock(K, r)
  if (sometimes(0.3)) {
    prior <- gamma_prior("q", 0.001, 0.001, catchability)
    return(hard_parts(lines, data, axes, closed = list(q = prior), function(K, r) {
      without_gamma_factor("q", prior, gaps(K, r), precision)
    }))
  }
  prior <- lognormal_prior("q", 0, one_of(0.01, 0.001), catchability)
  hard_parts(lines, data, axes, closed = list(q = prior), function(K, r) {
    without_coefficient("q", prior, gaps(K, r), matrix(1, length(K), n), 1 / sqrt(precision), exp)
  })
}

hard_curve_kinds <- list(
  hump = hard_hump, absorption = hard_absorption, two_decays = hard_two_decays, emax = hard_emax,
  sinusoid = hard_sinusoid, bump = hard_bump, threshold = hard_threshold,
  changepoint = hard_changepoint, stock = hard_stock
)
