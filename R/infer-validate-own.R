# Gives held-out patterns the coefficients that only they can give, for cross_validate().

# An infinite coefficient of the trend stands as this, so that another can make up for it.
far_log_level <- 40

with_finite_trend <- function(study, theta) {
  is_infinite <- is.infinite(theta) & row(as.matrix(theta)) <= trend_size(study)
  replace(or_zero(theta), is_infinite, far_log_level * sign(theta[is_infinite]))
}

#' Coefficients at which every type has an intensity everywhere, and no point interacts
#' @noRd
neutral_coefs <- function(study) {
  rules <- coef_rules(study)
  ifelse(is.na(rules$fixed), rules$start, rules$fixed)
}

#' The directions in which the coefficients change the model of no training pattern
#'
#' They follow from the formulas, and not from the points. What a penalty sets is not open.
#' @param found The estimate from the training patterns.
#' @param tested Integer: the coefficients that act in the tested ones.
#' @return Matrix with a column for each.
#' @noRd
open_directions <- function(found, tested) {
  study <- found$study
  rules <- coef_rules(study)
  is_open <- is.na(rules$fixed) & diagonal_of(rules$penalty) == 0 & !is_shrunk(rules$sparsity)
  objective <- pooled_objective(study_pooling(study, tested), found$problem$objectives)
  neutral <- objective(neutral_coefs(study))
  trend <- blocked_null(
    neutral$information, which(trend_part(study, is_open)), column_scale(neutral)
  )$null
  weights <- crossprod(study$groups$weights)
  groups <- blocked_null(weights, seq_len(nrow(weights)))$null
  own <- kronecker(groups, diag(interaction_size(first_spec(study)$interaction)))
  own <- rbind(matrix(0, trend_size(study), ncol(own)), own)
  cbind(trend, own[, colSums(own[!is_open, , drop = FALSE] != 0) == 0, drop = FALSE])
}

#' The steps along the `open` directions, posed as a maximisation over the tested `parts`
#' @param links Those of the parts.
#' @param objective Function of a part, its link and the directions in its own coefficients, giving
#'   an objective of the steps along them.
#' @return Numeric: the best change in the study's coefficients.
#' @noRd
best_shift <- function(open, parts, links, objective) {
  own <- lapply(links, function(link) linked_rows(link, open[link$target, , drop = FALSE]))
  acting <- lapply(own, function(rows) which(colSums(abs(rows) > 1e-8) > 0))
  objectives <- Map(function(part, link, rows, columns) {
    objective(part, link, rows[, columns, drop = FALSE])
  }, parts, links, own, acting)
  pooled <- pooled_objective(new_pooling(lapply(acting, column_link), ncol(open)), objectives)
  none <- numeric(ncol(open))
  if (!is_usable(pooled(none))) {
    return(numeric(nrow(open)))
  }
  rules <- list(
    fixed = NA * none, lower = none - Inf, upper = none + Inf, precision = path_precision
  )
  drop(open %*% or_zero(maximise(pooled, none, rules)$theta))
}

#' The shift that brings the trend of the tested patterns nearest to the whole fit's: a start
#' @param theta Numeric: the trained coefficients.
#' @noRd
starting_shift <- function(model, theta, open, parts, links) {
  is_trend <- trend_flags(model$study, theta)
  gap <- ifelse(is_trend, with_finite_trend(model$study, model$theta) - theta, 0)
  neutral <- neutral_coefs(model$study)
  best_shift(open, parts, links, function(part, link, directions) {
    metric <- part_result(part, linked_coefs(link, neutral))
    is_own_trend <- seq_len(link$size) <= length(part$design$spec$trend$names)
    directions <- directions * is_own_trend
    function(steps) {
      left <- linked_coefs(link, gap) - drop(directions %*% steps)
      pull <- drop(metric$information %*% left)
      along(replace(metric, c("value", "score"), list(-sum(left * pull) / 2, pull)), directions)
    }
  })
}

#' Each column of `thetas`, moved in the `open` directions to suit the tested patterns
#' @param shift Numeric: the move to start from.
#' @noRd
fill_own_coefs <- function(thetas, open, shift, parts, links) {
  for (i in seq_len(ncol(thetas))) {
    shift <- shift + best_shift(open, parts, links, function(part, link, directions) {
      theta <- linked_coefs(link, thetas[, i] + shift)
      function(steps) along(part_result(part, theta + drop(directions %*% steps)), directions)
    })
    thetas[, i] <- thetas[, i] + shift
  }
  thetas
}

#' An objective's result, as that of the steps along some `directions`
#' @noRd
along <- function(result, directions) {
  list(
    value = result$value, score = drop(result$score %*% directions),
    information = crossprod(directions, result$information %*% directions),
    scale = drop(column_scale(result) %*% directions^2)
  )
}
