# Looking up images and computing with them.

#' Look up and compute with images
#'
#' `Z[X]` gives the values of an image at points, and `Z[W]` those in a window.
#' Arithmetic, comparisons and functions such as `log()` work pixel by pixel,
#' on images with the same grid and on single values. `mean()`, `median()`, `range()`,
#' `sum()`, `hist()` and their kin leave out the pixels that are `NA`.
#'
#' A location on the edge of the frame is in the image. One on the line between
#' two pixels goes to the second, fourth, sixth and so on, so that coordinates
#' recorded on a grid are not all pushed the same way.
#'
#' @param x An image.
#' @param i A point pattern, or a list with `x` and `y`; a window; or a logical
#'   image. Leave it out for all the pixels.
#' @param drop For points, `TRUE` to leave out those with no value, with a
#'   warning, and `FALSE` to give `NA` for them. For a window, `FALSE` to get
#'   an image that is `NA` outside it; by default a rectangle gives a cropped
#'   image and any other window gives the values.
#' @param value The new values: one, or one for each pixel selected.
#' @param ... Must be empty.
#' @return A vector or factor of values, or an image.
#' @inherit owin references
#' @examples
#' Z <- as.im(function(x, y) x + y, square())
#' head(Z[cells])
#' mean(exp(Z) - 1)
#' Z[Z > 1.5] <- NA
#' range(Z)
#' head(as.data.frame(Z))
#' @name image_methods
NULL

#' @rdname image_methods
#' @export
`[.gpp_im` <- function(x, i, ..., drop = TRUE) {
  check_no_dots(...)
  check_flag(drop)
  if (!missing(i)) {
    i <- from_gis(i)
    if (!inherits(i, c("owin", "im"))) {
      return(values_at_points(x, i, drop))
    }
    W <- selected_window(i)
    if (W$type == "rectangle" && drop) {
      return(crop_im(x, W))
    }
    x <- restrict_im(x, W)
  }
  if (drop) pixel_values(x)[!is.na(pixel_values(x))] else x
}

