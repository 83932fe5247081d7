# Data and initial values as people have them, made into the named arrays that the engine takes.

# The values in a dump file or a WinBUGS file. A file of inits gives a list of such sets.
read_values <- function(file, inits = FALSE) {
  what <- if (inits) "inits" else "data"
  if (!inherits(file, "connection")) as_string(file, "file")
  text <- if (is_values_text(file)) decode_lines(file) else read_text(file, what)
  parse <- function() native(.Call(wrap__read_value_sets, list(text = text, inits = inits)))
  sets <- if (is_values_text(file)) parse() else in_source(file, what, parse())
  sets <- lapply(sets, function(set) {
    set <- lapply(assemble_arrays(set), restore_factor)
    if (!is.null(set[[".RNG.name"]])) set$.RNG.name <- levels(set$.RNG.name)
    set
  })
  if (inits) sets else sets[[1]]
}

is_values_text <- function(x) is.character(x) && !is_path(x)

restore_factor <- function(x) {
  if (is.null(levels(x)) || !all(x %in% c(NA, seq_along(levels(x))))) {
    return(x)
  }
  storage.mode(x) <- "integer"
  class(x) <- "factor"
  x
}

# Gives arrays from Rust their attributes, and R's NA for a missing value.
assemble_arrays <- function(parts) {
  lapply(parts, function(part) {
    x <- part$values
    if (anyNA(x)) x[is.na(x)] <- NA
    if (length(part$dim) > 1) dim(x) <- part$dim
    attr(x, "levels") <- part$levels
    x
  })
}

names_by_mention <- function(text) native(.Call(wrap__model_variable_names, list(text = text)))

model_names <- function(text) sort_names(names_by_mention(text))

bugs_data <- function(data, text, env = parent.frame()) {
  values <- data_values(data, text, env)
  check_value_names(values, "data")
  numeric <- vapply(values, holds_numbers, NA)
  if (!all(numeric)) {
    # What the model never mentions may be anything, such as a column of labels.
    values <- values[numeric | names(values) %in% model_names(text)]
  }
  as_arrays(values, "data")
}

data_values <- function(data, text, env) {
  if (is.environment(data)) {
    return(workspace_values(data, text))
  }
  if (is.matrix(data) && !is.null(colnames(data))) data <- as.data.frame(data)
  if (is.numeric(data) && is_flattened(names(data), text)) {
    abort("`data` is a vector, in which `c()` has renamed each value. Use `list()` in its place.")
  }
  if (is_names(data, env)) {
    return(look_up(unlist(data), env))
  }
  if (is_text_source(data)) {
    return(read_values(data))
  }
  if (is.list(data)) warn_of_nulls(names(data)[vapply(data, is.null, NA)], text)
  as_value_list(data, "data", "a named list, a data frame, an environment or a file")
}

workspace_values <- function(workspace, text) {
  found <- mget(intersect(model_names(text), names(workspace)), workspace)
  found <- Filter(Negate(is.function), found)
  # It may well hold an earlier fit under the name of a parameter.
  foreign <- vapply(found, function(x) is.list(x) && !is.data.frame(x), NA)
  for (name in names(found)[foreign]) warn("`", name, "` is a list, so is not taken as data.")
  found[!foreign]
}

# `c(y = y, n = 3)` has y1, y2 and y3, which would leave `y` unobserved.
is_flattened <- function(names, text) {
  used <- model_names(text)
  any(sub("1$", "", setdiff(names, used)) %in% setdiff(used, names))
}

# A misspelt column, as in `list(y = frame$yy)`, would otherwise leave `y` unobserved in silence.
warn_of_nulls <- function(names, text) {
  for (name in names[names %in% if (length(names) > 0) model_names(text)]) {
    warn("`", name, "` in `data` is NULL, so the model gets no data for it.")
  }
}

is_string <- function(x) is.character(x) && length(x) == 1

is_text_source <- function(x) inherits(x, "connection") || is_string(x)

# R2jags takes the names of variables in place of their values.
is_names <- function(data, env) {
  if (is_string(data)) {
    return(identical(make.names(data), data) && !is_file(data) && exists(data, env))
  }
  is.vector(data) && length(data) > 0 && is.null(names(data)) && all(vapply(data, is_string, NA))
}

look_up <- function(names, env) {
  lapply(stats::setNames(nm = names), function(name) {
    value <- if (nzchar(name)) get0(name, env)
    if (is.null(value) || is.function(value)) {
      abort("`data` names the variable `", name, "`, which does not exist.")
    }
    value
  })
}

as_value_list <- function(x, argument, must) {
  named_numbers <- is.numeric(x) && is.null(dim(x)) && !is.null(names(x))
  if (!is.null(x) && !is.list(x) && !named_numbers) abort_argument(argument, must, x)
  x <- as.list(x)
  x[!vapply(x, is.null, NA)]
}

values_kind <- function(argument) if (argument == "data") "invalid_data" else "inits"

