# Computing with the rows of a hyperframe, and showing it.

#' The value of an expression in each row, as a list named after the rows
#' @noRd
over_rows <- function(x, expression, env) {
  columns <- hyper_columns(x)
  lapply(stats::setNames(seq_len(nrow(x)), hyper_rows(x)), function(i) {
    eval(expression, lapply(columns, `[[`, i), env)
  })
}

#' A vector or matrix from results that are alike, and otherwise a list
#' @noRd
simplified_results <- function(results) {
  is_vector <- function(v) is.atomic(v) && is.null(dim(v))
  size <- unique(lengths(results))
  if (length(size) != 1 || size == 0 || !all(vapply(results, is_vector, NA))) {
    return(new_object_list(results))
  }
  if (size == 1) {
    return(stats::setNames(stacked_column(unname(results)), names(results)))
  }
  if (all(vapply(results, is.numeric, NA))) do.call(rbind, results) else new_anylist(results)
}

#' @rdname hyperframe_methods
#' @export
with.gpp_hyperframe <- function(data, expr, ..., simplify = TRUE, ee = NULL, enclos = NULL) {
  check_no_dots(...)
  if (missing(expr) == is.null(ee)) fail("Give one of {.arg expr} and {.arg ee}.")
  enclos <- enclos %||% parent.frame()
  results <- over_rows(data, ee %||% substitute(expr), enclos)
  if (check_flag(simplify)) simplified_results(results) else new_object_list(results)
}

#' @export
as.list.gpp_hyperframe <- function(x, ...) {
  shown_columns(x)
}

#' @rdname hyperframe_methods
#' @export
as.data.frame.gpp_hyperframe <- function(x, row.names = NULL, optional = FALSE, ...,
                                         discard = TRUE, warn = TRUE) {
  # data.frame() passes this on.
  check_entries(list(...), "stringsAsFactors", "...")
  columns <- hyper_columns(x)
  listed <- names(Filter(is.list, columns))
  if (check_flag(discard) && check_flag(warn) && length(listed) > 0) {
    caution("Left out {.field {listed}}, which hold{?s/} objects.", "dropped")
  }
  columns[listed] <- if (!discard) lapply(columns[listed], entry_classes)
  `row.names<-`(list2DF(columns, nrow(x)), row.names %||% hyper_rows(x))
}

entry_classes <- function(column) {
  classes <- vapply(column, function(entry) column_class(list(entry)), "")
  sprintf("(%s)", sub("^gpp_", "", classes))
}

hyperframe_headline <- function(x) {
  paste0("Hyperframe: ", counted(nrow(x), "row"), ", ", counted(ncol(x), "column"))
}

#' @export
print.gpp_hyperframe <- function(x, ...) {
  writeLines(hyperframe_headline(x))
  if (all(dim(x) > 0)) print(as.data.frame(x, discard = FALSE), ...)
  invisible(x)
}

#' @export
summary.gpp_hyperframe <- function(object, ...) {
  check_no_dots(...)
  table <- as.data.frame(object, discard = FALSE)
  table[] <- lapply(table, function(v) if (is.character(v)) factor(v) else v)
  new_overview(hyperframe_headline(object), if (all(dim(object) > 0)) summary(table))
}

#' @importFrom utils str
#' @export
str.gpp_hyperframe <- function(object, ...) utils::str(as.data.frame(object, discard = FALSE), ...)

#' @rdname hyperframe_methods
#' @export
plot.gpp_hyperframe <- function(x, e = NULL, ..., main = NULL, arrange = TRUE, nrows = NULL,
                                ncols = NULL) {
  if (is.null(e)) {
    objects <- Find(is.list, as.list(x)) %||% fail("No column holds objects to plot.")
    if (check_flag(arrange)) {
      plot(objects, main = main, ..., nrows = nrows, ncols = ncols)
    } else {
      Map(function(object, name) plot(adopted(object), main = name, ...), objects, names(objects))
    }
    return(invisible(x))
  }
  check_no_dots(...)
  if (!is.language(e)) fail_argument(e, "e", "a quoted expression, such as quote(plot(Y))")
  if (check_flag(arrange) && nrow(x) > 1) {
    local_panels(panel_layout(vector("list", nrow(x)), nrows, ncols), main, has_axes = TRUE)
  }
  over_rows(x, e, parent.frame())
  if (arrange && nrow(x) > 1) graphics::title(main, outer = TRUE)
  invisible(x)
}
