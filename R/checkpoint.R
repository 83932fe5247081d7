# Checkpoints: a journal with a record for each leg, from which the same call picks a run up.
#
# A record holds each chain's state, its report and its new draws. The first record also holds the
# `identity` of the run. Rust frames the records and makes the writes atomic.

# Reads the file, if there is one, so that run_settings() can take its seed.
as_checkpoint <- function(path) {
  name <- as_string(path, "checkpoint")
  if (!nzchar(name) || dir.exists(name)) abort_argument("checkpoint", "the path of a file", name)
  if (!dir.exists(dirname(name))) {
    abort("The folder of the checkpoint file \"", name, "\" does not exist.")
  }
  folder <- normalizePath(dirname(name))
  checkpoint <- list(name = name, path = file.path(folder, basename(name)), length = 0)
  if (file.exists(name)) {
    checkpoint$path <- normalizePath(name)
    journal <- .Call(wrap__read_journal, checkpoint$path)
    failure <- journal$gibbsr_failure
    if (!is.null(failure)) refuse_checkpoint(checkpoint, failure$message)
    checkpoint$length <- journal$length
    checkpoint$records <- lapply(journal$records, unserialize)
    checkpoint$identity <- checkpoint$records[[1]]$identity
  }
  checkpoint
}

refuse_checkpoint <- function(checkpoint, reason) {
  abort(
    "The checkpoint file \"", checkpoint$name, "\" cannot be used: ", reason,
    ".\nIt is untouched. Choose another path, or delete it to start again.",
    class = "gibbsr_checkpoint_error"
  )
}

# What tells one model and its data from another, in a form that later releases keep. They may add
# fields that default to NULL, or round a linear model's triangle otherwise, so its data stand in.
checkpoint_subject <- function(sampler, model) {
  fields <- Filter(Negate(is.null), unclass(sampler))
  if (!is.null(fields[["triangle"]])) {
    fields$triangle <- list(model[["y"]], model[["frame"]], model[["contrasts"]])
  }
  list(class(sampler), fields[sort(names(fields), method = "radix")])
}

# All that the draws depend on. Their number is not among it, so a longer run extends a shorter.
run_identity <- function(subject, trail, schedule) {
  list(
    chains = length(trail$chains), warmup = schedule$warmup, thin = schedule$thin,
    seed = unique(vapply(trail$chains, `[[`, 0, "seed")),
    sampler = fingerprint(list(subject, schedule$first, lapply(trail$chains, `[[`, "state")))
  )
}

check_identity <- function(checkpoint, identity) {
  for (name in c("chains", "warmup", "thin", "seed")) {
    saved <- checkpoint$identity[[name]]
    if (!identical(saved, identity[[name]])) {
      values <- c(describe(saved), ", not ", describe(identity[[name]]))
      refuse_checkpoint(checkpoint, c("it is from a run with `", name, "` = ", values))
    }
  }
  if (checkpoint$identity$sampler != identity$sampler) {
    refuse_checkpoint(checkpoint, "it is from another model, or other data or starting values")
  }
}

# Takes up the saved trail, if any. With `extend`, also the length that the run had grown to.
open_checkpoint <- function(work, checkpoint, extend) {
  subject <- checkpoint_subject(work$sampler, work$model)
  identity <- run_identity(subject, work$trail, work$schedule)
  records <- checkpoint$records
  if (length(records) > 0) {
    check_identity(checkpoint, identity)
    last <- records[[length(records)]]
    for (i in seq_along(last$chains)) {
      pieces <- lapply(records, function(record) record$chains[[i]]$draws)
      work$trail$chains[[i]][c("state", "report")] <- last$chains[[i]][c("state", "report")]
      work$trail$chains[[i]]$pieces <- Filter(Negate(is.null), pieces)
    }
    if (extend) work$schedule$end <- max(work$schedule$end, last$end)
  }
  work$checkpoint <- c(checkpoint[c("name", "path", "length")], list(identity = identity))
}

# Appends the leg that followed the trail `before`.
write_checkpoint <- function(work, before) {
  trail <- work$trail
  # A file left by a run that could not start would only make the corrected call be refused.
  if (trail$ending == "refused") {
    return()
  }
  checkpoint <- work$checkpoint
  if (is_mostly_stale(checkpoint$length, trail)) checkpoint$length <- 0
  afresh <- checkpoint$length == 0
  entry <- function(chain, moved) {
    chain <- rewind_chain(chain, work$schedule)
    if (!afresh) chain$pieces <- if (moved) chain$pieces[length(chain$pieces)]
    list(state = chain$state, report = chain$report, draws = plain_draws(chain_draws(chain)))
  }
  record <- list(
    identity = if (afresh) checkpoint$identity, end = work$schedule$end,
    chains = Map(entry, trail$chains, sweeps_done(trail) > sweeps_done(before))
  )
  request <- c(checkpoint[c("path", "length")], list(record = serialize(record, NULL, version = 3)))
  written <- .Call(wrap__write_journal, request)
  if (is.list(written)) {
    work$trail$ending <- "unwritable"
    work$trail$statement <- paste0(
      "The checkpoint file \"", checkpoint$name, "\" could not be written: ",
      written$gibbsr_failure$message,
      ".\nOnce that is mended, the same call continues from the last checkpoint."
    )
  } else {
    work$checkpoint$length <- written
  }
}

# Each record supersedes the states before it. Rewriting the file once those are most of it bounds
# its size, and costs less than writing them did.
is_mostly_stale <- function(length, trail) {
  live <- function(chain) 8 * sum(lengths(chain$pieces)) + c(utils::object.size(chain$state))
  length > 2^20 && length > 4 * sum(vapply(trail$chains, live, 0))
}

# A hash that is the same in every R session. Format 2 writes compact sequences out in full, and
# its first 14 bytes name R's version.
fingerprint <- function(x) {
  .Call(wrap__hash_bytes, serialize(canonical(x), NULL, version = 2), 14)
}

# `x` with each function as its text and the values that it reads, and with text in one encoding.
canonical <- function(x, seen = list()) {
  if (is.function(x) || is.environment(x)) {
    if (any(vapply(seen, identical, NA, x))) {
      return(NULL)
    }
    return(canonical(contents(x), c(seen, x)))
  }
  if (is.language(x)) {
    return(deparse(x, control = c("keepInteger", "keepNA", "niceNames", "hexNumeric")))
  }
  described <- attributes(x)
  if (!is.null(described)) attributes(x) <- NULL
  if (is.character(x)) x <- enc2utf8(x)
  if (is.list(x)) x <- lapply(x, canonical, seen)
  if (is.null(described)) x else list(x, lapply(described, canonical, seen))
}

contents <- function(x) {
  if (is.environment(x)) {
    if (is_shared_environment(x) || identical(x, globalenv())) {
      return(environmentName(x))
    }
    return(mget(sort(names(x), method = "radix"), x))
  }
  # What a function assigns with `<<-` is its scratch space, such as a count of its calls.
  names <- free_names(x)
  variables <- used_variables(environment(x), names[!names %in% attr(names, "assigned")])
  list(call("function", formals(x), body(x)), lapply(variables, `[[`, "value"))
}
