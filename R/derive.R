# Derived quantities: functions of the parameters, as further columns of a fit.

#' Add derived quantities to a fit
#'
#' Evaluates each expression once for every draw, and adds the result to the fit as a column, which
#' is then summarised and plotted like any other. [resume()] extends it too.
#'
#' An expression sees one draw at a time, so `max(a, b)` and `sum(b)` mean what they say. Columns
#' such as `b[1]` and `b[2]` make up a vector or array `b`. Other names that R would not allow need
#' backticks, as `` `(Intercept)` `` does.
#'
#' @param .fit A `gibbsr_fit`.
#' @param ... Named expressions. Each may use those before it. One that gives a vector or array adds
#'   a column for each element.
#' @return The fit, with the new columns.
#' @examples
#' fit <- gibbs_changepoint(coal$disasters, time = coal$year)
#' derive(fit, ratio = lambda[2] / lambda[1], before_1890 = changepoint < 1890)
#' @export
derive <- function(.fit, ...) {
  fit <- as_fit(.fit, ".fit")
  expressions <- as.list(substitute(list(...)))[-1]
  if (is.null(names(expressions)) || any(names(expressions) == "")) {
    abort("Each quantity needs a name, as in `derive(fit, ratio = a / b)`.")
  }
  if (coda::niter(fit) == 0) abort("The fit has no draws to derive anything from.")
  for (i in seq_along(expressions)) {
    name <- names(expressions)[i]
    columns <- colnames(fit[[1]])
    taken <- c(columns, column_stems(columns))
    if (name %in% taken) abort("The fit already has `", name, "`. Choose another name.")
    # Values are copied now, so that resuming gives the same quantity whatever has changed since.
    expression <- expressions[[i]]
    scope <- local_copies(setdiff(all.names(expression), taken), parent.frame())
    for (variable in intersect(setdiff(all.vars(expression), taken), names(globalenv()))) {
      if (is.null(scope[[variable]])) scope[[variable]] <- globalenv()[[variable]]
    }
    fit_model(fit)$derived[[name]] <- list(expression = expression, scope = scope)
    fit <- append_derived(fit, name)
  }
  fit
}

# Called on a resumed fit, which has only its sampler's columns.
complete_derived <- function(fit) Reduce(append_derived, names(fit_model(fit)$derived), fit)

append_derived <- function(fit, name) {
  derived <- fit_model(fit)$derived
  core <- attributes(fit)
  # A quantity may draw random numbers: each chain's are its own, and the same after resuming.
  seed <- fit_settings(fit)$seed[1] %% 1e9 + 10007 * match(name, names(derived))
  chains <- lapply(seq_along(fit), function(chain) {
    draws <- fit[[chain]]
    values <- with_seed(seed + chain, evaluate_derived(derived[[name]], name, unclass(draws)))
    structure(cbind(unclass(draws), values), mcpar = attr(draws, "mcpar"), class = "mcmc")
  })
  if (length(unique(lapply(chains, colnames))) > 1) abort_uneven(name)
  `attributes<-`(chains, core)
}

evaluate_derived <- function(quantity, name, draws) {
  columns <- colnames(draws)
  layouts <- variable_layouts(columns)
  used <- intersect(all.vars(quantity$expression), c(columns, names(layouts)))
  inputs <- lapply(stats::setNames(nm = used), function(variable) {
    if (variable %in% columns) draws[, variable] else draws_as_arrays(draws, layouts[[variable]])
  })
  arguments <- stats::setNames(vector("list", length(used) + 1), c(used, ".draw"))
  evaluate <- as.function(c(arguments, list(quantity$expression)), quantity$scope)
  values <- tryCatch(
    .mapply(evaluate, c(inputs, list(.draw = seq_len(nrow(draws)))), NULL),
    error = function(condition) {
      abort(
        "`", name, "` cannot be computed: ", conditionMessage(condition), ". The fit has ",
        list_quoted(names(layouts), 20), ".",
        data = list(parent = condition)
      )
    }
  )
  first <- values[[1]]
  flat <- unlist(values, use.names = FALSE)
  if (!is.numeric(flat) && !is.logical(flat)) abort_argument(name, "numeric or logical", first)
  if (length(first) == 0 || any(lengths(values) != length(first))) abort_uneven(name)
  names <- list(NULL, block_columns(first, name))
  matrix(as.double(flat), ncol = length(first), byrow = TRUE, dimnames = names)
}

abort_uneven <- function(name) {
  abort("`", name, "` must give the same number of values, and at least one, for every draw.")
}

# For each draw, a variable's columns put back in their array. Cells with no column are NA.
draws_as_arrays <- function(draws, layout) {
  empty <- array(NA_real_, layout$dim)
  if (length(layout$dim) == 1) empty <- as.vector(empty)
  values <- t(draws[, layout$columns, drop = FALSE])
  lapply(seq_len(ncol(values)), function(draw) `[<-`(empty, layout$cells, values[, draw]))
}
