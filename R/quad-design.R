# The integral's part of the design, on any scheme.
#
# A scheme is a plan (quad-plan.R), which places its own nodes and can be refined, or a set of
# points with weights (`point_scheme()`). Either gives blocks, and all else reads only those.
#
# In a block the integral is a sum over `rows`. Each has a weight, the `column` that holds its
# interaction statistic, and a `cell`. The trend in a cell is the mean over its `nodes` (1 or 2):
# rows of `x`, all the first nodes before all the second. A cell has a `tile`, and the `draw` of the
# rule that it belongs to: +1 or -1, or 0 where the weights are not random.

# A design keeps its blocks until they take this many bytes, and this many more for each point. The
# others are made again for each pass, so that memory does not follow the pixels of a raster.
held_bytes <- 1.5e8
held_bytes_per_point <- 2000

# A design that is not all held starts from a fit to one of its rows in this many; a prime, so that
# they do not line up along the pixels.
sketch_step <- 61

#' The user's scheme if there is one, or else a first plan
#' @inheritParams first_plan
#' @noRd
first_scheme <- function(spec, scene, located = FALSE) {
  spec_points(spec) %||% first_plan(spec, scene, located)
}

#' The scheme on which a fit was made
#' @param plan The fit's, or that of its equations.
#' @noRd
fit_scheme <- function(fit, plan = fit$plan) {
  if (!is.null(plan) && is.null(plan[["partition"]])) {
    # Format 1 had only pixels.
    plan$partition <- new_partition(plan$smooth, plan$pixel_x, plan$pixel_y)
  }
  plan %||% spec_points(fit$spec)
}

is_plan <- function(scheme) !is.null(scheme$tiles)

#' The tiles of each block of a scheme
#' @param side Numeric: for each tile, what counts along its side.
#' @noRd
scheme_batches <- function(scheme, side = scheme$tiles$cells) {
  if (!is_plan(scheme)) {
    return(list(NULL))
  }
  tiles <- scheme$tiles
  draws <- ifelse(tiles$lines > 0, 2, 1)
  marks <- if (length(scheme$mark_breaks) > 0) 2 + 2 * tiles$lines / 3 else scheme$types
  size_batches(draws * marks * cell_counts(scheme$partition, tiles, side))
}

#' The block of some tiles of a scheme
#' @param known An earlier block, whose trend is reused if its nodes are these.
#' @noRd
scheme_block <- function(spec, scene, scheme, tiles = NULL, known = NULL) {
  block <- if (is_plan(scheme)) {
    plan_cells(spec, scene, scheme, tiles %||% seq_along(scheme$tiles$x0))
  } else {
    point_cells(spec, scene, scheme)
  }
  trend <- if (identical(block$sites, known$sites)) {
    known[c("x", "offset", "missing")]
  } else {
    trend_design(spec$trend, block$sites, lapply(spec$trend$table, `[`, block$points))
  }
  c(trend, block)
}

# In a located plan, each row is a cell of its own.
plan_cells <- function(spec, scene, plan, tiles) {
  plan$tiles <- lapply(plan$tiles, `[`, tiles)
  found <- cpp_integrate(scene, window_edges(spec$domain), plan, new_runner("Integrating"))
  rows <- found$rows
  cells <- found$cells
  nodes <- if (plan$partition$smooth && !plan$located) 2 else 1
  if (plan$located) {
    cells <- c(rows[c("x", "y")], lapply(cells[c("mark", "tile", "draw")], `[`, rows$cell))
    rows$cell <- seq_along(rows$cell)
  }
  first <- seq_len(nodes * length(cells$mark))
  list(
    rows = rows, nodes = nodes, tile = tiles[cells$tile], draw = cells$draw,
    sites = list(x = cells$x[first], y = cells$y[first], mark = rep(cells$mark, nodes))
  )
}

# The `points` are those of the scheme that are in the domain, and that the interaction allows.
point_cells <- function(spec, scene, scheme) {
  change <- point_statistics(scene, scheme$sites, scheme$data)
  points <- which(change$allowed & in_domain(spec, scheme$sites))
  cells <- seq_along(points)
  list(
    rows = list(
      cell = cells, column = cells, weight = scheme$weight[points],
      statistic = t(change$statistic[points, , drop = FALSE])
    ),
    nodes = 1, tile = rep(1L, length(points)), draw = integer(length(points)),
    sites = sites_at(scheme$sites, points), points = points
  )
}

#' The statistics at sites, of which the first `data` are all the data points or none
#' @noRd
point_statistics <- function(scene, sites, data) {
  others <- change_statistics(scene, sites_at(sites, seq_along(sites$x) > data))
  if (data == 0) {
    return(others)
  }
  own <- change_statistics(scene)
  list(statistic = rbind(own$statistic, others$statistic), allowed = c(own$allowed, others$allowed))
}

