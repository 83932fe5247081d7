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
    abort(result$gibbsr_failure)
  }
  result
}

# A short rendering of any value, for messages.
describe <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.function(x)) {
    return("a function")
  }
  if (is.array(x)) {
    shape <- if (is.matrix(x)) "matrix" else "array"
    return(paste("a", paste(dim(x), collapse = " x "), mode(x), shape))
  }
  if (is.object(x) || !is.vector(x)) {
    return(paste0("an object of class \"", class(x)[1], "\""))
  }
  describe_vector(x)
}

describe_vector <- function(x) {
  kind <- if (is.list(x)) "list" else paste(mode(x), "vector")
  if (length(x) == 0) {
    return(paste("an empty", kind))
  }
  if (length(x) > 4 || !is.atomic(x)) {
    return(paste("a", kind, "of length", length(x)))
  }
  shown <- if (is.character(x)) encodeString(x, quote = "\"") else paste(x)
  shown <- ifelse(nchar(shown) > 60, paste0(strtrim(shown, 57), "..."), shown)
  if (length(x) == 1) shown else paste0("c(", toString(shown), ")")
}
