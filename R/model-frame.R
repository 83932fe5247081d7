# From a regression's formula and data to its model frame and design, as lm() does it.

# `call` holds the unevaluated subset, weights and offset. `data` may be NULL.
regression_frame <- function(formula, data, call, na.action, caller) {
  formula <- as_regression_formula(formula, caller)
  data <- as_regression_data(data, "data")
  extras <- as.list(call)[match(c("subset", "weights", "offset"), names(call), 0)]
  request <- as.call(c(
    quote(stats::model.frame), quote(formula), data = quote(data), extras,
    row = call("seq_len", call("NROW", formula[[2]])),
    na.action = missing_value_action(na.action), drop.unused.levels = TRUE
  ))
  frame <- with_gibbsr_errors(eval(request), "The variables of `formula` cannot be used", data)
  if (nrow(frame) == 0) abort_no_rows(frame, data)
  for (j in seq_along(frame)[-1]) {
    if (is.character(.subset2(frame, j))) check_text_predictor(frame[[j]], names(frame)[j])
  }
  weights <- frame[["(weights)"]]
  if (!is.null(weights)) {
    check_frame_column(weights, "weights", frame)
    check_each(weights, weights >= 0, "weights", "not be negative", row.names(frame))
    if (max(weights) == 0) abort("`weights` are all 0, which leaves no data.")
  }
  keep_for_prediction(frame, data, extras$offset)
}

abort_no_rows <- function(frame, data) {
  used <- as.list(data)[intersect(all.vars(attr(frame, "terms")), names(data))]
  blank <- names(Filter(function(x) length(x) > 0 && all(is.na(x)), used))
  if (length(blank) > 0) abort("No rows are left, since every value of `", blank[1], "` is NA.")
  abort(
    "The response `", names(frame)[1], "` is empty: `data` has no rows, or none is left after ",
    "`subset` and the removal of missing values."
  )
}

as_regression_formula <- function(formula, caller) {
  if (missing(formula)) abort_missing("formula")
  if (is.data.frame(formula)) abort("The formula comes first. Name the data: `data = `.")
  if (is.character(formula) && length(formula) == 1) {
    parsed <- tryCatch(str2lang(formula), error = function(condition) NULL)
    if (is.call(parsed) && identical(parsed[[1]], quote(`~`))) formula <- eval(parsed, caller)
  }
  if (!inherits(formula, "formula")) abort_argument("formula", "a formula such as y ~ x", formula)
  if (length(formula) != 3) abort("`formula` has no response: it is ", deparse1(formula), ".")
  if (has_bar(formula[[3]])) {
    abort("`formula` has a random effect, in ", deparse1(formula), ". Use `gibbs()` for those.")
  }
  formula
}

has_bar <- function(term) {
  operator <- if (is.call(term) && is.name(term[[1]])) as.character(term[[1]]) else ""
  # A long sum nests to the left, so that side is walked without recursion.
  while (operator %in% c("+", "(")) {
    if (length(term) == 3 && has_bar(term[[3]])) {
      return(TRUE)
    }
    term <- term[[2]]
    operator <- if (is.call(term) && is.name(term[[1]])) as.character(term[[1]]) else ""
  }
  operator %in% c("|", "||")
}

as_regression_data <- function(data, name) {
  if (is.matrix(data) && !is.null(colnames(data))) data <- as.data.frame(data)
  if (is.character(data) && length(data) == 1) {
    abort_argument(name, "a data frame (`read.csv()` makes one from a file)", data)
  }
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    abort_argument(name, "a data frame", data)
  }
  data
}

# The usual actions copy the whole frame even when nothing is missing.
missing_value_action <- function(action) {
  action <- action %||% stats::na.pass
  if (is.character(action)) action <- get0(as_string(action, "na.action"), mode = "function")
  action <- as_function(action, "na.action")
  omits <- identical(action, stats::na.omit) || identical(action, stats::na.exclude)
  function(frame) if (omits && !anyNA(frame)) frame else action(frame)
}

# Raises R's own complaints about a formula as the package's errors.
with_gibbsr_errors <- function(code, what, data = NULL) {
  withCallingHandlers(code, error = function(condition) {
    if (inherits(condition, "gibbsr_error")) {
      return()
    }
    columns <- if (length(names(data)) > 0) c(" The data have ", list_quoted(names(data)), ".")
    reason <- sub("[.]$", "", conditionMessage(condition))
    abort(what, ": ", reason, ".", columns, data = list(parent = condition))
  })
}

check_frame_column <- function(x, name, frame) {
  if (is_text(x)) abort_text(x, name, row.names(frame))
  if (!is_plain_column(x) || NCOL(x) != 1) abort_argument(name, "one numeric column", x)
  if (anyNA(x) || is.infinite(min(x)) || is.infinite(max(x))) {
    check_each(x, is.finite(x), name, "be finite", row.names(frame))
  }
}

