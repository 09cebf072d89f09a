# What the draws of an ensemble say of the mean and variance of the sufficient statistic S, at
# their own coefficients and nearby; and how precisely.

# This share of the draws at some coefficients is left out, as the chains are still adjusting.
burn_share <- 0.2

# What is kept of each chain must span this many correlation times before it is used at all.
least_span <- 5

# A control variate costs about this many draws' worth of precision to fit.
freedom_per_control <- 20

#' The draws with which a chain begins
#' @param size Count of coefficients.
#' @noRd
first_draws <- function(grid, size) {
  if (patch_count(grid) > 1) 18 else 30 + 2 * size
}

symmetric_cross <- function(a, b) {
  cross <- if (ncol(a) <= small_side) crossprod(a, b) else cross_product(a, b)
  (cross + t(cross)) / 2
}

#' The matrix that `whiten`s a variance in the directions that vary, and that which leads `back`
#' @noRd
varying_root <- function(variance) {
  least_share <- 1e-9
  spread <- sqrt(pmax(diag(variance), 0))
  scale <- ifelse(spread > 0, 1 / spread, 0)
  parts <- eigen(variance * tcrossprod(scale), symmetric = TRUE)
  kept <- parts$values > least_share
  vectors <- parts$vectors[, kept, drop = FALSE]
  roots <- rep(sqrt(parts$values[kept]), each = nrow(variance))
  list(whiten = scale * vectors / roots, back = spread * vectors * roots)
}

#' The Monte Carlo variance of the mean of some terms
#'
#' In the basis that makes both their variance and their covariance at lag 1 diagonal, the slow
#' modes stand apart from the quick ones. Each gets its own correlation time.
#' @param terms Matrix with the rows of an ensemble, less their `patch_means()`.
#' @return List of that variance, `noise`; the longest correlation `time`, in draws; and the
#'   `mean_time`.
#' @noRd
mean_noise <- function(terms, grid, width) {
  stride <- patch_count(grid) * chain_count
  count <- nrow(terms) / patch_count(grid)
  near <- neighbourhood_sums(terms, grid, width)
  root <- varying_root(symmetric_cross(terms, near) / count)
  if (ncol(root$whiten) == 0) {
    return(list(noise = diag(0, ncol(terms)), time = 1, mean_time = 1))
  }
  lagged <- symmetric_cross(later_rows(terms, stride), earlier_rows(near, stride))
  modes <- eigen(crossprod(root$whiten, lagged %*% root$whiten), symmetric = TRUE)$vectors
  to_modes <- root$whiten %*% modes
  times <- mode_times(product(terms, to_modes), product(near, to_modes), stride, count)
  spread <- (root$back %*% modes) * rep(sqrt(times / count), each = ncol(terms))
  list(noise = tcrossprod(spread), time = max(times), mean_time = mean(times))
}

later_rows <- function(m, skipped) m[seq.int(skipped + 1, nrow(m)), , drop = FALSE]

earlier_rows <- function(m, skipped) m[seq_len(nrow(m) - skipped), , drop = FALSE]

#' Correlation times by Geyer's initial positive sequence, for columns of variance 1
#'
#' Centring takes the mean's own variance from each lag that is summed, which is put back.
#' @param stride,count Counts: the rows from one draw of a chain to its next, and the draws.
#' @noRd
mode_times <- function(terms, near, stride, count) {
  least_left <- 0.2
  draws <- nrow(terms) / stride
  correlation <- function(lag) {
    colSums(later_rows(terms, lag * stride) * earlier_rows(near, lag * stride)) / count
  }
  times <- 1 + 2 * correlation(1)
  lags <- rep(3, length(times))
  open <- seq_along(times)
  for (lag in seq(2, by = 2, length.out = max(0, draws %/% 2 - 1))) {
    pair <- correlation(lag) + correlation(lag + 1)
    open <- open[pair > 0]
    if (length(open) == 0) break
    times[open] <- times[open] + 2 * pair[pair > 0]
    lags[open] <- lags[open] + 4
    terms <- terms[, pair > 0, drop = FALSE]
    near <- near[, pair > 0, drop = FALSE]
  }
  pmax(times / pmax(1 - lags / count, least_left), 1)
}

#' The summary of an ensemble's draws
#' @return List of the `mean` of S; its draws by patch, `centred`, and those summed over
#'   neighbourhoods of this `width`, `near`; the part of them that is `explained` by the control
#'   variates; the `noise` of the plain mean and its `time`; the degrees of `freedom` of the
#'   variance; the `counts` of points; and whether the chains are `settled`.
#' @noRd
new_sample <- function(ensemble) {
  grid <- ensemble$grid
  patches <- patch_count(grid)
  burnt <- floor(burn_share * draw_count(ensemble)) * patches * chain_count
  totals <- later_rows(ensemble$totals, burnt)
  counts <- colSums(matrix(totals[, 1], patches))
  totals <- totals[, -1, drop = FALSE]
  centred <- totals - patch_means(totals, grid)
  # Rounding error is no variation.
  centred[, colSums(centred^2) <= 1e-20 * colSums(totals^2)] <- 0
  needed <- ensemble$rigour * max(final_freedom * c(1, ncol(centred)))
  width <- neighbourhood_width(centred, grid, needed)
  sample <- c(mean_noise(centred, grid, width), list(
    grid = grid, width = width, count = length(counts), counts = counts, centred = centred,
    near = neighbourhood_sums(centred, grid, width), mean = colSums(totals) / length(counts),
    explained = 0
  ))
  sample$freedom <- variance_freedom(sample)
  sample$settled <- sample$count / chain_count >= least_span * sample$time && !is_drifting(sample)
  if (sample$settled && !is.null(ensemble[["residuals"]])) {
    sample <- with_controls(sample, later_rows(ensemble$residuals, burnt))
  }
  sample
}

