# The posterior of a Gibbs or Poisson model, by the exchange algorithm.

check_exchangeable <- function(fit) {
  spec <- fit$spec
  if (!spec$correction %in% c("border", "none", "periodic") || !is.null(spec$trend$smooths)) {
    fail("The posterior needs the border, periodic or no correction, and no smooth terms.")
  }
  if (anyNA(effective_theta(fit)) || any(fit$drifting) || !any(is.finite(stats::coef(fit)))) {
    fail("The posterior needs a fit with finite, identifiable coefficients to estimate.")
  }
}

#' The problem for `run_posterior()`
#' @noRd
exchange_problem <- function(fit, prior, sweeps = NULL) {
  spec <- fit$spec
  check_exchangeable(fit)
  fit <- emend(fit)
  theta <- clamp(effective_theta(fit), -1e100, 1e100)
  layout <- likelihood_layouts(spec, fitted_model(fit))$process
  job <- likelihood_job(spec, effective_theta(fit), layout)
  # The table's slopes hold only at the fitted coefficients.
  job$compiled$trend$slopes <- no_slopes
  exact <- is.null(sweeps)
  if (exact && !is.finite(job$compiled$ceiling + job$compiled$reach)) fail_exchange("do not exist")
  data <- sites_at(spec_sites(spec), spec$used)
  fit$free <- is.finite(fit$theta) & is_reported(spec)
  root <- pilot_root(fit)
  stages <- model_stages(job$model)
  setup <- c(table_design(spec, job), ceiling_slopes(spec, exact), list(
    model = job$compiled, observed = drop(statistic_draws(spec, job, data, 0)), centre = theta,
    stages = lapply(seq_along(stages), function(k) {
      list(
        slice = stages[k], fixed = stage_given(layout$fixed, data, stages, k),
        data = stage_sites(data, stages, k)
      )
    }),
    limits = c(limit("history"), limit("lifetimes")), directions = root,
    steps = if (exact) 0 else check_count(sweeps) * max(length(data$x), 50),
    whiten = fit$free * t(qr.solve(root + 0, diag(nrow(root)), tol = 0)) / 2.5
  ))
  map <- user_map(spec)[fit$free[is_reported(spec)], , drop = FALSE]
  list(
    sampler = function(run, runner) {
      found <- cpp_exchange_posterior(setup, run, runner)
      if (identical(found, "coupling")) fail_exchange("are out of reach at some proposals")
      found
    },
    iter = 2000, start = theta, spread = root / 2,
    prior = complete_priors(flat_priors(map, ifelse(fit$free, theta, 0), root), prior),
    enter = function(theta) {
      psi <- interaction_part(spec, theta)
      c(trend_part(spec, theta), ifelse(is.finite(ifelse(psi > 0, setup$rise, setup$fall)), psi, 0))
    }
  )
}

fail_exchange <- function(fault) {
  fail(c(
    "Exact draws from this model {fault}.",
    i = "Give {.arg sweeps}, such as 50, to use a Markov chain in their place."
  ), "limit")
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

#' The design at each entry of the job's trend table
#' @noRd
table_design <- function(spec, job) {
  table <- job$compiled$trend
  cells <- cpp_mesh_cells(table$mesh, FALSE, new_runner())
  sites <- cross_sites(cells, table$marks)
  inside <- rep(cells$area > 0, length(table$marks))
  found <- trend_design(spec$trend, sites_at(sites, inside))
  design <- matrix(0, ncol(found$x), length(inside))
  design[, inside] <- t(found$x)
  list(design = design, offset = replace(rep(-Inf, length(inside)), inside, found$offset))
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
  slope <- function(k, sign) {
    sum(unlist(ask_with(spec$interaction, "ceiling", sign * (seq_len(q) == k))))
  }
  list(rise = vapply(seq_len(q), slope, 0, 1), fall = vapply(seq_len(q), slope, 0, -1))
}
