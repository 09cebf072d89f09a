# One ordering of the data and the simulations, from the most extreme to the least.
#
# Ranks alone cannot show one wrong summary among many: with 99 simulations and 50 summaries, most
# patterns are the largest or the smallest in some one. So in each family of summaries a pattern is
# ranked by its largest scaled deviation, and the families' ranks are then ordered by extreme rank
# length. A family weighs the same whatever its size. There are at most four, so a pattern that is
# first in any of them has p <= 4 / (nsim + 1).
#
# No step treats the data's column apart from the others, which is what makes the test exact.

# A deviation is scaled by that of this quantile on its side, as summaries can be very skewed.
scale_tail <- 0.05

# Smaller scaled deviations than this many decimals show are rounding error.
deviation_digits <- 8

#' Quantiles of each row, without its missing values
#' @return Matrix with a column for each of the `probs`.
#' @noRd
row_quantiles <- function(values, probs) {
  sorted <- sort_rows(values)
  known <- pmax(rowSums(!is.na(values)), 1)
  at <- function(rank) sorted[cbind(seq_along(known), rank)]
  do.call(cbind, lapply(probs, function(p) {
    place <- 1 + p * (known - 1)
    at(floor(place)) + (place %% 1) * (at(ceiling(place)) - at(floor(place)))
  }))
}

#' Deviations from the median, scaled to be about standard normal
#' @param step Numeric: the least scale of each row, so that one rare pair is not an outlier.
#' @return List of the `median`, the scales `below` and `above` it, and the matrix `z`, which is 0
#'   where a summary has no value.
#' @noRd
scaled_deviations <- function(values, step) {
  quantiles <- row_quantiles(values, c(scale_tail, 0.5, 1 - scale_tail))
  median <- quantiles[, 2]
  scale_of <- function(end) pmax(abs(end - median) / stats::qnorm(1 - scale_tail), step)
  below <- scale_of(quantiles[, 1])
  above <- scale_of(quantiles[, 3])
  z <- pmin(values - median, 0) / below + pmax(values - median, 0) / above
  list(median = median, below = below, above = above, z = round(or_zero(z), deviation_digits))
}

#' The test, and the band that holds every pattern that it does not reject
#' @param summaries Result of `tally_summaries()`.
#' @return List of the `p.value`; the flags `is_rejected` and `is_first`, for data that are the
#'   most extreme in some family; and the `table` of `predictive_check()`.
#' @noRd
order_summaries <- function(summaries, level) {
  rows <- summaries$rows
  scaled <- scaled_deviations(summaries$values, rows$step)
  family <- factor(rows$family, unique(rows$family))
  largest <- do.call(rbind, lapply(split(seq_along(family), family), function(k) {
    apply(abs(scaled$z[k, , drop = FALSE]), 2, max)
  }))
  p <- extreme_rank_counts(largest, "greater") / ncol(largest)
  is_rejected <- p <= 1 - level + sqrt(.Machine$double.eps)
  limit <- unname(apply(largest[, !is_rejected | p == 1, drop = FALSE], 1, max))[family]
  z <- scaled$z[, 1]
  rank <- unname(rowSums(largest >= largest[, 1]))
  # Data that tie with a pattern that is not rejected lie on the edge of the band.
  is_worst <- rank[family] == min(rank) & abs(z) == largest[family, 1] & z != 0
  least <- ifelse(rowSums(summaries$values < 0, na.rm = TRUE) > 0, -Inf, 0)
  most <- ifelse(rows$summary == "G", 1, Inf)
  plain <- function(values) values^(1 / rows$power)
  table <- data.frame(rows[c("summary", "name", "r")],
    obs = plain(summaries$values[, 1]), median = plain(scaled$median),
    lo = plain(pmax(scaled$median - limit * scaled$below, least)),
    hi = plain(pmin(scaled$median + limit * scaled$above, most)),
    departure = ifelse(z == 0, 0, z / limit), off = is_rejected[1] & (abs(z) > limit | is_worst),
    row.names = NULL
  )
  list(p.value = p[1], is_rejected = is_rejected[1], is_first = min(rank) == 1, table = table)
}
