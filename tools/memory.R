# Takes every path through the binding, for `make gctorture` and `make valgrind`.
# With the argument "gctorture" each path runs again with a collection at every allocation that it
# makes inside the binding, and must give the same result.

library(gibbsr)

run <- function(sampler, ...) sampler(..., draws = 3, warmup = 2, chains = 2, seed = 1)
failure <- function(code) tryCatch(stop("no failure in ", class(code)), gibbsr_error = class)
press_ctrl_c <- function() tools::pskill(Sys.getpid(), tools::SIGINT)
model <- "model { for (i in 1:2) { z[i] ~ dnorm(mu, 1)   y[i] ~ dt(z[i], 1, 3) }
                  mu ~ dnorm(0, 1) }"
data <- list(y = c(1, 2))
walk <- function(update) run(sample_gibbs, list(x = update), list(x = 0))

paths <- list(
  normal = function() summary(run(gibbs_normal, normal20$x, cores = 2)),
  lm = function() run(gibbs_lm, price ~ age, houses),
  glm = function() run(gibbs_glm, cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay),
  changepoint = function() change_probabilities(run(gibbs_changepoint, coal$disasters)),
  resume = function() resume(run(gibbs_mvnorm, c(0, 0), diag(2)), 2),
  checkpoint = function() {
    path <- tempfile()
    lapply(1:2, function(attempt) run(gibbs_mvnorm, 0, diag(1), checkpoint = path))
  },
  damaged_checkpoint = function() failure(run(gibbs_normal, 1:3, checkpoint = "DESCRIPTION")),
  no_memory = function() failure(gibbs_normal(1:3, draws = 1e13)),
  bugs = function() running_moments(run(gibbs, model, data, monitor = "mu", running = "z")),
  bugs_error = function() failure(gibbs("model { y ~ dnrom(0, 1) }")),
  bugs_files = function() {
    files <- c(tempfile(), tempfile())
    Map(writeLines, c(model, "y <- c(1, 2)"), files)
    resume(run(gibbs, files[1], files[2]), 2)
  },
  bugs_values = function() gibbsr:::current_values(gibbsr:::bugs_sampler(model, data), 1, NULL, 1),
  bugs_names = function() run(gibbs, model, list2env(data)),
  divergences = function() {
    set.seed(1)
    dic.samples(jags.model(model, data, n.chains = 2, quiet = TRUE), 2)
  },
  log_lik = function() log_lik(run(gibbs, model, data)),
  metropolis = function() run(sample_metropolis, function(p) -sum(p^2), c(a = 0, b = 0)),
  slice = function() run(sample_slice, function(p) -p^2, c(a = 0)),
  one_sweep = function() {
    set.seed(1)
    gibbsr:::sweeper(list(x = function(state, y) y), list(x = 0))(list(x = 0), 1)
  },
  callback_error = function() failure(walk(function(state) stop("planted"))),
  callback_jump = function() tryCatch(walk(function(state) warning("planted")), warning = class)
)

interrupts <- list(
  in_callback = function() {
    failure(walk(function(state) {
      press_ctrl_c()
      Sys.sleep(60)
    }))
  },
  on_threads = function() {
    system(paste("(sleep 5; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    failure(gibbs(model, data, warmup = 1e12, cores = 2))
  }
)

draws_only <- function(x) {
  if (is.list(x)) lapply(x, draws_only) else x
}

results <- lapply(c(paths, interrupts), function(path) draws_only(path()))

if ("gctorture" %in% commandArgs()) {
  compiler::enableJIT(0)
  # The first two take the call into Rust as an argument that has yet to be evaluated.
  for (entry in c("native", "with_host", "as_checkpoint", "write_checkpoint")) {
    trace(entry, quote(gctorture(TRUE)), exit = quote(gctorture(FALSE)),
      where = asNamespace("gibbsr"), print = FALSE
    )
  }
  for (name in names(paths)) {
    stopifnot(identical(draws_only(paths[[name]]()), results[[name]]))
    cat(name, "passed\n")
  }
}
