#' The integration error of a fit
#'
#' How far the error of the numerical integration may have moved each
#' coefficient, in standard errors.
#'
#' The integration rule is randomised, with fixed seeds, and so has a standard
#' deviation that can be estimated. With \eqn{V} the variance of its error in
#' the score and \eqn{H} the Hessian, the error of coefficient \eqn{k} is
#' \eqn{2 \sqrt{(H^{-1} V H^{-1})_{kk} / (H^{-1})_{kk}}}. [ppm()] refines until
#' this is below `tol` for every linear combination of the coefficients.
#'
#' Where a function in the trend jumps, its edges are traced as polygons. A bound
#' on the error of that is added, and so is one for features that the data show
#' to have gone unseen.
#'
#' The error is zero where the integral is exact: for interactions that are step
#' functions, with a trend made of images, windows, tessellations and polygons.
#'
#' A [kppm()] also has an error for each cluster parameter, from its integrals
#' over pairs. It is measured against a standard error that is if anything too
#' small. The attribute `vcov` is the relative error of the variances, which is
#' about the standard errors by which the ends of a 95% interval may have moved.
#'
#' @param fit Fitted model.
#' @return Named numeric vector. It is `NA` for a fit to a given scheme, whose
#'   error is unknown, and for `method = "logi"`, whose dummy points add to [vcov()].
#'   Its attribute `maxlogpl` is the error of the maximised
#'   log pseudolikelihood, which grows as `tol` times the root of the number of
#'   points.
#' @references Baddeley, A. and Turner, R. (2000) Practical maximum
#'   pseudolikelihood for spatial point patterns. *Australian and New Zealand
#'   Journal of Statistics* 42, 283-322, section 4.3.
#' @examples
#' integration_error(ppm(swedishpines ~ x, AreaInter(5)))
#' @export
integration_error <- function(fit) {
  if (inherits(fit, "gpp_kppm")) {
    return(cox_integration_error(check_format(fit)))
  }
  fit <- check_any_fit(fit)
  study <- fit_study(fit)
  map <- reported_map(study)
  error <- fit[["error"]]
  random <- rep(if (is.null(error)) NA_real_ else 0, row_count(map))
  if (!is.null(error$variance)) {
    root <- blocked_root(fit$information, is_estimated(fit))
    # An mppm() keeps the variance of its plans in blocks, in the basis of that root.
    variance <- if (is.matrix(error$variance)) {
      error$variance
    } else {
      colour_blocked(root, error$variance)
    }
    scale <- row_variances(map, colour_blocked(root))
    random <- 2 * sqrt(pmax(row_variances(map, variance), 0) / pmax(scale, 1e-300))
  }
  structure(
    random + (error[["traced"]] %||% 0), names = reported_names(study), maxlogpl = error$maxlogpl
  )
}

#' The errors that `kppm()` recorded, with those of its Poisson fit. A fit of format 1 has none.
#' @noRd
cox_integration_error <- function(fit) {
  own <- fit[["error"]] %||% list(trend = NA, clustpar = c(NA, NA), covariance = NA_real_)
  trend <- c(integration_error(fit$po)) + own$trend
  structure(c(trend, stats::setNames(own$clustpar, names(fit$clustpar))), vcov = own$covariance)
}

#' The reach of an interaction
#'
#' The distance \eqn{R} such that \eqn{\lambda(u, x)} depends only on the points
#' within \eqn{R} of \eqn{u}. For a hybrid it is the greatest of the components.
#'
#' @param x An interaction, a fitted model or an [rmhmodel()].
#' @return Number: `Inf` if there is no such distance, and `NA` if it depends on
#'   data that have yet to be seen.
#' @references Ripley, B. D. and Kelly, F. P. (1977) Markov point processes.
#'   *Journal of the London Mathematical Society* 15, 188-192.
#' @examples
#' reach(Hybrid(Strauss(3), Geyer(2, 1)))
#' @export
reach <- function(x) {
  if (inherits(x, c("gpp_ppm", "gpp_mppm"))) {
    return(max(vapply(pattern_fits(x), function(own) reach(own$spec), 0)))
  }
  if (is.list(x) && !is.null(x$interaction)) x <- x$interaction
  x <- check_interaction(x)
  if (any(vapply(x$components, has_cutoff, NA))) Inf else with_interaction_unit(working_reach(x), x)
}

#' Check or mend the validity of a fitted model
#'
#' The pseudolikelihood can be greatest at coefficients for which no point
#' process exists, such as a Strauss \eqn{\gamma > 1}. Such a model cannot be
#' simulated.
#'
#' A model is valid if no coefficient is `NA`, and either each component is
#' valid or a hard core bounds the number of points. \eqn{\gamma = 0} is valid:
#' it is a hard core.
#'
#' `emend()` maximises the pseudolikelihood again over the valid coefficients.
#' A component that attracted too much ends at \eqn{\gamma = 1}, and a
#' coefficient that was `NA` becomes 0.
#'
#' @param object Fitted model.
#' @return `valid.ppm()` and `valid()` give a flag, and `emend()` a valid fitted model.
#' @references Baddeley, A., Turner, R., Mateu, J. and Bevan, A. (2013) Hybrids
#'   of Gibbs point process models and their implementation. *Journal of
#'   Statistical Software* 55(11), lemma 5 and section 7.2.
#' @examples
#' fit <- ppm(redwood ~ 1, Strauss(0.05))
#' valid.ppm(fit)
#' emend(fit)
#' valid.ppm(update(fit, Hybrid(Hardcore(), Strauss(0.05))))
#' @export
valid.ppm <- function(object) {
  all(lengths(lapply(pattern_fits(check_any_fit(object)), fit_faults)) == 0)
}

#' @rdname valid.ppm
#' @export
valid <- function(object) valid.ppm(object)

#' @rdname valid.ppm
#' @export
emend <- function(object) {
  if (valid.ppm(object)) {
    return(object)
  }
  stats::update(object, emend = TRUE)
}
