# Shapes, names and iteration numbers, beside the real rjags.

test_that("every function of rjags is here, with its arguments and defaults", {
  skip_if_not_installed("rjags")
  for (name in getNamespaceExports("rjags")) {
    ours <- formals(getExportedValue("gibbsr", name))
    expect_identical(ours, formals(getExportedValue("rjags", name)), label = name)
  }
})

test_that("every example in rjags's help gives the same shapes", {
  skip_if_not_installed("rjags")
  # These name each package's own samplers and generators.
  comparable <- function(value, code) {
    if (startsWith(code, "list.samplers")) {
      return(sort(unlist(value, use.names = FALSE)))
    }
    if (startsWith(code, "parallel.seeds")) lapply(value, lapply, typeof) else shape_of(value)
  }
  in_fresh_state <- function(package, statements) {
    run_under(package, expression(
      for (module in setdiff(list.modules(), c("basemod", "bugs"))) unload.module(module)
    ))
    values <- run_under(package, statements)
    Map(comparable, values, names(values))
  }
  file <- withr::local_tempfile()
  examples <- 0
  for (page in tools::Rd_db("rjags")) {
    unlink(file)
    tools::Rd2ex(page, file)
    if (!file.exists(file)) next
    statements <- parse(file)
    expect_equal(in_fresh_state("gibbsr", statements), in_fresh_state("rjags", statements))
    examples <- examples + 1
  }
  expect_gte(examples, 6)
})

test_that("coda.samples() gives the same columns and iterations", {
  expect_as_in_rjags({
    model <- assorted_model(jags.model)
    coda.samples(model, c("u", "mu", "B[1,1:3]", "B[2,2]", "one", "C", "k", "y"), 10, thin = 3)
    coda.samples(model, c("u", "B"), 4, na.rm = FALSE)
    coda.samples(model, "one[1]", 1, progress.bar = "none")
    suppressWarnings(coda.samples(model, c("mu", "absent"), 2))
    load.module("dic")
    coda.samples(model, c("s", "deviance"), 5)
    coda.samples(assorted_model(jags.model, n.chains = 1), "mu", 5)
  })
})

test_that("jags.samples() gives the same arrays", {
  expect_as_in_rjags({
    model <- assorted_model(jags.model)
    draws <- jags.samples(model, c("u", "mu", "B", "B[1:2,2]", "B[2,2]", "one", "C"), 10, thin = 3)
    lapply(draws, coda::as.mcmc.list)
    summary(draws$B, mean)
    summary(draws$C, quantile, c(0.1, 0.9))
    jags.samples(model, c("B", "mu", "u"), 10, type = "mean")
    jags.samples(model, c("B", "mu", "mu"), 10, 2, type = c("mean", "variance", "trace"))
    jags.samples(model, "mu", 3, force.list = TRUE)
    load.module("dic")
    jags.samples(model, c("deviance", "pD"), 10)
    jags.samples(model, c("deviance", "pD", "popt", "WAIC"), 10, type = "mean")
  })
})

test_that("dic.samples() and the model's own functions give the same shapes", {
  expect_as_in_rjags({
    model <- assorted_model(jags.model)
    first <- dic.samples(model, 20, thin = 2)
    dic.samples(model, 20, type = "popt")
    first - dic.samples(model, 20)
    diffdic(first, first)
    coef(model, chain = 2)
    model$state()
    model$data()
    model
  })
})

test_that("iterations are numbered alike", {
  expect_as_in_rjags(aspect = function(x) if (inherits(x, "jags")) TRUE else x, {
    assorted_model(jags.model)$iter()
    assorted_model(jags.model, n.adapt = 150)$iter()
    (model <- assorted_model(jags.model, n.adapt = 0))$iter()
    c(update(model, 7), model$iter())
    c(adapt(model, 200), model$iter())
    c(adapt(model, 50, end.adaptation = TRUE), model$iter())
    c(adapt(model, 50), model$iter())
    coda::mcpar(coda.samples(model, "mu", 11, thin = 4)[[1]])
    attr(jags.samples(model, "mu", 11, thin = 2)$mu, "iterations")
    c(length(dic.samples(model, 10)), model$iter())
    c(model$recompile(), model$iter())
    (model <- assorted_model(jags.model, n.adapt = 250))$iter()
    c(update(model, 7), model$recompile(), model$iter())
    sort(unname(unlist(list.samplers(model))))
    variable.names(model)
    model$data()
    model$model()
  })
})

