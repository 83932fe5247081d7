# Adaptive cubature: a tree of boxes, split until they account for all the mass of a density.
#
# A rule's own error estimate cannot see mass that falls between its nodes. So the tree also keeps
# witnesses, points of known density, and doubts a box whose nodes are far below a witness among
# them. The modes are the first witnesses. Every box with weight then puts one just beyond each of
# its faces, which leads the splitting along ridges and plateaus, however thin.

# The Legendre polynomials of degrees 0 to `degree` at `x`, one a column.
legendre_table <- function(x, degree) {
  p <- matrix(1, length(x), degree + 1)
  p[, 2] <- x
  for (k in 2:degree) p[, k + 1] <- ((2 * k - 1) * x * p[, k] - (k - 1) * p[, k - 1]) / k
  p
}

# A product of Gauss-Lobatto rules on the unit cube. They have nodes on the faces, and so see a
# jump that is close to one. Those nodes are moved in by a hair, for a jump that is on the face.
lobatto_rule <- function(order, dimensions) {
  k <- seq_len(order - 3)
  jacobi <- diag(0, order - 2)
  jacobi[cbind(k + 1, k)] <- sqrt(k * (k + 2) / ((2 * k + 1) * (2 * k + 3)))
  x <- c(-1, rev(eigen(jacobi, symmetric = TRUE)$values), 1)
  to_series <- solve(legendre_table(x, order - 1))
  nodes <- (1 + x * (1 - 1e-9)) / 2
  index <- as.matrix(expand.grid(rep(list(seq_len(order)), dimensions)))
  weights <- apply(matrix(to_series[1, index], nrow(index)), 1, prod)
  # The Legendre series of a box's marginal along each axis, from the values at its nodes.
  series <- lapply(seq_len(dimensions), function(j) {
    t(t(to_series[, index[, j]]) * weights / to_series[1, index[, j]])
  })
  list(
    order = order, nodes = nodes, index = index, weights = weights, series = series,
    points = matrix(nodes[index], nrow(index)), last_terms = to_series[order - 0:1, ]
  )
}

# For each box (a column of `values`) and axis, how much the last two terms of the series weigh.
roughness <- function(values, rule) {
  by_axis <- vapply(seq_len(ncol(rule$index)), function(j) {
    along <- order(rule$index[, j] + rule$order * drop(rule$index[, -j, drop = FALSE] %*%
      rule$order^seq_len(ncol(rule$index) - 1)))
    lines <- colSums(abs(rule$last_terms %*% matrix(values[along, ], rule$order)))
    weights <- colSums(matrix(rule$weights[along], rule$order))
    drop(weights %*% matrix(lines, length(weights)))
  }, double(ncol(values)))
  # A term's integral up to any point is well under a quarter of its coefficient.
  matrix(by_axis, ncol(values)) / 4
}

# The nodes of the boxes `ids`, one a row.
box_nodes <- function(tree, ids) {
  size <- nrow(tree$rule$points)
  vapply(seq_along(tree$breaks), function(j) {
    rep(tree$lower[ids, j], each = size) + c(outer(tree$rule$points[, j], tree$width[ids, j]))
  }, double(size * length(ids)))
}

# Applies the rule to the boxes `ids`. A box's `mass` and `error` are in units of exp(`scale`).
# `tree$chances`, if set, gives functions between 0 and 1 whose means are wanted too.
measure_boxes <- function(tree, ids) {
  rule <- tree$rule
  size <- length(rule$weights)
  for (batch in split(ids, ceiling(seq_along(ids) * size / 2e4))) {
    nodes <- box_nodes(tree, batch)
    found <- tree$density(nodes)
    logs <- matrix(found$log, size)
    best <- max.col(t(logs), "first")
    top <- logs[cbind(best, seq_along(batch))]
    values <- exp(logs - rep(pmax(top, -.Machine$double.xmax), each = size))
    errors <- roughness(values, rule)
    if (!is.null(tree$chances)) {
      parts <- matrix(tree$chances(found) * c(values), size)
      rough <- roughness(parts, rule)
      dim(rough) <- c(length(batch), ncol(parts) / length(batch), ncol(nodes))
      for (k in seq_len(dim(rough)[2])) errors <- pmax(errors, rough[, k, ])
      tree$parts[batch] <- asplit(matrix(rule$weights %*% parts, length(batch)), 1)
    }
    tree$logs[batch] <- lapply(seq_along(batch), function(k) logs[, k])
    tree$volume[batch] <- rowSums(log(tree$width[batch, , drop = FALSE]))
    tree$scale[batch] <- top + tree$volume[batch]
    tree$mass[batch] <- drop(rule$weights %*% values)
    tree$error[batch] <- rowSums(errors)
    tree$axis[batch] <- max.col(errors, "first")
  }
}

