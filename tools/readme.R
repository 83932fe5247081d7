# Runs the R code in the Markdown files named on the command line, against the installed package.
# Blocks that install something are left out.

r_blocks <- function(lines) {
  fences <- matrix(grep("^```", lines), nrow = 2)
  fences <- fences[, grepl("^``` ?[rR]$", lines[fences[1, ]]), drop = FALSE]
  lapply(seq_len(ncol(fences)), function(i) lines[(fences[1, i] + 1):(fences[2, i] - 1)])
}

pages <- lapply(commandArgs(trailingOnly = TRUE), readLines, encoding = "UTF-8")
setwd(tempdir())
grDevices::pdf(NULL)
for (page in pages) {
  blocks <- Filter(function(code) !any(grepl("install[._]", code)), r_blocks(page))
  stopifnot(length(blocks) > 0)
  source(exprs = parse(text = unlist(blocks)), local = new.env(), echo = TRUE)
}
