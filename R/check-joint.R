# Geweke's test: two ways to simulate parameters and data must agree.

#' Check a sampler against its joint distribution
#'
#' Geweke's (2004) test. Drawing parameters from the prior and data given them is one way to
#' simulate a model. Alternating one sweep of the sampler with redrawing the data is another, and
#' gives the same distribution only if the sampler leaves the posterior unchanged.
#'
#' The quantities compared are the parameters, the mean and standard deviation of each numeric part
#' of the data, and your `statistics`. Each is turned into ranks, so heavy tails do no harm, and is
#' tested for location and spread; each pair of the first 40 is tested for dependence. The errors
#' come from independent chains that start at exact draws, so they allow for autocorrelation. Holm's
#' method allows for the number of tests. A parameter that never moves fails too.
#'
#' The check has most power with a proper, fairly tight prior and very little data, since the chains
#' then cross the prior quickly.
#'
#' @section BUGS models:
#' Give a model and its data, as [gibbs()] takes them, in the place of `prior` and `simulate`, and
#' no `sampler`. The priors must be proper. The data fix the sizes, the covariates and which
#' outcomes are observed; the outcomes themselves are simulated. `statistics` gets the monitored
#' values as a named vector, and the simulated outcomes as a named list.
#'
#' New data mean compiling again, so in [check_joint()] each chain starts at an exact draw and keeps
#' that draw's data. Its states must still follow the joint distribution.
#'
#' @param prior A function of no argument that draws the parameters from their prior, as a named
#'   list or vector: the *state*.
#' @param simulate A function of the state that draws data: any object that `sampler` takes.
#' @param sampler A function `(state, data)` that returns the next state, or a fit whose last draw
#'   is that. It must not tune itself, so give the package's samplers `warmup = 0`. It may also be
#'   the `updates` of [sample_gibbs()], whose functions then get the data as their next argument.
#' @param statistics `NULL`, or a function `(state, data)` that returns more quantities to compare,
#'   as a named vector. The log likelihood is a good one.
#' @param chains,sweeps The number of chains, and the sweeps in each: 100 and 50 by default, or 1000
#'   and 10 for a BUGS model. As many draws in all are simulated directly.
#' @param model,data A BUGS model and its data.
#' @param ... For a BUGS model, the `monitor`, `disable` and `warmup` (0 by default) of [gibbs()].
#' @param level The most often that a right sampler may fail.
#' @inheritParams check_conditionals
#' @return A `gibbsr_check`, which prints a verdict and plots. Its `passed` is `TRUE` or `FALSE`.
#'   Its `table` has a row for each `test` of a `quantity`, worst first, with the difference in
#'   standard errors (`z`), the adjusted `p_value` and whether that is `wrong`.
#' @seealso [expect_joint()], [check_calibration()]
#' @examples
#' prior <- function() list(rate = rgamma(1, 3, 1))
#' simulate <- function(state) rpois(2, state$rate)
#' right <- list(rate = function(state, y) rgamma(1, 3 + sum(y), rate = 1 + length(y)))
#' check_joint(prior, simulate, right, sweeps = 10, seed = 1)
#'
#' wrong <- list(rate = function(state, y) rgamma(1, 3 + sum(y), rate = length(y)))
#' check <- check_joint(prior, simulate, wrong, sweeps = 10, seed = 1)
#' check
#' plot(check)
#'
#' model <- "model { for (i in 1:3) { y[i] ~ dpois(rate) }  rate ~ dlnorm(0, 1) }"
#' check_joint(model, list(y = c(2, 0, 1)), chains = 200, seed = 1)
#' @export
check_joint <- function(prior, simulate, sampler, statistics = NULL, chains = NULL, sweeps = NULL,
                        level = 0.01, seed = NULL, model = NULL, data = NULL, ...) {
  seed <- as_seed(seed)
  subject <- check_subject(environment(), parent.frame(), seed, list(warmup = 0), ...)
  is_bugs <- is.null(subject$prior)
  chains <- as_count(chains %||% if (is_bugs) 1000 else 100, "chains", min = 20)
  sweeps <- as_count(sweeps %||% if (is_bugs) 10 else 50, "sweeps", min = 1, max = 1e7 %/% chains)
  level <- as_number(level, "level", above = 0, below = 1)
  draws <- with_seed(seed, {
    experiment <- if (is_bugs) bugs_joint_experiment(subject) else own_joint_experiment(subject)
    simulate_both_ways(experiment, statistics, chains, sweeps)
  })
  compare_simulations(draws, chains, level)
}

