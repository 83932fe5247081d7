# Lengthens a trail to the end of its schedule, in one leg or, for a long run, in many.

# `run` may ask for a checkpoint file, and for more draws until convergence.
run_trail <- function(sampler, trail, schedule, run, model = list()) {
  bar <- new_progress_bar(run$progress)
  on.exit(bar$close())
  if (is.null(run$checkpoint) && is.null(run$until)) {
    return(run_leg(sampler, trail, schedule, run$cores, bar))
  }

  # The work so far lives in an environment, so that Ctrl-C between two legs loses none of it.
  work <- list2env(list(sampler = sampler, trail = trail, schedule = schedule, bar = bar))
  work$model <- model
  work$cores <- run$cores
  work$deadline <- now() + (run$until$seconds %||% Inf)
  if (!is.null(run$checkpoint)) open_checkpoint(work, run$checkpoint, extend = !is.null(run$until))
  tryCatch(
    if (is.null(run$until)) run_round(work) else run_until_converged(work, run$until),
    interrupt = function(condition) work$trail$ending <- "interrupted"
  )
  work$trail$last_sweep <- work$schedule$end
  work$trail
}

# Runs to the end of the schedule, stopping as often as a checkpoint is due.
run_round <- function(work) {
  if (is.null(work$checkpoint)) {
    work$trail <- run_leg(
      work$sampler, work$trail, work$schedule, work$cores, work$bar,
      seconds = work$deadline - now(), spare_copies = 1
    )
    return()
  }
  work$pace <- work$pace %||% new_pace()
  spare_copies <- 1
  repeat {
    started <- now()
    before <- work$trail
    end <- min(slowest(before) + work$pace$sweeps, work$schedule$end)
    work$trail <- run_leg(
      work$sampler, before, work$schedule, work$cores, work$bar, end,
      seconds = min(work$deadline - started, 4 * work$pace$seconds), spare_copies = spare_copies
    )
    spare_copies <- NULL
    ran <- now()
    suspendInterrupts(write_checkpoint(work, before))
    if (round_is_over(work)) break
    sweeps <- slowest(work$trail) - slowest(before)
    work$pace <- next_pace(work$pace, sweeps, ran - started, now() - ran)
  }
}

slowest <- function(trail) min(sweeps_done(trail)[!has_failed(trail)], Inf)

# A leg that ran out of its own time only brings the checkpoint forward.
round_is_over <- function(work) {
  if (!work$trail$ending %in% c("finished", "time")) {
    return(TRUE)
  }
  complete <- slowest(work$trail) >= work$schedule$end
  work$trail$ending <- if (complete) "finished" else "time"
  complete || now() >= work$deadline
}

# The first leg is one sweep, which measures what a leg costs apart from its sweeps.
new_pace <- function() list(sweeps = 1, seconds = Inf, fixed_cost = Inf, started = now())

# Legs last 30 times what a stop costs, at least half a second, and a twentieth of the run so far
# up to a minute.
next_pace <- function(pace, sweeps, running, writing) {
  pace$fixed_cost <- min(pace$fixed_cost, running)
  pace$seconds <- max(30 * (pace$fixed_cost + writing), 0.5, min((now() - pace$started) / 20, 60))
  pace$sweeps <- ceiling(max(sweeps, 1) * pace$seconds / max(running, 1e-3))
  pace
}

# One call to Rust, or one on each worker, that takes the sound chains up to sweep `end`.
run_leg <- function(sampler, trail, schedule, cores, bar, end = schedule$end, seconds = Inf,
                    spare_copies = 0) {
  sound <- which(!has_failed(trail))
  chains <- lapply(trail$chains[sound], rewind_chain, schedule)
  done <- sweeps_done(trail)[sound]
  room <- if (!is.null(spare_copies)) rows_needed(chains, schedule, spare_copies)
  progress <- bar$for_leg(sum(done), length(done) * schedule$end)
  schedule$end <- end
  job <- list(schedule = schedule, cores = cores, seconds = seconds, room = room)
  outcome <- run_chains(sampler, chains, job, progress)
  trail$chains[sound] <- Map(extend_chain, chains, outcome$chains)
  refused <- any(vapply(outcome$chains, could_not_start, NA))
  trail$ending <- if (refused) "refused" else outcome$ending
  trail$retuned <- isTRUE(trail$retuned) || any(unlist(lapply(outcome$chains, `[[`, "retuned")))
  trail$columns <- outcome$columns %||% trail$columns
  trail
}

could_not_start <- function(leg) !is.null(leg$failure) && isFALSE(leg$started)

# Runs `chains` in this process. The list given to run_native() is what the binding's `Job` reads.
run_here <- function(sampler, chains, job, progress = NULL) {
  schedule <- job$schedule
  kept <- kept_by(schedule, vapply(chains, chain_sweeps, 0))
  run_native(sampler, c(schedule, list(
    chains = vapply(chains, `[[`, 0, "number"),
    seeds = vapply(chains, `[[`, 0, "seed"),
    states = lapply(chains, `[[`, "state"),
    columns = sampler[["columns"]],
    cores = job$cores,
    seconds = job$seconds,
    progress = progress,
    allocate = draws_allocator(schedule, kept, job$room)
  )))
}
