#' Fit a cluster or Cox process model
#'
#' Fits a process with intensity \eqn{\rho(u) = \exp\{\phi \cdot B(u)\}} and a
#' pair correlation \eqn{g} that depends on two cluster parameters. Unless the
#' method says otherwise, \eqn{\phi} comes from the Poisson likelihood, converged
#' as in [ppm()], and then the cluster parameters from the pairs.
#'
#' The models are those of [rThomas()], [rMatClust()], [rCauchy()], [rVarGamma()],
#' [rLGCP()] and [rshot_noise()]; [pcfmodel()] gives their \eqn{g}. For the Thomas model
#' \eqn{g(r) = 1 + \exp(-r^2 / 4\omega^2) / (4\pi\kappa\omega^2)}. The shot-noise
#' model has gamma weights of unit scale, whose mean is `exp(intercept) / kappa`.
#' A known probability of detection `p` enters as `offset(log(p))`.
#'
#' @section Methods:
#' * `"mincon"` minimises \eqn{\int |\hat K(r)^q - K(r)^q|^p dr} from `rmin` to
#'   `rmax`, or the same for the pair correlation. Its edge correction fails
#'   beyond about 30 widths of a transect, which draws a warning.
#' * `"clik2"` maximises Guan's composite likelihood of the pairs within `rmax`,
#'   and `"palm"` their Palm likelihood.
#' * `"joint"` estimates all the parameters from the likelihood of all pairs,
#'   \eqn{\sum_{i \ne j} \log \rho_2(x_i, x_j) - \int\int \rho_2}. It gives
#'   the maximum that an estimate from the close pairs leads to. There may be a
#'   higher one at the scale of the window, which describes no clusters. With
#'   Cauchy clusters no pair is too far apart to count, so it takes at most 20,000 points.
#' * `"mle"` is Monte Carlo maximum likelihood, by data cloning: the sampler of
#'   [sample_posterior()] runs with flat priors and `clones` copies of the hidden
#'   centres or field. Its mean tends to the estimate as they grow in number, and
#'   its covariance, times their number, to the inverse observed information. It
#'   does not apply to Matern, Cauchy or variance gamma clusters. Unless `iter` is given, a
#'   cluster model's chains have 500 draws, and are run again with up to 5000 while the
#'   Monte Carlo error is above 0.05 standard errors.
#'
#' `vcov()` and `confint()` allow for the clustering. They are for the trend
#' alone, except after `"mle"`. A pattern with no clustering, or an optimiser at
#' a bound, draws a warning.
#'
#' Every method leaves out the areas where a covariate is `NA`, where the offset
#' is that of a zero intensity, or where a class has no points. The fit is as if
#' they had been cut from the window. Such a class has the coefficient `-Inf`.
#' Thousands of scattered `NA` pixels make the isotropic correction of `"mincon"`
#' slow; fill them in, or use another method.
#'
#' @section Integration:
#' `"clik2"`, `"palm"`, `"joint"` and the covariance need integrals over pairs of
#' locations. Each is refined until its error is below `tol` standard errors, or
#' draws a warning. The error is printed, and given by [integration_error()].
#'
#' The likelihoods use the FFT of the trend's exact mass in each cell of a grid.
#' Where no grid of up to 1024 cells a side would do, as on a thin road or
#' transect, they use a quasi-Monte Carlo sample of pairs drawn from the trend.
#' The covariance always does. Its seeds are fixed, and R's are left alone.
#'
#' @param X A formula `X ~ trend`, or an unmarked point pattern.
#' @param trend One-sided formula. After a formula in `X`, the next arguments are
#'   `clusters` and `data`.
#' @param clusters `"Thomas"`, `"MatClust"`, `"Cauchy"`, `"VarGamma"`, `"LGCP"` or
#'   `"ShotNoise"`.
#' @param data,covariates,covfunargs As in [ppm()].
#' @param ... For `"mle"`, any of `clones` (by default 6), `chains` (2), `iter`,
#'   `warmup`, `dimyx` and `prior`, which may fix a parameter. A list `covmodel`
#'   may hold `model` and `nu`; and `nu.ker`, or `nu.pcf` \eqn{= 2\nu + 1}, may stand
#'   for `nu`. `nd`, `eps`, `startpar`, `control`, `algorithm`, `stabilize` and
#'   `verbose` have no effect, as the integrals are converged and the whole range of
#'   the parameters is searched.
#' @param method String.
#' @param statistic `"K"` or `"pcf"`.
#' @param statargs List of further arguments of [Kest()], [pcf()] or their
#'   inhomogeneous versions.
#' @param rmin,rmax Numbers: the range of distances. By default that of [Kest()].
#'   Where the window's frame is over ten times as long as wide, the default `rmax` is
#'   raised to three times the distance within which the excess of pairs is
#'   clearest, up to a quarter of the length.
#' @param q,p Positive numbers: the exponents of the contrast.
#' @param model,nu The covariance of a log Gaussian model; see [rLGCP()]. For
#'   `"VarGamma"`, `nu` is the index of the kernel, above -1/2 and by default -1/4.
#' @param tol Positive number: the integration error allowed, in standard errors.
#' @return A fit whose entry `clustpar` holds `kappa` or `var`, and `scale`; see
#'   [kppm_entries] for the others, and [kppm_selection] to compare fits. It
#'   has methods for `print()`, `summary()`, `coef()`, `vcov()`, `confint()`,
#'   `predict()`, `fitted()`, `residuals()`, `plot()`, `simulate()` and `update()`,
#'   and [envelope()] takes it.
#' @references Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for
#'   spatial point processes. *Scandinavian Journal of Statistics* 34, 643-684,
#'   sections 7.3 and 8.
#'
#'   Lele, S. R., Dennis, B. and Lutscher, F. (2007) Data cloning. *Ecology
#'   Letters* 10, 551-563.
#' @examples
#' fit <- kppm(redwood ~ x, "Thomas")
#' summary(fit)
#' plot(fit)
#' update(fit, clusters = "LGCP", method = "palm")$clustpar
#' @export
kppm <- function(X, trend = ~1, clusters = "Thomas", data = NULL, ..., covariates = NULL,
                 covfunargs = list(), method = "mincon", statistic = "K", statargs = list(),
                 rmin = NULL, rmax = NULL, q = 1 / 4, p = 2, model = "exponential", nu = NULL,
                 tol = 0.05) {
  args <- mget(
    c("clusters", "method", "statistic", "statargs", "rmin", "rmax", "q", "p", "model", "nu")
  )
  args$given <- intersect(names(args), names(match.call()))
  args <- with_further_args(args, current_spellings(list(...)))
  first <- list(data = data, covariates = covariates, covfunargs = covfunargs, tol = tol)
  if (!inherits(X, "formula")) {
    first$trend <- trend
  } else if (!missing(trend)) {
    # The arguments after a formula move up one place.
    if (!missing(clusters) && (is.character(clusters) || !is.null(data))) {
      fail("The trend is given twice: in {.arg X} and in {.arg trend}.")
    }
    if (!missing(clusters)) first$data <- clusters
    args$clusters <- trend
  }
  poisson <- do.call(function(...) ppm_args(X, ...), first)
  check_kppm_args(with_plain_range(args, data_points(poisson$Q)))
  if (!inherits(X, "formula")) poisson$label <- data_label(substitute(X))
  fit_cox(fit_model(poisson), args)
}

