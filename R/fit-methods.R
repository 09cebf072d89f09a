#' Methods for fitted models
#'
#' A model from [ppm()] answers to the usual generics.
#'
#' `coef()` lists the trend's coefficients, then those of the interaction in the
#' order of its components.
#'
#' `logLik()` is \eqn{\sum_i \log \lambda(x_i, x) - \int \lambda(u, x) du}: the
#' log likelihood of a Poisson model, but the log pseudolikelihood of any other.
#' After `method = "mle"` or `"ho"` it is the log likelihood, by path sampling
#' with a fixed seed, and its attribute `error` is the Monte Carlo error.
#'
#' `fitted()` gives the conditional intensity at each data point, given the
#' others; it is `NA` where a covariate is. For a fit to a quadrature scheme the
#' dummy points follow, unless `dataonly = TRUE`; the attribute `n_data` then says where they start.
#' After `method = "conditional"` it gives the chance of each point's own type.
#'
#' `update()` refits with some arguments of [ppm()] changed. A formula, a
#' pattern and an interaction need no name, and `.` in a formula stands for what
#' was there, with the values that the fit stored. So it works in a later session.
#' A pattern or covariate that is named again has its present value.
#'
#' @param object,x Fitted model.
#' @param ... For `update()`, the changes. Otherwise it must be empty.
#' @param type `"lambda"` or `"cif"` for the conditional intensity; `"link"` for its log;
#'   `"trend"`; or `"types"`, for a matrix of each type's chance at each data point.
#' @param dataonly Flag.
#' @param new.coef Coefficients to use in place of the fitted ones.
#' @param warn,use.internal Flags that have no effect.
#' @param evaluate Flag: `FALSE` returns a call that would do the update.
#' @return As for the generics.
#' @inherit ppm references
#' @examples
#' fit <- ppm(swedishpines ~ 1, Strauss(7))
#' coef(fit)
#' logLik(fit)
#' head(fitted(fit))
#' update(fit, ~ . + x, Strauss(9))
#' @name ppm_methods
NULL

#' @rdname ppm_methods
#' @export
coef.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  study_coef(fit_study(object), object$theta)
}

#' @rdname ppm_methods
#' @export
logLik.gpp_ppm <- function(object, ..., warn = TRUE) {
  check_no_dots(...)
  check_flag(warn)
  object <- check_any_fit(object)
  refuse_random(object, "The likelihood", "the effects are not integrated out of it. Use anova()")
  fits <- pattern_fits(object)
  value <- object$maxlogpl
  if (!is.null(object[["monte_carlo"]])) {
    each <- Map(path_log_likelihood, fits, seq_along(fits))
    value <- structure(sum(unlist(each)), error = sqrt(sum(vapply(each, attr, 0, "error")^2)))
  } else if (!is.null(fits[[1]]$dummy)) {
    value <- sum(vapply(fits, function(own) fit_objective(own)(own$theta)$value, 0))
  }
  df <- model_df(object) + length(object$irregular)
  structure(value, df = df, nobs = stats::nobs(object), class = "logLik")
}

#' @rdname ppm_methods
#' @export
fitted.gpp_ppm <- function(object, ..., type = "lambda", dataonly = FALSE, new.coef = NULL) {
  check_no_dots(...)
  object <- with_new_coef(object, new.coef)
  if (identical(type, "link")) {
    return(log(fitted.gpp_ppm(object, dataonly = dataonly)))
  }
  type <- check_choice(type, c("lambda", "cif", "trend", "types"))
  spec <- object$spec
  if (type == "types" || is_conditional(spec)) {
    chances <- data_chances(object, given_others = type != "trend")
    return(if (type == "types") chances else chances[cbind(seq_len(spec$X$n), spec$X$marks)])
  }
  sites <- if (check_flag(dataonly)) spec_sites(spec) else fit_sites(spec)
  points <- seq_along(sites$x)
  eta <- log_intensity(
    spec, if (type != "trend") spec_scene(spec), effective_theta(object), sites,
    points * (points <= spec$X$n), lapply(spec$trend$table, `[`, points)
  )
  structure(exp(eta), n_data = if (length(eta) > spec$X$n) spec$X$n)
}
