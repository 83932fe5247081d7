# What the tests of BUGS models share.

# A temporary file that holds `content`, which is raw bytes or lines of UTF-8.
file_holding <- function(content, env = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = env)
  writeBin(if (is.raw(content)) content else charToRaw(paste(content, collapse = "\n")), path)
  path
}

# `code` raises a gibbsr_error whose message has each of the strings in `...`.
expect_mentions <- function(code, ...) {
  error <- testthat::expect_error(code, class = "gibbsr_error")
  for (mention in c(...)) testthat::expect_match(conditionMessage(error), mention, fixed = TRUE)
}
