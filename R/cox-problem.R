# The posterior of a cluster or log Gaussian model, for `run_posterior()`. The
# working parameters are the trend's, log kappa or log sigma, and log scale.

#' @param clones Count; see `gpp::CoxGrid`.
#' @param flat Flag: make every default prior flat in its working parameter.
#' @noRd
cox_problem <- function(fit, dimyx, prior, clones = 1, flat = FALSE) {
  check_has_likelihood(fit$family$clusters)
  po <- fit$po
  lgcp <- fit$family$clusters == "LGCP"
  constant <- po$spec$trend$constant %||% fail("The likelihood needs a trend with an intercept.")
  trend <- cox_trend(po, cox_pattern(fit))
  estimated <- trend$estimated
  covariance <- clustered_fit(fit)$covariance[estimated, estimated, drop = FALSE]
  if (!lgcp) fit$clustpar[] <- starting_clusters(fit$clustpar, trend$X)
  grid <- cox_grid(fit, trend, dimyx, t(chol(covariance)))
  p <- sum(estimated)
  start <- c(
    po$theta[estimated],
    log(c(if (lgcp) sqrt(fit$clustpar[[1]]) else fit$clustpar[[1]], fit$clustpar[[2]]))
  )
  spread <- diag(0.1, p + 2)
  spread[1:p, 1:p] <- t(chol(covariance))
  defaults <- c(
    flat_priors(cbind(estimated_map(po), 0, 0), start, spread),
    cluster_priors(fit, grid, flat)
  )
  prior <- complete_priors(defaults, prior, utils::tail(names(defaults), 2))
  moving <- vapply(prior, function(own) is.null(own$fixed), NA, USE.NAMES = FALSE)
  problem <- list(
    start = within_priors(start, prior), spread = spread / 2, prior = prior, dim = grid$dim,
    trend = trend, covariance = covariance
  )
  blur <- if (lgcp) 0 else blurring_error(trend, grid, fit$family, exp(problem$start[p + 1:2]))
  warn_of_blur(blur, trend$tol)
  problem$error <- list(
    trend = grid$worst, clustpar = c(blur, blur), covariance = NA_real_, worst = grid$worst,
    blur = blur
  )
  compiled <- compile_grid(grid, trend, constant[estimated], clones)
  c(problem, (if (lgcp) lgcp_sampler else cluster_sampler)(fit, problem, grid, compiled, moving))
}

check_has_likelihood <- function(clusters) {
  if (clusters == "MatClust") {
    fail("The likelihood needs a smooth kernel: use the Thomas model in place of Matern's.")
  }
  if (clusters %in% long_tailed_clusters) {
    fail(c(
      "The likelihood and the posterior need a kernel of short reach, which {clusters} clusters
       lack.",
      i = "Fit them by {.arg method} {.val palm} or {.val clik2}, or use the Thomas model."
    ))
  }
}

# The default range of the scale, in diameters of the frame.
scale_range <- c(1e-4, 1 / 4)

#' The kappa and scale from which to start, and to choose the grid
#'
#' A fit that missed the clusters may have a scale beyond its range. The likelihood is level out
#' there, and a chain is slow to leave. It starts instead with a centre for each point, and
#' clusters as wide as the gaps between neighbours.
#' @param par Numeric: the fit's kappa and scale.
#' @noRd
starting_clusters <- function(par, X) {
  if (par[[2]] <= scale_range[2] * frame_diameter(window_frame(X$window))) {
    return(par)
  }
  gaps <- nndist(X)
  if (any(gaps > 0)) c(X$n / area(X$window), stats::median(gaps[gaps > 0])) else par
}

#' The grid as `gpp::CoxGrid` takes it
#' @noRd
compile_grid <- function(grid, trend, constant, clones) {
  list(
    frame = grid$frame, columns = grid$dim[2], rows = grid$dim[1], cell = grid$cell - 1,
    design = t(grid$design), mass = grid$mass, within = grid$within,
    pilot = trend$theta[trend$estimated], count = grid$count,
    total = colSums(read_trend(trend, trend$X)$design), constant = constant, clones = clones
  )
}

# The grid's error is warned of above this many standard errors. Below, it is like the chains'.
most_blur <- 0.25

