#' Draw seconds against the number of points, for the cases named `<kind>-<n>`
draw_growth <- function(results, file = "build/bench/time-against-n.png") {
  kinds <- c(
    "fit-strauss" = "Strauss fit", "fit-hybrid" = "Hybrid fit", "fit-area" = "Area fit",
    kest = "Kest"
  )
  times <- results[results$figure == "seconds" & results$side != "one_thread", ]
  times$kind <- sub("-[0-9e+]+$", "", times$case)
  times <- times[times$kind %in% names(kinds), ]
  if (length(unique(times$case)) < 2) return(invisible())
  times$n <- as.numeric(sub(".*-", "", times$case))
  colours <- stats::setNames(c("#0072B2", "#D55E00", "#009E73", "#CC79A7"), names(kinds))
  grDevices::png(file, 900, 600, res = 120)
  on.exit(grDevices::dev.off())
  graphics::par(mar = c(4, 4.5, 1, 1), las = 1)
  plot(
    times$n, times$value, type = "n", log = "xy", xlab = "Points", ylab = "Seconds", axes = FALSE
  )
  graphics::axis(1, 10^(3:6), c("1,000", "10,000", "100,000", "1,000,000"))
  graphics::axis(2, 10^(-3:2), c("0.001", "0.01", "0.1", "1", "10", "100"))
  graphics::box()
  for (line in split(times, times[c("kind", "side")], drop = TRUE)) {
    line <- line[order(line$n), ]
    peer <- line$side[1] == "spatstat"
    graphics::lines(line$n, line$value,
      type = "b", col = colours[line$kind[1]], lty = 1 + peer, pch = if (peer) 1 else 16
    )
  }
  graphics::legend("bottomright", c(kinds, "gibbspp, two threads", "spatstat"),
    col = c(colours, "black", "black"), lty = c(rep(1, 5), 2), pch = c(rep(NA, 4), 16, 1),
    bty = "n", cex = 0.85
  )
}
