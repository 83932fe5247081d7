# Poisson counts whose rate changes.

#' Changes in the rate of Poisson counts
#'
#' Samples the posterior of `y[t] ~ Poisson(lambda[regime of t] * exposure[t])`. Each rate has the
#' same gamma prior, and every way to cut the periods into `changes + 1` regimes is equally likely.
#' A changepoint is the time of the **first period of the new regime**.
#'
#' The changes are drawn with the rates integrated out, and then the rates given the changes. Each
#' draw is independent of the last, so chains cross freely between modes, and `warmup` and `inits`
#' make no difference to their quality. With several changes, the set-up takes time proportional to
#' the square of the number of periods.
#'
#' @param y The counts, with `NA` for periods that were not observed.
#' @param time The periods' times, in any order: numbers, `Date`s, date-times, or text such as
#'   `"2024-03"`, `"2024-03-31"` or `"2024-03-31 14:00"` (read as UTC). The default is the times of
#'   a time series or the names of a [table()], or else 1, 2, and so on. The draws hold dates as R
#'   does, in days (for date-times, seconds) since 1970, and are printed and plotted as dates.
#' @param prior The [prior_gamma()] on each rate. The default is exponential, with the overall rate
#'   `sum(y) / sum(exposure)` as its mean, which makes it the same in any units of exposure.
#' @param changes The number of changes.
#' @param exposure Each period's length or population at risk. The rates are per unit of it.
#' @inheritParams run_arguments
#' @return A `gibbsr_fit` with columns `lambda[1]`, `lambda[2]` and `changepoint`. With several
#'   changes there are more rates, and `changepoint[1]`, `changepoint[2]` and so on.
#'
#'   `change_probabilities()` gives a data frame with a row for each period: its `time`, and the
#'   `probability` that a new regime starts then. With several changes, `changepoint[1]` and so on
#'   split that by change. These are exact sums, free of Monte Carlo error.
#' @inherit gibbs_normal seealso
#' @family ready-made samplers
#' @examples
#' fit <- gibbs_changepoint(coal$disasters, time = coal$year, prior = prior_gamma(1, 1))
#' fit
#' plot(fit)
#' subset(change_probabilities(fit), probability > 0.05)
#'
#' plot(gibbs_changepoint(coal$disasters, time = coal$year, changes = 2))
#' @export
gibbs_changepoint <- function(y, time = NULL, prior = NULL, changes = 1, exposure = NULL,
                              draws = 5000, warmup = 0, chains = 4, thin = 1, seed = NULL,
                              cores = getOption("mc.cores", 1L), inits = NULL,
                              progress = interactive(), ...) {
  check_dots(...)
  counts <- as_counts(as_observations(y, "y", missing = TRUE), "y")
  if (all(is.na(counts))) abort("`y` is empty: every value is NA.")
  time <- as_periods(time %||% own_times(y), length(counts))
  exposure <- as_exposure(exposure, counts)
  changes <- as_count(changes, "changes", min = 1)
  if (changes >= length(counts)) {
    abort("`changes` is ", changes, ", but `y` has only ", count_of(length(counts), "period"), ".")
  }
  seen <- !is.na(counts)
  prior <- prior %||% default_rate_prior(counts[seen], exposure[seen])
  gamma <- as_prior(prior, "prior", "gamma")
  run <- run_settings(draws, warmup, chains, thin, seed, cores, progress, ...)

  rates <- paste0("lambda[", seq_len(changes + 1), "]")
  columns <- c(rates, change_columns(changes))
  starting_matrix(inits, run, columns, positive = rates)
  order <- order(time)
  sampler <- new_sampler("changepoint",
    columns = columns, changes = changes, shape = gamma$shape, rate = gamma$rate,
    time = as.double(time)[order], counts = replace(counts, !seen, 0)[order],
    exposure = replace(exposure, !seen, 0)[order]
  )
  model <- list(y = counts, time = time, exposure = exposure, prior = prior)
  run_sampler(sampler, run, "gibbsr_changepoint", model)
}

#' @export
run_native.gibbsr_changepoint_sampler <- function(sampler, job) {
  native(.Call(wrap__run_changepoint, sampler, job))
}

#' @rdname gibbs_changepoint
#' @param fit A fit from `gibbs_changepoint()`.
#' @export
change_probabilities <- function(fit) {
  if (!inherits(as_fit(fit), "gibbsr_changepoint")) {
    abort_argument("fit", "a fit from `gibbs_changepoint()`", fit)
  }
  sampler <- fit_sampler(fit)
  each <- matrix(native(.Call(wrap__change_probabilities, sampler)), ncol = sampler$changes)
  table <- data.frame(time = sort(fit_model(fit)$time), probability = rowSums(each))
  if (sampler$changes > 1) table[change_columns(sampler$changes)] <- as.data.frame(each)
  table
}

change_columns <- function(changes) {
  if (changes == 1) "changepoint" else paste0("changepoint[", seq_len(changes), "]")
}

