# What a diagnostic may be given in place of a fit, or a covariate.

#' The fit to diagnose: `object` itself, or a model fitted to it if it is a pattern or a scheme
#' @param ... Arguments of `ppm()`, or changes to `model`.
#' @param model A fit whose model is to be fitted to the pattern, or `NULL`.
#' @param ppmcorrection String: the `correction` of that fit, as the diagnostic has its own.
#' @noRd
diagnosed_fit <- function(object, ..., model = NULL, ppmcorrection = NULL) {
  edge <- if (!is.null(ppmcorrection)) list(correction = ppmcorrection)
  if (!is_patterns(list(object))) {
    check_no_dots(...)
    if (!is.null(c(model, edge))) {
      fail("{.arg model} and {.arg ppmcorrection} apply only if {.arg object} is a point pattern.")
    }
    return(object)
  }
  X <- object
  if (is.null(model)) {
    return(do.call(function(...) ppm(X, ...), c(listed_arguments(...), edge)))
  }
  model <- check_fit(model)
  do.call(function(...) stats::update(model, Q = X, ...), c(listed_arguments(...), edge))
}

#' The name of a trend's covariate, if it has just one; the coordinates count only if it has none
#' @noRd
only_covariate <- function(trend) {
  known <- varying_variables(trend)
  if (!is.null(trend$setting$types)) known <- setdiff(known, "marks")
  if (!all(known %in% c("x", "y"))) known <- setdiff(known, c("x", "y"))
  if (length(known) != 1) {
    fail(c(
      "Give a {.arg covariate}: there is a default only if the trend has just one.",
      i = if (length(known) > 1) "It has {.var {known}}."
    ), "covariate")
  }
  known
}

#' The fit, with a domain that is only its part in `W`
#' @noRd
within_region <- function(fit, W, arg = "subregion") {
  spec <- fit$spec
  spec$domain <- intersect.owin(spec$domain, W)
  if (is_empty_window(spec$domain)) fail("{.arg {arg}} leaves nothing of the fit's domain.")
  spec$subset <- intersect.owin(spec$subset, W)
  spec$used <- spec$used & window_covers(W, spec$X$x, spec$X$y)
  replace(fit, "spec", list(spec))
}
