# Whether a fit is worth returning from a search: it has a finite estimate, it can be simulated,
# and so can its refit by likelihood, which gives the data's count.

# A chain's correlation time may be this many sweeps, some eight times a Poisson process's; or this
# many steps, if that is more.
sound_sweeps <- 40
sound_steps <- 8e4

# A step costs about this much more for each component that is not a step function, such as an area
# term, which counts against those limits. But the second number of sweeps is always allowed.
smooth_cost <- 6
quick_sweeps <- 15

# The correlation times that it takes to measure one, for a step of the likelihood, and for `rmh()`
# to settle.
measuring_times <- 6.5
stepping_times <- 12
settling_times <- 40

# How far off the count may be, as in `far_count`. A likelihood fit misses it only where a border
# is unlike the rest.
pseudolikelihood_count <- c(factor = 3, z = 3)
likelihood_count <- c(factor = 1.25, z = 1.5)

#' What a quick trial finds wrong with a fit, if anything
#' @param before The fit that it extends.
#' @return String or `NULL`.
#' @noRd
quick_fault <- function(fit, before) {
  if (is_unbounded(fit) || limit_count(fit) > limit_count(before)) {
    return(infinite_reason)
  }
  trial_fault(fit, mixing_fault(fit))
}

#' What the longer trials find wrong with a fit that has passed the quick one
#' @noRd
full_fault <- function(fit) {
  trial_fault(fit, likelihood_fault(fit) %||% count_fault(fit, list(pseudolikelihood_count)))
}

#' The value of a `trial` with a fixed seed, or the reason why it failed
#' @noRd
trial_fault <- function(fit, trial) {
  if (length(fit$spec$trend$table) > 0) {
    return(NULL)
  }
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  transition <- function(condition) "it is near a phase transition"
  slow <- function(condition) slow_reason
  tryCatch(trial,
    gpp_error_runaway = function(e) "its simulations run away",
    gpp_error_limit = function(e) "its simulations pass a limit of size",
    gpp_error_unsettled = slow, gpp_warning_unsettled = slow,
    gpp_error_degenerate = transition, gpp_warning_degenerate = transition
  )
}

infinite_reason <- "it has no finite estimate"
count_reason <- "it simulates about"
slow_reason <- "its chains mix too slowly, as they do near a phase transition"

#' The longest correlation time that a fit's model may have, in sweeps
#' @noRd
sound_time <- function(fit) {
  is_step <- function(component) {
    scene <- local_scene(interaction_of(list(component)), fit$spec$setting, join_sites())
    cpp_scene_facts(scene)$is_step
  }
  cost <- 1 + smooth_cost * sum(!vapply(fit$spec$interaction$components, is_step, NA))
  max(quick_sweeps, max(sound_sweeps, sound_steps / exchange_sweep(fit$spec)) / cost)
}

#' The value of an expression, whose chains may run for this many `sweeps`
#' @noRd
within_sweeps <- function(sweeps, expression) {
  rlang::local_options(gibbspp.max_sweeps = min(sweeps, limit("sweeps")))
  expression
}

#' A chain that is frozen may seem to `rmh()` to have settled, but two from the data stay apart
#' @noRd
mixing_fault <- function(fit) {
  time <- sound_time(fit)
  thetas <- list(effective_theta(fit))
  if (within_sweeps(measuring_times * time, correlation_sweeps(fit, thetas)) > time) slow_reason
}

#' @param limits List of limits like `far_count`, none of which may be passed.
#' @noRd
count_fault <- function(fit, limits) {
  gap <- within_sweeps(settling_times * sound_time(fit), simulated_gap(fit))
  if (any(vapply(limits, is_far, NA, gap = gap))) {
    sprintf("%s %.0f points for %.0f", count_reason, signif(gap$simulated, 3), gap$seen)
  }
}

likelihood_fault <- function(fit) {
  if (!is.null(fit[["penalty"]])) {
    return(NULL)
  }
  # Attraction without a bound can hold for a long while before it collapses.
  is_rough <- !attracts_without_bound(fit)
  refitted <- within_sweeps(stepping_times * sound_time(fit), likelihood_refit(fit, is_rough))
  fault <- mixing_fault(refitted) %||% count_fault(refitted, list(far_count, likelihood_count))
  if (!is.null(fault)) paste(fault, "once it is refitted by likelihood")
}

attracts_without_bound <- function(fit) {
  is.infinite(energy_ceiling(fit$spec$interaction, fit_psi(fit)))
}

# Below the first number of points, it takes the second number of chains to show what share of them
# lies in a margin.
few_counted <- 200
counting_chains <- 10

#' `count_gap()` for some chains, as `rmh()` runs them by default
#' @noRd
simulated_gap <- function(fit) {
  model <- fitted_model(fit)
  job <- chain_job(model, list(), complete_control(list(), model))
  job$compiled$runaway <- fitted_runaway(fit, job, list())
  is_cheap <- fit$spec$X$n < few_counted
  count_gap(fit, job, run_chains(job, if (is_cheap) counting_chains else chain_count))
}
