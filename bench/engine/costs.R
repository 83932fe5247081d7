# What a run costs apart from its mixing: the wait for a first draw, growth with size, and cores.

# The engines take turns, so that a slow spell of the machine falls on both.
first_draw_seconds <- function(case) {
  once <- function(engine) timed(engine(case, 1, warmup = 0, draws = 1, chains = 1))$seconds
  apply(replicate(41, c(jags = once(run_jags), ours = once(run_gibbsr))), 1, stats::median)
}

time_first_draws <- function(cases) {
  chosen <- cases[intersect(c("glm", "hierarchical", "glmm", "irt", "occupancy"), names(cases))]
  seconds <- vapply(chosen, first_draw_seconds, double(2))
  jags <- seconds["jags", ]
  ours <- seconds["ours", ]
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
    sweeps = c(2000, 2000, 1000, 50, 10)
  )
  measure <- function(engine, rows, sweeps) measure_size(engine, rows_case(rows), sweeps)
  figures <- do.call(rbind, Map(measure, plan$engine, plan$rows, plan$sweeps))
  list(table = data.frame(
    Engine = plan$engine, Rows = figure(plan$rows),
    `First draw, s` = figure(figures[, "first_draw"]),
    `Warm-up sweep, ms` = sub("NA", "", figure(1000 * figures[, "warmup"])),
    `Sweep, ms` = figure(1000 * figures[, "sweep"]),
    `Memory, MB` = figure(figures[, "megabytes"]),
    check.names = FALSE
  ))
}

# By the wall clock, so this needs two idle cores.
time_cores <- function(cases) {
  chosen <- cases[intersect(c("glmm", "irt", "volatility"), names(cases))]
  figures <- vapply(chosen, function(case) {
    lap <- function() {
      one <- timed(run_gibbsr(case, 1, chains = 4))
      two <- timed(run_gibbsr(case, 1, chains = 4, cores = 2))
      c(one = one$seconds, two = two$seconds, busy = two$cpu / two$seconds)
    }
    # Every lap does the same work, so only the machine can make one slower.
    laps <- replicate(15, lap())
    c(apply(laps[c("one", "two"), ], 1, min), busy = stats::median(laps["busy", ]))
  }, double(3))
  list(table = data.frame(
    Model = vapply(chosen, `[[`, "", "title"),
    `One core, ms` = figure(1000 * figures["one", ]),
    `Two cores, ms` = figure(1000 * figures["two", ]),
    Gain = times(figures["one", ] / figures["two", ]), `Cores busy` = figure(figures["busy", ]),
    check.names = FALSE
  ))
}
