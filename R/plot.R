# Plots of any fit's draws.

#' Plot a fit
#'
#' @description
#' `type` chooses the picture:
#'
#' * `"fit"`: the model over its data. For a regression that is the fitted curve with its credible
#'   band, and for a linear one the prediction band too. For a changepoint model it is the counts,
#'   the rate, and the probability of a change at each time. It is the default for those models.
#' * `"overview"`: each column's trace beside its density. It is the default for other fits.
#' * `"trace"`, `"density"`, `"autocorrelation"`: a panel a column, with a colour a chain.
#' * `"pairs"`: the columns against each other.
#'
#' @details
#' Without `variables`, a plot shows as many of the first columns as fit on a page. Columns that are
#' named are all shown, over several pages if need be.
#'
#' A regression is drawn against one predictor, with a curve for each level of the first factor that
#' has at most six, over the range that the level's data cover. Other predictors are held at their
#' median or commonest value.
#'
#' @param x A `gibbsr_fit`.
#' @param type The kind of plot. Names of columns in its place give an overview of those.
#' @inheritParams summary.gibbsr_fit
#' @param against The name of the predictor on a regression's horizontal axis. The default is the
#'   first numeric one.
#' @param level The posterior probability of the bands.
#' @param ... Graphical parameters for each panel, such as `main` and `xlim`.
#' @return The fit, invisibly.
#' @examples
#' fit <- gibbs_lm(price ~ age, houses)
#' plot(fit)
#' plot(fit, "overview")
#' plot(fit, "autocorrelation", variables = "age")
#' plot(fit, "pairs")
#' @export
plot.gibbsr_fit <- function(x, type = NULL, variables = NULL, against = NULL, level = 0.95, ...) {
  types <- c("overview", "trace", "density", "autocorrelation", "pairs")
  if (is.null(variables) && names_columns(setdiff(type, c(types, "fit", "acf")), x)) {
    return(plot(x, "overview", type, ...))
  }
  if (inherits(x, c("gibbsr_regression", "gibbsr_changepoint"))) {
    types <- append(types, "fit", after = as.integer(!is.null(variables)))
  }
  if (identical(type, "acf")) type <- "autocorrelation"
  type <- as_choice(type %||% types, "type", types)
  if (coda::niter(x) < 2 || ncol(x[[1]]) == 0) abort("The fit has too few draws to plot.")
  if (type != "fit") {
    plot_draws(x, type, variables, ...)
  } else if (inherits(x, "gibbsr_regression")) {
    plot_regression(x, against, level, ...)
  } else {
    plot_changepoint(x, level, ...)
  }
  invisible(x)
}

names_columns <- function(names, fit) {
  columns <- colnames(fit[[1]])
  length(names) > 0 && all(names %in% c(columns, column_stems(columns)))
}

plot_draws <- function(fit, type, variables, ...) {
  page <- switch(type, overview = 4, pairs = 6, 12)
  columns <- select_columns(fit, variables)
  if (is.null(variables) || type == "pairs") columns <- first_page(columns, page)
  if (type == "pairs") {
    return(plot_pairs(stack_chains(fit, columns), ...))
  }
  panels <- list(
    overview = c(trace_panel, density_panel), trace = c(trace_panel), density = c(density_panel),
    autocorrelation = c(lag_panel)
  )[[type]]
  count <- min(length(columns), page)
  grid <- if (type == "overview") c(count, 2) else grDevices::n2mfrow(count)
  old <- set_panel_style(grid, mar = c(3.2, 3.8, 1.8, 0.8))
  on.exit(graphics::par(old))
  if (length(columns) > page && grDevices::dev.interactive()) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (column in columns) {
    draws <- matrix(stack_chains(fit, column), ncol = length(fit))
    for (panel in panels) draw_column(panel, draws, colnames(fit[[1]])[column], fit, ...)
  }
}

first_page <- function(columns, page) {
  if (length(columns) > page) {
    message("Showing ", page, " of ", length(columns), " columns. Choose others with `variables`.")
  }
  utils::head(columns, page)
}

# A lone panel leaves the layout alone, so that it can take its place in the user's.
set_panel_style <- function(grid, ...) {
  layout <- if (prod(grid) > 1) list(mfrow = grid)
  old <- graphics::par(c(names(layout), "cex", "mar", "mgp", "tcl", "bty", "font.main", "cex.main"))
  graphics::par(c(layout, list(...), list(mgp = c(2, 0.6, 0), tcl = -0.3, bty = "l")))
  graphics::par(font.main = 1, cex.main = 1.1)
  old
}

# Sets up axes. The user's parameters override the panel's own.
open_panel <- function(x, y, own, ...) {
  limits <- list(x = range(x, finite = TRUE), y = range(y, finite = TRUE), type = "n")
  do.call(graphics::plot, c(limits, utils::modifyList(own, list(...))), quote = TRUE)
}

# Okabe and Ito's colours, which stay distinct under colour blindness.
series_colours <- function(count, alpha = 1) {
  colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
  grDevices::adjustcolor(rep_len(colours, count), alpha)
}

