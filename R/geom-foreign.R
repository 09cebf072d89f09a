# Where other packages meet ours: their objects and their coordinate systems.

#' Our counterpart of an sf or terra object; anything else is returned as it is
#'
#' The methods are in the io layer. Points that bring no window become a list
#' of `x`, `y`, `marks` and their bounding `box`, of class `gpp_loose_points`.
#' @param layers Flag: give a raster as a named list of images.
#' @noRd
from_gis <- function(x, layers = FALSE) UseMethod("from_gis")

#' @export
from_gis.default <- function(x, layers = FALSE) x

#' As `from_gis()`, but points without a window take their bounding box
#' @param warn Flag: `FALSE` where the window does not affect the result.
#' @noRd
from_gis_boxed <- function(x, warn = TRUE) {
  x <- from_gis(x)
  if (!inherits(x, "gpp_loose_points")) {
    return(x)
  }
  if (warn) {
    caution(c(
      "The points have no window, so their bounding box is used.",
      i = "Give the region that was searched with {.code as.ppp(points, W = region)}."
    ), "window")
  }
  new_ppp(x$x, x$y, x$box, x[["marks"]])
}

#' `W`, in the unit and projection that it shares with the locations `X`
#' @param X Pattern, result of `from_gis()`, or plain coordinates.
#' @param W Window or image.
#' @noRd
shared_with <- function(X, W) {
  own <- if (inherits(X, "ppp")) X$window else if (inherits(X, "gpp_loose_points")) X$box
  if (is.null(own)) W else in_space(W, common_space(own, W))
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail(c(
      "{purpose} needs the package {.pkg {package}}.",
      i = "Install it with {.code install.packages(\"{package}\")}."
    ), "package")
  }
}

#' @param what String: the subject of the message.
#' @param more Character: further advice.
#' @noRd
refuse_degrees <- function(what, more = NULL) {
  fail(c(
    "{what} longitude and latitude, in which distances and areas are distorted.",
    i = "Project to a planar system, such as the local UTM zone, with {.fn sf::st_transform} or
         {.fn terra::project}.",
    i = more
  ), "longlat")
}

#' Whether some column names include a longitude and a latitude
#' @noRd
names_degrees <- function(names) {
  has <- function(word) any(grepl(sprintf("^(decimal)?(%s)([^a-z]|$)", word), tolower(names)))
  has("lon|long|lng|longitude") && has("lat|latitude")
}

crs_name <- function(wkt) sub('^[^"]*"([^"]*)".*', "\\1", wkt)

#' The coordinate system of some windows or images, or `NULL` if none has one
#' @param objects List.
#' @noRd
common_crs <- function(objects) {
  placed <- Filter(function(x) !is.null(x[["crs"]]), objects)
  systems <- unique(unlist(lapply(placed, `[[`, "crs")))
  for (other in systems[-1]) {
    if (!same_crs(systems[1], other, placed[[1]])) {
      fail(c(
        "The coordinate reference systems differ: {.val {crs_name(c(systems[1], other))}}.",
        i = "Project all the data to one with {.fn sf::st_transform} or {.fn terra::project}."
      ), "crs")
    }
  }
  systems[1]
}

#' Whether two descriptions mean one system
#'
#' Formats differ in names and in the order of the axes, so the last word goes to
#' whether converting from one to the other leaves the corners of `W` in place.
#' @param a,b Strings of well-known text.
#' @noRd
same_crs <- function(a, b, W) {
  corners <- cbind(rep(W$xrange, 2), rep(W$yrange, each = 2))
  with_sf <- requireNamespace("sf", quietly = TRUE)
  if (!with_sf) need_package("terra", "Comparing coordinate systems")
  unmoved <- function() {
    if (with_sf && sf::st_crs(a) == sf::st_crs(b)) {
      return(TRUE)
    }
    isTRUE(all(abs(project_locations(corners, a, b) - corners) < 1e-6))
  }
  tryCatch(suppressWarnings(unmoved()), error = function(e) FALSE)
}

#' Convert locations from one system to another, with sf or else terra
#' @param xy Matrix. A row that cannot be converted is not finite in the result.
#' @param from,to Strings.
#' @noRd
project_locations <- function(xy, from, to) {
  if (requireNamespace("sf", quietly = TRUE)) {
    sf::sf_project(from, to, xy, keep = TRUE, warn = FALSE, authority_compliant = FALSE)
  } else {
    terra::project(xy, from, to)
  }
}
