# The reduced second moment measure.

#' The reduced second moment measure
#'
#' Estimates the density of the measure whose mass in the disc of radius \eqn{r}
#' is \eqn{K(r)}. This is the pair correlation as a function of the vector
#' \eqn{v} between two points, so it shows anisotropy. It is 1 for a Poisson
#' process.
#'
#' The estimate is
#' \deqn{\frac{|W|^2}{n (n - 1)} \frac{\sum_{i \ne j} k(v - x_j + x_i)}{c(v)},}
#' where \eqn{k} is a Gaussian kernel, and \eqn{c} is the area
#' \eqn{|W \cap (W + v)|} smoothed by \eqn{k}. Points are moved to pixel centres,
#' and the sum is taken by the fast Fourier transform.
#'
#' @param X Point pattern of at least two points.
#' @param sigma The standard deviation of the kernel: one or two numbers.
#' @param edge Flag. If `FALSE`, \eqn{c(v)} is \eqn{|W|}.
#' @param ... Must be empty.
#' @inheritParams density.gpp_ppp
#' @return An image centred on the origin. With `edge`, it is `NA` where
#'   \eqn{c(v)} is below a tenth of \eqn{|W|}.
#' @inherit Kest references
#' @examples
#' plot(Kmeasure(cells, 0.03))
#' @export
Kmeasure <- function(X, sigma = NULL, edge = TRUE, ..., varcov = NULL, dimyx = NULL, eps = NULL) {
  check_no_dots(...)
  X <- check_pattern(X)
  if (X$n < 2) fail("{.arg X} has {X$n} point{?s}, and so no pairs.")
  if (is.null(sigma %||% varcov)) fail("Give the bandwidth {.arg sigma}.")
  map <- whitening(read_bandwidth(X, sigma, varcov)[[1]])
  W <- as.mask(X$window, eps, dimyx)
  check_limit(4 * prod(W$dim), "pixels")
  size <- stats::nextn(2 * W$dim)
  lags <- lapply(size, function(n) (seq_len(n) - 1 + n %/% 2) %% n - n %/% 2)
  v <- cbind(rep(lags[[2]] * W$xstep, each = size[1]), lags[[1]] * W$ystep) %*% map
  kernel <- matrix(exp(-rowSums(v^2) / 2), size[1])
  transfer <- stats::fft(kernel / sum(kernel))
  kept <- Map(function(n, total) seq(1 - n, n - 1) %% total + 1, W$dim, size)
  # The share of the pairs of `counts` at each lag, less `own` at lag 0.
  lag_shares <- function(counts, own) {
    padded <- matrix(0, size[1], size[2])
    padded[seq_len(W$dim[1]), seq_len(W$dim[2])] <- counts
    power <- Mod(stats::fft(padded))^2 - own
    smooth <- Re(stats::fft(power * transfer, inverse = TRUE)) / prod(size) / power[1]
    pmax(smooth[kept[[1]], kept[[2]], drop = FALSE], 0)
  }
  pairs <- lag_shares(tabulate(pixel_index(W, X$x, X$y), prod(W$dim)), X$n)
  full <- W$xstep * W$ystep / area(X$window)
  overlap <- if (check_flag(edge)) lag_shares(W$m, 0) else full
  half <- (W$dim - 0.5) * c(W$ystep, W$xstep)
  values <- pairs / replace(overlap, overlap < full / 10, NA)
  new_im(values, c(-1, 1) * half[2], c(-1, 1) * half[1], W$units)
}
