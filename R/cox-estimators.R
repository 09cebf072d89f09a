# Estimators of the cluster parameters that need no simulation. Each takes a `cox_trend()`. It gives
# the `par` and the `range` of distances that it used; perhaps a `shift` of the coefficients; and if
# it integrates, the `error` of each parameter and the `worst` of any combination.

#' Minimise `loss(par)` in parameters made free of the unit by `length`
#' @return Named numeric, with the flags `at_bound`.
#' @noRd
minimise_clusters <- function(loss, family, length, start = NULL) {
  lgcp <- family$clusters == "LGCP"
  unit <- c(if (lgcp) 1 else 1 / length^2, length)
  lower <- log(c(if (lgcp) 1e-3 else 1e-5, 1e-3))
  upper <- log(c(if (lgcp) 30 else 1e6, 10))
  objective <- function(u) loss(exp(u) * unit)
  descend <- function(from) stats::nlminb(from, objective, lower = lower, upper = upper)
  found <- if (is.null(start)) {
    search_box(objective, descend, lower, upper)
  } else {
    descend(log(start / unit))
  }
  structure(stats::setNames(exp(found$par) * unit, family$names),
    at_bound = found$par < lower + 0.01 | found$par > upper - 0.01, loss = found$objective
  )
}

#' Descend from the best point of a grid, and again if the first parameter has a better value
#'
#' As the clusters become few, a loss levels off in log(kappa), and a descent stalls there.
#' @param descend Function of a start, giving a result of `nlminb()`.
#' @noRd
search_box <- function(objective, descend, lower, upper) {
  grid_side <- 7
  line_points <- 25
  best_of <- function(trials) trials[which.min(apply(trials, 1, objective)), ]
  sides <- Map(function(a, b) a + (b - a) * (seq_len(grid_side) - 0.5) / grid_side, lower, upper)
  found <- descend(best_of(as.matrix(expand.grid(sides))))
  other <- best_of(cbind(seq(lower[1], upper[1], length.out = line_points), found$par[[2]]))
  if (objective(other) < found$objective) descend(other) else found
}

fit_contrast <- function(trend, family, args) {
  warn_of_thin_window(least_contrast(trend, family, args), trend$X$window, args)
}

#' @return `found`, a result of `least_contrast()`.
#' @noRd
warn_of_thin_window <- function(found, W, args) {
  sound <- correctable_range(W, args$statargs$correction %||% "isotropic")
  if (found$range > sound) {
    caution(c(
      "The window is too thin for the edge correction beyond a distance of {figures(sound)}, and
       {.arg rmax} is {figures(found$range)}, so the cluster parameters are biased.",
      i = "Use {.arg method} {.val palm} or {.val clik2}, which need no correction."
    ), "thin_window")
  }
  found
}

least_contrast <- function(trend, family, args) {
  X <- trend$X
  inhomogeneous <- !is_stationary(trend$trend)
  lambda <- if (inhomogeneous) exp(log_trend(trend$trend, trend$theta, cross_sites(X, 0)))
  summary_contrast(contrast_summary(X, lambda, args, cluster_range(trend)), family, args)
}

#' The summary that a model is matched to
#' @param lambda The intensity, as `Kinhom()` takes it; or `NULL` if it is constant.
#' @param rmax Number: the default range. It is evaluated only if it is needed.
#' @noRd
contrast_summary <- function(X, lambda, args, rmax) {
  inhomogeneous <- !is.null(lambda)
  name <- paste0(args$statistic, if (inhomogeneous) "inhom" else if (args$statistic == "K") "est")
  settings <- args$statargs
  if (!any(c("r", "rmax") %in% names(settings))) settings$rmax <- args$rmax %||% rmax
  settings$correction <- settings$correction %||% "isotropic"
  if (inhomogeneous) {
    settings$lambda <- lambda
    settings$renormalise <- settings$renormalise %||% FALSE
  }
  do.call(function(...) get(name)(X, ...), settings)
}

contrast_rows <- function(estimate, args) {
  r <- estimate[[1]]
  used <- r > 0 & r >= (args$rmin %||% 0) & r <= (args$rmax %||% Inf) &
    is.finite(fv_values(estimate))
  if (sum(used) < 3) fail("There are too few distances between {.arg rmin} and {.arg rmax}.")
  used
}

summary_contrast <- function(estimate, family, args) {
  used <- contrast_rows(estimate, args)
  rmax <- min(args$rmax %||% Inf, max(estimate[[1]]))
  r <- estimate[[1]][used]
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

# Guan's likelihood conditions on the number of close pairs, and the Palm
# likelihood takes the pairs about each point as Poisson.
fit_pairs <- function(trend, family, args) {
  rmax <- args$rmax %||% cluster_range(trend)
  found <- likeliest_pairs(trend, family, rmax, palm = args$method == "palm")
  warn_of_pairs(found, trend$tol)
  found
}

likeliest_pairs <- function(trend, family, rmax, palm) {
  X <- trend$X
  r <- ring_edges(rmax)
  middles <- ring_middles(r)
  counts <- ring_counts(X, r)
  if (sum(counts) == 0) fail("No two points are within {.arg rmax}.", "no_clustering")
  unmoved <- numeric(sum(trend$estimated))
  converge_rings(trend, r, palm = palm, function(rule) {
    rings <- rule$rings(unmoved)
    par <- minimise_clusters(function(par) {
      g <- 1 + pair_excess(family, par, middles)
      integral <- sum(rings * g)
      rest <- if (palm) integral / sum(counts) else log(integral / sum(rings))
      rest - sum(counts * log(g)) / sum(counts)
    }, family, rmax)
    level <- if (palm) 1 else sum(counts) / sum(rings * (1 + pair_excess(family, par, middles)))
    error <- ring_error(family, par, r, level * rings, level * rule$errors(unmoved), X$n, !palm)
    c(list(par = par, range = rmax), error)
  })
}

#' Say so if the estimate means little
#' @param found Result of an estimator.
#' @param X Result of `live_pattern()`.
#' @noRd
warn_of_clusters <- function(found, family, X) {
  least_evidence <- 2
  if (cluster_evidence(found, family, X) < least_evidence) {
    return(caution(c(
      "The fit shows no clustering beyond chance at distances up to {figures(found$range)}, so the
       cluster parameters mean little.",
      i = "If the clusters may be wider, raise {.arg rmax}, in a method that has one.",
      i = "Otherwise try a Poisson or Gibbs model, with {.fn ppm}."
    ), "no_clustering"))
  }
  warn_of_bounds(found)
}

warn_of_bounds <- function(found) {
  stuck <- names(found$par)[attr(found$par, "at_bound") %||% FALSE]
  if (length(stuck) > 0) {
    caution(c(
      "The optimiser stopped at a bound for {.field {stuck}}.",
      i = "Try another {.arg method}, or {.arg rmax} if it has one. A very long scale suggests a
           trend."
    ), "bound")
  }
}

#' The most that the fit adds to the pairs within some distance, in Poisson standard deviations
#' @inheritParams warn_of_clusters
#' @noRd
cluster_evidence <- function(found, family, X) {
  r <- seq(0, found$range, length.out = 65)
  # In a thin frame, most of a wide ring is out of sight.
  seen <- if (is_thin(X$window)) share_in_frame(X$window, ring_middles(r)) else 1
  excess <- cumsum(seen * diff(k_excess(family, found$par, r)))
  noise <- sqrt(2 * cumsum(seen * ring_areas(r)) * area(X$window)) / X$n
  max(excess / noise)
}
