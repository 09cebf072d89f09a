# The error of a plan's integral: that which its nodes show, and that which they cannot.

# A data point is unforeseen if its trend is this many times that at every node of its tile.
unforeseen_ratio <- 4

# The errors of neighbouring cells are added up before they are squared, as far as it takes to keep
# a study's arithmetic for a block within this.
most_error_work <- 2e8

#' The variance of the integration error in the score, in standard errors
#' @param data Result of `data_totals()`.
#' @param root Matrix that maps a score to standard errors.
#' @param share Number: the pattern's part of its study.
#' @return List of the matrix `variance`, with a row for each column of `root`; the variance of the
#'   `total`; and the parts of each tile's `cells` and `lines`.
#' @noRd
design_error <- function(design, data, theta, root, share = 1) {
  plan <- design$scheme
  none <- numeric(length(plan$tiles$x0))
  error <- list(variance = diag(0, ncol(root)), total = 0, cells = none, lines = none)
  if (!plan$partition$smooth && plan$tiles$lines[1] == 0) {
    return(error)
  }
  coefs <- type_coefs(design$layout, theta)
  add <- function(a, b) {
    c(Map(`+`, a[names(error)], b[names(error)]), list(highest = pmax(a$highest, b$highest)))
  }
  error <- sum_blocks(design, add = add, function(block) {
    block_error(block, design$layout, coefs, root, length(none), share)
  })
  if (plan$partition$smooth && data$n > 0) {
    theta[seq_along(theta) > length(design$spec$trend$names)] <- 0
    error <- add(error, witness_error(data, theta, root, plan, error$highest))
  }
  error[names(error) != "highest"]
}

#' The same for one block, with each tile's `highest` trend
#'
#' The two nodes of a cell, and the two draws of a tile, each estimate the same integral. Half their
#' difference measures the error of their mean.
#' @param count Count: the tiles of the plan.
#' @noRd
block_error <- function(block, layout, coefs, root, count, share) {
  trend <- block_trend(block, coefs)
  by_node <- function(values) rep(values, each = nrow(trend))
  differences <- function(sign, size) {
    if (all(sign == 0)) {
      return(list(variance = 0, total = 0, by_tile = 0))
    }
    is_first <- c(TRUE, diff(block$tile) != 0) | seq_along(block$tile) %% size == 0
    found <- group_scores(block, layout, coefs, trend * by_node(sign), cumsum(is_first))
    errors <- sparse_times(found$scores, root)
    list(
      variance = cross_product(errors), total = sum(found$mass^2),
      by_tile = drop(group_sums(rowSums(errors^2), block$tile[is_first], count))
    )
  }
  cells <- cell_count(block)
  run <- ceiling(cells * length(root) / (max(share, 1 / 20) * most_error_work))
  by_cell <- differences(if (block$nodes == 2) rep(c(1, -1), each = cells), max(run, 1))
  by_draw <- differences(rep(block$draw, block$nodes), Inf)
  list(
    variance = diag(0, ncol(root)) + by_cell$variance + by_draw$variance,
    total = by_cell$total + by_draw$total, cells = numeric(count) + by_cell$by_tile,
    lines = numeric(count) + by_draw$by_tile,
    highest = cpp_group_maxima(block$nodes * trend, by_node(rep(block$tile, block$nodes)), count)
  )
}

#' The error that the data points show, where the trend peaks between the nodes
#'
#' Each unforeseen point stands for about one point's worth of the integral that was missed.
#' @param theta Numeric, with 0 for the interaction.
#' @param highest Numeric: the highest trend at each tile's nodes.
#' @noRd
witness_error <- function(data, theta, root, plan, highest) {
  witnesses <- data$witnesses
  trend <- row_intensity(witnesses, theta)
  suspects <- which(trend > unforeseen_ratio * min(highest))
  tile <- cpp_box_of(plan$tiles, sites_at(witnesses$sites, suspects))
  # A tile has no nodes if the interaction forbids all of it.
  unforeseen <- which(trend[suspects] > unforeseen_ratio * highest[tile] & highest[tile] > -Inf)
  weight <- data$n / length(trend)
  missed <- drop(sparse_total(sparse_rows(witnesses$x, suspects[unforeseen]), weight) %*% root)
  share <- tabulate(tile[unforeseen], length(highest)) / max(1, length(unforeseen))
  list(
    variance = tcrossprod(missed), total = (weight * length(unforeseen))^2,
    cells = share * sum(missed^2), lines = 0, highest = highest
  )
}

#' Design rows at what the tracing of functions left in doubt; `NULL` if it left nothing
#' @return List of the rows on both `sides` of each doubt, and their `area`; and the `strays`'
#'   total.
#' @noRd
traced_rows <- function(spec, scene) {
  partition <- spec_partition(spec)
  if (length(partition$doubts$area) + length(partition$strays$x) == 0) {
    return(NULL)
  }
  doubts <- sampled_doubts(partition$doubts, spec$domain)
  strays <- places_within(partition$strays, spec$domain)
  marks <- mark_nodes(spec$setting, most_states)
  rows_at <- function(x, y) site_rows(spec, scene, cross_sites(list(x = x, y = y), marks))
  list(
    sides = list(rows_at(doubts$x0, doubts$y0), rows_at(doubts$x1, doubts$y1)),
    area = doubts$area / if (is.null(spec$setting$mark_range)) 1 else length(marks),
    strays = sparse_total(rows_at(strays$x, strays$y)$x, 1 / length(marks))
  )
}

#' A bound on what that leaves wrong, which no finer plan would mend
#' @param traced Result of `traced_rows()`.
#' @return Number: the error in standard errors from the doubts about the cuts, and from the
#'   features that the strays stand for.
#' @noRd
tracing_error <- function(traced, theta, root) {
  if (is.null(traced)) {
    return(0)
  }
  scores <- lapply(traced$sides, function(rows) scale_rows(rows$x, row_intensity(rows, theta)))
  steps <- sparse_sum(scores, c(1, -1))
  size <- ceiling(batch_size / max(1, ncol(root)))
  lengths <- lapply(batches(row_count(steps), size), function(rows) {
    sqrt(rowSums(sparse_times(sparse_rows(steps, rows), root)^2))
  })
  # The strays come from the half of the witnesses that was held out.
  unseen <- 2 * traced$strays %*% root
  sum(unlist(lengths) * traced$area) + sqrt(sum(unseen^2))
}
