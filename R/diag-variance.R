# The variance of residuals, allowing for the estimated coefficients and for the interaction.

#' The regression of test functions f on the design Z, weighted by the intensity
#'
#' Estimating the coefficients turns the residual of f into that of f - Z B.
#' @param zz,zf Matrices: the integrals of Z Z' and of Z f'.
#' @return The matrix B, with zero rows for coefficients that were not estimated.
#' @noRd
design_regression <- function(fit, zz, zf) {
  free <- is_estimated(fit)
  slopes <- 0 * zf
  information <- (zz + coef_rules(fit$spec)$penalty)[free, free, drop = FALSE]
  slopes[free, ] <- invert(information) %*% zf[free, , drop = FALSE]
  slopes
}

#' The terms A2 + A3 of the variance of the residuals of some functions g
#'
#' By the Georgii-Nguyen-Zessin identity they are sums over the points x_j of
#' integrals over v. With y = x without x_j, the integrands are
#' g(x_j, y) g(v, y) (lambda(v, y) - lambda(v, x)) and (g(v, x) - g(v, y))^2 lambda(v, x).
#' @param open Result of `open_fit()`, perhaps with a wider model.
#' @param g Function of design rows, sites and the point that each is near. It
#'   gives a matrix, whose columns are trends plus change statistics.
#' @noRd
second_order_variance <- function(open, g) {
  spec <- open$spec
  data <- open$data
  if (is_poisson(spec$interaction) || length(data$self) == 0) {
    return(0)
  }
  nodes <- nodes_about(spec, data$self, 1e4)
  own <- data$self[nodes$owner]
  trend <- trend_near(spec, nodes$sites, own)
  seen <- lapply(list(with = integer(), without = own), function(absent) {
    change <- change_statistics(open$scene, nodes$sites, absent)
    rows <- list(x = cbind(trend$x, change$statistic), offset = trend$offset + log(change$allowed))
    list(g = g(rows$x, nodes$sites, own), mass = nodes$weight * row_intensity(rows, open$fit$theta))
  })
  at_points <- g(data$x[nodes$owner, , drop = FALSE], sites_at(data$sites, nodes$owner), own)
  drop(
    crossprod(seen$without$mass - seen$with$mass, at_points * seen$without$g) +
      crossprod(seen$with$mass, (seen$with$g - seen$without$g)^2)
  )
}
