# Every row of the table in docs/language.md, against its definition in R and against JAGS.

formulas <- c("function", "operator", "observable")
families <- c("continuous", "discrete")
laws <- c(families, "categorical", "mixture", "vector", "matrix")

in_r <- function(row, values) as.double(eval(row$in_r, values))

# Halves, zeros and ties are where implementations part.
value_sets <- lapply(
  list(list(), list(x = -2.5, digits = 0), list(x = 2.5, y = 2.5, digits = 0), list(x = 0)),
  utils::modifyList,
  x = language_values
)

with_outcome <- function(row) {
  x <- switch(sub("\\(.*", "", row$usage),
    ddirch = c(0.2, 0.3, 0.5),
    dlkj.corr = cov2cor(language_values$A),
    dmulti = c(0, 0, 2),
    dsample = c(1, 0, 1),
    switch(row$kind,
      discrete = 1,
      categorical = 2,
      vector = c(0.4, -0.1, 1.5),
      matrix = diag(3) + 0.3,
      0.7
    )
  )
  utils::modifyList(language_values, list(x = x))
}

# From `dfoo(a)`, such as `pfoo(x, a)`.
companion <- function(usage, prefix, first = "x") {
  sub(", \\)", ")", sub("^d([^(]*)\\(", paste0(prefix, "\\1(", first, ", "), usage))
}

test_that("functions and operators give R's values, from data and from random nodes", {
  for (row in language_table(formulas)) {
    for (values in value_sets) {
      for (form in row$forms) {
        expect_equal(value_in(gibbsr_draws, form, values), in_r(row, values), label = form)
      }
    }
    for (draw in at_random_values(paste("out <-", row$usage), language_values, "out")) {
      expect_equal(draw$result, in_r(row, draw$values), label = row$usage)
    }
  }
})

test_that("functions and operators give the values that JAGS gives", {
  for (row in language_table(formulas)) {
    for (form in row$jags_forms) {
      for (values in value_sets) {
        expect_equal(value_in(jags_draws, form, values), in_r(row, values), label = form)
      }
    }
  }
})

test_that("each distribution has R's density, as a function and as a likelihood", {
  for (row in language_table(laws)) {
    values <- with_outcome(row)
    log_density <- value_in(gibbsr_draws, companion(row$usage, "logdensity."), values)
    expect_equal(log_density, log(in_r(row, values)), label = row$usage)
    for (form in row$forms) {
      for (draw in at_random_values(paste("x ~", form), values, "deviance", fixed = "x")) {
        expect_equal(draw$result, -2 * log(in_r(row, draw$values)), label = form)
      }
    }
  }
})

test_that("each distribution and alias has the density that it has in JAGS", {
  for (row in language_table(laws)) {
    values <- with_outcome(row)
    for (form in row$jags_forms) {
      excess <- function(values) {
        c(jags_draws(paste("x ~", form), values, "deviance")) + 2 * log(in_r(row, values))
      }
      # JAGS leaves a constant out of this one density.
      is_scaled <- startsWith(form, "dscaled.wishart")
      constant <- if (is_scaled) excess(utils::modifyList(values, list(x = diag(1:3)))) else 0
      expect_equal(excess(values), constant, label = form)
    }
  }
})

test_that("the d, p and q functions agree with the density, and with JAGS where it has them", {
  for (row in language_table(families)) {
    if (row$usage == "dflat()") next
    values <- with_outcome(row)
    calls <- c(companion(row$usage, "d"), companion(row$usage, "p"), companion(row$usage, "q", "p"))
    all <- paste0("c(", toString(calls), ")")
    ours <- value_in(gibbsr_draws, all, values)
    expect_equal(ours[1], in_r(row, values), label = calls[1])
    if (length(row$jags_forms) > 0 && !grepl("^d(bern|unif|scaled)", row$usage)) {
      expect_equal(ours, value_in(jags_draws, all, values), tolerance = 1e-6, label = all)
    }
  }
})

node_for <- function(row) switch(row$kind, vector = "out[1:3]", matrix = "out[1:3, 1:3]", "out")

