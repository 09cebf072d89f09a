# Strata without points, whose level a study's trend can set on its own.
#
# In `id * marks` most strata have a column that is theirs alone, and if one has no points its
# coefficient is minus infinity. Those of the first pattern or the first type have none: only a
# combination of many columns singles them out. That combination then takes the place of one of its
# columns in the internal basis, so that all the other strata keep finite coefficients.

#' `strata`, with a column `alone` for each such stratum
#' @param strata Result of `stratum_factors()`.
#' @param data Result of `pooled_variables()` at the data points.
#' @return `alone` lists each one's `column`, `pattern` and `type`, and has a matrix of the
#'   combinations as its `directions`.
#' @noRd
set_empty_apart <- function(trend, strata, data) {
  levels <- level_design(trend, strata)
  count <- tabulate(data$stratum[stats::complete.cases(data$variables)], row_count(levels))
  entries <- entries_of(levels)
  is_empty <- !seq_len(levels$width) %in% entries$column[count[entries$row] > 0]
  alive <- !seq_along(count) %in% entries$row[is_empty[entries$column]]
  alone <- lone_directions(levels, alive, which(alive & count == 0), type_count(trend$setting))
  if (length(alone$strata) == 0) {
    return(strata)
  }
  types <- type_count(trend$setting)
  strata$alone <- list(
    column = pivot_columns(alone$directions), pattern = (alone$strata - 1) %/% types + 1,
    type = (alone$strata - 1) %% types + 1, directions = alone$directions
  )
  strata$patterns <- Map(with_own_columns, strata$patterns, seq_along(strata$patterns),
    MoreArgs = list(alone = strata$alone)
  )
  strata
}

#' The columns that are constant in each stratum: a sparse matrix with a row for each
#' @noRd
level_design <- function(trend, strata) {
  types <- type_count(trend$setting)
  parts <- Map(function(own, pattern) {
    at <- entries_of(own$factors)
    column <- own$columns[at$column]
    value <- at$value * (trend$split$source[column] == 1)
    list(row = at$row + (pattern - 1) * types, column = column, value = value)
  }, strata$patterns, seq_along(strata$patterns))
  sparse_of_parts(parts, length(parts) * types, length(trend$names))
}

#' The `strata` among `empty` whose indicators the columns give, and the `directions` that do
#' @param alive Logical: the strata that count.
#' @noRd
lone_directions <- function(levels, alive, empty, types) {
  least_size <- 1e-7
  if (length(empty) == 0) {
    return(NULL)
  }
  rows <- lapply(batches(length(alive), types), function(own) sparse_rows(levels, own[alive[own]]))
  used <- lapply(rows, function(own) seq_len(levels$width) %in% (own$column + 1))
  pooling <- new_pooling(lapply(used, function(own) column_link(which(own))), levels$width)
  cross <- pool_sums(pooling, function(k) {
    list(cross = sparse_cross(sparse_columns(rows[[k]], used[[k]])))
  })$cross
  root <- blocked_root(cross, !blocked_aliases(cross, seq_len(levels$width)))
  shared <- shared_columns(root)
  directions <- lapply(empty, function(stratum) {
    own <- drop(as_dense(sparse_rows(levels, stratum)))
    direction <- drop(shared %*% crossprod(shared, own))
    pattern <- (stratum - 1) %/% types + 1
    columns <- root$own[[pattern]]
    direction[columns] <- direction[columns] + tcrossprod(root$blocks[[pattern]]) %*% own[columns]
    # The leverage of a stratum is 1 just when its indicator is in the span.
    if (sum(own * direction) > 1 - least_size) zapsmall(direction, -log10(least_size))
  })
  list(strata = empty[lengths(directions) > 0], directions = do.call(cbind, directions))
}

#' A row for each direction, such that those rows of the directions are independent
#' @noRd
pivot_columns <- function(directions) {
  least_share <- 0.1
  pivots <- integer(ncol(directions))
  for (k in seq_along(pivots)) {
    own <- directions[, k]
    pivots[k] <- which(abs(own) >= least_share * max(abs(own)))[1]
    directions <- directions - outer(own, directions[pivots[k], ] / own[pivots[k]])
  }
  pivots
}

with_own_columns <- function(own, pattern, alone) {
  kept <- !own$columns %in% alone$column
  added <- which(alone$pattern == pattern)
  columns <- c(own$columns[kept], alone$column[added])
  indicators <- 1 * outer(seq_len(nrow(own$factors)), alone$type[added], `==`)
  own$factors <- cbind(
    own$factors[, kept, drop = FALSE], indicators
  )[, order(columns), drop = FALSE]
  own$columns <- sort(columns)
  own
}

#' The map to the coefficients that users have, from a basis with columns that are `alone`
#' @param to_user Sparse matrix: the map to that basis as it was before it was conditioned.
#' @noRd
with_alone_columns <- function(to_user, alone) {
  if (is.null(alone)) {
    return(to_user)
  }
  size <- to_user$width
  own <- sparse_rows(to_user, alone$column)
  used <- sort(unique(own$column + 1L))
  added <- entries_of(alone$directions %*% as_dense(sparse_columns(own, seq_len(size) %in% used)))
  added$column <- used[added$column]
  sparse_sum(list(
    scale_rows(to_user, !seq_len(size) %in% alone$column), sparse_of_parts(list(added), size, size)
  ))
}
