# From terra rasters to images.

#' @export
from_gis.SpatRaster <- function(x, layers = FALSE) {
  names <- names(x)
  if (!layers && length(names) != 1) {
    fail(c(
      "The raster has {length(names)} layers, but one is needed here.",
      i = "Select one, as in {.code r[[\"{names[1]}\"]]}, or pass the whole raster as {.arg data}."
    ))
  }
  if (anyDuplicated(names)) {
    fail("The raster has more than one layer called {.val {names[anyDuplicated(names)]}}.")
  }
  space <- crs_space(terra::crs(x), "If they are planar, set {.code terra::crs(r) <- \"\"}.")
  if (!terra::hasValues(x)) fail("The raster has no values.")
  check_limit(prod(dim(x)), "pixels")
  warn_of_raster_distortion(space$crs, as.vector(terra::ext(x)))
  images <- lapply(seq_along(names), function(k) {
    # Selecting a layer copies it.
    in_space(layer_image(if (length(names) == 1) x else x[[k]]), space)
  })
  if (layers) stats::setNames(images, names) else images[[1]]
}

# Cells read at a time: few enough that the image is the only large object.
block_cells <- 2^18

row_blocks <- function(layer) batches(dim(layer)[1], ceiling(block_cells / dim(layer)[2]))

#' @param layer A `SpatRaster` of one layer.
#' @noRd
layer_image <- function(layer) {
  v <- if (terra::is.factor(layer)) {
    category_pixels(layer)
  } else if (terra::is.bool(layer)) {
    read_pixels(layer, as.logical)
  } else {
    read_pixels(layer, function(values) replace(values, is.na(values), NA_real_))
  }
  frame <- as.vector(terra::ext(layer))
  Z <- new_im(v, frame[1:2], frame[3:4])
  Z$edge_rule <- "southeast"
  Z
}

#' The cells of a layer, as a matrix whose rows go up in y
#' @param convert Function from some of the layer's numbers to pixel values.
#' @noRd
read_pixels <- function(layer, convert) {
  size <- dim(layer)[1:2]
  v <- matrix(convert(NA_real_), size[1], size[2])
  terra::readStart(layer)
  on.exit(terra::readStop(layer))
  # Cells run along the rows, from the top.
  for (rows in row_blocks(layer)) {
    values <- convert(terra::readValues(layer, rows[1], length(rows)))
    v[size[1] + 1 - rows, ] <- matrix(values, length(rows), byrow = TRUE)
  }
  v
}

#' The labels of a categorical layer, as a factor with dimensions
#'
#' Codes with one label are one level. Tables are often padded with blank rows, so a blank is a
#' level only if some cell has it.
#' @noRd
category_pixels <- function(layer) {
  # The codes, and then the active category.
  table <- terra::levels(layer)[[1]]
  labels <- as.character(table[[2]])
  codes <- used_codes(layer)
  used <- table[[1]] %in% codes
  levels <- unique(labels[!is.na(labels) & (used | nzchar(trimws(labels)))])
  level_of_row <- match(labels, levels)
  warn_of_unlabelled(setdiff(codes, table[[1]][!is.na(labels)]))
  v <- read_pixels(layer, function(codes) level_of_row[match(codes, table[[1]])])
  attr(v, "levels") <- levels
  class(v) <- "factor"
  v
}

#' The distinct numbers in a layer
#' @noRd
used_codes <- function(layer) {
  terra::readStart(layer)
  on.exit(terra::readStop(layer))
  codes <- lapply(row_blocks(layer), function(rows) {
    unique(terra::readValues(layer, rows[1], length(rows)))
  })
  sort(unique(unlist(codes)))
}

warn_of_unlabelled <- function(codes) {
  if (length(codes) > 0) {
    caution(c(
      "Cells of the raster are NA, as its categories have no label for {some_of(codes)}.",
      i = "To keep those cells, add their codes to {.fn terra::levels}."
    ), "categories")
  }
}
