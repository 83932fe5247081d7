# The kinds of random model. Each writes into a draft that has the size `n` and a covariate `x`.
#
# `y` is the outcome. A kind may set `latents` (more nodes to compare), `likelihood` (of the scalar
# parameters, from a list of all values), `outcomes`, and `hide` (which makes some data missing).

# Conjugate pairs, and pairs that only look conjugate.
random_pair <- function(draft) {
  type <- pick(names(random_priors))
  parameter(draft, "a", type)
  argument <- if (chance(0.4)) "a" else near_miss("a", type)
  family <- pick(random_families[[type]])
  if (type == "real" && chance(0.5)) family <- spell("dnorm(@, @2)", "@", precision(draft, "s"))
  if (chance(0.15)) family <- spell("dnorm(@, @2)", "@", "1 + a * a")
  named <- chance(0.5)
  outcome <- paste("y[i] ~", spell(family, if (named) "m[i]" else paste0("(", argument, ")")))
  say(draft, loop("i in 1:n", outcome, if (named) paste("m[i] <-", argument)))
  draft$likelihood <- function(v) density_in_r(spell(family, paste0("(", argument, ")")), v$y, v)
}

# A rate or probability for each unit, under a prior with unknown parameters.
random_units <- function(draft) {
  parameter(draft, "a", "positive")
  parameter(draft, "b", "positive")
  type <- pick("positive", "probability")
  prior <- if (type == "positive") "dgamma(1 + a, b)" else "dbeta(1 + a, 1 + b)"
  argument <- if (chance(0.6)) "u[i]" else near_miss("u[i]", type)
  family <- spell(pick(random_families[[type]]), paste0("(", argument, ")"))
  if (grepl("1 / u", family, fixed = TRUE)) prior <- paste(prior, "T(0.1, )")
  say(draft, loop("i in 1:n", paste("u[i] ~", prior), paste("y[i] ~", family)))
  draft$latents <- "u"
}

random_mixture <- function(draft) {
  type <- pick(names(random_priors))
  family <- pick(random_families[[type]])
  for (name in c("a", "b")) parameter(draft, name, type)
  parameter(draft, "w", "probability")
  if (chance(0.5)) {
    say(draft, "m[1] <- a", "m[2] <- b", "weights[1] <- 2 * (1 - w)", "weights[2] <- 2 * w")
    label <- paste0("z[i] ~ dcat(weights", pick("", "[]", "[1:2]"), ")")
    chosen <- "m[z[i]]"
  } else {
    say(draft, "m <- c(a, b)")
    label <- "z[i] ~ dbern(w)"
    chosen <- pick(
      "m[z[i] + 1]", "ifelse(z[i] == 1, b, a)", "(z[i] * b + (1 - z[i]) * a)",
      "(a * equals(z[i], 0) + b * step(z[i] - 0.5))"
    )
  }
  say(draft, loop("i in 1:n", label, paste("y[i] ~", spell(family, chosen))), "total <- sum(z)")
  draft$latents <- c("z", "total")
  draft$likelihood <- function(v) {
    given <- function(name) density_in_r(spell(family, name), v$y, v)
    (1 - v$w) * given("a") + v$w * given("b")
  }
}

# Three classes with unknown weights, where the labels may be shared, known or used twice.
random_classes <- function(draft) {
  give(draft, alpha = between(1, 3, 3), centre = c(-1, 0, 1.5), g = sample(2, draft$data$n, TRUE))
  spread <- precision(draft, "s")
  label <- pick("z[i]", "z[i]", "z[g[i]]")
  outcome <- spell("y[i] ~ dnorm(m[@], @2)", label, pick(spread, "t[z[i]]"))
  say(
    draft, "w ~ ddirch(alpha)",
    loop("k in 1:3", "m[k] ~ dnorm(centre[k], 2)", paste("t[k] <- k *", spread)),
    loop("i in 1:n", "z[i] ~ dcat(w)", outcome)
  )
  draft$latents <- c("w", "m", "z")
  twist <- pick("none", "known", "counted")
  if (twist == "known") give(draft, z = c(2, rep(NA, draft$data$n - 1)))
  if (twist == "counted") {
    say(draft, paste0("count ~ dpois(", pick("sum(z) / 2", "z[1] * z[2]"), ")"))
    draft$outcomes <- c("y", "count")
  }
}

