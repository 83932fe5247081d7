# States that the engine sums out, against a forward-backward algorithm written here.

# `emissions` has a row for each time. Gives the log likelihood, each state's smoothed chances, and
# the expected number of times that the chain stays where it is.
forward_backward <- function(start, moves, emissions) {
  times <- nrow(emissions)
  forward <- backward <- emissions * 0 + 1
  log_likelihood <- stays <- 0
  for (t in seq_len(times)) {
    joint <- (if (t == 1) start else drop(forward[t - 1, ] %*% moves)) * emissions[t, ]
    log_likelihood <- log_likelihood + log(sum(joint))
    forward[t, ] <- joint / sum(joint)
  }
  for (t in rev(seq_len(times - 1))) {
    ahead <- emissions[t + 1, ] * backward[t + 1, ]
    backward[t, ] <- proportions(moves %*% ahead)
    stays <- stays + sum(diag(proportions(outer(forward[t, ], ahead) * moves)))
  }
  list(log_likelihood = log_likelihood, states = proportions(forward * backward, 1), stays = stays)
}

three_states <- function(stay) {
  diag(stay, 3) + (1 - stay) * rbind(c(0, 0.7, 0.3), c(0.5, 0, 0.5), c(1, 0, 0))
}

hidden_markov <- function(times) {
  withr::local_seed(1)
  rates <- c(1, 4, 9)
  step <- function(z, t) sample(3, 1, prob = three_states(0.8)[z, ])
  y <- rpois(times, rates[Reduce(step, seq_len(times - 1), 1, accumulate = TRUE)])
  y[c(5, 6)] <- NA
  emissions <- outer(y, rates, dpois)
  emissions[is.na(y), ] <- 1
  list(
    text = "model {
      z[1] ~ dcat(c(0.2, 0.3, 0.5))
      for (t in 2:length(y)) { z[t] ~ dcat(P[z[t - 1], ])   same[t - 1] <- z[t] == z[t - 1] }
      for (t in 1:length(y)) { y[t] ~ dpois(rates[z[t]]) }
      for (j in 1:3) { for (k in 1:3) { P[j, k] <- ifelse(j == k, stay, (1 - stay) * away[j, k]) } }
      stay ~ dbeta(2, 2)
      stays <- sum(same)
    }",
    data = list(y = y, rates = rates, away = three_states(0)),
    exact = function(stay) forward_backward(c(0.2, 0.3, 0.5), three_states(stay), emissions)
  )
}

# The posterior weight of each cell of a grid, from the log posterior at its midpoint.
cell_weights <- function(log_posterior) proportions(exp(log_posterior - max(log_posterior)))

expect_margin <- function(fit, column, edges, weights) {
  cdf <- cumsum(weights)
  for (place in findInterval(c(0.05, 0.5, 0.95), cdf) + 1) {
    expect_average(fit, column, function(x) x <= edges[place], cdf[place])
  }
}

test_that("a hidden Markov model has the forward algorithm's posterior, states included", {
  model <- hidden_markov(40)
  fit <- gibbs(model$text, model$data, c("stay", "z", "stays"), seed = 1)
  expect_identical(with(explain(fit), rule[nodes == "z"]), "sum_out")
  edges <- 1:200 / 200
  given <- lapply(edges - 1 / 400, model$exact)
  log_likelihood <- vapply(given, `[[`, 0, "log_likelihood")
  weights <- cell_weights(log_likelihood + dbeta(edges - 1 / 400, 2, 2, log = TRUE))
  average <- function(part) Reduce(`+`, Map(function(x, weight) x[[part]] * weight, given, weights))
  expect_margin(fit, "stay", edges, weights)
  expect_average(fit, "stays", identity, average("stays"))
  states <- average("states")
  for (cell in which(states > 0.02 & states < 0.98)) {
    column <- paste0("z[", row(states)[cell], "]")
    expect_average(fit, column, function(z) z == col(states)[cell], states[cell])
  }
})

test_that("a chain whose likelihood underflows a double is summed as exactly", {
  model <- hidden_markov(600)
  fit <- gibbs(model$text, model$data, "stay", draws = 500, warmup = 200, seed = 1)
  edges <- seq(0.66, 0.92, by = 0.004)
  log_likelihood <- vapply(edges - 0.002, function(stay) model$exact(stay)$log_likelihood, 0)
  expect_lt(max(log_likelihood), log(.Machine$double.xmin))
  weights <- cell_weights(log_likelihood + dbeta(edges - 0.002, 2, 2, log = TRUE))
  expect_margin(fit, "stay", edges, weights)
})

test_that("capture histories, many of them equal, have the forward algorithm's posterior", {
  histories <- as.matrix(expand.grid(1, 0:1, 0:1, 0:1))
  animals <- c(14, 6, 3, 4, 1, 2, 2, 3)
  fit <- gibbs(
    "model {
      for (i in 1:n) {
        z[i, 1] <- 1
        for (t in 2:4) { z[i, t] ~ dbern(phi * z[i, t - 1])   y[i, t] ~ dbern(p * z[i, t]) }
      }
      phi ~ dunif(0, 1)   p ~ dunif(0, 1)   alive <- sum(z[, 4])
    }",
    list(y = histories[rep(1:8, animals), ], n = sum(animals)), c("phi", "p", "alive"),
    seed = 1
  )
  expect_identical(unique(with(explain(fit), rule[startsWith(nodes, "z")])), "sum_out")
  edges <- 1:30 / 30
  grid <- expand.grid(phi = edges - 1 / 60, p = edges - 1 / 60)
  at_point <- function(phi, p) {
    each <- apply(histories[, -1], 1, function(y) {
      emissions <- cbind(y == 0, dbinom(y, 1, p))
      exact <- forward_backward(c(1 - phi, phi), rbind(1:0, c(1 - phi, phi)), emissions)
      c(exact$log_likelihood, exact$states[3, 2])
    })
    each %*% animals
  }
  given <- mapply(at_point, grid$phi, grid$p)
  weights <- cell_weights(given[1, ])
  for (name in names(grid)) expect_margin(fit, name, edges, tapply(weights, grid[[name]], sum))
  expect_average(fit, "alive", identity, sum(weights * given[2, ]))
})

test_that("ten thousand rows, which run in tiles, give the exact posterior", {
  x <- sin(1:10000)
  y <- 0.3 * x + qt(ppoints(10000), 4)[order(cos(7 * (1:10000)))]
  model <- list(data = list(x = x, y = y), text = "model {
    for (i in 1:length(y)) { y[i] ~ dt(b * x[i], 1, 4) }   b ~ dnorm(0, 1)
  }")
  edges <- seq(0.15, 0.45, 0.001)
  log_density <- function(b) dnorm(b, log = TRUE) + sum(dt(y - b * x, 4, log = TRUE))
  heights <- vapply(edges - 0.0005, log_density, 0)
  cdf <- cumsum(proportions(exp(heights - max(heights))))
  places <- findInterval(c(0.05, 0.5, 0.95), cdf) + 1
  expect_no_difference(label = "b", function(draws, seed) {
    departure(engine_draws(model, "b", draws = draws, seed = seed)[, 1], edges[places], cdf[places])
  })
})
