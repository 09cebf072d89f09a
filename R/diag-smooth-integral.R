# Smooth() and integral(), each for patterns or images and for residual measures.

#' Smooth marks, an image or residuals
#'
#' For a pattern with numeric marks \eqn{m_i}, this is the Nadaraya-Watson estimate
#' \deqn{\hat m(u) = \sum_i w_i m_i k(u - x_i) \Big/ \sum_i w_i k(u - x_i),}
#' at the centres of pixels or at the points. With the Gaussian kernel it is accurate to about six
#' digits of the marks' spread, and tends to the nearest point's mark as the bandwidth shrinks. It
#' is `NA` where another kernel reaches no point. The usual edge correction cancels.
#'
#' An image is convolved with the kernel, with `NA` taken as 0. A residual measure goes to
#' [Smooth.msr()].
#'
#' @param X Pattern with numeric marks. For `Smooth()`, also an image, the result of
#'   [residuals()][residuals.gpp_ppm], or a list of any of these.
#' @param sigma The standard deviation of the kernel: one number, two for x and y, or a function
#'   that chooses it. For a pattern the default is from [bw.smoothppp()]; for an image it is an
#'   eighth of the shorter side.
#' @param ... For `Smooth()`, the arguments of `Smooth.ppp()` or [Smooth.msr()]. An image takes
#'   `sigma`, `varcov`, `kernel` and two flags: `normalise = TRUE` divides by the kernel's mass on
#'   the pixels with values, to give a weighted mean; `bleed = FALSE` keeps `NA` pixels `NA`. For
#'   `Smooth.ppp()`, arguments of [bw.smoothppp()].
#' @param geometric Flag: smooth the logs of the marks, which must be positive, and transform back.
#' @inheritParams relrisk
#' @return An image, or a value for each point, with the attribute `sigma` or `varcov`. Several
#'   columns of marks give a list of images, or a data frame. A list gives a list.
#' @references Nadaraya, E. A. (1964) On estimating regression. *Theory of Probability and its
#'   Applications* 9, 141-142.
#' @examples
#' X <- runifpoint(200)
#' marks(X) <- sin(8 * X$x) + rnorm(200, sd = 0.5)
#' plot(Smooth(X))
#' head(Smooth(X, 0.1, at = "points"))
#' plot(Smooth(as.im(function(x, y) x > y, square()), 0.05, normalise = TRUE))
#' @export
Smooth <- function(X, ...) {
  if (is_list_of(X, c("ppp", "im", "gpp_msr"))) {
    return(panels_if_images(lapply(unclass(X), Smooth, ...)))
  }
  X <- from_gis_boxed(X)
  if (inherits(X, "gpp_msr")) {
    Smooth.msr(X, ...)
  } else if (inherits(X, "im")) {
    smooth_image(X, ...)
  } else if (inherits(X, "ppp")) {
    Smooth.ppp(X, ...)
  } else {
    fail_argument(X, "X", "a marked pattern, an image, residuals or a list of these")
  }
}

#' Integrate an image or residuals
#'
#' An image is constant on each pixel, so its integral is \eqn{\sum_j Z_j a_j}, where \eqn{a_j} is
#' the exact area of the pixel \eqn{j} within the domain. Pixels that are `NA` add nothing. A
#' logical image gives the area where it is true.
#'
#' An image that was made for a polygon has whole pixels along the boundary, which stand for their
#' parts within it. A domain gets its share of those parts. So the integral over the polygon, and
#' the sum over any tiles of it, equal the integral of the whole image. The same
#' holds for any image that is `NA` at just the pixels whose centres are outside the domain.
#'
#' A residual measure goes to [integral.msr()]. A result of [stats::density()] is integrated as the
#' straight lines that join its values.
#'
#' @param f Image. For `integral()`, also the result of [residuals()][residuals.gpp_ppm], a list of
#'   images or residuals, or a result of [stats::density()].
#' @param domain Window, logical image or tessellation; by default everything. For a result of
#'   [stats::density()], two numbers.
#' @param weight Image or function of `(x, y)` that multiplies `f`. For an image it is read at the
#'   centres of the pixels.
#' @param ... Must be empty.
#' @return A number, or one for each tile. Score residuals have a column for each coefficient. A
#'   list gives a number or a row for each member.
#' @inherit owin references
#' @examples
#' Z <- density(redwood, 0.1, diggle = TRUE)
#' integral(Z)
#' integral(Z, disc(0.3, c(0.5, -0.5)))
#' integral(residuals(ppm(redwood ~ x)), dirichlet(redwood[c(1, 30, 60)]))
#' @export
integral <- function(f, domain = NULL, weight = NULL, ...) {
  check_no_dots(...)
  if (is_list_of(f, c("im", "gpp_msr"))) {
    stacked(lapply(unclass(f), integral, domain, weight))
  } else if (inherits(f, "gpp_msr")) {
    integral.msr(f, domain, weight)
  } else if (inherits(f, "density")) {
    if (!is.null(weight)) fail("{.arg weight} applies only to images and residuals.")
    curve_integral(f$x, f$y, domain)
  } else {
    integral.im(f, domain, weight)
  }
}

#' @rdname integral
#' @export integral.im
integral.im <- function(f, domain = NULL, weight = NULL, ...) {
  check_no_dots(...)
  f <- from_gis(f)
  if (!inherits(f, "im")) fail_argument(f, "f", "an image, residuals or a list of these")
  Z <- adopt_im(f)
  image_integral(if (is.null(weight)) Z else weighted_image(Z, weight), domain)
}

weighted_image <- function(Z, weight) {
  values <- as.double(operand_values(Z, "integral"))
  known <- which(!is.na(values))
  read <- covariate_reader(weight, frame_window(Z), "weight")
  values[known] <- values[known] * read(lapply(pixel_centres(Z), `[`, known))
  lost <- sum(is.na(values[known]))
  if (lost > 0) {
    caution("{.arg weight} has no value at {lost} pixel{?s}, left out here.", "missing")
  }
  with_pixels(Z, values)
}

#' The integral of the straight lines that join some points, which is 0 beyond them
#' @param limits Two numbers, or `NULL` for everything.
#' @noRd
curve_integral <- function(x, y, limits = NULL) {
  limits <- limits %||% range(x)
  if (!is.numeric(limits) || length(limits) != 2 || !isTRUE(limits[1] <= limits[2])) {
    fail_argument(limits, "domain", "two increasing numbers")
  }
  knots <- unique(clamp(x, limits[1], limits[2]))
  heights <- stats::approx(x, y, knots)$y
  sum(diff(knots) * (heights[-1] + heights[-length(heights)]) / 2)
}