random_occupancy <- function(draft) {
  parameter(draft, "p", "probability")
  parameter(draft, "a", "real")
  form <- pick("dbern(@ * p)", "dbern(p * @)", "dbin(p, 2 * @)", "dpois(3 * p * @ + 0.01)")
  if (chance(0.3)) form <- pick("dbern(ifelse(@ == 1, p, 0.1))", "dbin(p * @ * x[i], 3)")
  say(draft, "occupied <- sum(z[])", loop(
    "i in 1:n", "z[i] ~ dbern(psi[i])", linked("psi[i]", "logit", "a * x[i]"),
    loop("j in 1:3", paste("y[i, j] ~", spell(form, "z[i]")))
  ))
  draft$latents <- c("z", "occupied")
  draft$likelihood <- function(v) {
    given <- function(z) apply(matrix(density_in_r(spell(form, z), v$y, v), v$n), 1, prod)
    psi <- plogis(v$a * v$x)
    psi * given(1) + (1 - psi) * given(0)
  }
}

# The probability of a sequence of two-state emissions, a row for each time.
forward_probability <- function(start, stay, emissions) {
  moves <- rbind(c(stay[1], 1 - stay[1]), c(1 - stay[2], stay[2]))
  state <- start * emissions[1, ]
  for (t in seq_len(nrow(emissions))[-1]) state <- drop(state %*% moves) * emissions[t, ]
  sum(state)
}

random_hidden_markov <- function(draft) {
  type <- pick(names(random_priors))
  family <- pick(random_families[[type]])
  for (name in c("a", "b")) parameter(draft, name, type)
  for (name in c("p", "q")) parameter(draft, name, "probability")
  say(draft, "m[1] <- a", "m[2] <- b")
  if (chance(0.5)) {
    give(draft, first = c(0.3, 0.7))
    say(draft, "P[1, 1] <- p", "P[1, 2] <- 1 - p", "P[2, 1:2] <- c(1 - q, q)", "z[1] ~ dcat(first)")
    move <- pick("dcat(P[z[@], ])", "dcat(P[z[@], 1:2])")
    chosen <- "m[z[i]]"
  } else {
    say(draft, "z[1] ~ dbern(0.7)")
    move <- pick("dbern(z[@] * q + (1 - z[@]) * (1 - p))", "dbern(ifelse(z[@] > 0, q, 1 - p))")
    chosen <- "m[1 + z[i]]"
  }
  order <- pick("forward", "forward", "ahead", "second")
  say(draft, loop("i in 1:n", paste("y[i] ~", spell(family, chosen))), switch(order,
    forward = loop("t in 2:n", paste("z[t] ~", spell(move, "t - 1"))),
    ahead = loop("t in 1:(n - 1)", paste("z[t + 1] ~", spell(move, "t"))),
    second = loop("t in 2:n", paste("z[t] ~", spell(move, "max(t - 2, 1)")))
  ))
  draft$latents <- "z"
  draft$likelihood <- if (order != "second") {
    function(v) {
      emissions <- sapply(c("a", "b"), function(name) density_in_r(spell(family, name), v$y, v))
      forward_probability(c(0.3, 0.7), c(v$p, v$q), emissions)
    }
  }
}

random_recapture <- function(draft) {
  for (name in c("s", "p")) parameter(draft, name, "probability")
  give(draft, first = c(1, sample(2, draft$data$n - 1, TRUE)))
  survival <- pick("s", "s * x[i]")
  say(draft, "alive <- sum(z[, 4])", loop(
    "i in 1:n", paste("z[i, first[i]]", pick("<- 1", "~ dbern(1)")),
    loop(
      "t in (first[i] + 1):4", spell("z[i, t] ~ dbern(@ * z[i, t - 1])", survival),
      "seen[i, t] <- p * z[i, t]", "y[i, t] ~ dbern(seen[i, t])"
    )
  ))
  draft$latents <- "alive"
  draft$likelihood <- function(v) {
    survive <- rep_len(in_r(survival, v), v$n)
    vapply(v$i, function(i) {
      y <- v$y[i, v$first[i]:4]
      emissions <- cbind(density_in_r("dbern(0)", y, v), density_in_r("dbern(p)", y, v))
      forward_probability(0:1, c(1, survive[i]), emissions)
    }, 0)
  }
}

