# The distances at which the estimators look for clusters.

# A frame is thin if its sides differ by more than this factor. Its short side then says nothing of
# the size of the clusters, which may be far wider.
thin_aspect <- 10

# No search goes beyond about this many neighbours of a point, which bounds its cost.
most_neighbours <- 1000

# The excess of close pairs is clearest within about three scales, and gone by three times as far.
range_per_clearest <- 3

# A lesser excess, in standard deviations, may be chance.
clear_excess <- 3

frame_sides <- function(W) diff(window_frame(W))[c(1, 3)]

is_thin <- function(W) max(frame_sides(W)) > thin_aspect * min(frame_sides(W))

#' The chance that a step of each length `r`, from anywhere in the frame, ends in it
#' @noRd
share_in_frame <- function(W, r) {
  angles <- 16
  sides <- frame_sides(W)
  arcs <- lag_arcs(r, sides, angles)
  arcs$share * rowMeans((1 - Re(arcs$at) / sides[1]) * (1 - Im(arcs$at) / sides[2]))
}

#' The distance out to which pairs can be afforded, up to a quarter of the longer side
#' @param X Result of `live_pattern()`.
#' @noRd
longest_range <- function(X) {
  long <- max(frame_sides(X$window))
  in_disc <- sqrt(most_neighbours * area(X$window) / (pi * X$n))
  in_strip <- most_neighbours * long / (2 * X$n)
  min(long / 4, max(in_disc, in_strip))
}

#' The default `rmax`: that of `Kest()`, unless a thin window's clusters reach further
#' @param trend Result of `cox_trend()`.
#' @noRd
cluster_range <- function(trend) {
  X <- trend$X
  usual <- default_rmax(X$window, X$n)
  if (!is_thin(X$window)) {
    return(usual)
  }
  longest <- longest_range(X)
  r <- ring_edges(longest)
  rings <- grid_rule(trend, r, pair_grid_sides[1])$rings(numeric(sum(trend$estimated)))
  # The root of a Poisson count has standard deviation 1 / 2, and each pair is counted twice.
  excess <- sqrt(2 * cumsum(ring_counts(X, r))) - sqrt(2 * cumsum(rings))
  if (max(excess) < clear_excess) {
    return(longest)
  }
  clamp(range_per_clearest * r[-1][which.max(excess)], usual, longest)
}

#' The distance up to which an edge correction of `Kest()` can make up for the pairs out of sight
#'
#' A strip of width w holds a share w / (pi r) of a wide circle, and the isotropic weight is
#' bounded. The other corrections need pairs in every direction.
#' @param correction Character, as in `Kest()`.
#' @noRd
correctable_range <- function(W, correction) {
  most_weight <- 100
  if (!"iso" %in% read_corrections(correction, c("un", "border", "bord.modif", "trans", "iso"))) {
    return(min(frame_sides(W)))
  }
  most_weight / pi * area(W) / frame_diameter(window_frame(W))
}
