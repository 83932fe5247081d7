# What a script can ask of rjags's model object.

model_functions <- function(model) {
  list(
    ptr = function() abort("A gibbsr model has no JAGS pointer, so rjags itself cannot run it."),
    data = function() {
      by_name(lapply(inspect_model(model_sampler(model), "data")$data, `attr<-`, "levels", NULL))
    },
    model = function() strsplit(model[["text"]], "\r?\n")[[1]],
    state = function(internal = FALSE) {
      lapply(seq_len(model[["run"]]$chains), chain_values, model, as_flag(internal, "internal"))
    },
    nchain = function() as.integer(model[["run"]]$chains),
    iter = function() as.integer(model_iteration(model)),
    # The object is plain data, so it is always in step with its chains and never needs compiling.
    sync = function() invisible(NULL),
    recompile = function() restart_count(model)
  )
}

# rjags counts afresh after recompiling, from the end of another `n.adapt` iterations.
restart_count <- function(model) {
  tune_model(model, 0, 0, end = TRUE, progress = FALSE)
  model[["uncounted"]] <- model_sweeps(model) - counted_adaptation(model, model[["n.adapt"]])
  invisible(NULL)
}

#' @export
`$.gibbsr_jags` <- function(x, name) model_functions(x)[[name]]

#' @export
names.gibbsr_jags <- function(x) names(model_functions(x))

# JAGS sorts names by their bytes, whatever the locale.
sort_names <- function(names) sort(as.character(names), method = "radix")

by_name <- function(x) x[sort_names(names(x))]

chain_values <- function(chain, model, internal = FALSE) {
  state <- model[["states"]][[chain]]
  seed <- rep_len(model[["run"]]$seed, chain)[chain]
  values <- by_name(current_values(model_sampler(model), chain, state, seed))
  if (!internal) {
    return(values)
  }
  c(list(.RNG.state = as.double(state$generator %||% seed)), values, .RNG.name = generator_name)
}

generator_name <- "gibbsr::PCG64"

#' @rdname jags.model
#' @export
coef.gibbsr_jags <- function(object, chain = 1, ...) {
  chain_values(as_count(chain, "chain", 1, object[["run"]]$chains), object)
}

#' @rdname jags.model
#' @importFrom stats coef update variable.names
#' @export
variable.names.gibbsr_jags <- function(object, ...) {
  # JAGS lists them in the order of their first mention.
  names <- names(model_fact(object, "variables"))
  names[order(match(names, names_by_mention(object[["text"]])))]
}

#' @rdname jags.model
#' @export
list.samplers <- function(object) {
  if (is_from_rjags(object)) {
    return(rjags::list.samplers(object))
  }
  object <- as_jags_model(object, "object")
  rules <- model_fact(object, "plan")$rule
  cells <- model_fact(object, "planned_cells")
  labels <- function(name, at) resolve_monitor(name, model_fact(object, "variables"))$labels[at]
  nodes <- Map(labels, names(cells), cells)
  stats::setNames(nodes, sprintf("gibbsr::%s", rules))[rules != "forward"]
}

print.gibbsr_jags <- function(x, ...) {
  title <- c("A model with ", count_of(x$nchain(), "chain"), ", at iteration ", in_full(x$iter()))
  writeLines(c(paste(title, collapse = ""), "", x$model()))
  data <- x$data()
  given <- paste0(names(data), ifelse(vapply(data, anyNA, NA), " (with NA)", ""))
  if (length(data) > 0) writeLines(c("", strwrap(paste("Data:", toString(given)))))
  invisible(x)
}
