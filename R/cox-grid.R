# A trend's mass in each cell of a grid, as a function of its coefficients.
#
# The masses come from the cells of the partition, so they are exact however thin a feature is. A
# cell is held as one or more parts, each with its mass m and its mean design z under the trend.
# When the coefficients shift by d, the part has mass m exp(z d). What that leaves out is
# d' V d / 2 in all, to second order, where V is the information within the parts.

# Places share a part if a shift of one standard error moves their log trends apart by less than
# this. The terms of third order are then under 2% of that remainder.
part_spread <- 0.1

# The least and most cells along a side of the mesh on which a smooth trend is summed.
smooth_mesh_sides <- c(64, 1024)

#' The trend on a grid over the frame of its pattern; x varies fastest
#' @param trend Result of `cox_trend()`.
#' @param dim Rows and columns.
#' @param root Matrix: a root of the covariance of the estimated coefficients.
#' @param report As for `refine_until()`.
#' @return List of the grid's `frame`, `dim` and `step`; each part's `cell`, `mass` and `design`;
#'   the information `within` them; the integral of the trend's `square`; each cell's `count` of
#'   data points; and the `worst` error.
#' @noRd
trend_grid <- function(trend, dim, root = trend$root, report = warn_of_integration) {
  check_limit(prod(dim), "pixels")
  frame <- window_frame(trend$X$window)
  grid <- list(frame = frame, dim = dim, step = pixel_steps(frame, dim))
  grid$count <- tabulate(grid_cell(trend$X, grid), prod(dim))
  partition <- join_partitions(trend$partition, grid_partition(frame, dim))
  pass <- function(side) grid_parts(trend, grid, new_mesh(partition, trend$domain, side), root)
  finer <- function(side, parts, share) {
    if (side < smooth_mesh_sides[2]) min(2 * max(side, sqrt(prod(dim))), smooth_mesh_sides[2])
  }
  first <- if (partition$smooth) smooth_mesh_sides[1] else 1
  c(grid, refine_until(first, pass, finer, trend$tol, report))
}

grid_partition <- function(frame, dim) {
  new_partition(
    x = seq(frame[1], frame[2], length.out = dim[2] + 1),
    y = seq(frame[3], frame[4], length.out = dim[1] + 1)
  )
}

grid_cell <- function(at, grid) {
  index <- function(v, ends, n) clamp(floor((v - ends[1]) / diff(ends) * n), 0, n - 1)
  1 + index(at$x, grid$frame[1:2], grid$dim[2]) +
    grid$dim[2] * index(at$y, grid$frame[3:4], grid$dim[1])
}

#' The parts of a grid's cells, from one mesh
#'
#' The error of a smooth trend is that of the midpoint rule, which the rule in use betters.
#' @noRd
grid_parts <- function(trend, grid, mesh, root) {
  smooth <- mesh$partition$smooth
  found <- over_cells(mesh, spread = smooth, copies = if (smooth) 4 else 1, function(cells) {
    centres <- c(cell_centres(cells), list(area = cells$area[cells$area > 0]))
    nodes <- if (smooth) cubature_nodes(cells) else centres
    at <- read_trend(trend, nodes)
    mass <- nodes$area * at$value
    cell <- rep_len(grid_cell(centres, grid), length(mass))
    gap <- if (smooth) crossprod(at$design, mass) - design_integral(trend, centres) else 0
    parts <- pooled_parts(cell[mass > 0], mass[mass > 0], at$design[mass > 0, , drop = FALSE], root)
    c(parts, list(square = sum(mass * at$value), gap = gap))
  })
  each <- function(name) lapply(found, `[[`, name)
  total <- function(name) Reduce(`+`, each(name))
  list(
    cell = as.integer(unlist(each("cell"))), mass = unlist(each("mass")),
    design = do.call(rbind, each("design")), within = total("within"), square = total("square"),
    worst = if (smooth) sqrt(sum(crossprod(trend$root, total("gap"))^2)) else 0
  )
}

design_integral <- function(trend, nodes) {
  at <- read_trend(trend, nodes)
  crossprod(at$design, nodes$area * at$value)
}

#' Four nodes in each cell, with its area, centre and covariance: exact for a quadratic
#'
#' In coordinates of unit covariance they are the corners of a square, and lie on the circle that
#' every convex cell holds. They are drawn in a little, so that none lies on a jump.
#' @param cells A batch from `over_cells()`, with its `covariance`.
#' @noRd
cubature_nodes <- function(cells) {
  full <- cells$area > 0
  root <- cholesky_roots(cells$covariance[full, , drop = FALSE])
  across <- 0.999 * rep(c(-1, 1, -1, 1), each = sum(full))
  up <- 0.999 * rep(c(-1, -1, 1, 1), each = sum(full))
  list(
    x = cells$x[full] + root$xx * across, y = cells$y[full] + root$xy * across + root$yy * up,
    area = rep(cells$area[full] / 4, 4)
  )
}

#' Pool the nodes of each cell whose designs are alike
#' @param cell,mass,design Those of the nodes.
#' @inheritParams trend_grid
#' @noRd
pooled_parts <- function(cell, mass, design, root) {
  pool <- function(key) {
    first <- !duplicated(key)
    part <- match(key, key[first])
    sums <- group_sums(cbind(mass, mass * design), part, sum(first))
    means <- sums[, -1, drop = FALSE] / sums[, 1]
    apart <- design - means[part, , drop = FALSE]
    list(cell = cell[first], mass = sums[, 1], design = means, apart = apart)
  }
  parts <- pool(cell)
  steps <- round(parts$apart %*% root / part_spread)
  # No whole multiples of these sines sum to a whole number, so unlike steps get unlike keys.
  if (any(steps != 0)) parts <- pool(cell + drop(steps %*% sin(seq_len(ncol(steps)))))
  c(parts[c("cell", "mass", "design")], list(within = crossprod(parts$apart, mass * parts$apart)))
}

#' The sums over each cell of a matrix with a row for each part
#' @noRd
cell_sums <- function(grid, values) group_sums(values, grid$cell, prod(grid$dim))

#' The mass of each cell, when the estimated coefficients move by `shift`
#' @noRd
grid_mass <- function(grid, shift = numeric(ncol(grid$design))) {
  remainder <- sum(shift * (grid$within %*% shift)) / (2 * sum(grid$mass))
  drop(cell_sums(grid, grid$mass * exp(drop(grid$design %*% shift) + remainder)))
}

#' The mean design of each cell, under the trend
#' @noRd
cell_design <- function(grid) {
  cell_sums(grid, grid$mass * grid$design) / pmax(grid_mass(grid), .Machine$double.xmin)
}
