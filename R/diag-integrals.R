# Integrals against the fitted conditional intensity, a batch of nodes at a time.
#
# A batch has `sites`, `weight`, `lambda`, `mass` (their product) and a `group`
# for each node, out of `groups`. Groups 2k - 1 and 2k are two draws of one rule.
# A reducer maps a batch to a list: `first`, a matrix of the integrals to control
# with a row for each group; perhaps `rows`, to be stacked; and other arrays, to
# be added up.

#' A fit with its scene, which lasts until `env` exits, and its summed points
#' @param designs Flag: whether reducers read the design `x`, which is then dense.
#' @return List of `fit`, `spec`, `scene`, `tol` and `data`: a batch of one group
#'   with unit masses, where `self` and `points` number the points.
#' @noRd
open_fit <- function(fit, tol = NULL, arg = "object", env = parent.frame(), designs = TRUE) {
  check_intensity(check_fit(fit, arg)$spec, "This diagnostic")
  spec <- with_fitted_peaks(fit$spec, trend_part(fit$spec, fit$theta))
  scene <- spec_scene(spec, env = env)
  shaped <- if (designs) dense_rows else identity
  data <- shaped(spec_rows(spec, scene))
  n <- length(data$used)
  list(
    fit = fit, spec = spec, scene = scene, shaped = shaped,
    tol = check_positive(tol %||% fit$args$tol, "tol"),
    data = list(
      sites = sites_at(spec_sites(spec), data$used), x = data$x, self = data$used,
      points = data$used, lambda = row_intensity(data, fit$theta), mass = rep(1, n),
      group = ceiling(seq_len(n) / 4096), groups = ceiling(n / 4096)
    )
  )
}

with_mass <- function(nodes, theta) {
  nodes$lambda <- row_intensity(nodes, theta)
  nodes$mass <- nodes$weight * nodes$lambda
  nodes
}

#' Reduce each batch that `make` gives for `tasks`
#' @return The reducer's entries, with `first` totalled; the difference of the
#'   draws in `errors`; and the `count` of nodes.
#' @noRd
reduce_batches <- function(tasks, make, reduce) {
  total <- NULL
  stacked <- run_tasks(tasks, label = "Integrating", here = TRUE, function(task) {
    nodes <- make(task)
    part <- reduce(nodes)
    odd <- seq_len(nodes$groups / 2) * 2 - 1
    errors <- part$first[odd, , drop = FALSE] - part$first[odd + 1, , drop = FALSE]
    rows <- part[["rows"]]
    part[c("first", "rows", "count")] <- list(colSums(part$first), 0, length(nodes$weight))
    total <<- if (is.null(total)) part else Map(`+`, total, part)
    list(errors = errors, rows = rows)
  })
  for (name in c("errors", "rows")) total[[name]] <- do.call(rbind, lapply(stacked, `[[`, name))
  total
}

#' Refine until two standard deviations of each error are within the tolerance
#' @param pass Function from a plan to the result of `reduce_batches()`.
#' @param scaled Function from that to its errors, in the units of the tolerance.
#' @param finer Function of a plan, each row's variance, the share of it that may
#'   remain and the factor by which the cost may grow. It gives a plan or `NULL`.
#' @param most Number: the nodes allowed in a pass.
#' @noRd
refine_sums <- function(plan, pass, scaled, finer, tol, most) {
  measured <- function(plan) {
    sums <- pass(plan)
    squares <- scaled(sums)^2
    sums$errors <- NULL
    sums$variance <- colSums(squares)
    sums$worst <- 2 * sqrt(max(0, sums$variance))
    # The columns that are furthest from the tolerance decide where to refine.
    sums$by_group <- drop(squares %*% (4 * sums$variance / sums$worst^2)^2)
    sums
  }
  refined <- function(plan, sums, share) {
    room <- most / sums$count
    if (room >= least_room) finer(plan, sums$by_group, share, room)
  }
  refine_until(plan, measured, refined, tol)
}