# Arguments of spatstat's that tune its quadrature or its optimiser.
idle_kppm_args <- c("nd", "eps", "startpar", "control", "algorithm", "stabilize", "verbose")

#' Further arguments of `kppm()`, with `model` and `nu` under those names, and none that is idle
#' @param dots List.
#' @noRd
current_spellings <- function(dots) {
  shape <- c(
    check_entries(dots[["covmodel"]] %||% list(), c("model", "nu"), "covmodel"),
    nu = dots[["nu.ker"]],
    nu = if (!is.null(dots[["nu.pcf"]])) (check_positive(dots$nu.pcf, "nu.pcf") - 1) / 2
  )
  c(dots[!rlang::names2(dots) %in% c(idle_kppm_args, "covmodel", "nu.ker", "nu.pcf")], shape)
}

#' @param dots Result of `current_spellings()`.
#' @noRd
with_further_args <- function(args, dots) {
  is_shape <- rlang::names2(dots) %in% c("model", "nu")
  args$given <- c(args$given, names(dots)[is_shape])
  if (anyDuplicated(args$given)) fail("{.arg {args$given[duplicated(args$given)]}} is given twice.")
  args[names(dots)[is_shape]] <- dots[is_shape]
  args$sampler <- dots[!is_shape]
  args
}