add_boxes <- function(tree, lower, width) {
  ids <- NROW(tree$lower) + seq_len(nrow(lower))
  tree$lower <- rbind(tree$lower, lower)
  tree$width <- rbind(tree$width, width)
  tree$child[ids] <- 0L
  tree$probed[ids] <- FALSE
  measure_boxes(tree, ids)
  ids
}

# Halves each box along its `axis`.
split_boxes <- function(tree, ids) {
  twice <- rep(ids, each = 2)
  lower <- tree$lower[twice, , drop = FALSE]
  width <- tree$width[twice, , drop = FALSE]
  cut <- cbind(seq_along(twice), tree$axis[twice])
  width[cut] <- width[cut] / 2
  lower[cut] <- lower[cut] + c(0, 1) * width[cut]
  children <- add_boxes(tree, lower, width)
  tree$child[ids] <- children[c(TRUE, FALSE)]
  settle_witnesses(tree, which(tree$child[tree$home] > 0))
}

add_witnesses <- function(tree, points) {
  counts <- lengths(tree$breaks) - 1
  slots <- vapply(seq_along(counts), function(j) {
    findInterval(points[, j], tree$breaks[[j]], rightmost.closed = TRUE)
  }, integer(nrow(points)))
  slots <- matrix(slots, nrow(points))
  inside <- colSums(t(slots) < 1 | t(slots) > counts) == 0
  if (any(inside)) {
    new <- length(tree$home) + seq_len(sum(inside))
    points <- points[inside, , drop = FALSE]
    tree$witness <- rbind(tree$witness, points)
    tree$height[new] <- tree$density(points)$log
    strides <- cumprod(c(1, counts))[seq_along(counts)]
    tree$home[new] <- 1 + drop((slots[inside, , drop = FALSE] - 1) %*% strides)
    settle_witnesses(tree, new)
  }
}

# Takes witnesses down to their leaves. One protests if it has twice the density of all the nodes
# around it.
settle_witnesses <- function(tree, who) {
  if (length(who) == 0) {
    return()
  }
  points <- tree$witness[who, , drop = FALSE]
  home <- tree$home[who]
  while (length(moving <- which(tree$child[home] > 0)) > 0) {
    first <- tree$child[home[moving]]
    axis <- tree$axis[home[moving]]
    home[moving] <- first + (points[cbind(moving, axis)] >= tree$lower[cbind(first + 1, axis)])
  }
  rule <- tree$rule
  within <- (points - tree$lower[home, , drop = FALSE]) / tree$width[home, , drop = FALSE]
  below <- matrix(findInterval(within, rule$nodes, all.inside = TRUE), length(who))
  strides <- rule$order^(seq_len(ncol(points)) - 1)
  corners <- (rule$index[apply(rule$index <= 2, 1, all), , drop = FALSE] - 1) %*% strides
  homes <- unique(home)
  logs <- unlist(tree$logs[homes])
  start <- 1 + drop((below - 1) %*% strides) + (match(home, homes) - 1) * length(rule$weights)
  around <- do.call(pmax, lapply(corners, function(corner) logs[start + corner]))
  tree$home[who] <- home
  tree$protests[who] <- tree$height[who] > around + log(2)
}

