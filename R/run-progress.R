# The progress bar, which appears only once a run has lasted a second.

now <- function() proc.time()[[3]]

no_progress_bar <- list(for_leg = function(done, total) NULL, close = function() NULL)

# `for_leg()` takes the sweeps done before a leg and in all. It returns a function of the sweeps
# done within the leg, which draws the bar.
new_progress_bar <- function(wanted) {
  if (!wanted) {
    return(no_progress_bar)
  }
  started <- now()
  done_at_start <- NULL
  draw <- function(line) cat("\r", formatC(line, width = -64), "\r", sep = "", file = stderr())
  list(
    for_leg = function(done, total) {
      done_at_start <<- done_at_start %||% done
      function(sweeps) {
        fraction <- min((done + sweeps - done_at_start) / (total - done_at_start), 1, na.rm = TRUE)
        if (now() - started >= 1) draw(progress_line(fraction, now() - started))
      }
    },
    close = function() if (now() - started >= 1) draw("")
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
