# The objects that ppm() and mppm() return.

estimate_flags <- c("free", "drifting", "held", "moot")

#' The fitted model of one pattern, after warning of whatever is amiss with the estimate
#' @param estimate Result of `estimate_model()`.
#' @noRd
new_ppm <- function(estimate, args) {
  fit <- pattern_fit(first_spec(estimate$study), estimate$parts[[1]], args, c(
    estimate[c("theta", estimate_flags, "information")],
    list(maxlogpl = estimate$plain_value, error = stored_error(estimate$error, colour_blocked))
  ))
  finished_fit(fit, estimate, args)
}

#' @param own List: the entries that hold the estimate.
#' @noRd
pattern_fit <- function(spec, part, args, own) {
  environment(args$formula) <- baseenv()
  args$Q <- NULL
  args$test_functions <- lapply(args$test_functions, detached_test)
  args$interaction <- detached_interaction(args$interaction)
  fit <- c(
    list(spec = spec, args = args, window = spec$X$window), own,
    list(plan = if (is_plan(part$scheme)) part$scheme, format = format_version)
  )
  fit$dummy <- part$dummy
  structure(fit, class = "gpp_ppm")
}

#' The fit with what only some estimators give, once any warnings are given
#' @noRd
finished_fit <- function(fit, estimate, args) {
  extras <- intersect(
    c("covariance", "monte_carlo", "equations", "irregular", "total", "random"), names(estimate)
  )
  fit[extras] <- estimate[extras]
  if (!is.null(estimate$equation_error)) {
    fit$error[names(estimate$equation_error)] <- estimate$equation_error
  }
  fit$penalty <- stored_penalty(estimate$study)
  if (any(estimate[["aside"]])) fit$aside <- estimate$aside
  fit$levels <- estimate$study[["levels"]]
  warn_of_losses(estimate$parts, names(fit[["fits"]]))
  if (args$emend) fit$theta <- or_zero(fit$theta)
  warn_of_estimate(fit)
  warn_of_aside(fit)
  fit
}

stored_penalty <- function(study) {
  penalty <- study[["penalty"]]
  if (!is.null(penalty)) {
    names(penalty$weights) <- study_names(study)
    penalty$coefficients <- matrix(
      apply(penalty$thetas, 2, study_coef, study = study),
      ncol = nrow(penalty$path), dimnames = list(reported_names(study), NULL)
    )
  }
  penalty
}

#' The fitted model of several patterns
#' @param each List: the arguments for each pattern, named after it.
#' @param call List of the `response`, a string, and the `iformula`.
#' @noRd
new_mppm <- function(estimate, each, call) {
  study <- estimate$study
  fits <- lapply(seq_along(each), function(k) {
    own <- pattern_estimate(estimate, k, each[[k]])
    spec <- study$specs[[k]]
    # A random effect may move a reference away from 0.
    if (has_random(estimate) && is_conditional(spec)) spec$cancelled[own$theta != 0] <- FALSE
    pattern_fit(spec, estimate$parts[[k]], each[[k]], own)
  })
  fit <- c(estimate[c("theta", estimate_flags, "information")], list(
    maxlogpl = estimate$plain_value, fits = stats::setNames(fits, names(each)),
    study = study[setdiff(names(study), c("specs", "penalty", "levels"))],
    error = stored_error(estimate$error, function(root, variance) variance),
    response = call$response,
    iformula = if (!is.null(call$iformula)) `environment<-`(call$iformula, baseenv()),
    format = format_version
  ))
  finished_fit(structure(fit, class = "gpp_mppm"), estimate, each[[1]])
}

