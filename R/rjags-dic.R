# rjags's penalised deviance, and its other measures of fit for each observed node.

#' Penalised deviance, as in rjags
#'
#' `dic.samples()` estimates each observed node's mean deviance and a penalty for complexity.
#' [loo::loo()], through [log_lik()], is usually the better guide, and says when it is not reliable.
#'
#' The penalty `"pD"` (Plummer 2002) is the mean Kullback-Leibler divergence between the node's
#' distributions in two independent chains. The penalty `"popt"` (Plummer 2008) is the optimism,
#' which weights each pair of draws as if the node had been left out, and can be unstable.
#'
#' @inheritParams coda.samples
#' @param model A model from [jags.model()], with at least two chains.
#' @param type The penalty: `"pD"` or `"popt"`.
#' @param dic1,dic2 Results of `dic.samples()` for two models of the same data.
#' @return `dic.samples()` returns a list of class `dic`, with `deviance` and `penalty` for each
#'   observed node, and `type`. `diffdic()`, or `dic1 - dic2`, returns each node's difference in
#'   penalised deviance; a negative total favours the first model.
#' @references Plummer, M. (2002). Discussion of the paper by Spiegelhalter et al. *Journal of the
#'   Royal Statistical Society B* 64, 620.
#'
#'   Plummer, M. (2008). Penalized loss functions for Bayesian model comparison. *Biostatistics* 9,
#'   523-539.
#' @examples
#' text <- "model {
#'   for (i in 1:6) { hits[i] ~ dbin(p[coin[i]], 10) }
#'   for (k in 1:max(coin)) { p[k] ~ dbeta(1, 1) }
#' }"
#' hits <- c(3, 5, 4, 8, 6, 9)
#' one <- jags.model(text, list(hits = hits, coin = rep(1, 6)), n.chains = 2)
#' two <- jags.model(text, list(hits = hits, coin = rep(1:2, each = 3)), n.chains = 2)
#' dic.samples(two, n.iter = 1000)
#' dic.samples(two, n.iter = 1000) - dic.samples(one, n.iter = 1000)
#' @export
dic.samples <- function(model, n.iter, thin = 1, type = "pD", ...) {
  if (is_from_rjags(model)) {
    return(rjags::dic.samples(model, n.iter, thin, type, ...))
  }
  model <- as_jags_model(model, "model")
  span <- sampling_span(model, n.iter, thin)
  type <- as_choice(type, "type", c("pD", "popt"))
  found <- sample_penalties(model, span, type, shows_progress(...))
  by_node <- lapply(found[c("deviance", "penalty")], structure, class = mcarray_class)
  structure(c(by_node, type = type), class = c("gibbsr_dic", "dic"))
}

# Each node's mean `deviance` and `penalty`, and the `trace` of the total pD.
sample_penalties <- function(model, span, type, progress) {
  if (model$nchain() < 2) abort("The penalty ", type, " needs at least two chains.")
  observation_columns(model_sampler(model), ".log_lik")
  monitor <- c(".log_lik", ".parameters")
  sampler <- model_sampler(model, monitor)
  width <- length(inspect_model(sampler, "columns")$columns) * model$nchain()
  draws <- span_sweeps(span) / span[["thin"]]
  sums <- list(log_lik = 0, weight = 0, penalty = 0)
  shift <- trace <- NULL
  # In pieces, so that the memory does not grow with the run.
  for (rows in table(ceiling(seq_len(draws) / max(1, 2e7 %/% width)))) {
    piece <- sampling_span(model, rows * span[["thin"]], span[["thin"]])
    chains <- sample_model(model, piece, progress, monitor)
    total <- 0
    for (pair in utils::combn(length(chains), 2, simplify = FALSE)) {
      divergence <- observed_divergence(sampler, chains[pair], model_sweeps(model))
      log_lik <- stack_chains(chains[pair[1]], seq_len(ncol(divergence))) +
        stack_chains(chains[pair[2]], seq_len(ncol(divergence)))
      # Weights of 1 / likelihood turn the posterior into the one that leaves the node out.
      shift <- shift %||% colMeans(log_lik)
      weight <- if (type == "popt") exp(-sweep(log_lik, 2, shift)) else array(1, dim(log_lik))
      sums <- Map(`+`, sums, lapply(list(log_lik, weight, weight * divergence), colSums))
      total <- total + rowSums(divergence)
    }
    trace <- c(trace, total)
  }
  pairs <- choose(model$nchain(), 2)
  penalty <- sums$penalty / sums$weight * if (type == "popt") 2 else 1
  names(penalty) <- names(sums$log_lik)
  list(deviance = -sums$log_lik / (pairs * draws), penalty = penalty, trace = trace / pairs)
}

