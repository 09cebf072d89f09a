# Pixel images.

#' An image from parts that are known to be sound
#' @param v Matrix, or factor with dimensions; rows go up in y.
#' @param xrange,yrange Two numbers each.
#' @param units Anything that `as_units()` reads.
#' @noRd
new_im <- function(v, xrange, yrange, units = NULL) {
  frame <- as.double(c(xrange, yrange))
  raster <- raster_fields(dim(v), frame)
  type <- if (is.factor(v)) "factor" else sub("double", "real", typeof(v))
  structure(c(
    list(v = v, dim = raster$dim, xrange = frame[1:2], yrange = frame[3:4]),
    raster[-1],
    list(type = type, units = as_units(units), format = format_version)
  ), class = c("gpp_im", "im"))
}

adopt_im <- function(Z) {
  if (inherits(Z, "gpp_im")) Z else with_pixels(Z, Z$v)
}

#' An image on the grid of `Z` with other values
#' @param values Vector or factor, in column-major order.
#' @noRd
with_pixels <- function(Z, values) {
  image <- in_space(new_im(pixel_matrix(values, Z$dim), Z$xrange, Z$yrange), Z)
  image$edge_rule <- Z[["edge_rule"]]
  image$outline <- Z[["outline"]]
  image
}

pixel_matrix <- function(values, dim) {
  if (identical(attributes(values), list(dim = dim)) && !is.character(values)) {
    return(values)
  }
  if (is.character(values)) {
    values <- factor(values)
  }
  if (!is.factor(values)) {
    values <- as.vector(values)
  }
  names(values) <- NULL
  dim(values) <- dim
  values
}

pixel_values <- function(Z) {
  values <- Z$v
  dim(values) <- NULL
  values
}

