# A trail holds what the chains have done so far.
#
# Each chain has its `number` and `seed`, and once it has run a `state`, a `report`, and `pieces`:
# matrices of draws, one for each leg. A chain that stopped in the middle of a sweep keeps its state
# from before that leg, and if it failed it has a `failure`.

new_trail <- function(numbers, seeds) {
  seeds <- as.double(rep_len(seeds, length(numbers)))
  chain <- function(i) list(number = as.double(numbers[i]), seed = seeds[i])
  list(chains = lapply(seq_along(numbers), chain))
}

chain_sweeps <- function(chain) chain$state$sweeps %||% 0

sweeps_done <- function(trail) vapply(trail$chains, chain_sweeps, 0)

has_failed <- function(trail) vapply(trail$chains, function(chain) !is.null(chain$failure), NA)

# `leg` is the chain's part of an outcome. One from a lost worker has only a `failure`.
extend_chain <- function(chain, leg) {
  if (!is.null(leg$draws)) chain$pieces <- c(chain$pieces, list(first_rows(leg$draws, leg$rows)))
  if (isTRUE(leg$started) && !is.null(leg$state)) {
    chain$state <- leg$state
    chain$report <- leg$report
  }
  if (!is.null(leg$failure)) {
    chain$failure <- list(
      chain = chain$number, iteration = if (isTRUE(leg$started)) leg$sweeps + 1 else NA,
      started = !could_not_start(leg), message = leg$failure$message, parent = leg$parent,
      kind = leg$failure$kind, span = as_span(leg$failure$span)
    )
  }
  chain
}

# A short run spends half its time in R, and nrow() would look for a method of the pieces' class.
chain_rows <- function(chain) {
  rows <- 0L
  for (piece in chain$pieces) rows <- rows + attr(piece, "dim")[1]
  rows
}

# Drops the draws that came after the chain's state, since going on from it makes them again.
rewind_chain <- function(chain, schedule) {
  if (is.null(chain$pieces)) {
    return(chain)
  }
  rows <- kept_by(schedule, chain_sweeps(chain))
  if (chain_rows(chain) > rows) chain$pieces <- list(first_rows(chain_draws(chain), rows))
  chain
}

# NULL for a chain that has not run.
chain_draws <- function(chain) {
  if (length(chain$pieces) == 1) chain$pieces[[1]] else do.call(rbind, as.list(chain$pieces))
}

join_pieces <- function(chain) {
  if (length(chain$pieces) > 1) chain$pieces <- list(chain_draws(chain))
  chain
}

# How many draws every chain has, of those that the schedule asks for.
common_rows <- function(trail, schedule) {
  min(vapply(trail$chains, chain_rows, 0L), kept_by(schedule, trail$last_sweep %||% schedule$end))
}

first_rows <- function(draws, rows) {
  if (attr(draws, "dim")[1] == rows) draws else plain_draws(draws)[seq_len(rows), , drop = FALSE]
}

plain_draws <- function(draws) {
  if (is.object(draws)) attributes(draws) <- attributes(draws)[c("dim", "dimnames")]
  draws
}
