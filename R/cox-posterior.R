#' Bayesian inference for a fitted model
#'
#' Draws from the posterior \eqn{p(\theta | x) \propto p(\theta) L(\theta; x)} of
#' a Gibbs, Poisson, cluster or log Gaussian Cox model. The fit gives the model
#' and a place to start. The chains run on threads.
#'
#' @section Samplers:
#' * A [ppm()] uses the exchange algorithm, with a draw from the model at each step.
#'   The coefficients keep to the range in which it is a point process. The border
#'   correction conditions on the points in the border.
#' * A Thomas or shot-noise [kppm()] samples how the points divide into clusters, and
#'   the clusters' centres. The gamma weights, and the centres with no offspring in the
#'   window, are integrated out exactly, so the cost follows the points and not the
#'   frame. The normal kernel ends at 4.5 standard deviations.
#' * A log Gaussian [kppm()] samples the field and the parameters together by
#'   Hamiltonian Monte Carlo, with FFTs on a torus that exceeds the grid by seven
#'   of the fit's scales, or by the grid's own size if that is less. Eigenvalues of
#'   the covariance that come out negative there are set to almost zero.
#'
#' The Cox models take the trend's exact mass in each cell of a grid, and its exact
#' value at the points. The field, or the sum of the kernels, is averaged over each
#' cell. A cluster model warns if that may move its parameters by a quarter of a
#' standard error, as when both a road and the clusters are narrower than a cell.
#' The intercept is that of the log mean intensity, as in the fit. A coefficient
#' that is infinite stays so, and has no draws.
#'
#' @section Exact or approximate:
#' The exchange algorithm uses exact draws, as [rperfect()] makes them, if a trial
#' finds them quick wherever the posterior is likely to go. Strong interactions have
#' none in reach. A Markov chain from the data then replaces each (Liang 2010), and the
#' print says so.
#'
#' A chain of \eqn{t} steps with correlation time \eqn{\tau} keeps a share
#' \eqn{\rho = \exp(-2t/\tau)} of its start, which widens the posterior by a factor of
#' at most about \eqn{(1 - \rho)^{-1/2}}. By default \eqn{t} is \eqn{1.75\tau} at the
#' maximum likelihood estimate. Afterwards \eqn{\tau} is measured at 8 draws from the
#' posterior. If that shows a widening above 5%, the run is repeated with longer
#' chains; or with a warning, if you gave `sweeps`, it is kept.
#'
#' @section Priors:
#' They are independent. By default, with \eqn{d} the diagonal of the window's
#' frame:
#' * each coefficient is flat, within 50 standard errors of its estimate;
#' * `scale` is log-uniform up to \eqn{d/4}, from \eqn{d/10^4} for a cluster model
#'   and from a quarter of a pixel for a log Gaussian one;
#' * `kappa` is log-uniform, from 0.1 parents in the frame to ten for each point;
#' * `sigma`, the field's standard deviation, is half-normal with scale 2.
#'
#' It warns if R-hat exceeds 1.05, if an effective sample size is below 100, or if
#' the draws press against an end of these ranges. R-hat is the larger of the
#' rank-normalised and the folded one, and the size is that of the bulk, as in the
#' package posterior (Vehtari et al. 2021).
#'
#' [predictive_check()] sets the data among patterns drawn from the posterior.
#'
#' @param fit Result of [ppm()] or [kppm()].
#' @param prior Named list that replaces some defaults. An entry is a vectorised
#'   density function; for a cluster parameter, also a number that fixes it.
#' @param chains,iter,warmup Whole numbers: the chains; the draws kept from each,
#'   by default 2000, 5000 or 1000 for the three samplers; and the steps of tuning
#'   before them, by default half as many.
#' @param dimyx The rows and columns of the grid. By default it resolves the fit's
#'   scale, with at most 200 cells a side. A cluster model's is then refined, up to
#'   600,000 cells, while it would draw that warning.
#' @param sweeps Whole number: use the approximate exchange algorithm, with this many
#'   steps for each data point.
#' @param verbose Flag: show progress.
#' @return A posterior. Its `draws` are an array of iteration by chain by
#'   parameter, and for a Cox model its `field` is an image: the posterior mean of
#'   the Gaussian field, or of the cluster intensity over its mean. It has methods
#'   for `print()`, `summary()`, `coef()`, `vcov()`, `confint()`, `plot()`,
#'   `simulate()`, `as.data.frame()`, `coda::as.mcmc.list()` and
#'   `posterior::as_draws()`.
#' @references Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for
#'   spatial point processes. *Scandinavian Journal of Statistics* 34, 643-684,
#'   section 7.4.
#'
#'   Liang, F. (2010) A double Metropolis-Hastings sampler for spatial models with
#'   intractable normalizing constants. *Journal of Statistical Computation and
#'   Simulation* 80, 1007-1022.
#'
#'   Murray, I., Ghahramani, Z. and MacKay, D. J. C. (2006) MCMC for
#'   doubly-intractable distributions. *Uncertainty in Artificial Intelligence* 22,
#'   359-366.
#'
#'   Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Burkner, P.-C. (2021)
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing
#'   convergence of MCMC. *Bayesian Analysis* 16, 667-718.
#' @examples
#' posterior <- sample_posterior(
#'   kppm(redwood ~ 1, "Thomas"),
#'   prior = list(scale = function(s) dunif(s, 0.01, 0.2))
#' )
#' posterior
#' plot(posterior)
#' @export
sample_posterior <- function(fit, prior = list(), chains = 4, iter = NULL, warmup = NULL,
                             dimyx = NULL, sweeps = NULL, verbose = TRUE) {
  cox <- inherits(fit, "gpp_kppm")
  if (!cox && !is.null(dimyx)) fail("{.arg dimyx} applies only to Cox models.")
  if (cox && !is.null(sweeps)) fail("{.arg sweeps} applies only to Gibbs models.")
  run_problem <- function(problem) run_posterior(problem, chains, iter, warmup, check_flag(verbose))
  found <- if (cox) {
    problem <- cox_problem(fit, dimyx, prior)
    list(problem = problem, run = run_problem(problem))
  } else {
    run_exchange(check_fit(fit), prior, sweeps, run_problem)
  }
  problem <- found$problem
  run <- found$run
  mixing <- mixing_table(run$draws)
  warn_of_mixing(mixing)
  warn_of_edges(run$working, problem$prior)
  structure(list(
    draws = run$draws, mixing = mixing, prior = vapply(problem$prior, `[[`, "", "about"),
    field = if (cox) field_image(run$field, problem$trend$X$window, problem$dim), fit = fit,
    working = do.call(rbind, run$working), format = format_version,
    auxiliary = if (!cox) found[["approximation"]] %||% list(sweeps = 0)
  ), class = "gpp_posterior")
}

