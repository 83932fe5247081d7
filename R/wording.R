# Values, counts and lists as they read in messages.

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

in_full <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)

# "a, b, c and 4 more"
list_some <- function(names, most = 5) {
  if (length(names) <= most) {
    return(toString(names))
  }
  paste(toString(names[seq_len(most - 1)]), "and", in_full(length(names) - most + 1), "more")
}

list_quoted <- function(names, most = 8) list_some(paste0("`", names, "`"), most)

count_of <- function(count, noun) paste0(in_full(count), " ", noun, if (count != 1) "s")
