assorted_result <- function(..., n.iter = 100, seed = 1, run = jags) {
  data <- list(y = c(1, 2, NA, 4))
  run(data, NULL, c("s", "B", "u", "mu"), assorted_text, n.iter = n.iter, seed = seed, ...)
}

test_that("the result has jagsUI's elements, each made from the draws", {
  out <- assorted_result(n.burnin = 20, n.thin = 4, codaOnly = "B")
  draws <- as.matrix(out$samples)
  expect_equal(mcpar(out$samples[[3]]), c(24, 100, 4))
  expect_named(out$sims.list, c("s", "B", "u", "mu", "deviance"))
  expect_identical(out$sims.list$mu, draws[, "mu"])
  expect_identical(out$sims.list$B[, 2, 3], draws[, "B[2,3]"])
  expect_equal(out$mean$B, apply(out$sims.list$B, 2:3, mean))
  expect_equal(c(out$sd$u), c(NA, 2, 3) * sd(draws[, "mu"]))
  expect_equal(out$q97.5$s, quantile(draws[, "s"], 0.975, names = FALSE))
  expect_equal(out$f$mu, mean(draws[, "mu"] > 0))
  expect_identical(out$overlap0$s, FALSE)
  expect_identical(dimnames(out$summary), list(
    c("s", "u[2]", "u[3]", "mu", "deviance"),
    c("mean", "sd", "2.5%", "25%", "50%", "75%", "97.5%", "Rhat", "n.eff", "overlap0", "f")
  ))
  expect_equal(out$mcmc.info$n.samples, 60)
})

test_that("BUGSoutput has R2jags's elements", {
  out <- assorted_result(n.chains = 2)
  output <- out$BUGSoutput
  expect_named(output$sims.list, c("B", "deviance", "mu", "s", "u"))
  expect_identical(output$sims.list$mu, matrix(out$sims.list$mu))
  expect_identical(output$sims.array[, 2, "B[1,2]"], c(out$samples[[2]][, "B[1,2]"]))
  expect_equal(output$summary[, "mean"], colMeans(output$sims.matrix))
  expect_equal(output$median$s, array(median(out$sims.list$s)))
  expect_equal(c(output$last.values[[2]]$s), coef(out$model, 2)$s)
  expect_equal(unlist(output[c("n.burnin", "n.keep", "n.sims")], use.names = FALSE), c(50, 50, 100))
})

test_that("the DIC adds half the deviance's variance to its mean", {
  out <- assorted_result(n.chains = 1)
  sims <- out$sims.list
  deviance <- -2 * rowSums(sapply(c(1, 2, 4), dnorm, sims$mu, sims$s, log = TRUE))
  expect_equal(sims$deviance, deviance)
  expect_equal(c(out$DIC, out$BUGSoutput$DIC), rep(mean(deviance) + var(deviance) / 2, 2))
  expect_output(print(out), paste("DIC =", round(out$DIC, 1)))
  expect_output(print(out), "Not converged")
  expect_null(assorted_result(DIC = FALSE)$sims.list$deviance)
  expect_null(jags(list(), NULL, "a", "model { a ~ dnorm(0, 1) }", n.iter = 10)$DIC)
})

test_that("update() continues the chains, and leaves the result as it was", {
  whole <- assorted_result(n.burnin = 20)$samples
  first <- assorted_result(n.iter = 60, n.burnin = 20)
  expect_identical(update(first, 40)$samples, window(whole, start = 61))
  expect_identical(update(first, 40)$samples, window(whole, start = 61))
})

test_that("threads and the companions give the same draws", {
  same <- assorted_result(n.chains = 2, n.burnin = 0)$samples
  expect_identical(assorted_result(n.burnin = 0, run = jags.parallel)$samples, same)
  expect_identical(assorted_result(n.chains = 2, run = jags.basic), same)
  expect_identical(assorted_result(n.chains = 2, Rhat.limit = 9, run = autojags)$samples, same)
})

test_that("autojags() goes on until its limit, and warns if it has to stop", {
  expect_warning(
    out <- assorted_result(n.iter = 20, Rhat.limit = 1 + 1e-9, max.iter = 65, run = autojags),
    class = "gibbsr_not_converged"
  )
  expect_equal(end(out$samples), 60)
  expect_equal(end(autojags(out, n.iter = 500, Rhat = 2)$samples), 560)
})

test_that("the package's own functions take a result, and its model", {
  out <- assorted_result()
  expect_identical(draws_by_variable(out), out$sims.list)
  plan <- explain(assorted_text, list(y = c(1, 2, NA, 4)))
  expect_identical(list(explain(out), explain(out$model)), list(plan, plan))
})

test_that("the model file may lie in another folder", {
  file <- file_holding(assorted_text)
  out <- jags(list(y = 1:4), NULL, "mu", basename(file), working.directory = dirname(file))
  expect_equal(niter(out$samples), 1000)
})

test_that("bad arguments are refused by name", {
  expect_mentions(assorted_result(n.burnin = 100), "`n.burnin`", "at most 99")
  expect_mentions(assorted_result(n.thin = 51), "`n.thin`")
  expect_mentions(assorted_result(burnin = 10), "no argument `burnin`")
  expect_mentions(assorted_result(modules = "wiener"), "`wiener`")
  expect_mentions(jags(list(), model.file = assorted_text), "`parameters.to.save` is missing")
  expect_mentions(jags(list(), NULL, "mu", "absent.bug"), "absent.bug", "does not exist")
  expect_mentions(pp.check(assorted_result(), "mu", "nu"), "`simulated`")
})

test_that("the result and its BUGSoutput convert to coda's and plot", {
  out <- assorted_result(n.burnin = 20, n.thin = 4)
  expect_identical(as.matrix(out), as.matrix(out$samples))
  chains <- as.mcmc.list(out$BUGSoutput)
  expect_equal(chains, out$samples[, varnames(chains)])
  expect_identical(as.mcmc(out$BUGSoutput), chains)
  withr::local_pdf(NULL)
  expect_no_error(plot(out$BUGSoutput, ask = FALSE))
})
