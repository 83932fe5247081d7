noisy_updates <- list(
  a = function(state, centre) rnorm(1, state$b / 2 + centre),
  b = step_metropolis(function(state) -sum((state$b - state$a)^2))
)

noisy <- function(...) briefly(sample_gibbs, noisy_updates, c(a = 0, b = 0), centre = 1, ...)

chain_values <- function(fit) lapply(fit, as.vector)

test_that("a seed fixes R's generator for each chain, and leaves the user's alone", {
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  fit <- noisy()
  expect_identical(.Random.seed, before)
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
  RNGkind("default")
  expect_identical(chain_values(noisy()), chain_values(fit))
  expect_identical(chain_values(noisy(chains = 1)), chain_values(fit)[1])
  expect_false(any(fit[[1]][, "a"] == fit[[2]][, "a"]))
  expect_false(any(fit[[1]][, "a"] == noisy(seed = 2)[[1]][, "a"]))
  rm(".Random.seed", envir = globalenv())
  noisy()
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("chains that take turns keep their own streams", {
  draw <- function(pause) {
    updates <- list(u = function(state) {
      Sys.sleep(pause)
      runif(1)
    })
    chain_values(briefly(sample_gibbs, updates, c(u = 0), warmup = 0, draws = 6))
  }
  expect_identical(draw(0.015), draw(0))
})

test_that("other processes give the same draws", {
  expect_identical(chain_values(noisy(cores = 2)), chain_values(noisy()))
})

test_that("a saved fit resumes bit for bit, without the frame that it was made in", {
  make <- function(sampler, draws, ...) {
    ballast <- runif(1e5)
    centre <- 2
    log_density <- function(p) -sum((p - centre)^2) + runif(1) / 100
    briefly(sampler, log_density, c(a = 0, b = 1), c(b = 0), warmup = 100, draws = draws, ...)
  }
  cases <- list(
    list(sample_metropolis), list(sample_metropolis, method = "componentwise"),
    list(sample_metropolis, proposal = function(p) p + rnorm(2)), list(sample_slice)
  )
  for (case in cases) {
    saved <- serialize(do.call(make, c(case, draws = 30)), NULL)
    expect_lt(length(saved), 1e5)
    whole <- do.call(make, c(case, draws = 60))
    resumed <- resume(unserialize(saved), 30)
    expect_identical(chain_values(resumed), chain_values(whole))
    expect_identical(kernel_tuning(resumed), kernel_tuning(whole))
    expect_identical(density_evaluations(resumed), density_evaluations(whole))
  }
})

test_that("a checkpointed run gives the same draws", {
  expect_identical(chain_values(noisy(checkpoint = withr::local_tempfile())), chain_values(noisy()))
})

test_that("extra arguments arrive as they were given", {
  seen <- NULL
  log_density <- function(p, first, code, nothing) {
    seen <<- list(first, code, nothing)
    -p^2
  }
  briefly(sample_metropolis, log_density, 0, -Inf, Inf, 7, code = quote(stop()), nothing = NULL)
  expect_identical(seen, list(7, quote(stop()), NULL))
})

test_that("a function that keeps its argument, its promise or its call sees no change", {
  kept <- list()
  keeping <- function(p) {
    kept[[length(kept) + 1]] <<- list(p, function() p, sys.call(), unserialize(serialize(p, NULL)))
    -log1p(sum(unlist(p)^2))
  }
  briefly(sample_slice, keeping, c(a = 0, b = 0), chains = 1)
  briefly(sample_gibbs, list(a = step_slice(keeping), b = keeping), c(a = 0, b = 0), chains = 1)
  copies <- lapply(kept, `[[`, 4)
  expect_identical(lapply(kept, `[[`, 1), copies)
  expect_identical(lapply(kept, function(entry) entry[[2]]()), copies)
  expect_identical(lapply(kept, function(entry) entry[[3]][[2]]), copies)
})

test_that("a function that changes its argument changes nothing else", {
  meddle <- function(state) {
    state$a[1] <- 99
    names(state$a) <- c("p", "q")
    0
  }
  updates <- list(b = meddle, a = function(state) state$a[c("u", "v")])
  fit <- briefly(sample_gibbs, updates, list(a = c(u = 1, v = 2), b = 0))
  expect_identical(unname(unclass(fit[[1]])[20, ]), c(1, 2, 0))
})

test_that("callbacks survive a collection at every allocation", {
  steady <- list(
    a = function(state) {
      gctorture(state$a < 3)
      state$a + 1
    },
    b = step_metropolis(
      function(state) -state$b^2,
      proposal = function(state) state$b / 2, proposal_density = function(to, from) 0L
    )
  )
  withr::defer(gctorture(FALSE))
  jit <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(jit))
  fit <- briefly(sample_gibbs, steady, c(a = 2, b = 8), chains = 1, warmup = 0, draws = 2)
  expect_identical(as.vector(fit[[1]]), c(3, 4, 4, 2))
})

test_that("an error keeps its text and class, and gains the chain, iteration and values", {
  updates <- list(n = function(state) {
    if (state$n == 104) stop(errorCondition("100% of %s %*% wrong", class = "my_error", code = 7))
    state$n + 1
  })
  for (cores in 1:2) {
    error <- expect_error(
      briefly(sample_gibbs, updates, list(c(n = 0), c(n = 100)), cores = cores),
      "Chain 2 failed at iteration 5.*100% of %s %\\*% wrong.*n = 104",
      class = "my_error"
    )
    expect_s3_class(error, "gibbsr_error")
    expect_identical(error$parent$code, 7)
    expect_identical(as.vector(last_fit()[[1]]), as.double(21:40))
  }
})

test_that("warnings and messages arrive, and handlers outside may leave the run", {
  grumble <- function(p) {
    if (p == 0) warning(warningCondition("at zero", class = "my_warning"))
    -p^2
  }
  for (cores in 1:2) {
    run <- function() briefly(sample_slice, grumble, list(0, 1), cores = cores)
    expect_warning(fit <- run(), "at zero", class = "my_warning")
    expect_s3_class(fit, "gibbsr_fit")
    expect_s3_class(tryCatch(run(), warning = identity), "my_warning")
  }
  calls <- 0
  chatter <- function(p) {
    calls <<- calls + 1
    message("here")
  }
  expect_identical(tryCatch(sample_slice(chatter, 0), message = conditionMessage), "here\n")
  expect_identical(calls, 1)
  leave <- function(p) invokeRestart("leave", "gone")
  expect_identical(withRestarts(sample_slice(leave, 0), leave = identity), "gone")
})

test_that("a function may catch its own errors, or run a sampler itself", {
  inner <- function(state) {
    try(sample_slice(function(p) stop("inner"), 0), silent = TRUE)
    briefly(sample_slice, standard_normal, 0, chains = 1, seed = NULL)[[1]][20]
  }
  fit <- briefly(sample_gibbs, list(a = inner), c(a = 0), warmup = 0, draws = 3)
  expect_length(unique(unlist(fit)), 6)
})

test_that("endless recursion is an error like any other", {
  recurse <- function(p) recurse(p + 1)
  expect_error(briefly(sample_slice, recurse, 0), "Chain 1 failed", class = "gibbsr_error")
})

test_that("each wrong result has its own error", {
  results <- list(
    "is -Inf at the start" = -Inf, "returned NaN" = NaN, "returned NA" = NA,
    "returned NA" = NA_integer_, "returned Inf" = Inf, "returned NULL" = NULL,
    "returned 2 values.*sum\\(\\) missing" = c(1, 2), "returned 0 values" = numeric(),
    "returned \"1\"" = "1", "returned TRUE" = TRUE, "returned a list" = list(1),
    "class \"factor\"" = factor(1), "returned a function" = sum
  )
  for (i in seq_along(results)) {
    expect_error(
      briefly(sample_metropolis, function(p) results[[i]], c(a = 1.5)),
      paste0(names(results)[i], ".*a = 1.5"),
      class = "gibbsr_error"
    )
  }
  expect_error(
    briefly(sample_metropolis, standard_normal, 0, proposal = exp, proposal_density = \(...) -Inf),
    "just drawn"
  )
  expect_s3_class(briefly(sample_slice, function(p) -crossprod(p), c(0, 0)), "gibbsr_fit")
  expect_s3_class(briefly(sample_slice, function(p) 0L, 0, -1, 1), "gibbsr_fit")
})

test_that("Ctrl-C inside a function keeps the draws, and the run resumes exactly", {
  skip_on_os("windows")
  run <- function(stop_at) {
    calls <- 0
    updates <- list(u = function(state) {
      calls <<- calls + 1
      if (calls == stop_at) {
        tools::pskill(Sys.getpid(), tools::SIGINT)
        Sys.sleep(5)
      }
      runif(1)
    })
    briefly(sample_gibbs, updates, c(u = 0), chains = 1, warmup = 0)
  }
  expect_warning(fit <- run(8), class = "gibbsr_interrupted")
  expect_identical(nrow(fit[[1]]), 7L)
  expect_identical(chain_values(resume(fit, 13)), chain_values(run(0)))
})
