#' Plots with ggplot2
#'
#' Methods for `ggplot2::autoplot()`. They apply to point and segment patterns, windows, images,
#' summary functions and envelopes, and the results of [profilepl()]. Maps are true to scale, axes
#' give the unit of length, and people with colour blindness can tell the colours apart.
#'
#' @param object The object to plot.
#' @param which.marks The name or number of the column of marks to show.
#' @param fmla What to plot against what, as in [plot.gpp_fv()].
#' @param ... Must be empty. Add layers, scales and themes to the result instead.
#' @return A ggplot.
#' @references Wickham, H. (2016) *ggplot2: Elegant Graphics for Data Analysis*. Springer.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' ggplot2::autoplot(swedishpines)
#' ggplot2::autoplot(distmap(cells))
#' ggplot2::autoplot(Lest(cells), . - r ~ r)
#' @name autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.gpp_ppp <- function(object, which.marks = 1, ...) {
  check_no_dots(...)
  table <- data.frame(x = object$x, y = object$y)
  table$mark <- shown_marks(object, which.marks)
  shaped <- is.factor(table$mark) && nlevels(table$mark) <= 6 && !anyNA(table$mark)
  mapping <- columns_aes(colour = if (!is.null(table$mark)) "mark", shape = if (shaped) "mark")
  gg_map(table, object) + gg_outline(object$window) +
    ggplot2::geom_point(mapping, size = 1.5 * crowding_cex(object$n)) +
    gg_colours(table$mark, "colour") + gg_mark_title(object, which.marks)
}

#' @exportS3Method ggplot2::autoplot
autoplot.gpp_psp <- function(object, which.marks = 1, ...) {
  check_no_dots(...)
  table <- stats::setNames(object$ends, c("x", "y", "x1", "y1"))
  table$mark <- shown_marks(object, which.marks)
  mapping <- columns_aes(xend = "x1", yend = "y1", colour = if (!is.null(table$mark)) "mark")
  gg_map(table, object) + gg_outline(object$window) + ggplot2::geom_segment(mapping) +
    gg_colours(table$mark, "colour") + gg_mark_title(object, which.marks)
}

#' @exportS3Method ggplot2::autoplot
autoplot.gpp_owin <- function(object, ...) {
  check_no_dots(...)
  gg_map(ring_table(object), object) + gg_outline(object, fill = "grey90")
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.gpp_im <- function(object, ...) {
  check_no_dots(...)
  table <- data.frame(pixel_centres(object), value = pixel_values(object))
  mapping <- columns_aes(fill = "value")
  # A raster cannot tell the size of a pixel from a single row or column.
  pixels <- if (all(object$dim > 1)) {
    ggplot2::geom_raster(mapping, na.rm = TRUE)
  } else {
    ggplot2::geom_tile(mapping, width = object$xstep, height = object$ystep, na.rm = TRUE)
  }
  gg_map(table, object) + pixels + gg_colours(table$value, "fill") + ggplot2::labs(fill = NULL)
}

#' A mapping from the names of columns; `NULL` entries are left out
#' @noRd
columns_aes <- function(...) do.call(ggplot2::aes, lapply(c(...), as.name))

with_unit <- function(label, x) {
  if (is_unitless(units_of(x))) label else paste0(label, " (", unit_label(x), ")")
}

gg_map <- function(table, x) {
  ggplot2::ggplot(table, columns_aes(x = "x", y = "y")) +
    ggplot2::coord_fixed() +
    ggplot2::labs(x = with_unit("x", x), y = with_unit("y", x))
}

gg_outline <- function(W, fill = NA) {
  rings <- ring_table(W)
  ggplot2::geom_polygon(columns_aes(subgroup = "ring"), rings, fill = fill, colour = "grey20")
}

#' @param aesthetic `"colour"` or `"fill"`.
#' @noRd
gg_colours <- function(values, aesthetic) {
  blank <- if (aesthetic == "fill") "transparent" else "grey60"
  if (is.numeric(values)) {
    ggplot2::scale_colour_viridis_c(aesthetics = aesthetic, na.value = blank)
  } else if (!is.null(values)) {
    types <- levels(as_types(values))
    ggplot2::scale_colour_manual(
      values = stats::setNames(type_colours(length(types)), types), aesthetics = aesthetic,
      na.value = blank, na.translate = aesthetic != "fill"
    )
  }
}

gg_mark_title <- function(X, column) {
  title <- if (is.data.frame(X[["marks"]])) names(X$marks[column])
  ggplot2::labs(colour = title, shape = title)
}
