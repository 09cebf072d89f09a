# The variance that the dummy points of a `quadscheme.logi()` add to the logistic score.
#
# With s the score of a location's dummy points, it is
#
# * for Poisson points, the sum of s s';
# * for N independent points, that less (sum of s)(sum of s)' / N;
# * for a random point in each cell, half the sum of (s - t)(s - t)', with t from a second draw;
# * for a regular grid, or where a table of covariates allows no second draw, the sum of
#   (s - t)(s - t)' over pairs of neighbouring cells. Such collapsed strata overstate the variance.

given_dummy_variance <- function(part, coefs) {
  param <- part$spec$quad$param
  dummy <- part$spec$quad$dummy
  if (param$how == "stratrand" && length(part$spec$trend$table) == 0) {
    return(redrawn_variance(part, coefs))
  }
  if (param$how %in% c("stratrand", "grid", "transgrid")) {
    return(collapsed_variance(part, coefs))
  }
  site <- distinct_sites(dummy)$site
  scores <- dummy_scores(part, coefs, site, max(site))
  drawn <- switch(param$how,
    poisson = Inf,
    binomial = prod(param$nd),
    max(site)
  )
  sparse_cross(scores) - tcrossprod(sparse_total(scores)) / drawn
}

redrawn_variance <- function(part, coefs) {
  Q <- part$spec$quad
  again <- part
  again$spec$quad <- quadscheme.logi(Q$data,
    nd = Q$param$nd, mark.repeat = anyDuplicated(unmark(Q$dummy)) > 0
  )
  scores <- lapply(list(part, again), cell_scores, coefs, prod(Q$param$nd))
  sparse_cross(sparse_sum(scores, c(1, -1)), 1 / 2)
}

collapsed_variance <- function(part, coefs) {
  pairs <- ceiling(prod(part$spec$quad$param$nd) / 2)
  scores <- cell_scores(part, coefs, 2 * pairs)
  halves <- lapply(1:0, function(back) sparse_rows(scores, 2 * seq_len(pairs) - back))
  sparse_cross(sparse_sum(halves, c(1, -1)))
}

cell_scores <- function(part, coefs, cells) {
  Q <- part$spec$quad
  dummy_scores(part, coefs, serpentine_cells(Q$dummy, Q$param$nd), cells)
}

#' The cell of each point, numbered to and fro along the rows so that consecutive cells touch
#' @param nd The columns and rows of the grid over the frame.
#' @noRd
serpentine_cells <- function(X, nd) {
  cell <- function(at, range, n) clamp(floor((at - range[1]) / diff(range) * n), 0, n - 1)
  column <- cell(X$x, X$window$xrange, nd[1])
  row <- cell(X$y, X$window$yrange, nd[2])
  row * nd[1] + ifelse(row %% 2 == 0, column + 1, nd[1] - column)
}

#' The scores of groups of dummy points, as a sparse matrix with a row for each group
#' @param group Whole numbers from 1 to `groups`: one for each dummy point.
#' @noRd
dummy_scores <- function(part, coefs, group, groups) {
  # The data points have no weight, so any group will do for them.
  group <- c(rep(1, part$spec$X$n), group)
  layout <- part$design$layout
  scene <- spec_scene(part$spec)
  blocks <- scheme_blocks(part$spec, scene, given_dummy_scheme(part$spec), NULL, layout$classes)
  sparse_sum(lapply(blocks, function(block) {
    at <- dummy_odds(block, coefs)
    group_scores(block, layout, coefs, at$trend / (1 + at$odds), group[block$points], groups)$scores
  }))
}
