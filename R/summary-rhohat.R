#' The intensity as a function of a covariate
#'
#' Estimates \eqn{\rho} in \eqn{\lambda(u) = \rho(Z(u)) B(u)}, where the baseline
#' \eqn{B} is 1 by default. For a fit, \eqn{B} is the fitted intensity, so
#' \eqn{\rho} is near 1 if the model describes the effect of \eqn{Z}.
#'
#' With a Gaussian kernel \eqn{k}, the ratio estimate is
#' \deqn{\hat\rho(z) = \sum_i k(z - Z(x_i)) / g(z), \qquad
#'   g(z) = \int_W k(z - Z(u)) B(u) du.}
#' The reweighted estimate divides each term by \eqn{g(Z(x_i))} instead. The
#' variance and the pointwise band assume a Poisson process.
#'
#' @param object Point pattern or fitted Poisson model; for `predict()`, a result of `rhohat()`.
#' @inheritParams berman.test
#' @param relative Flag: leave out the baseline.
#' @param what `"rho"`, a limit `"lo"` or `"hi"`, or the standard error `"se"`.
#' @param baseline For a pattern, an image or a function of `(x, y)`.
#' @param method `"ratio"` or `"reweight"`.
#' @param n,bw,adjust,from,to As in [stats::density()]. By default the range is
#'   that of the covariate.
#' @param covname String: the name of the first column.
#' @param confidence Number: the level of the band.
#' @return A data frame that [plots][plot.gpp_fv], with the covariate, `rho`,
#'   its average `ave`, its variance `var`, and the limits `hi` and `lo`. `predict()` gives
#'   an image of \eqn{\hat\rho(Z(u)) B(u)}, which is `NA` where \eqn{Z} is outside the table.
#' @references Baddeley, A., Chang, Y.-M., Song, Y. and Turner, R. (2012)
#'   Nonparametric estimation of the dependence of a spatial point process on
#'   spatial covariates. *Statistics and Its Interface*, 5, 221-236.
#' @examples
#' X <- rpoispp(function(x, y) 600 * x^2)
#' plot(rhohat(X, "x"))
#' plot(rhohat(ppm(X ~ x), "x"))
#' plot(predict(rhohat(X, "x")))
#' @export
rhohat <- function(object, covariate, ..., baseline = NULL, method = c("ratio", "reweight"),
                   n = 512, bw = "nrd0", adjust = 1, from = NULL, to = NULL, covname = NULL,
                   confidence = 0.95) {
  check_no_dots(...)
  covname <- covname %||% covariate_label(covariate, substitute(covariate))
  reference <- baseline_reference(object, baseline)
  values <- covariate_sample(reference, covariate)
  if (!any(values$mass > 0)) fail_baseline()
  h <- check_positive(adjust) * covariate_bandwidth(values$data, bw)
  limits <- check_range(c(from %||% min(values$z), to %||% max(values$z)), "c(from, to)")
  z <- seq(limits[1], limits[2], length.out = check_count(n, 2))
  exposure <- line_smoother(values$z, values$mass, h, values)
  ratio <- check_choice(method, c("ratio", "reweight")) == "ratio"
  w <- if (ratio) rep(1, length(values$data)) else 1 / exposure(values$data)
  g <- if (ratio) exposure(z) else rep(1, n)
  g[exposure(z) < 1e-9 * sum(values$mass) / h] <- NA
  rho <- line_smoother(values$data, w, h, values)(z) / g
  # The square of a Gaussian kernel is a multiple of a narrower one.
  var <- line_smoother(values$data, w^2, h / sqrt(2), values)(z) / (2 * sqrt(pi) * h * g^2)
  margin <- stats::qnorm((1 + check_number(confidence, 0, 1, above = TRUE)) / 2) * sqrt(var)
  columns <- list(z, rho = rho, ave = rep(length(w) / sum(values$mass), n), var = var,
    hi = rho + margin, lo = pmax(rho - margin, 0)
  )
  names(columns)[1] <- make.unique(c(names(columns)[-1], covname))[6]
  table <- new_fv(columns, "rho", "rho", c("rho", "ave"), c("lo", "hi"), about = c(
    stats::setNames("covariate", names(columns)[1]),
    rho = "estimate", ave = "average", var = "variance of the estimate"
  ))
  structure(table, maps = rho_maps(reference, covariate), class = c("gpp_rhohat", class(table)))
}