test_that("adaptation is not counted when JAGS would have nothing to tune", {
  expect_as_in_rjags(aspect = identity, {
    vapply(FUN.VALUE = 0, c(
      "y ~ dnorm(mu, tau)  mu ~ dnorm(0, 1)  tau ~ dgamma(1, 1)",
      "y ~ dpois(rate)  rate ~ dexp(1)",
      "y ~ dbern(p)  p ~ dbeta(2, 3)",
      "y ~ dnorm(z, 1)  z ~ dbern(0.5)",
      "y ~ dnorm(1, 1)  z ~ dunif(0, 1)",
      "y ~ dnorm(a * b + 1, 2 * tau)  a ~ dnorm(0, 1)  b ~ dnorm(0, 1)  tau ~ dexp(1)",
      "y ~ dnorm(m[z], 1)  z ~ dcat(p)  p ~ ddirch(c(1, 1))  m ~ dmnorm(c(0, 0), P)
       P ~ dwish(R, 3)  for (i in 1:2) { for (j in 1:2) { R[i, j] <- i == j } }",
      "y ~ dinterval(t, 0.1)  t ~ dexp(rate)  rate ~ dgamma(1, 1)",
      "y ~ dbern(p)  p ~ dunif(0, 1)",
      "y ~ dbern(p)  p ~ dunif(0, 0.5)",
      "y ~ dbern(p / 2)  p ~ dunif(0, 1)",
      "y ~ dpois(rate + 1)  rate ~ dexp(1)",
      "y ~ dnorm(m, 1)  m ~ dnorm(0, 1) T(0, )",
      "y ~ dnorm(m, 1) T(0, )  m ~ dnorm(0, 1)",
      "y ~ dnorm(m * m, 1)  m ~ dnorm(0, 1)",
      "y ~ dt(m, 1, 3)  m ~ dnorm(0, 1)",
      "y ~ dnorm(1, 1 / s^2)  s ~ dunif(0, 5)",
      "y ~ dbern(ilogit(a))  a ~ dnorm(0, 1)"
    ), function(relations) {
      jags.model(textConnection(c("model {", relations, "}")), list(y = 1), quiet = TRUE)$iter()
    })
  })
})

test_that("data files are read alike", {
  expect_as_in_rjags(aspect = function(x) if (is.list(x)) x[sort(names(x))], {
    file <- "data.txt"
    withr::with_tempdir({
      writeLines(c("n <- 2", "y <- c(1, NA)", "m <- structure(1:6, .Dim = c(2L, 3L))"), file)
      read.jagsdata(file)
    })
    withr::with_tempdir({
      writeLines("list(n = 2, m = structure(.Data = c(1, 2, 3, 4, 5, 6), .Dim = c(2, 3)))", file)
      c(read.bugsdata(file), again = suppressWarnings(read.data(file, "bugs")))
    })
  })
})

test_that("modules and factories are listed alike", {
  expect_as_in_rjags(aspect = identity, {
    for (module in setdiff(list.modules(), c("basemod", "bugs"))) unload.module(module)
    for (module in c("glm", "mix", "dic", "lecuyer")) load.module(module)
    set.factory("mix::TemperedMix", "sampler", FALSE)
    lapply(c("sampler", "monitor", "rng"), list.factories)
    list.modules()
    for (module in c("glm", "mix", "dic", "lecuyer")) unload.module(module)
    list.modules()
  })
})

test_that("both packages work when attached in either order", {
  skip_if_not_installed("rjags")
  for (order in list(c("rjags", "gibbsr"), c("gibbsr", "rjags"))) {
    found <- in_new_process(function(order, text) {
      detach("package:gibbsr", unload = TRUE)
      said <- character()
      withCallingHandlers(
        for (package in order) library(package, character.only = TRUE),
        message = function(message) said <<- c(said, conditionMessage(message))
      )
      classes <- lapply(list(rjags::jags.model, gibbsr::jags.model), function(compile) {
        model <- compile(textConnection(text), list(y = 1:4), n.chains = 2, quiet = TRUE)
        update(model, 5)
        gibbsr::adapt(model, 5)
        c(
          class(gibbsr::jags.samples(model, "mu", 5)$mu)[1],
          class(gibbsr::dic.samples(model, 5))[1],
          substr(names(gibbsr::list.samplers(model))[1], 1, 4),
          start(gibbsr::coda.samples(model, "mu", 5))
        )
      })
      list(classes, any(grepl("overwritten", said)))
    }, order, assorted_text)
    theirs <- c("mcarray", "dic", "bugs", "1016")
    ours <- c("gibbsr_mcarray", "gibbsr_dic", "gibb", "1016")
    expect_equal(found, list(list(theirs, ours), FALSE))
  }
})

test_that("LINE has the shapes of rjags's example model", {
  skip_if_not_installed("rjags")
  shapes <- function(package) {
    model <- get(utils::data("LINE", package = package, envir = environment()), inherits = FALSE)
    utils::capture.output(model$recompile())
    draws <- coda.samples(model, c("alpha", "beta", "sigma", "mu"), 10, progress.bar = "none")
    facts <- list(variable.names(model), lengths(model$data()), lengths(coef(model)))
    c(facts, list(length(draws), dimnames(draws[[1]]), mcpar(draws[[1]])))
  }
  expect_equal(shapes("gibbsr"), shapes("rjags"))
})