random_n_mixture <- function(draft) {
  parameter(draft, "a", "positive")
  parameter(draft, "p", "probability")
  abundance <- pick("dpois(2 * a)", "dpois(a * x[i])", "dnegbin(0.5, a)", "dbin(a / (1 + a), 6)")
  count <- pick("dbin(p, N[i])", "dbin(p * x[i], N[i])", "dpois(p * N[i] + 0.1)")
  say(draft, "total <- sum(N)", loop(
    "i in 1:n", paste("N[i] ~", abundance), loop("j in 1:2", paste("y[i, j] ~", count))
  ))
  draft$latents <- c("N", "total")
  draft$likelihood <- function(v) {
    v$N <- rep(0:120, each = v$n)
    v$x <- rep(v$x, 121)
    v$i <- seq_along(v$N)
    seen <- function(j) density_in_r(count, rep(v$y[, j], 121), v)
    rowSums(matrix(density_in_r(abundance, v$N, v) * seen(1) * seen(2), v$n))
  }
}

# Counts from a handful to dozens, so that all, some or none of them are relaxed.
random_population <- function(draft) {
  parameter(draft, "p", "probability")
  parameter(draft, "a", "positive")
  size <- pick(4, 10, 30)
  step <- spell(pick("dpois(p * N[t - 1] + @ / 2)", "dbin((1 + p) / 4, N[t - 1] + @)"), size)
  count <- pick("dnorm(N[i], a / 4)", "dpois(a * (N[i] + 1) / 2)", "dt(N[i], a / 4, 5)")
  say(
    draft, spell("N[1] ~ dpois(@)", size), loop("t in 2:n", paste("N[t] ~", step)),
    loop("i in 1:n", paste("y[i] ~", count))
  )
  draft$latents <- "N"
}

continuous_family <- function(draft) {
  family <- pick("dnorm(a, @)", "dlnorm(a, @)", "dexp(@ * exp(a))", "dweib(1.5, @ * exp(a * x[i]))")
  parameter(draft, "a", "real")
  spell(pick(family, "dgamma(2 + a * a, @)", "dlogis(a * x[i], @)", family), precision(draft, "s"))
}

random_censoring <- function(draft) {
  family <- continuous_family(draft)
  lower <- between(0.3, 1, draft$data$n)
  give(draft, cuts = unname(cbind(lower, lower + 1)))
  cuts <- pick(list(1, 1:2))
  indicator <- paste0("side[i] ~ dinterval(y[i], cuts[i, ", if (length(cuts) == 1) 1, "])")
  say(draft, loop("i in 1:n", paste("y[i] ~", family), indicator))
  draft$outcomes <- c("y", "side")
  if (chance(0.5)) draft$latents <- "y"
  hidden <- pick(list(0, 1, 0:2))
  draft$hide <- function(data) {
    data$y[data$side %in% hidden] <- NA
    data
  }
  draft$likelihood <- function(v) {
    ends <- cbind(-Inf, v$cuts[, cuts], Inf)
    below <- function(shift) in_r(family, v)("p", ends[cbind(v$i, v$side + shift)])
    ifelse(is.na(v$y), below(2) - below(1), density_in_r(family, v$y, v))
  }
}

random_truncation <- function(draft) {
  family <- paste(continuous_family(draft), pick("T(0.2, )", "T(, 1.5)", "T(x[i] / 2, 2)"))
  if (chance(0.3)) {
    say(draft, loop("i in 1:n", paste("u[i] ~", family), "y[i] ~ dnorm(u[i], 2)"))
    draft$latents <- "u"
    return()
  }
  say(draft, loop("i in 1:n", paste("y[i] ~", family)))
  draft$likelihood <- function(v) density_in_r(family, v$y, v)
}

# Writes an intercept, a slope and some group effects, and returns the predictor of row `i`.
random_predictor <- function(draft) {
  size <- draft$data$n + 3
  give(draft, n = size, x = between(-1, 1, size), g = sample(rep_len(1:3, size)))
  give(draft, h = 1 + 1:size %% 2)
  for (name in c("a", "b")) parameter(draft, name, "real")
  spread <- precision(draft, "r")
  form <- pick(list(
    c("u[k] ~ dnorm(0, @)", "a + u[g[i]]"), c("u[k] ~ dnorm(a, @)", "u[g[i]]"),
    c("u[k] ~ dnorm(0, 1)", "a + u[g[i]] / sqrt(@)"), c("u[k] ~ dnorm(a * k / 2, @)", "u[g[i]]"),
    c("u[k] ~ dnorm(0, @ * k)", "a - u[g[i]] * x[i]"), c("u[k] ~ dt(0, @, 6)", "u[g[i]] + a"),
    c("u[k] ~ dnorm(0, @)", "a * u[g[i]]"), c("u[k] ~ dnorm(r, @)", "(a + u[g[i]]) / 2")
  ))
  say(draft, loop("k in 1:3", spell(form[1], spread)))
  draft$latents <- "u"
  terms <- c(spell(form[2], spread), pick("b * x[i]", "(x[i] - mean(x)) * b", "b / (2 + x[i])"))
  if (chance(0.4)) {
    crossed <- spell(pick("v[k] ~ dnorm(0, @)", "v[k] ~ dnorm(u[k] / 2, @)"), pick(spread, "2"))
    say(draft, loop("k in 1:2", crossed))
    terms <- c(terms, "v[h[i]]")
    draft$latents <- c("u", "v")
  }
  paste(sample(terms), collapse = " + ")
}

