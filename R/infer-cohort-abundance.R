# Allows for what a difference in abundance alone does to the strengths.
#
# In a Gibbs model it does nothing. But if a clustered type is thinned at random, each neighbour
# that is left says more, so the strength grows. Either may be the truth. So the cells are thinned
# until a term has no effect on abundance, and an effect must hold in both sets of cells.

# A type is thinned if its abundance depends on the term at this level.
abundance_level <- 0.05

# Thinning keeps at least this share, so that a type which one group lacks still has a place.
least_kept_share <- 0.05

#' The tests, with the part of each estimate that `abundance` could explain, and `p` allowing for it
#' @param tests Those of `settled`, with a matrix `abundance` to fill in.
#' @param settled Result of `settled_units()`.
#' @param refit Function from a list of patterns to such a result.
#' @noRd
allow_for_abundance <- function(tests, settled, images, design, refit) {
  effects <- abundance_effects(images$Y, design)
  for (k in design$tested[lengths(design$variables[design$tested]) > 0]) {
    if (all(effects[k, ] == 0)) next
    kept <- kept_shares(design$x[design$unit, k], effects[k, ])
    matched <- refit(Map(thinned_types, images$Y, asplit(kept, 1)))
    z <- change_by_thinning(settled, matched, design)
    tests <- with_matched_term(tests, k, matched$tests, z)
  }
  tests
}

#' Matrix of terms by types: the effects on log abundance, or 0 for those that may be chance
#' @noRd
abundance_effects <- function(patterns, design) {
  half_count <- 0.5
  counts <- do.call(rbind, lapply(patterns, function(X) tabulate(X$marks, nlevels(X$marks))))
  is_present <- colSums(counts) > 0
  counts <- rowsum(counts, design$unit) + half_count
  areas <- c(rowsum(vapply(patterns, function(X) area(X$window), 0), design$unit))
  tests <- pair_tests(pair_models(log(counts / areas), 1 / counts, design))
  or_zero(tests$estimate * (tests$p < abundance_level & is_present[col(tests$p)]))
}

#' Matrix of images by types: the chances of being kept that undo the `effects` of a column `x`
#' @noRd
kept_shares <- function(x, effects) {
  excess <- outer(x, effects)
  pmax(exp(-sweep(excess, 2, apply(excess, 2, min))), least_kept_share)
}

#' A pattern with each type thinned by its `shares`, in a way that depends on the pattern alone
#' @noRd
thinned_types <- function(X, shares) {
  local_seed(X$n, "Mersenne-Twister", "Inversion", "Rejection")
  lots <- numeric(X$n)
  lots[order(X$x, X$y)] <- stats::runif(X$n)
  X[lots <= shares[X$marks] | lots == min(lots)]
}

#' Matrix of terms by pairs: how far thinning moves each estimate, in standard errors of that change
#' @noRd
change_by_thinning <- function(settled, matched, design) {
  # An image that lost no cells still moves a little, with the others' estimates.
  least_share <- 0.05
  variance <- pmax(matched$variance - settled$variance, least_share * settled$variance)
  tests <- pair_tests(pair_models(settled$value - matched$value, variance, design))
  tests$estimate / tests$error
}

#' The tests, with those of term `k` held to the `matched` ones too
#'
#' The change is believed as far as it exceeds its noise, by James and Stein's weight. Otherwise the
#' luck of the thinning would cost every test its size and power.
#' @param z Result of `change_by_thinning()`.
#' @noRd
with_matched_term <- function(tests, k, matched, z) {
  estimate <- tests$estimate[k, ]
  change <- estimate - matched$estimate[k, ]
  weight <- or_zero(pmax(0, 1 - 1 / z[k, ]^2) * (change * estimate > 0))
  explained <- or_zero(sign(estimate) * pmin(weight * abs(change), abs(estimate)))
  error <- sqrt((1 - weight^2) * tests$error[k, ]^2 + weight^2 * matched$error[k, ]^2)
  p <- 2 * stats::pt(-abs(estimate - explained) / error, pmin(tests$df[k, ], matched$df[k, ]))
  tests$p[k, ] <- ifelse(weight > 0, pmax(tests$p[k, ], p), tests$p[k, ])
  tests$abundance[k, ] <- replace(explained, is.na(estimate), NA)
  tests
}