node_budget <- function(spec) limit("nodes") / 4 * max(1, spec$X$n / 1e4)

#' Errors in units of a standard deviation for each column
#' @noRd
per_sd <- function(errors, sd) errors * rep(1 / pmax(sd, 1e-300), each = nrow(errors))

#' Integrate over the fit's domain, or over its quadrature scheme if it has one
#' @param open Result of `open_fit()`.
#' @param within Window, or `NULL` for all the domain.
#' @inheritParams refine_sums
#' @noRd
integrate_domain <- function(open, reduce, scaled, within = NULL, most = node_budget(open$spec)) {
  spec <- open$spec
  if (!is.null(within)) {
    spec$domain <- intersect.owin(spec$domain, within)
    spec$subset <- intersect.owin(spec$subset, within)
    # The first plan grows with the points that count, so a small part costs little.
    spec$used <- spec$used & window_covers(within, spec$X$x, spec$X$y)
  }
  pass <- function(scheme) {
    reduce_batches(scheme_batches(scheme, scheme$tiles$lines), reduce = reduce, function(tiles) {
      nodes <- with_mass(located_nodes(spec, open$scene, scheme, tiles), open$fit$theta)
      with_groups(open$shaped(nodes), tiles)
    })
  }
  scheme <- first_scheme(spec, open$scene, located = TRUE)
  if (!is_plan(scheme)) {
    return(c(pass(scheme), list(variance = 0, worst = NA_real_)))
  }
  finer <- function(plan, variance, share, room) {
    refine_plan(plan, list(lines = variance), share, room)
  }
  refine_sums(scheme, pass, scaled, finer, open$tol, most)
}

# Given points have no tiles. They are split into this many groups, an even number, to keep any
# usual number of threads busy.
point_groups <- 16

#' The nodes in groups: the two draws of each of `tiles`, or with `NULL` any that threads can share
#' @noRd
with_groups <- function(nodes, tiles) {
  if (is.null(tiles)) {
    group <- ceiling(seq_along(nodes$mass) / length(nodes$mass) * point_groups)
    return(c(nodes, list(group = group, groups = point_groups)))
  }
  own <- nodes$tile - tiles[1] + 1L
  c(nodes, list(group = 2L * own - (nodes$draw > 0), groups = 2 * length(tiles)))
}

#' Integrate over the part of the domain in a disc about each of `centres`
#'
#' A batch also has `centres`, the numbers of its own; each node's `owner` among
#' those; and no intensity until the reducer finds it.
#' @param centres Sites.
#' @param group_size Count: the centres in a group.
#' @noRd
integrate_discs <- function(open, centres, radius, group_size, reduce, scaled) {
  setting <- open$spec$setting
  edges <- window_edges(open$spec$domain)
  pass <- function(rule) {
    size <- group_size * ceiling(batch_size / (2 * rule$rings * rule$types * group_size))
    reduce_batches(batches(length(centres$x), size), reduce = reduce, function(some) {
      rule$seed <- rule$round * 2^32 + some[1]
      nodes <- cpp_disc_nodes(open$scene, sites_at(centres, some), edges, rule)
      c(nodes, list(centres = some, groups = 2 * ceiling(length(some) / group_size)))
    })
  }
  finer <- function(rule, variance, share, room) {
    rule$rings <- ceiling(rule$rings * min(share^(-0.7), room, 36))
    rule$round <- rule$round + 1
    rule
  }
  rule <- list(
    radius = radius, rings = clamp(ceiling(4000 / length(centres$x)), 4, 64), round = 1,
    group_size = group_size, types = max(1, length(setting$types)),
    mark_range = as.double(setting$mark_range)
  )
  refine_sums(rule, pass, scaled, finer, open$tol, node_budget(open$spec))
}

#' The trend's design at `sites`, which take tabled covariates from the points `own`
#' @noRd
trend_near <- function(spec, sites, own) {
  trend_design(spec$trend, sites, lapply(spec$trend$table, `[`, own))
}