#' @rdname image_methods
#' @export
`[<-.gpp_im` <- function(x, i, ..., value) {
  check_no_dots(...)
  values <- pixel_values(x)
  chosen <- if (missing(i)) which(!is.na(values)) else chosen_pixels(x, i)
  if (inherits(value, "im")) {
    check_same_raster(x, value)
    value <- pixel_values(value)[chosen]
  }
  check_pixel_values(value, "The new values")
  if (!length(value) %in% c(1, length(chosen))) {
    fail("There {?is/are} {length(value)} value{?s} for {length(chosen)}
          pixel{?s}.")
  }
  if (is.factor(values)) {
    check_levels(value, levels(values))
  }
  values[chosen] <- value
  with_pixels(x, values)
}

check_levels <- function(value, levels) {
  unknown <- setdiff(as.character(value), c(levels, NA))
  if (length(unknown) > 0) {
    fail("The image has no level {some_of(unknown)}.")
  }
}

chosen_pixels <- function(Z, i) {
  i <- from_gis(i)
  if (inherits(i, c("owin", "im"))) {
    return(which(pixels_inside(Z, selected_window(i))))
  }
  at <- index_locations(Z, i)
  chosen <- pixel_index(Z, at$x, at$y)
  check_points_inside(!is.na(chosen), at)
  chosen
}

selected_window <- function(i) {
  if (inherits(i, "im")) true_pixels(i) else as.owin(i)
}

true_pixels <- function(Z) {
  if (!is.logical(Z$v)) {
    fail("An image used as an index must have logical values.")
  }
  in_space(new_mask(Z$v & !is.na(Z$v), window_frame(Z)), Z)
}

index_locations <- function(Z, i) {
  if (!is.list(i) || is.null(xy_columns(i))) {
    fail_argument(i, "i", "a point pattern, a window or a logical image")
  }
  shared_with(i, Z)
  read_locations(i)
}

values_at_points <- function(Z, i, drop) {
  at <- index_locations(Z, i)
  values <- lookup_im(Z, at$x, at$y)
  lost <- which(is.na(values))
  if (!drop || length(lost) == 0) {
    return(values)
  }
  caution(c(
    "Left out {length(lost)} point{?s} with no value: {some_of(lost)}.",
    i = "Use {.code drop = FALSE} to get {.code NA} instead."
  ), "dropped")
  values[-lost]
}

pixel_centres <- function(Z) {
  list(x = rep(Z$xcol, each = Z$dim[1]), y = rep(Z$yrow, times = Z$dim[2]))
}

pixels_inside <- function(Z, W) {
  common_space(Z, W)
  at <- pixel_centres(Z)
  window_covers(W, at$x, at$y)
}

restrict_im <- function(Z, W) {
  values <- pixel_values(Z)
  values[!pixels_inside(Z, W)] <- NA
  if (W$type == "polygonal") Z$outline <- intersect.owin(W, image_outline(Z))
  in_space(with_pixels(Z, values), common_space(Z, W))
}

# Keeps whole pixels: those whose centres are in the rectangle.
crop_im <- function(Z, W) {
  space <- common_space(Z, W)
  columns <- which(Z$xcol >= W$xrange[1] & Z$xcol <= W$xrange[2])
  rows <- which(Z$yrow >= W$yrange[1] & Z$yrow <= W$yrange[2])
  if (length(rows) == 0 || length(columns) == 0) {
    fail("The rectangle holds no pixel centre of the image.")
  }
  part <- new_im(
    Z$v[rows, columns, drop = FALSE],
    Z$xrange[1] + (range(columns) - 1:0) * Z$xstep,
    Z$yrange[1] + (range(rows) - 1:0) * Z$ystep
  )
  part$edge_rule <- Z[["edge_rule"]]
  part$outline <- Z[["outline"]]
  in_space(part, space)
}

check_same_raster <- function(A, B) {
  if (!same_raster(A, B)) {
    fail(c(
      "The images are on different grids.",
      i = "Resample one with {.code as.im(B, W = A)}."
    ))
  }
}

operand_values <- function(x, operation) {
  values <- if (inherits(x, "im")) {
    pixel_values(x)
  } else {
    check_one_value(x, "operand")
  }
  if (is.factor(values) || is.character(values)) {
    if (!operation %in% c("==", "!=")) {
      fail("{.code {operation}} needs numbers, not a factor or text.")
    }
    values <- as.character(values)
  }
  values
}

# Group methods find the name of the operation in .Generic.
utils::globalVariables(".Generic")

#' @export
Ops.gpp_im <- function(e1, e2) {
  operands <- if (missing(e2)) list(e1) else list(e1, e2)
  images <- Filter(function(x) inherits(x, "im"), operands)
  space <- do.call(common_space, images)
  check_same_raster(images[[1]], images[[length(images)]])
  values <- do.call(.Generic, lapply(operands, operand_values, .Generic))
  result <- with_pixels(images[[1]], values)
  result$outline <- result[["outline"]] %||% images[[length(images)]][["outline"]]
  in_space(result, space)
}

#' @export
Math.gpp_im <- function(x, ...) {
  with_pixels(x, match.fun(.Generic)(operand_values(x, .Generic), ...))
}

# The pixels outside the window are NA, so they never count, whatever `na.rm`.
#' @export
Summary.gpp_im <- function(..., na.rm = TRUE) {
  operation <- .Generic
  values <- lapply(list(...), function(x) {
    if (inherits(x, "im")) operand_values(x, operation) else x
  })
  do.call(operation, c(values, na.rm = TRUE))
}

#' @export
mean.gpp_im <- function(x, trim = 0, na.rm = TRUE, ...) {
  check_no_dots(...)
  mean(operand_values(x, "mean"), trim = trim, na.rm = na.rm)
}

#' @importFrom stats median
#' @export
median.gpp_im <- function(x, na.rm = TRUE, ...) {
  check_no_dots(...)
  stats::median(operand_values(x, "median"), na.rm = na.rm)
}

#' @importFrom graphics hist
#' @export
hist.gpp_im <- function(x, ..., main = NULL, xlab = "Pixel value") {
  main <- main %||% typed_title(substitute(x))
  values <- operand_values(x, "hist")
  if (isFALSE(list(...)[["plot"]])) {
    return(hist(values, ...))
  }
  hist(values, ..., main = main, xlab = xlab)
}

#' @export
dim.gpp_im <- function(x) .subset2(x, "dim")

#' @export
as.matrix.gpp_im <- function(x, ...) {
  check_no_dots(...)
  x$v
}

#' @export
levels.gpp_im <- function(x) levels(x$v)

#' @export
as.data.frame.gpp_im <- function(x, row.names = NULL, optional = FALSE, ...) {
  columns <- c(pixel_centres(x), list(value = pixel_values(x)))
  data.frame(lapply(columns, `[`, !is.na(columns$value)), row.names = row.names)
}
