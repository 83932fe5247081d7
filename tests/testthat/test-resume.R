for (kind in names(sampler_kinds)) {
  test_that(paste("two runs of 300 draws equal one of 600:", kind), {
    expect_resumes(sampler_kinds[[kind]])
  })
}

test_that("chains whose stored tuning is of no use warm up again, and say so", {
  for (kind in c("glm", "metropolis", "slice", "steps")) {
    fit <- sampler_kinds[[kind]](draws = 20, warmup = 300, chains = 2, seed = 1)
    for (i in 1:2) {
      values <- fit_states(fit)[[i]]$values
      tuning <- grepl("^(kernel|step)", names(values))
      attr(fit, "gibbsr")$chains[[i]]$state$values <- values[!tuning]
    }
    expect_message(resumed <- resume(fit, 2000), "warmed up again")
    expect_continues(resumed, fit, sampler_kinds[[kind]])
    expect_no_message(resume(resumed, 1))
  }
})

test_that("derived columns are carried on", {
  with_sum <- function(draws) derive(correlated_normal(draws = draws), total = a + b)
  expect_same_draws(resume(with_sum(10), 5), with_sum(15))
})

test_that("a fit resumes in a new process, with the global variables that it needs and no others", {
  path <- withr::local_tempfile()
  whole <- in_new_process(path = path, function(path) {
    evalq(envir = globalenv(), {
      y <- c(1, 2, 4)
      unrelated <- runif(1e6)
      misfit <- function(mu) sum((y - mu)^2)
      run <- function(draws) {
        also_unrelated <- runif(1e6)
        sample_slice(function(p) -misfit(p[["mu"]]), c(mu = 0), draws = draws, seed = 1)
      }
    })
    saveRDS(run(30), path)
    run(60)
  })
  expect_lt(file.size(path), 2e4)
  expect_same_draws(resume(readRDS(path), 30), whole)
})

test_that("resuming does not change the fit, even if its functions keep state", {
  calls <- 0
  fit <- sample_gibbs(list(n = function(state) calls <<- calls + 1), list(n = 0),
    draws = 3, warmup = 0, chains = 1
  )
  for (attempt in 1:2) expect_equal(as.vector(resume(fit, 2)[[1]]), 1:5)
})

test_that("what cannot be resumed is refused", {
  fit <- correlated_normal(draws = 10)
  refuses <- function(code, text) expect_error(code, text, class = "gibbsr_error")
  refuses(resume(window(fit, thin = 2), 5), "`fit` must be a fit")
  refuses(resume(fit), "`draws` is missing")
  refuses(resume(fit, 5, thin = 2), "`thin` cannot change")
  altered <- fit
  altered[[4]] <- NULL
  refuses(resume(altered, 5), "lost chains")
  altered <- fit
  attr(altered, "gibbsr")$format <- fit_format + 1
  refuses(resume(altered, 5), "later version")
  altered <- fit
  attr(altered, "gibbsr")$chains[[2]]$state$generator <- raw(3)
  refuses(resume(altered, 5), "damaged")
})
