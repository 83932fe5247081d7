# Columns of data as people have them: what reading a file left as text, and tables given whole.

# The observations `x` as a bare double vector, or an error that says how to get one.
as_observations <- function(x, name, missing = FALSE) {
  if (base::missing(x)) abort_missing(name)
  if (is.data.frame(x) && length(x) == 1) x <- x[[1]]
  if (is.null(x)) abort("`", name, "` is NULL, as a misspelt column of a data frame is.")
  if (is.data.frame(x)) {
    abort("`", name, "` must be one column, but it is a table of ", list_quoted(names(x)), ".")
  }
  if (inherits(x, "formula")) {
    abort("`", name, "` must be the values themselves, as in `data$", all.vars(x)[1], "`.")
  }
  if (is_text(x) && length(x) > 1) abort_text(x, name)
  values <- as_numbers(x, name, missing = TRUE)
  if (!missing && anyNA(values)) {
    check_each(values, !is.na(values), name, "have no missing values (`na.omit()` drops them)")
  }
  values
}

is_text <- function(x) is.character(x) || is.factor(x)

# Whatever its encoding, text can then be matched and shown.
as_trimmed <- function(x) {
  trimws(iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "byte"), whitespace = "[\\h\\v]")
}

quoted <- function(text) encodeString(as.character(text), quote = "\"")

read_numbers <- function(x) suppressWarnings(as.double(as_trimmed(x)))

# The first value that keeps text from being read as numbers, or NA.
first_non_number <- function(x) {
  which(is.na(read_numbers(x)) & !as_trimmed(x) %in% c(NA, "", "NA"))[1]
}

# Digits with a sign, separators, a currency sign or a unit of a few letters.
looks_numeric <- function(text) grepl("^[^[:alnum:]]{0,3}[0-9][0-9.,' ]*[^0-9]{0,3}$", text)

reading_advice <- function(value) {
  if (grepl("[0-9],[0-9]", value)) {
    "If commas mark decimals, read the file with `dec = \",\"`. If they mark thousands, drop them."
  } else if (grepl("[0-9]", value)) {
    "Remove what is not part of the number."
  } else {
    paste0("If that means missing, read the file with `na.strings = ", quoted(value), "`.")
  }
}

abort_text <- function(x, name, rows = NULL) {
  bad <- first_non_number(x)
  kind <- c("`", name, "` must be numeric, but it is ", if (is.factor(x)) "a factor" else "text")
  if (is.na(bad)) abort(kind, ". Convert it with `as.numeric(as.character())`.")
  place <- if (is.null(rows)) c("`", name, "[", bad, "]`") else c("in row ", rows[bad], " it")
  advice <- if (any(looks_numeric(as_trimmed(x)))) c(" ", reading_advice(as_trimmed(x[bad])))
  abort(kind, ": ", place, " is ", quoted(x[bad]), ".", advice)
}

# A text predictor becomes a factor, as in lm(). That is seldom meant if it holds numbers, blanks
# or stray spaces. A factor was made on purpose, so it is left alone.
check_text_predictor <- function(x, name) {
  values <- unique(x[!is.na(x)])
  trimmed <- as_trimmed(values)
  if (length(values) > 5 && mean(looks_numeric(trimmed)) > 0.7) {
    bad <- trimmed[first_non_number(values)]
    warn(
      "`", name, "` is text, so each of its ", length(values), " values is a category. ",
      if (is.na(bad)) "Convert it with `as.numeric()`." else c(quoted(bad), " is not a number. "),
      if (!is.na(bad)) reading_advice(bad), " If categories are meant, use `factor()`."
    )
  } else if (length(values) > 5 && all(grepl("^[0-9]+([-/.])[0-9]+\\1[0-9]+$", trimmed))) {
    warn(
      "`", name, "` is text, so each of its ", length(values), " dates is a category. Convert it ",
      "with `as.Date()`. If categories are meant, use `factor()`."
    )
  } else if (any(trimmed == "")) {
    warn("Blanks in `", name, "` count as a category. ", reading_advice(""))
  } else if (anyDuplicated(trimmed)) {
    twins <- values[trimmed == trimmed[anyDuplicated(trimmed)]]
    warn(
      "In `", name, "`, ", quoted(twins[1]), " and ", quoted(twins[2]), " count as two ",
      "categories. `trimws()` removes the spaces."
    )
  }
}

# Numbers, Dates or POSIXct.
as_times <- function(time, name) {
  if (is.data.frame(time) && length(time) == 1) time <- time[[1]]
  if (is_text(time)) {
    text <- as_trimmed(time)
    time <- read_times(text)
    must <- "be numbers, or dates with the year first (`as.Date()` reads other formats)"
    check_each(quoted(text), !is.na(time), name, must)
  }
  if (!inherits(time, c("Date", "POSIXt"))) {
    return(as_numbers(time, name))
  }
  if (inherits(time, "POSIXlt")) time <- as.POSIXct(time)
  as_numbers(as.double(time), name)
  unname(time)
}

# The first value sets the form, and others are NA unless they have it. A date must start with its
# year, since 01/02/2024 may be in either month. A month stands for its first day.
read_times <- function(text) {
  month <- "^[0-9]{4}-[0-9]{1,2}"
  day <- paste0(month, "-[0-9]{1,2}")
  forms <- paste0(c(month, day, paste0(day, "[ T][0-9]{1,2}:[0-9]{2}(:[0-9.]+)?Z?")), "$")
  dashed <- chartr("/", "-", text)
  form <- which(vapply(forms, grepl, NA, dashed[1]))
  if (length(form) == 0) {
    return(read_numbers(text))
  }
  dashed[!grepl(forms[form], dashed)] <- NA
  if (form < 3) {
    return(as.Date(paste0(dashed, if (form == 1) "-1"), "%Y-%m-%d"))
  }
  with_seconds <- sub("( [0-9]+:[0-9]+)Z?$", "\\1:00", chartr("T", " ", dashed))
  as.POSIXct(with_seconds, "UTC", format = "%Y-%m-%d %H:%M:%OS")
}

# A file of a matrix, read without `row.names = 1`, has the names of the rows as its first column.
without_row_labels <- function(table) {
  if (length(table) == nrow(table) + 1 && is_text(table[[1]])) table[-1] else table
}
