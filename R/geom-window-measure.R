# Questions about a window: its extent, boundary, area and contents.

window_frame <- function(W) as.double(c(W$xrange, W$yrange))

frame_window <- function(W) in_space(new_rectangle(window_frame(W)), W)

is_empty_window <- function(W) {
  switch(W$type,
    rectangle = FALSE,
    polygonal = length(W$bdry) == 0,
    mask = !any(W$m)
  )
}

#' The boundary as a list of `list(x, y)`, with the interior on the left
#' @noRd
window_rings <- function(W) {
  switch(W$type,
    rectangle = list(
      list(x = W$xrange[c(1, 2, 2, 1)], y = W$yrange[c(1, 1, 2, 2)])
    ),
    polygonal = W$bdry,
    mask = mask_rings(W)
  )
}

#' The boundary as directed edges, with the interior on their left
#' @return List of `x0`, `y0`, `x1` and `y1`.
#' @noRd
window_edges <- function(W) {
  if (W$type == "mask") {
    return(mask_edges(W))
  }
  rings <- window_rings(W)
  x <- ring_values(rings, "x")
  y <- ring_values(rings, "y")
  size <- lengths(lapply(rings, `[[`, "x"))
  after <- seq_along(x) + 1L
  after[cumsum(size)] <- cumsum(size) - size + 1L
  list(x0 = x, y0 = y, x1 = x[after], y1 = y[after])
}

# Negative for a hole. Measuring from a vertex keeps map coordinates precise.
ring_area <- function(ring) {
  x <- ring$x - ring$x[1]
  y <- ring$y - ring$y[1]
  sum(x * c(y[-1], 0) - y * c(x[-1], 0)) / 2
}

#' Measure a window
#'
#' `area()` gives the area, `inside.owin()` tells which locations are in a
#' window, and `bdist.points()` gives the distance from each point of a pattern
#' to the boundary of its window, the edges of holes included.
#'
#' A polygon with vertices \eqn{(x_i, y_i)} has area
#' \eqn{\sum_i (x_i y_{i+1} - x_{i+1} y_i) / 2}. A mask is taken to be the
#' union of its pixels. A location on the boundary, to within the rounding
#' error of the coordinates, is inside.
#'
#' @param w A window, or anything that [as.owin()] accepts.
#' @param x,y Numeric vectors. Or leave out `y`, and let `x` be a point pattern
#'   or a list with `x` and `y`.
#' @param X A point pattern.
#' @return `area()` gives a number and `bdist.points()` a numeric vector.
#'   `inside.owin()` gives a logical vector, `NA` where a coordinate is missing.
#' @inherit owin references
#' @examples
#' area(swedishpines)
#' inside.owin(c(0, 1), c(0, 1), disc())
#' summary(bdist.points(cells))
#' @export
area <- function(w) {
  W <- as.owin(w)
  switch(W$type,
    rectangle = diff(W$xrange) * diff(W$yrange),
    polygonal = sum(vapply(W$bdry, ring_area, 0)),
    mask = sum(W$m) * W$xstep * W$ystep
  )
}

#' @rdname area
#' @export
inside.owin <- function(x, y = NULL, w) {
  if (missing(w)) {
    fail("{.arg w} is missing: give the window as {.code w = }.")
  }
  x <- from_gis(x)
  W <- shared_with(x, as.owin(w))
  at <- read_locations(plain_length(x, W), plain_length(y, W))
  inside <- window_covers(W, at$x, at$y)
  inside[is.na(at$x) | is.na(at$y)] <- NA
  inside
}

#' @rdname area
#' @export
bdist.points <- function(X) {
  X <- check_pattern(X)
  boundary_distance(X$window, X$x, X$y)
}

#' Locations from two vectors, or from `x` alone if `y` is `NULL`
#' @noRd
read_locations <- function(x, y = NULL) {
  at <- if (is.null(y)) xy_columns(x)
  if (is.null(at)) check_xy(x, y) else check_xy(at$x, at$y)
}

#' `inside.owin()` without the checks; a missing coordinate is outside
#' @noRd
window_covers <- function(W, x, y) {
  if (W$type == "mask") {
    return(mask_covers(W, x, y))
  }
  cpp_covers(window_edges(W), list(x = x, y = y), new_runner())
}

#' Distance to the boundary, from either side
#' @param x,y Finite numeric vectors.
#' @noRd
boundary_distance <- function(W, x, y) {
  if (W$type == "rectangle") {
    inward <- pmin(x - W$xrange[1], W$xrange[2] - x, y - W$yrange[1], W$yrange[2] - y)
    if (isTRUE(all(inward >= 0))) {
      return(inward)
    }
  }
  at <- list(x = x, y = y)
  drop(cpp_nearest_segment(at, window_edges(W), new_runner())$dist)
}

# A smaller share of a window's area is put down to rounding.
negligible_area <- 1e-9

#' Whether a window has all of an area that it is part of
#' @param whole Number: that area.
#' @noRd
fills_area <- function(W, whole) area(W) >= (1 - negligible_area) * whole
