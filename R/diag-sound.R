# Whether a fit is worth returning from a search: it has a finite estimate, it can be simulated,
# and so can its refit by likelihood, which gives the data's count.

# A chain may take this many sweeps to settle, or this many steps if that is more. That allows a
# correlation time of 40 sweeps, some eight times a Poisson process's.
sound_sweeps <- 1200
sound_steps <- 4e6

# By pseudolikelihood, a model may simulate up to this many times more or fewer points than the data.
most_count_factor <- 3

#' @return String: why the fit is not sound; or `NULL`. It leaves R's random numbers alone.
#' @param before The fit that it extends.
#' @noRd
unsound_reason <- function(fit, before) {
  if (is_unbounded(fit) || limit_count(fit) > limit_count(before)) {
    return("it has no finite estimate")
  }
  if (length(fit$spec$trend$table) > 0) {
    return(NULL)
  }
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  sweeps <- min(max(sound_sweeps, sound_steps / fit$spec$X$n), limit("sweeps"))
  rlang::local_options(gibbspp.max_sweeps = sweeps)
  transition <- function(condition) "it is near a phase transition"
  slow <- function(condition) slow_reason
  tryCatch(
    simulation_fault(fit),
    gpp_error_limit = function(e) "its simulations run away",
    gpp_error_unsettled = slow, gpp_warning_unsettled = slow,
    gpp_error_degenerate = transition, gpp_warning_degenerate = transition
  )
}

slow_reason <- "its chains hardly mix"

simulation_fault <- function(fit) {
  gap <- simulated_gap(fit)
  if (gap$is_far && abs(log(gap$simulated / gap$seen)) > log(most_count_factor)) {
    return(count_reason(gap))
  }
  # A chain that is frozen may seem to have settled, but two from the data then stay apart.
  if (is.infinite(correlation_sweeps(fit, list(effective_theta(fit))))) {
    return(slow_reason)
  }
  if (is.null(fit[["penalty"]])) {
    # Attraction without a bound can hold for a long while before it collapses.
    gap <- simulated_gap(likelihood_refit(fit, is_rough = !attracts_without_bound(fit)))
    if (gap$is_far) paste("even by likelihood", count_reason(gap))
  }
}

count_reason <- function(gap) {
  sprintf("it simulates about %.0f points for %.0f", signif(gap$simulated, 3), gap$seen)
}

attracts_without_bound <- function(fit) {
  is.infinite(energy_ceiling(fit$spec$interaction, fit_psi(fit)))
}

#' `count_gap()` for two chains, as `rmh()` runs them by default
#' @noRd
simulated_gap <- function(fit) {
  model <- fitted_model(fit)
  job <- chain_job(model, list(), complete_control(list(), model))
  job$compiled$runaway <- fitted_runaway(fit, job, list())
  count_gap(fit, job, run_chains(job, 2))
}
