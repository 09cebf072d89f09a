# Score tests for adding one component to a fitted model.

# Each family's component at a scale r, and the points in one of its events.
scan_families <- list(
  strauss = list(make = function(r, sat) Strauss(r), order = 2),
  geyer = list(make = function(r, sat) Geyer(r, sat), order = 2),
  area = list(make = function(r, sat) AreaInter(r / 2), order = 0.5),
  triplets = list(make = function(r, sat) Triplets(r), order = 3),
  hardcore = list(make = function(r, sat) Strauss(r * (1 - 1e-6)), order = 2)
)

# With fewer events expected, the score is too far from normal.
least_events <- 5

# A score this many standard deviations from 0 is plainly significant. Beyond it, the integrals need
# only be right to a share of the largest score.
plain_z <- 6

#' The table of candidates: `family`, `r` and `sat`
#' @noRd
candidate_grid <- function(families, r, sat) {
  do.call(rbind, lapply(families, function(family) {
    expand.grid(
      family = family, r = r, sat = if (family == "geyer") sat else NA_real_,
      stringsAsFactors = FALSE
    )
  }))
}

candidate_components <- function(candidates) {
  unname(Map(
    function(family, r, sat) scan_families[[family]]$make(r, sat),
    candidates$family, candidates$r, candidates$sat
  ))
}

#' The standardised pseudoscore residual of each candidate
#'
#' The statistic T of a candidate is replaced by g = T - Z B, the part that the
#' model's design Z does not explain, so that the estimates have no first-order
#' effect. Its variance is A1 + A2 + A3, but never less than A1, plus that of the
#' integration error.
#' @return Numeric; `NA` for a candidate that cannot be tested.
#' @noRd
candidate_scores <- function(fit, candidates) {
  open <- open_fit(fit, 0.4)
  wide <- open_fit(with_candidates(fit, candidates))
  old <- seq_along(fit$theta)
  contrast <- function(sums) {
    cross <- sums$second[old, , drop = FALSE]
    slopes <- design_regression(fit, cross[, old, drop = FALSE], cross[, -old, drop = FALSE])
    rbind(-slopes, diag(nrow(candidates)))
  }
  first_order <- function(sums, map) pmax(colSums(map * (sums$second %*% map)), 0)
  reduce <- function(nodes) {
    x <- cbind(nodes$x, node_statistics(wide$scene, nodes, nrow(candidates)))
    list(
      first = group_sums(nodes$mass * x, nodes$group, nodes$groups),
      second = cpp_weighted_cross(x, nodes$mass, x)
    )
  }
  observed <- colSums(wide$data$x)
  observed[old] <- observed[old] - linear_predictor(fit_rules(fit)$penalty, fit$theta)
  score <- function(sums, map) drop((observed - sums$first) %*% map)
  laxity <- function(sums, map) {
    pmax(1, abs(score(sums, map)) / sqrt(first_order(sums, map) + 1) / plain_z)
  }
  sums <- integrate_domain(open, reduce, function(sums) {
    map <- contrast(sums)
    per_sd(sums$errors %*% map, sqrt(first_order(sums, map) + 1) * max(laxity(sums, map)))
  })
  map <- contrast(sums)
  variance <- first_order(sums, map)
  noise <- sums$variance * (variance + 1) * (max(laxity(sums, map)) / laxity(sums, map))^2
  more <- second_order_variance(wide, function(x, sites, own) {
    x[, -old, drop = FALSE] + x[, old, drop = FALSE] %*% map[old, , drop = FALSE]
  })
  z <- score(sums, map) / sqrt(variance + pmax(more, 0) + noise)
  orders <- vapply(scan_families[candidates$family], `[[`, 0, "order")
  events <- unname(sums$first[-old] / orders)
  z[events < least_events | variance < 1e-6 * diag(sums$second)[-old] | variance < 0.5] <- NA
  # No pair is as close as a hard core, which has chance exp(-events).
  core <- candidates$family == "hardcore"
  replace(finite_or_na(z), core, stats::qnorm(-events[core] - log(2), log.p = TRUE))
}

#' The fit, with the candidates as further components of coefficient zero
#' @noRd
with_candidates <- function(fit, candidates) {
  added <- do.call(Hybrid, candidate_components(candidates))
  added <- prepare_interaction(added, fit$spec$setting, fit$spec$X)
  fit$spec$interaction <- Hybrid(fit$spec$interaction, added)
  fit$theta <- c(fit$theta, numeric(nrow(candidates)))
  fit
}

#' The last `count` statistics at nodes, of which some may be data points
#' @noRd
node_statistics <- function(scene, nodes, count) {
  statistic <- change_statistics(scene, nodes$sites)$statistic
  own <- which(nodes[["self"]] > 0)
  if (length(own) > 0) {
    at_data <- change_statistics(scene, sites_at(nodes$sites, own), nodes$self[own])
    statistic[own, ] <- at_data$statistic
  }
  statistic[, ncol(statistic) - count + seq_len(count), drop = FALSE]
}
