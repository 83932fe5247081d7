# The text that a plot draws, and the number of its pages. The plot must leave par() as it was.
render <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, compress = FALSE, useKerning = FALSE, {
    settings <- c("mfrow", "mar", "mgp", "cex", "bty")
    before <- par(settings)
    testthat::expect_no_warning(code)
    testthat::expect_identical(par(settings), before)
  })
  lines <- readLines(file, warn = FALSE)
  text <- grep(" Tj$", lines, value = TRUE, useBytes = TRUE)
  list(
    text = gsub("^[^(]*\\(|\\) Tj$|\\\\", "", text),
    pages = sum(grepl("/Type /Page ", lines, useBytes = TRUE))
  )
}

expect_draws_text <- function(code, text) {
  testthat::expect_identical(setdiff(text, render(code)$text), character())
}

test_that("each kind of plot labels the fit's columns", {
  fit <- gibbs_normal(normal20$x, draws = 100, seed = 1)
  for (type in c("overview", "trace", "density", "autocorrelation", "pairs")) {
    expect_draws_text(plot(fit, type), c("mu", "sigma2"))
  }
  expect_draws_text(plot(fit, "trace", "mu", main = "Mine"), "Mine")
  expect_false("mu" %in% render(plot(fit, "sigma2"))$text)
  expect_refusal(plot(fit, "fit"), "`type` must be one of")
})

test_that("degenerate and numerous columns can be plotted", {
  draws <- withr::with_seed(1, matrix(rnorm(30 * 100), 30))
  draws[, 1:4] <- c(rep(c(NA, 2, Inf), each = 30), rep(0:1, 15))
  draws[3, 5] <- -Inf
  colnames(draws) <- paste0("z[", 1:100, "]")
  fit <- fit_with_draws(draws, draws)
  for (type in c("overview", "trace", "density", "autocorrelation", "pairs")) {
    expect_message(expect_identical(render(plot(fit, type))$pages, 1L), "of 100 columns")
  }
  expect_identical(render(plot(fit, "trace", variables = 1:30))$pages, 3L)
})

test_that("a regression is drawn against its untransformed predictors", {
  run <- function(formula, ...) gibbs_lm(formula, mtcars, draws = 50, seed = 1, ...)
  fit <- run(mpg ~ poly(wt, 2) + factor(am) + log(hp))
  expect_draws_text(plot(fit), c("wt", "mpg", "am", "Mean, 95% credible band, at hp = 123"))
  expect_draws_text(plot(fit, against = "hp"), "hp")
  expect_draws_text(plot(fit, against = "am"), c("am", "0", "1"))
  expect_draws_text(plot(run(mpg ~ factor(cyl))), "Mean, 95% credible and prediction bands")
  expect_draws_text(plot(run(mpg ~ 1)), "Fitted")
  expect_draws_text(plot(fit, variables = "sigma2"), "Sweep")
  expect_refusal(plot(fit, against = "disp"), "`against` must be one of")
})

test_that("a threshold is drawn on a numeric axis, and dates left as text against the fit", {
  data <- transform(houses, sold = format(as.Date("2020-01-01") + 1:39), age = age + 1:39 / 50)
  run <- function(formula) gibbs_lm(formula, data, draws = 50, seed = 1)
  expect_draws_text(plot(run(price ~ age + I(age > 10))), c("8", "10", "12"))
  expect_draws_text(plot(run(price ~ as.Date(sold))), "Fitted")
})

test_that("a changepoint is drawn on its own time axis", {
  days <- as.Date("2020-01-01") + 30 * (0:110)
  fit <- gibbs_changepoint(replace(coal$disasters, 5, NA), days, changes = 2, draws = 50, seed = 1)
  expect_draws_text(plot(fit), c("2022", "Count", "Probability", "Change 2"))
  for (type in c("trace", "density")) expect_draws_text(plot(fit, type, "changepoint[2]"), "2028")
})