#' How far the grid may move a cluster model's parameters, in standard errors
#'
#' The likelihood spreads each cell's mass evenly when it finds how many offspring a centre should
#' have. If a feature is thinner than a cell, and a cluster not much wider, that miscounts the pairs
#' within clusters. Their number is in inverse proportion to kappa, which the data give to no better
#' than one over the root of the number of clusters seen.
#' @param par Numeric: kappa and the scale.
#' @noRd
blurring_error <- function(trend, grid, family, par) {
  # A normal kernel's pair correlation has faded by this many scales.
  scales <- 8
  mass <- grid_mass(grid)
  if (grid$square <= (1 + 1e-6) * sum(mass^2) / prod(grid$step)) {
    return(0)
  }
  r <- ring_edges(min(scales * par[[2]], frame_diameter(grid$frame)))
  excess <- pair_excess(family, par, ring_middles(r))
  blurred <- sum(ring_integrator(grid, r)(NULL, mass) * excess)
  source <- local_place_source(trend)
  pass <- function(size) {
    rule <- sample_rule(trend, source, r, size)
    pairs <- sum(rule$rings() * excess)
    clusters <- sum(mass) / (1 + pairs / sum(mass))
    noise <- sqrt(sum(crossprod(rule$errors(), excess)^2))
    list(gap = sqrt(clusters) * abs(log(blurred / pairs)), worst = sqrt(clusters) * noise / pairs)
  }
  larger <- function(size, result, share) larger_sample(size, share)
  refine_until(pair_sample_sizes[1], pass, larger, trend$tol, ignore_error)$gap
}

warn_of_blur <- function(gap, tol) {
  if (gap > max(most_blur, tol)) {
    caution(c(
      "The grid's cells are too wide for both the trend and the clusters, which may move the
       cluster parameters by {figures(gap, 2)} standard errors.",
      i = "Raise {.arg dimyx}."
    ), "integration")
  }
}

# A cluster model's default grid is refined to at most this many cells.
most_grid_cells <- 6e5

#' The trend's grid; by default, for a cluster model, one that is fine enough to draw no warning
#' @inheritParams trend_grid
#' @noRd
cox_grid <- function(fit, trend, dimyx, root) {
  lgcp <- fit$family$clusters == "LGCP"
  dim <- cox_dim(fit, trend$X$window, dimyx, if (lgcp) 4 else 2)
  if (lgcp || !is.null(dimyx)) {
    return(trend_grid(trend, dim, root))
  }
  pass <- function(dim) {
    grid <- trend_grid(trend, dim, root)
    list(grid = grid, worst = blurring_error(trend, grid, fit$family, fit$clustpar))
  }
  # The error falls as the area of a cell.
  finer <- function(dim, result, share) {
    factor <- min(1 / sqrt(share), most_grid_cells / prod(dim))
    if (factor >= least_room) floor(dim * sqrt(factor))
  }
  refine_until(dim, pass, finer, max(most_blur, trend$tol), ignore_error)$grid
}

#' @param W Window that the grid covers.
#' @param detail Number: the pixels wanted across the scale.
#' @noRd
cox_dim <- function(fit, W, dimyx, detail) {
  plain <- is_stationary(fit$po$spec$trend) && W$type == "rectangle"
  if (is.null(dimyx) && plain && fit$family$clusters != "LGCP") {
    return(c(1, 1))
  }
  detail_grid(W, fit$clustpar[[2]] / detail, c(32, 200), dimyx)
}

cluster_priors <- function(fit, grid, flat) {
  p <- ncol(grid$design)
  unit <- function(k) as.numeric(seq_len(p + 2) == p + k)
  size <- prod(grid$dim, grid$step)
  log_uniform <- function(k, ends) {
    new_prior(unit(k), log(ends), paste("log-uniform on", parameter_text(ends)), TRUE)
  }
  scales <- frame_diameter(grid$frame) * scale_range
  if (fit$family$clusters != "LGCP") {
    covered <- size * length(unique(grid$cell)) / prod(grid$dim)
    kappas <- c(0.1 / size, 10 * sum(grid$count) / covered)
    return(list(kappa = log_uniform(1, kappas), scale = log_uniform(2, scales)))
  }
  sigma <- log_uniform(1, c(1e-3, 10))
  if (!flat) {
    sigma$about <- "half-normal with scale 2"
    sigma$log_density <- function(u) u - exp(2 * u) / 8
  }
  list(sigma = sigma, scale = log_uniform(2, c(min(grid$step / 4, scales[2] / 4), scales[2])))
}

# A normal kernel ends at this many standard deviations, as `gpp::kKernelReach` has it.
sampled_reach <- 4.5

