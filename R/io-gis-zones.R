# The attributes of sf and terra polygons, as covariates.

#' The plain columns of a layer of polygons; `NULL` for other features
#' @param x An `sf` object.
#' @noRd
polygon_attributes <- function(x) {
  need_package("sf", "Reading this object")
  kinds <- sf::st_geometry_type(x)[!sf::st_is_empty(x)]
  if (length(kinds) > 0 && all(kinds %in% c("POLYGON", "MULTIPOLYGON"))) {
    Filter(is.atomic, flat_columns(sf::st_drop_geometry(x)))
  }
}

#' @export
attribute_zones.sf <- function(x, names = NULL) {
  columns <- polygon_attributes(x)
  columns <- columns[intersect(names %||% names(columns), names(columns))]
  if (length(columns) == 0) {
    return(NULL)
  }
  present <- which(!sf::st_is_empty(x))
  shapes <- sf::st_set_crs(sf::st_geometry(x), NA)
  windows <- lapply(present, function(i) features_window(shapes[i]))
  zones <- new_zones(windows, NULL, sf_space(sf::st_geometry(x)))
  warn_of_distortion(zones$window[["crs"]], do.call(rbind, lapply(windows, window_vertices)))
  lapply(columns, function(values) {
    zones$values <- attribute_values(values[present])
    zones
  })
}

attribute_values <- function(values) {
  if (inherits(values, "units")) {
    return(as.double(values))
  }
  if (is.character(values)) factor(values) else values
}

#' @export
attribute_zones.SpatVector <- function(x, names = NULL) {
  need_package("sf", "Reading a SpatVector")
  attribute_zones(sf::st_as_sf(x), names)
}

#' @export
varying_attributes.sf <- function(x) {
  as.character(names(Filter(function(values) length(unique(values)) > 1, polygon_attributes(x))))
}

#' @export
varying_attributes.SpatVector <- function(x) {
  need_package("sf", "Reading a SpatVector")
  varying_attributes(sf::st_as_sf(x))
}
