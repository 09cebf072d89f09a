# Kernel smoothing of numeric marks.

#' @rdname Smooth
#' @export Smooth.ppp
Smooth.ppp <- function(X, sigma = NULL, ..., weights = NULL, at = c("pixels", "points"),
                       leaveoneout = TRUE, adjust = 1, varcov = NULL, edge = TRUE, diggle = FALSE,
                       kernel = "gaussian", geometric = FALSE, dimyx = NULL, eps = NULL) {
  X <- check_pattern(X)
  values <- numeric_marks(X)
  if (check_flag(geometric)) values <- log_marks(values)
  weights <- read_weights(weights, X)
  check_edge_flags(edge, diggle)
  where <- smoothing_targets(X, at, leaveoneout, dimyx, eps)
  if (is.null(sigma) && is.null(varcov)) {
    sigma <- bw.smoothppp(`marks<-`(X, values), ..., kernel = kernel)
  } else {
    check_no_dots(...)
  }
  kernel <- read_kernel(X, sigma, varcov, adjust, kernel)
  if (diggle) weights <- weights / mass_in_window(kernel, X$window, X)
  means <- mark_means(X, weights, values, kernel, where)
  estimate <- shape_columns(if (geometric) exp(means) else means, where)
  with_bandwidth(if (is.matrix(estimate)) as.data.frame(estimate) else estimate, kernel)
}

#' The marks as a matrix of finite numbers, with named columns
#' @noRd
numeric_marks <- function(X) {
  columns <- mark_columns(X)
  if (length(columns) == 0) {
    fail(c("The pattern has no marks to smooth.", i = "{.fn density} estimates its intensity."))
  }
  is_number <- vapply(columns, function(column) is.numeric(column) || is.logical(column), NA)
  if (!all(is_number)) {
    fail(c(
      "The marks must be numbers, and {.field {names(columns)[!is_number]}} {?is/are} not.",
      i = "{.fn relrisk} maps the chances of types."
    ))
  }
  values <- do.call(cbind, lapply(columns, as.double))
  faulty <- which(rowSums(!is.finite(values)) > 0)
  if (length(faulty) > 0) fail("The marks are not finite at points {some_of(faulty)}.")
  values
}

log_marks <- function(values) {
  faulty <- which(rowSums(values <= 0) > 0)
  if (length(faulty) > 0) {
    fail("A geometric mean needs positive marks, unlike those at points {some_of(faulty)}.")
  }
  log(values)
}

#' The Nadaraya-Watson estimate of each column of `values`
#'
#' The columns are centred, so that the error is small beside their spread and not just their size.
#' @noRd
mark_means <- function(X, weights, values, kernel, where) {
  centres <- colMeans(values)
  means <- kernel_means(X, weights, sweep(values, 2, centres), X$window, kernel, where)$means
  `colnames<-`(sweep(means, 2, centres, `+`), colnames(values))
}

#' Choose a bandwidth for marks or types by cross-validation
#'
#' Each point is left out in turn, and its mark is predicted from the others.
#'
#' `bw.smoothppp()` serves [Smooth()]. It minimises the mean of \eqn{(m_i - \hat m_{-i}(x_i))^2},
#' over the points and any columns of marks.
#'
#' `bw.relrisk()` serves [relrisk()]. By default it minimises the mean of
#' \eqn{-\log \hat p_{-i}(x_i)}, for the chance of each point's own type. A point that is alone of
#' its type has no such chance, and is not in that mean. Least squares compares the chances of all
#' the types with their indicators.
#'
#' The default ranges are spatstat's. They end at a few times the spacing of the points, so a
#' gradual trend in a large pattern needs a larger `hmax`. A warning says when that is so.
#'
#' @param X Point pattern, with numeric marks for `bw.smoothppp()` and types for `bw.relrisk()`.
#' @param method `"likelihood"` or `"leastsquares"`.
#' @param nh Whole number: the count of bandwidths, which are evenly spaced in their logs.
#' @param hmin,hmax Numbers: the least and greatest of them.
#' @inheritParams bw.diggle
#' @inheritParams density.gpp_ppp
#' @return A number. `plot()` shows the criterion.
#' @references Kelsall, J. E. and Diggle, P. J. (1995) Kernel estimation of relative risk.
#'   *Bernoulli* 1, 3-16.
#' @examples
#' X <- runifpoint(200)
#' marks(X) <- sin(8 * X$x) + rnorm(200, sd = 0.5)
#' plot(bw.smoothppp(X))
#' bw.relrisk(cut(X, breaks = 2))
#' @export
bw.smoothppp <- function(X, ..., nh = 32, hmin = NULL, hmax = NULL, warn = TRUE,
                         kernel = "gaussian") {
  check_no_dots(...)
  X <- check_some_pairs(X)
  X <- in_strips(`marks<-`(X, numeric_marks(X)))
  values <- numeric_marks(X)
  where <- smoothing_targets(X, "points")
  sigma <- validation_ladder(mark_bandwidth_range(X), hmin, hmax, nh)
  mse <- run_tasks(sigma, label = "Cross-validating", function(s) {
    means <- mark_means(X, rep(1, X$n), values, read_kernel(X, s, NULL, 1, kernel), where)
    mean((values - means)^2)
  })
  new_optimum(list(sigma = sigma, mse = unlist(mse)), which.min, "Least-squares cross-validation",
    X$window,
    warn = warn
  )
}

# Stoyan's rule of thumb is this many times the spacing of the points, 1 / sqrt(intensity). The
# default ranges run between these multiples of it.
stoyan_share <- 0.15
stoyan_multiples <- c(1 / 5, 20)

mark_bandwidth_range <- function(X) {
  gaps <- nndist(X)
  # An Epanechnikov kernel of half-width 1 has the variance 1 / 5.
  ends <- stoyan_multiples * stoyan_share * sqrt(area(X$window) / X$n / 5)
  widest <- frame_diameter(window_frame(X$window)) / 2
  c(max(ends[1], 1.1 * min(gaps)), min(max(ends[2], 3 * mean(gaps)), widest))
}

#' The bandwidths to try, where a default end gives way to the other end
#' @param default Two numbers.
#' @noRd
validation_ladder <- function(default, hmin, hmax, nh) {
  least_ratio <- 2
  if (!is.null(hmin)) hmin <- check_positive(hmin)
  hmax <- check_positive(hmax %||% max(default[2], least_ratio * hmin), "hmax")
  hmin <- hmin %||% min(default[1], hmax / least_ratio)
  if (hmin >= hmax) fail("{.arg hmin} must be less than {.arg hmax}.")
  exp(seq(log(hmin), log(hmax), length.out = check_count(nh, 2)))
}
