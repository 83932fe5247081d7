# Fits and checkpoints that earlier releases wrote, by tools/fixtures.R. Plans and tuning may have
# changed since, so the new draws are held to the posterior and not to the bit.

formats <- list.files(test_path("fixtures"), "^format-", full.names = TRUE)

test_that("the present format is stored for every kind of sampler", {
  files <- outer(names(sampler_kinds), c(".rds", ".checkpoint"), paste0)
  expect_setequal(list.files(test_path("fixtures", paste0("format-", fit_format))), files)
})

for (file in list.files(formats, "[.]rds$", full.names = TRUE)) {
  kind <- sub("[.]rds$", "", basename(file))
  label <- paste(basename(dirname(file)), kind)

  test_that(paste("a stored fit opens and resumes:", label), {
    fit <- readRDS(file)
    expect_identical(niter(fit), 10L)
    expect_match(printed(fit), varnames(fit)[1], fixed = TRUE)
    expect_equal(summary(fit)$mean, unname(colMeans(as.matrix(fit))))
    expect_continues(suppressMessages(resume(fit, 1500)), fit, sampler_kinds[[kind]])
  })

  test_that(paste("a stored checkpoint opens and continues:", label), {
    path <- withr::local_tempfile()
    file.copy(sub("rds$", "checkpoint", file), path, copy.mode = FALSE)
    longer <- suppressMessages(stored_run(kind, draws = 1500, checkpoint = path))
    expect_continues(longer, readRDS(file), sampler_kinds[[kind]])
  })
}
