# Lints the files named on the command line, or else all of the project's R code.

# lintr is slow, so the files are shared between two processes.
lint_each <- function(files) {
  cores <- if (.Platform$OS.type == "unix") 2 else 1
  parallel::mclapply(files, lintr::lint, mc.cores = cores)
}

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  folders <- c("R", "tests", "tools", "demo", "bench", "data-raw", "vignettes")
  files <- list.files(folders, pattern = "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
}
in_tests <- startsWith(files, "tests/")
in_bench <- startsWith(files, "bench/")
lints <- lint_each(files[!in_tests & !in_bench])

# The benchmarks source one another, so each may use what any of them defines.
suppressPackageStartupMessages(library(gibbsr))
defined <- attach(NULL, name = "bench")
for (script in list.files("bench", "[.]R$", recursive = TRUE, full.names = TRUE)) {
  assignments <- Filter(function(code) identical(as.list(code)[[1]], quote(`<-`)), parse(script))
  for (code in assignments) defined[[all.vars(code[[2]])[1]]] <- function(...) NULL
}
lints <- c(lints, lint_each(files[in_bench]))
detach("bench")

# Only the tests may use testthat and their helpers.
library(testthat)
helpers <- attach(NULL, name = "helpers")
invisible(source_test_helpers(env = helpers))
lints <- c(lints, lint_each(files[in_tests]))

# A process that died leaves NULL, which must not pass for a clean file.
lints <- Filter(function(found) is.null(found) || length(found) > 0, lints)
invisible(lapply(lints, print))
quit(status = length(lints) > 0)
