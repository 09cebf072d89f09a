# Arrays of summary functions, with one for each type or pair of types.

#' A summary function for all types
#'
#' Estimates a summary for each pair of types, such as \eqn{K_{ij}}, or for each
#' type, such as \eqn{F_i} or \eqn{G_{i\bullet}}.
#'
#' @param X Multitype point pattern.
#' @param fun `"K"`, `"L"`, `"G"`, `"J"` or `"pcf"` for the cross version; `"F"`;
#'   or a function, or its name. It is called for each pair of types if it has
#'   arguments `i` and `j`, for each type if it has only `i`, and otherwise on
#'   the points of each type.
#' @param ... For `alltypes()`, arguments of `fun`. For `plot()`, those of
#'   [plot.gpp_fv()].
#' @param x The array.
#' @param fmla Formula for every panel; see [plot.gpp_fv()].
#' @param main Title.
#' @param samey Flag: give all panels the same vertical scale.
#' @return A list of the tables `fns`, and the matrix `which` of their places.
#'   `x[i, j]` gives the table for types `i` and `j`, or a smaller array.
#' @inherit plot.gpp_fv references
#' @examples
#' X <- superimpose(a = cells, b = runifpoint(50))
#' K <- alltypes(X, "K")
#' plot(K, sqrt(trans / pi) ~ r)
#' plot(pcf(K))
#' K["a", "b"]
#' @export
alltypes <- function(X, fun = "K", ...) {
  name <- if (rlang::is_string(fun)) fun else typed_title(substitute(fun))
  X <- check_pattern(X)
  types <- pattern_types(X)
  crossed <- list(K = Kcross, L = Lcross, G = Gcross, J = Jcross, pcf = pcfcross, F = Fest)
  fun <- summary_function(if (rlang::is_string(fun)) crossed[[fun]] %||% fun else fun)
  takes <- c("i", "j") %in% names(formals(fun))
  across <- if (all(takes)) types else ""
  places <- expand.grid(j = across, i = types, stringsAsFactors = FALSE)
  fns <- run_tasks(seq_len(nrow(places)), label = "Types", function(k) {
    i <- places$i[k]
    as_fv(switch(1 + takes[1] + all(takes),
      fun(unmark(X[X$marks == i]), ...), fun(X, i = i, ...), fun(X, i = i, j = places$j[k], ...)
    ))
  })
  which <- matrix(seq_along(fns), length(types), byrow = TRUE, dimnames = list(types, across))
  structure(list(fns = fns, which = which, name = name, format = format_version),
    class = "gpp_fasp"
  )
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
  if (inherits(x, "gpp_fv")) {
    return(x)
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
    sprintf("A %d by %d array of summary functions: %s", nrow(x$which), ncol(x$which), x$name),
    paste("Types:", toString(rownames(x$which)))
  ))
}

#' @rdname alltypes
#' @export
plot.gpp_fasp <- function(x, fmla = NULL, ..., main = NULL, samey = FALSE) {
  fmla <- fv_formula(fmla, parent.frame())
  heights <- function(table) unlist(fv_curves(table, fmla, NULL, NULL)$y)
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
