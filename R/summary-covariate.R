# Dependence of the intensity on a covariate.

#' Test for dependence on a covariate
#'
#' Compares a covariate \eqn{Z} at the points with its distribution \eqn{F_0}
#' under complete spatial randomness, or under a fitted Poisson model.
#'
#' Berman's statistics are nearly standard normal:
#' \deqn{Z_1 = \frac{\sum_i Z(x_i) - \int Z \lambda}{\sqrt{\int Z^2 \lambda}},
#'   \qquad Z_2 = \sqrt{12 / n} \sum_i (U_i - 1/2),}
#' where \eqn{U_i = F_0(Z(x_i))}. `cdf.test()` is the Kolmogorov-Smirnov test
#' that the \eqn{U_i} are uniform. Integrals follow the jumps of the model and of
#' the covariate, on about 75,000 cells if either is smooth.
#' Estimating the model makes the tests conservative, \eqn{Z_1}
#' especially; interaction between the points makes them invalid.
#'
#' @param X Point pattern or fitted Poisson model. A fit is tested on the points and
#'   the area that it was fitted to.
#' @param covariate Numeric image, function of `(x, y)`, [gis] polygons with one
#'   attribute, `"x"` or `"y"`.
#' @param which `"Z1"` or `"Z2"`.
#' @param alternative `"two.sided"`, `"less"` or `"greater"`.
#' @param test `"ks"`.
#' @param jitter Flag. Where \eqn{F_0} jumps, as for an image, draw \eqn{U_i} at
#'   random within the jump, which keeps it uniform. Otherwise take the middle.
#' @param ... Must be empty.
#' @return An object of class `htest`.
#' @references Berman, M. (1986) Testing for spatial association between a point
#'   process and another stochastic process. *Applied Statistics*, 35, 54-62.
#' @examples
#' X <- rpoispp(function(x, y) 200 * x)
#' berman.test(X, "x", which = "Z2")
#' cdf.test(ppm(X ~ x), "y")
#' @export
berman.test <- function(X, covariate, which = c("Z1", "Z2"),
                        alternative = c("two.sided", "less", "greater"), ...) {
  check_no_dots(...)
  which <- check_choice(which, c("Z1", "Z2"))
  alternative <- check_choice(alternative, c("two.sided", "less", "greater"))
  reference <- poisson_reference(X)
  values <- covariate_sample(reference, covariate)
  z <- if (which == "Z1") {
    (sum(values$data) - sum(values$z * values$mass)) / sqrt(sum(values$z^2 * values$mass))
  } else {
    sqrt(12 / length(values$data)) * sum(uniform_scores(values, FALSE) - 0.5)
  }
  structure(list(
    statistic = stats::setNames(z, which), alternative = alternative,
    p.value = tail_p_value(stats::pnorm(z), stats::pnorm(-z), alternative),
    method = paste("Berman", which, "test of", reference$label),
    data.name = covariate_data_name(covariate, substitute(covariate), substitute(X))
  ), class = "htest")
}

#' @rdname berman.test
#' @export
cdf.test <- function(X, covariate, test = "ks", ..., jitter = TRUE) {
  check_no_dots(...)
  check_choice(test, "ks")
  reference <- poisson_reference(X)
  u <- uniform_scores(covariate_sample(reference, covariate), check_flag(jitter))
  # Rounded coordinates give ties, of which ks.test() warns.
  result <- suppressWarnings(stats::ks.test(u, "punif"))
  structure(c(result[c("statistic", "p.value", "alternative")], list(
    method = paste("Kolmogorov-Smirnov test of", reference$label),
    data.name = covariate_data_name(covariate, substitute(covariate), substitute(X))
  )), class = "htest")
}

covariate_data_name <- function(covariate, expression, data) {
  paste(covariate_label(covariate, expression), "at the points of", data_label(data))
}

#' The null distribution function at the data
#' @param values Result of `covariate_sample()`.
#' @noRd
uniform_scores <- function(values, jitter) {
  if (length(values$data) == 0) fail("The pattern has no points.")
  cdf <- c(0, cumsum(values$mass)) / sum(values$mass)
  below <- cdf[findInterval(values$data, values$z, left.open = TRUE) + 1]
  jump <- cdf[findInterval(values$data, values$z) + 1] - below
  below + jump * if (jitter && any(jump > 0)) stats::runif(length(jump)) else 0.5
}

