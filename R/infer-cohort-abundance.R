# Allows for what a difference in abundance alone does to the strengths.
#
# In a Gibbs model it does nothing. But if a clustered type is thinned at random, each neighbour
# that is left says more, so the strength grows. Either may be the truth. So the cells are thinned
# until a term has no effect on abundance, and an effect must hold in both sets of cells.

# A type is thinned if its abundance depends on the term at this level.
abundance_level <- 0.05

# Thinning keeps at least this share, so that a type which one group lacks still has a place.
least_kept_share <- 0.05

# A thinning that undoes less than this share of an effect cannot say what all of it would do.
least_undone_share <- 0.9

#' The tests, with the part of each estimate that `abundance` could explain, and `p` allowing for it
#' @param settled Result of `settled_units()`.
#' @param posed Result of `pose_images()`.
#' @param pairs As from `common_fit()`.
#' @noRd
allow_for_abundance <- function(settled, posed, pairs, design) {
  patterns <- posed$images$Y
  tests <- with_no_abundance(settled$tests)
  effects <- abundance_effects(patterns, tissue_areas(patterns, posed$args$method), design)
  for (k in design$tested[lengths(design$variables[design$tested]) > 0]) {
    if (all(effects[k, ] == 0)) next
    x <- own_part(design$x, k)
    kept <- kept_shares(x, effects[k, ])
    thinned <- Map(thinned_types, patterns, asplit(kept[design$unit, , drop = FALSE], 1))
    matched <- refitted_units(thinned, posed, pairs, design)
    z <- change_by_thinning(settled, matched, design)
    tests <- with_matched_term(tests, k, matched$tests, z)
    undone <- -drop(crossprod(x, log(kept))) / sum(x^2) / effects[k, ]
    lost <- levels(patterns[[1]]$marks)[which(undone < least_undone_share)]
    tests$p[k, ] <- without_unmatched(tests, k, z, pairs, lost, colnames(design$x)[k])
  }
  tests
}

with_no_abundance <- function(tests) c(tests, list(abundance = 0 * tests$estimate))

#' `settled_units()` for other cells in the same images
#' @noRd
refitted_units <- function(patterns, posed, pairs, design) {
  images <- replace(posed$images, "Y", list(patterns))
  own <- common_levels(pose_images(images, posed$how), pairs)
  settled_units(first_units(own, design), own, design)
}

#' The area of each image; for the conditional method, less the holes that its window hides
#' @noRd
tissue_areas <- function(patterns, method) {
  areas <- vapply(patterns, function(X) area(X$window), 0)
  if (method == "conditional") pmin(areas, vapply(patterns, occupied_area, 0)) else areas
}

#' Matrix of terms by types: the effects on log abundance, or 0 for those that may be chance
#' @noRd
abundance_effects <- function(patterns, areas, design) {
  half_count <- 0.5
  counts <- do.call(rbind, lapply(patterns, function(X) tabulate(X$marks, nlevels(X$marks))))
  is_present <- colSums(counts) > 0
  counts <- rowsum(counts, design$unit) + half_count
  tests <- pair_tests(pair_models(log(counts / c(rowsum(areas, design$unit))), 1 / counts, design))
  or_zero(tests$estimate * (tests$p < abundance_level & is_present[col(tests$p)]))
}

#' What the other columns leave of column `k`
#'
#' Thinning along it undoes that term's effect alone, whatever the origins and reference levels.
#' @noRd
own_part <- function(x, k) qr.resid(qr(x[, -k, drop = FALSE]), x[, k])

#' Matrix of units by types: the chances of being kept that undo the `effects` of a column `x`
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

#' The p-values of term `k`, less those that a fuller thinning of the `lost` types might explain
#'
#' Those are a type's pair with itself, and any other that the thinning has clearly begun to move.
#' @param lost Character: the types whose abundance differs too much to be matched.
#' @noRd
without_unmatched <- function(tests, k, z, pairs, lost, term) {
  clear_z <- 2
  is_moved <- tests$abundance[k, ] != 0 & abs(z[k, ]) > clear_z
  is_lost <- pairs$from %in% lost | pairs$to %in% lost
  open <- which(is_lost & (pairs$from == pairs$to | is_moved) & !is.na(tests$p[k, ]))
  rows <- unique(paste0(pairs$from, "-", pairs$to)[open])
  if (length(rows) > 0) {
    caution(c(
      "For {.field {term}}, there is no p-value for {some_of(rows)}.",
      i = "The abundance of {some_of(lost)} differs by over {1 / least_kept_share} times, which is
           too much to allow for. {.code match_abundance = FALSE} trusts the model."
    ), "abundance")
  }
  replace(tests$p[k, ], open, NA)
}
