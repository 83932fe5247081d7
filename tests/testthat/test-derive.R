fit <- gibbs_changepoint(coal$disasters, coal$year, draws = 100, seed = 1)
draws <- as.matrix(fit)

test_that("a derived quantity is a column like any other", {
  more <- derive(fit, ratio = lambda[2] / lambda[1], halved = ratio < 0.3, first = `lambda[1]`)
  expect_equal(as.matrix(more)[, "ratio"], draws[, 2] / draws[, 1])
  expect_equal(summary(more)["halved", "mean"], mean(draws[, 2] / draws[, 1] < 0.3))
  expect_identical(as.matrix(more)[, "first"], draws[, 1])
  expect_identical(class(more), class(fit))
  expect_identical(coda::mcpar(more[[2]]), coda::mcpar(fit[[2]]))
  expect_identical(fitted(more), fitted(fit))
})

test_that("an expression sees one draw at a time, and may give an array", {
  scale <- 10
  more <- derive(fit, top = scale * max(lambda), S = outer(lambda, 1:2), corner = S[1, 2])
  more <- as.matrix(more)
  expect_equal(more[, "top"], 10 * pmax(draws[, 1], draws[, 2]))
  expect_identical(colnames(more)[5:8], c("S[1,1]", "S[2,1]", "S[1,2]", "S[2,2]"))
  expect_equal(more[, "corner"], 2 * draws[, 1])
})

test_that("random quantities differ between chains and between each other", {
  more <- derive(fit, u = runif(1), v = runif(1))
  expect_false(anyDuplicated(c(as.matrix(more)[, c("u", "v")])) > 0)
})

test_that("mistakes are explained", {
  expect_refusal(derive(fit, lambda[1] * 2), "needs a name")
  expect_refusal(derive(fit, lambda = 1), "already has `lambda`")
  expect_refusal(derive(fit, r = lamda[1]), "`r` cannot be computed.*lamda.*`lambda`")
  expect_refusal(derive(fit, r = "a"), "numeric or logical")
  expect_refusal(derive(fit, r = seq_len(changepoint - 1880)), "same number of values")
})