# Puts witnesses at the highest node of each box, and just beyond the highest node of each face.
probe_faces <- function(tree, ids) {
  rule <- tree$rule
  logs <- do.call(rbind, tree$logs[ids])
  highest <- function(nodes) {
    rule$points[nodes[max.col(logs[, nodes, drop = FALSE], "first")], , drop = FALSE]
  }
  spots <- list(highest(seq_along(rule$weights)))
  for (j in seq_along(tree$breaks)) {
    for (side in 0:1) {
      spot <- highest(which(rule$index[, j] == 1 + side * (rule$order - 1)))
      spot[, j] <- side + (2 * side - 1) * 1e-6
      spots <- c(spots, list(spot))
    }
  }
  boxes <- rep(ids, length(spots))
  tree$probed[ids] <- TRUE
  add_witnesses(
    tree,
    tree$lower[boxes, , drop = FALSE] + do.call(rbind, spots) * tree$width[boxes, , drop = FALSE]
  )
}

# For each of the witnesses `who`, the axis along which its box is widest for the density there.
sharpest_axis <- function(tree, who) {
  dimensions <- length(tree$breaks)
  rows <- rep(who, dimensions)
  points <- tree$witness[rows, , drop = FALSE]
  axis <- rep(seq_len(dimensions), each = length(who))
  lower <- tree$lower[cbind(tree$home[rows], axis)]
  width <- tree$width[cbind(tree$home[rows], axis)]
  moved <- cbind(seq_along(rows), axis)
  points[moved] <- points[moved] + ifelse(points[moved] < lower + width / 2, 1, -1) * width / 6
  change <- abs(tree$density(points)$log - tree$height[rows])
  max.col(matrix(change, length(who)), "first")
}

# `density(points)` gives a list with the `log` density of each row. `breaks` has, for each axis,
# its two ends and any points between them at which to cut from the start.
new_box_tree <- function(density, breaks, modes, order) {
  tree <- list2env(list(
    density = density, breaks = breaks, rule = lobatto_rule(order, length(breaks)),
    logs = list(), parts = list(), home = integer()
  ))
  grid <- function(sides) unname(as.matrix(expand.grid(sides)))
  add_boxes(tree, grid(lapply(breaks, utils::head, -1)), grid(lapply(breaks, diff)))
  add_witnesses(tree, modes)
  tree
}

# Splits boxes until the error is under `tolerance` of the mass, or there are `limit` nodes.
# Gives the leaves, the `unit` that makes their masses sum to 1, and the error.
refine_boxes <- function(tree, tolerance, limit = 2e7) {
  repeat {
    leaves <- which(tree$child == 0)
    protests <- which(tree$protests)
    protests <- protests[order(-tree$height[protests])]
    protests <- protests[!duplicated(tree$home[protests])]
    doubted <- match(tree$home[protests], leaves)
    claims <- tree$height[protests] + tree$volume[leaves[doubted]]
    top <- max(tree$scale[leaves], claims)
    unit <- exp(tree$scale[leaves] - top)
    total <- sum(unit * tree$mass[leaves])
    error <- unit * tree$error[leaves]
    claims <- exp(claims - top)
    louder <- claims > error[doubted]
    error[doubted] <- error[doubted] + claims
    fresh <- leaves[!tree$probed[leaves] & unit > 1e-5 * tolerance * total]
    settled <- sum(error) <= tolerance * total
    if ((settled && length(fresh) == 0) || length(tree$child) * length(tree$rule$weights) > limit) {
      return(list(
        leaves = leaves, unit = unit / total, log_mass = top + log(total),
        error = if (length(fresh) == 0) sum(error) / total else Inf
      ))
    }
    if (!settled) {
      rising <- order(error)
      worst <- rising[cumsum(error[rising]) > max(0.7 * tolerance * total, 0.01 * sum(error))]
      led <- protests[louder & doubted %in% worst]
      if (length(led) > 0) tree$axis[tree$home[led]] <- sharpest_axis(tree, led)
      split_boxes(tree, leaves[worst])
    }
    if (length(fresh) > 0) probe_faces(tree, fresh)
  }
}
