# Small questions about patterns, windows and images.

#' Coordinates of points
#'
#' @param x A point pattern.
#' @param value A matrix or data frame with a row for each point, or a list of `x` and `y`. The
#'   locations must be in the window.
#' @param ... Must be empty.
#' @return `coords()` gives a data frame with the columns `x` and `y`.
#' @inherit owin references
#' @examples
#' head(coords(cells))
#' X <- cells
#' coords(X) <- coords(X) / 2
#' @export
coords <- function(x, ...) {
  check_no_dots(...)
  X <- check_pattern(from_gis_boxed(x, warn = FALSE), "x")
  list2DF(list(x = X$x, y = X$y))
}

#' @rdname coords
#' @export
`coords<-` <- function(x, ..., value) {
  check_no_dots(...)
  X <- check_pattern(x)
  at <- xy_columns(value) %||% fail_argument(value, "value", "a table or list of x and y")
  if (length(at$x) != X$n) fail("{.arg value} has {length(at$x)} location{?s}, but needs {X$n}.")
  ppp(at$x, at$y, window = X$window, marks = X[["marks"]])
}

#' @rdname marks
#' @details `x %mark% value` is `x` with the marks `value`.
#' @export
`%mark%` <- function(x, value) `marks<-`(x, value)

#' The frame, bounding box and centroid
#'
#' `Frame()` gives the rectangle that an object is defined in, which may leave a margin.
#' `boundingbox()` gives the smallest rectangle that holds some objects: the points of a pattern,
#' and not its window; the segments; the inside of a window; the pixels that have a value.
#' `centroid.owin()` gives the centre of mass of a window, \eqn{\int_W u \, du / |W|}, which need
#' not lie in it. It is exact for polygons, holes and masks.
#'
#' @param X,w A window, or anything that [as.owin()] accepts.
#' @param ... Windows, images, and patterns of points or segments.
#' @param as.ppp `TRUE` to get a point pattern, whose window is the frame.
#' @return A rectangle. From `centroid.owin()`, a list of `x` and `y`.
#' @inherit owin references
#' @examples
#' Frame(cells)
#' boundingbox(cells)
#' centroid.owin(setminus.owin(square(2), square(1)))
#' @export
Frame <- function(X) {
  X <- from_gis(X)
  frame_window(if (inherits(X, "im")) X else as.owin(X))
}

#' @rdname Frame
#' @export
boundingbox <- function(...) {
  objects <- lapply(Filter(Negate(is.null), list(...)), function(x) {
    as_spatial(from_gis_boxed(x, warn = FALSE), "...")
  })
  at <- bind_columns(lapply(objects, outermost_locations), c("x", "y"))
  if (length(unique(at$x)) < 2 || length(unique(at$y)) < 2) {
    fail("The bounding box has no area: there is nothing in it, or all is on one line.")
  }
  space <- do.call(common_space, lapply(objects, Frame))
  in_space(new_rectangle(c(range(at$x), range(at$y))), space)
}

outermost_locations <- function(X) {
  if (!inherits(X, "ppp")) {
    ends <- if (inherits(X, "psp")) X$ends else window_edges(as.owin(X))
    X <- list(x = c(ends$x0, ends$x1), y = c(ends$y0, ends$y1))
  }
  if (length(X$x) > 0) list(x = range(X$x), y = range(X$y))
}

#' @rdname Frame
#' @export
centroid.owin <- function(w, as.ppp = FALSE) {
  W <- as.owin(w)
  centre <- unname(window_centroid(W))
  if (check_flag(as.ppp)) {
    return(new_ppp(centre[1], centre[2], frame_window(W)))
  }
  list(x = centre[1], y = centre[2])
}

#' Whether an object is a pattern, a window or an image
#'
#' @param x Any object.
#' @return `TRUE` or `FALSE`. spatstat's objects count; [gis] objects do not until converted.
#' @inherit owin references
#' @examples
#' is.ppp(cells)
#' is.owin(Window(cells))
#' is.im(cells)
#' @export
is.ppp <- function(x) inherits(x, "ppp")

#' @rdname is.ppp
#' @export
is.owin <- function(x) inherits(x, "owin")

#' @rdname is.ppp
#' @export
is.im <- function(x) inherits(x, "im")
