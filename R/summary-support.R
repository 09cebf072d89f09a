# The part of a window in which an intensity is known and positive.
#
# No pair can be seen elsewhere, so the rest must count neither as area nor in edge corrections.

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
  spec <- fit$spec
  if (is.null(spec$trend$terms) || length(spec$trend$table) > 0 || is_empty_window(W)) {
    return(W)
  }
  spec$X <- restrict_pattern(spec$X, W)
  spec$domain <- W
  counted_window(spec, trend_part(spec, effective_theta(fit)))
}
