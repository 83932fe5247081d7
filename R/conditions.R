# The package's errors and warnings.

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

# The message is pasted, never formatted, since it may quote the user's text.
new_condition <- function(..., class, data) {
  message <- paste(c(...), collapse = "")
  structure(c(list(message = message, call = NULL), data), class = c(class, "condition"))
}

abort <- function(..., class = NULL, data = list()) {
  stop(new_condition(..., class = unique(c(class, "gibbsr_error", "error")), data = data))
}

warn <- function(..., class = NULL, data = list()) {
  warning(new_condition(..., class = c(class, "gibbsr_warning", "warning"), data = data))
}

abort_argument <- function(name, must, value) {
  abort("`", name, "` must be ", must, ", not ", describe(value), ".")
}

# Raises the failure that a Rust entry point returned as a value.
native <- function(result) {
  if (is.list(result) && identical(names(result), "gibbsr_failure")) {
    message <- result$gibbsr_failure
    abort(message, class = if (startsWith(message, "Interrupted ")) "gibbsr_interrupted")
  }
  result
}
