# What the chains of a tempered sample_metropolis() or sample_slice() report of crossing modes.

# A summary of one figure for each chain, or nothing for a fit that was not tempered.
tempering_figure <- function(fit, name, summarise = sum) {
  values <- lapply(fit_reports(fit), `[[`, paste0("step1.temper.", name))
  if (!all(vapply(values, is.null, NA))) vapply(values, function(x) as.double(summarise(x)), 0)
}

describe_tempering <- function(fit) {
  rungs <- tempering_figure(fit, "betas", length)
  if (is.null(rungs)) {
    return(character())
  }
  span <- function(counts) paste(unique(range(counts)), collapse = " to ")
  total <- function(name) in_full(sum(tempering_figure(fit, name)))
  modes <- tempering_figure(fit, "log_masses", length)
  paste0(
    "Tempering: ", span(rungs), " rungs, ", total("round_trips"), " round trips, ",
    span(modes), if (all(modes == 1)) " mode" else " modes",
    if (any(modes > 1)) {
      paste0(", ", total("jumps_accepted"), " of ", total("jump_attempts"), " jumps accepted")
    }
  )
}

failure_to_cross <- function(fit) {
  stuck <- which(tempering_figure(fit, "stuck") == 1)
  if (length(stuck) == 0 || !has_draws(fit)) {
    return(character())
  }
  numbers <- vapply(fit_core(fit)$chains, `[[`, 0, "number")[stuck]
  starved <- any(tempering_figure(fit, "round_trips")[stuck] > 0)
  paste0(
    "In ", name_chains(numbers), ", ",
    if (starved) {
      "a mode with weight was hardly ever entered"
    } else {
      "tempering made no round trip and jumps did not cross between modes"
    },
    ", so modes may be missing or wrongly weighed. Try more `warmup` and `draws`."
  )
}

warn_unless_crossed <- function(fit) {
  for (failure in failure_to_cross(fit)) warn(failure, class = "gibbsr_not_converged")
}
