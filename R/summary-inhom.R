# Second-order summaries of patterns whose intensity varies.

#' Inhomogeneous K-, L- and pair correlation functions
#'
#' These allow for a varying intensity \eqn{\lambda} by weighting each pair:
#' \deqn{\hat K(r) = \frac{1}{|W|} \sum_{i \ne j}
#'   \frac{e_{ij} 1(d_{ij} \le r)}{\lambda(x_i) \lambda(x_j)}.}
#' For any Poisson process \eqn{K(r) = \pi r^2}. See [Kest()] for the weights
#' \eqn{e_{ij}}, and [pcf()] for the kernel.
#'
#' A fit supplies its trend, and is not refitted to `X`. Where all the points
#' are taken together, that is the sum over the types, or the mean over numeric
#' marks. The trend of a Gibbs model is only roughly proportional to its
#' intensity, so it is scaled, type by type, to make
#' \eqn{\sum_i 1 / \lambda(x_i) = |W|}.
#'
#' Where a fit's trend is `NA` or zero, the area and any points are left out of
#' \eqn{W}, with a warning. So is the area where an image is `NA`.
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
  check_summary_dots(...)
  lambda <- from_gis(lambda)
  X <- within_support(X, list(lambda))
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
  check_summary_dots(...)
  lambda <- from_gis(lambda)
  X <- within_support(X, list(lambda))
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
  check_summary_dots(...)
  given <- lapply(list(lambdaI = lambdaI, lambdaJ = lambdaJ), from_gis)
  X <- within_support(X, c(given, list(lambdaX)))
  pairs <- typed_pairs(type_roles("cross", i, j), given, lambdaX, sigma)
  estimate_k(X, pairs, r, rmax, correction)
}

#' @rdname Kinhom
#' @export
Kdot.inhom <- function(X, i = NULL, lambdaI = NULL, lambdadot = NULL, ...,
                       r = NULL, rmax = NULL, sigma = NULL,
                       correction = c("border", "isotropic", "translate")) {
  check_summary_dots(...)
  given <- lapply(list(lambdaI = lambdaI, lambdadot = lambdadot), from_gis)
  X <- within_support(X, given)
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
    own <- if (!is.null(lambdaX)) intensity_reader(lambdaX, "lambdaX", sigma)(X, pooled = FALSE)
    weights <- Map(function(lambda, arg, used) {
      values <- own[used] %||%
        intensity_reader(lambda, arg, sigma)(points_at(X, which(used)), arg == "lambdadot")
      replace(numeric(X$n), used, 1 / values)
    }, given, names(given), role[c("from", "to")])
    scale <- if (any(role$from) && any(role$to)) 1 else NA
    pair_task(X, role, weights[[1]], weights[[2]], scale, name = "inhom")
  }
}
