normal_mean <- "model {
  for (i in 1:n) { y[i] ~ dnorm(mu, 1) }
  mu ~ dnorm(0, 0.01)
}"
four <- list(n = 4, y = c(1.2, 0.4, 2.1, 1.7))

quickly <- function(model, data = NULL, ..., chains = 2) {
  gibbs(model, data, ..., draws = 20, warmup = 20, chains = chains, seed = 1)
}

test_that("every form of a model and its data gives the same draws", {
  expected <- as.matrix(quickly(normal_mean, four))
  expect_same <- function(fit) expect_identical(as.matrix(fit), expected)
  code <- str2lang(sub("model", "", normal_mean))
  expect_same(quickly(file_holding(normal_mean), list2env(four)))
  expect_same(quickly(file(file_holding(normal_mean)), file_holding(deparse(four))))
  expect_same(quickly(as.function(list(code)), four))
  expect_same(quickly(c(normal_mean, deparse(four))))
  expect_same(quickly(sub("1:n", "1:length(y)", normal_mean), data.frame(y = four$y)))
  expect_same(eval(bquote(gibbs(.(code), four, draws = 20, warmup = 20, chains = 2, seed = 1))))
})

test_that("the draws depend on the seed, and not on the cores or on what is monitored", {
  model <- sub("}$", "new ~ dnorm(mu, 1)  twice <- 2 * mu }", normal_mean)
  mu <- function(...) as.matrix(quickly(model, four, ...))[, "mu"]
  expect_identical(mu(cores = 2), mu())
  expect_identical(mu(monitor = c("new", "mu", "twice", "deviance")), mu())
  other <- gibbs(model, four, draws = 20, warmup = 20, chains = 2, seed = 2)
  expect_false(any(as.matrix(other)[, "mu"] == mu()))
})

ragged <- "model {
  for (j in 1:3) {
    b[j] ~ dnorm(top, 1)
    for (k in 1:j) { S[j, k] <- b[j] * k }
  }
  y ~ dnorm(sum(b), 1)
  top ~ dnorm(0, 1)
}"

test_that("monitor takes names and ranges, and passes over undefined cells", {
  columns <- function(...) varnames(quickly(ragged, list(y = 1), ...))
  expect_identical(columns(), "top")
  expect_identical(columns(c("b[2:3]", "top")), c("b[2]", "b[3]", "top"))
  expect_identical(columns("S[3, ]"), c("S[3,1]", "S[3,2]", "S[3,3]"))
  expect_identical(columns("b[c(1, 3)]"), c("b[1]", "b[3]"))
  expect_identical(columns(c("b", "b[1]")), c("b[1]", "b[2]", "b[3]"))
  fit <- quickly(ragged, list(y = 1), c("S", "y"))
  expect_length(varnames(fit), 7)
  expect_output(print(summary(fit)), "S[3,3]", fixed = TRUE)
})

test_that("what cannot be monitored is refused by name", {
  monitor <- function(what) quickly(ragged, list(y = 1), what)
  expect_mentions(monitor("Top"), "Top", "`top`")
  expect_mentions(monitor("b[4]"), "b", "4", "3")
  expect_mentions(monitor("S[1, 2]"), "S[1,")
  expect_mentions(monitor("S[1]"), "S")
  expect_mentions(monitor("b + 1"), "not a name")
  expect_mentions(monitor(1), "`monitor`")
  expect_mentions(monitor(character()), "empty")
})

test_that("chains start from inits in any form, and apart from one another without them", {
  start <- function(inits, chain) {
    run <- run_settings(1, 0, chains = 2, 1, seed = 1, 1, FALSE)
    sampler <- bugs_sampler(ragged, list(y = 1), inits = bugs_inits(inits, run)$values)
    current_values(sampler, chain, NULL, seed = 1)
  }
  expect_identical(start(list(top = 7), 2)$top, 7)
  expect_identical(start(list(list(top = 7), list(top = 8)), 2)$top, 8)
  expect_identical(start(function(chain) list(top = chain), 2)$top, 2)
  expect_identical(start(file_holding("list(b = c(NA, 5, NA))"), 1)$b[2], 5)
  expect_false(start(NULL, 1)$top == start(NULL, 2)$top)
})

test_that("inits that cannot be used are refused by name", {
  model <- "model { y ~ dnorm(m, tau)  m <- 2 * b[1]  b[1] ~ dflat()  b[2] ~ dpois(1)
    tau ~ dgamma(1, 1) }"
  start <- function(...) quickly(model, list(y = 1), inits = list(...))
  expect_mentions(start(tau = -1), "tau", "-1")
  expect_mentions(start(m = 1), "`m`")
  expect_mentions(start(y = 2), "`y`", "observed")
  expect_mentions(start(b = c(1, 2, 3)), "`b`", "3")
  expect_mentions(start(b = c(1, 2.5)), "b[2]", "2.5")
  expect_warning(start(Tau = 1), "`Tau` is in `inits`.*`tau`", class = "gibbsr_warning")
})

