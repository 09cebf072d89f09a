# Function tables and envelopes with ggplot2.

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.gpp_fv <- function(object, fmla = NULL, ...) {
  check_no_dots(...)
  curves <- fv_curves(object, fv_formula(fmla, parent.frame()), attr(object, "shade"), NULL)
  labels <- make.unique(colnames(curves$y))
  style <- curve_styles(labels, NULL, NULL, NULL)
  table <- data.frame(
    x = curves$x, y = c(curves$y), curve = factor(rep(labels, each = length(curves$x)), labels)
  )
  ggplot2::ggplot(table, columns_aes(x = "x")) + gg_band(curves) +
    ggplot2::geom_line(columns_aes(y = "y", colour = "curve", linetype = "curve"), na.rm = TRUE) +
    ggplot2::scale_colour_manual(values = style$col) +
    ggplot2::scale_linetype_manual(values = style$lty) +
    ggplot2::labs(x = curves$xlab, y = curves$ylab, colour = NULL, linetype = NULL, fill = NULL)
}

gg_band <- function(curves) {
  if (is.null(curves$band)) {
    return(NULL)
  }
  band <- data.frame(
    x = curves$x, lo = curves$band[, 1], hi = curves$band[, 2],
    name = paste(colnames(curves$band), collapse = " to ")
  )
  list(
    ggplot2::geom_ribbon(columns_aes(ymin = "lo", ymax = "hi", fill = "name"), band, na.rm = TRUE),
    ggplot2::scale_fill_manual(values = band_colour)
  )
}
