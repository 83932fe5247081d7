# Small models, each with a right sampler in which a classic bug can be planted.
#
# A case has `prior`, `simulate` and `sampler` as check_joint() takes them, and `log_likelihood`.
# Where the bug shows in a density, it also has `conditionals` and `log_joint`, which take `y`.

normal_case <- function(bug = "") {
  mu_given <- function(state, y) {
    variance <- 1 / (1 + length(y) * state$tau)
    c(variance * state$tau * sum(y), if (bug == "variance") variance else sqrt(variance))
  }
  tau_given <- function(state, y) {
    rate <- 2 + sum((y - state$mu)^2) / 2
    c(3 + if (bug == "n") length(y) else length(y) / 2, if (bug == "rate") 1 / rate else rate)
  }
  using <- function(f, given, first, ...) {
    function(state, y) {
      parameters <- given(state, y)
      f(first(state), parameters[1], parameters[2], ...)
    }
  }
  log_likelihood <- function(state, y) sum(dnorm(y, state$mu, state$tau^-0.5, log = TRUE))
  list(
    prior = function() list(mu = rnorm(1), tau = rgamma(1, 3, 2)),
    simulate = function(state) rnorm(4, state$mu, state$tau^-0.5),
    sampler = list(
      mu = using(rnorm, mu_given, \(state) 1),
      tau = using(rgamma, tau_given, \(state) 1)
    ),
    log_likelihood = log_likelihood,
    conditionals = list(
      mu = using(dnorm, mu_given, \(state) state$mu, log = TRUE),
      tau = using(dgamma, tau_given, \(state) state$tau, log = TRUE)
    ),
    log_joint = function(state, y) {
      log_likelihood(state, y) - state$mu^2 / 2 + dgamma(state$tau, 3, 2, log = TRUE)
    }
  )
}

# With a stale `a` each margin is still exactly right. Only their dependence is wrong.
sum_case <- function(stale = FALSE) {
  list(
    prior = function() list(a = rnorm(1), b = rnorm(1)),
    simulate = function(state) rnorm(1, state$a + state$b, 0.5),
    sampler = function(state, y) {
      a <- rnorm(1, 0.8 * (y - state$b), sqrt(0.2))
      list(a = a, b = rnorm(1, 0.8 * (y - if (stale) state$a else a), sqrt(0.2)))
    },
    log_likelihood = function(state, y) dnorm(y, state$a + state$b, 0.5, log = TRUE)
  )
}

# A Poisson rate with a Gamma(2, 1) prior, sampled as its logarithm.
log_rate_case <- function(jacobian = TRUE) {
  log_likelihood <- function(state, y) dpois(y, exp(state$u), log = TRUE)
  density <- function(state, y) {
    dgamma(exp(state$u), 2 + y, 2, log = TRUE) + if (jacobian) state$u else 0
  }
  list(
    prior = function() list(u = log(rgamma(1, 2))),
    simulate = function(state) rpois(1, exp(state$u)),
    sampler = list(u = step_metropolis(density)),
    log_likelihood = log_likelihood, conditionals = list(u = density),
    log_joint = function(state, y) log_likelihood(state, y) + 2 * state$u - exp(state$u)
  )
}

two_mode_case <- function(acceptance_test = TRUE) {
  log_likelihood <- function(state, y) dnorm(y, state$x, 4, log = TRUE)
  list(
    prior = function() list(x = if (runif(1) < 0.5) rnorm(1, 0, 0.1) else rnorm(1, 3)),
    simulate = function(state) rnorm(1, state$x, 4),
    sampler = function(state, y) {
      density <- function(x) (dnorm(x, 0, 0.1) + dnorm(x, 3)) * dnorm(y, x, 4)
      list(x = slice_by_doubling(density, state$x, acceptance_test))
    },
    # The chain changes mode only now and then, so a fit needs more sweeps than the others.
    log_likelihood = log_likelihood, thin = 15
  )
}

