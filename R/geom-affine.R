# Rotations and other affine maps.

#' Rotate, stretch, shear or reflect an object
#'
#' `affine()` moves each location \eqn{u} to \eqn{A u + b}. `rotate()` turns the plane anticlockwise
#' by an angle \eqn{t} about a centre \eqn{c}: it moves \eqn{u} to \eqn{R (u - c) + c}, where the
#' columns of \eqn{R} are \eqn{(\cos t, \sin t)} and \eqn{(-\sin t, \cos t)}.
#'
#' A map that takes the axes to the axes, such as a quarter turn or a stretch, keeps rectangles,
#' masks and the pixels of an image exactly. Any other turns a rectangle or a mask into the polygon
#' that is its exact image, so that no point is lost. It puts an image on a new grid that is at
#' least as fine, on which each pixel has the value at the location that its centre came from.
#'
#' Marks and pixel values do not change, so an intensity is not adjusted for the change of area.
#' Any map projection is removed, as it no longer describes the coordinates. So is the unit of
#' length, if the map stretches some directions more than others.
#'
#' @param X A window, point pattern, segment pattern or image.
#' @param mat A 2 by 2 matrix that has an inverse: \eqn{A}.
#' @param vec Two numbers: \eqn{b}.
#' @param angle Number: the angle in radians.
#' @param ... Must be empty.
#' @param centre Two numbers, `"centroid"` of the window, or `"midpoint"` or `"bottomleft"` of its
#'   frame. The default is (0, 0).
#' @param rescue `FALSE` to give a rectangular window as a polygon.
#' @param eps,dimyx For an image, the grid of the result, as in [as.im()].
#' @return An object of the same kind as `X`.
#' @inherit owin references
#' @seealso [shift()], [rescale()]
#' @examples
#' plot(rotate(cells, pi / 6, centre = "midpoint"))
#' shear <- matrix(c(1, 0, 0.6, 1), 2)
#' plot(affine(as.im(function(x, y) x, square(), dimyx = 32), shear))
#' @export
affine <- function(X, mat = diag(c(1, 1)), vec = c(0, 0), ..., rescue = TRUE, eps = NULL,
                   dimyx = NULL) {
  check_no_dots(...)
  X <- as_spatial(X)
  vec <- check_location(plain_length(vec, X), "vec")
  map_object(X, new_map(check_invertible(mat), c(0, 0), vec), rescue, eps, dimyx)
}

#' @rdname affine
#' @export
rotate <- function(X, angle = pi / 2, ..., centre = NULL, rescue = TRUE, eps = NULL, dimyx = NULL) {
  check_no_dots(...)
  X <- as_spatial(X)
  # In half turns, the sine and cosine of a right angle are exact.
  turn <- check_number(angle) / pi
  mat <- matrix(c(cospi(turn), sinpi(turn), -sinpi(turn), cospi(turn)), 2)
  centre <- if (is.null(centre)) c(0, 0) else locate_origin(centre, as.owin(X), "centre")
  map_object(X, new_map(mat, centre, centre), rescue, eps, dimyx)
}

# Beyond this condition number, half the digits of the coordinates would be lost.
most_map_condition <- 1e8

check_invertible <- function(mat) {
  is_plain <- is.numeric(mat) && !has_unit(mat)
  if (!is_plain || !identical(dim(mat), c(2L, 2L)) || !all(is.finite(mat))) {
    fail_argument(mat, "mat", "a 2 by 2 matrix of finite numbers")
  }
  sizes <- sqrt(rowSums(mat^2))
  if (any(sizes == 0) || abs(det(mat / sizes)) < 1 / most_map_condition) {
    fail("{.arg mat} has no inverse: it would flatten the window onto a line.")
  }
  unname(mat)
}

#' The map from u to `mat` (u - `from`) + `to`
#' @noRd
new_map <- function(mat, from, to) list(mat = mat, from = from, to = to)

inverse_map <- function(map) new_map(solve(map$mat, tol = 0), map$to, map$from)

map_locations <- function(map, x, y) {
  x <- x - map$from[1]
  y <- y - map$from[2]
  list(
    x = map$mat[1, 1] * x + map$mat[1, 2] * y + map$to[1],
    y = map$mat[2, 1] * x + map$mat[2, 2] * y + map$to[2]
  )
}

