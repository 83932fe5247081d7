test_that("free names are those read before the function is sure to have bound them", {
  read <- function(f) {
    names <- free_names(f)
    sort(unname(names[names(names) == "any"]))
  }
  expect_identical(read(function(p, k = default) p[, k] + data$field), c("data", "default"))
  expect_identical(read(function(p) stats::sd(vapply(p, function(i) i * n, 0))), "n")
  expect_identical(read(function() for (i in index) total[i] <- i), c("index", "total"))
  rebinds <- function(p) {
    y <- y - 1
    local <- 2
    if (p) maybe <- 3
    y + local + maybe
  }
  expect_identical(read(rebinds), c("maybe", "y"))
  expect_identical(read(y ~ log(x)), c("x", "y"))
})

test_that("a copy holds what the function uses, through other functions, and nothing more", {
  make <- function(unused, ...) {
    large <- runif(1e5)
    offset <- 10
    sum <- "not the function"
    down <- function(n) if (n == 0) offset else down(n - 1)
    function(x) x + down(3) + sum(...)
  }
  copy <- self_contained(make(stop("never forced"), 1, 2))
  expect_identical(copy(100), 113)
  expect_setequal(names(environment(copy)), c("down", "offset", "..."))
  expect_lt(length(serialize(copy, NULL)), 1e4)
  expect_identical(self_contained(make())(100), 110)
})

test_that("copies share a variable with each other, but not with the originals", {
  count <- 0
  copies <- self_contained(list(add = function() count <<- count + 1, get = function() count))
  copies$add()
  expect_identical(c(copies$get(), count), c(1, 0))
})

test_that("a fingerprint follows code and data, but not layout, byte code or counters", {
  make <- function(y, calls = 0, text = "function(p) { calls <<- calls + 1; sum(y * p) }") {
    eval(parse(text = text, keep.source = TRUE))
  }
  original <- fingerprint(make(1:3))
  expect_identical(fingerprint(compiler::cmpfun(make(c(1L, 2L, 3L), calls = 9))), original)
  spaced <- "function(p) {\n calls <<- calls+1 # counts\n sum(y*p) }"
  expect_identical(fingerprint(make(1:3, text = spaced)), original)
  expect_false(fingerprint(make(c(1L, 2L, 4L))) == original)
  expect_false(fingerprint(make(1:3, text = sub("*", "+", spaced, fixed = TRUE))) == original)
})

test_that("a copy holds the helpers in testthat's imitation of a package's namespace", {
  copy <- unserialize(serialize(self_contained(function() wait_until(function() TRUE)), NULL))
  expect_null(copy())
})
