# Whether the objective functions of several fits can be compared.

#' Refuse fits whose objective functions are not on one scale
#' @noRd
check_comparable <- function(fits) {
  specs <- lapply(fits, function(fit) check_fit(fit, "...")$spec)
  gibbs <- !vapply(specs, function(spec) is_poisson(spec$interaction), NA)
  differ <- function(items, f) length(unique(lapply(items, f))) > 1
  edge <- function(spec) if (spec$correction == "border") "none" else spec$correction
  fault <- if (differ(specs, function(spec) list(spec_sites(spec), window_edges(spec$X$window)))) {
    "They were fitted to different data."
  } else if (differ(specs, function(spec) list(spec$rbord, spec$subset))) {
    "Their borders differ: give each the same {.arg rbord}, or {.code correction = \"none\"}."
  } else if (differ(specs, function(spec) spec$used)) {
    "They leave out different points, where covariates are NA."
  } else if (differ(specs[gibbs], edge)) {
    "Their edge corrections differ."
  } else if (differ(fits[gibbs], function(fit) fit$args$method)) {
    "They were fitted by different methods."
  } else if (differ(specs, function(spec) list(spec$quad$w, spec$setting$mark_range))) {
    "Their quadrature schemes differ."
  }
  if (!is.null(fault)) fail(c("The fits cannot be compared.", x = fault), "incomparable")
}
