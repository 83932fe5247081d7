# The models of the engine's benchmarks, each with simulated data and the nodes that are judged.

# `data` is evaluated from a fixed seed. `glm` says whether JAGS does better with its glm module,
# which `Rscript bench/engine.R modules` measures.
case <- function(name, title, monitor, data, inits = NULL, glm = FALSE) {
  set.seed(1)
  model <- file.path("bench", "engine", "models", paste0(name, ".bug"))
  list(
    name = name, title = title, model = model, monitor = monitor, data = data, inits = inits,
    glm = glm
  )
}

# Standard normal columns, each pair with the same correlation.
predictors <- function(n, k, correlation = 0.4) {
  sqrt(1 - correlation) * matrix(rnorm(n * k), n) + sqrt(correlation) * rnorm(n)
}

autoregression <- function(n, rho, sd) c(stats::filter(rnorm(n, 0, sd), rho, "recursive"))

coin <- function(log_odds) {
  log_odds[] <- rbinom(length(log_odds), 1, plogis(log_odds))
  log_odds
}

regression_cases <- list(
  case("linear", "Linear regression", c("a", "b", "tau"), glm = TRUE, local({
    X <- predictors(200, 5)
    list(N = 200, K = 5, X = X, y = rnorm(200, 1 + X %*% c(1, -1, 0.5, 0, 0)))
  })),
  case("glm", "Poisson regression", c("a", "b"), local({
    X <- predictors(500, 6)
    log_exposure <- log(runif(500, 0.5, 2))
    y <- rpois(500, exp(log_exposure + 0.5 + X %*% c(0.4, -0.3, 0.2, 0, 0, 0.1)))
    list(N = 500, K = 6, X = X, log_exposure = log_exposure, y = y)
  })),
  case("overdispersed", "Negative binomial regression", c("a", "b", "size"), local({
    dose <- runif(120, 0, 2)
    age <- rnorm(120)
    y <- rnbinom(120, size = 3, mu = exp(1 + 0.5 * dose - 0.3 * age))
    list(N = 120, dose = dose, age = age, y = y)
  })),
  case("shrinkage", "Horseshoe regression", c("b", "overall", "sigma"), glm = TRUE, local({
    X <- predictors(80, 20)
    list(N = 80, K = 20, X = X, y = rnorm(80, X[, 1:3] %*% c(2, -1, 0.5)))
  })),
  case(
    "measurement_error", "Measurement error", c("a", "b", "mu", "sd_exposure", "sd_reading"),
    local({
      exposure <- rnorm(200, 1)
      reading <- matrix(rnorm(400, exposure, 0.8), 200)
      list(N = 200, reading = reading, y = coin(exposure - 1))
    })
  ),
  case("multivariate", "Multivariate normal", c("mu", "Sigma"), local({
    list(N = 100, K = 4, y = predictors(100, 4), zero = rep(0, 4), identity = diag(4))
  }))
)

hierarchical_cases <- list(
  case(
    "hierarchical", "Hierarchical normal", c("mu_a", "mu_b", "sd_a", "sd_b", "sigma", "a", "b"),
    local({
      group <- rep(1:40, 15)
      x <- rnorm(600)
      y <- rnorm(600, rnorm(40, 1)[group] + rnorm(40, 0.5, 0.2)[group] * x)
      list(N = 600, J = 40, group = group, x = x, y = y)
    })
  ),
  case("glmm", "Crossed logistic GLMM", c("a", "b", "sd_u", "sd_v"), glm = TRUE, local({
    subject <- rep(1:40, 15)
    item <- rep(1:15, each = 40)
    x <- rnorm(600)
    y <- coin(0.3 + 0.7 * x + rnorm(40, 0, 0.8)[subject] + rnorm(15, 0, 0.5)[item])
    list(N = 600, J = 40, K = 15, subject = subject, item = item, x = x, y = y)
  })),
  case("rates", "Beta-binomial rates", c("mu", "weight", "rate"), local({
    n <- 10 + rpois(60, 30)
    list(J = 60, n = n, y = rbinom(60, n, rbeta(60, 4, 16)))
  })),
  case("meta_analysis", "Meta-analysis", c("mu", "spread", "effect"), local({
    n <- 30 + rpois(15, 100)
    baseline <- rnorm(15, -1.5, 0.5)
    treated <- rbinom(15, n, plogis(baseline + rnorm(15, -0.4, 0.2)))
    list(J = 15, n = n, control = rbinom(15, n, plogis(baseline)), treated = treated)
  })),
  local({
    set.seed(1)
    centre <- rep(1:20, 10)
    treated <- rep(0:1, each = 100)
    time <- (rexp(200) / (rgamma(20, 4, 4)[centre] * exp(-1 - 0.5 * treated)))^(1 / 1.5)
    follow_up <- runif(200, 1, 5)
    censored <- time > follow_up
    data <- list(
      N = 200, J = 20, centre = centre, treated = treated, follow_up = follow_up,
      censored = as.integer(censored), time = ifelse(censored, NA, time)
    )
    inits <- list(time = ifelse(censored, follow_up + 1, NA))
    case("frailty", "Censored survival, frailty", c("a", "b", "shape", "kappa"), data, inits)
  }),
  case("dose_response", "Nonlinear mixed model", c("base", "mu", "spread", "sigma"), local({
    dose <- c(0, 0.5, 1, 2, 4, 8, 16)
    response <- rlnorm(20, 2, 0.3) * outer(rlnorm(20, 0.7, 0.4), dose, function(m, d) d / (m + d))
    list(J = 20, K = 7, dose = dose, y = 1 + response + rnorm(140, 0, 0.5))
  }))
)

