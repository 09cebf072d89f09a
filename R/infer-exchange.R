# The posterior of a Gibbs or Poisson model, by the exchange algorithm.

# A random walk in more dimensions takes shorter steps, so each draw that is kept gets one update
# for every so many coefficients.
coefficients_per_update <- 4

# Proposals are screened by a normal law this many times as wide as the pilot's. A narrow one spares
# exact draws the wild proposals, but would slow chains that a prior takes far from the pilot.
screen_widths <- c(narrow = 1.5, wide = 2.5)

check_exchangeable <- function(fit) {
  spec <- fit$spec
  if (!spec$correction %in% c("border", "none", "periodic") || !is.null(spec$trend$smooths)) {
    fail("The posterior needs the border, periodic or no correction, and no smooth terms.")
  }
  if (anyNA(effective_theta(fit)) || any(fit$drifting) || !any(is.finite(stats::coef(fit)))) {
    fail("The posterior needs a fit with finite, identifiable coefficients to estimate.")
  }
}

#' Run the exchange algorithm: with exact draws if they are in reach, or else with chains
#' @param sweeps Count, or `NULL` to choose.
#' @param run_problem Function of a problem, giving the result of `run_posterior()`.
#' @return List of the `problem`, its `run`, and any `approximation`.
#' @noRd
run_exchange <- function(fit, prior, sweeps, run_problem) {
  check_exchangeable(fit)
  fit <- emend(fit)
  if (!is.null(sweeps)) {
    return(approximate_exchange(fit, prior, check_count(sweeps), run_problem))
  }
  problem <- exchange_problem(fit, prior)
  run <- if (is_in_reach(problem)) {
    tryCatch(run_problem(problem), gpp_error_coupling = function(e) NULL)
  }
  if (is.null(run)) {
    return(approximate_exchange(fit, prior, NULL, run_problem))
  }
  list(problem = problem, run = run)
}

#' The problem for `run_posterior()`
#' @param pilot Fitted model, whose estimate and covariance guide the chains.
#' @param sweeps Count: the length of the chain that replaces each exact draw; or 0.
#' @noRd
exchange_problem <- function(pilot, prior, sweeps = 0) {
  spec <- pilot$spec
  theta <- finite_coefs(effective_theta(pilot))
  pilot$free <- is.finite(pilot$theta) & is_reported(spec)
  root <- pilot_root(pilot)
  width <- screen_widths[[if (sweeps == 0 && length(prior) == 0) "narrow" else "wide"]]
  setup <- c(exchange_model(spec, effective_theta(pilot)), ceiling_slopes(spec, sweeps == 0), list(
    centre = theta, limits = c(limit("history"), limit("lifetimes")), directions = root,
    steps = sweeps * exchange_sweep(spec),
    updates = ceiling(sum(pilot$free) / coefficients_per_update),
    whiten = pilot$free * t(qr.solve(root + 0, diag(nrow(root)), tol = 0)) / width
  ))
  map <- user_map(spec)[pilot$free[is_reported(spec)], , drop = FALSE]
  list(
    sampler = function(run, runner) cpp_exchange_posterior(setup, run, runner),
    iter = 2000, start = theta, spread = root / 2, spec = spec, setup = setup,
    prior = complete_priors(flat_priors(map, ifelse(pilot$free, theta, 0), root), prior),
    enter = function(theta) {
      psi <- interaction_part(spec, theta)
      c(trend_part(spec, theta), ifelse(is.finite(ifelse(psi > 0, setup$rise, setup$fall)), psi, 0))
    }
  )
}

exchange_sweep <- function(spec) max(sum(spec$used), 50)

#' The `model`, its design, moves and `stages`, and the `observed` statistic
#' @noRd
exchange_model <- function(spec, theta) {
  run <- compiled_run(centred_run(new_run(spec), theta))
  job <- run$jobs$process
  model <- replace(job$compiled, "runaway", list(no_runaway))
  # The table's slopes hold only at the fitted coefficients.
  model$trend$slopes <- no_slopes
  c(table_design(spec, model$trend), job$moves, list(
    model = model, observed = run$observed,
    stages = lapply(run$ensembles, `[`, c("slice", "fixed", "data"))
  ))
}

# Exact draws are tried at this many coefficients, this many standard errors from the estimate.
trial_count <- 12
trial_spread <- 1.5

# Each must end within this many sweeps' worth of history, or it costs far more than a chain. The
# second number of points is cheap for any pattern.
trial_sweeps <- 100
cheap_history <- 2e4

#' Whether exact draws exist, and are quick, wherever the posterior is likely to go
#'
#' A hard core makes attraction valid, but gives it no exact draws.
#' @noRd
is_in_reach <- function(problem) {
  setup <- problem$setup
  if (!is.finite(setup$model$ceiling + setup$model$reach)) {
    return(FALSE)
  }
  if (is_poisson(problem$spec$interaction)) {
    return(TRUE)
  }
  rules <- coef_rules(lone_study(problem$spec), TRUE)
  history <- max(trial_sweeps * exchange_sweep(problem$spec), cheap_history)
  setup$limits <- pmin(setup$limits, c(history, Inf))
  trials <- lapply(seq_len(trial_count), function(i) {
    noise <- trial_spread * drop(setup$directions %*% stats::rnorm(ncol(setup$directions)))
    clamp(within_priors(problem$start + noise, problem$prior), rules$lower, rules$upper)
  })
  identical(lapply(trials, problem$enter), trials) &&
    !is.character(cpp_exchange_trials(setup, trials, draw_seeds(trial_count), new_runner()))
}

# A root of the covariance, or of the inverse Hessian where that is all there is.
pilot_root <- function(fit) {
  covariance <- suppressWarnings(fit_covariance(fit))[fit$free, fit$free, drop = FALSE]
  if (anyNA(covariance) || !is_positive_definite(covariance)) {
    fit$information <- fit_objective(fit)(fit$theta)$information
    return(covariance_root(fit))
  }
  covariance_root(list(free = fit$free, information = replace(
    fit$information, outer(fit$free, fit$free, "&"), invert(covariance)
  )))
}

# The ceiling of a sum is at most the sum of its terms' ceilings. An infinite one
# bars that sign; a Markov chain needs only to keep the model valid.
ceiling_slopes <- function(spec, exact) {
  if (!exact) {
    limits <- lapply(
      coef_rules(lone_study(spec), TRUE)[c("upper", "lower")], interaction_part, spec = spec
    )
    return(list(rise = ifelse(limits$upper > 0, 0, Inf), fall = ifelse(limits$lower < 0, 0, Inf)))
  }
  q <- length(coef_layout(spec$interaction)$name)
  slope <- function(k, sign) energy_ceiling(spec$interaction, sign * (seq_len(q) == k))
  list(rise = vapply(seq_len(q), slope, 0, 1), fall = vapply(seq_len(q), slope, 0, -1))
}
