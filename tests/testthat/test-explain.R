curve <- "model {
  a ~ dlogis(0, 1)   b ~ dlogis(0, 1)   c ~ dlogis(0, 1)   m ~ dnorm(0, 1)   r ~ dgamma(1, 1)
  for (i in 1:4) { y[i] ~ dpois(r + exp(a + b * x[i] + c * x[i]^2 + m)) }
  k ~ dpois(40)   z ~ dnorm(sin(k), 1)
}"
curve_data <- list(x = c(-1, 0, 0.5, 1), y = c(2, 0, 3, 5), z = 0.3)

test_that("nodes that share an update are printed together, with the reason once", {
  plan <- explain(curve, curve_data)
  expect_identical(names(plan), c("rule", "nodes", "count", "reason"))
  expect_identical(plan$nodes[plan$rule == "nuts"], c("a", "b", "c", "m", "r"))
  lines <- capture.output(print(plan))
  expect_true("nuts: a, b, c, m, r (5 nodes)" %in% lines)
  expect_length(grep("smooth, so moves", lines), 1)
  expect_null(attr(plan, "blocks"))
})

test_that("rules say why they declined", {
  declined <- attr(explain(curve, curve_data), "declined")
  reason <- function(of, node) with(declined, reason[rule == of & nodes == node])
  expect_match(reason("conjugate", "r"), "not of its prior's family")
  expect_match(reason("gaussian", "m"), "not quadratic")
  expect_match(reason("sum_out", "k"), "too many values")

  declined <- attr(explain(curve, curve_data, disable = "conjugate"), "declined")
  expect_identical(reason("conjugate", ""), "switched off by `disable`")
  expect_length(reason("conjugate", "r"), 0)

  stepped <- "model { t ~ dunif(0, 4)   for (i in 1:3) { y[i] ~ dnorm(step(i - t), 1) } }"
  declined <- attr(explain(stepped, list(y = c(0, 1, 1))), "declined")
  expect_match(reason("nuts", "t"), "jumps")
})

test_that("a fit shows each block's move, and what it has cost", {
  fit <- gibbs(curve, curve_data, chains = 2, draws = 1000, disable = "independence", seed = 1)
  blocks <- attr(explain(fit), "blocks")
  smooth <- blocks[blocks$nodes == "a, b, c, m, r", ]
  expect_equal(sum(smooth$chains), 2)
  expect_true(all(smooth$move %in% c("NUTS", "split HMC")))
  expect_true(all(smooth$acceptance > 0.3 & smooth$acceptance < 1 & smooth$gradients >= 1))
  expect_equal(sum(blocks$share * blocks$chains), 2, tolerance = 0.05)
  expect_equal(sum(blocks$divergences), sum(vapply(fit_reports(fit), `[[`, 0, "divergences")))
  expect_identical(blocks$gradients[blocks$nodes == "k"], 0)
  expect_match(printed(explain(fit)), "gradients a sweep")

  in_two <- gibbs(curve, curve_data, chains = 2, draws = 500, disable = "independence", seed = 1)
  expect_identical(attr(explain(resume(in_two, 500)), "blocks"), blocks)
})

test_that("a gradient by finite differences is owned up to", {
  text <- "model { a ~ dgamma(2, 1)   b ~ dgamma(2, 1)   y ~ dbin(pgamma(1, a, b), 20) }"
  fit <- gibbs(text, list(y = 7), chains = 2, disable = "independence", seed = 1)
  expect_true(all(attr(explain(fit), "blocks")$differenced))
  expect_match(printed(explain(fit)), "finite")
})

test_that("the problem can be printed after any pass", {
  text <- "model { m ~ dnorm(0, 1)   s ~ dexp(1)   y ~ dnorm(m, 1 / s^2) }"
  after <- function(pass) paste(explain(text, list(y = 2), after = pass), collapse = "\n")
  expect_match(after("assemble"), "Square(m)", fixed = TRUE)
  expect_match(after("unconstrain"), "Exp(s')", fixed = TRUE)
  expect_no_match(after("gaussian"), "Square(m)", fixed = TRUE)
  expect_match(after("blocks"), "step 1, \\d+ operations: s'")
  expect_match(after("whiten"), "skipped")
  expect_mentions(after("gauss"), "no pass `gauss`", "forward, censoring")
  expect_mentions(after(2), "after")
})
