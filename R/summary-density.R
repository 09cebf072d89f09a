# Kernel estimates of intensity.

#' Kernel estimate of the intensity
#'
#' Smooths the points with a Gaussian kernel \eqn{k}:
#' \deqn{\hat\lambda(u) = \frac{1}{e(u)} \sum_i w_i k(u - x_i),}
#' where \eqn{e(u)} is the mass in the window of the kernel centred at \eqn{u}.
#' Diggle's correction divides each term by \eqn{e(x_i)} instead, so that the
#' estimate integrates to the total weight. `ksmooth.ppp()` is an older name.
#'
#' The points are not moved to pixel centres, nor the window to pixels: sums and
#' edge corrections are accurate to about nine digits of the kernel's peak. A
#' fast Gauss transform keeps the time linear in the number of points.
#'
#' A pixel holds the estimate at its centre. But if the kernel's standard
#' deviation in some direction is below one pixel, the centres would miss its
#' mass. Each pixel then holds the integral of the estimate over it, to about
#' five digits, divided by its area. A pixel on the boundary that is `NA`, as
#' its centre is outside the window, gives its mass to the nearest that is not.
#'
#' @param x Point pattern. Its marks are not used.
#' @param sigma The standard deviation of the kernel: one number, two for x and
#'   y, or a function such as [bw.diggle()] that chooses it. The default is an
#'   eighth of the shorter side of the frame.
#' @param ... For `ksmooth.ppp()`, arguments of `density()`. Otherwise it must
#'   be empty.
#' @param weights Numeric: a weight for each point.
#' @param edge,diggle Flags: correct for the edge; do so in Diggle's way.
#' @param varcov Instead of `sigma`, a 2 by 2 covariance matrix.
#' @param at `"pixels"` or `"points"`.
#' @param leaveoneout Flag: at each point, omit that point's own kernel.
#' @param adjust Number that multiplies the bandwidth.
#' @inheritParams as.mask
#' @return An image, or a value for each point, with the attribute `sigma` or
#'   `varcov`. For a list of patterns from `split()`, a list of these.
#' @references Diggle, P. J. (1985) A kernel method for smoothing point process
#'   data. *Applied Statistics*, 34, 138-147.
#' @examples
#' plot(density(redwood, 0.08))
#' head(density(redwood, bw.ppl, at = "points"))
#' @importFrom stats density
#' @export
density.gpp_ppp <- function(x, sigma = NULL, ..., weights = NULL, edge = TRUE, varcov = NULL,
                            at = c("pixels", "points"), leaveoneout = TRUE, adjust = 1,
                            diggle = FALSE, dimyx = NULL, eps = NULL) {
  check_no_dots(...)
  X <- check_pattern(x)
  kernel <- read_bandwidth(X, sigma, varcov, adjust)
  weights <- check_point_weights(weights, X$n)
  if (check_flag(diggle) && !check_flag(edge)) fail("{.arg diggle} needs {.code edge = TRUE}.")
  estimate <- if (check_choice(at, c("pixels", "points")) == "pixels") {
    smooth_points(X, weights, X$window, kernel[[1]], edge, diggle, dimyx, eps)
  } else {
    if (!is.null(dimyx %||% eps)) fail("{.arg dimyx} and {.arg eps} apply only to pixels.")
    smooth_at(X, weights, X$window, kernel[[1]], X, edge, diggle, check_flag(leaveoneout))
  }
  attr(estimate, names(kernel)) <- kernel[[1]]
  estimate
}

#' @rdname density.gpp_ppp
#' @export
density.gpp_panels <- function(x, ...) {
  estimates <- lapply(unclass(x), density.gpp_ppp, ...)
  if (all(vapply(estimates, inherits, NA, "im"))) new_panels(estimates) else estimates
}

#' @rdname density.gpp_ppp
#' @export
ksmooth.ppp <- function(x, sigma = NULL, ...) density.gpp_ppp(x, sigma, ...)

check_point_weights <- function(weights, n) {
  weights <- weights %||% 1
  if (!is.numeric(weights) || !length(weights) %in% c(1, n) || !all(is.finite(weights))) {
    fail_argument(weights, "weights", paste(n, "finite numbers"))
  }
  rep_len(as.double(weights), n)
}

#' The user's bandwidth
#' @return List of one entry: `sigma` or `varcov`.
#' @noRd
read_bandwidth <- function(X, sigma, varcov, adjust = 1) {
  check_positive(adjust)
  if (is.null(varcov)) {
    if (is.function(sigma)) sigma <- sigma(X)
    sigma <- sigma %||% (shorter_side(window_frame(X$window)) / 8)
    check_one_or_two(sigma, check_positive)
    return(list(sigma = adjust * as.vector(sigma)))
  }
  if (!is.null(sigma)) fail("Give {.arg sigma} or {.arg varcov}, not both.")
  sound <- is.numeric(varcov) && identical(dim(varcov), c(2L, 2L)) &&
    isTRUE(all(is.finite(varcov), isSymmetric(unname(varcov)), varcov[1] > 0, det(varcov) > 0))
  if (!sound) fail_argument(varcov, "varcov", "a positive definite 2 by 2 matrix")
  list(varcov = adjust^2 * varcov)
}

