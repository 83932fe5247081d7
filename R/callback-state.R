# The state that the user's functions see: a named list of blocks, or one vector.

# A named list of double vectors or arrays, from such a list or from a named vector.
as_state <- function(x, name) {
  state <- if (is.list(x) || (is.numeric(x) && is.null(dim(x)))) as.list(x)
  if (length(state) == 0 || !has_distinct_names(state)) {
    abort_argument(name, "a list or vector of numbers, each with its own name", x)
  }
  for (block in names(state)) {
    state[[block]] <- as_block(state[[block]], block, name)
  }
  state
}

has_distinct_names <- function(x) {
  names <- names(x)
  !is.null(names) && !anyNA(names) && all(nzchar(names)) && !anyDuplicated(names)
}

as_block <- function(x, block, name) {
  if (!(is.numeric(x) || is.logical(x)) || length(x) == 0 || !all(is.finite(x))) {
    abort("`", name, "` must give finite numbers, but its `", block, "` is ", describe(x), ".")
  }
  x <- unclass(x)
  storage.mode(x) <- "double"
  x
}

# One vector, from a vector with or without names or from a named list.
as_state_vector <- function(x, name) {
  if (is.list(x)) {
    return(flatten_state(as_state(x, name)))
  }
  values <- as_numbers(x, name)
  if (!is.null(names(x)) && !has_distinct_names(x)) {
    abort("`", name, "` must have a different name for each value, or no names at all.")
  }
  stats::setNames(values, names(x))
}

flatten_state <- function(state) {
  stats::setNames(unlist(state, use.names = FALSE), state_columns(state))
}

# The inverse of flatten_state(), for any state with the shape of `template`.
unflatten_state <- function(values, template) {
  end <- 0
  for (block in seq_along(template)) {
    size <- length(template[[block]])
    template[[block]][] <- values[end + seq_len(size)]
    end <- end + size
  }
  template
}

# Without `blocks`, the template holds one vector, which names its own values.
state_columns <- function(template, blocks = names(template)) {
  if (is.null(blocks)) {
    return(names(template[[1]]) %||% block_columns(template[[1]], "x"))
  }
  unlist(Map(block_columns, template, blocks), use.names = FALSE)
}

# The values of `state` in the order of `template`, whose names and lengths it must have.
conform_state <- function(state, template, name) {
  if (!identical(names(state), names(template)) && setequal(names(state), names(template))) {
    state <- state[names(template)]
  }
  if (!identical(lengths(state), lengths(template))) {
    shape <- function(x) toString(state_columns(if (is.list(x)) x else list(x)), width = 80)
    abort("`", name, "` must always give ", shape(template), ", but once gave ", shape(state), ".")
  }
  unlist(state, use.names = FALSE)
}

# A value for each of a block's `columns`, from one value, one for each, or some by name.
per_variable <- function(x, name, columns, default) {
  values <- as_numbers(x, name, infinite = is.infinite(default))
  if (is.null(names(x))) {
    if (!length(x) %in% c(1, length(columns))) {
      abort(
        "`", name, "` has ", length(x), " values for ", length(columns), " variables. ",
        "Give one, one for each, or some by name."
      )
    }
    return(rep_len(values, length(columns)))
  }
  stems <- column_stems(columns)
  unknown <- setdiff(names(x), c(columns, stems))
  if (length(unknown) > 0) {
    abort(
      "`", name, "` names `", unknown[1], "`, which is not one of ",
      toString(columns, width = 80), "."
    )
  }
  found <- ifelse(columns %in% names(x), match(columns, names(x)), match(stems, names(x)))
  ifelse(is.na(found), default, values[found])
}
