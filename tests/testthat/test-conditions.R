# Errors and warnings carry their kind and their place.

caught <- function(code) tryCatch(code, gibbsr_error = identity, gibbsr_warning = identity)

# `marked` is the text within the condition's span, or NULL if it should have none.
expect_kind <- function(condition, kind, text = NULL, marked = NULL) {
  testthat::expect_identical(condition$kind, kind)
  testthat::expect_s3_class(condition, paste0("gibbsr_", kind))
  span <- condition$span
  found <- if (!is.null(span)) {
    lines <- strsplit(text, "\r?\n")[[1]][span[["line"]]:span[["end_line"]]]
    lines[length(lines)] <- substr(lines[length(lines)], 1, span[["end_column"]])
    substring(paste(lines, collapse = "\n"), span[["column"]])
  }
  testthat::expect_identical(found, marked)
}

test_that("each kind of mistake in a model has its kind and its span", {
  refuses <- function(text, kind, marked, ...) {
    error <- caught(gibbs(text, ...))
    expect_s3_class(error, "gibbsr_error")
    expect_kind(error, kind, text, marked)
  }
  refuses("x ~ dnorm(0, 1 @ 2)", "syntax", "@")
  refuses("x ~ dexp(1)\n  y ~ dnrom(x, 1)", "unknown_name", "dnrom")
  refuses("x ~ dnorm(m, 1)", "shape", "m", list(m = 1:2))
  refuses("x ~ dnorm(m[1 + 2], 1)", "index", "1 + 2", list(m = 1:2))
  refuses("x ~ dexp(1)\n x ~ dexp(2)", "redefinition", "x")
  refuses("x ~ dexp(x)", "cycle", "x ~ dexp(x)")
  refuses("m ~ dexp(1)\n y ~ dpois(\n m)", "invalid_data", "y ~ dpois(\n m)", list(y = -1))
  refuses("x ~ dnorm(0, -1)", "invalid_parameter", "-1")
  refuses("x ~ dflat()", "improper_posterior", "x ~ dflat()")
  refuses("x ~ dexp(1)", "monitor", NULL, monitor = "z")
  refuses("for (i in 1:1e9) { x[i] ~ dexp(1) }", "limit", "x[i] ~ dexp(1)")
  refuses("while (1) { x ~ dexp(1) }", "unsupported", "while")
  refuses("x ~ dexp(m)", "invalid_data", NULL, list(m = "a"))
  refuses("x ~ dexp(1)", "input", NULL, draws = -1)
  refuses("no such file.bug", "file", NULL)
})

test_that("a span counts characters, not bytes", {
  text <- "# \u00e9t\u00e9\r\n/* \u03bc\u03c3 */ x ~ dnrom(0, 1)"
  expect_identical(
    caught(gibbs(text))$span,
    c(line = 2L, column = 14L, end_line = 2L, end_column = 18L)
  )
})

test_that("a data file's errors point into that file", {
  text <- "n <- 2\ny <- system(1)"
  error <- caught(gibbs("y ~ dexp(n)", file_holding(text)))
  expect_identical(error$kind, "invalid_data")
  expect_identical(error$span[["line"]], 2L)
})

test_that("warnings have kinds and spans", {
  text <- "x ~ dnorm(0, 1000)"
  expect_kind(caught(gibbs(text)), "suspect", text, "1000")
  warning <- caught(gibbs("x ~ dexp(1)", list(spare = 1)))
  expect_s3_class(warning, "gibbsr_warning")
  expect_kind(warning, "unused_data")
})

test_that("a chain that cannot start says why and where, on any number of cores", {
  text <- "p ~ dunif(0, 1)\n y ~ dunif(0, p - p^2)"
  for (cores in 1:2) {
    error <- caught(gibbs(text, list(y = 0.5), cores = cores))
    expect_s3_class(error, "gibbsr_chain_failure")
    expect_kind(error, "impossible_start", text, "y ~ dunif(0, p - p^2)")
    expect_identical(error$failures[[1]][c("kind", "span")], unclass(error)[c("kind", "span")])
    error <- caught(gibbs(text, list(y = 0.1), inits = list(p = 3), cores = cores))
    expect_kind(error, "inits", text, "p ~ dunif(0, 1)")
  }
})

test_that("a callback's error has its kind whatever it says, also from a fork", {
  for (cores in 1:2) {
    error <- caught(sample_slice(function(p) stop("Interrupted "), c(x = 0), cores = cores))
    expect_kind(error, "callback")
    expect_false(inherits(error, "gibbsr_interrupted"))
  }
})

test_that("variable.names() is not misled by counters, functions and titles", {
  text <- "b and c\nmodel { for (b in 1:2) { a[b] ~ dexp(sum(c(1, 2))) }\n z <- 1\n b <- c }"
  model <- jags.model(text, list(c = 1), n.adapt = 0, quiet = TRUE)
  expect_identical(variable.names(model), c("a", "z", "b", "c"))
})
