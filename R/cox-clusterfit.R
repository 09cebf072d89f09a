#' Fit a cluster or Cox model to a summary function
#'
#' Finds the cluster parameters that minimise
#' \eqn{\int |\hat K(r)^q - K(r)^q|^p dr} from `rmin` to `rmax`, or the same for
#' the pair correlation. Unlike [kppm()] it fits no trend, so it can take an
#' intensity from elsewhere, or a summary that is pooled over several patterns.
#'
#' The other functions are fronts, each for one model and one summary.
#'
#' @param X Point pattern; or an estimate of K or of the pair correlation, as
#'   from [Kest()], [Kinhom()] or [pcf()].
#' @param lambda The intensity: a number, image, function of `(x, y)` or fitted
#'   model. Unless it is constant, it weights the summary of a pattern. It also
#'   gives `mu`.
#' @param clusters `"Thomas"`, `"MatClust"`, `"Cauchy"`, `"VarGamma"` or `"LGCP"`.
#' @param startpar,algorithm,verbose No effect: the whole range of the parameters
#'   is searched.
#' @param ... `nu` and `model`, or a list `covmodel` of both, as in [kppm()]. Any
#'   `control` has no effect. For the fronts, other arguments of `clusterfit()`;
#'   for `plot()`, those of the plot of a summary.
#' @param ctrl List of any of `q`, `p`, `rmin` and `rmax`, for those not given by name.
#' @param statistic `"K"` or `"pcf"`. By default that of `X`, or `"K"`.
#' @param statargs,pcfargs List of further arguments for the summary of a pattern.
#' @param nu,covmodel The shape of the model; see `...`.
#' @param x Result of `clusterfit()`.
#' @inheritParams kppm
#' @return A list with methods for `print()` and `plot()`. Its `clustpar`, `par`,
#'   `modelpar`, `mu` and `clustargs` are as in [kppm_entries]; `fit` has the
#'   estimated and the fitted summary, and `ctrl` the settings. [Kmodel()] takes it.
#' @references Diggle, P. J. and Gratton, R. J. (1984) Monte Carlo methods of
#'   inference for implicit statistical models. *Journal of the Royal Statistical
#'   Society B* 46, 193-227.
#' @examples
#' fit <- clusterfit(redwood, "Thomas")
#' fit
#' plot(fit)
#' matclust.estK(Kest(redwood), lambda = 62)$modelpar
#' @export
clusterfit <- function(X, clusters, lambda = NULL, startpar = NULL, ..., q = 1 / 4, p = 2,
                       rmin = NULL, rmax = NULL, ctrl = list(), statistic = NULL, statargs = NULL,
                       algorithm = NULL, verbose = FALSE) {
  label <- data_label(substitute(X))
  named <- list(q = q, p = p, rmin = rmin, rmax = rmax)
  ctrl <- check_entries(ctrl, names(named))
  ctrl <- ctrl[setdiff(names(ctrl), names(match.call()))]
  args <- contrast_args(X, clusters, statistic, statargs, utils::modifyList(named, ctrl), list(...))
  family <- new_cox_family(args$clusters, args$model, args$nu)
  lambda <- given_intensity(lambda)
  found <- if (is.data.frame(X)) {
    summary_contrast(as_fv(X), family, args)
  } else {
    X <- check_pattern(X)
    lambda <- lambda %||% (X$n / area(X$window))
    pattern_contrast(X, lambda, family, args)
  }
  if (is.data.frame(X)) warn_of_bounds(found) else warn_of_clusters(found, family, X)
  new_minconfit(found$summary, family, c(found$par), args, lambda, label)
}

#' The settings of a contrast, as `kppm()` holds them
#' @param ctrl,dots Lists.
#' @noRd
contrast_args <- function(X, clusters, statistic, statargs, ctrl, dots) {
  clusters <- check_choice(clusters, setdiff(cluster_names, "ShotNoise"))
  if (is.data.frame(X)) {
    statistic <- summary_kind(X, statistic)
    if (length(statargs) > 0) fail("{.arg statargs} applies only to a point pattern.")
  }
  dots <- check_entries(current_spellings(dots), c("model", "nu"), "...")
  args <- list(
    clusters = clusters, method = "mincon", statistic = statistic %||% "K",
    statargs = statargs %||% list(), model = dots$model %||% "exponential", nu = dots$nu,
    given = names(dots), sampler = list()
  )
  check_kppm_args(c(args, ctrl))
}

