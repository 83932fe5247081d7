test_that("every instruction set, the portable one included, gives the same draws", {
  run <- function(instruction_set, samplers) {
    Sys.setenv(GIBBSR_SIMD = instruction_set)
    set.seed(1)
    data <- data.frame(x = rnorm(203), g = gl(7, 29))
    data$y <- rbinom(203, 1, plogis(data$x))
    fit <- function(sampler, ...) {
      as.matrix(sampler(..., draws = 100, warmup = 200, chains = 1, seed = 1))
    }
    families <- list(binomial("logit"), binomial("probit"), poisson())
    model <- "model {
      for (i in 1:203) { y[i] ~ dpois(exp(b * x[i] + u[i]))   u[i] ~ dt(0, tau, 4) }
      b ~ dnorm(0, 1)   tau ~ dgamma(2, 1)
    }"
    c(
      lapply(samplers, fit), list(fit(gibbs, model, data[c("x", "y")])),
      lapply(families, function(family) fit(gibbs_glm, y ~ x + g, family, data)),
      list(fit(gibbs_lm, x ~ y + g, data), fit(gibbs_changepoint, coal$disasters))
    )
  }
  samplers <- sampler_kinds[startsWith(names(sampler_kinds), "bugs")]
  portable <- in_new_process(run, "portable", samplers)
  # A set that the processor lacks gives way to the best that it has.
  for (name in c("avx2", "avx512")) {
    expect_identical(in_new_process(run, name, samplers), portable)
  }
})
