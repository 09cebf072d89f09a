# Plots of windows, patterns and tessellations.

#' Plot patterns, windows and images
#'
#' These plots are true to scale, and have a scale bar if the unit of length is
#' known. They leave the coordinates set, so that `points()`, `lines()` and
#' `plot(add = TRUE)` can add to them. Types are shown by symbols and by
#' colours that people with colour blindness can tell apart. Numeric marks are
#' shown by circles whose diameter is proportional to the mark, or by squares
#' if it is negative; points with a missing mark are grey crosses.
#'
#' The margins are left as they are. To fill a small figure, set
#' `par(mar = c(0, 0, 0, 0))`: room is still made for the title, key and scale.
#'
#' @param x The object to plot.
#' @param main The title.
#' @param ... Graphical parameters, such as `lwd`. They go to
#'   [graphics::points()], [graphics::polypath()], [graphics::segments()],
#'   [graphics::image()], [graphics::contour()] or [graphics::persp()].
#' @param add `TRUE` to draw on the current plot.
#' @param col,cols Colours: of the points or segments, or one for each type; or
#'   the filling of a window. For an image, the colours from low to high, or a
#'   function such as [grDevices::heat.colors()] that makes them.
#' @param pch,chars Symbols: of the points, or one for each type.
#' @param cex The size of the symbols.
#' @param use.marks `FALSE` to ignore the marks.
#' @param which.marks The name or number of the column of marks to show; by
#'   default the first.
#' @param maxsize,markscale For numeric marks, the diameter of the largest
#'   circle, or the diameter for a mark of 1, in units of the coordinates.
#' @param legend,ribbon `FALSE` to leave out the key.
#' @param show.window `FALSE` to leave out the window.
#' @param xlim,ylim Two numbers each: the region to fit on the page.
#' @param axes `TRUE` for axes in place of the scale bar.
#' @return `x`, invisibly. `persp()` gives the viewing matrix, for
#'   [grDevices::trans3d()].
#' @references Okabe, M. and Ito, K. (2008) Color Universal Design: how to make
#'   figures and presentations that are friendly to colorblind people.
#' @examples
#' plot(swedishpines)
#' Z <- distmap(cells)
#' plot(Z, main = "Distance to the nearest cell")
#' plot(cells, add = TRUE, col = "white", pch = 16)
#' contour(Z)
#' persp(Z)
#' @importFrom graphics contour image persp
#' @name plotting
NULL

#' @rdname plotting
#' @export
plot.gpp_ppp <- function(x, main = NULL, ..., add = FALSE, col = NULL,
                         cols = col, pch = NULL, chars = pch, cex = NULL,
                         use.marks = TRUE, which.marks = 1, maxsize = NULL,
                         markscale = NULL, legend = !add, show.window = !add,
                         xlim = NULL, ylim = NULL, axes = FALSE) {
  main <- main %||% typed_title(substitute(x))
  W <- as.owin(x)
  values <- if (check_flag(use.marks)) shown_marks(x, which.marks)
  style <- if (is.null(values)) {
    list(pch = chars %||% 1, col = cols %||% graphics::par("fg"))
  } else if (is.numeric(values)) {
    size_style(values, cols, chars, mark_scale(values, W, maxsize, markscale))
  } else {
    type_style(values, cols, chars)
  }
  key <- if (check_flag(legend)) style$key
  frame <- window_frame(W)
  if (!check_flag(add)) {
    frame <- open_canvas(W, main, plot_view(xlim, ylim, axes), function() {
      if (is.null(key)) 0 else legend_width(key$labels) + key_room(key, W)
    })
  }
  if (check_flag(show.window)) draw_window(W)
  draw_points(x, style, cex %||% crowding_cex(x$n, drawn_inches(W)), ...)
  if (length(key$labels) > 0) draw_point_key(frame, key)
  invisible(x)
}

#' A symbol size that shrinks as `n` points crowd a map whose side is `inches`
#' @noRd
crowding_cex <- function(n, inches = 5) clamp((10 * inches^2 / max(n, 1))^0.35, 0.2, 1)

drawn_inches <- function(W) sqrt(diff(W$xrange) * diff(W$yrange)) / from_inches(1)

shown_marks <- function(X, column) {
  columns <- mark_columns(X)
  if (length(columns) == 0) {
    return(NULL)
  }
  if (length(column) != 1 ||
    !column %in% c(names(columns), seq_along(columns))) {
    fail_argument(column, "which.marks", "the name or number of a mark")
  }
  values <- columns[[column]]
  if (is.factor(values) || is.logical(values)) values else as.double(values)
}

type_style <- function(values, cols, chars) {
  scale <- type_scale(values, cols)
  shapes <- rep_len(chars %||% c(1, 2, 3, 0, 5, 6, 8), length(scale$colours))
  list(
    pch = shapes[scale$code], col = scale$colours[scale$code],
    unknown = is.na(values),
    key = list(labels = scale$labels, pch = shapes, col = scale$colours)
  )
}

# By default the largest circle is about as wide as the spacing of the points.
mark_scale <- function(values, W, maxsize, markscale) {
  if (!is.null(markscale)) {
    return(check_positive(markscale))
  }
  sides <- diff(window_frame(W))[c(1, 3)]
  maxsize <- maxsize %||% min(sqrt(area(W) / length(values)), sides / 12)
  largest <- max(0, abs(values[is.finite(values)]))
  check_positive(maxsize) / if (largest > 0) largest else 1
}

