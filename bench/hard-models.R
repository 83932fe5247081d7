# Measures how often gibbs() and JAGS find the posterior of hard models, and whether they say so
# when they do not.
# Usage: Rscript bench/hard-models.R [number or first:last ...] [kind ...] [option ...]
# The default is 1:2000. One number alone also prints its model and verifies its truth. Options:
#   --no-jags    leaves JAGS out
#   --no-gibbsr  leaves gibbsr out
#   --verify     checks each truth against a second quadrature that shares no nodes with it
#   --publish    puts the totals in docs/reliability.md
# Truths and JAGS's verdicts are kept, by each model's text and data, in the directory that
# GIBBSR_HARD_CACHE names, or else in bench/cache/hard-models. Runs may share it, and a run that was
# stopped loses nothing. Empty it after a change to the quadrature or the judge.

cache <- Sys.getenv("GIBBSR_HARD_CACHE", "bench/cache/hard-models")
hard <- new.env()
for (file in Sys.glob("tests/testthat/helper-hard-*.R")) sys.source(file, hard)

# The value of `code`, which is computed once for each model.
cached <- function(what, model, code) {
  key <- withr::local_tempfile()
  writeLines(c(model$text, deparse(model$data, control = c("all", "hexNumeric"))), key)
  path <- file.path(cache, paste0(tools::md5sum(key), "-", what, ".rds"))
  if (!file.exists(path)) {
    dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
    # Another run may be reading the cache.
    partial <- tempfile(tmpdir = dirname(path))
    saveRDS(code, partial)
    file.rename(partial, path)
  }
  readRDS(path)
}

# Reaches a verdict in a process of its own, so that a fit that hangs or crashes is only an error.
isolated <- function(verdict, seconds = 180) {
  job <- parallel::mcparallel(verdict, silent = TRUE)
  result <- suppressWarnings(parallel::mccollect(job, wait = FALSE, timeout = seconds))
  if (is.null(result)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
    return(hard$hard_failure(paste("no answer in", seconds, "seconds")))
  }
  if (is.list(result[[1]])) result[[1]] else hard$hard_failure("the process died")
}

# JAGS has gibbs()'s default lengths and no starting values. It raises no warning, so it counts as
# having warned if a user who looked at R-hat would have seen more than 1.05.
fit_in_jags <- function(model) {
  seeds <- lapply(4 * model$number + 0:3, function(seed) {
    list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  })
  sampler <- rjags::jags.model(textConnection(model$text), model$data, seeds, 4, 0, quiet = TRUE)
  stats::update(sampler, 1000, progress.bar = "none")
  rjags::adapt(sampler, 0, end.adaptation = TRUE)
  draws <- as.matrix(rjags::coda.samples(sampler, model$monitor, 2000, progress.bar = "none"))
  rhat <- apply(draws, 2, function(x) posterior::rhat(matrix(x, ncol = 4)))
  list(draws = draws, warned = any(rhat > 1.05, na.rm = TRUE))
}

engines <- list(
  gibbsr = function(model, truth) isolated(hard$hard_verdict(hard$fit_hard_model(model), truth)),
  JAGS = function(model, truth) {
    cached("jags", model, isolated(suppressWarnings(hard$hard_verdict(fit_in_jags(model), truth))))
  }
)

counts <- function(verdicts, kind) {
  count <- function(outcome) sum(verdicts$outcome == outcome)
  data.frame(
    Engine = verdicts$engine[1], Kind = kind, Models = nrow(verdicts), Right = count("right"),
    `Right (%)` = sprintf("%.1f", 100 * count("right") / nrow(verdicts)),
    `Wrong, warned` = count("warned"), `Wrong, silent` = count("silent"), Error = count("error"),
    `Right, yet warned` = sum(verdicts$outcome == "right" & verdicts$warned),
    check.names = FALSE
  )
}

list_numbers <- function(title, numbers) {
  text <- paste0(title, " (", length(numbers), "): ", paste(numbers, collapse = " "))
  writeLines(strwrap(text, 100, exdent = 2))
}

# Prints one engine's results, and gives its totals.
report <- function(verdicts) {
  by_kind <- split(verdicts, factor(verdicts$kind, unique(verdicts$kind)))
  total <- counts(verdicts, "all")
  cat("\n")
  print(rbind(do.call(rbind, Map(counts, by_kind, names(by_kind))), total), row.names = FALSE)
  titles <- c(silent = "Wrong without a warning", warned = "Wrong with a warning", error = "Errors")
  for (outcome in names(titles)) {
    list_numbers(titles[[outcome]], verdicts$number[verdicts$outcome == outcome])
  }
  needless <- verdicts$outcome == "right" & verdicts$warned
  list_numbers("Right, yet with a warning", verdicts$number[needless])
  shown <- verdicts[verdicts$outcome != "right" | nrow(verdicts) == 1, ]
  writeLines(sprintf("%d %s, %s: %s", shown$number, shown$kind, shown$outcome, shown$detail))
  total[names(total) != "Kind"]
}

words <- commandArgs(trailingOnly = TRUE)
ranges <- grep("^[1-9][0-9]*(:[1-9][0-9]*)?$", words, value = TRUE)
known <- c(names(hard$hard_kinds()), "--no-jags", "--no-gibbsr", "--verify", "--publish")
if (!all(words %in% c(ranges, known))) {
  stop("Give numbers, ranges such as 1:200, or any of: ", toString(known), call. = FALSE)
}
ends <- lapply(strsplit(if (length(ranges) > 0) ranges else "1:2000", ":"), as.integer)
numbers <- unique(unlist(lapply(ends, function(end) min(end):max(end))))
if (any(words %in% names(hard$hard_kinds()))) numbers <- numbers[hard$hard_kind(numbers) %in% words]
if (length(numbers) == 0) stop("None of those models is of that kind.", call. = FALSE)
engines <- engines[!c("--no-gibbsr", "--no-jags") %in% words]
if ("gibbsr" %in% names(engines) || "--publish" %in% words) source("bench/harness.R")
if ("JAGS" %in% names(engines)) for (peer in c("rjags", "posterior")) loadNamespace(peer)
verify <- "--verify" %in% words || length(numbers) == 1
options(width = 130)

verdicts <- list()
uncertified <- integer()
widest_gap <- 0
for (number in numbers) {
  model <- hard$hard_model(number)
  truth <- cached("truth", model, hard$hard_truth(model))
  if (verify) {
    gap <- cached("gap", model, hard$quadrature_gap(model$axes, model$log_likelihood, truth))
    widest_gap <- max(widest_gap, gap)
    truth$certified <- truth$certified && gap < hard$hard_error_limit
  }
  if (length(numbers) == 1) {
    cat(model$text)
    dput(model$data)
    print(lapply(truth$marginals, function(marginal) do.call(rbind, marginal)), digits = 6)
  }
  if (!truth$certified) uncertified <- c(uncertified, number)
  for (engine in if (truth$certified) names(engines)) {
    verdict <- engines[[engine]](model, truth)
    row <- data.frame(engine, model[c("number", "kind")], verdict)
    verdicts[[engine]] <- rbind(verdicts[[engine]], row)
  }
  done <- match(number, numbers)
  if (done %% 100 == 0) message(done, " of ", length(numbers))
}

totals <- do.call(rbind, lapply(verdicts, report))
cat("\n")
list_numbers("Not judged, for want of a certified truth", uncertified)
if (verify) cat("The widest gap between two quadratures:", widest_gap, "\n")
if ("--publish" %in% words) {
  publish_table(totals, "hard-models", "rjags", "docs/reliability.md")
}
