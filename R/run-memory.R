# Room for the draws, or a refusal before any sweep is made.

# Less than this is not worth the time it takes to look up the free memory.
small_bytes <- 2^26

# The rows that the chains have yet to keep, and the room to join pieces into one matrix.
rows_needed <- function(chains, schedule, spare_copies) {
  total <- kept_by(schedule, schedule$end)
  held <- vapply(chains, chain_rows, 0L)
  if (any(held > 0)) spare_copies <- 1
  list(draws = total, chains = length(chains), rows = sum(total - held + total * spare_copies))
}

# A function for Rust to call once the columns are known. It returns a matrix for the draws that
# each chain has yet to keep, or else the reason why not. `room` is what the whole run needs.
draws_allocator <- function(schedule, kept, room) {
  total <- kept_by(schedule, schedule$end)
  function(columns, stored) {
    names <- list(NULL, columns[seq_len(stored)])
    allocate <- function(kept) {
      rows <- max(total - kept, 0)
      draws <- double(rows * stored)
      attributes(draws) <- mcmc_attributes(rows, names, schedule$first, schedule$thin)
      draws
    }
    if (is.null(room) || 8 * room$rows * max(stored, 1) < small_bytes) {
      return(lapply(kept, allocate))
    }
    bytes <- 8 * room$rows * stored
    refuse <- function(...) {
      paste0(
        "`draws` is too large for memory: ", in_full(room$draws), " draws of ", in_full(stored),
        " columns in ", room$chains, " chains need ", format_bytes(bytes), ", ", ...,
        ". Keep fewer draws or columns; `thin` runs as long and keeps less."
      )
    }
    available <- available_memory()
    if (bytes > available) {
      refuse("and ", format_bytes(available), " is free")
    } else if (room$draws > .Machine$integer.max) {
      refuse("and more rows than a matrix can have")
    } else {
      tryCatch(lapply(kept, allocate), error = function(error) refuse("which R cannot allocate"))
    }
  }
}

mcmc_attributes <- function(rows, names, first, thin) {
  list(
    dim = c(rows, length(names[[2]])), dimnames = names,
    mcpar = c(first, first + (rows - 1) * thin, thin), class = "mcmc"
  )
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

# Linux grants more memory than it has, and kills the process that uses it, so there the free
# memory is looked up. Other systems refuse the allocation.
available_memory <- function() {
  machine <- 1024 * read_figure("/proc/meminfo", "MemAvailable:")
  group <- function(folder, limit, used) {
    path <- file.path("/sys/fs/cgroup", folder, c(limit, "memory.stat"))
    read_figure(path[1]) - read_figure(path[2], used)
  }
  cgroup_v2 <- group(".", "memory.max", "anon ")
  cgroup_v1 <- group("memory", "memory.limit_in_bytes", "rss ")
  min(machine, cgroup_v2, cgroup_v1, Inf, na.rm = TRUE)
}

# The number on the first line of a file that starts with `label`, or NA.
read_figure <- function(path, label = "") {
  lines <- if (file.access(path, 4) == 0) readLines(path, warn = FALSE) else character()
  as.double(gsub("[^0-9]", "", lines[startsWith(lines, label)][1]))
}
