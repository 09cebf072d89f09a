# Cox processes are simulated by thinning: candidates come from a bound of the surface mu, and each
# is kept with the ratio of mu to that bound. One bound serves for the whole window, unless a small
# area is so high that it would waste most of them. Then each cell has its own.

# A smooth surface is bounded in a cell by its highest node, plus this many times the nodes' range.
# A plane needs 1.1 in the sharpest corner; the rest allows for curvature.
bound_ranges <- 2

# To that is added this share of the surface's mean, for tails that rise steeply from nothing.
bound_floor <- 0.1

# Fewer candidates than this take less time than bounding each cell would.
cheap_candidates <- 1e6

#' A surface that is `factor` times the trend of a Poisson model
#' @noRd
new_surface <- function(model, factor = 1) {
  list(model = model, factor = factor, window = model$window)
}

given_surface <- function(surface, W) new_surface(poisson_model(list(surface), W))

surface_values <- function(surface, at) {
  surface$factor * model_trend(surface$model, cross_sites(at, 0))
}

#' A surface, with its `mesh`, its integral `total` and its `bound` over the window
#' @param level Number: the mean of the random field that multiplies it.
#' @noRd
bounded_surface <- function(surface, level) {
  # A table is as fine as its number of points needs. A fitted trend is the intensity already.
  if (is.null(surface$model$trend$formula) && level > 0) {
    surface$model$trend$beta <- surface$model$trend$beta * level
    surface$factor <- surface$factor / level
  }
  table <- tabulate_trend(surface$model, surface$window)
  surface$mesh <- table$mesh
  surface$total <- surface$factor * sum(table$totals)
  surface$bound <- if (table$mesh$partition$smooth) {
    max(unlist(over_bounds(surface, table$mesh, function(cells) max(cells$bound, 0))))
  } else {
    surface$factor * max(table$values)
  }
  surface
}

#' `f` of each batch of a mesh's cells, each with a `bound` of the surface
#' @noRd
over_bounds <- function(surface, mesh, f) {
  smooth <- mesh$partition$smooth
  over_cells(mesh, spread = smooth, copies = if (smooth) nrow(stencil) else 1, function(cells) {
    bound <- if (smooth) {
      smooth_bounds(surface, cells)
    } else {
      surface_values(surface, cell_centres(cells))
    }
    f(c(cells, list(bound = replace(0 * cells$area, cells$area > 0, bound))))
  })
}

smooth_bounds <- function(surface, cells) {
  centre <- cell_centres(cells)
  root <- cholesky_roots(cells$covariance[cells$area > 0, , drop = FALSE])
  values <- lapply(seq_len(nrow(stencil)), function(k) {
    surface_values(surface, list(
      x = centre$x + root$xx * stencil[k, 1],
      y = centre$y + root$xy * stencil[k, 1] + root$yy * stencil[k, 2]
    ))
  })
  high <- do.call(pmax, values)
  high + bound_ranges * (high - do.call(pmin, values)) +
    bound_floor * surface$total / area(surface$window)
}

#' Whether to bound each cell
#' @param level Number: the mean of the random field.
#' @param work Number: about how many candidates each pattern would then cost.
#' @noRd
needs_cell_bounds <- function(surface, level, nsim, work) {
  candidates <- level * surface$bound * frame_area(surface$window)
  !is_flat(surface$model) && nsim * candidates > cheap_candidates && candidates > work
}

#' Candidates from one bound, in the pixels of a grid over the frame; x varies fastest
#' @param dim Rows and columns.
#' @return List of the bound's `mass` in each pixel, and a function that `draws` a candidate in each
#'   of some pixels, as a list of `x`, `y` and the `bound` there.
#' @noRd
even_candidates <- function(surface, dim) {
  boxes <- even_boxes(window_frame(surface$window), dim[2], dim[1])
  list(mass = surface$bound * box_areas(boxes), draws = function(pixel) {
    within <- function(low, high) low[pixel] + (high - low)[pixel] * fine_uniform(length(pixel))
    list(x = within(boxes$x0, boxes$x1), y = within(boxes$y0, boxes$y1), bound = surface$bound)
  })
}

#' The same from a bound in each cell, until `env` exits
#'
#' The table is held in the core, so this cannot be sent to workers.
#' @noRd
local_cell_candidates <- function(surface, dim, env = parent.frame()) {
  grid <- list(frame = window_frame(surface$window), dim = dim)
  mesh <- surface$mesh
  mesh$partition <- join_partitions(mesh$partition, grid_partition(grid$frame, dim))
  parts <- over_bounds(surface, mesh, function(cells) {
    c(cells[c("area", "bound")], list(pixel = ifelse(cells$area > 0, grid_cell(cells, grid), 1)))
  })
  cells <- bind_columns(parts, c("area", "bound", "pixel"))
  rm(parts)
  handle <- local_level_table(mesh, cells$area, cells$bound, env)
  sorted <- order(cells$pixel)
  running <- c(0, cumsum((cells$area * cells$bound)[sorted]))
  ends <- running[c(0, cumsum(tabulate(cells$pixel, prod(dim)))) + 1]
  list(mass = diff(ends), draws = function(pixel) {
    n <- length(pixel)
    below <- ends[pixel] + fine_uniform(n) * (ends[pixel + 1] - ends[pixel])
    cell <- sorted[findInterval(below, running, left.open = TRUE, all.inside = TRUE)]
    at <- cpp_table_places(handle, cell - 1, list(x = fine_uniform(n), y = fine_uniform(n)))
    list(x = at$x, y = at$y, bound = cells$bound[cell])
  })
}

#' A table in the core that has these `values` on a mesh's cells, until `env` exits
#' @return The handle for `cpp_table_places()`.
#' @noRd
local_level_table <- function(mesh, area, values, env) {
  slices <- list(mark_edges = numeric(), shares = 1)
  handle <- cpp_table(new_table(mesh, slices, area, cbind(values)), new_runner())
  on_exit_of(env, function() cpp_release_table(handle))
  handle
}

#' Thin candidates to a surface
#' @param at List of `x`, `y` and their `bound`.
#' @return List of the flags `kept`, and the `breach`: how many candidates lay where the surface
#'   exceeds the bound, and an unbiased estimate of the points lost there.
#' @noRd
thin_candidates <- function(surface, at) {
  inside <- window_covers(surface$window, at$x, at$y)
  values <- surface_values(surface, list(x = at$x[inside], y = at$y[inside]))
  ratio <- or_zero(values / rep_len(at$bound, length(inside))[inside])
  list(
    kept = replace(inside, inside, stats::runif(length(ratio)) < ratio),
    breach = c(found = sum(ratio > 1), lost = sum(ratio[ratio > 1] - 1))
  )
}

#' The patterns of some draws, after warning if the bound lost points
#' @param draws List of lists of a `pattern` and its `breach`.
#' @noRd
checked_patterns <- function(draws) {
  breach <- rowMeans(vapply(draws, `[[`, c(found = 0, lost = 0), "breach"))
  if (breach[["lost"]] > table_tol * sqrt(sum(breach))) {
    caution(c(
      "The surface has peaks too sharp to find, so each pattern lacks about
       {figures(breach[['lost']], 2)} points there.",
      i = "Give it as an image."
    ), "integration")
  }
  lapply(draws, `[[`, "pattern")
}
