# Newton's method, within bounds and under penalties. It sees only an objective's value, score and
# information, which may be blocked (base-blocked.R).
#
# The `rules` have vectors over the coefficients: `fixed` (`NA` if free), `lower` and `upper`; and
# the sparse matrix of a quadratic `penalty`. They may also have a `sparsity` (fit-sparsity.R), an
# `order` in which to seek aliases, and what the `data` say of each column. A `precision` ends the
# steps early, at that gain; and if the objective `is_costly`, the last is taken without a look.
# They also end if a coefficient passes its entry of `limits`.

most_newton_steps <- 200

# A coefficient drifts if its last step still moves the log intensity by this much.
least_drift <- 0.01

# Where the steps end early, only one of nearly the whole 1 that drift takes is a sign of it.
early_drift <- 0.5

# By default the steps end once they gain less than this.
full_precision <- 1e-13

#' Newton's method for a concave objective
#' @param objective Function of `theta` giving `value`, `score`, `information`.
#' @return The objective's list at the maximum, with `theta` (`NA` where it is
#'   not identifiable), the flags `free` and `drifting` (to infinity), and the next step's `gain`.
#' @noRd
maximise <- function(objective, theta, rules) {
  penalised <- function(theta) with_penalty(objective(theta), theta, rules)
  now <- penalised(theta)
  if (!is_usable(now)) fail("The intensity overflows: rescale the offset or the potential.")
  aliased <- rules[["aliased"]] %||% find_aliases(now, rules)
  if (any(theta[aliased] != 0)) now <- penalised(theta <- replace(theta, aliased, 0))
  spread <- column_spread(now, rules$data)
  last <- list(change = Inf, gain = Inf)
  report <- new_runner("Maximising")$report
  for (iteration in seq_len(most_newton_steps)) {
    step <- newton_step(now, theta, is.na(rules$fixed) & !aliased, rules)
    if (is_last_step(step, last, now$value, spread, rules$precision %||% full_precision)) break
    report(1 - 0.8^iteration)
    last <- step
    better <- search_line(penalised, theta, step$change, now, rules)
    if (is_stuck(theta, now, better, step, rules)) break
    theta <- better$theta
    now <- better
  }
  now$theta <- theta
  now <- ended_at(now, step, spread, rules)
  now$theta[aliased] <- NA
  if (iteration == most_newton_steps) now$drifting <- now$free
  now
}

#' The result, with its flags, given the `step` that would have come next
#' @noRd
ended_at <- function(now, step, spread, rules) {
  is_early <- isTRUE(step$gain < rules$precision)
  # Where the information has underflowed, the step is nothing although the score is large.
  is_stranded <- now$score^2 > pmax(column_scale(now), least_pivot) & !is_shrunk(rules$sparsity)
  if (is_early && isTRUE(rules$is_costly)) now <- after_step(now, step, rules)
  now$free <- step$free & !(is_shrunk(rules$sparsity) & now$theta %in% 0)
  moved <- abs(step$change) * spread > if (is_early) early_drift else least_drift
  now$drifting <- (moved | is_stranded) & now$free
  now$gain <- step$gain
  now
}

#' Whether the objective rises for ever: it stalls where the intensity overflows, or passes a limit
#' @noRd
is_stuck <- function(theta, now, better, step, rules) {
  is.null(better) || (step$gain > 1 && better$value - now$value < 1e-3) ||
    (step$gain >= least_runaway_gain && any(abs(theta) > rules[["limits"]] & step$free))
}

#' The result after a step so short that its quadratic can be trusted, which saves a pass
#' @noRd
after_step <- function(now, step, rules) {
  now$theta <- clamp(now$theta + step$change, rules$lower, rules$upper)
  now$value <- now$value + step$gain / 2
  now$plain_value <- now$value + penalty_cost(now$theta, rules)
  now
}

is_usable <- function(result) is.finite(result$value) && is_finite_blocked(result$information)

#' The free coefficients that repeat others; a sparse penalty tells its own apart
#' @noRd
find_aliases <- function(now, rules) {
  open <- is.na(rules$fixed) & !is_shrunk(rules$sparsity)
  order <- intersect(rules$order %||% seq_along(open), which(open))
  blocked_aliases(now$information, order, column_scale(now))
}

#' The diagonal of an objective's information, or of its `scale` if much has cancelled in that
#' @noRd
column_scale <- function(result) {
  pmax(result[["scale"]] %||% 0, blocked_diagonal(result$information))
}