# Draws by nodes: the mean of the two Kullback-Leibler divergences between a pair of chains.
observed_divergence <- function(sampler, pair, sweeps) {
  key <- sampler$seed + sweeps
  request <- list(first = pair[[1]], second = pair[[2]], rows = nrow(pair[[1]]), key = key)
  matrix(native(.Call(wrap__observed_divergence, sampler, request)), request$rows)
}

is_fit_monitor <- function(names, type) {
  by_node <- type == "mean" & names %in% c("deviance", "pD", "popt", "WAIC")
  by_node | (type == "trace" & names == "pD")
}

# Each runs a copy of the model: the same states give the same draws, whatever is monitored.
fit_monitor <- function(name, type, model, span, progress) {
  model <- copy_model(model)
  if (type == "trace") {
    trace <- sample_penalties(model, span, name, progress)$trace
    return(array(trace, c(1, iteration = length(trace))))
  }
  array(switch(name,
    deviance = -2 * log_lik_moment(model, span, "mean", progress),
    WAIC = log_lik_moment(model, span, "variance", progress),
    sample_penalties(model, span, name, progress)$penalty
  ))
}

# The "mean" or "variance" of each observed node's log likelihood, averaged over the chains.
log_lik_moment <- function(model, span, moment, progress) {
  observation_columns(model_sampler(model), ".log_lik")
  fit <- sample_model(model, span, progress, character(), ".log_lik")
  by_chain <- lapply(seq_along(fit), function(chain) chain_moments(fit, chain)[[moment]])
  Reduce(`+`, by_chain) / length(fit)
}

#' @rdname dic.samples
#' @export
diffdic <- function(dic1, dic2) {
  check_dic(dic1, "dic1")
  check_dic(dic2, "dic2")
  if (!identical(dic1$type, dic2$type)) {
    abort("`dic1` has the penalty ", dic1$type, ", but `dic2` has ", dic2$type, ".")
  }
  nodes <- names(dic1$deviance)
  if (!setequal(nodes, names(dic2$deviance))) {
    abort("`dic1` and `dic2` have different observed nodes, so cannot be compared.")
  }
  total <- function(dic) (unclass(dic$deviance) + unclass(dic$penalty))[nodes]
  structure(total(dic1) - total(dic2), class = c("gibbsr_diffdic", "diffdic"))
}

check_dic <- function(x, name) {
  if (missing(x)) abort_missing(name)
  if (!inherits(x, "dic")) abort_argument(name, "a result of `dic.samples()`", x)
}

#' @export
`-.gibbsr_dic` <- function(e1, e2) diffdic(e1, e2)

#' @export
print.gibbsr_dic <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  totals <- c(sum(x$deviance), sum(x$penalty))
  labels <- c("mean deviance", x$type, "penalised deviance")
  print(stats::setNames(c(totals, sum(totals)), labels), digits = digits)
  invisible(x)
}

#' @export
print.gibbsr_diffdic <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print(c(difference = sum(x), `standard error` = sqrt(length(x)) * stats::sd(x)), digits = digits)
  invisible(x)
}
