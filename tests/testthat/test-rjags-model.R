# What the numbers from the rjags functions are. test-rjags-shapes.R has their shapes.

quiet_model <- function(text, data, n.chains = 2, ...) {
  jags.model(paste("model {", text, "}"), data, n.chains = n.chains, quiet = TRUE, ...)
}

# Four values of unit variance, whose mean has posterior precision 4 + 1.
known_variance <- function(...) {
  text <- "for (i in 1:4) { y[i] ~ dnorm(mu, 1) }  mu ~ dnorm(0, 1)"
  quiet_model(text, list(y = c(1, 2, 0.5, 1.5)), ...)
}

seeded_model <- function(seeds = 1:2) {
  assorted_model(inits = lapply(seeds, function(seed) {
    list(.RNG.name = "base::Wichmann-Hill", .RNG.seed = seed)
  }))
}

test_that("the draws follow the posterior, and each cell is in its place", {
  withr::local_seed(1)
  exact <- list(mean = 1, sd = sqrt(0.2), cdf = function(x) pnorm(x, 1, sqrt(0.2)))
  expect_marginal(coda.samples(known_variance(), "mu", 4000), "mu", exact)

  model <- assorted_model()
  cells <- outer(c(10, 20), 1:3, `+`)
  expect_equal(round(c(summary(jags.samples(model, "B", 5)$B, mean)$stat)), c(cells))
  part <- coda.samples(model, "B[2, ]", 1)[[1]]
  expect_equal(round(part[1, ]), c(`B[2,1]` = 21, `B[2,2]` = 22, `B[2,3]` = 23))
  expect_equal(round(coef(model)$B), cells)
})

test_that("a seed in inits fixes each chain's draws, as set.seed() does without one", {
  draw <- function(model) coda.samples(model, c("mu", "s"), 20)
  first <- draw(seeded_model(1:2))
  expect_identical(draw(seeded_model(1:2)), first)
  other <- draw(seeded_model(c(1, 3)))
  expect_identical(other[[1]], first[[1]])
  expect_false(identical(other[[2]], first[[2]]))

  after_set_seed <- function() withr::with_seed(1, draw(assorted_model()))
  expect_identical(after_set_seed(), after_set_seed())
  expect_false(identical(draw(assorted_model()), draw(assorted_model())))

  states <- parallel.seeds("base::BaseRNG", 2)
  alone <- function(chain) draw(assorted_model(n.chains = 1, inits = states[[chain]]))
  expect_identical(alone(1), alone(1))
  expect_false(identical(alone(1), alone(2)))
})

test_that("the chains go on unbroken through every function, and through saveRDS()", {
  whole <- coda.samples(seeded_model(), "s", 60)
  model <- seeded_model()
  update(model, 10)
  jags.samples(model, "mu", 10, type = "mean")
  dic.samples(model, 10)
  coda.samples(model, "B", 10, thin = 5)
  file <- withr::local_tempfile()
  saveRDS(model, file)
  expect_identical(coda.samples(readRDS(file), "s", 20), window(whole, start = 1041))
  expect_identical(model$iter(), 1040L)
})

test_that("a model that an earlier version stored goes on", {
  model <- readRDS(test_path("fixtures", "jags-model-1.rds"))
  draws <- suppressMessages(coda.samples(model, "mu", 4000))
  expect_equal(start(draws), 101)
  expect_mean_is(unlist(draws), 1, 2)
})

test_that("Ctrl-C leaves a model where it got to, and able to go on", {
  skip_on_os("windows")
  sampling <- withr::local_tempfile()
  process <- start_process(assorted_text, sampling, work = function(text, sampling) {
    model <- jags.model(text, list(y = 1:4), n.chains = 2, quiet = TRUE)
    # The bar is first drawn a second into the run.
    sink(file(sampling, "w"), type = "message")
    error <- tryCatch(gibbsr:::run_model(model, 1e9, progress = TRUE), error = identity)
    list(class = class(error), reached = model$iter(), draws = coda.samples(model, "s", 5))
  })
  wait_until(function() isTRUE(file.size(sampling) > 0))
  process$interrupt()
  process$wait(60000)
  found <- process$get_result()
  expect_true("gibbsr_interrupted" %in% found$class)
  expect_gt(found$reached, 1000)
  expect_equal(lapply(found$draws, mcpar), rep(list(c(found$reached + c(1, 5), 1)), 2))
})

test_that("mean and variance monitors summarise the trace", {
  types <- c("trace", "mean", "variance")
  found <- jags.samples(seeded_model(), rep("u", 3), 30, thin = 3, type = types)
  expect_equal(c(found$mean$u), c(apply(found$trace$u, c(1, 3), mean)))
  expect_equal(c(found$variance$u), c(apply(found$trace$u, c(1, 3), var)))
})

test_that("a model's state is its last draw, and can start another", {
  model <- seeded_model()
  last <- coda.samples(model, c("mu", "y[3]"), 5)[[2]][5, ]
  expect_equal(c(coef(model, 2)$mu, coef(model, 2)$y[3]), unname(last))
  again <- assorted_model(inits = model$state(internal = TRUE), n.adapt = 0)
  expect_equal(again$state(), model$state())
})

