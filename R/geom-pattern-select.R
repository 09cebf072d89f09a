# Selecting points by their values: conditions and repeats.

#' Repeated points
#'
#' A point is a duplicate if an earlier one has exactly its coordinates and its marks. Missing marks
#' are equal to each other.
#'
#' @param x A point pattern.
#' @param incomparables Must be `FALSE`.
#' @param ... Must be empty.
#' @param rule `"spatstat"` to compare the marks too; `"unmark"` or `"deldir"` to compare only the
#'   coordinates.
#' @param warn `TRUE` to be told how many points were removed.
#' @return `duplicated()` gives a flag for each point, `anyDuplicated()` the position of the first
#'   duplicate or 0, and `unique()` the pattern without the duplicates.
#' @inherit owin references
#' @examples
#' X <- ppp(c(1, 1, 1), c(2, 2, 2), window = square(3), marks = c("a", "b", "a"))
#' duplicated(X)
#' unique(X, rule = "unmark")
#' @name duplicated_points
#' @export
duplicated.gpp_ppp <- function(x, incomparables = FALSE, ..., rule = "spatstat") {
  repeated_points(x, incomparables, rule, ...)
}

#' @rdname duplicated_points
#' @export
anyDuplicated.gpp_ppp <- function(x, incomparables = FALSE, ..., rule = "spatstat") {
  match(TRUE, repeated_points(x, incomparables, rule, ...), nomatch = 0L)
}

#' @rdname duplicated_points
#' @export
unique.gpp_ppp <- function(x, incomparables = FALSE, ..., rule = "spatstat", warn = FALSE) {
  repeated <- repeated_points(x, incomparables, rule, ...)
  if (check_flag(warn) && any(repeated)) {
    caution("Removed {sum(repeated)} duplicated point{?s}.", "dropped")
  }
  points_at(x, which(!repeated))
}

repeated_points <- function(X, incomparables, rule, ...) {
  check_no_dots(...)
  if (!isFALSE(incomparables)) fail_argument(incomparables, "incomparables", "FALSE")
  with_marks <- check_choice(rule, c("spatstat", "deldir", "unmark")) == "spatstat"
  repeated <- duplicated(X$x)
  if (!any(repeated)) {
    return(repeated)
  }
  # Only the points that share an x need sorting. The sort is stable, so the first stays first.
  suspects <- which(X$x %in% X$x[repeated])
  codes <- lapply(unname(mark_columns(X))[with_marks], function(marks) {
    match(unclass(marks)[suspects], unclass(marks)[suspects])
  })
  keys <- c(list(X$x[suspects], X$y[suspects]), Filter(length, codes))
  sorted <- do.call(order, c(keys, method = "radix"))
  same <- Reduce(`&`, lapply(keys, function(key) diff(key[sorted]) == 0))
  replace(logical(X$n), suspects[sorted[-1][same]], TRUE)
}

#' Select points by a condition
#'
#' @param x A point pattern.
#' @param subset A logical expression in `x`, `y` and `marks`, or the names of the columns of marks.
#'   As in [base::subset()], `NA` counts as false.
#' @param select The columns of marks to keep, as in [base::subset()].
#' @param drop `TRUE` to forget the types that have no points.
#' @param ... Must be empty.
#' @return A point pattern in the same window.
#' @inherit owin references
#' @examples
#' subset(cells, x > 0.5)
#' subset(cells %mark% nndist(cells), marks > 0.14, select = -marks)
#' @export
subset.gpp_ppp <- function(x, subset, select, drop = FALSE, ...) {
  check_no_dots(...)
  columns <- mark_columns(x)
  kept <- seq_len(x$n)
  if (!missing(subset)) {
    values <- c(list(x = x$x, y = x$y), columns, list(marks = x[["marks"]]))
    kept <- true_positions(eval(substitute(subset), values, parent.frame()), x$n)
  }
  if (!missing(select)) {
    chosen <- selected_columns(substitute(select), names(columns), parent.frame())
    x <- `marks<-`(x, list2DF(columns[chosen]))
  }
  x[kept, drop = drop]
}

#' Where the value of a `subset` argument is true
#' @param n The number of items.
#' @noRd
true_positions <- function(condition, n) {
  if (!is.logical(condition) || !length(condition) %in% c(1, n)) {
    fail_argument(condition, "subset", paste(n, "logical values"))
  }
  which(rep_len(condition, n))
}

#' The positions among `names` that an expression such as `-a` or `b:d` selects
#' @noRd
selected_columns <- function(expression, names, env) {
  positions <- stats::setNames(as.list(seq_along(names)), names)
  named_positions(eval(expression, positions, env), names, "column")
}

#' As `check_positions()`, but names will do too
#' @param what String: what has the `names`.
#' @noRd
named_positions <- function(i, names, what) {
  if (!is.character(i)) {
    return(check_positions(i, length(names)))
  }
  unknown <- setdiff(i, names)
  if (length(unknown) > 0) fail("There is no {what} called {.val {unknown}}.")
  match(i, names)
}
