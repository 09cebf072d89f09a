# Integrals of images over windows and tiles.

#' The integral of an image over a window, or over each tile of a tessellation
#' @param domain Window, logical image, tessellation or `NULL`.
#' @noRd
image_integral <- function(Z, domain = NULL) {
  masses <- operand_values(Z, "integral") * (Z$xstep * Z$ystep)
  if (is.null(domain)) {
    return(sum(masses[!is.na(pixel_values(Z))]))
  }
  is_tiled <- inherits(domain, "tess")
  whole <- if (is_tiled) as.owin(domain$window) else selected_window(from_gis(domain))
  common_space(Z, whole)
  outline <- image_outline(Z) %||% if (is_drawn_for(Z, whole)) whole
  over <- function(W) {
    part <- pixel_shares(Z, W, outline)
    sum(masses[part$pixel] * part$share)
  }
  if (is_tiled) vapply(check_tess(domain)$tiles, over, 0) else over(whole)
}

#' Whether an image has values at just those pixels whose centres are in `W`, and not at all
#' @noRd
is_drawn_for <- function(Z, W) anyNA(Z$v) && all(pixels_inside(Z, W) != is.na(pixel_values(Z)))

#' The pixels with values that meet `W`, and the share of each that is in it
#'
#' A pixel that the outline cuts stands for its part within the outline. So the whole outline gets
#' the whole of every pixel, and tiles share them out without loss.
#' @param outline Window or `NULL`.
#' @return List of the `pixel` and its `share`.
#' @noRd
pixel_shares <- function(Z, W, outline) {
  meeting <- function(centres, step, range) {
    which(centres + step / 2 > range[1] & centres - step / 2 < range[2])
  }
  rows <- meeting(Z$yrow, Z$ystep, W$yrange)
  columns <- meeting(Z$xcol, Z$xstep, W$xrange)
  pixel <- c(outer(rows, (columns - 1) * Z$dim[1], `+`))
  pixel <- pixel[!is.na(Z$v[pixel])]
  if (is.null(outline)) {
    share <- pixel_areas(Z, pixel, W) / (Z$xstep * Z$ystep)
  } else {
    share <- pixel_areas(Z, pixel, intersect.owin(W, outline)) / pixel_areas(Z, pixel, outline)
  }
  kept <- which(share > 0)
  list(pixel = pixel[kept], share = pmin(share[kept], 1))
}

#' The area that each of some pixels has in `W`
#' @noRd
pixel_areas <- function(Z, pixel, W) {
  if (is_empty_window(W)) {
    return(numeric(length(pixel)))
  }
  x <- Z$xrange[1] + (pixel - 1) %/% Z$dim[1] * Z$xstep
  y <- Z$yrange[1] + (pixel - 1) %% Z$dim[1] * Z$ystep
  cpp_box_areas(window_edges(W), list(x0 = x, y0 = y, x1 = x + Z$xstep, y1 = y + Z$ystep))
}
