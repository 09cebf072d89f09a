# How well a covariate or a fitted trend separates the points from the rest of the window.

#' The ROC curve and the area under it
#'
#' For each threshold, the curve plots the share of the points at which a score is above it against
#' the share \eqn{p} of the area in which it is. The score is a covariate, or by default a model's
#' fitted trend. The area under the curve is
#' \deqn{P\{Z(x) > Z(U)\} + P\{Z(x) = Z(U)\} / 2,}
#' for a random data point \eqn{x} and a uniform location \eqn{U}. It is 1/2 if the score says
#' nothing. It does not measure how well a model fits: compare it with the model's own value for
#' that.
#'
#' Areas follow the jumps of the score, so they are exact for images, polygons and trends made of
#' them. A smooth score is sampled on about 75,000 cells, which gives the area under the curve to
#' about four decimals. Where a region shares one score, the curve crosses it in a straight line.
#'
#' A model is judged on the points and the area that it was fitted to. If it has marks, each point
#' is scored for its own mark, and \eqn{U} has a uniform mark. The curve `theo` is what the model
#' expects. For a Gibbs model it rests on the approximation in [intensity()], and is missing where
#' that is.
#'
#' @param X Point pattern, or a model from [ppm()] or [kppm()]. For `auc()`, also a result of
#'   `roc()`.
#' @param covariate Numeric or logical image, function of `(x, y)`, [gis] polygons with one
#'   attribute, `"x"` or `"y"`. A pattern needs one.
#' @param ... Must be empty.
#' @param baseline What to use in place of area: an image or function that is nowhere negative, or
#'   a pattern of controls.
#' @param high Flag: whether high scores, or else low ones, are taken to favour points.
#' @param weights A number of at least 0 for each point, or as in [relrisk()].
#' @param method Any of `"raw"`; `"monotonic"`, the least concave curve above that; and `"smooth"`,
#'   from a kernel estimate of the intensity at each score, as in [rhohat()]. Or `"all"`.
#' @param CI `"none"`, or `"raw"` for a pointwise band about that curve. It treats the points as
#'   independent, and the score and any controls as given.
#' @param alpha Number: one less the level of the band.
#' @param subset Window: the part to use.
#' @param eps,dimyx Accepted for spatstat's scripts. No pixels are used, so they have no effect.
#' @return `roc()` gives a data frame that [plots][plot.gpp_fv], with `p`, the threshold `thresh`,
#'   the diagonal `null`, for a model `theo`, a column for each method, and any `se`, `lo` and `hi`.
#'
#'   `auc()` gives a number; for a model, the observed `obs` and the expected `theo`. For a result
#'   of `roc()` it gives the area under each curve as tabulated, which is within 0.0005 of exact.
#' @references Baddeley, A., Rubak, E., Rakshit, S. and Nair, G. (2025) ROC curves for spatial point
#'   patterns and presence-absence data. arXiv:2506.03414.
#' @examples
#' X <- rpoispp(function(x, y) 300 * x^2)
#' auc(X, "x")
#' fit <- ppm(X ~ x)
#' plot(roc(fit, CI = "raw"))
#' @export
roc <- function(X, covariate = NULL, ..., baseline = NULL, high = TRUE, weights = NULL,
                method = "raw", CI = c("none", "raw"), alpha = 0.05, subset = NULL, eps = NULL,
                dimyx = NULL) {
  check_no_dots(...)
  method <- read_roc_methods(method)
  is_banded <- check_choice(CI, c("none", "raw")) == "raw"
  if (is_banded) method <- union("raw", method)
  ranking <- score_ranking(X, covariate, baseline, high, weights, subset)
  p <- seq(0, 1, length.out = roc_points)
  curves <- lapply(stats::setNames(nm = method), roc_curve, ranking, p)
  columns <- c(
    list(p = p, thresh = roc_thresholds(ranking, p), null = p),
    if (!is.null(ranking$expected)) list(theo = share_curve(ranking$area, ranking$expected, p)),
    curves, if (is_banded) roc_band(curves$raw, ranking$size, alpha)
  )
  new_fv(columns, "roc", method[1], intersect(c(method, "theo", "null"), names(columns)),
    shade = if (is_banded) c("lo", "hi"),
    about = roc_meanings[names(roc_meanings) %in% names(columns)]
  )
}