#' The size of each column of the design
#' @param data List of the count `n`, and each column's `squares` and count of `entries`; or `NULL`.
#' @noRd
column_spread <- function(now, data) {
  squares <- column_scale(now)
  count <- if (isTRUE(data$n > 0)) data$n else squares[1]
  spread <- sqrt(squares / max(count, 1e-300, na.rm = TRUE))
  if (is.null(data)) spread else pmax(spread, sqrt(data$squares / pmax(data$entries, 1)))
}

#' Whether Newton's method has converged, or is on its way to infinity
#'
#' Towards a maximum the gains shrink ever faster. Towards infinity they shrink by a constant
#' factor while the steps stay as long, until the information is singular and nothing can be told.
#' @param step,last Lists of the `change` and its `gain`: this step's, and the one before.
#' @param value Number: the objective.
#' @param spread Numeric: the size of each column of the design.
#' @noRd
is_last_step <- function(step, last, value, spread, precision) {
  scale <- max(1, abs(value) * 1e-3)
  is_steady <- abs(step$change) > 0.9 * abs(last$change) & abs(step$change) * spread > least_drift
  step$gain < max(precision, full_precision * scale) ||
    (step$gain < 1e-7 * scale && step$gain > last$gain / 10 && any(is_steady, na.rm = TRUE))
}

penalty_cost <- function(theta, rules) {
  pull <- if (length(rules$penalty$value) > 0) linear_predictor(rules$penalty, theta) else 0
  sparsity_cost(rules$sparsity, theta) + sum((pull * theta)[pull != 0]) / 2
}

with_penalty <- function(result, theta, rules) {
  result$plain_value <- result$value
  result$value <- result$value - penalty_cost(theta, rules)
  if (length(rules$penalty$value) > 0) {
    result$score <- result$score - linear_predictor(rules$penalty, theta)
    result$information <- add_sparse(result$information, rules$penalty)
  }
  result
}

#' The `change` in the `free` coefficients, and its `gain`
#'
#' A coefficient at a bound stays there if the step would take it outside.
#' @noRd
newton_step <- function(now, theta, free, rules) {
  sparsity <- rules$sparsity
  outward <- function(direction) {
    !is_shrunk(sparsity) &
      ((theta <= rules$lower & direction < 0) | (theta >= rules$upper & direction > 0))
  }
  free <- free & !outward(now$score) & is_working(sparsity, theta, now$score)
  information <- damped_information(now, free, rules)
  repeat {
    change <- solve_blocked(information, now$score, free, function(m, b, columns) {
      if (is.null(sparsity)) solve_positive(m, b) else sparse_step(m, b, columns, theta, rules)
    })
    # It overflows where an objective rises for ever.
    change[!is.finite(change)] <- 0
    if (!any(free & outward(change))) break
    free <- free & !outward(change)
  }
  saved <- sparsity_cost(sparsity, theta) - sparsity_cost(sparsity, theta + change)
  gain <- sum((change * now$score)[free]) + saved
  list(change = change, gain = if (is.na(gain)) Inf else gain, free = free)
}

#' The information, raised for the columns of which the data have far more than is expected
#'
#' The intensity is exponential in them, so a plain step would overshoot without bound, and halving
#' it would hold back all the others. The data's own squares are what the information will be near
#' the maximum. They come in as the share of the data's total that is unexplained passes a half.
#' @noRd
damped_information <- function(now, free, rules) {
  data <- rules$data
  if (is.null(data) || sum(free) <= few_coefficients) {
    return(now$information)
  }
  # A sparse penalty leaves this much of a score unexplained even at its maximum.
  sparsity <- rules$sparsity
  excused <- if (is.null(sparsity)) 0 else is_shrunk(sparsity) * sparsity$lambda * sparsity$weights
  excess <- now$score * sign(data$total) - excused
  unexplained <- ifelse(free & data$is_signed, excess / abs(data$total), 0)
  added <- data$squares * clamp(2 * unexplained - 1, 0, 1) / 2
  add_sparse(blocked_part(now$information, free), sparse_diagonal(added))
}

# With no more than these, halving a step costs little.
few_coefficients <- 12

search_line <- function(objective, theta, change, now, rules) {
  noise <- 1e-13 * abs(now$value)
  for (halvings in 0:60) {
    trial <- clamp(theta + change / 2^halvings, rules$lower, rules$upper)
    found <- objective(trial)
    if (is_usable(found) && found$value >= now$value - noise) {
      return(c(found, list(theta = trial)))
    }
  }
  NULL
}

#' A root of the inverse Hessian, with zero rows for coefficients not free
#' @noRd
covariance_root <- function(estimate) dense_root(blocked_root(estimate$information, estimate$free))

#' The same, given the coefficients that are held on their way to infinity
#' @noRd
estimated_root <- function(estimate) {
  covariance_root(list(free = is_estimated(estimate), information = estimate$information))
}
