# From an interaction as the user wrote it to what the core computes with.

#' Where a process lives
#' @param window Window.
#' @param types Character, or `NULL`.
#' @param mark_range Two numbers for continuous marks, or `NULL`.
#' @noRd
new_setting <- function(window, types = NULL, mark_range = NULL) {
  list(window = window, types = types, mark_range = mark_range)
}

#' Points as the core takes them: types count from 0
#' @param X Pattern, or list of `x`, `y` and perhaps `marks`.
#' @noRd
as_sites <- function(X, setting) {
  mark <- if (!is.null(setting$types)) {
    match(X$marks, setting$types) - 1
  } else if (!is.null(setting$mark_range)) {
    X$marks
  }
  list(
    x = as.double(X$x), y = as.double(X$y),
    mark = as.double(mark %||% numeric(length(X$x)))
  )
}

site_marks <- function(sites, setting) {
  if (!is.null(setting$types)) {
    codes <- as.integer(sites$mark) + 1L
    return(structure(codes, levels = setting$types, class = "factor"))
  }
  if (!is.null(setting$mark_range)) sites$mark
}

sites_at <- function(sites, i) lapply(sites[c("x", "y", "mark")], `[`, i)

join_sites <- function(...) {
  parts <- list(...)
  lapply(c(x = "x", y = "y", mark = "mark"), function(name) {
    as.double(unlist(lapply(parts, `[[`, name)))
  })
}

#' Every location with every mark, the marks varying slowest
#' @noRd
cross_sites <- function(at, marks) {
  list(
    x = rep(at$x, length(marks)), y = rep(at$y, length(marks)),
    mark = rep(marks, each = length(at$x))
  )
}

#' Marks that stand for all: each type, or the middles of equal slices
#' @noRd
mark_nodes <- function(setting, slices) {
  range <- setting$mark_range
  if (is.null(range)) {
    return(seq_len(max(1, length(setting$types))) - 1)
  }
  range[1] + diff(range) * (seq_len(slices) - 0.5) / slices
}

#' Fill in the parameters that were left to the data or the types
#' @param X Pattern, or `NULL`.
#' @noRd
prepare_interaction <- function(interaction, setting, X = NULL) {
  interaction <- interaction_in_unit(interaction, setting$window)
  for (i in seq_along(interaction$components)) {
    component <- interaction$components[[i]]
    if (any(vapply(component$par, inherits, NA, "gpp_search_range"))) {
      fail("Only {.fn ppm} can take a {.fn search_range}.")
    }
    interaction$components[[i]]$par <- ask(component, "prepare", setting, X)
  }
  interaction
}

#' The rank of each type, from 0, or nothing if there is no hierarchy
#' @noRd
type_ranks <- function(interaction, setting) {
  orders <- unique(ask_each(interaction, "hierarchy"))
  orders <- Filter(Negate(is.null), orders)
  if (length(orders) > 1) {
    fail("The components put the types in different hierarchies.")
  }
  if (length(orders) == 0) integer() else match(setting$types, orders[[1]]) - 1L
}

#' Refuse an edge correction that the interaction or window cannot have
#' @noRd
check_correction <- function(interaction, correction, window) {
  for (component in interaction$components) {
    family <- family_of(component)
    if (!correction %in% family$corrections) {
      fail(c(
        "The {correction} correction does not apply to the {family$title}
         interaction.",
        i = if (correction == "periodic") {
          "Its tiles end at the window's edge."
        } else {
          "It weighs pairs of points, and this interaction is not pairwise."
        }
      ), "correction")
    }
  }
  if (correction == "periodic") check_torus(interaction, window)
}

check_torus <- function(interaction, window) {
  if (window$type != "rectangle") {
    fail("Only a rectangle can be periodic.", "correction")
  }
  terms <- interaction_terms(interaction, new_setting(window))
  if (!all(vapply(terms, function(term) is.null(term$region), NA))) {
    fail("A clipped area interaction cannot be periodic.", "correction")
  }
  search <- search_radius(interaction)
  if (2 * search >= shorter_side(window_frame(window))) {
    fail(
      "The interaction distance {figures(search)} must be below half the side
       of a periodic window, or a point would meet another twice.",
      "correction"
    )
  }
}