#' Whether a table estimates K or the pair correlation, by its name; `statistic` must agree
#' @noRd
summary_kind <- function(table, statistic) {
  name <- attr(table, "fname")[1]
  if (is.null(name)) {
    return(statistic %||% fail("Say with {.arg statistic} which summary {.arg X} is."))
  }
  kind <- if (grepl("^(bar\\()?K", name)) "K" else if (grepl("^(bar\\()?(g|pcf)", name)) "pcf"
  if (is.null(kind) || kind != check_choice(statistic %||% kind, c("K", "pcf"), "statistic")) {
    fail("{.arg X} must be an estimate of {statistic %||% 'K or pcf'}, not of {name}.")
  }
  kind
}

#' An intensity as a number, image or function; or `NULL`
#' @noRd
given_intensity <- function(lambda) {
  if (inherits(lambda, c("gpp_ppm", "gpp_kppm"))) {
    fit <- lambda[["po"]] %||% lambda
    if (!is_poisson(fit$spec$interaction) || !is.null(fit$spec$X$marks)) {
      fail("A model in {.arg lambda} must be an unmarked Poisson or Cox one.")
    }
    at <- function(x, y) as.vector(stats::predict(fit, locations = list(x = x, y = y)))
    return(if (is_stationary(fit$spec$trend)) at(fit$spec$X$x[1], fit$spec$X$y[1]) else at)
  }
  lambda <- if (!is.null(lambda)) as_covariate(lambda)
  if (is.null(lambda) || is_spatial(lambda)) lambda else check_positive(lambda)
}

pattern_contrast <- function(X, lambda, family, args) {
  if (X$n < 3) fail("A cluster model needs at least three points.")
  weights <- if (!is.numeric(lambda)) lambda
  estimate <- contrast_summary(unmark(X), weights, args, default_rmax(X$window, X$n))
  warn_of_thin_window(summary_contrast(estimate, family, args), X$window, args)
}

#' @param estimate The summary.
#' @param lambda The intensity, or `NULL`.
#' @param label String: the name of the data.
#' @noRd
new_minconfit <- function(estimate, family, par, args, lambda, label) {
  used <- contrast_rows(estimate, args)
  r <- estimate[[1]]
  kept <- r >= (args$rmin %||% 0) & r <= max(r[used])
  curves <- list(
    r = r, theo = if (args$statistic == "K") pi * r^2 else 1 + 0 * r, obs = fv_values(estimate),
    fit = model_summary(family, par, r, args$statistic)
  )
  table <- new_fv(lapply(curves, `[`, kept), if (args$statistic == "K") "K" else "g", "fit",
    units = attr(estimate, "units"), about = c(obs = "estimate from the data", fit = "fitted model")
  )
  constant <- if (is.numeric(lambda)) lambda
  mean_of <- function(lambda) mean_parameter(family, par, lambda)
  mu <- if (is.function(lambda)) function(x, y) mean_of(lambda(x, y)) else mean_of(lambda %||% NA)
  structure(list(
    clustpar = par, par = native_parameters(family, par), mu = mu,
    modelpar = model_parameters(family, par, constant), clustargs = shape_arguments(family),
    covmodel = covariance_model(family), fit = table,
    ctrl = list(p = args$p, q = args$q, rmin = args$rmin %||% 0, rmax = max(r[used])),
    info = list(fname = statistic_title(args$statistic), dataname = label), family = family,
    format = format_version
  ), class = c("gpp_minconfit", "gpp_record"))
}

statistic_title <- function(statistic) {
  if (statistic == "K") "K-function" else "pair correlation function"
}

#' @rdname clusterfit
#' @export
print.gpp_minconfit <- function(x, ...) {
  check_no_dots(...)
  mu <- x$modelpar[["mu"]]
  about <- if (x$family$clusters == "LGCP") "Mean log intensity:" else "Mean cluster size:"
  writeLines(c(
    sprintf("Fit of a %s process to %s", cox_title(x$family), x$info$dataname),
    paste("Cluster parameters:", name_values(x$clustpar)),
    if (!is.na(mu)) paste(about, figures(mu)),
    paste0("Method: minimum contrast on the ", x$info$fname, ", with ", name_values(x$ctrl))
  ))
  invisible(x)
}

#' @rdname clusterfit
#' @export
plot.gpp_minconfit <- function(x, ...) {
  draw_with(plot, list(x$fit, main = "Data and model"), ...)
  invisible(x$fit)
}
