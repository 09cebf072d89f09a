# The part of a window in which an intensity is known and positive.
#
# No pair can be seen elsewhere, so the rest must count neither as area nor in edge corrections.

# The pixels along each side on which a trend is searched for gaps that no image declares.
support_pixels <- 256

# The cells along each side in which the trend is tried where an image is NA.
gap_cells <- 32

# Numeric marks tried at each location: gaps seldom depend on the mark.
support_mark_slices <- 3

#' A pattern or batch, restricted to where each of `lambdas` gives an intensity
#' @param lambdas List of the user's intensities. Only fits and images can have gaps.
#' @noRd
within_support <- function(X, lambdas) {
  fits <- Filter(Negate(is.null), lapply(lambdas, trend_fit))
  images <- Filter(function(lambda) inherits(lambda, "im"), lambdas)
  if (length(fits) + length(images) == 0) {
    return(X)
  }
  restricted <- over_patterns(X, function(patterns) {
    whole <- patterns[[1]]$window
    fitted <- Reduce(fit_support, fits, whole)
    kept <- lapply(patterns, function(P) points_at(P, which(window_covers(fitted, P$x, P$y))))
    W <- Reduce(function(W, Z) image_support(W, intensity_surface(Z, whole), kept), images, fitted)
    if (identical(W, whole)) {
      return(patterns)
    }
    kept <- lapply(kept, function(P) points_at(P, seq_len(P$n), W))
    warn_of_support(patterns[[1]], kept[[1]])
    kept
  })
  if (inherits(X, "gpp_batch")) new_batch(restricted) else restricted
}

#' @param X,kept The pattern, before and after.
#' @noRd
warn_of_support <- function(X, kept) {
  if (is_empty_window(kept$window)) {
    fail("The intensity is NA or zero all over the window.", "intensity")
  }
  caution_once(
    "The intensity is NA or zero over an area of {figures(area(X) - area(kept), 3)}, which is left
     out with its {X$n - kept$n} point{?s}.", "missing"
  )
}

#' The part of `W` in which an image has values
#'
#' Only a fit leaves points out. If the image is `NA` at some, all of `W` stays, to be refused.
#' @param patterns List.
#' @noRd
image_support <- function(W, Z, patterns) {
  lacks_value <- function(P) anyNA(lookup_im(Z, P$x, P$y))
  if (any(vapply(patterns, lacks_value, NA))) W else covered_part(W, Z)
}

#' The part of `W` in which the trend of a fit is positive
#' @noRd
fit_support <- function(W, fit) {
  trend <- fit$spec$trend
  if (is.null(trend$terms) || length(trend$table) > 0) {
    return(W)
  }
  common_space(W, fit$spec$X$window)
  images <- Filter(function(Z) inherits(Z, "im"), trend$covariates)
  # A formula may replace NA by a value, so an image has gaps only if the trend has them too.
  for (Z in images) W <- without_gap(W, covered_part(W, Z), fit)
  if (is_empty_window(W)) W else covered_part(W, trend_support_image(W, fit))
}

#' `part` if the trend is not positive in the rest of `W`, and otherwise `W`
#' @noRd
without_gap <- function(W, part, fit) {
  if (identical(part, W)) {
    return(W)
  }
  in_gap <- grid_nodes(setminus.owin(W, part), gap_cells)
  if (any(has_positive_trend(fit, in_gap))) W else part
}

has_positive_trend <- function(fit, at) {
  values <- pooled_trend(fit, at, support_mark_slices)
  !is.na(values) & values > 0
}

#' An image over `W` that is `NA` at pixels with no trend at the centre, nor at any data point
#' @noRd
trend_support_image <- function(W, fit) {
  grid <- pixel_grid(W, support_pixels)
  inside <- which(grid$inside)
  v <- matrix(TRUE, support_pixels, support_pixels)
  v[inside[!has_positive_trend(fit, list(x = grid$x[inside], y = grid$y[inside]))]] <- NA
  Z <- new_im(v, grid$xrange, grid$yrange)
  if (anyNA(v)) {
    X <- fit_data(fit)
    held <- pixel_index(Z, X$x, X$y)[has_positive_trend(fit, X)]
    Z$v[held[!is.na(held)]] <- TRUE
  }
  Z
}