#' The design on a scheme
#' @param known An earlier design, whose trend is reused where its nodes are these.
#' @param room Number: the bytes that it may hold.
#' @return List of the `held` blocks, the tiles of those that are `streamed`, a `sketch` of all if
#'   any are, and the area `lost` to NA covariates.
#' @noRd
scheme_design <- function(spec, scene, scheme, known = NULL,
                          room = held_bytes + held_bytes_per_point * spec$X$n) {
  groups <- scheme_batches(scheme)
  design <- list(spec = spec, scheme = scheme, held = list(), streamed = list(), lost = 0)
  report <- new_runner(if (length(groups) > 1) "Integrating")$report
  for (k in seq_along(groups)) {
    report((k - 1) / length(groups))
    block <- scheme_block(spec, scene, scheme, groups[[k]], known$held[k][[1]])
    design$lost <- design$lost + lost_area(block, spec$setting)
    if (length(groups) > 1) {
      design$sketch <- c(design$sketch, list(sketch_block(block)))
      block <- merge_cells(block)
    }
    room <- room - block_bytes(block)
    if (room >= 0 || k == 1) {
      design$held <- c(design$held, list(block))
    } else {
      design$streamed <- c(design$streamed, groups[k])
    }
  }
  if (length(design$streamed) == 0) design$sketch <- NULL
  design
}

# Each node has its design, offset and site, and about one row.
block_bytes <- function(block) 8 * nrow(block$x) * (ncol(block$x) + 6)

cell_count <- function(block) nrow(block$x) / block$nodes

#' The block with only some `cells`, which may repeat, and with these `rows`
#' @noRd
block_part <- function(block, cells, rows) {
  nodes <- c(outer(cells, cell_count(block) * (seq_len(block$nodes) - 1), `+`))
  list(
    x = block$x[nodes, , drop = FALSE], offset = block$offset[nodes], rows = rows,
    nodes = block$nodes, tile = block$tile[cells], draw = block$draw[cells]
  )
}

#' The block with one cell for all that have the same design, as the pixels of one class have
#' @noRd
merge_cells <- function(block) {
  if (block$nodes > 1) {
    return(block)
  }
  # The error of a random rule is read from each tile's draws, so those stay apart.
  apart <- if (any(block$draw != 0)) block$tile * block$draw
  merged <- cpp_merge_cells(cbind(block$x, block$offset, apart), block$rows)
  block_part(block, merged$kept, c(merged[c("cell", "column", "weight")], block$rows["statistic"]))
}

sketch_block <- function(block) {
  rows <- block$rows
  kept <- seq_len(length(rows$cell) %/% sketch_step) * sketch_step
  block_part(block, rows$cell[kept], list(
    cell = seq_along(kept), column = seq_along(kept), weight = sketch_step * rows$weight[kept],
    statistic = rows$statistic[, rows$column[kept], drop = FALSE]
  ))
}

#' `f` of each block of a design, as a list
#' @noRd
over_blocks <- function(design, f) {
  found <- lapply(design$held, f)
  if (length(design$streamed) == 0) {
    return(found)
  }
  scene <- spec_scene(design$spec)
  c(found, run_tasks(design$streamed, label = "Integrating", here = TRUE, function(tiles) {
    f(scheme_block(design$spec, scene, design$scheme, tiles))
  }))
}

#' The sums over the blocks of `f`, which gives a list of arrays
#' @noRd
sum_blocks <- function(design, f) Reduce(function(a, b) Map(`+`, a, b), over_blocks(design, f))

#' The parts of a block's integral at `theta`
#' @return List of `trend`, each node's share of its cell's trend; `cell`, their
#'   sum in each cell; and the entries of `cpp_cell_moments()`.
#' @noRd
block_moments <- function(block, theta) {
  p <- ncol(block$x)
  eta <- linear_predictor(block$x, theta[seq_len(p)]) + block$offset
  trend <- exp(eta) / block$nodes
  trend[is.nan(trend)] <- 0
  cell <- .rowSums(trend, cell_count(block), block$nodes)
  psi <- or_zero(theta[p + seq_len(length(theta) - p)])
  c(list(trend = trend, cell = cell), cpp_cell_moments(block$rows, psi, cell))
}

#' The integrals of 1, Z and Z Z' against the intensity, for design rows Z
#' @noRd
design_integrals <- function(design, theta) {
  sum_blocks(design, function(block) {
    parts <- block_moments(block, theta)
    x <- block$x
    mu <- parts$trend * parts$mass
    first <- parts$first
    if (block$nodes == 2) first <- rbind(first, first)
    cross <- cpp_weighted_cross(x, parts$trend, first)
    list(
      total = sum(mu),
      first = c(crossprod(mu, x), crossprod(parts$cell, parts$first)),
      second = rbind(
        cbind(cpp_weighted_cross(x, mu, x), cross), cbind(t(cross), parts$second)
      )
    )
  })
}

design_total <- function(design, theta) {
  sum(unlist(over_blocks(design, function(block) {
    parts <- block_moments(block, theta)
    sum(parts$cell * parts$mass)
  })))
}

#' The area that NA covariates take from a block's integral, averaged over marks
#' @noRd
lost_area <- function(block, setting) {
  if (length(block$missing) == 0) {
    return(0)
  }
  cells <- cell_count(block)
  share <- tabulate((block$missing - 1) %% cells + 1, cells) / block$nodes
  sum(block$rows$weight * share[block$rows$cell]) / max(1, length(setting$types))
}