size_style <- function(values, cols, chars, scale) {
  ticks <- ticks_within(finite_limits(values), 4)
  col <- cols %||% graphics::par("fg")
  shape <- function(v, chars) chars %||% ifelse(v < 0, 0, 1)
  list(
    pch = shape(values, chars), col = col, diameter = abs(values) * scale,
    unknown = !is.finite(values),
    key = list(
      labels = format(ticks, trim = TRUE), pch = shape(ticks, chars[1]),
      col = col[1], diameter = abs(ticks) * scale
    )
  )
}

# A circle drawn by points() is 3/8 of a line across. A mark of 0 is a dot.
diameter_cex <- function(diameter) {
  pmax(diameter / from_inches(0.375 * line_inches()), 0.1)
}

# An upper bound on the inches that the circles of a key take up.
key_room <- function(key, W) {
  sides <- diff(window_frame(W))[c(1, 3)]
  max(0, key$diameter) * min(graphics::par("pin") / sides)
}

draw_points <- function(X, style, cex, ...) {
  size <- if (is.null(style$diameter)) cex else diameter_cex(style$diameter)
  graphics::points(replace(X$x, style$unknown, NA), X$y,
    pch = style$pch, col = style$col, cex = size, ...
  )
  graphics::points(X$x[style$unknown], X$y[style$unknown],
    pch = 4, col = "grey60", cex = cex
  )
}

draw_point_key <- function(frame, key) {
  if (is.null(key$diameter)) {
    return(draw_legend(frame, key$labels, pch = key$pch, col = key$col))
  }
  line <- from_inches(line_inches())
  widest <- max(key$diameter)
  x <- frame[2] + line + widest / 2
  place <- seq_along(key$labels)
  y <- mean(frame[3:4]) + (place - mean(place)) * max(line, 1.1 * widest)
  graphics::points(rep(x, length(y)), y,
    pch = key$pch, col = key$col, cex = diameter_cex(key$diameter), xpd = NA
  )
  graphics::text(x + widest / 2, y, key$labels,
    pos = 4, cex = key_cex, xpd = NA
  )
}

draw_rings <- function(rings, ...) {
  if (length(rings) > 0) {
    path <- function(axis) {
      utils::head(unlist(lapply(rings, function(ring) c(ring[[axis]], NA))), -1)
    }
    graphics::polypath(path("x"), path("y"), rule = "evenodd", ...)
  }
}

draw_window <- function(W, ...) draw_rings(window_rings(W), ...)

#' @rdname plotting
#' @export
plot.gpp_owin <- function(x, main = NULL, ..., add = FALSE, col = NULL,
                          xlim = NULL, ylim = NULL, axes = FALSE) {
  if (!check_flag(add)) {
    main <- main %||% typed_title(substitute(x))
    open_canvas(x, main, plot_view(xlim, ylim, axes))
  }
  draw_window(x, col = col %||% if (is_raster(x) && !add) "grey80" else NA, ...)
  invisible(x)
}

#' @rdname plotting
#' @export
plot.gpp_psp <- function(x, main = NULL, ..., add = FALSE, col = NULL,
                         use.marks = TRUE, which.marks = 1, ribbon = !add,
                         show.window = !add, xlim = NULL, ylim = NULL,
                         axes = FALSE) {
  main <- main %||% typed_title(substitute(x))
  values <- if (check_flag(use.marks)) shown_marks(x, which.marks)
  scale <- if (!is.null(values)) colour_scale(values, col)
  ribbon <- check_flag(ribbon) && !is.null(scale)
  frame <- start_keyed_plot(
    x$window, main, plot_view(xlim, ylim, axes), add, if (ribbon) scale
  )
  if (check_flag(show.window)) draw_window(x$window)
  if (!is.null(scale)) {
    col <- replace(scale$colours[scale$code], is.na(scale$code), "grey60")
  }
  graphics::segments(x$ends$x0, x$ends$y0, x$ends$x1, x$ends$y1,
    col = col %||% graphics::par("fg"), ...
  )
  if (ribbon) draw_ribbon(frame, scale)
  invisible(x)
}

#' Open a canvas, unless adding, with room for the ribbon of `scale`
#' @param scale Result of `colour_scale()`, or `NULL` for no ribbon.
#' @noRd
start_keyed_plot <- function(x, main, view, add, scale) {
  if (check_flag(add)) {
    return(window_frame(x))
  }
  open_canvas(x, main, view, function() {
    if (is.null(scale)) 0 else ribbon_width(scale)
  })
}

#' @rdname plotting
#' @export
plot.gpp_tess <- function(x, main = NULL, ..., add = FALSE, col = NULL,
                          xlim = NULL, ylim = NULL, axes = FALSE) {
  if (!check_flag(add)) {
    main <- main %||% typed_title(substitute(x))
    open_canvas(x$window, main, plot_view(xlim, ylim, axes))
  }
  col <- rep_len(col %||% NA, x$n)
  for (i in seq_len(x$n)) {
    draw_window(x$tiles[[i]], col = col[i], ...)
  }
  draw_window(x$window, ...)
  invisible(x)
}
