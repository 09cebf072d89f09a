# The patches in which a large pattern's draws are measured.
#
# Far-apart parts of a window are nearly independent. So a few draws of a large pattern tell as
# much of a variance as many draws of a small one: the covariance of two totals is the sum, over
# the patches, of that of one patch with its neighbourhood.

# A patch is at least twice the reach across, and holds at least this many points.
least_patch_points <- 8

# With fewer patches in use, a pattern is taken whole.
least_patches <- 36

# There are at most this many, and fewer if they would have more than this many totals in all.
most_patches <- 1024
most_patch_totals <- 2e4

# Nodes of the residuals' lattice, for each point.
lattice_density <- 3

#' @param W Window in which points are free.
#' @param data Sites: the observed points there.
#' @return List of the `frame`, `columns` and `rows`; the flag `periodic`; the data's `counts` in
#'   each patch; and the `nodes` of each, or none if there is one patch.
#' @noRd
patch_grid <- function(spec, W, data) {
  frame <- window_frame(W)
  most <- min(most_patches, most_patch_totals / length(all_coef_names(spec)))
  side <- max(
    2 * working_reach(spec$interaction), sqrt(frame_area(W) / most),
    sqrt(area(W) * least_patch_points / length(data$x))
  )
  counts <- clamp(floor((frame[c(2, 4)] - frame[c(1, 3)]) / side), 1, most)
  grid <- list(
    frame = frame, columns = counts[1], rows = counts[2], periodic = spec$correction == "periodic"
  )
  grid$counts <- tabulate(cpp_patch_of(data, grid), patch_count(grid))
  if (!isTRUE(sum(grid$counts)^2 >= least_patches * max(1, sum(grid$counts^2)))) {
    return(whole_grid(grid))
  }
  typical <- mean(grid$counts[grid$counts > 0])
  c(grid, list(nodes = ceiling(lattice_density * (grid$counts + typical) / 2)))
}

whole_grid <- function(grid) {
  grid[c("columns", "rows", "counts", "nodes")] <- list(1, 1, sum(grid$counts), integer())
  grid
}

patch_count <- function(grid) grid$columns * grid$rows

#' For each row of `values`, the sum over the patches up to `width` away in the same draw
#' @noRd
neighbourhood_sums <- function(values, grid, width) {
  if (patch_count(grid) == 1) values else cpp_patch_sums(values, grid, width)
}

#' The mean of each patch over the draws, in each of its rows
#' @noRd
patch_means <- function(values, grid) {
  patches <- patch_count(grid)
  patch <- rep_len(seq_len(patches), nrow(values))
  (group_sums(values, patch, patches) * (patches / nrow(values)))[patch, , drop = FALSE]
}

#' In effect, how many neighbourhoods that do not overlap share each column of `sizes`
#' @param sizes Matrix with a row for each patch, none of it negative.
#' @noRd
neighbourhood_count <- function(sizes, grid, width) {
  sizes <- as.matrix(sizes + 0)
  pmax(colSums(sizes)^2 / colSums(sizes * neighbourhood_sums(sizes, grid, width)), 1, na.rm = TRUE)
}

#' The width of neighbourhood that holds the correlation between patches
#'
#' It starts as wide as leaves the variance precise, and doubles while that changes the variance
#' of some principal component by more than chance would.
#' @param centred Matrix: the totals, less their `patch_means()`.
#' @param needed Number: the degrees of freedom that the variance must have in the end.
#' @noRd
neighbourhood_width <- function(centred, grid, needed) {
  ample_freedom <- 5 * needed
  typical_time <- 1.5
  most_z <- 3
  least_change <- 0.03
  draws <- nrow(centred) / patch_count(grid)
  freedom <- function(width) neighbourhood_count(grid$counts, grid, width) * draws / typical_time
  variance <- function(width) symmetric_cross(centred, neighbourhood_sums(centred, grid, width))
  width <- 1
  while (width < max(grid$columns, grid$rows) - 1) {
    if (freedom(2 * width) < ample_freedom) {
      root <- varying_root(variance(width))$whiten
      change <- abs(colSums(root * (variance(2 * width) %*% root)) - 1)
      if (all(change < max(least_change, most_z * sqrt(2 / freedom(2 * width))))) break
    }
    width <- 2 * width
  }
  width
}
