#' @export
coef.gpp_kppm <- function(object, ...) stats::coef(object$po, ...)

#' @export
vcov.gpp_kppm <- function(object, ...) stats::vcov(clustered_fit(object), ...)

#' @export
confint.gpp_kppm <- function(object, parm = NULL, level = 0.95, ...) {
  limits <- stats::confint(clustered_fit(object), level = level, ...)
  if (!is.null(object$log_se)) {
    own <- normal_intervals(log(object$clustpar), diag(object$log_se^2), NULL, level)
    limits <- rbind(limits, exp(own))
  }
  chosen_rows(limits, parm)
}

#' @export
summary.gpp_kppm <- function(object, ...) summary.gpp_ppm(object, ...)

#' @export
predict.gpp_kppm <- function(object, ...) {
  if (isTRUE(list(...)$type %in% c("cif", "lambda"))) {
    fail("The conditional intensity of a Cox process has no closed form.")
  }
  uncertain <- any(c("se", "interval") %in% ...names())
  stats::predict(underlying_fit(object, "object", uncertain), ...)
}

#' @export
fitted.gpp_kppm <- function(object, ...) stats::fitted(object$po, ...)

#' @export
residuals.gpp_kppm <- function(object, ...) stats::residuals(object$po, ...)

#' @export
formula.gpp_kppm <- function(x, ...) stats::formula(x$po, ...)

#' @export
nobs.gpp_kppm <- function(object, ...) stats::nobs(object$po, ...)

#' @export
terms.gpp_kppm <- function(x, ...) stats::terms(x$po, ...)

#' @export
labels.gpp_kppm <- function(object, ...) labels(object$po, ...)

#' @export
update.gpp_kppm <- function(object, ..., evaluate = TRUE) {
  changes <- read_changes(current_spellings(list(...)), parent.frame())
  if (!check_flag(evaluate)) {
    is_step <- !identical(calling_frame(parent.frame()), parent.frame()) && length(changes) == 1
    return(as.call(c(list(if (is_step) stepped_cox_fit else update.gpp_kppm, object), changes)))
  }
  names <- rlang::names2(changes)
  names[names == "" & vapply(changes, is.character, NA)] <- "clusters"
  names[names == "X"] <- "Q"
  names(changes) <- names
  first <- names %in% c("", "Q", "trend", "formula", "data", "covariates", "covfunargs", "tol")
  args <- object$args
  own <- !first & names %in% names(args)
  # Settings of the old model or method go with it.
  if (any(c("method", "clusters") %in% names)) args$given <- NULL
  if ("method" %in% names) args$sampler <- list()
  if ("model" %in% names) args["nu"] <- list(NULL)
  if ("clusters" %in% names) args <- without_other_index(args, changes[["clusters"]])
  args[names[own]] <- changes[own]
  args$given <- union(args$given, names[own])
  args$sampler[names[!first & !own]] <- changes[!first & !own]
  po <- do.call(function(...) stats::update(object$po, ...), changes[first])
  fit_cox(po, args)
}

# The index of a variance gamma kernel and that of a Matern covariance have only a name in common.
without_other_index <- function(args, clusters) {
  is_gamma <- c(args$clusters, check_choice(clusters, cluster_names)) == "VarGamma"
  if (is_gamma[1] != is_gamma[2]) args[c("model", "nu")] <- list("exponential", NULL)
  args
}

#' @export
print.gpp_kppm <- function(x, ...) {
  check_no_dots(...)
  spec <- x$po$spec
  writeLines(c(sprintf(
    "%s %s process, fitted to %s (%s)",
    if (is_stationary(spec$trend)) "Stationary" else "Nonstationary", cox_title(x$family),
    x$po$args$label, counted(spec$X$n, "point")
  ), ""))
  print_trend(x$po)
  X <- cox_pattern(x)
  size <- X$n / area(X$window) / x$clustpar[[1]]
  writeLines(c(
    paste("Cluster parameters:", name_values(x$clustpar)),
    if (x$family$clusters != "LGCP") paste("Points seen for each parent:", figures(size)), "",
    paste("Method:", switch(x$args$method,
      mincon = paste("minimum contrast on", x$args$statistic),
      clik2 = "second-order composite likelihood",
      palm = "Palm likelihood",
      joint = "joint second-order estimating function",
      mle = "Monte Carlo maximum likelihood"
    )),
    if (!is.null(x[["error"]])) paste("Integration:", cox_integration_text(x)),
    if (isTRUE(x$error$blur > 0)) {
      sprintf("Error from the grid: about %s standard errors", figures(x$error$blur, 2))
    },
    sprintf("Monte Carlo error: %s standard errors", figures(x$monte_carlo %||% numeric(), 2))
  ))
  invisible(x)
}

cox_integration_text <- function(fit) {
  worst <- max(fit$error$worst, fit$po$error$worst)
  integration_text(list(error = list(worst = worst), args = fit$po$args))
}

#' The data's summary function beside the fitted one
#' @noRd
fitted_summary <- function(fit) {
  X <- cox_pattern(fit)
  seen <- fit$summary %||% Kinhom(X, stats::predict(fit, locations = X), correction = "isotropic")
  statistic <- if (is.null(fit$summary)) "K" else fit$args$statistic
  new_fv(
    list(
      r = seen$r, theo = seen$theo, obs = fv_values(seen),
      fit = model_summary(fit$family, fit$clustpar, seen$r, statistic)
    ), attr(seen, "fname"), "obs",
    units = fit$window$units, about = c(obs = "estimate from the data", fit = "fitted model")
  )
}

#' @rdname kppm_methods
#' @export
plot.gpp_kppm <- function(x, ..., what = c("intensity", "statistic"), pause = FALSE) {
  if (missing(what) && is_stationary(x$po$spec$trend)) what <- "statistic"
  what <- vapply(what, check_choice, "", c("intensity", "statistic", "cluster"), "what")
  if (length(what) > 1) {
    old <- graphics::par(mfrow = c(1, length(what)))
    on.exit(graphics::par(old))
  }
  if ("intensity" %in% what) draw_with(plot, list(x$po, main = "Fitted intensity"), ...)
  curves <- fitted_summary(x)
  if ("statistic" %in% what) draw_with(plot, list(curves, main = "Data and model"), ...)
  if ("cluster" %in% what) draw_with(plot, list(kernel_image(x), main = "Cluster kernel"), ...)
  invisible(curves)
}

#' The kernel of a fit, out to twice the median distance of an offspring
#' @noRd
kernel_image <- function(fit) {
  ends <- c(-2, 2) * kernel_radius(model_kernel(fit), 1 / 2)
  as.im(clusterkernel(fit), owin(ends, ends))
}
