# Monte Carlo maximum likelihood (Moller and Waagepetersen 2007, section 7.2).
#
# The density is exp(theta . S) / Z(theta), so the score is the data's S less its mean, and the
# information is its variance. When the points outside the window are missing data, the data's S
# is a mean too, given what was seen, and its variance is taken from the information.
#
# The *climb* takes Newton steps that stay within the hull of the draws. Once a whole step does,
# importance sampling gives the maximum, and the chains go on until its error is small.

# The Monte Carlo error at which the chains stop, in standard errors. It is itself an estimate, so
# this leaves room below a tenth.
monte_carlo_goal <- 0.09

# The degrees of freedom of the information: in its slowest mode, and for each coefficient. A step
# needs the first pair. The second leaves the standard errors with a noise of 5%, and half as much
# bias.
step_freedom <- c(10, 4)
final_freedom <- c(200, 20)

# A step is taken only if its square, in standard errors, is this many times what noise would give.
least_signal <- 5

# Importance weights must leave this share of the draws.
least_weight_share <- 0.3

most_steps <- 100

#' The maximum likelihood estimate, or Huang and Ogata's: one Newton step towards it
#' @param start Result of `fit_pseudolikelihood()`.
#' @return It, with the new estimate.
#' @noRd
fit_likelihood <- function(start, args) {
  climb <- new_climb(start, args)
  report <- new_runner("Maximising the likelihood")$report
  while (is.null(climb[["estimate"]])) {
    climb$runs <- each_pattern(climb$runs, extended_run, label = "Simulating", random = TRUE)
    climb <- next_round(climb)
    report(1 - 0.9^(climb$steps + 1))
  }
  warn_of_climb(climb)
  start[c("covariance", "monte_carlo")] <- climb$estimate[c("covariance", "monte_carlo")]
  if (is_unbounded(start)) start$drifting[] <- FALSE
  with_estimate(start, climb$estimate)
}

new_climb <- function(start, args) {
  specs <- start$study$specs
  largest <- max(vapply(specs, function(spec) spec$X$n, 0))
  climb <- list(
    problem = start$problem, study = start$study, rules = continued_rules(start, TRUE),
    runs = lapply(specs, new_run, largest, args[["nrmh"]]), is_one_step = args$method == "ho",
    goal = min(monte_carlo_goal, 1 / sqrt(args[["nsim"]] %||% 1)),
    enough = args[["nsim"]] %||% default_draws, is_rough = isTRUE(args[["is_rough"]]),
    steps = 0, retreats = 0, radius = Inf, wrecks = list()
  )
  # The likelihood may have a maximum where the pseudolikelihood rises for ever.
  if (is_unbounded(start) && climb$is_one_step) fail_one_step("is not finite")
  centred_climb(climb, if (is_unbounded(start)) first_refuge(climb)$theta else or_zero(start$theta))
}

centred_climb <- function(climb, theta) {
  climb$theta <- theta
  climb$runs <- Map(centred_run, climb$runs, pattern_parts(climb, theta))
  climb
}

#' Each pattern's share of some coefficients, or of a change in them
#' @noRd
pattern_parts <- function(climb, theta) lapply(climb$problem$pooling$links, linked_coefs, theta)

all_ensembles <- function(climb) do.call(c, lapply(unname(climb$runs), `[[`, "ensembles"))

#' What to do after some draws: go back, draw more, step, or end with an `estimate`
#' @noRd
next_round <- function(climb) {
  if (any(vapply(climb$runs, has_run_away, NA)) || is_changing_phase(climb)) {
    return(retreated(climb))
  }
  check_pace(climb)
  if (is_too_rough(climb, is_rigorous = FALSE)) {
    if (is_poor_start(climb)) {
      return(halfway_back(climb, first_refuge(climb)))
    }
    check_settling(climb)
    return(grown_climb(climb, 1, step_freedom))
  }
  next_step(climb)
}

