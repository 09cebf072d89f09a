# Maximises the log pseudolikelihood of a design. It is that of a Poisson GLM,
# so Newton's method here is iteratively reweighted least squares.

#' What is known of the coefficients before fitting
#' @param valid Flag: keep the interaction's within its valid range.
#' @return List of vectors over all coefficients, the trend's first: `start`,
#'   `fixed` (`NA` if free), `lower`, `upper`; and the matrix `penalty`.
#' @noRd
coef_rules <- function(spec, valid = FALSE) {
  layout <- coef_layout(spec$interaction)
  p <- length(spec$trend$names)
  q <- length(layout$name)
  penalty <- diag(0, p + q)
  penalty[seq_len(p), seq_len(p)] <- spec$trend$penalty %||% 0
  if (valid && all(own_hard_cores(spec$interaction, layout$start) > 0)) {
    valid <- FALSE
  }
  list(
    start = c(numeric(p), layout$start), fixed = c(rep(NA, p), layout$fixed),
    lower = c(rep(-Inf, p), if (valid) layout$lower else rep(-Inf, q)),
    upper = c(rep(Inf, p), if (valid) layout$upper else rep(Inf, q)),
    penalty = penalty,
    constant = if (!is.null(spec$trend$constant)) c(spec$trend$constant, numeric(q))
  )
}

#' @param design Result of `scheme_design()`.
#' @param data Result of `data_totals()`.
#' @param rules Result of `coef_rules()`.
#' @param warm Earlier coefficients, or `NULL`.
#' @return Result of `maximise()`, with the flags `moot` of `fix_infinite()`.
#' @noRd
fit_glm <- function(design, data, rules, warm = NULL) {
  infinite <- fix_infinite(rules, data$empty, function(theta) column_extents(design, theta))
  rules$fixed <- infinite$fixed
  theta <- starting_point(design, data, rules, warm %||% sketched_start(design, data, rules))
  c(maximise(pseudolikelihood(design, data), theta, rules), infinite["moot"])
}

#' The estimate on a design's sketch, which saves passes over the whole; or `NULL`
#' @noRd
sketched_start <- function(design, data, rules) {
  if (is.null(design$sketch)) {
    return(NULL)
  }
  sketch <- list(held = design$sketch)
  found <- tryCatch(
    maximise(pseudolikelihood(sketch, data), starting_point(sketch, data, rules, NULL), rules),
    gpp_error = function(e) NULL
  )
  if (!any(found$drifting)) found$theta
}

#' `warm` if it is usable, or else the rules' start; at the level that expects the data's count
#' @noRd
starting_point <- function(design, data, rules, warm) {
  theta <- ifelse(is.na(rules$fixed), rules$start, rules$fixed)
  total <- NA
  if (!is.null(warm)) {
    warm <- ifelse(is.finite(warm) & is.na(rules$fixed), warm, theta)
    warm <- clamp(warm, rules$lower, rules$upper)
    total <- design_total(design, warm)
    if (is.finite(log(total))) theta <- warm
  }
  if (is.null(rules$constant) || data$n == 0) {
    return(theta)
  }
  if (!is.finite(log(total))) total <- design_total(design, theta)
  if (total == 0) fail_no_room()
  theta + log(data$n / total) * rules$constant
}

#' The log pseudolikelihood, as the objective that `maximise()` takes
#' @noRd
pseudolikelihood <- function(design, data) {
  force(design)
  force(data)
  function(theta) {
    sums <- design_integrals(design, theta)
    list(
      value = linear_predictor(t(data$total), theta) + data$offset - sums$total,
      score = data$total - sums$first, information = sums$second
    )
  }
}

fail_no_room <- function() {
  fail(c(
    "The estimate does not exist: no new point could lie anywhere in the
     domain, so the intensity would be infinite.",
    i = "Use a shorter interaction distance or a narrower border."
  ), "no_estimate")
}

