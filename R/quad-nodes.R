# Quadrature nodes with places of their own, for integrands other than the model's own design.

#' The nodes of a scheme, or of some of its tiles
#'
#' Nodes that the interaction forbids, or at which a covariate is NA, are left out. The others come
#' tile by tile, each tile's draw +1 before its draw -1.
#' @param scheme Result of `first_scheme(located = TRUE)`.
#' @return List of `sites`, `weight`, the sparse design `x` (trend, then interaction), `offset`,
#'   `tile` and `draw`. For given points, also each node's number among those `points`, and the data
#'   point that it is, or 0, in `self`.
#' @noRd
located_nodes <- function(spec, scene, scheme, tiles = NULL) {
  features <- cpp_type_features(scene, type_count(spec$setting))
  blocks <- scheme_blocks(spec, scene, scheme, tiles, as.list(seq_along(features$leader)))
  each <- lapply(blocks, function(block) {
    kept <- which(!block$rows$cell %in% block$missing)
    cells <- block$rows$cell[kept]
    by_cell <- block[intersect(c("tile", "draw", "points", "offset"), names(block))]
    c(lapply(by_cell, `[`, cells), list(
      sites = sites_at(block$sites, cells), weight = block$rows$weight[kept],
      x = block$x[cells, , drop = FALSE],
      seen = sparse_rows(block$rows$descriptions, block$rows$description[kept])
    ))
  })
  parts <- function(name) lapply(each, `[[`, name)
  joined <- function(name) unlist(parts(name))
  by <- if (is_plan(scheme)) order(joined("tile"), -joined("draw")) else order(joined("points"))
  sites <- sites_at(do.call(join_sites, parts("sites")), by)
  seen <- sparse_rows(stack_sparse(parts("seen")), by)
  rows <- trend_rows(spec$trend, sites,
    statistic = as_statistic(
      seen, site_types(sites, spec$setting), features$columns, features$size
    ),
    basis = list(x = do.call(rbind, parts("x"))[by, , drop = FALSE], offset = joined("offset")[by])
  )
  points <- joined("points")[by]
  list(
    sites = sites, weight = joined("weight")[by], x = rows$x, offset = rows$offset,
    tile = joined("tile")[by], draw = joined("draw")[by], points = points,
    self = if (!is.null(points)) points * (points <= scheme$data)
  )
}

#' The intensity at design rows
#' @param rows List of the matrix `x`, dense or sparse, and the `offset`.
#' @noRd
row_intensity <- function(rows, theta) {
  intensity <- exp(linear_predictor(rows$x, theta) + rows$offset)
  replace(intensity, is.nan(intensity), 0)
}

#' Sparse design rows at any sites, with an offset of minus infinity where forbidden
#' @inheritParams change_statistics
#' @param table List of the covariates that are given row by row.
#' @noRd
site_rows <- function(spec, scene, sites, absent = integer(), table = spec$trend$table) {
  change <- site_statistics(spec, scene, sites, absent)
  rows <- trend_rows(spec$trend, sites, table, change$statistic)
  list(x = rows$x, offset = replace(rows$offset, !change$allowed, -Inf))
}

#' The log conditional intensity at sites, `NA` where a covariate is; in batches
#' @param scene Result of `local_scene()`, or `NULL` for the trend alone.
#' @inheritParams site_rows
#' @noRd
log_intensity <- function(spec, scene, theta, sites, absent = integer(), table = spec$trend$table) {
  eta <- log_trend(spec$trend, trend_part(spec, theta), sites, table)
  for (rows in if (!is.null(scene)) batches(length(eta), batch_size)) {
    change <- site_statistics(spec, scene, sites_at(sites, rows), absent[rows[length(absent) > 0]])
    energy <- linear_predictor(change$statistic, interaction_part(spec, theta))
    eta[rows] <- eta[rows] + replace(energy, !change$allowed, -Inf)
  }
  eta
}

#' Design rows with a dense `x`
#' @noRd
dense_rows <- function(rows) {
  if (is.list(rows$x)) replace(rows, "x", list(as_dense(rows$x))) else rows
}

#' The column sums of `values` in each group
#' @param group Integer, from 1 to `groups`: one for each row.
#' @noRd
group_sums <- function(values, group, groups) cpp_group_sums(as.matrix(values), group, groups)
