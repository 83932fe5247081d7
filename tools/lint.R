# Lints the files named on the command line, or else all of the project's R code.

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  folders <- c("R", "tests", "tools", "demo", "bench", "data-raw", "vignettes")
  files <- list.files(folders, pattern = "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
}
in_tests <- startsWith(files, "tests/")
lints <- lapply(files[!in_tests], lintr::lint)

# Only the tests may use testthat and their helpers.
library(testthat)
suppressPackageStartupMessages(library(gibbsr))
helpers <- attach(NULL, name = "helpers")
invisible(source_test_helpers(env = helpers))
lints <- Filter(length, c(lints, lapply(files[in_tests], lintr::lint)))

invisible(lapply(lints, print))
quit(status = length(lints) > 0)
