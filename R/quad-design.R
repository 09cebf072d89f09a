# The integral's part of the design, on any scheme.
#
# A scheme is a plan (quad-plan.R), which places its own nodes and can be refined, or a set of
# points (quad-points.R). Either gives batches of blocks, and all else reads only those.
#
# A block is for some `types`, which see the same at every location. In it the integral is a sum
# over `rows`. Each has a weight, the number of its `description` and a `cell`. The trend in a cell
# is the mean over its `nodes` (1 or 2): rows of the basis `x`, all the first nodes before all the
# second. A cell has a `tile`, and the `draw` of the rule that it belongs to: +1 or -1, or 0 where
# the weights are not random.

# A study's designs keep their blocks until they take this many bytes, and this many more for each
# point. The others are made again for each pass, so that memory does not follow the pixels of a
# raster.
held_bytes <- 1.5e8
held_bytes_per_point <- 3000

# This many entries of descriptions take the room in a batch of one cell.
entries_per_cell <- 25

#' The user's scheme if there is one, or else a first plan
#' @inheritParams first_plan
#' @noRd
first_scheme <- function(spec, scene, located = FALSE, share = 1) {
  spec_points(spec) %||% first_plan(spec, scene, located, share)
}

#' The scheme on which a fit was made; `NULL` if it integrated nothing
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

#' The tiles of each batch of a plan
#' @param side Numeric: for each tile, what counts along its side.
#' @param entries Numeric: about how many its descriptions have.
#' @noRd
scheme_batches <- function(scheme, side = scheme$tiles$cells, entries = 0) {
  if (!is_plan(scheme)) {
    return(list(NULL))
  }
  tiles <- scheme$tiles
  draws <- ifelse(tiles$lines > 0, 2, 1)
  marks <- if (length(scheme$mark_breaks) > 0) 2 + 2 * tiles$lines / 3 else scheme$types
  cells <- draws * marks * cell_counts(scheme$partition, tiles, side)
  size_batches(cells + entries / entries_per_cell)
}

#' The tiles or points of each batch of a design
#' @noRd
design_batches <- function(spec, scene, layout, scheme) {
  if (!is_plan(scheme) && !isTRUE(scheme$for_all)) {
    return(list(NULL))
  }
  size <- description_size(spec, scene, layout)
  if (is_plan(scheme)) {
    return(
      scheme_batches(scheme, entries = if (size > 0) size * face_counts(spec, scene, scheme) else 0)
    )
  }
  size_batches(rep(layout$types + size / entries_per_cell, length(scheme$sites$x)))
}

#' About how many entries describe a location to all the types; 0 if they are too few to matter
#' @noRd
description_size <- function(spec, scene, layout) {
  few_features <- 8
  tried <- 100
  if (layout$features <= few_features || spec$X$n == 0) {
    return(0)
  }
  sites <- sites_at(spec_sites(spec), evenly_chosen(seq_len(spec$X$n), tried))
  found <- cpp_describe(scene, sites, integer(), TRUE, new_runner())
  length(layout$classes) * (1 + length(found$descriptions$value) / max(1, sum(found$allowed)))
}

#' About how many places with descriptions of their own each tile has
#' @noRd
face_counts <- function(spec, scene, plan) {
  tiles <- plan$tiles
  radius <- cpp_scene_facts(scene)$radius
  n <- tabulate(cpp_box_of(tiles, spec_sites(spec)), length(tiles$x0))
  crossings <- 4 * pi * radius^2 * n^2 / box_areas(tiles)
  along_lines <- 2 * tiles$lines * (tiles$lines + 4 * radius * n / (tiles$y1 - tiles$y0))
  ifelse(tiles$lines > 0, along_lines, crossings)
}

#' The blocks of one batch of a scheme
#' @param batch Integer: its tiles or points; `NULL` for all.
#' @param known Earlier blocks, whose basis is reused if their nodes are these.
#' @param classes List: the types of each block.
#' @noRd
scheme_blocks <- function(spec, scene, scheme, batch, classes, known = NULL) {
  blocks <- if (is_plan(scheme)) {
    lapply(classes, plan_cells, spec, scene, scheme, batch %||% seq_along(scheme$tiles$x0))
  } else {
    point_blocks(spec, scene, scheme, batch, classes)
  }
  lapply(seq_along(blocks), function(k) {
    block <- blocks[[k]]
    earlier <- known[k][[1]]
    basis <- if (identical(block$sites, earlier$sites)) {
      earlier[c("x", "offset", "missing")]
    } else {
      trend_basis(spec$trend, block$sites, lapply(spec$trend$table, `[`, block$points))
    }
    c(basis, block)
  })
}

