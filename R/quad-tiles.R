# Makes the first tiles of a plan smaller where the data call for it.

# Tiles are quartered at most this often, which stops at points that coincide.
most_halvings <- 20

# A tile with more points is quartered, so that clustered points cost no more than even ones.
crowded_points <- 400

# A mesh of the scan lines is crowded if even points would fill it so with less than this chance.
crowding_chance <- 5e-4

#' Quarter the tiles that hold many points, while they are wider than `least`
#' @param tiles Result of `square_tiles()`.
#' @noRd
split_crowded <- function(tiles, X, least) {
  across <- attr(tiles, "across")
  tiles <- c(tiles)
  if (least == 0 || X$n <= crowded_points) {
    return(tiles)
  }
  x <- X$x
  y <- X$y
  columns <- tiles$x0[seq_len(across[1])]
  rows <- tiles$y0[seq(1, by = across[1], length.out = across[2])]
  owner <- pmax(findInterval(x, columns), 1) +
    across[1] * (pmax(findInterval(y, rows), 1) - 1)
  done <- NULL
  for (depth in seq_len(most_halvings)) {
    split <- tabulate(owner, length(tiles$x0)) > crowded_points & tiles$x1 - tiles$x0 > least
    if (!any(split)) break
    done <- join_columns(done, lapply(tiles, `[`, !split))
    moved <- split[owner]
    x <- x[moved]
    y <- y[moved]
    owner <- owner[moved]
    quarter <- 1 + (2 * x >= (tiles$x0 + tiles$x1)[owner]) +
      2 * (2 * y >= (tiles$y0 + tiles$y1)[owner])
    owner <- 4 * (cumsum(split)[owner] - 1) + quarter
    tiles <- quarter_boxes(lapply(tiles, `[`, split))
  }
  join_columns(done, tiles)
}

#' The tiles, less those that miss a domain which is only a small part of its frame
#' @noRd
tiles_that_meet <- function(tiles, domain) {
  sparse_share <- 0.02
  if (area(domain) > sparse_share * frame_area(domain)) {
    return(tiles)
  }
  lapply(tiles, `[`, cpp_box_areas(window_edges(domain), tiles) > 0)
}

#' Quarter the scanned tiles that may hold a small class
#'
#' A tile's two draws give one degree of freedom for the error. A class that lay in one or two tiles
#' could pass for converged by luck. So a tile is quartered once if a cut crosses it, and then for
#' as long as its points crowd between its lines.
#' @param data Sites.
#' @noRd
split_about_features <- function(tiles, partition, data) {
  split <- cpp_boxes_cut(partition, tiles)
  usual <- max(stats::qpois(crowding_chance, length(data$x) / sum(tiles$lines^2), FALSE), 2)
  done <- NULL
  for (depth in seq_len(most_halvings)) {
    owner <- cpp_box_of(tiles, data)
    data <- sites_at(data, !is.na(owner))
    split <- split | has_crowded_mesh(tiles, data, owner[!is.na(owner)], usual)
    if (!any(split)) break
    done <- join_columns(done, lapply(tiles, `[`, !split))
    tiles <- quarter_tiles(lapply(tiles, `[`, split), lines = identity)
    split <- FALSE
  }
  join_columns(done, tiles)
}

#' @param owner Integer: the tile of each of `data`.
#' @param usual Count: the most points in a mesh that is not crowded.
#' @return Logical, for each tile.
#' @noRd
has_crowded_mesh <- function(tiles, data, owner, usual) {
  lines <- tiles$lines[owner]
  index <- function(at, low, high) {
    pmin(floor((at - low[owner]) / (high - low)[owner] * lines), lines - 1)
  }
  within <- index(data$x, tiles$x0, tiles$x1) + lines * index(data$y, tiles$y0, tiles$y1)
  mesh <- c(0, cumsum(tiles$lines^2))[owner] + within + 1
  distinct <- !duplicated(complex(real = data$x, imaginary = data$y))
  crowded <- tabulate(mesh[distinct], sum(tiles$lines^2))[mesh] > usual
  seq_along(tiles$x0) %in% owner[crowded]
}
