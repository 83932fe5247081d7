# Hard models with many latent effects, states or labels, which integrate or sum out.

# An effect about `centre`, in the centred spelling or an uncentred one.
effect_lines <- function(effect, centre, sd, index = "i") {
  spelling <- one_of(list(
    "%1$s ~ dnorm(%2$s, %4$s)", "%1$s ~ dnorm(%2$s, %4$s)",
    "e[%5$s] ~ dnorm(0, %4$s)\n    %1$s <- %2$s + e[%5$s]",
    "e[%5$s] ~ dnorm(0, 1)\n    %1$s <- %2$s + %3$s * e[%5$s]"
  ))
  # sprintf() warns of arguments that a spelling leaves out.
  suppressWarnings(bugs_line(spelling, effect, centre, sd, precision_of(sd), index))
}

log_sum_of <- function(a, b) log1p(exp(-abs(a - b))) + pmax.int(a, b)

hard_meta_analysis <- function() {
  unit <- any_unit()
  se <- signif(unit * runif(one_of(4:15), 0.1, 0.6), 2)
  spread <- unit * log_uniform(0.03, 1.5)
  y <- recorded(rnorm(length(se), unit * rnorm(1), sqrt(se^2 + spread^2)), unit / 10)
  prior <- wide_normal_prior("m", unit, mean(y))
  lines <- for_each_datum(
    effect_lines("theta[i]", "m", "s"),
    bugs_line("y[i] ~ dnorm(theta[i], %s)", precision_of("se[i]"))
  )
  axes <- list(s = spread_prior("s", spread))
  hard_parts(lines, list(y = y, se = se), axes, closed = list(m = prior), function(s) {
    rows <- length(s)
    without_coefficient("m", prior, in_rows(y, rows), 1, sqrt(outer(s^2, se^2, `+`)))
  })
}

# Replicates within groups, from far tighter than the groups to too loose to tell them apart.
hard_replicates <- function() {
  groups <- one_of(4:10)
  each <- one_of(2:4)
  between <- any_unit() * log_uniform(0.3, 30)
  within <- between * if (sometimes(0.5)) log_uniform(1e-7, 0.1) else log_uniform(0.5, 5)
  centre <- between * rnorm(1, 0, 5)
  y <- matrix(rnorm(groups * each, rnorm(groups, centre, between), within), groups)
  y <- recorded(y, within)
  prior <- wide_normal_prior("m", 5 * between, centre)
  lines <- c(
    bugs_line("for (i in 1:%s) {", groups), paste0("  ", effect_lines("u[i]", "m", "su")),
    bugs_line("  for (j in 1:%s) { y[i, j] ~ dnorm(u[i], %s) }", each, precision_of("s")), "}"
  )
  axes <- list(su = spread_prior("su", between), s = sd_prior("s", within))
  squares <- sum((y - rowMeans(y))^2)
  hard_parts(lines, list(y = y), axes, closed = list(m = prior), function(su, s) {
    means <- in_rows(rowMeans(y), length(s))
    found <- without_coefficient("m", prior, means, 1 + 0 * means, sqrt(su^2 + s^2 / each))
    found$log <- found$log - groups * (each - 1) * log(s) - squares / (2 * s^2)
    found
  })
}

