# Draws an interaction table as heat maps.

# By default the colours reach their ends at this quantile of the estimates, as rare pairs are wild.
colour_quantile <- 0.95

heat_colours <- function() grDevices::hcl.colors(63, "Blue-Red 3")

#' @rdname interaction_table
#' @export
plot.gpp_interactions <- function(x, level = 0.05, limit = NULL, main = NULL, ...) {
  check_no_dots(...)
  label <- paste0("Log strength", if (isTRUE(attr(x, "relative"))) ", from the average pair")
  draw_heat_maps(x, level, limit, main, label)
}

#' @param label String: the title of the colour scale.
#' @noRd
draw_heat_maps <- function(x, level, limit, main, label) {
  check_number(level, min = 0, max = 1)
  lacking <- setdiff(c("from", "to", "range", "estimate", "p.adjusted"), names(x))
  if (length(lacking) > 0 || nrow(x) == 0) {
    fail("{.arg x} must have rows, and all the table's columns.")
  }
  sizes <- abs(x$estimate[is.finite(x$estimate) & x$estimate != 0])
  usual <- if (length(sizes) > 0) stats::quantile(sizes, colour_quantile, names = FALSE) else 1
  limit <- check_positive(limit %||% usual, "limit")
  panels <- table_panels(x)
  shape <- grDevices::n2mfrow(length(panels), asp = 2)
  old <- graphics::par(no.readonly = TRUE)
  on.exit(graphics::par(old))
  places <- matrix(seq_len(prod(shape)), shape[1], byrow = TRUE)
  places[places > length(panels)] <- 0
  graphics::layout(
    cbind(places, length(panels) + 1), widths = c(rep(1, shape[2]), graphics::lcm(2.6))
  )
  graphics::par(cex = 1, oma = c(1.2, 0, 0, 0))
  types <- levels(droplevels(c(x$from, x$to)))
  Map(draw_heat_map, panels, main %||% names(panels), MoreArgs = list(types, limit, level))
  draw_heat_scale(limit, label)
  key <- c(
    if (any(x$p.adjusted < level, na.rm = TRUE)) paste("Dot: adjusted p below", level),
    if (any(sizes > limit)) paste("Colours end at", figures(limit, 2)),
    if (any(is.infinite(x$estimate))) "Cross: never seen",
    if (anyNA(x$estimate)) "Grey: no estimate"
  )
  graphics::mtext(paste(key, collapse = ".   "), 1, outer = TRUE, cex = 0.75)
  invisible(x)
}

#' The rows for each heat map, named by its title
#'
#' A pair's first range goes in the first map, and so on.
#' @noRd
table_panels <- function(x) {
  term <- x[["term"]] %||% factor(character(nrow(x)))
  turn <- stats::ave(seq_len(nrow(x)), paste(term, x$from, x$to, sep = "\r"), FUN = seq_along)
  panels <- unname(split(as.data.frame(x), list(turn, term), drop = TRUE))
  stats::setNames(panels, vapply(panels, function(own) {
    within <- paste("Within", paste(unique(figures(range(own$range))), collapse = " to "))
    paste(c(as.character(own[["term"]][1]), within), collapse = ": ")
  }, ""))
}

#' Move on to the next figure of the layout, and give its size in inches
#' @noRd
next_figure <- function() {
  graphics::par(mai = numeric(4))
  graphics::plot.new()
  graphics::par("fin")
}

draw_heat_map <- function(rows, title, types, limit, level) {
  count <- length(types)
  side <- min(next_figure())
  size <- clamp(0.7 * side / count / graphics::par("csi"), 0.25, 0.9)
  room <- min(max(graphics::strwidth(types, "inches", cex = size)) + 0.15, side / 3)
  graphics::par(mai = c(room, room, 0.4, 0.05), new = TRUE)
  graphics::plot.new()
  graphics::plot.window(c(0.5, count + 0.5), c(count + 0.5, 0.5), asp = 1, xaxs = "i", yaxs = "i")
  i <- match(c(rows$from, rows$to), types)
  j <- match(c(rows$to, rows$from), types)
  value <- rep(rows$estimate, 2)
  colours <- heat_colours()
  shade <- 1 + round((length(colours) - 1) * (clamp(value / limit, -1, 1) + 1) / 2)
  fill <- ifelse(is.na(value), "grey70", ifelse(is.infinite(value), "white", colours[shade]))
  graphics::rect(i - 0.5, j - 0.5, i + 0.5, j + 0.5, col = fill, border = NA)
  graphics::rect(0.5, 0.5, count + 0.5, count + 0.5, border = "grey60")
  marked <- which(rep(rows$p.adjusted, 2) < level)
  graphics::points(
    i[marked], j[marked], pch = 20, cex = max(size, 0.7),
    col = ifelse(abs(value[marked]) > 0.6 * limit, "white", "black")
  )
  never <- is.infinite(value)
  graphics::points(i[never], j[never], pch = 4, cex = 0.7 * size, col = "grey55", lwd = size)
  gap <- graphics::xinch(0.05)
  graphics::text(0.5 - gap, seq_len(count), types, adj = 1, cex = size, xpd = NA)
  graphics::text(seq_len(count), count + 0.5 + gap, types, adj = 1, srt = 90, cex = size, xpd = NA)
  graphics::text((count + 1) / 2, 0.5, title, pos = 3, font = 2, xpd = NA)
}

draw_heat_scale <- function(limit, label) {
  colours <- heat_colours()
  edges <- seq(-limit, limit, length.out = length(colours) + 1)
  height <- next_figure()[2]
  graphics::par(mai = c(height / 5, 0.1, height / 5, 0.75), new = TRUE)
  graphics::image(0:1, edges, t(seq_along(colours)), col = colours, axes = FALSE, ann = FALSE)
  graphics::axis(4, las = 1, cex.axis = 0.75, mgp = c(0, 0.5, 0), tcl = -0.25)
  graphics::mtext(label, 4, line = 2.4, cex = 0.8)
}