latent_cases <- list(
  case("irt", "Item response (2PL)", c("slope", "difficulty"), local({
    log_odds <- outer(rnorm(100), rlnorm(8, 0, 0.3)) - rep(rnorm(8), each = 100)
    list(J = 100, K = 8, y = coin(log_odds))
  })),
  case("factor", "Factor analysis", c("centre", "loading", "precision"), glm = TRUE, local({
    y <- outer(rnorm(150), c(1, 0.8, 1.2, 0.6, 0.9)) + rnorm(750, 2, 0.7)
    list(N = 150, K = 5, y = y)
  })),
  local({
    set.seed(1)
    data <- list(
      N = 200, J = 4, elevation = rnorm(200), cover = rnorm(200), effort = matrix(rnorm(800), 200)
    )
    data$y <- coin(0.3 + data$elevation - 0.5 * data$cover) * coin(0.8 * data$effort - 0.7)
    case("occupancy", "Occupancy", c("a", "b"), data, list(present = rep(1, 200)))
  }),
  case("latent_class", "Latent classes", c("prevalence", "sensitivity", "specificity"), local({
    ill <- rbinom(200, 1, 0.3)
    log_odds <- outer(ill, c(1, 1.5, 2, 1, 0.8)) - outer(1 - ill, c(2, 1.5, 1, 2.5, 2))
    list(N = 200, K = 5, y = coin(log_odds))
  }))
)

series_cases <- list(
  case("state_space", "State space", c("mu", "rho", "sd_state", "sd_noise"), local({
    list(N = 200, y = rnorm(200, 2 + autoregression(200, 0.9, 0.5), 0.7))
  })),
  case("hidden_markov", "Hidden Markov", c("rate", "move"), local({
    regime <- 1 + cumsum(rbinom(300, 1, 0.08)) %% 2
    list(N = 300, even = c(1, 1), y = rpois(300, c(3, 7)[regime]))
  })),
  case("volatility", "Stochastic volatility", c("mu", "rho", "sigma"), local({
    list(N = 250, y = rnorm(250, 0, exp(autoregression(250, 0.95, 0.3) / 2)))
  })),
  case("smoothing", "Smoothed counts", c("sigma", "level"), glm = TRUE, local({
    list(N = 80, y = rpois(80, exp(2 + sin(1:80 / 8))))
  })),
  case(
    "population", "Integrated population", c("fecundity", "survival", "first_survival", "total"),
    inits = list(young = rep(25, 15), adults = rep(25, 15)), local({
      grow <- function(total, year) rpois(1, 0.45 * total) + rbinom(1, total, 0.55)
      count <- rnorm(15, Reduce(grow, 2:15, 50, accumulate = TRUE), 5)
      list(T = 15, count = count, adults_returned = 55, young_returned = 30, fledged = 60)
    })
  )
)

cases <- c(regression_cases, hierarchical_cases, latent_cases, series_cases)
names(cases) <- vapply(cases, `[[`, "", "name")

# A hierarchical logistic regression of any size, with a hundred rows to a group.
rows_case <- function(n) {
  case("rows", "Hierarchical logistic", c("b", "mu", "sigma"), local({
    groups <- n / 100
    group <- sample.int(groups, n, replace = TRUE)
    X <- predictors(n, 3)
    y <- coin(rnorm(groups, -0.5, 0.7)[group] + drop(X %*% c(0.5, -0.5, 0.2)))
    list(N = n, J = groups, K = 3, group = group, X = X, y = y)
  }))
}
