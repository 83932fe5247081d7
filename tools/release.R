# Builds the release tarball from the files that git tracks, with the crates bundled and credited.
# Arguments go to `R CMD build`.

run <- function(command, ...) {
  output <- suppressWarnings(system2(command, shQuote(c(...)), stdout = TRUE))
  if (!is.null(attr(output, "status"))) stop(paste(c(output, command, "failed"), collapse = "\n"))
  invisible(output)
}

copy_sources <- function(to) {
  files <- run("git", "ls-files")
  lapply(file.path(to, unique(dirname(files))), dir.create, showWarnings = FALSE, recursive = TRUE)
  stopifnot(file.copy(files, file.path(to, files)))
}

bundle_crates <- function() {
  home <- setwd("src/rust")
  on.exit(setwd(home))
  run("cargo", "vendor", "--locked", "--quiet", "--versioned-dirs", "vendor")
  run("tar", "-cJf", "vendor.tar.xz", "vendor")
}

credit_crates <- function() {
  metadata <- run("cargo", "metadata", "--format-version=1", "--manifest-path=src/rust/Cargo.toml")
  crates <- jsonlite::fromJSON(metadata)$packages
  crates <- crates[!is.na(crates$source), ]
  stopifnot(!is.na(crates$license))
  authors <- vapply(crates$authors, function(names) toString(sub(" *<.*>", "", names)), "")
  authors[authors == ""] <- paste("The", crates$name[authors == ""], "developers")
  writeLines(con = "inst/COPYRIGHTS", c(
    "The source package bundles these Rust crates in src/rust/vendor.tar.xz, each with its own",
    "licence and copyright notices.",
    paste0(
      "\n", crates$name, " ", crates$version, "\n  Authors: ", authors,
      "\n  Licence: ", crates$license, "\n  Source: ", crates$repository
    )
  ))
  cat("Copyright: See file COPYRIGHTS for the bundled Rust crates.\n",
    file = "DESCRIPTION", append = TRUE
  )
}

checkout <- getwd()
stage <- file.path(tempfile(), "gibbsr")
copy_sources(stage)
setwd(stage)
bundle_crates()
credit_crates()
setwd(checkout)
writeLines(run(file.path(R.home("bin"), "R"), "CMD", "build", commandArgs(TRUE), stage))

tarball <- paste0("gibbsr_", read.dcf("DESCRIPTION", "Version"), ".tar.gz")
cat(sprintf("%s has %.1f MB\n", tarball, file.size(tarball) / 1e6))
stopifnot(file.size(tarball) < 10e6)
