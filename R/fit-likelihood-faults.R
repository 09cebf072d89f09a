# What the climb to the maximum likelihood does when its chains run away, or do not mix.

# After a chain has run away, steps are kept short, and may grow again by this factor each time.
radius_growth <- 1.5

most_retreats <- 12

# The maximum is far off if it would take this many steps like the last.
far_steps <- 10

#' @param fault String.
#' @noRd
fail_one_step <- function(fault) {
  fail(c(
    "The pseudolikelihood estimate {fault}, so no step can be taken from it.",
    i = "Try {.code method = \"mle\"}."
  ), "degenerate")
}

#' @param cause,advice Strings.
#' @noRd
fail_degenerate <- function(cause, advice = NULL) {
  fail(c(
    "The model is near a phase transition, so its likelihood cannot be maximised: {cause}.",
    i = "Its simulations would not look like the data. Try attraction that saturates, as in
         {.fn Geyer}; a trend for the clustering at large scales; or {.fn kppm}.",
    i = advice
  ), "degenerate")
}

#' Go half way back to the last coefficients whose chains behaved
#'
#' If even a short step from those ends badly, and the maximum is far beyond it, the data lie
#' between two phases of the model.
#' @param stuck Character: the coefficients whose statistics did not vary, if that is the fault.
#' @noRd
retreated <- function(climb, stuck = NULL) {
  least_length <- 0.5
  if (climb$is_one_step) fail_one_step("has chains that run away or die out")
  safe <- climb[["safe"]] %||% first_refuge(climb)
  is_cornered <- safe$length < max(least_length, safe$wanted / far_steps)
  if (is_cornered || climb$retreats == most_retreats) {
    if (!is.null(stuck)) {
      fail(c(
        "The simulations show no variation of their own in {.field {some_of(stuck)}}.",
        i = "The likelihood may have no finite maximum. Try a simpler model."
      ), "degenerate")
    }
    fail_degenerate("its simulations jump from less clustering than the data have to far more")
  }
  climb$retreats <- climb$retreats + 1
  if (is.null(stuck)) climb$wrecks <- c(climb$wrecks, list(climb$theta))
  halfway_back(climb, safe)
}

#' @param safe List of `theta`, the `runs` there, and the `length` of the step that left it.
#' @noRd
halfway_back <- function(climb, safe) {
  safe$length <- safe$length / 2
  climb[c("safe", "runs", "radius")] <- list(safe, safe$runs, safe$length / 2)
  centred_climb(climb, safe$theta + coef_change(climb$theta, safe$theta) / 2)
}

#' Whether the first chains are very slow to settle, or are leaving the data's count far behind
#'
#' The pseudolikelihood then overstates the attraction, and chains mix faster on the other side of
#' the maximum.
#' @noRd
is_poor_start <- function(climb) {
  most_z <- 4
  slow_sweeps <- 1000
  is_countable <- length(climb$runs) == 1 && !has_unseen(climb)
  is_leaving <- function(ensemble) {
    sample <- ensemble$sample
    seen <- length(ensemble$data$x)
    is_gone <- is_countable && mean(sample$counts) - seen > most_z * sqrt(seen)
    !sample$settled && ensemble$sign > 0 && (is_gone || sweep_count(ensemble) > slow_sweeps)
  }
  is.null(climb[["safe"]]) && !climb$is_one_step &&
    any(vapply(all_ensembles(climb), is_leaving, NA))
}

# A count whose variance is this many times its mean comes and goes in lumps of about that size.
phase_dispersion <- 25

is_lumpy <- function(sample) {
  isTRUE(stats::var(sample$counts) > phase_dispersion * mean(sample$counts))
}

#' Whether a chain has long been turning from one phase into another
#' @noRd
is_changing_phase <- function(climb) {
  long_sweeps <- 600
  any(vapply(all_ensembles(climb), function(ensemble) {
    !ensemble$sample$settled && sweep_count(ensemble) > long_sweeps && is_lumpy(ensemble$sample)
  }, NA))
}

#' Whether an ensemble's counts lie to either side of their mean, and seldom near it
#' @noRd
has_two_phases <- function(ensemble) {
  # A normal law has a fifth of its draws this near, in standard deviations.
  near <- 0.25
  least_share <- 0.08
  is_lumpy(ensemble$sample) && mean(abs(scale(ensemble$sample$counts)) < near) < least_share
}

