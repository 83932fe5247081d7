# Simulation-based calibration: the true value must rank uniformly among the posterior draws.

#' Check a sampler by simulation-based calibration
#'
#' Draws parameters from the prior and data given them, fits the data, and ranks the true value
#' among the posterior draws. Over many replicates the ranks are uniform if the fits are right
#' (Talts et al. 2018). Unlike [check_joint()], this tests the whole fit, with its starting values,
#' warm-up and tuning.
#'
#' The draws are thinned by their effective size, and ties are broken at random. Each quantity's
#' ranks are held against a band that their whole empirical distribution function stays inside
#' (Sailynoja, Buerkner and Vehtari 2022), widened for the number of quantities.
#'
#' Ranks of single parameters cannot show a wrong dependence between them, nor a sampler that
#' ignores the data and returns the prior. Give the log likelihood as one of the `statistics` to
#' catch both.
#'
#' With a [future::plan()] set, the replicates run on its workers and give the same result.
#'
#' @param sampler A function of the data that returns posterior draws: a fit, or a matrix or data
#'   frame with columns named as in a fit (`mu`, `b[2]`). Parameters without a column are left out.
#'   It may also be the `updates` of [sample_gibbs()], whose functions then get the data as their
#'   next argument; one chain then starts from a new prior draw, and keeps 500 draws after 200.
#' @param replicates The number of data sets to simulate and fit.
#' @param ... For a BUGS model, the `monitor`, `disable`, `warmup` and `draws` of [gibbs()]. Each
#'   fit is one chain, by default of 500 draws after 500.
#' @inheritSection check_joint BUGS models
#' @inheritParams check_joint
#' @return A `gibbsr_check`, which prints a verdict and plots. Its `passed` is `TRUE` or `FALSE`.
#'   Its `table` has a row for each `quantity`, worst first, with the median effective number of
#'   draws (`ess`), the adjusted `p_value`, whether that is `wrong`, and the `pattern` of the fault.
#'   Its `ranks` are scaled to lie between 0 and 1, with a row for each replicate.
#' @seealso [expect_calibration()]
#' @examples
#' prior <- function() list(mu = rnorm(1))
#' simulate <- function(state) rnorm(3, state$mu)
#' right <- function(y) cbind(mu = rnorm(200, sum(y) / 4, sqrt(1 / 4)))
#' check_calibration(prior, simulate, right, seed = 1)
#'
#' variance_as_sd <- function(y) cbind(mu = rnorm(200, sum(y) / 4, 1 / 4))
#' check <- check_calibration(prior, simulate, variance_as_sd, seed = 1)
#' check
#' plot(check)
#' @export
check_calibration <- function(prior, simulate, sampler, statistics = NULL, replicates = 200,
                              level = 0.01, seed = NULL, model = NULL, data = NULL, ...) {
  seed <- as_seed(seed)
  settings <- list(warmup = 500, draws = 500)
  subject <- check_subject(environment(), parent.frame(), seed, settings, ...)
  replicates <- as_count(replicates, "replicates", min = 10, max = 1e5)
  level <- as_number(level, "level", above = 0, below = 1)
  seeds <- with_seed(seed, sample.int(.Machine$integer.max, replicates))
  tasks <- Map(c, number = seq_along(seeds), seed = seeds)
  results <- map_on_plan(tasks, run_replicate, subject, statistics)
  gather <- function(field) bind_quantities(lapply(results, `[[`, field))
  judge_ranks(gather("rank"), gather("ess"), level)
}

run_replicate <- function(task, subject, statistics) {
  with_seed(task[["seed"]], in_check(paste("replicate", task[["number"]]), {
    simulated <- if (is.null(subject$prior)) bugs_replicate(subject) else own_replicate(subject)
    truth <- flatten_state(as_state(simulated$state, "prior"))
    draws <- posterior_draws(simulated$fit, names(truth))
    if (!is.null(statistics)) {
      if (ncol(draws) < length(truth)) {
        abort("With `statistics`, `sampler` must return a column for every parameter.")
      }
      own <- function(values) {
        own_statistics(statistics, unflatten_state(values, simulated$state), simulated$data)
      }
      truth <- c(truth, own(truth))
      draws <- cbind(draws, bind_quantities(apply(draws, 1, own, simplify = FALSE)))
      names(truth) <- colnames(draws) <- make.unique(names(truth))
    }
    rank_among(truth[colnames(draws)], draws)
  }))
}

own_replicate <- function(subject) {
  state <- subject$prior()
  data <- subject$simulate(state)
  fit <- if (is.function(subject$sampler)) {
    subject$sampler(data)
  } else {
    start <- as_state(subject$prior(), "prior")
    updates <- as_steps(subject$sampler, "sampler", names(start))
    sample_gibbs(updates, start, data, draws = 500, warmup = 200, chains = 1, progress = FALSE)
  }
  list(state = state, data = data, fit = fit)
}

