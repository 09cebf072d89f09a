# A plan is a scheme that says how finely to integrate each tile of the domain. Its `cells` a side
# resolve the trend, and are cut further by its `partition`. Its `lines` a side resolve the
# interaction, where exact areas (lines = 0) do not apply. See docs/architecture.md.

# Beyond this many circles crossing each one, scan lines cost less than arcs.
most_crossings <- 300

# The points in a tile: enough to outweigh its set-up, and few enough for the cache.
tile_points <- 40

# Arcs within the interaction's radius of a tile are traced for it, so a narrower tile than this
# many radii would mostly repeat its neighbours' work.
least_tile_radii <- 3

# The least tiles: to read an error from the difference of their two draws; to refine in parts.
least_scanned_tiles <- 64
least_smooth_tiles <- 16

# The least cells along a tile's side for a smooth trend, and the nodes of a draw for each point.
least_tile_cells <- 4
nodes_per_point <- 8

#' The first plan for a model
#' @param scene Result of `local_scene()`.
#' @param located Flag: whether each node must have a place of its own.
#' @param share Number: the pattern's part of its study.
#' @noRd
first_plan <- function(spec, scene, located = FALSE, share = 1) {
  facts <- cpp_scene_facts(scene)
  partition <- spec_partition(spec)
  frame <- window_frame(spec$domain)
  n <- sum(spec$used)
  exact <- facts$is_step && facts$crowd <= most_crossings && !located &&
    is.null(spec$setting$mark_range)
  pixels <- frame_pixels(partition, frame)
  count <- max(tile_count(spec, facts$radius, exact, partition$smooth), pixels / tile_pixels)
  tiles <- square_tiles(frame, area(spec$domain) / count)
  per_pixel <- floor(sqrt(pixels / length(tiles$x0)))
  tiles <- split_crowded(tiles, spec$X, 2 * least_tile_radii * facts$radius)
  tiles <- tiles_that_meet(tiles, spec$domain)
  cells <- 1
  if (partition$smooth) {
    cells <- max(least_tile_cells, ceiling(least_cells(spec, share) / sqrt(count)), per_pixel)
  }
  lines <- ceiling(sqrt(nodes_per_point * max(n / count, nodes_per_point)))
  tiles$cells <- rep(cells, length(tiles$x0))
  tiles$lines <- rep(if (exact) 0 else max(lines, cells), length(tiles$x0))
  if (!exact && (pixels > 1 || length(partition$cuts$x0) > 0)) {
    tiles <- split_about_features(tiles, partition, sites_at(spec_sites(spec), spec$used))
  }
  list(
    tiles = reseed(tiles, 1), round = 1, partition = partition[c("smooth", "x", "y", "cuts")],
    located = located, types = max(1, length(spec$setting$types)),
    mark_breaks = spec$trend[["mark_breaks"]] %||% design_mark_breaks(spec)
  )
}

#' The tiles that the points and the interaction call for
#' @param radius Number: that of the interaction's circles.
#' @param exact,smooth Flags: whether areas are exact, and whether the trend is smooth.
#' @noRd
tile_count <- function(spec, radius, exact, smooth) {
  count <- sum(spec$used) / tile_points
  if (!exact) {
    return(max(count, least_scanned_tiles))
  }
  count <- min(count, area(spec$domain) / (least_tile_radii * radius)^2)
  max(count, if (smooth) least_smooth_tiles else 1)
}

#' The cells across the domain with which a smooth trend usually needs no second round
#'
#' More coefficients mean a more wrinkled design. With p of them and m cells across, the error of a
#' polynomial was measured as 0.8 p sqrt(n) / m^2, and the aim is 0.04.
#' @noRd
least_cells <- function(spec, share) {
  error_factor <- 0.8 / 0.04
  cubic_terms <- 10
  quadratic_terms <- 6
  # The errors of many patterns average out.
  least_side <- max(16, 64 * share^(1 / 4))
  p <- length(spec$trend$names)
  wrinkles <- min(p, cubic_terms) / max(1, length(spec$setting$types))
  max(
    least_side * sqrt(clamp(p / quadratic_terms, 1, 2)),
    sqrt(error_factor * wrinkles * sqrt(sum(spec$used)))
  )
}

# Every round draws all its nodes afresh. Tiles are picked for refinement by
# their observed errors, so keeping the others' would understate the error.
reseed <- function(tiles, round) {
  tiles$seed <- round * 2^32 + seq_along(tiles$x0)
  tiles
}

#' A finer plan, or `NULL` if there is no room for one
#' @inheritParams refine_tiles
#' @noRd
refine_plan <- function(plan, variance, share, room) {
  tiles <- refine_tiles(plan$tiles, variance, share, room)
  if (is.null(tiles)) {
    return(NULL)
  }
  tiles$lines <- ifelse(tiles$lines > 0, pmax(tiles$cells, tiles$lines), 0)
  plan$round <- plan$round + 1
  plan$tiles <- reseed(split_fine(tiles), plan$round)
  plan
}