#' The same, once there are draws enough to find the information
#' @noRd
next_step <- function(climb) {
  now <- climb_objective(climb, climb$theta)
  stuck <- blocked_aliases(now$information, which(is.na(climb$rules$fixed)))
  if (any(stuck)) {
    return(if (is_swamped(climb)) unswamped(climb) else unstuck(climb, stuck))
  }
  if (has_unseen(climb)) {
    climb <- with_rigour(climb, now$information)
    check_rigour(climb)
    if (is_too_rough(climb) && !is_spent(climb)) {
      return(grown_climb(climb, 1, step_freedom))
    }
  }
  step <- c(newton_step(now, climb$theta, is.na(climb$rules$fixed), climb$rules), now)
  if (climb$is_one_step) finish_one_step(climb, step) else step_or_finish(climb, step)
}

#' Whether some ensemble has too few draws for a step
#' @noRd
is_too_rough <- function(climb, is_rigorous = TRUE) {
  any(vapply(all_ensembles(climb), function(ensemble) {
    shortfall(ensemble, step_freedom / if (is_rigorous) 1 else ensemble$rigour) > 1
  }, NA))
}

#' The factor by which an ensemble must grow, to be settled and have this much `freedom`
#' @noRd
shortfall <- function(ensemble, freedom) {
  sample <- ensemble$sample
  span <- least_span * sample$time * chain_count / sample$count
  max(ensemble$rigour * freedom / sample$freedom, if (!sample$settled) clamp(span, 1.5, 2))
}

#' @param factor Number: how much every ensemble must grow.
#' @noRd
grown_climb <- function(climb, factor, freedom = final_freedom) {
  need <- function(ensemble) max(factor, shortfall(ensemble, freedom))
  replace(climb, "runs", list(lapply(climb$runs, grown_run, need)))
}

#' The sum over all the ensembles of `f(ensemble, delta)`, a list, at `theta`
#' @noRd
ensemble_sums <- function(climb, theta, f) {
  deltas <- pattern_parts(climb, coef_change(theta, climb$theta))
  pool_sums(climb$problem$pooling, function(k) {
    Reduce(function(a, b) Map(`+`, a, b), lapply(climb$runs[[k]]$ensembles, f, deltas[[k]]))
  })
}

coef_change <- function(theta, theta0) ifelse(is.finite(theta0), theta - theta0, 0)

#' The `score` and `information` at `theta`, with any penalty
#' @noRd
climb_objective <- function(climb, theta) {
  sums <- ensemble_sums(climb, theta, function(ensemble, delta) {
    moments <- tilted(ensemble$sample, delta)
    list(score = -ensemble$sign * moments$mean, information = ensemble$sign * moments$variance)
  })
  observed <- pool_sums(climb$problem$pooling, function(k) climb$runs[[k]]["observed"])$observed
  sums$score <- sums$score + observed
  with_penalty(c(sums, list(value = 0)), theta, climb$rules)
}

#' The least of `f(sample, delta)` over the ensembles, at `theta`
#' @noRd
least_over_samples <- function(climb, theta, f) {
  deltas <- pattern_parts(climb, coef_change(theta, climb$theta))
  min(unlist(Map(function(run, delta) {
    vapply(run$ensembles, function(ensemble) f(ensemble$sample, delta), 0)
  }, climb$runs, deltas)))
}

#' An estimate with its covariance and Monte Carlo error
#' @param estimate List of `theta`, the `information` there, and the flags `free`.
#' @return Also its `monte_carlo` covariance; the `worst` error of a coefficient, in standard
#'   errors; and the `scatter`, the mean square of the whole error in those units.
#' @noRd
with_errors <- function(climb, estimate) {
  noise <- ensemble_sums(climb, estimate$theta, function(ensemble, delta) {
    list(noise = tilted_noise(ensemble$sample, delta, climb$is_one_step))
  })$noise
  root <- blocked_root(estimate$information, estimate$free)
  inner <- whiten_blocked(noise, root)
  estimate$covariance <- colour_blocked(root)
  estimate$monte_carlo <- colour_blocked(root, inner)
  c(estimate, list(
    worst = monte_carlo_error(estimate, climb$study), scatter = sum(blocked_diagonal(inner)),
    drifting = logical(length(estimate$theta))
  ))
}

