#' Ord's process
#'
#' A model of competition for territory: the density depends on the area
#' \eqn{A_i} of each point's Dirichlet tile in the window.
#'
#' The density is proportional to
#' \eqn{\prod_i \beta(x_i) \exp\{\theta \cdot V(A_i)\}}. In `OrdThresh()`,
#' \eqn{V(A)} is 1 for \eqn{A \le r} and otherwise 0, and
#' \eqn{\gamma = e^\theta}. A new point changes only the tiles next to its own,
#' and only those are computed.
#'
#' The process is tied to its window and has no finite reach. So the border
#' correction erodes nothing for it unless `rbord` is given, and it is simulated
#' without expansion. The data may not hold two identical points.
#'
#' @param r Positive number: the threshold, an area.
#' @param pot Function of a matrix of areas and, optionally, of `par`, giving
#'   finite values; see [Pairwise()].
#' @inheritParams Pairwise
#' @return An interaction, for [ppm()].
#' @references Baddeley, A. and Turner, R. (2000) Practical maximum
#'   pseudolikelihood for spatial point patterns. *Australian and New Zealand
#'   Journal of Statistics* 42, 283-322, section 6.3.
#' @family interactions
#' @examples
#' ppm(swedishpines ~ 1, OrdThresh(110), nd = 30)
#' ppm(swedishpines ~ 1, Ord(function(a) exp(-a / 100)), nd = 30)
#' @export
OrdThresh <- function(r) new_interaction("ord_thresh", r = r)

#' @rdname OrdThresh
#' @export
Ord <- function(pot, name = "Ord", par = NULL) {
  new_interaction("ord", pot = pot, name = name, par = par)
}

ord_family <- function(title, tables, prepare = function(par, setting) par,
                       ...) {
  new_family(title,
    terms = function(par, setting) {
      lapply(tables(par), lookup_term, kind = "ord", region = setting$window)
    },
    reach = function(par) Inf,
    prepare = function(par, setting, X) {
      twins <- if (!is.null(X) && X$n > 1) which(nndist(X) == 0)
      if (length(twins) > 0) {
        fail("Points {some_of(twins)} are identical, so they have no tiles.")
      }
      prepare(par, setting)
    },
    sign = function(par) 0,
    stable = function(par, theta) all(is.finite(theta)),
    limits = no_limits,
    roles = character(), corrections = character(), ...
  )
}

family_ord_thresh <- function() {
  ord_family("Ord threshold",
    # Tile areas carry rounding error of their own.
    tables = function(par) {
      list(list(end = par$r * (1 + 1e-9), level = c(1, 0), slope = c(0, 0)))
    },
    check = check_radius,
    crowded = function(par, theta) theta,
    cifs = list(ordthresh = function(gamma, r) {
      with_coef(OrdThresh(r), log_strength(gamma))
    })
  )
}

family_ord <- function() {
  ord_family("Ord",
    tables = function(par) par$tables,
    prepare = function(par, setting) {
      par$pot <- self_contained(par$pot)
      par$tables <- tabulate_potential(par, area(setting$window), 0)
      if (any(vapply(par$tables, function(t) t$range[1] == -Inf, NA))) {
        fail("{.arg pot} must be finite, but returned -Inf.", "potential")
      }
      par
    },
    check = check_potential, coefs = potential_names,
    interpret = potential_strengths
  )
}
