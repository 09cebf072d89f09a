# The error of a plan's integral: that which its nodes show, and that which they cannot.

# A data point is unforeseen if its trend is this many times that at every node of its tile.
unforeseen_ratio <- 4

#' The variance of the integration error in the score
#' @param data Result of `data_totals()`.
#' @param root Matrix that maps a score to standard errors.
#' @return List of the `variance` of the score and that of the `total`; and in `by_tile` the part
#'   of each tile's `cells` and `lines`, in standard errors.
#' @noRd
design_error <- function(design, data, theta, root) {
  plan <- design$scheme
  count <- length(plan$tiles$x0)
  none <- numeric(count)
  error <- list(variance = diag(0, length(theta) + 1), cells = none, lines = none)
  if (plan$partition$smooth || plan$tiles$lines[1] > 0) {
    parts <- over_blocks(design, function(block) block_error(block, theta, root, plan))
    for (part in parts) error <- Map(`+`, error, part[names(error)])
  }
  if (plan$partition$smooth && data$n > 0) {
    highest <- do.call(pmax, lapply(parts, `[[`, "highest"))
    error <- Map(`+`, error, witness_error(data, theta, root, plan, highest))
  }
  list(
    variance = error$variance[-1, -1, drop = FALSE], total = error$variance[1, 1],
    by_tile = error[c("cells", "lines")]
  )
}

#' The same for one block, with the total first; and each tile's `highest` trend
#'
#' The two nodes of a cell, and the two draws of a tile, each estimate the same integral. Half their
#' difference measures the error of their mean.
#' @noRd
block_error <- function(block, theta, root, plan) {
  parts <- block_moments(block, theta)
  cells <- seq_len(cell_count(block))
  count <- length(plan$tiles$x0)
  score <- function(node) {
    rows <- cells + (node - 1) * length(cells)
    parts$trend[rows] * cbind(parts$mass, block$x[rows, , drop = FALSE] * parts$mass, parts$first)
  }
  by_cell <- by_tile <- matrix(0, 0, length(theta) + 1)
  first <- score(1)
  second <- if (block$nodes == 2) score(2) else 0
  if (block$nodes == 2) by_cell <- first - second
  if (any(block$draw != 0)) by_tile <- rowsum(block$draw * (first + second), block$tile)
  share <- function(errors, tile) {
    squares <- rowSums((errors %*% rbind(matrix(0, 1, ncol(root)), root))^2)
    drop(group_sums(squares, tile[seq_along(squares)], count))
  }
  list(
    variance = crossprod(by_cell) + crossprod(by_tile), cells = share(by_cell, block$tile),
    lines = share(by_tile, unique(block$tile)),
    highest = if (block$nodes == 2) {
      cpp_group_maxima(2 * parts$trend, rep(block$tile, 2), count)
    }
  )
}

#' The error that the data points show, where the trend peaks between the nodes
#'
#' Each unforeseen point stands for about one point's worth of the integral that was missed.
#' @param highest Numeric: the highest trend at each tile's nodes.
#' @noRd
witness_error <- function(data, theta, root, plan, highest) {
  witnesses <- data$witnesses
  p <- witnesses$trend
  trend <- exp(linear_predictor(witnesses$x[, p, drop = FALSE], theta[p]) + witnesses$offset)
  suspects <- which(trend > unforeseen_ratio * min(highest))
  tile <- cpp_box_of(plan$tiles, sites_at(witnesses$sites, suspects))
  # A tile has no nodes if the interaction forbids all of it.
  unforeseen <- which(trend[suspects] > unforeseen_ratio * highest[tile] & highest[tile] > -Inf)
  weight <- data$n / length(trend)
  rows <- witnesses$x[suspects[unforeseen], , drop = FALSE]
  missed <- weight * c(nrow(rows), colSums(rows))
  share <- tabulate(tile[unforeseen], length(highest)) / max(1, length(unforeseen))
  list(variance = tcrossprod(missed), cells = share * sum((missed[-1] %*% root)^2), lines = 0)
}

#' A bound on what the tracing of functions left wrong, which no finer plan would mend
#' @return A function of `theta` and a `root` of the covariance. It gives the error in standard
#'   errors from the `doubts` about the cuts, and from the features that the `strays` stand for.
#' @noRd
tracing_error <- function(spec, scene) {
  partition <- spec_partition(spec)
  if (length(partition$doubts$area) + length(partition$strays$x) == 0) {
    return(function(theta, root) c(doubts = 0, strays = 0))
  }
  doubts <- sampled_doubts(partition$doubts, spec$domain)
  strays <- places_within(partition$strays, spec$domain)
  marks <- mark_nodes(spec$setting, most_states)
  share <- if (is.null(spec$setting$mark_range)) 1 else 1 / length(marks)
  rows_at <- function(x, y) site_rows(spec, scene, cross_sites(list(x = x, y = y), marks))
  sides <- list(rows_at(doubts$x0, doubts$y0), rows_at(doubts$x1, doubts$y1))
  stray_rows <- rows_at(strays$x, strays$y)$x / length(marks)
  function(theta, root) {
    scores <- lapply(sides, function(rows) row_intensity(rows, theta) * rows$x %*% root)
    steps <- sqrt(rowSums((scores[[1]] - scores[[2]])^2))
    # The strays come from the half of the witnesses that was held out.
    unseen <- 2 * colSums(stray_rows %*% root)
    c(doubts = sum(steps * doubts$area * share), strays = sqrt(sum(unseen^2)))
  }
}