#' The degrees of freedom of the variance: in its slowest mode, and for each column that varies
#'
#' A square forgets its past twice as fast as what was squared.
#' @noRd
variance_freedom <- function(sample) {
  grid <- sample$grid
  sizes <- patch_means(sample$centred^2, grid)[seq_len(patch_count(grid)), , drop = FALSE]
  sizes <- sizes[, colSums(sizes) > 0, drop = FALSE]
  if (ncol(sizes) == 0) {
    return(c(Inf, Inf))
  }
  counts <- neighbourhood_count(sizes, grid, sample$width)
  spread <- c(min(counts), 1 / mean(1 / counts))
  times <- c(sample$time, sample$mean_time)
  spread * sample$count / ((times + 1 / times) / 2) / c(1, ncol(sizes))
}

#' Whether the first third of the draws differs from the rest, in the whole window
#'
#' A drift that all the patches share is slight in each, so their correlations hardly show it.
#' @noRd
is_drifting <- function(sample) {
  chance <- 1e-3
  share <- 1 / 3
  early <- seq_len(round(share * sample$count / chain_count) * chain_count)
  rows <- seq_len(length(early) * patch_count(sample$grid))
  excess <- colSums(sample$centred[rows, , drop = FALSE]) / length(early)
  z <- crossprod(varying_root(sample$noise)$whiten, excess) / sqrt(1 / share - 1)
  sum(z^2) > stats::qchisq(chance, max(length(z), 1), lower.tail = FALSE)
}

#' The sample, less the part of its error that the residuals show
#'
#' The residuals have mean zero, and move with S where the pseudolikelihood is efficient. Their
#' lattice adds noise that is new in each draw, so the regression is on sums of successive draws.
#' @noRd
with_controls <- function(sample, residuals) {
  if (sample$freedom[2] < freedom_per_control) {
    return(sample)
  }
  grid <- sample$grid
  stride <- patch_count(grid) * chain_count
  paired <- function(m) later_rows(m, stride) + earlier_rows(m, stride)
  centred <- residuals - patch_means(residuals, grid)
  controls <- paired(centred)
  near <- neighbourhood_sums(controls, grid, 1)
  root <- varying_root(symmetric_cross(controls, near))$whiten
  slopes <- root %*% crossprod(root, crossprod(near, paired(sample$centred)))
  sample$mean <- sample$mean - drop(colSums(residuals) %*% slopes) / sample$count
  sample$explained <- product(centred, slopes)
  sample
}

#' The mean and variance of S when the coefficients move by `delta`, by importance sampling
#'
#' Each patch is weighted by exp(delta . S) over its neighbourhood. The variance about a mean that
#' was itself drawn lacks that mean's `noise`, which is put back.
#' @param is_linear Flag: take the weights to first order, as a Newton step does.
#' @return Also the `terms` of the mean's error, and the `share` of the draws that the weights
#'   leave.
#' @noRd
tilted <- function(sample, delta, is_linear = FALSE) {
  grid <- sample$grid
  tilt <- sample$near %*% delta
  weight <- if (is_linear) 1 + tilt else exp(tilt - max(tilt))
  weight <- drop(weight / patch_means(weight, grid))
  shifts <- patch_means(weight * sample$centred, grid)
  terms <- weight * (sample$centred - shifts)
  list(
    mean = sample$mean + colSums(shifts) / sample$count + drop(sample$noise %*% delta),
    variance = symmetric_cross(terms, sample$near) / sample$count + sample$noise,
    terms = terms - sample$explained, share = 1 / mean(weight^2)
  )
}

#' The Monte Carlo variance of the mean that `tilted()` gives
#' @noRd
tilted_noise <- function(sample, delta, is_linear = FALSE) {
  mean_noise(tilted(sample, delta, is_linear)$terms, sample$grid, sample$width)$noise
}

# No step makes a draw of one patch more than exp() of this as likely as the patch's mean.
most_tilt <- 4

#' The share of a step `delta` that the draws can vouch for
#'
#' The step expects delta . S to rise by its variance. That must stay within the hull of the
#' draws, which for patches is the sum of their hulls.
#' @noRd
trusted_share <- function(sample, delta) {
  tilts <- matrix(sample$centred %*% delta, patch_count(sample$grid))
  farthest <- tilts[cbind(seq_len(nrow(tilts)), max.col(tilts, "first"))]
  rise <- sum(tilts * drop(sample$near %*% delta)) / sample$count
  if (rise <= 0) 1 else min(1, sum(farthest) / rise, most_tilt / max(farthest))
}
