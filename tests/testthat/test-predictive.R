test_that("a linear model's predictions and intervals are lm()'s under flat priors", {
  cars <- transform(mtcars, cyl = as.character(cyl))
  formula <- mpg ~ poly(wt, 2) + cyl + offset(am)
  fit <- gibbs_lm(formula, cars, offset = qsec / 10, draws = 25000, seed = 1)
  classical <- lm(formula, cars, offset = qsec / 10)
  new <- data.frame(wt = c(2, 4), cyl = c("8", "6"), am = 1:0, qsec = 18)
  expect_equal(predict(fit, new), predict(classical, new), tolerance = 0.002)
  expect_equal(fitted(fit), fitted(classical), tolerance = 0.002)
  expect_equal(residuals(fit), cars$mpg - fitted(fit))
  for (interval in c("confidence", "prediction")) {
    ours <- predict(fit, new, interval = interval, level = 0.8, weights = c(1, 4))
    theirs <- predict(classical, new, interval = interval, level = 0.8, weights = c(1, 4))
    expect_equal(ours, theirs, tolerance = 0.003)
  }
})

test_that("missing rows keep their places", {
  gappy <- transform(houses, age = replace(age, 2, NA))
  fit <- gibbs_lm(price ~ age, gappy, na.action = na.exclude, draws = 50, seed = 1)
  expect_identical(which(is.na(residuals(fit))), c(`2` = 2L))
  expect_match(printed(fit), "38 rows, after dropping 1")
  band <- predict(fit, gappy[1:3, ], interval = "prediction")
  expect_identical(unname(is.na(band[, "lwr"])), c(FALSE, TRUE, FALSE))
})

test_that("a changepoint's predictions average the rate over the draws", {
  fit <- gibbs_changepoint(coal$disasters, coal$year, draws = 200, seed = 1)
  draws <- as.matrix(fit)
  rate <- ifelse(1891 >= draws[, 3], draws[, 2], draws[, 1])
  expect_equal(fitted(fit)[coal$year == 1891], mean(rate))
  expect_equal(predict(fit, data.frame(time = 1891, exposure = 3)), 3 * mean(rate))
  band <- predict(fit, c(1891, 1970), interval = "credible")
  expect_equal(band[1, 2:3], quantile(rate, c(0.025, 0.975)), ignore_attr = TRUE)
  expect_refusal(predict(fit, as.Date("1900-01-01")), "of class numeric")
})

test_that("replicated data follow the posterior predictive distribution", {
  y <- normal20$x
  replicates <- simulate(gibbs_normal(y, seed = 1), 20000, seed = 1)
  expect_identical(dim(replicates), c(20L, 20000L))
  standard <- (as.matrix(replicates) - mean(y)) / (sd(y) * sqrt(1 + 1 / 20))
  expect_mean_is(standard[1, ] < qt(0.05, 19), 0.05)
  # Values in one data set share their parameters.
  expect_mean_is(standard[1, ] * standard[2, ], 19 / 17 / 21)
})

test_that("predictions leave the user's generator alone, and set.seed() fixes simulations", {
  fit <- gibbs_normal(1:9, draws = 50, seed = 1)
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(predict(fit, interval = "prediction"), predict(fit, interval = "prediction"))
  expect_identical(.Random.seed, before)
  expect_identical(withr::with_seed(2, simulate(fit)), withr::with_seed(2, simulate(fit)))
  expect_false(identical(simulate(fit), simulate(fit)))
})

test_that("new data that does not suit the model is refused", {
  fit <- gibbs_lm(mpg ~ log(wt) + factor(cyl), mtcars, draws = 10)
  expect_refusal(predict(fit, data.frame(cyl = 4)), "`newdata` must have `wt`")
  expect_refusal(predict(fit, data.frame(wt = 1, cyl = 5)), "new level")
  expect_refusal(predict(fit, c(1, 4)), "`newdata` must be a data frame")
  expect_refusal(predict(fit, new_data = mtcars), "no argument `new_data`")
  expect_refusal(fitted(gibbs_mvnorm(0, 1)), "Only fits from")
})

test_that("a binomial model predicts on both scales, and simulates counts", {
  fit <- gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay, seed = 1)
  eta <- as.matrix(fit) %*% rbind(1, bioassay$log_dose)
  expect_equal(unname(predict(fit)), colMeans(eta))
  expect_equal(unname(fitted(fit)), colMeans(plogis(eta)))
  expect_equal(unname(residuals(fit)), bioassay$deaths / 5 - colMeans(plogis(eta)))
  expect_mean_is(unlist(simulate(fit, 4000, seed = 1)[3, ]), 5 * mean(plogis(eta[, 3])))
  band <- predict(fit, data.frame(log_dose = 0), interval = "prediction", weights = 1e6)
  expect_equal(band[2:3], plogis(confint(fit)[1, ]), tolerance = 0.01, ignore_attr = TRUE)
})

test_that("a predictor centred in the formula keeps its centre for new data", {
  fit <- gibbs_lm(price ~ I((age - mean(age)) / sd(age)), houses, subset = age > 7, draws = 50)
  expect_equal(predict(fit, houses[names(fitted(fit))[1:2], ]), fitted(fit)[1:2])
})

test_that("an exposure alone is not taken for the time", {
  fit <- gibbs_changepoint(coal$disasters, coal$year, draws = 50, seed = 1)
  expect_mentions(predict(fit, data.frame(exposure = 2)), "column `time`")
  expect_equal(predict(fit, data.frame(year = 1900)), predict(fit, 1900))
})
