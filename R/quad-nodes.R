# Quadrature nodes with places of their own, for integrands other than the
# model's own design.

#' The nodes of a located plan, or with `plan = NULL` of the model's scheme
#'
#' Nodes that the interaction forbids, or at which a covariate is NA, are left
#' out.
#' @param plan Result of `first_plan(located = TRUE)`, perhaps with only some of
#'   its tiles.
#' @return List of `sites`, `weight`, the design `x` (trend, then interaction)
#'   and `offset`. For a plan, also each node's `tile` and `draw` (+1 or -1);
#'   for a scheme, its number among the scheme's `points`.
#' @noRd
located_nodes <- function(spec, scene, plan = NULL) {
  if (is.null(plan)) {
    design <- classical_design(spec, scene, data_statistics(spec, scene))
    rows <- design$rows
    nodes <- list(sites = design$sites, points = design$points)
  } else {
    scheme <- cpp_integrate(scene, window_edges(spec$domain), plan, new_runner("Integrating"))
    rows <- scheme$rows
    cells <- lapply(scheme$cells[c("mark", "tile", "draw")], `[`, rows$cell)
    nodes <- c(list(sites = list(x = rows$x, y = rows$y, mark = cells$mark)), cells[-1])
    design <- trend_design(spec$trend, nodes$sites)
  }
  known <- !seq_along(rows$weight) %in% design$missing
  statistic <- t(rows$statistic)[rows$column[known], , drop = FALSE]
  c(lapply(nodes[-1], `[`, known), list(
    sites = sites_at(nodes$sites, known), weight = rows$weight[known],
    x = cbind(design$x[known, , drop = FALSE], statistic), offset = design$offset[known]
  ))
}

#' The intensity at design rows
#' @param rows List of the matrix `x` and the `offset`.
#' @noRd
row_intensity <- function(rows, theta) {
  intensity <- exp(linear_predictor(rows$x, theta) + rows$offset)
  replace(intensity, is.nan(intensity), 0)
}

#' Design rows at any sites, with an offset of minus infinity where forbidden
#' @inheritParams change_statistics
#' @noRd
site_rows <- function(spec, scene, sites, absent = integer()) {
  trend <- trend_design(spec$trend, sites)
  change <- change_statistics(scene, sites, absent)
  list(x = cbind(trend$x, change$statistic), offset = ifelse(change$allowed, trend$offset, -Inf))
}

#' A finer located plan, or `NULL` if the error is within `tol` or cannot be
#' @param errors Matrix, in standard errors, with a row for each node.
#' @return List of the `worst` error and the `plan`.
#' @noRd
refine_nodes <- function(plan, nodes, errors, tol) {
  by_tile <- rowsum(nodes$draw * errors, nodes$tile)
  worst <- 2 * sqrt(largest_eigenvalue(crossprod(by_tile)))
  if (worst <= tol || plan$round >= 15) {
    return(list(worst = worst))
  }
  none <- numeric(length(plan$tiles$x0))
  error <- list(by_cells = none, by_lines = replace(none, unique(nodes$tile), rowSums(by_tile^2)))
  room <- limit("nodes") / (length(nodes$weight) * max(4, ncol(errors)))
  list(worst = worst, plan = refine_plan(plan, error, 0.6 * (tol / worst)^2, room))
}
