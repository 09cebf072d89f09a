# The intensity at the points of a pattern, from any of the ways to give it.

#' Read any of the ways to give an intensity
#' @param arg String: the name of `lambda`, for messages.
#' @return Function of a pattern, giving the intensity at its points. That of a
#'   multitype fit is for all types, or unless `pooled` for the point's own type.
#' @noRd
intensity_reader <- function(lambda, arg, sigma = NULL, varcov = NULL, leaveoneout = TRUE) {
  if (!is.null(lambda) && !is.null(sigma %||% varcov)) {
    fail("{.arg sigma} and {.arg varcov} apply only when {.arg {arg}} is not given.")
  }
  lambda <- from_gis(lambda)
  function(X, pooled = TRUE) {
    if (is.null(lambda)) {
      return(estimated_intensity(X, arg, sigma, varcov, leaveoneout))
    }
    values <- if (!is.null(trend_fit(lambda))) {
      fitted_intensity(trend_fit(lambda), X, pooled)
    } else if (is.function(lambda) || inherits(lambda, "im")) {
      covariate_values(intensity_surface(lambda, X$window), X, arg)
    } else {
      lambda
    }
    check_intensities(values, X$n, arg)
  }
}

#' The kernel estimate at the points; `NA` for a lone point, which has no others to give one
#' @noRd
estimated_intensity <- function(X, arg, sigma, varcov, leaveoneout) {
  values <- density.gpp_ppp(X, sigma, varcov = varcov, at = "points", leaveoneout = leaveoneout)
  if (X$n == 1 && leaveoneout) {
    return(NA_real_)
  }
  isolated <- which(!is.finite(1 / values))
  if (length(isolated) > 0) {
    fail(c(
      "The estimated intensity is zero at {length(isolated)} point{?s}, far from all the others.",
      i = "Use a larger {.arg sigma}, or give {.arg {arg}}."
    ), "intensity")
  }
  as.double(values)
}

#' The pattern to which a model was fitted
#' @noRd
fit_data <- function(object) {
  X <- if (is.list(object)) object[["spec"]][["X"]] %||% object[["X"]]
  if (!inherits(X, "ppp")) {
    fail("Expected a point pattern or a fitted model, not {describe(object)}.")
  }
  check_pattern(X)
}

#' The fit by `ppm()` that holds the trend of `object`, or `NULL` if that is not a fit
#' @noRd
trend_fit <- function(object) {
  if (inherits(object, "gpp_ppm")) check_intensity(object$spec, "This summary")
  if (inherits(object, c("gpp_ppm", "gpp_kppm"))) object[["po"]] %||% object
}

#' An image or function, ready to be read all over `W`
#' @noRd
intensity_surface <- function(lambda, W) {
  lambda <- as_covariate(lambda)
  fit_to_window(if (inherits(lambda, "im")) fill_outline(lambda) else lambda, W)
}

#' @param pooled Flag: for all types together, not for each point's own.
#' @noRd
fitted_intensity <- function(fit, X, pooled) {
  common_space(X$window, fit$spec$X$window)
  by_type <- !pooled && !is.null(fit$spec$setting$types)
  values <- if (by_type) own_trend(fit, X) else pooled_trend(fit, X)
  if (is_poisson(fit$spec$interaction)) {
    return(values)
  }
  groups <- if (by_type) X$marks else numeric(X$n)
  values * stats::ave(1 / values, groups, FUN = sum) / area(X$window)
}

#' The trend at each point, for its own mark
#' @noRd
own_trend <- function(fit, X) {
  setting <- fit$spec$setting
  trend_at(fit, as_sites(check_marked_like(X, setting, "X"), setting))
}

# The midpoint rule on this many slices is within 0.1% for a trend that changes by a factor of
# e^20 over the range of the marks.
pooled_mark_slices <- 128

#' The trend at some locations: the sum over the types, or the mean over numeric marks
#' @param at List of `x` and `y`.
#' @noRd
pooled_trend <- function(fit, at) {
  setting <- fit$spec$setting
  marks <- mark_nodes(setting, pooled_mark_slices)
  weights <- if (is.null(setting$types)) rep(1 / length(marks), length(marks)) else type_scales(fit)
  total <- numeric(length(at$x))
  for (rows in batches(length(total), ceiling(batch_size / length(marks)))) {
    sites <- cross_sites(list(x = at$x[rows], y = at$y[rows]), marks)
    total[rows] <- matrix(trend_at(fit, sites), length(rows)) %*% weights
  }
  total
}

trend_at <- function(fit, sites) {
  if (length(fit$spec$trend$table) > 0) {
    return(tabled_trend(fit, sites))
  }
  at <- list(x = sites$x, y = sites$y, marks = site_marks(sites, fit$spec$setting))
  stats::predict(fit, locations = at)
}

#' The trend of a fit to tabled covariates, which is known only at the points of its scheme
#' @noRd
tabled_trend <- function(fit, sites) {
  key <- function(sites) sprintf("%a %a %a", sites$x, sites$y, sites$mark)
  row <- match(key(sites), key(fit_sites(fit$spec)))
  if (anyNA(row)) refuse_table(fit$spec$trend, "The intensity")
  stats::fitted(fit, type = "trend")[row]
}

#' For each type, a number proportional to the ratio of its intensity to its trend
#'
#' In a Gibbs model the types are held back by different amounts. By Campbell's formula, the sum
#' of 1 / trend over the data points of a type estimates that ratio times the area.
#' @noRd
type_scales <- function(fit) {
  X <- fit_data(fit)
  if (is_poisson(fit$spec$interaction)) {
    return(rep(1, nlevels(X$marks)))
  }
  vapply(split(1 / own_trend(fit, X), X$marks), sum, 0, na.rm = TRUE)
}

check_intensities <- function(values, n, arg) {
  if (!is.numeric(values)) {
    fail_argument(values, arg, "numbers, an image, a function or a fitted model")
  }
  # fitted() on a quadrature scheme: the data come first.
  if (isTRUE(attr(values, "n_data") == n)) values <- values[seq_len(n)]
  if (!length(values) %in% c(1, n)) {
    fail("{.arg {arg}} has {length(values)} values for {n} point{?s}.")
  }
  values <- rep_len(as.double(values), n)
  bad <- which(!is.finite(values) | !is.finite(1 / values) | values < 0)
  if (length(bad) > 0) {
    fail(c(
      "The intensity {.arg {arg}} must be positive and finite at every point.",
      x = "It is {some_of(signif(values[bad], 3))} at points {some_of(bad)}."
    ), "intensity")
  }
  values
}
