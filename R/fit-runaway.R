# Sets aside the pairs of types along which a pseudolikelihood rises without bound.
#
# A point of a rare type may have neighbours such as no other location has. Its intensity can then
# grow at no cost in the integral, and Newton's method would follow until the numbers overflowed,
# holding back every other coefficient. Such pairs are given no interaction, and reported as `NA`.

# A pair has run away once it moves the log intensity by this much, while the steps still gain.
runaway_effect <- 30
least_runaway_gain <- 0.01

# A type is rare if it has no more points than this, or than it has pairs to estimate.
few_points <- 10

#' Result of `maximise()`, with flags for the coefficients that are `aside`
#' @noRd
maximise_within_reason <- function(problem, theta) {
  rules <- problem$rules
  if (is.null(first_spec(problem$study)$setting$types)) {
    return(c(maximise(problem$objective, theta, rules), list(aside = logical(length(theta)))))
  }
  types <- watched_types(problem)
  rarer <- rare_type_of(types, is.na(rules$fixed))
  sizes <- pmax(1, sqrt(rules$data$squares / pmax(rules$data$entries, 1))) * !is.na(rarer)
  rules$limits <- runaway_effect / sizes
  aside <- pairs_without_room(problem, theta, types)
  repeat {
    rules$fixed[aside] <- 0
    found <- maximise(problem$objective, replace(theta, aside, 0), rules)
    effects <- ifelse(found$free & sizes > 0, abs(found$theta) * sizes, 0)
    # The numbers may overflow before any one pair has reached its limit.
    if (found$gain < least_runaway_gain || max(0, effects) < runaway_effect / 4) break
    away <- rarer[effects > max(effects) / 4]
    aside <- aside | (is.na(rules$fixed) & (types$from %in% away | types$to %in% away))
  }
  found$theta[aside] <- NA
  c(found, list(aside = aside))
}

#' The types `from` and `to` of each coefficient that could run away, and the `counts` of the types
#'
#' Each group of patterns numbers its types apart. Only an integral over the plane leaves out the
#' data points themselves, and a penalty holds any coefficient back.
#' @noRd
watched_types <- function(problem) {
  study <- problem$study
  spec <- first_spec(study)
  is_watched <- is_plan(problem$parts[[1]]$scheme) & is.na(coef_rules(study)$fixed) &
    diagonal_of(problem$rules$penalty) == 0 & !is_shrunk(problem$rules$sparsity)
  count <- type_count(spec$setting)
  before <- (seq_len(ncol(study$groups$weights)) - 1) * count
  types <- lapply(coef_pairs(spec$interaction)[c("from", "to")], function(own) {
    own <- outer(match(own, spec$setting$types), before, `+`)
    replace(c(rep(NA, trend_size(study)), own), !is_watched, NA)
  })
  counts <- vapply(problem$parts, function(part) part$data$counts, numeric(count))
  c(types, list(counts = in_groups(study, matrix(counts, count))))
}

#' A matrix of types by patterns, summed over the patterns of each group
#' @noRd
in_groups <- function(study, m) c(m %*% (study$groups$weights != 0))

#' Flags for the pairs of a type that has points, though the pairs never seen forbid it everywhere
#' @noRd
pairs_without_room <- function(problem, theta, types) {
  is_unseen <- !is.na(types$from) & is.infinite(theta)
  if (!any(is_unseen)) {
    return(is_unseen)
  }
  expected <- in_groups(problem$study, expected_points(problem, theta))
  cramped <- which(types$counts > 0 & expected == 0)
  types$from %in% cramped | types$to %in% cramped
}

#' The rarer type of each pair, or `NA` if neither is rare
#'
#' Between common types, a large effect may be true and be balanced by the intercept.
#' @param open Logical: the coefficients to be estimated.
#' @noRd
rare_type_of <- function(types, open) {
  counts <- types$counts
  pairs <- tabulate(c(types$from[open], types$to[open]), length(counts))
  rarer <- ifelse(counts[types$from] <= counts[types$to], types$from, types$to)
  ifelse(rarer %in% which(counts <= pmax(pairs, few_points)), rarer, NA)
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
