# Where a simulation runs: its window, the margin about it, and the points that
# are held fixed.

#' @param expand As `rmhexpand()` takes it.
#' @param confined Flag: whether the default is not to expand.
#' @param given What to condition on, or `NULL`.
#' @return List of the `whole` window, the `free` part of it, the `fixed` sites,
#'   and whether the result must be `clipped`.
#' @noRd
simulation_layout <- function(model, expand, confined = FALSE, given = NULL) {
  W <- model$window %||% fail("The model needs a window: give {.arg w}.")
  rule <- rmhexpand(expand)
  whole <- if (length(rule) == 0) {
    if (confined || !is.null(given)) W else with_margin(model)
  } else {
    expanded_window(W, rule)
  }
  layout <- list(
    whole = whole, free = whole, fixed = join_sites(),
    clipped = !identical(whole, W)
  )
  if (layout$clipped && is_tied_to_window(model$interaction)) {
    fail("This interaction is defined by its window, which cannot be expanded.")
  }
  if (is.null(given)) {
    return(layout)
  }
  layout$fixed <- placed_sites(given, model$setting, whole, "x.cond")
  if (inherits(given, "ppp")) {
    fills <- area(setminus.owin(W, as.owin(given))) <= 1e-9 * area(W)
    if (!fills) layout$free <- setminus.owin(whole, as.owin(given))
  }
  layout
}

is_tied_to_window <- function(interaction) {
  tied <- function(component) {
    startsWith(component$family, "ord") || isTRUE(component$par$clip)
  }
  any(vapply(interaction$components, tied, NA))
}

with_margin <- function(model) {
  W <- model$window
  finite <- model$edge == "none" || !is_flat(model) ||
    is_tied_to_window(model$interaction)
  margined_window(W, if (finite) 0 else margin_width(model))
}

# Twice the reach; for an infinite range, four spacings of the points.
margin_width <- function(model) {
  spacing <- 1 / sqrt(model$intensity %||% sum(model$trend$beta))
  long <- min(4 * spacing, shorter_side(window_frame(model$window)))
  cut <- vapply(model$interaction$components, has_cutoff, NA)
  max(2 * finite_reach(model$interaction), if (any(cut)) long)
}

#' Points that the user gave, as sites, if they lie in `W`
#' @noRd
placed_sites <- function(X, setting, W, arg) {
  at <- check_marked_like(X, setting, arg)
  if (!is.null(at$marks) && is.null(c(setting$types, setting$mark_range))) {
    fail("{.arg {arg}} has marks, but the model has none.")
  }
  outside <- which(!window_covers(W, at$x, at$y))
  if (length(outside) > 0) {
    fail("Points {some_of(outside)} of {.arg {arg}} lie outside the window.")
  }
  as_sites(at, setting)
}

check_sites_allowed <- function(compiled, model, sites, what) {
  if (length(sites$x) < 2) {
    return(invisible())
  }
  setting <- model$setting
  correction <- if (compiled$periodic) "periodic" else "none"
  scene <- local_scene(compiled$interaction, setting, sites, correction)
  change <- change_statistics(scene)
  zero <- linear_predictor(change$statistic, model$psi) == -Inf
  if (any(zero & change$allowed)) {
    fail(
      "The model forbids points {some_of(which(zero))} of {what}: they are too
       close to others.", "hard_core"
    )
  }
  check_allowed(
    change$allowed, compiled$interaction, setting, sites, correction, what
  )
}

#' The most points that the hard cores leave room for, by Oler's inequality
#' @param types Their numbers.
#' @noRd
packing_limit <- function(model, W, types = NULL) {
  core <- own_hard_cores(model$interaction, model$psi)
  cores <- rep_len(core, max(1, length(model$setting$types)))
  frame <- window_frame(W)
  sides <- frame[c(2, 4)] - frame[c(1, 3)]
  each <- floor(2 / sqrt(3) * prod(sides) / cores^2 + sum(sides) / cores + 1)
  if (length(core) == 1 && is.null(types)) each[1] else sum(each[types %||% TRUE])
}

#' The slices of the marks that are simulated in turn, each given those before
#' @return Numeric: types counting from 0, or just -1 for all at once.
#' @noRd
model_stages <- function(model) {
  ranks <- type_ranks(model$interaction, model$setting)
  if (length(ranks) == 0) -1 else order(ranks) - 1
}

#' The sites that the stage `k` of `stages` can see
#' @noRd
stage_sites <- function(sites, stages, k) {
  if (stages[1] < 0) sites else sites_at(sites, sites$mark %in% stages[k])
}

final_pattern <- function(sites, model, layout) {
  if (layout$clipped) {
    sites <- sites_at(sites, window_covers(model$window, sites$x, sites$y))
  }
  sites_pattern(sites, model$setting)
}

#' Turn the name of a limit that a sampler met into advice
#' @param result What the core returned.
#' @noRd
check_gave_up <- function(result) {
  if (!is.character(result)) {
    return(result)
  }
  if (result %in% runaway_limit_names) fail_runaway(result)
  fail(switch(result,
    points = c(
      "The chain passed {format(limit('points'))} points: the model explodes.",
      i = "If that many are meant, raise {.code options(gibbspp.max_points)}."
    ),
    start = "The model forbids the starting pattern.",
    count = c(
      "There is no room to place that fixed number of points at random.",
      i = "Ask for fewer, or give a legal pattern as {.arg x.start}."
    ),
    rejection = c(
      "No new point was accepted in ten million tries.",
      i = "Use {.code method = \"metropolis\"} with {.code p = 1}."
    ),
    coupling = c(
      "The coupled chains did not meet within {format(limit('history'))}
       dominating points and {format(limit('lifetimes'))} lifetimes.",
      i = "The interaction is too strong for exact simulation: use {.fn rmh}.",
      i = "The limits are {.code options(gibbspp.max_history)} and
           {.code options(gibbspp.max_lifetimes)}."
    )
  ), c("limit", if (result == "coupling") result))
}

# Repulsion may leave far fewer points than the trend's integral, so few are assumed.
check_patterns <- function(nsim, compiled) {
  check_limit(check_count(nsim) * clamp(sum(compiled$trend$totals), 1, 100), "points")
  nsim
}
