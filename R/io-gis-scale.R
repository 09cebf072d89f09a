# How far a projection distorts distances and areas, measured where the data are.

# An error of 1% in area is the standard error of an intensity from 10,000 points. UTM zones,
# state planes and the British National Grid stay within a third of it at home.
most_distortion <- 0.01

# In metres: short beside the Earth, and long beside the error of an inverse projection.
scale_step <- 100

# The WGS 84 ellipsoid, in metres.
semi_major_axis <- 6378137
squared_eccentricity <- 0.00669438

# Distortion varies slowly, so this many places, with the outermost ones, stand for any number.
scale_places <- 50

#' Warn if a projection is far from true scale at any of some locations
#' @param crs String of well-known text, or `NULL`.
#' @param xy Matrix of locations.
#' @param choose Function that picks, from the errors at the locations, the one to judge by.
#' @noRd
warn_of_distortion <- function(crs, xy, choose = which.max) {
  if (is.null(crs) || !is_map_of_earth(crs) || has_cautioned("projection")) {
    return(invisible())
  }
  scale <- projection_scale(crs, spread_places(xy))
  error <- pmax(abs(scale$least - 1), abs(scale$most - 1), abs(scale$area - 1))
  judged <- choose(error)
  if (!isTRUE(error[judged] > most_distortion)) {
    return(invisible())
  }
  caution_once(c(
    "The projection {.val {crs_name(crs)}} distorts the data, and so every distance and intensity.",
    x = "Distances are {figures(scale$least[judged])} to {figures(scale$most[judged])} times those
         on the ground, and areas {figures(scale$area[judged])} times.",
    i = "Project to a local system, such as the UTM zone, with {.fn sf::st_transform} or
         {.fn terra::project}."
  ), "projection")
}

#' Whether a system is a projection of this planet, and not a site grid or a map of another
#' @noRd
is_map_of_earth <- function(crs) {
  pattern <- 'PROJCRS\\[.*?ELLIPSOID\\["[^"]*", *([0-9.]+),[^"]*"[^"]*", *([0-9.]+)'
  axis_and_unit <- as.numeric(regmatches(crs, regexec(pattern, crs))[[1]][-1])
  isTRUE(abs(prod(axis_and_unit) / semi_major_axis - 1) < most_distortion)
}

#' The same for a raster, which often reaches far beyond the study: its median error is judged
#' @param frame Numeric: `c(xrange, yrange)`.
#' @noRd
warn_of_raster_distortion <- function(crs, frame) {
  side <- floor(sqrt(scale_places))
  grid <- raster_fields(c(side, side), unname(frame))
  which_median <- function(error) order(error)[ceiling(sum(!is.na(error)) / 2)]
  warn_of_distortion(crs, as.matrix(expand.grid(grid$xcol, grid$yrow)), which_median)
}

#' The middle of some locations, and either all of them or the outermost and a few others
#' @param xy Matrix.
#' @noRd
spread_places <- function(xy) {
  if (nrow(xy) > scale_places) {
    directions <- list(xy[, 1], xy[, 2], xy[, 1] + xy[, 2], xy[, 1] - xy[, 2])
    outermost <- unlist(lapply(directions, function(t) c(which.min(t), which.max(t))))
    xy <- xy[c(outermost, seq(1, nrow(xy), length.out = scale_places)), ]
  }
  unname(rbind(xy, colMeans(xy)))
}

#' The length on the map of a unit of length on the ground (Tissot's indicatrix)
#'
#' With a and b the steps on the ground for unit steps in x and y, the scales are the reciprocals
#' of the singular values of the matrix (a, b).
#' @return Data frame with a row for each location: the `least` and `most` over all directions,
#'   and the scale of `area`. They are `NA` where the projection cannot be undone.
#' @noRd
projection_scale <- function(crs, xy) {
  step <- scale_step / (crs_length_unit(crs)$metres %||% 1)
  moved <- function(dx, dy) cbind(xy[, 1] + dx, xy[, 2] + dy)
  ground <- earth_centred(unproject(rbind(xy, moved(step, 0), moved(0, step)), crs))
  part <- function(k) ground[k * nrow(xy) + seq_len(nrow(xy)), , drop = FALSE]
  a <- (part(1) - part(0)) / scale_step
  b <- (part(2) - part(0)) / scale_step
  mean_square <- rowSums(a^2 + b^2) / 2
  determinant <- pmax(rowSums(a^2) * rowSums(b^2) - rowSums(a * b)^2, 0)
  largest_square <- mean_square + sqrt(pmax(mean_square^2 - determinant, 0))
  data.frame(
    least = 1 / sqrt(largest_square), most = sqrt(largest_square / determinant),
    area = 1 / sqrt(determinant)
  )
}

# With no datum named there is no datum shift, whose jumps would pass for distortion. PROJ sets
# this text up four times faster than its short form.
plain_degrees <- paste0(
  'GEOGCRS["unknown",DATUM["unknown",ELLIPSOID["WGS 84",6378137,298.257223563]],',
  'CS[ellipsoidal,2],AXIS["longitude",east],AXIS["latitude",north],',
  'ANGLEUNIT["degree",0.0174532925199433]]'
)

#' Longitudes and latitudes; `NA` where there are none
#' @noRd
unproject <- function(xy, crs) {
  found <- tryCatch(suppressWarnings(project_locations(xy, crs, plain_degrees)),
    error = function(e) NULL
  )
  if (identical(dim(found), dim(xy))) replace(found, !is.finite(found), NA) else NA * xy
}

#' Cartesian coordinates in metres on the WGS 84 ellipsoid, which have no seam or pole
#' @param degrees Matrix of longitudes and latitudes.
#' @noRd
earth_centred <- function(degrees) {
  longitude <- degrees[, 1] * pi / 180
  latitude <- degrees[, 2] * pi / 180
  normal <- semi_major_axis / sqrt(1 - squared_eccentricity * sin(latitude)^2)
  normal * cbind(
    cos(latitude) * cos(longitude), cos(latitude) * sin(longitude),
    (1 - squared_eccentricity) * sin(latitude)
  )
}
