# Chooses the tiles to refine, and by how much.

# In one round a tile's side gains at most this factor, since its variance is only an estimate; and
# a round in which none would gain the least is not worth making.
most_gain <- 6
least_gain <- 1.06

# Nor is one that has no room to grow by this factor.
least_room <- 1.4

# The gains tried rise in steps of this factor.
gain_step <- 1.05

# A tile with more cells or lines a side is quartered, so that later rounds can follow a sharp
# feature within it.
most_tile_side <- 40

#' Finer tiles, or `NULL` if there is no room for them
#'
#' Refining a tile by a factor s costs s^2 and divides its variance by about s^3. The factors that
#' minimise the cost of the wanted variance go as the fifth root of variance over cost.
#' @param tiles Boxes with `cells` and perhaps `lines`.
#' @param variance List of each tile's variance, in standard errors, due to either of those.
#' @param share Number: the part of the present variance that may remain.
#' @param room Number: the factor by which the cost may grow.
#' @noRd
refine_tiles <- function(tiles, variance, share, room) {
  kinds <- names(variance)
  size <- unlist(tiles[kinds], use.names = FALSE)
  variance <- unlist(variance, use.names = FALSE)
  if (!any(variance > 0) || room < least_room) {
    return(NULL)
  }
  cost <- pmax(size, 1)^2 * (variance > 0)
  merit <- (variance / pmax(cost, 1))^(1 / 5)
  factor <- 1
  for (gain in gain_step^(1:400) / max(merit)) {
    # A tile that wants more than it may gain gets the rest next round; the others need not make up.
    wanted <- pmax(gain * merit, 1)
    if (sum(cost * pmin(wanted, most_gain)^2) > room * sum(cost)) break
    factor <- pmin(wanted, most_gain)
    if (sum(variance / wanted^3) <= share * sum(variance)) break
  }
  if (all(factor < least_gain)) {
    return(NULL)
  }
  sizes <- matrix(ceiling(size * factor - 1e-9), ncol = length(kinds))
  for (k in seq_along(kinds)) tiles[[kinds[k]]] <- sizes[, k]
  tiles
}

split_fine <- function(tiles) {
  split <- pmax(tiles$cells, tiles$lines %||% 0) > most_tile_side
  if (!any(split)) {
    return(tiles)
  }
  join_columns(split_fine(quarter_tiles(lapply(tiles, `[`, split))), lapply(tiles, `[`, !split))
}

#' The quarters of some tiles, with cells of the same size
#' @param lines Function from a tile's lines to a quarter's; by default they keep their spacing too.
#' @noRd
quarter_tiles <- function(tiles, lines = halved) {
  quarters <- quarter_boxes(tiles)
  quarters$cells <- rep(halved(tiles$cells), each = 4)
  if (!is.null(tiles$lines)) quarters$lines <- rep(lines(tiles$lines), each = 4)
  quarters
}

halved <- function(count) ceiling(count / 2)