test_that("explain() gives the plan of a fit or of a model", {
  plan <- explain(quickly(normal_mean, four))
  expect_identical(plan, explain(normal_mean, four))
  expect_identical(names(plan), c("rule", "nodes", "count", "reason"))
  expect_identical(plan$nodes, "mu")
  expect_output(print(plan), paste0(plan$rule, ": mu"))
  expect_match(explain(normal_mean, four, disable = "all")$rule, "slice")
  expect_mentions(explain(normal_mean, four, disable = "gauss"), "gauss", "gaussian")
  expect_mentions(explain(gibbs_normal(four$y, draws = 5)), "not of a BUGS model")
})

test_that("simulate_prior() forgets the observations, however they were made", {
  expect_prior <- function(prior, outcome) {
    expect_marginal(prior, "mu", list(mean = 0, sd = 10, cdf = function(x) pnorm(x, 0, 10)))
    draws <- as.matrix(prior)
    expect_mean_is((draws[, outcome] - draws[, "mu"])^2, 1)
  }
  prior <- simulate_prior(normal_mean, four, seed = 1)
  expect_prior(prior, "y[3]")
  expect_output(print(prior), "from its prior")
  expect_prior(simulate_prior(quickly(normal_mean, four), seed = 2), "y[3]")
  rest <- "z ~ dnorm(mu, 1)  mu ~ dnorm(0, 0.01) }"
  for (start in c("model { z <- log(y)", "data { z <- log(y) } model {")) {
    expect_prior(simulate_prior(paste(start, rest), list(y = 5), seed = 3), "z")
  }
  expect_mentions(simulate_prior("model { y ~ dnorm(m, 1)  m ~ dflat() }", list(y = 1)), "`m`")
})

test_that("a beginner's mistakes are refused, each with its cause", {
  edited <- function(from, to) quickly(sub(from, to, normal_mean, fixed = TRUE), four)
  expect_mentions(edited("mu ~ dnorm(0, 0.01)", ""), "`mu`", "line 2", "prior")
  expect_mentions(edited("mu ~", "mu <-"), "line 3", "~")
  expect_mentions(edited("y[i] ~", "y ~"), "`y[1]`", "loop over `i`")
  expect_mentions(edited("1:n", "0:n"), "count from 1")
  expect_mentions(edited("dnorm(mu, 1)", "normal(mu, 1)"), "dnorm(mean, precision)")
  expect_mentions(edited("dnorm(0, 0.01)", "dgamma(0, 0)"), "dgamma", "positive")
  expect_mentions(edited("dnorm(mu, 1)", "dpois(mu)"), "y[1]", "1.2", "whole")
  expect_mentions(edited("dnorm(mu, 1)", "mu + dnorm(0, 1)"), "line 2", "formula")
  expect_mentions(quickly(normal_mean, list(N = 4, y = four$y)), "`n`", "`N`")
  expect_mentions(quickly(normal_mean, list(n = 5, y = four$y)), "1 to 4", "i = 5")
  expect_mentions(edited("dnorm(mu, 1)", "dnorm(mu * log(i - 1), 1)"), "y[1]", "Inf")
  expect_mentions(quickly(normal_mean, c(four, mu = 0)), "nothing to sample")
  expect_mentions(quickly(normal_mean, unname(four)), "no name")
  expect_mentions(quickly(normal_mean, list(n = 2, y = c("1,2", "0,4"))), "y[1]", "1,2")
})

test_that("a beginner's slips that still run are warned of", {
  expect_warned <- function(code, mention) {
    expect_warning(code, mention, fixed = TRUE, class = "gibbsr_warning")
  }
  expect_warned(quickly(normal_mean, list(n = 4, Y = four$y)), "has `y`, with no data")
  expect_warned(quickly(normal_mean, list(n = 3, y = four$y)), "only the first 3")
  expect_warned(quickly(sub("0.01", "1000", normal_mean), four), "precision")
  expect_warned(quickly(normal_mean, list(n = 4, y = four$yy)), "`y` in `data` is NULL")
  expect_warned(quickly("model { m ~ dnorm(0, 1)  k ~ dpois(m) }", monitor = "k"), "NaN, in k")
  expect_output(print(quickly(normal_mean, list(n = 4))), "No data inform")
})

test_that("a start that had to be mended does not leave a chain far out along a wall", {
  model <- "model {
    for (i in 1:2) { y[i] ~ dunif(m - w, m + w) }
    m ~ dnorm(0, 1e-4)
    w ~ dexp(1)
  }"
  fit <- gibbs(model, list(y = c(99, 102)), draws = 500, chains = 20, seed = 1)
  expect_lt(max(as.matrix(fit)[, "w"]), 30)
})