cluster_sampler <- function(fit, problem, grid, compiled, moving) {
  weighted <- fit$family$clusters == "ShotNoise"
  setup <- c(cluster_directions(problem$trend, compiled, utils::tail(moving, 2)), list(
    grid = compiled, data = cross_sites(problem$trend$X, 0),
    radius = sampled_reach * exp(utils::tail(problem$start, 1)),
    intercept = if (weighted) estimated_map(fit$po)[1, ] else numeric(),
    most_points = limit("points"), wants_field = compiled$clones == 1
  ))
  list(
    sampler = function(run, runner) cpp_cluster_posterior(setup, run, runner), iter = 5000,
    first_iter = 500, enter = identity
  )
}

#' The directions in which a cluster model's parameters move, as columns
#'
#' Given large clusters, their number fixes kappa and their sizes the intensity over kappa. Given
#' small ones, the intensity and the sizes are fixed apart. So the intensity and kappa move each
#' alone, and together. The lengths are those of Poisson data, and the warm-up tunes them.
#' @param moving Two flags: whether kappa and the scale are free.
#' @noRd
cluster_directions <- function(trend, compiled, moving) {
  p <- length(compiled$constant)
  # If a coefficient is held, the others may have no way to add 1 everywhere.
  scalable <- isTRUE(all.equal(range(compiled$constant %*% compiled$design), c(1, 1)))
  intensity <- c(scalable * compiled$constant, 0, 0)
  kappa <- c(numeric(p), 1, 0)
  scale <- c(numeric(p), 0, 1)
  step <- 1 / sqrt(compiled$clones * trend$X$n)
  list(
    level_directions = step * cbind(intensity, if (moving[1]) cbind(kappa, intensity + kappa)),
    trend_directions = rbind(trend$root, 0, 0)[, p > 1 || !scalable, drop = FALSE] /
      sqrt(compiled$clones),
    scale_directions = step * cbind(scale)[, moving[2], drop = FALSE]
  )
}

lgcp_sampler <- function(fit, problem, grid, compiled, moving) {
  p <- ncol(grid$design)
  par <- exp(problem$start[p + 1:2])
  cells <- rev(grid$dim)
  # Beyond seven scales the field has forgotten the far side of the torus.
  size <- 2 * stats::nextn(ceiling((cells + pmin(cells, pmax(7 * par[2] / grid$step, 16))) / 2))
  support <- problem$prior$scale$support
  knots <- seq(support[1], support[2], length.out = ceiling(diff(support) / 0.15) + 1)
  distance <- torus_distances(size, grid$step)
  spectra <- vapply(knots, function(knot) {
    values <- Re(stats::fft(field_correlation(fit$family, distance / exp(knot))))
    log(pmax(values[seq_len(size[1] / 2 + 1), seq_len(size[2] / 2 + 1)], 1e-8))
  }, numeric(prod(size / 2 + 1)))
  enter <- function(theta) theta - c(compiled$constant * exp(2 * theta[p + 1]) / 2, 0, 0)
  information <- diag(sum(grid$count) / 8, p + 2)
  information[1:p, 1:p] <- invert(problem$covariance) * 2
  setup <- list(
    grid = compiled, columns = size[1], rows = size[2], log_scales = support, spectra = spectra,
    padded_design = apply(cell_design(grid), 2, tapered, grid, size, par[2]),
    centre = enter(problem$start)[1:p], weight = sum(grid$count) / prod(size),
    moving = which(moving) - 1, mass = compiled$clones * information[moving, moving]
  )
  list(
    sampler = function(run, runner) cpp_lgcp_posterior(setup, run, runner), iter = 1000,
    first_iter = 1000, enter = enter
  )
}

#' A covariate continued over the torus, fading as the field would
#'
#' It only guides the sampler, so it needs to be smooth rather than right.
#' @noRd
tapered <- function(values, grid, size, scale) {
  cells <- rev(grid$dim)
  known <- grid_mass(grid) > 0
  values[!known] <- mean(values[known])
  continue <- function(m, axis) {
    gap <- size[axis] - cells[axis]
    fade <- exp(-seq_len(gap) * grid$step[axis] / scale)
    total <- pmax(fade + rev(fade), 1)
    t(rbind(m, outer(fade / total, m[nrow(m), ]) + outer(rev(fade) / total, m[1, ])))
  }
  continue(continue(matrix(values, cells[1]), 1), 2)
}
