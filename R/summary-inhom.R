# Second-order summaries of patterns whose intensity varies.

#' Inhomogeneous K-, L- and pair correlation functions
#'
#' These allow for a varying intensity \eqn{\lambda} by weighting each pair:
#' \deqn{\hat K(r) = \frac{1}{|W|} \sum_{i \ne j}
#'   \frac{e_{ij} 1(d_{ij} \le r)}{\lambda(x_i) \lambda(x_j)}.}
#' For any Poisson process \eqn{K(r) = \pi r^2}. See [Kest()] for the weights
#' \eqn{e_{ij}}, and [pcf()] for the kernel.
#'
#' A fit supplies its trend, and is not refitted to `X`. The trend of a Gibbs
#' model is only roughly proportional to its intensity, so it is scaled to make
#' \eqn{\sum_i 1 / \lambda(x_i) = |W|}.
#'
#' @inheritParams Kest
#' @param lambda The intensity: a value for each point, one number, an image, a
#'   function of `(x, y)` or a fitted model. It must be positive at the points.
#'   By default it is estimated by [density()][density.gpp_ppp].
#' @param lambdaI,lambdaJ,lambdadot The same, for the points of type `i`, those
#'   of type `j`, and all points.
#' @param lambdaX In their place, the intensity of each point's own type: a
#'   value for each point, or a multitype fit.
#' @param renormalise Flag: multiply by \eqn{|W| / \sum_i 1 / \lambda(x_i)},
#'   raised to `normpower`.
#' @param normpower 1 or 2.
#' @param sigma,varcov,leaveoneout For the default `lambda`; see
#'   [density()][density.gpp_ppp].
#' @param bw,stoyan,adjust,divisor See [pcf()].
#' @inherit Kest return
#' @references Baddeley, A., Moller, J. and Waagepetersen, R. (2000) Non- and
#'   semi-parametric estimation of interaction in inhomogeneous point patterns.
#'   *Statistica Neerlandica*, 54, 329-350.
#' @examples
#' X <- rpoispp(function(x, y) 400 * exp(-2 * x))
#' fit <- ppm(X ~ x)
#' plot(Linhom(X, fit))
#' plot(pcfinhom(X, fit))
#' @export
Kinhom <- function(X, lambda = NULL, ..., r = NULL, rmax = NULL,
                   correction = c("border", "bord.modif", "isotropic", "translate"),
                   renormalise = TRUE, normpower = 1, leaveoneout = TRUE,
                   sigma = NULL, varcov = NULL) {
  check_no_dots(...)
  intensity <- intensity_reader(lambda, "lambda", sigma, varcov, leaveoneout)
  estimate_k(X, reweighted_pairs(intensity, renormalise, normpower), r, rmax, correction)
}

#' @rdname Kinhom
#' @export
Linhom <- function(X, ...) k_to_l(Kinhom(X, ...))

#' @rdname Kinhom
#' @export
pcfinhom <- function(X, lambda = NULL, ..., r = NULL, rmax = NULL, bw = NULL,
                     stoyan = 0.15, adjust = 1, correction = c("translate", "isotropic"),
                     divisor = c("r", "d"), renormalise = TRUE, normpower = 1,
                     leaveoneout = TRUE, sigma = NULL, varcov = NULL) {
  check_no_dots(...)
  intensity <- intensity_reader(lambda, "lambda", sigma, varcov, leaveoneout)
  estimate_pcf(X, reweighted_pairs(intensity, renormalise, normpower),
    r = r, rmax = rmax, bw = bw, stoyan = stoyan, adjust = adjust,
    correction = correction, divisor = divisor
  )
}

#' @rdname Kinhom
#' @export
Kcross.inhom <- function(X, i = NULL, j = NULL, lambdaI = NULL, lambdaJ = NULL, ...,
                         r = NULL, rmax = NULL, lambdaX = NULL, sigma = NULL,
                         correction = c("border", "isotropic", "translate")) {
  check_no_dots(...)
  given <- list(lambdaI = lambdaI, lambdaJ = lambdaJ)
  pairs <- typed_pairs(type_roles("cross", i, j), given, lambdaX, sigma)
  estimate_k(X, pairs, r, rmax, correction)
}

