# The engine writes most densities as formulas of its own, so these too are held against R's.

# The log likelihood of `relations`, where `on` is always 1 but the compiler cannot know that.
engine_terms <- function(relations, data) {
  text <- paste("model {", relations, " on <- step(u)  u ~ dnorm(50, 1) }")
  fit <- gibbs(text, data, "u", list(u = 50), draws = 1, warmup = 0, chains = 1, seed = 1)
  c(log_lik(fit))
}

family_call <- function(case) {
  paste0(case$family, "(", toString(sprintf("on * p[%d]", seq_along(case$parameters))), ")")
}

test_that("univariate densities match R's, far into both tails", {
  for (case in family_cases()) {
    x <- Filter(function(x) is.finite(case$density(x)), test_points(case))
    relations <- paste("for (i in 1:length(x)) { x[i] ~", family_call(case), "}")
    found <- engine_terms(relations, list(x = x, p = case$parameters))
    # A formula's terms grow with the parameters and then cancel, which costs their last digits.
    size <- max(abs(case$parameters), if (case$discrete) x)
    expect_logs(found, case$density(x), case$label, 1e-11 + 100 * size * .Machine$double.eps)
  }
})

test_that("censored values have R's tail probabilities", {
  for (case in family_cases()) {
    for (lower in c(TRUE, FALSE)) {
      x <- intersect(evaluate_family(case, "quantile", -c(1, 20, 100), lower), test_points(case))
      x <- Filter(function(x) is.finite(case$cdf(x, lower)), x)
      if (length(x) == 0) next
      relations <- paste(
        "for (i in 1:length(x)) { side[i] ~ dinterval(t[i], x[i])  t[i] ~", family_call(case), "}"
      )
      found <- engine_terms(relations, list(x = x, side = 0 * x + !lower, p = case$parameters))
      expect_logs(found, case$cdf(x, lower), paste(case$label, lower))
    }
  }
})

test_that("the laws of vectors, matrices and categories match formulas in R", {
  w <- c(0.2, 0.5, 0.3)
  P <- matrix(c(2, 0.5, 0, 0.5, 1, -0.3, 0, -0.3, 3), 3)
  far <- c(-40, 3, 90)
  S <- diag(c(1e-3, 5, 200)) + 1e-3
  log_det <- function(x) c(determinant(x)$modulus)
  normal <- function(P) log_det(P / (2 * pi)) / 2 - mahalanobis(far, w, P, inverted = TRUE) / 2
  student <- lgamma(3.5) - lgamma(2) + log_det(P / (4 * pi)) / 2 -
    3.5 * log1p(mahalanobis(far, w, P, inverted = TRUE) / 4)
  wishart <- (5 * log_det(P / 2) + log_det(S) - sum(P * S) - 3 * log(pi)) / 2 -
    sum(lgamma((5:3) / 2))
  shares <- c(1e-80, 0.25, 0.75)
  cases <- list(
    list("dmnorm(on * w, on * P)", far, normal(P)),
    list("dmnorm.vcov(on * w, on * P)", far, normal(solve(P))),
    list("dmt(on * w, on * P, on * 4)", far, student),
    list("dwish(on * P, on * 5)", S, wishart),
    list("ddirch(on * w)", shares, sum((w - 1) * log(shares) - lgamma(w))),
    list("dmulti(on * 2 * w, 900)", c(897, 0, 3), dmultinom(c(897, 0, 3), prob = w, log = TRUE)),
    list("dcat(on * 2 * w)", 3, log(0.3)),
    list("dordered.logit(on * 90, c(-1, 2))", 2, log(plogis(-88) - plogis(-91))),
    list("dordered.probit(on * 30, c(-1, 2))", 2, log(pnorm(-28) - pnorm(-31))),
    list("dnormmix(on * w, w, w)", 500, log_total(log(w) + dnorm(500, w, w^-0.5, log = TRUE)))
  )
  for (case in cases) {
    data <- list(x = case[[2]], w = w, P = P)
    data <- data[names(data) %in% c("x", all.vars(str2lang(case[[1]])))]
    expect_logs(engine_terms(paste("x ~", case[[1]]), data), case[[3]], case[[1]])
  }
})