# A result of `rhohat()` keeps images as fine as the covariate's own, up to this many pixels.
most_map_pixels <- 1e6

#' Images of the `covariate` and the `baseline`
#' @noRd
rho_maps <- function(reference, covariate) {
  W <- reference$X$window
  is_gridded <- inherits(covariate, "im") && prod(covariate$dim) <= most_map_pixels
  grid <- if (is_gridded) image_grid(adopt_im(covariate), W, NULL, NULL) else natural_grid(W)
  at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  list(
    covariate = fill_im(grid, covariate_reader(covariate, W, "covariate")(at)),
    baseline = fill_im(grid, reference$intensity(at))
  )
}

#' @rdname rhohat
#' @export
predict.gpp_rhohat <- function(object, ..., relative = FALSE, what = c("rho", "lo", "hi", "se")) {
  check_no_dots(...)
  what <- check_choice(what, c("rho", "lo", "hi", "se"))
  maps <- attr(object, "maps") %||% fail("Only a whole result of {.fn rhohat} can predict.")
  curve <- if (what == "se") sqrt(object$var) else object[[what]]
  rho <- stats::approx(object[[1]], curve, pixel_values(maps$covariate), na.rm = FALSE)$y
  with_pixels(maps$covariate, if (check_flag(relative)) rho else rho * pixel_values(maps$baseline))
}

baseline_reference <- function(object, baseline) {
  reference <- poisson_reference(object)
  if (inherits(object, "gpp_ppm")) {
    if (!is.null(baseline)) fail("{.arg baseline} applies only to a pattern.")
    return(reference)
  }
  read <- covariate_reader(baseline %||% function(x, y) x * 0 + 1, reference$X$window, "baseline")
  if (!is.null(baseline)) reference$partition <- pattern_partition(baseline, reference$X)
  reference$intensity <- function(at) {
    values <- read(at)
    if (any(values < 0, na.rm = TRUE)) fail_baseline()
    values
  }
  reference
}

fail_baseline <- function() {
  fail("{.arg baseline} must be positive somewhere, and nowhere negative.", "intensity")
}

covariate_bandwidth <- function(data, bw) {
  if (!is.character(bw)) {
    return(check_positive(bw))
  }
  if (length(data) < 2) fail("Choosing {.arg bw} needs at least two points.")
  stats::density(data, bw = check_choice(bw, c("nrd0", "nrd", "ucv", "bcv", "SJ")))$bw
}

# Bins of which this many fill a bandwidth move a smooth by about a part in 100,000.
bins_per_bandwidth <- 100

# The least and most bins of an FFT.
line_bins <- c(2^12, 2^18)

#' The function `z -> sum(w * dnorm(z, x, h))`, over the range of a covariate
#' @param values Result of `covariate_sample()`.
#' @noRd
line_smoother <- function(x, w, h, values) {
  ends <- range(values$z, values$data)
  size <- max(bins_per_bandwidth * diff(ends) / h, line_bins[1])
  if (size > line_bins[2]) {
    return(sparse_smoother(x, w, h, ends))
  }
  curve <- stats::density(x, h, weights = w / sum(w), from = ends[1], to = ends[2], n = size)
  stats::approxfun(curve$x, curve$y * sum(w))
}

#' The same for a range of very many bandwidths, as a skewed covariate has
#'
#' Only the bins that hold values are kept, each at their weighted mean.
#' @param ends Numeric: the range, beyond which the result is `NA`.
#' @noRd
sparse_smoother <- function(x, w, h, ends) {
  # Beyond this many bandwidths the kernel is below rounding error.
  reach <- 9
  sums <- rowsum(cbind(w, w * x)[w > 0, , drop = FALSE], floor(bins_per_bandwidth * x[w > 0] / h))
  at <- unname(sums[, 2] / sums[, 1])
  mass <- unname(sums[, 1])[order(at)]
  at <- sort(at)
  function(z) {
    before <- findInterval(z - reach * h, at)
    count <- findInterval(z + reach * h, at) - before
    smooth <- vapply(seq_along(z), function(k) {
      near <- before[k] + seq_len(count[k])
      sum(mass[near] * stats::dnorm(at[near], z[k], h))
    }, 0)
    replace(smooth, z < ends[1] | z > ends[2], NA)
  }
}
