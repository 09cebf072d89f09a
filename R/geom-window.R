# Making windows.

#' The one constructor beneath all windows
#' @param type String.
#' @param frame Numeric: `c(xrange, yrange)`.
#' @param fields List: what the type adds.
#' @noRd
new_owin <- function(type, frame, fields = list()) {
  frame <- as.double(frame)
  W <- c(
    list(type = type, xrange = frame[1:2], yrange = frame[3:4]), fields,
    list(units = new_units(), format = format_version)
  )
  class(W) <- c("gpp_owin", "owin")
  W
}

new_rectangle <- function(frame) new_owin("rectangle", frame)

#' @param rings List of `list(x, y)`, with the interior on their left.
#' @noRd
new_polygon <- function(rings, frame = rings_frame(rings)) {
  new_owin("polygonal", frame, list(bdry = rings))
}

ring_values <- function(rings, axis) {
  as.double(unlist(lapply(rings, `[[`, axis), use.names = FALSE))
}

rings_frame <- function(rings) {
  c(range(ring_values(rings, "x")), range(ring_values(rings, "y")))
}

#' Observation windows
#'
#' A window is the region in which points were looked for: a rectangle, a
#' polygon, which may have holes and several parts, or a mask of pixels. Its
#' boundary belongs to it.
#'
#' The rings of a polygon may run in either direction, and may repeat their
#' first vertex or not. A ring inside an odd number of others is a hole. A ring
#' that crosses itself is repaired, with a warning. So are rings that overlap:
#' they are merged if they run the same way, and otherwise the smaller is cut
#' from the larger.
#'
#' @param xrange,yrange Two increasing numbers each: the bounding rectangle.
#'   For a polygon the default fits it tightly, and for a mask it puts the
#'   pixel centres at 1, 2, 3 and so on.
#' @param ... Must be empty.
#' @param poly A ring or a list of rings. A ring is a list or data frame with
#'   `x` and `y`, or a matrix with two columns.
#' @param mask For `owin()`, a logical matrix whose rows go up in y and whose
#'   columns go up in x. For `disc()`, `TRUE` to get a mask.
#' @param unitname The unit of length; see [unitname()].
#' @return A window: a list of class `owin` with `type`, `xrange`, `yrange` and
#'   `units`. A polygon has its rings in `bdry`, anticlockwise except for
#'   holes. A mask has its matrix in `m`.
#' @references Baddeley, A., Rubak, E. and Turner, R. (2015) *Spatial Point
#'   Patterns: Methodology and Applications with R*. Chapman and Hall/CRC.
#' @seealso [as.owin()], [area()], [erosion()], [intersect.owin()]
#' @examples
#' owin(c(0, 10), c(0, 5), unitname = c("metre", "metres"))
#' plot(owin(poly = list(
#'   list(x = c(0, 10, 10, 0), y = c(0, 0, 10, 10)),
#'   list(x = c(4, 6, 6, 4), y = c(4, 4, 6, 6))
#' )), col = "grey", main = "A square with a hole")
#' area(square(2))
#' area(disc(1))
#' @export
owin <- function(xrange = c(0, 1), yrange = c(0, 1), ..., poly = NULL,
                 mask = NULL, unitname = NULL) {
  check_no_dots(...)
  if (missing(xrange) != missing(yrange)) {
    fail("Give both {.arg xrange} and {.arg yrange}, or neither.")
  }
  if (!is.null(poly) && !is.null(mask)) {
    fail("Give {.arg poly} or {.arg mask}, not both.")
  }
  units <- unit_for(unitname, list(xrange = xrange, yrange = yrange))
  frame <- c(
    check_range(plain_length(xrange, units), "xrange"),
    check_range(plain_length(yrange, units), "yrange")
  )
  given <- if (!missing(xrange)) frame
  W <- if (!is.null(poly)) {
    polygon_window(poly, given)
  } else if (!is.null(mask)) {
    mask_window(mask, given)
  } else {
    new_rectangle(frame)
  }
  W$units <- units
  W
}

#' @rdname owin
#' @param r The side of the square, or two numbers: its range on both axes.
#' @export
square <- function(r = 1, unitname = NULL) {
  unitname <- unit_for(unitname, list(r = r))
  r <- plain_length(r, unitname)
  side <- if (length(r) == 2) check_range(r) else c(0, check_positive(r))
  owin(side, side, unitname = unitname)
}

