# The progress bar, which appears only once a run has lasted a second.

now <- function() proc.time()[[3]]

# `show()` takes the number of sweeps done, of `total`.
new_progress_bar <- function(total) {
  started <- now()
  shown <- ""
  draw <- function(line) {
    if (line != shown) cat("\r", formatC(line, width = -nchar(shown)), sep = "", file = stderr())
    shown <<- line
  }
  list(
    show = function(sweeps) {
      elapsed <- now() - started
      if (elapsed >= 1) draw(progress_line(min(sweeps / total, 1), elapsed))
    },
    close = function() {
      if (shown != "") cat("\r", strrep(" ", nchar(shown)), "\r", sep = "", file = stderr())
    }
  )
}

progress_line <- function(fraction, elapsed) {
  filled <- floor(30 * fraction)
  paste0(
    "Sampling [", strrep("=", filled), strrep(" ", 30 - filled), "] ", floor(100 * fraction), "%",
    if (fraction > 0) paste0(", ", format_seconds(elapsed / fraction - elapsed), " left")
  )
}

format_seconds <- function(seconds) {
  units <- c(s = 1, min = 60, h = 3600)
  unit <- max(1, which(seconds >= 2 * units))
  paste(signif(round(seconds / units[[unit]], seconds < 2), 3), names(units)[unit])
}