#' One pattern's share of a study's estimate
#' @noRd
pattern_estimate <- function(estimate, k, args) {
  link <- estimate$problem$pooling$links[[k]]
  theta <- local_coefs(link, if (args$emend) or_zero(estimate$theta) else estimate$theta)
  shifted <- pattern_coefs(estimate, k)
  own <- estimate$problem$objectives[[k]](shifted)
  if (has_random(estimate)) theta <- ifelse(is.na(theta) & shifted == 0, NA, shifted)
  flags <- lapply(estimate[estimate_flags], linked_flags, link = link)
  flags$free <- flags$free & is.finite(theta)
  # A coefficient that the study cannot identify leaves each pattern's model as it is.
  flags$moot <- is.na(theta)
  variance_of <- function(root, variance) {
    linked_square(link, colour_blocked(root, variance, link$target))
  }
  c(list(theta = theta), flags, list(
    total = estimate$parts[[k]]$data$total,
    information = own$information, maxlogpl = estimate$parts[[k]][["value"]] %||% own$value,
    error = stored_error(estimate$error, variance_of), irregular = estimate$irregular,
    monte_carlo = if (!is.null(estimate$monte_carlo)) {
      linked_square(link, estimate$monte_carlo[link$target, link$target, drop = FALSE])
    }
  ))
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

#' @param labels Character: the names of the patterns, if there are several.
#' @noRd
warn_of_losses <- function(parts, labels) {
  points <- lapply(parts, function(part) part$data$lost)
  is_lost <- function(part) {
    part$design$lost > 0 && part$design$lost >= least_lost_share * area(part$spec$domain)
  }
  amiss <- lengths(points) > 0 | vapply(parts, is_lost, NA)
  if (!any(amiss)) {
    return(invisible())
  }
  caution(c(
    "Covariates are NA at {sum(lengths(points))} data point{?s}{lost_area_text(parts)}, which the
     fit leaves out.",
    i = if (!is.null(labels)) {
      "That is in patterns {some_of(labels[amiss])}."
    } else if (length(points[[1]]) > 0) {
      "The points are {some_of(points[[1]])}."
    }
  ), "missing")
}

lost_area_text <- function(parts) {
  lost <- sum(vapply(parts, function(part) part$design$lost, 0))
  if (lost > 0) paste(" and over an area of", figures(lost, 3)) else ""
}

#' Warn of the strengths that were estimated, but show in no contrast of an `iformula`
#' @noRd
warn_of_hidden_pairs <- function(fit, study) {
  if (ncol(study$groups$weights) == 1) {
    return(invisible())
  }
  is_shown <- is.finite(study_coef(study, fit$theta))
  shown <- sparse_total(absolute(reported_map(study)), 1 * is_shown) > 0
  is_hidden <- fit$free & !shown & !trend_flags(study, shown)
  if (any(is_hidden) && anyNA(fit$theta)) {
    names <- coef_layout(first_spec(study)$interaction)$name
    names <- unique(names[(which(is_hidden) - trend_size(study) - 1) %% length(names) + 1])
    caution(c(
      "The reference group says nothing of {.field {some_of(names)}}, so every contrast is NA.",
      i = "An {.arg iformula} without an intercept, as {.code ~ 0 + group}, shows each group's own."
    ), "not_identifiable")
  }
}

warn_of_estimate <- function(fit) {
  if (all(is.finite(fit$theta)) && !any(fit$drifting)) {
    return(invisible())
  }
  study <- fit_study(fit)
  names <- reported_names(study)
  unknown <- names[reported_flags(study, is.na(effective_theta(fit)))]
  if (length(unknown) > 0) {
    caution(c(
      "Not identifiable, and so NA: {.field {some_of(unknown)}}.",
      i = "Such a term is zero everywhere, or repeats the terms before it."
    ), "not_identifiable")
  }
  warn_of_hidden_pairs(fit, study)
  in_trend <- which(study_reported(study)) <= trend_size(study)
  infinite <- is.infinite(study_coef(study, fit$theta)) & in_trend
  drifting <- names[reported_flags(study, fit$drifting) | infinite]
  if (length(drifting) > 0) {
    caution(c(
      "No finite estimate exists for {.field {some_of(drifting)}}.",
      i = "A type, level or region has no points, or the interaction separates
           the points from the rest of the window."
    ), "boundary")
  }
}
