#' Methods by their full names
#'
#' Scripts written for spatstat often call a method by its full name, as in `predict.ppm(fit)`.
#' Each of these does what its generic does for a fit from this package. They are plain functions:
#' none is registered as a method, so spatstat's own fits are dispatched as before.
#'
#' @param object,x Fitted model.
#' @param nsim,seed As for [simulate.gpp_ppm()].
#' @param ... Passed to the method: see [ppm_methods], [predict.gpp_ppm()], [residuals.gpp_ppm()],
#'   [anova.gpp_ppm()] and [vcov.gpp_ppm()].
#' @return As for the generics.
#' @inherit ppm references
#' @examples
#' fit <- ppm(swedishpines ~ x)
#' coef.ppm(fit)
#' predict.ppm(fit, type = "count")
#' @name ppm_full_names
NULL

#' The function that a full name stands for, given its first argument
#'
#' Within this package R would dispatch to these functions before any registered method. So a fit of
#' class `ppm` gets the method that is registered for it, and never the generic again.
#' @param name String: a generic of the packages base or stats.
#' @noRd
named_method <- function(name, fit, arg = "object") {
  generic <- get(name, asNamespace("stats"))
  if (inherits(fit, c("gpp_ppm", "gpp_kppm", "gpp_mppm"))) {
    return(generic)
  }
  registered <- if (inherits(fit, "ppm")) {
    environment(generic)[[".__S3MethodsTable__."]][[paste0(name, ".ppm")]]
  }
  registered %||% fail_argument(fit, arg, "a model fitted by ppm()")
}

#' @rdname ppm_full_names
#' @export anova.ppm
anova.ppm <- function(object, ...) named_method("anova", object)(object, ...)

#' @rdname ppm_full_names
#' @export coef.ppm
coef.ppm <- function(object, ...) named_method("coef", object)(object, ...)

#' @rdname ppm_full_names
#' @export fitted.ppm
fitted.ppm <- function(object, ...) named_method("fitted", object)(object, ...)

#' @rdname ppm_full_names
#' @export logLik.ppm
logLik.ppm <- function(object, ...) named_method("logLik", object)(object, ...)

#' @rdname ppm_full_names
#' @export predict.ppm
predict.ppm <- function(object, ...) named_method("predict", object)(object, ...)

#' @rdname ppm_full_names
#' @export residuals.ppm
residuals.ppm <- function(object, ...) named_method("residuals", object)(object, ...)

#' @rdname ppm_full_names
#' @export vcov.ppm
vcov.ppm <- function(object, ...) named_method("vcov", object)(object, ...)

#' @rdname ppm_full_names
#' @export summary.ppm
summary.ppm <- function(object, ...) named_method("summary", object)(object, ...)

#' @rdname ppm_full_names
#' @export plot.ppm
plot.ppm <- function(x, ...) named_method("plot", x, "x")(x, ...)

#' @rdname ppm_full_names
#' @export simulate.ppm
simulate.ppm <- function(object, nsim = 1, seed = NULL, ...) {
  local_seed(seed)
  named_method("simulate", object)(object, nsim, ...)
}

#' @rdname ppm_full_names
#' @export update.ppm
update.ppm <- function(object, ...) {
  changes <- read_changes(listed_arguments(...), parent.frame())
  do.call(function(...) named_method("update", object)(object, ...), changes)
}
