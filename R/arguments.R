# Checks of arguments. Each returns the value in its plainest form, or names what is wrong with it.

abort_missing <- function(name) abort("`", name, "` is missing, and has no default.")

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

as_count <- function(x, name, min = 0, max = .Machine$integer.max) {
  if (missing(x)) abort_missing(name)
  if (!is_number(x) || x < min || x != trunc(x)) {
    abort_argument(name, paste("a whole number of at least", min), x)
  }
  if (x > max) abort_argument(name, paste("at most", in_full(max)), x)
  as.double(x)
}

# The bounds are strict, except that infinite ones bound nothing.
as_number <- function(x, name, above = -Inf, below = Inf, finite = TRUE) {
  if (missing(x)) abort_missing(name)
  bounded <- c(above > -Inf, below < Inf)
  if (!is_number(x) || any(finite & is.infinite(x), bounded & c(x <= above, x >= below))) {
    bounds <- paste(c(" above", " below"), c(above, below))[bounded]
    kind <- if (finite) "a finite number" else "a number"
    abort_argument(name, paste0(kind, paste(bounds, collapse = " and")), x)
  }
  as.double(x)
}

as_flag <- function(x, name) {
  if (missing(x)) abort_missing(name)
  if (!is.logical(x) || length(x) != 1 || is.na(x)) abort_argument(name, "TRUE or FALSE", x)
  x[[1]]
}

as_string <- function(x, name) {
  if (missing(x)) abort_missing(name)
  if (!is.character(x) || length(x) != 1 || is.na(x)) abort_argument(name, "one string", x)
  enc2utf8(x[[1]])
}

# As match.arg(): the whole of `choices` means the first, and an abbreviation is enough.
as_choice <- function(x, name, choices) {
  if (missing(x)) abort_missing(name)
  if (identical(x, choices)) {
    return(choices[1])
  }
  found <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(found)) abort_argument(name, paste("one of", toString(dQuote(choices, FALSE))), x)
  choices[found]
}

as_function <- function(x, name) {
  if (missing(x)) abort_missing(name)
  if (!is.function(x)) abort_argument(name, "a function", x)
  x
}

# A bare double vector from integers, logicals, a time series, or a table of one column or row.
as_numbers <- function(x, name, missing = FALSE, infinite = FALSE, empty = FALSE) {
  if (base::missing(x)) abort_missing(name)
  if (is.data.frame(x) && length(x) == 1) x <- x[[1]]
  if (!is_plain_column(x)) {
    abort_argument(name, "a numeric vector", x)
  }
  x <- as.double(x)
  if (length(x) == 0 && !empty) abort("`", name, "` is empty: it must have at least one value.")
  if (!is.finite(sum(x))) check_elements(x, name, missing, infinite)
  x
}

is_plain_column <- function(x) (is.numeric(x) || is.logical(x)) && sum(dim(x) != 1) <= 1

check_elements <- function(x, name, missing, infinite) {
  bad <- which((!missing & is.na(x)) | (!infinite & is.infinite(x)))[1]
  if (!is.na(bad)) {
    must <- if (is.na(x[bad])) "have no missing values" else "be finite"
    abort("`", name, "` must ", must, ", but `", name, "[", bad, "]` is ", paste(x[bad]), ".")
  }
}
