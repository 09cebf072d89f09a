#' Check a model against its simulations
#'
#' `predictive_check()` draws parameters from the posterior and a pattern \eqn{X}
#' from them, and gives the band of \eqn{L(r; x) - L(r; X)}, with both weighted by
#' the drawn trend. Where the band leaves out zero, the model misfits.
#'
#' @param posterior Result of `sample_posterior()`.
#' @param nsim Whole number of patterns.
#' @param level Number: the content of the band.
#' @param ... Passed to [Linhom()].
#' @return A function table.
#' @export
predictive_check <- function(posterior, nsim = 99, level = 0.95, ...) {
  if (!inherits(posterior, "gpp_posterior")) {
    fail_argument(posterior, "posterior", "a result of sample_posterior()")
  }
  fit <- posterior$fit
  X <- if (inherits(fit, "gpp_kppm")) {
    cox_pattern(fit)
  } else {
    restrict_pattern(fit_data(fit), live_window(fit))
  }
  reference <- Linhom(X, stats::predict(fit, locations = X), ...)
  settings <- utils::modifyList(list(...), list(r = reference$r, rmax = NULL))
  settings$correction <- settings$correction %||% "translate"
  gaps <- do.call(cbind, run_tasks(seq_len(check_count(nsim)), random = TRUE, function(i) {
    drawn <- drawn_fit(posterior)
    curve <- function(Y) {
      lambda <- stats::predict(drawn, locations = Y)
      fv_values(do.call(function(...) Linhom(Y, lambda, ...), settings))
    }
    curve(X) - curve(restrict_pattern(stats::simulate(drawn, drop = TRUE), X$window))
  }, label = "Simulating"))
  limits <- apply(gaps, 1, stats::quantile, c(0.5, interval_ends(level)), na.rm = TRUE)
  new_fv(
    list(
      r = reference$r, theo = 0 * reference$r, median = limits[1, ], lo = limits[2, ],
      hi = limits[3, ]
    ),
    "Delta", "median",
    shade = c("lo", "hi"), units = X$window$units,
    about = c(median = "L of the data less L of a prediction", theo = "no misfit")
  )
}
