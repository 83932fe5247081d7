# Marginal distribution functions by quadrature in one to three dimensions. Nothing here calls the
# engine.

quadrature_levels <- c(0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)

# A coordinate to integrate over, from `lower` to `upper`. `value` maps it, increasing, to the
# unknown, and `log_prior` is the prior's density on it. `hints` are places worth a look, and
# `breaks` are jumps. An `open` end is not the end of the support, and must have no mass near it.
# A `whole` axis stands for the whole number below it.
quadrature_axis <- function(lower, upper, log_prior = function(u) 0, value = identity, hints = NULL,
                            breaks = NULL, open = c(TRUE, TRUE), whole = FALSE) {
  if (whole) breaks <- lower:upper
  list(
    lower = lower, upper = upper, log_prior = log_prior, value = if (whole) floor else value,
    hints = pmin(pmax(c(hints, if (is.null(hints)) (lower + upper) / 2), lower), upper),
    breaks = sort(unique(c(lower, breaks[breaks > lower & breaks < upper], upper))),
    open = open & !whole, whole = whole
  )
}

# The law, given the axes, of an unknown that was integrated out in closed form. `family` is as in
# R's p and q functions, and `value` maps it, increasing, to the unknown.
law_given <- function(family, ..., value = identity) {
  list(family = family, parameters = list(...), value = value)
}

apply_law <- function(prefix, law, x) {
  do.call(getExportedValue("stats", paste0(prefix, law$family)), c(list(x), law$parameters))
}

# `log_likelihood` takes a vector for each axis, by name. It gives a vector, or a list of that as
# `log` and the laws of the unknowns that it integrated out.
density_on_axes <- function(axes, log_likelihood) {
  function(points) {
    values <- axes
    for (j in seq_along(axes)) values[[j]] <- axes[[j]]$value(points[, j])
    found <- do.call(log_likelihood, values)
    if (!is.list(found)) found <- list(log = found)
    for (j in seq_along(axes)) found$log <- found$log + axes[[j]]$log_prior(points[, j])
    if (!isTRUE(all(found$log < Inf))) stop("The log density is NaN or infinite at some point.")
    found
  }
}

# The distribution function of the `j`th axis, from the series of each leaf.
axis_cdf <- function(tree, state, j) {
  kept <- state$unit > 1e-14
  ids <- state$leaves[kept]
  values <- exp(do.call(rbind, tree$logs[ids]) - (tree$scale - tree$volume)[ids])
  series <- tcrossprod(values, tree$rule$series[[j]]) * state$unit[kept]
  k <- seq_len(tree$rule$order - 1)
  Vectorize(function(u) {
    x <- 2 * (u - tree$lower[ids, j]) / tree$width[ids, j] - 1
    cut <- abs(x) < 1
    p <- legendre_table(x[cut], tree$rule$order)
    integrals <- cbind(x[cut] + 1, t(t(p[, k + 2, drop = FALSE] - p[, k]) / (2 * k + 1)))
    sum(series[x >= 1, 1]) + sum(series[cut, ] * integrals) / 2
  })
}

# Nodes drawn in proportion to their mass.
weighted_nodes <- function(tree, state, size = 4000) {
  kept <- state$unit > 1e-14
  ids <- state$leaves[kept]
  tops <- (tree$scale - tree$volume)[ids]
  logs <- unlist(tree$logs[ids]) - rep(tops, each = nrow(tree$rule$index))
  mass <- cumsum(exp(logs) * outer(tree$rule$weights, state$unit[kept]))
  box_nodes(tree, ids)[1 + findInterval(stats::ppoints(size) * max(mass), mass), , drop = FALSE]
}

# For each unknown, P(x <= q) at points `q` near its `quadrature_levels`, or at those of `like`, an
# earlier result. `error` bounds the error of each, and has the mass by open ends in it. `effort`
# multiplies the search for modes.
quadrature <- function(axes, log_likelihood, like = NULL, tolerance = 5e-4, order = 7, effort = 1,
                       seed = 1) {
  withr::local_seed(seed)
  density <- density_on_axes(axes, log_likelihood)
  modes <- find_modes(density, axes, effort)
  tree <- new_box_tree(density, lapply(axes, `[[`, "breaks"), modes, order)
  state <- refine_boxes(tree, tolerance)
  nodes <- weighted_nodes(tree, state)
  laws <- density(nodes)[-1]
  at <- like$at
  if (is.null(at)) {
    draws <- c(
      stats::setNames(asplit(nodes, 2), names(axes)),
      lapply(laws, apply_law, prefix = "q", x = sample(stats::ppoints(nrow(nodes))))
    )
    at <- lapply(draws, stats::quantile, quadrature_levels, type = 1, names = FALSE)
    at <- lapply(at, unique)
  }

  marginals <- list()
  if (length(laws) > 0) {
    owner <- rep(names(laws), lengths(at[names(laws)]))
    points <- unlist(at[names(laws)])
    tree$chances <- function(found) {
      unlist(Map(function(name, q) apply_law("p", found[[name]], q), owner, points), FALSE, FALSE)
    }
    # Leaves with next to no mass are not worth a second visit.
    tree$parts[state$leaves] <- list(0 * points)
    measure_boxes(tree, state$leaves[state$unit > 1e-12])
    state <- refine_boxes(tree, tolerance)
    p <- drop(state$unit %*% do.call(rbind, tree$parts[state$leaves]))
    for (name in names(laws)) {
      marginals[[name]] <- list(q = laws[[name]]$value(at[[name]]), p = unname(p[owner == name]))
    }
  }
  by_ends <- 0
  for (j in seq_along(axes)) {
    axis <- axes[[j]]
    cdf <- axis_cdf(tree, state, j)
    u <- at[[names(axes)[j]]]
    if (axis$whole) u <- unique(floor(u))
    marginals[[names(axes)[j]]] <- list(q = axis$value(u), p = cdf(u + axis$whole))
    ends <- cdf(axis$lower + c(0.02, 0.98) * (axis$upper - axis$lower))
    by_ends <- by_ends + 100 * sum(abs(ends - 0:1)[axis$open])
  }
  list(
    marginals = marginals, error = state$error + by_ends, log_mass = state$log_mass, at = at,
    nodes = length(tree$child) * length(tree$rule$weights)
  )
}

# The largest difference from a second quadrature that shares no nodes with the first: it has
# another rule, other boxes, a search ten times as wide and a finer tolerance.
quadrature_gap <- function(axes, log_likelihood, first) {
  recut <- withr::with_seed(2, lapply(axes, function(axis) {
    if (!axis$whole) axis$breaks <- sort(c(axis$breaks, runif(4, axis$lower, axis$upper)))
    axis
  }))
  second <- quadrature(
    recut, log_likelihood, first,
    tolerance = 2e-4, order = 8, effort = 10, seed = 2
  )
  chances <- function(result) unlist(lapply(result$marginals, `[[`, "p"))
  max(abs(chances(first) - chances(second)), abs(first$log_mass - second$log_mass))
}