keeps_axes <- function(map) sum(map$mat == 0) == 2

keeps_shapes <- function(map) {
  squares <- crossprod(map$mat)
  abs(squares[1, 1] - squares[2, 2]) + abs(squares[1, 2]) < 1e-12 * squares[1, 1]
}

map_object <- function(X, map, rescue, eps, dimyx) {
  check_flag(rescue)
  if (inherits(X, "im")) {
    return(map_image(X, map, eps, dimyx))
  }
  if (!is.null(eps %||% dimyx)) fail("{.arg eps} and {.arg dimyx} apply only to an image.")
  W <- map_window(as.owin(X), map, rescue)
  if (inherits(X, "ppp")) {
    at <- map_locations(map, X$x, X$y)
    new_ppp(at$x, at$y, W, X[["marks"]])
  } else if (inherits(X, "psp")) {
    ends <- c(map_locations(map, X$ends$x0, X$ends$y0), map_locations(map, X$ends$x1, X$ends$y1))
    new_psp(stats::setNames(ends, end_names), W, X[["marks"]])
  } else {
    W
  }
}

#' The rectangle that encloses the image of the frame of a window or image
#' @noRd
mapped_frame <- function(X, map) {
  corners <- map_locations(map, rep(X$xrange, 2), rep(X$yrange, each = 2))
  W <- new_rectangle(c(
    check_range(range(corners$x), "xrange"), check_range(range(corners$y), "yrange")
  ))
  if (keeps_shapes(map)) W$units <- X$units
  W
}

map_window <- function(W, map, rescue = TRUE) {
  box <- mapped_frame(W, map)
  frame <- window_frame(box)
  if (keeps_axes(map) && W$type == "mask") {
    return(in_space(new_mask(turned_pixels(W$m, map), frame), box))
  }
  # A reflection puts the interior on the right, so the rings are reversed.
  along <- if (det(map$mat) < 0) rev else identity
  rings <- lapply(window_rings(W), function(ring) map_locations(map, along(ring$x), along(ring$y)))
  moved <- if (keeps_axes(map) && (W$type == "polygonal" || !rescue)) {
    new_polygon(rings, frame)
  } else if (rescue || length(rings) == 0) {
    rings_window(rings, frame)
  } else {
    new_polygon(rings)
  }
  in_space(moved, box)
}

#' A matrix of pixels under a map that keeps the axes
#' @noRd
turned_pixels <- function(pixels, map) {
  if (map$mat[1, 1] == 0) pixels <- t(pixels)
  along <- function(n, direction) if (direction > 0) seq_len(n) else rev(seq_len(n))
  directions <- rowSums(map$mat)
  pixels[along(nrow(pixels), directions[2]), along(ncol(pixels), directions[1]), drop = FALSE]
}

map_image <- function(Z, map, eps, dimyx) {
  box <- mapped_frame(Z, map)
  if (keeps_axes(map) && is.null(eps %||% dimyx)) {
    moved <- new_im(turned_pixels(Z$v, map), box$xrange, box$yrange, box$units)
  } else {
    if (is.null(dimyx)) eps <- plain_length(eps, box) %||% mapped_pixel_size(Z, map)
    frame <- window_frame(box)
    grid <- raster_fields(grid_dim(frame, dimyx, eps), frame)
    centres <- pixel_centres(grid)
    from <- map_locations(inverse_map(map), centres$x, centres$y)
    values <- pixel_matrix(lookup_im(Z, from$x, from$y), grid$dim)
    moved <- new_im(values, box$xrange, box$yrange, box$units)
  }
  if (!is.null(Z[["outline"]])) moved$outline <- map_window(Z$outline, map)
  moved
}

#' The sides of an upright pixel with the area and proportions of the image of one of `Z`
#' @noRd
mapped_pixel_size <- function(Z, map) {
  edges <- map$mat %*% diag(c(Z$xstep, Z$ystep))
  sides <- sqrt(rowSums(edges^2))
  sides * sqrt(abs(det(edges)) / prod(sides))
}
