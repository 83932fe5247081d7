test_that("every instruction set, the portable one included, gives the same draws", {
  run <- function(instruction_set) {
    Sys.setenv(GIBBSR_SIMD = instruction_set)
    set.seed(1)
    data <- data.frame(x = rnorm(203), g = gl(7, 29))
    data$y <- rbinom(203, 1, plogis(data$x))
    fit <- function(sampler, ...) {
      as.matrix(sampler(..., draws = 100, warmup = 200, chains = 1, seed = 1))
    }
    families <- list(binomial("logit"), binomial("probit"), poisson())
    c(
      lapply(families, function(family) fit(gibbs_glm, y ~ x + g, family, data)),
      list(fit(gibbs_lm, x ~ y + g, data), fit(gibbs_changepoint, coal$disasters))
    )
  }
  portable <- in_new_process(run, "portable")
  # A set that the processor lacks gives way to the best that it has.
  for (name in c("avx2", "avx512")) expect_identical(in_new_process(run, name), portable)
})
