# A partition says where a trend may jump. Whatever integrates, tabulates or compares trends cuts
# its cells there. See "The resolved trend" in docs/architecture.md.

# A tile holds about this many pixels, few enough for its work to stay in the cache.
tile_pixels <- 1000

#' @param smooth Flag: whether the trend also varies between its jumps.
#' @param x,y Numeric: the sorted edges of any pixels.
#' @param cuts List of `x0`, `y0`, `x1` and `y1`: the other edges, in any order.
#' @param doubts List like `cuts`, with `area`: small areas that the cuts may have put on the side
#'   of a jump at one end, when they are on the side at the other.
#' @param strays List of `x` and `y`: data points whose features nothing else led to.
#' @noRd
new_partition <- function(smooth = FALSE, x = numeric(), y = numeric(), cuts = NULL, doubts = NULL,
                          strays = NULL) {
  join_partitions(
    list(smooth = smooth, x = x, y = y, cuts = cuts, doubts = doubts, strays = strays)
  )
}

#' The partition that follows the jumps of all those in `...`
#' @noRd
join_partitions <- function(...) {
  each <- function(name) lapply(list(...), `[[`, name)
  list(
    smooth = any(unlist(each("smooth"))), x = distinct_edges(each("x")),
    y = distinct_edges(each("y")), cuts = bind_segments(unique(each("cuts"))),
    doubts = bind_columns(unique(each("doubts")), c("x0", "y0", "x1", "y1", "area")),
    strays = bind_columns(unique(each("strays")), c("x", "y"))
  )
}

#' Sorted edges, where those that differ by rounding error count as one
#' @param edges List of numeric vectors.
#' @noRd
distinct_edges <- function(edges) {
  at <- as.double(unlist(edges))
  if (length(at) < 2) {
    return(at)
  }
  at <- sort(at)
  at[c(TRUE, diff(at) > 1e-9 * (at[length(at)] - at[1]))]
}

flat_partition <- new_partition()

#' The edges that a covariate shows; a function shows none
#' @noRd
covariate_partition <- function(Z) {
  if (is.function(Z)) {
    return(new_partition(smooth = TRUE))
  }
  if (is_raster(Z)) {
    edges <- function(range, count) seq(range[1], range[2], length.out = count + 1)
    return(new_partition(x = edges(Z$xrange, Z$dim[2]), y = edges(Z$yrange, Z$dim[1])))
  }
  if (inherits(Z, "gpp_tess")) {
    return(switch(Z$type,
      rect = new_partition(x = Z$xgrid, y = Z$ygrid),
      image = covariate_partition(Z$image),
      covariate_partition(tess_zones(Z))
    ))
  }
  if (inherits(Z, "gpp_zones")) {
    return(new_partition(cuts = bind_segments(Z$edges)))
  }
  new_partition(cuts = if (inherits(Z, "owin")) window_edges(Z))
}

#' The pixels' edges that cross each of some boxes
#' @return List of the counts in `x` and in `y`.
#' @noRd
pixel_crossings <- function(partition, boxes) {
  crossing <- function(low, high, edges) {
    pmax(findInterval(high, edges, left.open = TRUE) - findInterval(low, edges), 0)
  }
  list(x = crossing(boxes$x0, boxes$x1, partition$x), y = crossing(boxes$y0, boxes$y1, partition$y))
}

#' About how many cells each of some boxes has, with `cells` a side before the pixels cut them
#' @noRd
cell_counts <- function(partition, boxes, cells = boxes$cells) {
  crossings <- pixel_crossings(partition, boxes)
  (cells + crossings$x) * (cells + crossings$y)
}

frame_pixels <- function(partition, frame) cell_counts(partition, even_boxes(frame, 1), 1)

#' Nearly square tiles over a frame, each of about this area
#' @return Boxes, with the attribute `across`: their columns and rows.
#' @noRd
square_tiles <- function(frame, tile_area) {
  most_across <- 2000
  sides <- frame[c(2, 4)] - frame[c(1, 3)]
  across <- clamp(round(sides / sqrt(tile_area) + 1e-6), 1, most_across)
  structure(even_boxes(frame, across[1], across[2]), across = across)
}

#' The cells of a partition in a window, as `gpp::Mesh` takes them
#'
#' Each cell is convex, lies in the window, and is free of jumps.
#' @param side Count: the least cells along a side of a square as large as the window's frame.
#' @noRd
new_mesh <- function(partition, W, side = 1) {
  most_tile_cells <- 8
  frame <- window_frame(W)
  count <- max(frame_pixels(partition, frame) / tile_pixels, (side / most_tile_cells)^2, 1)
  tiles <- if (count == 1) even_boxes(frame, 1) else c(square_tiles(frame, frame_area(W) / count))
  tiles$cells <- rep(ceiling(side / sqrt(count)), length(tiles$x0))
  list(partition = partition, window = window_edges(W), tiles = tiles)
}

frame_area <- function(W) prod(diff(window_frame(W))[c(1, 3)])

#' Runs of tiles, each with about `batch_size` of what `sizes` counts
#' @return List of integer vectors.
#' @noRd
size_batches <- function(sizes) {
  if (sum(sizes) <= batch_size) {
    return(list(seq_along(sizes)))
  }
  unname(split(seq_along(sizes), floor((cumsum(sizes) - sizes) / batch_size)))
}

#' `f` of each batch of a mesh's cells
#' @param f Function of a list of the cells' centres `x` and `y`, their `area` and their `tile`.
#'   A cell that a cut leaves empty has no area, and its centre means nothing.
#' @param spread Flag: add the `covariance` of a uniform point in each cell, as xx, xy and yy;
#'   and whether it `is_whole`, a rectangle that nothing cuts.
#' @param copies Number: the rows that `f` makes for each cell.
#' @return List, in the order of the cells.
#' @noRd
over_cells <- function(mesh, f, spread = FALSE, copies = 1) {
  groups <- size_batches(copies * cell_counts(mesh$partition, mesh$tiles))
  run_tasks(groups, label = "Reading the covariates", here = TRUE, function(some) {
    mesh$tiles <- lapply(mesh$tiles, `[`, some)
    cells <- cpp_mesh_cells(mesh, spread, new_runner())
    cells$tile <- some[cells$tile]
    f(cells)
  })
}

#' The centres of the cells that are not empty, as a list of `x` and `y`
#' @param cells A batch from `over_cells()`.
#' @noRd
cell_centres <- function(cells) lapply(cells[c("x", "y")], `[`, cells$area > 0)

#' The doubts that lie in `W`, or a sample of them that stands for all
#'
#' Their areas differ by many orders, so each is drawn with a chance in proportion to its root.
#' @noRd
sampled_doubts <- function(doubts, W) {
  most <- 2000
  inside <- window_covers(W, doubts$x0, doubts$y0) & window_covers(W, doubts$x1, doubts$y1)
  doubts <- lapply(doubts, `[`, inside & doubts$area > 0)
  chance <- pmin(most * sqrt(doubts$area) / sum(sqrt(doubts$area)), 1)
  if (length(chance) <= most) {
    return(doubts)
  }
  doubts$area <- doubts$area / chance
  lapply(doubts, `[`, diff(floor(c(0, cumsum(chance)))) > 0)
}
