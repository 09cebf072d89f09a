#' Fits as tidy tables
#'
#' Methods for `tidy()`, `glance()` and `augment()` of the package generics, which broom also
#' exports. They apply to the results of [ppm()], [mppm()] and `kppm()`.
#'
#' The statistic is the estimate divided by its standard error, which comes from `vcov()` and
#' allows for the interaction. The p-value is two-sided, from the normal distribution;
#' or for the fits of [mppm_random] from t, with the degrees of freedom in a column `df`.
#' The coefficients of a penalised smooth have neither, with a warning. Another warning says if an
#' irregular parameter was chosen from the data, for which the p-values do not allow.
#'
#' @param x Fitted model.
#' @param conf.int Flag: add confidence intervals.
#' @param conf.level Number: their level.
#' @param exponentiate Flag: give the estimates and intervals as factors, such as \eqn{\gamma}.
#'   The standard errors stay on the log scale.
#' @param ... Must be empty.
#' @return A data frame.
#'
#'   `tidy()` has a row for each coefficient, with `term`, `estimate`, `std.error`, `statistic`,
#'   `p.value`, and perhaps `conf.low` and `conf.high`.
#'
#'   `glance()` has one row. It gives `nobs`, `df`, `logLik`, `pseudo`, which says whether that is
#'   a pseudolikelihood, and `valid`; and the `AIC` of one pattern or the count of `patterns`. For
#'   a cluster model it gives `nobs` and the cluster parameters.
#'
#'   `augment()` has a row for each data point, with its coordinates and marks; `.fitted`, its
#'   conditional intensity, or in a cluster model its intensity; `.trend`; and `.used`, which says
#'   whether it is a term of the pseudolikelihood. For several patterns, `.pattern` names its own.
#' @inherit owin references
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- ppm(swedishpines ~ 1, Strauss(7))
#' generics::tidy(fit, conf.int = TRUE, exponentiate = TRUE)
#' generics::glance(fit)
#' head(generics::augment(fit))
#' @name tidiers
#' @exportS3Method generics::tidy
tidy.gpp_ppm <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  check_no_dots(...)
  estimate <- stats::coef(x)
  covariance <- covariance_if_any(x)
  tests <- wald_tests(x, covariance)
  if (!is.null(tests$smooth)) caution(tests$smooth, "smooth")
  wald <- tests$table
  scale <- if (check_flag(exponentiate)) exp else identity
  table <- data.frame(
    term = as.character(names(estimate)), estimate = scale(wald$Estimate), std.error = wald$S.E.,
    statistic = wald[["Zval"]] %||% wald$tval, p.value = wald$p.value
  )
  table$df <- wald[["df"]]
  if (check_flag(conf.int)) {
    limits <- scale(unname(normal_intervals(estimate, covariance, NULL, conf.level, wald[["df"]])))
    table[c("conf.low", "conf.high")] <- list(limits[, 1], limits[, 2])
  }
  table
}

#' @exportS3Method generics::tidy
tidy.gpp_mppm <- function(x, ...) tidy.gpp_ppm(x, ...)

#' @param fits List: the fit to each pattern.
#' @noRd
fit_overview <- function(likelihood, fits) {
  first <- fits[[1]]
  data.frame(
    nobs = attr(likelihood, "nobs"), df = attr(likelihood, "df"), logLik = as.double(likelihood),
    pseudo = !is_poisson(first$spec$interaction) && is.null(first[["monte_carlo"]]),
    valid = all(vapply(fits, valid.ppm, NA))
  )
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.gpp_ppm <- function(x, ...) {
  check_no_dots(...)
  cbind(fit_overview(stats::logLik(x), list(x)), AIC = stats::AIC(x))
}

#' @exportS3Method generics::glance
glance.gpp_mppm <- function(x, ...) {
  check_no_dots(...)
  likelihood <- if (has_random(x)) {
    structure(NA_real_, df = model_df(x), nobs = stats::nobs(x))
  } else {
    stats::logLik(x)
  }
  cbind(fit_overview(likelihood, x$fits), patterns = length(x$fits))
}

#' @rdname tidiers
#' @exportS3Method generics::augment
augment.gpp_ppm <- function(x, ...) {
  check_no_dots(...)
  cbind(
    as.data.frame(x$spec$X),
    .fitted = stats::fitted(x, dataonly = TRUE),
    .trend = stats::fitted(x, dataonly = TRUE, type = "trend"), .used = x$spec$used
  )
}

#' @exportS3Method generics::augment
augment.gpp_mppm <- function(x, ...) stack_tables(lapply(x$fits, augment.gpp_ppm, ...), ".pattern")

#' @export
as.data.frame.gpp_fit_summary <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x$coefficients, row.names = row.names)
}
