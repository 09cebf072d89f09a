# Arrays of summary functions, with one for each type or pair of types.

#' @param fns List of tables, by rows.
#' @param rows,columns Character: the types, or `""` for a single column.
#' @noRd
new_fasp <- function(fns, rows, columns, name, dataname) {
  which <- matrix(seq_along(fns), length(rows), byrow = TRUE, dimnames = list(rows, columns))
  structure(class = c("gpp_fasp", "fasp"), list(
    fns = fns, which = which, name = name, format = format_version,
    default.formula = NULL, dataname = dataname, title = name
  ))
}

summary_function <- function(fun) {
  found <- if (rlang::is_string(fun)) get0(fun, topenv(), "function") else fun
  if (!is.function(found)) fail_argument(fun, "fun", "a summary function or its name")
  found
}

#' What a user's summary function returned, as a table
#' @param x Data frame, whose last column is the estimate, or numeric vector.
#' @noRd
as_fv <- function(x) {
  if (is_fv(x)) {
    return(own_fv(x))
  }
  if (is.numeric(x)) x <- data.frame(index = seq_along(x), value = as.vector(x))
  if (!is.data.frame(x) || !all(ncol(x) > 1, nrow(x) > 0, vapply(x, is.numeric, NA))) {
    fail("{.arg fun} must return numbers or a data frame of them, not {describe(x)}.")
  }
  new_fv(c(unclass(x)), "f", attr(x, "valu") %||% names(x)[ncol(x)])
}

#' @export
`[.gpp_fasp` <- function(x, i, j) {
  which <- tryCatch(x$which[i, j, drop = FALSE], error = function(e) {
    fail("The types in the array are {.val {rownames(x$which)}}.")
  })
  if (length(which) == 1) {
    return(x$fns[[which]])
  }
  x$fns <- x$fns[t(which)]
  x$which <- matrix(seq_along(which), nrow(which), byrow = TRUE, dimnames = dimnames(which))
  x
}

#' @export
print.gpp_fasp <- function(x, ...) {
  check_no_dots(...)
  say_lines(x, c(
    sprintf("A %d by %d array of summary functions: %s", nrow(x$which), ncol(x$which),
      x[["title"]] %||% x$name
    ),
    paste("Types:", toString(rownames(x$which)))
  ))
}

#' @rdname alltypes
#' @export
plot.gpp_fasp <- function(x, fmla = NULL, ..., main = NULL, samey = FALSE) {
  fmla <- fv_formula(fmla, parent.frame())
  heights <- function(table) {
    unlist(fv_curves(table, fmla, attr(table, "shade"), NULL)[c("y", "band")], use.names = FALSE)
  }
  ylim <- if (check_flag(samey)) range(unlist(lapply(x$fns, heights)), finite = TRUE)
  titles <- sub(" to $", "", t(outer(rownames(x$which), colnames(x$which), paste, sep = " to ")))
  old <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  on.exit(graphics::par(old))
  graphics::par(
    mfrow = if (ncol(x$which) > 1) dim(x$which) else rev(grDevices::n2mfrow(length(x$fns))),
    mar = c(4, 4.2, 2, 0.8), mgp = c(2.7, 0.7, 0), oma = c(0, 0, 2 * !is.null(main), 0)
  )
  for (k in seq_along(x$fns)) {
    if (any(is.finite(heights(x$fns[[k]])))) {
      draw <- function(...) plot.gpp_fv(x$fns[[k]], fmla, ...)
      draw_with(draw, list(main = titles[k], ylim = ylim, legend = k == 1), ...)
    } else {
      graphics::plot.new()
      graphics::title(titles[k], sub = "Too few points")
    }
  }
  graphics::title(main, outer = TRUE)
  invisible(x)
}
