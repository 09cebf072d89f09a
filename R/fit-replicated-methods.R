# Methods for the result of mppm().

pooled_terms <- function(fit) {
  each <- Map(function(own, map) {
    lapply(score_terms(own), function(m) crossprod(map, m %*% map))
  }, fit$fits, fit$maps)
  Reduce(function(a, b) Map(`+`, a, b), each)
}

is_pooled_poisson <- function(fit) is_poisson(fit$fits[[1]]$spec$interaction)

pooled_covariance <- function(fit) {
  if (is_pooled_poisson(fit)) {
    return(tcrossprod(estimated_root(fit)))
  }
  sandwich(pooled_terms(fit), is_estimated(fit))
}

#' @rdname mppm
#' @export
subfits <- function(object) {
  if (!inherits(object, "gpp_mppm")) fail_argument(object, "object", "a result of mppm()")
  covariance <- pooled_covariance(check_format(object))
  Map(function(fit, map) {
    fit$covariance <- map %*% covariance %*% t(map)
    fit
  }, object$fits, object$maps)
}

#' @export
coef.gpp_mppm <- function(object, ...) {
  check_no_dots(...)
  coefs <- stats::setNames(linear_predictor(object$to_user, object$theta), rownames(object$to_user))
  replace(coefs, is.na(object$theta)[object$reported], NA)
}

#' @export
vcov.gpp_mppm <- function(object, ...) {
  check_no_dots(...)
  lacking <- (!object$free | object$drifting)[object$reported]
  user_covariance(object$to_user, pooled_covariance(object), lacking)
}

#' @export
confint.gpp_mppm <- function(object, ...) confint.gpp_ppm(object, ...)

#' @export
summary.gpp_mppm <- function(object, ...) summary.gpp_ppm(object, ...)

#' @export
logLik.gpp_mppm <- function(object, ...) {
  df <- sum(!is.na(stats::coef(object, ...)))
  nobs <- sum(vapply(object$fits, stats::nobs, 0))
  structure(object$maxlogpl, df = df, nobs = nobs, class = "logLik")
}

#' @export
simulate.gpp_mppm <- function(object, nsim = 1, seed = NULL, ...) {
  local_seed(seed)
  each <- lapply(object$fits, stats::simulate, nsim, ..., drop = TRUE)
  if (nsim == 1) new_panels(each) else each
}

#' @export
print.gpp_mppm <- function(x, ...) {
  spec <- x$fits[[1]]$spec
  invalid <- names(Filter(Negate(valid.ppm), x$fits))
  writeLines(c(
    sprintf(
      "Model for %s: %s process", counted(length(x$fits), "pattern"),
      interaction_title(spec$interaction)
    ),
    paste("Log trend:", deparse1(spec$trend$formula)),
    interaction_lines(x$fits[[1]]$args$interaction),
    if (length(invalid) > 0) paste("It is NOT VALID for patterns", some_of(invalid))
  ))
  print(signif(stats::coef(x, ...), 4))
  invisible(x)
}
