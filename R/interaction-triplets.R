#' Triplet interaction
#'
#' Each three points that are all within `r` of each other multiply the density
#' by \eqn{\gamma}, which penalises crowding while leaving pairs alone.
#'
#' The conditional intensity is \eqn{\beta(u) \gamma^{v(u, x)}}, where
#' \eqn{v(u, x)} counts the triangles that \eqn{u} would complete. The
#' coefficient is \eqn{\log \gamma}. Without a hard core the process exists
#' only for \eqn{\gamma \le 1}.
#'
#' @inheritParams Strauss
#' @return An interaction, for [ppm()].
#' @references Geyer, C. J. (1999) Likelihood inference for spatial point
#'   processes. In *Stochastic Geometry: Likelihood and Computation*, 79-140.
#'   Chapman and Hall.
#' @family interactions
#' @examples
#' ppm(swedishpines ~ 1, Triplets(12))
#' @export
Triplets <- function(r) new_interaction("triplets", r = r)

family_triplets <- function() {
  new_family("triplets",
    terms = function(par, setting) list(term_spec("triplets", r = par$r)),
    reach = function(par) par$r,
    check = check_radius,
    corrections = "periodic",
    cifs = list(triplets = function(gamma, r) {
      with_coef(Triplets(r), log_strength(gamma))
    })
  )
}
