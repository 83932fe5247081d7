# Measures how often the statistical checks fail samplers that are right.
# Usage: Rscript bench/checks.R

source("bench/harness.R")
planted <- new.env(parent = asNamespace("gibbsr"))
sys.source("tests/testthat/helper-planted.R", planted)
cases <- planted$right_cases()

# The checks run at small sizes, where their approximations are under most strain.
false_alarms <- function(check, subject, runs, run) {
  p_values <- vapply(seq_len(runs), function(seed) min(run(seed)$table$p_value), 0)
  share <- function(level) sprintf("%.1f", 100 * mean(p_values <= level))
  data.frame(
    Check = check, Sampler = subject, Runs = figure(runs),
    `Failed at level 0.1 (%)` = share(0.1), `Failed at level 0.01 (%)` = share(0.01),
    check.names = FALSE
  )
}

joint <- lapply(names(cases), function(name) {
  false_alarms("`check_joint()`", name, 300, function(seed) {
    planted$joint_of(cases[[name]], chains = 20, sweeps = 10, seed = seed)
  })
})

calibration <- lapply(c(0, 0.9), function(correlation) {
  spread <- 1 / sqrt(1 - correlation^2)
  # Draws from the exact posterior of a normal mean, each correlated with the one before.
  fit <- function(y) {
    noise <- stats::filter(rnorm(200), correlation, "recursive", init = rnorm(1, 0, spread))
    cbind(mu = y / 2 + sqrt(0.5) * c(noise) / spread)
  }
  subject <- paste("normal mean, autocorrelation", correlation)
  false_alarms("`check_calibration()`", subject, 600, function(seed) {
    check_calibration(\() c(mu = rnorm(1)), \(mu) rnorm(1, mu), fit, replicates = 30, seed = seed)
  })
})

publish_table(do.call(rbind, c(joint, calibration)), "false-alarms")
