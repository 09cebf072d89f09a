# Ripley's K-function and Besag's L-function.

#' The K- and L-functions
#'
#' \eqn{\lambda K(r)} is the expected number of other points within distance
#' \eqn{r} of a typical point, and \eqn{L(r) = \sqrt{K(r) / \pi}}. For a Poisson
#' process \eqn{K(r) = \pi r^2}; smaller values suggest inhibition, and larger
#' ones clustering. The cross versions count points of type `j` around those of
#' type `i`, and the dot versions count points of any type.
#'
#' The estimate is
#' \deqn{\hat K(r) = \frac{|W|}{n (n - 1)} \sum_{i \ne j} e_{ij} 1(d_{ij} \le r).}
#' The isotropic weight \eqn{e_{ij}} is the reciprocal of the share of the
#' circle about \eqn{x_i} through \eqn{x_j} that lies in the window. The
#' translation weight is \eqn{|W| / |W \cap (W + x_j - x_i)|}. Neither exceeds
#' 100. The border estimate averages over the points at least \eqn{r} from the
#' boundary; its modified form divides by the area that they may occupy.
#'
#' Weights are exact, except that translation weights are interpolated in
#' windows of more than 64 edges; in the windows of the Gordon Square and Chorley
#' data, sampled weights were within 0.01% of the exact ones. Outside rectangles,
#' the area for the modified border estimate is counted on a lattice. Pairs are
#' never stored.
#'
#' An estimate is `NA` where it is undefined: without a pair of points, where
#' no point is far enough from the boundary, from the shorter side of the frame
#' on (translation), and from half its diagonal on (isotropic).
#'
#' @param X Point pattern; multitype for the cross and dot versions.
#' @param i,j Types; by default the first and the second.
#' @param r Increasing distances. The default is 513 from 0 to `rmax`.
#' @param rmax Number. The default is a quarter of the shorter side of the
#'   frame, or the radius of a disc that holds 1000 points on average, if less.
#' @param correction Any of `"none"`, `"border"`, `"bord.modif"`, `"translate"`
#'   and `"isotropic"` (or `"Ripley"`, or `"best"`); or `"all"`.
#' @param from,to Other names for `i` and `j`.
#' @param ratio Flag: keep the numerator and the denominator of each estimate of
#'   K, so that spatstat's `pool()` weights patterns by their pairs of points.
#' @param nlarge Number, without effect: every correction serves any count of points.
#' @param ... For the L-functions, arguments of the K-function. Otherwise it
#'   may hold only `zerocor = "best"`, which spatstat's `envelope()` passes to
#'   every summary, and which has no effect.
#' @return A data frame that [plots][plot.gpp_fv], with `r`, the Poisson value
#'   `theo`, and those asked for of `un`, `bord.modif`, `border`, `trans` and
#'   `iso`.
#' @references Ripley, B. D. (1977) Modelling spatial patterns. *Journal of the
#'   Royal Statistical Society B*, 39, 172-212.
#' @seealso [Kinhom()], [pcf()], [envelope()], [alltypes()]
#' @examples
#' plot(Kest(swedishpines))
#' plot(Lest(redwood), . - r ~ r)
#' X <- superimpose(a = cells, b = runifpoint(50))
#' plot(Lcross(X, "a", "b"))
#' @export
Kest <- function(X, ..., r = NULL, rmax = NULL,
                 correction = c("border", "isotropic", "translate"), ratio = FALSE, nlarge = Inf) {
  check_summary_dots(...)
  check_number(nlarge, min = 0, finite = FALSE)
  estimate_k(X, stationary_pairs(), r, rmax, correction, ratio)
}

#' @rdname Kest
#' @export
Kcross <- function(X, i = NULL, j = NULL, r = NULL, ..., rmax = NULL,
                   correction = c("border", "isotropic", "translate"), ratio = FALSE,
                   from = NULL, to = NULL) {
  check_summary_dots(...)
  roles <- type_roles("cross", either_name(i, from), either_name(j, to))
  estimate_k(X, stationary_pairs(roles), r, rmax, correction, ratio)
}

#' @rdname Kest
#' @export
Kdot <- function(X, i = NULL, r = NULL, ..., rmax = NULL,
                 correction = c("border", "isotropic", "translate"), ratio = FALSE, from = NULL) {
  check_summary_dots(...)
  estimate_k(X, stationary_pairs(type_roles("dot", either_name(i, from))), r, rmax, correction,
    ratio
  )
}

either_name <- function(type, alias) {
  if (!is.null(type) && !is.null(alias)) {
    fail("Give {.arg {deparse1(substitute(type))}} or {.arg {deparse1(substitute(alias))}},
          not both.")
  }
  type %||% alias
}

k_to_l <- function(result) {
  over_tables(result, function(K) {
    map_fv(K, function(k) sqrt(k / pi), sub("^K", "L", fv_name(K)))
  })
}

#' @rdname Kest
#' @export
Lest <- function(X, ...) k_to_l(Kest(X, ...))

#' @rdname Kest
#' @export
Lcross <- function(X, i = NULL, j = NULL, ...) k_to_l(Kcross(X, i, j, ...))

#' @rdname Kest
#' @export
Ldot <- function(X, i = NULL, ...) k_to_l(Kdot(X, i, ...))
