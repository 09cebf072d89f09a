# The mark correlation function.

#' The mark correlation function
#'
#' The mean of \eqn{f(m_i, m_j)} over pairs of points at distance \eqn{r},
#' relative to its mean for independent marks:
#' \deqn{\hat k_f(r) = \frac{\sum_{i \ne j} f(m_i, m_j) e_{ij} k(r - d_{ij})}
#'   {\bar f \sum_{i \ne j} e_{ij} k(r - d_{ij})}.}
#' It is 1 if the marks are independent of each other and of the points. The
#' weights \eqn{e_{ij}} and the Epanechnikov kernel \eqn{k} are those of [pcf()].
#'
#' \eqn{\bar f} averages over all pairs of the observed marks. If you give `f`
#' and there are more than 2000 distinct marks, 2000 quantiles stand for them.
#'
#' @inheritParams Kest
#' @param X Point pattern with one column of marks.
#' @param f Vectorised function of two marks. The default is their product, or
#'   for types whether they are equal.
#' @param correction Any of `"translate"`, `"isotropic"` and `"none"`.
#' @param ... Must be empty, but for `zerocor`; see [Kest()].
#' @param normalise Flag: divide by \eqn{\bar f}.
#' @param fargs List of further arguments for `f`.
#' @param bw,stoyan,adjust See [pcf()].
#' @return A data frame that [plots][plot.gpp_fv], with `r`, `theo` and a column
#'   for each correction. It is `NA` where the kernel reaches no pair.
#' @inherit pcf references
#' @examples
#' X <- swedishpines
#' marks(X) <- nndist(X)
#' plot(markcorr(X, bw = 1.5))
#' plot(markcorr(X, function(a, b) (a - b)^2 / 2, normalise = FALSE))
#' @export
markcorr <- function(X, f = NULL, r = NULL, correction = c("isotropic", "translate"), ...,
                     rmax = NULL, normalise = TRUE, fargs = NULL, bw = NULL, stoyan = 0.15,
                     adjust = 1) {
  check_summary_dots(...)
  X <- check_pattern(X)
  W <- X$window
  f <- mark_test_function(X, f, fargs)
  columns <- read_corrections(correction, c("un", "trans", "iso"))
  r <- distance_grid(W, X$n, r, rmax)
  h <- kernel_half_width(plain_length(bw, W), stoyan, adjust, X$n / area(W))
  weighted <- function(w) {
    task <- list(x = X$x, y = X$y, from = w, to = w)
    smoothed_totals(list(task), W, r, h, columns)[[1]]
  }
  sums <- if (is.null(f)) weighted(X$marks) else streamed_mark_sums(X, f, r, h, columns)
  expected <- if (is.null(f)) mean(X$marks)^2 else independent_mean(X$marks, f)
  scale <- if (check_flag(normalise)) expected else 1
  if (scale == 0) {
    fail(c("The mean for independent marks is 0.", i = "Use {.code normalise = FALSE}."))
  }
  estimates <- Map(function(top, bottom) {
    ifelse(bottom * h > 1e-6, top / bottom / scale, NA_real_)
  }, sums, weighted(rep(1, X$n)))
  pair_table(r, rep(expected / scale, length(r)), estimates, if (is.null(f)) "kmm" else "kf", W,
    about = c(theo = "value for independent marks")
  )
}

#' The function of two marks, with checks; `NULL` stands for the product
#' @noRd
mark_test_function <- function(X, f, fargs) {
  check_plain_marks(X)
  if (is.null(f) && !is.null(fargs)) fail("{.arg fargs} needs a function {.arg f}.")
  if (is.null(f) && is.numeric(X$marks)) {
    return(NULL)
  }
  f <- f %||% `==`
  if (!is.function(f)) fail_argument(f, "f", "a function of two marks")
  function(a, b) {
    values <- do.call(function(...) f(a, b, ...), as.list(fargs))
    if (!is.atomic(values) || length(values) != length(a) || !all(is.finite(values))) {
      fail("{.arg f} must give a finite number for each pair of marks.")
    }
    as.double(values)
  }
}

check_plain_marks <- function(X) {
  if (X$n == 0) fail("{.arg X} has no points, so its marks have no mean.")
  if (is.null(X$marks) || is.data.frame(X$marks)) fail("{.arg X} must have one column of marks.")
  bad <- which(is.na(X$marks) | is.infinite(X$marks))
  if (length(bad) > 0) fail("Points {some_of(bad)} have no finite mark.")
}

independent_mean <- function(marks, f) {
  values <- unique(marks)
  share <- tabulate(match(marks, values)) / length(marks)
  if (length(values) > 2000) {
    values <- sort(marks)[ceiling((1:2000 - 0.5) / 2000 * length(marks))]
    share <- rep(1 / 2000, 2000)
  }
  sum(share * vapply(seq_along(values), function(i) {
    sum(share * f(rep(values[i], length(values)), values))
  }, 0))
}

# The pairs come to R in batches of bounded size, so that `f` can be called.
streamed_mark_sums <- function(X, f, r, h, columns) {
  limits <- kernel_limits(r, h)
  edges <- window_edges(X$window)
  runner <- new_runner("Summing over pairs")
  sums <- lapply(stats::setNames(nm = columns), function(column) 0)
  start <- 0
  while (start < X$n) {
    pairs <- cpp_pair_batch(X, edges, max(limits), start, pair_options(columns), new_runner())
    start <- pairs$resume
    runner$report(start / X$n)
    if (length(pairs$d) == 0) next
    values <- f(X$marks[pairs$i + 1], X$marks[pairs$j + 1])
    sorted <- order(pairs$d)
    d <- pairs$d[sorted]
    reached <- findInterval(limits, d) + 1
    for (column in columns) {
      w <- (values * (pairs[[column]] %||% 1))[sorted]
      moments <- vapply(list(w, w * d, w * d^2), function(term) c(0, cumsum(term))[reached], limits)
      sums[[column]] <- sums[[column]] + kernel_sums(moments, r, h)
    }
  }
  sums
}
