#' Check a fitted model against its simulations
#'
#' Simulates the model and sets the data among the simulations: by the count, the
#' sufficient statistics, L and G. It gives one p-value for them all, and says what
#' is off and what to try.
#'
#' @section What is compared:
#' Only the points that the fit accounts for are simulated and summarised. Those
#' in the border, outside a `subset`, or where a covariate is `NA`, stay as they are
#' in the data. The corrections `"translate"`, `"isotropic"` and `"missing"` are simulated
#' in a larger window; or with a trend or a `subset`, given a border as wide as the reach.
#' After `method = "conditional"` only the types are drawn again. An [mppm()] keeps its
#' estimated random effects, and a coefficient that is `NA` counts as 0.
#'
#' The summaries form at most four families:
#' * Counts: in all, by type and by pattern; and the mean of numeric marks.
#' * The other sufficient statistics, such as the number of close pairs of a
#'   Strauss model. Those of the trend are sums over the points of its columns,
#'   as the fit centred and, if need be, orthogonalised them.
#' * [Lest()] and [Gest()] of all the points, pooled over any patterns. L has the
#'   isotropic correction, unless the window has over 1000 edges. G needs none, as the
#'   data and the simulations have the same edges.
#' * With types or several patterns, L for each pattern and, uncorrected, for each pair
#'   of types, to half the distance. L and G are then one family, and otherwise two.
#'   Beyond 64 types, the rarest are pooled.
#'
#' @section The test:
#' Let \eqn{T_{ik}} be summary \eqn{k} of pattern \eqn{i}, among the data and the
#' simulations, and \eqn{m_k} its median. In each family \eqn{F} the patterns are ranked by
#' \deqn{D_{iF} = \max_{k \in F} |T_{ik} - m_k| / s_k,}
#' where \eqn{s_k} is the distance from the median to the 5% or 95% quantile, on the
#' side of \eqn{T_{ik}}, over 1.645. It is never less than what one point or one pair
#' adds. L enters as \eqn{L^{4/3}}, which is nearer to normal where pairs are few.
#' These ranks are ordered by extreme rank length, as in a global [envelope()],
#' and the p-value is the share of the patterns that are at least as extreme as the
#' data. So one wrong count weighs as much as a whole curve, and data that are the most
#' extreme in any family have \eqn{p \le 4 / (nsim + 1)}.
#'
#' The band holds every pattern whose p-value exceeds `1 - level`. It is global: the
#' data leave it, or touch its edge, when the model is rejected.
#'
#' For a known model the test has its level. Fitting to the same data makes it
#' conservative, so a large p-value is no proof of a good model. But a model fitted by
#' pseudolikelihood need not match its own sufficient statistics, and if it is far from
#' that, it is rightly rejected even if other coefficients would serve.
#'
#' A model that is not valid, or whose simulations run away, is an error that says what
#' to try instead.
#'
#' @section A posterior:
#' Each simulation \eqn{X} has its own draw of the parameters. The result is a
#' [table][plot.gpp_fv] with the pointwise band of \eqn{L(r; x) - L(r; X)}, both weighted
#' by the drawn trend: `r`, `theo`, `median`, `lo` and `hi`. Its attributes are the
#' `p.value`, the `verdict`, and the whole `check` as for a fit.
#'
#' @param posterior The model: a result of [ppm()], [kppm()], [mppm()], [profilepl()],
#'   [hybrid_search()] or [sample_posterior()].
#' @param nsim Whole number of simulations.
#' @param level Number: the content of the band. The test rejects at `1 - level`.
#' @param ... For a posterior, passed to [Linhom()]. For `plot()`, graphical parameters.
#'   Otherwise it must be empty.
#' @param rmax Number: the longest distance. By default it takes in about 100 neighbours,
#'   or twice the model's range, but at most a quarter of the window's shorter side. In a
#'   window so thin that few pairs are that close, it follows the spacing of the points.
#' @param verbose Flag: show progress.
#' @param x Result of `predictive_check()` for a fit.
#' @return For a fit, a list with the `p.value`, the `verdict` in words, and a `table`,
#'   which `as.data.frame()` also gives. That has a row for each summary: its kind
#'   `summary`, `name` and distance `r`; the data's value `obs`; the `median` and the band
#'   from `lo` to `hi`; the `departure`, which is 1 at `hi` and -1 at `lo`; and the flag `off`.
#' @references Myllymaki, M., Mrkvicka, T., Grabarnik, P., Seijo, H. and Hahn, U.
#'   (2017) Global envelope tests for spatial processes. *Journal of the Royal
#'   Statistical Society B*, 79, 381-404.
#' @examples
#' check <- predictive_check(ppm(swedishpines ~ 1))
#' check
#' plot(check)
#' predictive_check(ppm(swedishpines ~ 1, Strauss(7)))
#' @export
predictive_check <- function(posterior, nsim = 99, level = 0.95, ..., rmax = NULL,
                             verbose = TRUE) {
  if (missing(posterior)) fail("Give the fitted model first, without a name.")
  check_count(nsim)
  interval_ends(level)
  check_flag(verbose)
  if (!is.null(rmax) && !has_unit(rmax)) check_positive(rmax)
  if (inherits(posterior, "gpp_posterior")) {
    return(posterior_check(check_format(posterior), nsim, level, verbose, ..., rmax = rmax))
  }
  check_no_dots(...)
  fit <- checked_fit(posterior)
  if (!inherits(fit, "gpp_kppm")) check_valid_parts(fit)
  fits <- pattern_fits(fit)
  parts <- lapply(fits, observed_part)
  grid <- comparison_grid(parts, dependence_range(fit), rmax)
  report <- new_runner(if (verbose) "Checking")$report
  tally_of <- function(k) {
    own_report <- if (verbose) function(done) report((k - 1 + done) / length(fits))
    tally_part(fits[[k]], parts[[k]], grid, nsim, own_report)
  }
  explaining_failure(fit, new_check(fit, tally_of, grid, nsim, level))
}

