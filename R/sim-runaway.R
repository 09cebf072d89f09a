# A model that attracts may fill its window, however well it fits each point given the others.
# The data say how many points, and how tightly bound, are too many.

# A point with this much more energy than any of the data's dies once in 10^13 tries.
runaway_energy <- 30

# From this share of the densest packing, a hard core jams and its chain hardly moves.
jammed_share <- 0.5

# Small counts vary by large factors, so each limit on a count has this much more.
runaway_slack <- 100

no_runaway <- list(points = Inf, energy = Inf)

#' The limits of `gpp::Runaway`
#' @param count Number: the points that the data would have in `W`.
#' @param factor Number: the multiple of that which is too many.
#' @param statistic Sparse matrix: the change statistic of each data point. It is evaluated only
#'   if attraction has no bound.
#' @noRd
runaway_limits <- function(model, W, count, factor, statistic) {
  ceiling <- energy_ceiling(model$interaction, model$psi)
  if (ceiling <= 0) {
    return(no_runaway)
  }
  jammed <- max(2 * count, jammed_share * packing_limit(model, W))
  bound <- if (is.infinite(ceiling)) linear_predictor(statistic, finite_coefs(model$psi)) else Inf
  list(
    points = min(factor * count, jammed) + runaway_slack,
    energy = 2 * max(0, bound) + runaway_energy
  )
}

# A simulation with this many times the data's points has run away.
simulation_crowding <- 10

#' The limits for a fit's chain, if nothing but the fit says where it starts and ends
#' @param fit Fitted model, or `NULL`.
#' @param start Result of `rmhstart()`.
#' @noRd
fitted_runaway <- function(fit, job, start) {
  if (!is_comparable(fit, job) || length(start) > 0 || !is.null(job$control$nrep)) {
    return(no_runaway)
  }
  spec <- fit$spec
  free <- job$layout$free
  count <- max(job$model$intensity * area(free), sum(job$compiled$trend$totals))
  runaway_limits(
    job$model, free, count, simulation_crowding, site_statistics(spec, spec_scene(spec))$statistic
  )
}

#' Whether a job should give as many points, for its area, as the data of a fit have
#' @noRd
is_comparable <- function(fit, job) {
  !is.null(fit) && job$control$p < 1 && is.null(job$control$x.cond) &&
    (is_flat(job$model) || identical(job$model$window, fit$spec$setting$window))
}

runaway_limit_names <- c("crowded", "clumped")

#' @param limit String: the one of those that a chain met.
#' @noRd
fail_runaway <- function(limit) {
  symptom <- switch(limit,
    crowded = "it was filling the window with far more points than the data have",
    clumped = "its points were collapsing into a clump, far denser than any in the data"
  )
  fail(c(
    paste0("The chain ran away, and was stopped: ", symptom, "."),
    i = "The fitted attraction is too strong for the model to resemble its data.",
    i = "Try {.code method = \"mle\"}, attraction that saturates as in {.fn Geyer}, or {.fn kppm}.
         Give {.arg nrep} to watch the chain."
  ), c("runaway", "limit"))
}

#' The points `seen` in the data, and the mean and `sd` of the number `simulated`
#' @param chains Result of `run_chains()`.
#' @noRd
count_gap <- function(fit, job, chains) {
  # A short trace may show less spread than even a very regular pattern has.
  least_dispersion <- 0.25
  X <- fit$spec$X
  W <- if (is.null(fit$args$subset)) X$window else fit$spec$domain
  is_known <- !is.na(log_trend(fit$spec$trend, job$model$trend$theta, spec_sites(fit$spec)))
  seen <- sum(is_known & window_covers(W, X$x, X$y))
  # A stationary model may be in another window. Any margin about that is unlike the inside.
  inside <- if (is_flat(job$model)) job$model$window else W
  share <- window_share(inside, chains)
  scale <- area(W) / area(inside)
  moments <- share * scale * rowMeans(vapply(chains, `[[`, c(0, 0), "count"))
  share_noise <- scale * (1 - share) / min(length(chains), most_shared_chains)
  variance <- max(moments[2] * (1 + share_noise), least_dispersion * moments[1], 1)
  list(seen = seen, simulated = moments[1], sd = sqrt(variance))
}

# A count is far off if it is so both by this factor and by this many standard deviations.
far_count <- c(factor = 1.1, z = 3)

#' @param gap Result of `count_gap()`.
#' @noRd
is_far <- function(gap, limits = far_count) {
  isTRUE(abs(log(gap$simulated / gap$seen)) > log(limits[["factor"]])) &&
    abs(gap$simulated - gap$seen) > limits[["z"]] * gap$sd
}

warn_of_count <- function(fit, job, chains) {
  # A trace this short shows no spread, and may not have left its start.
  least_records <- 20
  if (!is_comparable(fit, job) || nrow(chains[[1]]$trace) < least_records) {
    return(invisible())
  }
  gap <- count_gap(fit, job, chains)
  if (is_far(gap)) {
    caution_once(c(
      "The fitted model simulates about {format(signif(gap$simulated, 3))} points where the data
       have {gap$seen}.",
      rlang::set_names(count_advice(fit), "i")
    ), "count")
  }
}

count_advice <- function(fit) {
  c(
    if (fit$args$method != "mle") "{.code method = \"mle\"} matches the count that it sees.",
    if (fit$spec$rbord > 0) "The fit does not see the border; {.code correction = \"none\"} does.",
    "{.fn predictive_check} shows what else is off."
  )
}

# The last states of this many chains show where their points lie.
most_shared_chains <- 20

window_share <- function(W, chains) {
  sites <- do.call(join_sites, lapply(utils::head(chains, most_shared_chains), `[[`, "sites"))
  if (length(sites$x) == 0) 1 else mean(window_covers(W, sites$x, sites$y))
}
