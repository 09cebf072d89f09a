#' Profile pseudolikelihood
#'
#' Estimates irregular parameters \eqn{\eta}, such as interaction distances or a
#' covariate's threshold, by maximising
#' \eqn{p(\eta) = \max_\theta \log PL(\theta, \eta)} over a grid.
#'
#' All the fits use one border, by default the greatest reach on the grid, so
#' that their values can be compared. One neighbour search of the data serves
#' many rows of the grid, and each fit starts from the one before. A row at
#' which the model is impossible, as when the data break its hard core, has the
#' value `-Inf`. So has one without a finite estimate, with a warning if it would have
#' been chosen. A strength of 0 counts as finite: it is a hard core. Rows whose trends are `NA` in
#' different places are refused.
#'
#' The best fit records what was chosen, and warns of it wherever it gives a
#' p-value. [plr_test()] and [bootstrap_ppm()] repeat the choice if given the profile.
#'
#' @param s Data frame with a row for each set of values to try. Its columns are
#'   arguments of `f`, further arguments of covariate functions, or constants
#'   that the trend formula names.
#' @param f Function that returns an interaction, such as [Strauss()].
#' @param ... The other arguments of [ppm()]. For `plot()`, graphical
#'   parameters.
#' @param rbord Number: the common border.
#' @param aic Flag: subtract the number of coefficients from each value.
#' @param verbose Flag: show progress.
#' @param x A profile.
#' @return A list with the grid `param`, the values `prof`, the best row `iopt`
#'   and its model `fit`. It has `print()`, `plot()` and `as.data.frame()`
#'   methods.
#' @references Baddeley, A. and Turner, R. (2000) Practical maximum
#'   pseudolikelihood for spatial point patterns. *Australian and New Zealand
#'   Journal of Statistics* 42, 283-322, section 9.2.
#' @examples
#' profile <- profilepl(data.frame(r = 3:12), Strauss, swedishpines ~ 1)
#' profile
#' plot(profile)
#'
#' grid <- expand.grid(r = c(0.03, 0.05, 0.07), sat = 1:3)
#' both <- function(r, sat) Hybrid(Hardcore(), Geyer(r, sat))
#' plot(profilepl(grid, both, redwood ~ 1))
#' @export
profilepl <- function(s, f, ..., rbord = NULL, aic = FALSE, verbose = TRUE) {
  if (!is.data.frame(s) || nrow(s) == 0 || ncol(s) == 0) {
    fail_argument(s, "s", "a data frame of parameter values")
  }
  if (!is.function(f)) fail_argument(f, "f", "a function giving an interaction")
  args <- ppm_args(..., rbord = rbord)
  if (!is_poisson(args$interaction)) {
    fail("The interaction comes from {.arg f}; do not give another.")
  }
  rows <- profile_rows(s, f, args)
  found <- profile_values(rows, check_flag(aic), check_flag(verbose))
  structure(list(
    param = s, prof = found$values, iopt = which.max(found$values),
    fit = found$fit, aic = aic, f = self_contained(f), format = format_version
  ), class = "gpp_profile")
}

#' The arguments of `ppm()` for each row of the grid
#' @return List; an entry is a condition if its interaction is impossible.
#' @noRd
profile_rows <- function(s, f, args) {
  formals <- names(formals(args(f)))
  constants <- intersect(names(s), all.vars(args$formula))
  own <- intersect(names(s), formals)
  extra <- setdiff(names(s), c(own, constants))
  if ("..." %in% formals) {
    own <- c(own, extra)
    extra <- character()
  }
  absent <- setdiff(names(Filter(rlang::is_missing, as.list(formals(args(f))))), c(own, "..."))
  if (length(absent) > 0) fail("{.arg s} needs a column {.field {absent}}, for {.arg f}.")
  lapply(seq_len(nrow(s)), function(i) {
    row <- lapply(s, `[[`, i)
    args$covfunargs[extra] <- row[extra]
    if (length(constants) > 0) {
      environment(args$formula) <- list2env(row[constants],
        parent = environment(args$formula)
      )
    }
    args$row <- row[c(extra, constants)]
    if_possible({
      args$interaction <- check_interaction(do.call(f, row[own]), "f")
      args
    })
  })
}

if_possible <- function(expression) {
  tryCatch(expression,
    gpp_error_hard_core = identity, gpp_error_no_estimate = identity
  )
}

is_failure <- function(x) inherits(x, "condition")

#' The profile over `rows`, and the best fit
#' @noRd
profile_values <- function(rows, aic = FALSE, verbose = TRUE) {
  studies <- profile_studies(rows)
  possible <- which(!vapply(studies, is_failure, NA))
  args <- attr(studies, "args")
  if (!is.null(args[["penalty"]])) fail_penalised_search()
  from <- shared_start(studies[possible], args)
  fits <- profile_fits(studies[possible], args, from, verbose)
  values <- rep(-Inf, length(rows))
  sizes <- vapply(fits, function(fit) sum(!is.na(fit$theta)), 0)
  values[possible] <- eligible_values(fits) - aic * sizes
  best <- if (any(values > -Inf)) which.max(values) else possible[1]
  warn_of_passed(fits, paste("row", possible))
  own <- c("formula", "interaction", "covfunargs")
  args[own] <- rows[[best]][own]
  args$row <- NULL
  args$chosen <- c(args[["chosen"]], profile_choices(rows[[best]], rows[possible]))
  list(values = values, fit = new_ppm(estimate_model(studies[[best]], args, from), args))
}

