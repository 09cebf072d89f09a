# Tests of dependence on a covariate.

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
#'   the area that it was fitted to. `cdf.test()` also takes an [mppm()], and pools the \eqn{U_i} of
#'   its patterns; the `covariate` may then be a list, or the name of a column.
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
  references <- poisson_references(X)
  u <- unlist(Map(function(reference, Z) {
    if (reference$X$n > 0) uniform_scores(covariate_sample(reference, Z), check_flag(jitter))
  }, references, tested_covariates(X, covariate, length(references))))
  if (length(u) == 0) fail("The pattern has no points.")
  # Rounded coordinates give ties, of which ks.test() warns.
  result <- suppressWarnings(stats::ks.test(u, "punif"))
  structure(c(result[c("statistic", "p.value", "alternative")], list(
    method = paste("Kolmogorov-Smirnov test of", references[[1]]$label),
    data.name = covariate_data_name(covariate, substitute(covariate), substitute(X))
  )), class = "htest")
}

#' A covariate for each of `count` patterns; for a study, it may be a list or the name of a column
#' @noRd
tested_covariates <- function(X, covariate, count) {
  if (!is_pooled(X)) {
    return(list(covariate))
  }
  if (rlang::is_string(covariate)) covariate <- stored_columns(X)[[covariate]] %||% covariate
  if (!is_plain_list(covariate)) covariate <- list(covariate)
  filled_column(bare_list(covariate), count, "covariate")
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
