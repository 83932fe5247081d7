# Each rule of the planner, on small models that call for it. The data of each are only a shape for
# check_joint(), which simulates its own, and are real data for the comparison with other plans.

# `rule` must update the variable `node`, once the rules in `disable` are off.
rule_case <- function(rule, node, text, ..., monitor, disable = NULL, warmup = 0) {
  list(
    rule = rule, node = node, text = paste("model {", text, "}"), data = list(...),
    monitor = monitor, disable = disable, warmup = warmup
  )
}

x <- c(-1, 0.3, 0.8, 1.4)
real <- c(-0.6, 0.2, 1.9, 1.1)
counts <- c(0, 2, 1, 4)

regression <- "a ~ dnorm(0, 1)   b ~ dt(0, 2, 5)   s ~ dunif(0.5, 2)
  for (i in 1:4) { y[i] ~ dlogis(a + b * x[i], s) }"

regression_case <- function(rule, disable) {
  rule_case(rule, "b", regression, x = x, y = real, monitor = c("a", "b", "s"), disable = disable)
}

rule_cases <- list(
  "a mixture" = rule_case(
    "sum_out", "z",
    "for (i in 1:6) { z[i] ~ dcat(w)   y[i] ~ dnorm(m[z[i]], 2) }
    for (k in 1:3) { m[k] ~ dnorm(k - 2, 2) }   w ~ ddirch(c(2, 1, 2))",
    y = c(real, 0, -2), monitor = c("m", "w", "z[1:2]")
  ),
  "a hidden Markov chain" = rule_case(
    "sum_out", "z",
    "z[1] ~ dbern(0.5)   for (t in 2:6) { z[t] ~ dbern(p[z[t - 1] + 1]) }
    for (t in 1:6) { y[t] ~ dpois(0.5 + z[t] * rate) }
    p[1] ~ dbeta(1, 3)   p[2] ~ dbeta(3, 1)   rate ~ dgamma(4, 2)",
    y = c(counts, 3, 0), monitor = c("p", "rate", "z[2:4]")
  ),
  "an unbounded count" = rule_case(
    "sum_out", "N",
    "for (i in 1:2) { N[i] ~ dpois(rate)   for (j in 1:2) { y[i, j] ~ dbin(p, N[i]) } }
    rate ~ dgamma(6, 2)   p ~ dbeta(3, 2)",
    y = matrix(counts, 2), monitor = c("N", "rate", "p")
  ),
  "counts on both sides of their window's edge" = rule_case(
    "sum_out", "N",
    "for (i in 1:5) { N[i] ~ dnegbin(r / (r + 18), r)   y[i] ~ dbin(1 - pow(1 - p, N[i]), 4) }
    r ~ dgamma(8, 2)   p ~ dbeta(4, 80)",
    y = c(counts, 2), monitor = c("N[1:2]", "r", "p")
  ),
  "an interval" = rule_case(
    "censoring", "t",
    "for (i in 1:3) { t[i] ~ dweib(shape, rate)   y[i] ~ dinterval(t[i], c(0.5, 1.2)) }
    shape ~ dunif(1, 3)   rate ~ dgamma(3, 3)",
    y = 0:2, monitor = c("shape", "rate", "t")
  ),
  "gamma rates" = rule_case(
    "conjugate", "rate",
    "for (i in 1:4) { rate[i] ~ dgamma(shape, 2)   y[i] ~ dpois(rate[i] * i) }
    shape ~ dunif(1, 4)",
    y = counts, monitor = c("rate", "shape")
  ),
  "beta chances" = rule_case(
    "conjugate", "p",
    "for (i in 1:4) { p[i] ~ dbeta(a, 2)   y[i] ~ dbin(1 - p[i], 5) }   a ~ dlnorm(0.5, 4)",
    y = counts, monitor = c("p", "a")
  ),
  "a Dirichlet" = rule_case(
    "conjugate", "w", "w ~ ddirch(a * c(1, 2, 3, 1))   y ~ dmulti(w, 7)   a ~ dunif(0.5, 2)",
    y = counts, monitor = c("w", "a")
  ),
  "a Wishart" = rule_case(
    "conjugate", "P",
    "P ~ dwish(s * R, 4)   s ~ dunif(0.5, 2)   for (i in 1:2) { y[i, 1:2] ~ dmnorm(c(0, 1), P) }",
    y = matrix(real, 2), R = diag(2) + 0.5, monitor = c("P", "s")
  ),
  "crossed normal effects" = rule_case(
    "gaussian", "u",
    "for (k in 1:2) { u[k] ~ dnorm(a, 1 / s^2)   v[k] ~ dnorm(0, 2) }
    for (i in 1:4) { y[i] ~ dnorm(u[g[i]] + v[h[i]] * x[i], tau) }
    a ~ dnorm(1, 1)   s ~ dunif(0, 2)   tau ~ dgamma(3, 2)",
    y = real, x = x, g = c(1, 1, 2, 2), h = c(1, 2, 1, 2), monitor = c("u", "v", "a", "s", "tau")
  ),
  "a normal series" = rule_case(
    "gaussian", "u",
    "u[1] ~ dnorm(0, 1)   for (t in 2:4) { u[t] ~ dnorm(r * u[t - 1], tau) }
    for (t in 1:4) { y[t] ~ dnorm(u[t], 2) }   r ~ dunif(-1, 1)   tau ~ dgamma(3, 2)",
    y = real, monitor = c("u", "r", "tau")
  ),
  "truncated normals" = rule_case(
    "gaussian", "u",
    "for (i in 1:8) { u[i] ~ dexp(rate) T(, top[i])   y[i] ~ dnorm(a - u[i], tau) }
    a ~ dnorm(0, 1)   rate ~ dgamma(4, 4)   tau ~ dgamma(4, 1)",
    y = c(real, -counts), top = rep(c(2, 1e3), 4), monitor = c("u[1:2]", "a", "rate", "tau")
  ),
  "pooled deviations" = rule_case(
    "conjugate", "P",
    "for (i in 1:9) { y[i, 1:2] ~ dmnorm(c(a, 2 * b), P) }
    P ~ dwish(R, 4)   a ~ dlogis(0, 1)   b ~ dunif(-1, 1)",
    y = cbind(sin(1:9), 1 + cos(1:9)), R = diag(2) + 0.5, monitor = c("P", "a", "b")
  ),
  "a spike and a slab" = rule_case(
    "gaussian", "b",
    "for (j in 1:5) { g[j] ~ dbern(0.4)   b[j] ~ dnorm(0, 1 + 30 * g[j]) }
    for (i in 1:4) { y[i] ~ dnorm(b[i] + x[i] * b[5], tau) }   tau ~ dgamma(6, 2)",
    y = real, x = x, monitor = c("b[4:5]", "g[4:5]", "tau")
  ),
  "effects under a log link" = rule_case(
    "whiten", "u",
    "for (i in 1:12) { u[i] ~ dnorm(a, 1 / s^2)   y[i] ~ dpois(exp(u[i])) }
    a ~ dnorm(0.5, 4)   s ~ dunif(0, 1)",
    y = rep(counts, 3), monitor = c("u[1:2]", "a", "s")
  ),
  "heavy-tailed effects on two levels" = rule_case(
    "recentre", "v",
    "for (k in 1:2) { u[k] ~ dt(0, 1 / s^2, 4) }   s ~ dunif(0, 1)   r ~ dunif(0, 1)
    for (i in 1:4) { v[i] ~ dlogis(u[g[i]], 1 / r) T(-3, 3)   y[i] ~ dnorm(v[i], 2) }",
    y = real, g = c(1, 1, 2, 2), monitor = c("u", "v[1:2]", "s", "r"), warmup = 90
  ),
  "a nonlinear series" = rule_case(
    "recentre", "u",
    "u[1] ~ dgamma(k, k)   for (t in 2:4) { u[t] ~ dgamma(k, k / sqrt(u[t - 1])) }
    for (t in 1:4) { y[t] ~ dbin(u[t] / (1 + u[t]), 6) }   k ~ dlnorm(2.5, 2)",
    y = counts, monitor = c("u", "k"), warmup = 90
  ),
  "counts chained over time" = rule_case(
    "relax", "N",
    "N[1] ~ dpois(30)
    for (t in 2:3) { S[t - 1] ~ dbin(p, N[t - 1])   N[t] ~ dpois(r * S[t - 1] + 5) }
    for (t in 1:3) { y[t] ~ dnorm(N[t], 1 / s^2) }
    p ~ dbeta(12, 8)   r ~ dlnorm(0.3, 25)   s ~ dunif(0.8, 3)",
    y = c(31, 27, 34), monitor = c("N", "S", "p", "r", "s"), warmup = 90
  ),
  "a smooth block" = regression_case("nuts", "independence"),
  "a block without gradients" = regression_case("independence", "nuts"),
  "single values" = regression_case("slice", "all"),
  "bounds that move" = rule_case(
    "nuts", "b", "a ~ dnorm(0, 1)   b ~ dlogis(0, 1) T(a, )   c ~ dunif(a, b)   y ~ dt(c, 2, 4)",
    y = 1, monitor = c("a", "b", "c")
  ),
  "many tied indicators" = rule_case(
    "enumeration", "z",
    "for (i in 1:34) { z[i] ~ dbern(p) }   y ~ dnorm(a + sum(z) / 4, 1)
    p ~ dbeta(4, 4)   a ~ dnorm(0, 1)",
    y = 6, monitor = c("z[1:2]", "p", "a")
  ),
  "a known total" = rule_case(
    "constraint", "u",
    "u ~ dpois(rate)   v ~ dbin(p, 5)   y ~ dsum(u, v)   rate ~ dgamma(4, 2)   p ~ dbeta(2, 2)",
    y = 4, monitor = c("u", "rate", "p")
  ),
  "a switched coefficient" = rule_case(
    "inclusion", "b",
    "keep ~ dbern(0.5)   b ~ dlogis(0, 0.3)   for (i in 1:4) { y[i] ~ dlogis(keep * b * x[i], 4) }",
    x = x, y = real, monitor = c("b", "keep")
  ),
  "a bounded coefficient of one of three models" = rule_case(
    "inclusion", "b",
    "m ~ dcat(c(1, 2, 1))   a ~ dlogis(0, 0.3)   b ~ dgamma(1.5, 0.2) T(, 20)   all <- c(a, b, 0)
    for (i in 1:4) { y[i] ~ dlogis(all[m] * x[i], 4) }",
    x = x, y = real, monitor = c("a", "b", "m")
  ),
  "a prediction" = rule_case(
    "forward", "new", "m ~ dlogis(0, 1)   y ~ dnorm(m, 2)   new ~ dgamma(2, exp(m)) T(, 3)",
    y = 1, monitor = c("m", "new")
  )
)

for (name in names(rule_cases)) {
  case <- rule_cases[[name]]

  test_that(paste0("the rule `", case$rule, "` is right on ", name), {
    plan <- explain(case$text, case$data, case$disable)
    expect_identical(plan$rule[plan$nodes == case$node], case$rule)

    # The level is such that a right engine fails this file for one seed in a hundred.
    expect_joint(
      case$text, case$data,
      monitor = case$monitor, disable = case$disable, warmup = case$warmup,
      chains = 400, sweeps = 4, level = 0.01 / length(rule_cases), seed = 1
    )

    for (disable in setdiff(c(intersect(case$rule, switchable_rules), "all"), case$disable)) {
      expect_no_difference(without_rules(case, c(case$disable, disable)), paste("Without", disable))
    }
  })
}

test_that("every rule of the engine has a case", {
  expect_setequal(vapply(rule_cases, `[[`, "", "rule"), names(planner_rules()))
})

test_that("a rule that is switched off is not used", {
  for (rule in switchable_rules) {
    case <- Find(function(case) case$rule == rule, rule_cases)
    expect_false(rule %in% rules_used(case, c(case$disable, rule)), label = rule)
    expect_false(rule %in% rules_used(case, "all"), label = rule)
  }
})