#' The pseudolikelihood estimate with no interaction but the hard cores, and chains at the data
#' @noRd
first_refuge <- function(climb) {
  rules <- replace(climb$problem$rules, "fixed", climb$rules["fixed"])
  is_strength <- is.na(rules$fixed) & !trend_flags(climb$study, rules$fixed)
  rules$fixed[is_strength] <- 0
  problem <- replace(climb$problem, "rules", list(rules))
  theta <- maximise(problem$objective, starting_point(problem, NULL), rules)$theta
  runs <- lapply(climb$runs, function(run) {
    run$ran_away <- NULL
    run$ensembles <- lapply(run$ensembles, function(ensemble) {
      replace(ensemble, "states", list(rep(list(ensemble$data), chain_count)))
    })
    run
  })
  list(theta = or_zero(theta), runs = runs, length = Inf, wanted = 0)
}

#' The most sweeps that any chain has run at the present coefficients
#' @noRd
longest_run <- function(climb) max(vapply(all_ensembles(climb), sweep_count, 0))

#' Draw more if some statistic has not varied; and if that fails, go back
#' @param stuck Logical: the coefficients.
#' @noRd
unstuck <- function(climb, stuck) {
  patient_sweeps <- 2000
  if (longest_run(climb) < patient_sweeps) {
    return(grown_climb(climb, run_growth[2], step_freedom))
  }
  retreated(climb, study_names(climb$study)[stuck])
}

# Chains that have settled may run for this many times the sweeps allowed to those that have not.
settled_allowance <- 10

is_spent <- function(climb) longest_run(climb) >= settled_allowance * limit("sweeps")

check_settling <- function(climb) {
  if (longest_run(climb) >= limit("sweeps")) {
    fail(c(
      "The chains have not settled after {format(limit('sweeps'))} sweeps, so the likelihood cannot
       be maximised.",
      i = "The model may be near a phase transition, or bind its points too tightly to move.",
      i = "Try a weaker interaction, or raise {.code options(gibbspp.max_sweeps)}."
    ), c("unsettled", "degenerate"))
  }
}

#' Stop if the chains have become slow while the maximum is still far off
#'
#' Chains slow down as they near a phase transition, and each step that is left would cost more.
#' So the limit on sweeps is held against a forecast of them all.
#' @noRd
check_pace <- function(climb) {
  slow_sweeps <- 40
  times_per_step <- 12
  steps_left <- climb[["safe"]]$wanted / climb[["safe"]]$length
  time <- max(vapply(all_ensembles(climb), function(ensemble) {
    ensemble$sample$time * ensemble$gap / ensemble$sweep
  }, 0))
  forecast <- steps_left * times_per_step * time
  if (isTRUE(time > slow_sweeps && steps_left > far_steps && forecast > limit("sweeps"))) {
    fail_degenerate(
      "its chains have slowed down while they are still far from the data",
      "To let them go on, raise {.code options(gibbspp.max_sweeps)}."
    )
  }
}

# Coefficients within this many standard errors of the estimate are as good as it.
wreck_distance <- 2

is_near_wreck <- function(climb) {
  estimate <- climb$estimate
  free <- estimate$free
  is_near <- function(theta) {
    change <- coef_change(theta, estimate$theta)[free]
    sum(change * solve_positive(estimate$covariance[free, free, drop = FALSE], change)) <
      wreck_distance^2
  }
  any(vapply(climb$wrecks, is_near, NA))
}

warn_of_climb <- function(climb) {
  symptom <- if (any(vapply(all_ensembles(climb), has_two_phases, NA))) {
    "its simulations are either sparse or dense, and the data lie between"
  } else if (is_near_wreck(climb)) {
    "a chain ran away at coefficients within {wreck_distance} standard errors of the estimate"
  }
  if (!is.null(symptom)) {
    caution(c(
      paste0("The model is near a phase transition: ", symptom, "."),
      i = "The standard errors are doubtful, and simulations may not look like the data."
    ), "degenerate")
  }
  if (!climb$is_one_step && !climb$is_rough && climb$estimate$worst > climb$goal) {
    caution(c(
      "The chains mix slowly, so the Monte Carlo error is {figures(climb$estimate$worst, 2)}
       standard errors.",
      i = "Raise {.code options(gibbspp.max_sweeps)} to run them for longer."
    ), "unsettled")
  }
}
