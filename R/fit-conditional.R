# The pseudolikelihood of each point's type, given its location and all the other points: a
# multinomial logit, whose sums are in quad-sums.R and whose contrasts are in fit-contrasts.R.

check_conditional <- function(study) {
  spec <- first_spec(study)
  if (length(spec$setting$types) < 2) {
    fail("Method {.val conditional} needs points of two or more types, as a factor of marks.")
  }
  if (length(type_ranks(spec$interaction, spec$setting)) > 0) {
    fail(c(
      "Method {.val conditional} does not apply to a hierarchical interaction.",
      i = "There a point's type changes the normalising constant of the later types."
    ))
  }
}

#' The `slope` and `variance` of one pattern's score
#'
#' Point i adds h_i: its design row, less the mean of that over the types. Given all the other
#' types, h_i has mean zero. So it is uncorrelated with the h_j that do not depend on its type,
#' which are those beyond the reach. The sum of the h_i h_i' is replaced by its expectation, the
#' Hessian.
#' @param slope Matrix: that Hessian, if it is known.
#' @noRd
conditional_terms <- function(fit, slope = NULL) {
  spec <- fit$spec
  scene <- spec_scene(spec)
  rows <- spec_rows(spec, scene)
  design <- scheme_design(spec, scene, choice_scheme(spec, rows$used))
  slope <- slope %||% design_integrals(design, fit$theta)$second
  reach <- typed_reach(spec$interaction)
  if (reach == 0 || length(rows$used) == 0) {
    return(list(slope = slope, variance = slope))
  }
  coefs <- type_coefs(design$layout, fit$theta)
  means <- sum_batches(design, add = c, function(blocks) {
    own <- mean_rows(blocks, design$layout, coefs, type_chances(blocks, coefs)$trend)
    list(sparse_rows(own, blocks[[1]]$kind))
  })
  scores <- sparse_sum(list(rows$x, stack_sparse(means)), c(1, -1))
  pairs <- cpp_neighbour_sums(
    scene, row_numbers(spec, rows$used), scores, reach, new_runner("Summing over pairs")
  )
  list(slope = slope, variance = slope + pairs + t(pairs))
}

#' The chance of each type at some locations
#' @param at List of `x` and `y`.
#' @param scene,absent As for `log_intensity()`.
#' @return Matrix with a row for each location.
#' @noRd
chances_of_types <- function(fit, at, scene, absent = integer()) {
  spec <- fit$spec
  types <- spec$setting$types %||% fail("The pattern has no types.")
  if (length(type_ranks(spec$interaction, spec$setting)) > 0) {
    fail("A hierarchical model has no closed form for the chances of the types.")
  }
  refuse_table(spec$trend, "The chance of another type")
  sites <- cross_sites(at, mark_nodes(spec$setting, 1))
  eta <- log_intensity(spec, scene, effective_theta(fit), sites, rep(absent, length(types)))
  eta <- matrix(eta, ncol = length(types))
  odds <- exp(eta - do.call(pmax, lapply(seq_along(types), function(k) eta[, k])))
  chances <- odds / rowSums(odds)
  structure(replace(chances, is.nan(chances), NA), dimnames = list(NULL, types))
}

#' The same at the data points
#' @noRd
data_chances <- function(fit, given_others = TRUE) {
  scene <- if (given_others) spec_scene(fit$spec)
  chances_of_types(fit, fit$spec$X, scene, seq_len(fit$spec$X$n))
}

#' What `predict()` gives for a conditional fit
#' @param where Result of `prediction_sites()`; or the locations, if they have no marks.
#' @noRd
predicted_chances <- function(fit, where, scene) {
  setting <- fit$spec$setting
  if (is.null(where$sites)) {
    return(chances_of_types(fit, where, scene))
  }
  if (is.null(where$grid)) {
    chances <- chances_of_types(fit, where$sites, scene)
    return(chances[cbind(seq_len(nrow(chances)), site_types(where$sites, setting))])
  }
  at <- sites_at(where$sites, seq_len(sum(where$grid$inside)))
  shape_prediction(chances_of_types(fit, at, scene), where, setting)
}