#' The largest Monte Carlo error of a reported coefficient, in standard errors
#' @noRd
monte_carlo_error <- function(fit, study = fit_study(fit)) {
  map <- reported_map(study)
  shares <- row_variances(map, fit$monte_carlo) / row_variances(map, fit$covariance)
  sqrt(max(0, shares[is.finite(shares)]))
}

stepped_theta <- function(climb, change, from = climb$theta) {
  clamp(from + change, climb$rules$lower, climb$rules$upper)
}

estimate_at <- function(theta, step) c(list(theta = theta), step[c("information", "free")])

# Huang and Ogata's step may be long, and its error large, so it makes do with this many draws.
default_draws <- 1000

finish_one_step <- function(climb, step) {
  estimate <- with_errors(climb, estimate_at(stepped_theta(climb, step$change), step))
  freedom <- min(vapply(all_ensembles(climb), function(ensemble) ensemble$sample$freedom[1], 0))
  finish_or_grow(climb, estimate, min((estimate$worst / climb$goal)^2, climb$enough / freedom))
}

finish_or_grow <- function(climb, estimate, factor) {
  needs <- vapply(all_ensembles(climb), shortfall, 0, final_freedom)
  if (max(factor, needs) <= 1 || climb$is_rough || is_spent(climb)) {
    return(replace(climb, "estimate", list(estimate)))
  }
  grown_climb(climb, factor)
}

#' Step towards the maximum, unless draws here will find it sooner
#' @noRd
step_or_finish <- function(climb, step) {
  share <- min(
    least_over_samples(climb, stepped_theta(climb, step$change), trusted_share),
    climb$radius / sqrt(abs(step$gain))
  )
  here <- with_errors(climb, estimate_at(climb$theta, step))
  is_clear <- step$gain > least_signal * here$scatter
  estimate <- if (share == 1) tilted_maximum(climb, step)
  if (is.null(estimate)) {
    if (is_clear || is_spent(climb)) {
      return(stepped_climb(climb, share * step$change, step))
    }
    return(grown_climb(climb, 2, step_freedom))
  }
  estimate <- with_errors(climb, estimate)
  factors <- (c(stay = estimate$worst, move = here$worst) / climb$goal)^2
  # A new centre needs all its draws afresh.
  if (is_clear && !climb$is_rough && factors[["stay"]] - 1 > max(factors[["move"]], 1)) {
    return(stepped_climb(climb, coef_change(estimate$theta, climb$theta), step))
  }
  finish_or_grow(climb, estimate, factors[["stay"]])
}

#' The maximum under importance weights, or `NULL` if it is beyond their reach
#' @param step The first of Newton's steps.
#' @noRd
tilted_maximum <- function(climb, step) {
  most_iterations <- 10
  precision <- 1e-4
  weight_share <- function(sample, delta) tilted(sample, delta)$share
  theta <- climb$theta
  for (iteration in seq_len(most_iterations)) {
    theta <- stepped_theta(climb, step$change, theta)
    if (!isTRUE(least_over_samples(climb, theta, weight_share) >= least_weight_share)) break
    now <- climb_objective(climb, theta)
    step <- c(newton_step(now, theta, is.na(climb$rules$fixed), climb$rules), now)
    if (abs(step$gain) < precision) {
      return(estimate_at(stepped_theta(climb, step$change, theta), step))
    }
  }
  NULL
}

#' The climb at new coefficients; those that it leaves are `safe` to go back to
#' @noRd
stepped_climb <- function(climb, change, step) {
  climb$steps <- climb$steps + 1
  if (climb$steps > most_steps) {
    fail_degenerate(sprintf("the estimate was still moving after %d steps", most_steps))
  }
  theta <- stepped_theta(climb, change)
  climb$safe <- list(
    theta = climb$theta, runs = Map(centred_run, climb$runs, pattern_parts(climb, theta)),
    length = sqrt(abs(sum((change * step$score)[step$free])^2 / step$gain)),
    wanted = sqrt(step$gain)
  )
  climb$radius <- climb$radius * radius_growth
  climb[c("theta", "runs")] <- list(theta, climb$safe$runs)
  climb
}
