# Simulates a conditional fit: new types at the observed locations.

#' Patterns in which the points that the fit sums over have new types
#'
#' The others, such as those in the border, keep theirs, since the fit was given them.
#' @noRd
draw_types <- function(fit, nsim, drop) {
  spec <- fit$spec
  nsim <- check_count(nsim)
  check_limit(nsim * spec$X$n, "points")
  sites <- spec_sites(spec)
  free <- which(spec$used)
  choices <- cross_sites(sites_at(sites, free), mark_nodes(spec$setting, 1))
  eta <- log_trend(spec$trend, trend_part(spec, fit$theta), choices)
  periodic <- spec$correction == "periodic"
  problem <- c(compile_interaction(spec$interaction, spec$setting, periodic), list(
    sites = sites, free = free - 1, theta = finite_coefs(fit_psi(fit)),
    log_trend = matrix(replace(eta, is.na(eta), -Inf), length(spec$setting$types), byrow = TRUE),
    most_sweeps = min(limit("sweeps"), .Machine$integer.max)
  ))
  draws <- run_compiled(list(seeds = draw_seeds(nsim)), "Simulating", relabeller(problem))
  if (!all(vapply(draws, `[[`, NA, "settled"))) {
    caution(c(
      "The types had not forgotten their start, the data, when the chain was stopped.",
      i = "Raise {.code options(gibbspp.max_sweeps)}."
    ), "unsettled")
  }
  as_simulations(lapply(draws, function(draw) {
    sites$mark[free] <- draw$types
    sites_pattern(sites, spec$setting)
  }), drop)
}

# Made apart, so that a worker is sent nothing but the problem.
relabeller <- function(problem) {
  force(problem)
  function(tasks, runner) cpp_relabel(problem, tasks$seeds, runner)
}

#' @param steering List: what was given to `rmh()` to steer a chain of points.
#' @noRd
check_relabelling <- function(steering, project, snoop) {
  if (length(steering) > 0 || !isFALSE(project) || !isFALSE(snoop)) {
    fail("A conditional fit keeps its own locations and is always valid, so it takes no
      {.arg start}, {.arg control}, {.arg w}, {.arg project} or {.arg snoop}.")
  }
}
