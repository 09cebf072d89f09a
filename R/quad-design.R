# The design of the GLM, in factored form.
#
# The integral is a sum over `rows`. Each has a weight, the `column` that holds
# its interaction statistic, and a `cell`. The trend in a cell is the mean over
# its `nodes` (1 or 2): rows of `x`, all the first nodes before all the second.
# Data points carry no weight unless they are rows too, as in the classical
# device. They enter through `data`, the sum of their design rows.

#' The design rows of the data points, given their statistics
#' @param statistic Matrix with a row for each data point.
#' @return List of `x`, `offset`, the points `used` and those `lost` to NA covariates.
#' @noRd
data_rows <- function(spec, statistic) {
  used <- which(spec$used)
  table <- lapply(spec$trend$table, `[`, used)
  trend <- trend_design(spec$trend, sites_at(spec_sites(spec), used), table)
  known <- replace(rep(TRUE, length(used)), trend$missing, FALSE)
  zero <- used[known & trend$offset == -Inf]
  if (length(zero) > 0) {
    fail(
      "The offset makes the intensity zero at points {some_of(zero)}.",
      "covariate"
    )
  }
  list(
    x = cbind(trend$x, statistic[used, , drop = FALSE])[known, , drop = FALSE],
    offset = trend$offset[known], used = used[known], lost = used[!known]
  )
}

data_statistics <- function(spec, scene) {
  change <- change_statistics(scene)
  check_allowed(
    change$allowed, spec$interaction, spec$setting, spec_sites(spec),
    spec$correction
  )
  change$statistic
}

spec_scene <- function(spec, correction = spec$correction,
                       env = parent.frame()) {
  local_scene(spec$interaction, spec$setting, spec_sites(spec), correction, env)
}

#' What the pseudolikelihood needs of the data
#' @return List of the `total` of the design rows, the total `offset`, the count
#'   `n`, the columns that are `empty`, and the points `lost` to NA covariates.
#' @noRd
data_totals <- function(spec, statistic) {
  if (spec$correction == "ripley") {
    return(ripley_totals(spec))
  }
  rows <- data_rows(spec, statistic)
  list(
    total = colSums(rows$x), offset = sum(rows$offset), n = length(rows$used),
    empty = colSums(rows$x != 0) == 0,
    lost = rows$lost
  )
}

# The eroded window's share of all the points, and of their close pairs as the
# isotropic estimate of K counts them (Baddeley and Turner 2000, 9.1.3).
ripley_totals <- function(spec) {
  pairs <- sum(change_statistics(spec_scene(spec, "isotropic"))$statistic)
  total <- c(spec$X$n, pairs) * area(spec$domain) / area(spec$X$window)
  list(
    total = total, offset = 0, n = total[1], empty = total == 0,
    lost = integer()
  )
}

#' The integral's part of the design, on a plan
#' @param known An earlier design, whose trend is reused if its nodes are these.
#' @noRd
planned_design <- function(spec, scene, plan, known = NULL) {
  scheme <- cpp_integrate(
    scene, window_edges(spec$domain), plan, new_runner("Integrating")
  )
  cells <- scheme$cells
  nodes <- 1 + plan$smooth
  first <- seq_len(nodes * length(cells$mark))
  sites <- list(
    x = cells$x[first], y = cells$y[first], mark = rep(cells$mark, nodes)
  )
  trend <- if (identical(sites, known$sites)) {
    known[c("x", "offset", "missing")]
  } else {
    trend_design(spec$trend, sites)
  }
  c(trend, list(
    rows = scheme$rows, nodes = nodes, sites = sites, tile = cells$tile,
    draw = cells$draw
  ))
}