# In a located plan, each row is a cell of its own.
plan_cells <- function(types, spec, scene, plan, tiles) {
  plan$tiles <- lapply(plan$tiles, `[`, tiles)
  plan[c("type", "for_all")] <- list(types[1] - 1, length(types) > 1)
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
    types = types, rows = rows, nodes = nodes, tile = tiles[cells$tile], draw = cells$draw,
    sites = list(x = cells$x[first], y = cells$y[first], mark = rep(cells$mark, nodes))
  )
}

#' The design on a scheme
#' @param known An earlier design, whose basis is reused where its nodes are these.
#' @param share Number: its part of the memory that a study may hold.
#' @return List of its `layout`, the batches of blocks that are `held`, the tiles or points of those
#'   that are `streamed`, and the area `lost` to NA covariates.
#' @noRd
scheme_design <- function(spec, scene, scheme, known = NULL, share = 1,
                          room = share * held_bytes + held_bytes_per_point * spec$X$n) {
  layout <- design_layout(spec, scene)
  batches <- design_batches(spec, scene, layout, scheme)
  design <- list(spec = spec, scheme = scheme, layout = layout, held = list(), lost = 0)
  report <- new_runner(if (length(batches) > 1) "Integrating")$report
  for (k in seq_along(batches)) {
    # Nothing is learnt from a batch that cannot be held, if no covariate can be NA in it.
    if (room < 0 && is_stationary(spec$trend)) break
    report((k - 1) / length(batches))
    blocks <- scheme_blocks(spec, scene, scheme, batches[[k]], layout$classes, known$held[k][[1]])
    design$lost <- design$lost + sum(vapply(blocks, lost_area, 0)) / layout$types
    blocks <- compact_blocks(blocks, scheme, length(batches))
    room <- room - sum(vapply(blocks, block_bytes, 0))
    if (room >= 0 || k == 1) design$held[[k]] <- blocks
  }
  design$streamed <- batches[seq_along(batches) > length(design$held)]
  design
}

compact_blocks <- function(blocks, scheme, batches) {
  if (is_plan(scheme) && batches > 1) lapply(blocks, merge_cells) else merge_choices(blocks, scheme)
}

# A node has its basis, offset and site; a row, two integers and a weight; an entry, one of each.
block_bytes <- function(block) {
  8 * nrow(block$x) * (ncol(block$x) + 4) + 16 * length(block$rows$cell) +
    12 * length(block$rows$descriptions$value)
}

cell_count <- function(block) nrow(block$x) / block$nodes

#' The block with one cell for all that have the same basis, as the pixels of one class have
#' @noRd
merge_cells <- function(block) {
  if (block$nodes > 1) {
    return(block)
  }
  # The error of a random rule is read from each tile's draws, so those stay apart.
  apart <- if (any(block$draw != 0)) block$tile * block$draw
  kind <- cpp_row_kinds(cbind(block$x, block$offset, apart))
  rows <- block$rows
  merged <- cpp_merge_rows(kind[rows$cell], rows$description, rows$weight)
  block_part(block, which(!duplicated(kind)), c(merged, rows["descriptions"]))
}

#' A block of one node in each cell, with only some `cells` and with these `rows`
#' @noRd
block_part <- function(block, cells, rows) {
  list(
    x = block$x[cells, , drop = FALSE], offset = block$offset[cells], types = block$types,
    rows = rows, nodes = 1, tile = block$tile[cells], draw = block$draw[cells]
  )
}

#' The sum over a design's batches of `f`, by `add`
#' @param f Function of a list of blocks.
#' @noRd
sum_batches <- function(design, f, add = function(a, b) Map(`+`, a, b)) {
  total <- NULL
  count <- length(design$held) + length(design$streamed)
  scene <- if (length(design$streamed) > 0) spec_scene(design$spec)
  report <- new_runner(if (!is.null(scene)) "Integrating")$report
  for (k in seq_len(count)) {
    report((k - 1) / count)
    blocks <- design$held[k][[1]] %||% merge_choices(scheme = design$scheme, scheme_blocks(
      design$spec, scene, design$scheme, design$streamed[[k - length(design$held)]],
      design$layout$classes
    ))
    total <- if (is.null(total)) f(blocks) else add(total, f(blocks))
  }
  total
}

#' The same for a function of one block
#' @noRd
sum_blocks <- function(design, f, add = function(a, b) Map(`+`, a, b)) {
  sum_batches(design, add = add, function(blocks) {
    Reduce(function(total, block) add(total, f(block)), blocks[-1], f(blocks[[1]]))
  })
}

#' The area that NA covariates take from a block's integral, summed over its types
#' @noRd
lost_area <- function(block) {
  if (length(block$missing) == 0) {
    return(0)
  }
  cells <- cell_count(block)
  share <- tabulate((block$missing - 1) %% cells + 1, cells) / block$nodes
  sum(block$rows$weight * share[block$rows$cell]) * length(block$types)
}
