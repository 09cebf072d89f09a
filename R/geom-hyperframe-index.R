# Taking parts of a hyperframe, and replacing them.

#' Work with a hyperframe
#'
#' A [hyperframe()] is indexed, joined and split much as a data frame is. `dim()`, `names()`,
#' `row.names()`, `head()` and `as.list()` apply too. A single index in `x[i]` selects rows, as it
#' does in spatstat. A column of objects comes out as a [solist()] or [anylist()].
#'
#' `with()` evaluates an expression once for each row, in which the name of a column stands for
#' that row's entry. So does `subset()`, if its condition names a column of objects; otherwise the
#' condition sees whole columns. `plot()` draws a panel for
#' each row.
#'
#' @param x,data A hyperframe.
#' @param i,j Rows and columns: positions, names or flags. Assigning to a new name adds a column.
#' @param name String: a column. One that does not exist gives `NULL`.
#' @param drop For `[`, `TRUE` to get a single row or column as a list or vector. For `split()`,
#'   `TRUE` to leave out the groups with no rows.
#' @param strip With `drop`, `TRUE` to get a single cell as the object itself, and not in a list.
#' @param value For one column, a vector, a list or a single object; `NULL` removes the column. For
#'   several, a hyperframe, a data frame or a list with an entry for each. For `x[[i, j]]`, the
#'   entry itself.
#' @param ... For `cbind()` and `rbind()`, hyperframes or data frames; `cbind()` also takes named
#'   columns. For `plot()` without `e`, arguments for [panels]. Otherwise must be empty.
#' @param deparse.level,optional Have no effect.
#' @param expr An expression.
#' @param ee,e The expression, quoted. For `plot()` it draws one panel; by default the first column
#'   of objects is plotted.
#' @param simplify `TRUE` to get single values as a vector, and numeric vectors of one length as the
#'   rows of a matrix.
#' @param enclos The environment that holds the other names in the expression.
#' @param subset An expression that is true for the rows to keep. `NA` counts as false.
#' @param select The columns to keep, as in [base::subset()].
#' @param f A factor with an entry for each row, or the name of a column.
#' @param row.names Names for the rows of the data frame.
#' @param discard `TRUE` to leave out the columns of objects; `FALSE` to show their classes.
#' @param warn `FALSE` to discard without a warning.
#' @param main A title for the whole figure.
#' @param arrange `FALSE` to draw in the device's present layout.
#' @param nrows,ncols Whole numbers: the layout of the panels.
#' @return A hyperframe, except as said above. `split()` gives a list of them.
#' @inherit owin references
#' @examples
#' H <- hyperframe(rate = c(20, 50, 100))
#' H$Y <- with(H, rpoispp(rate))
#' subset(H, npoints(Y) > 30)
#' H[[1, "Y"]]
#' plot(H, quote(plot(Y, main = rate)))
#' @name hyperframe_methods
NULL

#' @export
dim.gpp_hyperframe <- function(x) c(.subset2(x, "ncases"), .subset2(x, "nvars"))

#' @export
names.gpp_hyperframe <- function(x) .subset2(x, "vname")

#' @export
row.names.gpp_hyperframe <- function(x) hyper_rows(x)

#' @export
dimnames.gpp_hyperframe <- function(x) list(hyper_rows(x), names(x))

#' @export
`names<-.gpp_hyperframe` <- function(x, value) {
  if (!is.character(value) || length(value) != ncol(x)) {
    fail_argument(value, "value", paste(ncol(x), "names"))
  }
  new_hyperframe(stats::setNames(hyper_columns(x), value), hyper_rows(x))
}

#' @export
`row.names<-.gpp_hyperframe` <- function(x, value) {
  new_hyperframe(hyper_columns(x), check_row_names(value %||% seq_len(nrow(x)), nrow(x)))
}

#' @export
`dimnames<-.gpp_hyperframe` <- function(x, value) {
  `names<-`(`row.names<-`(x, value[[1]]), value[[2]])
}

row_positions <- function(x, i) named_positions(i, hyper_rows(x), "row")

hyper_part <- function(x, rows, which = seq_len(ncol(x))) {
  columns <- hyper_columns(x, which, rows)
  names(columns) <- make.unique(as.character(names(columns)))
  new_hyperframe(columns, hyper_rows(x)[rows])
}

#' @rdname hyperframe_methods
#' @export
`[.gpp_hyperframe` <- function(x, i, j, drop = FALSE, strip = drop, ...) {
  check_no_dots(...)
  rows <- if (missing(i)) seq_len(nrow(x)) else row_positions(x, i)
  which <- if (missing(j)) seq_len(ncol(x)) else named_positions(j, names(x), "column")
  part <- hyper_part(x, rows, which)
  if (check_flag(drop)) dropped_hyperframe(part, check_flag(strip)) else part
}

dropped_hyperframe <- function(x, strip) {
  if (ncol(x) == 1) {
    column <- shown_columns(x)[[1]]
    return(if (nrow(x) == 1 && strip) column[[1]] else column)
  }
  if (nrow(x) != 1) {
    return(x)
  }
  columns <- hyper_columns(x)
  if (strip) columns <- lapply(columns, `[[`, 1)
  if (any(vapply(hyper_columns(x), is.list, NA))) new_object_list(columns) else columns
}

