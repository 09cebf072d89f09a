# Tabulates a model's trend on the cells of its partition, so that samplers need not call R.
#
# The table is exact for a trend of images, windows and zones. Otherwise it is linear in each cell,
# and its error is the root of the integral of (trend - table)^2 / trend. By the Cauchy-Schwarz
# inequality, no sum over the points then moves by more than that many standard errors.

table_tol <- 0.1

# The cells along a side of the first table of a smooth trend.
table_side <- 32

# A table may be refined to the first number of entries, or to one for each point if that is more;
# and up to the second, as far as it must for its `total_error()` to be within the tolerance.
table_entries <- c(3e4, 5e5)

# The least slices of numeric marks: with one cell, and with many.
flat_mark_slices <- 720
mark_slices <- 60

#' @param W Window in which points will be drawn.
#' @return List as `gpp::TrendTable` takes it. `values` has a row for each cell and a column for
#'   each slice of the marks. Also the cells' `area`; and the slices' `shares` of the marks, middle
#'   `marks` and `totals`.
#' @noRd
tabulate_trend <- function(model, W) {
  slices <- table_slices(model, W)
  if (is_flat(model)) {
    return(flat_table(model, W, slices))
  }
  partition <- model_partition(model, W)
  mesh <- new_mesh(partition, W, if (partition$smooth) table_side else 1)
  first <- sum(cell_counts(partition, mesh$tiles)) * length(slices$marks)
  check_limit(first, "pixels", "entries in a table of the trend")
  pass <- function(mesh) mesh_table(model, mesh, slices)
  finer <- function(mesh, table, share) {
    shortfall <- total_error(table, model, table$worst^2) / table_tol
    cells <- length(table$values)
    # Where cells straddle jumps, the error falls only as fast as their width.
    wanted <- if (shortfall > 1) cells * (shortfall / variance_margin^(1 / 2))^2 else 0
    room <- max(clamp(wanted, table_entries[1], table_entries[2]), sum(table$totals)) / cells
    tiles <- refine_tiles(mesh$tiles, list(cells = table$misfit), share, room)
    if (!is.null(tiles)) replace(mesh, "tiles", list(split_fine(tiles)))
  }
  report <- function(table, tol) warn_of_table(table, model, partition$doubts)
  refine_until(mesh, pass, finer, table_tol, report)
}

#' The slices of the marks: each type, or intervals within which the trend does not jump
#' @noRd
table_slices <- function(model, W) {
  range <- model$setting$mark_range
  if (is.null(range)) {
    marks <- mark_nodes(model$setting, 1)
    return(list(marks = marks, mark_edges = numeric(), shares = rep(1, length(marks))))
  }
  places <- grid_nodes(W, 3)
  rows_at <- function(marks) {
    matrix(model_trend(model, cross_sites(places, marks)), length(marks), byrow = TRUE)
  }
  edges <- slice_edges(
    model$trend$formula[["mark_breaks"]] %||% mark_breaks(range, rows_at),
    function(marks) rowMeans(rows_at(marks)) * area(W) / diff(range),
    if (is_flat(model)) flat_mark_slices else mark_slices
  )
  list(marks = edges[-1] - diff(edges) / 2, mark_edges = edges, shares = diff(edges) / diff(range))
}

#' The table of a trend that is the same everywhere
#'
#' Drawing in the frame and rejecting is quickest, unless the window fills under half of it.
#' @noRd
flat_table <- function(model, W, slices) {
  mesh <- new_mesh(flat_partition, if (area(W) < frame_area(W) / 2) W else frame_window(W))
  cells <- cpp_mesh_cells(mesh, FALSE, new_runner())
  level <- model_trend(model, cross_sites(sites_at(grid_nodes(W, 1), 1), slices$marks))
  new_table(mesh, slices, cells$area, outer(cells$area > 0, level))
}

no_slopes <- list(x = numeric(), y = numeric())

#' @param slopes List of matrices `x` and `y` like `values`, or `NULL`.
#' @noRd
new_table <- function(mesh, slices, area, values, slopes = NULL) {
  c(slices, list(
    mesh = mesh, area = area, values = values, totals = drop(area %*% values) * slices$shares,
    slopes = slopes %||% no_slopes
  ))
}

