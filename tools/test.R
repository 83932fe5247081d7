# Runs the testthat files that match the argument against the installed package, and counts tests.

filter <- c(commandArgs(trailingOnly = TRUE), "")[1]
reporter <- testthat::ProgressReporter$new(
  show_praise = FALSE, max_failures = Inf, update_interval = if (isatty(stdout())) 0.1 else Inf
)
results <- as.data.frame(testthat::test_local(
  filter = filter, reporter = reporter, load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
skipped <- results$skipped & !failed
passed <- !failed & !skipped
cat(sum(passed), " passed, ", sum(failed), " failed, ", sum(skipped), " skipped\n", sep = "")
quit(status = any(failed) || !any(passed))
