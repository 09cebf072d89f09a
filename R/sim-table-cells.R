# The value of a trend in each cell of a table: a constant, or a plane.

#' @param cells A batch from `over_cells()`.
#' @param evaluate Function of `x` and `y`, giving a matrix with a column for each slice.
#' @noRd
constant_cells <- function(cells, evaluate) {
  list(values = in_rows(evaluate(cell_centres(cells)), cells$area > 0))
}

#' A matrix with `values` in the rows flagged, and zeros in the others
#' @noRd
in_rows <- function(values, flagged) {
  if (all(flagged)) {
    return(values)
  }
  whole <- matrix(0, length(flagged), ncol(values))
  whole[flagged, ] <- values
  whole
}

# Six nodes that determine a quadratic: the centre and a pentagon about it. In coordinates of unit
# covariance every convex cell holds the circle of radius sqrt(2), and so holds these.
stencil_radius <- 1.3
stencil_turns <- 2 * pi * (1:5 + 0.15) / 5
stencil <- stencil_radius * rbind(0, cbind(cos(stencil_turns), sin(stencil_turns)))

#' The mean of a trend in each cell, its gradient `x` and `y` over that mean, and its `misfit`
#'
#' In those coordinates a quadratic is a plane plus r^2 (a + b cos(2 angle + c)). Over a square,
#' r^2 has mean 2, and the two terms have variances 1.6 a^2 and 2.8 b^2.
#' @inheritParams constant_cells
#' @noRd
linear_cells <- function(cells, evaluate) {
  full <- cells$area > 0
  centre <- cell_centres(cells)
  root <- cholesky_roots(cells$covariance[full, , drop = FALSE])
  values <- lapply(seq_len(nrow(stencil)), function(k) {
    evaluate(list(
      x = centre$x + root$xx * stencil[k, 1],
      y = centre$y + root$xy * stencil[k, 1] + root$yy * stencil[k, 2]
    ))
  })
  ring <- function(weights) Reduce(`+`, Map(`*`, values[-1], weights)) / length(stencil_turns)
  wave <- function(f, order) 2 * ring(f(order * stencil_turns)) / stencil_radius^order
  around <- ring(1)
  bowl <- (around - values[[1]]) / stencil_radius^2
  mean <- pmax(values[[1]] + 2 * bowl, around / 2)
  variance <- 1.6 * bowl^2 + 2.8 * (wave(cos, 2)^2 + wave(sin, 2)^2)
  over_mean <- function(v) ifelse(mean > 0 & is.finite(v), v / mean, 0)
  rise_y <- wave(sin, 1) / root$yy
  rise_x <- (wave(cos, 1) - root$xy * rise_y) / root$xx
  lapply(list(
    values = mean, x = over_mean(rise_x), y = over_mean(rise_y),
    misfit = variance / pmax(around, values[[1]], .Machine$double.xmin)
  ), in_rows, full)
}

#' The lower triangular roots of covariances
#' @param covariance Matrix with the columns xx, xy and yy.
#' @noRd
cholesky_roots <- function(covariance) {
  xx <- sqrt(pmax(covariance[, 1], .Machine$double.xmin))
  xy <- covariance[, 2] / xx
  list(xx = xx, xy = xy, yy = sqrt(pmax(covariance[, 3] - xy^2, 0)))
}
