# Parameters of Gibbs models, read from summary functions.

#' Estimate an interaction from summary functions
#'
#' Quick estimates for a stationary pattern, to start or to check a fit.
#'
#' `cusp_radius()` finds the cusp in \eqn{K}, where the pair correlation of a
#' Strauss process jumps by a factor of \eqn{1 / \gamma}. It fits a pair
#' correlation with one step on \eqn{(0, r_{max}]}, by maximising the composite
#' likelihood
#' \deqn{p \log(p / q) + (1 - p) \log\{(1 - p) / (1 - q)\}, \qquad
#'   p = K(r) / K(r_{max}), \quad q = (r / r_{max})^2.}
#' It gives a radius even if there is no interaction, so look at its plot.
#'
#' `area_interaction_fg()` uses equation 5.6 of Baddeley and van Lieshout: in the
#' area-interaction process, for all \eqn{s > 2r},
#' \deqn{\lambda \frac{1 - G(s)}{1 - F(s)} = \beta \gamma^{-\pi r^2}.}
#' The right side is the `beta` of [AreaInter()]. It is estimated by summing the
#' Kaplan-Meier estimates of \eqn{1 - G} and of \eqn{1 - F} over `s`. That one
#' equation does not fix `eta`, which is then found from
#' \eqn{\lambda = E \lambda(u, X)}, averaging over the locations at least
#' \eqn{2r} from the boundary. Both are less efficient than [ppm()].
#'
#' @param X Point pattern.
#' @param rmax Number: the range of \eqn{K} to use, as in [Kest()]. Two or three
#'   times the radius works best.
#' @param correction One correction for [Kest()].
#' @param r Number: the radius of the discs.
#' @param s Increasing distances, at least `2 * r`; by default from there to
#'   `2.5 * r`.
#' @return `cusp_radius()` gives a number, for which `plot()` shows the
#'   criterion. `area_interaction_fg()` gives a vector of `beta` and `eta` as in
#'   [AreaInter()], and `kappa`, the logarithm of the paper's \eqn{\gamma}.
#' @references Baddeley, A. J. and van Lieshout, M. N. M. (1995) Area-interaction
#'   point processes. *Annals of the Institute of Statistical Mathematics*, 47,
#'   601-619.
#'
#'   Stoyan, D. and Grabarnik, P. (1991) Statistics for the stationary Strauss
#'   model by the cusp point method. *Statistics*, 22, 283-289.
#' @examples
#' r <- cusp_radius(swedishpines)
#' r
#' plot(r)
#' area_interaction_fg(redwood, 0.02)
#' @export
cusp_radius <- function(X, rmax = NULL, correction = "isotropic") {
  X <- check_some_pairs(X)
  K <- Kest(X, rmax = rmax, correction = correction)
  p <- fv_values(K) / fv_values(K)[nrow(K)]
  if (anyNA(p)) {
    fail("{.arg rmax} must be long enough to hold a pair, and short enough to estimate K.")
  }
  p <- pmin(p, 1)
  q <- (K$r / max(K$r))^2
  term <- function(p, q) ifelse(p > 0, p * log(p / q), 0)
  inner <- seq(2, nrow(K) - 1)
  score <- term(p, q) + term(1 - p, 1 - q)
  new_optimum(list(r = K$r[inner], score = score[inner]), which.max, "Cusp of K", X$window)
}

#' @rdname cusp_radius
#' @export
area_interaction_fg <- function(X, r, s = NULL) {
  X <- unmark(check_some_pairs(X))
  r <- check_positive(plain_length(r, X), "r")
  s <- plain_length(s, X) %||% seq(2 * r, 2.5 * r, length.out = 16)
  if (!is.numeric(s) || !isTRUE(all(length(s) > 0, is.finite(s), s >= 2 * r, diff(s) > 0))) {
    fail_argument(s, "s", paste("increasing distances of at least", figures(2 * r)))
  }
  sites <- even_sites(X$window)
  isolated <- sum(1 - Gest(X, r = s, correction = "km")$km)
  empty <- sum(1 - nearest_curves(list(X), list(type_roles()(X)), s, "km", sites)[[1]]$km)
  inner <- boundary_distance(X$window, sites$x, sites$y) >= s[1]
  if (isolated == 0 || empty == 0 || !any(inner)) {
    fail(c(
      "No point, or no location, has {figures(s[1])} of empty window around it.",
      i = "Use a smaller {.arg r}, or fit the model with {.fn ppm}."
    ))
  }
  ratio <- isolated / empty
  log_eta <- solve_mean_intensity(X, r, list(x = sites$x[inner], y = sites$y[inner]), ratio)
  c(beta = ratio * X$n / area(X$window), eta = exp(log_eta), kappa = log_eta / (pi * r^2))
}

#' Solve `ratio * mean(eta^C(u)) = 1` for `log(eta)`
#'
#' C(u) is the covered share of the disc about u, so the mean rises with eta.
#' @param at List of `x` and `y`: the locations u.
#' @noRd
solve_mean_intensity <- function(X, r, at, ratio) {
  setting <- new_setting(X$window)
  spec <- with_interaction(list(X = X, setting = setting, correction = "none"), AreaInter(r))
  scene <- local_scene(spec$interaction, setting, as_sites(X, setting))
  covered <- change_statistics(scene, as_sites(at, setting))$statistic
  excess <- function(log_eta) log(ratio * mean(exp(log_eta * covered)))
  if (excess(-100) * excess(100) >= 0) {
    fail(c("No value of eta matches the intensity.", i = "Fit the model with {.fn ppm}."))
  }
  stats::uniroot(excess, c(-100, 100), tol = 1e-9)$root
}

#' Locations spread evenly over a window, each standing for the same area
#'
#' They form a Fibonacci lattice, so no two share an x or a y.
#' @param count,stride Consecutive Fibonacci numbers, the larger first.
#' @return List of `x`, `y` and the number `w`.
#' @noRd
even_sites <- function(W, count = 75025, stride = 46368) {
  k <- seq_len(count) - 1
  x <- W$xrange[1] + diff(W$xrange) * (k + 0.5) / count
  y <- W$yrange[1] + diff(W$yrange) * ((k * stride) %% count + 0.5) / count
  inside <- window_covers(W, x, y)
  if (sum(inside) < 100) fail("The window fills too little of its frame to integrate over.")
  list(x = x[inside], y = y[inside], w = area(W) / sum(inside))
}
