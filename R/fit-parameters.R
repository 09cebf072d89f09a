#' The parameters of a model
#'
#' Lists what specifies a model, on the scale on which it is usually written: for a Strauss model
#' with \eqn{\lambda(u, x) = \beta \gamma^{t(u, x)}}, the `trend` \eqn{\beta}, the distance `r` and
#' `gamma`.
#'
#' The `trend` of a stationary model is its value, for each type if it depends on them. That of any
#' other is its coefficients, on the log scale. A hybrid has a list for each component. A cluster
#' model also has `mu`, the mean size of a cluster; a log Gaussian one has the mean of its field.
#' `mu` is an image if the trend varies.
#'
#' @param model Result of [ppm()], [kppm()], [profilepl()] or [fitin()]; or an interaction.
#' @param ... Must be empty.
#' @return A named list.
#' @inherit ppm references
#' @examples
#' parameters(ppm(swedishpines ~ 1, Strauss(7)))
#' parameters(kppm(redwood ~ 1))
#' @export
parameters <- function(model, ...) {
  check_no_dots(...)
  if (inherits(model, "gpp_interaction")) {
    return(interaction_parameters(model))
  }
  if (inherits(model, "gpp_fii")) {
    return(interaction_parameters(model$interaction, model$psi))
  }
  fit <- underlying_fit(model, "model")
  rest <- if (inherits(model, "gpp_kppm")) cluster_parameters(model) else parameters(fitin(fit))
  c(list(trend = trend_parameters(fit)), rest)
}

trend_parameters <- function(fit) {
  spec <- fit$spec
  if (!is_stationary(spec$trend) || !is.null(spec$setting$mark_range) || is_conditional(spec)) {
    return(stats::coef(fit)[which(is_reported(spec)) <= length(spec$trend$names)])
  }
  sites <- cross_sites(list(x = 0, y = 0), mark_nodes(spec$setting, 1))
  beta <- exp(log_trend(spec$trend, trend_part(spec, effective_theta(fit)), sites))
  if ("marks" %in% all.vars(spec$trend$formula)) {
    return(stats::setNames(beta, paste0("beta_", spec$setting$types)))
  }
  if (is_poisson(spec$interaction)) beta[1] else c(beta = beta[1])
}

cluster_parameters <- function(fit) {
  po <- fit$po
  intensity <- if (is_stationary(po$spec$trend)) trend_parameters(po) else stats::predict(po)
  par <- as.list(fit$clustpar)
  mu <- if (is.null(par[["var"]])) intensity / par$kappa else log(intensity) - par$var / 2
  c(par, Filter(Negate(is.null), list(nu = fit$family[["nu"]])), list(mu = mu))
}
