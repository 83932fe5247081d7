# Measures one engine on one large model. The argument is a file that holds the job, and is
# overwritten with the figures. Memory is read from Linux's /proc, and is NA elsewhere.

source("bench/engine/engines.R")

megabytes <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA)
  }
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("\\D", "", line)) * 1024 / 1e6
}

seconds <- function(code) sum(system.time(code)[c("user.self", "sys.self")])

measure_gibbsr <- function(case, sweeps) {
  first_draw <- seconds(run_gibbsr(case, 1, warmup = 0, draws = 1, chains = 1))
  whole <- seconds(run_gibbsr(case, 1, warmup = sweeps / 2, draws = sweeps / 2, chains = 1))
  c(first_draw = first_draw, sweep = (whole - first_draw) / sweeps)
}

# One model serves for both figures, since JAGS is slow to compile a large one.
measure_jags <- function(case, sweeps) {
  first_draw <- seconds({
    model <- rjags::jags.model(case$model, case$data, n.adapt = 0, quiet = TRUE)
    stats::update(model, 1, progress.bar = "none")
  })
  rest <- seconds(stats::update(model, sweeps, progress.bar = "none"))
  c(first_draw = first_draw, sweep = rest / sweeps)
}

file <- commandArgs(trailingOnly = TRUE)
job <- readRDS(file)
is_jags <- job$engine == "JAGS"
invisible(loadNamespace(if (is_jags) "rjags" else "gibbsr"))
before <- megabytes("VmRSS")
figures <- (if (is_jags) measure_jags else measure_gibbsr)(job$case, job$sweeps)
saveRDS(c(figures, megabytes = megabytes("VmHWM") - before), file)
