# Each conditional density against the joint density.

#' Check each conditional density against the joint
#'
#' A full conditional is the joint density up to a constant, so when one block changes, both log
#' densities must change by the same amount (Grosse and Duvenaud 2014). This tries that at random
#' pairs of states, and names each block where they differ by more than rounding.
#'
#' The check is exact and quick, and tests your algebra. It does not see the draws: [check_joint()]
#' tests that they follow these densities.
#'
#' @param conditionals A named list with, for each block to check, a function of the state that
#'   returns the block's log conditional density. A step such as [step_slice()] will do too, and its
#'   bounds or `values` are then checked as well.
#' @param log_joint A function of the state that returns the log joint density, up to a constant.
#' @param states A function that returns a random state, such as a draw from the prior, or an
#'   unnamed list of states. A state is a named list, as in [sample_gibbs()].
#' @param ... Further arguments for the densities, as in [sample_gibbs()].
#' @param pairs How many pairs of states to try.
#' @param tolerance The largest difference allowed, relative to the size of the log densities.
#' @param seed A whole number that fixes the result. `NULL` takes one from R's generator.
#' @return A `gibbsr_check`, which prints a verdict and plots. Its `passed` is `TRUE` or `FALSE`.
#'   Its `table` has each `block`, the `pairs` that could be compared, the largest `difference` and
#'   whether that is `wrong`.
#' @seealso [expect_conditionals()]
#' @examples
#' log_joint <- function(state, y) {
#'   sum(dnorm(y, state$mu, state$tau^-0.5, log = TRUE)) + dexp(state$tau, log = TRUE)
#' }
#' conditionals <- list(
#'   mu = function(state, y) dnorm(state$mu, mean(y), (length(y) * state$tau)^-0.5, log = TRUE),
#'   # The shape should be 1 + length(y) / 2.
#'   tau = function(state, y) {
#'     dgamma(state$tau, 1 + length(y), 1 + sum((y - state$mu)^2) / 2, log = TRUE)
#'   }
#' )
#' states <- function() list(mu = rnorm(1), tau = rexp(1))
#' check <- check_conditionals(conditionals, log_joint, states, y = c(0.3, -1.2, 0.8))
#' check
#' plot(check)
#' @export
check_conditionals <- function(conditionals, log_joint, states, ..., pairs = 100, tolerance = 1e-9,
                               seed = NULL) {
  if (missing(conditionals)) abort_missing("conditionals")
  log_joint <- as_function(log_joint, "log_joint")
  tolerance <- as_number(tolerance, "tolerance", above = 0)
  seed <- as_seed(seed)
  pairs <- with_seed(seed, pairs_of_states(states, as_count(pairs, "pairs", min = 1)))
  first <- pairs[[1]][[1]]
  steps <- as_steps(conditionals, "conditionals", names(first))
  arguments <- list(...)
  densities <- lapply(steps, function(step) step$functions$callee)
  check_arguments_used(arguments, c(densities, log_joint))
  joint <- checked_density(log_joint, "log_joint", arguments)
  compare <- function(step, block, label) {
    density <- checked_density(step$functions$callee, label, arguments)
    settings <- step_settings(step, block_columns(first[[block]], block))
    conditional <- function(state) if (can_reach(state[[block]], settings)) density(state) else -Inf
    changes <- do.call(rbind, lapply(pairs, compare_changes, block, conditional, joint, label))
    if (is.null(changes)) {
      abort("`states` gave no two values of `", block, "` where `log_joint` is finite.")
    }
    changes
  }
  changes <- with_seed(seed, Map(compare, steps, names(steps), step_labels(steps, "conditionals")))
  largest <- function(column) vapply(changes, function(x) max(x[, column]), 0)
  table <- data.frame(
    block = names(steps), pairs = vapply(changes, nrow, 0L), difference = largest("difference"),
    wrong = largest("relative") > tolerance
  )
  new_check("conditionals", table, changes = changes)
}

