# Dirichlet tessellations.

#' @param ... The further fields of its `type`; see geom-tess.R.
#' @noRd
new_tess <- function(tiles, window, type = "tiled", ...) {
  structure(list(
    type = type, window = window, tiles = tiles, n = length(tiles), ...,
    format = format_version
  ), class = c("gpp_tess", "tess"))
}

#' The distinct locations of a pattern
#' @return List of `x`, `y` and `site`, which gives each point's location.
#' @noRd
distinct_sites <- function(X) {
  sorted <- order(X$x, X$y)
  x <- X$x[sorted]
  y <- X$y[sorted]
  fresh <- diff(c(-Inf, x)) != 0 | diff(c(-Inf, y)) != 0
  site <- integer(X$n)
  site[sorted] <- cumsum(fresh)
  list(x = x[fresh], y = y[fresh], site = site)
}

#' Dirichlet tiles
#'
#' The Dirichlet (or Voronoi) tile of the point \eqn{x_i} is the part of the
#' window that is no nearer to any other point,
#' \eqn{\{u \in W : \|u - x_i\| \le \|u - x_j\|} for all \eqn{j\}}.
#'
#' Points that share a location have the same tile. `dirichletAreas()` divides
#' its area equally among them, so the areas add up to that of the window.
#'
#' @param X A point pattern.
#' @return `dirichlet()` gives a list of class `tess`, whose `tiles` are
#'   windows in the order of the points. `dirichletAreas()` gives a numeric
#'   vector, and is much faster than measuring the tiles.
#' @references Okabe, A., Boots, B., Sugihara, K. and Chiu, S. N. (2000)
#'   *Spatial Tessellations*, 2nd edition. Wiley.
#' @examples
#' plot(dirichlet(cells))
#' plot(cells, add = TRUE)
#' summary(dirichletAreas(cells))
#' @export
dirichlet <- function(X) {
  X <- check_pattern(X)
  W <- X$window
  frame <- window_frame(W)
  sites <- distinct_sites(X)
  outlines <- with_geos(
    cpp_dirichlet_tiles(sites, window_rings(W), frame, new_runner())
  )
  tiles <- lapply(outlines, function(rings) {
    in_space(rings_window(rings, frame), W)
  })
  new_tess(stats::setNames(tiles[sites$site], seq_len(X$n)), W)
}

#' @rdname dirichlet
#' @export
dirichletAreas <- function(X) {
  X <- check_pattern(X)
  sites <- distinct_sites(X)
  areas <- cpp_dirichlet_areas(sites, window_edges(X$window), new_runner())
  (areas / tabulate(sites$site, length(areas)))[sites$site]
}
