test_that("a future plan runs the chains elsewhere, to the same draws", {
  runs <- list(
    function() correlated_normal(draws = 100),
    function() resume(numbered_walk(), 10),
    function() correlated_normal(draws = 100, chains = 2, checkpoint = withr::local_tempfile())
  )
  here <- lapply(runs, function(run) run())
  local_workers()
  for (i in seq_along(runs)) expect_same_draws(runs[[i]](), here[[i]])

  where <- sample_gibbs(list(pid = function(state) Sys.getpid()), list(pid = 0), draws = 1)
  expect_false(Sys.getpid() %in% unlist(where))
  offset <- 10
  mapped <- map_on_plan(1:5, function(i, by) c(i * by + offset, Sys.getpid()), by = 2)
  expect_identical(vapply(mapped, `[`, 0, 1), 1:5 * 2 + 10)
  expect_false(Sys.getpid() %in% vapply(mapped, `[`, 0, 2))
  expect_error(correlated_normal(draws = 1e13), "too large for memory", class = "gibbsr_error")
})

die_in_chain <- function(chain) {
  session <- Sys.getpid()
  function(state) {
    if (state$id == chain && Sys.getpid() != session) tools::pskill(Sys.getpid(), tools::SIGKILL)
  }
}

test_that("a killed worker gives a clear error and loses no finished chain", {
  skip_on_os("windows")
  whole <- numbered_walk(chains = 4)
  local_workers()
  error <- expect_error(
    numbered_walk(die_in_chain(4), chains = 4), "Chain 4 was lost.*worker",
    class = "gibbsr_chain_failure"
  )
  expect_same_draws(error$fit, whole[1:3])
})

test_that("a chain still running when another's worker is killed is kept", {
  skip_on_os("windows")
  whole <- numbered_walk(chains = 2)
  local_workers()
  error <- expect_error(numbered_walk(die_in_chain(1), chains = 4), "Chain 1 was lost")
  expect_same_draws(error$fit[1], whole[2])
})

test_that("forks give the same draws, pass on warnings, and may die", {
  skip_on_os("windows")
  whole <- numbered_walk(chains = 2)
  complain <- function(state) if (state$id == 2 && state$time == 5) warning("from a fork")
  expect_warning(fit <- numbered_walk(complain, chains = 2, cores = 2), "from a fork")
  expect_same_draws(fit, whole)
  error <- expect_error(numbered_walk(die_in_chain(2), chains = 2, cores = 2), "Chain 2 was lost")
  expect_same_draws(error$fit, whole[1])
})
