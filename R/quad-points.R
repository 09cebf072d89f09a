# Schemes whose nodes are given points. Each has their `sites` and `weight`, and is of one `kind`:
#
# * "points": a classical scheme, in which each site has a type of its own (`point_scheme()`).
# * "dummies": the random points of the logistic estimator.
# * "choices": the data's locations, at each of which the conditional estimator compares the types.
#
# In the last two each site is `for_all` the types, unless the dummy points are the user's
# (`given_dummy_scheme()`). A site that is a data point has its number in `self`, and is not its own
# neighbour.

#' The blocks of some points of a scheme, with no basis yet
#' @inheritParams scheme_blocks
#' @noRd
point_blocks <- function(spec, scene, scheme, batch, classes) {
  points <- batch %||% seq_along(scheme$sites$x)
  if (isTRUE(scheme$for_all)) {
    return(lapply(classes, point_cells, spec, scene, scheme, points))
  }
  points <- points[in_domain(spec, scheme$sites)]
  type <- site_types(sites_at(scheme$sites, points), spec$setting)
  lapply(seq_len(type_count(spec$setting)), function(own) {
    point_cells(own, spec, scene, scheme, points[type == own])
  })
}

# Each point is a cell. It has no row if the interaction forbids it.
point_cells <- function(types, spec, scene, scheme, points) {
  sites <- sites_at(scheme$sites, points)
  if (!is.null(spec$setting$types)) sites$mark[] <- types[1] - 1
  self <- scheme[["self"]][points] %||% (points * (points <= scheme$data))
  found <- cpp_describe(scene, sites, self, length(types) > 1, new_runner("Finding neighbours"))
  cells <- which(found$allowed)
  rows <- list(
    cell = cells, description = cells, weight = as.double(scheme$weight[points[cells]]),
    descriptions = found$descriptions
  )
  list(
    types = types, rows = rows, nodes = 1, tile = rep(1L, length(points)),
    draw = integer(length(points)), sites = sites, points = points
  )
}

#' The statistics at sites, of which the first `data` are all the data points or none
#' @inherit site_statistics return
#' @noRd
point_statistics <- function(spec, scene, sites, data) {
  points <- seq_along(sites$x)
  site_statistics(spec, scene, sites, points * (points <= data))
}

#' One uniform location in each box of a grid over the domain
#' @param nd The columns and rows of the grid, or `NULL`.
#' @return Scheme, with each location's `stratum` among the `strata`, and their log intensity.
#' @noRd
dummy_scheme <- function(spec, nd) {
  per_point <- 4
  least <- 4096
  frame <- window_frame(spec$domain)
  side <- sqrt(area(spec$domain) / max(per_point * sum(spec$used), least))
  nd <- check_grid(nd %||% ceiling((frame[c(2, 4)] - frame[c(1, 3)]) / side), NULL, "nd")
  boxes <- even_boxes(frame, nd[1], nd[2])
  n <- length(boxes$x0)
  range <- spec$setting$mark_range
  sites <- list(
    x = stats::runif(n, boxes$x0, boxes$x1), y = stats::runif(n, boxes$y0, boxes$y1),
    mark = if (is.null(range)) numeric(n) else stats::runif(n, range[1], range[2])
  )
  inside <- which(window_covers(spec$domain, sites$x, sites$y) & in_domain(spec, sites))
  weight <- box_areas(boxes)[1]
  list(
    kind = "dummies", sites = sites_at(sites, inside), weight = rep(weight, length(inside)),
    data = 0, for_all = TRUE, stratum = inside, strata = n, log_rho = -log(weight)
  )
}

#' @param used Integer: the data points in the sum.
#' @noRd
choice_scheme <- function(spec, used) {
  list(
    kind = "choices", sites = sites_at(spec_sites(spec), used), weight = rep(1, length(used)),
    self = used, for_all = TRUE
  )
}

#' The blocks of a batch of choices, with one cell for all the points that are offered the same
#'
#' Each block gains the `count` of points in each cell, and the `kind` of each point: its cell.
#' @noRd
merge_choices <- function(blocks, scheme) {
  if (!identical(scheme$kind, "choices")) {
    return(blocks)
  }
  kind <- cpp_row_kinds(do.call(cbind, lapply(blocks, function(block) {
    seen <- cpp_sparse_kinds(block$rows$descriptions)
    cbind(block$x, block$offset, seen * (seq_along(seen) %in% block$rows$cell))
  })))
  first <- which(!duplicated(kind))
  lapply(blocks, function(block) {
    cells <- which(first %in% block$rows$cell)
    rows <- list(
      cell = cells, description = cells, weight = rep(1, length(cells)),
      descriptions = sparse_rows(block$rows$descriptions, first)
    )
    c(block_part(block, first, rows), list(count = tabulate(kind, length(first)), kind = kind))
  })
}
