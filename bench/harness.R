# What the benchmarks share: racing samplers, and rewriting their tables in the docs.
# Every benchmark runs from the repository's root, against the installed package.

suppressPackageStartupMessages(library(gibbsr))

# The processor time that this process has used, to the millisecond.
cpu_seconds <- function() sum(proc.time()[1:2])

# The value of `code`, and the `seconds` that it took on the clock and the `cpu` seconds it used.
timed <- function(code) {
  started <- Sys.time()
  used <- cpu_seconds()
  force(code)
  seconds <- as.double(Sys.time() - started, units = "secs")
  list(value = code, seconds = seconds, cpu = cpu_seconds() - used)
}

# The mean and the lowest of bulk and tail ESS for each column of an mcmc.list or of one chain's
# matrix. The posterior package judges, so that gibbsr does not mark its own work.
judge_draws <- function(draws) {
  chains <- if (inherits(draws, "mcmc.list")) lapply(draws, unclass) else list(unclass(draws))
  judge <- function(column) {
    x <- vapply(chains, function(chain) chain[, column], double(nrow(chains[[1]])))
    ess <- suppressWarnings(min(posterior::ess_bulk(x), posterior::ess_tail(x), na.rm = TRUE))
    c(mean = mean(x), sd = stats::sd(x), ess = ess)
  }
  vapply(seq_len(ncol(chains[[1]])), judge, double(3))
}

# A sampler is `run(seed)`, which is timed, and `draws(result)`, which is not. That gives an
# mcmc.list or a matrix, with the same columns in the same order for all samplers of a race.
sampler <- function(run, draws = identity) list(run = run, draws = draws)

# Runs the named `samplers` in turn, `rounds` times, and gives a row for each with the medians of
# its seconds, its lowest ESS and their ratio.
race <- function(samplers, rounds = 5) {
  laps <- lapply(seq_len(rounds), function(seed) lapply(samplers, run_lap, seed))
  for (lap in laps) check_agreement(lap)
  median_of <- function(figure) {
    figures <- lapply(laps, function(lap) vapply(lap, figure, 0))
    apply(do.call(rbind, figures), 2, stats::median)
  }
  data.frame(
    sampler = names(samplers),
    seconds = median_of(function(lap) lap$seconds),
    ess = median_of(function(lap) min(lap$judged["ess", ])),
    rate = median_of(function(lap) min(lap$judged["ess", ]) / lap$seconds),
    row.names = NULL
  )
}

# A call that is over in milliseconds is repeated for a fifth of a second, and its mean time taken,
# so that it pays its share of garbage collection. Every sampler has one core, so processor time is
# the clock's time less whatever other programs took.
run_lap <- function(sampler, seed) {
  invisible(gc())
  calls <- 0
  lap <- timed({
    until <- cpu_seconds() + 0.2
    while (calls == 0 || cpu_seconds() < until) {
      result <- sampler$run(seed)
      calls <- calls + 1
    }
    result
  })
  list(seconds = lap$cpu / calls, judged = judge_draws(sampler$draws(lap$value)))
}

# Speed counts only between samplers of the same posterior.
check_agreement <- function(lap) {
  variance <- function(judged) judged["sd", ]^2 / judged["ess", ]
  first <- lap[[1]]$judged
  for (name in names(lap)[-1]) {
    other <- lap[[name]]$judged
    z <- abs(first["mean", ] - other["mean", ]) / sqrt(variance(first) + variance(other))
    if (max(z) > 5) {
      stop(name, " and ", names(lap)[1], " differ by ", round(max(z), 1), " standard errors.")
    }
  }
}

# Three significant digits, with commas.
figure <- function(x) {
  vapply(signif(x, 3), format, "", big.mark = ",", scientific = FALSE)
}

# The rows of a race, with the ratio of the first sampler's rate to each of the others'.
race_rows <- function(job, results) {
  ratio <- results$rate[1] / results$rate[-1]
  data.frame(
    Job = c(job, rep("", nrow(results) - 1)),
    Sampler = results$sampler,
    `Time (ms)` = figure(1000 * results$seconds),
    `Lowest ESS` = figure(results$ess),
    `ESS a second` = figure(results$rate),
    `gibbsr's lead` = c("", paste0(figure(ratio), "x")),
    check.names = FALSE
  )
}

# The processor, and the versions of R and of `packages`.
describe_machine <- function(packages = character()) {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  names <- sub(".*: ", "", grep("^model name", info, value = TRUE))
  versions <- vapply(packages, function(name) format(utils::packageVersion(name)), "")
  software <- c(
    paste("R", getRversion()), paste(packages, versions),
    if ("rjags" %in% packages) paste("JAGS", rjags::jags.version())
  )
  paste0("Measured on ", c(names, Sys.info()[["machine"]])[1], ", with ", toString(software), ".")
}

# Prints `table`, and puts it between the lines `<!-- name -->` and `<!-- /name -->` of `page`.
publish_table <- function(table, name, packages = character(), page = "docs/benchmarks.md") {
  row <- function(cells) paste("|", paste(cells, collapse = " | "), "|")
  is_figure <- vapply(table, function(cells) all(grepl("^[0-9,.]*x?$", cells)), NA)
  block <- c(
    row(names(table)), row(ifelse(is_figure, "--:", "---")), apply(table, 1, row), "",
    strwrap(describe_machine(packages), 100)
  )
  writeLines(block)
  lines <- readLines(page)
  marks <- match(paste0("<!-- ", c("", "/"), name, " -->"), lines)
  if (anyNA(marks)) stop(page, " has no place marked for the table `", name, "`.")
  writeLines(c(lines[seq_len(marks[1])], block, lines[marks[2]:length(lines)]), page)
}
