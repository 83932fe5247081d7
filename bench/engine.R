# Measures gibbs() beside JAGS and Stan, and rewrites docs/engine-benchmarks.md.
# Usage: Rscript bench/engine.R [part ...] [model ...]
# The parts are jags, stan, first-draw, sizes and cores. Naming models prints their rows and leaves
# the docs. The part `modules` only prints how JAGS does with and without its glm module.

source("bench/harness.R")
for (file in c("cases", "engines", "stan", "races", "costs")) {
  source(file.path("bench", "engine", paste0(file, ".R")))
}

parts <- list(
  jags = list(measure = race_jags, peers = "rjags"),
  stan = list(measure = race_stan, peers = "rstan"),
  `first-draw` = list(measure = time_first_draws, peers = "rjags"),
  sizes = list(measure = time_sizes, peers = "rjags"),
  cores = list(measure = time_cores, peers = character())
)

words <- commandArgs(trailingOnly = TRUE)
known <- c(names(parts), "modules", names(cases))
if (!all(words %in% known)) stop("The parts and models are: ", toString(known), call. = FALSE)
named <- function(choices) if (any(choices %in% words)) intersect(choices, words) else choices
chosen <- cases[named(names(cases))]

if ("modules" %in% words) {
  print(compare_modules(chosen))
  quit()
}
for (name in named(names(parts))) {
  part <- parts[[name]]
  for (peer in part$peers) loadNamespace(peer)
  result <- part$measure(chosen)
  if (length(chosen) < length(cases)) {
    print(result$table, row.names = FALSE)
    next
  }
  publish_table(result$table, name, part$peers, "docs/engine-benchmarks.md")
  if (name == "jags") plot_race(result$figures, "docs/engine-benchmarks.png")
}
