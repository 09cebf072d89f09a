# Zones: a covariate that has one value in each of some windows, as a tessellation has its tiles'
# names or a layer of polygons an attribute.

#' @param windows List of windows. Where they overlap, the first counts.
#' @param values Vector or factor, with an entry for each.
#' @param space Window or list that holds their unit and projection.
#' @noRd
new_zones <- function(windows, values, space) {
  edges <- lapply(unname(windows), window_edges)
  ends <- bind_segments(edges)
  frame <- if (length(ends$x0) > 0) c(range(ends$x0), range(ends$y0)) else c(0, 1, 0, 1)
  structure(list(
    edges = edges, values = values, window = in_space(new_rectangle(frame), space),
    format = format_version
  ), class = "gpp_zones")
}

#' The value at each location; `NA` outside all the zones
#' @param x,y Numeric vectors of the same length.
#' @noRd
lookup_zones <- function(zones, x, y) zones$values[cpp_window_of(zones$edges, list(x = x, y = y))]

#' The tiles of a tessellation, as zones
#' @noRd
tess_zones <- function(tess) {
  tiles <- tess$tiles
  labels <- names(tiles) %||% seq_along(tiles)
  new_zones(tiles, factor(seq_along(tiles), labels = labels), as.owin(tess$window))
}

#' One list of `x0`, `y0`, `x1` and `y1` from several
#' @param parts List of such lists.
#' @noRd
bind_segments <- function(parts) bind_columns(parts, c("x0", "y0", "x1", "y1"))

#' The numeric columns `names` of several lists, end to end
#' @noRd
bind_columns <- function(parts, names) {
  lapply(stats::setNames(nm = names), function(name) {
    as.double(unlist(lapply(parts, `[[`, name), use.names = FALSE))
  })
}

#' Polygons with attributes, as a named list of zones; `NULL` for anything else
#'
#' The methods are in the io layer.
#' @param names Character: the attributes wanted, or `NULL` for all.
#' @noRd
attribute_zones <- function(x, names = NULL) UseMethod("attribute_zones")

#' @export
attribute_zones.default <- function(x, names = NULL) NULL

#' The attributes that differ between the polygons of a layer
#' @return Character.
#' @noRd
varying_attributes <- function(x) UseMethod("varying_attributes")

#' @export
varying_attributes.default <- function(x) character()
