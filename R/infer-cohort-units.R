# Each unit's value and variance for each pair, by penalised quasi-likelihood: the unit's objective
# is replaced by a quadratic about its shrunk estimate, and the mixed models of those quadratics say
# how far to shrink.
#
# The *state* has a `fit` for each unit, and matrices of units by pairs: the `value` and its
# `variance`, in steps. `is_reference` flags the pairs that set a level which cancels.

# When one pair is measured, the others may deviate by about this many steps. That is so wide that
# only a very rare pair passes any of its effect on to another.
loose_spread <- 1

# A quadratic taken d steps from its place errs by about d^2 / 2. The rounds end once that is below
# this share of every unit's standard error.
settled_share <- 0.02
most_unit_rounds <- 5

first_units <- function(common, design) {
  count <- length(common$pairs$step)
  fits <- lapply(split(common$images, design$unit), function(images) {
    size <- count + sum(vapply(images, `[[`, 0, "levels"))
    unit_quadratic(list(images = images, links = unit_links(images, count)), numeric(size))
  })
  list(fits = unname(fits), is_reference = rep(TRUE, count))
}

#' How the images' deviations follow from the unit's: the pairs', and then each image's levels
#' @noRd
unit_links <- function(images, count) {
  sizes <- vapply(images, `[[`, 0, "levels")
  unname(Map(function(size, before) {
    column_link(c(count + before + seq_len(size), seq_len(count)))
  }, sizes, cumsum(sizes) - sizes))
}

#' The unit's fit at `theta`, with the quadratic `pull' b - b' information b / 2` in the deviations
#' @noRd
unit_quadratic <- function(fit, theta) {
  each <- Map(function(image, link) {
    image_quadratic(image, linked_coefs(link, theta))
  }, fit$images, fit$links)
  total <- function(name) Reduce(`+`, lapply(each, `[[`, name)) / pair_dispersion
  information <- total("information")
  pull <- total("score") + drop(information %*% theta[seq_len(nrow(information))])
  aliased <- c(logical(length(pull)), unlist(lapply(each, `[[`, "aliased"), use.names = FALSE))
  fit[c("theta", "information", "pull", "aliased")] <- list(theta, information, pull, aliased)
  fit
}

#' The state once the quadratics are taken where the mixed models of `design` would have them
#' @return The state, with the `models` of the pairs and their `tests`.
#' @noRd
settled_units <- function(state, common, design) {
  report <- new_runner("Fitting the subjects")$report
  for (round in 0:most_unit_rounds) {
    report(round / most_unit_rounds)
    state <- with_pair_models(state, common$pairs, design)
    prior <- unit_priors(state)
    is_open <- vapply(seq_along(state$fits), function(u) {
      is_unsettled(state$fits[[u]], prior$mean[u, ], prior$spread)
    }, NA)
    is_reference <- reference_pairs(state$tests, design$tested, common$pairs$levels)
    is_settled <- !any(is_open) && identical(is_reference, state$is_reference)
    if (is_settled || round == most_unit_rounds) break
    state$is_reference <- is_reference
    state$fits[is_open] <- lapply(which(is_open), function(u) {
      shrunk_unit(state$fits[[u]], prior$mean[u, ], prior$spread)
    })
  }
  state
}

#' Each unit's `mean` deviations under the models, and each pair's `spread` about them
#'
#' A mean is itself shrunk, so that it stays finite in a group that never shows a pair.
#' @noRd
unit_priors <- function(state) {
  means <- Map(function(model, offset) {
    (model$fitted - offset) / (1 + model$fitted_variance / loose_spread^2)
  }, state$models, state$offset)
  spreads <- vapply(state$models, function(model) sqrt(sum(model$variances)), 0)
  list(mean = or_zero(do.call(cbind, means)), spread = pmin(spreads, loose_spread))
}

is_unsettled <- function(fit, mean, spread) {
  prior <- diag(spread^-2, length(mean))
  shrunk <- solve_positive(fit$information + prior, fit$pull + mean / spread^2)
  error <- (shrunk - fit$theta[seq_along(mean)])^2 / 2
  any(error^2 * diag(fit$information) > settled_share^2)
}

#' The unit's fit at the mode, given normal deviations
#' @noRd
shrunk_unit <- function(fit, mean, spread) {
  precision <- 0.05
  size <- length(fit$theta)
  pad <- function(values) c(values, numeric(size - length(values)))
  pooled <- pooled_objective(
    new_pooling(fit$links, size, seq_along(mean)), lapply(fit$images, `[[`, "objective")
  )
  strength <- pad(pair_dispersion / spread^2)
  # The prior is a penalty about zero, and this linear term.
  pull <- strength * pad(mean)
  tilted <- function(theta) {
    found <- pooled(theta)
    replace(found, c("value", "score"), list(found$value + sum(pull * theta), found$score + pull))
  }
  found <- maximise(tilted, fit$theta, list(
    fixed = rep(NA, size), lower = -Inf, upper = Inf, precision = precision, aliased = fit$aliased,
    penalty = sparse_diagonal(strength)
  ))
  unit_quadratic(fit, or_zero(found$theta))
}

