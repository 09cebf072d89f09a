# The shapes of smoothing kernels, in the coordinates in which their covariance is the identity.

# A compact kernel is in proportion to (1 - d^2 / R^2)^power within R. Its variance along an axis
# is R^2 / (2 power + 4).
compact_powers <- c(epanechnikov = 1L, quartic = 2L, disc = 0L)

compact_radius <- function(shape) sqrt(2 * compact_powers[[shape]] + 4)

# Beyond this many standard deviations, the Gaussian kernel is below 3e-16 of its peak.
gauss_reach <- 8.5

shape_reach <- function(shape) if (shape == "gaussian") gauss_reach else compact_radius(shape)

kernel_peak <- function(shape) {
  if (shape == "gaussian") {
    return(1 / (2 * pi))
  }
  (compact_powers[[shape]] + 1) / (pi * compact_radius(shape)^2)
}

# A kernel this many times as wide as the frame is flat in it, to rounding error.
flat_bandwidth <- 1e8

#' The user's kernel
#' @param X Pattern, or any list with a `window`.
#' @return List of the `shape`; `sigma`, as `whitening()` takes it; and the `report` from
#'   `read_bandwidth()`.
#' @noRd
read_kernel <- function(X, sigma, varcov, adjust = 1, kernel = "gaussian") {
  shape <- check_choice(kernel, c("gaussian", names(compact_powers)), "kernel")
  if (is.function(sigma) && is.null(varcov)) sigma <- sigma(X)
  if (identical(adjust, Inf) || (identical(unname(sigma), Inf) && is.null(varcov))) {
    flat <- flat_bandwidth * frame_diameter(window_frame(X$window))
    return(list(shape = shape, sigma = flat, report = list(sigma = Inf)))
  }
  report <- read_bandwidth(X, sigma, varcov, adjust)
  list(shape = shape, sigma = report[[1]], report = report)
}

#' An estimate with the attribute `sigma` or `varcov`
#' @param kernel Result of `read_kernel()`.
#' @noRd
with_bandwidth <- function(estimate, kernel) {
  attr(estimate, names(kernel$report)) <- kernel$report[[1]]
  estimate
}

magnified <- function(coordinates, factor) lapply(coordinates, `*`, factor)

#' The weighted sums of a kernel whose peak is 1, or of its square
#' @param points,at Lists of just `x` and `y`.
#' @param leave_out Flag: `at` is `points`, and each omits itself.
#' @param exponent 1 or 2.
#' @noRd
profile_sums <- function(shape, points, weights, at, leave_out, exponent, runner) {
  if (shape == "gaussian") {
    narrower <- sqrt(exponent)
    return(cpp_gauss_sums(
      magnified(points, narrower), weights, magnified(at, narrower), leave_out, runner
    ))
  }
  unit <- 1 / compact_radius(shape)
  absent <- if (leave_out) seq_along(at$x) - 1L else rep(-1L, length(at$x))
  cpp_compact_sums(
    magnified(points, unit), weights, magnified(at, unit), absent,
    exponent * compact_powers[[shape]], runner
  )
}

#' The mass within some edges of the kernel centred at each of `at`
#' @noRd
kernel_mass <- function(shape, edges, at, runner) {
  if (shape == "gaussian") {
    return(cpp_gauss_mass(edges, at, runner))
  }
  unit <- 1 / compact_radius(shape)
  cpp_compact_mass(magnified(edges, unit), magnified(at, unit), compact_powers[[shape]], runner)
}

#' The same within a window, in its own coordinates
#' @inheritParams with_bandwidth
#' @noRd
mass_in_window <- function(kernel, W, at) {
  white <- whitened_window(W, kernel$sigma)
  kernel_mass(kernel$shape, white$edges, white$place(at), new_runner("Smoothing"))
}

#' Kernel-weighted totals and means, which keep their digits far from the points
#' @param points List of `x` and `y`.
#' @param weights Numeric, at least 0.
#' @param values Matrix with a row for each point; it may have no columns.
#' @param at List of `x`, `y` and, for each, the point that is `absent` from its sums or 0.
#' @param exponent 1, or 2 for the square of the kernel.
#' @inheritParams mass_in_window
#' @return List of the `log_total` of the weighted kernels, and the matrix of `means`, which are
#'   `NA` where the total is 0.
#' @noRd
kernel_means <- function(points, weights, values, W, kernel, at, exponent = 1) {
  white <- whitened_window(W, kernel$sigma)
  if (max(abs(white$map)) * frame_diameter(window_frame(W)) > most_whitened_extent) {
    fail_extreme_bandwidth()
  }
  kept <- which(weights > 0)
  absent <- match(at$absent, kept, nomatch = 0L) - 1L
  find <- if (kernel$shape == "gaussian" && length(kept) > 0) gauss_means else compact_means
  found <- find(
    white$place(list(x = points$x[kept], y = points$y[kept])), weights[kept],
    values[kept, , drop = FALSE], white$place(at), absent, kernel$shape, exponent
  )
  found <- matrix(found, length(at$x), 1 + ncol(values))
  means <- found[, -1, drop = FALSE]
  means[found[, 1] == -Inf, ] <- NA
  log_peak <- log(kernel_peak(kernel$shape) * det(white$map))
  list(log_total = found[, 1] + exponent * log_peak, means = means)
}

gauss_means <- function(points, weights, values, at, absent, shape, exponent) {
  narrower <- sqrt(exponent)
  cpp_gauss_means(
    magnified(points, narrower), weights, values, magnified(at, narrower), absent,
    new_runner("Smoothing")
  )
}

compact_means <- function(points, weights, values, at, absent, shape, exponent) {
  if (length(weights) == 0) {
    return(-Inf)
  }
  unit <- 1 / compact_radius(shape)
  sums <- function(terms) {
    cpp_compact_sums(
      magnified(points, unit), terms, magnified(at, unit), absent,
      exponent * compact_powers[[shape]], new_runner("Smoothing")
    )
  }
  total <- pmax(sums(weights), 0)
  c(log(total), unlist(lapply(seq_len(ncol(values)), function(k) {
    sums(weights * values[, k]) / total
  })))
}

#' Where to estimate: at the centres of pixels, or at the points of `X`
#' @param at `"pixels"` or `"points"`.
#' @return List of `x`, `y` and `absent`, as `kernel_means()` takes them, and any `grid`.
#' @noRd
smoothing_targets <- function(X, at, leaveoneout = TRUE, dimyx = NULL, eps = NULL) {
  check_flag(leaveoneout)
  if (check_choice(at, c("pixels", "points")) == "points") {
    return(list(x = X$x, y = X$y, absent = seq_len(X$n) * leaveoneout))
  }
  grid <- natural_grid(X$window, dimyx, eps)
  inside <- which(grid$inside)
  list(x = grid$x[inside], y = grid$y[inside], absent = integer(length(inside)), grid = grid)
}

#' The columns of a matrix as images, or as they are at points; one column stands alone
#' @param where Result of `smoothing_targets()`.
#' @noRd
shape_columns <- function(values, where, drop = ncol(values) == 1) {
  if (is.null(where$grid)) {
    return(if (drop) values[, 1] else values)
  }
  images <- lapply(seq_len(ncol(values)), function(k) fill_im(where$grid, values[, k]))
  if (drop) images[[1]] else new_panels(stats::setNames(images, colnames(values)))
}
