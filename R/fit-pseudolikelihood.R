# The maximum pseudolikelihood estimate, converged or on a given scheme.

#' @param spec Result of `new_spec()`.
#' @param args List with `tol` and `emend`.
#' @param from An earlier result whose plan, design and coefficients are a good
#'   place to start.
#' @param statistic Matrix for the data points, if it is already known.
#' @return Result of `maximise()`, with the final `spec`, `data` and `design`,
#'   and for a converged fit the `plan` and the `error`.
#' @noRd
fit_pseudolikelihood <- function(spec, args, from = NULL, statistic = NULL) {
  estimate <- fit_as_specified(spec, args, from, statistic)
  if (is.null(spec$trend$smooths) && has_smooths(spec$trend)) {
    spec$trend <- pilot_smooths(spec, estimate)
    estimate <- fit_as_specified(spec, args, NULL, statistic)
  }
  repeat {
    longer <- spec_cutoffs(spec, interaction_part(spec, estimate$theta), TRUE)
    if (identical(longer, spec$interaction)) break
    spec$interaction <- longer
    estimate <- fit_as_specified(spec, args, estimate)
  }
  estimate$spec <- spec
  estimate
}

has_smooths <- function(trend) {
  !is.null(trend$terms) && length(smooth_labels(trend$formula)) > 0
}

fit_as_specified <- function(spec, args, from = NULL, statistic = NULL) {
  scene <- spec_scene(spec)
  statistic <- statistic %||% data_statistics(spec, scene)
  data <- data_totals(spec, statistic)
  rules <- coef_rules(spec, args$emend)
  warm <- if (length(from$theta) == length(rules$start) && !any(from$drifting)) from$theta
  if (!is.null(spec$quad)) {
    design <- classical_design(spec, scene, statistic)
    estimate <- fit_glm(design, data, rules, warm)
    return(c(estimate, list(design = design, data = data)))
  }
  plan <- first_plan(spec, scene)
  if (same_kind_of_plan(plan, from$plan)) plan <- from$plan
  estimate <- converge(spec, scene, plan, args$tol, from$design, function(design) {
    found <- fit_glm(design, data, rules, warm)
    warm <<- if (!any(found$drifting)) found$theta
    found
  })
  c(estimate, list(data = data))
}

same_kind_of_plan <- function(a, b) {
  !is.null(b) && (a$tiles$lines[1] == 0) == (b$tiles$lines[1] == 0) &&
    identical(a[c("smooth", "pixel_x")], b[c("smooth", "pixel_x")])
}

#' Refine the plan until no combination of coefficients is off by `tol`
#'
#' The error is two standard deviations of the randomised rule, in standard
#' errors from the inverse Hessian.
#' @param estimator Function from a design to a result of `maximise()`. That may
#'   bring its own `root` of the covariance.
#' @noRd
converge <- function(spec, scene, plan, tol, design, estimator) {
  repeat {
    design <- planned_design(spec, scene, plan, design)
    estimate <- estimator(design)
    root <- estimate$root %||% covariance_root(estimate)
    error <- scheme_error(design, estimate$theta, root, length(plan$tiles$x0))
    worst <- 2 * sqrt(largest_eigenvalue(crossprod(root, error$variance %*% root)))
    if (worst <= tol || plan$round >= 15) break
    # An estimate on its way to infinity would use up any budget.
    budget <- min(limit("nodes"), if (any(estimate$drifting)) max(1e5, 100 * spec$X$n))
    room <- budget / max(length(design$rows$cell), 4 * nrow(design$x))
    finer <- refine_plan(plan, error, 0.6 * (tol / worst)^2, room)
    if (is.null(finer)) break
    plan <- finer
    design <- NULL
  }
  warn_of_integration(worst, tol)
  inverse <- tcrossprod(root)
  c(estimate, list(design = design, plan = plan, error = list(
    worst = worst, variance = inverse %*% error$variance %*% inverse,
    maxlogpl = 2 * sqrt(error$total), rows = length(design$rows$cell)
  )))
}

warn_of_integration <- function(worst, tol) {
  if (worst > tol) {
    caution(c(
      "The integration error is {figures(worst, 2)} standard errors, above {.arg tol} = {tol}.",
      i = "{.code options(gibbspp.max_nodes)} sets the memory that it may use."
    ), "integration")
  }
}

#' A root of the inverse Hessian, with zero rows for coefficients not free
#' @noRd
covariance_root <- function(estimate) {
  free <- estimate$free
  root <- matrix(0, length(free), sum(free))
  root[free, ] <- inverse_root(estimate$information[free, free, drop = FALSE])
  root
}
