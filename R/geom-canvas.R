# What all plots share: a true-to-scale canvas, titles, keys and colours.

#' Colours for `n` types that people with colour blindness can tell apart
#' @noRd
type_colours <- function(n) {
  okabe_ito <- c(
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
    "#000000", "#999999"
  )
  if (n <= 8) okabe_ito[seq_len(n)] else grDevices::hcl.colors(n, "viridis")
}

#' The default title: the argument as it was typed, unless that is its data
#' @param expression Result of `substitute()`.
#' @noRd
typed_title <- function(expression) {
  if (!is.language(expression)) {
    return("")
  }
  text <- deparse(expression, width.cutoff = 60L, nlines = 2L)
  if (length(text) == 1 && nchar(text) <= 50) text else ""
}

# Lengths on the page are in inches; the canvas has one scale for both axes.
line_inches <- function() graphics::par("cin")[2] * graphics::par("cex")

from_inches <- function(inches) {
  inches * diff(graphics::par("usr")[1:2]) / graphics::par("pin")[1]
}

key_cex <- 0.85

text_inches <- function(labels) {
  max(0, graphics::strwidth(labels, "inches", cex = key_cex))
}

#' Start a plot in which the frame of `x` is true to scale
#'
#' The user coordinates stay valid afterwards.
#' @param x Window or image.
#' @param main Title.
#' @param view List of `xlim` and `ylim`, each perhaps `NULL`, and `axes`.
#' @param key_width Function giving the inches needed on the right.
#' @return The part in view, as `c(xrange, yrange)`.
#' @noRd
open_canvas <- function(x, main, view, key_width = function() 0) {
  frame <- c(
    check_range(view$xlim %||% x$xrange, "xlim"),
    check_range(view$ylim %||% x$yrange, "ylim")
  )
  graphics::plot.new()
  page <- graphics::par("pin")
  # The key may also use the right margin.
  key <- min(max(key_width() - graphics::par("mai")[4], 0), page[1] / 2)
  ends <- canvas_ends(x, main, view)
  scale <- max(diff(frame)[c(1, 3)] / (page - c(key, sum(ends)))) * 1.04
  centre <- c(mean(frame[1:2]), mean(frame[3:4])) + c(key, diff(ends)) * scale / 2
  graphics::plot.window(
    centre[1] + c(-1, 1) * page[1] * scale / 2,
    centre[2] + c(-1, 1) * page[2] * scale / 2,
    xaxs = "i", yaxs = "i", asp = 1
  )
  graphics::text(mean(frame[1:2]), frame[4] + from_inches(0.6 * line_inches()),
    labels = main %||% "", adj = c(0.5, 0), xpd = NA,
    font = graphics::par("font.main"), cex = graphics::par("cex.main")
  )
  if (view$axes) draw_axes(frame, x) else draw_scale_bar(frame, x)
  frame
}

#' The inches below and above the frame for which the margins have no room
#' @noRd
canvas_ends <- function(x, main, view) {
  has_unit <- !is_unitless(units_of(x))
  below <- if (view$axes) 2.2 + 1.2 * has_unit else 1.3 * has_unit
  above <- if (length(main) == 0 || identical(main, "")) 0 else 0.8 + graphics::par("cex.main")
  short <- c(below, above) * line_inches() - graphics::par("mai")[c(1, 3)]
  clamp(short, 0, graphics::par("pin")[2] / 3)
}

plot_view <- function(xlim, ylim, axes) {
  list(xlim = xlim, ylim = ylim, axes = check_flag(axes))
}

ticks_within <- function(range, n = 5) {
  ticks <- pretty(range, n)
  slack <- 1e-9 * diff(range)
  ticks[ticks >= range[1] - slack & ticks <= range[2] + slack]
}

draw_axes <- function(frame, x) {
  graphics::axis(1, ticks_within(frame[1:2]), pos = frame[3])
  graphics::axis(2, ticks_within(frame[3:4]), pos = frame[1])
  if (!is_unitless(units_of(x))) {
    y <- frame[3] - from_inches(2.8 * line_inches())
    graphics::text(mean(frame[1:2]), y, labels = unit_label(x), xpd = NA)
  }
}

