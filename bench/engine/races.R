# Effective draws a second, beside JAGS and beside Stan.

geometric_mean <- function(x) exp(mean(log(x)))

times <- function(ratio) paste0(figure(ratio), "x")

# gibbsr's lap and a peer's for each case, which must agree about the posterior.
race_cases <- function(cases, peer_lap) {
  lapply(cases, function(case) {
    message("Racing ", case$name)
    laps <- list(
      gibbsr = median_lap(function(seed) lap_of(run_gibbsr, case, seed), 1:3),
      peer = peer_lap(case)
    )
    # A peer with a handful of effective draws has no standard error to be held to.
    if (lowest_ess(laps$peer) >= 15) check_agreement(laps)
    laps
  })
}

race_figures <- function(cases, peer_lap) {
  laps <- race_cases(cases, peer_lap)
  of <- function(engine, measure) vapply(laps, function(pair) measure(pair[[engine]]), 0)
  seconds <- function(lap) lap$seconds
  data.frame(
    title = vapply(cases, `[[`, "", "title"),
    seconds = of("gibbsr", seconds), ess = of("gibbsr", lowest_ess),
    peer_seconds = of("peer", seconds), peer_ess = of("peer", lowest_ess),
    lead = of("gibbsr", rate_of) / of("peer", rate_of)
  )
}

race_table <- function(figures, peer) {
  column <- function(values) c(figure(values), "")
  table <- data.frame(
    c(figures$title, "**Geometric mean**"),
    column(1000 * figures$peer_seconds), column(round(figures$peer_ess)),
    column(1000 * figures$seconds), column(round(figures$ess)),
    times(c(figures$lead, geometric_mean(figures$lead)))
  )
  headings <- paste(rep(c(peer, "gibbsr"), each = 2), c("ms", "ESS"))
  stats::setNames(table, c("Model", headings, "Lead"))
}

race_jags <- function(cases) {
  figures <- race_figures(cases, function(case) lap_of(run_jags, case, 1))
  figures <- figures[order(-figures$lead), ]
  list(table = race_table(figures, "JAGS"), figures = figures)
}

race_stan <- function(cases) {
  cases <- Filter(function(case) file.exists(sub("bug$", "stan", case$model)), cases)
  compiled <- sapply(names(cases), compiled_stan, simplify = FALSE)
  figures <- race_figures(cases, function(case) stan_lap(compiled[[case$name]]$model, case, 1))
  compiling <- vapply(compiled, `[[`, 0, "seconds")
  lead <- figures$lead * (1 + compiling / figures$peer_seconds)
  table <- race_table(figures, "Stan")
  table$`Stan's compiler, s` <- c(figure(compiling), "")
  table$`Lead with it` <- times(c(lead, geometric_mean(lead)))
  list(table = table)
}

# JAGS's effective draws a second with each of its two sets of samplers.
compare_modules <- function(cases) {
  rates <- vapply(cases, function(case) {
    rate <- function(glm) rate_of(lap_of(run_jags, utils::modifyList(case, list(glm = glm)), 1))
    c(default = rate(FALSE), glm = rate(TRUE))
  }, double(2))
  data.frame(signif(t(rates), 3), uses_glm = vapply(cases, `[[`, NA, "glm"))
}

plot_race <- function(figures, file) {
  figures <- figures[rev(seq_len(nrow(figures))), ]
  rates <- cbind(figures$peer_ess / figures$peer_seconds, figures$ess / figures$seconds)
  rows <- seq_len(nrow(rates))
  colours <- c(JAGS = "#D55E00", gibbsr = "#0072B2")
  grDevices::png(file, width = 1200, height = 1000, res = 150)
  on.exit(grDevices::dev.off())
  graphics::par(mar = c(4, 13.5, 2, 1), las = 1)
  plot(
    range(rates) * c(1, 3), range(rows),
    type = "n", log = "x", axes = FALSE, xlab = "Effective draws a second", ylab = ""
  )
  decades <- 10^(-1:7)
  graphics::abline(v = decades, col = "grey92")
  graphics::axis(1, decades, figure(decades), lwd = 0)
  graphics::axis(2, rows, figures$title, lwd = 0)
  graphics::segments(rates[, 1], rows, rates[, 2], col = "grey65")
  graphics::matpoints(rates, rows, pch = c(17, 16), col = colours)
  graphics::text(apply(rates, 1, max), rows, times(figures$lead), pos = 4, cex = 0.8)
  graphics::legend(
    "bottom", names(colours),
    pch = c(17, 16), col = colours, horiz = TRUE, bty = "n", inset = c(0, 1), xpd = TRUE
  )
}
