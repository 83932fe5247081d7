test_that("a checkpoint changes no draw, and serves a call for more draws or for fewer", {
  path <- withr::local_tempfile()
  for (draws in c(500, 500, 800, 300)) {
    fit <- correlated_normal(draws = draws, thin = 3, checkpoint = path)
    expect_same_draws(fit, correlated_normal(draws = draws, thin = 3))
  }
  expect_identical(list.files(dirname(path), basename(path)), basename(path))
})

test_that("a finished run is read, not run again, and keeps its seed when the call has none", {
  path <- withr::local_tempfile()
  calls <- 0
  count <- function(state) calls <<- calls + 1
  numbered_walk(count, checkpoint = path)
  calls <- 0
  expect_same_draws(numbered_walk(count, checkpoint = path), numbered_walk())
  expect_identical(calls, 0)

  path <- withr::local_tempfile()
  unseeded <- function() correlated_normal(draws = 10, seed = NULL, checkpoint = path)
  expect_identical(unseeded(), unseeded())
})

test_that("resume() takes a checkpoint", {
  path <- withr::local_tempfile()
  fit <- correlated_normal(draws = 10)
  for (attempt in 1:2) {
    expect_same_draws(resume(fit, 90, checkpoint = path), correlated_normal(draws = 100))
  }
})

test_that("a file that is damaged, foreign or from another run is refused and untouched", {
  path <- withr::local_tempfile()
  run <- function(...) correlated_normal(draws = 100, checkpoint = path, ...)
  run()
  expect_refused(run(correlation = 0.8), path, "another model")
  expect_refused(run(inits = c(a = 1, b = 1)), path, "starting values")
  expect_refused(run(seed = 2), path, "`seed` = 1, not 2")
  expect_refused(run(chains = 2), path, "`chains` = 4, not 2")
  expect_refused(run(warmup = 3), path, "`warmup`")
  expect_refused(run(thin = 2), path, "`thin`")

  bytes <- file_bytes(path)
  writeBin(head(bytes, -1), path)
  expect_refused(run(), path, "damaged")
  writeBin(replace(bytes, 500, !bytes[500]), path)
  expect_refused(run(), path, "damaged")
  saveRDS(cars, path)
  expect_refused(run(), path, "not a gibbsr checkpoint")
  nowhere <- file.path(path, "x")
  expect_error(correlated_normal(checkpoint = nowhere), "folder", class = "gibbsr_error")
})

test_that("a change in a linear model's data, weights, coding or priors is noticed", {
  path <- withr::local_tempfile()
  table <- data.frame(y = c(1, 3, 2, 5, 4, 7), g = gl(3, 2), w = 1)
  run <- function(data = table, ...) gibbs_lm(y ~ g, data, weights = w, checkpoint = path, ...)
  expect_same_draws(run(), run(cbind(table, unused = 1)))
  expect_refused(run(transform(table, y = y + 1e-12)), path, "other data")
  expect_refused(run(transform(table, w = 2)), path, "other data")
  expect_refused(run(contrasts = list(g = "contr.SAS")), path, "another model")
  expect_refused(run(prior_coef = prior_normal(0, 1)), path, "another model")

  path <- withr::local_tempfile()
  gibbs_normal(1:3, checkpoint = path)
  expect_refused(gibbs_normal(2:4, checkpoint = path), path, "other data")
})

test_that("a change in the data that an R function reads is noticed", {
  path <- withr::local_tempfile()
  run <- function(y) {
    sample_slice(function(p) -sum((y - p)^2), c(mu = 0), draws = 5, warmup = 5, checkpoint = path)
  }
  run(c(1, 2))
  expect_refused(run(c(1, 3)), path, "other data")
})