#' @rdname hyperframe_methods
#' @export
`$.gpp_hyperframe` <- function(x, name) {
  if (name %in% names(x)) shown_columns(x, name)[[1]]
}

#' @rdname hyperframe_methods
#' @export
`[[.gpp_hyperframe` <- function(x, i, j, ...) {
  # R's own functions ask for an exact match, which this always is.
  check_entries(list(...), "exact", "...")
  if (!missing(j)) {
    return(x[check_one_index(i), check_one_index(j), drop = TRUE])
  }
  if (is.numeric(check_one_index(i))) i <- names(x)[check_positions(i, ncol(x))]
  `$.gpp_hyperframe`(x, i)
}

check_one_index <- function(i, arg = deparse1(substitute(i))) {
  if (!rlang::is_string(i)) check_count(i, arg = arg) else i
}

#' @rdname hyperframe_methods
#' @export
`$<-.gpp_hyperframe` <- function(x, name, value) {
  columns <- hyper_columns(x)
  if (all(dim(x) == 0)) {
    return(listed_hyperframe(stats::setNames(list(value), name)))
  }
  columns[[name]] <- if (!is.null(value)) filled_column(as_column(value), nrow(x), name)
  new_hyperframe(columns, hyper_rows(x))
}

#' @rdname hyperframe_methods
#' @export
`[[<-.gpp_hyperframe` <- function(x, i, j, value) {
  if (missing(j)) {
    return(`$<-.gpp_hyperframe`(x, assigned_names(x, check_one_index(i)), value))
  }
  name <- assigned_names(x, check_one_index(j))
  is_value <- is.atomic(value) && length(value) == 1 && !is.list(x[[name]])
  with_entries(x, row_positions(x, check_one_index(i)), name, if (is_value) value else list(value))
}

assigned_names <- function(x, j) if (is.character(j)) j else names(x)[check_positions(j, ncol(x))]

#' @rdname hyperframe_methods
#' @export
`[<-.gpp_hyperframe` <- function(x, i, j, value) {
  names <- if (missing(j)) names(x) else assigned_names(x, j)
  values <- assigned_values(value, length(names))
  rows <- if (!missing(i)) row_positions(x, i)
  for (k in seq_along(names)) {
    x <- if (is.null(rows)) {
      `$<-.gpp_hyperframe`(x, names[k], values[[k]])
    } else {
      with_entries(x, rows, names[k], as_column(values[[k]]))
    }
  }
  x
}

#' What is assigned to each of `count` columns, as a list
#' @noRd
assigned_values <- function(value, count) {
  values <- if (inherits(value, "hyperframe") || identical(class(value), "data.frame")) {
    hyper_columns(as.hyperframe(value))
  } else if (count > 1 && is_plain_list(value)) {
    value
  } else if (count == 1 || length(as_column(value)) == 1) {
    rep(list(value), count)
  }
  if (length(values) != count) fail("{.arg value} must have an entry for each of {count} columns.")
  values
}

#' The hyperframe with new entries in some rows of one column
#' @param entries Result of `as_column()`.
#' @noRd
with_entries <- function(x, rows, name, entries) {
  columns <- hyper_columns(x)
  if (!name %in% names(columns)) {
    fail("There is no column called {.val {name}}; a new one needs all its rows.")
  }
  column <- columns[[name]]
  entries <- filled_column(entries, length(rows), name)
  if (is.list(column) || is.list(entries)) {
    column <- as.list(column)
    entries <- as.list(entries)
  } else if (is.factor(column)) {
    levels(column) <- union(levels(column), as.character(entries[!is.na(entries)]))
  } else if (is.factor(entries)) {
    entries <- as.character(entries)
  }
  columns[[name]] <- replace(column, rows, entries)
  new_hyperframe(columns, hyper_rows(x))
}

#' @rdname hyperframe_methods
#' @export
subset.gpp_hyperframe <- function(x, subset, select, ...) {
  check_no_dots(...)
  rows <- seq_len(nrow(x))
  if (!missing(subset) && nrow(x) > 0) {
    rows <- true_positions(row_conditions(x, substitute(subset), parent.frame()), nrow(x))
  }
  which <- if (!missing(select)) selected_columns(substitute(select), names(x), parent.frame())
  hyper_part(x, rows, which %||% seq_len(ncol(x)))
}

# A condition that uses no column of objects sees whole columns, so that `a > mean(a)` means what
# it does in a data frame.
row_conditions <- function(x, condition, env) {
  columns <- hyper_columns(x)
  if (any(all.vars(condition) %in% names(Filter(is.list, columns)))) {
    simplified_results(over_rows(x, condition, env))
  } else {
    eval(condition, columns, env)
  }
}

#' @rdname hyperframe_methods
#' @export
split.gpp_hyperframe <- function(x, f, drop = FALSE, ...) {
  check_no_dots(...)
  if (rlang::is_string(f) && f %in% names(x)) f <- x[[f]]
  if (is.list(f)) f <- interaction(f)
  if (length(f) != nrow(x) || anyNA(f)) {
    fail_argument(f, "f", paste("a group for each of", nrow(x), "rows"))
  }
  lapply(split(seq_len(nrow(x)), f, drop = check_flag(drop)), hyper_part, x = x)
}
