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

check_comparable_studies <- function(fits) {
  sizes <- vapply(fits, function(fit) if (inherits(fit, "gpp_mppm")) length(fit$fits) else -1, 0)
  if (any(sizes != sizes[1])) {
    fail("The fits must all be from {.fn mppm}, on the same patterns.", "incomparable")
  }
  for (k in seq_len(sizes[1])) check_comparable(lapply(fits, function(fit) fit$fits[[k]]))
}

#' @export
AIC.gpp_mppm <- function(object, ..., k = 2) {
  fits <- list(object, ...)
  check_comparable_studies(fits)
  aic_table(vapply(fits, function(fit) {
    df <- attr(stats::logLik(fit), "df")
    terms <- lapply(pooled_terms(fit), function(m) m[fit$free, fit$free, drop = FALSE])
    penalty <- if (is_pooled_poisson(fit)) df else sum(invert(terms$slope) * terms$variance)
    c(df, -2 * fit$maxlogpl + check_number(k, min = 0) * penalty)
  }, c(0, 0)), substitute(list(object, ...)))
}

#' @export
anova.gpp_mppm <- function(object, ...) {
  fits <- list(object, ...)
  check_comparable_studies(fits)
  tests <- vapply(seq_along(fits)[-1], function(i) {
    small <- names(stats::coef(fits[[i - 1]]))
    large <- stats::coef(fits[[i]])
    added <- setdiff(names(large), small)
    if (!all(small %in% names(large)) || length(added) == 0) {
      fail("Each fit must add coefficients to the one before.", "not_nested")
    }
    c(length(added), large[added] %*% solve(stats::vcov(fits[[i]])[added, added], large[added]))
  }, c(0, 0))
  table <- data.frame(Df = c(NA, tests[1, ]), Wald = c(NA, tests[2, ]))
  table[["Pr(>Chi)"]] <- stats::pchisq(table$Wald, table$Df, lower.tail = FALSE)
  structure(table, heading = "Wald tests\n", class = c("anova", "data.frame"))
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
