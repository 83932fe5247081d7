# rjags's readers of data files.

#' Read a data file, as in rjags
#'
#' Reads data or starting values in the `dump()` format of JAGS, or in the `list(...)` format of
#' WinBUGS and OpenBUGS, whose arrays fill by row. The file is parsed, never run as R code.
#'
#' @param file A path or a connection.
#' @param format `"jags"` or `"bugs"`. All three functions recognise both formats.
#' @return A named list of numeric vectors and arrays.
#' @examples
#' file <- tempfile()
#' writeLines("list(n = 2, y = structure(.Data = c(1, 2, 3, 4), .Dim = c(2, 2)))", file)
#' read.bugsdata(file)
#' @export
read.jagsdata <- function(file) read_values(file)

#' @rdname read.jagsdata
#' @export
read.bugsdata <- function(file) read_values(file)

#' @rdname read.jagsdata
#' @export
read.data <- function(file, format = c("jags", "bugs")) {
  as_choice(format, "format", c("jags", "bugs"))
  read_values(file)
}
