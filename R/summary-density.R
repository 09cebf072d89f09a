# Kernel estimates of intensity.

#' Kernel estimate of the intensity
#'
#' Smooths the points with a kernel \eqn{k}, by default Gaussian:
#' \deqn{\hat\lambda(u) = \frac{1}{e(u)} \sum_i w_i k(u - x_i),}
#' where \eqn{e(u)} is the mass in the window of the kernel centred at \eqn{u}.
#' Diggle's correction divides each term by \eqn{e(x_i)} instead, so that the
#' estimate integrates to the total weight. `density.ppp()` is the same function
#' under its full name, and `ksmooth.ppp()` is an older name.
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
#' The other kernels are in proportion to \eqn{(1 - d^2 / R^2)^p} within a
#' distance \eqn{R = \sigma \sqrt{2 p + 4}}, where \eqn{p} is 0 for `"disc"`, 1
#' for `"epanechnikov"` and 2 for `"quartic"`. Their sums and edge corrections
#' are exact. If they are narrow, a pixel holds the mean over a finer grid, which
#' has each point's mass to a few percent.
#'
#' The standard error is that of a Poisson process: the root of the sum of the
#' squares of the terms in \eqn{\hat\lambda(u)}.
#'
#' @param x Point pattern. Its marks are not used.
#' @param sigma The standard deviation of the kernel: one number, two for x and
#'   y, or a function such as [bw.diggle()] that chooses it. The default is an
#'   eighth of the shorter side of the frame. `Inf` gives a constant.
#' @param ... For `density.ppp()`, `ksmooth.ppp()` and lists, arguments of
#'   `density()`. Otherwise it must be empty.
#' @param weights A number for each point; an image or a function of `(x, y)`; or
#'   an [expression()] in `x`, `y` and the marks. A matrix or data frame gives an
#'   estimate for each column. For a list of patterns, also a list of these.
#' @param edge,diggle Flags: correct for the edge; do so in Diggle's way.
#' @param varcov Instead of `sigma`, a 2 by 2 covariance matrix.
#' @param at `"pixels"` or `"points"`.
#' @param leaveoneout Flag: at each point, omit that point's own kernel.
#' @param adjust Number that multiplies the bandwidth.
#' @param se Flag: also give the standard error.
#' @param wtype For the standard error, whether a weight is a `"value"` seen at
#'   one point, or the `"multiplicity"` of coincident points.
#' @param kernel `"gaussian"`, `"epanechnikov"`, `"quartic"` or `"disc"`.
#' @param positive Flag: raise values of 0 or less to the least positive number.
#' @param verbose Flag, accepted for spatstat's scripts. It has no effect, nor
#'   have `dimyx` and `eps` at points.
#' @inheritParams as.mask
#' @return An image, or a value for each point, with the attribute `sigma` or
#'   `varcov`. For a list of patterns from `split()`, a list of these. With `se`,
#'   a list of the `estimate` and its `SE`.
#' @references Diggle, P. J. (1985) A kernel method for smoothing point process
#'   data. *Applied Statistics*, 34, 138-147.
#' @examples
#' plot(density(redwood, 0.08))
#' head(density(redwood, bw.ppl, at = "points"))
#' plot(density.ppp(redwood, bw.scott, kernel = "quartic", se = TRUE)$SE)
#' @importFrom stats density
#' @export
density.gpp_ppp <- function(x, sigma = NULL, ..., weights = NULL, edge = TRUE, varcov = NULL,
                            at = c("pixels", "points"), leaveoneout = TRUE, adjust = 1,
                            diggle = FALSE, dimyx = NULL, eps = NULL, se = FALSE,
                            wtype = c("value", "multiplicity"), kernel = "gaussian",
                            positive = FALSE, verbose = TRUE) {
  check_no_dots(...)
  check_flag(verbose)
  X <- check_pattern(x)
  kernel <- read_kernel(X, sigma, varcov, adjust, kernel)
  weights <- read_weight_columns(weights, X)
  check_edge_flags(edge, diggle)
  at <- check_choice(at, c("pixels", "points"))
  smooth <- function(weights, exponent) {
    if (at == "pixels") {
      smooth_points(X, weights, X$window, kernel$sigma, edge, diggle, dimyx, eps, kernel$shape,
        exponent
      )
    } else {
      smooth_at(X, weights, X$window, kernel$sigma, X, edge, diggle, check_flag(leaveoneout),
        kernel$shape, exponent
      )
    }
  }
  finish <- if (check_flag(positive)) made_positive else identity
  estimate <- with_bandwidth(by_weight_column(weights, function(w) finish(smooth(w, 1))), kernel)
  if (!check_flag(se)) {
    return(estimate)
  }
  errors <- by_weight_column(weight_variances(weights, wtype), function(w) sqrt(smooth(w, 2)))
  list(estimate = estimate, SE = errors)
}

#' @rdname density.gpp_ppp
#' @export
density.gpp_panels <- function(x, ..., weights = NULL, se = FALSE) {
  if (!is.list(weights) || is.data.frame(weights) || inherits(weights, "im")) {
    weights <- rep(list(weights), length(x))
  }
  if (length(weights) != length(x)) {
    fail("{.arg weights} has {length(weights)} entr{?y/ies} for {length(x)} pattern{?s}.")
  }
  each <- Map(function(X, w) density.gpp_ppp(X, ..., weights = w, se = se), unclass(x), weights)
  if (!check_flag(se)) {
    return(panels_if_images(each))
  }
  lapply(c(estimate = "estimate", SE = "SE"), function(part) {
    panels_if_images(lapply(each, `[[`, part))
  })
}

