# Runs the same code under rjags and under gibbsr, with both loaded, and compares the results.

# An environment in which `package`'s exports come first, as after library(package).
attached <- function(package) {
  home <- suppressMessages(loadNamespace(package))
  exports <- list2env(mget(getNamespaceExports(home), home), parent = globalenv())
  workspace <- list2env(list(assorted_model = assorted_model), parent = exports)
  # rjags's examples load a model that it ships. Each package compiles that model's text and data.
  exports$data <- function(name) {
    name <- deparse(substitute(name))
    utils::data(list = name, package = "rjags", envir = workspace)
    stored <- workspace[[name]]
    text <- withr::local_connection(textConnection(stored$model()))
    workspace[[name]] <- exports$jags.model(text, stored$data(), n.chains = 2, quiet = TRUE)
  }
  workspace
}

# The value of each of `statements`, with its printing discarded.
run_under <- function(package, statements) {
  workspace <- attached(package)
  withr::local_output_sink(nullfile())
  withr::local_pdf(NULL)
  values <- lapply(statements, function(statement) {
    result <- suppressMessages(withVisible(eval(statement, workspace)))
    if (result$visible) print(result$value)
    result$value
  })
  stats::setNames(values, vapply(statements, deparse1, ""))
}

# All of a result but its numbers.
shape_of <- function(x) {
  if (inherits(x, "jags")) {
    return(list(names(x), x$iter(), x$nchain()))
  }
  marks <- attributes(x)
  marks$class <- grep("gibbsr", marks$class, value = TRUE, invert = TRUE)
  contents <- if (is.list(x)) lapply(unclass(x), shape_of) else list(mode(x), is.na(c(unclass(x))))
  list(marks[sort(names(marks))], contents)
}

# Each statement in the braces of `code` gives the same `aspect` under both packages.
expect_as_in_rjags <- function(code, aspect = shape_of) {
  testthat::skip_if_not_installed("rjags")
  statements <- as.list(substitute(code))[-1]
  theirs <- run_under("rjags", statements)
  ours <- run_under("gibbsr", statements)
  testthat::expect_equal(lapply(ours, aspect), lapply(theirs, aspect))
}

# Has a slice-sampled node, a missing value, a matrix, a ragged vector and arrays of one cell.
assorted_text <- "model {
  for (i in 1:4) { y[i] ~ dnorm(mu, 1 / s^2) }
  mu ~ dnorm(0, 0.01)
  s ~ dunif(0, 10)
  for (i in 1:2) { for (j in 1:3) { B[i, j] ~ dnorm(10 * i + j, 1e4) } }
  for (i in 2:3) { u[i] <- mu * i }
  one[1] ~ dnorm(0, 1)
  k <- 3
  for (j in 1:2) { C[1, j] ~ dnorm(0, 1) }
}"

# `compile` is either package's jags.model().
assorted_model <- function(compile = jags.model, n.chains = 2, ...) {
  text <- withr::local_connection(textConnection(assorted_text))
  compile(text, list(y = c(1, 2, NA, 4)), n.chains = n.chains, quiet = TRUE, ...)
}