# Keeps the variables behind transformed terms, for plots, and cuts the formula loose from its
# environment, so that a saved fit does not carry whatever else lay there.
keep_for_prediction <- function(frame, data, offset) {
  terms <- attr(frame, "terms")
  home <- environment(terms)
  used <- unique(c(all.names(terms[[3]]), all.names(offset)))
  rows <- frame[["(row)"]]
  sources <- list()
  for (name in setdiff(c(all.vars(terms[[3]]), all.vars(offset)), names(frame))) {
    value <- if (name %in% names(data)) data[[name]] else get0(name, home)
    if (is.atomic(value) && length(value) >= max(rows, 2)) sources[[name]] <- value
  }
  if (any(used %in% column_summaries)) {
    attr(terms, "predvars") <- fix_summaries(attr(terms, "predvars"), data, home)
  }
  environment(terms) <- local_copies(setdiff(used, c(names(data), names(frame))), home)
  attr(frame, "terms") <- terms
  list(frame = frame, sources = sources, offset = offset)
}

column_summaries <- c("mean", "median", "sd", "var", "min", "max", "sum")

# In `I(x - mean(x))` the mean must stay that of the fitted data, whatever the new data are.
fix_summaries <- function(call, data, home) {
  if (is.name(call[[1]]) && as.character(call[[1]]) %in% column_summaries) {
    value <- tryCatch(eval(call, data, home), error = function(condition) NULL)
    if (is_number(value)) {
      return(value)
    }
  }
  for (i in which(vapply(as.list(call), is.call, NA))) {
    if (!identical(call[[i]][[1]], quote(`function`))) {
      call[[i]] <- fix_summaries(call[[i]], data, home)
    }
  }
  call
}

frame_design <- function(frame, contrasts) {
  design <- withCallingHandlers(
    stats::model.matrix(attr(frame, "terms"), frame, contrasts),
    error = function(condition) {
      lone <- Filter(function(x) !is.numeric(x) && length(unique(x)) == 1, frame[-1])
      if (length(lone) > 0) {
        abort("`", names(lone)[1], "` has the one level \"", paste(lone[[1]][1]), "\". Drop it.")
      }
      abort("`formula` gives no design matrix: ", conditionMessage(condition), ".")
    }
  )
  if (ncol(design) == 0) abort("`formula` has no coefficients to estimate.")
  design
}

frame_weights <- function(frame) as.double(frame[["(weights)"]] %||% rep(1, nrow(frame)))

frame_offset <- function(frame) {
  offset <- with_gibbsr_errors(stats::model.offset(frame), "`offset` cannot be used")
  if (!is.null(offset)) check_frame_column(offset, "offset", frame)
  as.double(offset)
}

# The triangle R of the QR decomposition of the weighted design with the response beside it.
reduce_design <- function(design, response, weights, offset, frame) {
  data <- list(design = design, response = response, weights = weights, offset = offset)
  triangle <- matrix(native(.Call(wrap__reduce_rows, data)), ncol(design) + 1)
  if (!all(is.finite(triangle))) {
    for (j in seq_len(ncol(design))) check_frame_column(design[, j], colnames(design)[j], frame)
    abort("The squares of the data overflow. Change the units of the largest variable.")
  }
  triangle
}

# Under flat priors, columns that the others determine leave the posterior improper.
check_not_aliased <- function(triangle, flat, design, rows, frame) {
  if (sum(flat) > rows) {
    widths <- tabulate(attr(design, "assign"))
    widest <- attr(attr(frame, "terms"), "term.labels")[which.max(widths)]
    abort(
      "The posterior is improper: `prior_coef` is flat for ", count_of(sum(flat), "coefficient"),
      ", but the data have ", count_of(rows, "row"), ". Use `prior_normal()`, or fewer terms.",
      if (max(widths) > 1) c(" `", widest, "` alone has ", max(widths), " coefficients.")
    )
  }
  decomposition <- qr.default(triangle[, which(flat), drop = FALSE])
  if (decomposition$rank < sum(flat)) {
    dependent <- decomposition$pivot[seq_len(sum(flat)) > decomposition$rank]
    aliased <- colnames(design)[flat][dependent]
    abort(
      "The posterior is improper: `prior_coef` is flat, and other columns of the design determine ",
      list_quoted(aliased), " (aliased). Drop the term, or give `prior_coef` a `prior_normal()`."
    )
  }
}

describe_regression <- function(fit, kind) {
  frame <- fit_model(fit)$frame
  dropped <- length(attr(frame, "na.action"))
  rows <- paste0(
    "Data: ", count_of(nrow(frame), "row"),
    if (dropped > 0) paste(", after dropping", in_full(dropped), "with missing values")
  )
  formula <- deparse1(stats::formula(attr(frame, "terms")))
  if (nchar(formula) > 200) formula <- paste(strtrim(formula, 200), "...")
  list(title = paste0(kind, ": ", formula), details = c(rows, describe_priors(fit_sampler(fit))))
}