# `draw()` and `run_chain()` give draws of a `state` and its `data`, directly and by the sampler.
own_joint_experiment <- function(subject) {
  example <- in_check("`prior`", subject$prior())
  template <- as_state(example, "prior")
  columns <- state_columns(template)
  sweep <- subject$sampler
  if (!is.function(sweep)) sweep <- sweeper(as_steps(sweep, "sampler", names(template)), template)
  prior <- function() unflatten_state(conform_state(subject$prior(), example, "prior"), example)
  draw <- function(i) {
    state <- prior()
    list(state = state, data = subject$simulate(state))
  }
  # Each state is paired with the data that it was drawn for: the other pairing is right by design.
  run_chain <- function(sweeps) {
    start <- state <- prior()
    step <- function(i) {
      data <- subject$simulate(state)
      state <<- unflatten_state(next_values(sweep(state, data), template, columns), example)
      list(state = state, data = data)
    }
    list(start = start, draws = lapply(seq_len(sweeps), step))
  }
  list(columns = columns, run_chain = run_chain, draw = function(n) lapply(seq_len(n), draw))
}

next_values <- function(result, template, columns) {
  if (inherits(result, "mcmc.list")) result <- unclass(result[[1]])
  if (is.matrix(result)) result <- stats::setNames(result[nrow(result), ], colnames(result))
  values <- if (is.list(result)) {
    conform_state(result, template, "sampler")
  } else if (all(columns %in% names(result))) {
    result[columns]
  } else {
    result
  }
  if (!is.numeric(values) || length(values) != length(columns) || !all(is.finite(values))) {
    abort(
      "`sampler` must return a finite value for each of ", toString(columns, width = 60),
      ", but returned ", describe(values), "."
    )
  }
  values
}

simulate_both_ways <- function(experiment, statistics, chains, sweeps) {
  parameters <- seq_along(experiment$columns)
  quantities <- function(draw) {
    own <- own_statistics(statistics, draw$state, draw$data)
    c(unlist(draw$state, use.names = FALSE), summarise_data(draw$data), own)
  }
  # Batches keep a large model's simulated data from filling memory.
  batches <- lengths(split(seq_len(chains * sweeps), (seq_len(chains * sweeps) - 1) %/% 500))
  direct <- lapply(batches, function(count) {
    in_check("simulating from the prior", lapply(experiment$draw(count), quantities))
  })
  moved <- FALSE
  chained <- lapply(seq_len(chains), function(number) {
    in_check(paste("chain", number, "of the check"), {
      chain <- experiment$run_chain(sweeps)
      rows <- lapply(chain$draws, quantities)
      moved <<- moved | rows[[sweeps]][parameters] != unlist(chain$start, use.names = FALSE)
      rows
    })
  })
  values <- bind_quantities(unlist(c(direct, chained), recursive = FALSE, use.names = FALSE))
  colnames(values) <- make.unique(c(experiment$columns, colnames(values)[-parameters]))
  list(values = values, moved = moved)
}

summarise_data <- function(data, name = "data") {
  if (is.list(data)) {
    if (!has_distinct_names(data)) names(data) <- paste0(name, seq_along(data), recycle0 = TRUE)
    return(unlist(unname(Map(summarise_data, data, names(data)))))
  }
  if (is.numeric(data) || is.logical(data) || is.factor(data)) {
    values <- as.double(data)
    values <- values[is.finite(values)]
    count <- max(length(values), 1)
    centre <- sum(values) / count
    summary <- c(centre, sqrt(sum((values - centre)^2) / count))
    stats::setNames(summary, paste0(c("mean(", "sd("), name, ")"))
  }
}

# `values` holds the direct draws, then as many from the chains, one chain after another.
compare_simulations <- function(draws, chains, level) {
  # Rounding keeps a constant sum constant, however it was added up.
  ranks <- apply(signif(draws$values, 12), 2, rank) / (nrow(draws$values) + 1) - 0.5
  size <- nrow(ranks) / 2
  varies <- apply(ranks, 2, function(x) any(x != x[1]))
  if (!any(varies)) abort("Nothing varies: `prior` must return a random draw.")
  stuck <- Filter(function(i) stats::IQR(ranks[seq_len(size), i]) > 0, which(!draws$moved))
  stuck <- colnames(ranks)[stuck]
  ranks <- ranks[, varies, drop = FALSE]
  names <- colnames(ranks)
  pairs <- which(upper.tri(diag(min(length(names), 40))), arr.ind = TRUE)
  first <- c(seq_along(names), seq_along(names), pairs[, 1])
  second <- c(rep(NA, length(names)), seq_along(names), pairs[, 2])
  test <- function(i, j) compare_means(ranks[, i] * if (is.na(j)) 1 else ranks[, j], chains)
  results <- mapply(test, first, second)
  table <- data.frame(
    quantity = c(names, names, paste(names[pairs[, 1]], "and", names[pairs[, 2]], recycle0 = TRUE)),
    test = rep(c("location", "spread", "dependence"), c(length(names), length(names), nrow(pairs))),
    z = results["z", ], p_value = results["p", ]
  )
  table <- table[!is.na(table$z), ]
  table <- table[order(table$p_value, -abs(table$z)), ]
  table$p_value <- stats::p.adjust(table$p_value, "holm")
  if (length(stuck) > 0) {
    table <- rbind(data.frame(quantity = stuck, test = "movement", z = NA, p_value = 0), table)
  }
  table$wrong <- table$p_value <= level
  curves <- lapply(stats::setNames(nm = names), function(name) probability_curve(ranks[, name]))
  new_check("joint", table, level = level, chains = chains, sweeps = size / chains, curves = curves)
}

