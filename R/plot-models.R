# Pictures of a ready-made model over its data.

plot_regression <- function(fit, against, level, ...) {
  predictors <- regression_predictors(fit_model(fit))
  y <- observed_share(fit)
  label <- response_label(fit)
  old <- set_panel_style(1, mar = c(3.4, 3.4, 2.8, 0.8))
  on.exit(graphics::par(old))
  if (is.null(against) && is.null(predictors)) {
    return(plot_against_fitted(fit, y, label, ...))
  }
  numeric <- vapply(predictors, is_continuous, NA)
  against <- against %||% names(predictors)[which.max(numeric)]
  against <- as_choice(against, "against", as.character(names(predictors)))
  x <- predictors[[against]]
  others <- predictors[names(predictors) != against]
  by <- names(Filter(function(x) !is_continuous(x) && length(unique(x)) <= 6, others))[1]
  groups <- if (is.na(by)) rep(1, length(y)) else others[[by]]
  levels <- sort(unique(groups))
  held <- lapply(others, typical_value)

  grid_of <- function(i) {
    own <- x[groups == levels[i]]
    if (numeric[[against]]) seq(min(own), max(own), length.out = 80) else sort(unique(x))
  }
  grids <- lapply(seq_along(levels), grid_of)
  bands <- lapply(seq_along(levels), function(i) {
    cases <- held
    if (!is.na(by)) cases[[by]] <- levels[i]
    cases[[against]] <- grids[[i]]
    regression_bands(fit, data.frame(cases, check.names = FALSE), level, length(levels) == 1)
  })
  labels <- list(xlab = against, ylab = label)
  if (numeric[[against]]) {
    draw_curves(x, y, match(groups, levels), grids, bands, labels, ...)
  } else {
    draw_intervals(match(x, grids[[1]]), y, match(groups, levels), grids[[1]], bands, labels, ...)
  }
  caption_regression(level, !is.null(bands[[1]]$new), held[setdiff(names(held), by)])
  if (!is.na(by)) {
    rising <- diff(bands[[1]]$mean[c(1, length(grids[[1]])), "fit"]) > 0
    graphics::legend(if (rising) "topleft" else "topright",
      legend = paste(levels), title = by, col = series_colours(length(levels)), lwd = 2, bty = "n"
    )
  }
}

# The untransformed predictors at the rows that were fitted, or NULL if some are not plain columns.
regression_predictors <- function(model) {
  frame <- model$frame
  terms <- attr(frame, "terms")
  variables <- c(as.list(frame), lapply(model$sources, `[`, frame[["(row)"]]))
  used <- unique(c(all.vars(terms[[3]]), all.vars(model$offset)))
  predictors <- variables[intersect(used, names(variables))]
  is_plain <- function(x) is.null(dim(x)) && !anyNA(x)
  if (length(predictors) == 0 || !all(vapply(predictors, is_plain, NA))) {
    return(NULL)
  }
  # A number that the formula turns into a factor takes only the values it had.
  columns <- as.list(attr(terms, "variables"))[-(1:2)]
  has_levels <- function(x) is.factor(x) || !is.numeric(unclass(x))
  is_discrete <- vapply(frame[seq_along(columns) + 1], has_levels, NA)
  discrete <- intersect(names(predictors), unlist(lapply(columns[is_discrete], all.vars)))
  # Text that it turns into a number, as as.Date() does, has no axis.
  if (any(vapply(predictors[setdiff(names(predictors), discrete)], has_levels, NA))) {
    return(NULL)
  }
  # A threshold, as in I(x > 15), is defined between the values too.
  is_threshold <- vapply(frame[seq_along(columns) + 1], is.logical, NA)
  levelled <- unlist(lapply(columns[is_discrete & !is_threshold], all.vars))
  discrete <- Filter(function(x) x %in% levelled || has_levels(predictors[[x]]), discrete)
  predictors[discrete] <- lapply(predictors[discrete], I)
  predictors
}

is_continuous <- function(x) !inherits(x, "AsIs")

typical_value <- function(x) {
  if (is_continuous(x)) stats::median(x) else x[which.max(tabulate(match(x, x)))]
}

response_label <- function(fit) {
  frame <- fit_model(fit)$frame
  if (!isTRUE(fit_sampler(fit)$link != "log")) {
    return(names(frame)[1])
  }
  successes <- success_levels(fit) %||% colnames(frame[[1]])[1]
  paste("Proportion:", if (isTRUE(nzchar(successes))) successes else names(frame)[1])
}

regression_bands <- function(fit, cases, level, alone) {
  band <- function(interval) stats::predict(fit, cases, "response", interval, level)
  unweighted <- is.null(fit_model(fit)$frame[["(weights)"]])
  with_new <- alone && unweighted && inherits(fit, "gibbsr_lm")
  list(mean = band("credible"), new = if (with_new) band("prediction"))
}

draw_band <- function(x, band, colour) {
  graphics::polygon(c(x, rev(x)), c(band[, "lwr"], rev(band[, "upr"])), col = colour, border = NA)
}

