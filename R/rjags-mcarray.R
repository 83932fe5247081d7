# rjags's arrays of draws. The methods belong to a subclass, so that rjags can be loaded as well.

new_mcarray <- function(values, name, type, span) {
  structure(values, class = mcarray_class, varname = name, type = type, iterations = span)
}

mcarray_class <- c("gibbsr_mcarray", "mcarray")

# The positions of the dimensions that count draws, as opposed to the variable's own.
draw_dimensions <- function(x) which(names(dim(x)) %in% c("iteration", "chain"))

#' Arrays of draws, as in rjags
#'
#' [jags.samples()] returns arrays with a variable's own dimensions, then `iteration` (for a trace)
#' and `chain`.
#'
#' @param object,x An `mcarray`.
#' @param FUN The function to apply to the draws of each cell.
#' @param ... Passed to `FUN`.
#' @return `summary()` returns a list whose `stat` holds the results of `FUN`, and printing shows
#'   the means. `as.mcmc.list()` returns a trace as a [coda::mcmc.list].
#' @examples
#' text <- "model { for (k in 1:3) { count[k] ~ dpois(rate[k])  rate[k] ~ dgamma(1, 0.1) } }"
#' model <- jags.model(text, list(count = c(2, 11, 6)), n.chains = 2)
#' rate <- jags.samples(model, "rate", n.iter = 500)$rate
#' dim(rate)
#' summary(rate, quantile, c(0.1, 0.9))
#' effectiveSize(as.mcmc.list(rate))
#' @name mcarray
#' @export
summary.gibbsr_mcarray <- function(object, FUN, ...) {
  if (missing(FUN)) abort_missing("FUN")
  over <- draw_dimensions(object)
  own <- setdiff(seq_along(dim(object)), over)
  stat <- if (length(over) > 0) apply(unclass(object), own, FUN, ...) else c(object)
  structure(
    list(stat = stat, drop.dims = dim(object)[over]),
    class = c("summary.gibbsr_mcarray", "summary.mcarray")
  )
}

#' @export
print.summary.gibbsr_mcarray <- function(x, ...) {
  counts <- unlist(Map(count_of, x$drop.dims, names(x$drop.dims)))
  writeLines(paste0("Over ", paste(counts %||% "all draws", collapse = " and "), ":"))
  print(x$stat, ...)
  invisible(x)
}

#' @export
print.gibbsr_mcarray <- function(x, ...) {
  print(summary(x, mean), ...)
  invisible(x)
}

#' @rdname mcarray
#' @importFrom coda as.mcmc as.mcmc.list
#' @method as.mcmc.list gibbsr_mcarray
#' @export
as.mcmc.list.gibbsr_mcarray <- function(x, ...) {
  if (!"iteration" %in% names(dim(x))) abort("`x` holds no draws: only a trace monitor has them.")
  own <- unname(dim(x)[-draw_dimensions(x)])
  shape <- c(prod(own), dim(x)[["iteration"]])
  draws <- array(x, c(shape, length(x) / prod(shape)))
  labels <- list(NULL, mcarray_labels(attr(x, "varname"), own))
  coda::mcmc.list(lapply(seq_len(dim(draws)[3]), function(chain) {
    coda::mcmc(matrix(draws[, , chain], ncol = shape[1], byrow = TRUE, dimnames = labels))
  }))
}

# The cells of a monitor such as "b" or "b[1,2:3]", whose array has the dimensions `own`.
mcarray_labels <- function(name, own) {
  monitor <- split_monitor(name)
  if (monitor$inside == "" && prod(own) == 1) {
    return(name)
  }
  # An empty index stands for a whole dimension, whose extent only the array knows.
  parts <- split_indices(monitor$inside, length(own))
  spans <- which(!grepl("^([0-9]+)(:\\1)?$", parts))
  extents <- rep(Inf, length(parts))
  extents[spans] <- rep_len(own, length(spans))
  cell_labels(monitor$variable, parse_ranges(parts, ifelse(parts == "", extents, Inf)))
}
