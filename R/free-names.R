# The names that a function or formula takes from outside itself.
#
# codetools::findGlobals() would miss the outer `y` of `y <- y - mean(y)`, and skips formulas.

# The result's names are modes: "function" where a name is called, else "any". Its attribute
# "assigned" has the names that are assigned with `<<-`.
free_names <- function(x) {
  found <- list2env(list(any = character(), called = character(), assigned = character()))
  walk_code(if (is.function(x)) call("function", formals(x), body(x)) else x, character(), found)
  names <- lapply(list(found$any, found$called), unique)
  modes <- rep(c("any", "function"), lengths(names))
  structure(unlist(names), names = modes, assigned = found$assigned)
}

# Adds to `found`, and returns the names that are certain to be bound once `code` has run.
walk_code <- function(code, bound, found) {
  if (missing(code)) {
    return(bound)
  }
  if (is.symbol(code)) {
    name <- sub("^[.][.][0-9]+$", "...", as.character(code))
    if (nzchar(name) && !name %in% bound) found$any <- c(found$any, name)
  } else if (is.call(code)) {
    bound <- walk_call(as.list(unclass(code)), bound, found)
  }
  bound
}

walk_call <- function(parts, bound, found) {
  walk <- function(parts, bound) lapply(parts, walk_code, bound, found)
  callee <- if (is.symbol(parts[[1]])) as.character(parts[[1]]) else ""
  switch(callee,
    "{" = for (part in parts[-1]) bound <- walk_code(part, bound, found),
    "<-" = ,
    "=" = bound <- walk_assignment(parts[[2]], parts[[3]], bound, found),
    "<<-" = {
      target <- all.vars(parts[[2]])[1]
      found$assigned <- c(found$assigned, target)
      walk(parts[-1], setdiff(bound, target))
    },
    "function" = walk(c(as.list(parts[[2]]), parts[3]), c(bound, names(parts[[2]]))),
    "for" = {
      walk(parts[3], bound)
      walk(parts[4], c(bound, as.character(parts[[2]])))
    },
    "$" = ,
    "@" = walk(parts[2], bound),
    "::" = ,
    ":::" = NULL,
    {
      # A local variable does not hide a function of the same name, so `bound` is no guide.
      if (nzchar(callee)) found$called <- c(found$called, callee)
      walk(if (nzchar(callee)) parts[-1] else parts, bound)
    }
  )
  bound
}

walk_assignment <- function(target, value, bound, found) {
  bound <- walk_code(value, bound, found)
  if (is.call(target)) walk_code(target, bound, found) else c(bound, as.character(target))
}
