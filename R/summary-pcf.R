# The pair correlation function.

#' The pair correlation function
#'
#' \eqn{g(r) = K'(r) / (2 \pi r)} compares the frequency of pairs at distance
#' \eqn{r} with that in a Poisson process, for which it is 1.
#'
#' For a pattern the estimate is
#' \deqn{\hat g(r) = \frac{|W|}{2 \pi r n (n - 1)} \sum_{i \ne j} e_{ij} k(r - d_{ij}),}
#' with the weights of [Kest()] and the Epanechnikov kernel \eqn{k}. The sum is
#' exact: distances are not binned. For an estimate of \eqn{K}, a smoothing
#' spline, by default with 15 degrees of freedom, is differentiated, and negative
#' values are set to 0.
#'
#' @inheritParams Kest
#' @param X Point pattern. `pcf()` also takes the result of a K-function, or of
#'   `alltypes(X, "K")`.
#' @param ... For a pattern, `r` and `rmax` as in [Kest()], and:
#'   * `correction`: any of `"translate"` and `"isotropic"`, the default, and
#'     `"none"`.
#'   * `bw`: the standard deviation of the kernel.
#'   * `stoyan`: without `bw`, the kernel's half-width is this number, by default
#'     0.15, over the square root of the intensity.
#'   * `adjust`: a number that multiplies the bandwidth.
#'   * `divisor`: `"r"`, or `"d"` to divide by \eqn{d_{ij}} in place of \eqn{r},
#'     which is less biased near 0.
#'   * `ratio`: as in [Kest()].
#'
#'   For an estimate of \eqn{K}, arguments of [stats::smooth.spline()], such as
#'   `spar`, and `method`: smooth \eqn{K} (`"a"`), \eqn{K / (2 \pi r)} (`"b"`),
#'   \eqn{K / (\pi r^2)} (`"c"`, the default) or \eqn{\sqrt K} (`"d"`).
#' @return A data frame that [plots][plot.gpp_fv], with `r`, `theo` and either
#'   a column for each correction or `pcf`; or an array of them.
#' @references Stoyan, D. and Stoyan, H. (1994) *Fractals, Random Shapes and
#'   Point Fields*. Wiley.
#' @examples
#' plot(pcf(swedishpines))
#' plot(pcf(redwood, divisor = "d"))
#' plot(pcf(Kest(cells), spar = 0.8))
#' @export
pcf <- function(X, ...) {
  if (inherits(X, "gpp_fasp")) {
    X$fns <- lapply(X$fns, differentiate_k, ...)
    X$name <- X$title <- "pcf"
    return(X)
  }
  if (is_fv(X)) differentiate_k(own_fv(X), ...) else estimate_pcf(X, stationary_pairs(), ...)
}

#' @rdname pcf
#' @export
pcfcross <- function(X, i = NULL, j = NULL, ...) {
  estimate_pcf(X, stationary_pairs(type_roles("cross", i, j)), ...)
}

#' @rdname pcf
#' @export
pcfdot <- function(X, i = NULL, ...) estimate_pcf(X, stationary_pairs(type_roles("dot", i)), ...)

#' The half-width of an Epanechnikov kernel
#' @param intensity Numeric: a half-width is returned for each.
#' @noRd
kernel_half_width <- function(bw, stoyan, adjust, intensity) {
  h <- if (is.null(bw)) check_positive(stoyan) / sqrt(intensity) else sqrt(5) * check_positive(bw)
  rep_len(check_positive(adjust) * h, length(intensity))
}

estimate_pcf <- function(X, make_task, ..., r = NULL, rmax = NULL, bw = NULL, stoyan = 0.15,
                         adjust = 1, correction = c("translate", "isotropic"), divisor = "r",
                         ratio = FALSE) {
  check_summary_dots(...)
  check_flag(ratio)
  columns <- read_corrections(correction, c("un", "trans", "iso"))
  divide <- check_choice(divisor, c("r", "d")) == "d"
  over_patterns(X, function(patterns) {
    W <- patterns[[1]]$window
    size <- area(W)
    tasks <- lapply(patterns, make_task, size)
    counts <- vapply(tasks, `[[`, 0, "targets")
    r <- distance_grid(W, counts[1], r, rmax)
    h <- kernel_half_width(plain_length(bw, W), stoyan, adjust, pmax(counts, 1) / size)
    Map(function(task, sums, h) {
      scale <- task$scale / (2 * pi * size * if (divide) 1 else r)
      estimates <- lapply(sums, function(sum) pmax(sum, 0) * scale)
      table <- pair_table(r, rep(1, length(r)), estimates, paste0("g", task$suffix), W)
      # Dividing by r leaves a pole at 0, which would set the scale of a plot.
      if (!divide && h < max(r) / 2) attr(table, "alim")[1] <- max(r[1], h / 4)
      if (ratio) table <- with_ratio(table, size^2 / task$scale)
      structure(table, bw = h / sqrt(5))
    }, tasks, smoothed_totals(tasks, W, r, h, columns, divide), h)
  })
}

differentiate_k <- function(K, ..., method = "c") {
  if (!startsWith(fv_name(K), "K")) {
    fail("{.arg X} must estimate a K-function, not {fv_title(K)}.")
  }
  method <- check_choice(method, c("a", "b", "c", "d"))
  r <- K$r
  k <- fv_values(K)
  y <- switch(method, a = k, b = k / (2 * pi * r), c = k / (pi * r^2), d = sqrt(k))
  known <- is.finite(y)
  g <- rep(NA_real_, length(r))
  if (sum(known) >= 4) {
    # Cross-validation undersmooths, since the errors of K are cumulative.
    chosen <- any(c("df", "spar", "lambda", "cv") %in% ...names())
    fit <- function(...) stats::smooth.spline(r[known], y[known], ...)
    spline <- if (chosen) fit(...) else fit(df = min(15, sum(known) - 1), ...)
    level <- stats::predict(spline, r)$y
    slope <- stats::predict(spline, r, deriv = 1)$y
    g[known] <- switch(method,
      a = slope / (2 * pi * r), b = slope + level / r, c = level + slope * r / 2,
      d = level * slope / (pi * r)
    )[known]
  }
  new_fv(list(r = r, theo = rep(1, length(r)), pcf = pmax(finite_or_na(g), 0)),
    sub("^K", "g", fv_name(K)),
    units = attr(K, "units")
  )
}
