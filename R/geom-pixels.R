# Pixel grids, and windows made of pixels.

#' The fields that masks and images share
#' @param dim Integer: rows (y), then columns (x).
#' @param frame Numeric: `c(xrange, yrange)`.
#' @noRd
raster_fields <- function(dim, frame) {
  xstep <- (frame[2] - frame[1]) / dim[2]
  ystep <- (frame[4] - frame[3]) / dim[1]
  list(
    dim = as.integer(dim), xstep = xstep, ystep = ystep,
    xcol = frame[1] + (seq_len(dim[2]) - 0.5) * xstep,
    yrow = frame[3] + (seq_len(dim[1]) - 0.5) * ystep
  )
}

new_mask <- function(m, frame) {
  new_owin("mask", frame, c(raster_fields(dim(m), frame), list(m = m)))
}

is_raster <- function(x) {
  inherits(x, "im") || (inherits(x, "owin") && x$type == "mask")
}

same_raster <- function(a, b) {
  frame <- window_frame(a)
  tolerance <- 1e-6 * min(a$xstep, a$ystep) + cpp_tie_slack(frame)
  all(a$dim == b$dim, abs(frame - window_frame(b)) <= tolerance)
}

check_one_or_two <- function(x, check, arg = deparse1(substitute(x))) {
  refuse_unit(x, arg)
  if (!is.numeric(x) || !length(x) %in% 1:2) {
    fail_argument(x, arg, "one or two numbers")
  }
  vapply(rep_len(x, 2), check, 0, arg = arg)
}

grid_dim <- function(frame, dimyx, eps) {
  if (!is.null(dimyx) && !is.null(eps)) {
    fail("Give {.arg dimyx} or {.arg eps}, not both.")
  }
  dim <- if (is.null(eps)) {
    check_one_or_two(dimyx %||% 128, check_count, "dimyx")
  } else {
    # The factor keeps rounding error from adding a row or column.
    sides <- diff(frame)[c(1, 3)] * (1 - 1e-12)
    rev(ceiling(sides / check_one_or_two(eps, check_positive)))
  }
  check_limit(prod(dim), "pixels")
  dim
}

#' Lay pixels over the frame of a window
#' @param W Window.
#' @param dimyx,eps As in `as.mask()`; the default is 128 by 128.
#' @return List. `x`, `y` and `inside` describe the pixel centres, in the
#'   column-major order of a matrix with a row for each of `yrow`. `outline` is
#'   `W`, if its boundary may cut through pixels.
#' @noRd
pixel_grid <- function(W, dimyx = NULL, eps = NULL) {
  W <- as.owin(W)
  frame <- window_frame(W)
  raster <- raster_fields(grid_dim(frame, dimyx, plain_length(eps, W)), frame)
  x <- rep(raster$xcol, each = raster$dim[1])
  y <- rep(raster$yrow, times = raster$dim[2])
  list(
    xcol = raster$xcol, yrow = raster$yrow, xrange = W$xrange,
    yrange = W$yrange, x = x, y = y, inside = window_covers(W, x, y),
    units = W$units, crs = W[["crs"]],
    outline = if (W$type != "rectangle" && !identical(W[["dim"]], raster$dim)) W
  )
}

#' For each of the pixels `from`, the position in `to` of the nearest of those
#' @param centres List of the `x` and `y` of all the pixels.
#' @param from,to Integer: positions among those.
#' @noRd
nearest_pixel <- function(centres, from, to) {
  at <- function(i) list(x = centres$x[i], y = centres$y[i])
  drop(cpp_nearest_between(at(from), at(to), 1L, integer(), integer(), new_runner())$which)
}

#' As `pixel_grid()`, but by default a mask or an image keeps its own pixels
#' @noRd
natural_grid <- function(W, dimyx = NULL, eps = NULL) {
  if (is_raster(W) && is.null(eps)) {
    dimyx <- dimyx %||% W$dim
  }
  pixel_grid(W, dimyx, eps)
}

