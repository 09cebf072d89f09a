# Builds the patterns' designs, and refines them until the estimate no longer depends on how.

#' A part with its design
#' @param part List of a `spec`. It may have its `statistic`, an `earlier` scheme to resume, and a
#'   `known` design; or be a part whose `scheme` is new.
#' @param how List of the `method`, `nd`, and the pattern's `share` of the study.
#' @noRd
build_part <- function(part, how) {
  if (!is.null(part$design)) {
    return(part)
  }
  spec <- part$spec
  scene <- spec_scene(spec)
  if (is.null(part$data)) {
    rows <- in_pattern(
      spec[["pattern_name"]], data_rows(spec, part$statistic %||% data_statistics(spec, scene))
    )
    part$data <- data_totals(spec, rows)
    part$scheme <- method_scheme(spec, scene, part, how)
    if (is_plan(part$scheme)) part$traced <- traced_rows(spec, scene)
    if (how$method == "logi") part$rows <- rows[c("x", "offset")]
  }
  part$design <- scheme_design(spec, scene, part$scheme, part$known, how$share)
  part[c("statistic", "earlier", "known")] <- NULL
  part
}

method_scheme <- function(spec, scene, part, how) {
  switch(how$method,
    conditional = choice_scheme(spec, part$data$used),
    logi = if (is_logistic_quad(spec$quad)) {
      given_dummy_scheme(spec)
    } else if (identical(part$earlier$kind, "dummies")) {
      part$earlier
    } else {
      dummy_scheme(spec, how$nd)
    },
    resumed_scheme(first_scheme(spec, scene, share = how$share), part$earlier)
  )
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

build_parts <- function(parts, args) {
  how <- list(method = args[["method"]] %||% "mpl", nd = args[["nd"]], share = 1 / length(parts))
  open <- vapply(parts, function(part) is.null(part$design), NA)
  replace(parts, open, each_pattern(
    parts[open], build_part, how,
    label = "Integrating", random = how$method == "logi"
  ))
}

# No plan mends the error of tracing, so it may claim only this share of the tolerance from a plan.
traced_share <- 0.8

#' Refine the plans until no combination of coefficients is off by `tol`; points stay as they are
#'
#' The error is two standard deviations of the randomised rule, plus the bound on what tracing left
#' wrong, in standard errors from the inverse Hessian.
#' @param parts List, for `build_part()`.
#' @param estimator Function from built parts to a result of `fit_parts()`.
#' @return The estimate, with its `error` if the schemes are plans.
#' @noRd
converge <- function(parts, args, estimator) {
  pass <- function(parts) {
    found <- estimator(build_parts(parts, args))
    if (!all(vapply(found$parts, function(part) is_plan(part$scheme), NA))) {
      return(c(found, list(worst = NA)))
    }
    error <- study_error(found)
    c(found, list(error = error, worst = error$random + min(error$traced, traced_share * args$tol)))
  }
  finer <- function(parts, found, share) {
    room <- node_room(found)
    plans <- Map(function(part, error) {
      refine_plan(part$scheme, error[c("cells", "lines")], share, room)
    }, found$parts, found$error$parts)
    if (any(lengths(plans) > 0)) Map(with_plan, found$parts, plans)
  }
  found <- refine_until(parts, pass, finer, args$tol, report = warn_of_fit_error)
  found[setdiff(names(found), c("scheme", "worst"))]
}

with_plan <- function(part, plan) {
  if (is.null(plan)) {
    part
  } else {
    c(part[setdiff(names(part), c("scheme", "design"))], list(scheme = plan))
  }
}

#' The error of an estimate on plans
#'
#' In the basis of the covariance's root, the worst variance is at most that among the shared
#' coefficients plus the greatest among any pattern's own.
#' @return List of the `random` and `traced` errors, in standard errors; the `variance` in that
#'   basis, and the `root`, unless the integrals are exact; and the errors of the `parts`.
#' @noRd
study_error <- function(found) {
  pooling <- found$problem$pooling
  is_exact <- function(part) {
    !part$scheme$partition$smooth && part$scheme$tiles$lines[1] == 0 && is.null(part$traced)
  }
  if (all(vapply(found$parts, is_exact, NA))) {
    return(list(random = 0, traced = 0, total = 0))
  }
  root <- blocked_root(found$information, is_estimated(found))
  errors <- lapply(seq_along(found$parts), function(k) {
    part <- found$parts[[k]]
    theta <- pattern_coefs(found, k)
    own <- pattern_root(root, pooling, k)
    error <- design_error(part$design, part$data, theta, own, 1 / length(found$parts))
    c(error, list(traced = tracing_error(part$traced, theta, own)))
  })
  variance <- joint_variance(lapply(errors, `[[`, "variance"), root)
  worst <- largest_eigenvalue(variance$core) +
    max(0, vapply(variance$blocks, largest_eigenvalue, 0))
  total <- function(name) sum(vapply(errors, `[[`, 0, name))
  list(
    random = 2 * sqrt(worst), traced = total("traced"), total = total("total"), root = root,
    variance = variance, parts = lapply(errors, `[`, c("cells", "lines"))
  )
}

#' The coefficients of one pattern in an estimate, with any random effects
#' @noRd
pattern_coefs <- function(estimate, k) {
  estimate[["pattern_theta"]][[k]] %||%
    linked_coefs(estimate$problem$pooling$links[[k]], estimate$theta)
}

#' The sum of the patterns' variances, each among its own columns of `root` and then the shared
#' @noRd
joint_variance <- function(variances, root) {
  is_own <- lapply(variances, function(m) seq_len(nrow(m)) <= nrow(m) - ncol(root$core))
  part <- function(rows, columns) {
    Map(function(m, own) m[own == rows, own == columns, drop = FALSE], variances, is_own)
  }
  joint <- root[c("shared", "own", "blocks", "sides")]
  joint$core <- Reduce(`+`, part(FALSE, FALSE))
  if (length(root$own) > 0) joint[c("blocks", "sides")] <- list(part(TRUE, TRUE), part(TRUE, FALSE))
  joint
}

#' The factor by which the designs may grow
#' @param found A pass of `converge()`.
#' @noRd
node_room <- function(found) {
  # An estimate on its way to infinity would use up any budget.
  drifting_nodes <- max(1e5, 100 * study_points(list(specs = lapply(found$parts, `[[`, "spec"))))
  # In rows of the integral: the cost of a node's trend, and of an entry of a description.
  trend_cost <- 4
  entry_cost <- 1 / 4
  block_size <- function(block) {
    max(
      length(block$rows$cell), trend_cost * nrow(block$x) * length(block$types),
      entry_cost * length(block$rows$descriptions$value)
    )
  }
  size <- sum(vapply(found$parts, function(part) {
    held <- part$design$held
    sum(vapply(unlist(held, recursive = FALSE), block_size, 0)) *
      (1 + length(part$design$streamed) / length(held))
  }, 0))
  min(limit("nodes"), if (any(found$drifting)) drifting_nodes) / size
}

warn_of_fit_error <- function(found, tol) {
  traced <- found$error$traced
  cause <- if (sum(traced) > traced_share * tol) {
    "A function in the trend has features too fine to follow. Give it as a window or an image."
  }
  warn_of_integration(list(worst = found$error$random + sum(traced), cause = cause), tol)
}

#' What a fit keeps of its error
#' @param variance_of Function of a root and a variance in its basis, giving the `variance` to keep.
#' @noRd
stored_error <- function(error, variance_of) {
  if (!is.null(error)) {
    list(
      worst = error$random + error$traced, traced = error$traced, maxlogpl = 2 * sqrt(error$total),
      variance = if (!is.null(error$root)) variance_of(error$root, error$variance)
    )
  }
}

#' One fit's part, with a design on which its own objective can be found at any coefficients
#'
#' A logistic fit has integrated nothing, so for its pseudolikelihood a plan is refined here.
#' @noRd
fit_part <- function(fit) {
  part <- list(spec = fit$spec, earlier = fit_scheme(fit))
  args <- list(method = if (is_conditional(fit$spec)) "conditional" else "mpl", tol = fit$args$tol)
  if (is.null(fit$dummy) || !is.null(part$earlier)) {
    return(build_parts(list(part), args)[[1]])
  }
  at_fit <- function(parts) {
    c(fit[c("theta", "free", "drifting", "information")], list(
      parts = parts, problem = list(pooling = study_pooling(lone_study(fit$spec)))
    ))
  }
  converge(list(part), args, at_fit)$parts[[1]]
}

#' The log pseudolikelihood of one fit, or its conditional form, as a function
#' @noRd
fit_objective <- function(fit) part_objective(fit_part(fit))
