# Installs the package in the two ways that users do, each into an empty library away from the
# checkout, and runs the README against it. Usage: Rscript tools/installs.R TARBALL

checkout <- getwd()
tarball <- normalizePath(commandArgs(trailingOnly = TRUE), mustWork = TRUE)
setwd(tempdir())

rscript <- function(..., env, wrapper = NULL) {
  command <- c(wrapper, file.path(R.home("bin"), "Rscript"), "--no-environ", ...)
  stopifnot(system2(command[1], shQuote(command[-1]), env = env) == 0)
}

libraries <- function(...) paste0("R_LIBS=", shQuote(paste(c(...), collapse = ":")))

# Linux can take the network away altogether. Elsewhere cargo's --offline has to do.
no_network <- if (system("unshare -rn true 2>/dev/null") == 0) c("unshare", "-rn")
if (is.null(no_network)) message("The network cannot be cut off here, so it stays on.")

try_install <- function(call, wrapper = NULL) {
  dir.create(library <- tempfile())
  rscript("-e", deparse1(call), env = libraries(library, .libPaths()), wrapper = wrapper)
  stopifnot(dir.exists(file.path(library, "gibbsr", "libs")))
  rscript(file.path(checkout, c("tools/readme.R", "README.md")),
    env = libraries(library, .libPaths())
  )

  # The demo runs with coda alone, so nothing that is only suggested is needed.
  file.symlink(find.package("coda"), library)
  only_library <- c(libraries(library), paste0(c("R_LIBS_SITE=", "R_LIBS_USER="), library))
  rscript("-e", "stopifnot(!nzchar(system.file(package = 'testthat')))",
    "-e", "demo('coal', 'gibbsr', ask = FALSE)",
    env = only_library
  )
}

try_install(bquote(install.packages(.(tarball), repos = NULL, type = "source")), no_network)
try_install(bquote(
  remotes::install_git(.(paste0("file://", checkout)), dependencies = FALSE, force = TRUE)
))
