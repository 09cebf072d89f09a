# The coefficients of a model: the trend's, in its internal basis, and then the
# interaction's.

interaction_part <- function(spec, theta) {
  theta[seq_along(theta) > length(spec$trend$names)]
}

trend_part <- function(spec, theta) theta[seq_along(spec$trend$names)]

all_coef_names <- function(spec) {
  c(spec$trend$names, coef_layout(spec$interaction)$name)
}

#' The matrix from internal coefficients to those that `coef()` reports
#' @noRd
user_map <- function(spec) {
  names <- all_coef_names(spec)
  trend <- seq_along(spec$trend$names)
  check_dense(length(names), length(names))
  map <- diag(1, length(names))
  map[trend, trend] <- spec$trend$to_user
  rownames(map) <- names
  map[is_reported(spec), , drop = FALSE]
}

is_reported <- function(spec) {
  c(rep(TRUE, length(spec$trend$names)), is.na(coef_layout(spec$interaction)$fixed)) &
    !(spec[["cancelled"]] %||% FALSE)
}

#' The fit with other coefficients, given as `coef()` reports them
#' @noRd
with_new_coef <- function(fit, new.coef) {
  if (is.null(new.coef)) {
    return(fit)
  }
  reported <- is_reported(fit$spec)
  if (!is.numeric(new.coef) || length(new.coef) != sum(reported) || anyNA(new.coef)) {
    fail_argument(new.coef, "new.coef", counted(sum(reported), "number"))
  }
  map <- user_map(fit$spec)[, reported, drop = FALSE]
  if (!is.null(names(new.coef)) && !identical(names(new.coef), rownames(map))) {
    if (!setequal(names(new.coef), rownames(map))) {
      fail("{.arg new.coef} must have the names {.val {rownames(map)}}, or none.")
    }
    new.coef <- new.coef[rownames(map)]
  }
  mixed <- seq_along(new.coef) <= length(fit$spec$trend$names) &
    is.finite(new.coef) & diag(map) != 0
  if (any(mixed)) {
    new.coef[mixed] <- solve(map[mixed, mixed], new.coef[mixed], tol = 0)
  }
  fit$theta[reported] <- new.coef
  fit
}

#' The coefficients, with 0 for the moot ones: those that act only where the intensity is zero
#' @noRd
effective_theta <- function(fit) replace(fit$theta, which(fit[["moot"]] %||% FALSE), 0)

infinite_part <- function(theta) ifelse(is.infinite(theta), theta, 0)

fit_psi <- function(fit) interaction_part(fit$spec, effective_theta(fit))

#' The coefficients that vary from sample to sample
#'
#' Of those on their way to infinity, just enough are `held` to leave the rest finite. A fit of
#' format 1 holds them all.
#' @noRd
is_estimated <- function(fit) fit$free & !(fit[["held"]] %||% fit$drifting)

fit_faults <- function(fit) {
  unknown <- fit$spec$trend$names[is.na(trend_part(fit$spec, effective_theta(fit)))]
  c(
    sprintf("The coefficient %s is not identifiable.", unknown),
    # Any strengths give a law for the types of finitely many points.
    if (!is_conditional(fit$spec)) why_invalid(fit$spec$interaction, fit_psi(fit))
  )
}

check_fit <- function(fit, arg = deparse1(substitute(fit))) {
  if (!inherits(fit, "gpp_ppm")) {
    fail_argument(fit, arg, "a model fitted by ppm()")
  }
  check_format(fit)
}

check_format <- function(object) {
  if (object$format > format_version) {
    fail("This object was saved by a later version of gibbspp.", "format")
  }
  object
}
