# Plots of images.

#' @rdname plotting
#' @param zlim Two numbers: the range of values to show.
#' @export
plot.gpp_im <- function(x, main = NULL, ..., add = FALSE, col = NULL,
                        zlim = NULL, ribbon = !add, xlim = NULL, ylim = NULL,
                        axes = FALSE) {
  main <- main %||% typed_title(substitute(x))
  scale <- colour_scale(pixel_values(x), col, zlim)
  frame <- start_keyed_plot(
    x, main, plot_view(xlim, ylim, axes), add, if (check_flag(ribbon)) scale
  )
  draw_pixels(x, scale, ...)
  if (ribbon) draw_ribbon(frame, scale)
  invisible(x)
}

#' @export
image.gpp_im <- plot.gpp_im

draw_pixels <- function(Z, scale, ..., useRaster = NULL) {
  support <- grDevices::dev.capabilities("rasterImage")$rasterImage
  graphics::image(
    seq(Z$xrange[1], Z$xrange[2], length.out = Z$dim[2] + 1),
    seq(Z$yrange[1], Z$yrange[2], length.out = Z$dim[1] + 1),
    t(matrix(scale$code, Z$dim[1])),
    col = scale$colours, breaks = 0:length(scale$colours) + 0.5, add = TRUE,
    useRaster = useRaster %||% identical(support, "yes"), ...
  )
}

#' The heights of an image, with rows along x as base graphics wants them
#' @param what String: the kind of plot, for messages.
#' @noRd
surface_heights <- function(Z, what) {
  heights <- as.double(operand_values(Z, what))
  if (any(Z$dim < 2) || !any(is.finite(heights))) {
    fail("{.fn {what}} needs at least 2 by 2 pixels, and some finite values.")
  }
  t(matrix(replace(heights, !is.finite(heights), NA), Z$dim[1]))
}

#' @rdname plotting
#' @export
contour.gpp_im <- function(x, main = NULL, ..., add = FALSE, xlim = NULL,
                           ylim = NULL, axes = FALSE) {
  heights <- surface_heights(x, "contour")
  if (!check_flag(add)) {
    main <- main %||% typed_title(substitute(x))
    open_canvas(x, main, plot_view(xlim, ylim, axes))
    draw_window(as.owin(x), border = "grey50")
  }
  # A flat surface has no contours.
  if (diff(range(heights, na.rm = TRUE)) > 0) {
    graphics::contour(x$xcol, x$yrow, heights, add = TRUE, ...)
  }
  invisible(x)
}

#' @rdname plotting
#' @export
persp.gpp_im <- function(x, main = NULL, ..., col = NULL, zlim = NULL) {
  main <- main %||% typed_title(substitute(x))
  z <- surface_heights(x, "persp")
  zlim <- if (is.null(zlim)) finite_limits(z) else check_range(zlim)
  facets <- (z[-1, -1] + z[-nrow(z), -ncol(z)]) / 2
  scale <- colour_scale(as.vector(facets), col, zlim)
  # The base is true to scale, and the height is 0.4 of its longer side.
  side <- max(diff(x$xrange), diff(x$yrange))
  settings <- utils::modifyList(list(
    theta = -30, phi = 30, scale = FALSE, expand = 0.4 * side / diff(zlim),
    border = NA, shade = 0.3, xlab = "x", ylab = "y", zlab = "value"
  ), list(...))
  draw <- function(...) {
    graphics::persp(x$xcol, x$yrow, z,
      zlim = zlim, col = scale$colours[scale$code], main = main, ...
    )
  }
  invisible(do.call(draw, settings, quote = TRUE))
}