check_value_names <- function(values, argument) {
  names <- names(values) %||% character(length(values))
  unnamed <- which(is.na(names) | names == "")
  if (length(unnamed) > 0) {
    abort(
      "Element ", unnamed[1], " of `", argument, "` has no name. ",
      "Name each as the model does: `list(y = y, n = 10)`.",
      kind = values_kind(argument)
    )
  }
  twice <- anyDuplicated(names)
  if (twice > 0) {
    abort(
      "`", argument, "` has two elements named `", names[twice], "`.",
      kind = values_kind(argument)
    )
  }
}

holds_numbers <- function(x) {
  if (is.data.frame(x)) {
    return(all(vapply(x, holds_numbers, NA)))
  }
  typeof(x) %in% c("double", "integer", "logical") || inherits(x, c("Matrix", "POSIXlt"))
}

as_arrays <- function(values, argument) {
  names <- as.character(names(values))
  arrays <- lapply(seq_along(values), function(i) as_array(values[[i]], names[i], argument))
  names(arrays) <- as_utf8(names)
  arrays
}

as_utf8 <- function(x) {
  invalid <- !validUTF8(x)
  if (any(invalid)) x[invalid] <- vapply(x[invalid], decode_lines, "")
  Encoding(x) <- "UTF-8"
  x
}

# Doubles, with the dimensions of an array and the levels of a factor.
as_array <- function(x, name, argument) {
  if (is.data.frame(x)) {
    return(frame_as_array(x, name, argument))
  }
  if (!holds_numbers(x)) abort_not_numbers(x, name, argument)
  if (inherits(x, "Matrix")) x <- as.matrix(x)
  if (inherits(x, "integer64") && !isNamespaceLoaded("bit64")) {
    abort("`", name, "` holds 64-bit integers, which only bit64 can read. Load that package.")
  }
  values <- as.double(if (inherits(x, "haven_labelled")) unclass(x) else x)
  dim(values) <- unname(dim(x))
  if (is.factor(x)) attr(values, "levels") <- as_utf8(paste(levels(x)))
  values
}

frame_as_array <- function(frame, name, argument) {
  columns <- as_arrays(stats::setNames(frame, sprintf("%s$%s", name, names(frame))), argument)
  values <- matrix(as.double(unlist(columns, use.names = FALSE)), nrow(frame))
  attr(values, "levels") <- unlist(lapply(columns, levels), use.names = FALSE)
  values
}

abort_not_numbers <- function(x, name, argument) {
  subject <- c("`", name, "` in `", argument, "` must hold numbers, but ")
  refuse <- function(...) abort(subject, ..., kind = values_kind(argument))
  if (!is.character(x)) {
    refuse(
      "is ", describe(x), ".",
      if (is.list(x)) " Make it a vector or an array, padded with NA if its parts differ in length."
    )
  }
  odd <- which(!is.na(x) & is.na(suppressWarnings(as.numeric(x))))[1]
  if (is.na(odd)) refuse("holds text. Convert it with `as.numeric()`.")
  refuse(
    "`", name, "[", odd, "]` is the text ", describe(x[[odd]]), ". ",
    "If these are groups, `factor()` numbers them."
  )
}

# A set of arrays for each chain, and the seed that any `.RNG.seed` asks for.
bugs_inits <- function(inits, run) {
  if (is_text_source(inits)) inits <- rep_len(read_values(inits, inits = TRUE), run$chains)
  if (is_list_of_sets(inits)) inits <- unname(inits)
  sets <- chain_inits(inits, run)
  if (is.null(sets)) {
    return(list(values = NULL, seed = run$seed))
  }
  sets <- lapply(sets, inits_values)
  seeds <- lapply(sets, function(set) set[[".RNG.seed"]] %||% state_seed(set[[".RNG.state"]]))
  seed <- run$seed
  if (any(lengths(seeds) > 0)) {
    seeds <- Map(`%||%`, seeds, seed)
    seed <- vapply(seeds, as_count, 0, ".RNG.seed", -largest_count, largest_count)
  }
  values <- lapply(sets, function(set) as_arrays(set[!names(set) %in% generator_names], "inits"))
  list(values = values, seed = seed)
}

# The state of another program's generator can only serve as a seed.
state_seed <- function(state) {
  if (!is.null(state)) {
    fold <- function(seed, word) (seed * 8191 + word %% 2^39) %% (2^39 - 7)
    Reduce(fold, round(as_numbers(state, ".RNG.state")), 0)
  }
}

generator_names <- c(".RNG.seed", ".RNG.name", ".RNG.state")

is_list_of_sets <- function(x) {
  is.list(x) && length(x) > 0 && all(vapply(x, function(set) is.list(set) && !is.object(set), NA))
}

inits_values <- function(set) {
  if (is_text_source(set)) set <- read_values(set, inits = TRUE)[[1]]
  set <- as_value_list(set, "inits", "a named list, a list of those, a function or a file")
  check_value_names(set, "inits")
  set
}
