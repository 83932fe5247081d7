# Reads the table of the language from its page, and evaluates expressions in both engines.

language_table <- function(kinds) {
  page <- testthat::test_path("..", "..", "docs", "language.md")
  testthat::skip_if_not(file.exists(page), "the docs are not in the built package")
  lines <- grep("^\\| [a-z]+ \\| `", readLines(page, encoding = "UTF-8"), value = TRUE)
  rows <- lapply(strsplit(lines, "(?<!\\\\)\\|", perl = TRUE), function(cells) {
    code <- function(cell) gsub("[`\\\\]", "", regmatches(cell, gregexpr("`[^`]+`", cell))[[1]])
    is_ours <- grepl("\u2020", cells, fixed = TRUE)
    usage <- code(cells[3])
    forms <- c(usage, sprintf("%s%s", code(cells[4]), sub("^[^(]*", "", usage)))
    list(
      kind = trimws(cells[2]), usage = usage, forms = forms, in_r = str2lang(code(cells[6])),
      jags_forms = if (!is_ours[5]) if (is_ours[4]) usage else forms
    )
  })
  Filter(function(row) row$kind %in% kinds, rows)
}

# A valid value for every name in the table.
language_values <- local({
  square <- matrix(c(2, 0.5, -0.3, 0.5, 1.5, 0.2, -0.3, 0.2, 1), 3)
  list(
    x = 0.7, y = 1.9, p = 0.35, a = 0.4, b = 2.5, c = 0.3, k = 5.5, m = 14, r = 2.5, s = 1.3,
    v = 1.7, mu = 0.3, tau = 2.2, lambda = 1.4, delta = 1.1, alpha = 6.5, psi = 1.8, df = 7,
    n = 9, n1 = 6, n2 = 5, m1 = 4, size = 2, digits = 1, d = 3, eta = 1.6,
    u = c(0.8, -1.2, 0.8), w = c(2, 0.5, -1), weights = c(1, 2.5, 4), cutpoints = c(-0.5, 0.4, 1.2),
    means = c(-1, 0.2, 1), precisions = c(1, 4, 0.5), shapes = c(2, 0.8, 3), scales = c(1, 2, 0.5),
    A = square, Omega = square, Sigma = square, R = square, B = matrix(c(1, -2, 0.5, 3, 4, -1), 3)
  )
})

names_in <- function(text) model_names(paste0("model {", text, "}"))

values_for <- function(text, values) values[intersect(names(values), names_in(text))]

# One chain's draws as a plain matrix. `text` has no `model { }` around it.
gibbsr_draws <- function(text, values, monitor, draws = 1, warmup = 0, ...) {
  data <- values_for(text, values)
  model <- paste0("model {", text, "}")
  fit <- without_doubts(
    gibbs(model, data, monitor, draws = draws, warmup = warmup, chains = 1, seed = 1, ...)
  )
  plain_draws(fit[[1]])
}

jags_draws <- function(text, values, monitor, draws = 1, warmup = 0) {
  testthat::skip_if_not_installed("rjags")
  for (module in c("glm", "mix", "msm", "dic")) rjags::load.module(module, quiet = TRUE)
  source <- withr::local_connection(textConnection(paste0("model {", text, "}")))
  inits <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
  model <- rjags::jags.model(source, values_for(text, values), inits, n.adapt = 0, quiet = TRUE)
  rjags::adapt(model, warmup, end.adaptation = TRUE, progress.bar = "none")
  plain_draws(rjags::coda.samples(model, monitor, draws, progress.bar = "none")[[1]])
}

value_in <- function(engine, expression, values = language_values) {
  c(engine(paste("out <-", expression), values, "out"))
}

# Makes the real-valued names in `text` random, so that nothing folds and the sweep computes it.
# Each draw gives the `values` that the names had and the `result` in `monitor`.
at_random_values <- function(text, values, monitor, fixed = character()) {
  whole <- c("n", "n1", "n2", "m1", "size", "digits", "d")
  random <- setdiff(names(values_for(text, values)), c(whole, fixed))
  given <- values
  names(given)[names(given) %in% random] <- paste0(intersect(names(given), random), ".given")
  relations <- c(text, "jitter ~ dunif(0.9, 1.1)", sprintf("%1$s <- %1$s.given * jitter", random))
  draws <- gibbsr_draws(paste(relations, collapse = "\n"), given, c("jitter", monitor), draws = 3)
  lapply(1:3, function(i) {
    values[random] <- lapply(values[random], `*`, draws[[i, "jitter"]])
    list(values = values, result = unname(draws[i, colnames(draws) != "jitter"]))
  })
}

# Compares the share of each column's draws below the quartiles of `reference`.
expect_same_distribution <- function(draws, reference, label) {
  error <- function(x) draws_summary(list(as.matrix(x + 0)), numeric())[, c("mean", "mcse")]
  for (column in seq_len(ncol(draws))) {
    for (point in unique(stats::quantile(reference[, column], 1:3 / 4, type = 1))) {
      if (point == max(reference[, column])) next
      both <- cbind(error(draws[, column] <= point), error(reference[, column] <= point))
      z <- diff(both["mean", ]) / sqrt(sum(both["mcse", ]^2))
      where <- paste(rep_len(label, column)[column], "in column", column)
      testthat::expect_lt(abs(z), monte_carlo_limit, label = where)
    }
  }
}
