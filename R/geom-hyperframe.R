# Hyperframes: tables whose columns may hold any objects.
#
# The fields are spatstat's. All the work is done on a plain list of columns, each an atomic vector
# or a bare list: `hyper_columns()` takes a hyperframe apart, and `new_hyperframe()` makes one.

column_kinds <- c("dfcolumn", "hypercolumn", "hyperatom")

#' @param columns Named list of columns, of the length of `row_names`.
#' @param row_names Character.
#' @noRd
new_hyperframe <- function(columns, row_names) {
  names <- as.character(names(columns))
  if (!all(nzchar(names)) || anyNA(names) || anyDuplicated(names)) {
    fail("The columns need distinct names, not {.val {names}}.")
  }
  is_listed <- vapply(columns, is.list, NA, USE.NAMES = FALSE)
  table <- list2DF(lapply(columns[!is_listed], unname), length(row_names))
  structure(list(
    nvars = length(columns), ncases = length(row_names), vname = names,
    vtype = factor(column_kinds[1 + is_listed], column_kinds),
    vclass = vapply(columns, column_class, "", USE.NAMES = FALSE),
    df = `row.names<-`(table, make.unique(row_names)), hyperatoms = list(),
    hypercolumns = lapply(columns[is_listed], function(column) {
      new_object_list(lapply(unname(column), stored_entry))
    }),
    format = format_version
  ), class = c("gpp_hyperframe", "hyperframe", "list"))
}

# spatstat knows an entry by its first class. So ours are stored under its class alone, and get
# their own back when they are taken out.
shared_classes <- c("ppp", "psp", "owin", "im", "quad", "tess")

stored_entry <- function(x) {
  own <- oldClass(x)
  is_ours <- length(own) == 2 && own[2] %in% shared_classes && own[1] == paste0("gpp_", own[2])
  if (is_ours && !is.null(.subset2(x, "format"))) `class<-`(x, own[2]) else x
}

restored_entry <- function(x) {
  own <- oldClass(x)
  is_ours <- length(own) == 1 && own %in% shared_classes && !is.null(.subset2(x, "format"))
  if (is_ours) `class<-`(x, c(paste0("gpp_", own), own)) else x
}

# The class of the entries, by spatstat's name if they have one.
column_class <- function(column) {
  classes <- class(if (is.list(column) && length(column) > 0) column[[1]] else column)
  c(classes[!startsWith(classes, "gpp_")], classes)[1]
}

hyper_rows <- function(x) row.names(.subset2(x, "df"))

#' The columns of a hyperframe of either package
#' @param which,rows Indices of those that are wanted.
#' @noRd
hyper_columns <- function(x, which = seq_len(x$nvars), rows = seq_len(x$ncases)) {
  x <- unclass(x)
  repeated <- lapply(x$hyperatoms, function(object) rep(list(object), x$ncases))
  columns <- c(as.list(x$df), lapply(x$hypercolumns, bare_list), repeated)[x$vname][which]
  lapply(columns, function(v) if (is.list(v)) lapply(v[rows], restored_entry) else v[rows])
}

#' The columns as users get them: a list has its class, and the names of the rows
#' @noRd
shown_columns <- function(x, ...) {
  lapply(hyper_columns(x, ...), function(column) {
    if (is.list(column)) new_object_list(stats::setNames(column, hyper_rows(x))) else column
  })
}

#' A column from a vector, a list of objects, or one object
#' @noRd
as_column <- function(value) {
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  if (is_plain_list(value)) {
    bare_list(value)
  } else if (is.atomic(value) && !is.null(value) && length(dim(value)) < 2 &&
    !inherits(value, spatial_classes)) {
    if (is.null(dim(value))) value else as.vector(value)
  } else {
    list(value)
  }
}

#' A column with `n` entries; a single one is repeated
#' @noRd
filled_column <- function(column, n, name) {
  if (!length(column) %in% c(1, n)) {
    fail("{.field {name}} has {length(column)} entr{?y/ies}, but needs {n}.")
  }
  if (length(column) == n) column else column[rep(1L, n)]
}

check_row_names <- function(names, n) {
  if (!is.atomic(names) || length(names) != n || anyNA(names) || anyDuplicated(names)) {
    fail_argument(names, "row.names", paste(n, "distinct names"))
  }
  as.character(names)
}