draw_points <- function(x, y, group = 1) {
  rows <- spaced_rows(length(y), 20000)
  alpha <- max(0.1, min(0.8, 12 / sqrt(length(rows))))
  colours <- if (max(group) > 1) series_colours(max(group), alpha)[group[rows]]
  colours <- colours %||% grDevices::gray(0.15, alpha)
  graphics::points(x[rows], y[rows], pch = 19, cex = 0.6, col = colours)
}

draw_curves <- function(x, y, group, grids, bands, labels, ...) {
  open_panel(x, c(y, unlist(bands)), labels, ...)
  for (i in seq_along(bands)) {
    grid <- grids[[i]]
    if (!is.null(bands[[i]]$new)) draw_band(grid, bands[[i]]$new, series_colours(i, 0.12)[i])
    draw_band(grid, bands[[i]]$mean, series_colours(i, 0.25)[i])
    graphics::lines(grid, bands[[i]]$mean[, "fit"], col = series_colours(i)[i], lwd = 2)
  }
  draw_points(x, y, group)
}

draw_intervals <- function(x, y, group, grid, bands, labels, ...) {
  open_panel(c(0.5, length(grid) + 0.5), c(y, unlist(bands)), c(labels, xaxt = "n"), ...)
  graphics::axis(1, seq_along(grid), paste(grid))
  shifts <- 0.7 * ((seq_along(bands) - 0.5) / length(bands) - 0.5)
  # Multiples of the golden ratio scatter the points evenly without using the user's generator.
  scatter <- 0.2 * ((seq_along(y) * 0.618034) %% 1 - 0.5) / length(bands)
  for (i in seq_along(bands)) {
    at <- seq_along(grid) + shifts[i]
    half <- 0.25 / length(bands)
    box <- function(band, alpha) {
      fill <- series_colours(i, alpha)[i]
      graphics::rect(at - half, band[, "lwr"], at + half, band[, "upr"], col = fill, border = NA)
    }
    if (!is.null(bands[[i]]$new)) box(bands[[i]]$new, 0.12)
    box(bands[[i]]$mean, 0.25)
    means <- bands[[i]]$mean[, "fit"]
    graphics::segments(at - half, means, at + half, col = series_colours(i)[i], lwd = 2)
  }
  draw_points(x + shifts[group] + scatter, y, group)
}

caption_regression <- function(level, with_new, held) {
  values <- vapply(held, function(x) format(x, digits = 3), "")
  caption(
    "Mean, ", 100 * level, "% credible ", if (with_new) "and prediction bands" else "band",
    if (length(held) > 0) c(", at ", list_some(paste(names(held), "=", values), 3))
  )
}

caption <- function(...) {
  graphics::mtext(paste(c(...), collapse = ""), adj = 0, line = 0.1, cex = 0.8, col = "grey30")
}

plot_against_fitted <- function(fit, y, label, ...) {
  fitted <- stats::fitted(fit)
  if (length(fitted) > length(y)) fitted <- fitted[-dropped_rows(fit)]
  open_panel(c(fitted, y), c(fitted, y), list(xlab = "Fitted", ylab = label), ...)
  graphics::abline(0, 1, col = series_colours(1), lwd = 2)
  draw_points(fitted, y)
}

plot_changepoint <- function(fit, level, ...) {
  model <- fit_model(fit)
  table <- change_probabilities(fit)
  time <- table$time
  rate <- stats::predict(fit, list(time = time), interval = "credible", level = level)
  old <- set_panel_style(c(2, 1), mar = c(1.8, 3.4, 2.6, 0.8))
  on.exit(graphics::par(old))
  graphics::layout(matrix(1:2), heights = c(3, 2))

  y <- model$y / model$exposure
  label <- if (all(model$exposure == 1, na.rm = TRUE)) "Count" else "Count per unit of exposure"
  open_panel(time, c(0, y, rate), list(xlab = "", ylab = label), ...)
  # Each period's rate holds until half way to the next.
  at <- as.double(time)
  edges <- c(at[1], rep((at[-1] + at[-length(at)]) / 2, each = 2), at[length(at)])
  steps <- rate[rep(seq_along(at), each = 2), ]
  draw_band(edges, steps, series_colours(1, 0.25))
  graphics::lines(edges, steps[, "fit"], col = series_colours(1), lwd = 2)
  draw_points(model$time, y)
  caption("Mean rate, ", 100 * level, "% credible band")

  graphics::par(mar = c(3.2, 3.4, 1.2, 0.8))
  labels <- list(xlab = "First period of the new regime", ylab = "Probability")
  open_panel(time, c(0, table$probability), labels, xlim = list(...)[["xlim"]])
  changes <- fit_sampler(fit)$changes
  colours <- series_colours(changes + 1)[-1]
  half <- 0.4 * min(diff(at))
  base <- 0
  for (i in seq_len(changes)) {
    top <- base + table[[ncol(table) - changes + i]]
    shown <- ifelse(top - base > 0.002 * max(table$probability), colours[i], NA)
    graphics::rect(at - half, base, at + half, top, col = shown, border = shown)
    base <- top
  }
  if (changes > 1) {
    names <- paste("Change", seq_len(changes))
    corner <- graphics::par("usr")[c(1, 4)]
    graphics::legend(corner[1], corner[2], names,
      fill = colours, border = NA, bty = "n", cex = 0.8, horiz = TRUE, yjust = 0.2, xpd = NA
    )
  }
}