test_that("each distribution is simulated as JAGS simulates it, also when truncated", {
  for (row in language_table(laws)) {
    if (length(row$jags_forms) == 0) next
    bounds <- c("", if (row$kind %in% families && !grepl("^dbern", row$usage)) "T(1, 3)")
    if (grepl("^dbeta\\(", row$usage)) bounds[2] <- "T(0.2, 0.6)"
    if (grepl("^d(scaled|hyper|unif)", row$usage)) bounds <- ""
    for (text in paste(node_for(row), "~", row$usage, bounds)) {
      expect_same_distribution(
        gibbsr_draws(text, language_values, "out", draws = 4000),
        jags_draws(text, language_values, "out", draws = 4000), text
      )
    }
  }
})

test_that("a node sampled by its density has the distribution of one that is simulated", {
  for (row in language_table(laws)) {
    # The constant diagonal of `dlkj.corr` has no Monte Carlo error; test-laws.R has its moments.
    if (grepl("^d(flat|sample|lkj)", row$usage)) next
    text <- paste(node_for(row), "~", row$usage)
    # An observed child that says next to nothing keeps the node from being simulated.
    informed <- paste(text, "\n y ~ dnorm(sin(sum(out)), 1e-12)")
    # The half-t scales mix slowly, and a short run would understate its own error.
    draws <- if (startsWith(row$usage, "dscaled.wishart")) 40000 else 4000
    expect_same_distribution(
      gibbsr_draws(informed, language_values, "out", draws = draws, warmup = 500),
      gibbsr_draws(text, language_values, "out", draws = 4000), text
    )
  }
})

test_that("links on the left invert their functions", {
  for (link in c("log", "logit", "probit", "cloglog")) {
    text <- sprintf("%1$s(q) <- x\n out <- %1$s(q)", link)
    expect_equal(c(gibbsr_draws(text, language_values, "out")), 0.7, label = link)
  }
})

test_that("precedence, indexing and edge cases are those of JAGS", {
  expressions <- c(
    "-2^2", "2^3^2", "2^-1", "2**3", "-1:2", "2 * 1:3", "1:n - 1", "8 / 4 / 2", "8 / 2 * 4",
    "1 - 2 - 3", "- -1", "1 || 0 && 0", "1 + 1 == 2", "A * A %*% A", "A %*% A / 2",
    "u %*% A", "A %*% u", "u %*% w", "t(u) %*% w", "0 * log(0)", "pow(0, 0)", "pow(-2, 3)",
    "1 == 1 + 1e-12", "rep(u, c(2, 0, 1))", "B[c(2, 1), c(2, 1)]", "B[2, ]", "u[order(w)]",
    "dim(B[1, ])", "length(B[, 2])", "ifelse(u > 0, w, 0)", "prod(u, w)", "sd(A)", "inprod(A, A)",
    "interp.lin(9, cutpoints, w)", "dinterval(0.4, cutpoints)", "dround(1250, -2)", "dsum(u, w)",
    "dround(0.35, 1)", "1.E+3 + .5", "logdensity.interval(2, x, cutpoints)",
    "logdensity.round(1, 1.2, 0)", "logdensity.norm(u, w, 2)"
  )
  for (expression in expressions) {
    expect_equal(
      value_in(gibbsr_draws, expression), value_in(jags_draws, expression),
      label = expression
    )
  }
})

test_that("a range as an index has WinBUGS's meaning only where that of JAGS is impossible", {
  expect_equal(value_in(gibbsr_draws, "w[1:d-1]"), language_values$w[1:2])
  expect_equal(value_in(gibbsr_draws, "w[2:d-1]"), value_in(jags_draws, "w[2:d-1]"))
  expect_mentions(value_in(gibbsr_draws, "w[(1:d)-1]"), "index is 0")
})

test_that("nodes that bound each other by I(,) are order statistics, with data or without", {
  ordered <- "t[1] ~ dexp(1) I(, t[2])
    for (k in 2:3) { t[k] ~ dexp(1) I(t[k - 1], t[k + 1]) }
    t[4] ~ dexp(1) I(t[3], )"
  # A zero count with mean sum(t) doubles the rate.
  for (rate in 1:2) {
    model <- paste("model {", ordered, if (rate == 2) "y ~ dpois(sum(t))", "}")
    draws <- as.matrix(gibbs(model, if (rate == 2) list(y = 0), "t", seed = 1))
    for (k in 1:4) expect_mean_is(draws[, k], cumsum(1 / 4:1)[k] / rate)
  }
  expect_mentions(gibbs("model { a ~ dexp(1) I(, b)  b ~ dexp(1) I(, a) }"), "cycle")
  expect_mentions(gibbs("model { a ~ dexp(1) T(, b)  b ~ dexp(1) T(a, ) }"), "cycle")
})
