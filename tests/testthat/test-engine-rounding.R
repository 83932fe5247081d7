# Spreads far below what a sum of precisions, or the difference of two effects, can hold.

y <- c(4, 4.7, 5.3, 3.8, 5.2, 5, 5.1, 6.1, 3.8, 6.3, 4.4, 5.6)
x <- c(-1.2, 0.3, 0.9, -0.4, 1.6, -0.8, 0.1, -0.5, 0.7, 1.1, -1.5, 0.2)
group <- rep(1:4, each = 3)
side <- rep(1:3, 4)
same <- function(labels) outer(labels, labels, `==`)
steps <- outer(1:12, 1:12, `>=`)

vague <- function(body) {
  paste("model {", body, "  l ~ dnorm(0, 0.001)   k ~ dnorm(0, 0.001)   w <- exp(-2 * l) }")
}
with_data <- function(text, data = list(y = y)) {
  known <- list(x = x, group = group, side = side)
  is_used <- vapply(paste0("\\b", names(known), "\\["), grepl, NA, text)
  list(text = text, data = c(data, known[is_used]))
}

# The covariance of `y` needs no inverse of a tiny variance, so it stays accurate.
log_normal <- function(y, covariance) {
  root <- chol(covariance)
  -sum(log(diag(root))) + sum(dnorm(backsolve(root, y, transpose = TRUE), log = TRUE))
}

# Each gives the covariance of the means, from the variances exp(2 l) and exp(2 k).
normal_cases <- list(
  "nested effects" = list(
    "for (i in 1:12) { mu[i] ~ dnorm(a[group[i]], w) }
     for (j in 1:4) { a[j] ~ dnorm(m, exp(-2 * k)) }   m ~ dnorm(0, 0.01)",
    function(v, u) 100 + u * same(group) + v * diag(12)
  ),
  "crossed effects" = list(
    "for (i in 1:12) { mu[i] <- a[group[i]] + b[side[i]] }
     for (j in 1:4) { a[j] ~ dnorm(m, w) }   for (j in 1:3) { b[j] ~ dnorm(m, exp(-2 * k)) }
     m ~ dnorm(0, 0.01)",
    function(v, u) 400 + v * same(group) + u * same(side)
  ),
  "effects about a regression" = list(
    "for (i in 1:12) { mu[i] ~ dnorm(b[1] + b[2] * x[i], w) }
     b ~ dmnorm(c(0, 0), P)
     P[1, 1] <- 0.02   P[2, 2] <- 0.02   P[1, 2] <- 0.01   P[2, 1] <- 0.01",
    function(v, u) cbind(1, x) %*% solve(0.01 + diag(0.01, 2), rbind(1, x)) + v * diag(12)
  ),
  "a second-order walk" = list(
    "mu[1] ~ dnorm(0, 0.01)   mu[2] ~ dnorm(mu[1], 1)
     for (i in 3:12) { mu[i] ~ dnorm(2 * mu[i - 1] - mu[i - 2], w) }",
    function(v, u) 100 + tcrossprod(0:11) + v * tcrossprod((steps %*% steps)[, -(1:2)])
  ),
  "an autoregression about a mean" = list(
    "m ~ dnorm(0, 0.01)   mu[1] ~ dnorm(m, exp(-2 * k))
     for (i in 2:12) { mu[i] ~ dnorm(m + 0.7 * (mu[i - 1] - m), w) }",
    function(v, u) {
      paths <- steps * 0.7^outer(1:12, 1:12, `-`)
      100 + paths %*% (c(u, rep(v, 11)) * t(paths))
    }
  ),
  "correlated intercepts and slopes" = list(
    "for (i in 1:12) { mu[i] <- b[group[i], 1] + b[group[i], 2] * x[i] }
     for (j in 1:4) { b[j, 1:2] ~ dmnorm(m, inverse(S)) }   for (j in 1:2) { m[j] ~ dnorm(0, 0.01) }
     S[1, 1] <- exp(2 * l)   S[2, 2] <- exp(2 * k)
     S[1, 2] <- 0.5 * exp(l + k)   S[2, 1] <- S[1, 2]",
    function(v, u) {
      own <- v + u * tcrossprod(x) + 0.5 * sqrt(v * u) * outer(x, x, `+`)
      100 * (1 + tcrossprod(x)) + same(group) * own
    }
  )
)

