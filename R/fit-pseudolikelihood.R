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
  if (any(vapply(spec$interaction$components, has_cutoff, NA))) {
    # Their scale and cut-offs are settled here, so earlier statistics and estimates may not suit.
    spec <- with_counted_scale(spec)
    statistic <- from$theta <- NULL
  }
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

fit_as_specified <- function(spec, args, from = NULL, statistic = NULL) {
  scene <- spec_scene(spec)
  statistic <- statistic %||% data_statistics(spec, scene)
  data <- data_totals(spec, statistic)
  rules <- coef_rules(spec, args$emend)
  warm <- if (length(from$theta) == length(rules$start) && !any(from$drifting)) from$theta
  scheme <- resumed_scheme(first_scheme(spec, scene), from$plan)
  estimate <- converge(spec, scene, scheme, data, args$tol, from$design, function(design) {
    found <- fit_glm(design, data, rules, warm)
    warm <<- if (!any(found$drifting)) found$theta
    found$held <- held_columns(found, crossprod(data_rows(spec, statistic)$x) + rules$penalty)
    found
  })
  c(estimate, list(data = data))
}

#' The scheme, with the tiles of an `earlier` plan if that is of the same kind
#' @noRd
resumed_scheme <- function(scheme, earlier) {
  is_exact <- function(plan) plan$tiles$lines[1] == 0
  pixels <- function(plan) plan[["partition"]][c("smooth", "x", "y")]
  if (is_plan(scheme) && is_plan(earlier) && is_exact(scheme) == is_exact(earlier) &&
    identical(pixels(scheme), pixels(earlier))) {
    scheme[c("tiles", "round")] <- earlier[c("tiles", "round")]
  }
  scheme
}

# No plan mends the error of tracing, so it may claim only this share of the tolerance from a plan.
traced_share <- 0.8

#' Refine a plan until no combination of coefficients is off by `tol`; given points stay as they are
#'
#' The error is two standard deviations of the randomised rule, plus the bound on what tracing left
#' wrong, in standard errors from the inverse Hessian.
#' @param data Result of `data_totals()`.
#' @param known An earlier design, or `NULL`.
#' @param estimator Function from a design to a result of `maximise()`. That may
#'   bring its own `root` of the covariance.
#' @return The estimate, with its `design`; for a plan, also that `plan` and the `error`.
#' @noRd
converge <- function(spec, scene, scheme, data, tol, known, estimator) {
  traced <- if (is_plan(scheme)) tracing_error(spec, scene)
  pass <- function(scheme) {
    design <- scheme_design(spec, scene, scheme, known)
    known <<- NULL
    estimate <- c(estimator(design), list(design = design))
    if (!is_plan(scheme)) {
      return(c(estimate, list(worst = NA)))
    }
    root <- estimate$root %||% estimated_root(estimate)
    error <- design_error(design, data, estimate$theta, root)
    error$random <- 2 * sqrt(largest_eigenvalue(crossprod(root, error$variance %*% root)))
    error$traced <- traced(estimate$theta, root)
    worst <- error$random + min(sum(error$traced), traced_share * tol)
    c(estimate, list(worst = worst, error = error, covariance_root = root))
  }
  finer <- function(plan, found, share) {
    refine_plan(plan, found$error$by_tile, share, node_room(found, spec$X$n))
  }
  found <- refine_until(scheme, pass, finer, tol, report = warn_of_fit_error)
  if (is_plan(scheme)) found[c("plan", "error")] <- list(found$scheme, stored_error(found))
  found[setdiff(names(found), c("scheme", "worst", "covariance_root"))]
}

#' The factor by which a design may grow
#' @param found A pass of `converge()`.
#' @param n Count: the data points.
#' @noRd
node_room <- function(found, n) {
  # An estimate on its way to infinity would use up any budget.
  drifting_nodes <- max(1e5, 100 * n)
  # A row of the trend's design takes the memory of about this many of the integral's.
  trend_cost <- 4
  budget <- min(limit("nodes"), if (any(found$held)) drifting_nodes)
  held <- found$design$held
  size <- sum(vapply(held, function(b) max(length(b$rows$cell), trend_cost * nrow(b$x)), 0))
  budget / size * length(held) / (length(held) + length(found$design$streamed))
}

warn_of_fit_error <- function(found, tol) {
  traced <- found$error$traced
  cause <- if (sum(traced) > traced_share * tol) {
    "A function in the trend has features too fine to follow. Give it as a window or an image."
  }
  warn_of_integration(list(worst = found$error$random + sum(traced), cause = cause), tol)
}

#' What a fit keeps of its error; the `variance` is that of the coefficients
#' @noRd
stored_error <- function(found) {
  error <- found$error
  inverse <- tcrossprod(found$covariance_root)
  list(
    worst = error$random + sum(error$traced), variance = inverse %*% error$variance %*% inverse,
    traced = sum(error$traced), maxlogpl = 2 * sqrt(error$total)
  )
}

#' A root of the inverse Hessian, with zero rows for coefficients not free
#' @noRd
covariance_root <- function(estimate) {
  free <- estimate$free
  root <- matrix(0, length(free), sum(free))
  root[free, ] <- inverse_root(estimate$information[free, free, drop = FALSE])
  root
}

#' The same, given the coefficients that are held on their way to infinity
#' @noRd
estimated_root <- function(estimate) {
  covariance_root(list(free = is_estimated(estimate), information = estimate$information))
}