check_pixel_values <- function(values, what) {
  kinds <- c("logical", "integer", "double", "character")
  if (!typeof(values) %in% kinds) {
    fail("{what} must be numbers, logical values or a factor, not
          {describe(values)}.")
  }
  values
}

#' Values at locations; `NA` outside the frame, whose edge is inside
#' @param x,y Numeric vectors of the same length.
#' @noRd
lookup_im <- function(Z, x, y) Z$v[pixel_index(Z, x, y)]

#' An image with `values` at the inside pixels and `NA` elsewhere
#' @param grid Result of `pixel_grid()`.
#' @param values Vector or factor: one for each inside pixel, or one for all.
#' @noRd
fill_im <- function(grid, values, units = grid$units) {
  position <- rep(NA_integer_, length(grid$inside))
  position[grid$inside] <- seq_along(values)
  v <- pixel_matrix(values[position], lengths(grid[c("yrow", "xcol")], FALSE))
  Z <- new_im(v, grid$xrange, grid$yrange, units)
  Z$crs <- grid[["crs"]]
  Z$outline <- grid[["outline"]]
  Z
}

#' Pixel images
#'
#' An image holds the value of a covariate or a surface on a grid of equal
#' rectangular pixels. It is constant on each pixel, and `NA` where there is no
#' value.
#'
#' @param mat A numeric, logical or character matrix, or a factor with
#'   dimensions. Rows go up in y, and columns go up in x. Text becomes a factor.
#'   A vector will do if `xcol` and `yrow` are given.
#' @param xcol,yrow The pixel centres: evenly spaced increasing numbers. The
#'   default is 1, 2, 3 and so on.
#' @param xrange,yrange Instead of the centres, the outer edges of the grid:
#'   two numbers each.
#' @param unitname The unit of length; see [unitname()].
#' @return An image: a list of class `im` with the values in `v`, and `dim`,
#'   `xcol`, `yrow`, `xstep`, `ystep`, `xrange`, `yrange`, `type` and `units`.
#'   One that was made for a polygon keeps that in `outline`, so that
#'   [rpoispp()] can fill the polygon and not just its pixels.
#' @inherit owin references
#' @seealso [as.im()], [image_methods], [plotting]
#' @examples
#' Z <- im(matrix(1:6, 2, 3), xrange = c(0, 3), yrange = c(0, 1))
#' Z
#' plot(Z)
#' @export
im <- function(mat, xcol = NULL, yrow = NULL, xrange = NULL, yrange = NULL,
               unitname = NULL) {
  check_pixel_values(mat, "The pixel values")
  dim <- dim(mat) %||% c(length(yrow), length(xcol))
  if (length(dim) != 2 || length(mat) == 0 || prod(dim) != length(mat)) {
    fail_argument(mat, "mat", "a matrix with a value for each pixel")
  }
  new_im(
    pixel_matrix(mat, dim), pixel_range(xcol, xrange, dim[2], "xcol", "xrange"),
    pixel_range(yrow, yrange, dim[1], "yrow", "yrange"), unitname
  )
}

#' The extent of `n` pixels along one axis
#' @param centres,range Numeric or `NULL`; they must agree if both are given.
#' @param centres_arg,range_arg Strings: their names.
#' @noRd
pixel_range <- function(centres, range, n, centres_arg, range_arg) {
  if (is.null(centres)) {
    return(check_range(range %||% c(0.5, n + 0.5), range_arg))
  }
  if (!is.numeric(centres) || length(centres) != n) {
    fail_argument(centres, centres_arg, paste(n, "numbers"))
  }
  step <- if (n > 1) (centres[n] - centres[1]) / (n - 1) else 1
  edges <- if (is.null(range)) {
    centres[c(1, n)] + c(-step, step) / 2
  } else {
    check_range(range, range_arg)
  }
  off <- centres - edges[1] - (seq_len(n) - 0.5) * diff(edges) / n
  if (!isTRUE(all(abs(off) < 0.01 * step))) {
    fail("{.arg {centres_arg}} must be the increasing centres of equal pixels
          that fill {.arg {range_arg}}.")
  }
  edges
}

#' Convert to an image
#'
#' Each pixel takes the value of `X` at its centre. Pixels whose centres are
#' outside `W` are `NA`.
#'
#' @param X One of: a vectorised function of `(x, y)`; a single value; a
#'   window; an image or [gis] raster, to resample; a matrix laid out as in [im()], to spread
#'   over the frame of `W`; a list of `x`, `y` and `z` as for
#'   [graphics::image()]; or a data frame of pixel centres and values.
#' @param W A window, or anything that [as.owin()] accepts. The default is the
#'   window of `X`, if it has one.
#' @param ... Further arguments for `X`, if it is a function.
#' @param eps The largest width and height of a pixel: one or two numbers.
#' @param dimyx Instead of `eps`, the numbers of rows and columns: one or two
#'   whole numbers. The default is the grid of `W` if that is a mask or an
#'   image, or else the resolution of `X`, or else 128.
#' @param na.replace A value to use in place of `NA`.
#' @param value The value inside `X`, if it is a window; by default 1.
#' @return An image.
#' @inherit owin references
#' @examples
#' Z <- as.im(function(x, y) x^2 + y, disc())
#' plot(Z)
#' as.im(Z, dimyx = 16)
#' as.im(function(x, y) ifelse(x < 0.5, "west", "east"), square())
#' @export
as.im <- function(X, W = NULL, ..., eps = NULL, dimyx = NULL, na.replace = NULL,
                  value = NULL) {
  X <- from_gis(X)
  if (!is.null(value) && !inherits(X, "owin")) {
    fail("{.arg value} applies only when {.arg X} is a window.")
  }
  if (is.function(X)) {
    Z <- function_im(function(x, y) X(x, y, ...), image_grid(X, W, dimyx, eps))
  } else {
    check_no_dots(...)
    Z <- values_im(X, W, dimyx, eps, value %||% 1)
  }
  if (inherits(W, "im") && same_raster(Z, W)) Z$outline <- W[["outline"]]
  if (is.null(na.replace)) Z else replace_na_pixels(Z, na.replace)
}

image_grid <- function(X, W, dimyx, eps) {
  if (!inherits(X, c("im", "owin", "gpp_spatial_function"))) {
    W <- W %||% fail("{.arg W} is missing: give the window of the image.")
    return(natural_grid(as.owin(W), dimyx, eps))
  }
  own <- if (inherits(X, "im")) frame_window(X) else as.owin(X)
  W <- as.owin(W %||% own)
  if (is_raster(X) && !is_raster(W) && is.null(dimyx)) {
    eps <- eps %||% c(X$xstep, X$ystep)
  }
  natural_grid(in_space(W, common_space(own, W)), dimyx, eps)
}

function_im <- function(f, grid) {
  values <- f(grid$x[grid$inside], grid$y[grid$inside])
  check_pixel_values(values, "The values of the function")
  if (length(values) != sum(grid$inside)) {
    fail(c(
      "The function gave {length(values)} value{?s} for {sum(grid$inside)}
       location{?s}.",
      i = "It must take vectors {.arg x} and {.arg y}."
    ))
  }
  fill_im(grid, values)
}

values_im <- function(X, W, dimyx, eps, value) {
  if (inherits(X, "owin")) {
    grid <- image_grid(X, W, dimyx, eps)
    grid$inside <- grid$inside & window_covers(as.owin(X), grid$x, grid$y)
    return(fill_im(grid, check_one_value(value)))
  }
  if (!is.list(X) && is.null(dim(X))) {
    check_one_value(X)
    return(fill_im(image_grid(X, W, dimyx, eps), X))
  }
  Z <- read_image(X, W)
  if (is.null(W %||% dimyx %||% eps)) {
    return(Z)
  }
  function_im(function(x, y) lookup_im(Z, x, y), image_grid(Z, W, dimyx, eps))
}

check_one_value <- function(x, arg = deparse1(substitute(x))) {
  if (!is.atomic(x) || length(x) != 1) {
    fail_argument(x, arg, "a single value")
  }
  check_pixel_values(x, "The pixel values")
}

read_image <- function(X, W) {
  if (inherits(X, "im")) {
    adopt_im(X)
  } else if (is.data.frame(X) && ncol(X) == 3) {
    table_im(X)
  } else if (!is.list(X)) {
    frame <- if (!is.null(W)) as.owin(W)
    im(X, xrange = frame$xrange, yrange = frame$yrange)
  } else if (is.matrix(X[["z"]])) {
    im(t(X[["z"]]), X[["x"]], X[["y"]])
  } else {
    fail("Cannot make an image from {describe(X)}.")
  }
}

table_im <- function(table) {
  at <- read_locations(table)
  check_finite_points(at$x, at$y)
  if (anyDuplicated(complex(real = at$x, imaginary = at$y))) {
    fail("The table gives more than one value for a pixel.")
  }
  xcol <- sort(unique(at$x))
  yrow <- sort(unique(at$y))
  size <- check_limit(as.double(length(xcol)) * length(yrow), "pixels")
  pixel <- (match(at$x, xcol) - 1) * length(yrow) + match(at$y, yrow)
  values <- other_columns(table, c("x", "y"))[[1]]
  im(values[match(seq_len(size), pixel)], xcol, yrow)
}

replace_na_pixels <- function(Z, value) {
  check_one_value(value, "na.replace")
  values <- pixel_values(Z)
  if (is.factor(values)) {
    levels(values) <- union(levels(values), as.character(value))
  }
  values[is.na(values)] <- value
  with_pixels(Z, values)
}
