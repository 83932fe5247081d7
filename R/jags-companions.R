# The other functions of R2jags and jagsUI that scripts call, each a few lines over jags().

#' Companions of `jags()`, as in R2jags and jagsUI
#'
#' * `autojags()` continues until every `Rhat` is below a limit, and returns the draws of its last
#'   round. It takes a result of [jags()], as in R2jags, or the arguments of one, as in jagsUI.
#' * `jags.parallel()` is `jags()` with the chains on threads.
#' * `jags.basic()` returns only the chains.
#' * `recompile()` does nothing, since a result can be updated as soon as it is loaded.
#' * `attach.jags()` puts each variable's draws on the search path, and `detach.jags()` removes
#'   them.
#' * `pp.check()` plots a discrepancy of the real data against that of replicated data, both
#'   computed in the model, and returns the share of draws in which the second is greater.
#'
#' @inheritParams jags
#' @param data As for [jags()]. `autojags()` also takes a result of `jags()`.
#' @param ... Passed to [jags()] or `update()`, or by `pp.check()` to [plot()].
#' @param n.iter,iter.increment The number of iterations in each round, after any burn-in.
#' @param Rhat,Rhat.limit The limit for `Rhat`.
#' @param n.update,max.iter The most rounds for a result, or the most iterations for a new model.
#'   Stopping there gives a warning.
#' @param n.cluster The number of threads.
#' @param envir Where to find the variables that `data` names.
#' @param save.model Whether to return a list of `samples` and `model`.
#' @param object,x A result of `jags()`.
#' @param overwrite Whether to remove the workspace's variables of the same names, which would
#'   otherwise hide the draws.
#' @param observed,simulated The names of two monitored scalars.
#' @return `autojags()` and `jags.parallel()` return what `jags()` does, `jags.basic()` a
#'   [coda::mcmc.list], and `pp.check()` a number.
#' @examples
#' model <- "model {
#'   for (i in 1:length(x)) {
#'     x[i] ~ dnorm(mu, 0.1)
#'     x_new[i] ~ dnorm(mu, 0.1)
#'   }
#'   mu ~ dnorm(0, 1e-6)
#'   spread <- sd(x)
#'   spread_new <- sd(x_new)
#' }"
#' out <- autojags(normal20, NULL, c("mu", "spread", "spread_new"), model, Rhat.limit = 1.05)
#' pp.check(out, "spread", "spread_new")
#'
#' attach.jags(out)
#' mean(mu > 10)
#' detach.jags()
#' @export
autojags <- function(data, ..., iter.increment = 1000, n.iter = iter.increment, n.burnin = 0,
                     n.thin = NULL, Rhat.limit = 1.1, Rhat = Rhat.limit, n.update = 2,
                     max.iter = 1e5) {
  if (missing(data)) abort_missing("data")
  n.iter <- as_count(n.iter, "n.iter", min = 1)
  limit <- as_number(Rhat, "Rhat", above = 1)
  if (inherits(data, "gibbsr_jags_result")) {
    rounds <- as_count(n.update, "n.update", min = 1)
    result <- stats::update(data, n.iter, n.thin, ...)
  } else {
    n.burnin <- as_count(n.burnin, "n.burnin")
    rounds <- (as_count(max.iter, "max.iter") - n.burnin) %/% n.iter
    lengths <- list(n.iter = n.burnin + n.iter, n.burnin = n.burnin, n.thin = n.thin %||% 1)
    result <- do.call(jags, c(list(data, ...), lengths), envir = parent.frame())
  }
  while ((worst <- max(result$summary[, "Rhat"], 1, na.rm = TRUE)) > limit && rounds > 1) {
    result <- stats::update(result, n.iter, verbose = FALSE)
    rounds <- rounds - 1
  }
  if (worst > limit) {
    warn(
      "The largest Rhat is still ", signif(worst, 4), ", above the limit of ", limit, ".",
      class = "gibbsr_not_converged"
    )
  }
  result
}

#' @rdname autojags
#' @export
jags.parallel <- function(data, ..., n.chains = 2, n.cluster = n.chains, envir = parent.frame()) {
  if (missing(data)) abort_missing("data")
  threads <- list(n.chains = n.chains, parallel = TRUE, n.cores = n.cluster)
  do.call(jags, c(list(data, ...), threads), envir = envir)
}

#' @rdname autojags
#' @export
jags.basic <- function(data, ..., n.burnin = 0, n.thin = 1, save.model = FALSE) {
  if (missing(data)) abort_missing("data")
  save.model <- as_flag(save.model, "save.model")
  arguments <- list(data, ..., n.burnin = n.burnin, n.thin = n.thin)
  result <- do.call(jags, arguments, envir = parent.frame())
  if (save.model) result[c("samples", "model")] else result$samples
}

as_jags_result <- function(x, name) {
  if (missing(x)) abort_missing(name)
  if (!inherits(x, "gibbsr_jags_result")) abort_argument(name, "a result of `jags()`", x)
  x
}

#' @rdname autojags
#' @export
recompile <- function(object, ...) invisible(as_jags_result(object, "object"))

attached_draws <- "jags.sims"

#' @rdname autojags
#' @export
attach.jags <- function(x, overwrite = FALSE) {
  output <- as_jags_result(x, "x")$BUGSoutput
  draws <- c(output$sims.list, n.sims = output$n.sims)
  if (isTRUE(overwrite)) rm(list = intersect(names(draws), names(globalenv())), envir = globalenv())
  detach.jags()
  invisible(do.call(attach, list(draws, name = attached_draws)))
}

#' @rdname autojags
#' @export
detach.jags <- function() {
  if (attached_draws %in% search()) detach(attached_draws, character.only = TRUE)
  invisible(NULL)
}

#' @rdname autojags
#' @export
pp.check <- function(x, observed, simulated, ...) {
  draws <- as_jags_result(x, "x")$BUGSoutput$sims.matrix
  real <- draws[, as_choice(observed, "observed", colnames(draws))]
  replicated <- draws[, as_choice(simulated, "simulated", colnames(draws))]
  share <- mean(replicated > real)
  limits <- range(real, replicated, finite = TRUE)
  show <- function(xlab = "Real data", ylab = "Replicated data", xlim = limits, ylim = limits,
                   main = paste("Bayesian p-value:", round(share, 2)), ...) {
    plot(real, replicated, xlab = xlab, ylab = ylab, xlim = xlim, ylim = ylim, main = main, ...)
  }
  show(...)
  graphics::abline(0, 1)
  share
}