most_newton_steps <- 200

# A coefficient drifts if its last step still moves the log intensity by this much.
least_drift <- 0.01

#' Whether Newton's method has converged, or is on its way to infinity
#'
#' Towards a maximum the gains shrink ever faster. Towards infinity they shrink by a constant
#' factor while the steps stay as long, until the information is singular and nothing can be told.
#' @param step,last Lists of the `change` and its `gain`: this step's, and the one before.
#' @param value Number: the objective.
#' @param spread Numeric: the size of each column of the design.
#' @noRd
is_last_step <- function(step, last, value, spread) {
  scale <- max(1, abs(value) * 1e-3)
  is_steady <- abs(step$change) > 0.9 * abs(last$change) & abs(step$change) * spread > least_drift
  step$gain < 1e-13 * scale ||
    (step$gain < 1e-7 * scale && step$gain > last$gain / 10 && any(is_steady, na.rm = TRUE))
}

#' Newton's method for a concave objective, within bounds
#' @param objective Function of `theta` giving `value`, `score`, `information`.
#' @return The objective's list at the maximum, with `theta` (`NA` where it is
#'   not identifiable) and the flags `free` and `drifting` (to infinity).
#' @noRd
maximise <- function(objective, theta, rules) {
  penalised <- function(theta) with_penalty(objective(theta), theta, rules$penalty)
  now <- penalised(theta)
  if (!is.finite(now$value + sum(now$information))) {
    fail("The intensity overflows: rescale the offset or the potential.")
  }
  open <- is.na(rules$fixed)
  aliased <- open
  aliased[open] <- aliased_columns(now$information[open, open, drop = FALSE])
  if (any(theta[aliased] != 0)) now <- penalised(theta <- replace(theta, aliased, 0))
  spread <- sqrt(diag(now$information) / max(now$information[1], 1e-300, na.rm = TRUE))
  last <- list(change = Inf, gain = Inf)
  for (iteration in seq_len(most_newton_steps)) {
    step <- newton_step(now, theta, open & !aliased, rules)
    gain <- step$gain <- sum(step$change * now$score)
    if (is_last_step(step, last, now$value, spread)) break
    last <- step
    better <- search_line(penalised, theta, step$change, now, rules)
    # An objective that rises for ever stalls where the intensity overflows.
    if (is.null(better) || (gain > 1 && better$value - now$value < 1e-3)) break
    theta <- better$theta
    now <- better
  }
  now$theta <- replace(theta, aliased, NA)
  now$free <- step$free
  now$drifting <- abs(step$change) * spread > least_drift |
    (iteration == most_newton_steps & step$free)
  now
}

with_penalty <- function(result, theta, penalty) {
  pull <- linear_predictor(penalty, theta)
  result$plain_value <- result$value
  result$value <- result$value - sum((pull * theta)[pull != 0]) / 2
  result$score <- result$score - pull
  result$information <- result$information + penalty
  result
}

# A coefficient at a bound stays there if the step would take it outside.
newton_step <- function(now, theta, free, rules) {
  outward <- function(direction) {
    (theta <= rules$lower & direction < 0) | (theta >= rules$upper & direction > 0)
  }
  free <- free & !outward(now$score)
  repeat {
    change <- numeric(length(theta))
    change[free] <- invert(now$information[free, free, drop = FALSE]) %*%
      now$score[free]
    if (!any(free & outward(change))) break
    free <- free & !outward(change)
  }
  list(change = change, free = free)
}

search_line <- function(objective, theta, change, now, rules) {
  noise <- 1e-13 * abs(now$value)
  for (halvings in 0:60) {
    trial <- clamp(theta + change / 2^halvings, rules$lower, rules$upper)
    found <- objective(trial)
    if (is.finite(sum(found$information)) &&
      isTRUE(found$value >= now$value - noise)) {
      return(c(found, list(theta = trial)))
    }
  }
  NULL
}
