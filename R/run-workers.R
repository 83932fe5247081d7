# Where a leg runs: on the workers of a future plan, in forked processes, or here.

run_chains <- function(sampler, chains, job, progress) {
  if (has_future_plan()) {
    return(run_on_plan(sampler, chains, job))
  }
  # R functions cannot run on threads.
  if (!is.null(sampler[["functions"]]) && min(job$cores, length(chains)) > 1 && can_fork()) {
    return(run_in_forks(sampler, chains, job, progress))
  }
  run_here(sampler, chains, job, progress)
}

# Nobody has set a plan without loading future, so the package is never loaded just to ask.
has_future_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
}

can_fork <- function() .Platform$OS.type == "unix"

# A call of `f` on the plan's next free worker. `f` seeds itself.
submit <- function(f, arguments) {
  future::future(
    do.call(f, arguments, quote = TRUE),
    globals = list(f = f, arguments = arguments), packages = "gibbsr", seed = NULL,
    envir = baseenv()
  )
}

lost_worker_advice <- function(error) {
  reason <- sub(" Post-mortem diagnostic.*", "", conditionMessage(error))
  paste0("Set the plan again to replace it.\nfuture says: ", reason)
}

# Errors wait until every future is collected, since one that is left can jam the next plan.
value_or_error <- function(future) tryCatch(future::value(future), error = identity)

raise_first_error <- function(values) {
  for (value in values) if (inherits(value, "error")) stop(value)
  values
}

# lapply(), on the workers of the future plan if there is one.
map_on_plan <- function(x, f, ...) {
  if (!has_future_plan() || length(x) == 0) {
    return(lapply(x, f, ...))
  }
  arguments <- self_contained(list(FUN = f, ...))
  shares <- parallel::splitIndices(length(x), min(length(x), future::nbrOfWorkers(), 100))
  tryCatch(
    {
      futures <- lapply(shares, function(share) submit(lapply, c(list(X = x[share]), arguments)))
      do.call(c, raise_first_error(lapply(futures, value_or_error)))
    },
    FutureError = function(error) {
      abort("A worker was lost. ", lost_worker_advice(error), data = list(parent = error))
    }
  )
}

# One future a chain, so that a lost worker takes no chain that has finished.
run_on_plan <- function(sampler, chains, job) {
  sampler <- portable_sampler(sampler)
  futures <- outcomes <- vector("list", length(chains))
  lost <- function(error) lost_outcome(lost_worker_advice(error))
  not_run <- list(chains = list(list()), ending = "interrupted")
  collect <- function(i) {
    if (inherits(futures[[i]], "error")) {
      return(lost(futures[[i]]))
    }
    outcome <- value_or_error(futures[[i]])
    if (inherits(outcome, "FutureError")) lost(outcome) else outcome
  }
  # Chains that wait for a worker must not find the time limit spent.
  job$seconds <- job$seconds / ceiling(length(chains) / min(length(chains), future::nbrOfWorkers()))
  tryCatch(
    {
      for (i in seq_along(chains)) {
        arguments <- list(sampler, without_draws(chains[i]), job)
        futures[[i]] <- tryCatch(submit(run_here, arguments), error = identity)
      }
      for (i in seq_along(chains)) outcomes[[i]] <- collect(i)
    },
    interrupt = function(condition) {
      for (i in which(lengths(outcomes) == 0)) {
        done <- inherits(futures[[i]], "Future") && future::resolved(futures[[i]])
        outcomes[[i]] <<- if (done) collect(i) else not_run
      }
    }
  )
  merge_outcomes(outcomes)
}

run_in_forks <- function(sampler, chains, job, progress) {
  shares <- parallel::splitIndices(length(chains), min(job$cores, length(chains)))
  fork <- function(share) {
    # The first process draws the bar, and supposes that the others keep pace.
    show <- if (share[1] == 1 && !is.null(progress)) {
      function(sweeps) progress(sweeps * length(chains) / length(share))
    }
    parallel::mcparallel(captured(run_here(sampler, chains[share], job, show)), mc.set.seed = FALSE)
  }
  results <- await_forks(lapply(shares, fork))
  merge_outcomes(Map(function(result, share) {
    if (!is.list(result)) {
      return(lost_outcome("It ended without a result.", length(share)))
    }
    for (condition in result$warnings) warning(condition)
    result$value
  }, results, shares))
}

# A fork must not run its parent's handlers, so its warnings and its error travel as values.
captured <- function(code) {
  warnings <- list()
  value <- withCallingHandlers(
    tryCatch(code, error = identity),
    warning = function(condition) {
      if (length(warnings) < getOption("nwarnings", 50)) warnings <<- c(warnings, list(condition))
      tryInvokeRestart("muffleWarning")
    },
    # The runner and the callbacks see Ctrl-C first. Elsewhere it would only lose the draws.
    interrupt = function(condition) tryInvokeRestart("resume")
  )
  list(value = value, warnings = warnings)
}

# Ctrl-C is passed on to the forks, which then hand back their draws. A second one kills them.
await_forks <- function(forks) {
  pids <- vapply(forks, `[[`, 0L, "pid")
  results <- vector("list", length(forks))
  waiting <- rep(TRUE, length(forks))
  on.exit(if (any(waiting)) {
    tools::pskill(pids[waiting], tools::SIGKILL)
    suppressWarnings(parallel::mccollect(forks[waiting]))
  })
  await <- function(interrupted) {
    while (any(waiting)) {
      if (interrupted) tools::pskill(pids[waiting], tools::SIGINT)
      suspendInterrupts({
        ready <- suppressWarnings(parallel::mccollect(forks[waiting], wait = FALSE, timeout = 0.2))
        results[match(names(ready), pids)] <<- as.list(ready)
        waiting[match(names(ready), pids)] <<- FALSE
      })
      Sys.sleep(0)
    }
  }
  tryCatch(await(FALSE), interrupt = function(condition) await(TRUE))
  results
}

without_draws <- function(chains) lapply(chains, `[[<-`, "pieces", NULL)

lost_outcome <- function(reason, chains = 1) {
  message <- paste("Its worker process died or could not be reached.", reason)
  failure <- list(message = message, kind = "lost_worker")
  list(chains = rep(list(list(failure = failure)), chains), ending = "finished")
}

merge_outcomes <- function(outcomes) {
  raise_first_error(outcomes)
  field <- function(name) Filter(Negate(is.null), lapply(outcomes, `[[`, name))
  list(
    chains = do.call(c, field("chains")),
    ending = intersect(c("interrupted", "time", "finished"), unlist(field("ending")))[1],
    columns = field("columns")[1][[1]]
  )
}