pooled_draws <- function(x) {
  matrix(x$draws, ncol = dim(x$draws)[3], dimnames = list(NULL, dimnames(x$draws)[[3]]))
}

#' The fit, with the parameters of a random draw
#' @noRd
drawn_fit <- function(posterior) {
  theta <- posterior$working[sample.int(nrow(posterior$working), 1), ]
  fit <- posterior$fit
  if (inherits(fit, "gpp_ppm")) {
    fit$theta <- ifelse(is.infinite(fit$theta), fit$theta, theta)
    return(fit)
  }
  trend <- utils::head(theta, -2)
  # A posterior of format 1 has draws of every coefficient.
  drawn <- if (length(trend) == length(fit$po$theta)) TRUE else is_estimated(fit$po)
  fit$po$theta[drawn] <- trend
  par <- exp(utils::tail(theta, 2) * c(if (fit$family$clusters == "LGCP") 2 else 1, 1))
  new_kppm(fit$po, fit$family, par, fit$args, fit[["live"]])
}

#' @export
simulate.gpp_posterior <- function(object, nsim = 1, seed = NULL, ..., drop = FALSE) {
  local_seed(seed)
  as_simulations(lapply(seq_len(check_count(nsim)), function(i) {
    stats::simulate(drawn_fit(object), ..., drop = TRUE)
  }), drop)
}

#' @export
coef.gpp_posterior <- function(object, ...) {
  check_no_dots(...)
  colMeans(pooled_draws(object))
}

#' @export
vcov.gpp_posterior <- function(object, ...) {
  check_no_dots(...)
  stats::cov(pooled_draws(object))
}

#' @export
confint.gpp_posterior <- function(object, parm = NULL, level = 0.95, ...) {
  check_no_dots(...)
  percentile_intervals(pooled_draws(object), parm, level)
}

#' @export
summary.gpp_posterior <- function(object, ...) {
  data.frame(
    mean = stats::coef(object, ...), sd = sqrt(diag(stats::vcov(object))), stats::confint(object),
    object$mixing,
    check.names = FALSE
  )
}

#' @export
print.gpp_posterior <- function(x, ...) {
  fit <- x$fit
  title <- if (inherits(fit, "gpp_kppm")) {
    cox_title(fit$family)
  } else {
    interaction_title(fit$spec$interaction)
  }
  writeLines(
    sprintf(
      "Posterior of the %s process: %d chains of %d draws", title, ncol(x$draws), nrow(x$draws)
    )
  )
  writeLines(exchange_lines(x[["auxiliary"]]))
  print(as.data.frame(lapply(summary(x, ...), figures, 3), names(x$prior), check.names = FALSE))
  writeLines(c("Priors:", sprintf("  %s: %s", names(x$prior), x$prior)))
  invisible(x)
}

#' @export
plot.gpp_posterior <- function(x, ...) {
  shown <- utils::head(rownames(x$mixing)[!is.na(x$mixing$rhat)], 6)
  old <- graphics::par(
    mfrow = c(length(shown), 2), mar = c(3.2, 3.8, 0.5, 0.5), mgp = c(2.1, 0.7, 0)
  )
  on.exit(graphics::par(old))
  for (name in shown) {
    chains <- matrix(x$draws[, , name], nrow(x$draws))
    draw_with(graphics::matplot, list(
      chains,
      type = "l", lty = 1, col = type_colours(ncol(chains)), xlab = "Draw", ylab = name
    ), ...)
    plot(stats::density(chains), main = "", xlab = name)
  }
  invisible(x)
}

#' @export
as.data.frame.gpp_posterior <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_dots(...)
  data.frame(
    .chain = rep(seq_len(ncol(x$draws)), each = nrow(x$draws)), .iteration = seq_len(nrow(x$draws)),
    pooled_draws(x),
    row.names = row.names, check.names = FALSE
  )
}

#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.gpp_posterior <- function(x, ...) {
  table <- as.data.frame(x, ...)
  coda::mcmc.list(unname(lapply(split(table[-(1:2)], table$.chain), coda::mcmc)))
}

#' @exportS3Method posterior::as_draws
as_draws.gpp_posterior <- function(x, ...) posterior::as_draws_array(x$draws, ...)
