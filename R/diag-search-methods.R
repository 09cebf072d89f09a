# How the result of hybrid_search() prints and plots.

#' What went wrong, why, and what to try
#' @noRd
blocked_lines <- function(x) {
  open <- open_candidates(x$scans[[length(x$scans)]])
  best <- x$rejected[nrow(x$rejected), ]
  is_clustered <- open$z[1] > 0
  spec <- x$fit$spec
  remedies <- c(
    if (is_stationary(spec$trend)) "a trend" else "a more flexible trend",
    if (is_clustered) "a cluster model from kppm()" else "a Softcore() or PairPiece() interaction",
    if (spec$correction == "border") 'correction = "none"'
  )
  # A count that is off, and nothing else, points to a border unlike the rest.
  if (spec$correction == "border" && all(startsWith(x$rejected$reason, count_reason))) {
    remedies <- c(utils::tail(remedies, 1), utils::head(remedies, -1))
  }
  c(
    paste(
      "The search stopped at the last sound model, though the data have more",
      if (is_clustered) "clustering." else "inhibition."
    ),
    sprintf("With %s added, %s.", best$component, best$reason),
    sprintf("Try %s.", paste(remedies, collapse = ", or "))
  )
}

#' @export
print.gpp_search <- function(x, ...) {
  check_no_dots(...)
  writeLines(paste("Hybrid search:", counted(nrow(x$path), "step")))
  if (nrow(x$path) > 0) print(x$path[c("component", "z", "critical")], digits = 3)
  last <- x$scans[[length(x$scans)]]
  is_blocked <- isTRUE(x[["blocked"]])
  best <- last[which.max(abs(last$z)), ]
  writeLines(c(
    if (is_blocked) strwrap(blocked_lines(x)) else if (!x$finished) "Stopped at max_steps.",
    if (nrow(best) == 0) "No further candidate can be tested.",
    sprintf(
      "The best candidate left is %s, with z = %.2f against %.2f.",
      candidate_text(best), best$z, best$critical
    ),
    "", "Interaction:",
    paste0("  ", interaction_lines(x$fit$spec$interaction, fit_psi(x$fit)) %||% "none")
  ))
  invisible(x)
}

#' @rdname hybrid_search
#' @export
plot.gpp_search <- function(x, ...) {
  check_no_dots(...)
  count <- length(x$scans)
  old <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = rev(grDevices::n2mfrow(count)))
  graphics::par(mar = c(3.5, 3.5, 2, 1), mgp = c(2.2, 0.7, 0))
  titles <- c(sprintf("Step %d: %s", seq_len(count - 1), x$path$component), "Final model")
  for (k in seq_len(count)) {
    plot_scan(x$scans[[k]], titles[k], legend = k == count)
    if (k < count) graphics::points(x$path$r[k], x$path$z[k], cex = 2, lwd = 2)
  }
  invisible(x)
}

plot_scan <- function(scan, main, legend) {
  label <- paste0(scan$family, ifelse(is.na(scan$sat), "", paste(",", scan$sat)))
  curves <- split(scan, factor(label, unique(label)))
  bound <- scan$critical[1] * c(-1, 1)
  heights <- 1.1 * range(scan$z, bound, na.rm = TRUE)
  if (legend) heights[2] <- heights[2] + 0.4 * diff(heights)
  graphics::plot.default(range(scan$r), heights,
    type = "n", log = "x", main = main, xlab = "r", ylab = "z", las = 1, bty = "l"
  )
  draw_band(graphics::grconvertX(0:1, "npc"), rbind(bound, bound))
  colours <- type_colours(length(curves))
  for (k in seq_along(curves)) {
    graphics::lines(curves[[k]]$r, curves[[k]]$z, type = "o", col = colours[k], pch = k, cex = 0.6)
  }
  if (legend) {
    graphics::legend("top", names(curves),
      col = colours, pch = seq_along(curves), lty = 1, bty = "n", ncol = 3, cex = key_cex
    )
  }
}
