text <- "model {\n  y \u223c dnorm(0, 1) # caf\u00e9\n}"

test_that("a model's text is the same from a string, lines, a file or a connection", {
  utf16 <- iconv(gsub("\n", "\r\n", paste0("\ufeff", text)), "UTF-8", "UTF-16LE", toRaw = TRUE)[[1]]
  expect_identical(model_text(text), text)
  expect_identical(model_text(strsplit(text, "\n")[[1]]), text)
  expect_identical(model_text(file_holding(utf16)), text)
  expect_identical(model_text(file(file_holding(utf16))), text)
  expect_identical(model_text(iconv("a <- 1 # \u00e9", "UTF-8", "latin1")), "a <- 1 # \u00e9")

  connection <- withr::local_connection(textConnection(c("model {", "a <- 1 }")))
  expect_identical(model_text(connection), "model {\na <- 1 }")
  expect_true(isOpen(connection))

  long <- strrep("# a comment\n", 1e4)
  expect_identical(model_text(file_holding(long)), long)
})

test_that("R code becomes a model, with every digit of its numbers", {
  code <- str2lang("{ y ~ dnorm(0, 0.30000000000000004) %_% T(0, ) }")
  expected <- "model {\n    y ~ dnorm(0, 0.30000000000000004) %_% T(0, )\n}"
  expect_identical(model_text(code), expected)
  expect_identical(model_text(as.function(list(code))), expected)
  expect_identical(model_text(as.expression(code)), expected)
  expect_identical(model_text(stop("forced"), code), expected)
  expect_identical(model_text(quote(a <- 0.1)), "model {\n    a <- 0.1\n}")
})

test_that("what is no model is refused by name", {
  expect_mentions(model_text("no such model (2).bug"), "does not exist", getwd())
  expect_mentions(model_text("~/no_such_model.bug"), "does not exist")
  expect_mentions(model_text(tempdir()), "folder")
  expect_mentions(model_text(y ~ x), "formula", "gibbs_lm")
  expect_mentions(model_text(3), "`model`")
  expect_mentions(model_text(), "missing")
  saved <- withr::local_tempfile()
  saveRDS(1, saved)
  expect_mentions(model_text(saved), saved, "readRDS")
})
