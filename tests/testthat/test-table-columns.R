# What a new user does with a spreadsheet: each case was a stumble.

shop <- withr::with_seed(1, data.frame(
  week = format(as.Date("2023-01-02") + 7 * 0:23), region = c("north", "south"),
  temp = round(rnorm(24, 15, 6), 1), sales = round(rnorm(24, 2500, 300), 2),
  complaints = rpois(24, rep(c(9, 1), each = 12)), sold_out = c("no", "yes", "yes")
))

with_cell <- function(column, row, text) {
  shop[[column]][row] <- text
  shop
}

test_that("numbers that were read as text are refused, with the value and the fix", {
  marked <- with_cell("sales", 4, "n/a")
  expect_refusal(gibbs_normal(marked$sales), "`y\\[4\\]` is \"n/a\".*na.strings = \"n/a\"")
  expect_refusal(gibbs_lm(sales ~ temp, marked), "`sales`.*in row 4 it is \"n/a\"")
  expect_refusal(gibbs_normal(sub(".", ",", shop$sales, fixed = TRUE)), "dec = \",\"")
  expect_refusal(gibbs_changepoint(factor(shop$complaints)), "a factor.*as.numeric\\(as.char")
  expect_refusal(gibbs_changepoint(1:2, exposure = c("1", "2 km")), "`exposure\\[2\\]` is \"2 km\"")
  expect_refusal(gibbs_normal(c("1", "\xa32")), "`y\\[2\\]`")
})

test_that("a text predictor that is unlikely to be categories gets a warning", {
  run <- function(formula, data) gibbs_lm(formula, data, prior_normal(0, 1), prior_gamma(1, 1))
  expect_caution <- function(code, text) expect_warning(code, text, class = "gibbsr_warning")
  expect_caution(run(sales ~ temp, with_cell("temp", 2, "16,1")), "`temp` is text.*\"16,1\"")
  expect_caution(run(sales ~ region, with_cell("region", 2, "")), "Blanks in `region`")
  expect_caution(run(sales ~ region, with_cell("region", 2, "south ")), "\"south \".*trimws")
  expect_no_warning(run(sales ~ factor(temp) + region + factor(week), with_cell("temp", 2, "16,1")))
})

test_that("a text outcome says which value is success, and must be spelt in one way", {
  run <- function(data) gibbs_glm(sold_out ~ temp, binomial, data, draws = 20, seed = 1)
  expect_match(printed(run(shop)), "Success: \"yes\"")
  expect_refusal(run(with_cell("sold_out", 2, "")), "na.strings = \"\"")
  expect_refusal(run(with_cell("sold_out", 2, "Yes")), "\"Yes\".*one way")
  expect_warning(run(with_cell("sold_out", 2, "unsure")), "first counts as failure")
})

test_that("times are read from text in any form that cannot be mistaken", {
  read <- function(...) as_times(c(...), "time")
  expect_identical(as_times(factor(c(2001, 1999)), "time"), c(2001, 1999))
  expect_identical(read(" 2020/1/31", "2020/02/01 "), as.Date("2020-01-31") + 0:1)
  expect_identical(read("2020-01", "2020-02"), as.Date("2020-01-01") + c(0, 31))
  midnight <- as.POSIXct("2020-01-01", "UTC")
  expect_equal(read("2020-01-01 1:00", "2020-01-01T01:00:30Z"), midnight + c(3600, 3630))
  expect_refusal(read("01/02/2020"), "year first.*01/02/2020")
  expect_refusal(read("2020-01-01", "2020-02-30"), "`time\\[2\\]`")
  expect_refusal(read("2020-01-01", "2020-01-02 and later"), "`time\\[2\\]`")
  expect_refusal(read("2020-01-01T01:00:00+02:00"), "`time`")
})

test_that("a table of counts brings its times, and a warning if it skips a period", {
  years <- rep(2001:2006, c(5, 6, 7, 0, 2, 1))
  fit <- gibbs_changepoint(table(factor(years, 2001:2006)), draws = 20)
  expect_equal(change_probabilities(fit)$time, 2001:2006)
  expect_warning(gibbs_changepoint(table(years), draws = 20), "between 2003 and 2005")
  expect_equal(change_probabilities(gibbs_changepoint(table(c("a", "b", "b"))))$time, 1:2)
})

test_that("a dated change is printed as a date, and stays a number in the table", {
  fit <- gibbs_changepoint(shop$complaints, shop$week, seed = 1)
  expect_match(printed(fit), "changepoint +2023-03-2[0-9] +[0-9.]+ +2023-03-")
  expect_equal(summary(fit)["changepoint", "mean"], mean(as.matrix(fit)[, "changepoint"]))
})

test_that("a covariance matrix is taken as read.csv() leaves it", {
  sigma <- cov(shop[3:4])
  saved <- read.csv(text = capture.output(write.csv(sigma)))
  run <- function(sigma) as.matrix(gibbs_mvnorm(colMeans(shop[3:4]), sigma, draws = 5, seed = 1))
  expect_equal(run(saved), run(sigma))
})

test_that("a call in another function's style is told what this one takes", {
  expect_refusal(gibbs_normal(shop), "one column.*`week`, `region`")
  expect_refusal(gibbs_normal(shop$Sales), "misspelt")
  expect_refusal(gibbs_normal(sales, data = shop), "no argument `data`")
  expect_refusal(gibbs_normal(c(1, 2, NA)), "na.omit")
  expect_refusal(gibbs_changepoint(complaints ~ week, shop), "data\\$complaints")
  expect_refusal(gibbs_mvnorm(mu = 0, Sigma = 1), "no argument `mu`")
  expect_refusal(gibbs_lm(shop, sales ~ temp), "formula comes first")
  expect_refusal(gibbs_lm(sales ~ temp, "shop.csv"), "read.csv")
  expect_refusal(gibbs_lm(complaints ~ temp, shop, family = poisson), "gibbs_glm")
  expect_refusal(gibbs_glm(complaints ~ temp, data = shop), "family = poisson")
  expect_refusal(summary(gibbs_normal(1:9), quantiles = 0.1), "`probs`")
  fit <- gibbs_lm(shop$sales ~ shop$temp, draws = 5)
  expect_refusal(predict(fit, data.frame(temp = 1)), "written with `\\$`")
})

test_that("the column that spoils a regression is named", {
  weekly <- transform(shop, week = factor(week))
  expect_refusal(gibbs_lm(sales ~ ., weekly), "`week` alone has 23 coefficients")
  expect_refusal(gibbs_lm(sales ~ temp + note, cbind(shop, note = NA)), "of `note` is NA")
})
