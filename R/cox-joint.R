# The composite likelihood of all pairs, whose score is equation 48 of Moller and Waagepetersen.
#
# The level of the intensity has a closed form. For each value of the other coefficients, the
# cluster parameters are found from integrals over rings.

# Pairs are counted out to this many of the pilot's scales, which leaves room for a longer one.
pilot_scales <- 30

# An estimate with fewer of its scales than this within that reach is only a better pilot.
least_scales <- 10

# The integration error allowed in a pilot, in standard errors.
pilot_tol <- 1

# A Cauchy model needs every pair counted, which is refused for more points than this.
most_joint_points <- 2e4

#' An estimator, as in cox-estimators.R
#' @noRd
fit_joint <- function(trend, family, args) {
  if (is.null(trend$trend$constant)) fail("Method {.val joint} needs an intercept.")
  width <- pair_width(family)
  if (width == Inf && trend$X$n > most_joint_points) {
    fail(c(
      "With Cauchy clusters, method {.val joint} counts every pair, so it takes at most
       {most_joint_points} points.",
      i = "Use {.arg method} {.val palm} or {.val clik2}."
    ), "limit")
  }
  diameter <- frame_diameter(window_frame(trend$X$window))
  found <- joint_pilot(trend, family, args)
  start <- found$par
  repeat {
    range <- max(found$range, min(found$par[[2]], diameter))
    reach <- min(max(pilot_scales * width * found$par[[2]], range), diameter)
    found <- joint_within(trend, family, reach, range, start)
    if (reach == diameter || least_scales * width * found$par[[2]] < reach) break
    start <- NULL
  }
  warn_of_pairs(found, trend$tol)
  found
}

#' An estimate from the close pairs, to climb from
#'
#' The likelihood has lesser maxima at tiny scales, which a few chance pairs make. It may also rise
#' at the scale of the window, as kappa and the intensity fall to 0. So the pilot must be sound.
#' @noRd
joint_pilot <- function(trend, family, args) {
  args$rmax <- cluster_range(trend)
  if (args$rmax <= correctable_range(trend$X$window, "isotropic")) {
    return(least_contrast(trend, family, args))
  }
  trend$tol <- max(trend$tol, pilot_tol)
  likeliest_pairs(trend, family, args$rmax, palm = TRUE)
}

#' The estimate if g is 1 beyond the `reach`
#' @param range Number: the length about which to seek the scale.
#' @param start Numeric: the parameters to start from; or `NULL` to search.
#' @noRd
joint_within <- function(trend, family, reach, range, start) {
  constant <- trend$trend$constant[trend$estimated]
  r <- ring_edges(reach)
  pairs <- list(r = r, counts = ring_counts(trend$X, r), n = trend$X$n, range = range)
  slopes <- level_free_directions(trend$root, constant)
  best <- list(par = start, steps = numeric(ncol(slopes)))
  converge_rings(trend, r, movable = TRUE, function(rule) {
    best <<- maximise_joint(joint_profile(rule, pairs, family, best$par), slopes, best$steps)
    shift <- drop(slopes %*% best$steps)
    c(
      list(par = best$par, range = range, shift = shift + constant * best$level),
      joint_error(rule, pairs, family, best$par, shift, slopes)
    )
  })
}

#' Shifts of one Poisson standard error each, which leave the total intensity alone
#' @param root Matrix: a root of the Poisson covariance.
#' @param constant Numeric: the coefficients that add 1 everywhere.
#' @noRd
level_free_directions <- function(root, constant) {
  root %*% qr.Q(qr(solve(root, constant, tol = 0)), complete = TRUE)[, -1, drop = FALSE]
}

#' The best cluster parameters and level for a shift of the coefficients
#' @param rule As in cox-pairs.R, with a `grid`.
#' @param pairs List of the rings' edges `r`, their `counts`, the points `n` and the `range`.
#' @param par Numeric: where to start.
#' @return Function of the shift, giving a list of `par`, `level` and the `loss`.
#' @noRd
joint_profile <- function(rule, pairs, family, par) {
  n <- pairs$n
  middles <- ring_middles(pairs$r)
  grid <- rule$grid
  # At the Poisson estimate the data's mean design is the trend's, and its integral is n. Taking
  # both from the grid cancels the grid's own error.
  mean_design <- colSums(grid$design * grid$mass) / sum(grid$mass)
  function(shift) {
    mass <- sum(grid_mass(grid, shift))
    rings <- rule$rings(shift) / mass^2
    par <<- minimise_clusters(function(par) {
      excess <- pair_excess(family, par, middles)
      n * (log1p(sum(rings * excess)) - sum(pairs$counts * log1p(excess)) / (n * (n - 1)))
    }, family, pairs$range, par)
    growth <- log(mass / sum(grid$mass))
    clustering <- log1p(sum(rings * pair_excess(family, par, middles)))
    list(
      par = par, level = (log((n - 1) / n) - clustering) / 2 - growth,
      loss = attr(par, "loss") + 2 * n * (growth - sum(mean_design * shift))
    )
  }
}

#' @param profile Result of `joint_profile()`.
#' @param steps Numeric: the start, in multiples of the columns of `slopes`.
#' @return The profile's best result, with its `steps`.
#' @noRd
maximise_joint <- function(profile, slopes, steps) {
  if (length(steps) > 0) {
    half_loss <- function(steps) profile(drop(slopes %*% steps))$loss / 2
    control <- list(ndeps = rep(0.1, length(steps)))
    steps <- stats::optim(steps, half_loss, method = "BFGS", control = control)$par
  }
  c(profile(drop(slopes %*% steps)), list(steps = steps))
}

#' The errors, as `ring_error()` gives them, and that of the `trend`
#'
#' The pairs reach the trend through E, the integral of rho(u) rho(v) (g - 1) over the squared mass.
#' An error e in it moves the level by e / 2, and each step by n / 2 times the slope of e. The
#' clustering multiplies their Poisson variances by about 1 + n E.
#' @noRd
joint_error <- function(rule, pairs, family, par, shift, slopes) {
  n <- pairs$n
  excess <- pair_excess(family, par, ring_middles(pairs$r))
  per_pair <- function(of, shift) of(shift) / sum(grid_mass(rule$grid, shift))^2
  rings <- per_pair(rule$rings, shift)
  errors <- per_pair(rule$errors, shift)
  clustering <- sum(rings * excess)
  level <- n * (n - 1) / (1 + clustering)
  found <- ring_error(family, par, pairs$r, level * rings, level * errors, n)
  moves <- vapply(seq_len(ncol(slopes)), function(k) {
    sum((n * crossprod(per_pair(rule$errors, shift + slopes[, k]) - errors, excess))^2)
  }, 0)
  squares <- n * sum(crossprod(errors, excess)^2) + sum(moves)
  found$trend <- sqrt(squares / (1 + n * clustering)) / (2 * (1 + clustering))
  found$worst <- max(found$worst, found$trend)
  found
}
