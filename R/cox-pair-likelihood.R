# The value of a likelihood of pairs, and its effective degrees of freedom.
#
# A fit flatters its own likelihood by the trace of Cov(U, estimate), to first order, where U is the
# score. That needs the moments of four points at once, so it is found by simulation. The
# covariance is that under the true process, which is the same for all the fits that are compared.
# So each is judged under one reference, and not under its own law: that would charge a family for
# moments which the data were never asked about.

pair_methods <- c("palm", "clik2")

# The least and most simulations, and between them the close pairs that they hold in all.
penalty_simulations <- c(40, 200)
penalty_pairs <- 2e8

# The simulations are split into this many groups, for the jackknife.
jackknife_groups <- 10

# The scores take their expected parts from a grid that has this share of the pairs at most astray.
most_grid_gap <- 0.05

#' The `rmax` that a fit used
#' @noRd
pair_range <- function(fit) {
  X <- cox_pattern(fit)
  fit$args$rmax %||%
    if (fit$format == 1) default_rmax(X$window, X$n) else cluster_range(cox_trend(fit$po, X))
}

#' The number of other points within `r` of each
#' @noRd
neighbour_counts <- function(X, r) {
  setting <- new_setting(X$window)
  scene <- local_scene(prepare_interaction(Strauss(r), setting), setting, cross_sites(X, 0))
  change_statistics(scene)$statistic[, 1]
}

#' The Palm likelihood or Guan's, over ordered pairs
#' @return List of its `value` and integration `error`, and the `rings` that it rests on.
#' @noRd
pair_objective <- function(fit) {
  trend <- cox_trend(fit$po, cox_pattern(fit))
  X <- trend$X
  palm <- fit$args$method == "palm"
  r <- ring_edges(pair_range(fit))
  g <- 1 + pair_excess(fit$family, fit$clustpar, ring_middles(r))
  counts <- ring_counts(X, r)
  pairs <- sum(counts)
  log_rho <- sum(neighbour_counts(X, max(r)) * log(read_trend(trend, X)$value))
  unmoved <- numeric(sum(trend$estimated))
  found <- converge_rings(trend, r, palm = palm, function(rule) {
    rings <- rule$rings(unmoved)
    integral <- sum(rings * g)
    error <- sqrt(sum(crossprod(rule$errors(unmoved), g)^2)) * if (palm) 1 else pairs / integral
    # A coefficient costs about twice the neighbours of a point, times the size of its cluster.
    cost <- 2 * (1 + pairs / X$n) * (1 + sum(rings * (g - 1)) / X$n)
    list(rings = rings, integral = integral, error = error, worst = error / cost)
  })
  warn_of_pairs(found, trend$tol)
  rest <- if (palm) log_rho - found$integral else 2 * log_rho - pairs * log(found$integral)
  c(found, list(value = sum(counts * log(g)) + rest, trend = trend, r = r, g = g, palm = palm))
}

#' The trace of the covariance between the score and the estimate, with its Monte Carlo `error`
#' @param objective Result of `pair_objective()`.
#' @param reference The fit that stands for the true process.
#' @noRd
pair_penalty <- function(fit, objective, reference = reference_fit(fit, objective$trend)) {
  trend <- objective$trend
  score <- pair_scorer(fit, objective)
  p <- ncol(trend$root)
  count <- clamp(penalty_pairs / objective$integral, penalty_simulations[1], penalty_simulations[2])
  count <- ceiling(max(count, 10 * p))
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  groups <- even_groups(count, jackknife_groups)
  scores <- run_tasks(groups, label = "Finding the penalty", here = TRUE, function(group) {
    t(vapply(stats::simulate(reference, length(group)), score$of, numeric(2 * p + 2)))
  })
  known <- whitened_covariance(reference, trend)
  trace_of <- function(scores) score_trace(do.call(rbind, scores), known, score)
  others <- vapply(seq_along(scores), function(k) trace_of(scores[-k]), 0)
  error <- stats::sd(others) * (length(others) - 1) / sqrt(length(others))
  list(value = trace_of(scores), error = error)
}

#' The Thomas process that has the trend of `fit`, and the data's K function
#' @noRd
reference_fit <- function(fit, trend) {
  family <- new_cox_family("Thomas")
  args <- list(statistic = "K", statargs = list(), q = 1 / 4, p = 2)
  new_kppm(fit$po, family, c(joint_pilot(trend, family, args)$par), args, trend$X)
}

#' The covariance of the trend's coefficients, in units that make the Poisson one the identity
#' @noRd
whitened_covariance <- function(fit, trend) {
  covariance <- clustered_fit(fit)$covariance[trend$estimated, trend$estimated, drop = FALSE]
  solve(trend$root, t(solve(trend$root, covariance, tol = 0)), tol = 0)
}