test_that("after kill -9, in warm-up or later, the same call continues to the same draws", {
  skip_on_os("windows")
  path <- withr::local_tempfile()
  # Each process is killed further on than the last, and says if it has to start from nothing.
  run <- function(path, fatal_time) {
    Sys.setenv(FATAL_TIME = fatal_time)
    act <- function(state) {
      fatal_time <- as.double(Sys.getenv("FATAL_TIME"))
      if (state$time == 0 && fatal_time > 100) stop("started again")
      if (fatal_time < Inf) Sys.sleep(0.01)
      if (state$time == fatal_time) tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    numbered_walk(act, draws = 1000, warmup = 120, chains = 2, checkpoint = path)
  }
  for (fatal_time in c(100, 300)) {
    process <- start_process(run, path = path, fatal_time = fatal_time)
    process$wait(120000)
    expect_identical(process$get_exit_status(), -9L)
    expect_true(saved_sweeps(path) %in% seq_len(fatal_time))
  }
  fit <- in_new_process(run, path = path, fatal_time = Inf)
  expect_same_draws(fit, numbered_walk(draws = 1000, warmup = 120, chains = 2))
})

test_that("a compiled sampler on threads survives kill -9 at arbitrary moments", {
  skip_on_os("windows")
  path <- withr::local_tempfile()
  run <- function(path) correlated_normal(draws = 1e6, thin = 500, cores = 2, checkpoint = path)
  for (attempt in 1:3) {
    size <- if (file.exists(path)) file.size(path) else 0
    process <- start_process(run, path = path)
    # The kill follows at once on the file's growth, so it often lands within a write.
    wait_until(function() isTRUE(file.size(path) > size + 5000))
    process$kill()
  }
  draws <- saved_sweeps(path) %/% 500 + 100
  run <- function(...) correlated_normal(draws = draws, thin = 500, cores = 2, ...)
  expect_same_draws(run(checkpoint = path), run())
})

test_that("a full disk is an error that keeps the draws, and the same call then continues", {
  skip_on_os("windows")
  skip_on_cran()
  path <- withr::local_tempfile()
  # A limit on the size of files cuts a write short just as a full disk does.
  script <- withr::local_tempfile(lines = c(
    "library(gibbsr)",
    "source(commandArgs(TRUE)[1])",
    "error <- tryCatch(correlated_normal(draws = 2e4, checkpoint = commandArgs(TRUE)[2]),",
    "  gibbsr_checkpoint_error = identity)",
    "cat(conditionMessage(error), niter(last_fit()) > 0)"
  ))
  rscript <- file.path(R.home("bin"), "Rscript")
  command <- shQuote(c(rscript, script, test_path("helper-runs.R"), path))
  output <- system(intern = TRUE, paste(
    "trap '' XFSZ; ulimit -f 200;", paste(command, collapse = " "), "2>/dev/null"
  ))
  expect_match(paste(output, collapse = " "), "could not be written.*TRUE$")
  expect_gt(file.size(path), as_checkpoint(path)$length)
  expect_same_draws(
    correlated_normal(draws = 2e4, checkpoint = path), correlated_normal(draws = 2e4)
  )
})

test_that("a checkpoint writes only the new draws", {
  path <- withr::local_tempfile()
  sizes <- vapply(1:4, function(step) {
    correlated_normal(draws = 5000 * step, checkpoint = path)
    file.size(path)
  }, 0)
  expect_lt(max(diff(sizes)), 1.1 * 5000 * 4 * 2 * 8)
})

test_that("old states do not pile up in the file", {
  path <- withr::local_tempfile()
  run <- function(draws, ...) {
    updates <- list(z = function(state) state$z + rnorm(1), x = function(state) state$z[1])
    sample_gibbs(updates, list(z = double(5e4), x = 0),
      monitor = "x", draws = draws, warmup = 0, chains = 1, seed = 1, ...
    )
  }
  for (draws in 1:12) fit <- run(draws, checkpoint = path)
  expect_lt(file.size(path), 6 * 8 * 5e4)
  expect_same_draws(fit, run(12))
})