# The variance comes from all the draws, and only the autocorrelation from the chains. Chains that
# miss a rare value would otherwise claim to have no error.
compare_means <- function(x, chains) {
  size <- length(x) / 2
  direct <- x[seq_len(size)]
  chained <- x[-seq_len(size)]
  if (stats::sd(x) < 1e-12) {
    return(c(z = NA, p = NA))
  }
  chain_means <- .colMeans(chained, size / chains, chains)
  persistence <- min(stats::var(chain_means) / stats::var(chained), 1, na.rm = TRUE)
  shares <- c(persistence / chains, 1 / size)
  z <- (mean(chained) - mean(direct)) / sqrt(stats::var(x) * sum(shares))
  c(z = z, p = 2 * stats::pt(-abs(z), (chains - 1) * (sum(shares) / shares[1])^2))
}

# The share of each half of `ranks` that lies below each of a grid of values.
probability_curve <- function(ranks) {
  grid <- seq(-0.5, 0.5, length.out = 101)
  halves <- matrix(ranks, ncol = 2, dimnames = list(NULL, c("direct", "chains")))
  apply(halves, 2, function(half) findInterval(grid, sort(half)) / length(half))
}

#' @export
format.gibbsr_check_joint <- function(x, ...) {
  wrong <- x$table[x$table$wrong, ]
  findings <- paste0(
    wrong$quantity, ": ", wrong$test, " too ", ifelse(wrong$z > 0, "high", "low"),
    " (z = ", round(wrong$z, 1), ", ", format_p(wrong$p_value), ")",
    recycle0 = TRUE
  )
  stuck <- wrong$test == "movement"
  findings[stuck] <- paste0(wrong$quantity[stuck], ": the sampler never moves it")
  format_verdict(
    x,
    paste(
      "Joint distribution test:", nrow(x$table), "comparisons,", x$chains, "chains of", x$sweeps,
      "sweeps, level", x$level
    ),
    c(
      paste0("no sign of a fault (smallest adjusted ", format_p(x$table$p_value[1]), ")."),
      "the sampler's chains do not follow the model."
    ),
    findings
  )
}

#' @export
plot.gibbsr_check_joint <- function(x, ...) {
  single <- x$table[x$table$quantity %in% names(x$curves), ]
  shown <- utils::head(unique(single$quantity), 3)
  settings <- check_panels(length(shown) + 1)
  on.exit(graphics::par(settings))
  plot_largest_differences(utils::head(x$table[!is.na(x$table$z), ], 8))
  graphics::par(mar = c(3.5, 3.8, 2.2, 1))
  for (name in shown) {
    plot(
      x$curves[[name]],
      type = "l", lwd = 2, col = check_colour(any(single$wrong[single$quantity == name])),
      main = name, xlab = "Probability by direct simulation", ylab = "Probability in the chains",
      panel.first = graphics::abline(0, 1, col = "grey50")
    )
  }
  invisible(x)
}

plot_largest_differences <- function(table) {
  rows <- rev(seq_len(nrow(table)))
  graphics::par(mar = c(3.5, 1, 2.2, 1))
  plot(
    abs(table$z), rows,
    xlim = c(0, max(5, abs(table$z))), ylim = c(0.8, nrow(table) + 0.7), yaxt = "n", pch = 16,
    col = check_colour(table$wrong), main = "Largest differences",
    xlab = "Standard errors", ylab = ""
  )
  graphics::segments(0, rows, abs(table$z), col = check_colour(table$wrong), lwd = 2)
  labels <- paste0(table$quantity, ": ", table$test)
  graphics::text(0, rows + 0.42, labels, adj = 0, cex = 0.85)
}