#' @rdname density.gpp_ppp
#' @export density.ppp
density.ppp <- function(x, sigma = NULL, ...) density.gpp_ppp(x, sigma, ...)

#' @rdname density.gpp_ppp
#' @export
ksmooth.ppp <- function(x, sigma = NULL, ...) density.gpp_ppp(x, sigma, ...)

panels_if_images <- function(items) {
  if (all(vapply(items, inherits, NA, "im"))) new_panels(items) else items
}

#' `f` of each column of weights: one result, a list of images or a matrix
#' @noRd
by_weight_column <- function(weights, f) {
  each <- lapply(seq_len(ncol(weights)), function(k) f(weights[, k]))
  if (length(each) == 1) {
    return(each[[1]])
  }
  names(each) <- colnames(weights)
  if (inherits(each[[1]], "im")) new_panels(each) else do.call(cbind, each)
}

made_positive <- function(estimate) {
  if (inherits(estimate, "im")) {
    return(with_pixels(estimate, made_positive(pixel_values(estimate))))
  }
  pmax(estimate, .Machine$double.xmin)
}

check_edge_flags <- function(edge, diggle) {
  check_flag(edge)
  if (check_flag(diggle) && !edge) fail("{.arg diggle} needs {.code edge = TRUE}.")
}

#' The user's bandwidth
#' @return List of one entry: `sigma` or `varcov`.
#' @noRd
read_bandwidth <- function(X, sigma, varcov, adjust = 1) {
  check_positive(adjust)
  if (is.null(varcov)) {
    sigma <- plain_length(if (is.function(sigma)) sigma(X) else sigma, X, "sigma")
    sigma <- sigma %||% (shorter_side(window_frame(X$window)) / 8)
    check_one_or_two(sigma, check_positive)
    return(list(sigma = adjust * as.vector(sigma)))
  }
  if (!is.null(sigma)) fail("Give {.arg sigma} or {.arg varcov}, not both.")
  refuse_unit(varcov, "varcov")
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

#' Kernel smoothing of weighted points of `W`, at other locations in it
#' @param points,at Lists of `x` and `y`.
#' @param weights Numeric, of either sign: one for each point.
#' @param sigma As in `whitening()`.
#' @param leave_out Flag: `at` is `points`, and each omits itself.
#' @param shape String: the kernel's name.
#' @param exponent 1; or 2 for the variance, given the variances of the weights.
#' @noRd
smooth_at <- function(points, weights, W, sigma, at, edge = TRUE, diggle = FALSE,
                      leave_out = FALSE, shape = "gaussian", exponent = 1) {
  white <- whitened_window(W, sigma)
  runner <- new_runner("Smoothing")
  points <- white$place(points)
  at <- white$place(at)
  mass <- function(centres) kernel_mass(shape, white$edges, centres, runner)^exponent
  if (check_flag(edge) && diggle) weights <- weights / mass(points)
  peak <- kernel_peak(shape) * det(white$map)
  sums <- profile_sums(shape, points, weights, at, leave_out, exponent, runner) * peak^exponent
  if (all(weights >= 0)) sums <- pmax(sums, 0)
  if (edge && !diggle) sums / mass(at) else sums
}

#' The same, as an image
#' @noRd
smooth_points <- function(points, weights, W, sigma, edge = TRUE, diggle = FALSE,
                          dimyx = NULL, eps = NULL, shape = "gaussian", exponent = 1) {
  grid <- natural_grid(W, dimyx, eps)
  raster <- raster_fields(lengths(grid[c("yrow", "xcol")]), window_frame(grid))
  at_centres <- function(grid) {
    at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
    smooth_at(points, weights, W, sigma, at, edge, diggle, shape = shape, exponent = exponent)
  }
  if (!is_narrow_kernel(sigma, raster)) {
    return(fill_im(grid, at_centres(grid)))
  }
  if (exponent != 1) fail_coarse_pixels("The standard error")
  masses <- if (shape == "gaussian") {
    pixel_masses(points, weights, W, sigma, raster, edge, diggle)
  } else {
    sampled_masses(at_centres, W, sigma, raster)
  }
  fill_im(grid, gather_inside(masses, grid) / (raster$xstep * raster$ystep))
}

fail_coarse_pixels <- function(what) {
  fail(c(
    "{what} needs smaller pixels, as the kernel is narrower than one.",
    i = "Give a larger {.arg dimyx} or {.arg sigma}, or a smaller {.arg eps}."
  ), "grid")
}

# A narrow compact kernel is sampled at this many places in a standard deviation, but at no more
# than so many in all.
samples_per_sd <- 3
most_kernel_samples <- 2^24

#' The integral of an estimate over each pixel, from a finer grid
#' @param at_centres Function of a grid, giving the estimate at its inside pixels.
#' @inheritParams is_narrow_kernel
#' @noRd
sampled_masses <- function(at_centres, W, sigma, raster) {
  parts <- ceiling(samples_per_sd * norm(c(raster$xstep, raster$ystep) * whitening(sigma), "2"))
  if (!isTRUE(prod(raster$dim) * parts^2 <= most_kernel_samples)) fail_coarse_pixels("This kernel")
  fine <- pixel_grid(W, raster$dim * parts)
  values <- replace(numeric(length(fine$inside)), fine$inside, at_centres(fine))
  by_row <- array(colSums(matrix(values, parts)), c(raster$dim[1], parts, raster$dim[2]))
  c(colSums(aperm(by_row, c(2, 1, 3)))) * raster$xstep * raster$ystep / parts^2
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
