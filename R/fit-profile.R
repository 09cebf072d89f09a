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
    fit = found$fit, aic = aic, format = format_version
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
  values <- rep(-Inf, length(rows))
  args <- attr(specs, "args")
  # The fit of greatest reach settles a plan that the others share.
  reaches <- vapply(specs[possible], function(s) finite_reach(s$interaction), 0)
  from <- if_possible(fit_pseudolikelihood(
    specs[[possible[which.max(reaches)]]], args
  ))
  from <- if (!is_failure(from)) from[c("plan", "theta")]
  size <- clamp(floor(2e7 / max(1, specs[[possible[1]]]$X$n) / 10), 1, 16)
  groups <- lapply(batches(length(possible), size), function(k) possible[k])
  values[possible] <- unlist(run_tasks(
    lapply(groups, function(group) specs[group]), profile_group,
    args = args, from = from, aic = aic, label = if (verbose) "Profiling"
  ))
  best <- which.max(values)
  if (values[best] == -Inf) best <- possible[1]
  args[c("formula", "interaction", "covfunargs")] <-
    rows[[best]][c("formula", "interaction", "covfunargs")]
  args$row <- NULL
  estimate <- fit_pseudolikelihood(specs[[best]], args, from)
  list(values = values, fit = new_ppm(estimate, args))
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
profile_group <- function(specs, args, from, aic) {
  statistics <- shared_statistics(specs)
  values <- rep(-Inf, length(specs))
  trend <- NULL
  for (i in seq_along(specs)) {
    if (!identical(specs[[i]]$trend, trend)) from$design <- NULL
    trend <- specs[[i]]$trend
    found <- if_possible(
      fit_pseudolikelihood(specs[[i]], args, from, statistics[[i]])
    )
    if (is_failure(found)) next
    from[c("theta", "design")] <- found[c("theta", "design")]
    values[i] <- found$plain_value - aic * sum(!is.na(found$theta))
  }
  values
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

#' @export
print.gpp_profile <- function(x, ...) {
  check_no_dots(...)
  best <- lapply(x$param, `[[`, x$iopt)
  at_end <- vapply(names(best), function(name) {
    values <- x$param[[name]]
    is.numeric(values) && length(unique(values)) > 2 &&
      best[[name]] %in% range(values)
  }, NA)
  writeLines(c(
    paste("Profile log pseudolikelihood over", counted(nrow(x$param), "model")),
    paste("Best:", name_values(best), "with", figures(x$prof[x$iopt], 6)),
    sprintf("Note: the best %s is at an end of its range.", names(best)[at_end]),
    ""
  ))
  print(x$fit)
  invisible(x)
}

#' @export
as.data.frame.gpp_profile <- function(x, row.names = NULL, optional = FALSE,
                                      ...) {
  check_no_dots(...)
  data.frame(x$param, prof = x$prof, row.names = row.names)
}

#' The parameter to put on the axis, and a group for each value of the others
#' @noRd
profile_curves <- function(x) {
  along <- which.max(vapply(x$param, function(v) length(unique(v)), 0))
  others <- Filter(function(v) length(unique(v)) > 1, x$param[-along])
  labels <- Map(paste, names(others), "=", others)
  group <- if (length(others) > 0) do.call(paste, c(labels, sep = ", ")) else ""
  curves <- data.frame(
    at = x$param[[along]], prof = ifelse(is.finite(x$prof), x$prof, NA),
    group = factor(group, unique(group))
  )
  structure(curves[order(curves$at), ], label = names(x$param)[along])
}

#' @rdname profilepl
#' @export
plot.gpp_profile <- function(x, ...) {
  curves <- profile_curves(x)
  label <- attr(curves, "label")
  draw_with(graphics::plot.default, list(
    x = curves$at, y = curves$prof, type = "n", xlab = label,
    ylab = "Profile log pseudolikelihood"
  ), ...)
  groups <- split(curves, curves$group)
  colours <- if (length(groups) > 1) type_colours(length(groups)) else "black"
  Map(function(g, col) graphics::lines(g$at, g$prof, col = col), groups, colours)
  graphics::abline(v = x$param[[label]][x$iopt], lty = 3)
  if (length(groups) %in% 2:12) {
    graphics::legend("topright", names(groups), col = colours, lty = 1, bty = "n")
  }
  invisible(x)
}
