# Chains that differ only as mirror images do: in the labels of a mixture, or the sign of a factor.

# Sorting more values than this could hide the slow mixing of each.
most_labels <- 12

# Of the columns that `failing` summarises, the names of those whose chains agree once labels and
# signs are set aside. The chains must be at one height, and either the search found mirror images
# or some array's chains are far apart.
mirrored_columns <- function(fit, failing) {
  is_known <- length(reported_under(fit, "mirrored.")) > 0
  far <- rownames(failing)[which(failing[, "rhat"] > 1.1)]
  if (nrow(failing) == 0 || !(is_known || length(far) > 1) || !are_at_one_height(fit)) {
    return(NULL)
  }
  columns <- colnames(fit[[1]])
  failing_of <- function(layout) intersect(columns[layout$columns], rownames(failing))
  layouts <- Filter(function(layout) length(failing_of(layout)) > 0, variable_layouts(columns))
  names <- lapply(Filter(function(layout) agrees_in_a_mirror(layout, fit), layouts), failing_of)
  if (is_known || any(lengths(lapply(names, intersect, far)) > 1)) unlist(names, use.names = FALSE)
}

are_at_one_height <- function(fit) {
  heights <- chain_heights(fit)
  isTRUE(heights$gap <= 0.3 + 5 * heights$sd / sqrt(max(heights$count, 1)))
}

agrees_in_a_mirror <- function(layout, fit) {
  chains <- lapply(unclass(fit), function(chain) plain_draws(chain)[, layout$columns, drop = FALSE])
  for (invariant in mirror_invariants(layout, chains[[1]])) {
    table <- draws_summary(lapply(chains, invariant), double())
    if (!any(is_clearly_unmixed(table, nrow(chains[[1]]), length(chains)))) {
      return(TRUE)
    }
  }
  FALSE
}

# Functions of a variable's draws that a mirror image would leave as they are.
mirror_invariants <- function(layout, draws) {
  index <- arrayInd(layout$cells, pmax(c(layout$dim, 1), 1))
  margins <- which(layout$dim > 1 & layout$dim <= most_labels)
  fibres <- lapply(margins, function(margin) apply(index[, -margin, drop = FALSE], 1, toString))
  # A matrix of transitions has its rows and its columns permuted alike.
  if (length(margins) == 2 && diff(layout$dim[margins]) == 0) {
    fibres <- c(fibres, list(index[, margins[1]] == index[, margins[2]]))
  }
  sorters <- lapply(fibres, function(fibre) function(x) sort_within(x, fibre))
  c(
    sorters,
    abs,
    lapply(sorters, function(sorter) function(x) sorter(abs(x))),
    if (isTRUE(all(draws >= 0 & draws <= 1))) function(x) abs(x - 0.5),
    # Labels change, but not which cells share one.
    if (ncol(draws) > 1 && isTRUE(all(draws == round(draws)))) {
      function(x) (x[, -1, drop = FALSE] == x[, -ncol(x), drop = FALSE]) + 0
    }
  )
}

# Sorts each draw within the groups of columns that `fibre` marks.
sort_within <- function(x, fibre) {
  order <- order(row(x), match(fibre, fibre)[col(x)], x)
  matrix(x[order], nrow(x), byrow = TRUE)
}

describe_mirrors <- function(columns, fit) {
  found <- setdiff(reported_under(fit, "mirrored."), column_stems(unsorted_columns(fit)))
  if (length(columns) > 0) {
    paste0(
      "The chains differ on ", list_some(unique(column_stems(columns))),
      " only because they are in ",
      "mirror-image modes, with labels switched or signs reversed. A longer run will not change ",
      "that, and these columns' summaries mix the images. Summarise what the mirror leaves alone, ",
      "such as sorted values, or add an order or a sign to the model."
    )
  } else if (length(found) > 0) {
    paste0(
      "The posterior has mirror-image modes, with the labels of ", list_some(found), " switched ",
      "or their signs reversed. The chains were not made to cross between them."
    )
  }
}

# The columns that the model uses only through sort(), where the fit has the result too.
unsorted_columns <- function(fit) {
  has_result <- function(own) all(own$result %in% colnames(fit[[1]]))
  given <- lapply(Filter(has_result, fit_model(fit)[["sorted"]]), `[[`, "given")
  intersect(unlist(given), colnames(fit[[1]]))
}

describe_unsorted <- function(columns) {
  if (length(columns) > 0) {
    paste0(
      "The model uses ", list_some(unique(column_stems(columns))), " only through sort(), so the ",
      "sorted values are the ones to read, and the only ones judged."
    )
  }
}
