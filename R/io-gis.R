# From sf and terra features to patterns and windows.

#' Objects from sf and terra
#'
#' These are accepted wherever a pattern, window or covariate is. They keep their coordinate
#' reference system, which also gives the unit of length.
#'
#' | Object | Becomes | Explicitly | Back |
#' |---|---|---|---|
#' | Points | A point pattern; attributes are marks | [as.ppp()] | `sf::st_as_sf()` |
#' | Polygons | A window: their union | [as.owin()] | `sf::st_as_sfc()` |
#' | Lines | A segment pattern | [as.psp()] | `sf::st_as_sf()` |
#' | A bounding box or extent | A rectangle | [as.owin()] | `sf::st_bbox()` |
#' | A raster layer | An image; categories are a factor | [as.im()] | `as_spatraster()` |
#'
#' A raster with several layers may be the `data` of a model, whose formula then names the layers.
#' So may a layer of polygons, whose attributes are then covariates: exact within the polygons, the
#' first of any that overlap, and `NA` outside them all. Polygons given as one covariate stand for
#' their attribute of that name. If they have none they are `TRUE` inside, with a warning if they
#' have attributes that differ. Lines and points enter a model through [distfun()].
#'
#' Points need a window: give it with `as.ppp(points, W)`, or as polygons in the same object.
#' Otherwise their bounding box is used, with a warning. Heights are left out.
#'
#' Each polygon is its shell less its own holes, and the parts of a multipolygon may nest or
#' overlap. A polygon that is not valid is repaired, with a warning.
#'
#' An image made from a raster gives the value that `terra::extract()` gives: a location on the
#' line between two cells belongs to the one to the east or south. Categories become a factor of
#' the active column's labels. A blank label is a level only if some cell has it. A code with no
#' label is `NA`, with a warning.
#'
#' Longitude and latitude are refused, and so are objects in different systems. An object with no
#' system takes that of the others. [shift()] and [rescale()] remove the system.
#'
#' Coordinates are always taken at face value. So there is a warning, of class
#' `gpp_warning_projection`, if the projection changes an area, or a distance in some direction, by
#' more than 1%: anywhere among the features, or over most of a raster. That is the standard error
#' of an intensity from 10,000 points. A UTM zone or a state plane used at home is well within it;
#' Web Mercator exceeds it beyond about 3 degrees from the equator.
#'
#' @param x An image, or a list of images on one grid.
#' @return `as_spatraster()` gives a `SpatRaster`, with a layer for each image.
#' @references Pebesma, E. (2018) Simple features for R: standardized support for spatial vector
#'   data. *The R Journal* 10, 439-446.
#' @examplesIf requireNamespace("sf", quietly = TRUE) && requireNamespace("terra", quietly = TRUE)
#' path <- function(name) system.file("extdata", name, package = "gibbspp")
#' X <- read_ppp(path("trees.csv"), sf::read_sf(path("wood.gpkg"), "boundary"))
#' fit <- ppm(unmark(X) ~ elevation, data = terra::rast(path("elevation.tif")))
#' as_spatraster(predict(fit))
#' sf::st_as_sf(X)
#' @name gis
NULL

#' The unit and projection that a coordinate system gives
#' @param wkt String: well-known text, version 2; `NA` or empty for none.
#' @param more Character: further advice for longitude and latitude.
#' @noRd
crs_space <- function(wkt, more = NULL) {
  # A GeoPackage without a system has one whose name starts with "Undefined".
  if (is.na(wkt) || !nzchar(wkt) || startsWith(crs_name(wkt), "Undefined")) {
    return(list())
  }
  if (grepl("^CS\\[(ellipsoidal|spherical)", crs_axes(wkt))) {
    refuse_degrees("The coordinates are", more)
  }
  unit <- crs_length_unit(wkt)
  list(units = if (!is.null(unit)) crs_unit(unit$name, unit$metres), crs = wkt)
}

crs_axes <- function(wkt) substring(wkt, regexpr("\\bCS\\[", wkt))

#' The `name` of the axes' unit and its length in `metres`, or `NULL` if it has none
#' @noRd
crs_length_unit <- function(wkt) {
  axes <- crs_axes(wkt)
  unit <- regmatches(axes, regexec('LENGTHUNIT\\["([^"]*)", *([0-9.eE+-]+)', axes))[[1]]
  if (length(unit) > 0) list(name = unit[2], metres = as.numeric(unit[3]))
}

crs_unit <- function(name, metres) {
  known <- list(
    c("metre", "metres"), c("kilometre", "kilometres"), c("foot", "feet"),
    c("US survey foot", "US survey feet")
  )
  c(known[abs(metres / c(1, 1000, 0.3048, 1200 / 3937) - 1) < 1e-9], name)[[1]]
}

sf_space <- function(x) {
  need_package("sf", "Reading this object")
  crs_space(sf::st_crs(x)$wkt)
}

#' @export
from_gis.bbox <- function(x, layers = FALSE) {
  W <- in_space(box_window(unclass(x)), sf_space(x))
  warn_of_distortion(W[["crs"]], window_vertices(W))
  W
}

#' @export
from_gis.SpatExtent <- function(x, layers = FALSE) box_window(as.vector(x))

#' @export
from_gis.SpatVector <- function(x, layers = FALSE) {
  need_package("sf", "Reading a SpatVector")
  from_gis(sf::st_as_sf(x))
}