# A random walk or an autoregression, seen with noise. The Kalman filter integrates it out.
hard_states <- function() {
  noise <- signif(any_unit() * log_uniform(0.3, 3), 2)
  drift <- noise * log_uniform(0.03, 3)
  memory <- one_of(1, 1, 0.9, 0.5)
  n <- one_of(10:30)
  states <- stats::filter(rnorm(n, 0, c(3 * noise, rep(drift, n - 1))), memory, "recursive")
  y <- recorded(rnorm(n, c(states), noise), noise)
  first <- wide_normal_prior("x[1]", 3 * noise, 0)
  axes <- list(sx = spread_prior("sx", drift))
  if (sometimes(0.4)) axes$sy <- sd_prior("sy", noise)
  expected <- if (memory == 1) "x[t - 1]" else bugs_line("%s * x[t - 1]", memory)
  lines <- c(
    first$text, "for (t in 2:length(y)) {", paste0("  ", effect_lines("x[t]", expected, "sx", "t")),
    "}", for_each_datum(bugs_line("y[i] ~ dnorm(x[i], %s)", precision_of("sy")))
  )
  data <- c(list(y = y), if (is.null(axes$sy)) list(sy = noise))
  hard_parts(lines, data, axes, function(sx, sy = noise) {
    mean <- total <- 0
    variance <- first$sd^2
    for (datum in y) {
      ahead <- variance + sy^2
      total <- total - (log(ahead) + (datum - mean)^2 / ahead) / 2
      gain <- variance / ahead
      mean <- memory * (mean + gain * (datum - mean))
      variance <- memory^2 * gain * sy^2 + sx^2
    }
    total
  })
}

# The log probability, but for a constant, of a positive `count` whose log rate is normal. The
# trapezoid rule runs over the standardised effect, about its mode and with steps that widen.
poisson_lognormal <- function(count, m, s) {
  z <- s * (log(count) - m) / (s^2 + 1 / count)
  # Newton's method, from the right of the mode, where it cannot overshoot.
  log_rate <- (m / count + s^2 * log(count)) / (s^2 + 1 / count)
  for (turn in 1:4) {
    rate <- exp(log_rate)
    step <- (s * (count - rate) - z) / (1 + s^2 * rate)
    z <- z + step
    log_rate <- log_rate + s * step
  }
  rate <- exp(log_rate)
  width <- 1 / sqrt(1 + s^2 * rate)
  total <- 0
  for (t in seq(-1.75, 1.25, by = 0.2)) {
    away <- width * 3 * sinh(t) * (1 + t^2 / 8)
    slope <- cosh(t) * (1 + t^2 / 8) + sinh(t) * t / 4
    fall <- count * s * away - rate * expm1(s * away) - away * (z + away / 2)
    total <- total + slope * exp(pmin.int(fall, 50))
  }
  count * log_rate - rate - z^2 / 2 + log(width * total)
}

# Overdispersed counts, with an effect each.
hard_count_effects <- function() {
  level <- runif(1, 1.5, 4)
  spread <- log_uniform(0.05, 0.8)
  n <- one_of(5:9)
  y <- pmax(rpois(n, exp(rnorm(n, level, spread))), 1)
  lines <- for_each_datum(effect_lines("u[i]", "m", "s"), "y[i] ~ dpois(exp(u[i]))")
  axes <- list(m = normal_prior("m", 0, one_of(3, 10), level), s = spread_prior("s", spread))
  counts <- table(y)
  hard_parts(lines, list(y = y), axes, function(m, s) {
    Reduce(`+`, Map(`*`, counts, lapply(as.double(names(counts)), poisson_lognormal, m, s)))
  })
}

# Two components that differ in weight or width, so that swapping them makes a mode of another
# weight and not a mirror image. The data may have a third cluster.
hard_mixture <- function() {
  unit <- any_unit()
  centres <- unit * (one_of(0, 20, 100) + cumsum(runif(3, 2, 10)))
  weight <- one_of(0.3, 0.4, 0.45)
  free <- sometimes(0.2)
  sds <- signif(unit * c(1, one_of(if (!free) 1, 1.2, 1.5, 2)), 2)
  group <- sample(3, one_of(10:30), TRUE, c(weight, 1 - weight, one_of(0, 0, 0.3)))
  y <- recorded(rnorm(length(group), centres[group], sds[pmin(group, 2)]), unit)
  first <- wide_normal_prior("mu[1]", max(centres), centres)
  axes <- list(`mu[1]` = first, `mu[2]` = normal_prior("mu[2]", 0, first$sd, centres))
  if (free) axes$w <- beta_prior("w", weight)
  lines <- if (sometimes(0.5)) {
    labelled <- for_each_datum("z[i] ~ dcat(p[])", "y[i] ~ dnorm(mu[z[i]], tau[z[i]])")
    c("p[1] <- w", "p[2] <- 1 - w", labelled)
  } else {
    for_each_datum("z[i] ~ dbern(1 - w)", "y[i] ~ dnorm(mu[z[i] + 1], tau[z[i] + 1])")
  }
  data <- c(list(y = y, tau = 1 / sds^2), if (!free) list(w = weight))
  hard_parts(lines, data, axes, function(..., w = weight) {
    part <- function(mean, sd, share) log(share / sd) - (outer(mean, y, `-`) / sd)^2 / 2
    row_totals(log_sum_of(part(..1, sds[1], w), part(..2, sds[2], 1 - w)))
  })
}

