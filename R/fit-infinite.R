# Estimates that are infinite, because a type, level, region or kind of pair has no points.

#' Fix at infinity each coefficient whose column the data never have
#'
#' If the column has one sign, the objective rises all the way there. Indicators go first: the
#' other columns of a level without points act only where that leaves no intensity, so they are
#' moot. So is a level that occurs only where the offset is zero.
#' @param empty Logical: the columns that are zero at every data point, and have no penalty.
#' @param extent Function of coefficients and of flags for the columns wanted. It gives
#'   `column_extents()` where those coefficients allow points.
#' @return List of the `fixed` values, and the flags `moot`.
#' @noRd
fix_infinite <- function(rules, empty, extent) {
  fixed <- rules$fixed
  open <- empty & is.na(fixed)
  if (!any(open)) {
    return(list(fixed = fixed, moot = open))
  }
  everywhere <- extent(numeric(length(fixed)), open)
  indicators <- open & everywhere$is_indicator & everywhere$high > 0
  fixed[indicators] <- rules$lower[indicators]
  open <- open & !indicators
  left <- if (any(indicators) && any(open)) {
    extent(ifelse(indicators, -Inf, 0), open)
  } else {
    everywhere
  }
  rising <- open & left$low == 0 & left$high > 0
  falling <- open & left$high == 0 & left$low < 0
  fixed[rising] <- rules$lower[rising]
  fixed[falling] <- rules$upper[falling]
  # The pairs within a type that has no points are nowhere counted.
  acts <- ifelse(everywhere$is_trend, everywhere$occurs, any(indicators))
  list(fixed = fixed, moot = open & acts & left$low == left$high)
}

no_extents <- function(is_trend) {
  none <- numeric(length(is_trend))
  list(low = none, high = none, is_indicator = is_trend, is_trend = is_trend, occurs = none > 0)
}

join_extents <- function(a, b) {
  list(
    low = pmin(a$low, b$low), high = pmax(a$high, b$high),
    is_indicator = a$is_indicator & b$is_indicator, is_trend = a$is_trend & b$is_trend,
    occurs = a$occurs | b$occurs
  )
}

#' `column_extents()` for the coefficients of a study
#' @noRd
pooled_extents <- function(parts, pooling, theta, wanted) {
  extents <- no_extents(rep(TRUE, pooling$size))
  for (k in seq_along(parts)) {
    link <- pooling$links[[k]]
    own <- column_extents(parts[[k]]$design, linked_coefs(link, theta), linked_flags(link, wanted))
    own <- lapply(own, `[`, link$source)
    ends <- list(link$weight * own$low, link$weight * own$high)
    own[c("low", "high")] <- list(do.call(pmin, ends), do.call(pmax, ends))
    joined <- join_extents(lapply(extents, `[`, link$target), own)
    extents <- Map(replace, extents, list(link$target), joined)
  }
  extents
}

#' The range of some columns of a design, with 0, where the trend's `theta` allow points
#' @param wanted Logical.
#' @return List of vectors: `low`, `high`, and flags for the columns of the trend: `is_trend`;
#'   `is_indicator`, if it is only 0 or 1; and `occurs`, if it is not zero all over the domain.
#' @noRd
column_extents <- function(design, theta, wanted) {
  least_log_trend <- -1e50
  trend <- design$spec$trend
  extents <- no_extents(seq_along(theta) <= length(trend$names))
  if (!any(wanted)) {
    return(extents)
  }
  coefs <- type_coefs(design$layout, theta)
  entries <- trend_entries(trend)
  entries <- lapply(entries, `[`, wanted[entries$column])
  sum_blocks(design, add = join_extents, function(block) {
    alive <- block_log_trend(block, coefs) > least_log_trend
    own <- trend_extents(extents, block, alive, entries)
    if (any(wanted & !extents$is_trend)) {
      feature_extents(own, block, alive, design$layout, coefs)
    } else {
      own
    }
  })
}

#' @param alive Logical matrix: type by node.
#' @param entries Some of `trend_entries()`.
#' @noRd
trend_extents <- function(extents, block, alive, entries) {
  rounding <- 1e-9
  entries <- lapply(entries, `[`, entries$type %in% block$types)
  for (own in split_indices(entries$type * length(extents$low) + entries$column)) {
    k <- entries$column[own[1]]
    values <- drop(block$x[, entries$basis[own], drop = FALSE] %*% entries$value[own])
    extents$occurs[k] <- extents$occurs[k] || any(values != 0)
    values <- values[alive[match(entries$type[own[1]], block$types), ]]
    extents$low[k] <- min(extents$low[k], values)
    extents$high[k] <- max(extents$high[k], values)
    extents$is_indicator[k] <- extents$is_indicator[k] &&
      all(values == 0 | abs(values - 1) < rounding)
  }
  extents
}

feature_extents <- function(extents, block, alive, layout, coefs) {
  cells <- seq_len(cell_count(block))
  alive <- alive[, cells, drop = FALSE] | alive[, ncol(alive) - length(cells) + cells, drop = FALSE]
  ranges <- cpp_feature_ranges(block, block_psi(block, coefs), layout$types, alive)
  columns <- t(layout$columns[, block$types, drop = FALSE])
  own <- !extents$is_trend
  greatest <- function(values) {
    pmax(cpp_group_maxima(values[columns > 0], columns[columns > 0], sum(own)), 0)
  }
  extents$low[own] <- -greatest(-ranges$low)
  extents$high[own] <- greatest(ranges$high)
  extents
}

#' The fewest of the drifting coefficients to hold, for the others to have a finite variance
#'
#' An estimate drifts along a direction that no data point has. Holding every coefficient that takes
#' part would also hold their finite combinations, and understate the other standard errors.
#' @param estimate Result of `maximise()`.
#' @param cross Matrix: the cross-product of the data's rows. It is evaluated only if any drift.
#' @return Logical.
#' @noRd
held_columns <- function(estimate, cross) {
  held <- estimate$drifting
  if (!any(held)) {
    return(held)
  }
  held & blocked_aliases(cross, c(which(estimate$free & !held), which(estimate$free & held)))
}

#' Whether an estimate's objective rises for ever, so that its value means nothing
#'
#' If it only levels off, it does so along a direction that no data point has, which is held.
#' @noRd
is_unbounded <- function(estimate) any(estimate$drifting) && !any(estimate[["held"]])

#' How many of a fit's coefficients have no finite estimate
#'
#' An interaction's infinite coefficient is a hard core, and does not count.
#' @param study That of the estimate.
#' @noRd
limit_count <- function(estimate, study = fit_study(estimate)) {
  sum(estimate$drifting | (is.infinite(estimate$theta) & trend_flags(study, estimate$theta)))
}
