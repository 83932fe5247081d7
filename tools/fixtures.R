# Stores a fit and a checkpoint of each kind of sampler, in the installed package's format, for
# later releases to be tested on. A file that exists is never replaced.

library(gibbsr)
source("tests/testthat/helper-sampler-kinds.R")

folder <- paste0("tests/testthat/fixtures/format-", gibbsr:::fit_format)
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
for (kind in names(sampler_kinds)) {
  files <- file.path(folder, paste0(kind, c(".rds", ".checkpoint")))
  if (!any(file.exists(files))) {
    saveRDS(stored_run(kind, checkpoint = files[2]), files[1], compress = "xz")
    writeLines(files)
  }
}
