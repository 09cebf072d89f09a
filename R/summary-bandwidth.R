# Numbers chosen by optimising a criterion: bandwidths, among others.

#' A number that carries the curve on which it was the best
#' @param columns Named list: the candidates, then the criterion.
#' @param best Function such as `which.min`.
#' @param label String: what the number is.
#' @param warn Flag: warn if it is at an end of the range.
#' @noRd
new_optimum <- function(columns, best, label, W, warn = TRUE) {
  columns[[2]] <- finite_or_na(columns[[2]])
  at <- best(columns[[2]])
  if (length(at) == 0) fail("The criterion is not finite at any {names(columns)[1]}.")
  if (check_flag(warn) && at %in% c(1, length(columns[[1]]))) {
    caution("The best {names(columns)[1]} is at an end of the range searched.", "range")
  }
  curve <- new_fv(columns, names(columns)[2], units = W$units)
  # `h`, `cv` and `iopt` are spatstat's names for the curve and its best place.
  structure(columns[[1]][at],
    curve = curve, label = label, h = columns[[1]], cv = columns[[2]], iopt = at,
    class = "gpp_optimum"
  )
}

#' @export
print.gpp_optimum <- function(x, ...) {
  check_no_dots(...)
  curve <- attr(x, "curve")
  say_lines(x, paste0(attr(x, "label"), ": ", argument_label(curve), " = ", figures(c(x))))
}

#' @export
plot.gpp_optimum <- function(x, ...) {
  curve <- attr(x, "curve")
  # The worst values can be so bad as to flatten the rest.
  best <- curve[[2]][match(c(x), curve[[1]])]
  ylim <- range(best, stats::quantile(curve[[2]], c(0.15, 0.85), na.rm = TRUE))
  draw_with(function(...) plot.gpp_fv(curve, ...), list(main = attr(x, "label"), ylim = ylim), ...)
  graphics::abline(v = c(x), lty = 3)
  invisible(x)
}

# The result of arithmetic is no longer the optimum of the curve.
#' @export
Ops.gpp_optimum <- function(e1, e2) {
  result <- NextMethod()
  if (inherits(result, "gpp_optimum")) c(result) else result
}

#' @export
Math.gpp_optimum <- function(x, ...) c(NextMethod())

#' @export
as.data.frame.gpp_optimum <- function(x, ...) as.data.frame(c(x), ...)

check_some_pairs <- function(X) {
  X <- check_pattern(X)
  if (X$n < 2) fail("{.arg X} has {X$n} point{?s}; at least two are needed.")
  X
}

#' Choose a bandwidth by cross-validation
#'
#' Each gives a value of `sigma` for [density()][density.gpp_ppp].
#'
#' `bw.diggle()` assumes a stationary Cox process. Up to constants, smoothing
#' with a disc of radius \eqn{h} has mean squared error
#' \deqn{M(h) = \frac{1 / \lambda - 2 K(h)}{\pi h^2} +
#'   \frac{1}{(\pi h^2)^2} \int_0^{2h} A_h(t) \, dK(t),}
#' where \eqn{A_h(t)} is the overlap of two such discs \eqn{t} apart. The result
#' is \eqn{h / 2}, the disc's standard deviation, at the minimum.
#'
#' `bw.ppl()` maximises the Poisson likelihood
#' \eqn{\sum_i \log \hat\lambda_{-i}(x_i) - \int_W \hat\lambda(u) du}, in which
#' each point is left out of its own estimate.
#'
#' @param X Point pattern of at least two points.
#' @param ... Must be empty.
#' @param correction One correction for [Kest()].
#' @param hmax Number: the largest bandwidth to try. The default is a quarter of
#'   the range of [Kest()].
#' @param nr,ns Whole numbers: the counts of distances and of bandwidths.
#' @param srange Two numbers: the range of bandwidths. The default is from the
#'   least positive nearest-neighbour distance to half the frame's diagonal.
#' @param sigma Instead, the bandwidths to try.
#' @param shortcut Flag: omit the integral, which is nearly constant.
#' @param warn Flag: warn if the best bandwidth is at an end of the range.
#' @return A number. `plot()` shows the criterion.
#' @references Berman, M. and Diggle, P. (1989) Estimating weighted integrals of
#'   the second-order intensity of a spatial point process. *Journal of the
#'   Royal Statistical Society B*, 51, 81-92.
#' @examples
#' sigma <- bw.diggle(redwood)
#' plot(sigma)
#' plot(density(redwood, sigma))
#' bw.ppl(redwood)
#' @export
bw.diggle <- function(X, ..., correction = "good", hmax = NULL, nr = 512, warn = TRUE) {
  check_no_dots(...)
  X <- check_some_pairs(X)
  hmax <- plain_length(hmax, X)
  rmax <- if (is.null(hmax)) default_rmax(X$window, X$n) else 4 * check_positive(hmax)
  r <- seq(0, rmax, length.out = check_count(nr, 8))
  K <- fv_values(Kest(X, r = r, correction = correction))
  steps <- diff(c(0, K))
  tried <- 2:ceiling(nr / 2)
  mse <- vapply(tried, function(k) {
    near <- seq_len(2 * k - 1)
    y <- pmin(r[near] / (2 * r[k]), 1)
    overlap <- 2 / pi * sum((acos(y) - y * sqrt(1 - y^2)) * steps[near])
    (area(X$window) / X$n - 2 * K[k] + overlap) / (pi * r[k]^2)
  }, 0)
  new_optimum(list(sigma = r[tried] / 2, mse = mse), which.min, "Diggle's bandwidth", X$window,
    warn = warn
  )
}

#' @rdname bw.diggle
#' @export
bw.ppl <- function(X, ..., srange = NULL, ns = 16, sigma = NULL, shortcut = TRUE, warn = TRUE) {
  check_no_dots(...)
  X <- check_some_pairs(X)
  sigma <- trial_bandwidths(X, sigma, srange, ns)
  check_flag(shortcut)
  cv <- run_tasks(sigma, label = "Cross-validating", function(s) {
    total <- if (shortcut) 0 else mean(density.gpp_ppp(X, s)) * area(X$window)
    sum(log(density.gpp_ppp(X, s, at = "points"))) - total
  })
  new_optimum(list(sigma = sigma, cv = unlist(cv)), which.max, "Likelihood cross-validation",
    X$window,
    warn = warn
  )
}

#' The pattern with its points in vertical strips, so that neighbours are close in memory
#' @noRd
in_strips <- function(X) {
  strip <- floor((X$x - X$window$xrange[1]) / diff(X$window$xrange) * sqrt(X$n) / strip_spacings)
  points_at(X, order(strip, X$y))
}

# The width of a strip, in spacings of the points.
strip_spacings <- 4

trial_bandwidths <- function(X, sigma, srange, ns) {
  if (!is.null(sigma) && !is.null(srange)) fail("Give {.arg sigma} or {.arg srange}, not both.")
  sigma <- plain_length(sigma, X) %||% bandwidth_ladder(X, plain_length(srange, X), ns)
  sort(vapply(sigma, check_positive, 0, "sigma"))
}

bandwidth_ladder <- function(X, srange, ns) {
  if (is.null(srange)) {
    largest <- frame_diameter(window_frame(X$window)) / 2
    gaps <- nndist(X)
    srange <- c(min(gaps[gaps > 0], largest / 2), largest)
  }
  check_positive(check_range(srange)[1], "srange[1]")
  exp(seq(log(srange[1]), log(srange[2]), length.out = check_count(ns, 2)))
}