bugs_replicate <- function(experiment) {
  draw <- simulate_bugs(experiment, 1)[[1]]
  c(draw, list(fit = fit_bugs(experiment, draw$data, experiment$draws)))
}

# At most 500 of the draws, which is more than ranks need, in those of `columns` that they have.
posterior_draws <- function(fit, columns) {
  draws <- if (inherits(fit, "mcmc.list")) do.call(rbind, lapply(fit, unclass)) else fit
  if (is.data.frame(draws)) draws <- data.matrix(draws)
  shared <- intersect(columns, colnames(draws))
  if (!is.matrix(draws) || !is.numeric(draws) || nrow(draws) == 0 || length(shared) == 0) {
    abort(
      "`sampler` must return draws with columns named as the parameters (",
      toString(columns, width = 60), "), but returned ", describe(fit), "."
    )
  }
  draws <- unclass(draws)[spaced_rows(nrow(draws), 500), shared, drop = FALSE]
  if (anyNA(draws)) abort("`sampler` returned missing values among its draws.")
  storage.mode(draws) <- "double"
  draws
}

# A rank among independent draws, spread over its cell, is uniform whatever their number.
rank_among <- function(truth, draws) {
  ess <- draws_summary(list(draws))[, "ess_bulk"]
  ess[is.na(ess)] <- nrow(draws)
  rank <- function(i) {
    kept <- signif(draws[spaced_rows(nrow(draws), ceiling(ess[i] / 2)), i], 12)
    value <- signif(truth[[i]], 12)
    (sum(kept < value) + stats::runif(1) * (1 + sum(kept == value))) / (length(kept) + 1)
  }
  list(rank = stats::setNames(vapply(seq_along(truth), rank, 0), names(truth)), ess = ess)
}

judge_ranks <- function(ranks, ess, level) {
  test <- uniformity_test(nrow(ranks))
  counts <- apply(ranks, 2, function(rank) findInterval(test$grid, sort(rank)))
  p_values <- pmin(apply(counts, 2, test$p_value) * ncol(ranks), 1)
  table <- data.frame(
    quantity = colnames(ranks), ess = apply(ess, 2, stats::median), p_value = p_values,
    wrong = p_values <= level
  )
  table$pattern <- ifelse(table$wrong, apply(ranks, 2, rank_pattern), NA_character_)
  band <- data.frame(rank = test$grid, test$band(level / ncol(ranks)) / nrow(ranks))
  new_check("calibration", table[order(p_values), ], level = level, ranks = ranks, band = band)
}

# Names whichever of location and spread departs further from uniform ranks.
rank_pattern <- function(rank) {
  shift <- (mean(rank) - 1 / 2) * sqrt(12)
  spread <- (mean((rank - 1 / 2)^2) - 1 / 12) * sqrt(180)
  if (abs(shift) > abs(spread) / 2) {
    if (shift > 0) "too low" else "too high"
  } else {
    if (spread > 0) "too narrow" else "too wide"
  }
}

#' @export
format.gibbsr_check_calibration <- function(x, ...) {
  wrong <- x$table[x$table$wrong, ]
  verdict <- format_verdict(
    x,
    paste0(
      "Simulation-based calibration of ", toString(colnames(x$ranks), width = 50), ": ",
      nrow(x$ranks), " replicates, level ", x$level
    ),
    c(
      paste0("the ranks look uniform (smallest adjusted ", format_p(x$table$p_value[1]), ")."),
      "the true values do not rank uniformly among the draws."
    ),
    paste0(
      wrong$quantity, ": the posterior is ", wrong$pattern, " (", format_p(wrong$p_value), ")",
      recycle0 = TRUE
    )
  )
  slow <- x$table$quantity[x$table$ess < 20]
  c(verdict, if (length(slow) > 0) {
    strwrap(paste0(
      "The fits have under 20 effective draws of ", toString(slow, width = 60),
      ", which weakens the check. Run them for longer."
    ), exdent = 2)
  })
}

#' @export
plot.gibbsr_check_calibration <- function(x, ...) {
  shown <- utils::head(x$table, 9)
  settings <- check_panels(nrow(shown))
  on.exit(graphics::par(settings))
  grid <- c(0, x$band$rank, 1)
  band <- rbind(0, x$band[c("lower", "upper")] - x$band$rank, 0)
  for (i in seq_len(nrow(shown))) {
    excess <- stats::ecdf(x$ranks[, shown$quantity[i]])(grid) - grid
    plot(
      range(grid), range(excess, band),
      type = "n", xlab = "Rank of the true value", ylab = "ECDF less uniform",
      main = paste0(shown$quantity[i], if (shown$wrong[i]) paste(":", shown$pattern[i]))
    )
    outline <- cbind(c(grid, rev(grid)), c(band$lower, rev(band$upper)))
    graphics::polygon(outline, col = "grey88", border = NA)
    graphics::abline(h = 0, col = "grey50")
    graphics::lines(grid, excess, lwd = 2, col = check_colour(shown$wrong[i]))
  }
  invisible(x)
}
