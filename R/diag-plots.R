# Standard displays of the residuals.

#' Diagnostic plots of a fitted model
#'
#' `diagnose.ppm()` checks the trend. It shows the residual measure, the
#' [lurking()] plots against \eqn{x} and \eqn{y}, and the smoothed residual field
#' \eqn{\int k(u - v) R(dv) / \int k(u - v) dv}.
#'
#' `qqplot.ppm()` checks the interaction. It plots the quantiles of the smoothed
#' field against their means over simulations, to each of which the model is
#' fitted again. The band holds 95% of the simulations at each quantile. Data
#' more clustered than the model have heavier tails, and so a steeper curve.
#'
#' @param object,fit Fitted model.
#' @param ... For `qqplot.ppm()`, passed to [simulate()]. Otherwise it must be empty.
#' @param type `"raw"`, `"pearson"` or `"inverse"`.
#' @param which `"all"`, or any of `"marks"`, `"x"`, `"y"`, `"smooth"` and `"sum"`.
#' @param rbord Number: leave out this much of the window's edge, besides the fit's own border.
#' @param cumulative Flag, as in [lurking()].
#' @param nsim Whole number of simulations.
#' @param plot.it,verbose Flags: plot the result; show progress.
#' @inheritParams residuals.gpp_ppm
#' @return `diagnose.ppm()` gives a list of the `residuals`, the tables `x` and
#'   `y`, and the image `smooth`, which prints and plots. `qqplot.ppm()` gives a
#'   table for [plot.gpp_fv()].
#' @inherit residuals.gpp_ppm references
#' @examples
#' fit <- ppm(redwood ~ x)
#' diagnose.ppm(fit)
#' qqplot.ppm(fit, nsim = 19)
#' @export
diagnose.ppm <- function(object, ..., type = "raw", which = "all", sigma = NULL, plot.it = TRUE,
                         rbord = NULL, cumulative = TRUE) {
  check_no_dots(...)
  check_flag(plot.it)
  object <- without_border(check_fit(object), rbord)
  panels <- c("marks", "y", "x", "smooth")
  if (length(which) == 0) fail_argument(which, "which", "one or more strings")
  which <- vapply(which, check_choice, "", c("all", panels, "sum"), "which")
  if (!"all" %in% which) panels <- intersect(panels, which)
  type <- check_residual_type(type)
  result <- list(residuals = stats::residuals(object, type), panels = panels)
  for (axis in intersect(panels, c("x", "y"))) {
    result[[axis]] <- lurking(object, axis, type, plot.it = FALSE, cumulative = cumulative)
  }
  if ("smooth" %in% panels) result$smooth <- Smooth.msr(result$residuals, sigma)
  result <- structure(c(result, format = format_version), class = "gpp_diagnosis")
  if (plot.it) plot(result)
  result
}

without_border <- function(fit, rbord) {
  if (is.null(rbord)) {
    return(fit)
  }
  rbord <- check_number(plain_length(rbord, fit$window), min = 0, arg = "rbord")
  within_region(fit, erosion(fit$window, rbord), "rbord")
}

#' @export
print.gpp_diagnosis <- function(x, ...) {
  print(x$residuals, ...)
  if (!is.null(x$smooth)) {
    ends <- figures(range(x$smooth$v, na.rm = TRUE), 3)
    writeLines(sprintf("The smoothed field runs from %s to %s.", ends[1], ends[2]))
  }
  invisible(x)
}

#' @export
plot.gpp_diagnosis <- function(x, ...) {
  check_no_dots(...)
  count <- length(x$panels)
  if (count > 1) {
    old <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    on.exit(graphics::par(old))
    graphics::par(mfrow = c(ceiling(count / 2), 2), mgp = c(2.3, 0.7, 0))
  }
  for (panel in x$panels) {
    is_map <- panel %in% c("marks", "smooth")
    if (count > 1) graphics::par(mar = if (is_map) c(2, 1, 2, 1) else c(3.5, 3.5, 1, 1))
    switch(panel,
      marks = plot(x$residuals),
      smooth = plot_signed(x$smooth, "Smoothed residuals"),
      plot(x[[panel]], main = "", ylab = fv_name(x[[panel]]), legend = FALSE)
    )
  }
  invisible(x)
}

plot_signed <- function(Z, main) {
  most <- max(abs(Z$v), 1e-300, na.rm = TRUE)
  plot(Z, main = main, zlim = c(-most, most), col = grDevices::hcl.colors(255, "Blue-Red 3"))
  graphics::contour(Z, add = TRUE, col = "grey30", drawlabels = FALSE, nlevels = 6)
  draw_window(as.owin(Z), border = "grey50")
}

#' @rdname diagnose.ppm
#' @export
qqplot.ppm <- function(fit, nsim = 100, ..., type = "raw", sigma = NULL, dimyx = 40,
                       plot.it = TRUE, verbose = TRUE) {
  check_flag(plot.it)
  type <- check_residual_type(type)
  sigma <- residual_bandwidth(check_fit(fit), sigma)
  quantiles <- function(model) sort(Smooth.msr(stats::residuals(model, type), sigma, dimyx)$v)
  observed <- quantiles(fit)
  if (length(observed) < 2) fail("{.arg dimyx} gives fewer than 2 pixels in the domain.")
  simulated <- over_simulations(fit, check_count(nsim, min = 2), verbose, ..., f = function(X) {
    again <- refit(fit, X)
    if (!is_failure(again)) quantiles(again)
  })
  simulated <- do.call(cbind, simulated)
  kept <- length(simulated) / length(observed)
  if (kept < 2) fail("The model could not be fitted to its simulations.", "no_estimate")
  if (kept < nsim) caution("{nsim - kept} simulation{?s} could not be fitted.", "boundary")
  limits <- apply(simulated, 1, stats::quantile, c(0.025, 0.975), names = FALSE)
  mean <- rowMeans(simulated)
  result <- new_fv(
    list(quantile = mean, obs = observed, mmean = mean, lo = limits[1, ], hi = limits[2, ]), "Q",
    value = "obs", shown = c("obs", "mmean"), shade = c("lo", "hi"),
    about = c(quantile = "mean quantile of the simulations"),
    notes = sprintf("Smoothed %s residuals, against %d simulations", type, kept)
  )
  if (!plot.it) {
    return(result)
  }
  plot(result, main = "", xlab = "Mean quantile of simulations", ylab = "Quantile of data")
  invisible(result)
}
