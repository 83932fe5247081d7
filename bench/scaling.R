# How gibbs_lm() grows with its rows, and summary() with its columns. Needs Linux, for the memory.
# Usage: Rscript bench/scaling.R

source("bench/harness.R")

resident_bytes <- function(field) {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  1024 * as.double(gsub("[^0-9]", "", line))
}

# A forked process starts with its peak at what it holds, so the rise is the call's own.
measure <- function(code) {
  invisible(gc())
  parallel::mccollect(parallel::mcparallel({
    before <- resident_bytes("VmRSS")
    seconds <- timed(code)$cpu
    c(seconds = seconds, bytes = resident_bytes("VmHWM") - before)
  }))[[1]]
}

regression_row <- function(rows, coefficients) {
  set.seed(1)
  data <- as.data.frame(replicate(coefficients, stats::rnorm(rows), simplify = FALSE))
  names(data) <- c("y", paste0("x", seq_len(coefficients - 1)))
  run <- function() gibbs_lm(y ~ ., data, prior_normal(0, 10), prior_gamma(1, 1), seed = 1)
  ours <- measure(run())
  theirs <- measure(stats::lm(y ~ ., data))
  # Resuming does not reduce the data again, so it times the sweeps alone.
  fit <- gibbs_lm(y ~ ., data, prior_normal(0, 10), prior_gamma(1, 1), draws = 1, thin = 1e5)
  sweep <- timed(resume(fit, 5))$cpu / (4 * 5 * 1e5)
  design <- 8 * rows * coefficients
  copies <- function(cost) if (rows >= 1e6) sprintf("%.1f", cost[["bytes"]] / design) else ""
  data.frame(
    Rows = figure(rows), Coefficients = figure(coefficients), `Sweep (ns)` = figure(1e9 * sweep),
    `Call (ms)` = figure(1000 * ours[["seconds"]]), `Peak memory` = copies(ours),
    `lm() (ms)` = figure(1000 * theirs[["seconds"]]), `lm()'s memory` = copies(theirs),
    check.names = FALSE
  )
}

table <- do.call(rbind, Map(regression_row, c(1e3, 1e6, 1e3, 1e6), c(2, 2, 20, 20)))
publish_table(table, "rows")

fit <- gibbs_mvnorm(double(2000), diag(2000), draws = 250, warmup = 0, seed = 1)
seconds <- c(timed(summary(fit))$cpu, timed(posterior::summarise_draws(fit))$cpu)
table <- data.frame(Call = c("`summary()`", "`summarise_draws()`"), Seconds = figure(seconds))
publish_table(table, "columns", "posterior")
