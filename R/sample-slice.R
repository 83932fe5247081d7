# Slice sampling on a log density written in R.

#' Slice sampling from your own density
#'
#' Updates one variable after another by Neal's (2003) slice sampler. It never rejects, and a poor
#' width costs evaluations more than it costs mixing, so it suits skewed and heavy-tailed densities
#' of a few variables that are not strongly correlated.
#'
#' An interval around the current point grows until its ends leave the slice, then shrinks until a
#' point drawn from it lies inside. `"stepping_out"` grows it a width at a time. `"doubling"`
#' doubles it, which copes better with a width that is far too small, and applies Neal's acceptance
#' test, without which separate modes would get the wrong weights.
#'
#' [kernel_tuning()] gives the tuned widths, and [density_evaluations()] counts the calls.
#'
#' @inheritSection sample_metropolis Several modes
#' @inheritSection sample_metropolis Your functions
#' @param method How the interval grows.
#' @param width The interval's first width, given as `lower` is.
#' @param max_steps The most widths that the interval may span (100 by default), or the most
#'   doublings (20). The draws are right whatever the limit.
#' @inheritParams sample_metropolis
#' @return A `gibbsr_fit` with a column for each of `inits`.
#' @references Neal, R. M. (2003). Slice sampling. *The Annals of Statistics* 31, 705-767.
#' @examples
#' fit <- sample_slice(function(p) log(p) - p, c(x = 1), lower = 0, seed = 1)
#' quantile(as.matrix(fit), c(0.05, 0.5, 0.95))
#' qgamma(c(0.05, 0.5, 0.95), 2)
#' @export
sample_slice <- function(log_density, inits, lower = -Inf, upper = Inf,
                         method = c("stepping_out", "doubling"), ...,
                         width = 1, tune = TRUE, max_steps = NULL,
                         draws = 2000, warmup = 500, chains = 4, thin = 1, seed = NULL,
                         cores = getOption("mc.cores", 1L), progress = interactive(),
                         checkpoint = NULL, until = NULL, temper = FALSE) {
  step <- step_slice(log_density, lower, upper, method, width, tune, max_steps)
  run <- callback_run_settings(
    draws, warmup, chains, thin, seed, cores, progress,
    checkpoint = checkpoint, until = until
  )
  run_step(step, inits, list(...), run, temper)
}
