# The check that follows every run of a BUGS model. It is cheap, and speaks only of clear faults.

warn_of_doubts <- function(fit) {
  if (!inherits(fit, "gibbsr_bugs") || inherits(fit, "gibbsr_simulation")) {
    return(fit)
  }
  doubts <- c(
    # A run that ended early, or ran until convergence, has said how its chains agree.
    if (is.null(fit_ending(fit))) describe_disagreement(fit),
    describe_divergences(fit, often = TRUE), chain_doubts(fit)
  )
  if (length(doubts) > 0) warn_of_fit(fit, doubts)
  fit
}

warn_of_fit <- function(fit, doubts) {
  keep_as_last_fit(fit)
  warn(
    paste(c("This fit may be wrong.", doubts, "`print()` of the fit says more."), collapse = " "),
    class = "gibbsr_not_converged", data = list(fit = fit)
  )
}

# Well-mixed chains pass these limits, even in thousands of columns. They allow for the noise of a
# short run, whose few draws are no fault of the sampler's.
is_clearly_unmixed <- function(table, rows, chains) {
  scarce <- lower_ess(table) < least_ess(rows, chains)
  (table[, "rhat"] > 1.015 + 20 / rows | scarce) %in% TRUE
}

least_ess <- function(rows, chains) min(250, rows * chains / 32)

describe_disagreement <- function(fit) {
  rows <- nrow(fit[[1]])
  if (rows < 12 || ncol(fit[[1]]) == 0) {
    return(NULL)
  }
  request <- list(chains = fit, rows = rows, columns = as.double(seq_len(ncol(fit[[1]]))))
  # Batches that are too short overstate the effective size, but never past their own number.
  bar <- 3 * max(least_ess(rows, length(fit)), 8 * length(fit))
  suspects <- which(native(.Call(wrap__screen_columns, request)) < bar)
  if (length(suspects) == 0) {
    return(NULL)
  }
  table <- draws_summary(fit, double(), suspects)
  table <- table[is_clearly_unmixed(table, rows, length(fit)), , drop = FALSE]
  excused <- c(unsorted_columns(fit), mirrored_columns(fit, table))
  describe_mixing(table[!rownames(table) %in% excused, , drop = FALSE])
}

# With `often`, a few divergences in a long run pass.
describe_divergences <- function(fit, often = FALSE) {
  count <- sum(unlist(lapply(fit_reports(fit), `[[`, "divergences")))
  settings <- fit_settings(fit)
  if (count > if (often) max(4, 0.005 * settings$chains * settings$draws * settings$thin) else 0) {
    paste(
      count_of(count, "update"), "diverged after warm-up, so the draws may miss a sharply curved",
      "part of the posterior. Try a longer `warmup`, or more informative priors."
    )
  }
}

# What the chains saw for themselves, whatever was monitored.
chain_doubts <- function(fit) {
  heights <- chain_heights(fit)
  c(
    reported_under(fit, "doubt."),
    if (isTRUE(heights$count >= 8 && heights$gap > 2 + 3 * heights$sd)) {
      paste0(
        "The chains are in different modes, whose log densities differ by about ",
        signif(heights$gap, 2), "."
      )
    }
  )
}

# The rest of the names that start with `prefix`, in any chain's report.
reported_under <- function(fit, prefix) {
  entries <- unique(as.character(unlist(lapply(fit_reports(fit), names))))
  substring(entries[startsWith(entries, prefix)], nchar(prefix) + 1)
}

# The widest `gap` between chains in mean log density, its largest `sd`, and their `count`.
chain_heights <- function(fit) {
  heights <- do.call(rbind, lapply(fit_reports(fit), `[[`, "heights"))
  if (is.null(heights)) {
    return(list(count = 0, gap = 0, sd = 0))
  }
  count <- min(heights[, 1])
  list(count = count, gap = diff(range(heights[, 2])), sd = sqrt(max(heights[, 3]) / max(count, 1)))
}