# The times that a series carries, or that table() or tapply() left as names.
own_times <- function(y) {
  if (stats::is.ts(y)) {
    return(stats::time(y))
  }
  time <- if (length(dim(y)) == 1 && !is.null(names(y))) read_times(as_trimmed(names(y)))
  if (is.null(time) || anyNA(time)) {
    return(NULL)
  }
  steps <- diff(as.double(time))
  gap <- which(steps > 1.5 * min(steps, Inf))[1]
  if (!is.na(gap)) {
    warn(
      "`y` has no period between ", names(y)[gap], " and ", names(y)[gap + 1], ". `table()` ",
      "leaves out periods with no events, unless it counts a factor that has them as levels."
    )
  }
  time
}

as_periods <- function(time, periods) {
  time <- as_times(time %||% seq_len(periods), "time")
  if (length(time) != periods) {
    abort("`time` has ", count_of(length(time), "value"), ", but `y` has ", periods, ".")
  }
  check_each(time, !duplicated(time), "time", "not repeat (add up the counts of each period)")
  time
}

as_exposure <- function(exposure, counts) {
  exposure <- as_observations(exposure %||% 1, "exposure", missing = TRUE)
  if (!length(exposure) %in% c(1, length(counts))) {
    abort("`exposure` has ", length(exposure), " values, but `y` has ", length(counts), ".")
  }
  exposure <- rep_len(exposure, length(counts))
  check_each(exposure, exposure >= 0, "exposure", "not be negative")
  check_each(exposure, !is.na(exposure) | is.na(counts), "exposure", "be known wherever `y` is")
  check_each(exposure, exposure > 0 | counts == 0, "exposure", "be positive wherever `y` is")
  exposure
}

default_rate_prior <- function(counts, exposure) {
  if (all(counts == counts[1]) && (counts[1] == 0 || all(exposure == exposure[1]))) {
    abort(
      "`y` is constant: every count is ", counts[1], ", so it shows no change. ",
      "To fit it all the same, give a `prior`."
    )
  }
  prior_gamma(1, sum(exposure) / sum(counts))
}

#' @export
describe_fit.gibbsr_changepoint <- function(fit) {
  model <- fit_model(fit)
  changes <- fit_sampler(fit)$changes
  table <- change_probabilities(fit)
  likeliest <- function(probability, column) {
    top <- utils::head(order(probability, decreasing = TRUE), 3)
    top <- top[top == top[1] | probability[top] >= 0.005]
    times <- paste0(format(table$time[top], trim = TRUE), sprintf(" (%.3f)", probability[top]))
    paste0("Most probable ", column, ": ", toString(times))
  }
  missing <- sum(is.na(model$y))
  unit <- if (inherits(model$time, "Date")) "days" else if (is.object(model$time)) "seconds"
  list(
    title = paste0(
      "Poisson counts with ", count_of(changes, "change"), " in ", count_of(nrow(table), "period"),
      if (missing > 0) paste0(" (", missing, " missing)")
    ),
    details = c(
      paste("Priors: each lambda ~", format(model$prior), "and uniform changes"),
      mapply(likeliest, utils::tail(as.list(table), changes), change_columns(changes)),
      if (!is.null(unit)) paste0("The sd and mcse of a time are in ", unit, ".")
    )
  )
}

#' @export
dated_columns.gibbsr_changepoint <- function(fit) {
  time <- fit_model(fit)$time
  if (is.object(time)) list(names = change_columns(fit_sampler(fit)$changes), like = time[0])
}

#' @export
observed.gibbsr_changepoint <- function(fit) fit_model(fit)$y

#' @export
prediction_cases.gibbsr_changepoint <- function(fit, newdata = NULL) {
  periods <- fit_model(fit)
  if (!is.null(newdata)) {
    if (!is.list(newdata) || inherits(newdata, "POSIXlt")) newdata <- list(time = newdata)
    if (length(newdata) == 1 && !identical(names(newdata), "exposure")) names(newdata) <- "time"
    if (is.null(newdata[["time"]])) abort("`newdata` must have a column `time`.")
    time <- as_times(newdata[["time"]], "newdata$time")
    if (!identical(oldClass(time), oldClass(periods$time))) {
      abort_argument("newdata$time", paste("of class", class(periods$time)[1]), time)
    }
    periods <- list(time = time, exposure = as_exposure(newdata[["exposure"]], NA * unclass(time)))
  }
  time <- as.double(periods$time)
  list(weights = rep(1, length(time)), time = time, exposure = periods$exposure)
}

#' @export
observation_model.gibbsr_changepoint <- function(fit, draws = as.matrix(fit),
                                                 cases = prediction_cases(fit)) {
  regime <- 1
  for (column in change_columns(fit_sampler(fit)$changes)) {
    regime <- regime + outer(draws[, column], cases$time, `<=`)
  }
  rates <- draws[cbind(seq_len(nrow(draws)), as.vector(regime))]
  mean <- matrix(rates * rep(cases$exposure, each = nrow(draws)), nrow(draws))
  list(family = "poisson", mean = mean, weights = cases$weights)
}
