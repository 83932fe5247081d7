# Turns steps and starting values into the sampler that the binding's `CallbackChain` reads.

# `steps` are named for their blocks, and `labels` say how the user would name their functions.
# `inits` has a state for each chain: a named list of blocks, or one vector.
new_callback_sampler <- function(steps, labels, inits, arguments, scan = "fixed", monitor = NULL) {
  first <- inits[[1]]
  template <- if (is.list(first)) first else list(first)
  blocks <- names(template)
  columns <- state_columns(template)
  block_of <- rep(seq_along(template), lengths(template))
  inits <- lapply(inits, conform_state, first, "inits")
  functions <- do.call(c, unname(Map(step_functions, steps, labels)))
  check_arguments_used(arguments, functions)
  settle <- function(step, label, block) {
    places <- block_of == block
    settings <- step_settings(step, columns[places])
    for (values in inits) check_inside(values[places], columns[places], settings)
    callees <- match(names(step_functions(step, label)), names(functions))
    settings[names(step$functions)] <- callees
    same <- Position(function(f) identical(f, step$functions$callee), functions)
    c(settings, block = block, density = same)
  }
  step_blocks <- if (is.null(blocks)) 1 else match(names(steps), blocks)
  monitored <- if (is.null(monitor)) seq_along(columns) else which(blocks[block_of] %in% monitor)
  new_sampler(
    "callback",
    columns = columns[monitored], monitored = as.double(monitored), template = template,
    blocks = blocks, inits = inits, steps = unname(Map(settle, steps, labels, step_blocks)),
    random_scan = scan == "random", functions = functions, arguments = arguments
  )
}

step_functions <- function(step, label) {
  roles <- names(step$functions)
  prefix <- if (label != "log_density") paste0(label, "$")
  stats::setNames(step$functions, ifelse(roles == "callee", label, paste0(prefix, roles)))
}

check_arguments_used <- function(arguments, functions) {
  tags <- as.character(names(arguments))
  used <- Reduce(`|`, lapply(functions, takes_arguments, tags))
  if (!all(used)) abort_unused(tags[!used])
  twice <- tags[nzchar(tags) & duplicated(tags)]
  if (length(twice) > 0) abort("The argument `", twice[1], "` is given twice.")
}

check_inside <- function(values, columns, settings) {
  outside <- which(values <= settings$lower | values >= settings$upper)[1]
  if (!is.na(outside)) {
    abort(
      "`inits` must lie strictly between `lower` and `upper`, but `", columns[outside], "` is ",
      paste(values[outside]), " and its bounds are ", paste(settings$lower[outside]), " and ",
      paste(settings$upper[outside]), "."
    )
  }
}

# Runs one step on one vector, as sample_metropolis() and sample_slice() do.
run_step <- function(step, inits, arguments, run, temper) {
  if (as_flag(temper, "temper")) step$temper <- TRUE
  if (missing(inits) || is.null(inits)) abort_missing("inits")
  inits <- lapply(chain_inits(inits, run), as_state_vector, "inits")
  run_callbacks(new_callback_sampler(list(step), "log_density", inits, arguments), run)
}

run_callbacks <- function(sampler, run) {
  fit <- run_sampler(sampler, run, class = "gibbsr_callback")
  for (sign in signs_of_flatness(fit)) warn(sign, class = "gibbsr_flat_density")
  warn_unless_crossed(fit)
  fit
}

# The options for long runs are named arguments here, because `...` is for the user's functions.
callback_run_settings <- function(..., checkpoint, until) {
  options <- Filter(Negate(is.null), list(checkpoint = checkpoint, until = until))
  do.call(run_settings, c(list(...), options), quote = TRUE)
}

# A function that makes one sweep of `updates` from a state, handing them `data`.
sweeper <- function(updates, template) {
  prepared <- gibbs_sampler(updates, list(template), list())
  function(state, data) {
    sampler <- prepared
    sampler$inits <- list(conform_state(as.list(state), template, "prior"))
    sampler$arguments <- list(data)
    sampler$seed <- as_seed(NULL)
    host <- new_host(sampler)
    host$chain <- "1"
    host$native$activate <- function(turn) NULL
    unflatten_state(with_host(host, .Call(wrap__sweep_callbacks, sampler, host$native)), template)
  }
}