#' The value of each of `profile_fits()`, or minus infinity if it may not be chosen
#'
#' A fit may lack a finite estimate only for as many coefficients as all of them do, such as those
#' of a type without points.
#' @noRd
eligible_values <- function(fits) {
  values <- vapply(fits, `[[`, 0, "value")
  limits <- vapply(fits, `[[`, 0, "limits")
  if (any(values > -Inf) && all(is.infinite(limits))) {
    fail(c(
      "None of the models tried has a finite estimate.",
      i = "The border leaves no points, or the interaction separates them from the rest of the
           window. Try shorter distances, or a narrower border."
    ), "no_estimate")
  }
  ifelse(limits > min(limits), -Inf, values)
}

#' @param labels Character: a name for each of the `fits`.
#' @noRd
warn_of_passed <- function(fits, labels) {
  passed <- vapply(fits, `[[`, 0, "value") > max(eligible_values(fits))
  if (any(passed)) {
    caution_once(c(
      "The pseudolikelihood is higher at {some_of(labels[passed], 3)}, but has no finite estimate
       there, so the best of the others is chosen.",
      i = "There a region has no points, or the interaction separates the points from the rest."
    ), "boundary")
  }
}

#' The values in the `best` row's arguments that some of the `rows` do not share
#' @noRd
profile_choices <- function(best, rows) {
  varying <- function(place, values_of) {
    values <- values_of(best)
    others <- lapply(rows, values_of)
    shared <- vapply(seq_along(values), function(k) {
      all(vapply(others, has_value, NA, names(values)[k], values[[k]]))
    }, NA)
    new_choices("profilepl", place, values[!shared])
  }
  c(
    varying("interaction", function(row) interaction_values(row$interaction)),
    varying("covfunargs", function(row) row$covfunargs),
    varying("formula", function(row) row$row[names(row$row) %in% all.vars(row$formula)])
  )
}

#' The arguments for a profile's fits: dummy points would make it rough
#' @noRd
profiled_args <- function(args) {
  list(
    tol = args$tol, emend = args$emend,
    method = if (args$method == "conditional") args$method else "mpl"
  )
}

#' Plans for all of `studies`: those that the greatest reach needs
#' @noRd
shared_start <- function(studies, args) {
  reaches <- vapply(studies, function(study) finite_reach(first_spec(study)$interaction), 0)
  is_exact <- function(spec) {
    !spec_partition(spec)$smooth && cpp_scene_facts(spec_scene(spec))$is_step
  }
  if (args$method == "conditional" || all(vapply(studies[[1]]$specs, is_exact, NA))) {
    return(NULL)
  }
  from <- if_possible(fit_pseudolikelihood(studies[[which.max(reaches)]], profiled_args(args)))
  if (!is_failure(from)) list(theta = from$theta, parts = lapply(from$parts, `[`, "scheme"))
}

#' The `value`, `theta` and data `total` of each study, and its count of `limits`
#' @noRd
profile_fits <- function(studies, args, from, verbose = TRUE) {
  groups <- lapply(study_batches(studies), function(group) studies[group])
  label <- if (verbose) "Profiling"
  do.call(
    c, run_tasks(groups, profile_group, args = profiled_args(args), from = from, label = label)
  )
}

study_batches <- function(studies, most = 16) {
  batches(length(studies), clamp(floor(2e6 / max(1, study_points(studies[[1]]))), 1, most))
}

#' A study for each row, on one border, sharing what they can
#' @noRd
profile_studies <- function(rows) {
  first <- Find(Negate(is_failure), rows) %||% stop(rows[[1]])
  X <- if (inherits(first$Q, "quad")) first$Q$data else first$Q
  bare <- list(X = X, correction = first$correction, setting = pattern_setting(
    X, uses_numeric_marks(first$formula, first$interaction), first$mark_range
  ))
  specs <- lapply(rows, function(row) {
    if (is_failure(row)) row else if_possible(with_interaction(bare, row$interaction))
  })
  possible <- which(!vapply(specs, is_failure, NA))
  if (length(possible) == 0) stop(specs[[1]])
  first <- rows[[possible[1]]]
  if (is.null(first$rbord) && first$correction %in% c("border", "ripley")) {
    reaches <- lapply(specs[possible], function(s) finite_reach(s$interaction))
    first$rbord <- max(unlist(reaches))
  }
  shared <- args_study(list(args_spec(first)), first)
  last <- first
  lost <- NULL
  for (i in possible) {
    if (!identical(rows[[i]]$row, last$row)) {
      last <- rows[[i]]
      spec <- first_spec(shared)
      lost <- lost %||% lost_part(spec)
      spec$trend <- resolved_trend(last$formula, last$data, spec, last$covfunargs, last$tol)
      shared <- args_study(list(spec), first)
      check_same_loss(lost, lost_part(first_spec(shared)), spec, c(possible[1], i))
    }
    shared$specs[[1]]$interaction <- specs[[i]]$interaction
    specs[[i]] <- shared
  }
  structure(specs, args = first)
}

