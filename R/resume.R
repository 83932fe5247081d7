# Continuing a fit.

#' Continue a fit's chains
#'
#' Each chain goes on from the state where it stopped, with no new warm-up. A run of 300 draws
#' resumed for 300 more equals a run of 600 bit for bit, also after [saveRDS()] and in another R
#' process.
#'
#' A fit made from R functions holds copies of them, with the variables that they name as those were
#' when the run ended. Variables that a function reaches in other ways, such as by [get()], are not
#' copied.
#'
#' @param fit A fit, as a sampler returned it.
#' @param draws How many more draws to keep from each chain.
#' @inheritParams run_arguments
#' @return The fit, with `draws` more rows in each chain.
#' @examples
#' fit <- gibbs_normal(c(9.4, 11.2, 8.1, 12.9, 10.3), draws = 300, seed = 1)
#' fit <- resume(fit, draws = 300)
#' niter(fit)
#' @export
resume <- function(fit, draws, cores = getOption("mc.cores", 1L), progress = interactive(), ...) {
  core <- fit_core(as_fit(fit))
  settings <- core$settings
  fixed <- intersect(...names(), c("warmup", "chains", "thin", "seed", "inits"))
  if (length(fixed) > 0) abort("`", fixed[1], "` cannot change when a fit is resumed.")
  run <- run_settings(
    draws, settings$warmup, settings$chains, settings$thin, settings$seed[1], cores, progress, ...
  )
  run$seed <- settings$seed
  schedule <- fit_schedule(fit, settings$draws + run$draws)
  on.exit(release_model())
  # A fresh copy, so that what its functions assign with `<<-` does not change `fit`.
  sampler <- portable_sampler(core$sampler)
  trail <- run_trail(sampler, fit_trail(fit), schedule, run, core$model)
  class <- setdiff(class(fit), c("gibbsr_fit", "mcmc.list"))
  fit <- conclude(trail, sampler, schedule, run, class, core$model)
  if (inherits(fit, "gibbsr_callback")) warn_unless_crossed(fit)
  warn_of_doubts(fit)
}

#' @export
update.gibbsr_fit <- function(object, ...) {
  abort("`resume(fit, draws)` adds draws to a fit. For another model, call the sampler again.")
}

fit_trail <- function(fit) {
  core <- fit_core(fit)
  stored <- core$columns[seq_len(core$stored)]
  intact <- function(draws) {
    NROW(draws) == core$settings$draws && all(stored %in% colnames(draws))
  }
  if (length(fit) != length(core$chains) || !all(vapply(fit, intact, NA))) {
    abort("`fit` has gained or lost chains, draws or columns since it was made, so cannot go on.")
  }
  chain <- function(chain, draws) {
    draws <- plain_draws(draws)
    if (ncol(draws) > core$stored) draws <- draws[, match(stored, colnames(draws)), drop = FALSE]
    chain$pieces <- c(list(draws), if (!is.null(chain$surplus)) list(chain$surplus))
    chain$surplus <- NULL
    chain
  }
  list(chains = Map(chain, core$chains, unclass(fit)), columns = core$columns)
}
