# The variance of residuals, allowing for the estimated coefficients and for the interaction.

# The nodes for the integrals about all the points together: a band needs only two digits.
pair_variance_nodes <- 1e4

#' The regression of test functions f on the design Z, weighted by the intensity
#'
#' Estimating the coefficients turns the residual of f into that of f - Z B.
#' @param zz,zf Matrices: the integrals of Z Z' and of Z f'.
#' @return The matrix B, with zero rows for coefficients that were not estimated.
#' @noRd
design_regression <- function(fit, zz, zf) {
  free <- is_estimated(fit)
  slopes <- 0 * zf
  information <- add_sparse(zz, fit_rules(fit)$penalty)[free, free, drop = FALSE]
  slopes[free, ] <- invert(information) %*% zf[free, , drop = FALSE]
  slopes
}

#' The variance of the residuals of some functions f, due to pairs of points: A2 + A3
#'
#' By the Georgii-Nguyen-Zessin identity they are sums over the points u of integrals over v. With
#' y = x without u, and D_v f(u) = f(u, y with v) - f(u, y), the integrands are
#' f(u, y) f(v, y) (lambda(v, y) - lambda(v, x)) and D_v f(u) D_u f(v) lambda(v, x).
#' @param open Result of `open_fit()`, perhaps with a wider model.
#' @param f Function of a list of design rows `x` and intensities `lambda`, their sites, and the
#'   point that each is near. It gives a matrix with a column for each function.
#' @noRd
pair_variance <- function(open, f) {
  spec <- open$spec
  data <- open$data
  if (is_poisson(spec$interaction) || length(data$self) == 0) {
    return(0)
  }
  nodes <- nodes_about(spec, data$self, pair_variance_nodes)
  own <- data$self[nodes$owner]
  trend <- trend_near(spec, nodes$sites, own)
  v <- lapply(list(with = integer(), without = own), function(absent) {
    change <- change_statistics(open$scene, nodes$sites, absent)
    rows <- list(x = cbind(trend$x, change$statistic), offset = trend$offset + log(change$allowed))
    list(x = rows$x, lambda = row_intensity(rows, open$fit$theta))
  })
  alone <- list(x = data$x[nodes$owner, , drop = FALSE], lambda = data$lambda[nodes$owner])
  u <- list(with = with_neighbour(alone, v), without = alone)
  f_u <- lapply(u, f, sites_at(data$sites, nodes$owner), own)
  f_v <- lapply(v, f, nodes$sites, own)
  mass <- lapply(v, function(rows) nodes$weight * rows$lambda)
  drop(
    crossprod(mass$without - mass$with, f_u$without * f_v$without) +
      crossprod(mass$with, (f_u$with - f_u$without) * (f_v$with - f_v$without))
  )
}

#' The rows of points u once a neighbour v is added
#'
#' The density does not depend on the order in which u and v arrive, so v changes the statistic
#' and the log intensity at u just as u changes them at v.
#' @param u List of `x` and `lambda`.
#' @param v List of two such lists: `with` and `without` u.
#' @noRd
with_neighbour <- function(u, v) {
  factor <- ifelse(v$without$lambda > 0, v$with$lambda / v$without$lambda, 0)
  list(x = u$x + (v$with$x - v$without$x), lambda = u$lambda * factor)
}

#' `pair_variance()` for functions that depend on the pattern only through the design
#' @param g Function of design rows, sites and the point that each is near.
#' @noRd
second_order_variance <- function(open, g) {
  pair_variance(open, function(rows, sites, own) g(rows$x, sites, own))
}