test_that("the deviance and penalties match their exact values", {
  withr::local_seed(1)
  y <- c(1, 2, 0.5, 1.5)
  model <- known_variance(n.chains = 3)
  one_run <- function() c(dic.samples(model, 300)[1:2], dic.samples(model, 300, 1, "popt")[2])
  runs <- replicate(30, unlist(one_run()))
  # Without one value, the mean has posterior variance 1 / 4.
  exact <- c(log(2 * pi) + (y - 1)^2 + 0.2, rep(0.2, 4), rep(2 / 4, 4))
  errors <- apply(runs, 1, sd) / sqrt(30)
  expect_lt(max(abs(rowMeans(runs) - exact) / errors), qt(pnorm(monte_carlo_limit), 29))
})

test_that("pD is right for other distributions", {
  withr::local_seed(1)
  # Each has one parameter `a`, and gives the divergence from its value `a` to its value `b`.
  binary <- function(a, b) a * log(a / b) + (1 - a) * log((1 - a) / (1 - b))
  cases <- list(
    list("y ~ dpois(5 * a)", 3, function(a, b) 5 * (a * log(a / b) - a + b)),
    list("y ~ dbin(a, 6)", 3, function(a, b) 6 * binary(a, b)),
    list("y ~ dcat(c(2 * a, 2 - 2 * a))", 1, binary),
    list("y ~ dmulti(c(a, 1 - a), 4)", c(1, 3), function(a, b) 4 * binary(a, b)),
    list("y ~ dgamma(2, a)", 3, function(a, b) 2 * (log(a / b) + b / a - 1)),
    list("y ~ dnorm(0, a) T(0, )", 1, function(a, b) (log(a / b) + b / a - 1) / 2),
    list("y ~ dmnorm(c(a, 3 * a), P)", c(1, 2), function(a, b) 5 * (a - b)^2),
    list("y ~ dordered.logit(logit(a), 0)", 1, binary),
    list("y ~ dwish(a * P, 3)", diag(2), function(a, b) 3 * (log(a / b) + b / a - 1)),
    # A censored value has the divergence of the whole, less that of the part beyond the cut.
    list("y ~ dinterval(t, 1)  t ~ dnorm(a, 1)", 1, function(a, b) {
      hazard <- function(mean) dnorm(1, mean) / pnorm(1, mean, lower.tail = FALSE)
      (a - b) * (hazard(b) - hazard(a)) / 2
    })
  )
  for (case in cases) {
    data <- c(list(y = case[[2]]), if (grepl("P", case[[1]])) list(P = diag(2)))
    model <- quiet_model(paste(case[[1]], " a ~ dbeta(4, 4)"), data)
    found <- jags.samples(model, c("a", "pD"), 1000)
    a <- found$a[1, , ]
    error <- c(found$pD) - (case[[3]](a[, 1], a[, 2]) + case[[3]](a[, 2], a[, 1])) / 2
    limit <- 1e-10 + monte_carlo_limit * sd(error) / sqrt(1000)
    expect_lt(abs(mean(error)), limit, label = case[[1]])
  }
})

test_that("pD counts one parameter when most values are censored", {
  withr::local_seed(1)
  t <- qnorm(ppoints(400))
  text <- "for (i in 1:400) { over[i] ~ dinterval(t[i], -0.5)  t[i] ~ dnorm(m, 1) }  m ~ dflat()"
  model <- quiet_model(text, list(t = ifelse(t > -0.5, NA, t), over = t > -0.5))
  expect_mean_is(c(jags.samples(model, "pD", 2000)$pD), 1, 1)
})

test_that("recompiling keeps what the data block made", {
  text <- "data { z <- 2 * y }  model { z ~ dnorm(m, 1e6)  m ~ dnorm(0, 1) }"
  model <- jags.model(text, list(y = 3), quiet = TRUE)
  model$recompile()
  expect_equal(round(c(coda.samples(model, "m", 1)[[1]]), 1), 6)
})

test_that("a bad call is refused, and leaves the model where it was", {
  model <- seeded_model()
  expect_mentions(coda.samples(model, "nu", 10), "`nu`", "no such variable")
  expect_mentions(coda.samples(model, "B[3,1]", 10), "B[1:2,1:3]")
  expect_mentions(coda.samples(model, "u[1]", 10), "does not define")
  expect_mentions(coda.samples(model, "mu"), "`n.iter` is missing")
  expect_mentions(coda.samples(model, "mu", 2, thin = 3), "`n.iter`", "at least 3")
  expect_mentions(coda.samples(list(), "mu", 10), "a model from `jags.model()`")
  expect_mentions(jags.samples(model, "mu", 10, type = "median"), "`type`")
  expect_mentions(update(model, -1), "`n.iter`")
  expect_mentions(coef(model, 3), "`chain`", "at most 2")
  expect_identical(model$iter(), 1000L)

  expect_warning(coda.samples(model, c("mu", "nu"), 1), "`nu`", class = "gibbsr_warning")
  expect_mentions(dic.samples(known_variance(n.chains = 1), 10), "two chains")
  expect_mentions(dic.samples(quiet_model("a ~ dnorm(0, 1)", NULL), 10), "no observed data")
  expect_mentions(dic.samples(model, 5) - dic.samples(known_variance(), 5), "different observed")
  expect_mentions(assorted_model(inits = list(s = 20), n.adapt = 0), "`s`")
  expect_warning(assorted_model(inits = list(sd = 1)), "`sd`", class = "gibbsr_warning")
  expect_mentions(load.module("wiener"), "`wiener`")
  model[["format"]] <- 99
  expect_mentions(update(model), "later version")
})
