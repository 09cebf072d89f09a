#' Parametric bootstrap
#'
#' Simulates the fitted model and fits it again to each simulation. The spread
#' of those estimates \eqn{\theta^*_1, \dots, \theta^*_M} stands for that of
#' \eqn{\hat\theta}.
#'
#' Whatever the fit left to the data is estimated again: a [search_range()], or
#' the distance of `Hardcore()`. Given a [profilepl()], the whole profile is run
#' again; pass its entry `fit` to hold the irregular parameters fixed.
#'
#' `vcov()` is the sample covariance. `confint()` gives the percentile interval,
#' or the normal interval about the estimate.
#'
#' @param object Fitted model or profile; for the methods, a bootstrap.
#' @param nsim Whole number of simulations.
#' @param ... Passed to [rmh()]. For the methods it must be empty.
#' @param verbose Flag: show progress.
#' @param type `"percentile"` or `"normal"`.
#' @inheritParams vcov.gpp_ppm
#' @return A list of the `estimate` and the matrix of `replicates`, with methods
#'   for `print()`, `vcov()`, `confint()` and `as.data.frame()`. A replicate that
#'   is infinite or impossible is counted in a warning, and left out of `vcov()`.
#' @references Baddeley, A. and Turner, R. (2000) Practical maximum
#'   pseudolikelihood for spatial point patterns. *Australian and New Zealand
#'   Journal of Statistics* 42, 283-322, section 9.3.
#' @examples
#' boot <- bootstrap_ppm(ppm(swedishpines ~ 1, Strauss(7)), nsim = 40)
#' boot
#' exp(confint(boot))
#' @export
bootstrap_ppm <- function(object, nsim = 200, ..., verbose = TRUE) {
  profile <- if (inherits(object, "gpp_profile")) object
  fit <- check_fit(if (is.null(profile)) object else object$fit, "object")
  estimate <- all_estimates(object)
  replicates <- over_simulations(fit, nsim, verbose, ..., f = function(X) {
    found <- if (is.null(profile)) refit(fit, X) else reprofile(profile, X)
    if (is_failure(found)) NA * estimate else all_estimates(found)[names(estimate)]
  })
  replicates <- matrix(
    unlist(replicates), nsim, byrow = TRUE, dimnames = list(NULL, names(estimate))
  )
  faulty <- colSums(!is.finite(replicates)) > 0
  if (any(faulty)) {
    caution(
      "{sum(!is.finite(rowSums(replicates)))} of {nsim} replicates have no finite estimate of
       {.field {names(estimate)[faulty]}}.", "boundary"
    )
  }
  structure(
    list(estimate = estimate, replicates = replicates, format = format_version),
    class = "gpp_bootstrap"
  )
}

#' `f` of each of `nsim` simulations, which are made a batch at a time
#' @noRd
over_simulations <- function(fit, nsim, verbose, ..., f) {
  stray <- intersect(...names(), c("w", "drop"))
  if (length(stray) > 0) fail("{.arg {stray}} does not apply: the simulations stand for the data.")
  groups <- batches(check_count(nsim), clamp(floor(5e6 / max(1, fit$spec$X$n)), 4, 1000))
  label <- if (check_flag(verbose)) "Refitting"
  do.call(c, lapply(groups, function(group) {
    patterns <- stats::simulate(fit, length(group), ...)
    run_tasks(lapply(unname(patterns), `attr<-`, "info", NULL), f, label = label, random = TRUE)
  }))
}

all_estimates <- function(object) {
  if (inherits(object, "gpp_profile")) {
    numeric <- Filter(is.numeric, object$param)
    return(c(stats::coef(object$fit), vapply(numeric, `[[`, 0, object$iopt)))
  }
  c(stats::coef(object), object$irregular)
}

reprofile <- function(profile, X) {
  args <- stored_args(profile$fit)
  args$Q <- if (inherits(args$Q, "quad")) spec_with_data(profile$fit$spec, X)$quad else X
  quietly(if_possible({
    found <- profile_values(profile_rows(profile$param, profile$f, args), profile$aic, FALSE)
    profile[c("fit", "iopt")] <- list(found$fit, which.max(found$values))
    profile
  }))
}

#' @rdname bootstrap_ppm
#' @export
vcov.gpp_bootstrap <- function(object, ...) {
  check_no_dots(...)
  stats::cov(finite_replicates(object))
}

# A coefficient that is infinite in the fit itself does not spoil the others.
finite_replicates <- function(boot) {
  finite <- is.finite(boot$estimate)
  boot$replicates[is.finite(rowSums(boot$replicates[, finite, drop = FALSE])), , drop = FALSE]
}

#' @rdname bootstrap_ppm
#' @export
confint.gpp_bootstrap <- function(object, parm = NULL, level = 0.95, ...,
                                  type = c("percentile", "normal")) {
  check_no_dots(...)
  if (check_choice(type, c("percentile", "normal")) == "normal") {
    return(normal_intervals(object$estimate, stats::vcov(object), parm, level))
  }
  percentile_intervals(object$replicates, parm, level)
}

percentile_intervals <- function(draws, parm, level) {
  ends <- interval_ends(level)
  limits <- t(apply(draws, 2, stats::quantile, ends, na.rm = TRUE, type = 6))
  chosen_rows(`colnames<-`(limits, names(ends)), parm)
}

#' @export
print.gpp_bootstrap <- function(x, ...) {
  check_no_dots(...)
  finite <- finite_replicates(x)
  writeLines(sprintf(
    "Parametric bootstrap: %d replicates, %d with finite estimates", nrow(x$replicates),
    nrow(finite)
  ))
  print(signif(cbind(
    Estimate = x$estimate, Bias = colMeans(finite) - x$estimate,
    S.E. = sqrt(diag(stats::vcov(x))), stats::confint(x)
  ), 4))
  invisible(x)
}

#' @export
as.data.frame.gpp_bootstrap <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x$replicates, row.names, optional, ...)
}
