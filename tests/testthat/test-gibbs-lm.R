design <- cbind(1, houses$age)

test_that("both kinds of update give the houses' posterior", {
  cases <- list(
    list(prior = c(1e4, 0.001, 0.001), known = c(8.45159, 0.86372, -0.40922, 0.07176, 1.15533)),
    list(prior = c(1, 2, 1), known = c(3.88124, 0.93234, -0.03711, 0.07807, 1.90328))
  )
  for (case in cases) {
    p <- case$prior
    exact <- exact_linear(design, houses$price, 0, p[1], p[2], p[3])
    figures <- unlist(lapply(exact, function(x) c(x$mean, x$sd)))
    expect_equal(figures, case$known, tolerance = 1e-5)
    for (update in c("block", "single")) {
      fit <- gibbs_lm(price ~ age, houses, prior_normal(0, p[1]), prior_gamma(p[2], p[3]),
        update = update, draws = 10000, thin = if (update == "single") 10 else 1, seed = 1
      )
      expect_marginals(fit, exact)
    }
  }
})

test_that("a simulated line is recovered exactly", {
  data <- withr::with_seed(1, {
    x <- runif(30, 0, 2)
    data.frame(x, y = rnorm(30, -2 + 1.2 * x, 1 / sqrt(3)))
  })
  fit <- gibbs_lm(y ~ x, data, prior_normal(0, 1), prior_gamma(2, 1), seed = 1)
  expect_marginals(fit, exact_linear(cbind(1, data$x), data$y, 0, 1, 2, 1))
})

test_that("longley's ill-conditioned design loses nothing", {
  classical <- lm(Employed ~ ., longley)
  expect_matches_lm(gibbs_lm(Employed ~ ., longley, seed = 1), classical)
  expect_matches_lm(gibbs_lm(Employed ~ ., longley, prior_normal(0, 1e9), seed = 1), classical)
})

test_that("the formula, weights, offset, subset and missing values mean what they do in lm()", {
  cars <- transform(mtcars, cyl = factor(cyl), w = c(0, 1:31 / 10), hp = replace(hp, 5, NA))
  formula <- mpg ~ poly(wt, 2) + cyl * log(hp) + offset(qsec / 10)
  sums <- list(cyl = "contr.sum")
  expect_matches_lm(
    gibbs_lm(formula, cars,
      subset = carb < 8, weights = w, offset = am, contrasts = sums, seed = 1
    ),
    lm(formula, cars, subset = carb < 8, weights = w, offset = am, contrasts = sums)
  )
  expect_refusal(gibbs_lm(formula, cars, na.action = na.fail), "missing values")
  expect_refusal(gibbs_lm(formula, cars, na.action = "na.pass"), "`log\\(hp\\)` must be finite")
})

test_that("each coefficient can have its own prior, by position or by name", {
  run <- function(prior) gibbs_lm(price ~ age, houses, prior, seed = 1)
  by_position <- run(prior_normal(c(6, 0), c(2, 0.1)))
  expect_marginals(by_position, exact_linear(design, houses$price, c(6, 0), c(2, 0.1), 0, 0))
  by_name <- prior_normal(c(age = 0, `(Intercept)` = 6), c(age = 0.1, `(Intercept)` = 2))
  expect_identical(as.matrix(run(by_name)), as.matrix(by_position))
  some_flat <- run(list(age = prior_normal(0, 0.1)))
  expect_marginals(some_flat, exact_linear(design, houses$price, 0, c(Inf, 0.1), 0, 0))
  expect_match(printed(some_flat), "\\(Intercept\\) ~ flat +age ~ normal\\(mean = 0, sd = 0.1\\)")
})

test_that("proper priors allow more coefficients than rows, on any scale, and mix well", {
  wide <- withr::with_seed(1, matrix(rnorm(8 * 12), 8))
  y <- drop(wide %*% (1:12 / 6))
  fit <- gibbs_lm(y ~ 0 + wide, NULL, prior_normal(0, 1), prior_gamma(3, 1), seed = 1)
  expect_marginals(fit, exact_linear(wide, y, 0, 1, 3, 1))
  expect_gt(min(summary(fit)$ess_bulk), 10000)

  y <- y * 1e9
  fit <- gibbs_lm(y ~ 0 + wide, NULL, prior_normal(0, 1), prior_gamma(3, 1), seed = 1)
  expect_marginals(fit, exact_linear(wide, y, 0, 1, 3, 1, span = c(-52, -36)))
})

test_that("both sweeps leave the joint distribution unchanged", {
  x <- c(-1, 0.5, 1, 2)
  for (update in c("block", "single")) {
    expect_joint_invariance(
      function() c(`(Intercept)` = rnorm(1, 1, 2), x = rnorm(1), sigma2 = 1 / rgamma(1, 3, 2)),
      function(p) rnorm(4, p[1] + p[2] * x, sqrt(p[3])),
      function(y, ...) {
        gibbs_lm(y ~ x, NULL, prior_normal(1:0, 2:1), prior_gamma(3, 2), update = update, ...)
      },
      function(p, y) c(p[1:2], p[1:2]^2, log(p[3]), sum((y - p[1] - p[2] * x)^2) / p[3])
    )
  }
})

test_that("a saved fit does not carry the environment it was made in", {
  make <- function() {
    ballast <- runif(1e6)
    power <- 2
    gibbs_lm(price ~ I(age^power), houses, draws = 10, seed = 1)
  }
  saved <- serialize(make(), NULL)
  expect_lt(length(saved), 1e5)
  expect_length(predict(unserialize(saved), data.frame(age = 1:3)), 3)
})

test_that("an improper posterior or bad data is refused", {
  expect_refusal(gibbs_lm(price ~ age + I(2 * age), houses), "improper.*`I\\(2 \\* age\\)`")
  expect_refusal(gibbs_lm(price ~ poly(age, 3, raw = TRUE), houses[1:3, ]), "4 coef.*3 rows")
  expect_refusal(gibbs_lm(I(1 + 0.1 * age) ~ age, houses), "improper.*exactly")
  expect_refusal(gibbs_lm(I(0 * price) ~ age, houses), "constant: every value is 0")
  expect_refusal(gibbs_lm(price ~ age, houses, subset = age > 99), "`price` is empty")
  expect_refusal(gibbs_lm(price ~ age, houses[0, ]), "`price` is empty")
  expect_refusal(gibbs_lm(price ~ log(age - 6), houses), "`log\\(age - 6\\)`.*row .* is -Inf")
  expect_refusal(gibbs_lm(I(price / (age - 6)) ~ age, houses), "must be finite.*Inf")
  expect_refusal(gibbs_lm(price ~ age, houses, weights = age - 7), "`weights`.*is -1")
  expect_refusal(gibbs_lm(Species ~ Sepal.Width, iris), "`Species`.*factor")
  expect_refusal(gibbs_lm(price ~ 0, houses), "no coefficients")
  expect_refusal(gibbs_lm(price ~ age, houses, prior_normal(0, 1:3)), "`prior_coef` has 3 values")
  expect_refusal(gibbs_lm(price ~ age, houses, list(Age = prior_flat())), "`Age`, which is not")
})
