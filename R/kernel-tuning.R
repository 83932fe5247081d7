# What the kernels report of a run: acceptance rates, scales and counts.

#' Acceptance rates, tuned scales and counts of evaluations
#'
#' These describe a fit of [sample_metropolis()], [sample_slice()] or [sample_gibbs()].
#'
#' @param fit The fit.
#' @return `kernel_tuning()` gives a data frame with a row for each chain and each variable of a
#'   Metropolis or slice step. Rates count the sweeps after warm-up, and are `NA` where they do not
#'   apply.
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `chain`, `variable`, `kernel` | What the row describes |
#'   | `scale` | A step's standard deviation (on the log or logit scale if bounded), or the width |
#'   | `acceptance` | The share of steps, or of your own proposals, that were accepted |
#'   | `independent_share` | The share of moves that are independent proposals |
#'   | `independent_acceptance` | The share of those that were accepted |
#'   | `limited` | The share of slices that outgrew `max_steps` on both sides |
#'
#'   `density_evaluations()` gives a matrix of the calls to the log densities, warm-up included,
#'   with a row for each chain and a column for each update.
#' @examples
#' fit <- sample_slice(function(p) -sum((p / c(1, 100))^2) / 2, c(a = 0, b = 0), chains = 2)
#' kernel_tuning(fit)
#' density_evaluations(fit)
#' @export
kernel_tuning <- function(fit) {
  sampler <- fit_sampler(as_callback_fit(fit))
  kernels <- vapply(sampler$steps, `[[`, "", "kernel")
  steps <- which(!kernels %in% c("draw", "enumerate"))
  variables <- lapply(steps, step_columns, sampler)
  reports <- fit_reports(fit)
  table <- list(
    chain = rep(seq_along(reports), each = sum(lengths(variables))),
    variable = rep(as.character(unlist(variables)), length(reports)),
    kernel = rep(rep(kernels[steps], lengths(variables)), length(reports))
  )
  figures <- c("scale", "acceptance", "independent_share", "independent_acceptance", "limited")
  for (figure in figures) {
    of_chain <- function(report) {
      Map(step_figure, steps, lengths(variables), MoreArgs = list(report = report, figure = figure))
    }
    table[[figure]] <- as.double(unlist(lapply(reports, of_chain)))
  }
  list2DF(table)
}

#' @rdname kernel_tuning
#' @export
density_evaluations <- function(fit) {
  sampler <- fit_sampler(as_callback_fit(fit))
  steps <- seq_along(sampler$steps)
  of_chain <- function(report) vapply(steps, step_figure, 0, 1, report, "evaluations")
  counts <- do.call(rbind, lapply(fit_reports(fit), of_chain))
  colnames(counts) <- step_blocks(sampler) %||% "log_density"
  counts
}

as_callback_fit <- function(fit) {
  if (!inherits(as_fit(fit), "gibbsr_callback")) {
    abort("`fit` must come from sample_metropolis(), sample_slice() or sample_gibbs().")
  }
  fit
}

step_blocks <- function(sampler) sampler$blocks[vapply(sampler$steps, `[[`, 0, "block")]

step_columns <- function(step, sampler) {
  block <- sampler$steps[[step]]$block
  state_columns(sampler$template[block], sampler$blocks[block])
}

step_figure <- function(step, size, report, figure) {
  values <- report[[paste0("step", step, ".", figure)]] %||% rep(NA_real_, size)
  replace(values, is.nan(values), NA)
}

# An improper density that tuning has not chased off to infinity still shows in these.
signs_of_flatness <- function(fit) {
  settings <- fit_settings(fit)
  if (settings$draws * settings$thin < 50) {
    return(character())
  }
  tuning <- kernel_tuning(fit)
  sign <- function(rows, what, setting) {
    if (any(rows, na.rm = TRUE)) {
      paste0(
        what, " for ", toString(unique(tuning$variable[which(rows)]), width = 60), ": the density ",
        "is flat or improper, or `", setting, "` is far too small."
      )
    }
  }
  walks <- tuning$kernel != "hastings"
  c(
    sign(walks & tuning$acceptance == 1, "Every step was accepted", "scale"),
    sign(tuning$limited > 0.9, "The slice nearly always outgrew `max_steps`", "width")
  )
}

#' @export
describe_fit.gibbsr_callback <- function(fit) {
  sampler <- fit_sampler(fit)
  steps <- seq_along(sampler$steps)
  details <- vapply(steps, describe_step, "", fit, density_evaluations(fit))
  title <- if (!is.null(sampler$blocks)) {
    details <- paste0(step_blocks(sampler), ": ", details)
    paste("Gibbs sampler with a", if (sampler$random_scan) "random" else "fixed", "scan")
  } else {
    details <- paste("Kernel:", details)
    is_slice <- !is.null(sampler$steps[[1]]$max_steps)
    if (is_slice) "Slice sampler" else "Metropolis-Hastings sampler"
  }
  if (length(details) > 10) details <- c(details[1:9], paste("and", length(steps) - 9, "more"))
  list(
    title = title, details = c(details, describe_tempering(fit)),
    problems = c(signs_of_flatness(fit), failure_to_cross(fit))
  )
}

describe_step <- function(step, fit, evaluations) {
  kernel <- fit_sampler(fit)$steps[[step]]$kernel
  figure <- function(name, label, format) {
    values <- unlist(lapply(fit_reports(fit), step_figure, step = step, size = 1, figure = name))
    values <- values[!is.na(values)]
    if (length(values) > 0) paste(label, paste(unique(format(range(values))), collapse = " to "))
  }
  percent <- function(rate) paste0(round(100 * rate), "%")
  leaps <- figure("independent_acceptance", "of independent proposals", percent)
  if (kernel == "mixed" && is.null(leaps)) kernel <- "block"
  parts <- c(
    kernel_titles[[kernel]],
    if (kernel != "draw") paste(in_full(sum(evaluations[, step])), "evaluations"),
    figure("scale", if (kernel %in% c("stepping_out", "doubling")) "width" else "scale", signif2),
    figure("acceptance", "acceptance", percent), leaps
  )
  toString(parts)
}

signif2 <- function(x) paste(signif(x, 2))
