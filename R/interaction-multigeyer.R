#' Saturated interaction within and between types
#'
#' Geyer's saturation for a multitype pattern. Unlike [MultiStrauss()] it is a valid model at any
#' strengths, so it suits clustered species. For several ranges, put two or more in a [Hybrid()].
#'
#' With \eqn{t_b(x_i)} the number of other points of type \eqn{b} within \eqn{r_{ab}} of a point
#' \eqn{x_i} of type \eqn{a}, the density is proportional to
#' \deqn{\prod_i \beta(x_i) \prod_b \gamma_{ab}^{\min(s, t_b(x_i))}.}
#' The coefficients are the \eqn{\log \gamma_{ab} = \log \gamma_{ba}}, and the reach is twice the
#' largest radius. With one type it is [Geyer()]. With `sat = Inf` it is [MultiStrauss()] with
#' strengths \eqn{\gamma_{ab}^2}.
#'
#' Attraction between two types has no bound on the conditional intensity, as one point may be the
#' first neighbour of many. [rmh()] simulates it, but [rperfect()] cannot.
#'
#' @param radii One distance for all pairs of types, or a symmetric matrix in which `NA` switches a
#'   pair off.
#' @param sat Number, at least 0: the saturation \eqn{s}.
#' @inheritParams MultiStrauss
#' @return An interaction, for [ppm()].
#' @references Rajala, T., Murrell, D. J. and Olhede, S. C. (2018) Detecting multivariate
#'   interactions in spatial point patterns with Gibbs models and variable selection. *Applied
#'   Statistics* 67, 1237-1273.
#' @family interactions
#' @examples
#' X <- superimpose(a = rThomas(15, 0.03, 8), b = rThomas(15, 0.03, 8))
#' fit <- ppm(X ~ marks, MultiGeyer(0.04, sat = 2))
#' interaction_table(fit)
#' @export
MultiGeyer <- function(radii, sat, types = NULL) {
  multitype("multi_geyer", radii, FALSE, types, sat = sat)
}

family_multi_geyer <- function() {
  has_pairs <- function(par, theta, among) any(theta[among(pair_columns(par))] > 0)
  saturated_family("multitype Geyer",
    terms = function(par, setting) pair_terms("multi_geyer", par, sat = par$sat),
    reach = function(par) 2 * max(0, par$iradii, na.rm = TRUE),
    check = function(par) {
      par$sat <- check_saturation(par$sat)
      check_multitype(par, FALSE)
    },
    prepare = prepare_multitype, coefs = pair_coefs, interpret = pair_strengths,
    pairs = type_pairs, marks = function(par) "types", roles = multitype_roles,
    hard_core = function(par, theta) if (par$sat > 0) multitype_hard_core(par, theta) else 0,
    # A type attracts itself as in Geyer's model, but nothing bounds its pull on another.
    ceiling = function(par, theta) {
      if (has_pairs(par, theta, function(columns) columns[upper.tri(columns)])) {
        return(Inf)
      }
      geyer_ceiling(par, max(0, theta))
    },
    crowded = function(par, theta) if (all(theta == 0)) 0 else -Inf,
    cifs = list(geyerm = function(gamma, radii, sat) {
      with_gamma_matrix(MultiGeyer(radii, sat), gamma)
    })
  )
}
