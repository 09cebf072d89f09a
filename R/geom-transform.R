# Moving objects and changing their unit of length.

#' Apply an increasing linear map to each axis
#'
#' The result has no projection, since its coordinates are no longer in it.
#' @param X Result of `as_spatial()`.
#' @param fx,fy Functions of a numeric vector.
#' @noRd
map_axes <- function(X, fx, fy) {
  if (inherits(X, "ppp")) {
    W <- map_axes(X$window, fx, fy)
    return(new_ppp(fx(X$x), fy(X$y), W, X[["marks"]]))
  }
  if (inherits(X, "psp")) {
    ends <- Map(function(values, f) f(values), X$ends, list(fx, fy, fx, fy))
    return(new_psp(ends, map_axes(X$window, fx, fy), X[["marks"]]))
  }
  frame <- c(
    check_range(fx(X$xrange), "xrange"), check_range(fy(X$yrange), "yrange")
  )
  moved <- switch(X$type,
    rectangle = new_rectangle(frame),
    polygonal = new_polygon(lapply(X$bdry, function(ring) {
      list(x = fx(ring$x), y = fy(ring$y))
    }), frame),
    mask = new_mask(X$m, frame),
    new_im(X$v, frame[1:2], frame[3:4])
  )
  moved$units <- X$units
  moved$edge_rule <- X[["edge_rule"]]
  if (!is.null(X[["outline"]])) moved$outline <- map_axes(X$outline, fx, fy)
  moved
}

#' Change the unit of length, or move an object
#'
#' `rescale()` describes the same object in another unit: it divides the
#' coordinates by `s` and multiplies the unit by `s`. `shift()` adds a vector
#' to the coordinates. Neither changes marks or pixel values. Both remove any
#' map projection, which no longer describes the coordinates.
#'
#' @param X A window, point pattern, segment pattern or image.
#' @param s A positive number: the length of the new unit, in old units. The
#'   default turns a multiple, such as 0.1 metres, into the plain unit.
#' @param unitname A name for the new unit; see [unitname()].
#' @param vec Two numbers: the displacement.
#' @param ... Must be empty.
#' @param origin Instead of `vec`, the location to move to (0, 0): two numbers,
#'   `"centroid"` of the window, or `"midpoint"` or `"bottomleft"` of its frame.
#' @return An object of the same kind as `X`.
#' @inherit owin references
#' @examples
#' rescale(swedishpines)
#' rescale(swedishpines, 10000, "km")
#' shift(redwood, c(0, 1))
#' shift(cells, origin = "midpoint")
#' @export
rescale <- function(X, s = NULL, unitname = NULL) {
  X <- as_spatial(X)
  units <- units_of(X)
  s <- check_positive(plain_length(s, units) %||% (1 / units$multiplier), "s")
  if (!is_unitless(units)) {
    units$multiplier <- signif(units$multiplier * s, 14)
  }
  if (s != 1) {
    X <- map_axes(X, function(x) x / s, function(y) y / s)
  }
  `unitname<-`(X, unitname %||% units)
}

#' @rdname rescale
#' @export
shift <- function(X, vec = c(0, 0), ..., origin = NULL) {
  check_no_dots(...)
  X <- as_spatial(X)
  if (!is.null(origin)) {
    if (!missing(vec)) fail("Give {.arg vec} or {.arg origin}, not both.")
    vec <- -locate_origin(origin, as.owin(X))
  }
  vec <- check_location(plain_length(vec, X), "vec")
  map_axes(X, function(x) x + vec[1], function(y) y + vec[2])
}

locate_origin <- function(origin, W, arg = "origin") {
  if (!is.character(origin)) {
    return(check_location(plain_length(origin, W, arg), arg))
  }
  switch(check_choice(origin, c("centroid", "midpoint", "bottomleft"), arg),
    centroid = window_centroid(W),
    midpoint = c(mean(W$xrange), mean(W$yrange)),
    bottomleft = c(W$xrange[1], W$yrange[1])
  )
}

# The mean of the centroids of the signed triangles from a corner to each edge.
window_centroid <- function(W) {
  if (is_empty_window(W)) {
    fail("An empty window has no centroid.")
  }
  corner <- c(W$xrange[1], W$yrange[1])
  e <- Map(`-`, window_edges(W), corner)
  weight <- e$x0 * e$y1 - e$x1 * e$y0
  corner + colSums(weight * cbind(e$x0 + e$x1, e$y0 + e$y1)) / sum(3 * weight)
}
