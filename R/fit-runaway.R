# Sets aside the pairs of types along which a pseudolikelihood rises without bound.
#
# A point of a rare type may have neighbours such as no other location has. Its intensity can then
# grow at no cost in the integral, and Newton's method would follow until the numbers overflowed,
# holding back every other coefficient. Such pairs are given no interaction, and reported as `NA`.

# A pair has run away once it moves the log intensity by this much, while the steps still gain.
runaway_effect <- 30
least_runaway_gain <- 0.01

#' Result of `maximise()`, with flags for the coefficients that are `aside`
#' @noRd
maximise_within_reason <- function(problem, theta) {
  rules <- problem$rules
  types <- watched_types(problem)
  sizes <- pmax(1, sqrt(rules$data$squares / pmax(rules$data$entries, 1))) * !is.na(types$from)
  rules$limits <- runaway_effect / sizes
  aside <- logical(length(theta))
  repeat {
    found <- maximise(problem$objective, replace(theta, aside, 0), rules)
    effects <- ifelse(found$free & sizes > 0, abs(found$theta) * sizes, 0)
    # The numbers may overflow before any one pair has reached its limit.
    if (found$gain < least_runaway_gain || max(0, effects) < runaway_effect / 4) break
    aside <- aside | with_rare_types(effects > max(effects) / 4, types, is.na(rules$fixed))
    rules$fixed[aside] <- 0
  }
  found$theta[aside] <- NA
  c(found, list(aside = aside))
}

#' The types `from` and `to` of each coefficient that could run away, and the `counts` of the types
#'
#' Only an integral over the plane leaves out the data points themselves, and a penalty holds any
#' coefficient back.
#' @noRd
watched_types <- function(problem) {
  study <- problem$study
  spec <- first_spec(study)
  is_watched <- is_plan(problem$parts[[1]]$scheme) & is.na(problem$rules$fixed) &
    diagonal_of(problem$rules$penalty) == 0 & !is_shrunk(problem$rules$sparsity)
  types <- lapply(coef_pairs(spec$interaction)[c("from", "to")], function(own) {
    replace(study_values(study, NA, match(own, spec$setting$types)), !is_watched, NA)
  })
  c(types, list(counts = Reduce(`+`, lapply(problem$parts, function(part) part$data$counts))))
}

#' The flags `away`, and all the `open` pairs of a type in them that has more pairs than points
#' @noRd
with_rare_types <- function(away, types, open) {
  rarer <- ifelse(types$counts[types$from] <= types$counts[types$to], types$from, types$to)
  pairs <- tabulate(c(types$from[open], types$to[open]), length(types$counts))
  rare <- intersect(rarer[away], which(types$counts <= pairs))
  away | (open & (types$from %in% rare | types$to %in% rare))
}

warn_of_aside <- function(fit) {
  if (any(fit[["aside"]])) {
    caution(c(
      "No finite estimate exists for {.field {some_of(study_names(fit_study(fit))[fit$aside])}}.",
      i = "A type has too few points for its pairs. They are {.code NA}, and count as no
           interaction; a {.arg penalty} would estimate them."
    ), "boundary")
  }
}