#' @rdname Kinhom
#' @export
Kdot.inhom <- function(X, i = NULL, lambdaI = NULL, lambdadot = NULL, ...,
                       r = NULL, rmax = NULL, sigma = NULL,
                       correction = c("border", "isotropic", "translate")) {
  check_no_dots(...)
  given <- list(lambdaI = lambdaI, lambdadot = lambdadot)
  estimate_k(X, typed_pairs(type_roles("dot", i), given, NULL, sigma), r, rmax, correction)
}

#' @rdname Kinhom
#' @export
Lcross.inhom <- function(X, ...) k_to_l(Kcross.inhom(X, ...))

#' @rdname Kinhom
#' @export
Ldot.inhom <- function(X, ...) k_to_l(Kdot.inhom(X, ...))

#' A maker of tasks, with one intensity for each role
#' @param given Named list: the intensities of `from` and of `to`.
#' @noRd
typed_pairs <- function(roles, given, lambdaX, sigma) {
  if (!is.null(lambdaX) && !all(vapply(given, is.null, NA))) {
    fail("Give {.arg lambdaX} or {.arg {names(given)}}, not both.")
  }
  function(X, area) {
    role <- roles(X)
    own <- if (!is.null(lambdaX)) intensity_reader(lambdaX, "lambdaX", sigma)(X)
    weights <- Map(function(lambda, arg, used) {
      values <- own[used] %||%
        intensity_reader(lambda, arg, sigma)(points_at(X, which(used)), arg == "lambdadot")
      replace(numeric(X$n), used, 1 / values)
    }, given, names(given), role[c("from", "to")])
    scale <- if (any(role$from) && any(role$to)) 1 else NA
    pair_task(X, role, weights[[1]], weights[[2]], scale, name = "inhom")
  }
}

#' Read any of the ways to give an intensity
#' @param arg String: the name of `lambda`, for messages.
#' @return Function of a pattern, giving the intensity at its points. That of a
#'   multitype fit is for the point's own type, or if `pooled` for all types.
#' @noRd
intensity_reader <- function(lambda, arg, sigma = NULL, varcov = NULL, leaveoneout = TRUE) {
  if (!is.null(lambda) && !is.null(sigma %||% varcov)) {
    fail("{.arg sigma} and {.arg varcov} apply only when {.arg {arg}} is not given.")
  }
  lambda <- from_gis(lambda)
  function(X, pooled = FALSE) {
    values <- if (is.null(lambda)) {
      density.gpp_ppp(X, sigma, varcov = varcov, at = "points", leaveoneout = leaveoneout)
    } else if (inherits(lambda, c("gpp_ppm", "gpp_kppm"))) {
      fitted_intensity(lambda[["po"]] %||% lambda, X, pooled)
    } else if (is.function(lambda) || inherits(lambda, "im")) {
      covariate_values(fit_to_window(as_covariate(lambda), X$window), X, arg)
    } else {
      lambda
    }
    check_intensities(values, X$n, arg)
  }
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

fitted_intensity <- function(fit, X, pooled) {
  fields <- c("x", "y", "marks")
  types <- fit$spec$setting$types
  values <- if (pooled && !is.null(types)) {
    rowSums(matrix(stats::predict(fit, locations = cross_types(X, types)), X$n))
  } else if (identical(unclass(X)[fields], unclass(fit_data(fit))[fields])) {
    stats::fitted(fit, dataonly = TRUE, type = "trend")
  } else {
    stats::predict(fit, locations = X)
  }
  if (is_poisson(fit$spec$interaction)) {
    return(values)
  }
  groups <- if (pooled || is.null(types)) numeric(X$n) else X$marks
  values * stats::ave(1 / values, groups, FUN = sum) / area(X$window)
}

cross_types <- function(at, types) {
  sites <- cross_sites(at, types)
  list(x = sites$x, y = sites$y, marks = sites$mark)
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