#' The matrix that takes row vectors to where the kernel is standard normal
#' @param sigma One or two standard deviations, or a covariance matrix.
#' @noRd
whitening <- function(sigma) {
  if (is.matrix(sigma)) solve(chol(sigma)) else diag(1 / rep_len(sigma, 2))
}

#' A window in the coordinates in which the kernel is standard normal
#' @param sigma As in `whitening()`.
#' @return List of the `map` from `whitening()`; `place`, which takes a list of `x` and `y` to
#'   those coordinates, from the corner of the frame; and the window's `edges` in them.
#' @noRd
whitened_window <- function(W, sigma) {
  map <- whitening(sigma)
  if (!is.finite(det(map)) || det(map) == 0) fail_extreme_bandwidth()
  white <- function(x, y) {
    x <- x - W$xrange[1]
    list(x = x * map[1, 1], y = x * map[1, 2] + (y - W$yrange[1]) * map[2, 2])
  }
  edges <- window_edges(W)
  list(
    map = map, place = function(at) white(at$x, at$y),
    edges = stats::setNames(c(white(edges$x0, edges$y0), white(edges$x1, edges$y1)), end_names)
  )
}

fail_extreme_bandwidth <- function() fail("The bandwidth is too extreme to compute with.")

#' Gaussian smoothing of weighted points of `W`, at other locations in it
#' @param points,at Lists of `x` and `y`.
#' @param weights Numeric, of either sign: one for each point.
#' @param sigma As in `whitening()`.
#' @param leave_out Flag: `at` is `points`, and each omits itself.
#' @noRd
smooth_at <- function(points, weights, W, sigma, at, edge = TRUE, diggle = FALSE,
                      leave_out = FALSE) {
  white <- whitened_window(W, sigma)
  runner <- new_runner("Smoothing")
  points <- white$place(points)
  at <- white$place(at)
  if (check_flag(edge) && diggle) weights <- weights / cpp_gauss_mass(white$edges, points, runner)
  sums <- cpp_gauss_sums(points, weights, at, leave_out, runner) * det(white$map) / (2 * pi)
  if (all(weights >= 0)) sums <- pmax(sums, 0)
  if (edge && !diggle) sums / cpp_gauss_mass(white$edges, at, runner) else sums
}

#' The same, as an image
#' @noRd
smooth_points <- function(points, weights, W, sigma, edge = TRUE, diggle = FALSE,
                          dimyx = NULL, eps = NULL) {
  grid <- natural_grid(W, dimyx, eps)
  raster <- raster_fields(lengths(grid[c("yrow", "xcol")]), window_frame(grid))
  values <- if (is_narrow_kernel(sigma, raster)) {
    masses <- pixel_masses(points, weights, W, sigma, raster, edge, diggle)
    gather_inside(masses, grid) / (raster$xstep * raster$ystep)
  } else {
    at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
    smooth_at(points, weights, W, sigma, at, edge, diggle)
  }
  fill_im(grid, values)
}

# The sum of a kernel over the centres of pixels misses its integral by 2 exp(-2 pi^2 s^2), where s
# is the standard deviation in pixels. That is 5e-9 at this value, but 1% at half of it.
least_sampled_sd <- 1

# Beyond this many standard deviations from the origin, coordinates blur the kernel by over 1e-4.
most_whitened_extent <- 1e12

#' Whether the kernel, in some direction, is too narrow to be sampled at the centres of pixels
#' @param raster Result of `raster_fields()`.
#' @noRd
is_narrow_kernel <- function(sigma, raster) {
  from_pixels <- c(raster$xstep, raster$ystep) * whitening(sigma)
  !all(is.finite(from_pixels)) || norm(from_pixels, "2") * least_sampled_sd > 1
}

#' The integral of the estimate over the part of each pixel that is in `W`
#' @inheritParams is_narrow_kernel
#' @noRd
pixel_masses <- function(points, weights, W, sigma, raster, edge, diggle) {
  white <- whitened_window(W, sigma)
  map <- white$map
  if (max(abs(map)) * frame_diameter(window_frame(W)) > most_whitened_extent) {
    fail_extreme_bandwidth()
  }
  runner <- new_runner("Smoothing")
  points <- white$place(points)
  if (check_flag(edge) && diggle) weights <- weights / cpp_gauss_mass(white$edges, points, runner)
  pixels <- list(
    dim = raster$dim, width = raster$xstep * map[1, 1], height = raster$ystep * map[2, 2],
    shear = map[1, 2] / map[1, 1]
  )
  masses <- cpp_gauss_pixels(points, weights, white$edges, pixels, edge && !diggle, runner)
  if (all(weights >= 0)) pmax(masses, 0) else masses
}

#' The masses of the inside pixels, each with those of the outside pixels nearest to it
#' @param masses Numeric: one for each pixel.
#' @param grid Result of `pixel_grid()`.
#' @noRd
gather_inside <- function(masses, grid) {
  kept <- masses[grid$inside]
  stray <- which(!grid$inside & masses != 0)
  if (length(stray) > 0 && length(kept) > 0) {
    heir <- nearest_pixel(grid, stray, which(grid$inside))
    heirs <- sort(unique(heir))
    kept[heirs] <- kept[heirs] + drop(rowsum(masses[stray], heir))
  }
  kept
}
