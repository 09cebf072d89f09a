#' The data of a fit
#'
#' `data.ppm()` and `response()` give the pattern to which a model was fitted, with the points in
#' the border. `quad.ppm()` gives the scheme of a classical fit: the points \eqn{u_j} and weights
#' \eqn{w_j} with which \eqn{\sum_j w_j \lambda(u_j, x)} stood for the integral. They are in the
#' order of [fitted()]. Only a fit with `nd`, `eps` or a [quadscheme()] has one. `x.quad()`,
#' `y.quad()` and `w.quad()` give a scheme's coordinates and weights, the data first: the order of
#' the rows in a table of covariates.
#'
#' @param object Result of [ppm()], [kppm()] or [profilepl()]; for `response()`, of [mppm()] too.
#' @param Q Quadrature scheme.
#' @return A pattern, a scheme or numbers; for an `mppm()`, a list of patterns.
#' @references Berman, M. and Turner, T. R. (1992) Approximating point process likelihoods with
#'   GLIM. *Applied Statistics* 41, 31-38.
#' @examples
#' data.ppm(ppm(cells ~ x))
#' quad.ppm(ppm(cells ~ x, nd = 16))
#' @export
data.ppm <- function(object) underlying_fit(object, "object")$spec$X

#' @rdname data.ppm
#' @export
response <- function(object) {
  if (is_pooled(object)) new_panels(lapply(object$fits, data.ppm)) else data.ppm(object)
}

#' @rdname data.ppm
#' @export
quad.ppm <- function(object) {
  underlying_fit(object, "object")$spec$quad %||%
    fail(c("The fit has no quadrature scheme.", i = scheme_advice), "field")
}

#' @rdname data.ppm
#' @export
x.quad <- function(Q) union.quad(Q)$x

#' @rdname data.ppm
#' @export
y.quad <- function(Q) union.quad(Q)$y

#' @rdname data.ppm
#' @export
w.quad <- function(Q) check_quad(Q)$w

#' The fit to one pattern that holds a model's trend
#' @param arg String.
#' @param uncertain Flag: whether its covariance will be used.
#' @noRd
underlying_fit <- function(model, arg, uncertain = FALSE) UseMethod("underlying_fit")

#' @export
underlying_fit.default <- function(model, arg, uncertain = FALSE) {
  if (is_pooled(model)) {
    fail("{.arg {arg}} is a fit to several patterns: choose one from {.fn subfits}.")
  }
  check_fit(if (inherits(model, "gpp_profile")) model$fit else model, arg)
}

#' The same for a model that may have an interaction, which a cluster model has not
#' @noRd
gibbs_fit <- function(model, arg) underlying_fit.default(model, arg)

#' @export
coef.gpp_profile <- function(object, ...) stats::coef(object$fit, ...)

#' @export
predict.gpp_profile <- function(object, ...) stats::predict(object$fit, ...)

#' @export
simulate.gpp_profile <- function(object, ...) stats::simulate(object$fit, ...)

# The default methods of the generics below read fields that a fit lacks, and would give NULL.

#' @importFrom stats case.names df.residual na.action sigma variable.names weights
#' @export
df.residual.gpp_ppm <- function(object, ...) {
  if (!is.null(coef_df(object))) {
    fail("Each coefficient of this fit has its own degrees of freedom: see {.fn summary}.", "field")
  }
  Inf
}

#' @export
df.residual.gpp_mppm <- function(object, ...) df.residual.gpp_ppm(object, ...)

#' @export
weights.gpp_ppm <- function(object, ...) {
  fail(c(
    "The points of a fit have no weights.",
    i = "Those of a quadrature scheme are {.code w.quad(quad.ppm(fit))}."
  ), "field")
}

#' @export
weights.gpp_mppm <- function(object, ...) weights.gpp_ppm(object, ...)

#' @export
sigma.gpp_ppm <- function(object, ...) {
  fail(c(
    "A point process model has no residual standard deviation.",
    i = "{.fn vcov} gives the uncertainty of the fit, and {.fn residuals} its misfit."
  ), "field")
}

#' @export
sigma.gpp_mppm <- function(object, ...) sigma.gpp_ppm(object, ...)

#' @export
variable.names.gpp_ppm <- function(object, ...) names(stats::coef(object, ...))

#' @export
variable.names.gpp_mppm <- function(object, ...) names(stats::coef(object, ...))

#' @export
case.names.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  as.character(which(object$spec$used))
}

#' @export
case.names.gpp_mppm <- function(object, ...) {
  each <- lapply(object$fits, stats::case.names, ...)
  paste(rep(names(each), lengths(each)), unlist(each), sep = ".")
}

#' @export
na.action.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  is_lost <- lapply(pattern_fits(object), function(own) {
    in_domain(own$spec, own$spec$X) & !own$spec$used
  })
  lost <- which(unlist(is_lost, use.names = FALSE))
  if (length(lost) > 0) structure(lost, class = "omit")
}

#' @export
na.action.gpp_mppm <- function(object, ...) na.action.gpp_ppm(object, ...)