# While its indicator is off, a coefficient wanders over its prior.
hard_inclusion <- function() {
  unit <- any_unit()
  x <- unit * round(rnorm(one_of(12:30)), 2)
  level <- runif(1, 0, 2)
  family <- one_of(list(
    list("y[i] ~ dpois(exp(%s))", function(eta) rpois(length(eta), exp(eta)), exp, exp(level)),
    list("y[i] ~ dnorm(%s, 1)", function(eta) round(rnorm(length(eta), eta), 2), \(e) e^2 / 2, 1),
    list(
      "y[i] ~ dbin(ilogit(%s), 10)", function(eta) rbinom(length(eta), 10, plogis(eta)),
      function(eta) 10 * log_sum_of(eta, 0), 1.5
    )
  ))
  slope <- runif(1, 1, 5.5) / sqrt(family[[4]] * sum(x^2))
  y <- family[[2]](level + slope * x)
  chance <- one_of(0.2, 0.5, 0.5)
  axes <- list(
    a = normal_prior("a", 0, one_of(3, 10, 100), level),
    b = normal_prior("b", 0, one_of(1, 10, 100, 1000) / unit, slope)
  )
  lines <- for_each_datum(bugs_line(family[[1]], one_of("a + keep * b * x[i]", "a + beta * x[i]")))
  if (any(grepl("beta", lines))) lines <- c("beta <- keep * b", lines)
  closed <- list(keep = list(text = bugs_line("keep ~ dbern(%s)", chance)))
  hard_parts(lines, list(x = x, y = y), axes, closed = closed, function(a, b) {
    off <- log(1 - chance) + a * sum(y) - length(y) * family[[3]](a)
    on <- log(chance) + a * sum(y) + b * sum(x * y) - row_totals(family[[3]](a + outer(b, x)))
    # Far out in the prior both underflow.
    off <- pmax(off, -1e300)
    list(log = log_sum_of(off, on), keep = law_given("binom", 1, plogis(on - off)))
  })
}

# Few counts above zero: either most sites are empty, or the rate is low at all of them.
hard_excess_zeros <- function() {
  exposure <- any_unit()
  share <- runif(1, 0.1, 0.8)
  rate <- log_uniform(0.1, 4)
  n <- one_of(10:40)
  y <- rpois(n, rate * rbinom(n, 1, share))
  axes <- list(psi = beta_prior("psi", share), rate = positive_prior("rate", rate / exposure))
  lines <- for_each_datum("z[i] ~ dbern(psi)", "y[i] ~ dpois(z[i] * rate * exposure)")
  hard_parts(lines, list(y = y, exposure = exposure), axes, function(psi, rate) {
    mean <- rate * exposure
    sum(y == 0) * log(1 - psi + psi * exp(-mean)) + sum(y > 0) * (log(psi) - mean) +
      sum(y) * log(mean)
  })
}

hard_latent_kinds <- list(
  meta_analysis = hard_meta_analysis, replicates = hard_replicates, states = hard_states,
  count_effects = hard_count_effects, mixture = hard_mixture, inclusion = hard_inclusion,
  excess_zeros = hard_excess_zeros
)
