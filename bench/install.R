# The time of a cold install from the release tarball, and what each crate adds to it.

source("bench/harness.R")

rscript <- file.path(R.home("bin"), "Rscript")
stopifnot(system2(rscript, c("tools/release.R", "--no-build-vignettes")) == 0)
tarball <- normalizePath(paste0("gibbsr_", read.dcf("DESCRIPTION", "Version"), ".tar.gz"))

# Cargo calls the compiler through this script, which logs the processor time of each call.
log <- tempfile()
wrapper <- tempfile()
writeLines(con = wrapper, c(
  "#!/usr/bin/env bash",
  "TIMEFORMAT=\"${CARGO_PKG_NAME:-none}-${CARGO_PKG_VERSION:-} %U %S\"",
  paste("{ time \"$@\" 2>&99; } 99>&2 2>>", log)
))
Sys.chmod(wrapper)
Sys.setenv(RUSTC_WRAPPER = wrapper, LC_NUMERIC = "C")
dir.create(library <- tempfile())
install <- system.time(utils::install.packages(tarball, library, repos = NULL, type = "source"))
stopifnot(dir.exists(file.path(library, "gibbsr", "libs")))

calls <- utils::read.table(log, col.names = c("crate", "user", "system"))
seconds <- sort(tapply(calls$user + calls$system, calls$crate, sum), decreasing = TRUE)
seconds <- seconds[names(seconds) != "none-"]

utils::untar(tarball, exdir = tempdir())
utils::untar(file.path(tempdir(), "gibbsr/src/rust/vendor.tar.xz"), exdir = tempdir())
bundled_kb <- function(crate) {
  files <- list.files(file.path(tempdir(), "vendor", crate), recursive = TRUE, full.names = TRUE)
  bytes <- unlist(lapply(files, function(file) readBin(file, "raw", file.size(file))))
  if (length(files) > 0) figure(round(length(memCompress(bytes, "xz")) / 1000)) else ""
}

publish_table(page = "docs/installing.md", name = "install", data.frame(
  `Processor time (s)` = figure(install[["user.child"]] + install[["sys.child"]]),
  `On the clock (s)` = figure(install[["elapsed"]]),
  Cores = figure(parallel::detectCores()),
  `Tarball without knitted vignettes (MB)` = figure(file.size(tarball) / 1e6),
  Rust = system2("rustc", "--version", stdout = TRUE),
  check.names = FALSE
))
publish_table(page = "docs/installing.md", name = "crates", data.frame(
  Crate = sub("-([0-9]+[.])", " \\1", names(seconds)),
  `Processor time (s)` = sprintf("%.1f", seconds),
  `Bundled (kB)` = vapply(names(seconds), bundled_kb, ""),
  check.names = FALSE
))
