# Rewrites NAMESPACE and man/ from the roxygen comments, without compiling anything.

load_code_and_data <- function(path) {
  code <- roxygen2::load_source(path)
  utils::data(list = tools::file_path_sans_ext(list.files("data")), envir = code)
  code
}
roxygen2::roxygenise(load_code = load_code_and_data)

# A new help page needs a place in _pkgdown.yml too.
pkgdown::check_pkgdown()
