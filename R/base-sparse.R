# Sparse matrices, by rows. Row i has the entries after start[i], up to start[i + 1], each with a
# `column`, from 0 and rising, and a `value`. The package Matrix would take longer to load than most
# fits take.

new_sparse <- function(start, column, value, width) {
  list(
    start = as.integer(start), column = as.integer(column), value = as.double(value),
    width = as.integer(width)
  )
}

#' A sparse matrix from its entries, of which no two may share a place
#' @param row,column Integer, from 1.
#' @param rows,width Counts.
#' @noRd
sparse_of <- function(row, column, value, rows, width) {
  value <- rep_len(value, length(row))
  kept <- which(value != 0)
  kept <- kept[order(row[kept], column[kept])]
  new_sparse(c(0, cumsum(tabulate(row[kept], rows))), column[kept] - 1, value[kept], width)
}

empty_sparse <- function(rows, width) new_sparse(integer(rows + 1), NULL, NULL, width)

sparse_diagonal <- function(values) {
  places <- seq_along(values)
  sparse_of(places, places, values, length(values), length(values))
}

row_count <- function(x) length(x$start) - 1L

#' The `row`, `column` and `value` of each entry, counting from 1
#' @param x Matrix, sparse or dense.
#' @noRd
entries_of <- function(x) {
  if (is.matrix(x)) {
    at <- which(x != 0)
    return(list(row = (at - 1) %% nrow(x) + 1, column = (at - 1) %/% nrow(x) + 1, value = x[at]))
  }
  list(row = rep.int(seq_len(row_count(x)), diff(x$start)), column = x$column + 1L, value = x$value)
}

#' The same for a square matrix that lies among some `columns` of a larger one
#' @noRd
placed_entries <- function(m, columns) {
  at <- entries_of(m)
  list(row = columns[at$row], column = columns[at$column], value = at$value)
}

#' @param parts List of results of `entries_of()`.
#' @noRd
sparse_of_parts <- function(parts, rows, width) {
  field <- function(name) as.double(unlist(lapply(parts, `[[`, name), use.names = FALSE))
  sparse_of(field("row"), field("column"), field("value"), rows, width)
}

as_sparse <- function(m) sparse_of_parts(list(entries_of(m)), nrow(m), ncol(m))

as_dense <- function(x) {
  check_dense(row_count(x), x$width)
  entries <- entries_of(x)
  m <- matrix(0, row_count(x), x$width)
  m[entries$row + nrow(m) * (entries$column - 1)] <- entries$value
  m
}

#' Refuse a dense design that is too large, with the few copies that its user will make
#' @noRd
check_dense <- function(rows, columns) {
  copies <- 4
  check_bytes(
    8 * copies * rows * columns, sprintf("A design of %.0f rows and %.0f columns", rows, columns),
    "This step does not use the sparsity of a model with many types. Try fewer types."
  )
}

#' Some rows, which may repeat
#' @param rows Integer or logical.
#' @noRd
sparse_rows <- function(x, rows) {
  rows <- seq_len(row_count(x))[rows]
  if (identical(rows, seq_len(row_count(x)))) {
    return(x)
  }
  sizes <- x$start[rows + 1L] - x$start[rows]
  at <- sequence(sizes, x$start[rows] + 1L)
  new_sparse(c(0L, cumsum(sizes)), x$column[at], x$value[at], x$width)
}

#' The matrix with each entry in another column, in the same order
#' @param column Integer, from 1: one for each entry, or 0 to drop it.
#' @noRd
with_columns <- function(x, column, width) {
  kept <- column > 0
  new_sparse(c(0L, cumsum(kept))[x$start + 1L], column[kept] - 1L, x$value[kept], width)
}

#' @param kept Logical: one for each column.
#' @noRd
sparse_columns <- function(x, kept) with_columns(x, (cumsum(kept) * kept)[x$column + 1L], sum(kept))

#' Matrices of one width, each below the last
#' @noRd
stack_sparse <- function(parts) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  joined <- function(f) unlist(lapply(parts, f), use.names = FALSE)
  new_sparse(
    c(0, cumsum(joined(function(x) diff(x$start)))), joined(function(x) x$column),
    joined(function(x) x$value), parts[[1]]$width
  )
}

#' The sum of matrices of one shape, each times its factor
#' @noRd
sparse_sum <- function(terms, factors = rep(1, length(terms))) {
  if (identical(factors, 1)) terms[[1]] else cpp_sparse_sum(terms, factors, new_runner())
}

absolute <- function(x) replace(x, "value", list(abs(x$value)))

scale_rows <- function(x, factors) replace(x, "value", list(x$value * rep(factors, diff(x$start))))

#' `x %*% m`, for a dense `m`
#' @noRd
sparse_times <- function(x, m) cpp_sparse_times(x, as.matrix(m), new_runner())

#' `x %*% m %*% t(x)`, for a dense symmetric `m`
#' @noRd
sparse_sandwich <- function(x, m) sparse_times(x, t(sparse_times(x, m)))

#' The sum of the rows, each times its weight
#' @noRd
sparse_total <- function(x, weight = 1) {
  cpp_sparse_total(x, rep_len(as.double(weight), row_count(x)))
}

#' The same for the squares of the entries
#' @noRd
sparse_squares <- function(x, weight = 1) sparse_total(replace(x, "value", list(x$value^2)), weight)

#' `t(x) %*% diag(weight) %*% y`, as a dense matrix
#' @noRd
sparse_cross <- function(x, weight = 1, y = x) {
  cpp_sparse_cross(x, rep_len(as.double(weight), row_count(x)), y, new_runner())
}

diagonal_of <- function(x) {
  entries <- entries_of(x)
  on <- entries$row == entries$column
  replace(numeric(x$width), entries$column[on], entries$value[on])
}
