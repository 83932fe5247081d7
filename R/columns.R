# The names of a fit's columns, such as `b[2,3]`, and the variables that they belong to.

split_monitor <- function(name) {
  text <- gsub("[[:space:]]", "", name)
  variable <- sub("\\[.*\\]$", "", text)
  list(variable = variable, inside = substr(text, nchar(variable) + 2, nchar(text) - 1))
}

split_indices <- function(inside, rank) {
  if (inside == "") character(rank) else strsplit(paste0(inside, ","), ",", fixed = TRUE)[[1]]
}

cell_labels <- function(variable, ranges) {
  paste0(variable, "[", do.call(paste, c(expand.grid(ranges), sep = ",")), "]")
}

# The indices that `parts` such as "1:3", "2" and "" pick, or NULL if they do not fit.
parse_ranges <- function(parts, extents) {
  if (length(parts) != length(extents) || !all(grepl("^([0-9]+(:[0-9]+)?)?$", parts))) {
    return(NULL)
  }
  first <- ifelse(parts == "", 1, as.numeric(sub(":.*", "", parts)))
  last <- ifelse(parts == "", extents, as.numeric(sub(".*:", "", parts)))
  if (all(1 <= first & first <= last & last <= extents)) Map(`:`, first, last)
}

block_columns <- function(block, name) {
  if (length(block) == 1) {
    return(name)
  }
  cells <- seq_along(block)
  if (length(dim(block)) > 1) cells <- apply(arrayInd(cells, dim(block)), 1, paste, collapse = ",")
  paste0(name, "[", cells, "]")
}

column_stems <- function(columns) sub("\\[[0-9,]+\\]$", "", columns)

# A node may be a range of cells, such as `y[3,1:2]`.
node_variable <- function(nodes) sub("\\[.*", "", nodes)

# For each variable: its `columns`, its `dim` (empty for a scalar), and the `cells` that they fill.
variable_layouts <- function(columns) {
  stems <- sub("^(.+)\\[[1-9][0-9]*(, ?[1-9][0-9]*)*\\]$", "\\1", columns)
  indices <- strsplit(substr(columns, nchar(stems) + 2, nchar(columns) - 1), ",", fixed = TRUE)
  # Columns that share a stem but not a number of indices are no array. Each stands alone.
  ranks <- lengths(indices)
  mixed <- stems %in% stems[ranks != ranks[match(stems, stems)]]
  stems[mixed] <- columns[mixed]
  ranks[mixed] <- 0
  lapply(split(seq_along(columns), factor(stems, unique(stems))), function(members) {
    if (ranks[members[1]] == 0) {
      return(list(columns = members[1], dim = integer(), cells = 1))
    }
    index <- matrix(as.double(unlist(indices[members])), ncol = length(members))
    dim <- apply(index, 1, max)
    strides <- cumprod(c(1, dim))[seq_along(dim)]
    list(columns = members, dim = dim, cells = colSums((index - 1) * strides) + 1)
  })
}

# The indices of the columns that `variables` names. "b" stands for b[1], b[2] and so on.
select_columns <- function(fit, variables, name = "variables") {
  columns <- colnames(fit[[1]])
  if (is.null(variables)) {
    return(seq_along(columns))
  }
  if (is.numeric(variables) && length(variables) > 0 && all(variables %in% seq_along(columns))) {
    return(unique(variables))
  }
  if (!is.character(variables) || length(variables) == 0) {
    abort_argument(name, "the names or numbers of some of the fit's columns", variables)
  }
  match_columns(variables, columns)
}

# Which columns are among those of a name such as "b[1:3]" or "S[1, ]".
is_in_range <- function(columns, name) {
  wanted <- split_monitor(name)
  own <- columns[column_stems(columns) == wanted$variable]
  extents <- if (length(own) > 0) variable_layouts(own)[[1]]$dim
  ranges <- if (length(extents) > 0) {
    parse_ranges(split_indices(wanted$inside, length(extents)), extents)
  }
  columns %in% if (!is.null(ranges)) cell_labels(wanted$variable, ranges)
}

match_columns <- function(variables, columns) {
  stems <- column_stems(columns)
  found <- as.list(match(variables, columns))
  for (i in which(is.na(found))) {
    found[[i]] <- which(stems == variables[i] | is_in_range(columns, variables[i]))
    if (length(found[[i]]) == 0) {
      abort("The fit has no `", variables[i], "`. It has ", list_quoted(unique(stems), 20), ".")
    }
  }
  unique(unlist(found))
}
