# Lints the files named on the command line, or else all of the project's R code.

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  folders <- c("R", "tests", "tools", "demo", "bench", "data-raw", "vignettes")
  files <- list.files(folders, pattern = "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
}
in_tests <- startsWith(files, "tests/")
in_bench <- startsWith(files, "bench/")
lints <- lapply(files[!in_tests & !in_bench], lintr::lint)

# The benchmarks source one another, so each may use what any of them defines.
suppressPackageStartupMessages(library(gibbsr))
defined <- attach(NULL, name = "bench")
for (script in list.files("bench", "[.]R$", recursive = TRUE, full.names = TRUE)) {
  assignments <- Filter(function(code) identical(as.list(code)[[1]], quote(`<-`)), parse(script))
  for (code in assignments) defined[[all.vars(code[[2]])[1]]] <- function(...) NULL
}
lints <- c(lints, lapply(files[in_bench], lintr::lint))
detach("bench")

# Only the tests may use testthat and their helpers.
library(testthat)
helpers <- attach(NULL, name = "helpers")
invisible(source_test_helpers(env = helpers))
lints <- Filter(length, c(lints, lapply(files[in_tests], lintr::lint)))

invisible(lapply(lints, print))
quit(status = length(lints) > 0)
