# The scale and cut-offs of an interaction of infinite range, in a fit to one pattern or several.

#' `spec`, with its interaction scaled to the points in the sum
#'
#' A close pair in the border would otherwise put the start and the first cut-off far too low.
#' @noRd
with_counted_scale <- function(spec) {
  interaction <- spec$interaction
  for (i in seq_along(interaction$components)) {
    interaction$components[[i]]$par <- ask(
      interaction$components[[i]], "counted", spec$X, spec$used
    )
  }
  with_rescaled(spec, interaction)
}

with_rescaled <- function(spec, interaction) {
  if (!identical(spec$interaction, interaction)) {
    spec$interaction <- interaction
    spec$interaction <- spec_cutoffs(spec, moderate_coefs(interaction))
  }
  spec
}

#' The study, with one unit for the coefficients of all its patterns
#' @noRd
with_common_scales <- function(study) {
  interactions <- lapply(study$specs, `[[`, "interaction")
  common <- list(with_scales_of(interactions[[1]], interactions))
  with_specs(study, function(spec) with_rescaled(spec, with_scales_of(spec$interaction, common)))
}

#' The study, with cut-offs that are long enough for an estimate
#' @noRd
with_grown_cutoffs <- function(study, theta) {
  if (!any(vapply(first_spec(study)$interaction$components, has_cutoff, NA))) {
    return(study)
  }
  with_specs(study, study_pooling(study)$links, f = function(spec, link) {
    spec$interaction <- spec_cutoffs(spec, interaction_part(spec, local_coefs(link, theta)), TRUE)
    spec
  })
}
