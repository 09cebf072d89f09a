# The data's part of the design.

#' The design rows of the data points, given their statistics
#' @param statistic Sparse matrix with a row for each data point.
#' @return List of the sparse `x`, `offset`, the points `used` and those `lost` to NA covariates.
#' @noRd
data_rows <- function(spec, statistic) {
  used <- which(spec$used)
  table <- lapply(spec$trend$table, `[`, used)
  sites <- sites_at(spec_sites(spec), used)
  rows <- trend_rows(spec$trend, sites, table, sparse_rows(statistic, used))
  known <- replace(rep(TRUE, length(used)), rows$missing, FALSE)
  zero <- used[known & rows$offset == -Inf]
  if (length(zero) > 0) {
    fail("The offset makes the intensity zero at points {some_of(zero)}.", "covariate")
  }
  list(
    x = sparse_rows(rows$x, known), offset = rows$offset[known], used = used[known],
    lost = used[!known]
  )
}

data_statistics <- function(spec, scene) {
  change <- site_statistics(spec, scene)
  check_allowed(change$allowed, spec$interaction, spec$setting, spec_sites(spec), spec$correction)
  change$statistic
}

spec_rows <- function(spec, scene = spec_scene(spec)) data_rows(spec, data_statistics(spec, scene))

spec_scene <- function(spec, correction = spec$correction,
                       env = parent.frame()) {
  local_scene(spec$interaction, spec$setting, spec_sites(spec), correction, env)
}

#' What the pseudolikelihood needs of the data
#' @param rows Result of `data_rows()`.
#' @return List of the `total` of the design rows and those of their `squares`, absolute `size`
#'   and count of `entries`; the total `offset`; the count `n`, and the `counts` by type; the points
#'   `used`, and those `lost` to NA covariates; and some rows as `witnesses`, with their `sites`.
#' @noRd
data_totals <- function(spec, rows) {
  if (spec$correction == "ripley") {
    return(ripley_totals(spec))
  }
  sites <- sites_at(spec_sites(spec), rows$used)
  chosen <- if (spec_partition(spec)$smooth) evenly_chosen(seq_along(rows$used), most_witnesses)
  list(
    total = sparse_total(rows$x), squares = sparse_squares(rows$x), offset = sum(rows$offset),
    size = sparse_total(absolute(rows$x)),
    entries = tabulate(rows$x$column + 1L, rows$x$width), n = length(rows$used), used = rows$used,
    lost = rows$lost,
    counts = tabulate(site_types(sites, spec$setting), type_count(spec$setting)),
    witnesses = list(
      x = sparse_rows(rows$x, chosen), offset = rows$offset[chosen], sites = sites_at(sites, chosen)
    )
  )
}

# The eroded window's share of all the points, and of their close pairs as the
# isotropic estimate of K counts them (Baddeley and Turner 2000, 9.1.3).
ripley_totals <- function(spec) {
  pairs <- sum(change_statistics(spec_scene(spec, "isotropic"))$statistic)
  total <- c(spec$X$n, pairs) * area(spec$domain) / area(spec$X$window)
  list(
    total = total, squares = total, size = total, entries = total, offset = 0,
    n = total[1], counts = total[1], lost = integer()
  )
}
