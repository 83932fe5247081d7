# A fit's results by variable: draws as shaped arrays, and running moments.

#' Draws as one array for each variable
#'
#' Columns such as `b[2,3]` are gathered into an array `b`, whose first index is the draw and whose
#' others are the variable's own. Cells that were not recorded are `NA`.
#'
#' @param fit A fit, or any [coda::mcmc.list].
#' @param variables Names of the variables to return. `NULL` means all.
#' @param by_chain If `TRUE` the first two indices are the draw and the chain. Otherwise the chains
#'   follow one another, as in `as.matrix(fit)`.
#' @return A named list of arrays. A scalar's draws are a vector, or with `by_chain` a matrix.
#' @examples
#' fit <- gibbs_changepoint(coal$disasters, time = coal$year, seed = 1)
#' draws <- draws_by_variable(fit)
#' str(draws)
#' mean(draws$lambda[, 1] > 3 * draws$lambda[, 2])
#' @export
draws_by_variable <- function(fit, variables = NULL, by_chain = FALSE) {
  if (missing(fit)) abort_missing("fit")
  if (inherits(fit, "gibbsr_jags_result")) fit <- fit$samples
  if (!inherits(fit, "mcmc.list")) abort_argument("fit", "a fit or an mcmc.list", fit)
  chains <- lapply(fit, function(chain) if (is.matrix(chain)) chain else as.matrix(chain))
  layouts <- variable_layouts(colnames(chains[[1]]) %||% coda::varnames(fit, allow.null = FALSE))
  if (!is.null(variables)) {
    unknown <- !is.character(variables) | !variables %in% names(layouts)
    if (any(unknown)) {
      known <- paste("among", toString(names(layouts), width = 200))
      abort_argument("variables", known, variables[unknown])
    }
    layouts <- layouts[variables]
  }
  lapply(layouts, gather_variable, chains, as_flag(by_chain, "by_chain"))
}

gather_variable <- function(layout, chains, by_chain) {
  rows <- nrow(chains[[1]])
  draws <- array(NA_real_, c(rows, length(chains), prod(layout$dim)))
  for (i in seq_along(chains)) {
    draws[, i, layout$cells] <- .subset(chains[[i]], seq_len(rows), layout$columns)
  }
  shape <- c(if (by_chain) c(rows, length(chains)) else rows * length(chains), layout$dim)
  dim(draws) <- if (length(shape) > 1) shape
  draws
}

#' Means and standard deviations of variables whose draws were not kept
#'
#' The variables that [gibbs()] is given in `running` keep a running mean and variance instead of
#' their draws, so their memory does not grow with the run. [resume()] carries them on.
#'
#' @param fit A fit.
#' @return A data frame with a row for each element: `variable`, and its `mean` and `sd` over the
#'   kept sweeps of all chains.
#' @examples
#' model <- "model {
#'   for (i in 1:3) { z[i] ~ dnorm(mu, 1)   y[i] ~ dnorm(z[i], 1) }
#'   mu ~ dnorm(0, 0.01)
#' }"
#' fit <- gibbs(model, list(y = c(1, 4, 2)), monitor = "mu", running = "z", seed = 1)
#' running_moments(fit)
#' @export
running_moments <- function(fit) {
  core <- fit_core(as_fit(fit))
  variables <- core$columns[seq_along(core$columns) > core$stored]
  if (length(variables) == 0) {
    abort("`fit` has no running moments. Ask for them with the `running` argument of `gibbs()`.")
  }
  chains <- Filter(Negate(is.null), lapply(fit_states(fit), `[[`, "moments"))
  total <- function(part) Reduce(`+`, lapply(chains, part), 0)
  count <- total(function(chain) chain$count)
  mean <- total(function(chain) chain$count * chain$mean) / count
  squares <- total(function(chain) chain$squares + chain$count * (chain$mean - mean)^2)
  data.frame(variable = variables, mean = mean, sd = sqrt(squares / (count - 1)))
}
