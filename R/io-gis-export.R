# From patterns, windows and images to sf and terra objects.

#' @rdname gis
#' @export
as_spatraster <- function(x) {
  need_package("terra", "Making a raster")
  x <- from_gis(x, layers = TRUE)
  images <- if (inherits(x, "im")) list(value = x) else x
  if (!is.list(images) || length(images) == 0 || !all(vapply(images, inherits, NA, "im"))) {
    fail_argument(x, "x", "an image or a list of images")
  }
  for (Z in images) check_same_raster(images[[1]], Z)
  crs <- common_crs(images) %||% ""
  raster <- do.call(c, lapply(unname(images), image_layer, crs))
  names(raster) <- as.character(panel_names(images))
  raster
}

image_layer <- function(Z, crs) {
  layer <- terra::rast(
    nrows = Z$dim[1], ncols = Z$dim[2], extent = terra::ext(window_frame(Z)), crs = crs
  )
  values <- if (is.factor(Z$v)) as.integer(Z$v) else Z$v
  terra::values(layer) <- c(t(matrix(values, Z$dim[1])[rev(seq_len(Z$dim[1])), , drop = FALSE]))
  if (is.factor(Z$v)) {
    levels(layer) <- data.frame(code = seq_along(levels(Z$v)), label = levels(Z$v))
  }
  layer
}

sf_crs <- function(x) {
  holder <- if (inherits(x, c("owin", "im"))) x else x$window
  sf::st_crs(holder[["crs"]] %||% NA)
}

sf_box <- function(obj, ...) {
  check_no_dots(...)
  frame <- window_frame(obj)
  sf::st_bbox(stats::setNames(frame, c("xmin", "xmax", "ymin", "ymax")), crs = sf_crs(obj))
}

sf_table <- function(x, ...) {
  check_no_dots(...)
  shapes <- sf::st_as_sfc(x)
  table <- list2DF(mark_columns(x), length(shapes))
  column <- utils::tail(make.unique(c(names(table), "geometry")), 1)
  table[[column]] <- shapes
  sf::st_sf(table, sf_column_name = column)
}

#' @exportS3Method sf::st_as_sfc
st_as_sfc.gpp_ppp <- function(x, ...) {
  check_no_dots(...)
  sf::st_sfc(lapply(seq_len(x$n), function(i) sf::st_point(c(x$x[i], x$y[i]))), crs = sf_crs(x))
}

#' @exportS3Method sf::st_as_sfc
st_as_sfc.gpp_psp <- function(x, ...) {
  check_no_dots(...)
  ends <- as.matrix(x$ends)
  lines <- lapply(seq_len(x$n), function(i) sf::st_linestring(matrix(ends[i, ], 2, byrow = TRUE)))
  sf::st_sfc(lines, crs = sf_crs(x))
}

#' @exportS3Method sf::st_as_sfc
st_as_sfc.gpp_owin <- function(x, ...) {
  check_no_dots(...)
  parts <- nested_rings(window_rings(x))
  shape <- if (length(parts) == 1) sf::st_polygon(parts[[1]]) else sf::st_multipolygon(parts)
  # Pixels that meet at a corner give rings that touch themselves.
  if (!sf::st_is_valid(shape)) shape <- sf::st_make_valid(shape)
  sf::st_sfc(shape, crs = sf_crs(x))
}

#' Each outer ring with its holes, as closed matrices
#'
#' A hole belongs to the smallest outer ring that covers the middle of its first edge.
#' @noRd
nested_rings <- function(rings) {
  paths <- lapply(rings, function(ring) cbind(c(ring$x, ring$x[1]), c(ring$y, ring$y[1])))
  size <- vapply(rings, ring_area, 0)
  holes <- which(size < 0)
  shells <- which(size > 0)[order(size[size > 0], decreasing = TRUE)]
  middles <- vapply(paths[holes], function(path) colMeans(path[1:2, ]), numeric(2))
  owner <- integer(length(holes))
  for (shell in shells) {
    owner[window_covers(new_polygon(rings[shell]), middles[1, ], middles[2, ])] <- shell
  }
  lapply(shells, function(shell) paths[c(shell, holes[owner == shell])])
}

#' @exportS3Method sf::st_as_sf
st_as_sf.gpp_ppp <- function(x, ...) sf_table(x, ...)

#' @exportS3Method sf::st_as_sf
st_as_sf.gpp_psp <- function(x, ...) sf_table(x, ...)

#' @exportS3Method sf::st_as_sf
st_as_sf.gpp_owin <- function(x, ...) sf_table(x, ...)

#' @exportS3Method sf::st_crs
st_crs.gpp_ppp <- function(x, ...) sf_crs(x)

#' @exportS3Method sf::st_crs
st_crs.gpp_psp <- function(x, ...) sf_crs(x)

#' @exportS3Method sf::st_crs
st_crs.gpp_owin <- function(x, ...) sf_crs(x)

#' @exportS3Method sf::st_crs
st_crs.gpp_im <- function(x, ...) sf_crs(x)

#' @exportS3Method sf::st_bbox
st_bbox.gpp_owin <- function(obj, ...) sf_box(obj, ...)

#' @exportS3Method sf::st_bbox
st_bbox.gpp_im <- function(obj, ...) sf_box(obj, ...)