#' The `points` and the `area` of the domain at which a trend has no value
#' @noRd
lost_part <- function(spec) {
  if (counts_everywhere(spec) || length(spec$trend$table) > 0) {
    return(list(points = integer(), area = 0))
  }
  missing_at <- function(sites) suppressWarnings(trend_design(spec$trend, sites))$missing
  partition <- spec_partition(spec)
  mesh <- new_mesh(partition, spec$domain, if (partition$smooth) basis_side else 1)
  areas <- over_cells(mesh, function(cells) {
    sites <- cross_sites(cell_centres(cells), mark_nodes(spec$setting, 1)[1])
    sum(cells$area[cells$area > 0][missing_at(sites)])
  })
  inside <- which(in_domain(spec, spec$X))
  list(points = inside[missing_at(sites_at(spec_sites(spec), inside))], area = sum(unlist(areas)))
}

#' Refuse rows whose pseudolikelihoods would be those of different data
#' @param a,b Results of `lost_part()`.
#' @noRd
check_same_loss <- function(a, b, spec, rows) {
  # An area that would hold this many points moves the profile by about as much.
  most_points <- 0.1
  gap <- abs(a$area - b$area) * spec$X$n / area(spec$X$window)
  if (!setequal(a$points, b$points) || gap > most_points) {
    fail(c(
      "Rows {rows} of {.arg s} cannot be compared: the trend is NA in different places.",
      i = "Give a {.arg subset} in which it has a value for every row."
    ), "incomparable")
  }
}

#' The profile at some studies, with one search for their data
#' @noRd
profile_group <- function(studies, args, from) {
  statistics <- shared_statistics(studies)
  trends <- function(i) lapply(studies[[i]]$specs, `[[`, "trend")
  fits <- rep(list(list(value = -Inf, limits = Inf)), length(studies))
  designs <- NULL
  for (i in seq_along(studies)) {
    start <- from
    # Each fit adds smooths of its own to the trend.
    if (!is.null(designs) && identical(trends(i), trends(i - 1)) && !has_smooths(trends(i)[[1]])) {
      start$parts <- Map(c, from$parts %||% list(NULL), designs)
    }
    found <- if_possible(fit_pseudolikelihood(studies[[i]], args, start, statistics[[i]]))
    designs <- if (!is_failure(found)) lapply(found$parts, `[`, "design")
    if (is_failure(found)) next
    from[c("theta", "drifting")] <- found[c("theta", "drifting")]
    fits[[i]] <- list(
      value = found$plain_value, theta = found$theta, total = found$total,
      limits = if (is_meaningless(found)) Inf else limit_count(found, found$study)
    )
  }
  fits
}

#' Whether an estimate says nothing of the interaction: it has no points, or no finite strength
#'
#' Among several types, a rare one may lack a finite strength while the others have theirs.
#' @noRd
is_meaningless <- function(estimate) {
  is_strength <- !trend_flags(estimate$study, estimate$theta)
  is_untyped <- is.null(first_spec(estimate$study)$setting$types)
  is_unbounded(estimate) || (is_untyped && any(estimate$drifting & is_strength)) ||
    (estimate$problem$rules$data$n == 0 && any(is_strength))
}

#' The data's statistics under several interactions, taken as one hybrid
#' @return For each study, a list of each pattern's; or `NULL` if one of them forbids the data.
#' @noRd
shared_statistics <- function(studies) {
  each <- lapply(seq_along(studies[[1]]$specs), function(k) {
    hybrid_statistics(lapply(studies, function(study) study$specs[[k]]))
  })
  if (all(lengths(each) > 0)) lapply(seq_along(studies), function(i) lapply(each, `[[`, i))
}

#' @param specs List: specifications for one pattern.
#' @noRd
hybrid_statistics <- function(specs) {
  spec <- specs[[1]]
  parts <- lapply(specs, function(s) unname(s$interaction$components))
  spec$interaction <- interaction_of(do.call(c, parts))
  ranks <- lapply(specs, function(s) type_ranks(s$interaction, s$setting))
  if (length(unique(ranks)) > 1) {
    return(NULL)
  }
  change <- site_statistics(spec, spec_scene(spec))
  if (!all(change$allowed)) {
    return(NULL)
  }
  owner <- rep(seq_along(specs), lengths(parts))
  owner <- owner[coef_layout(spec$interaction)$component]
  lapply(seq_along(specs), function(i) sparse_columns(change$statistic, owner == i))
}
