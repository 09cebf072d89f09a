# Sums over a design, at given coefficients.
#
# Every estimator here maximises the data's total of the log intensity, less a convex sum over the
# design. With lambda a location's intensity for one type, that sum is
#
# * on a plan or a classical scheme, the integral of lambda;
# * on dummy points of intensity rho, the sum of log(1 + lambda / rho);
# * on choices, the sum over the locations of the log of the types' total lambda.
#
# Matrices of a block have a row for each of its types. `coefs` is from `type_coefs()`.

#' The log trend at each node of a block
#' @noRd
block_log_trend <- function(block, coefs) {
  types <- block$types
  eta <- tcrossprod(coefs$trend[types, , drop = FALSE], block$x)
  if (any(block$offset != 0)) eta <- eta + rep(block$offset, each = length(types))
  if (any(coefs$offsets[types] != 0)) eta + coefs$offsets[types] else eta
}

#' Each node's share of its cell's trend
#' @noRd
block_trend <- function(block, coefs) exp(block_log_trend(block, coefs)) / block$nodes

block_psi <- function(block, coefs) coefs$psi[block$types, , drop = FALSE]

#' The integral of the interaction's factor over each cell
#' @noRd
cell_masses <- function(block, coefs) {
  cpp_cell_masses(block, block_psi(block, coefs), nrow(coefs$psi), new_runner())
}

#' The integrals of 1, z and z z' for each type, where z are the regressors
#' @param trend,curved Matrices: what stands for the trend in the first two, and in the last.
#' @return List of the `total`, the matrix `first` and the array `second`, with a slice for each
#'   of the block's `types`.
#' @noRd
block_sums <- function(block, coefs, trend, curved = trend) {
  count <- nrow(coefs$psi)
  sums <- cpp_feature_sums(block, block_psi(block, coefs), count, trend, curved, new_runner())
  mass <- trend * c(sums$mass)
  basis <- seq_len(ncol(block$x))
  sums$first[basis, ] <- t(mass %*% block$x)
  sums$second[basis, basis, ] <- cpp_weighted_squares(
    block$x, if (missing(curved)) mass else curved * c(sums$mass)
  )
  list(total = sum(mass), first = sums$first, second = sums$second, types = block$types)
}

#' The sums of mass times the design row, in groups of a block's cells
#' @param group Integer, from 1 to `groups`: one for each cell.
#' @return List of the sparse `scores`, with a row for each group, and each group's `mass`.
#' @noRd
group_scores <- function(block, layout, coefs, trend, group = seq_len(cell_count(block)),
                         groups = max(0, group)) {
  cpp_group_scores(
    block, block_psi(block, coefs), layout$types, trend, as.integer(group), groups, layout$map,
    new_runner()
  )
}

#' The convex sum, with its gradient `first` and its Hessian `second`
#' @param centred Flag: for choices, `FALSE` leaves in `second` what the types share.
#' @return For choices, also the `scale`: the Hessian's diagonal before what the types share
#'   cancels.
#' @noRd
design_integrals <- function(design, theta, centred = TRUE) {
  layout <- design$layout
  coefs <- type_coefs(layout, theta)
  batch_sums <- switch(design$scheme$kind %||% "points",
    points = function(blocks) {
      joined_sums(lapply(blocks, function(b) block_sums(b, coefs, block_trend(b, coefs))))
    },
    dummies = function(blocks) joined_sums(lapply(blocks, logistic_sums, coefs)),
    choices = function(blocks) choice_sums(blocks, layout, coefs)
  )
  sums <- sum_batches(design, batch_sums)
  second <- cpp_merge_types(layout$map, sums$second, layout$basis + layout$features)
  merged <- list(total = sums$total, first = sparse_total(layout$map, sums$first), second = second)
  if (is.null(sums$spread) || !centred) {
    merged
  } else {
    c(merged[1:2], list(second = second - sums$spread, scale = diag(second)))
  }
}

#' The results of `block_sums()` for a batch, as one with the types in order
#' @noRd
joined_sums <- function(parts) {
  if (length(parts) == 1) {
    return(parts[[1]][c("total", "first", "second")])
  }
  by <- order(unlist(lapply(parts, `[[`, "types")))
  joined <- function(name) matrix(unlist(lapply(parts, `[[`, name)), ncol = length(by))[, by]
  list(
    total = sum(vapply(parts, `[[`, 0, "total")), first = joined("first"), second = joined("second")
  )
}

#' The `odds` lambda / rho at each dummy point, and its `trend`; a row's weight is 1 / rho
#' @noRd
dummy_odds <- function(block, coefs) {
  trend <- block_trend(block, coefs)
  list(trend = trend, odds = trend * cell_masses(block, coefs))
}

logistic_sums <- function(block, coefs) {
  at <- dummy_odds(block, coefs)
  sums <- block_sums(block, coefs, at$trend / (1 + at$odds), at$trend / (1 + at$odds)^2)
  replace(sums, "total", sum(log1p(at$odds)))
}

#' The chances of the types at each cell of a batch of choices
#' @return List of the `log_total` of each cell's intensities; and for each block the `trend`,
#'   divided by that total, and the `chances`.
#' @noRd
type_chances <- function(blocks, coefs) {
  eta <- lapply(blocks, block_log_trend, coefs)
  # A factor that the types share might overflow.
  top <- do.call(pmax, lapply(eta, function(own) {
    cpp_group_maxima(own, rep(seq_len(ncol(own)), each = nrow(own)), ncol(own))
  }))
  by_cell <- function(m, values) m * rep(values, each = nrow(m))
  trend <- lapply(eta, function(own) exp(own - rep(top, each = nrow(own))))
  lambda <- Map(function(own, block) own * cell_masses(block, coefs), trend, blocks)
  total <- Reduce(`+`, lapply(lambda, colSums))
  list(
    log_total = top + log(total), trend = lapply(trend, by_cell, 1 / total),
    chances = lapply(lambda, by_cell, 1 / total)
  )
}

#' The mean over the types of the design row, at each cell of a batch of choices; sparse
#' @param trend As `type_chances()` gives it.
#' @noRd
mean_rows <- function(blocks, layout, coefs, trend) {
  sparse_sum(
    Map(function(block, own) group_scores(block, layout, coefs, own)$scores, blocks, trend)
  )
}

# The Hessian is the variance of the design row over the types: its second moment, less the `spread`
# of its mean.
choice_sums <- function(blocks, layout, coefs) {
  cpp_choice_sums(
    blocks, lapply(blocks, block_psi, coefs), layout$types, lapply(blocks, block_log_trend, coefs),
    layout$map, new_runner()
  )
}

#' The points of each type that a design expects
#' @noRd
type_totals <- function(design, theta) {
  coefs <- type_coefs(design$layout, theta)
  sum_batches(design, add = `+`, function(blocks) {
    masses <- if (identical(design$scheme$kind, "choices")) {
      lapply(type_chances(blocks, coefs)$chances, `%*%`, blocks[[1]]$count)
    } else {
      lapply(blocks, function(b) rowSums(block_trend(b, coefs) * c(cell_masses(b, coefs))))
    }
    unlist(masses)[order(unlist(lapply(blocks, `[[`, "types")))]
  })
}
