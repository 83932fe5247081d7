# The kinds of step that a sweep is built from, and their settings.

#' Steps for blocks that cannot be drawn directly
#'
#' Each of these makes an element of the `updates` of [sample_gibbs()]. `step_metropolis()` and
#' `step_slice()` use the kernels of [sample_metropolis()] and [sample_slice()] on one block.
#' `step_enumerate()` draws each value of a block from its exact conditional on a finite set.
#'
#' @param log_density A function of the state (a named list, with the value to try in the block's
#'   place) that returns the block's log conditional density, up to a constant. The log joint
#'   density will do; terms without the block may be left out.
#' @param lower,upper Bounds on the block's values: one number, or one for each value.
#' @param method The kind of walk or of slice, as in [sample_metropolis()] and [sample_slice()].
#' @param proposal,proposal_density As in [sample_metropolis()], but they take whole states, and
#'   `proposal` returns the block alone.
#' @inheritParams sample_metropolis
#' @inheritParams sample_slice
#' @param values The numbers that each value of the block can take.
#' @param vectorised If `TRUE`, `log_density` is called once a sweep, with all of `values` in the
#'   block's place, and returns a log density for each. The block must be one number.
#' @return A `gibbsr_step`.
#' @examples
#' # Student t data: the degrees of freedom lie on a grid, and nothing is conjugate.
#' log_joint <- function(state, y) {
#'   z <- (y - state$centre) / state$spread
#'   sum(dt(z, state$df, log = TRUE) - log(state$spread)) + dexp(state$spread, 0.1, log = TRUE)
#' }
#' updates <- list(
#'   centre = step_metropolis(log_joint),
#'   spread = step_slice(log_joint, lower = 0),
#'   df = step_enumerate(log_joint, c(2, 5, 30))
#' )
#' sample_gibbs(updates, list(centre = 0, spread = 1, df = 5), y = precip, draws = 1000, seed = 1)
#' @name steps
NULL

new_step <- function(kernel, functions, ...) {
  structure(list(kernel = kernel, functions = functions, ...), class = "gibbsr_step")
}

#' @rdname steps
#' @export
step_metropolis <- function(log_density, lower = -Inf, upper = Inf,
                            method = c("mixed", "block", "componentwise"), scale = 1, tune = TRUE,
                            proposal = NULL, proposal_density = NULL) {
  functions <- list(callee = as_function(log_density, "log_density"))
  kernel <- as_choice(method, "method", c("mixed", "block", "componentwise"))
  if (!is.null(proposal) || !is.null(proposal_density)) {
    kernel <- "hastings"
    functions$proposal <- as_function(proposal, "proposal")
    if (!is.null(proposal_density)) {
      functions$proposal_density <- as_function(proposal_density, "proposal_density")
    }
  }
  new_step(
    kernel, functions,
    lower = lower, upper = upper, scale = scale, tune = as_flag(tune, "tune")
  )
}

#' @rdname steps
#' @export
step_slice <- function(log_density, lower = -Inf, upper = Inf,
                       method = c("stepping_out", "doubling"), width = 1, tune = TRUE,
                       max_steps = NULL) {
  functions <- list(callee = as_function(log_density, "log_density"))
  kernel <- as_choice(method, "method", c("stepping_out", "doubling"))
  limits <- if (kernel == "doubling") c(default = 20, most = 100) else c(default = 100, most = 1e6)
  max_steps <- as_count(max_steps %||% limits[["default"]], "max_steps", 1, limits[["most"]])
  new_step(
    kernel, functions,
    lower = lower, upper = upper, width = width, tune = as_flag(tune, "tune"), max_steps = max_steps
  )
}

#' @rdname steps
#' @export
step_enumerate <- function(log_density, values, vectorised = FALSE) {
  functions <- list(callee = as_function(log_density, "log_density"))
  values <- as_numbers(values, "values")
  if (anyDuplicated(values)) {
    abort("`values` has ", paste(values[anyDuplicated(values)]), " twice.")
  }
  new_step("enumerate", functions, values = values, vectorised = as_flag(vectorised, "vectorised"))
}

kernel_titles <- c(
  draw = "direct draw", mixed = "block random walk with independent proposals",
  block = "block random walk", componentwise = "component-wise random walk",
  hastings = "own proposal", stepping_out = "slice by stepping out",
  doubling = "slice by doubling", enumerate = "enumeration"
)

#' @export
print.gibbsr_step <- function(x, ...) {
  cat("A step for sample_gibbs(): ", kernel_titles[[x$kernel]], "\n", sep = "")
  invisible(x)
}

# A step's settings as plain data, now that its block's `columns` are known.
step_settings <- function(step, columns) {
  given <- c("kernel", "tune", "max_steps", "values", "vectorised", "temper")
  settings <- unclass(step)[intersect(given, names(step))]
  if (isTRUE(step$vectorised) && length(columns) > 1) {
    abort("`vectorised = TRUE` needs a block of one number, not ", toString(columns, 60), ".")
  }
  if (step$kernel %in% c("draw", "enumerate")) {
    return(settings)
  }
  spread <- switch(step$kernel,
    mixed = ,
    block = proposal_factor(step$scale, columns),
    componentwise = positive_per_variable(step$scale, "scale", columns),
    hastings = NULL,
    positive_per_variable(step$width, "width", columns)
  )
  c(settings, step_bounds(step, columns), list(spread = spread))
}

step_bounds <- function(step, columns) {
  lower <- per_variable(step$lower, "lower", columns, -Inf)
  upper <- per_variable(step$upper, "upper", columns, Inf)
  empty <- which(lower >= upper)[1]
  if (!is.na(empty)) {
    abort(
      "`lower` must be below `upper`, but for `", columns[empty], "` they are ",
      paste(lower[empty]), " and ", paste(upper[empty]), "."
    )
  }
  list(lower = lower, upper = upper)
}

positive_per_variable <- function(x, name, columns) {
  values <- per_variable(x, name, columns, 1)
  if (any(values <= 0 | values > 1e100)) abort_argument(name, "above 0 and below 1e100", x)
  values
}

# The lower Cholesky factor of a block proposal's covariance.
proposal_factor <- function(scale, columns) {
  size <- length(columns)
  if (size > 2000) {
    abort("A block of ", size, " variables is too large: use `method = \"componentwise\"`.")
  }
  if (!is.matrix(scale) || (size > 1 && min(dim(scale)) == 1)) {
    return(diag(positive_per_variable(scale, "scale", columns), size))
  }
  fits <- is.numeric(scale) && all(dim(scale) == size, is.finite(scale))
  factor <- if (fits && isSymmetric(unname(scale), 1e-6)) {
    tryCatch(t(chol(scale)), error = function(error) NULL)
  }
  must <- paste("a symmetric, positive definite", size, "x", size, "covariance")
  factor %||% abort_argument("scale", must, scale)
}
