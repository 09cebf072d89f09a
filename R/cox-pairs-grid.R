# Integrals over pairs of locations by FFT, for a trend that a grid resolves.

#' A rule for `converge_rings()`, from a grid with about `side` cells a side
#'
#' Two things measure its error. One is half the change from a grid half as fine: where the grids
#' resolve the trend, the error is a third of that change. The other is what the grid misses of the
#' density of pairs at distance 0. That is known exactly, so no feature can hide from it.
#' @param trend Result of `cox_trend()`.
#' @param r Numeric: the rings' edges.
#' @param palm Flag: the first of each pair is a data point.
#' @noRd
grid_rule <- function(trend, r, side, palm = FALSE) {
  grid <- pair_grid(trend, side)
  coarse <- halved_grid(grid)
  rings_of <- ring_integrator(grid, r, palm)
  coarse_rings_of <- ring_integrator(coarse, r, palm)
  first <- if (palm) grid$count
  at_zero <- if (palm) sum(read_trend(trend, trend$X)$value) else grid$square
  missed <- at_zero - sum((first %||% grid_mass(grid)) * grid_mass(grid)) / prod(grid$step)
  within_cell <- pmax(1 - ring_middles(r) / max(grid$step), 0) * ring_areas(r)
  halve <- function(values) if (!is.null(values)) group_sums(values, coarse$of, prod(coarse$dim))
  list(
    grid = grid,
    rings = function(shift) rings_of(first, grid_mass(grid, shift)),
    errors = function(shift) {
      mass <- grid_mass(grid, shift)
      change <- rings_of(first, mass) - coarse_rings_of(halve(first), halve(mass))
      cbind(change / 2, missed * within_cell)
    }
  )
}

#' A grid of nearly square cells, with even numbers of rows and columns
#'
#' Its own error goes unreported: it serves for shares and slopes of the mass, whose total is known.
#' @noRd
pair_grid <- function(trend, side) {
  W <- trend$X$window
  half <- detail_grid(W, 2 * sqrt(frame_area(W)) / side, c(1, 4 * side))
  trend_grid(trend, 2 * half, report = ignore_error)
}

ignore_error <- function(result, tol) invisible()

#' The grid with cells twice as wide, and the cell that each of the old ones is part `of`
#' @noRd
halved_grid <- function(grid) {
  dim <- grid$dim / 2
  of <- outer(rep(seq_len(dim[2]), each = 2), dim[2] * rep(seq_len(dim[1]) - 1, each = 2), "+")
  list(dim = dim, step = 2 * grid$step, of = as.integer(of))
}

#' The integral of a(u) b(v) over the pairs whose distance is in each ring
#'
#' For measures that are even within each cell, the density of v - u is the bilinear interpolation
#' of their discrete cross-correlation. The torus is large enough that no lag in use wraps.
#' @param r Numeric: the rings' edges.
#' @param cross Flag: whether `a` differs from `b`. If not, opposite lags are alike.
#' @return Function of the cells' masses `a` and `b`.
#' @noRd
ring_integrator <- function(grid, r, cross = FALSE) {
  cells <- rev(grid$dim)
  size <- stats::nextn(cells + pmin(cells, ceiling(max(r) / grid$step) + 2))
  circles <- lag_circles(grid, size, max(r), cross)
  spectrum <- function(values) {
    padded <- matrix(0, size[1], size[2])
    padded[seq_len(cells[1]), seq_len(cells[2])] <- values
    stats::fft(padded)
  }
  function(a, b) {
    b <- spectrum(b)
    product <- Conj(if (cross) spectrum(a) else b) * b
    lags <- Re(stats::fft(product, inverse = TRUE))
    density <- rowSums(circles$weight * lags[circles$lag]) / prod(size, grid$step)
    stats::approx(circles$radii, pmax(density, 0), ring_middles(r), ties = "ordered")$y *
      ring_areas(r)
  }
}

#' How to average over circles of lags on a torus of this `size`
#'
#' Both the radii and the angles double with the grid, so the error measured includes theirs.
#' @param whole Flag: use all of each circle, not half.
#' @return List of the `radii`, and matrices with a row for each: the `lag` and its `weight`.
#' @noRd
lag_circles <- function(grid, size, reach, whole) {
  radii_per_cell <- 2
  angles_per_cell <- 0.75
  least_radii <- 16
  angles <- ceiling(angles_per_cell * sqrt(prod(grid$dim)) / 4)
  count <- max(ceiling(radii_per_cell * reach / min(grid$step) - 1e-6), least_radii)
  radii <- seq(0, reach, length.out = count)
  arcs <- lag_arcs(radii, rev(grid$dim) * grid$step, angles)
  at <- cbind(arcs$at, -Conj(arcs$at))
  if (whole) at <- cbind(at, -at)
  x <- Re(at) / grid$step[1]
  y <- Im(at) / grid$step[2]
  i <- cbind(floor(x), floor(x) + 1, floor(x), floor(x) + 1)
  j <- cbind(floor(y), floor(y), floor(y) + 1, floor(y) + 1)
  exists <- abs(i) < grid$dim[2] & abs(j) < grid$dim[1]
  list(
    radii = radii, lag = as.integer(i %% size[1] + size[1] * (j %% size[2]) + 1),
    weight = exists * (1 - abs(c(x) - i)) * (1 - abs(c(y) - j)) * arcs$share / ncol(at)
  )
}

#' Even places on the part of each quarter circle that fits in a frame with these `sides`
#'
#' No pair has a lag outside it. In a thin frame, places all round the circle would miss it.
#' @return List of a complex matrix `at`, with a row for each radius, and the `share` of each
#'   quarter that fits.
#' @noRd
lag_arcs <- function(radii, sides, count) {
  from <- acos(pmin(sides[1] / radii, 1))
  span <- pmax(asin(pmin(sides[2] / radii, 1)) - from, 0)
  angles <- from + outer(span, (seq_len(count) - 0.5) / count)
  list(at = radii * exp(1i * angles), share = span / (pi / 2))
}
