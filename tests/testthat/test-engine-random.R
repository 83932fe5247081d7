# Random models of every kind, against plain slice sampling and enumeration, and against exact
# answers where a kind has them. GIBBSR_RANDOM_MODELS=100 tries a hundred of each kind.

seeds <- seq_len(as.integer(Sys.getenv("GIBBSR_RANDOM_MODELS", "8")))
rules_seen <- character()

for (kind in names(random_kinds)) {
  test_that(paste0("random models of the kind `", kind, "` have the right posterior"), {
    for (seed in seeds) {
      model <- random_model(kind, seed)
      rules <- rules_used(model)
      rules_seen <<- union(rules_seen, rules)
      label <- paste0(model$text, "\n", model$label)
      expect_no_difference(without_rules(model, "all"), paste(label, "without rules"))

      # With one rule off, the others meet nodes that they would otherwise never see.
      rules <- intersect(rules, switchable_rules)
      for (rule in utils::head(rules[1 + seed %% length(rules)], length(rules))) {
        expect_no_difference(without_rules(model, rule), paste(label, "without", rule))
      }
      if (!is.null(model$draft$likelihood)) {
        parameters <- names(model$draft$priors)
        free <- parameters[1 + seed %% length(parameters)]
        expect_no_difference(against_exact(model, free), paste(label, "for", free, "exactly"))
      }
    }
  })
}

test_that("the random models call for every rule", {
  expect_identical(setdiff(switchable_rules, rules_seen), character())
})

test_that("the comparisons notice a posterior that is a fifth of a standard deviation off", {
  draws_given <- function(y, ...) {
    engine_draws(list(text = "model { m ~ dnorm(0, 1)  y ~ dnorm(m, 1) }"), data = list(y = y), ...)
  }
  shifted <- function(draws, seed) {
    disagreement(draws_given(0, draws = draws), draws_given(0.28, draws = draws, seed = seed + 100))
  }
  expect_failure(expect_no_difference(shifted, "m"), "standard errors")
  off <- function(draws, seed) departure(draws_given(0.28, draws = draws)[, "m"], 0, 0.5)
  expect_failure(expect_no_difference(off, "m"), "standard errors")
})
