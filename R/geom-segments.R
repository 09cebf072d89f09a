# Patterns of line segments.

end_names <- c("x0", "y0", "x1", "y1")

#' A segment pattern from parts that are known to be sound
#' @param ends List or data frame with `x0`, `y0`, `x1` and `y1`.
#' @noRd
new_psp <- function(ends, window, marks = NULL) {
  ends <- list2DF(lapply(ends[end_names], as.double))
  L <- list(
    ends = ends, window = window, n = nrow(ends),
    markformat = mark_format(marks)
  )
  L$marks <- marks
  L$format <- format_version
  class(L) <- c("gpp_psp", "psp")
  L
}

adopt_psp <- function(L, arg = deparse1(substitute(L))) {
  force(arg)
  L <- from_gis(L)
  if (inherits(L, "gpp_psp")) {
    return(L)
  }
  if (!inherits(L, "psp")) {
    fail_argument(L, arg, "a segment pattern")
  }
  new_psp(L$ends, as.owin(L$window), as_marks(L[["marks"]], nrow(L$ends)))
}

#' Line segment patterns
#'
#' Segments stand for linear features such as faults, roads and streams. They
#' enter a model through [distfun()] and [anglefun()].
#'
#' @param x0,y0,x1,y1 Numeric vectors of the same length: the two ends of each
#'   segment. Both must be in the window.
#' @param window A window, or anything that [as.owin()] accepts.
#' @param marks A vector, factor or data frame; see [marks()].
#' @param check `FALSE` to skip the test that the ends are in the window.
#' @param x A segment pattern. `as.psp()` also takes a window, for its edges,
#'   and a data frame, matrix or list with `x0`, `y0`, `x1` and `y1`; without
#'   those names the first four columns are used. Other columns are marks.
#' @param ... Must be empty.
#' @param directed `TRUE` to tell the first end of a segment from the second.
#' @return A segment pattern: a list of class `psp` with `ends`, `n`, `window`
#'   and perhaps `marks`. `angles.psp()` gives the angle of each segment in
#'   radians, anticlockwise from the x axis: in \eqn{[0, \pi)}, or in
#'   \eqn{(-\pi, \pi]} if `directed`.
#' @inherit owin references
#' @examples
#' L <- psp(c(0, 0.2), c(0, 0.9), c(1, 0.8), c(1, 0.9), window = square())
#' angles.psp(L)
#' plot(L)
#' as.psp(disc(npoly = 6))
#' @export
psp <- function(x0, y0, x1, y1, window, marks = NULL, check = TRUE) {
  if (missing(window) || is.null(window)) {
    fail("{.arg window} is missing.")
  }
  W <- as.owin(window)
  ends <- list(x0 = x0, y0 = y0, x1 = x1, y1 = y1)
  if (!all(vapply(ends, is.numeric, NA), lengths(ends) == length(x0))) {
    fail("{.arg {end_names}} must be numeric vectors of the same length.")
  }
  check_segments(
    Reduce(`&`, lapply(ends, is.finite)), "a missing or infinite coordinate",
    "coordinates"
  )
  if (check_flag(check)) {
    check_segments(
      window_covers(W, x0, y0) & window_covers(W, x1, y1),
      "an end outside the window", "outside"
    )
  }
  new_psp(ends, W, as_marks(marks, length(x0)))
}

check_segments <- function(ok, fault, kind) {
  if (!all(ok)) {
    fail("{sum(!ok)} segment{?s} ha{?s/ve} {fault}: {some_of(which(!ok))}.",
      kind = kind
    )
  }
}

#' @rdname psp
#' @export
as.psp <- function(x, ..., window = NULL, marks = NULL) {
  check_no_dots(...)
  x <- from_gis(x)
  if (inherits(x, "owin")) {
    x <- new_psp(window_edges(as.owin(x)), frame_window(x))
  }
  if (inherits(x, "psp")) {
    L <- adopt_psp(x)
    W <- as.owin(window %||% L$window)
    return(psp(L$ends$x0, L$ends$y0, L$ends$x1, L$ends$y1,
      in_space(W, common_space(L$window, W)), marks %||% L[["marks"]],
      check = !is.null(window)
    ))
  }
  ends <- end_columns(x)
  psp(
    ends[[1]], ends[[2]], ends[[3]], ends[[4]], window,
    marks %||% other_columns(x, end_names)
  )
}

end_columns <- function(x) {
  table <- if (is.matrix(x)) as.data.frame(x) else x
  if (is.list(table) && all(end_names %in% names(table))) {
    return(table[end_names])
  }
  if (!is.data.frame(table) || ncol(table) < 4) {
    fail_argument(x, "x", "a segment pattern, or a table of x0, y0, x1 and y1")
  }
  table[1:4]
}

#' @rdname psp
#' @export
angles.psp <- function(x, directed = FALSE) {
  ends <- adopt_psp(x)$ends
  angle <- atan2(ends$y1 - ends$y0, ends$x1 - ends$x0)
  if (check_flag(directed)) {
    return(angle)
  }
  angle <- angle + pi * (angle < 0)
  replace(angle, angle >= pi, 0)
}

#' @export
`[.gpp_psp` <- function(x, i, ...) {
  check_no_dots(...)
  if (missing(i)) {
    return(x)
  }
  i <- check_positions(i, x$n)
  new_psp(x$ends[i, ], x$window, subset_marks(x[["marks"]], i))
}

#' @export
as.data.frame.gpp_psp <- function(x, row.names = NULL, optional = FALSE, ...) {
  with_mark_columns(data.frame(x$ends, row.names = row.names), x)
}