#' The same for the points of a quadrature scheme
#' @param statistic Matrix: that of the data points.
#' @return Also `points`: those of the scheme that are rows.
#' @noRd
classical_design <- function(spec, scene, statistic) {
  sites <- quad_sites(spec)
  dummy <- change_statistics(scene, as_sites(spec$quad$dummy, spec$setting))
  allowed <- c(rep(TRUE, spec$X$n), dummy$allowed)
  points <- which(allowed & in_domain(spec, sites))
  sites <- sites_at(sites, points)
  trend <- trend_design(spec$trend, sites, lapply(spec$trend$table, `[`, points))
  rows <- list(
    cell = seq_along(points), column = seq_along(points),
    weight = spec$quad$w[points],
    statistic = t(rbind(statistic, dummy$statistic)[points, , drop = FALSE])
  )
  c(trend, list(rows = rows, nodes = 1, sites = sites, points = points))
}

cell_count <- function(design) nrow(design$x) / design$nodes

#' The parts of the integral at `theta`
#' @return List of `trend`, each node's share of its cell's trend; `cell`, their
#'   sum in each cell; and the entries of `cpp_cell_moments()`.
#' @noRd
design_moments <- function(design, theta) {
  p <- ncol(design$x)
  eta <- linear_predictor(design$x, theta[seq_len(p)]) + design$offset
  trend <- exp(eta) / design$nodes
  trend[is.nan(trend)] <- 0
  cell <- .rowSums(trend, cell_count(design), design$nodes)
  psi <- or_zero(theta[p + seq_len(length(theta) - p)])
  c(list(trend = trend, cell = cell), cpp_cell_moments(design$rows, psi, cell))
}

#' The integrals of 1, Z and Z Z' against the intensity, for design rows Z
#' @noRd
design_integrals <- function(design, theta) {
  parts <- design_moments(design, theta)
  x <- design$x
  mu <- parts$trend * parts$mass
  first <- parts$first
  if (design$nodes == 2) first <- rbind(first, first)
  cross <- cpp_weighted_cross(x, parts$trend, first)
  list(
    total = sum(mu),
    first = c(crossprod(mu, x), crossprod(parts$cell, parts$first)),
    second = rbind(
      cbind(cpp_weighted_cross(x, mu, x), cross), cbind(t(cross), parts$second)
    )
  )
}

#' The variance of the integration error in the score
#'
#' The two nodes of a cell, and the two draws of a tile, each estimate the same
#' integral. Half their difference measures the error of their mean.
#' @param root Matrix that maps a score to standard errors.
#' @param tiles Count.
#' @return List of the `variance` of the score and that of the `total`; and each
#'   tile's part, in standard errors, `by_cells` and `by_lines`.
#' @noRd
scheme_error <- function(design, theta, root, tiles) {
  parts <- design_moments(design, theta)
  cells <- seq_len(cell_count(design))
  score <- function(node) {
    rows <- cells + (node - 1) * length(cells)
    parts$trend[rows] *
      cbind(parts$mass, design$x[rows, , drop = FALSE] * parts$mass, parts$first)
  }
  size <- length(theta) + 1
  by_cell <- by_tile <- matrix(0, 0, size)
  drawn <- any(design$draw != 0)
  first <- if (drawn || design$nodes == 2) score(1)
  second <- if (design$nodes == 2) score(2) else 0
  if (design$nodes == 2) by_cell <- first - second
  if (drawn) by_tile <- rowsum(design$draw * (first + second), design$tile)
  share <- function(errors, tile) {
    out <- numeric(tiles)
    if (nrow(errors) == 0) {
      return(out)
    }
    squares <- rowSums((errors %*% rbind(matrix(0, 1, ncol(root)), root))^2)
    replace(out, unique(tile), rowsum(squares, tile))
  }
  variance <- crossprod(by_cell) + crossprod(by_tile)
  list(
    variance = variance[-1, -1, drop = FALSE], total = variance[1, 1],
    by_cells = share(by_cell, design$tile),
    by_lines = share(by_tile, unique(design$tile))
  )
}

#' The area that NA covariates take from the integral, averaged over marks
#' @noRd
lost_area <- function(design, setting) {
  if (length(design$missing) == 0) {
    return(0)
  }
  cells <- cell_count(design)
  share <- tabulate((design$missing - 1) %% cells + 1, cells) / design$nodes
  sum(design$rows$weight * share[design$rows$cell]) /
    max(1, length(setting$types))
}