for (name in names(normal_cases)) {
  test_that(paste("the marginal density is exact at any spread of", name), {
    case <- normal_cases[[name]]
    model <- with_data(vague(paste(case[[1]], "for (i in 1:12) { y[i] ~ dnorm(mu[i], 1) }")))
    draws <- engine_draws(model, c("l", "k", ".log_density", "mu[12]"), draws = 300)
    has_k <- grepl("k)", case[[1]], fixed = TRUE)
    exact <- apply(draws, 1, function(at) {
      prior <- case[[2]](exp(2 * at[["l"]]), exp(2 * at[["k"]]))
      pull <- solve(prior + diag(12), prior[, 12])
      spreads <- at[c("l", if (has_k) "k")]
      c(
        log_normal(y, prior + diag(12)) + sum(dnorm(spreads, 0, sqrt(1000), log = TRUE)),
        (at[["mu[12]"]] - sum(pull * y)) / sqrt(pull[12])
      )
    })
    expect_lt(min(draws[, "l"]), -50)
    expect_lt(max(abs(draws[, ".log_density"] - exact[1, ])), 1e-3)
    expect_lt(max(abs(departure(exact[2, ], -1:1, pnorm(-1:1)))), 4.5)
  })
}

test_that("a tiny residual sd is found beside aliased effects, on any scale", {
  noise <- 1e-9 * (y - 5)
  for (scale in c(1e-8, 1, 1e8)) {
    data <- list(y = scale * (x[group] + x[4 + side] + noise), scale = scale)
    model <- with_data(data = data, "model {
      for (i in 1:12) { y[i] ~ dnorm(m + a[group[i]] + b[side[i]], exp(-2 * l) / scale^2) }
      for (j in 1:4) { a[j] ~ dnorm(0, 1e-6 / scale^2) }
      for (j in 1:3) { b[j] ~ dnorm(0, 1e-6 / scale^2) }
      m ~ dnorm(0, 1e-6 / scale^2)   l ~ dunif(-100, 100)
    }")
    draws <- engine_draws(model, c("l", "m"))
    squares <- sum(residuals(lm(noise ~ factor(group) + factor(side)))^2)
    cdf <- c(0.05, 0.5, 0.95)
    exact <- 0.5 * log(squares / qchisq(1 - cdf, 6))
    expect_lt(max(abs(departure(draws[, "l"], exact, cdf))), 4.5)
    exact <- qnorm(cdf, 0, scale * 1000 / sqrt(1 + 4 * 3 / (4 + 3)))
    expect_lt(max(abs(departure(draws[, "m"], exact, cdf))), 4.5)
  }
})

# Below a spread of exp(-8) the counts cannot tell it from zero, so there `l` has its prior's shape.
counts <- c(3, 5, 2, 8, 4, 1, 6, 4, 7, 2, 4, 5)
effect_cases <- c(
  "u[i] ~ dnorm(m + b * x[i], w)",
  "u[i] ~ dnorm(a[group[i]], w)",
  "u[i] <- v[i + 1]   v[i + 1] ~ dnorm(v[i], w)",
  "u[i] <- v[i + 1]   v[i + 1] ~ dnorm(m + 0.5 * (v[i] - m), w)",
  "u[i] <- v[i + 1]   v[i + 1] ~ dt(v[i], w, 4)",
  "u[i] <- e[i, 1] + x[i] * e[i, 2]   e[i, 1:2] ~ dmnorm(c(m, b), w * R)",
  "u[i] ~ dt(m + b * x[i], w, 4)",
  "u[i] ~ dnorm(exp(m), w) T(0, )",
  "u[i] ~ dt(4 * ilogit(m), w, 4) T(0, 5)",
  "u[i] ~ dlogis(m, exp(-l))",
  "u[i] ~ ddexp(m, exp(-l))",
  "u[i] <- log(e[i])   e[i] ~ dlnorm(m, w)",
  "u[i] <- sqrt(e[i])   e[i] ~ dgamma(w, w / exp(m))",
  "u[i] <- 3 * e[i]   e[i] ~ dbeta(w * ilogit(m), w * ilogit(-m))"
)

