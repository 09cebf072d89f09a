# The integrals over rings of distance that the likelihoods of pairs need, converged.
#
# A rule is a list of two functions of a shift in the estimated coefficients. `rings` gives the
# integral of rho(u) rho(v) over the pairs in each ring. `errors` gives a matrix of changes to
# those; the error of any result is the root of the sum of squares of their effects on it.

# The rings crowd towards 0. At the least scale sought, a thousandth of the range, one is then 6%
# of its radius wide, and the midpoint rule errs by under a part in a thousand.
ring_count <- 1024

# The least and most cells along a side of a grid of pairs.
pair_grid_sides <- c(128, 1024)

# The most numbers that a sample may hold, where its pairs are kept: 250 MB.
most_pair_entries <- 2^25

ring_edges <- function(reach) reach * (0:ring_count / ring_count)^2

ring_middles <- function(r) sqrt((r[-1]^2 + r[-length(r)]^2) / 2)

ring_areas <- function(r) pi * diff(r^2)

#' The ordered pairs of points in each ring
#' @noRd
ring_counts <- function(X, r) {
  within <- Kest(X, r = r, correction = "none")$un * X$n * (X$n - 1) / area(X$window)
  diff(c(0, within[-1]))
}

#' An estimate from rules that are fine enough
#'
#' Grids go first, as they cost the same for any number of points. A sample takes over where no
#' grid that can be afforded resolves the trend.
#' @param trend Result of `cox_trend()`.
#' @param r Numeric: the rings' edges.
#' @param estimate Function of a rule, giving a list with the `worst` error in standard errors.
#' @inheritParams over_pairs
#' @inheritParams sample_rule
#' @return Its best result.
#' @noRd
converge_rings <- function(trend, r, estimate, palm = FALSE, movable = FALSE) {
  grid <- NULL
  on_grid <- function(side) {
    rule <- grid_rule(trend, r, side, palm)
    grid <<- rule$grid
    estimate(rule)
  }
  best <- refine_until(pair_grid_sides[1], on_grid, finer_pair_grid, trend$tol, ignore_error)
  if (best$worst > trend$tol) {
    source <- local_place_source(trend)
    on_sample <- function(size) {
      estimate(c(sample_rule(trend, source, r, size, palm, movable), list(grid = grid)))
    }
    entries <- if (movable) 2 * pair_replicates * (sum(trend$estimated) + 2) else 1
    most <- min(pair_sample_sizes[2], most_pair_entries %/% entries)
    larger <- function(size, result, share) larger_sample(size, share, most)
    sampled <- refine_until(pair_sample_sizes[1], on_sample, larger, trend$tol, ignore_error)
    if (sampled$worst < best$worst) best <- sampled
  }
  best
}

#' A grid that should meet the tolerance, if its error falls as the square of the cells' width
#' @noRd
finer_pair_grid <- function(side, result, share) {
  wanted <- side * 2^ceiling(log2(share^(-1 / 4)))
  if (side < pair_grid_sides[2] && wanted <= pair_grid_sides[2]) wanted
}

warn_of_pairs <- function(result, tol) {
  cause <- "The integral over pairs of locations is as fine as its limits allow."
  warn_of_integration(list(worst = result$worst, cause = cause), tol)
}

#' The error of the cluster parameters, in standard errors
#'
#' Each of these likelihoods has the score sum((counts - expected) * d log g). Its information
#' overstates what the pairs know: a cluster of m + 1 points has m (m + 1) / 2 of them, but only
#' about m + 1 independent distances. Allowing for that still understates the standard errors where
#' clusters overlap, so the error is on the safe side.
#' @param expected Numeric: the ordered pairs expected in each ring, if g were 1.
#' @param errors Matrix: its errors, as a rule gives them.
#' @param n Count of points.
#' @param conditional Flag: the total of the pairs is fitted exactly.
#' @return List of the `error` of each parameter, and the `worst` of any combination.
#' @noRd
ring_error <- function(family, par, r, expected, errors, n, conditional = FALSE) {
  g <- 1 + pair_excess(family, par, ring_middles(r))
  slopes <- log_pair_slopes(family, par, ring_middles(r))
  if (conditional) slopes <- sweep(slopes, 2, colSums(expected * g * slopes) / sum(expected * g))
  mates <- sum(expected * (g - 1)) / n
  worth <- 1 / (2 + mates)
  # A parameter of which the data say nothing is still wanted to a share `tol` of its value.
  root <- inverse_root(worth * crossprod(slopes, expected * g * slopes) + diag(2))
  whitened <- crossprod(root, worth * crossprod(slopes, g * errors))
  list(
    error = sqrt(rowSums((root %*% whitened)^2) / rowSums(root^2)),
    worst = sqrt(largest_eigenvalue(tcrossprod(whitened)))
  )
}

#' The derivatives of log g at `r`, in the logs of the two parameters
#' @noRd
log_pair_slopes <- function(family, par, r) {
  step <- 1e-4
  log_g <- function(change) log1p(pair_excess(family, par * exp(change), r))
  apply(diag(step, 2), 2, function(change) (log_g(change) - log_g(-change)) / (2 * step))
}