random_hierarchy <- function(draft) {
  predictor <- random_predictor(draft)
  noise <- spell(pick("@", "@", "@ * h[i]", "@ * r", "@ * exp(b * x[i])"), precision(draft, "s"))
  family <- pick("dnorm(@, @2)", "dnorm(@, @2)", "dlnorm(@, @2)", "dt(@, @2, 5)")
  named <- chance(0.7)
  outcome <- paste("y[i] ~", spell(family, if (named) "m[i]" else predictor, noise))
  say(draft, loop("i in 1:n", outcome, if (named) paste("m[i] <-", predictor)))
}

random_glmm <- function(draft) {
  predictor <- spell("(@) / 2", random_predictor(draft))
  link <- pick("logit", "logit", "probit", "cloglog", "log", "log")
  counts <- c(
    "dpois(@)", "dpois(@ * h[i])", "dnegbin(2 / (2 + @), 2)", "dgamma(2, 2 / @)", "dexp(@)"
  )
  family <- pick(if (link == "log") counts else c("dbern(@)", "dbin(@, 4)", "dbin(@, h[i])"))
  noise <- if (chance(0.25)) spell("e[i] ~ dnorm(@, 4)", predictor)
  mean <- linked("m[i]", link, if (is.null(noise)) predictor else "e[i]")
  say(draft, loop("i in 1:n", paste("y[i] ~", spell(family, "m[i]")), mean, noise))
}

# A latent series, whose likelihood is multivariate normal when its observations are normal.
random_series <- function(draft) {
  parameter(draft, "a", "real")
  parameter(draft, "p", "probability")
  spreads <- c(precision(draft, "r"), precision(draft, "s"))
  mean <- pick("a + p * (u[t - 1] - a)", "p * u[t - 1] + (1 - p) * a")
  normal <- chance(0.6)
  others <- c("dpois(exp(u[i] / 3) * @)", "dnorm(0, @ * exp(u[i]))")
  family <- if (normal) "dnorm(u[i], @)" else pick(others)
  say(
    draft, "u[1] ~ dnorm(a, 1)", loop("t in 2:n", spell("u[t] ~ dnorm(@, @2)", mean, spreads[1])),
    loop("i in 1:n", paste("y[i] ~", spell(family, spreads[2])))
  )
  draft$latents <- "u"
  draft$likelihood <- if (normal) {
    function(v) {
      carry <- outer(v$i, v$i, function(t, from) ifelse(t >= from, v$p^(t - from), 0))
      shocks <- c(1, rep(1 / in_r(spreads[1], v), v$n - 1))
      seen <- !is.na(v$y)
      covariance <- (carry %*% (shocks * t(carry)) + diag(v$n) / in_r(spreads[2], v))[seen, seen]
      distance <- stats::mahalanobis(v$y[seen], rep(v$a, sum(seen)), covariance)
      exp(-distance / 2) / sqrt(det(covariance))
    }
  }
}

random_multivariate <- function(draft) {
  give(draft, zero = c(0, 0.5), R = matrix(c(2, 0.8, 0.8, 1.5), 2))
  parameter(draft, "s", "positive")
  say(
    draft, pick("m ~ dmnorm(zero, R)", "m[1:2] ~ dmnorm(zero[], s * R[, ])", "m ~ dmt(zero, R, 8)"),
    pick("W ~ dwish(R, 5)", "W[1:2, 1:2] ~ dwish(R[, ], 6)", "W <- s * R", "W <- inverse(R / s)")
  )
  say(draft, loop("i in 1:n", pick(list(
    "y[i, 1:2] ~ dmnorm(m, W)", "y[i, 1:2] ~ dmt(m[], W[, ], 6)",
    "y[i, 1:2] ~ dmnorm(x[i] * R %*% m / 2, s * W)", "y[i, 1:2] ~ dmnorm.vcov(m, W)",
    c("u[i, 1:2] ~ dmnorm(m, W)", "y[i] ~ dnorm(u[i, 1] + u[i, 2] * x[i], s)"),
    c("u[i, 1:2] ~ dmnorm(m, W)", "y[i] ~ dbin(ilogit(inprod(u[i, ], R[1, ]) / 3), 5)"),
    c("y[i] ~ dnorm(m[1] * x[i] + m[2], W[1, 1])")
  ))))
  draft$latents <- c("m", "W")
  draft$gaps <- FALSE
}

