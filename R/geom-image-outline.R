# The window that an image stands for.
#
# An image made for a polygon is NA at the pixels whose centres are outside it, so its pixels leave
# slivers of the polygon bare and spill over elsewhere. It keeps the polygon as its `outline`.

#' The outline of an image, or `NULL` if it has none or now has values beyond it
#' @noRd
image_outline <- function(Z) {
  if (is.null(Z[["outline"]])) {
    return(NULL)
  }
  W <- in_space(Z$outline, Z)
  if (all(pixels_inside(Z, W) | is.na(pixel_values(Z)))) W
}

#' The image, with a value wherever its outline needs one
#'
#' A pixel that the outline cuts, and whose centre is outside, takes the value of the nearest one
#' inside. That may be `NA`, so a true gap stays a gap.
#' @noRd
fill_outline <- function(Z) {
  W <- image_outline(Z)
  inside <- if (!is.null(W)) pixels_inside(Z, W)
  if (!any(inside)) {
    return(Z)
  }
  at <- pixel_centres(Z)
  outside <- which(!inside)
  # More than half the diagonal, so that rounding loses no pixel that the outline touches.
  reach <- Z$xstep + Z$ystep
  cut <- outside[boundary_distance(W, at$x[outside], at$y[outside]) <= reach]
  sources <- which(inside)
  Z$v[cut] <- Z$v[sources[nearest_pixel(at, cut, sources)]]
  Z
}

#' The window in which an image has values
#' @noRd
image_window <- function(Z) {
  W <- image_outline(Z)
  if (is.null(W)) {
    return(pixels_window(Z))
  }
  inside <- pixel_values(Z)[pixels_inside(Z, W)]
  is_whole <- length(inside) > 0 && !anyNA(inside) && identical(window_frame(W), window_frame(Z))
  if (is_whole) W else covered_part(W, fill_outline(Z))
}

pixels_window <- function(Z) if (anyNA(Z$v)) as.owin(Z) else frame_window(Z)

#' The part of `W` in which the image `Z` has values: `W` itself if that is all of it
#' @noRd
covered_part <- function(W, Z) {
  part <- intersect.owin(W, pixels_window(Z))
  if (fills_area(part, area(W))) W else part
}

#' An image that reaches the boundary of a window
#'
#' A pixel that straddles the boundary is NA if its centre is outside. It takes
#' the value of a neighbour, so that the window is covered.
#' @noRd
mend_ragged_edge <- function(Z, window) {
  if (!anyNA(Z$v)) {
    return(Z)
  }
  stretches <- batches(Z$dim[2], ceiling(batch_size / Z$dim[1]))
  ragged <- bind_columns(lapply(stretches, ragged_pixels, Z), c("pixel", "source"))
  column <- (ragged$pixel - 1) %/% Z$dim[1] + 1
  row <- (ragged$pixel - 1) %% Z$dim[1] + 1
  outside <- !window_covers(window, Z$xcol[column], Z$yrow[row])
  if (any(outside)) {
    warn_of_borrowing(Z, ragged$pixel[outside], window)
    Z$v[ragged$pixel[outside]] <- Z$v[ragged$source[outside]]
  }
  Z
}

#' Warn if the `pixels` are more than the fringe of an image that was made for the window
#' @noRd
warn_of_borrowing <- function(Z, pixels, window) {
  most_share <- 0.02
  share <- sum(pixel_areas(Z, pixels, window)) / area(window)
  if (share > most_share && !is_drawn_for(Z, window)) {
    caution_once(c(
      "In {figures(100 * share, 2)}% of the window an image is NA, and takes the value of the next
       pixel, as its own pixel's centre is outside the window.",
      i = "Use a finer image; or leave those parts out, with {.code subset = as.owin(image)}."
    ), "fringe")
  }
}

#' The NA pixels in some columns of an image that have a neighbour with a value
#' @param columns Integer: consecutive columns.
#' @return List of each such `pixel` and its neighbour, the `source`.
#' @noRd
ragged_pixels <- function(columns, Z) {
  pixels <- (columns[1] - 1) * Z$dim[1] + seq_len(length(columns) * Z$dim[1])
  gaps <- pixels[is.na(Z$v[pixels])]
  row <- (gaps - 1) %% Z$dim[1] + 1
  column <- (gaps - 1) %/% Z$dim[1] + 1
  source <- rep(NA_real_, length(gaps))
  # The later steps win, so a neighbour across a side comes before one across a corner.
  for (step in list(c(1, 1), c(1, -1), c(1, 0), c(0, 1))) {
    for (side in c(-1, 1)) {
      near <- (clamp(column + side * step[2], 1, Z$dim[2]) - 1) * Z$dim[1] +
        clamp(row + side * step[1], 1, Z$dim[1])
      known <- !is.na(Z$v[near])
      source[known] <- near[known]
    }
  }
  list(pixel = gaps[!is.na(source)], source = source[!is.na(source)])
}
