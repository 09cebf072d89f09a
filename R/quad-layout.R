# How a model's coefficients act on what is stored of a location.
#
# A location is stored once: as the basis of the trend (model-split.R) and the features of the
# interaction (src/interaction/description.h). Those are its *regressors*. Each type has a
# coefficient for each, and a sparse `map` gives them all from the model's. Sums are taken for each
# type, and are merged by that map at the end.

#' @return List of the counts of `types`, of columns of the `basis` and of `features`; the `map`,
#'   with a row for each regressor of each type; the `columns` of the statistic that the features
#'   are, by type; the types' `offsets`; and the `classes` of types whose regressors are the same.
#' @noRd
design_layout <- function(spec, scene) {
  trend <- spec$trend
  types <- type_count(spec$setting)
  found <- cpp_type_features(scene, types)
  basis <- basis_width(trend)
  width <- basis + nrow(found$columns)
  own <- trend_entries(trend)
  own$row <- (own$type - 1) * width + own$basis
  at <- entries_of(found$columns)
  features <- list(
    row = (at$column - 1) * width + basis + at$row, column = length(trend$names) + at$value,
    value = rep(1, length(at$row))
  )
  size <- length(trend$names) + found$size
  list(
    types = types, basis = basis, features = nrow(found$columns), columns = found$columns,
    map = sparse_of_parts(list(own, features), types * width, size), offsets = type_offsets(trend),
    classes = split_indices(if (basis_has_types(trend)) seq_len(types) else found$leader)
  )
}

#' Each type's coefficients: a row of `trend` and one of `psi`, and its entry of `offsets`
#' @noRd
type_coefs <- function(layout, theta) {
  all <- matrix(sparse_times(layout$map, finite_coefs(theta)), layout$types, byrow = TRUE)
  is_trend <- seq_len(ncol(all)) <= layout$basis
  list(
    trend = all[, is_trend, drop = FALSE], psi = all[, !is_trend, drop = FALSE],
    offsets = layout$offsets
  )
}

#' The statistic at `sites`, or with `NULL` at each data point
#' @inheritParams change_statistics
#' @return List of the sparse matrix `statistic` and the flags `allowed`.
#' @noRd
site_statistics <- function(spec, scene, sites = NULL, absent = integer()) {
  found <- cpp_describe(scene, sites, absent, FALSE, new_runner("Finding neighbours"))
  types <- site_types(sites %||% spec_sites(spec), spec$setting)
  features <- cpp_type_features(scene, type_count(spec$setting))
  statistic <- as_statistic(found$descriptions, types, features$columns, features$size)
  list(statistic = statistic, allowed = found$allowed)
}

#' Descriptions of locations that have one type each, as their statistics
#' @param types Integer: one for each row.
#' @param columns Matrix, as in a layout.
#' @param size Count: the length of the statistic.
#' @noRd
as_statistic <- function(descriptions, types, columns, size) {
  if (all(columns == seq_len(nrow(columns)))) {
    return(replace(descriptions, "width", as.integer(size)))
  }
  first <- rep((types - 1) * nrow(columns) + 1, diff(descriptions$start))
  with_columns(descriptions, columns[first + descriptions$column], size)
}
