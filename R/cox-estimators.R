# Estimators of the cluster parameters that need no simulation. Each gives the
# `par`, the `range` of distances that it used, and perhaps new coefficients.

#' Minimise `loss(par)` in parameters made free of the unit by `length`
#' @return Named numeric, with the flags `at_bound`.
#' @noRd
minimise_clusters <- function(loss, family, length, start = NULL) {
  lgcp <- family$clusters == "LGCP"
  unit <- c(if (lgcp) 1 else 1 / length^2, length)
  lower <- log(c(if (lgcp) 1e-3 else 1e-5, 1e-3))
  upper <- log(c(if (lgcp) 30 else 1e6, 10))
  objective <- function(u) loss(exp(u) * unit)
  trials <- if (is.null(start)) {
    as.matrix(expand.grid(Map(function(a, b) a + (b - a) * (1:7 - 0.5) / 7, lower, upper)))
  } else {
    t(log(start / unit))
  }
  values <- apply(trials, 1, objective)
  found <- stats::nlminb(trials[which.min(values), ], objective, lower = lower, upper = upper)
  structure(stats::setNames(exp(found$par) * unit, family$names),
    at_bound = found$par < lower + 0.01 | found$par > upper - 0.01, loss = found$objective
  )
}

fit_contrast <- function(po, family, args) {
  X <- points_at(po$spec$X, which(po$spec$used))
  inhomogeneous <- !is_stationary(po$spec$trend)
  name <- paste0(args$statistic, if (inhomogeneous) "inhom" else if (args$statistic == "K") "est")
  settings <- args$statargs
  if (!any(c("r", "rmax") %in% names(settings))) settings$rmax <- args$rmax
  settings$correction <- settings$correction %||% "isotropic"
  if (inhomogeneous) {
    settings$lambda <- stats::fitted(po, type = "trend")[po$spec$used]
    settings$renormalise <- settings$renormalise %||% FALSE
  }
  estimate <- do.call(function(...) get(name)(X, ...), settings)
  rmax <- min(args$rmax %||% Inf, max(estimate$r))
  used <- estimate$r > 0 & estimate$r >= (args$rmin %||% 0) & estimate$r <= rmax &
    is.finite(fv_values(estimate))
  if (sum(used) < 3) fail("There are too few distances between {.arg rmin} and {.arg rmax}.")
  r <- estimate$r[used]
  unit <- if (args$statistic == "K") pi * rmax^2 else 1
  seen <- (pmax(fv_values(estimate)[used], 0) / unit)^args$q
  par <- minimise_clusters(function(par) {
    log(mean(abs(seen - (model_summary(family, par, r, args$statistic) / unit)^args$q)^args$p))
  }, family, rmax)
  list(par = par, range = rmax, summary = estimate)
}

model_summary <- function(family, par, r, statistic = "K") {
  if (statistic == "K") pi * r^2 + k_excess(family, par, r) else 1 + pair_excess(family, par, r)
}

#' The ordered pairs of data points in each ring
#' @noRd
ring_counts <- function(po, r) {
  X <- points_at(po$spec$X, which(po$spec$used))
  within <- Kest(X, r = r, correction = "none")$un * X$n * (X$n - 1) / area(X$window)
  diff(c(0, within[-1]))
}

# Guan's likelihood conditions on the number of close pairs, and the Palm
# likelihood takes the pairs about each point as Poisson.
fit_pairs <- function(po, family, args) {
  rmax <- args$rmax %||% default_rmax(po$window, po$spec$X$n)
  r <- seq(0, rmax, length.out = 1025)
  counts <- ring_counts(po, r)
  if (sum(counts) == 0) fail("No two points are within {.arg rmax}.", "no_clustering")
  grid <- pair_grid(po, rmax)
  rho <- padded_fft(grid, grid_mass(grid, po$theta))
  palm <- args$method == "palm"
  rings <- ring_integrals(grid, if (palm) padded_fft(grid, grid$count) else rho, rho, r)
  par <- minimise_clusters(function(par) {
    g <- 1 + pair_excess(family, par, ring_middles(r))
    integral <- sum(rings * g)
    rest <- if (palm) integral / sum(counts) else log(integral / sum(rings))
    rest - sum(counts * log(g)) / sum(counts)
  }, family, rmax)
  list(par = par, range = rmax)
}

#' Maximise the composite likelihood of all pairs, whose score is equation 48
#'
#' The level of the intensity has a closed form. For each value of the other
#' coefficients, the cluster parameters are found from integrals over rings.
#' @noRd
fit_joint <- function(po, family, args) {
  constant <- po$spec$trend$constant %||% fail("Method {.val joint} needs an intercept.")
  pilot <- fit_contrast(po, family, args)
  reach <- min(frame_diameter(window_frame(po$window)), max(30 * pilot$par[[2]], pilot$range))
  r <- seq(0, reach, length.out = 2049)
  counts <- ring_counts(po, r)
  n <- sum(po$spec$used)
  grid <- pair_grid(po, reach)
  # The grid's own error in the first-order score is taken out of the data's sum.
  first <- grid_mass(grid, po$theta)
  total <- colSums(grid$design * first) / sum(first)
  par <- pilot$par
  at <- function(theta) {
    mass <- grid_mass(grid, theta)
    spectrum <- padded_fft(grid, mass / sum(mass))
    rings <- ring_integrals(grid, spectrum, spectrum, r)
    par <<- minimise_clusters(function(par) {
      excess <- pair_excess(family, par, ring_middles(r))
      n * (log1p(sum(rings * excess)) - sum(counts * log1p(excess)) / (n * (n - 1)))
    }, family, pilot$range, par)
    list(
      loss = attr(par, "loss") + 2 * n * (log(sum(mass)) - sum(total * theta)),
      mass = sum(mass) * sqrt(1 + sum(rings * pair_excess(family, par, ring_middles(r))))
    )
  }
  root <- covariance_root(po)
  level <- drop(constant %*% po$information %*% root)
  slopes <- root %*% qr.Q(qr(level), complete = TRUE)[, -1, drop = FALSE]
  moved <- function(u) po$theta + drop(slopes %*% u)
  u <- numeric(ncol(slopes))
  if (length(u) > 0) {
    u <- stats::optim(
      u, function(u) at(moved(u))$loss / 2, method = "BFGS", control = list(ndeps = u + 0.1)
    )$par
  }
  best <- at(moved(u))
  theta <- moved(u) + constant * log(sqrt(n * (n - 1)) / best$mass * sum(first) / n)
  list(par = par, range = pilot$range, theta = theta)
}

#' Say so if the estimate means little
#' @param found Result of an estimator.
#' @noRd
warn_of_clusters <- function(found, family, po) {
  r <- seq_len(64) / 64 * found$range
  n <- sum(po$spec$used)
  # The standard deviation of K-hat for a Poisson process.
  noise <- sqrt(2 * pi * r^2 * area(po$window)) / n
  if (max(k_excess(family, found$par, r) / noise) < 2) {
    return(caution(c(
      "The pattern shows no clustering beyond chance, so the cluster parameters mean little.",
      i = "Try a Poisson or Gibbs model, with {.fn ppm}."
    ), "no_clustering"))
  }
  stuck <- names(found$par)[attr(found$par, "at_bound") %||% FALSE]
  if (length(stuck) > 0) {
    caution(c(
      "The optimiser stopped at a bound for {.field {stuck}}.",
      i = "Try another {.arg rmax} or {.arg method}. A very long scale suggests a trend."
    ), "bound")
  }
}
