# The exchange algorithm with a Markov chain from the data in place of each exact draw (Liang 2010).
#
# A chain of t steps keeps a share rho = exp(-2 t / tau) of its start in its slowest mode, where
# tau is the correlation time. That takes the same share from the information, so the posterior is
# too wide by a factor of at most 1 / sqrt(1 - rho). Its centre is right to first order.

# The chains are this many correlation times long, which makes rho 3%.
exchange_times <- 1.75

# The posterior may be this much too wide.
most_widening <- 0.05

# The correlation time is measured again at this many draws from the posterior.
checked_draws <- 8

#' @param sweeps Count, or `NULL` to choose it, and to run again if it proves too short.
#' @inheritParams run_exchange
#' @noRd
approximate_exchange <- function(fit, prior, sweeps, run_problem) {
  pilot <- if (is.null(sweeps)) exchange_pilot(fit) else fit
  attempt <- function(sweeps) {
    problem <- exchange_problem(pilot, prior, sweeps)
    run <- run_problem(problem)
    draws <- do.call(rbind, run$working)
    draws <- draws[evenly_chosen(seq_len(nrow(draws)), checked_draws), , drop = FALSE]
    times <- correlation_sweeps(pilot, asplit(draws, 1))
    memory <- mean(exp(-2 * sweeps / times))
    approximation <- list(sweeps = sweeps, widening = 1 / sqrt(1 - memory) - 1)
    list(problem = problem, run = run, times = times, approximation = approximation)
  }
  enough <- function(times) ceiling(exchange_times * max(times[is.finite(times)], 1))
  found <- attempt(sweeps %||% enough(correlation_sweeps(pilot, list(pilot$theta))))
  is_short <- found$approximation$widening > most_widening
  if (is_short && is.null(sweeps) && all(is.finite(found$times))) {
    found <- attempt(enough(found$times))
  }
  warn_of_widening(found, enough(found$times))
  found
}

#' The maximum likelihood fit, since the pseudolikelihood estimate may lie far from the posterior
#' @noRd
exchange_pilot <- function(fit) {
  tryCatch(
    suppressWarnings(likelihood_refit(fit), classes = "gpp_warning"),
    gpp_error_degenerate = function(e) {
      fail(c(
        "Exact draws from this model are out of reach, and no chain can stand in for them.",
        x = "{conditionMessage(e)}",
        i = "With a {.arg prior} that keeps away from there, give {.arg sweeps} yourself."
      ), c("degenerate", "limit"))
    }
  )
}

#' The correlation time of the slowest mode at some coefficients, in sweeps of the exchange
#' @param thetas List. Where the fit's own are infinite, those are used.
#' @return Numeric; infinite where the chains run away or do not settle.
#' @noRd
correlation_sweeps <- function(fit, thetas) {
  freedom <- c(60, 4)
  # A tiny pattern forgets its past well within the usual gap, which could not then measure that.
  least_points <- 4
  run <- new_run(fit$spec, gap = least_gap * max(sum(fit$spec$used), least_points))
  vapply(thetas, function(theta) {
    theta <- ifelse(is.infinite(fit$theta), fit$theta, or_zero(c(theta)))
    own <- grown_until(centred_run(run, theta), limit("sweeps"), function(ensemble) {
      shortfall(ensemble, freedom)
    })
    is_settled <- function(ensemble) ensemble$sample$settled
    if (has_run_away(own) || !all(vapply(own$ensembles, is_settled, NA))) {
      return(Inf)
    }
    steps <- vapply(own$ensembles, function(ensemble) ensemble$sample$time * ensemble$gap, 0)
    max(steps) / exchange_sweep(fit$spec)
  }, 0)
}

warn_of_widening <- function(found, enough) {
  if (any(is.infinite(found$times))) {
    caution(c(
      "The posterior reaches a phase transition: at {sum(is.infinite(found$times))} of
       {length(found$times)} draws the model's chains run away or do not settle.",
      i = "The exact posterior has almost no weight there. Keep it out with a {.arg prior}."
    ), "approximation")
  } else if (found$approximation$widening > most_widening) {
    caution(c(
      "Chains of {found$approximation$sweeps} sweeps are too short: the posterior may be
       {percent(found$approximation$widening)} too wide.",
      i = "Give {.code sweeps = {enough}}."
    ), "approximation")
  }
}

#' What the print of a posterior says of its method
#' @param approximation List of the `sweeps`, 0 for exact draws, and the `widening`. A Cox model
#'   has none, nor has a posterior of format 1.
#' @noRd
exchange_lines <- function(approximation) {
  if (is.null(approximation)) {
    return(character())
  }
  if (approximation$sweeps == 0) {
    return("Method: exchange algorithm, with exact draws")
  }
  c(
    sprintf(
      "Method: approximate exchange algorithm; a chain of %s replaces each exact draw",
      counted(approximation$sweeps, "sweep")
    ),
    sprintf(
      "  By its correlation times, the posterior is at most about %s too wide",
      percent(approximation$widening)
    )
  )
}

percent <- function(share) sprintf("%.0f%%", ceiling(100 * share))