#' @rdname roc
#' @export
auc <- function(X, covariate = NULL, ..., baseline = NULL, high = TRUE, weights = NULL,
                subset = NULL, eps = NULL, dimyx = NULL) {
  check_no_dots(...)
  if (is.data.frame(X) && identical(attr(X, "fname")[1], "roc")) {
    if (nargs() > 1) fail("A curve takes no other arguments: give them to {.fn roc}.")
    curves <- unclass(X)[setdiff(names(X), c("p", "thresh", "se", "lo", "hi"))]
    return(vapply(curves, curve_area, 0, p = X$p))
  }
  ranking <- score_ranking(X, covariate, baseline, high, weights, subset)
  under <- function(masses) curve_area(cumulative_shares(masses), cumulative_shares(ranking$area))
  if (is.null(trend_fit(X))) {
    return(under(ranking$seen))
  }
  theo <- if (is.null(ranking$expected)) NA else under(ranking$expected)
  c(obs = under(ranking$seen), theo = theo)
}

roc_points <- 1024

roc_meanings <- c(
  p = "share of the area", thresh = "threshold of the score",
  null = "share of the points if the score says nothing",
  theo = "share of the points under the model", raw = "share of the points",
  monotonic = "monotone estimate", smooth = "smooth estimate", se = "standard error"
)

read_roc_methods <- function(method) {
  known <- c("raw", "monotonic", "smooth")
  if (length(method) == 0) fail_argument(method, "method", "one or more strings")
  method <- vapply(method, check_choice, "", c(known, "all"), "method")
  if ("all" %in% method) known else intersect(known, method)
}

cumulative_shares <- function(masses) {
  totals <- cumsum(c(0, masses))
  totals / totals[length(totals)]
}

curve_area <- function(heights, p) sum(diff(p) * (heights[-1] + heights[-length(heights)]) / 2)

#' The share of `masses` in the first share `p` of `area`; at a vertical step, its top
#' @noRd
share_curve <- function(area, masses, p) {
  x <- cumulative_shares(area)
  y <- cumulative_shares(masses)
  from <- findInterval(p, x)
  to <- pmin(from + 1, length(x))
  y[from] + ifelse(to > from, (p - x[from]) / (x[to] - x[from]) * (y[to] - y[from]), 0)
}

#' @param ranking Result of `score_ranking()`.
#' @noRd
roc_curve <- function(method, ranking, p) {
  switch(method,
    raw = share_curve(ranking$area, ranking$seen, p),
    monotonic = concave_majorant(ranking, p),
    smooth = share_curve(ranking$area, smoothed_counts(ranking), p)
  )
}

concave_majorant <- function(ranking, p) {
  x <- cumulative_shares(ranking$area)
  y <- cumulative_shares(ranking$seen)
  # With a corner below the curve, the rest of the hull lies above it.
  hull <- sort(setdiff(grDevices::chull(c(x, 1), c(y, -1)), length(x) + 1))
  hull <- unique(c(1, hull, length(x)))
  share_curve(diff(x[hull]), diff(y[hull]), p)
}

#' The count at each score, by the ratio estimate of `rhohat()`
#' @noRd
smoothed_counts <- function(ranking) {
  z <- ranking$score
  if (length(z) == 1) {
    return(1)
  }
  if (!all(is.finite(z))) fail("The smooth estimate needs finite scores.")
  h <- covariate_bandwidth(ranking$data, "nrd0")
  smoothed <- function(masses) line_smoother(z, masses, h, list(z = z))(z)
  ifelse(ranking$area > 0, ranking$area * smoothed(ranking$seen) / smoothed(ranking$area), 0)
}

roc_thresholds <- function(ranking, p) {
  live <- which(ranking$area > 0)
  ends <- cumulative_shares(ranking$area[live])
  ranking$score[live][findInterval(p, ends, left.open = TRUE, all.inside = TRUE)]
}

#' The binomial standard error of shares of `size` points, and Wilson's interval
#' @noRd
roc_band <- function(shares, size, alpha) {
  z <- stats::qnorm(1 - check_number(alpha, 0, 1, above = TRUE) / 2)
  variance <- pmax(shares * (1 - shares), 0) / size
  middle <- (shares + z^2 / (2 * size)) / (1 + z^2 / size)
  margin <- z * sqrt(variance + z^2 / (4 * size^2)) / (1 + z^2 / size)
  list(se = sqrt(variance), lo = pmax(middle - margin, 0), hi = pmin(middle + margin, 1))
}
