# What the vignettes share: timing a sampler, and setting its draws beside the exact answer.
#
# A *run* is what timed() returns. `exact` is a list with a marginal() for each parameter, in the
# order of the runs' columns.

knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3.2, dpi = 96, out.width = "100%"
)
options(width = 90)

has_jags <- suppressMessages(requireNamespace("rjags", quietly = TRUE))
has_stan <- suppressMessages(requireNamespace("rstan", quietly = TRUE))

# Debian's BH package is empty, and leaves the headers to the system's Boost.
if (has_stan && !nzchar(system.file("include", "boost", package = "BH"))) {
  rstan::rstan_options(boost_lib = "/usr/include")
}

missing_peers <- function() {
  absent <- c("JAGS (the rjags package)", "Stan (the rstan package)")[!c(has_jags, has_stan)]
  sentence <- "**%s was not installed when this page was knitted, so it was not run.**"
  paste(sprintf(sentence, absent), collapse = " ")
}

timed <- function(code) {
  started <- Sys.time()
  force(code)
  list(value = code, seconds = as.double(Sys.time() - started, units = "secs"))
}

# A matrix for each chain, with `count` columns. Stan's last column is its log density.
chains_of <- function(run, count) {
  chains <- if (isS4(run$value)) rstan::As.mcmc.list(run$value) else run$value
  lapply(chains, function(chain) unclass(chain)[, seq_len(count), drop = FALSE])
}

# The figures of summary(), for any sampler's draws.
summarise_run <- function(run, count) gibbsr:::draws_summary(chains_of(run, count))

# A distribution from weights on an even grid.
marginal <- function(x, weight, discrete = FALSE) {
  weight <- weight / sum(weight)
  mean <- sum(weight * x)
  list(
    x = x, weight = weight, discrete = discrete, mean = mean, sd = sqrt(sum(weight * (x - mean)^2))
  )
}

compare_estimates <- function(runs, exact) {
  means <- vapply(exact, `[[`, 0, "mean")
  sds <- vapply(exact, `[[`, 0, "sd")
  decimals <- as.integer(pmax(2 - floor(log10(sds)), 0))
  cells <- function(mean, sd) sprintf("%.*f (%.*f)", decimals, mean, decimals, sd)
  rows <- lapply(runs, function(run) {
    found <- summarise_run(run, length(exact))
    error <- max(abs(found[, "mean"] - means) / found[, "mcse"])
    c(cells(found[, "mean"], found[, "sd"]), sprintf("%.1f", error))
  })
  knitr::kable(do.call(rbind, c(list(Exact = c(cells(means, sds), "")), rows)),
    col.names = c(paste0("`", names(exact), "`"), "Largest error"), align = "r",
    caption = "Posterior means (and sds). The error of a mean is in Monte Carlo standard errors."
  )
}

compare_speed <- function(runs, exact, compiled = NULL) {
  lowest_ess <- function(run) min(summarise_run(run, length(exact))[, c("ess_bulk", "ess_tail")])
  ess <- vapply(runs, lowest_ess, 0)
  seconds <- vapply(runs, `[[`, 0, "seconds")
  figure <- function(x) vapply(signif(x, 2), format, "", big.mark = ",", scientific = FALSE)
  caption <- "One call on one core, timed as this page was knitted."
  if (!is.null(compiled)) {
    caption <- sprintf("%s Stan took %.0f seconds more to compile.", caption, compiled$seconds)
  }
  knitr::kable(cbind(figure(seconds), figure(ess), figure(ess / seconds)),
    col.names = c("Seconds", "Lowest bulk or tail ESS", "Effective draws a second"), align = "r",
    caption = caption
  )
}

compare_densities <- function(runs, exact) {
  colours <- c(gibbsr = "#0072B2", JAGS = "#D55E00", Stan = "#009E73")[names(runs)]
  old <- par(mfrow = c(1, length(exact)), mar = c(3.2, 3.2, 0.5, 0.5), oma = c(0, 0, 1.5, 0))
  on.exit(par(old))
  par(mgp = c(2, 0.6, 0), tcl = -0.3, bty = "l", cex = 0.85)
  for (j in seq_along(exact)) {
    draws <- lapply(runs, function(run) unlist(lapply(chains_of(run, j), `[`, TRUE, j)))
    overlay(draws, exact[[j]], names(exact)[j], colours)
  }
  legend(grconvertX(0.5, "ndc"), grconvertY(1, "ndc"), c("Exact", names(runs)),
    col = c("grey80", colours), lwd = c(8, rep(2, length(runs))), horiz = TRUE, bty = "n",
    xjust = 0.5, xpd = NA
  )
}

overlay <- function(draws, exact, name, colours) {
  below <- cumsum(exact$weight)
  shown <- below > 0.001 & below - exact$weight < 0.999
  x <- exact$x[shown]
  height <- exact$weight[shown] / (x[2] - x[1])
  label <- if (exact$discrete) "Probability" else "Density"
  plot(range(x), c(0, 1.05 * max(height)), type = "n", xlab = name, ylab = label)
  if (exact$discrete) {
    rect(x - 0.45, 0, x + 0.45, height, col = "grey80", border = NA)
  } else {
    polygon(c(x[1], x, max(x)), c(0, height, 0), col = "grey80", border = NA)
  }
  for (i in seq_along(draws)) {
    if (exact$discrete) {
      shares <- tabulate(match(draws[[i]], x), length(x)) / length(draws[[i]])
      points(x, shares, col = colours[i], pch = c(1, 3, 4)[i], cex = 0.8)
    } else {
      lines(density(draws[[i]], from = x[1], to = max(x)), col = colours[i], lwd = 1.5)
    }
  }
}