random_simplex <- function(draft) {
  give(draft, alpha = between(1, 3, 3))
  parameter(draft, "s", "positive")
  say(draft, pick(list(
    "w ~ ddirch(alpha)", "w[1:3] ~ ddirch(alpha + s)",
    loop("k in 1:3", "e[k] ~ dgamma(alpha[k], s)", "w[k] <- e[k] / sum(e)")
  )))
  say(draft, loop("i in 1:n", pick(list(
    "y[i] ~ dcat(w)", "y[i, 1:3] ~ dmulti(w[], 4)", "y[i] ~ dcat(w[1:2])", "y[i] ~ dbin(w[2], 4)",
    "y[i] ~ dcat(w * alpha)", "y[i] ~ dcat(c(w[3], w[1], w[2]))", "y[i] ~ dnorm(s * w[1], 4)",
    c("u[i, 1:3] ~ ddirch(1 + 4 * w)", "y[i, 1:3] ~ dmulti(u[i, ], 3)")
  ))))
  draft$latents <- "w"
  draft$gaps <- FALSE
}

# One discrete node that chooses among parameters: a changepoint, or which of them all rows use.
random_index <- function(draft) {
  type <- pick(names(random_priors))
  for (name in c("a", "b")) parameter(draft, name, type)
  size <- draft$data$n
  give(draft, weights = between(0.5, 2, size), side = sample(rep_len(1:2, size)))
  uses <- pick(list(
    c("m[1 + step(i - k - 0.5)]", "i > k"), c("ifelse(i <= k, a, b)", "i > k"),
    c("m[side[k]]", "side[k] == 2"), c("m[1 + equals(i, k)]", "i == k")
  ))
  family <- pick(random_families[[type]])
  say(
    draft, "k ~ dcat(weights)", "m <- c(a, b)",
    loop("i in 1:n", paste("y[i] ~", spell(family, uses[1])))
  )
  draft$latents <- "k"
  draft$likelihood <- function(v) {
    chosen <- spell(family, spell("ifelse(@, b, a)", uses[2]))
    sum(v$weights * vapply(v$i, function(k) prod(density_in_r(chosen, v$y, c(v, k = k))), 0))
  }
}

# A coefficient that an indicator switches on, or one for each of two rival models.
random_inclusion <- function(draft) {
  parameter(draft, "a", "real")
  parameter(draft, "b", "real", pick("dlogis(0, 0.2)", "dunif(-8, 8)", "dt(0, 0.04, 9) T(0, )"))
  form <- pick("k * b * x[i]", "ifelse(k > 0, b * x[i], 0)", "(1 - k) * (b * x[i] + 0.5)")
  family <- spell(pick("dlogis(@, 4)", "dt(@, 6, 9)"), paste("a / 4 +", form))
  say(draft, "k ~ dbern(0.6)", loop("i in 1:n", paste("y[i] ~", family)))
  draft$latents <- "k"
  draft$likelihood <- function(v) {
    given <- function(k) prod(density_in_r(family, v$y, c(v, list(k = rep(k, length(v$y))))))
    0.4 * given(0) + 0.6 * given(1)
  }
}

# A continuous threshold, at which the likelihood jumps.
random_threshold <- function(draft) {
  type <- pick(names(random_priors))
  for (name in c("a", "b")) parameter(draft, name, type)
  parameter(draft, "k", "probability")
  chosen <- pick(
    "ifelse(x[i] < k, a, b)", "(a + (b - a) * step(x[i] - k))", "ifelse(trunc(x[i] + k) > 0, a, b)"
  )
  family <- spell(pick(random_families[[type]]), chosen)
  say(draft, loop("i in 1:n", paste("y[i] ~", family)))
  draft$likelihood <- function(v) density_in_r(family, v$y, v)
}

