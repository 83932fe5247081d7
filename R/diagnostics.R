# Summaries and convergence diagnostics of draws, computed only when they are asked for.

# A matrix with a row for each of `columns`. `chains` is a list of equal-sized matrices.
draws_summary <- function(chains, probs = c(0.025, 0.5, 0.975), columns = NULL) {
  first <- chains[[1]]
  columns <- as.double(columns %||% seq_len(ncol(first)))
  request <- list(chains = chains, rows = nrow(first), probs = probs)
  # Batches of about a million draws let Ctrl-C in between them.
  batches <- split(columns, (seq_along(columns) * (length(chains) * nrow(first) / 1e6)) %/% 1)
  values <- lapply(batches, function(batch) {
    native(.Call(wrap__summarise_columns, c(request, list(columns = batch))))
  })
  values <- as.double(unlist(values, use.names = FALSE))
  values[is.nan(values)] <- NA
  figures <- c("mean", "sd", sprintf("%g%%", 100 * probs), "mcse", "rhat", "ess_bulk", "ess_tail")
  names <- list(colnames(first)[columns], figures)
  matrix(values, length(columns), length(figures), byrow = TRUE, dimnames = names)
}

# The defaults are the limits of Vehtari et al. (2021).
unconverged <- function(table, rhat = 1.01, ess = 400) {
  (table[, "rhat"] > rhat | table[, "ess_bulk"] < ess | table[, "ess_tail"] < ess) %in% TRUE
}

# Sentences on what is wrong with the draws that `table` summarises, and what to try.
convergence_problems <- function(table, fit) {
  rows <- coda::niter(fit)
  if (rows < 12) {
    return("The chains are too short to tell if they have converged. Ask for more `draws`.")
  }
  unsorted <- unsorted_columns(fit)
  failing <- table[unconverged(table) & !rownames(table) %in% unsorted, , drop = FALSE]
  mirrored <- mirrored_columns(fit, failing)
  failing <- failing[!rownames(failing) %in% mirrored, , drop = FALSE]
  doubts <- chain_doubts(fit)
  c(
    if (nrow(failing) > 0) describe_unconverged(failing, rows),
    if (length(doubts) > 0) paste(c("Do not rely on this fit.", doubts), collapse = " "),
    describe_divergences(fit), describe_mirrors(mirrored, fit), describe_unsorted(unsorted)
  )
}

lower_ess <- function(table) pmin(table[, "ess_bulk"], table[, "ess_tail"], Inf, na.rm = TRUE)

describe_mixing <- function(failing) {
  rhat <- failing[, "rhat"]
  ess <- lower_ess(failing)
  worst <- function(bad, badness) list_some(rownames(failing)[bad][order(-badness[bad])])
  disagreement <- if (any(rhat > 1.01)) {
    paste0(
      "The chains disagree, or drift, on ", worst(rhat > 1.01, rhat), " (R-hat up to ",
      sprintf("%.3f", max(rhat)), ", where 1.01 is the limit)."
    )
  }
  scarcity <- if (any(ess < 400)) {
    paste0(
      "There are too few effective draws of ", worst(ess < 400, -ess), " (as few as ",
      round(min(ess)), ", where 400 are needed)."
    )
  }
  c(disagreement, scarcity)
}

describe_unconverged <- function(failing, rows) {
  more <- sprintf("%.0f", signif(rows * max(1, 600 / min(lower_ess(failing))), 1))
  advice <- paste0(
    "Try running longer, with `resume(fit, draws = ", more, ")`.",
    if (max(failing[, "rhat"]) > 1.1) {
      paste(
        " If that does not help, look at `plot(fit, type = \"trace\")`: chains that drift need a",
        "longer `warmup`, and chains that stay apart point to several modes or to parameters that",
        "the data cannot tell apart."
      )
    }
  )
  opening <- "This fit has not converged, so do not rely on it yet."
  paste(c(opening, describe_mixing(failing), advice), collapse = " ")
}
