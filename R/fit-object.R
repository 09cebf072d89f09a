# The object that ppm() returns.

#' The fitted model, after warning of whatever is amiss with the estimate
#' @param estimate Result of `fit_pseudolikelihood()`.
#' @noRd
new_ppm <- function(estimate, args) {
  spec <- estimate$spec
  spec$used[estimate$data$lost] <- FALSE
  environment(args$formula) <- baseenv()
  args$Q <- NULL
  args$test_functions <- lapply(args$test_functions, detached_test)
  args$interaction <- detached_interaction(args$interaction)
  fit <- structure(list(
    spec = spec, args = args, window = spec$X$window,
    theta = estimate$theta, free = estimate$free, drifting = estimate$drifting,
    information = estimate$information, maxlogpl = estimate$plain_value,
    plan = estimate$plan, error = estimate$error, format = format_version
  ), class = "gpp_ppm")
  extras <- c("covariance", "monte_carlo", "dummy", "equations", "irregular", "held", "moot")
  fit[intersect(extras, names(estimate))] <- estimate[intersect(extras, names(estimate))]
  warn_of_losses(estimate$data$lost, estimate$design$lost, spec$domain)
  if (args$emend) fit$theta <- or_zero(fit$theta)
  warn_of_estimate(fit)
  fit
}

detached_test <- function(test) {
  if (inherits(test, "formula")) {
    environment(test) <- copy_objects(
      all.names(test), environment(test), new.env(parent = topenv())
    )
  }
  if (inherits(test, "gpp_interaction")) detached_interaction(test) else detached(test)
}

detached_interaction <- function(interaction) {
  interaction$components <- detached(interaction$components)
  interaction
}

# Gaps between polygons that are meant to meet, such as a covariate's and the outline of the cells
# where it is defined, leave less than this share of the area.
least_lost_share <- 1e-7

warn_of_losses <- function(points, area, domain) {
  if (length(points) == 0 && (area == 0 || area < least_lost_share * area(domain))) {
    return(invisible())
  }
  caution(c(
    "Covariates are NA at {length(points)} data point{?s} and over an area of
     {figures(area, 3)}, which the fit leaves out.",
    i = if (length(points) > 0) "The points are {some_of(points)}."
  ), "missing")
}

warn_of_estimate <- function(fit) {
  names <- all_coef_names(fit$spec)
  unknown <- names[is.na(effective_theta(fit))]
  if (length(unknown) > 0) {
    caution(c(
      "Not identifiable, and so NA: {.field {unknown}}.",
      i = "Such a term is zero everywhere, or repeats the terms before it."
    ), "not_identifiable")
  }
  infinite <- is.infinite(fit$theta) & names %in% fit$spec$trend$names
  drifting <- names[fit$drifting | infinite]
  if (length(drifting) > 0) {
    caution(c(
      "No finite estimate exists for {.field {drifting}}.",
      i = "A type, level or region has no points, or the interaction separates
           the points from the rest of the window."
    ), "boundary")
  }
}
