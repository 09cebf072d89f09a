# The Poisson-saddlepoint approximation to the intensity of a Gibbs model.
#
# It solves lambda = beta M(lambda), where M is the mean of exp(psi . T) in a Poisson process.

#' Why a fit's intensity cannot be approximated: a string, or `NULL` if it can
#' @noRd
saddlepoint_obstacle <- function(fit) {
  spec <- fit$spec
  if (is_poisson(spec$interaction)) {
    return(NULL)
  }
  if (!is.null(spec$setting$types %||% spec$setting$mark_range)) {
    return("The model has marks.")
  }
  regions <- lapply(interaction_terms(spec$interaction, spec$setting), `[[`, "region")
  if (!allows_correction(spec$interaction, "periodic") || any(lengths(regions) > 0)) {
    return("The interaction depends on the window.")
  }
  faults <- fit_faults(fit)
  if (length(faults) > 0) faults[1]
}

allows_correction <- function(interaction, correction) {
  all(vapply(interaction$components, function(own) correction %in% family_of(own)$corrections, NA))
}

#' @param beta Numeric: values of the trend, perhaps 0 or `NA`.
#' @return List of the `values`, and two standard deviations of their relative `error`.
#' @noRd
saddlepoint_intensity <- function(fit, beta) {
  live <- which(beta > 0)
  if (length(live) == 0) {
    return(list(values = beta, error = 0))
  }
  # Only the interactions of pairs can be weighted by the translation correction.
  solution <- if (allows_correction(fit$spec$interaction, "translate")) {
    list(values = pairwise_saddlepoint(beta[live], cluster_integral(fit)), error = 0)
  } else {
    simulated_saddlepoint(fit, beta[live])
  }
  list(values = replace(beta, live, solution$values), error = solution$error)
}

fail_saddlepoint <- function() {
  fail(c(
    "The Poisson-saddlepoint equation for the intensity has no solution in reach.",
    i = "Count the points of {.fn simulate}."
  ), "intensity")
}

#' The factor exp(psi . T) of the conditional intensity
#' @param found List of `statistic` and `allowed`.
#' @noRd
interaction_factor <- function(fit, found) {
  replace(exp(linear_predictor(found$statistic, fit_psi(fit))), !found$allowed, 0)
}

# The midpoint rule takes this many steps between two jumps of a pair interaction.
potential_steps <- 2048

#' The integral over the plane of 1 - g, for the fitted pair interaction g
#' @noRd
cluster_integral <- function(fit) {
  interaction <- fit$spec$interaction
  g <- function(r) cbind(interaction_factor(fit, two_point_rows(fit$spec, r)))
  reach <- search_radius(interaction)
  radii <- unlist(lapply(interaction$components, parameters_in_roles, c("radius", core_roles)))
  jumps <- mark_breaks(c(0, reach), g)
  breaks <- distinct_edges(list(jumps, radii[radii > 0 & radii < reach]))
  widths <- rep(diff(breaks) / potential_steps, each = potential_steps)
  r <- cumsum(widths) - widths / 2
  sum(2 * pi * r * widths * (1 - g(r)))
}

#' The least solution of lambda = beta exp(-lambda G), which is W(beta G) / G for Lambert's W
#' @noRd
pairwise_saddlepoint <- function(beta, G) {
  most_steps <- 100
  z <- beta * G
  if (any(!is.finite(z) | z < -exp(-1))) fail_saddlepoint()
  # Newton's method for w exp(w) = z falls steadily from this upper bound.
  w <- log1p(z)
  for (round in seq_len(most_steps)) {
    step <- (w - z * exp(-w)) / (1 + w)
    w <- w - step
    if (max(abs(step)) < 1e-12) break
  }
  beta * exp(-w)
}

# The counts of neighbours that are simulated grow by this factor, once that is more than one.
count_growth <- 1.2

# Each count is simulated this often, but with no more than so many points in all.
saddlepoint_draws <- 3000
saddlepoint_points <- 6e4

