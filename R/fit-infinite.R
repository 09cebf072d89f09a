# Estimates that are infinite, because a type, level, region or kind of pair has no points.

#' Fix at infinity each coefficient whose column the data never have
#'
#' If the column has one sign, the objective rises all the way there. Indicators go first: the
#' other columns of a level without points act only where that leaves no intensity, so they are
#' moot. So is a level that occurs only where the offset is zero.
#' @param empty Logical: the columns that are zero at every data point.
#' @param extent Function of coefficients, giving `column_extents()` where they allow points.
#' @return List of the `fixed` values, and the flags `moot`.
#' @noRd
fix_infinite <- function(rules, empty, extent) {
  fixed <- rules$fixed
  open <- empty & is.na(fixed) & diag(rules$penalty) == 0
  if (!any(open)) {
    return(list(fixed = fixed, moot = open))
  }
  everywhere <- extent(numeric(length(fixed)))
  indicators <- open & everywhere$is_indicator & everywhere$high > 0
  fixed[indicators] <- rules$lower[indicators]
  left <- if (any(indicators)) extent(ifelse(indicators, -Inf, 0)) else everywhere
  open <- open & !indicators
  rising <- open & left$low == 0 & left$high > 0
  falling <- open & left$high == 0 & left$low < 0
  fixed[rising] <- rules$lower[rising]
  fixed[falling] <- rules$upper[falling]
  # The pairs within a type that has no points are nowhere counted.
  acts <- ifelse(everywhere$is_trend, everywhere$occurs, any(indicators))
  list(fixed = fixed, moot = open & acts & left$low == left$high)
}

#' The range of each column of a design, with 0, where the trend's `theta` allow points
#' @return List of vectors: `low`, `high`, and flags for the columns of the trend: `is_trend`;
#'   `is_indicator`, if it is only 0 or 1; and `occurs`, if it is not zero all over the domain.
#' @noRd
column_extents <- function(design, theta) {
  Reduce(join_extents, over_blocks(design, function(block) {
    p <- ncol(block$x)
    alive <- block$offset > -Inf & linear_predictor(block$x, theta[seq_len(p)]) > -Inf
    live_cell <- .rowSums(alive, cell_count(block), block$nodes) > 0
    counted <- unique(block$rows$column[live_cell[block$rows$cell]])
    column <- function(k) if (k <= p) block$x[alive, k] else block$rows$statistic[k - p, counted]
    facts <- vapply(seq_along(theta), function(k) {
      values <- column(k)
      c(range(0, values), k <= p && all(values == 0 | values == 1))
    }, numeric(3))
    list(
      low = facts[1, ], high = facts[2, ], is_indicator = facts[3, ] == 1,
      is_trend = seq_along(theta) <= p,
      occurs = c(colSums(block$x != 0) > 0, logical(length(theta) - p))
    )
  }))
}

join_extents <- function(a, b) {
  list(
    low = pmin(a$low, b$low), high = pmax(a$high, b$high),
    is_indicator = a$is_indicator & b$is_indicator, is_trend = a$is_trend,
    occurs = a$occurs | b$occurs
  )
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
  if (any(held)) {
    order <- c(which(estimate$free & !held), which(estimate$free & held))
    held[order] <- held[order] & aliased_columns(cross[order, order, drop = FALSE])
  }
  held
}