interaction_terms <- function(interaction, setting) {
  terms <- ask_each(interaction, "terms", setting)
  as.list(unlist(terms, recursive = FALSE, use.names = FALSE))
}

#' @param frame The rectangle that holds the points.
#' @noRd
compile_interaction <- function(interaction, setting, periodic = FALSE,
                                frame = window_frame(setting$window)) {
  list(
    terms = interaction_terms(interaction, setting), frame = frame,
    periodic = periodic
  )
}

#' Index `sites` for an interaction, until `env` exits
#' @param correction String.
#' @return An external pointer.
#' @noRd
local_scene <- function(interaction, setting, sites, correction = "none",
                        env = parent.frame()) {
  weighted <- correction %in% c("translate", "isotropic")
  scene <- cpp_scene(list(
    terms = interaction_terms(interaction, setting),
    frame = window_frame(setting$window),
    periodic = correction == "periodic", data = sites,
    ranks = type_ranks(interaction, setting),
    weighting = if (weighted) correction else "none",
    window = if (weighted) window_edges(setting$window)
  ), new_runner())
  on_exit_of(env, function() cpp_release_scene(scene))
  `attr<-`(scene, "points", length(sites$x))
}

#' The statistic at `sites`, or with `NULL` at each data point
#' @param absent For each site, a data point of the same rank to leave out.
#' @return List of the matrix `statistic` and the flags `allowed`.
#' @noRd
change_statistics <- function(scene, sites = NULL, absent = integer()) {
  check_dense(
    length(sites$x) + is.null(sites) * attr(scene, "points"), cpp_type_features(scene, 1)$size
  )
  cpp_change(scene, sites, absent, new_runner("Finding neighbours"))
}

#' Fail if the interaction forbids some of `sites`, naming a pair
#' @param allowed Logical, from `change_statistics()`.
#' @param what String: what the points are.
#' @noRd
check_allowed <- function(allowed, interaction, setting, sites,
                          correction = "none", what = "the data") {
  if (all(allowed)) {
    return(invisible())
  }
  pair <- forbidden_pair(allowed, interaction, setting, sites, correction)
  cores <- lapply(interaction$components, parameters_in_roles, core_roles)
  core <- max(0, unlist(Filter(function(value) length(value) == 1, do.call(c, unname(cores)))))
  fail(c(
    if (core > pair$distance) {
      "The hard core distance {figures(core)} is larger than the smallest
       distance in {what}."
    } else {
      "The interaction forbids a pair of points in {what}."
    },
    i = paste0(
      "Points {pair$i} and {pair$j} are {figures(pair$distance)} apart",
      if (correction == "periodic") " on the torus", "."
    ),
    i = if (what == "the data" && core > 0 && pair$distance > 0 && correction != "periodic") {
      "Use {.code Hardcore()} to estimate it."
    }
  ), "hard_core")
}

forbidden_pair <- function(allowed, interaction, setting, sites, correction) {
  faulty <- which(!allowed)
  nearest <- nndist(sites$x, sites$y)
  i <- faulty[which.min(nearest[faulty])]
  frame <- window_frame(setting$window)
  gap <- function(values, side) {
    d <- abs(values - values[i])
    if (correction == "periodic") pmin(d, side - d) else d
  }
  distance <- sqrt(
    gap(sites$x, frame[2] - frame[1])^2 + gap(sites$y, frame[4] - frame[3])^2
  )
  breaks <- function(j) {
    pair <- sites_at(sites, c(i, j))
    scene <- local_scene(interaction, setting, pair, correction)
    j != i && !all(change_statistics(scene)$allowed)
  }
  j <- Find(breaks, order(distance))
  list(i = min(i, j), j = max(i, j), distance = distance[j])
}
