# `if` statements whose conditions the data and the loop counters fix.

test_that("a model with an `if` has the draws of its live arm alone", {
  run <- function(text, ...) {
    text <- paste("m ~ dnorm(0, 1)\n for (i in 1:3) {", text, "}")
    as.matrix(gibbs(text, list(y = 1:3, ...), "m", draws = 50, seed = 1))
  }
  both <- "if (heavy) { y[i] ~ dt(m, 1, 3) } else { y[i] ~ dnorm(m, 1) }"
  expect_identical(run(both, heavy = TRUE), run("y[i] ~ dt(m, 1, 3)"))
  expect_identical(run(both, heavy = 0), run("y[i] ~ dnorm(m, 1)"))
})

test_that("conditions may use counters and derived data, as text, in braces or in a function", {
  text <- "{
    top <- max(g)
    for (i in 1:4) {
      if (i > 1 && g[i - 1] == top) {
        out[i] <- 10
      } else if (g[i] == 1) out[i] <- 20 else {
        for (j in 1:1) if (!(i == 2)) out[i] <- 30 else out[i] <- 40
      }
    }
  }"
  code <- str2lang(text)
  values <- function(model) c(as.matrix(gibbs(model, data, "out", draws = 1, chains = 1)))
  data <- list(g = c(1, 2, 3, 1))
  for (form in list(text, code, as.function(list(code)))) {
    expect_identical(values(form), c(20, 40, 30, 10))
  }
  braced <- gibbs(
    {
      if (on) x ~ dunif(0, 1) else x ~ dunif(2, 3)
    },
    list(on = FALSE)
  )
  expect_gt(min(as.matrix(braced)), 2)
})

test_that("what only a dead arm mentions needs no data, and has no shape or columns", {
  text <- "if (full) { nu ~ dexp(absent)\n for (j in 1:2) { s[j, 1] ~ dexp(nu) } } else s ~ dexp(1)"
  expect_silent(fit <- gibbs(text, list(full = 0), inits = list(nu = 1), progress = FALSE))
  expect_identical(coda::varnames(fit), "s")
})

test_that("a condition that the data do not fix is refused", {
  choice <- "if (z == 1) { y ~ dexp(1) } else { y ~ dexp(2) }"
  expect_mentions(gibbs(paste("z ~ dbern(0.5)\n", choice)), "fixed by the data", "ifelse")
  expect_mentions(gibbs(choice, list(z = NA)), "`z` is NA")
  expect_mentions(gibbs(choice, list(z = 1:2)), "condition", "single value")
  expect_mentions(gibbs(choice), "`z` is neither")
  expect_mentions(gibbs("x ~ dexp(1)\n else { x ~ dexp(2) }"), "follows no `if`")
  expect_mentions(gibbs("for (i in 1:2) { if (i > 1) x[i] ~ dexp(-i) }"), "Here i = 2.")
})
