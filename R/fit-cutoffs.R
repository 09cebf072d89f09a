# The scale and cut-offs of an interaction of infinite range, in a fit to one pattern or several.

#' `spec`, with its interaction scaled to the points in the sum
#'
#' A close pair in the border would otherwise put the start and the first cut-off far too low.
#' @noRd
with_counted_scale <- function(spec) {
  before <- spec$interaction
  for (i in seq_along(before$components)) {
    par <- ask(before$components[[i]], "counted", spec$X, spec$used)
    spec$interaction$components[[i]]$par <- par
  }
  if (!identical(spec$interaction, before)) {
    spec$interaction <- spec_cutoffs(spec, moderate_coefs(spec$interaction))
  }
  spec
}

#' `fit_pooled()`, with one unit for the coefficients, and cut-offs that suit the estimate
#' @param specs,maps Lists with an entry for each pattern.
#' @noRd
fit_pooled_with_cutoffs <- function(specs, maps, tol) {
  specs <- with_common_scales(lapply(specs, with_counted_scale))
  repeat {
    pooled <- fit_pooled(specs, maps, tol)
    longer <- Map(function(spec, map) {
      psi <- interaction_part(spec, linear_predictor(map, pooled$theta))
      spec$interaction <- spec_cutoffs(spec, psi, grow = TRUE)
      spec
    }, specs, maps)
    if (identical(longer, specs)) break
    specs <- longer
  }
  pooled
}

with_common_scales <- function(specs) {
  interactions <- lapply(specs, `[[`, "interaction")
  common <- list(with_scales_of(interactions[[1]], interactions))
  lapply(specs, function(spec) {
    spec$interaction <- with_scales_of(spec$interaction, common)
    spec$interaction <- spec_cutoffs(spec, moderate_coefs(spec$interaction))
    spec
  })
}
