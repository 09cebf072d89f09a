# Printing and plotting a predictive check.

# Of the counts and statistics, this many are printed and plotted: the worst.
most_totals_shown <- 12

test_line <- function(x) {
  sprintf(
    "Predictive check, by %s: p = %s", counted(x$nsim, "simulation"), figures(x$p.value, 3)
  )
}

#' The rows of a check's table that are not on a curve, in their order: the first, and the worst
#' @noRd
shown_totals <- function(x) {
  totals <- x$table[is.na(x$table$r), ]
  worst <- order(totals$summary != "count", -abs(totals$departure))
  shown <- totals[sort(utils::head(worst, most_totals_shown)), ]
  is_count <- startsWith(shown$summary, "count")
  shown$label <- ifelse(is_count, paste("count of", shown$name), statistic_label(shown$name))
  list(rows = shown, left_out = nrow(totals) - nrow(shown))
}

#' @export
print.gpp_check <- function(x, ...) {
  check_no_dots(...)
  totals <- shown_totals(x)
  rows <- totals$rows
  shown <- cbind(
    Data = amount_text(rows$obs), Simulations = amount_text(rows$median),
    Band = paste(amount_text(rows$lo), "to", amount_text(rows$hi)),
    " " = ifelse(rows$off, "off", "")
  )
  writeLines(c(test_line(x), ""))
  print(`rownames<-`(shown, rows$label), quote = FALSE, right = TRUE)
  writeLines(c(
    if (totals$left_out > 0) sprintf("and %d more; see as.data.frame()", totals$left_out),
    "", strwrap(x$verdict)
  ))
  invisible(x)
}

#' @export
as.data.frame.gpp_check <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_dots(...)
  data.frame(x$table, row.names = row.names)
}

off_colour <- "#D55E00"

#' @rdname predictive_check
#' @export
plot.gpp_check <- function(x, ...) {
  curves <- shown_curves(x$table)
  old <- graphics::par(c("mfrow", "cex", "mar", "mgp", "oma"))
  on.exit(graphics::par(old))
  # The totals have the whole left side, unless a third curve needs half of it.
  graphics::layout(switch(length(curves) + 1, 1, t(1:2), cbind(1, 2:3), rbind(1:2, 3:4)))
  graphics::par(oma = c(1.6, 0, 1.8, 0), mar = c(3.4, 3.6, 2, 1), mgp = c(2.2, 0.7, 0))
  given <- list(...)
  main <- given[["main"]] %||% test_line(x)
  given$main <- NULL
  do.call(plot_totals, c(list(shown_totals(x)), given))
  xlab <- if (is_unitless(x$units)) "Distance" else sprintf("Distance (%s)", unit_label(x$units))
  for (curve in curves) do.call(plot_check_curve, c(list(curve, xlab), given))
  graphics::title(main, outer = TRUE)
  draw_check_key(x$level)
  invisible(x)
}

#' L and G of all the points, and the worst of the other curves, to fill three panels
#' @return List of parts of the table.
#' @noRd
shown_curves <- function(table) {
  panels <- 3
  table <- table[!is.na(table$r) & !is.na(table$median), ]
  key <- paste(table$summary, table$name)
  is_overall <- table$summary %in% c("L", "G")
  keys <- unique(c(key[is_overall], key[order(-abs(table$departure))]))
  lapply(utils::head(keys, panels), function(own) table[key == own, ])
}

plot_totals <- function(totals, ...) {
  most_characters <- 32
  farthest <- 10
  rows <- totals$rows
  labels <- rows$label
  labels <- ifelse(nchar(labels) > most_characters,
    paste0("...", substring(labels, nchar(labels) - most_characters + 4)), labels
  )
  width <- max(graphics::strwidth(labels, "inches", cex = key_cex)) + graphics::par("csi")
  widest <- graphics::par("din")[1] / 4
  old <- graphics::par(mai = replace(graphics::par("mai"), 2, min(width, widest)))
  on.exit(graphics::par(old))
  at <- clamp(rows$departure, -farthest, farthest)
  height <- rev(seq_along(at))
  draw_with(graphics::plot.default, list(
    x = range(at, -1.2, 1.2), y = c(0.5, length(at) + 0.5), type = "n", yaxt = "n", bty = "l",
    main = if (totals$left_out > 0) "The worst statistics" else "Statistics",
    xlab = "Scaled departure", ylab = ""
  ), ...)
  graphics::rect(-1, 0, 1, length(at) + 1, col = band_colour, border = NA)
  graphics::abline(v = 0, lty = 2, col = "grey25")
  graphics::axis(2, height, labels, las = 1, tick = FALSE, cex.axis = key_cex, gap.axis = -1)
  graphics::points(at, height, pch = 16, col = ifelse(rows$off, off_colour, "black"))
}

#' @param curve The rows of the table for one curve.
#' @noRd
plot_check_curve <- function(curve, distance_label, ...) {
  is_nearest <- curve$summary[1] == "G"
  heights <- as.matrix(curve[c("obs", "median", "lo", "hi")]) - if (is_nearest) 0 else curve$median
  draw_with(graphics::plot.default, list(
    x = c(0, max(curve$r)), y = range(heights, finite = TRUE), type = "n", bty = "l",
    main = paste(if (is_nearest) "G of" else "L of", curve$name[1]), xlab = distance_label,
    ylab = if (is_nearest) "Share of the points" else "L less the median"
  ), ...)
  draw_band(curve$r, heights[, c("lo", "hi")])
  graphics::lines(curve$r, heights[, "median"], lty = 2, col = "grey25")
  graphics::lines(curve$r, heights[, "obs"], lwd = 1.8)
  off <- curve$off
  graphics::points(curve$r[off], heights[off, "obs"], pch = 16, cex = 0.7, col = off_colour)
}

#' One legend, below all the panels
#' @noRd
draw_check_key <- function(level) {
  old <- graphics::par(lend = "butt")
  on.exit(graphics::par(old))
  band <- sprintf("%s%% global band", figures(100 * level))
  labels <- c("data", "median of simulations", band, "off")
  graphics::legend(graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), labels,
    col = c("black", "grey25", band_colour, off_colour), lty = c(1, 2, 1, NA),
    lwd = c(1.8, 1, 8, 1), pch = c(NA, NA, NA, 16), xjust = 0.5, yjust = 0, horiz = TRUE,
    bty = "n", xpd = NA, cex = key_cex,
    text.width = graphics::strwidth(paste(labels, "   "), cex = key_cex)
  )
}
