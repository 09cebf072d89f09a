# The data's part of the design.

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
#'   `n`, the columns that are `empty`, the points `lost` to NA covariates, and
#'   some rows as `witnesses`, with their `sites`.
#' @noRd
data_totals <- function(spec, statistic) {
  if (spec$correction == "ripley") {
    return(ripley_totals(spec))
  }
  rows <- data_rows(spec, statistic)
  list(
    total = colSums(rows$x), offset = sum(rows$offset), n = length(rows$used),
    empty = colSums(rows$x != 0) == 0, lost = rows$lost, witnesses = witness_rows(spec, rows)
  )
}

witness_rows <- function(spec, rows) {
  chosen <- evenly_chosen(seq_along(rows$used), most_witnesses)
  list(
    x = rows$x[chosen, , drop = FALSE], offset = rows$offset[chosen],
    sites = sites_at(spec_sites(spec), rows$used[chosen]), trend = seq_along(spec$trend$names)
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
