# Priors for the hard models, as users write them. Each is an axis for the quadrature with the
# BUGS `text` that says the same.

one_of <- function(...) {
  choices <- c(...)
  choices[[sample.int(length(choices), 1)]]
}

sometimes <- function(share) runif(1) < share

log_uniform <- function(lower, upper) exp(runif(1, log(lower), log(upper)))

# Half of all measurements are in handy units, and the rest in any from 1e-8 to 1e8.
any_unit <- function() if (sometimes(0.5)) 1 else 10^one_of(-8:8)

# Fills each %s of `template`, with numbers in full.
bugs_line <- function(template, ...) {
  words <- lapply(list(...), function(x) if (is.numeric(x)) sprintf("%.15g", x) else x)
  do.call(sprintf, c(template, words))
}

# Rounds measurements as a record would, to about a hundredth of their `error`.
recorded <- function(x, error) round(x, 2 - floor(log10(error)))

with_text <- function(axis, ...) c(axis, text = bugs_line(...))

normal_prior <- function(name, mean, sd, hints) {
  mean <- signif(mean, 3)
  precision <- signif(1 / sd^2, 2)
  sd <- 1 / sqrt(precision)
  span <- range(mean, hints)
  span <- span + c(-1, 1) * (9 * sd + diff(span))
  density <- function(u) dnorm(u, mean, sd, log = TRUE)
  axis <- quadrature_axis(span[1], span[2], density, hints = c(hints, mean))
  c(with_text(axis, "%s ~ dnorm(%s, %s)", name, mean, precision), mean = mean, sd = sd)
}

student_prior <- function(name, mean, scale, df, hints) {
  mean <- signif(mean, 3)
  precision <- signif(1 / scale^2, 2)
  scale <- 1 / sqrt(precision)
  # On this axis the tails fall exponentially.
  density <- function(u) dt(sinh(u), df, log = TRUE) + log(cosh(u))
  hints <- asinh((c(hints, mean) - mean) / scale)
  reach <- max(abs(hints)) + 20
  axis <- quadrature_axis(-reach, reach, density, function(u) mean + scale * sinh(u), hints)
  with_text(axis, "%s ~ dt(%s, %s, %s)", name, mean, precision, df)
}

uniform_prior <- function(name, lower, upper, hints, breaks = NULL) {
  ends <- signif(c(lower, upper), 6)
  axis <- quadrature_axis(ends[1], ends[2], hints = hints, breaks = breaks, open = c(FALSE, FALSE))
  with_text(axis, "%s ~ dunif(%s, %s)", name, ends[1], ends[2])
}

beta_prior <- function(name, truth) {
  shapes <- one_of(list(c(1, 1), c(0.5, 0.5), c(2, 2), c(1, 4)))
  density <- function(u) shapes[1] * plogis(u, log.p = TRUE) + shapes[2] * plogis(-u, log.p = TRUE)
  axis <- quadrature_axis(-36, 36, density, plogis, qlogis(truth))
  with_text(axis, "%s ~ dbeta(%s, %s)", name, shapes[1], shapes[2])
}

# A normal prior about zero for something of the given `size`: the customary one where that is wide
# enough, or one that is up to a thousand times wider than it need be.
wide_normal_prior <- function(name, size, hints) {
  customary <- size < 300 && sometimes(0.35)
  normal_prior(name, 0, if (customary) one_of(100, 1000) else size * log_uniform(1, 1000), hints)
}

location_prior <- function(name, size, hints) {
  reach <- signif(max(size, abs(hints)) * log_uniform(2, 100), 1)
  switch(one_of("normal", "normal", "normal", "uniform", "student"),
    normal = wide_normal_prior(name, size, hints),
    uniform = uniform_prior(name, -reach, reach, hints),
    student = student_prior(name, 0, size * log_uniform(0.3, 30), one_of(1, 3, 7), hints)
  )
}

# The axis is the logarithm, whose prior has its bulk near `centre`, and tails that `reach` so far.
log_axis <- function(density, truth, centre, reach, open = c(TRUE, TRUE)) {
  span <- ifelse(open, range(log(truth), centre), centre) + c(-1, 1) * reach
  quadrature_axis(span[1], span[2], density, exp, c(log(truth), centre), open = open)
}

