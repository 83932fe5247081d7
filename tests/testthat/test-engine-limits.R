# Vague priors on a dispersion, which give real weight to shapes beyond a double's precision.
# Each model has a mean `m` with the prior Beta(2, 2), and a shape `r` with log(r) ~ N(5, 20^2).

y <- c(2, 2, 1, 2, 4)

# log(r (r + 1) ... (r + count - 1) / r^count), which stays accurate for any r.
log_rising <- function(r, count) rowSums(log1p(outer(1 / r, seq_len(count) - 1)))

overdispersed <- function(y, m, r) y * log(4 * m) + log_rising(r, y) - (r + y) * log1p(4 * m / r)

beta_binomial <- function(y, m, r) {
  y * log(m) + (6 - y) * log1p(-m) +
    log_rising(m * r, y) + log_rising((1 - m) * r, 6 - y) - log_rising(r, 6)
}

limit_cases <- list(
  "y[i] ~ dnegbin(r / (r + 4 * m), r)" = overdispersed,
  "y[i] ~ dnegbin(1 / (1 + 4 * m / r), r)" = overdispersed,
  "y[i] ~ dnegbin(1 - 4 * m / (4 * m + r), r)" = overdispersed,
  "y[i] ~ dnegbin(ilogit(l - log(4 * m)), r)" = overdispersed,
  "y[i] ~ dpois(4 * m * e[i])   e[i] ~ dgamma(r, r)" = overdispersed,
  "y[i] ~ dpois(e[i])   e[i] ~ dgamma(r, r / (4 * m))" = overdispersed,
  "y[i] ~ dbin(p[i], 6)   p[i] ~ dbeta(m * r, (1 - m) * r)" = beta_binomial,
  "y[i] ~ dbetabin(m * r, (1 - m) * r, 6)" = beta_binomial,
  "y[i] ~ dt(4 * m, 1, r)" = function(y, m, r) dt(y - 4 * m, r, log = TRUE)
)

for (outcome in names(limit_cases)) {
  test_that(paste("a huge shape is harmless in", outcome), {
    edges <- list(m = 1:100 / 100, l = seq(-15, 105, by = 0.5))
    grid <- expand.grid(m = edges$m - 0.005, l = edges$l - 0.25)
    terms <- lapply(y, limit_cases[[outcome]], grid$m, exp(grid$l))
    weights <- exp(Reduce(`+`, terms)) * dbeta(grid$m, 2, 2) * dnorm(grid$l, 5, 20)
    model <- list(data = list(y = y), text = paste(
      "model { for (i in 1:5) {", outcome, "}",
      "m ~ dbeta(2, 2)   l ~ dnorm(5, 1 / 400)   r <- exp(l) }"
    ))
    for (name in names(edges)) {
      cdf <- cumsum(proportions(tapply(weights, grid[[name]], sum)))
      places <- findInterval(c(0.05, 0.5, 0.95), cdf) + 1
      expect_no_difference(label = name, function(draws, seed) {
        values <- engine_draws(model, name, draws = draws, seed = seed)[, 1]
        departure(values, edges[[name]][places], cdf[places])
      })
    }
  })
}
