# Maximum likelihood for a Cox model, by data cloning.

# The Monte Carlo error that is aimed at, in standard errors. It is that of the default integrals.
cloning_error <- 0.05

#' @param fit A fit by minimum contrast, from which the chains start.
#' @noRd
fit_cox_likelihood <- function(fit) {
  settings <- utils::modifyList(list(clones = 6, chains = 2), fit$args$sampler)
  clones <- check_count(settings$clones, arg = "clones")
  fixed <- Filter(is.numeric, settings$prior)
  if (length(fixed) < length(settings$prior)) {
    fail("For maximum likelihood, {.arg prior} may only fix parameters at numbers.")
  }
  problem <- cox_problem(fit, settings$dimyx, fixed, clones, flat = TRUE)
  run <- run_clones(problem, settings)
  fit <- with_cloned_estimate(fit, do.call(rbind, run$working), clones)
  fit$error <- problem$error
  fit$monte_carlo <- run$worst
  warn_of_mixing(run$mixing, 20)
  warn_of_edges(run$working, problem$prior)
  fit
}

#' Run ever longer chains, from the problem's `first_iter` draws to its `iter`
#' @param settings List of the sampler's arguments. Any `iter` there is kept to.
#' @return Result of `run_posterior()`, with its `mixing` and `worst` Monte Carlo error.
#' @noRd
run_clones <- function(problem, settings) {
  most <- settings$iter %||% problem$iter
  pass <- function(iter) {
    run <- run_posterior(problem, settings$chains, iter, settings$warmup, TRUE)
    mixing <- mixing_table(run$draws)
    ess <- mixing$ess[!is.na(mixing$ess)]
    worst <- if (length(ess) > 0) 1 / sqrt(settings$clones * min(ess)) else NA_real_
    c(run, list(mixing = mixing, worst = worst))
  }
  # A run of over half the most is made the last, so that little is thrown away.
  longer <- function(iter, run, share) {
    if (iter < most) if (iter / share > most / 2) most else ceiling(iter / share)
  }
  refine_until(settings$iter %||% problem$first_iter, pass, longer, cloning_error, ignore_error)
}

#' @param draws Matrix of the working parameters.
#' @noRd
with_cloned_estimate <- function(fit, draws, clones) {
  estimated <- is_estimated(fit$po)
  trend <- seq_len(sum(estimated))
  estimate <- colMeans(draws)
  covariance <- clones * stats::cov(draws)
  fit$po$theta[estimated] <- estimate[trend]
  fit$po$covariance <- among_all(covariance[trend, trend], estimated)
  # The working parameters are log kappa or log sigma, and log scale.
  power <- c(if (fit$family$clusters == "LGCP") 2 else 1, 1)
  par <- stats::setNames(exp(power * estimate[-trend]), fit$family$names)
  fit <- new_kppm(fit$po, fit$family, par, fit$args, fit$live)
  fit$log_se <- power * sqrt(diag(covariance)[-trend])
  fit
}