pairs_of_states <- function(states, count) {
  if (missing(states)) abort_missing("states")
  if (!is.function(states) && !(is_unnamed_list(states) && length(states) > 1)) {
    abort_argument("states", "a function or an unnamed list of two or more states", states)
  }
  one_pair <- function(i) {
    pair <- if (is.function(states)) {
      in_check("`states`", list(states(), states()))
    } else {
      sample(states, 2)
    }
    pair <- lapply(pair, as_state, "states")
    conform_state(pair[[2]], pair[[1]], "states")
    pair
  }
  lapply(seq_len(count), one_pair)
}

checked_density <- function(f, label, arguments) {
  arguments <- arguments[takes_arguments(f, names(arguments) %||% character(length(arguments)))]
  label <- paste0("`", label, "`")
  function(state) {
    value <- in_check(label, do.call(f, c(list(state), arguments), quote = TRUE))
    if (!is_number(value) || value == Inf) {
      flat <- flatten_state(state)
      abort(
        describe_result(label, list(value = value, needed = 1), "a log density: a number or -Inf"),
        "\nThe values were ", describe_values(flat, names(flat)), "."
      )
    }
    as.double(value)
  }
}

can_reach <- function(values, settings) {
  listed <- is.null(settings$values) || all(values %in% settings$values)
  listed && all(values > settings$lower, values < settings$upper)
}

# How both log densities change when `block` takes its value from the pair's second state.
compare_changes <- function(pair, block, conditional, joint, label) {
  from <- pair[[1]]
  to <- replace(from, block, pair[[2]][block])
  joints <- c(joint(from), joint(to))
  if (joints[1] == -Inf || identical(from, to)) {
    return(NULL)
  }
  conditionals <- c(conditional(from), conditional(to))
  if (conditional(from) != conditionals[1]) {
    abort("`", label, "` gave two results for one state: it must be a log density, not a draw.")
  }
  values <- c(joints, conditionals)
  finite <- is.finite(values)
  difference <- if (all(finite)) {
    abs(diff(conditionals) - diff(joints))
  } else {
    if (identical(finite[1:2], finite[3:4])) 0 else Inf
  }
  c(
    joint = diff(joints), conditional = diff(conditionals), difference = difference,
    relative = difference / (1 + max(abs(values[finite])))
  )
}

#' @export
format.gibbsr_check_conditionals <- function(x, ...) {
  wrong <- x$table[x$table$wrong, ]
  how <- ifelse(
    is.finite(wrong$difference),
    paste("differs from the joint by up to", signif(wrong$difference, 3), "on the log scale"),
    "is zero where the joint is not, or the reverse"
  )
  format_verdict(
    x, paste0("Conditionals against the joint: ", toString(x$table$block, width = 60)),
    c(
      "each agrees with the joint density to rounding.",
      paste0("wrong for ", toString(paste0("`", wrong$block, "`"), width = 60), ".")
    ),
    paste0(wrong$block, ": ", how, recycle0 = TRUE)
  )
}

#' @export
plot.gibbsr_check_conditionals <- function(x, ...) {
  shown <- utils::head(order(!x$table$wrong), 9)
  settings <- check_panels(length(shown))
  on.exit(graphics::par(settings))
  for (i in shown) {
    changes <- x$changes[[i]][, c("joint", "conditional"), drop = FALSE]
    # One state far out in a tail would squeeze all the others into a dot.
    limits <- stats::quantile(c(0, changes[is.finite(changes)]), c(0.05, 0.95))
    plot(
      changes,
      xlim = limits, ylim = limits, pch = 16, col = check_colour(x$table$wrong[i]),
      main = paste0(x$table$block[i], if (x$table$wrong[i]) ": wrong" else ": right"),
      xlab = "Change in log joint", ylab = "Change in log conditional",
      panel.first = graphics::abline(0, 1, col = "grey50")
    )
  }
  invisible(x)
}