#' The table on one mesh, with each tile's `misfit` and the `worst` error
#' @noRd
mesh_table <- function(model, mesh, slices) {
  smooth <- mesh$partition$smooth
  fit_cells <- if (smooth) linear_cells else constant_cells
  copies <- length(slices$marks) * if (smooth) nrow(stencil) else 1
  parts <- over_cells(mesh, spread = smooth, copies = copies, function(cells) {
    fitted <- fit_cells(cells, function(at) {
      matrix(model_trend(model, cross_sites(at, slices$marks)), ncol = length(slices$marks))
    })
    if (smooth) fitted$misfit <- tile_misfits(fitted, cells, slices, length(mesh$tiles$x0))
    c(fitted, cells["area"])
  })
  each <- function(name) lapply(parts, `[[`, name)
  stacked <- function(name) do.call(rbind, each(name))
  slopes <- if (smooth) list(x = stacked("x"), y = stacked("y"))
  table <- new_table(mesh, slices, unlist(each("area")), stacked("values"), slopes)
  table$misfit <- 0
  if (smooth) {
    sums <- Reduce(`+`, each("misfit")) * crowding(model, table)
    table$misfit <- sums[, "whole"] + sums[, "cut"]^2 / pmax(sums[, "mass"], 1e-300)
  }
  c(table, list(worst = sqrt(sum(table$misfit))))
}

#' Each tile's `mass`, and the integral of the misfit over its `whole` cells and its `cut` ones
#'
#' A traced cut strays from its jump by a hair, and no table mends that. There the misfit counts the
#' points that fall on the wrong side, so it is judged against the noise of the tile's count.
#' @noRd
tile_misfits <- function(fitted, cells, slices, tiles) {
  misfit <- drop(fitted$misfit %*% slices$shares)
  mass <- drop(fitted$values %*% slices$shares)
  parts <- cbind(mass, misfit * cells$is_whole, misfit * !cells$is_whole)
  `colnames<-`(group_sums(cells$area * parts, cells$tile, tiles), c("mass", "whole", "cut"))
}

#' The points that the model has for each unit of its trend's integral, as far as is known
#' @noRd
crowding <- function(model, table) {
  total <- sum(table$totals)
  is_known <- !is.null(model$intensity) && !is_poisson(model$interaction) && total > 0
  if (is_known) model$intensity * sum(table$area) / total else 1
}

#' How far a table may move the points' total of the log trend, in standard errors
#'
#' Where cells straddle jumps, that total moves by about the squared error itself. It is the sum
#' that they move most, short of one that was designed against these cells.
#' @param squared Number: the table's squared error.
#' @noRd
total_error <- function(table, model, squared) {
  mass <- table$area * table$values * rep(table$shares, each = length(table$area))
  logs <- log(table$values[mass > 0])
  mass <- crowding(model, table) * mass[mass > 0]
  variance <- sum(mass * (logs - stats::weighted.mean(logs, mass))^2)
  min(sqrt(squared), squared / sqrt(variance))
}

#' @param doubts Those of the partition.
#' @noRd
warn_of_table <- function(table, model, doubts) {
  squared <- table$worst^2 + crowding(model, table) * doubted_mass(model, table, doubts)
  error <- if (squared > table_tol^2) total_error(table, model, squared) else 0
  if (error > table_tol) {
    caution(c(
      "The trend is too rough to tabulate: sums over the simulated points may be off by
       {figures(error, 2)} standard errors.",
      i = "Give it as an image; or to {.fn rpoispp}, give its bound {.arg lmax}."
    ), "integration")
  }
}

#' The integral of the trend that may lie on the wrong side of the partition's cuts
#' @noRd
doubted_mass <- function(model, table, doubts) {
  if (length(doubts$area) == 0) {
    return(0)
  }
  doubts <- sampled_doubts(doubts, model$window)
  at_end <- function(x, y) model_trend(model, cross_sites(list(x = x, y = y), table$marks))
  steps <- abs(at_end(doubts$x0, doubts$y0) - at_end(doubts$x1, doubts$y1))
  sum(steps * outer(doubts$area, table$shares))
}
