# Where a Cox model lives, and its trend there.

#' The part of a Poisson fit's window in which its trend can be positive, in the least frame
#'
#' Default distances and grids follow the frame, so it must not remember what was left out.
#' @return Window.
#' @noRd
live_window <- function(po) {
  spec <- po$spec
  spec$domain <- spec$X$window
  W <- spec$domain
  if (!is_stationary(spec$trend)) W <- counted_window(spec, trend_part(spec, effective_theta(po)))
  edges <- window_edges(W)
  if (all(c(range(edges$x0), range(edges$y0)) == window_frame(W))) {
    return(W)
  }
  in_space(rings_window(window_rings(W), window_frame(W)), W)
}

#' The points that a Poisson fit used, in its `live_window()`
#' @noRd
live_pattern <- function(po) points_at(po$spec$X, which(po$spec$used), live_window(po))

#' The same for a Cox fit. One of format 1 did not keep it.
#' @noRd
cox_pattern <- function(fit) fit[["live"]] %||% live_pattern(fit$po)

#' The trend of a Poisson fit, as the integrals of a Cox model read it
#' @param X Result of `live_pattern()`.
#' @return List of `X`; the `trend`, with its `partition`, `domain` and coefficients `theta`; the
#'   flags `estimated`; a `root` of the Poisson covariance of those; and `tol`.
#' @noRd
cox_trend <- function(po, X) {
  theta <- effective_theta(po)
  spec <- with_fitted_peaks(po$spec, theta)
  estimated <- is_estimated(po)
  list(
    X = X, trend = spec$trend, partition = spec_partition(spec), domain = spec$X$window,
    theta = theta, estimated = estimated, root = estimated_root(po)[estimated, , drop = FALSE],
    tol = po$args$tol
  )
}

#' The trend at some places of the window
#' @param trend Result of `cox_trend()`.
#' @param at List of `x` and `y`.
#' @return List of the `value`, which is 0 where a covariate is NA, and the estimated columns of the
#'   `design`.
#' @noRd
read_trend <- function(trend, at) {
  design <- trend_design(trend$trend, cross_sites(at, 0))
  value <- exp(linear_predictor(design$x, trend$theta) + design$offset)
  list(value = or_zero(value), design = design$x[, trend$estimated, drop = FALSE])
}

#' The user's coefficients in terms of the estimated ones
#' @noRd
estimated_map <- function(po) {
  user_map(po$spec)[is_estimated(po), is_estimated(po), drop = FALSE]
}

#' The rows and columns of the `estimated` coefficients, among zeros for the others
#' @noRd
among_all <- function(covariance, estimated) {
  whole <- diag(0, length(estimated))
  whole[estimated, estimated] <- covariance
  whole
}
