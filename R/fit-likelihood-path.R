# Values of the log likelihood, by path sampling (Moller and Waagepetersen 2007, section 7.2).

#' The run with enough draws of S . slope at its coefficients
#' @param draws Count: the independent draws that they must be worth.
#' @return List of the `run`; and the `value` of the score . slope, with its Monte Carlo `noise`.
#' @noRd
path_score <- function(run, slope, draws) {
  along <- function(m) sum(slope * (m %*% slope))
  noise <- function(ensemble) along(tilted_noise(ensemble$sample, 0 * slope))
  need <- function(ensemble) {
    variance <- along(tilted(ensemble$sample, 0 * slope)$variance)
    # A statistic that has not yet varied may be rare, and not absent.
    wanted <- draws * if (variance > 0) noise(ensemble) / variance else 1 / ensemble$sample$count
    max(wanted, shortfall(ensemble, 0))
  }
  run <- grown_until(run, settled_allowance * limit("sweeps"), need)
  if (has_run_away(run)) fail_degenerate("a chain ran away on the path to the estimate")
  means <- vapply(run$ensembles, function(own) own$sign * sum(own$sample$mean * slope), 0)
  list(run = run, value = -sum(means), noise = sum(vapply(run$ensembles, noise, 0)))
}

#' The integral of -E(S) . d theta along a path of coefficients, by Gauss-Legendre
#'
#' The chains start from the data, at the end of the path, and work their way back.
#' @param path Function of t in (0, 1), giving `theta` and its `slope`.
#' @return List of the `value`, its Monte Carlo standard `error`, and the `observed` statistic.
#' @noRd
path_integral <- function(fit, path, nodes) {
  k <- seq_len(nodes - 1)
  jacobi <- diag(0, nodes)
  jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
  rule <- eigen(jacobi, symmetric = TRUE)
  weight <- rule$vectors[1, ]^2
  run <- new_run(fit$spec, largest = Inf)
  value <- noise <- numeric(nodes)
  report <- new_runner("Sampling the path")$report
  for (node in seq_len(nodes)) {
    report((node - 1) / nodes)
    at <- path((rule$values[node] + 1) / 2)
    found <- path_score(centred_run(run, at$theta), at$slope, fit$args[["nsim"]] %||% default_draws)
    run <- found$run
    value[node] <- found$value
    noise[node] <- found$noise
  }
  list(value = sum(weight * value), error = sqrt(sum(weight^2 * noise)), observed = run$observed)
}

#' The log likelihood ratio of the fit to `theta0`
#' @noRd
path_log_ratio <- function(fit, theta0) {
  local_seed(1)
  theta <- or_zero(fit$theta)
  slope <- ifelse(is.finite(theta), theta - theta0, 0)
  found <- path_integral(fit, function(t) list(theta = theta - (1 - t) * slope, slope = slope), 6)
  structure(found$value + sum(found$observed * slope), error = found$error)
}

#' The log likelihood of a fit, from activity zero
#'
#' With the trend multiplied by a, the derivative of log Z in log a is the mean
#' count, and Z = 1 at a = 0. This path works with hard cores too. The constant
#' is that of the Poisson log likelihood.
#' @param seed Whole number. Each pattern needs its own, or their errors would not be independent.
#' @noRd
path_log_likelihood <- function(fit, seed) {
  local_seed(seed)
  spec <- fit$spec
  theta <- or_zero(fit$theta)
  constant <- coef_rules(lone_study(spec))$constant %||%
    fail("The likelihood needs a trend with an intercept.")
  # The multiplier is the square of t.
  path <- function(t) list(theta = theta + 2 * log(t) * constant, slope = 2 / t * constant)
  found <- path_integral(fit, path, 16)
  offsets <- trend_design(spec$trend, sites_at(spec_sites(spec), spec$used))$offset
  value <- found$value + linear_predictor(t(found$observed), theta) + sum(offsets)
  structure(value, error = found$error)
}
