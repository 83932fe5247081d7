# What a run costs apart from its mixing: the wait for a first draw, growth with size, and cores.

first_draw_seconds <- function(engine, case) {
  once <- function() engine(case, 1, warmup = 0, draws = 1, chains = 1)
  once()
  timed(replicate(20, once(), simplify = FALSE))$cpu / 20
}

time_first_draws <- function(cases) {
  chosen <- cases[intersect(c("glm", "hierarchical", "glmm", "irt", "occupancy"), names(cases))]
  seconds <- function(engine) vapply(chosen, first_draw_seconds, 0, engine = engine)
  jags <- seconds(run_jags)
  ours <- seconds(run_gibbsr)
  list(table = data.frame(
    Model = vapply(chosen, `[[`, "", "title"),
    `JAGS ms` = figure(1000 * jags), `gibbsr ms` = figure(1000 * ours), Lead = times(jags / ours),
    check.names = FALSE
  ))
}

# Each engine and size gets a new process, so that its peak memory is its own.
measure_size <- function(engine, case, sweeps) {
  job <- tempfile(fileext = ".rds")
  on.exit(unlink(job))
  saveRDS(list(engine = engine, case = case, sweeps = sweeps), job, compress = FALSE)
  status <- system2(file.path(R.home("bin"), "Rscript"), c("bench/engine/size.R", job))
  if (status != 0) stop(engine, " failed on ", case$data$N, " rows.")
  readRDS(job)
}

time_sizes <- function(cases) {
  plan <- data.frame(
    engine = rep(c("gibbsr", "JAGS"), 3:2), rows = c(1e4, 1e5, 1e6, 1e4, 1e5),
    sweeps = c(200, 200, 200, 50, 10)
  )
  measure <- function(engine, rows, sweeps) measure_size(engine, rows_case(rows), sweeps)
  figures <- do.call(rbind, Map(measure, plan$engine, plan$rows, plan$sweeps))
  list(table = data.frame(
    Engine = plan$engine, Rows = figure(plan$rows),
    `First draw, s` = figure(figures[, "first_draw"]),
    `Sweep, ms` = figure(1000 * figures[, "sweep"]),
    `Memory, MB` = figure(figures[, "megabytes"]),
    check.names = FALSE
  ))
}

# By the wall clock, so this needs two idle cores.
time_cores <- function(cases) {
  chosen <- cases[intersect(c("glmm", "irt", "volatility"), names(cases))]
  seconds <- vapply(chosen, function(case) {
    once <- function(cores) timed(run_gibbsr(case, 1, chains = 4, cores = cores))$seconds
    apply(replicate(3, c(once(1), once(2))), 1, stats::median)
  }, double(2))
  list(table = data.frame(
    Model = vapply(chosen, `[[`, "", "title"),
    `One core, ms` = figure(1000 * seconds[1, ]), `Two cores, ms` = figure(1000 * seconds[2, ]),
    Gain = times(seconds[1, ] / seconds[2, ]),
    check.names = FALSE
  ))
}