lognormal_prior <- function(name, centre, precision, truth) {
  centre <- round(centre, 1)
  sd <- 1 / sqrt(precision)
  axis <- log_axis(function(u) dnorm(u, centre, sd, log = TRUE), truth, centre, 4 + 5.5 * sd)
  on_log <- "log.%1$s ~ dnorm(%2$s, %3$s)\n  "
  spelling <- one_of(
    "%1$s ~ dlnorm(%2$s, %3$s)", paste0(on_log, "%1$s <- exp(log.%1$s)"),
    paste0(on_log, "log(%1$s) <- log.%1$s")
  )
  c(with_text(axis, spelling, name, centre, precision), mean = centre, sd = sd)
}

log_uniform_prior <- function(name, truth) {
  ends <- round(log(truth) + c(-1, 1) * runif(2, 2, 20))
  axis <- quadrature_axis(ends[1], ends[2], value = exp, hints = log(truth), open = c(FALSE, FALSE))
  with_text(axis, "log.%1$s ~ dunif(%2$s, %3$s)\n  %1$s <- exp(log.%1$s)", name, ends[1], ends[2])
}

# Below a ten-billionth of a billionth of the truth, either the prior or the data leave no mass.
gamma_prior <- function(name, shape, rate, truth) {
  rate <- signif(rate, 2)
  axis <- log_axis(function(u) shape * u - rate * exp(u), truth, log(shape / rate), c(44, 12))
  c(with_text(axis, "%s ~ dgamma(%s, %s)", name, shape, rate), shape = shape, rate = rate)
}

# A prior for a positive unknown, from a fair guess at it to no idea.
positive_prior <- function(name, truth) {
  guess <- truth * exp(rnorm(1))
  wide <- signif(truth * log_uniform(2, 1000), 1)
  precision <- signif(1 / wide^2, 2)
  half <- function(df) {
    density <- function(u) dt(exp(u) * sqrt(precision), df, log = TRUE) + u
    log_axis(density, truth, log(wide), c(25, if (df == 1) 25 else 5))
  }
  shape <- one_of(0.5, 1, 2)
  switch(one_of("guess", "guess", "vague", "log", "gamma", "uniform", "uniform", "half", "cauchy"),
    guess = lognormal_prior(name, log(guess), one_of(0.25, 0.5, 1), truth),
    vague = lognormal_prior(name, 0, if (abs(log(truth)) < 5) one_of(0.1, 0.01) else 0.01, truth),
    log = log_uniform_prior(name, truth),
    gamma = gamma_prior(name, shape, shape / guess / log_uniform(1, 10), truth),
    uniform = with_text(
      log_axis(identity, truth, log(wide), c(25, 0), c(TRUE, FALSE)),
      "%s ~ dunif(0, %s)", name, wide
    ),
    half = with_text(half(Inf), "%s ~ dnorm(0, %s) T(0, )", name, precision),
    cauchy = with_text(half(1), "%s ~ dt(0, %s, 1) T(0, )", name, precision)
  )
}

# The customary gamma prior on a precision, whatever the units, with the sd as the unknown.
precision_prior <- function(name, truth) {
  small <- one_of(0.001, 0.001, 0.01, 0.1)
  axis <- log_axis(function(u) -small * (2 * u + exp(-2 * u)), truth, 0, c(10, 40))
  text <- "tau.%1$s ~ dgamma(%2$s, %2$s)\n  %1$s <- 1 / sqrt(tau.%1$s)"
  with_text(axis, text, name, small)
}

sd_prior <- function(name, truth) {
  if (sometimes(0.3)) precision_prior(name, truth) else positive_prior(name, truth)
}

# For the sd of effects, where the data cannot rule out zero: often vague on the log scale.
spread_prior <- function(name, truth) {
  if (sometimes(0.4)) {
    return(sd_prior(name, truth))
  }
  lognormal_prior(name, 0, one_of(0.01, 0.001), truth)
}

precision_of <- function(sd) {
  bugs_line(one_of("1 / %1$s^2", "pow(%1$s, -2)", "1 / (%1$s * %1$s)"), sd)
}
