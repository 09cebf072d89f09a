# Making point patterns.

#' A point pattern from parts that are known to be sound
#' @param x,y Numeric vectors.
#' @param window Window.
#' @param marks `NULL`, a vector, a factor or a data frame.
#' @noRd
new_ppp <- function(x, y, window, marks = NULL) {
  X <- list(
    window = window, n = length(x), x = as.double(x), y = as.double(y),
    markformat = mark_format(marks)
  )
  X$marks <- marks
  X$format <- format_version
  class(X) <- c("gpp_ppp", "ppp")
  X
}

#' Point patterns
#'
#' A point pattern is a set of locations, the window in which they were looked
#' for, and perhaps marks: values that describe each point.
#'
#' No point is ever dropped: one that is outside the window, or has a missing
#' or infinite coordinate, is an error. Several points may share a location.
#'
#' @param x,y Numeric vectors of the same length.
#' @param ... For `ppp()`, instead of `window`, arguments for [owin()]. For
#'   `as.ppp()`, must be empty.
#' @param window,W A window, or anything that [as.owin()] accepts.
#' @param marks A vector or factor with a value for each point, or a data frame
#'   with a row for each. Text becomes a factor.
#' @param check `FALSE` to skip the test that the points are in the window.
#' @param X For `as.ppp()`, a point pattern; [gis] points; a list with `x`, `y` and perhaps
#'   `marks`; or a data frame or matrix. Its coordinates are the columns `x`
#'   and `y`, or else the first two, and any other columns are marks. For
#'   `npoints()`, a point pattern.
#' @return A point pattern: a list of class `ppp` with `x`, `y`, `n`, `window`
#'   and perhaps `marks`. `npoints()` gives the number of points.
#' @inherit owin references
#' @seealso [marks()], [Window()], [subsetting], [plotting], [load_example()]
#' @examples
#' X <- ppp(c(1, 4, 7), c(2, 5, 3), c(0, 10), c(0, 6), marks = c("a", "b", "a"))
#' summary(X)
#' npoints(X)
#' as.ppp(as.data.frame(X), W = square(10))
#' @export
ppp <- function(x = numeric(), y = numeric(), ..., window = NULL, marks = NULL,
                check = TRUE) {
  check_xy(x, y)
  if (is.null(window)) {
    window <- if (is_one_window(...)) as.owin(..1) else owin(...)
  } else {
    check_no_dots(...)
    window <- as.owin(window)
  }
  window$units <- unit_for(window$units, list(x = x, y = y))
  at <- check_xy(plain_length(x, window), plain_length(y, window))
  check_finite_points(at$x, at$y)
  if (check_flag(check)) {
    check_points_inside(window_covers(window, at$x, at$y), at)
  }
  new_ppp(at$x, at$y, window, as_marks(marks, length(at$x)))
}

is_one_window <- function(...) {
  ...length() == 1 && is.null(...names()) && inherits(from_gis(..1), "owin")
}

check_finite_points <- function(x, y) {
  bad <- which(!is.finite(x) | !is.finite(y))
  if (length(bad) > 0) {
    fail(c(
      "{length(bad)} point{?s} ha{?s/ve} a missing or infinite coordinate.",
      i = "See {cli::qty(length(bad))}point{?s} {some_of(bad)}."
    ), "coordinates")
  }
}

check_points_inside <- function(inside, at) {
  bad <- which(!inside)
  if (length(bad) > 0) {
    fail(c(
      "{length(bad)} point{?s} of {length(inside)}
       {cli::qty(length(bad))}{?is/are} outside the window.",
      i = "See {cli::qty(length(bad))}point{?s} {some_of(bad)}; the first is at
           ({at$x[bad[1]]}, {at$y[bad[1]]}).",
      i = "Enlarge the window, or select points with {.fn inside.owin}."
    ), "outside")
  }
}

