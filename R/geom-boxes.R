# Lists of rectangles, as columns x0, x1, y0 and y1.

#' The cells of a grid, x varying fastest
#' @param x,y Numeric: the breaks.
#' @noRd
grid_boxes <- function(x, y) {
  nx <- length(x) - 1
  ny <- length(y) - 1
  list(
    x0 = rep(x[-(nx + 1)], ny), x1 = rep(x[-1], ny),
    y0 = rep(y[-(ny + 1)], each = nx), y1 = rep(y[-1], each = nx)
  )
}

even_boxes <- function(frame, nx, ny = nx) {
  grid_boxes(
    seq(frame[1], frame[2], length.out = nx + 1),
    seq(frame[3], frame[4], length.out = ny + 1)
  )
}

#' The four quarters of each box, in the order of `grid_boxes()`
#' @noRd
quarter_boxes <- function(boxes) {
  x <- (boxes$x0 + boxes$x1) / 2
  y <- (boxes$y0 + boxes$y1) / 2
  weave <- function(...) as.vector(rbind(...))
  list(
    x0 = weave(boxes$x0, x, boxes$x0, x), x1 = weave(x, boxes$x1, x, boxes$x1),
    y0 = weave(boxes$y0, boxes$y0, y, y), y1 = weave(y, y, boxes$y1, boxes$y1)
  )
}

box_areas <- function(boxes) (boxes$x1 - boxes$x0) * (boxes$y1 - boxes$y0)

frame_diameter <- function(frame) sqrt(sum((frame[c(2, 4)] - frame[c(1, 3)])^2))

shorter_side <- function(frame) min(frame[c(2, 4)] - frame[c(1, 3)])

grown_frame <- function(W, margin) {
  in_space(new_rectangle(window_frame(W) + margin * c(-1, 1, -1, 1)), W)
}

place_text <- function(at, i) sprintf("(%s, %s)", figures(at$x[i]), figures(at$y[i]))