# No more neighbours than this are simulated, and the chance of more must be negligible.
most_simulated_count <- 1000
negligible_chance <- 1e-5

#' The solution for any interaction of finite range
#'
#' M(lambda) is the mean over the Poisson count n of the points within reach, of m(n): the mean
#' factor given n uniform points. So one simulation of each n serves every lambda.
#' @inherit saddlepoint_intensity return
#' @noRd
simulated_saddlepoint <- function(fit, beta) {
  local_seed(1, kind = "Mersenne-Twister")
  reach <- working_reach(fit$spec$interaction)
  disc_area <- pi * reach^2
  wanted <- log(beta * disc_area)
  rungs <- data.frame(count = 0, mean = 1, error = 0)
  repeat {
    count <- max(max(rungs$count) + 1, floor(count_growth * max(rungs$count)))
    if (count > most_simulated_count) fail_saddlepoint()
    rungs <- rbind(rungs, mean_factor(fit, count, reach))
    curve <- saddlepoint_curve(rungs)
    if (max(curve$log_beta) >= max(wanted)) break
  }
  # Where the curve turns back, the least solution jumps to where it next rises as high.
  curve <- curve[curve$log_beta >= cummax(curve$log_beta), ]
  along <- function(values) {
    stats::approx(curve$log_beta, values, wanted, rule = 2, ties = "ordered")$y
  }
  list(values = beta * exp(along(curve$log_mean)), error = 2 * max(along(curve$error)))
}

#' The mean factor at the centre of a disc with `count` uniform points, and its relative error
#' @noRd
mean_factor <- function(fit, count, reach) {
  draws <- min(saddlepoint_draws, ceiling(saddlepoint_points / count))
  # The discs lie on a lattice, each out of the others' reach.
  across <- ceiling(sqrt(draws))
  spacing <- 3 * reach
  place <- seq_len(draws) - 1
  centres <- list(x = (place %% across + 0.5) * spacing, y = (place %/% across + 0.5) * spacing)
  # The nearest point matters most, so its distance is stratified.
  nearest <- 1 - ((place + stats::runif(draws)) / draws)^(1 / count)
  shares <- c(nearest, nearest + (1 - nearest) * stats::runif(draws * (count - 1)))
  angles <- stats::runif(draws * count, 0, 2 * pi)
  points <- list(
    x = centres$x + reach * sqrt(shares) * cos(angles),
    y = centres$y + reach * sqrt(shares) * sin(angles)
  )
  setting <- new_setting(square(across * spacing))
  scene <- local_scene(fit$spec$interaction, setting, cross_sites(points, 0))
  factors <- interaction_factor(fit, site_statistics(fit$spec, scene, cross_sites(centres, 0)))
  if (!all(is.finite(factors))) fail_saddlepoint()
  mean <- max(mean(factors), .Machine$double.xmin)
  data.frame(count = count, mean = mean, error = sqrt(mean(diff(factors / mean)^2) / 2 / draws))
}

#' The equation along all the Poisson means that the simulated counts cover
#' @param rungs Data frame of results of `mean_factor()`.
#' @return Data frame of the log of beta times the area within reach, the `log_mean` M, and the
#'   standard `error` of log lambda.
#' @noRd
saddlepoint_curve <- function(rungs) {
  steps <- 1000
  counts <- 0:max(rungs$count)
  largest <- stats::qgamma(negligible_chance, max(counts) + 1)
  means <- largest * exp(seq(log(negligible_chance), 0, length.out = steps))
  factors <- exp(stats::splinefun(rungs$count, log(rungs$mean), "natural")(counts))
  terms <- outer(counts, means, stats::dpois) * factors
  total <- colSums(terms)
  log_beta <- log(means) - log(total)
  shares <- rowsum(terms, findInterval(counts, rungs$count))
  # An error in log M moves log lambda by less where the equation is steep.
  slope <- 1 + means - colSums(counts * terms) / total
  error <- sqrt(colSums((shares * rungs$error)^2)) / total / abs(slope)
  data.frame(log_beta = log_beta, log_mean = log(total), error = error)
}