with_plain_range <- function(args, X) {
  for (name in c("rmin", "rmax")) args[name] <- list(plain_length(args[[name]], X, name))
  args
}

check_kppm_args <- function(args) {
  args$clusters <- check_choice(args$clusters, cluster_names, "clusters")
  args$method <- check_choice(args$method, c("mincon", "clik2", "palm", "joint", "mle"), "method")
  args$statistic <- check_choice(args$statistic, c("K", "pcf"), "statistic")
  for (name in c("q", "p", if (!is.null(args$rmax)) "rmax")) check_positive(args[[name]], name)
  if (!is.null(args$rmin)) check_number(args$rmin, min = 0, arg = "rmin")
  if (!is.list(args$statargs)) fail_argument(args$statargs, "statargs", "a list")
  stray <- intersect(args$given, c(
    if (args$method != "mincon") c("statistic", "statargs", "rmin", "q", "p"),
    if (args$method %in% c("joint", "mle")) "rmax",
    if (args$clusters != "LGCP") c("model", if (args$clusters != "VarGamma") "nu")
  ))
  if (length(stray) > 0) fail("{.arg {stray}} do{?es/} not apply to this model and method.")
  if (args$method == "mle") check_has_likelihood(args$clusters)
  sampler <- c("clones", "iter", "warmup", "chains", "dimyx", "prior")
  check_entries(args$sampler, if (args$method == "mle") sampler else character(), "...")
  args
}

#' @param po The Poisson fit.
#' @noRd
fit_cox <- function(po, args) {
  args <- check_kppm_args(with_plain_range(args, po$spec$X))
  if (!is.null(po$spec$X$marks) || !is.null(po$spec$quad)) {
    fail("A cluster model takes an unmarked point pattern; see {.fn unmark}.")
  }
  if (sum(po$spec$used) < 3 || !any(is_estimated(po)) || anyNA(effective_theta(po))) {
    fail("A cluster model needs at least three points, and a trend that can be estimated.")
  }
  family <- new_cox_family(args$clusters, args$model, args$nu, weight_level(po, args$clusters))
  trend <- cox_trend(po, live_pattern(po))
  estimator <- switch(args$method, clik2 = , palm = fit_pairs, joint = fit_joint, fit_contrast)
  found <- estimator(trend, family, args)
  warn_of_clusters(found, family, trend$X)
  moved <- trend$estimated
  trend$theta[moved] <- po$theta[moved] <- po$theta[moved] + (found$shift %||% 0)
  fit <- new_kppm(po, family, c(found$par), args, trend$X)
  fit$summary <- found$summary
  clustered <- clustered_covariance(trend, fit$family, fit$clustpar)
  fit$clustered <- list(covariance = clustered$covariance, parameters = cox_parameters(fit))
  fit$error <- list(
    trend = found[["trend"]] %||% 0, clustpar = found$error %||% c(0, 0),
    covariance = clustered$worst, worst = max(found$worst, clustered$worst)
  )
  if (args$method == "mle") fit_cox_likelihood(fit) else fit
}

weight_level <- function(po, clusters) {
  if (clusters != "ShotNoise") {
    return(NULL)
  }
  if (!identical(po$spec$trend$names[1], "(Intercept)")) {
    fail("The shot-noise model needs a trend with an intercept.")
  }
  exp(stats::coef(po)[[1]])
}

#' @param live Result of `live_pattern()`.
#' @noRd
new_kppm <- function(po, family, par, args, live) {
  family$level <- weight_level(po, family$clusters)
  structure(list(
    X = po$spec$X, window = po$window, live = live, po = po, family = family, clustpar = par,
    args = args, format = format_version
  ), class = "gpp_kppm")
}
