# Checks of input that the ready-made samplers share.

# A wrong name is reported before the arguments that it leaves missing or undefined. The rest of
# run_settings() comes after them, since a seed drawn sooner would change `y = rnorm(10)`.
check_dots <- function(...) {
  unknown <- if (...length() > 0) setdiff(...names(), names(formals(run_settings)))
  if (length(unknown) > 0) abort_unused(unknown)
}

# Names the first element of `x` for which `ok` is FALSE. `rows` are a model frame's row names.
check_each <- function(x, ok, name, must, rows = NULL) {
  if (all(ok, na.rm = TRUE)) {
    return(invisible())
  }
  bad <- which(!ok)[1]
  place <- if (!is.null(rows)) {
    c("in row ", rows[(bad - 1) %% length(rows) + 1], " it")
  } else if (length(x) > 1) {
    c("`", name, "[", bad, "]`")
  } else {
    "it"
  }
  abort("`", name, "` must ", must, ", but ", place, " is ", paste(x[bad]), ".")
}

# Counts that arithmetic has left a rounding error from whole are taken as whole.
as_counts <- function(x, name, rows = NULL) {
  whole <- round(x)
  ok <- whole >= 0 & abs(x - whole) < 1e-7
  check_each(x, ok, name, "hold counts, which are whole and not negative", rows)
  check_each(x, whole <= largest_count, name, "hold counts of at most 2^53", rows)
  whole
}

check_varies <- function(y, name) {
  if (length(y) > 1 && min(y) == max(y)) {
    abort("`", name, "` is constant: every value is ", y[1], ", so it has no variance to estimate.")
  }
}

# A value for each of `columns` from one value, one each in order, or some by name. Those that are
# not named get `rest`.
spread_over <- function(x, columns, name, rest = NULL) {
  if (is.null(names(x))) {
    if (length(x) != 1 && length(x) != length(columns)) {
      abort(
        "`", name, "` has ", length(x), " values, but must have one, or one for each of ",
        list_quoted(columns), "."
      )
    }
    return(rep_len(x, length(columns)))
  }
  check_names_among(names(x), columns, name)
  absent <- !columns %in% names(x)
  if (any(absent) && is.null(rest)) {
    abort("`", name, "` has names, but no value for ", list_quoted(columns[absent]), ".")
  }
  replace(unname(x[columns]), absent, rest)
}

check_names_among <- function(names, columns, name) {
  if (anyNA(names) || any(names == "")) abort("`", name, "` must name all its values, or none.")
  if (anyDuplicated(names)) abort("`", name, "` names `", names[anyDuplicated(names)], "` twice.")
  unknown <- setdiff(names, columns)
  if (length(unknown) > 0) {
    abort("`", name, "` names `", unknown[1], "`, which is not among ", list_quoted(columns), ".")
  }
}

# The starting values as a matrix with a column a chain, and NA where the sampler is to choose.
starting_matrix <- function(inits, run, columns, positive = character()) {
  starts <- matrix(NA_real_, length(columns), run$chains, dimnames = list(columns, NULL))
  if (is.null(inits)) {
    return(starts)
  }
  sets <- chain_inits(inits, run)
  for (chain in seq_along(sets)) {
    set <- flatten_start(sets[[chain]], columns)
    values <- as_numbers(set, "inits")
    if (is.null(names(set)) && length(set) != length(columns)) {
      abort("`inits` must name its values, which may be for ", list_quoted(columns), ".")
    }
    names(values) <- names(set)
    starts[, chain] <- spread_over(values, columns, "inits", rest = NA)
  }
  for (column in positive) {
    values <- starts[column, ]
    check_each(min(values), min(values) > 0, paste0("inits$", column), "be positive")
  }
  starts
}

# In a list, `lambda = c(1, 2)` stands for `lambda[1]` and `lambda[2]`.
flatten_start <- function(set, columns) {
  if (!is.list(set) || is.null(names(set))) {
    return(set)
  }
  label <- function(value, name) {
    indexed <- length(value) > 1 || paste0(name, "[1]") %in% columns
    value <- as_numbers(value, paste0("inits$", name))
    stats::setNames(value, if (indexed) paste0(name, "[", seq_along(value), "]") else name)
  }
  unlist(unname(Map(label, set, names(set))))
}
