# The package's own help page and its imports.

#' @keywords internal
#' @useDynLib gibbsr, .registration = TRUE
#' @import coda
"_PACKAGE"
