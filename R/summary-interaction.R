# The curve of a fitted interaction.

#' @rdname fitin
#' @export
plot.gpp_fii <- function(x, ..., d = NULL, xlim = NULL, separate = FALSE, plotit = TRUE) {
  d <- check_steps(d[d != 0] %||% plotted_distances(x, xlim))
  parts <- if (check_flag(separate) && is.hybrid(x)) separate_fits(x) else list(x)
  curves <- do.call(c, lapply(parts, interaction_curves, d))
  if (check_flag(plotit)) draw_interaction_curves(curves, xlim, ...)
  invisible(if (length(curves) == 1) curves[[1]] else curves)
}

plotted_distances <- function(x, xlim) {
  beyond_range <- 1.25
  count <- 512
  reach <- search_radius(x$interaction)
  # A cut-off lies far out in the tail.
  side <- shorter_side(window_frame(x$setting$window))
  if (reach == 0 || is.infinite(reach(x))) reach <- min(reach[reach > 0], side / 4)
  end <- if (is.null(xlim)) beyond_range * reach else check_range(xlim, "xlim")[2]
  end * seq_len(count) / count
}

#' The factor for two lone points at distances `r`, as a list with a table for each pair of types
#' @noRd
interaction_curves <- function(x, r) {
  if (is.infinite(search_radius(x$interaction)) ||
    "sizes" %in% unlist(ask_each(x$interaction, "marks"))) {
    fail("The interaction does not depend on distance and type alone, so it has no curve.")
  }
  spec <- list(interaction = x$interaction, setting = x$setting, X = x$setting["window"])
  rows <- two_point_rows(spec, r)
  h <- exp(linear_predictor(rows$statistic, x$psi)) * rows$allowed
  table <- rows$table
  pair <- if (is.null(table[["from"]])) "" else paste(table$from, "and", table$to)
  curves <- lapply(split(h, factor(pair, unique(pair))), function(values) {
    new_fv(list(r = r, h = values, theo = 1 + 0 * r), "h",
      value = "h", units = x$setting$window$units, about = c(h = "factor for two lone points")
    )
  })
  if (is.null(table[["from"]])) unname(curves) else curves
}

draw_interaction_curves <- function(curves, xlim, ...) {
  most_curves <- 36
  if (length(curves) > most_curves) {
    fail(c(
      "There are {length(curves)} pairs of types, and at most {most_curves} can be drawn.",
      i = "Plot {.fn interaction_table}, or some of the curves that {.code plotit = FALSE} returns."
    ))
  }
  if (length(curves) > 1) {
    old <- graphics::par(
      mfrow = grDevices::n2mfrow(length(curves), asp = 1.4), mar = c(3.5, 3.5, 2, 0.5),
      mgp = c(2.1, 0.7, 0)
    )
    on.exit(graphics::par(old))
  }
  titles <- names(curves) %||% "Fitted interaction"
  ylim <- range(0, 1.1, unlist(lapply(curves, `[[`, "h")), finite = TRUE)
  for (k in seq_along(curves)) {
    draw_with(plot, list(curves[[k]], main = titles[k], xlim = xlim, ylim = ylim, legend = FALSE),
      ...
    )
  }
}
