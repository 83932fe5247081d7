# Metropolis-Hastings on a log density written in R.

#' Metropolis-Hastings sampling from your own density
#'
#' Samples from any density whose logarithm you can compute up to a constant.
#'
#' @section Proposals:
#' * `"block"` steps in all variables at once, from a normal distribution whose covariance is
#'   learned in warm-up. The first 70% of warm-up steps along one axis at a time, which costs an
#'   evaluation for each variable.
#' * `"mixed"` does the same, and replaces up to 80% of the steps by independent proposals from a
#'   Student t distribution fitted in warm-up, as far as warm-up finds that they travel further. On
#'   a roughly normal posterior of a few variables this gives several times the effective draws.
#' * `"componentwise"` steps in one variable after another, each with its own scale. It suits many
#'   variables that are nearly independent.
#'
#' Tuning happens in warm-up only, and aims at acceptance rates between 28% and 40%. A bounded
#' variable walks on the log or logit scale. The Jacobian is added for you, so `log_density` is
#' always the density of the variables as you named them. [kernel_tuning()] gives the acceptance
#' rates and the final scales.
#'
#' @section Several modes:
#' A chain seldom leaves the mode that it starts in, and chains that start together then agree on a
#' wrong answer. With `temper = TRUE` each chain does three more things:
#'
#' * It searches for modes, from every chain's `inits` and up to 100,000 standard deviations from
#'   each mode that it finds, and weighs them by their mass. If it meets more than one, it starts
#'   afresh in one that has weight.
#' * At every sweep it proposes jumps between those modes. `method` works within the current mode,
#'   stretched to match the heaviest, so one tuning serves all.
#' * It runs non-reversible parallel tempering (Syed et al. 2022), on a ladder of 4 to 64 densities
#'   that warm-up places between yours and a wide Student t.
#'
#' The draws stay exact. A sweep costs tens to hundreds of evaluations, and the search up to 40,000
#' for each variable. No search is sure to find a narrow mode in many variables, so give `inits`
#' near any that you know of. A warning of class `gibbsr_not_converged` says when neither the ladder
#' nor the jumps crossed, or when a mode with weight was hardly ever entered.
#'
#' These moves call `log_density` far from your `inits`, though never out of bounds. There, `NaN`,
#' `NA` and `Inf` count as `-Inf`, since formulas often overflow; an error still ends the chain.
#'
#' @section Your functions:
#' A log density returns one number. `-Inf` rejects the point, except at the start, where it is an
#' error. `NaN`, `NA`, `Inf` and anything but one number are errors. An error in your function
#' keeps its text and class, and gains the chain, the iteration and the values.
#'
#' Your functions may draw random numbers. Each chain gives them its own stream of R's default
#' generator, fixed by `seed`, and `.Random.seed` is put back afterwards. With `cores` above 1 the
#' chains run in other processes and give the same draws, but what your functions assign with `<<-`
#' stays there.
#'
#' @param log_density A function of one named numeric vector that returns the log density there.
#' @param inits A named numeric vector of starting values, an unnamed list with one for each chain,
#'   or a function (of no argument, or of the chain's number) that returns one. Without names, the
#'   columns are `x[1]`, `x[2]` and so on, and `log_density` gets a vector without names.
#' @param lower,upper Bounds: one number, one for each variable, or some by name, as in
#'   `c(sigma = 0)`. The density is never evaluated on or beyond them.
#' @param ... Further arguments for your functions. Each function gets those that it has a
#'   parameter for, and all that have no name.
#' @param method The kind of proposal, described below.
#' @param scale The standard deviation of the first steps, given as `lower` is, and on the log or
#'   logit scale for a bounded variable. For a block it may be a covariance matrix.
#' @param tune Whether warm-up tunes the sampler. With `FALSE`, the settings stay as given.
#' @param proposal Your own proposal, in place of `method`: a function of the current vector that
#'   returns a new one. It is neither transformed nor tuned, and points out of bounds are rejected.
#' @param proposal_density A function `(to, from)` that returns the log density of proposing `to`
#'   from `from`. Leave it out only if the proposal is symmetric.
#' @param cores The most processes to run chains in. The draws do not depend on it.
#' @param checkpoint,until Options for long runs: see [run_arguments].
#' @param temper Whether to look for other modes and sample them in proportion, as described below.
#' @inheritParams run_arguments
#' @return A `gibbsr_fit` with a column for each of `inits`.
#' @seealso [sample_slice()], [sample_gibbs()], and [check_joint()] to test a sampler.
#' @references Syed, S., Bouchard-Cote, A., Deligiannidis, G. and Doucet, A. (2022). Non-reversible
#'   parallel tempering: a scalable highly parallel MCMC scheme. *Journal of the Royal Statistical
#'   Society B* 84, 321-350.
#' @examples
#' log_posterior <- function(p, y) sum(dgamma(y, p[["shape"]], p[["rate"]], log = TRUE)) - sum(p)
#' fit <- sample_metropolis(log_posterior, c(shape = 1, rate = 1), lower = 0, y = precip, seed = 1)
#' fit
#' kernel_tuning(fit)
#'
#' # Gamma(2, 1) by a proposal that is not symmetric
#' sample_metropolis(
#'   function(p) dgamma(p, 2, log = TRUE), c(x = 1),
#'   proposal = function(p) rexp(1, 1 / p),
#'   proposal_density = function(to, from) dexp(to, 1 / from, log = TRUE), seed = 1
#' )
#'
#' # Two modes far apart, with 30% and 70% of the mass
#' two_modes <- function(p) log(0.3 * dnorm(p) + 0.7 * dnorm(p, 50, 2))
#' fit <- sample_metropolis(two_modes, c(x = 0), draws = 1000, chains = 2, seed = 1, temper = TRUE)
#' mean(as.matrix(fit) > 25)
#' @export
sample_metropolis <- function(log_density, inits, lower = -Inf, upper = Inf, ...,
                              method = c("mixed", "block", "componentwise"), scale = 1, tune = TRUE,
                              proposal = NULL, proposal_density = NULL,
                              draws = 5000, warmup = 1000, chains = 4, thin = 1, seed = NULL,
                              cores = getOption("mc.cores", 1L), progress = interactive(),
                              checkpoint = NULL, until = NULL, temper = FALSE) {
  step <- step_metropolis(
    log_density, lower, upper, method, scale, tune, proposal, proposal_density
  )
  run <- callback_run_settings(
    draws, warmup, chains, thin, seed, cores, progress,
    checkpoint = checkpoint, until = until
  )
  run_step(step, inits, list(...), run, temper)
}
