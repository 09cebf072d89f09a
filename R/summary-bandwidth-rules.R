# Bandwidths for the intensity that need no cross-validation.

#' Choose a bandwidth by Scott's rule or by Campbell's formula
#'
#' Each gives a value of `sigma` for [density()][density.gpp_ppp].
#'
#' Scott's rule is \eqn{\sigma = s \, n^{-1 / (d + 4)}} along each axis, where \eqn{s} is the
#' standard deviation of that coordinate. The isotropic bandwidth is the geometric mean of the two.
#' The rule suits a gradual trend.
#'
#' By Campbell's formula the sum of \eqn{1 / \lambda} over the points has the mean \eqn{|W|}.
#' `bw.CvL()` minimises \eqn{(|W| - \sum_i 1 / \hat\lambda(x_i))^2}, where the estimate has no edge
#' correction and leaves no point out.
#'
#' @inheritParams bw.diggle
#' @param isotropic Flag: give one bandwidth for both axes.
#' @param d Whole number: the dimension in Scott's rule; by default 2.
#' @param ns Whole number: the count of bandwidths.
#' @return One number, or two for `bw.scott()`. For `bw.CvL()`, `plot()` shows the criterion.
#' @references Scott, D. W. (1992) *Multivariate Density Estimation*. Wiley.
#'
#'   Cronie, O. and van Lieshout, M. N. M. (2018) A non-model-based approach to bandwidth selection
#'   for kernel estimators of spatial intensity functions. *Biometrika* 105, 455-462.
#' @examples
#' bw.scott(redwood)
#' plot(bw.CvL(redwood))
#' plot(density(redwood, bw.CvL))
#' @export
bw.scott <- function(X, isotropic = FALSE, d = NULL) {
  X <- check_some_pairs(X)
  spread <- c(sigma.x = stats::sd(X$x), sigma.y = stats::sd(X$y))
  if (any(spread == 0)) {
    fail("The points all have the same {c('x', 'y')[spread == 0]}, so Scott's rule gives 0.")
  }
  if (check_flag(isotropic)) spread <- c(sigma = sqrt(prod(spread)))
  spread * X$n^(-1 / (check_count(d %||% 2, arg = "d") + 4))
}

#' @rdname bw.scott
#' @export
bw.scott.iso <- function(X) bw.scott(X, isotropic = TRUE)

#' @rdname bw.scott
#' @export
bw.CvL <- function(X, ..., srange = NULL, ns = 16, sigma = NULL, warn = TRUE) {
  check_no_dots(...)
  X <- in_strips(check_some_pairs(X))
  sigma <- trial_bandwidths(X, sigma, srange, ns)
  misfit <- run_tasks(sigma, label = "Trying bandwidths", function(s) {
    lambda <- smooth_at(X, rep(1, X$n), X$window, s, X, edge = FALSE)
    (area(X$window) - sum(1 / lambda))^2
  })
  new_optimum(list(sigma = sigma, misfit = unlist(misfit)), which.min,
    "Cronie and van Lieshout's bandwidth", X$window,
    warn = warn
  )
}
