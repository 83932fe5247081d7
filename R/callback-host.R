# The R side of a run that calls the user's functions: their scope, R's generator, and errors.

#' @export
run_native.gibbsr_callback_sampler <- function(sampler, job) {
  host <- new_host(sampler)
  for (i in seq_along(job$chains)) {
    saved <- job$states[[i]]$values$r_generator
    if (!is.null(saved)) host$generators[[paste(job$chains[i])]] <- as.integer(saved)
  }
  outcome <- with_seed(0, {
    # With no stack left, R skips the calling handlers of with_host().
    outcome <- tryCatch(
      with_host(host, .Call(wrap__run_callbacks, sampler, host$native, job)),
      stackOverflowError = function(error) {
        abort(
          "Chain ", host$chain, " failed: ", conditionMessage(error),
          class = class(error)[1:2], kind = "callback"
        )
      }
    )
    park_generator(host)
    outcome
  })
  for (i in seq_along(outcome$chains)) {
    chain <- paste(job$chains[i])
    outcome$chains[[i]]$parent <- host$parents[[chain]]
    if (!is.null(outcome$chains[[i]]$state) && !is.null(host$generators[[chain]])) {
      outcome$chains[[i]]$state$values$r_generator <- as.double(host$generators[[chain]])
    }
  }
  outcome
}

# `native` is what the binding's `Host` reads. The rest is keyed by the chain's number.
new_host <- function(sampler) {
  host <- list2env(list(generators = list(), parents = list()), parent = emptyenv())
  arguments <- sampler$arguments
  tags <- names(arguments) %||% character(length(arguments))
  names(arguments) <- ifelse(nzchar(tags), tags, paste0("argument", seq_along(tags)))
  symbols <- stats::setNames(lapply(names(arguments), as.name), tags)
  call_of <- function(name) {
    as.call(c(as.name(name), symbols[takes_arguments(sampler$functions[[name]], tags)]))
  }
  host$native <- list(
    scope = list2env(c(sampler$functions, arguments), parent = baseenv()),
    calls = lapply(names(sampler$functions), call_of),
    activate = function(turn) activate_generator(host, paste(turn$chain), turn$seed),
    explain = function(facts) explain_failure(host, sampler, facts)
  )
  host
}

# Which of the extra arguments a function gets: those without a name, and those it has a name for.
takes_arguments <- function(f, tags) {
  accepted <- names(formals(args(f) %||% function(...) NULL))
  !nzchar(tags) | "..." %in% accepted | tags %in% accepted[-1]
}

# Each chain has its own stream of R's generator, so its draws do not depend on the other chains.
activate_generator <- function(host, chain, seed) {
  park_generator(host)
  host$chain <- chain
  if (is.null(host$generators[[chain]])) {
    set.seed(seed %% .Machine$integer.max, "default", "default", "default")
  } else {
    assign(".Random.seed", host$generators[[chain]], envir = globalenv())
  }
  NULL
}

park_generator <- function(host) {
  if (!is.null(host$chain)) host$generators[[host$chain]] <- globalenv()$.Random.seed
}

# Evaluates a call into Rust. An error or Ctrl-C in a callback is noted, and jumps to a restart.
# Rust stops every jump, ends the chain or the run, and returns. Any other jump, such as to the
# user's own tryCatch(), then goes on its way.
with_host <- function(host, native_call) {
  leave <- function(condition) {
    host[[if (inherits(condition, "interrupt")) "interrupted" else "error"]] <- condition
    invokeRestart("gibbsr_leave_callback")
  }
  run <- function() {
    result <- withCallingHandlers(native_call, error = leave, interrupt = leave)
    if (isTRUE(host$jumped)) .Call(wrap__continue_jump)
    result
  }
  result <- withRestarts(run(), gibbsr_leave_callback = function() NULL)
  if (is.null(result)) {
    if (is.null(host$error)) abort("The run was interrupted.", kind = "interrupted")
    abort(conditionMessage(host$error), kind = "callback")
  }
  native(result)
}

# The message for a chain that cannot go on, or NULL if the whole run is to end without one.
explain_failure <- function(host, sampler, facts) {
  name <- paste0("`", names(sampler$functions)[facts$callee], "`")
  error <- host$error
  host$error <- NULL
  if (facts$problem == "jump" && is.null(error)) {
    host$jumped <- is.null(host$interrupted)
    return(NULL)
  }
  host$parents[[host$chain]] <- error
  problem <- switch(facts$problem,
    jump = c(name, " raised an error: ", conditionMessage(error)),
    log_density = describe_result(name, facts$returned, "a log density: a number or -Inf"),
    values = describe_result(name, facts$returned, "finite numbers"),
    start = c(
      name, " is -Inf at the start. Choose `inits` where the density is positive, and check ",
      "that the function returns the log of it."
    ),
    outside = c(name, " is -Inf at the current state: another update has left its support."),
    impossible = c(name, " is -Inf for every one of `values`."),
    unproposable = c(name, " is -Inf for a point that the proposal has just drawn."),
    runaway = c(
      "the chain has run off towards infinity, so ", name, " seems to be flat or improper. ",
      "Give every variable a proper prior, or finite bounds."
    )
  )
  values <- describe_values(facts$values, state_columns(sampler$template, sampler$blocks))
  enc2utf8(paste(c(problem, "\nThe values were ", values, "."), collapse = ""))
}

describe_result <- function(name, returned, must) {
  value <- returned$value
  is_numbers <- is.numeric(value) || is.logical(value)
  if (is_numbers && length(value) != returned$needed) {
    count <- function(n) paste(n, if (n == 1) "value" else "values")
    return(c(
      name, " returned ", count(length(value)), ", but its result must have length ",
      returned$needed, ".", if (returned$needed == 1 && length(value) > 1) " Is a sum() missing?"
    ))
  }
  # Of several numbers, show the one that is wrong.
  wrong <- if (is_numbers) c(which(is.na(value) | value == Inf), which(value == -Inf))
  shown <- describe(if (length(wrong) > 0) value[[wrong[1]]] else value)
  c(name, " returned ", shown, ", but must return ", must, ".")
}

describe_values <- function(values, columns, most = 12) {
  shown <- seq_len(min(length(values), most))
  pairs <- paste(columns[shown], "=", signif(values[shown], 7))
  toString(c(pairs, if (length(values) > most) paste("and", length(values) - most, "more")))
}
