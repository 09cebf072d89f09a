# Checks that new covariates are of the kinds that a trend was fitted with.

#' Refuse a number in place of a factor, and the like
#' @param trend,fitted The trend with the new covariates, and as it was fitted.
#' @param swapped Character: the names of the new ones.
#' @noRd
check_covariate_kinds <- function(trend, fitted, swapped, window) {
  if (length(swapped) == 0) {
    return(invisible())
  }
  sites <- cross_sites(grid_nodes(window, basis_side), mark_nodes(trend$setting, 1)[1])
  values_in <- function(own, name) {
    own$table[[name]] %||% trend_variables(
      replace(own, "covariates", list(own$covariates[name])), sites, list()
    )[[name]]
  }
  for (name in swapped) {
    values <- values_in(trend, name)
    if (!all(is.na(values))) {
      check_covariate_kind(values[!is.na(values)], values_in(fitted, name), name, trend)
    }
  }
}

covariate_kind <- function(values) {
  if (is.logical(values)) "TRUE or FALSE" else if (is.numeric(values)) "numeric" else "a factor"
}

#' @param values,before Vectors: samples of the new covariate and of the fitted one.
#' @noRd
check_covariate_kind <- function(values, before, name, trend) {
  levels <- trend$levels[[name]] %||% levels(before)
  if (!is.null(levels)) {
    return(check_covariate_levels(values, name, levels))
  }
  # A flag serves as 0 and 1, and a factor serves where the formula would make one.
  serves <- is.numeric(before) && (is.logical(values) || makes_factors(trend$formula))
  if (covariate_kind(values) != covariate_kind(before) && !serves && !all(is.na(before))) {
    fail(
      "{.var {name}} was {covariate_kind(before)} in the fit, but in {.arg covariates} it is
       {covariate_kind(values)}.", "covariate"
    )
  }
}

check_covariate_levels <- function(values, name, levels) {
  unknown <- setdiff(as.character(unique(values)), levels)
  if (length(unknown) == 0) {
    return(invisible())
  }
  if (is.numeric(values)) unknown <- figures(as.numeric(unknown))
  problem <- "{.var {name}} was a factor with the levels {some_of(levels)} in the fit, but in
              {.arg covariates} it has {some_of(unknown, 3)}."
  if (is.numeric(values) || length(unknown) == length(unique(values))) fail(problem, "covariate")
  caution(c(problem, i = "The trend is NA there."), "missing")
}
