# The expected number of points in regions, with its standard error and intervals.
#
# The regions and the trend's partition are cut into convex cells on which the trend is smooth. Each
# cell gets a rule of five points, which is exact for quadratics. Its difference from the centre's
# value is the error of the midpoint rule, and that is what the refinement bounds.

# The cells along a side of the first mesh for a smooth trend.
first_count_side <- 32

# A convex cell holds every place within root 2 standard deviations of its centre.
rule_radius <- 1.4

# A region that expects fewer points than this is integrated to the error of one that expects this.
least_region_count <- 0.01

#' @param fit Fitted model, with any new coefficients.
#' @param trend Its trend, with any new covariates.
#' @param window Window, tessellation or `NULL`.
#' @param interval `"none"`, `"confidence"` or `"prediction"`.
#' @noRd
predicted_counts <- function(fit, trend, window, se, interval, level) {
  refuse_table(trend, "A count")
  regions <- count_regions(window %||% fit$spec$X$window, fit$spec$X$window)
  theta <- effective_theta(fit)
  spec <- spec_over(replace(fit$spec, "trend", list(trend)), regions$window, theta)
  is_uncertain <- se || interval != "none"
  sums <- region_integrals(spec, theta, regions, fit$args$tol, is_uncertain)
  count <- stats::setNames(known_counts(sums), regions$labels)
  if (!is_uncertain) {
    return(count)
  }
  gradient <- as_sparse(sums$gradient)
  variance <- pmax(row_variances(gradient, fit_covariance(fit)), 0) + 0 * count
  result <- switch(interval,
    none = count,
    confidence = count_limits(count, variance, level, contrast_df(fit, gradient)),
    prediction = count_quantiles(count, variance + count_excess(fit, spec, regions), level)
  )
  if (is.matrix(result) && is.null(regions$labels)) result <- result[1, ]
  if (!se) {
    return(result)
  }
  stats::setNames(list(result, sqrt(variance)), c(sub("none", "estimate", interval), "se"))
}

#' @param home Window: that of the data.
#' @return List of the `window` that holds the regions and their `count`. For a tessellation, also
#'   their `labels`, and the covariate `tiles` that tells them apart.
#' @noRd
count_regions <- function(window, home) {
  W <- as.owin(if (inherits(window, "tess")) window$window else window)
  W <- in_space(W, common_space(W, home))
  if (!inherits(window, "tess")) {
    return(list(window = W, count = 1))
  }
  tiles <- as_covariate(window)
  labels <- levels(covariate_values(tiles, grid_nodes(W, 1), "window"))
  list(window = W, count = length(labels), labels = labels, tiles = tiles)
}

#' The number of the region that holds each location, or `NA`
#' @noRd
region_at <- function(regions, at) {
  if (is.null(regions$tiles)) {
    return(rep(1L, length(at$x)))
  }
  as.integer(covariate_values(regions$tiles, at, "window"))
}

#' The specification, with a partition that holds in `W` and follows the peaks of the fitted trend
#' @noRd
spec_over <- function(spec, W, theta) {
  spec <- with_fitted_peaks(spec, theta)
  if (!is_empty_window(W)) {
    known <- spec$trend$partition
    found <- trend_partition(spec$trend, W, n = spec$X$n)
    if (!identical(found, known)) spec$trend$partition <- join_partitions(known, found)
  }
  spec
}

#' The integrals of the trend over regions, to within `tol` standard errors
#'
#' No count is known better than that of all the n points, to a share 1 / sqrt(n) of itself.
#' @param has_gradient Flag: also integrate the trend times its design.
#' @return List of the `count`, the `area` and the area `lost` to NA covariates, each with an entry
#'   for each region; and the `gradient`, with a row for each.
#' @noRd
region_integrals <- function(spec, theta, regions, tol, has_gradient) {
  if (is_empty_window(regions$window)) {
    return(list(count = 0, area = 0, lost = 0, gradient = matrix(0, 1, length(theta))))
  }
  partition <- spec$trend$partition
  if (!is.null(regions$tiles)) {
    partition <- join_partitions(partition, covariate_partition(regions$tiles))
  }
  marks <- mark_rule(spec)
  copies <- length(marks$mark) * if (partition$smooth) 5 else 1
  pass <- function(side) {
    mesh <- new_mesh(partition, regions$window, side)
    parts <- over_cells(mesh, spread = partition$smooth, copies = copies, function(cells) {
      cell_integrals(spec$trend, theta, cells, regions, marks, has_gradient)
    })
    sums <- Reduce(function(a, b) Map(`+`, a, b), parts)
    error <- abs(sums$error) + sqrt(sums$squares)
    c(sums, worst = max(0, error / pmax(sums$count, least_region_count), na.rm = TRUE) *
      sqrt(max(1, sum(spec$used))))
  }
  # The error falls as the square of the side, and `share` is of its square.
  finer <- function(side, result, share) {
    side <- ceiling(side * clamp(share^(-1 / 4), 1.5, 8))
    if (side^2 * copies <= limit("nodes")) side
  }
  refine_until(if (partition$smooth) first_count_side else 1, pass, finer, tol)
}

