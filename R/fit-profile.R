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
#' value `-Inf`.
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
  specs <- profile_specs(rows)
  possible <- which(!vapply(specs, is_failure, NA))
  args <- attr(specs, "args")
  from <- shared_start(specs[possible], args)
  values <- rep(-Inf, length(rows))
  values[possible] <- vapply(profile_fits(specs[possible], args, from, verbose), function(fit) {
    fit$value - aic * sum(!is.na(fit$theta))
  }, 0)
  best <- if (any(values > -Inf)) which.max(values) else possible[1]
  own <- c("formula", "interaction", "covfunargs")
  args[own] <- rows[[best]][own]
  args$row <- NULL
  args$chosen <- c(args[["chosen"]], profile_choices(rows[[best]], rows[possible]))
  list(values = values, fit = new_ppm(estimate_model(specs[[best]], args, from), args))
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

#' A plan for all of `specs`: the one that the greatest reach needs
#' @noRd
shared_start <- function(specs, args) {
  reaches <- vapply(specs, function(spec) finite_reach(spec$interaction), 0)
  if (!spec_partition(specs[[1]])$smooth && cpp_scene_facts(spec_scene(specs[[1]]))$is_step) {
    return(NULL)
  }
  from <- if_possible(fit_pseudolikelihood(specs[[which.max(reaches)]], args))
  if (!is_failure(from)) from[c("plan", "theta")]
}

#' The `value`, `theta` and data `total` of each specification
#' @noRd
profile_fits <- function(specs, args, from, verbose = TRUE) {
  groups <- lapply(spec_batches(specs), function(group) specs[group])
  label <- if (verbose) "Profiling"
  do.call(c, run_tasks(groups, profile_group, args = args, from = from, label = label))
}

spec_batches <- function(specs, most = 16) {
  batches(length(specs), clamp(floor(2e6 / max(1, specs[[1]]$X$n)), 1, most))
}

#' A specification for each row, on one border, sharing what they can
#' @noRd
profile_specs <- function(rows) {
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
  shared <- args_spec(first)
  last <- first
  for (i in possible) {
    if (!identical(rows[[i]]$row, last$row)) {
      last <- rows[[i]]
      shared$trend <- spec_trend(shared, last)
    }
    shared$interaction <- specs[[i]]$interaction
    specs[[i]] <- shared
  }
  structure(specs, args = first)
}

#' The profile at some specifications, with one search for their data
#' @noRd
profile_group <- function(specs, args, from) {
  statistics <- shared_statistics(specs)
  fits <- rep(list(list(value = -Inf)), length(specs))
  for (i in seq_along(specs)) {
    # Each fit adds smooths of its own to the trend.
    same_trend <- i > 1 && identical(specs[[i]]$trend, specs[[i - 1]]$trend)
    if (!same_trend || has_smooths(specs[[i]]$trend)) from$design <- NULL
    found <- if_possible(fit_pseudolikelihood(specs[[i]], args, from, statistics[[i]]))
    if (is_failure(found)) next
    from[c("theta", "drifting", "design")] <- found[c("theta", "drifting", "design")]
    fits[[i]] <- list(value = found$plain_value, theta = found$theta, total = found$data$total)
  }
  fits
}

#' The data's statistics under several interactions, taken as one hybrid
#' @return List of matrices, or `NULL` if one of them forbids the data.
#' @noRd
shared_statistics <- function(specs) {
  spec <- specs[[1]]
  parts <- lapply(specs, function(s) unname(s$interaction$components))
  spec$interaction <- interaction_of(do.call(c, parts))
  ranks <- lapply(specs, function(s) type_ranks(s$interaction, s$setting))
  if (length(unique(ranks)) > 1) {
    return(NULL)
  }
  change <- change_statistics(spec_scene(spec))
  if (!all(change$allowed)) {
    return(NULL)
  }
  owner <- rep(seq_along(specs), lengths(parts))
  owner <- owner[coef_layout(spec$interaction)$component]
  lapply(seq_along(specs), function(i) change$statistic[, owner == i, drop = FALSE])
}
