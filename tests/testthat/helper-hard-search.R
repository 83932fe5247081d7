# The search for modes that the quadrature starts from. A spike with next to no foothills is found
# only by a hint. `ends` has the lower and the upper end of each axis in a column.

confine <- function(points, ends) {
  inner <- ends + outer(c(1e-12, -1e-12), ends[2, ] - ends[1, ])
  axis <- col(points)
  points[] <- pmin.int(pmax.int(points, inner[1, ][axis]), inner[2, ][axis])
  points
}

# Where each row of `points` ends up by compass search, from first steps of `step`.
climb_hills <- function(density, points, step, ends, turns = 50) {
  dimensions <- ncol(points)
  height <- density(points)$log
  tops <- NULL
  for (turn in seq_len(turns)) {
    before <- points
    arrived <- TRUE
    for (j in seq_len(dimensions + (dimensions > 1))) {
      # The last move repeats the sum of the others, which speeds the way up a ridge.
      move <- if (j > dimensions) 2 * (points - before) else step * (col(step) == j)
      tried <- confine(rbind(points + move, points - move), ends)
      heights <- matrix(density(tried)$log, ncol = 2)
      best <- seq_along(height) + length(height) * (heights[, 2] > heights[, 1])
      better <- heights[best] > height
      arrived <- arrived & !better & heights[, 1] + heights[, 2] > 2 * height - 1
      points[better, ] <- tried[best[better], ]
      height[better] <- heights[best[better]]
      if (j <= dimensions) step[, j] <- step[, j] * c(0.35, 2)[better + 1]
    }
    # A climber rests once the ground falls gently on every side.
    tops <- rbind(tops, points[arrived, , drop = FALSE])
    points <- points[!arrived, , drop = FALSE]
    step <- step[!arrived, , drop = FALSE]
    height <- height[!arrived]
    if (all(arrived)) break
  }
  rbind(tops, points)
}

highest_points <- function(density, points, count) {
  points[utils::head(order(-density(points)$log), count), , drop = FALSE]
}

# The other peaks, however low, among `size` points on each axis through `centre`.
peaks_in_line <- function(density, centre, ends, size) {
  do.call(rbind, lapply(seq_along(centre), function(j) {
    line <- matrix(centre, size, length(centre), byrow = TRUE)
    spacing <- diff(ends[, j]) / size
    line[, j] <- ends[1, j] + spacing * (seq_len(size) - 0.5)
    heights <- density(line)$log
    beside <- pmax(c(-Inf, heights[-size]), c(heights[-1], -Inf))
    line[heights > beside + 1e-6 & abs(line[, j] - centre[j]) > spacing, , drop = FALSE]
  }))
}

# Climbs start from the hints, from points scattered at every distance from them (the best, and as
# many others), and then from the peaks that are in line with the best tops.
find_modes <- function(density, axes, effort) {
  ends <- unname(vapply(axes, function(axis) c(axis$lower, axis$upper), c(0, 0)))
  widths <- ends[2, ] - ends[1, ]
  climb <- function(points, share) {
    climb_hills(density, points, outer(rep(share, nrow(points)), widths), ends)
  }
  hints <- confine(unname(as.matrix(expand.grid(lapply(axes, `[[`, "hints")))), ends)
  size <- 600 * length(axes) * effort
  reach <- t(widths * matrix(10^(-9 * runif(size * length(axes))^2), length(axes))) / 3
  points <- hints[sample.int(nrow(hints), size, TRUE), ] + reach * rnorm(length(reach))
  points <- confine(points, ends)
  chosen <- c(order(-density(points)$log)[seq_len(15 * effort)], seq_len(15 * effort))
  step <- rbind(outer(rep(1e-4, nrow(hints)), widths), reach[chosen, , drop = FALSE])
  tops <- climb_hills(density, rbind(hints, points[chosen, , drop = FALSE]), step, ends)

  centres <- highest_points(density, tops, 1)
  for (axis in axes) {
    peaks <- do.call(rbind, lapply(asplit(centres, 1), function(centre) {
      peaks_in_line(density, c(centre), ends, 300 * effort)
    }))
    if (nrow(peaks) == 0) break
    found <- climb(highest_points(density, peaks, 20 * effort), 1e-3 / effort)
    tops <- rbind(tops, found)
    centres <- highest_points(density, found, 4)
  }
  tops
}