#' The intensity as a function of a covariate
#'
#' Estimates \eqn{\rho} in \eqn{\lambda(u) = \rho(Z(u)) B(u)}, where the baseline
#' \eqn{B} is 1 by default. For a fit, \eqn{B} is the fitted intensity, so
#' \eqn{\rho} is near 1 if the model describes the effect of \eqn{Z}.
#'
#' With a Gaussian kernel \eqn{k}, the ratio estimate is
#' \deqn{\hat\rho(z) = \sum_i k(z - Z(x_i)) / g(z), \qquad
#'   g(z) = \int_W k(z - Z(u)) B(u) du.}
#' The reweighted estimate divides each term by \eqn{g(Z(x_i))} instead. The
#' variance and the pointwise band assume a Poisson process.
#'
#' @param object Point pattern or fitted Poisson model.
#' @inheritParams berman.test
#' @param baseline For a pattern, an image or a function of `(x, y)`.
#' @param method `"ratio"` or `"reweight"`.
#' @param n,bw,adjust,from,to As in [stats::density()]. By default the range is
#'   that of the covariate.
#' @param covname String: the name of the first column.
#' @param confidence Number: the level of the band.
#' @return A data frame that [plots][plot.gpp_fv], with the covariate, `rho`,
#'   its average `ave`, its variance `var`, and the limits `hi` and `lo`.
#' @references Baddeley, A., Chang, Y.-M., Song, Y. and Turner, R. (2012)
#'   Nonparametric estimation of the dependence of a spatial point process on
#'   spatial covariates. *Statistics and Its Interface*, 5, 221-236.
#' @examples
#' X <- rpoispp(function(x, y) 600 * x^2)
#' plot(rhohat(X, "x"))
#' plot(rhohat(ppm(X ~ x), "x"))
#' @export
rhohat <- function(object, covariate, ..., baseline = NULL, method = c("ratio", "reweight"),
                   n = 512, bw = "nrd0", adjust = 1, from = NULL, to = NULL, covname = NULL,
                   confidence = 0.95) {
  check_no_dots(...)
  covname <- covname %||% covariate_label(covariate, substitute(covariate))
  values <- covariate_sample(baseline_reference(object, baseline), covariate)
  if (!any(values$mass > 0)) fail_baseline()
  h <- check_positive(adjust) * covariate_bandwidth(values$data, bw)
  limits <- check_range(c(from %||% min(values$z), to %||% max(values$z)), "c(from, to)")
  z <- seq(limits[1], limits[2], length.out = check_count(n, 2))
  exposure <- line_smoother(values$z, values$mass, h, values)
  ratio <- check_choice(method, c("ratio", "reweight")) == "ratio"
  w <- if (ratio) rep(1, length(values$data)) else 1 / exposure(values$data)
  g <- if (ratio) exposure(z) else rep(1, n)
  g[exposure(z) < 1e-9 * sum(values$mass) / h] <- NA
  rho <- line_smoother(values$data, w, h, values)(z) / g
  # The square of a Gaussian kernel is a multiple of a narrower one.
  var <- line_smoother(values$data, w^2, h / sqrt(2), values)(z) / (2 * sqrt(pi) * h * g^2)
  margin <- stats::qnorm((1 + check_number(confidence, 0, 1, above = TRUE)) / 2) * sqrt(var)
  columns <- list(z, rho = rho, ave = rep(length(w) / sum(values$mass), n), var = var,
    hi = rho + margin, lo = pmax(rho - margin, 0)
  )
  names(columns)[1] <- make.unique(c(names(columns)[-1], covname))[6]
  new_fv(columns, "rho", "rho", c("rho", "ave"), c("lo", "hi"), about = c(
    stats::setNames("covariate", names(columns)[1]),
    rho = "estimate", ave = "average", var = "variance of the estimate"
  ))
}

baseline_reference <- function(object, baseline) {
  reference <- poisson_reference(object)
  if (inherits(object, "gpp_ppm")) {
    if (!is.null(baseline)) fail("{.arg baseline} applies only to a pattern.")
    return(reference)
  }
  read <- covariate_reader(baseline %||% function(x, y) x * 0 + 1, reference$X$window, "baseline")
  if (!is.null(baseline)) reference$partition <- pattern_partition(baseline, reference$X)
  reference$intensity <- function(at) {
    values <- read(at)
    if (any(values < 0, na.rm = TRUE)) fail_baseline()
    values
  }
  reference
}

fail_baseline <- function() {
  fail("{.arg baseline} must be positive somewhere, and nowhere negative.", "intensity")
}

covariate_bandwidth <- function(data, bw) {
  if (!is.character(bw)) {
    return(check_positive(bw))
  }
  if (length(data) < 2) fail("Choosing {.arg bw} needs at least two points.")
  stats::density(data, bw = check_choice(bw, c("nrd0", "nrd", "ucv", "bcv", "SJ")))$bw
}

# Bins of which this many fill a bandwidth move a smooth by about a part in 100,000.
bins_per_bandwidth <- 100

# The least and most bins of an FFT.
line_bins <- c(2^12, 2^18)

#' The function `z -> sum(w * dnorm(z, x, h))`, over the range of a covariate
#' @param values Result of `covariate_sample()`.
#' @noRd
line_smoother <- function(x, w, h, values) {
  ends <- range(values$z, values$data)
  size <- max(bins_per_bandwidth * diff(ends) / h, line_bins[1])
  if (size > line_bins[2]) {
    return(sparse_smoother(x, w, h, ends))
  }
  curve <- stats::density(x, h, weights = w / sum(w), from = ends[1], to = ends[2], n = size)
  stats::approxfun(curve$x, curve$y * sum(w))
}

#' The same for a range of very many bandwidths, as a skewed covariate has
#'
#' Only the bins that hold values are kept, each at their weighted mean.
#' @param ends Numeric: the range, beyond which the result is `NA`.
#' @noRd
sparse_smoother <- function(x, w, h, ends) {
  # Beyond this many bandwidths the kernel is below rounding error.
  reach <- 9
  sums <- rowsum(cbind(w, w * x)[w > 0, , drop = FALSE], floor(bins_per_bandwidth * x[w > 0] / h))
  at <- unname(sums[, 2] / sums[, 1])
  mass <- unname(sums[, 1])[order(at)]
  at <- sort(at)
  function(z) {
    before <- findInterval(z - reach * h, at)
    count <- findInterval(z + reach * h, at) - before
    smooth <- vapply(seq_along(z), function(k) {
      near <- before[k] + seq_len(count[k])
      sum(mass[near] * stats::dnorm(at[near], z[k], h))
    }, 0)
    replace(smooth, z < ends[1] | z > ends[2], NA)
  }
}
