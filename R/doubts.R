# The check that follows every run of a BUGS model. It is cheap, and speaks only of clear faults.

warn_of_doubts <- function(fit) {
  # A run that ended early, or ran until convergence, has said how it stands.
  if (!inherits(fit, "gibbsr_bugs") || inherits(fit, "gibbsr_simulation") || !is.null(fit_ending(fit))) {
    return(fit)
  }
  doubts <- c(describe_disagreement(fit), describe_divergences(fit, often = TRUE), chain_doubts(fit))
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

# Well-mixed chains exceed this R-hat too seldom to matter, even in thousands of columns. Its second
# term allows for the noise of a short run.
clear_rhat <- function(rows) 1.015 + 20 / rows

describe_disagreement <- function(fit) {
  rows <- nrow(fit[[1]])
  if (rows < 12 || ncol(fit[[1]]) == 0) {
    return(NULL)
  }
  limit <- clear_rhat(rows)
  request <- list(chains = fit, rows = rows, columns = as.double(seq_len(ncol(fit[[1]]))))
  rough <- native(.Call(wrap__screen_columns, request))
  # The rough figure sees about half of what R-hat does.
  suspects <- which(rough > 1 + (limit - 1) / 3)
  if (length(suspects) == 0) {
    return(NULL)
  }
  table <- draws_summary(fit, double(), suspects)
  failing <- stats::setNames(table[, "rhat"], rownames(table))[which(table[, "rhat"] > limit)]
  failing <- failing[!names(failing) %in% c(unsorted_columns(fit), mirrored_columns(fit, failing))]
  if (length(failing) > 0) describe_rhats(failing)
}

describe_rhats <- function(rhat) {
  paste0(
    "The chains disagree, or drift, on ", list_some(names(rhat)[order(-rhat)]), " (R-hat up to ",
    sprintf("%.3f", max(rhat)), ", where 1.01 is the limit)."
  )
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

# The widest `gap` between chains in mean log density, its largest `sd`, and the `count` behind them.
chain_heights <- function(fit) {
  heights <- do.call(rbind, lapply(fit_reports(fit), `[[`, "heights"))
  if (is.null(heights)) {
    return(list(count = 0, gap = 0, sd = 0))
  }
  count <- min(heights[, 1])
  list(count = count, gap = diff(range(heights[, 2])), sd = sqrt(max(heights[, 3]) / max(count, 1)))
}