#' @export
from_gis.sfg <- function(x, layers = FALSE) from_gis(sf::st_sfc(x))

#' @export
from_gis.sfc <- function(x, layers = FALSE) from_features(x, NULL)

#' @export
from_gis.sf <- function(x, layers = FALSE) {
  need_package("sf", "Reading this object")
  from_features(sf::st_geometry(x), as.data.frame(sf::st_drop_geometry(x)))
}

#' @param shapes An `sfc`.
#' @param table Data frame with a row for each shape, or `NULL`.
#' @noRd
from_features <- function(shapes, table) {
  space <- sf_space(shapes)
  kind <- sub("^MULTI", "", as.character(sf::st_geometry_type(shapes)))
  shapes <- sf::st_set_crs(shapes, NA)
  is_area <- kind == "POLYGON"
  rest <- unique(kind[!is_area])
  if (length(rest) > 1 || !all(rest %in% c("POINT", "LINESTRING"))) {
    fail(c(
      "Cannot use features of type {.val {rest}}.",
      i = "Select points, lines or polygons, as with {.fn sf::st_collection_extract}."
    ))
  }
  W <- if (any(is_area)) in_space(features_window(shapes[is_area]), space)
  if (!is.null(W)) warn_of_distortion(space$crs, window_vertices(W))
  if (any(is_area) && all(is_area)) {
    return(W)
  }
  read <- if (identical(rest, "LINESTRING")) features_segments else features_points
  X <- read(shapes[!is_area], table[!is_area, , drop = FALSE], W, space)
  if (is.null(W)) warn_of_distortion(space$crs, feature_vertices(X))
  X
}

window_vertices <- function(W) {
  edges <- window_edges(W)
  cbind(edges$x0, edges$y0)
}

feature_vertices <- function(X) {
  if (!inherits(X, "psp")) {
    return(cbind(X$x, X$y))
  }
  cbind(c(X$ends$x0, X$ends$x1), c(X$ends$y0, X$ends$y1))
}

#' The coordinate matrices in a shape, however deeply they are nested
#' @noRd
shape_paths <- function(shape) {
  if (is.list(shape)) do.call(c, lapply(shape, shape_paths)) else list(rbind(unclass(shape)))
}

#' The union of some polygons, as a window with no unit or projection
#'
#' The first ring of each polygon is its shell and the others are its holes, whichever way they run.
#' @param shapes An `sfc`, or a plain list, of polygons and multipolygons.
#' @noRd
features_window <- function(shapes) {
  # sf applies a precision, which closes slivers, only as it hands the shapes over.
  if (isTRUE(attr(shapes, "precision") != 0)) shapes <- sf::st_as_sfc(sf::st_as_binary(shapes))
  parts <- lapply(unclass(shapes), function(shape) {
    if (inherits(shape, "MULTIPOLYGON")) unclass(shape) else list(shape)
  })
  polygons <- as.list(unlist(parts, recursive = FALSE))
  if (all(lengths(polygons) == 0)) fail("The polygons are empty.")
  rings <- tidied_rings(with_geos(cpp_unite_polygons(polygons)))
  rings_window(rings, rings_frame(rings))
}

features_points <- function(shapes, table, W, space) {
  places <- lapply(shapes, function(shape) {
    if (length(shape) == 0) cbind(NA, NA) else rbind(unclass(shape))[, 1:2, drop = FALSE]
  })
  xy <- do.call(rbind, c(list(matrix(0, 0, 2)), places))
  marks <- feature_marks(table, vapply(places, nrow, 0L))
  if (!is.null(W)) {
    return(ppp(xy[, 1], xy[, 2], window = W, marks = marks))
  }
  check_finite_points(xy[, 1], xy[, 2])
  structure(class = "gpp_loose_points", list(
    x = as.double(xy[, 1]), y = as.double(xy[, 2]), marks = marks,
    box = in_space(enclosing_box(xy[, 1], xy[, 2]), space)
  ))
}

features_segments <- function(shapes, table, W, space) {
  pieces <- lapply(shapes, function(shape) {
    do.call(rbind, c(list(matrix(0, 0, 4)), lapply(shape_paths(shape), function(path) {
      cbind(path[-nrow(path), 1:2, drop = FALSE], path[-1, 1:2, drop = FALSE])
    })))
  })
  ends <- do.call(rbind, pieces)
  psp(ends[, 1], ends[, 2], ends[, 3], ends[, 4],
    window = W %||% in_space(enclosing_box(ends[, c(1, 3)], ends[, c(2, 4)]), space),
    marks = feature_marks(table, vapply(pieces, nrow, 0L))
  )
}

#' @param counts Integer: how many points or segments each feature has.
#' @noRd
feature_marks <- function(table, counts) {
  columns <- lapply(flat_columns(table), function(v) if (inherits(v, "units")) as.double(v) else v)
  rows <- rep(seq_along(counts), counts)
  as_marks(list2DF(lapply(columns, `[`, rows)), length(rows))
}

# A side of no length is widened, so that the box has an area.
enclosing_box <- function(x, y) {
  sides <- lapply(list(x, y), function(v) if (length(v) > 0) range(v, finite = TRUE) else c(0, 1))
  longest <- max(vapply(sides, diff, 0))
  pad <- c(-0.5, 0.5) * if (longest > 0) longest else 1
  new_rectangle(unlist(lapply(sides, function(side) side + pad * (diff(side) == 0))))
}