draw_column <- function(panel, draws, name, fit, ...) {
  draws[!is.finite(draws)] <- NA
  if (all(is.na(draws))) {
    return(empty_panel(name, "no finite draws"))
  }
  panel(draws, name, fit, ...)
}

empty_panel <- function(name, reason) {
  graphics::plot.new()
  graphics::title(name)
  graphics::text(0.5, 0.5, reason, col = "grey40")
}

trace_panel <- function(draws, name, fit, ...) {
  rows <- spaced_rows(nrow(draws), 10000)
  sweeps <- stats::time(fit[[1]])[rows]
  limits <- as_dated(range(draws, na.rm = TRUE), name, dated_columns(fit))
  open_panel(sweeps, limits, list(main = name, xlab = "Sweep", ylab = ""), ...)
  colours <- series_colours(ncol(draws), alpha = 0.7)
  graphics::matlines(sweeps, draws[rows, , drop = FALSE], lty = 1, lwd = 0.9, col = colours)
}

density_panel <- function(draws, name, fit, ...) {
  values <- sort(unique(as.vector(draws)))
  colours <- series_colours(ncol(draws))
  on_axis <- function(limits) as_dated(limits, name, dated_columns(fit))
  if (length(values) <= 200 && length(values) <= length(draws) / 10) {
    shares <- apply(draws, 2, function(x) tabulate(match(x, values), length(values)) / length(x))
    gap <- if (length(values) > 1) min(diff(values)) else 1
    places <- outer(values, gap * 0.6 * ((seq_along(colours) - 0.5) / length(colours) - 0.5), `+`)
    labels <- list(main = name, xlab = "", ylab = "Probability")
    open_panel(on_axis(range(values) + c(-gap, gap) / 2), c(0, shares), labels, ...)
    graphics::segments(places, 0, places, shares, col = colours[col(places)], lwd = 2, lend = 1)
    return(invisible())
  }
  limits <- central_range(draws)
  enough <- colSums(!is.na(draws)) > 1
  curves <- lapply(which(enough), function(chain) bounded_density(draws[, chain], limits))
  heights <- c(0, unlist(lapply(curves, `[[`, "y")))
  open_panel(on_axis(limits), heights, list(main = name, xlab = "", ylab = "Density"), ...)
  Map(graphics::lines, curves, col = colours[enough], lwd = 1.3)
}

# The range, less any outliers so far off that they would squash the rest into a spike.
central_range <- function(x) {
  inner <- stats::quantile(x, c(0.01, 0.99), na.rm = TRUE, names = FALSE)
  outer <- range(x, na.rm = TRUE)
  reach <- if (diff(inner) > 0) 0.4 * diff(inner) else Inf
  c(max(outer[1], inner[1] - reach), min(outer[2], inner[2] + reach))
}

# Mass that the kernel would spill past the extreme draws is reflected, so a bound stays sharp.
bounded_density <- function(x, limits) {
  x <- x[!is.na(x)]
  if (min(x) == max(x)) {
    return(list(x = x[1], y = 0))
  }
  mirrored <- c(x, 2 * min(x) - x, 2 * max(x) - x)
  ends <- pmin(pmax(limits, min(x)), max(x))
  curve <- stats::density(mirrored, stats::bw.nrd0(x), from = ends[1], to = ends[2])
  list(x = curve$x, y = 3 * curve$y)
}

lag_panel <- function(draws, name, fit, ...) {
  lags <- 0:min(40, nrow(draws) - 1)
  correlate <- function(x) stats::acf(x, max(lags), plot = FALSE, na.action = stats::na.pass)$acf
  correlations <- apply(draws, 2, correlate)
  if (!any(is.finite(correlations))) {
    return(empty_panel(name, "constant"))
  }
  labels <- list(main = name, xlab = "Lag", ylab = "Autocorrelation")
  open_panel(lags, c(0, 1, correlations), labels, ...)
  graphics::abline(h = 0, col = "grey70")
  graphics::matlines(lags, correlations, lty = 1, lwd = 1.3, col = series_colours(ncol(draws)))
}

plot_pairs <- function(draws, ...) {
  draws <- draws[spaced_rows(nrow(draws), 3000), , drop = FALSE]
  draws <- draws[, colSums(is.finite(draws)) > 0, drop = FALSE]
  if (ncol(draws) < 2) abort("A pairs plot needs two or more `variables` with finite draws.")
  histogram <- function(x, ...) {
    bars <- graphics::hist(x[is.finite(x)], breaks = 30, plot = FALSE)
    area <- graphics::par("usr")
    tops <- area[3] + 0.75 * diff(area[3:4]) * bars$counts / max(bars$counts)
    edges <- bars$breaks
    fill <- series_colours(1, 0.5)
    graphics::rect(edges[-length(edges)], area[3], edges[-1], tops, col = fill, border = NA)
  }
  own <- list(pch = 16, cex = 0.5, col = series_colours(1, 0.25), gap = 0.4, cex.labels = 1.2)
  arguments <- c(list(draws, diag.panel = histogram), utils::modifyList(own, list(...)))
  do.call(graphics::pairs, arguments, quote = TRUE)
}
