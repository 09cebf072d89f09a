# The predictive check of a posterior, in which each simulation has parameters of its own.

#' The band of L(r; x) - L(r; X), with the whole check among its attributes
#' @param ... Arguments of `Linhom()`.
#' @noRd
posterior_check <- function(posterior, nsim, level, verbose, ...) {
  fit <- posterior$fit
  is_cox <- inherits(fit, "gpp_kppm")
  X <- if (is_cox) cox_pattern(fit) else restrict_pattern(fit_data(fit), live_window(fit))
  r <- Linhom(X, stats::predict(fit, locations = X), ...)$r
  settings <- utils::modifyList(list(...), list(r = r, rmax = NULL))
  # In a polygon, each pair's translation weight takes an overlap of its own.
  quickest <- if (X$window$type == "polygonal") "isotropic" else "translate"
  settings$correction <- settings$correction %||% quickest
  part <- observed_part(fit)
  rmax <- if (length(c(list(...)[["r"]], list(...)[["rmax"]])) > 0 && max(r) > 0) max(r)
  grid <- comparison_grid(list(part), dependence_range(fit), rmax)
  runs <- explaining_failure(fit, run_tasks(seq_len(nsim), function(i) {
    drawn <- drawn_fit(posterior)
    whole <- suppressWarnings(stats::simulate(drawn, drop = TRUE), classes = "gpp_warning_count")
    Y <- restrict_pattern(whole, X$window)
    # The band is of whole patterns, while the test holds a Gibbs model's border fixed.
    sites <- if (is_cox) as_sites(Y, part$spec$setting) else draw_counted(drawn, part, 1)[[1]]
    list(
      gap = weighted_l(X, drawn, settings) - weighted_l(Y, drawn, settings),
      tally = tally_sites(sites, part, grid)
    )
  }, random = TRUE, label = if (verbose) "Simulating"))
  tally <- join_tallies(c(list(tally_sites(part$data, part, grid)), lapply(runs, `[[`, "tally")))
  check <- new_check(fit, function(k) tally, grid, nsim, level, is_posterior = TRUE)
  gap_table(r, do.call(cbind, lapply(runs, `[[`, "gap")), check, X$window)
}

#' The L-function of `X`, weighted by the trend of `fit`
#' @param settings List of arguments of `Linhom()`, with `r`.
#' @noRd
weighted_l <- function(X, fit, settings) {
  if (X$n == 0) {
    return(NA * settings$r)
  }
  lambda <- stats::predict(fit, locations = X)
  fv_values(do.call(function(...) Linhom(X, lambda, ...), settings))
}

#' @param gaps Matrix with a row for each distance `r`, and a column for each simulation.
#' @noRd
gap_table <- function(r, gaps, check, W) {
  limits <- apply(gaps, 1, stats::quantile, c(0.5, interval_ends(check$level)), na.rm = TRUE)
  table <- new_fv(
    list(r = r, theo = 0 * r, median = limits[1, ], lo = limits[2, ], hi = limits[3, ]),
    "Delta", "median",
    shade = c("lo", "hi"), units = W$units,
    about = c(median = "L of the data less L of a prediction", theo = "no misfit"),
    notes = c(test_line(check), strwrap(check$verdict))
  )
  structure(table, p.value = check$p.value, verdict = check$verdict, check = check)
}