#' @rdname owin
#' @param radius Positive number.
#' @param centre Two numbers.
#' @param npoly Number of vertices of the regular polygon that stands for the
#'   disc. They lie on the circle.
#' @export
disc <- function(radius = 1, centre = c(0, 0), ..., mask = FALSE, npoly = 128,
                 unitname = NULL) {
  check_no_dots(...)
  unitname <- unit_for(unitname, list(radius = radius, centre = centre))
  radius <- check_positive(plain_length(radius, unitname), "radius")
  centre <- check_location(plain_length(centre, unitname), "centre")
  check_limit(check_count(npoly, min = 3), "points", "vertices")
  turn <- 2 * (seq_len(npoly) - 1) / npoly
  W <- new_polygon(list(list(
    x = centre[1] + radius * cospi(turn), y = centre[2] + radius * sinpi(turn)
  )))
  W$units <- as_units(unitname)
  if (check_flag(mask)) as.mask(W) else W
}

is_finite_pair <- function(x) {
  is.numeric(x) && length(x) == 2 && all(is.finite(x))
}

check_range <- function(x, arg = deparse1(substitute(x))) {
  refuse_unit(x, arg)
  if (!is_finite_pair(x) || x[1] >= x[2]) {
    fail_argument(x, arg, "two finite numbers in increasing order")
  }
  as.double(x)
}

check_location <- function(x, arg = deparse1(substitute(x))) {
  value <- if (is.list(x)) c(x[["x"]], x[["y"]]) else x
  refuse_unit(value, arg)
  if (!is_finite_pair(value)) {
    fail_argument(x, arg, "two finite numbers")
  }
  as.double(value)
}

#' Coordinates from a list with `x` and `y`, or from a table
#' @return List of `x` and `y`, unchecked; `NULL` if `table` is neither.
#' @noRd
xy_columns <- function(table) {
  table <- from_gis(table)
  if (is.matrix(table)) {
    table <- as.data.frame(table)
  }
  if (is.list(table) && all(c("x", "y") %in% names(table))) {
    list(x = table[["x"]], y = table[["y"]])
  } else if (is.data.frame(table) && ncol(table) >= 2) {
    if (names_degrees(names(table)[1:2])) refuse_degrees("The columns are")
    list(x = table[[1]], y = table[[2]])
  }
}

#' Check the type and length of coordinates, and make them double
#' @return List of `x` and `y`.
#' @noRd
check_xy <- function(x, y) {
  is_numbers <- function(v) is.numeric(v) || (is.logical(v) && all(is.na(v)))
  if (!is_numbers(x)) fail_argument(x, "x", "numeric")
  if (!is_numbers(y)) fail_argument(y, "y", "numeric")
  if (length(x) != length(y)) {
    fail("{.arg x} has {length(x)} value{?s} but {.arg y} has {length(y)}.")
  }
  list(x = as.double(x), y = as.double(y))
}

