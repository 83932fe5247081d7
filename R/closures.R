# Copies of users' functions that carry the variables they use, and nothing else.
#
# As it stands a function would take its whole enclosing frame into a saved fit, and none of the
# global variables that it needs in another process.

portable_sampler <- function(sampler) {
  if (is.null(sampler[["functions"]])) sampler else self_contained(sampler)
}

# `x` with every function and formula in it copied. Functions that shared a variable still do.
self_contained <- function(x, copies = utils::hashtab("address")) {
  if (is.list(x) && !is.pairlist(x)) {
    described <- attributes(x)
    x <- lapply(unclass(x), self_contained, copies)
    attributes(x) <- described
  } else if (typeof(x) == "closure" && !is_shared_environment(environment(x))) {
    environment(x) <- copy_scope(environment(x), free_names(x), copies)
    if (!is.null(attr(x, "srcref"))) x <- utils::removeSource(x)
  } else if (inherits(x, "formula") && is.environment(environment(x))) {
    environment(x) <- copy_scope(environment(x), free_names(x), copies)
  }
  x
}

# Namespaces are saved by name, and found again in any process.
is_shared_environment <- function(scope) {
  is.null(scope) || identical(scope, baseenv()) || identical(scope, emptyenv()) ||
    (isNamespace(scope) && identical(scope, asNamespace(getNamespaceName(scope))))
}

copy_scope <- function(scope, names, copies) {
  for (variable in used_variables(scope, names)) {
    copy <- copy_of(variable$home, copies)
    if (!exists(variable$name, copy, inherits = FALSE)) {
      # Bound first, so that a function that calls itself is copied once.
      copy[[variable$name]] <- NULL
      value <- self_contained(variable$value, copies)
      copy[[variable$name]] <- if (variable$name == "...") as_dots(value) else value
    }
  }
  copy_of(scope, copies)
}

# The copy of an environment, which starts empty.
copy_of <- function(scope, copies) {
  if (is_shared_environment(scope)) {
    return(scope)
  }
  if (is.null(copies[[scope]])) {
    parent <- if (identical(scope, globalenv())) scope else copy_of(parent.env(scope), copies)
    copies[[scope]] <- new.env(parent = parent)
  }
  copies[[scope]]
}

as_dots <- function(values) {
  collect <- function(...) {
    list(...)
    if (...length() > 0) get("...")
  }
  do.call(collect, values, quote = TRUE, envir = baseenv())
}

# The name, home and value of each variable that another process would lack.
used_variables <- function(scope, names) {
  modes <- names(names) %||% rep("any", length(names))
  Filter(Negate(is.null), unname(Map(find_variable, names, modes, list(scope))))
}

standard_packages <- paste0("package:", c("datasets", "graphics", "grDevices", "stats", "utils"))

find_variable <- function(name, mode, scope) {
  home <- scope
  past_workspace <- FALSE
  while (!is_shared_environment(scope)) {
    if (exists(name, scope, inherits = FALSE)) {
      # An argument that was never given has no value to carry.
      read <- function() if (name == "...") eval(quote(list(...)), scope) else get(name, scope)
      value <- tryCatch(list(read()), error = function(error) NULL)
      if (mode == "any" || is.function(value[[1]])) {
        carried <- !is.null(value) && !environmentName(scope) %in% standard_packages
        return(if (carried) list(name = name, home = home, value = value[[1]]))
      }
    }
    # What comes from an attached package is carried as if it were a global variable.
    past_workspace <- past_workspace || identical(scope, globalenv())
    scope <- parent.env(scope)
    if (!past_workspace) home <- scope
  }
}

# An environment with those of `names` that are defined between `home` and the workspace or package.
local_copies <- function(names, home) {
  top <- topenv(home)
  copies <- new.env(parent = top)
  while (!identical(home, top) && !identical(home, emptyenv())) {
    found <- intersect(names, names(home))
    for (name in found) try(copies[[name]] <- get(name, home), silent = TRUE)
    names <- setdiff(names, found)
    home <- parent.env(home)
  }
  copies
}