#' Tables of patterns and other objects
#'
#' A hyperframe is a table like a data frame, whose columns may also hold objects such as point
#' patterns, images or fitted models. It describes replicated patterns to [mppm()], with a row for
#' each. It has the layout of spatstat's, so each package takes the other's.
#'
#' `as.hyperframe()` makes one from a data frame, such as a result of [as_study()], or from a list
#' of columns. A [solist()] or [anylist()] becomes a single column. A hyperframe of spatstat.data
#' needs `as.hyperframe()` if spatstat is not loaded.
#'
#' @param ... For `hyperframe()`, the columns, named: vectors, factors or lists. A single value or
#'   object is repeated in every row. For `as.hyperframe()`, must be empty.
#' @param row.names Distinct names for the rows. By default they are numbered.
#' @param check.rows Has no effect: the lengths of the columns are always checked.
#' @param check.names `TRUE` to make the names of the columns syntactic and distinct.
#' @param stringsAsFactors `TRUE` to make factors of text.
#' @param x A data frame, a list or a hyperframe.
#' @return A hyperframe: see [hyperframe_methods].
#' @inherit owin references
#' @examples
#' H <- hyperframe(Y = list(cells, redwood), kind = factor(c("cell", "tree")))
#' H$n <- with(H, npoints(Y))
#' H
#' coef(mppm(Y ~ kind, H))
#' @export
hyperframe <- function(..., row.names = NULL, check.rows = FALSE, check.names = TRUE,
                       stringsAsFactors = FALSE) {
  check_flag(check.rows)
  values <- list(...)
  names(values) <- column_names(values)
  if (check_flag(check.names)) names(values) <- make.names(names(values), unique = TRUE)
  listed_hyperframe(values, row.names, stringsAsFactors)
}

column_names <- function(values) {
  given <- rlang::names2(values)
  as.character(ifelse(nzchar(given), given, paste0("V", seq_along(values))))
}

#' @param values Named list of anything that `as_column()` takes.
#' @noRd
listed_hyperframe <- function(values, row_names = NULL, stringsAsFactors = FALSE) {
  columns <- lapply(Filter(Negate(is.null), values), as_column)
  if (check_flag(stringsAsFactors %||% FALSE, "stringsAsFactors")) {
    columns <- lapply(columns, function(v) if (is.character(v)) factor(v) else v)
  }
  sizes <- lengths(columns)
  n <- if (all(sizes == 1)) max(sizes, length(row_names)) else max(sizes[sizes != 1])
  columns <- Map(filled_column, columns, n, names(columns))
  new_hyperframe(columns, check_row_names(row_names %||% seq_len(n), n))
}

#' @rdname hyperframe
#' @export
as.hyperframe <- function(x, ..., stringsAsFactors = FALSE) {
  check_no_dots(...)
  if (inherits(x, "hyperframe")) {
    columns <- lapply(hyper_columns(x), function(v) if (is.list(v)) lapply(v, adopted) else v)
    listed_hyperframe(columns, hyper_rows(x), stringsAsFactors)
  } else if (is.data.frame(x)) {
    listed_hyperframe(flat_columns(x), row.names(x), stringsAsFactors)
  } else if (inherits(x, c("gpp_panels", "anylist", "listof"))) {
    listed_hyperframe(list(V1 = x), if (rlang::is_named(x)) make.unique(names(x)))
  } else if (is_plain_list(x)) {
    listed_hyperframe(stats::setNames(x, column_names(x)), NULL, stringsAsFactors)
  } else {
    fail_argument(x, "x", "a data frame or a list of columns")
  }
}

#' @rdname hyperframe_methods
#' @export
cbind.gpp_hyperframe <- function(..., deparse.level = 1) {
  parts <- Filter(Negate(is.null), list(...))
  is_table <- vapply(parts, inherits, NA, c("hyperframe", "data.frame"))
  parts[is_table] <- lapply(parts[is_table], as.hyperframe)
  columns <- Map(function(part, is_table, name) {
    if (is_table) hyper_columns(part) else stats::setNames(list(part), name)
  }, parts, is_table, column_names(parts))
  columns <- do.call(c, unname(columns))
  names(columns) <- make.unique(as.character(names(columns)))
  rows <- lapply(parts[is_table], hyper_rows)
  longest <- rows[[which.max(lengths(rows))]]
  listed_hyperframe(columns, if (length(longest) > 1) longest)
}

#' @rdname hyperframe_methods
#' @export
rbind.gpp_hyperframe <- function(..., deparse.level = 1) {
  parts <- lapply(unname(Filter(Negate(is.null), list(...))), as.hyperframe)
  tables <- Filter(length, lapply(parts, hyper_columns))
  if (length(tables) == 0) {
    return(hyperframe())
  }
  names <- names(tables[[1]])
  for (table in tables) {
    if (!setequal(names(table), names)) {
      fail("The columns differ: {.field {names}} against {.field {names(table)}}.")
    }
  }
  columns <- lapply(stats::setNames(nm = names), function(name) {
    stacked_column(lapply(tables, `[[`, name))
  })
  rows <- lapply(parts, hyper_rows)
  is_numbered <- vapply(rows, function(own) identical(own, as.character(seq_along(own))), NA)
  rows <- unlist(rows)
  new_hyperframe(columns, as.character(if (all(is_numbered)) seq_along(rows) else rows))
}

#' Columns end to end; a factor gains the levels of the others
#' @noRd
stacked_column <- function(parts) {
  if (any(vapply(parts, is.list, NA))) {
    return(do.call(c, lapply(parts, as.list)))
  }
  if (any(vapply(parts, is.factor, NA))) parts <- lapply(parts, as.factor)
  do.call(c, parts)
}