for (effect in effect_cases) {
  test_that(paste("no small spread is lost from", effect), {
    model <- with_data(data = list(y = counts), vague(paste(
      "for (i in 1:12) { y[i] ~ dpois(exp(u[i]))  ", effect, "}",
      "for (j in 1:4) { a[j] ~ dnorm(m, exp(-2 * k)) }   v[1] ~ dnorm(m, 1)",
      "R[1, 1] <- 2   R[2, 2] <- 2   R[1, 2] <- 1   R[2, 1] <- 1",
      "m ~ dnorm(0, 1)   b ~ dnorm(0, 1)"
    )))
    cdf <- c(0.02, 0.2, 0.6)
    expect_no_difference(label = effect, function(draws, seed) {
      l <- engine_draws(model, "l", draws = draws, seed = seed)[, "l"]
      l <- l[l < -8]
      l <- l[seq_len(length(l) %/% 20 * 20)]
      departure(l, sqrt(1000) * qnorm(cdf * pnorm(-8 / sqrt(1000))), cdf)
    })
  })
}

test_that("centred and uncentred walks under a link agree", {
  spelled <- function(step) {
    with_data(data = list(y = counts), vague(paste(
      "for (i in 1:12) { y[i] ~ dbin(ilogit(u[i]), 20) }   u[1] ~ dnorm(0, 1)",
      "for (i in 2:12) {", step, "}"
    )))
  }
  steps <- c("u[i] ~ dnorm(u[i - 1], w)", "u[i] <- u[i - 1] + exp(l) * z[i]   z[i] ~ dnorm(0, 1)")
  expect_no_difference(label = "walk", function(draws, seed) {
    run <- function(step) engine_draws(spelled(step), c("l", "u[12]"), draws = draws, seed = seed)
    disagreement(run(steps[1]), run(steps[2]))
  })
})

test_that("latent gammas and betas can be as tight as their data", {
  laws <- c("dgamma(m^2 / s^2, m / s^2)", "dbeta(m^2 * (1 - m) / s^2, m * (1 - m)^2 / s^2)")
  data <- list(y = 0.4 + 1e-6 * x)
  # At shapes of 1e11 both are normal.
  cdf <- c(0.05, 0.5, 0.95)
  exact <- sqrt(11 * var(data$y) / qchisq(1 - cdf, 10) - 1e-14)
  for (law in laws) {
    model <- list(data = data, text = paste(
      "model { for (i in 1:12) { e[i] ~", law, "  y[i] ~ dnorm(e[i], 1e14) }",
      "m ~ dunif(0.39, 0.41)   s ~ dunif(0, 0.001) }"
    ))
    expect_no_difference(label = law, function(draws, seed) {
      departure(engine_draws(model, "s", draws = draws, seed = seed)[, "s"], exact, cdf)
    })
  }
})

test_that("no small noise is lost from effects that are measured once", {
  grid <- expand.grid(m = seq(3, 7, by = 0.02), e = seq(-6, 6, by = 0.1))
  l <- seq(-140, 3, by = 0.25)
  evidence <- function(l) {
    each <- lapply(y, function(y) dt(y + exp(l) * grid$e - grid$m, 4) * dnorm(grid$e))
    sum(Reduce(`*`, lapply(each, function(cells) rowSums(matrix(cells, 201)))))
  }
  weights <- vapply(-32:12 / 4, evidence, 0)[pmax(4 * l + 33, 1)] * dnorm(l, 0, sqrt(1000))
  cdf <- cumsum(proportions(weights))
  places <- findInterval(c(0.05, 0.5, 0.95), cdf)
  model <- with_data(vague(
    "for (i in 1:12) { y[i] ~ dnorm(u[i], w)   u[i] ~ dt(m, 1, 4) }   m ~ dunif(3, 7)"
  ))
  expect_no_difference(label = "noise", function(draws, seed) {
    values <- engine_draws(model, "l", draws = draws, seed = seed)[, "l"]
    departure(values, l[places] + 0.125, cdf[places])
  })
})

test_that("holding effects as gaps changes nothing at ordinary spreads", {
  effects <- c(
    "y[i] ~ dpois(exp(u[i]))   u[i] ~ dt(m, 1 / s^2, 4) T(1, )",
    "y[i] ~ dpois(exp(u[i]))   u[i] ~ dnorm(m, 1 / s^2) T(, 1.8)",
    "y[i] ~ dpois(exp(u[i]))   u[i] ~ dnorm(m, 1 / s^2) T(0.5, 1.8)",
    "y[i] ~ dnorm(u[i], 1 / m^2)   u[i] ~ dt(3 * m, 1 / s^2, 4)"
  )
  for (effect in effects) {
    model <- list(data = list(y = counts), monitor = c("m", "s", "u[1]"), text = paste(
      "model { for (i in 1:12) {", effect, "}   m ~ dunif(0.8, 2.2)   s ~ dunif(0.3, 1) }"
    ))
    expect_no_difference(without_rules(model, "all"), effect)
  }
})
