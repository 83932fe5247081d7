# Whole scripts written for other packages, run with only the library() line changed.

# The script's variables when it ends. Each leaves its main draws in `posterior`.
run_script <- function(name, package) {
  statements <- parse(test_path("scripts", name))
  expect_identical(statements[[1]][[1]], quote(library))
  withr::local_dir(withr::local_tempdir())
  withr::local_preserve_seed()
  run_under(package, c(statements[-1], quote(environment())))[["environment()"]]
}

expect_same_posterior <- function(ours, theirs) {
  ours <- draws_summary(ours)
  theirs <- draws_summary(theirs)[rownames(ours), , drop = FALSE]
  errors <- sqrt(ours[, "mcse"]^2 + theirs[, "mcse"]^2)
  expect_lt(max(abs(ours[, "mean"] - theirs[, "mean"]) / errors), monte_carlo_limit)
}

# rjags's draws of `variables`, from the model and data of a result of jags().
by_rjags <- function(result, variables, inits = list()) {
  inits <- c(inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
  text <- withr::local_connection(textConnection(sub("%_%", "", result$model$model())))
  model <- rjags::jags.model(text, result$model$data(), inits, quiet = TRUE)
  rjags::coda.samples(model, variables, 20000, progress.bar = "none")
}

for (name in c("rjags-regression.txt", "rjags-hierarchy.txt", "rjags-survival.txt")) {
  test_that(paste(name, "gives rjags's posterior"), {
    skip_if_not_installed("rjags")
    ours <- expect_no_warning(run_script(name, "gibbsr"))$posterior
    theirs <- run_script(name, "rjags")$posterior
    expect_identical(varnames(ours), varnames(theirs))
    expect_same_posterior(ours, theirs)
  })
}

test_that("a script for R2jags gives JAGS's posterior", {
  skip_if_not_installed("rjags")
  found <- expect_no_warning(run_script("R2jags-trials.txt", "gibbsr"))
  variables <- c("OR", "tau")
  expect_same_posterior(found$posterior[, variables], by_rjags(found$fit, variables))
})

test_that("a script for jagsUI gives JAGS's posterior", {
  skip_if_not_installed("rjags")
  found <- expect_no_warning(run_script("jagsUI-occupancy.txt", "gibbsr"))
  variables <- c("b", "detect", "ponds_used", "misfit", "misfit_again")
  theirs <- by_rjags(found$newts, variables, list(used = found$all_used))
  variables <- varnames(theirs)
  expect_same_posterior(found$posterior[, variables], theirs)
})
