#' Simulate a fitted cluster or Cox model, and call its methods by name
#'
#' `simulate()` draws from the model that [kppm()] fitted, as [rThomas()] and
#' its kin or [rLGCP()] would. The other functions are the methods under the
#' full names that scripts use. They are plain functions, and change no dispatch.
#'
#' @param object,x Result of [kppm()].
#' @param ... For `simulate()`, further arguments as in [rThomas()]; for a log
#'   Gaussian model, `saveLambda`, `dimyx` and `eps`. For `plot()`, graphical
#'   parameters. Otherwise those of the methods for [ppm()].
#' @param w,window Window to simulate in, in place of the data's. The covariates
#'   must cover it.
#' @param covariates Named list that replaces some covariates.
#' @param n.cond,w.cond Whole number, and window: as in [rThomas()].
#' @param verbose,retry,pause No effect: progress shows only for long work, no
#'   pattern is lost, and the plots share one page.
#' @param what Any of `"intensity"`, `"statistic"` for the fitted summary beside
#'   the data's, and `"cluster"` for the kernel.
#' @inheritParams rmh
#' @return As for the generics. `simulate()` gives a list of point patterns.
#' @inherit kppm references
#' @examples
#' fit <- kppm(redwood ~ x, "VarGamma")
#' plot(simulate(fit, 2, window = owin(c(0, 2), c(-1, 0))))
#' simulate.kppm(fit, n.cond = 62, drop = TRUE)
#' @name kppm_methods
#' @export
simulate.gpp_kppm <- function(object, nsim = 1, seed = NULL, ..., w = NULL, drop = FALSE,
                              window = NULL, covariates = NULL, n.cond = NULL, w.cond = NULL,
                              verbose = TRUE, retry = NULL) {
  local_seed(seed)
  w <- either_of(w, window, "w", "window")
  model <- rmhmodel(check_format(object)$po, w = w, newdata = covariates)
  family <- object$family
  par <- object$clustpar
  if (family$clusters == "LGCP") {
    field <- check_entries(list(...), c("saveLambda", "dimyx", "eps"), "...")
    save <- check_flag(field$saveLambda %||% FALSE, "saveLambda")
    mu <- new_surface(model, exp(-par[[1]] / 2))
    draw <- function(count) draw_lgcp(family, par, mu, field$dimyx, field$eps, save, count, FALSE)
    return(as_simulations(draw_given_count(draw, nsim, n.cond, w.cond), drop))
  }
  kernel <- model_kernel(object)
  if (family$clusters == "ShotNoise") kernel$shape <- family$level / par[[1]]
  options <- list(..., n.cond = n.cond, w.cond = w.cond)
  simulate_clusters(par[[1]], kernel, new_surface(model, 1 / par[[1]]), nsim, drop, options)
}

check_cox_fit <- function(fit, arg = deparse1(substitute(fit))) {
  if (!inherits(fit, "gpp_kppm")) fail_argument(fit, arg, "a model fitted by kppm()")
  check_format(fit)
}

#' @rdname kppm_methods
#' @export simulate.kppm
simulate.kppm <- function(object, nsim = 1, seed = NULL, ...) {
  simulate.gpp_kppm(check_cox_fit(object), nsim, seed, ...)
}

#' @rdname kppm_methods
#' @export predict.kppm
predict.kppm <- function(object, ...) predict.gpp_kppm(check_cox_fit(object), ...)

#' @rdname kppm_methods
#' @export plot.kppm
plot.kppm <- function(x, ...) plot.gpp_kppm(check_cox_fit(x), ...)

#' @rdname kppm_methods
#' @export vcov.kppm
vcov.kppm <- function(object, ...) vcov.gpp_kppm(check_cox_fit(object), ...)
