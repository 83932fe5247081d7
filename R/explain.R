# What the planner and warm-up chose for a BUGS model.

#' Which rule updates which nodes, and why
#'
#' Shows the plan of a fit from [gibbs()], or of a model without running it, and which rules
#' declined. The plan depends on the model and its data alone, never on the clock or on what is
#' monitored. For a fit, it also shows the move that warm-up chose for each block of nodes, and what
#' that has cost since.
#'
#' @param x A fit from [gibbs()] , or a model as `gibbs()` takes it.
#' @param data,disable As for [gibbs()]. A fit brings its own data.
#' @param after For developers: the name of one of the planner's passes. The result is then the
#'   problem as that pass leaves it, in lines of text. A wrong name lists the passes.
#' @return A data frame of class `gibbsr_plan` with a row for each variable under each rule: the
#'   `rule`, the `nodes` that it updates, their `count`, and the `reason` for the choice. It prints
#'   the rows that share a reason together, and two attributes, which are data frames too:
#'
#'   * `declined` has the same columns, for the rules that passed over nodes that the chains move.
#'   * `blocks`, for a fit, has a row for each update in a sweep and each move that some chain chose
#'     for it: the `nodes`, their `count`, the `move`, how many `chains` chose it, its mean chance
#'     of `acceptance`, its `gradients` a sweep, its `share` of those chains' arithmetic, its
#'     `divergences` in all, and whether some of its gradient is `differenced`, not exact. The
#'     figures cover the sweeps since warm-up, and leave out the jumps between its `modes` and the
#'     other `rungs` of any ladder of temperatures.
#' @examples
#' model <- "model {
#'   for (i in 1:4) { y[i] ~ dpois(rate) }
#'   rate ~ dgamma(1, 1)
#' }"
#' data <- list(y = c(2, 0, 3, 1))
#' explain(gibbs(model, data, seed = 1))
#' explain(model, data, disable = "conjugate")
#' @export
explain <- function(x, data = NULL, disable = NULL, after = NULL) {
  if (missing(x)) abort_missing("x")
  on.exit(release_model())
  sampler <- given_sampler(x, substitute(x), data, parent.frame(), seed = 0)
  has_run <- is_given_fit(x, substitute(x)) && is.null(disable)
  if (!has_run) sampler$disable <- as_names(disable, "disable")
  if (!is.null(after)) {
    return(problem_after(sampler, after))
  }
  parts <- inspect_model(sampler, c("plan", "declined"))
  structure(
    parts$plan,
    class = c("gibbsr_plan", "data.frame"), declined = parts$declined,
    blocks = if (has_run) fit_blocks(sampler, fit_states(x))
  )
}

problem_after <- function(sampler, pass) {
  if (!is.character(pass) || length(pass) != 1 || is.na(pass)) {
    abort_argument("after", "the name of a pass", pass)
  }
  lines <- native(.Call(wrap__problem_after, sampler, list(pass = as_utf8(pass))))
  structure(lines, class = "gibbsr_problem")
}

#' @export
print.gibbsr_problem <- function(x, ...) {
  writeLines(x)
  invisible(x)
}

# A named logical: whether each of the planner's rules can be switched off.
planner_rules <- function() unlist(.Call(wrap__planner_rules))

# The chains' counts, pooled over those that chose the same move. NULL if there are none.
fit_blocks <- function(sampler, states) {
  of_chain <- function(state) {
    blocks <- list2DF(native(.Call(wrap__chain_blocks, sampler, list(values = state$values))))
    # A step may rest in some sweeps, while a joint update does its work.
    blocks$sweeps[] <- max(0, blocks$sweeps)
    blocks$total <- rep(sum(blocks$operations), nrow(blocks))
    # Updates of one variable's cells can have the same abbreviated name.
    blocks$key <- make.unique(paste(blocks$nodes, blocks$method))
    blocks[blocks$sweeps > 0, ]
  }
  rows <- do.call(rbind, lapply(Filter(Negate(is.null), states), of_chain))
  if (NROW(rows) == 0) {
    return(NULL)
  }
  rows <- rows[order(match(rows$nodes, rows$nodes)), ]
  sums <- rowsum(
    cbind(chains = 1, rows[c("sweeps", "acceptance", "gradients", "operations", "total")],
      divergences = rows$divergences
    ),
    rows$key,
    reorder = FALSE
  )
  first <- rows[!duplicated(rows$key), ]
  data.frame(
    nodes = first$nodes, count = first$count, move = first$method, chains = sums$chains,
    acceptance = sums$acceptance / sums$chains, gradients = sums$gradients / sums$sweeps,
    share = sums$operations / pmax(sums$total, 1), divergences = sums$divergences,
    differenced = first$differenced, modes = first$modes, rungs = first$rungs
  )
}

# dplyr has a generic of the same name, which hides this one if it is attached later.
#' @rawNamespace S3method(dplyr::explain, gibbsr_fit, explain_for_dplyr)
explain_for_dplyr <- function(x, ...) explain(x, ...)

#' @export
print.gibbsr_plan <- function(x, ...) {
  if (!all(c("rule", "nodes", "count", "reason") %in% names(x))) {
    return(NextMethod())
  }
  if (nrow(x) == 0) writeLines("The model has no unobserved nodes.")
  print_reasons(x)
  if (NROW(attr(x, "blocks")) > 0) {
    writeLines(c("", "After warm-up"))
    print_blocks(attr(x, "blocks"))
  }
  if (NROW(attr(x, "declined")) > 0) {
    writeLines(c("", "Declined"))
    print_reasons(attr(x, "declined"))
  }
  invisible(x)
}

print_entry <- function(label, nodes, count, text) {
  size <- if (count > 1) paste0(" (", in_full(count), " nodes)")
  writeLines(strwrap(paste0(label, if (count > 0) ": ", nodes, size), exdent = 4))
  writeLines(strwrap(text, indent = 2, exdent = 2))
}

print_reasons <- function(rows) {
  key <- paste(rows$rule, rows$reason)
  for (group in split(seq_along(key), match(key, key))) {
    nodes <- toString(rows$nodes[group])
    print_entry(rows$rule[group[1]], nodes, sum(rows$count[group]), rows$reason[group[1]])
  }
}

print_blocks <- function(blocks) {
  for (block in split(blocks, seq_len(nrow(blocks)))) {
    figures <- c(
      count_of(block$chains, "chain"),
      paste("acceptance", format(round(block$acceptance, 2), nsmall = 2)),
      paste(signif(block$gradients, 3), "gradients a sweep"),
      if (block$differenced) "partly by finite differences",
      paste0(round(100 * block$share), "% of the cost"),
      count_of(block$divergences, "divergence"),
      if (block$modes > 1) paste("with jumps between", block$modes, "modes"),
      if (block$rungs > 0) paste("tempered on", block$rungs, "rungs")
    )
    print_entry(block$move, block$nodes, block$count, toString(figures))
  }
}
