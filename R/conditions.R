# The package's errors and warnings.

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

#' Errors and warnings
#'
#' Every error has class `gibbsr_error`, and every warning class `gibbsr_warning`. Handlers should
#' tell them apart by the fields and classes below, since the words of a message may change.
#'
#' @section Fields:
#' * `kind` is one of the strings below. The condition also has the class `gibbsr_<kind>`, such as
#'   `gibbsr_unknown_name`.
#' * `span` is the place in the model's text, or in the data file that was being read: integers
#'   named `line`, `column`, `end_line` and `end_column`. They count characters from 1, and include
#'   the end. It is `NULL` where there is no such place. A model given as R code is counted in its
#'   deparsed lines, which the message quotes.
#'
#' An error of class `gibbsr_chain_failure` has the kind and span of the first chain that failed;
#' see [last_fit()].
#'
#' @section Kinds:
#' | Kind | Meaning |
#' |---|---|
#' | `syntax` | The text breaks the grammar. |
#' | `unknown_name` | No variable, function, distribution or argument has this name. |
#' | `shape` | Extents do not fit together. |
#' | `index` | An index, a range or a count is not whole, not fixed or out of range. |
#' | `redefinition` | A cell has two definitions. |
#' | `cycle` | A node depends on itself. |
#' | `invalid_data` | Data are malformed, missing or impossible. |
#' | `invalid_parameter` | A distribution or a function is given a value that it cannot take. |
#' | `singular_matrix` | A matrix that must have an inverse has none. |
#' | `improper_posterior` | The posterior has no finite integral. |
#' | `inits` | Starting values do not suit the model. |
#' | `impossible_start` | No state of positive density was found. |
#' | `monitor` | What is asked for cannot be recorded. |
#' | `limit` | A limit of the package or of the machine is reached. |
#' | `unsupported` | It has a meaning elsewhere, but not here. |
#' | `unused_data` | The model leaves data unread. |
#' | `suspect` | It runs, but is unlikely to be what was meant. |
#' | `input` | Any other argument is refused. |
#' | `file` | A file cannot be read or written. |
#' | `numerical` | Arithmetic has broken down. |
#' | `callback` | A user's function failed, or returned what it must not. |
#' | `interrupted` | The user pressed Ctrl-C. |
#' | `damaged_state` | A stored state is damaged, or is of another model. |
#' | `internal` | A bug in the package. |
#' | `lost_worker` | A worker process died, or could not be reached. |
#' | `checkpoint_error` | A checkpoint file cannot be used or written. |
#' | `not_converged` | The draws may not represent the posterior. |
#'
#' @examples
#' error <- tryCatch(gibbs("model { y ~ dnrom(0, 1) }"), gibbsr_unknown_name = identity)
#' error$kind
#' error$span
#' @name gibbsr_error
#' @aliases gibbsr_warning
NULL

# The message is pasted, never formatted, since it may quote the user's text.
new_condition <- function(..., class, family, data, kind, span) {
  span <- as_span(span)
  fields <- list(message = paste(c(...), collapse = ""), call = NULL, kind = kind, span = span)
  classes <- c(setdiff(c(class, paste0("gibbsr_", kind)), family), family, "condition")
  structure(c(fields, data), class = classes)
}

as_span <- function(span) {
  if (!is.null(span)) stats::setNames(span, c("line", "column", "end_line", "end_column"))
}

# Some classes are kinds in themselves.
kind_of_class <- function(class, otherwise) {
  kinds <- c("interrupted", "checkpoint_error", "not_converged")
  c(kinds[paste0("gibbsr_", kinds) %in% class], otherwise)[1]
}

abort <- function(..., class = NULL, data = list(), kind = kind_of_class(class, "input"),
                  span = NULL) {
  family <- c("gibbsr_error", "error")
  stop(new_condition(..., class = class, family = family, data = data, kind = kind, span = span))
}

warn <- function(..., class = NULL, data = list(), kind = kind_of_class(class, "suspect"),
                 span = NULL) {
  family <- c("gibbsr_warning", "warning")
  warning(new_condition(..., class = class, family = family, data = data, kind = kind, span = span))
}

# A field of a condition that may not be ours, and so may mean something else by that name.
own_field <- function(condition, name) {
  if (inherits(condition, c("gibbsr_error", "gibbsr_warning"))) condition[[name]]
}

abort_argument <- function(name, must, value) {
  abort("`", name, "` must be ", must, ", not ", describe(value), ".")
}

# Raises the failure that a Rust entry point returned as a value.
native <- function(result) {
  if (is.list(result) && identical(names(result), "gibbsr_failure")) {
    failure <- result$gibbsr_failure
    abort(failure$message, kind = failure$kind, span = failure$span)
  }
  result
}
