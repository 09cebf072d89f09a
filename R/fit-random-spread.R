# Estimates the covariance of the random effects, by Fisher scoring of the restricted likelihood.
#
# About the mode, a pattern's objective is that of a normal linear model. Let r be the score for the
# effects there, and Q its variance in that model. A parameter of the covariance, whose derivative
# is D_j, has the score (r' D_j r - E r' D_j r) / 2 and the information tr(D_j Q D_l Q) / 2.
#
# For a likelihood the expectation is tr(D_j Q). A pseudolikelihood's score has an `excess` of
# variance over its information, which is added to Q. So the equations stay unbiased.

#' The score for the covariance, and what it is made of
#' @param state List of the `root` of the inverse information at the mode; and the patterns'
#'   `scores`, `informations` and any `excess`, all on the scale of the working likelihood.
#' @return List of the `score`, and the `blocks`, from `block_moments()`.
#' @noRd
spread_moments <- function(model, state) {
  maps <- pattern_maps(model, standard = FALSE)
  blocks <- lapply(seq_along(model$layout$blocks), block_moments, model, state, maps)
  if (!is.null(state$excess)) {
    shared <- Reduce(`+`, lapply(blocks, `[[`, "shared_excess"))
    blocks <- lapply(blocks, function(own) {
      replace(own, "excess", list(own$excess + product(product(own$shared, shared), t(own$shared))))
    })
  }
  scores <- Map(function(own, block) {
    surprise <- tcrossprod(own$score) - own$variance - (own$excess %||% 0)
    rowsum(surprise[block$entries[, 1:2, drop = FALSE]], block$entries[, "parameter"])
  }, blocks, model$layout$blocks)
  list(score = drop(Reduce(`+`, scores)) / 2, blocks = blocks)
}

#' One block's part of the moments
#' @return List of its `score` r, and its square of Q, the `variance`. Q is the information less the
#'   squares of `own` and `shared`, whose columns are those of the root; only `shared` reaches
#'   between blocks. The `excess` is of the variance of r, but for what all the blocks add through
#'   the shared coefficients; this one's part of that is `shared_excess`.
#' @noRd
block_moments <- function(g, model, state, maps) {
  block <- model$layout$blocks[[g]]
  effects <- effect_places(block)
  root <- unstandardised(pattern_root(state$root, model$layout$pooling, g), block, state$roots)
  is_own <- seq_len(ncol(root)) <= ncol(root) - ncol(state$root$core)
  information <- block_matrix(block, maps, state$informations)[effects, , drop = FALSE]
  taken <- product(information, root)
  moments <- list(
    score = block_score(block, maps, state$scores)[effects],
    variance = information[, effects, drop = FALSE] - square_of(taken),
    own = taken[, is_own, drop = FALSE], shared = taken[, !is_own, drop = FALSE]
  )
  if (is.null(state$excess)) {
    return(moments)
  }
  excess <- block_matrix(block, maps, state$excess)
  residual <- diag(1, nrow(root))[, effects, drop = FALSE] -
    product(root[, is_own, drop = FALSE], t(moments$own))
  through <- product(excess, root[, !is_own, drop = FALSE])
  mixed <- product(cross_product(residual, through), t(moments$shared))
  c(moments, list(
    excess = cross_product(residual, product(excess, residual)) - mixed - t(mixed),
    shared_excess = cross_product(root[, !is_own, drop = FALSE], through)
  ))
}

#' A matrix whose rows are a block's coefficients, with the effects in place of the standard ones
#' @param roots List: the root of each level's covariance.
#' @noRd
unstandardised <- function(m, block, roots) {
  for (l in which(lengths(roots) > 0)) {
    rows <- length(block$fixed) + c(block$slots[[l]])
    m[rows, ] <- product(roots[[l]], matrix(m[rows, ], nrow(roots[[l]])))
  }
  m
}

#' The information for the parameters of the covariance
#'
#' Between two blocks Q is minus the product of their `shared`. So the sum over all pairs of blocks
#' comes from one square among the shared coefficients for each parameter.
#' @param moments List of results of `block_moments()`.
#' @noRd
spread_information <- function(blocks, moments) {
  within <- Map(function(block, own) {
    entries <- block$entries
    traces <- function(m) {
      crossed <- m[entries[, "column"], entries[, "row"], drop = FALSE]
      crossed * t(crossed)
    }
    each <- traces(own$variance) - traces(square_of(own$shared))
    rowsum(t(rowsum(each, entries[, "parameter"])), entries[, "parameter"])
  }, blocks, moments)
  shared <- do.call(rbind, lapply(moments, `[[`, "shared"))
  squares <- parameter_squares(shared, study_entries(blocks))
  unname(Reduce(`+`, within) + cross_product(squares)) / 2
}

