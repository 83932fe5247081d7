# The result of jags(): jagsUI's elements at the top, and R2jags's under `BUGSoutput`.

new_jags_result <- function(samples, model, request, origin, started) {
  table <- jags_table(samples)
  layouts <- variable_layouts(rownames(table))
  by_variable <- function(values) lapply(layouts, shaped_statistic, values)
  fields <- c(
    mean = "mean", sd = "sd", q2.5 = "2.5%", q25 = "25%", q50 = "50%", q75 = "75%",
    q97.5 = "97.5%", f = "f", Rhat = "Rhat", n.eff = "n.eff"
  )
  sims <- draws_by_variable(samples)
  information <- if (request$DIC) deviance_information(samples)
  output <- bugs_output(samples, sims, table, request, information)
  summarised <- !column_stems(rownames(table)) %in% request$codaOnly
  result <- c(
    list(sims.list = sims),
    lapply(fields, function(column) by_variable(table[, column])),
    list(overlap0 = by_variable(table[, "overlap0"] == 1)),
    information,
    list(
      summary = table[summarised, , drop = FALSE], samples = samples, model = model,
      modfile = request$file, model.file = request$file,
      parameters = names(layouts), parameters.to.save = names(layouts), n.iter = request$n.iter,
      mcmc.info = c(output[c("n.chains", "n.iter", "n.burnin", "n.thin")], list(
        n.adapt = request$n.adapt, sufficient.adapt = TRUE, n.samples = output$n.sims,
        end.values = output$last.values,
        elapsed.mins = round(as.double(Sys.time() - started, units = "mins"), 3)
      )),
      run.date = started, parallel = request$parallel, bugs.format = FALSE, calc.DIC = request$DIC,
      BUGSoutput = output
    )
  )
  class <- c("gibbsr_jags_result", "jagsUI", "rjags")
  structure(result, class = class, request = request, origin = origin)
}

# One number for each of a variable's cells. Both packages make a vector's into an array.
shaped_statistic <- function(layout, values) {
  cells <- unname(values[layout$columns])[match(seq_len(prod(layout$dim)), layout$cells)]
  if (length(layout$dim) == 0) cells else array(cells, layout$dim)
}

jags_table <- function(samples) {
  table <- draws_summary(samples, c(0.025, 0.25, 0.5, 0.75, 0.975))
  positive <- Reduce(`+`, lapply(samples, function(chain) colMeans(chain >= 0))) / length(samples)
  cbind(
    table[, 1:7, drop = FALSE],
    Rhat = table[, "rhat"], n.eff = round(table[, "ess_bulk"]),
    overlap0 = table[, "2.5%"] <= 0 & table[, "97.5%"] >= 0,
    f = ifelse(table[, "mean"] >= 0, positive, 1 - positive)
  )
}

# Gelman's penalty, half the variance of the deviance within a chain.
deviance_information <- function(samples) {
  deviance <- matrix(stack_chains(samples, "deviance"), ncol = length(samples))
  penalty <- mean(apply(deviance, 2, stats::var)) / 2
  list(pD = penalty, DIC = mean(deviance) + penalty)
}

bugs_output <- function(samples, sims, table, request, information) {
  table <- table[order(column_stems(rownames(table)), method = "radix"), 1:9, drop = FALSE]
  draws <- stack_chains(samples, rownames(table))
  layouts <- variable_layouts(rownames(table))
  counts <- c(coda::niter(samples), coda::nchain(samples))
  by_variable <- function(values) lapply(lapply(layouts, shaped_statistic, values), as.array)
  labels <- list(NULL, NULL, colnames(draws))
  output <- list(
    n.chains = counts[2], n.iter = request$n.iter, n.burnin = request$n.burnin,
    n.thin = request$n.thin, n.keep = counts[1], n.sims = nrow(draws),
    sims.array = `attributes<-`(draws, list(dim = c(counts, ncol(draws)), dimnames = labels)),
    sims.list = lapply(sims[names(layouts)], function(x) if (is.array(x)) x else matrix(x)),
    sims.matrix = draws, summary = table, mean = by_variable(table[, "mean"]),
    sd = by_variable(table[, "sd"]), median = by_variable(table[, "50%"]),
    root.short = names(layouts), long.short = unname(lapply(layouts, `[[`, "columns")),
    dimension.short = unname(lengths(lapply(layouts, `[[`, "dim"))),
    last.values = lapply(seq_along(samples) * counts[1], function(row) by_variable(draws[row, ])),
    program = "jags", model.file = request$file, isDIC = request$DIC, DICbyR = request$DIC
  )
  # Later versions of R2jags call this penalty pV.
  structure(c(output, information, pV = information$pD), class = c("gibbsr_bugs_output", "bugs"))
}