random_sum <- function(draft) {
  parameter(draft, "a", "positive")
  parameter(draft, "p", "probability")
  discrete <- chance(0.6)
  parts <- if (discrete) {
    c(pick("dpois(a)", "dnegbin(0.5, a)"), pick("dbin(p, 4)", "dpois(2 * p * x[i])"))
  } else {
    c(pick("dnorm(a, 1)", "dgamma(2, a)"), pick("dnorm(p, 2)", "dexp(1 + p)"))
  }
  say(draft, loop("i in 1:n", paste(c("u[i] ~", "v[i] ~"), parts), "y[i] ~ dsum(u[i], v[i])"))
  draft$latents <- c("u", "v")
  draft$gaps <- FALSE
  draft$likelihood <- if (discrete) {
    function(v) {
      split <- function(u) density_in_r(parts[1], u, v) * density_in_r(parts[2], v$y - u, v)
      Reduce(`+`, lapply(0:max(v$y), split))
    }
  }
}

# A graph with no plan at all: each node takes its arguments from any of those before it.
random_graph <- function(draft) {
  nodes <- c(a = "real", s = "positive", p = "probability")
  for (name in names(nodes)) parameter(draft, name, nodes[[name]])
  for (name in c(paste0("u", seq_len(pick(2:5))), "y")) {
    is_vector <- name == "y" || chance(0.5)
    usable <- nodes[is_vector | !grepl("[i]", names(nodes), fixed = TRUE)]
    family <- pick(names(graph_families))
    types <- graph_families[[family]]
    arguments <- vapply(types[-1], graph_argument, "", usable)
    node <- if (is_vector) paste0(name, "[i]") else name
    statement <- paste(node, "~", spell(family, arguments))
    say(draft, if (is_vector) loop("i in 1:n", statement) else statement)
    nodes[[node]] <- types[1]
    role <- if (name == "y" || chance(0.3)) "outcomes" else "latents"
    draft[[role]] <- union(draft[[role]], name)
  }
}

# The type of each distribution's value, then those of its arguments.
graph_families <- list(
  "dnorm(@, @2)" = c("real", "real", "positive"), "dnorm(@, 1)" = c("real", "real"),
  "dnorm(0, @)" = c("real", "positive"), "ddexp(@, 1 + @2)" = c("real", "real", "positive"),
  "dgamma(4, 2 + @)" = c("positive", "positive"), "dgamma(3 + @, 3)" = c("positive", "positive"),
  "dlnorm(@ / 4, 6)" = c("positive", "real"), "dunif(0.5, 1.5 + @)" = c("positive", "positive"),
  "dbeta(1 + @, 2)" = c("probability", "positive"), "dbern(@)" = c("count", "probability"),
  "dbin(@, 1 + @2)" = c("count", "probability", "count"), "dpois(@)" = c("count", "positive"),
  "dcat(c(@, 1, @2))" = c("count", "positive", "probability")
)

graph_argument <- function(type, nodes) {
  # Later nodes are likelier, so that the graph is deep and most of it bears on the data.
  node <- function(types) {
    names <- names(nodes)[nodes %in% types]
    if (length(names) == 0) "1" else sample(names, 1, prob = seq_along(names)^2)
  }
  forms <- switch(type,
    real = c("@", "@", "@ / 2 + @2 / 2", "@3 - @", "@ * @4 / 2", "max(@, 0)"),
    positive = c("@3", "@3", "@3 * (1 + @4) / 2", "exp(@ / 4)", "0.5 + @5", "0.5 + @4 / 2"),
    probability = c("@5", "1 - @5", "ilogit(@)", "phi(@ / 3)", "(1 + @4) / (3 + @4)"),
    count = "@4"
  )
  types <- c("real", "real", "positive", "count", "probability")
  paste0("(", spell(pick(forms), vapply(types, node, "")), ")")
}

random_kinds <- list(
  pair = random_pair, units = random_units, mixture = random_mixture, classes = random_classes,
  occupancy = random_occupancy, hidden_markov = random_hidden_markov, recapture = random_recapture,
  n_mixture = random_n_mixture, censoring = random_censoring, truncation = random_truncation,
  hierarchy = random_hierarchy, glmm = random_glmm, series = random_series,
  multivariate = random_multivariate, simplex = random_simplex, index = random_index,
  threshold = random_threshold, sum = random_sum, graph = random_graph,
  expression = random_expression, population = random_population, inclusion = random_inclusion
)
