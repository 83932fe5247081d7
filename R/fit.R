# A fit is a coda mcmc.list. All else that it knows is plain data in its attribute "gibbsr".

# Raise this when the attribute or a sampler's saved state changes, and keep reading the old forms.
fit_format <- 2

new_fit <- function(trail, sampler, schedule, seed, class, model) {
  rows <- common_rows(trail, schedule)
  chains <- trail$chains
  fit <- lapply(chains, chain_draws)
  names <- list(NULL, NULL)
  for (draws in fit) names <- attr(draws, "dimnames") %||% names
  described <- mcmc_attributes(rows, names, schedule$first, schedule$thin)
  for (i in seq_along(fit)) {
    chains[[i]]$pieces <- NULL
    # coda needs chains of one length. A chain that is ahead holds its surplus for resume().
    if (chain_rows(trail$chains[[i]]) > rows) {
      draws <- plain_draws(fit[[i]])
      chains[[i]]$surplus <- draws[seq_len(nrow(draws)) > rows, , drop = FALSE]
      fit[[i]] <- first_rows(draws, rows)
    }
    if (!is.object(fit[[i]])) fit[[i]] <- `attributes<-`(fit[[i]] %||% double(), described)
  }
  settings <- list(
    draws = as.double(rows), warmup = schedule$warmup, first = schedule$first, thin = schedule$thin,
    seed = seed, chains = length(fit)
  )
  attr(fit, "gibbsr") <- list(
    format = fit_format, sampler = portable_sampler(sampler), model = model, settings = settings,
    chains = chains, columns = trail$columns, stored = ncol(fit[[1]]),
    ending = describe_ending(trail, rows)
  )
  class(fit) <- c(class, "gibbsr_fit", "mcmc.list")
  if (rows > 0 && length(model$derived) > 0) complete_derived(fit) else fit
}

describe_ending <- function(trail, rows) {
  if (trail$ending != "interrupted") {
    return(trail$statement)
  }
  paste("The run was interrupted at", in_full(rows), "draws a chain. `resume()` continues it.")
}

as_fit <- function(x, name = "fit") {
  if (missing(x)) abort_missing(name)
  if (!inherits(x, "gibbsr_fit") || !is.list(fit_core(x))) {
    abort_argument(name, "a fit as a gibbsr sampler returned it", x)
  }
  if (!isTRUE(fit_core(x)$format <= fit_format)) {
    abort("`", name, "` was made by a later version of gibbsr. Update the package to use it.")
  }
  x
}

fit_core <- function(fit) attr(fit, "gibbsr", exact = TRUE)
fit_sampler <- function(fit) fit_core(fit)$sampler
fit_model <- function(fit) fit_core(fit)$model
fit_settings <- function(fit) fit_core(fit)$settings
fit_ending <- function(fit) fit_core(fit)$ending
fit_states <- function(fit) lapply(fit_core(fit)$chains, `[[`, "state")
fit_reports <- function(fit) lapply(fit_core(fit)$chains, `[[`, "report")

`fit_model<-` <- function(fit, value) {
  attr(fit, "gibbsr")$model <- value
  fit
}

# The schedule that gives the fit's chains `draws` draws in all.
fit_schedule <- function(fit, draws) {
  settings <- fit_settings(fit)
  new_schedule(settings$warmup, settings$first, settings$thin, draws)
}