#' The state with the values, the models and the tests that its quadratics give
#' @noRd
with_pair_models <- function(state, pairs, design) {
  state <- with_values_of_units(state, pairs)
  state$models <- pair_models(state$value, state$variance, design)
  replace(state, "tests", list(pair_tests(state$models)))
}

with_values_of_units <- function(state, pairs) {
  information <- Reduce(`+`, lapply(state$fits, function(fit) diag(fit$information)))
  state$offset <- less_levels(pairs$common, pairs$levels, information, state$is_reference)
  each <- lapply(state$fits, function(fit) {
    # The deviations are now from the offset. If a level cancels exactly, that changes nothing.
    fit$pull <- fit$pull + drop(fit$information %*% (pairs$common - state$offset))
    unit_values(fit, pairs, state$is_reference)
  })
  stacked <- function(name) do.call(rbind, lapply(each, `[[`, name))
  state$value <- sweep(stacked("deviation"), 2, state$offset, `+`)
  replace(state, "variance", list(stacked("variance")))
}

#' Values for the pairs, relative to the level of each of the sets in `levels`
#' @noRd
less_levels <- function(values, levels, information, is_reference) {
  for (set in levels) {
    values[set] <- values[set] - sum(level_weights(information, set, is_reference) * values)
  }
  values
}

#' Each pair's share in the level of a `set`
#'
#' With the root of the information, neither the rare pairs' noise nor the commonest pair rules it.
#' @noRd
level_weights <- function(information, set, is_reference) {
  counts <- is_reference & seq_along(information) %in% set & information > least_information
  weights <- sqrt(ifelse(counts, information, 0))
  weights / max(sum(weights), least_information)
}

#' What a unit alone says of each pair's `deviation`, and its `variance`; `NA` if nothing
#'
#' All the pairs get a loose prior, and then each has its own divided out of its posterior.
#' @noRd
unit_values <- function(fit, pairs, is_reference) {
  # This multiple of all the information holds a level at zero.
  firmness <- 100
  information <- diag(fit$information)
  precision <- fit$information + diag(loose_spread^-2, length(information))
  for (set in pairs$levels) {
    weights <- level_weights(information, set, is_reference)
    precision <- precision + firmness * sum(diag(precision)) * tcrossprod(weights)
  }
  root <- inverse_root(precision)
  posterior <- rowSums(root^2)
  own <- 1 / posterior - loose_spread^-2
  own[information <= least_information | own <= least_information] <- NA
  deviation <- drop(root %*% crossprod(root, fit$pull)) / (posterior * own)
  counts <- Reduce(`+`, lapply(fit$images, `[[`, "counts"))
  absorbed <- absorbed_clustering(pairs, counts, fitted_shares = 1 - posterior / loose_spread^2)
  absorbed <- less_levels(absorbed, pairs$levels, information, is_reference)
  list(deviation = deviation + absorbed, variance = 1 / own)
}

# The mean share of a disc that is covered by an equal one, centred anywhere in it.
disc_overlap <- 1 - 3 * sqrt(3) / (4 * pi)

#' What a unit's own fit of a type's other pairs takes from its pair with itself, in steps
#'
#' Close points have much the same neighbours. So each coefficient that is fitted to n points of a
#' type explains some of their closeness, as its level does, by `disc_overlap` / n.
#' @param counts Integer: the unit's points of each type.
#' @param fitted_shares Numeric: how far the unit decides each pair, from 0 to 1.
#' @noRd
absorbed_clustering <- function(pairs, counts, fitted_shares) {
  absorbed <- 0 * fitted_shares
  for (k in which(pairs$from == pairs$to)) {
    type <- pairs$from[k]
    is_shared <- xor(pairs$from == type, pairs$to == type)
    others <- which(is_shared & pairs$component == pairs$component[k])
    absorbed[k] <- disc_overlap * sum(fitted_shares[others]) / max(counts[as.integer(type)], 1)
  }
  absorbed
}

#' Flags for the pairs whose effects are like those of most
#'
#' Against a mean of all the pairs, one that has an effect would give all the others its opposite.
#' @param tested Integer: the terms.
#' @param levels List: the sets of pairs whose level cancels.
#' @noRd
reference_pairs <- function(tests, tested, levels) {
  least_p <- 0.01
  is_reference <- rep(TRUE, ncol(tests$p))
  for (set in levels[length(tested) > 0]) {
    each <- lapply(tested, function(k) {
      error <- tests$error[k, set]
      apart <- tests$estimate[k, set] - steady_median(tests$estimate[k, set], error)
      2 * stats::pt(-abs(apart / error), tests$df[k, set])
    })
    p <- do.call(pmin, c(each, na.rm = TRUE))
    is_reference[set] <- is.na(p) | p >= min(least_p, stats::median(p, na.rm = TRUE))
  }
  is_reference
}

#' A median in which the less precise half of the values count for less
#' @noRd
steady_median <- function(values, errors) {
  by <- order(values, na.last = NA)
  weights <- 1 / pmax(errors[by], stats::median(errors[by]))
  values[by][which(cumsum(weights) >= sum(weights) / 2)[1]]
}
