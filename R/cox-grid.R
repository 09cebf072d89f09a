# A Poisson fit's trend on a grid, and integrals over pairs of locations by FFT.

#' The trend of the Poisson fit `po`, averaged over each cell; x varies fastest
#' @param dim Rows and columns.
#' @param parts Count: the samples along each side of a cell.
#' @return List with each cell's `design`, its `exposure` (the integral of
#'   exp(offset) over its part of the window) and its `count` of data points.
#' @noRd
trend_grid <- function(po, dim, parts = 1) {
  spec <- po$spec
  frame <- window_frame(po$window)
  check_limit(prod(dim) * parts^2, "pixels")
  edges <- window_edges(spec$domain)
  boxes <- even_boxes(frame, dim[2] * parts, dim[1] * parts)
  nodes <- cpp_box_nodes(edges, boxes)
  inside <- which(!is.na(nodes$x))
  nodes <- sites_at(nodes, inside)
  design <- trend_design(spec$trend, nodes)
  weight <- cpp_box_areas(edges, lapply(boxes, `[`, inside)) * exp(design$offset)
  cell <- grid_cell(nodes, frame, dim)
  sums <- matrix(0, prod(dim), 1 + ncol(design$x))
  sums[sort(unique(cell)), ] <- rowsum(weight * cbind(1, design$x), cell)
  data <- sites_at(spec_sites(spec), spec$used)
  list(
    frame = frame, dim = dim, step = pixel_steps(frame, dim), exposure = sums[, 1],
    design = sums[, -1, drop = FALSE] / pmax(sums[, 1], 1e-300),
    count = tabulate(grid_cell(data, frame, dim), prod(dim))
  )
}

grid_cell <- function(at, frame, dim) {
  index <- function(v, ends, n) clamp(floor((v - ends[1]) / diff(ends) * n), 0, n - 1)
  1 + index(at$x, frame[1:2], dim[2]) + dim[2] * index(at$y, frame[3:4], dim[1])
}

grid_mass <- function(grid, theta) grid$exposure * exp(linear_predictor(grid$design, theta))

#' A grid of about 16,000 cells for integrals over pairs, with the `size` of a
#' torus on which lags up to `reach` do not wrap
#' @noRd
pair_grid <- function(po, reach = Inf) {
  W <- po$window
  grid <- trend_grid(po, detail_grid(W, sqrt(area(frame_window(W))) / 128, c(1, 1024)), 2)
  grid$size <- stats::nextn(rev(grid$dim) + pmin(rev(grid$dim), ceiling(reach / grid$step) + 2))
  grid
}

padded_fft <- function(grid, values) {
  padded <- matrix(0, grid$size[1], grid$size[2])
  padded[seq_len(grid$dim[2]), seq_len(grid$dim[1])] <- values
  stats::fft(padded)
}

inverse_fft <- function(spectrum) Re(stats::fft(spectrum, inverse = TRUE)) / length(spectrum)

#' The integral of a(u) b(v) over the pairs whose distance is in each ring
#'
#' For measures that are even within each cell, the density of v - u is the
#' bilinear interpolation of their discrete cross-correlation.
#' @param a,b Spectra from `padded_fft()`.
#' @param r Numeric: the rings' edges.
#' @noRd
ring_integrals <- function(grid, a, b, r) {
  lags <- inverse_fft(Conj(a) * b) / prod(grid$step)
  radii <- seq(0, max(r), length.out = clamp(ceiling(2 * max(r) / min(grid$step)), 16, 512))
  at <- outer(radii, exp(2i * pi * (1:96 - 0.5) / 96))
  x <- Re(at) / grid$step[1]
  y <- Im(at) / grid$step[2]
  corner <- function(i, j) {
    value <- lags[cbind(c(i) %% grid$size[1] + 1, c(j) %% grid$size[2] + 1)]
    value * (abs(i) < grid$dim[2] & abs(j) < grid$dim[1]) * (1 - abs(x - i)) * (1 - abs(y - j))
  }
  i <- floor(x)
  j <- floor(y)
  density <- rowMeans(corner(i, j) + corner(i + 1, j) + corner(i, j + 1) + corner(i + 1, j + 1))
  pmax(stats::approx(radii, density, ring_middles(r))$y, 0) * pi * diff(r^2)
}

ring_middles <- function(r) (r[-1] + r[-length(r)]) / 2

#' The spectrum of g - 1 on the torus
#'
#' The cell at lag zero takes up whatever the grid misses of the integral, so a
#' cluster smaller than a cell still has its full weight.
#' @noRd
excess_spectrum <- function(grid, family, par) {
  distance <- torus_distances(grid$size, grid$step)
  excess <- pair_excess(family, par, distance)
  near <- min(grid$size * grid$step / 2, 12 * max(grid$step))
  inside <- distance <= near
  radius <- sqrt(sum(inside) * prod(grid$step) / pi)
  excess[1] <- excess[1] + k_excess(family, par, radius) / prod(grid$step) - sum(excess[inside])
  Re(stats::fft(excess))
}

#' The covariance of the trend's coefficients, in the internal basis
#'
#' The Poisson score has variance H + the integral of z(u) z(v)' rho(u) rho(v)
#' (g - 1) (Waagepetersen 2007).
#' @noRd
clustered_covariance <- function(po, family, par) {
  grid <- pair_grid(po, 12 * par[[2]])
  weighted <- grid$design * grid_mass(grid, po$theta)
  spectra <- apply(weighted, 2, padded_fft, grid = grid)
  kernel <- as.vector(excess_spectrum(grid, family, par))
  pairs <- Re(crossprod(Conj(spectra), kernel * spectra)) / length(kernel)
  bread <- tcrossprod(covariance_root(po))
  bread + bread %*% pairs %*% bread
}
