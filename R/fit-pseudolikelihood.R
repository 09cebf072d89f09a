# The estimate that maximises a pseudolikelihood, or its logistic or conditional form.

#' @param study Result of `new_study()`.
#' @param args List with `tol` and `emend`, and perhaps `method`, `nd` and the penalty's arguments.
#' @param from An earlier result whose schemes, designs and coefficients are a good place to start.
#' @param statistics List of each pattern's `data_statistics()`, if they are already known.
#' @return Result of `solve_problem()`, with the final `study` and `problem`; and for a converged
#'   fit the `error`.
#' @noRd
fit_pseudolikelihood <- function(study, args, from = NULL, statistics = NULL) {
  check_study_size(study)
  if (any(vapply(first_spec(study)$interaction$components, has_cutoff, NA))) {
    # Their scale and cut-offs are settled here, so earlier statistics and estimates may not suit.
    study <- with_common_scales(with_specs(study, with_counted_scale))
    statistics <- from$theta <- NULL
  }
  trend <- first_spec(study)$trend
  if (is.null(trend$smooths) && has_smooths(trend)) {
    pilot <- fit_as_specified(study, args, from, statistics)
    study <- pilot_smooths(study, pilot)
    # Dummy points are kept, but a plan starts again for the wider design.
    kept <- function(part) if (!is_plan(part$scheme)) part["scheme"]
    from <- list(parts = lapply(pilot$parts, kept))
  }
  repeat {
    estimate <- fit_as_specified(study, args, from, statistics)
    study <- with_grown_cutoffs(estimate$study, estimate$theta)
    if (identical(study, estimate$study)) break
    from <- estimate
  }
  estimate
}

#' Refuse a model whose matrices would not fit, before any work is done
#' @noRd
check_study_size <- function(study) {
  # Newton's method and the covariance hold about this many at once.
  copies <- 8
  # Each type has a square of sums over its regressors, in about this many copies.
  type_copies <- 6
  if (study_size(study) <= small_side) {
    return(invisible())
  }
  pooling <- study_pooling(study)
  shared <- length(pooling$shared) + if (pooling$is_lone) length(pooling$own[[1]]) else 0
  own <- if (pooling$is_lone) 0 else lengths(pooling$own)
  local <- vapply(pooling$links, `[[`, 0, "size")
  spec <- first_spec(study)
  by_type <- type_copies * type_count(spec$setting) * feature_count(spec)^2
  check_bytes(
    8 * (copies * (shared^2 + sum(own * (own + shared))) + sum(local^2) + by_type),
    paste("A model with", counted(pooling$size, "coefficient")),
    "Merge the rare types into one, or leave them out."
  )
}

feature_count <- function(spec) {
  scene <- local_scene(spec$interaction, spec$setting, sites_at(spec_sites(spec), integer()))
  nrow(cpp_type_features(scene, type_count(spec$setting))$columns)
}

fit_as_specified <- function(study, args, from = NULL, statistics = NULL) {
  warm <- if (length(from$theta) == study_size(study) && !any(from$drifting)) from$theta
  parts <- lapply(seq_along(study$specs), function(k) {
    earlier <- from[["parts"]][[k]]
    list(
      spec = study$specs[[k]], statistic = statistics[[k]], earlier = earlier$scheme,
      known = earlier$design
    )
  })
  converge(parts, args, function(parts) {
    found <- fit_parts(study, parts, args, warm)
    study <<- found$study
    warm <<- if (!any(found$drifting)) found$theta
    found
  })
}

#' The estimate on the designs that some parts have, with whatever penalties are left to the data
#' @noRd
fit_parts <- function(study, parts, args, warm) {
  rough <- if (is.null(warm) && is_heavy(parts)) rough_estimate(study, args)
  problem <- pose_problem(rough$study %||% study, parts, args)
  theta <- if (is.null(rough)) {
    starting_point(problem, warm)
  } else {
    resumed_coefs(rough$theta, problem$rules)
  }
  for (choose in list(choose_smoothing, choose_shrinkage)) {
    chosen <- choose(problem, theta, args)
    if (!is.null(chosen)) problem <- with_penalties(problem, chosen$study)
    theta <- chosen$theta %||% theta
  }
  if (!is.null(rough)) {
    problem$rules[c("precision", "is_costly")] <- list(args$tol * heavy_precision, TRUE)
  }
  c(solve_problem(problem, theta), problem[c("study", "parts")], list(problem = problem))
}

# A pass over more entries than this, counting each for every type, takes about a second.
most_light_entries <- 2e8

# On such a design, Newton's last step gains less than this share of the tolerance. The error that a
# step leaves, in standard errors, is of the order of its gain.
heavy_precision <- 0.1

#' Whether a pass over the plans is so slow that a rough estimate should come first
#' @noRd
is_heavy <- function(parts) {
  designs <- Filter(function(design) is_plan(design$scheme), lapply(parts, `[[`, "design"))
  blocks <- unlist(unlist(lapply(designs, `[[`, "held"), recursive = FALSE), recursive = FALSE)
  entries <- vapply(blocks, function(b) length(b$types) * length(b$rows$descriptions$value), 0)
  any(lengths(lapply(designs, `[[`, "streamed")) > 0) || sum(entries) > most_light_entries
}

#' The logistic estimate, with a fixed seed; `NULL` if it is of no use
#' @noRd
rough_estimate <- function(study, args) {
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  args[c("method", "nd")] <- list("logi", NULL)
  found <- tryCatch(fit_as_specified(study, args), gpp_error = function(e) NULL)
  if (!is.null(found$study[["penalty"]])) found$study$penalty$is_rough <- TRUE
  if (any(found$drifting)) found$theta[found$drifting] <- NA
  found[c("study", "theta")]
}