#' @rdname as.owin
#' @param eps The largest width and height of a pixel: one or two numbers.
#' @param dimyx Instead of `eps`, the numbers of rows and columns: one or two
#'   whole numbers. The default is 128, but a mask keeps its pixels.
#' @export
as.mask <- function(w, eps = NULL, dimyx = NULL) {
  grid <- natural_grid(as.owin(w), dimyx, eps)
  m <- matrix(grid$inside, length(grid$yrow))
  in_space(new_mask(m, window_frame(grid)), grid)
}

#' Positions in the matrix of pixels; `NA` outside the frame
#'
#' The line between two pixels belongs to the even one. In an image from a GIS raster it belongs to
#' the one to the east or south, by the arithmetic that terra uses.
#' @noRd
pixel_index <- function(raster, x, y) {
  index <- cpp_pixel_index(window_frame(raster), raster$dim, list(x = x, y = y))
  if (is.null(raster[["edge_rule"]])) {
    return(index)
  }
  passed <- function(offset, range, n) clamp(floor(offset * (n / diff(range))), 0, n - 1)
  column <- passed(x - raster$xrange[1], raster$xrange, raster$dim[2])
  from_top <- passed(raster$yrange[2] - y, raster$yrange, raster$dim[1])
  replace(as.integer((column + 1) * raster$dim[1] - from_top), is.na(index), NA)
}

# A location on the edge of a pixel is inside if any pixel it touches is.
mask_covers <- function(W, x, y) {
  at <- pixel_index(W, x, y)
  inside <- W$m[at] & !is.na(at)
  doubt <- which(!inside & !is.na(at))
  nudge <- 2 * cpp_tie_slack(window_frame(W))
  for (dx in c(-nudge, nudge)) {
    for (dy in c(-nudge, nudge)) {
      near <- W$m[pixel_index(W, x[doubt] + dx, y[doubt] + dy)]
      inside[doubt[which(near)]] <- TRUE
    }
  }
  inside
}

#' The longest straight stretches of boundary that run down a matrix's columns
#' @param m Logical matrix.
#' @return List of `line`, `from` and `to`, which count grid lines from 1.
#'   Drawn with columns as x and rows as y, each has the inside on its left.
#' @noRd
boundary_runs <- function(m) {
  change <- rbind(cbind(FALSE, m) - cbind(m, FALSE), 0L)
  runs <- rle(as.vector(change))
  kept <- runs$values != 0
  size <- runs$lengths[kept]
  before <- cumsum(runs$lengths)[kept] - size
  low <- before %% nrow(change) + 1
  upward <- runs$values[kept] > 0
  list(
    line = before %/% nrow(change) + 1,
    from = low + size * !upward, to = low + size * upward
  )
}

mask_edges <- function(W) {
  x <- seq(W$xrange[1], W$xrange[2], length.out = ncol(W$m) + 1)
  y <- seq(W$yrange[1], W$yrange[2], length.out = nrow(W$m) + 1)
  upright <- boundary_runs(W$m)
  # Transposing is a reflection, so these edges are reversed.
  level <- boundary_runs(t(W$m))
  lapply(list(
    x0 = x[c(upright$line, level$to)], y0 = y[c(upright$from, level$line)],
    x1 = x[c(upright$line, level$from)], y1 = y[c(upright$to, level$line)]
  ), as.double)
}

# Joins the edges end to start. Where pixels meet only at a corner either way
# of joining will do, since neither makes the rings cross.
mask_rings <- function(W) {
  edges <- mask_edges(W)
  following <- ring <- step <- integer(length(edges$x0))
  following[order(edges$x1, edges$y1)] <- order(edges$x0, edges$y0)
  for (first in seq_along(ring)) {
    i <- first
    count <- 0L
    while (ring[i] == 0) {
      count <- count + 1L
      ring[i] <- first
      step[i] <- count
      i <- following[i]
    }
  }
  walk <- order(ring, step)
  lapply(unname(split(walk, ring[walk])), function(i) {
    list(x = edges$x0[i], y = edges$y0[i])
  })
}
