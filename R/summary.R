# print() and summary() of a fit.

#' Summarise a fit
#'
#' `summary()` gives each column's posterior mean, standard deviation and quantiles, with
#' diagnostics. `print()` shows the same for the first columns, and checks all of them. Both show
#' the model and its priors, and say so if the fit has not converged: that is, if an R-hat is above
#' 1.01 or an effective sample size is below 400.
#'
#' @param object,x A `gibbsr_fit`.
#' @param variables The columns to use, by name or number. `"b"` stands for `b[1]`, `b[2]` and so
#'   on, and `"b[2:3]"` or `"S[1,]"` for a part.
#' @param probs The probabilities of the quantiles.
#' @param rows The most rows to show.
#' @param digits The significant digits to show of each standard deviation. The rest of its row gets
#'   as many decimals.
#' @param ... For `print()`, passed to `summary()`.
#' @return `summary()` returns a data frame with a row for each column of the fit: `mean`, `sd`, the
#'   quantiles, `mcse` (the Monte Carlo standard error of the mean), `rhat` (rank-normalised split
#'   R-hat), and the effective sample sizes `ess_bulk` and `ess_tail`. The diagnostics are those of
#'   the posterior package, and are `NA` for a column that is constant or not finite.
#' @references Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Rank-normalization, folding,
#'   and localization: an improved R-hat for assessing convergence of MCMC. *Bayesian Analysis* 16,
#'   667-718.
#' @examples
#' fit <- gibbs_changepoint(coal$disasters, time = coal$year)
#' summary(fit, "lambda", probs = c(0.1, 0.9))
#' summary(fit)["changepoint", "mean"]
#'
#' # Updating correlated coefficients one at a time needs a longer run than this
#' gibbs_lm(price ~ age, houses, update = "single", draws = 200)
#' @export
summary.gibbsr_fit <- function(object, variables = NULL, probs = c(0.025, 0.5, 0.975), ...) {
  if ("quantiles" %in% ...names()) abort("There is no argument `quantiles`. Did you mean `probs`?")
  probs <- as_numbers(probs, "probs", empty = TRUE)
  check_each(probs, probs >= 0 & probs <= 1, "probs", "lie between 0 and 1")
  table <- draws_summary(object, unique(probs), select_columns(object, variables))
  about <- describe_fit(object)
  constant <- rownames(table)[table[, "sd"] %in% 0]
  structure(as.data.frame(table),
    class = c("summary.gibbsr_fit", "data.frame"),
    heading = unname(c(about$title, about$details, describe_run(object))),
    dated = dated_columns(object),
    notes = c(
      fit_ending(object), about$problems, convergence_problems(table, object),
      if (length(constant) > 0) paste0("The same in every draw: ", list_some(constant), ".")
    )
  )
}

#' @rdname summary.gibbsr_fit
#' @export
print.gibbsr_fit <- function(x, rows = 30, digits = 3, ...) {
  table <- summary(x, ...)
  if (!"variables" %in% ...names()) table <- table[!rownames(table) %in% unsorted_columns(x), ]
  print_summary(table, rows, digits, spare = if (!"probs" %in% ...names()) "50%")
  invisible(x)
}

#' @export
print.summary.gibbsr_fit <- function(x, rows = Inf, digits = 3, ...) {
  figures <- c("sd", "mcse", "rhat", "ess_bulk", "ess_tail")
  if (!all(figures %in% names(x)) || !all(vapply(x, is.numeric, NA))) {
    return(NextMethod())
  }
  print_summary(x, rows, digits)
  invisible(x)
}

# Code written for coda's summary would otherwise get NULL in silence.
#' @export
`$.summary.gibbsr_fit` <- function(x, name) {
  if (name %in% c("statistics", "quantiles")) {
    abort("This summary is one data frame. For coda's `", name, "`, use `summary(fit[, ])`.")
  }
  NextMethod()
}

# The `spare` column is left out if the table would otherwise wrap.
print_summary <- function(x, rows, digits, spare = NULL) {
  shown <- seq_len(min(nrow(x), as_count(rows, "rows", max = Inf)))
  digits <- as_count(digits, "digits", min = 1, max = 15)
  writeLines(c(attr(x, "heading"), ""))
  if (length(shown) > 0) {
    text <- format_summary(as.matrix(x)[shown, , drop = FALSE], digits)
    text <- format_dates(text, x, attr(x, "dated"))
    widths <- apply(nchar(rbind(colnames(text), text)), 2, max) + 1
    wraps <- sum(widths, max(nchar(rownames(text)))) >= getOption("width")
    print(text[, !(wraps & colnames(text) %in% spare), drop = FALSE], quote = FALSE, right = TRUE)
  }
  if (nrow(x) > length(shown)) {
    writeLines(paste0("... and ", in_full(nrow(x) - length(shown)), " more: see `summary()`."))
  }
  for (note in attr(x, "notes")) writeLines(c("", strwrap(note)))
}

# A row's decimals follow its sd, so that a year, a rate and 1e9 + noise each show what matters.
format_summary <- function(table, digits) {
  spread <- table[, "sd"]
  varies <- is.finite(spread) & spread > 0
  size <- ifelse(varies, floor(log10(spread)), 0)
  decimals <- as.integer(pmax(digits - 1 - size, 0))
  fixed <- varies & size > -6 & size < 9
  magnitude <- floor(log10(pmax(abs(table), spread)))
  significant <- ifelse(varies & is.finite(table), pmin(digits + magnitude - size, 15), 7)
  text <- table
  text[] <- sprintf("%.*g", as.integer(significant), table)
  text[fixed, ] <- sprintf("%.*f", decimals[fixed], table[fixed, ])
  text[, "mcse"] <- sprintf("%.2g", table[, "mcse"])
  text[, "rhat"] <- sprintf("%.3f", table[, "rhat"])
  text[, c("ess_bulk", "ess_tail")] <- sprintf("%.0f", table[, c("ess_bulk", "ess_tail")])
  text
}

format_dates <- function(text, table, dated) {
  places <- colnames(text) == "mean" | endsWith(colnames(text), "%")
  for (name in intersect(dated$names, rownames(text))) {
    text[name, places] <- format(as_dated(round(unlist(table[name, places])), name, dated))
  }
  text
}

# The `names` of a fit's columns that hold dates, and an empty vector `like` those dates.
dated_columns <- function(fit) UseMethod("dated_columns")

#' @export
dated_columns.default <- function(fit) NULL

as_dated <- function(x, column, dated) {
  if (column %in% dated$names) `attributes<-`(x, attributes(dated$like)) else x
}

# What a sampler adds to print(): a `title`, lines of `details`, and sentences on `problems`.
describe_fit <- function(fit) UseMethod("describe_fit")

#' @export
describe_fit.default <- function(fit) list()

describe_run <- function(fit) {
  settings <- fit_settings(fit)
  paste0(
    count_of(length(fit), "chain"), " of ", count_of(coda::niter(fit), "draw"),
    if (settings$thin > 1) paste(", thinned by", in_full(settings$thin)),
    if (settings$warmup > 0) paste(", after", count_of(settings$warmup, "warm-up sweep")),
    " (seed ", toString(sprintf("%.0f", settings$seed)), ")"
  )
}
