# The text of a model or of a data file, from wherever people keep it.

# `expression` is the unevaluated argument, so that a model can stand in bare braces.
model_text <- function(model, expression = NULL) {
  if (is_braced(expression)) {
    return(code_text(expression))
  }
  if (missing(model)) abort_missing("model")
  if (inherits(model, "connection")) {
    return(read_text(model, "model"))
  }
  if (is.character(model) && length(model) > 0 && !anyNA(model)) {
    return(if (is_path(model)) read_text(model, "model") else decode_lines(model))
  }
  code_text(model_code(model))
}

is_braced <- function(code) is.call(code) && identical(code[[1]], quote(`{`))

model_code <- function(model) {
  code <- if (is.function(model)) body(model) else model
  if (is.expression(code)) {
    code <- if (length(code) == 1) code[[1]] else as.call(c(quote(`{`), as.list(code)))
  }
  if (inherits(code, "formula")) {
    abort(
      "`model` is a formula, but must be a model in the BUGS language. ",
      "`gibbs_lm()` and `gibbs_glm()` take formulas."
    )
  }
  if (!is.call(code)) {
    abort_argument("model", "a file, a string, a connection, a function or code in braces", model)
  }
  if (is_braced(code)) code else call("{", code)
}

# R's grammar is close enough to that of BUGS for deparsed code to mean the same.
code_text <- function(code) {
  lines <- deparse(code, width.cutoff = 500, control = NULL)
  # Errors quote these lines, so they show 0.1 as 0.10000000000000001 only if a number needs that.
  exact <- function(code) deparse(code, width.cutoff = 500, control = "digits17")
  again <- tryCatch(str2expression(lines)[[1]], error = function(error) NULL)
  if (!identical(exact(again), exact(code))) lines <- exact(code)
  decode_lines(c("model {", lines[-1]))
}

# A string that names no file is still taken for a path, unless it has the marks of BUGS text.
is_path <- function(x) {
  if (length(x) != 1 || grepl("[\r\n]", x, useBytes = TRUE) || nchar(x, "bytes") > 4000) {
    return(FALSE)
  }
  !grepl("[{]|<-|=|[(].*,|.~.*[(]|[)];?\\s*$", x, useBytes = TRUE) || is_file(x)
}

# file.exists() warns of a name that the locale cannot spell.
is_file <- function(path) suppressWarnings(file.exists(path))

decode_bytes <- function(bytes) native(.Call(wrap__decode_text, list(bytes = bytes)))

# Works on bytes, since translating a string of unknown encoding would garble it in some locales.
decode_lines <- function(lines) {
  Encoding(lines) <- "bytes"
  decode_bytes(charToRaw(paste(lines, collapse = "\n")))
}

# The text of a path or a connection. `what` says what it should hold.
read_text <- function(source, what) {
  if (inherits(source, "connection")) {
    return(in_source(source, what, connection_text(source)))
  }
  if (!is_file(source)) {
    relative <- !grepl("^([/\\\\~]|[A-Za-z]:)", source, useBytes = TRUE)
    abort(
      "The ", what, " file \"", source, "\" does not exist.",
      if (relative) c(" The working directory is \"", getwd(), "\"."),
      kind = "file"
    )
  }
  if (dir.exists(source)) {
    abort("\"", source, "\" is a folder, not a ", what, " file.", kind = "file")
  }
  in_source(source, what, connection_text(file(source, raw = TRUE)))
}

# Evaluates `code`, and says of any trouble which file it was in.
in_source <- function(source, what, code) {
  explain_trouble <- function(trouble) {
    name <- if (is.character(source)) c(" file \"", source, "\"") else " from its connection"
    abort(
      "Cannot read the ", what, name, ". ", conditionMessage(trouble),
      kind = own_field(trouble, "kind") %||% "file", span = own_field(trouble, "span")
    )
  }
  result <- tryCatch(code, error = identity, warning = identity)
  if (inherits(result, "condition")) explain_trouble(result)
  result
}

# As readLines(), this leaves an open connection open.
connection_text <- function(connection) {
  if (!isOpen(connection)) {
    on.exit(close(connection))
    open(connection, "rb")
  }
  if (summary(connection)$text == "text") {
    return(decode_lines(readLines(connection, warn = FALSE)))
  }
  pieces <- list(raw())
  size <- 2^14
  while (length(piece <- readBin(connection, "raw", size)) > 0) {
    pieces <- c(pieces, list(piece))
    if (size > largest_text) abort("It is past the limit of ", in_full(largest_text), " bytes.")
    if (length(piece) == size) size <- 2 * size
  }
  decode_bytes(unlist(pieces))
}

largest_text <- 2^30
