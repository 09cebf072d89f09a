# Methods for the result of cross_validate().

#' @export
print.gpp_validation <- function(x, ...) {
  if (is.null(attr(x, "folds"))) {
    return(NextMethod())
  }
  writeLines(sprintf("Held-out scores, by %s in %d folds", attr(x, "by"), ncol(attr(x, "folds"))))
  table <- as.data.frame(x)
  if (all(is.na(table$lambda))) table$lambda <- NULL
  table[[" "]] <- ifelse(table$difference %in% 0 & !duplicated(table$difference), "best", "")
  draw_with(print, list(x = table, digits = 4, row.names = FALSE), ...)
  if (attr(x, "left_out") > 0) {
    points <- counted(attr(x, "left_out"), "point")
    writeLines(paste("Not scored:", points, "of a type or level that a fit never saw."))
  }
  invisible(x)
}

#' @rdname cross_validate
#' @export
plot.gpp_validation <- function(x, ...) {
  if (!any(is.finite(x$difference))) fail("No model has a finite score.")
  models <- unique(x$model)
  is_path <- anyDuplicated(x$model) > 0
  at <- if (is_path) x$lambda else seq_along(models)
  ends <- cbind(x$difference - x$std.error, x$difference + x$std.error)
  draw_with(graphics::plot.default, list(
    x = if (is_path) range(at, na.rm = TRUE) else range(at) + c(-0.5, 0.5),
    y = range(0, ends, finite = TRUE), type = "n", log = if (is_path) "x" else "",
    xaxt = if (is_path) "s" else "n", xlab = if (is_path) "Strength of the penalty, lambda" else "",
    ylab = "Held-out score less the best"
  ), ...)
  if (!is_path) graphics::axis(1, at, models)
  colour <- grDevices::palette.colors(9)[if (is_path) (match(x$model, models) - 1) %% 9 + 1 else 1]
  graphics::abline(h = 0, lty = 3, col = "grey50")
  graphics::segments(at, ends[, 1], at, ends[, 2], col = colour)
  graphics::points(
    at, x$difference, pch = ifelse(x$difference %in% 0, 19, 21), col = colour, bg = "white"
  )
  if (is_path) {
    graphics::abline(h = x$difference[is.na(at)], col = colour[is.na(at)])
    if (length(models) > 1) {
      graphics::legend(
        "bottom", models, col = unique(colour), lty = 1, bty = "n", horiz = TRUE, inset = 1,
        xpd = NA
      )
    }
  }
  invisible(x)
}