slice_by_doubling <- function(density, x, acceptance_test) {
  level <- density(x) * runif(1)
  grows <- function(ends) any(density(ends) > level)
  ends <- x + 0:1 - runif(1)
  while (grows(ends)) {
    side <- 1 + (runif(1) < 0.5)
    ends[side] <- 2 * ends[side] - ends[3 - side]
  }
  range <- ends
  repeat {
    to <- runif(1, range[1], range[2])
    if (density(to) > level && (!acceptance_test || is_reversible(x, to, ends, grows))) {
      return(to)
    }
    range[1 + (to > x)] <- to
  }
}

is_reversible <- function(from, to, ends, grows) {
  parted <- FALSE
  while (ends[2] - ends[1] > 1.1) {
    middle <- sum(ends) / 2
    parted <- parted || (from < middle) != (to < middle)
    ends[1 + (to < middle)] <- middle
    if (parted && !grows(ends)) {
      return(FALSE)
    }
  }
  TRUE
}

# The first `k` of six counts have one rate. The bug takes `k` as the first of the others.
changepoint_case <- function(offset = 0) {
  regime <- function(k) 1 + (1:6 > k)
  log_likelihood <- function(state, y) sum(dpois(y, state$rate[regime(state$k)], log = TRUE))
  k_density <- function(state, y) {
    early <- state$k - offset
    c(0, cumsum(y))[early + 1] * log(state$rate[1] / state$rate[2]) + early * diff(state$rate)
  }
  k_step <- step_enumerate(k_density, 1:5, vectorised = TRUE)
  draw_rates <- function(state, y) {
    early <- sum(y[seq_len(state$k)])
    rgamma(2, 2 + c(early, sum(y) - early), 0.25 + c(state$k, 6 - state$k))
  }
  list(
    prior = function() list(rate = rgamma(2, 2, 0.25), k = sample(5, 1)),
    simulate = function(state) rpois(6, state$rate[regime(state$k)]),
    sampler = list(rate = draw_rates, k = k_step),
    log_likelihood = log_likelihood, conditionals = list(k = k_step), log_joint = log_likelihood
  )
}

right_cases <- function() {
  list(
    "normal mean and precision" = normal_case(), "sum of two normals" = sum_case(),
    "log of a Poisson rate" = log_rate_case(), "two modes" = two_mode_case(),
    "changepoint" = changepoint_case()
  )
}

planted_cases <- function() {
  list(
    "a variance passed as an sd" = normal_case("variance"),
    "a rate passed as a scale" = normal_case("rate"),
    "n for n / 2" = normal_case("n"),
    "a stale value within a sweep" = sum_case(stale = TRUE),
    "a missing Jacobian" = log_rate_case(jacobian = FALSE),
    "doubling without its acceptance test" = two_mode_case(acceptance_test = FALSE),
    "a changepoint off by one" = changepoint_case(offset = 1)
  )
}

conditionals_of <- function(case, seed) {
  y <- withr::with_seed(seed, case$simulate(case$prior()))
  check_conditionals(case$conditionals, case$log_joint, case$prior, y = y, seed = seed)
}

joint_of <- function(case, ...) check_joint(case$prior, case$simulate, case$sampler, ...)

# A fit is 60 draws from a new prior draw, less the first 30.
calibration_of <- function(case, ...) {
  fit <- function(y) {
    state <- case$prior()
    if (!is.function(case$sampler)) {
      return(sample_gibbs(case$sampler, state, y, draws = 30, warmup = 30, chains = 1))
    }
    draw <- function(i) {
      for (sweep in seq_len(case$thin %||% 1)) state <<- case$sampler(state, y)
      unlist(state)
    }
    do.call(rbind, lapply(1:60, draw)[-(1:30)])
  }
  statistics <- function(state, y) c(log_likelihood = case$log_likelihood(state, y))
  check_calibration(case$prior, case$simulate, fit, statistics, ...)
}
