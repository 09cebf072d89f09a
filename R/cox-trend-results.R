# What a Cox model adds to the results that its trend gives.

#' @export
underlying_fit.gpp_kppm <- function(model, arg, uncertain = FALSE) {
  if (!uncertain) {
    return(check_format(model)$po)
  }
  po <- clustered_fit(model)
  po$count_excess <- function(W, spec, theta) cluster_count_excess(model, W, spec, theta)
  po
}

#' @export
model.frame.gpp_kppm <- function(formula, ...) stats::model.frame(formula$po, ...)

#' @export
model.matrix.gpp_kppm <- function(object, ...) stats::model.matrix(object$po, ...)

#' @export
df.residual.gpp_kppm <- function(object, ...) stats::df.residual(object$po, ...)

#' @export
weights.gpp_kppm <- function(object, ...) stats::weights(object$po, ...)

#' @export
sigma.gpp_kppm <- function(object, ...) stats::sigma(object$po, ...)

#' @export
variable.names.gpp_kppm <- function(object, ...) stats::variable.names(object$po, ...)

#' @export
case.names.gpp_kppm <- function(object, ...) stats::case.names(object$po, ...)

#' @export
na.action.gpp_kppm <- function(object, ...) stats::na.action(object$po, ...)

#' The integral of rho(u) rho(v) (g - 1) over the pairs of places in `W`
#'
#' That is the variance of the count there, less its mean. A relative error e in a variance moves
#' the ends of a 95% interval by e standard deviations.
#' @param spec Result of `spec_over()`.
#' @noRd
cluster_count_excess <- function(fit, W, spec, theta) {
  tol <- fit$po$args$tol
  count <- region_integrals(spec, theta, list(window = W, count = 1), tol, FALSE)$count
  if (count == 0) {
    return(0)
  }
  trend <- list(
    X = list(window = W), trend = spec$trend, partition = spec$trend$partition, domain = W,
    theta = theta, estimated = is_estimated(fit$po)
  )
  source <- local_place_source(trend)
  steps <- cluster_steps(fit$family, fit$clustpar, W)
  pass <- function(size) {
    copies <- Reduce(`+`, over_pairs(trend, source, steps, size, function(pairs) {
      weight <- pairs$weight * pair_excess(fit$family, fit$clustpar, pairs$distance)
      group_sums(weight, pairs$copy, pair_replicates)
    }))
    error <- 2 * stats::sd(copies) / sqrt(pair_replicates)
    list(excess = mean(copies), worst = error / (count + mean(copies)))
  }
  larger <- function(size, result, share) larger_sample(size, share)
  refine_until(pair_sample_sizes[1], pass, larger, tol, warn_of_pairs)$excess
}