read_ring <- function(ring, number) {
  at <- xy_columns(ring)
  if (is.null(at)) {
    fail_argument(ring, "poly", "made of lists with x and y, or of matrices")
  }
  at <- check_xy(at$x, at$y)
  bad <- which(!is.finite(at$x + at$y))
  if (length(bad) > 0) {
    fail("Ring {number} has a missing or infinite coordinate at vertex
          {some_of(bad)}.")
  }
  after <- seq_along(at$x) %% length(at$x) + 1
  distinct <- at$x != at$x[after] | at$y != at$y[after]
  if (sum(distinct) < 3) {
    fail("Ring {number} has fewer than 3 distinct vertices.")
  }
  lapply(at, `[`, distinct)
}

#' Run compiled polygon work, turning a failure of GEOS into a classed error
#' @noRd
with_geos <- function(work) {
  tryCatch(work, "std::runtime_error" = function(e) {
    fail("The polygon operation failed: {conditionMessage(e)}", "geometry")
  })
}

polygon_window <- function(poly, frame) {
  if (inherits(poly, c("sf", "sfc", "sfg", "SpatVector"))) {
    fail("Use {.fn as.owin} to make a window from sf or terra polygons.")
  }
  if (!is.list(poly) || !is.null(xy_columns(poly)) ||
    any(vapply(poly, is.vector, NA, mode = "numeric"))) {
    poly <- list(poly)
  }
  rings <- tidied_rings(with_geos(cpp_tidy_rings(Map(read_ring, poly, seq_along(poly)))))
  tight <- rings_frame(rings)
  if (!is.null(frame) && any((tight - frame) * c(-1, 1, -1, 1) > 0)) {
    fail("The polygon reaches beyond {.arg xrange} and {.arg yrange}.")
  }
  new_polygon(rings, frame %||% tight)
}

#' The rings that the core has tidied, after warning of any repair
#' @param tidied List of `rings`, the place of any `flaw`, and the flag `overlapping`.
#' @noRd
tidied_rings <- function(tidied) {
  if (length(tidied$rings) == 0) {
    fail("The polygon has no area.")
  }
  if (length(tidied$flaw) > 0) {
    caution("The polygon crosses or touches itself at
             ({toString(signif(tidied$flaw, 9))}), or has a stray hole; it was repaired.", "repair")
  } else if (tidied$overlapping) {
    caution("Rings of the polygon overlap; it was repaired.", "repair")
  }
  tidied$rings
}

mask_window <- function(mask, frame) {
  if (!is.matrix(mask) || !is.logical(mask) || length(mask) == 0) {
    fail_argument(mask, "mask", "a logical matrix")
  }
  if (anyNA(mask)) {
    fail("{.arg mask} has {sum(is.na(mask))} missing value{?s}.")
  }
  new_mask(unname(mask), frame %||% (c(0, ncol(mask), 0, nrow(mask)) + 0.5))
}

#' Convert to a window
#'
#' @param W,w A window; an image, for the pixels that have a value; anything
#'   that has a window, such as a pattern or a fitted model; the four numbers
#'   `c(xmin, xmax, ymin, ymax)`; a vector or list with those four names, in
#'   any order; a list of `xrange` and `yrange`; or a [gis] object.
#' @param ... Must be empty.
#' @return A window. From `as.mask()` it is a mask of the pixels whose centres
#'   are in `w`.
#' @inherit owin references
#' @examples
#' as.owin(c(0, 2, 10, 30))
#' as.owin(c(xmin = 0, ymin = 10, xmax = 2, ymax = 30))
#' as.owin(cells)
#' plot(as.mask(disc(), dimyx = 20))
#' @export
as.owin <- function(W, ...) {
  check_no_dots(...)
  W <- from_gis_boxed(W)
  if (inherits(W, "gpp_owin")) {
    W
  } else if (inherits(W, "owin")) {
    adopt_owin(W)
  } else if (inherits(W, "im")) {
    in_space(new_mask(matrix(!is.na(W$v), W$dim[1]), window_frame(W)), W)
  } else if (inherits(W, "gpp_spatial_function")) {
    as.owin(environment(W)$target)
  } else if (is.list(W) && inherits(W[["window"]], "owin")) {
    as.owin(W[["window"]])
  } else {
    box_window(W)
  }
}

# From spatstat, whose coordinates may be integers.
adopt_owin <- function(W) {
  frame <- window_frame(W)
  in_space(switch(W$type,
    rectangle = new_rectangle(frame),
    mask = new_mask(unname(W$m), frame),
    polygonal = new_polygon(
      lapply(unname(W$bdry), function(ring) check_xy(ring$x, ring$y)), frame
    )
  ), W)
}

box_window <- function(W) {
  if (is.list(W) && all(c("xrange", "yrange") %in% names(W))) {
    return(owin(W[["xrange"]], W[["yrange"]]))
  }
  namings <- list(c("xmin", "xmax", "ymin", "ymax"), c("xl", "xu", "yl", "yu"))
  sides <- Find(function(sides) all(sides %in% names(W)), namings)
  box <- if (is.null(sides)) W else unlist(unclass(W)[sides])
  if (!is.numeric(box) || length(box) != 4 || is.matrix(box)) {
    fail(c(
      "Cannot make a window from {describe(W)}.",
      i = "Give a window, a pattern, an image or c(xmin, xmax, ymin, ymax)."
    ))
  }
  box <- as.double(box)
  owin(box[1:2], box[3:4])
}
