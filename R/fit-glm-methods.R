#' Model formulas and information criteria
#'
#' These let [stats::drop1()], [stats::add1()] and [stats::step()] work on the
#' trend of a fit.
#'
#' For a likelihood, \eqn{AIC = -2 \log L + k p} with \eqn{p} coefficients. For
#' a pseudolikelihood, \eqn{p} is replaced by the trace of \eqn{H V}, where
#' \eqn{H} is the Hessian and \eqn{V} is [vcov()]. `BIC()` takes \eqn{k = \log n}. Fits to different
#' data or domains cannot be compared, and are refused. A difference may be blurred by
#' the [integration_error()] of the two values; [anova()] has no such error.
#'
#' Where a covariate is `NA`, `drop1()` and `step()` keep that area out of the
#' smaller models too, by a `subset`. They refuse if it is given as a table, or the
#' likelihood is simulated. `add1()` refuses a term that would leave out more.
#'
#' `model.frame()` and `model.matrix()` have a row for each data point, followed
#' by the dummy points of any quadrature scheme. `nobs()` counts the points that
#' the fit sums over.
#'
#' @param object,x,fit,formula Fitted model.
#' @param ... For `AIC()` and `BIC()`, more fits. Otherwise it must be empty.
#' @param Q Pattern or quadrature scheme: other points at which to give the design, given the data.
#' @param k Number: the penalty for each degree of freedom.
#' @param scale,use.fallback,trace,env For the generics' callers. `scale` must be 0.
#' @param scope The terms to drop or add, as for the generics.
#' @param test `"none"`, or `"Chisq"` for the tests of [anova.gpp_ppm()]. The fits of
#'   [mppm_random] have no AIC, and F tests by default.
#' @return As for the generics.
#' @references Varin, C. and Vidoni, P. (2005) A note on composite likelihood
#'   inference and model selection. *Biometrika* 92, 519-528.
#' @examples
#' fit <- ppm(swedishpines ~ x + y, Strauss(7))
#' drop1(fit, test = "Chisq")
#' formula(step(fit, trace = 0))
#' head(model.matrix(fit))
#' @name ppm_selection
NULL

#' @rdname ppm_selection
#' @export
formula.gpp_ppm <- function(x, env = NULL, ...) {
  check_no_dots(...)
  stored_args(x)$formula
}

#' @rdname ppm_selection
#' @export
terms.gpp_ppm <- function(x, ...) stats::terms(stats::formula(x), ...)

#' @rdname ppm_selection
#' @export
labels.gpp_ppm <- function(object, ...) attr(stats::terms(object, ...), "term.labels")

#' @rdname ppm_selection
#' @export
nobs.gpp_ppm <- function(object, use.fallback = FALSE, ...) {
  check_no_dots(...)
  sum(object$spec$used)
}

fit_sites <- function(spec) spec_points(spec)$sites %||% spec_sites(spec)

#' @rdname ppm_selection
#' @export
model.frame.gpp_ppm <- function(formula, ...) {
  check_no_dots(...)
  written_frame(formula$spec$trend, fit_sites(formula$spec))
}

#' @rdname ppm_selection
#' @export
model.matrix.gpp_ppm <- function(object, ..., Q = NULL) {
  check_no_dots(...)
  spec <- object$spec
  scene <- spec_scene(spec)
  if (is.null(Q)) {
    return(user_design(spec, scene, fit_sites(spec), spec$X$n))
  }
  refuse_table(spec$trend, "The design at other points")
  at <- check_marked_like(if (inherits(Q, "quad")) union.quad(Q) else Q, spec$setting, "Q")
  is_own <- inherits(Q, "quad") && identical(as_sites(Q$data, spec$setting), spec_sites(spec))
  user_design(spec, scene, as_sites(at, spec$setting), is_own * spec$X$n)
}

#' @rdname ppm_selection
#' @export
extractAIC.gpp_ppm <- function(fit, scale = 0, k = 2, ...) {
  check_no_dots(...)
  check_number(scale, min = 0, max = 0)
  fit <- check_any_fit(fit)
  if (is_multilevel(fit)) {
    fail(c(
      "AIC and BIC do not apply to a fit with {.arg random} or {.arg subject}: their penalties take
       the patterns as replicates.",
      i = "Test terms with {.fn anova} or {.fn drop1}."
    ))
  }
  value <- stats::logLik(fit)
  df <- attr(value, "df")
  is_likelihood <- is_maximum_likelihood(fit) || is_poisson(first_fit(fit)$spec$interaction)
  penalty <- if (is_likelihood) df else sandwich_df(fit) + length(fit$irregular)
  c(edf = df, AIC = -2 * as.numeric(value) + check_number(k, min = 0) * penalty)
}

#' @rdname ppm_selection
#' @export
AIC.gpp_ppm <- function(object, ..., k = 2) {
  criterion_table(list(object, ...), substitute(list(object, ...)), "AIC", k)
}

#' @rdname ppm_selection
#' @export
BIC.gpp_ppm <- function(object, ...) {
  criterion_table(list(object, ...), substitute(list(object, ...)), "BIC")
}

#' One fit's criterion, or a table for several
#' @param call A call to `list()` that names the fits.
#' @param name String: the criterion.
#' @noRd
criterion_table <- function(fits, call, name, k = log(max(1, stats::nobs(fits[[1]])))) {
  check_comparable(fits)
  values <- vapply(fits, stats::extractAIC, c(0, 0), k = k)
  if (length(fits) == 1) {
    return(values[[2]])
  }
  labels <- make.unique(vapply(as.list(call)[-1], data_label, ""))
  stats::setNames(data.frame(values[1, ], values[2, ], row.names = labels), c("df", name))
}