#' @export
print.gibbsr_jags_result <- function(x, digits = 3, intervals = NULL, ...,
                                     digits.summary = digits) {
  print_jags_summary(x$BUGSoutput, x$summary, digits.summary, intervals)
  invisible(x)
}

#' @export
print.gibbsr_bugs_output <- function(x, digits.summary = 3, intervals = NULL, ...) {
  print_jags_summary(x, x$summary, digits.summary, intervals)
  invisible(x)
}

print_jags_summary <- function(output, table, digits, intervals) {
  digits <- as_count(digits, "digits")
  if (!is.null(intervals)) table <- with_quantiles(table, output$sims.matrix, intervals)
  cat(
    count_of(output$n.chains, "chain"), " of ", count_of(output$n.iter, "iteration"), " (",
    in_full(output$n.burnin), " discarded, thinned by ", output$n.thin, "): ",
    count_of(output$n.sims, "draw"), " in all.\n\n",
    sep = ""
  )
  print(round(table, digits))
  if (output$isDIC) {
    figures <- round(c(output$pD, output$DIC), 1)
    cat("\npD =", figures[1], "(half the deviance's variance), DIC =", figures[2], "\n")
  }
  ess <- table[, "n.eff"]
  slow <- unconverged(cbind(rhat = table[, "Rhat"], ess_bulk = ess, ess_tail = ess))
  if (any(slow)) {
    writeLines(c("", strwrap(paste0(
      "Not converged (Rhat above 1.01 or n.eff below 400): ", list_some(rownames(table)[slow]),
      ". Try more iterations, with `update()`."
    ))))
  }
}

with_quantiles <- function(table, draws, probs) {
  probs <- as_numbers(probs, "intervals")
  check_each(probs, probs >= 0 & probs <= 1, "intervals", "lie between 0 and 1")
  found <- draws_summary(list(draws), probs, match(rownames(table), colnames(draws)))
  cbind(found[, seq_len(2 + length(probs)), drop = FALSE], table[, -(1:7), drop = FALSE])
}

#' @export
summary.gibbsr_jags_result <- function(object, ...) object$summary

#' @export
plot.gibbsr_jags_result <- function(x, parameters = NULL, ...) {
  plot(x$samples[, select_columns(x$samples, parameters, "parameters"), drop = FALSE], ...)
  invisible(x)
}

#' @method as.mcmc.list gibbsr_jags_result
#' @export
as.mcmc.list.gibbsr_jags_result <- function(x, ...) x$samples

# R2jags's method returns all the chains too.
#' @export
as.mcmc.gibbsr_jags_result <- as.mcmc.list.gibbsr_jags_result

#' @export
as.matrix.gibbsr_jags_result <- function(x, ...) as.matrix(x$samples, ...)

#' @method as.mcmc.list gibbsr_bugs_output
#' @export
as.mcmc.list.gibbsr_bugs_output <- function(x, ...) {
  coda::mcmc.list(lapply(seq_len(x$n.chains), function(chain) {
    draws <- x$sims.matrix[(chain - 1) * x$n.keep + seq_len(x$n.keep), , drop = FALSE]
    coda::mcmc(draws, start = x$n.burnin + x$n.thin, thin = x$n.thin)
  }))
}

#' @export
as.mcmc.gibbsr_bugs_output <- as.mcmc.list.gibbsr_bugs_output

#' @export
plot.gibbsr_bugs_output <- function(x, ...) {
  plot(coda::as.mcmc.list(x), ...)
  invisible(x)
}
