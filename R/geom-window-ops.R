# New windows from old: erosion, dilation and Boolean operations.

empty_window <- function(frame) new_polygon(list(), frame)

#' The simplest window with the given rings
#' @param frame Numeric: the frame to use if there are none.
#' @noRd
rings_window <- function(rings, frame) {
  if (length(rings) == 0) {
    return(empty_window(frame))
  }
  W <- new_polygon(rings)
  if (length(rings) == 1 && follows_frame(W)) frame_window(W) else W
}

follows_frame <- function(W) {
  edges <- window_edges(W)
  all(
    (edges$x0 == edges$x1 & edges$x0 %in% W$xrange) |
      (edges$y0 == edges$y1 & edges$y0 %in% W$yrange)
  )
}

#' A rectangle, or an empty window in `fallback` if its sides have met
#' @param frame,fallback Numeric: `c(xrange, yrange)`.
#' @noRd
rectangle_or_empty <- function(frame, fallback) {
  if (all(diff(frame)[c(1, 3)] > cpp_tie_slack(fallback))) {
    new_rectangle(frame)
  } else {
    empty_window(fallback)
  }
}

#' Erosion and dilation of a window
#'
#' The erosion of \eqn{W} holds the locations at least \eqn{r} inside it,
#' \eqn{\{u : b(u, r) \subseteq W\}}, where \eqn{b(u, r)} is the disc with
#' centre \eqn{u} and radius \eqn{r}. The dilation holds the locations within
#' \eqn{r} of it, \eqn{\{u : b(u, r) \cap W \neq \emptyset\}}.
#'
#' The erosion of a rectangle is exact. Elsewhere, a quarter of a circle is
#' drawn with 128 segments.
#'
#' @param w A window, or anything that [as.owin()] accepts.
#' @param r The distance: a number, at least 0.
#' @param ... Must be empty.
#' @param polygonal `TRUE` for a polygon, or `FALSE` for a mask of the pixels
#'   whose centres are in the result. By default only a mask gives a mask.
#' @return A window. An erosion may be empty, with area 0.
#' @references Serra, J. (1982) *Image Analysis and Mathematical Morphology*.
#'   Academic Press.
#' @examples
#' W <- setminus.owin(square(10), disc(2, c(5, 5)))
#' plot(dilation(W, 1), main = "Dilated, original and eroded")
#' plot(W, add = TRUE, lty = 2)
#' plot(erosion(W, 1), add = TRUE, col = "grey")
#' @export
erosion <- function(w, r, ..., polygonal = NULL) {
  check_no_dots(...)
  W <- as.owin(w)
  buffer_window(W, -check_number(plain_length(r, W), min = 0, arg = "r"), polygonal)
}

#' @rdname erosion
#' @export
dilation <- function(w, r, ..., polygonal = NULL) {
  check_no_dots(...)
  W <- as.owin(w)
  buffer_window(W, check_number(plain_length(r, W), min = 0, arg = "r"), polygonal)
}

#' @param r Number: positive to dilate, negative to erode.
#' @noRd
buffer_window <- function(W, r, polygonal) {
  polygonal <- check_flag(polygonal %||% (W$type != "mask"), "polygonal")
  result <- if (!polygonal && W$type == "mask") {
    buffer_mask(W, r)
  } else {
    buffer_outline(W, r)
  }
  in_space(if (polygonal) result else as.mask(result), W)
}

buffer_outline <- function(W, r) {
  frame <- window_frame(W)
  inner <- rectangle_or_empty(frame + r * c(-1, 1, -1, 1), frame)
  if (is_empty_window(inner) || (W$type == "rectangle" && r <= 0)) {
    return(inner)
  }
  if (r == 0 && W$type == "polygonal") {
    return(W)
  }
  rings_window(with_geos(cpp_buffer_rings(window_rings(W), r)), frame)
}

# Keeps the pixels of the mask, and adds as many around it as are needed.
buffer_mask <- function(W, r) {
  step <- c(W$xstep, W$ystep)
  extra <- ceiling(max(r, 0) / step)
  frame <- window_frame(W) + c(-1, 1) * rep(extra * step, each = 2)
  grid <- pixel_grid(new_rectangle(frame), W$dim + 2 * rev(extra))
  inside <- window_covers(W, grid$x, grid$y)
  open <- which(inside == (r < 0))
  distance <- boundary_distance(W, grid$x[open], grid$y[open])
  inside[open] <- distance * sign(r) <= r + cpp_tie_slack(frame) & r != 0
  new_mask(matrix(inside, length(grid$yrow)), frame)
}

#' Intersection, union and difference of windows
#'
#' Masks on the same grid give a mask. In any other company a mask is taken to
#' be the union of its pixels, so the result is an exact polygon.
#'
#' @param ... One or more windows, or objects that [as.owin()] accepts.
#' @param fatal `TRUE` to make an empty intersection an error.
#' @param A,B Windows: `B` is taken away from `A`.
#' @return A window. It may be empty, with area 0.
#' @inherit owin references
#' @examples
#' A <- square(1)
#' B <- disc(0.5, c(1, 1))
#' area(intersect.owin(A, B))
#' area(setminus.owin(A, B))
#' plot(union.owin(A, B))
#' @export
intersect.owin <- function(..., fatal = FALSE) {
  check_flag(fatal)
  W <- Reduce(intersect_pair, read_windows(...))
  if (fatal && is_empty_window(W)) {
    fail("The windows do not overlap.")
  }
  W
}

#' @rdname intersect.owin
#' @export
union.owin <- function(...) {
  Reduce(
    function(A, B) combine_windows(A, B, `|`, cpp_unite_rings),
    read_windows(...)
  )
}

#' @rdname intersect.owin
#' @export
setminus.owin <- function(A, B) {
  combine_windows(as.owin(A), as.owin(B), `>`, cpp_subtract_rings)
}

read_windows <- function(...) {
  windows <- Filter(Negate(is.null), list(...))
  if (length(windows) == 0) {
    fail("Give at least one window.")
  }
  lapply(windows, as.owin)
}

intersect_pair <- function(A, B) {
  if (A$type != "rectangle" || B$type != "rectangle") {
    return(combine_windows(A, B, `&`, cpp_intersect_rings))
  }
  a <- window_frame(A)
  b <- window_frame(B)
  frame <- ifelse(c(TRUE, FALSE, TRUE, FALSE), pmax(a, b), pmin(a, b))
  in_space(rectangle_or_empty(frame, a), common_space(A, B))
}

#' @param on_pixels,on_rings Functions: the operation on two logical matrices,
#'   and on two lists of rings.
#' @noRd
combine_windows <- function(A, B, on_pixels, on_rings) {
  space <- common_space(A, B)
  frame <- window_frame(A)
  W <- if (is_raster(A) && is_raster(B) && same_raster(A, B)) {
    new_mask(on_pixels(A$m, B$m), frame)
  } else {
    rings_window(with_geos(on_rings(window_rings(A), window_rings(B))), frame)
  }
  in_space(W, space)
}
