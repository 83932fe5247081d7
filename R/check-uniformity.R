# An exact test that an empirical distribution function is uniform at every point of a grid
# (Sailynoja, Buerkner and Vehtari 2022). Its statistic is the smallest pointwise p-value.

# `p_value()` takes how many of `size` values lie below each point of `grid`. `band()` gives the
# lowest and highest counts that pass at a level.
uniformity_test <- function(size, cells = 50) {
  grid <- seq_len(cells - 1) / cells
  counts <- 0:size
  pointwise <- vapply(grid, function(point) {
    above <- stats::pbinom(counts - 1, size, point, lower.tail = FALSE)
    signif(2 * pmin(stats::pbinom(counts, size, point), above), 10)
  }, numeric(size + 1))

  # The counts are a Poisson process given its total, so each cell is one convolution.
  padded <- stats::nextn(2 * size + 2)
  transform <- function(x) stats::fft(c(x, numeric(padded - length(x))))
  increment <- transform(stats::dpois(counts, size / cells))
  chance_of_reaching <- function(threshold) {
    # Here the convolutions' rounding would exceed the answer, so Bonferroni's bound stands in.
    if (threshold < 1e-10) {
      return(threshold * length(grid))
    }
    chances <- 1
    for (cell in seq_len(cells)) {
      chances <- Re(stats::fft(transform(chances) * increment, inverse = TRUE))[counts + 1] / padded
      if (cell < cells) chances[pointwise[, cell] <= threshold] <- 0
    }
    1 - chances[size + 1] / stats::dpois(size, size)
  }

  band <- function(level) {
    thresholds <- c(0, sort(unique(pointwise[pointwise <= level])))
    search <- c(1, length(thresholds) + 1)
    while (diff(search) > 1) {
      middle <- sum(search) %/% 2
      search[1 + (chance_of_reaching(thresholds[middle]) > level)] <- middle
    }
    ends <- apply(pointwise > thresholds[search[1]], 2, function(passes) range(counts[passes]))
    data.frame(lower = ends[1, ], upper = ends[2, ])
  }
  p_value <- function(below) chance_of_reaching(min(pointwise[cbind(below + 1, seq_along(grid))]))
  list(grid = grid, p_value = p_value, band = band)
}
