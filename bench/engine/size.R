# Measures one engine on one large model. The argument is a file that holds the job, and is
# overwritten with the figures. Memory is read from Linux's /proc, and is NA elsewhere.

megabytes <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA)
  }
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("\\D", "", line)) * 1024 / 1e6
}

seconds <- function(code) sum(system.time(code)[c("user.self", "sys.self")])

# The engines have the same functions. Only gibbsr is quick enough to be timed through a warm-up.
measure <- function(engine, case, sweeps) {
  inits <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
  first_draw <- seconds({
    model <- engine$jags.model(case$model, case$data, inits, n.adapt = 0, quiet = TRUE)
    stats::update(model, 1, progress.bar = "none")
  })
  warmup <- NA
  if (inherits(model, "gibbsr_jags")) {
    warmup <- seconds(engine$adapt(model, 1000, end.adaptation = TRUE, progress.bar = "none"))
  }
  rest <- seconds(stats::update(model, sweeps, progress.bar = "none"))
  c(first_draw = first_draw, warmup = warmup / 1000, sweep = rest / sweeps)
}

file <- commandArgs(trailingOnly = TRUE)
job <- readRDS(file)
engine <- loadNamespace(if (job$engine == "JAGS") "rjags" else "gibbsr")
before <- megabytes("VmRSS")
figures <- measure(engine, job$case, job$sweeps)
saveRDS(c(figures, megabytes = megabytes("VmHWM") - before), file)
