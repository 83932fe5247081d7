# Runs the package's configure script with a stand-in for Rust that reports `version`.
configure_with <- function(version) {
  root <- testthat::test_path("..", "..")
  testthat::skip_if_not(file.exists(file.path(root, "configure")), "needs the package's sources")
  testthat::skip_on_os("windows")
  bin <- withr::local_tempdir()
  file.symlink(Sys.which(c("sed", "sort", "head")), bin)
  for (program in if (!is.null(version)) c("cargo", "rustc")) {
    writeLines(c("#!/bin/sh", paste("echo", program, version)), file.path(bin, program))
    Sys.chmod(file.path(bin, program))
  }
  withr::local_dir(root)
  variables <- paste0(c("PATH=", "HOME=", "RUSTC="), c(shQuote(bin), shQuote(bin), ""))
  suppressWarnings(system2("/bin/sh", "configure", stdout = TRUE, stderr = TRUE, env = variables))
}

test_that("a missing or old Rust gets one sentence that says what to do", {
  for (version in list(NULL, "1.63.0", "1.9.0")) {
    output <- configure_with(version)
    expect_identical(attr(output, "status"), 1L)
    expect_length(output, 1)
    expect_match(output, paste0("found ", version %||% "none", ": .*https://rustup.rs"))
  }
})

test_that("the lowest version and later ones are accepted and logged", {
  workspace <- test_path("..", "..", "src", "rust", "Cargo.toml")
  skip_if_not(file.exists(workspace), "needs the package's sources")
  lowest <- gsub("[^0-9.]", "", grep("^rust-version", readLines(workspace), value = TRUE))
  expect_match(utils::packageDescription("gibbsr")$SystemRequirements, lowest, fixed = TRUE)
  for (version in c(paste0(lowest, ".0"), "1.100.0", "2.0.0-nightly")) {
    expect_identical(configure_with(version), paste("using", c("cargo", "rustc"), version))
  }
})
