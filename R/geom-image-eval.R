# Images from the values of others: any expression, and classes.

#' Compute an image pixel by pixel
#'
#' `eval.im()` evaluates an expression in which each image stands for its pixel values.
#' So any vectorised function will do, such as `ifelse()` or `pmax()`, and not only the
#' arithmetic of [image_methods]. `cut()` turns numbers into classes, often at the `quantile()`s of
#' the pixels that have a value.
#'
#' @param expr An expression that names at least one image, and gives a value for each pixel.
#' @param envir A list or environment in which to look for the names first.
#' @param harmonize `TRUE` to resample images on different grids to the grid of the one with the
#'   smallest pixels; `FALSE` to refuse them.
#' @param warn `FALSE` to resample without a warning.
#' @param x A numeric image; for `levels<-`, a factor image.
#' @param ... Arguments for [base::cut()], such as `breaks` and `labels`, or [stats::quantile()].
#'   The lowest break is in no class unless `include.lowest = TRUE`.
#' @param na.rm Has no effect: pixels with no value never count.
#' @param value The new levels, as for [base::levels()].
#' @return An image. From `quantile()`, a named vector.
#' @inherit owin references
#' @examples
#' Z <- as.im(function(x, y) x - y, square(), dimyx = 32)
#' eval.im(pmax(Z, 0))
#' plot(cut(Z, quantile(Z), labels = 1:4, include.lowest = TRUE))
#' @export
eval.im <- function(expr, envir = parent.frame(), harmonize = TRUE, warn = TRUE) {
  expr <- substitute(expr)
  if (is.list(envir)) {
    envir <- list2env(unclass(envir)[nzchar(rlang::names2(envir))], parent = parent.frame())
  }
  if (!is.environment(envir)) fail_argument(envir, "envir", "a list or an environment")
  images <- Filter(is.im, lapply(stats::setNames(nm = all.vars(expr)), function(name) {
    value <- get0(name, envir)
    if (inherits(value, "SpatRaster")) from_gis(value) else value
  }))
  if (length(images) == 0) {
    fail(c(
      "{.arg expr} names no image.",
      i = "For images in a list, give that as {.arg envir}."
    ))
  }
  space <- do.call(common_space, unname(images))
  images <- on_one_grid(lapply(images, adopt_im), check_flag(harmonize), check_flag(warn))
  pixels <- lapply(images, function(Z) if (is.factor(Z$v)) pixel_values(Z) else Z$v)
  values <- eval(expr, pixels, envir)
  check_pixel_values(values, "The values of the expression")
  if (length(values) != prod(images[[1]]$dim)) {
    fail("{.arg expr} gave {length(values)} value{?s} for {prod(images[[1]]$dim)} pixels.")
  }
  result <- with_pixels(images[[1]], values)
  result$outline <- Find(Negate(is.null), lapply(images, `[[`, "outline"))
  in_space(result, space)
}

#' @param images Named list.
#' @noRd
on_one_grid <- function(images, harmonize, warn) {
  finest <- images[[which.min(vapply(images, function(Z) Z$xstep * Z$ystep, 0))]]
  apart <- !vapply(images, same_raster, NA, finest)
  if (!any(apart)) {
    return(images)
  }
  if (!harmonize) check_same_raster(finest, images[apart][[1]])
  if (warn) {
    caution("The images are on different grids, so {.var {names(images)[apart]}} {?was/were}
             resampled to the finest.", "resampled")
  }
  centres <- pixel_centres(finest)
  images[apart] <- lapply(images[apart], function(Z) {
    with_pixels(finest, lookup_im(Z, centres$x, centres$y))
  })
  images
}

#' @rdname eval.im
#' @export
cut.gpp_im <- function(x, ...) {
  if (...length() == 0) fail("Give the {.arg breaks} at which to cut.")
  given <- setdiff(...names(), "")
  known <- setdiff(names(formals(cut.default)), c("x", "..."))
  check_entries(as.list(stats::setNames(nm = given[is.na(pmatch(given, known))])), known, "...")
  values <- operand_values(x, "cut")
  force(list(...))
  with_pixels(x, tryCatch(cut(values, ...), error = function(e) {
    fail(c("The image could not be cut at these breaks.", x = "{conditionMessage(e)}"))
  }))
}

#' @rdname eval.im
#' @importFrom stats quantile
#' @export
quantile.gpp_im <- function(x, ..., na.rm = TRUE) {
  stats::quantile(operand_values(x, "quantile"), ..., na.rm = TRUE)
}

#' @rdname eval.im
#' @export
`levels<-.gpp_im` <- function(x, value) {
  values <- pixel_values(x)
  if (!is.factor(values)) fail("Only a factor image has levels; make one with {.fn cut}.")
  if (!is.list(value) && length(value) < nlevels(values)) {
    fail("The image has {nlevels(values)} levels, but {.arg value} has {length(value)}.")
  }
  with_pixels(x, `levels<-`(values, value))
}