#' The entries of the covariance of all the effects, as `covariance_entries()` gives a block's
#' @noRd
study_entries <- function(blocks) {
  do.call(rbind, lapply(blocks, function(block) t(t(block$entries) + c(1, 1, 0) * block$after)))
}

#' `t(m) %*% D_j %*% m` for each parameter, as the columns of a matrix
#' @param m Matrix with a row for each effect.
#' @noRd
parameter_squares <- function(m, entries) {
  members <- split(seq_len(nrow(entries)), entries[, "parameter"])
  check_dense(ncol(m)^2, length(members))
  squares <- vapply(members, function(own) {
    rows <- function(end) m[entries[own, end], , drop = FALSE]
    c(cross_product(rows("row"), rows("column")))
  }, numeric(ncol(m)^2))
  matrix(squares, ncol = length(members))
}

#' For each level, the mean over its units of their square in one matrix of each block
#' @param matrices List, over the blocks.
#' @noRd
unit_means <- function(model, matrices) {
  lapply(seq_along(model$levels), function(l) {
    sum <- 0 * model$levels[[l]]$covariance
    for (g in seq_along(matrices)) {
      slots <- model$layout$blocks[[g]]$slots[[l]]
      for (unit in seq_len(ncol(slots))) sum <- sum + matrices[[g]][slots[, unit], slots[, unit]]
    }
    sum / nlevels(model$levels[[l]]$unit)
  })
}

#' The levels' covariances as a vector of parameters, and the reverse
#' @param numbers Result of `parameter_numbers()`.
#' @noRd
as_parameters <- function(covariances, numbers) {
  number <- unlist(numbers)
  unlist(covariances, use.names = FALSE)[match(seq_len(max(number)), number)]
}

as_covariances <- function(parameters, numbers) {
  lapply(numbers, function(number) array(c(0, parameters)[number + 1], dim(number)))
}

#' The change in the parameters by Fisher scoring, such that they stay those of covariances
#' @noRd
scoring_step <- function(levels, score, information) {
  now <- as_parameters(lapply(levels, `[[`, "covariance"), parameter_numbers(levels))
  nearest_covariances(now + solve_positive(information, score), information, levels) - now
}

#' How much of a `step` to take, given the `share` that was taken of each level's last
#'
#' Fisher scoring may swing about its limit. The secant through two steps shows by how much.
#' @noRd
step_share <- function(share, step, levels, information) {
  least_share <- 0.05
  last <- lapply(levels, `[[`, "step")
  if (length(unlist(last)) == 0) {
    return(share)
  }
  last <- as_parameters(last, parameter_numbers(levels))
  pull <- information %*% last
  left <- sum(step * pull) / sum(last * pull)
  clamp(share / max(1 - left, 1 / 2), least_share, 1)
}

stepped_levels <- function(levels, step, share) {
  Map(function(level, own) {
    replace(level, c("covariance", "step"), list(level$covariance + share * own, own))
  }, levels, as_covariances(step, parameter_numbers(levels)))
}

#' The covariances that are nearest to a step of Fisher scoring, in the metric of the information
#'
#' The steps of the projected gradient are alike within a correlated level, so that the projection
#' is to drop its negative eigenvalues.
#' @param target Numeric: the parameters after that step.
#' @noRd
nearest_covariances <- function(target, information, levels) {
  most_steps <- 1000
  least_change <- 1e-10
  numbers <- parameter_numbers(levels)
  projected <- function(parameters) {
    as_parameters(Map(function(m, level) {
      if (level$is_correlated) covariance_power(m, 1) else pmax(m, 0)
    }, as_covariances(parameters, numbers), levels), numbers)
  }
  places <- tabulate(unlist(numbers))
  metric <- diag(information) / places
  for (own in numbers[joined_field(levels, "is_correlated")]) metric[c(own)] <- mean(metric[c(own)])
  metric <- metric * places
  metric <- metric * largest_eigenvalue(information / tcrossprod(sqrt(metric)))
  now <- projected(target)
  for (step in seq_len(most_steps)) {
    last <- now
    now <- projected(now + drop(information %*% (target - now)) / metric)
    if (sum(metric * (now - last)^2) < least_change) break
  }
  now
}

#' A level in the basis where its units' mean `variance` of Q is I, which keeps those steps long
#' @noRd
rebased_level <- function(level, variance) {
  if (length(variance) == 0) {
    return(level)
  }
  if (!level$is_correlated) variance <- diag(diag(variance), nrow(variance))
  back <- raised_factor(variance)
  level$basis <- level$basis %*% backsolve(back, diag(nrow(back)))
  for (name in intersect(c("covariance", "step"), names(level))) {
    level[[name]] <- back %*% tcrossprod(level[[name]], back)
  }
  level$effects <- tcrossprod(level$effects, back)
  level
}
