# Inputs that trip JAGS users. Each gives its exact posterior, or an error that names the cause.

traps <- dget(test_path("fixtures", "traps.txt"))

run_trap <- function(trap) {
  model <- file_holding(enc2utf8(trap$model))
  suppressWarnings(
    gibbs(model, trap$data, trap$monitor, trap$inits, draws = 5000, seed = 1),
    classes = "gibbsr_warning"
  )
}

for (name in names(traps)) {
  test_that(gsub("_", " ", name), {
    trap <- traps[[name]]
    if (trap$expect == "error") {
      expect_mentions(run_trap(trap), trap$mentions)
    } else {
      x <- as.matrix(run_trap(trap))[, trap$monitor]
      expect_mean_is(x, trap$mean)
      expect_mean_is((x - trap$mean)^2, trap$sd^2, label = "The variance")
    }
  })
}