#' The result of `ppm()`, `mppm()` or `kppm()` that `object` is, or holds
#' @noRd
checked_fit <- function(object) {
  if (inherits(object, c("gpp_profile", "gpp_search"))) object <- object$fit
  if (!inherits(object, c("gpp_ppm", "gpp_mppm", "gpp_kppm"))) {
    fail(c(
      "The model to check must be a fit or a posterior, not {describe(object)}.",
      i = "Fit one with {.fn ppm}, {.fn kppm} or {.fn mppm}."
    ))
  }
  check_format(object)
}

#' About how far the model's own dependence goes
#' @noRd
dependence_range <- function(fit) {
  if (inherits(fit, "gpp_kppm")) {
    # Two points of a cluster are seldom more than a few scales apart.
    # Half the pairs of a Cauchy cluster are within 3.5.
    width <- pair_width(fit$family)
    return(2 * fit$clustpar[[2]] * if (is.finite(width)) width else 2)
  }
  max(vapply(pattern_fits(fit), function(own) finite_reach(own$spec$interaction), 0))
}

#' @param tally_of Function of a pattern's number, giving its tally.
#' @noRd
new_check <- function(fit, tally_of, grid, nsim, level, is_posterior = FALSE) {
  study <- fit_study(fit[["po"]] %||% fit)
  labels <- if (length(study$specs) > 1) names(fit$fits)
  summaries <- tally_summaries(tally_study(study, tally_of), study, grid, labels)
  test <- order_summaries(summaries, level)
  structure(list(
    p.value = test$p.value, verdict = verdict_text(test, fit, nsim, level, is_posterior),
    table = test$table, nsim = nsim, level = level, units = first_fit(fit)$window$units,
    format = format_version
  ), class = "gpp_check")
}
