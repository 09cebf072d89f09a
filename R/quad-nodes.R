# Quadrature nodes with places of their own, for integrands other than the model's own design.

#' The nodes of a scheme, or of some of its tiles
#'
#' Nodes that the interaction forbids, or at which a covariate is NA, are left out. The others come
#' tile by tile, each tile's draw +1 before its draw -1.
#' @param scheme Result of `first_scheme(located = TRUE)`.
#' @return List of `sites`, `weight`, the design `x` (trend, then interaction), `offset`, `tile` and
#'   `draw`. For given points, also each node's number among those `points`, and the data point
#'   that it is, or 0, in `self`.
#' @noRd
located_nodes <- function(spec, scene, scheme, tiles = NULL) {
  block <- scheme_block(spec, scene, scheme, tiles)
  rows <- block$rows
  known <- setdiff(order(block$tile, -block$draw), block$missing)
  statistic <- t(rows$statistic)[rows$column[known], , drop = FALSE]
  points <- block$points[known]
  list(
    sites = sites_at(block$sites, known), weight = rows$weight[known],
    x = cbind(block$x[known, , drop = FALSE], statistic), offset = block$offset[known],
    tile = block$tile[known], draw = block$draw[known], points = points,
    self = if (!is.null(points)) points * (points <= scheme$data)
  )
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

#' The column sums of `values` in each group
#' @param group Integer, from 1 to `groups`: one for each row.
#' @noRd
group_sums <- function(values, group, groups) cpp_group_sums(as.matrix(values), group, groups)
