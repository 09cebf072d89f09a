# The slope and variance of a fit's estimating function, as sums over points and pairs.

# Beyond this much repulsion, pairs are too rare in the data to speak for A2.
most_pair_energy <- log(20)

#' The `slope` and `variance` of the estimating function, from the data points
#' @noRd
score_terms <- function(fit) {
  spec <- fit$spec
  scene <- spec_scene(spec)
  data <- data_rows(spec, data_statistics(spec, scene))
  log_rho <- fit$dummy$log_rho %||% Inf
  log_odds <- linear_predictor(data$x, fit$theta) + data$offset - log_rho
  f <- data$x * stats::plogis(-log_odds)
  penalty <- coef_rules(spec)$penalty
  terms <- list(
    slope = crossprod(f, data$x) + penalty,
    variance = crossprod(f) + penalty + (fit$dummy$variance %||% 0)
  )
  if (is_poisson(spec$interaction) || nrow(f) == 0) {
    return(terms)
  }
  row <- replace(rep(-1L, spec$X$n), data$used, seq_along(data$used) - 1L)
  pairs <- cpp_pair_sums(
    scene, row, t(data$x), log_odds, or_zero(fit_psi(fit)), most_pair_energy,
    new_runner("Summing over pairs")
  )
  pairs <- matrix(pairs, ncol(f)) + unseen_pairs(fit, scene, data$used, f, log_rho) / 2
  terms$variance <- terms$variance + pairs + t(pairs)
  terms
}

#' The part of A2 from pairs that repel too much to be seen
#'
#' By the Georgii-Nguyen-Zessin identity it is the sum over the points x_j of
#' f(x_j) times the integral of f(v, x without x_j) against
#' lambda(v, x without x_j) - lambda(v, x), over the v that x_j repels that much.
#' @param used,f The points in the sum, and their rows.
#' @noRd
unseen_pairs <- function(fit, scene, used, f, log_rho) {
  spec <- fit$spec
  nodes <- nodes_about(spec, used, 4e4)
  rows <- function(absent) {
    if (length(spec$trend$table) == 0) {
      return(site_rows(spec, scene, nodes$sites, absent))
    }
    # A tabled covariate is known only at the point itself.
    own <- used[nodes$owner]
    trend <- trend_design(spec$trend, nodes$sites, lapply(spec$trend$table, `[`, own))
    change <- change_statistics(scene, nodes$sites, absent)
    list(x = cbind(trend$x, change$statistic), offset = trend$offset + log(change$allowed))
  }
  without <- rows(used[nodes$owner])
  lambda <- row_intensity(without, fit$theta)
  left <- row_intensity(rows(integer()), fit$theta)
  mass <- nodes$weight * (lambda - left) * (lambda > exp(most_pair_energy) * left) *
    stats::plogis(log_rho - log(lambda))
  some <- mass > 0
  crossprod(f[nodes$owner[some], , drop = FALSE], mass[some] * without$x[some, , drop = FALSE])
}

#' About `count` nodes in the domain, in discs about the points `used`
#'
#' They follow a Kronecker sequence, evenly in the radius so that a small hard
#' core gets its share. In a hierarchy a node has the type of its point.
#' @noRd
nodes_about <- function(spec, used, count) {
  k <- seq_len(count)
  even <- function(step) (k * step) %% 1
  W <- spec$X$window
  radius <- min(working_reach(spec$interaction), max(
    finite_reach(spec$interaction), 2 * sqrt(area(W) / spec$X$n)
  ))
  owner <- ceiling((k - 0.5) / count * length(used))
  from <- sites_at(spec_sites(spec), used[owner])
  distance <- radius * even(0.8191725134)
  angle <- 2 * pi * even(0.6710436067)
  marks <- mark_nodes(spec$setting, 50)
  ranked <- length(type_ranks(spec$interaction, spec$setting)) > 0
  sites <- list(
    x = from$x + distance * cos(angle), y = from$y + distance * sin(angle),
    mark = if (ranked) from$mark else marks[1 + floor(length(marks) * even(0.5497004779))]
  )
  if (spec$correction == "periodic") {
    sites$x <- W$xrange[1] + (sites$x - W$xrange[1]) %% diff(W$xrange)
    sites$y <- W$yrange[1] + (sites$y - W$yrange[1]) %% diff(W$yrange)
  }
  types <- if (ranked) 1 else max(1, length(spec$setting$types))
  weight <- 2 * pi * distance * radius * types * length(used) / count
  inside <- window_covers(spec$domain, sites$x, sites$y)
  list(sites = sites_at(sites, inside), owner = owner[inside], weight = weight[inside])
}