#' @rdname ppp
#' @export
as.ppp <- function(X, W = NULL, ...) {
  check_no_dots(...)
  X <- from_gis(X)
  if (inherits(X, "ppp")) {
    X <- check_pattern(X)
    if (is.null(W)) {
      return(X)
    }
  }
  at <- xy_columns(X)
  if (is.null(at)) {
    fail_argument(X, "X", "a point pattern, or a table or list of x and y")
  }
  if (is.null(W)) {
    fail(c(
      "{.arg W} is missing.",
      i = "Give the window in which the points were looked for."
    ))
  }
  ppp(at$x, at$y, window = shared_with(X, as.owin(W)), marks = other_columns(X, c("x", "y")))
}

#' The marks in a table or list
#' @param coordinates Character: the names of the columns that are not marks.
#'   If they are not all there, those columns come first.
#' @noRd
other_columns <- function(table, coordinates) {
  if (is.null(dim(table))) {
    return(table[["marks"]])
  }
  table <- as.data.frame(table)
  used <- match(coordinates, names(table))
  table[-if (anyNA(used)) seq_along(used) else used]
}

#' Insist on a point pattern, and give one from spatstat our class
#' @noRd
check_pattern <- function(X, arg = deparse1(substitute(X))) {
  if (inherits(X, "gpp_ppp") && inherits(X$window, "gpp_owin")) {
    return(X)
  }
  force(arg)
  X <- from_gis_boxed(X)
  if (!inherits(X, "ppp")) {
    fail_argument(X, arg, "a point pattern")
  }
  check_finite_points(X$x, X$y)
  new_ppp(X$x, X$y, as.owin(X$window), as_marks(X[["marks"]], length(X$x)))
}

#' Insist on a window, image, or pattern of points or segments
#' @noRd
as_spatial <- function(x, arg = deparse1(substitute(x))) {
  force(arg)
  x <- from_gis_boxed(x)
  kinds <- c("ppp", "owin", "im", "psp")
  switch(c(intersect(class(x), kinds), "other")[1],
    ppp = check_pattern(x),
    owin = as.owin(x),
    im = adopt_im(x),
    psp = adopt_psp(x),
    fail_argument(x, arg, "a window, an image or a pattern")
  )
}

#' @rdname ppp
#' @export
npoints <- function(X) length(check_pattern(from_gis_boxed(X, warn = FALSE), "X")$x)

#' The window of an object
#'
#' Replacing the window of a point pattern keeps only the points in the new
#' one, as `X[value]` does. Replacing that of an image sets the pixels outside
#' to `NA`.
#'
#' @param X A pattern, an image or a fitted model. Only the window of a point
#'   pattern or an image can be replaced.
#' @param value A window.
#' @return `Window()` gives a window.
#' @inherit owin references
#' @examples
#' Window(cells)
#' X <- cells
#' Window(X) <- disc(0.4, c(0.5, 0.5))
#' X
#' @export
Window <- function(X) as.owin(X)

#' @rdname Window
#' @export
`Window<-` <- function(X, value) {
  X <- from_gis_boxed(X, warn = FALSE)
  if (inherits(X, "im")) {
    return(restrict_im(adopt_im(X), as.owin(value)))
  }
  restrict_pattern(check_pattern(X), as.owin(value))
}

#' @export
as.data.frame.gpp_ppp <- function(x, row.names = NULL, optional = FALSE, ...) {
  with_mark_columns(data.frame(x = x$x, y = x$y, row.names = row.names), x)
}

#' @export
as.data.frame.gpp_owin <- function(x, row.names = NULL, optional = FALSE, ...) {
  rings <- window_rings(x)
  size <- lengths(lapply(rings, `[[`, "x"))
  table <- data.frame(
    x = ring_values(rings, "x"), y = ring_values(rings, "y"),
    row.names = row.names
  )
  if (length(rings) > 1) {
    table$id <- rep(seq_along(rings), size)
    table$sign <- rep(sign(vapply(rings, ring_area, 0)), size)
  }
  table
}