#' @param scores Matrix with a row for each simulation: the Poisson score w, and the pairs' scores
#'   for the trend and for the clusters. The trend's estimate moves by w.
#' @param known Matrix: the true covariance of w. It corrects the others', by their regression on w.
#' @param score Result of `pair_scorer()`.
#' @noRd
score_trace <- function(scores, known, score) {
  p <- ncol(known)
  first <- seq_len(p)
  own <- 2 * p + 1:2
  moments <- stats::cov(scores)
  seen <- moments[first, first, drop = FALSE]
  slopes <- moments[, first, drop = FALSE] %*% tcrossprod(inverse_root(seen))
  moments <- moments + slopes %*% (known - seen) %*% t(slopes)
  # A parameter of which the pairs say nothing costs nothing.
  inverse <- tcrossprod(inverse_root(score$information + diag(2)))
  moved <- moments[own, own] - score$cross %*% moments[first, own, drop = FALSE]
  sum(diag(moments[p + first, first, drop = FALSE])) + sum(diag(inverse %*% moved))
}

#' The scores of a pattern under the fit, each up to a constant
#' @return List of the function `of` a pattern; the `information` of the cluster parameters; and the
#'   `cross` information between them and the trend.
#' @noRd
pair_scorer <- function(fit, objective) {
  trend <- objective$trend
  r <- objective$r
  slopes <- log_pair_slopes(fit$family, fit$clustpar, ring_middles(r))
  fields <- neighbour_fields(objective, slopes)
  grid <- fields$grid
  expected <- objective$rings * objective$g
  information <- crossprod(slopes, expected * slopes)
  cross <- crossprod(fields$slopes, fields$weighted)
  pairs <- sum(grid_mass(grid) * fields$count)
  means <- list(
    design = colSums(fields$weighted * fields$count) / pairs,
    slopes = colSums(expected * slopes) / sum(expected)
  )
  if (!objective$palm) {
    information <- information - sum(expected) * tcrossprod(means$slopes)
    cross <- 2 * (cross - outer(colSums(grid_mass(grid) * fields$slopes), means$design))
  }
  is_flat <- is_stationary(trend$trend)
  of <- function(Y) {
    if (Y$n == 0) {
      return(numeric(2 * ncol(cross) + 2))
    }
    design <- read_trend(trend, Y)$design %*% trend$root
    counts <- if (Y$n > 1) ring_counts(Y, r) else 0 * expected
    neighbours <- if (is_flat) sum(counts) / Y$n else neighbour_counts(Y, max(r))
    seen <- c(colSums(neighbours * design), colSums(counts * slopes))
    c(colSums(design), if (objective$palm) {
      seen - colSums(cbind(fields$design, fields$slopes)[grid_cell(Y, grid), , drop = FALSE])
    } else {
      (seen - sum(counts) * unlist(means)) * rep(c(2, 1), lengths(means))
    })
  }
  list(of = of, information = information, cross = cross)
}

#' What a point in each cell of a grid expects of its neighbours
#' @param slopes Matrix: those of log g in each ring.
#' @return List of the `grid`; for each cell the `count` of neighbours, and the sums of their
#'   `design` and `slopes`; and the cell's own design, `weighted` by its mass.
#' @noRd
neighbour_fields <- function(objective, slopes) {
  trend <- objective$trend
  for (side in pair_grid_sides[1] * c(1, 4)) {
    grid <- pair_grid(trend, side)
    smooth <- ring_smoother(grid, objective$r)
    mass <- grid_mass(grid)
    count <- smooth(mass, objective$g)
    pairs <- sum(count * if (objective$palm) grid$count else mass)
    if (abs(pairs / objective$integral - 1) <= most_grid_gap) {
      weighted <- cell_sums(grid, grid$mass * grid$design) %*% trend$root
      return(list(
        grid = grid, count = count, weighted = weighted,
        design = apply(weighted, 2, smooth, objective$g),
        slopes = apply(objective$g * slopes, 2, smooth, mass = mass)
      ))
    }
  }
  fail(c(
    "The trend has features too fine for the penalty of this likelihood to be found.",
    i = "Test its terms with {.fn anova}, or select them in a fit by {.val mincon}."
  ), "integration")
}

#' The convolution of a mass in each cell with a function that has a `height` in each ring
#' @noRd
ring_smoother <- function(grid, r) {
  angles <- 32
  cells <- rev(grid$dim)
  size <- stats::nextn(cells + pmin(cells, ceiling(max(r) / grid$step) + 1))
  arcs <- lag_arcs(ring_middles(r), cells * grid$step, angles)
  at <- cbind(arcs$at, -arcs$at, Conj(arcs$at), -Conj(arcs$at))
  i <- round(Re(at) / grid$step[1])
  j <- round(Im(at) / grid$step[2])
  lag <- as.integer(i %% size[1] + size[1] * (j %% size[2]) + 1)
  weight <- (abs(i) < cells[1] & abs(j) < cells[2]) * arcs$share * ring_areas(r) / ncol(at)
  function(mass, height) {
    padded <- matrix(0, size[1], size[2])
    padded[seq_len(cells[1]), seq_len(cells[2])] <- mass
    kernel <- matrix(group_sums(c(weight * height), lag, prod(size)), size[1])
    product <- Re(stats::fft(stats::fft(padded) * stats::fft(kernel), inverse = TRUE))
    c(product[seq_len(cells[1]), seq_len(cells[2])]) / prod(size, grid$step)
  }
}