#' Marks and their weights: every type, or Gauss's rule on slices between a trend's breaks
#' @noRd
mark_rule <- function(spec) {
  slices <- 8
  range <- spec$setting$mark_range
  if (is.null(range)) {
    marks <- mark_nodes(spec$setting, 1)
    return(list(mark = marks, weight = rep(1, length(marks))))
  }
  breaks <- spec$trend[["mark_breaks"]] %||% design_mark_breaks(spec)
  edges <- distinct_edges(list(breaks, seq(range[1], range[2], length.out = slices + 1)))
  width <- diff(edges)
  places <- (1 + c(-1, 0, 1) * sqrt(3 / 5)) / 2
  list(
    mark = c(edges[-length(edges)] + outer(width, places)),
    weight = c(outer(width, c(5, 8, 5) / 18)) / diff(range)
  )
}

#' The sums of `region_integrals()` over a batch of cells, with the `error` and its `squares`
#' @param marks Result of `mark_rule()`.
#' @noRd
cell_integrals <- function(trend, theta, cells, regions, marks, has_gradient) {
  full <- which(cells$area > 0)
  region <- region_at(regions, cell_centres(cells))
  kept <- full[!is.na(region)]
  region <- region[!is.na(region)]
  area <- cells$area[kept]
  centres <- list(x = cells$x[kept], y = cells$y[kept])
  heights <- function(at) {
    matrix(exp(log_trend(trend, theta, cross_sites(at, marks$mark))), ncol = length(marks$mark))
  }
  middle <- heights(centres)
  is_lost <- rowSums(!is.na(middle)) == 0
  middle <- better <- or_zero(middle)
  if (length(cells[["covariance"]]) > 0) {
    for (at in rule_points(centres, cells$covariance[kept, , drop = FALSE])) {
      better <- better + or_zero(heights(at) - middle) / (2 * rule_radius^2)
    }
  }
  error <- area * drop((better - middle) %*% marks$weight)
  sums <- lapply(
    list(
      count = area * drop(better %*% marks$weight), error = error, squares = error^2, area = area,
      lost = area * is_lost
    ),
    function(values) drop(group_sums(values, region, regions$count))
  )
  if (has_gradient) {
    rows <- trend_rows(trend, cross_sites(centres, marks$mark))$x
    member <- rep(region, length(marks$mark))
    members <- sparse_of(seq_along(member), member, 1, length(member), regions$count)
    sums$gradient <- sparse_cross(members, c(better * outer(area, marks$weight)), rows)
  }
  sums
}

#' Four places about each centre, along the columns of the Cholesky root of its cell's covariance
#' @param spread Matrix of the covariances xx, xy and yy, with a row for each cell.
#' @noRd
rule_points <- function(centres, spread) {
  root <- cholesky_roots(spread)
  moved <- function(dx, dy) list(x = centres$x + rule_radius * dx, y = centres$y + rule_radius * dy)
  list(moved(root$xx, root$xy), moved(-root$xx, -root$xy), moved(0, root$yy), moved(0, -root$yy))
}

#' The counts, with a warning if some area has no trend; `NA` for a region that has none at all
#' @noRd
known_counts <- function(sums) {
  if (sum(sums$lost) > least_lost_share * sum(sums$area)) {
    caution(
      "Covariates are NA over an area of {figures(sum(sums$lost), 3)}, which the count leaves out.",
      "missing"
    )
  }
  replace(sums$count, sums$area > 0 & sums$lost >= sums$area, NA)
}

#' What clustering adds to the variance of the count in each region
#'
#' `underlying_fit()` of a Cox model leaves a function for this in its Poisson fit.
#' @noRd
count_excess <- function(fit, spec, regions) {
  if (is.null(fit[["count_excess"]])) {
    return(0)
  }
  windows <- region_windows(regions)
  unlist(run_tasks(windows, label = "Adding the clustering", here = TRUE, function(W) {
    fit$count_excess(W, spec, effective_theta(fit))
  }))
}

region_windows <- function(regions) {
  if (is.null(regions$tiles)) {
    return(list(regions$window))
  }
  mesh <- new_mesh(covariate_partition(regions$tiles), regions$window)
  region <- unlist(over_cells(mesh, function(cells) {
    replace(NA * cells$area, cells$area > 0, region_at(regions, cell_centres(cells)))
  }))
  lapply(seq_len(regions$count), function(k) outlined_cells(mesh, region %in% k, regions$window))
}

#' Confidence limits for expected counts, symmetric on the log scale
#' @noRd
count_limits <- function(count, variance, level, df) {
  spread <- upper_quantile(level, df) * ifelse(count > 0, sqrt(variance) / count, 0)
  interval_matrix(count * exp(-spread), count * exp(spread), level)
}

#' Prediction limits for new counts: a Poisson law mixed over a gamma law of this `variance`
#' @noRd
count_quantiles <- function(count, variance, level) {
  size <- ifelse(variance > 0, count^2 / variance, Inf)
  limits <- lapply(interval_ends(level), function(p) {
    stats::setNames(stats::qnbinom(p, size, mu = count), names(count))
  })
  interval_matrix(limits[[1]], limits[[2]], level)
}

interval_matrix <- function(lower, upper, level) {
  `colnames<-`(cbind(lower, upper), sub(" ", "", names(interval_ends(level))))
}