# A bar of a round length, in the plain unit, below the frame.
draw_scale_bar <- function(frame, x) {
  units <- units_of(x)
  if (is_unitless(units)) {
    return(invisible())
  }
  most <- diff(frame[1:2]) * units$multiplier / 4
  round <- c(1, 2, 5) * 10^floor(log10(most))
  span <- max(round[1], round[round <= most])
  end <- frame[1] + span / units$multiplier
  y <- frame[3] - from_inches(0.7 * line_inches())
  graphics::segments(frame[1], y, end, y, lwd = 2, lend = "butt", xpd = NA)
  graphics::text(end, y,
    labels = counted(span, units$singular, units$plural), pos = 4,
    cex = key_cex, xpd = NA
  )
}

legend_width <- function(labels) text_inches(labels) + 3 * line_inches()

#' A legend to the right of the frame
#' @param ... Arguments for `graphics::legend()`.
#' @noRd
draw_legend <- function(frame, labels, ...) {
  x <- frame[2] + from_inches(0.3 * line_inches())
  graphics::legend(x, mean(frame[3:4]),
    legend = labels, yjust = 0.5, bty = "n", cex = key_cex, xpd = NA, ...
  )
}

#' A map from values to colours
#' @param values Numeric, logical or factor.
#' @param col Colours, a function that makes `n` of them, or `NULL`.
#' @param zlim Two numbers, or `NULL`.
#' @return List of `colours` and `code`, each value's position among them, and
#'   for the key, `limits`, `ticks` and `labels`.
#' @noRd
colour_scale <- function(values, col = NULL, zlim = NULL) {
  if (!is.numeric(values)) {
    if (!is.null(zlim)) fail("{.arg zlim} applies only to numeric values.")
    return(type_scale(values, col))
  }
  col <- col %||% grDevices::hcl.colors
  colours <- if (is.function(col)) col(256) else col
  limits <- if (is.null(zlim)) finite_limits(values) else check_range(zlim)
  share <- (values - limits[1]) / diff(limits)
  share[share < 0 | share > 1] <- NA
  ticks <- ticks_within(limits)
  list(
    colours = colours, code = pmax(ceiling(share * length(colours)), 1),
    limits = limits, ticks = ticks, labels = format(ticks, trim = TRUE)
  )
}

as_types <- function(values) {
  if (is.logical(values)) factor(values, c(FALSE, TRUE)) else as.factor(values)
}

type_scale <- function(values, col) {
  types <- as_types(values)
  n <- max(nlevels(types), 1)
  col <- col %||% type_colours
  list(
    colours = rep_len(if (is.function(col)) col(n) else col, n),
    code = as.integer(types), limits = c(0, n) + 0.5,
    ticks = seq_len(nlevels(types)), labels = levels(types)
  )
}

# Values that differ only by rounding error get one colour.
finite_limits <- function(values) {
  values <- values[is.finite(values)]
  limits <- if (length(values) > 0) as.double(range(values)) else c(0, 1)
  size <- max(abs(limits))
  if (diff(limits) > 1e-10 * size) {
    return(limits)
  }
  limits + c(-0.099, 0.101) * if (size > 0) size else 1
}

ribbon_width <- function(scale) text_inches(scale$labels) + 2.4 * line_inches()

draw_ribbon <- function(frame, scale) {
  line <- from_inches(line_inches())
  x <- frame[2] + c(0.7, 1.5) * line
  height <- max(diff(frame[3:4]), 5 * line)
  y <- mean(frame[3:4]) + c(-1, 1) * height / 2
  steps <- seq(y[1], y[2], length.out = length(scale$colours) + 1)
  graphics::rect(x[1], steps[-length(steps)], x[2], steps[-1],
    col = scale$colours, border = scale$colours, xpd = NA
  )
  graphics::rect(x[1], y[1], x[2], y[2], xpd = NA)
  if (length(scale$ticks) > 0) {
    at <- y[1] + height * (scale$ticks - scale$limits[1]) / diff(scale$limits)
    graphics::segments(x[2], at, x[2] + 0.2 * line, at, xpd = NA)
    graphics::text(x[2] + 0.4 * line, at, scale$labels,
      adj = 0, cex = key_cex, xpd = NA
    )
  }
}
