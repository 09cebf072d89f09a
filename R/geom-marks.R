# Marks of points and segments.

mark_format <- function(marks) {
  if (is.null(marks)) {
    "none"
  } else if (is.data.frame(marks)) {
    "dataframe"
  } else {
    "vector"
  }
}

#' Check marks and put them in their stored form
#' @param marks `NULL`, a vector, a factor, a matrix or a data frame.
#' @param n The number of points or segments.
#' @noRd
as_marks <- function(marks, n) {
  if (is.null(marks)) {
    return(NULL)
  }
  if (is.matrix(marks) || is.data.frame(marks)) {
    return(as_mark_table(as.data.frame(marks), n))
  }
  if (!is.atomic(marks)) {
    fail_argument(marks, "marks", "a vector, a factor or a data frame")
  }
  if (!length(marks) %in% c(1, n)) {
    fail("{.arg marks} has {length(marks)} value{?s}, but needs {n}.")
  }
  dim(marks) <- NULL
  marks <- unname(if (is.character(marks)) factor(marks) else marks)
  if (length(marks) == n) marks else marks[rep(1L, n)]
}

#' The columns of a table, with those of any matrix or table among them set side by side
#' @return Named list.
#' @noRd
flat_columns <- function(table) {
  columns <- Map(function(column, name) {
    if (length(dim(column)) < 2) {
      return(stats::setNames(list(column), name))
    }
    inner <- if (is.data.frame(column)) flat_columns(column) else matrix_columns(column)
    stats::setNames(inner, if (length(inner) == 1) name else sprintf("%s.%s", name, names(inner)))
  }, table, names(table))
  as.list(do.call(c, unname(columns)))
}

# An array has a column for each cell of its further dimensions.
matrix_columns <- function(m) {
  oldClass(m) <- setdiff(oldClass(m), "AsIs")
  count <- prod(dim(m)[-1])
  columns <- lapply(seq_len(count), function(k) m[(k - 1) * nrow(m) + seq_len(nrow(m))])
  stats::setNames(columns, (if (is.matrix(m)) colnames(m)) %||% seq_len(count))
}

as_mark_table <- function(table, n) {
  if (any(lengths(lapply(table, dim)) > 1)) table <- list2DF(flat_columns(table), nrow(table))
  if (ncol(table) == 0) {
    return(NULL)
  }
  if (nrow(table) != n) {
    fail("{.arg marks} has {nrow(table)} row{?s}, but needs {n}.")
  }
  table[] <- lapply(table, as_marks, n)
  row.names(table) <- NULL
  if (ncol(table) == 1) table[[1]] else table
}

subset_marks <- function(marks, i) {
  if (!is.data.frame(marks)) {
    return(marks[i])
  }
  list2DF(lapply(marks, `[`, i))
}

#' The marks as a named list of vectors, which may be empty
#' @noRd
mark_columns <- function(X) {
  marks <- X[["marks"]]
  if (is.null(marks) || is.data.frame(marks)) {
    return(as.list(marks))
  }
  list(marks = marks)
}

with_mark_columns <- function(table, X) {
  columns <- mark_columns(X)
  names <- make.unique(c(names(table), names(columns)))
  table[names[-seq_along(table)]] <- columns
  table
}

check_markable <- function(x, arg = deparse1(substitute(x))) {
  force(arg)
  x <- from_gis_boxed(x)
  if (inherits(x, "psp")) adopt_psp(x) else check_pattern(x, arg)
}

#' Marks
#'
#' Marks describe the points or segments of a pattern. A factor gives their
#' types, and makes a multitype pattern.
#'
#' @param x,X A pattern of points or segments.
#' @param value A vector or factor with one value for each point, or one for
#'   all; a data frame with a row for each; or `NULL`. Text becomes a factor,
#'   and a data frame with one column becomes a vector.
#' @return `marks()` gives a vector, a factor, a data frame or `NULL`.
#'   `unmark()` gives the pattern without marks.
#' @inherit owin references
#' @examples
#' X <- cells
#' marks(X) <- ifelse(X$x < 0.5, "left", "right")
#' table(marks(X))
#' unmark(X)
#' @export
marks <- function(x) check_markable(from_gis_boxed(x, warn = FALSE), "x")[["marks"]]

#' @rdname marks
#' @export
`marks<-` <- function(x, value) {
  x <- check_markable(x, "x")
  with_marks(x, as_marks(value, x$n))
}

with_marks <- function(x, marks) {
  if (inherits(x, "psp")) new_psp(x$ends, x$window, marks) else new_ppp(x$x, x$y, x$window, marks)
}

#' @rdname marks
#' @export
unmark <- function(X) with_marks(check_markable(X, "X"), NULL)
