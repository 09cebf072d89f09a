#' Pairwise interactions of finite range
#'
#' Each pair of points at distance \eqn{d} multiplies the density by
#' \eqn{h(d)}, so that \eqn{\lambda(u, x) = \beta(u) \prod_i h(|u - x_i|)}.
#'
#' * `PairPiece()`: \eqn{h = \gamma_k} for \eqn{r_{k-1} < d \le r_k}. The
#'   coefficients are \eqn{\log \gamma_k}.
#' * `DiggleGratton()`: \eqn{h = ((d - \delta)/(\rho - \delta))^\kappa} for
#'   \eqn{\delta \le d \le \rho}, and 0 below. The coefficient is \eqn{\kappa}.
#' * `DiggleGatesStibbard()`: \eqn{h = \sin^2(\pi d / 2\rho)} for
#'   \eqn{d \le \rho}. It has no coefficient.
#' * `Fiksel()`: \eqn{h = \exp(a e^{-\kappa d})} for \eqn{hc \le d \le r}, and 0
#'   below. The coefficient is \eqn{a}.
#' * `Penttinen()`: \eqn{h = \gamma^{A(d)}}, where \eqn{A(d)} is the share of a
#'   disc of radius `r` that another overlaps. The coefficient is
#'   \eqn{\log \gamma}.
#'
#' Beyond these ranges \eqn{h = 1}. Without a hard core, a process exists if
#' \eqn{h \le 1} everywhere.
#'
#' @param r Positive number: a distance. For `PairPiece()`, an increasing vector
#'   of them.
#' @param delta,hc Number: the hard core distance, or `NA` to estimate it as
#'   [Hardcore()] does.
#' @param rho Positive number: the range.
#' @param kappa Number: the rate of decay.
#' @return An interaction, for [ppm()].
#' @references Diggle, P. J. and Gratton, R. J. (1984) Monte Carlo methods of
#'   inference for implicit statistical models. *Journal of the Royal
#'   Statistical Society B* 46, 193-227.
#'
#'   Diggle, P. J., Gates, D. J. and Stibbard, A. (1987) A nonparametric
#'   estimator for pairwise-interaction point processes. *Biometrika* 74,
#'   763-770.
#'
#'   Baddeley, A. and Turner, R. (2000) Practical maximum pseudolikelihood for
#'   spatial point patterns. *Australian and New Zealand Journal of Statistics*
#'   42, 283-322.
#' @family interactions
#' @examples
#' ppm(swedishpines ~ 1, PairPiece(c(4, 7, 10)))
#' ppm(swedishpines ~ 1, DiggleGratton(2, 10))
#' ppm(cells ~ 1, DiggleGatesStibbard(0.15))
#' ppm(swedishpines ~ 1, Fiksel(10, 2, 0.2))
#' ppm(swedishpines ~ 1, Penttinen(5))
#' @export
PairPiece <- function(r) new_interaction("pairpiece", r = r)

#' @rdname PairPiece
#' @export
DiggleGratton <- function(delta = NA, rho) {
  new_interaction("diggle_gratton", delta = delta, rho = rho)
}

#' @rdname PairPiece
#' @export
DiggleGatesStibbard <- function(rho) new_interaction("dgs", rho = rho)

#' @rdname PairPiece
#' @export
Fiksel <- function(r, hc = NA, kappa) {
  new_interaction("fiksel", r = r, hc = hc, kappa = kappa)
}

#' @rdname PairPiece
#' @export
Penttinen <- function(r) new_interaction("penttinen", r = r)

#' A term for each ring between successive radii
#' @param prefix String put before the kind of term.
#' @noRd
ring_terms <- function(r, prefix = "", ...) {
  kind <- paste0(prefix, ifelse(seq_along(r) == 1, "within", "annulus"))
  Map(term_spec, kind, r = r, inner = c(0, r[-length(r)]), ...)
}

family_pairpiece <- function() {
  new_family("piecewise constant",
    terms = function(par, setting) ring_terms(par$r),
    reach = function(par) max(par$r),
    check = function(par) list(r = check_steps(par$r)),
    coefs = function(par) paste0("Interaction.", seq_along(par$r)),
    interpret = step_strengths,
    hard_core = function(par, theta) if (theta[1] == -Inf) par$r[1] else 0,
    cifs = list(lookup = read_lookup)
  )
}

read_lookup <- function(h, r = NULL) {
  if (stats::is.stepfun(h)) {
    r <- stats::knots(h)
    if (h(2 * max(r)) != 1) fail("The step function {.arg h} must end at 1.")
    h <- h((c(0, r[-length(r)]) + r) / 2)
  }
  with_coef(PairPiece(r), log_strength(h))
}

family_diggle_gratton <- function() {
  check <- function(par) {
    check_hard_core(check_radius(par, "rho"), "delta", outer = "rho")
  }
  new_family("Diggle-Gratton",
    terms = function(par, setting) {
      list(term_spec("log_ramp", delta = par$delta, rho = par$rho))
    },
    reach = function(par) par$rho,
    check = check,
    prepare = function(par, setting, X) {
      check(estimate_hard_core(par, setting, X, "delta"))
    },
    interpret = function(par, theta) c(kappa = theta),
    roles = c(delta = "inner radius", rho = "distance"),
    sign = function(par) -1,
    # Below zero the potential is unbounded, which a hard core does not mend.
    hard_core = function(par, theta) if (theta >= 0) par$delta else 0,
    cifs = list(diggra = function(kappa, delta, rho) {
      with_coef(DiggleGratton(delta, rho), check_number(kappa))
    })
  )
}

family_dgs <- function() {
  new_family("Diggle-Gates-Stibbard",
    terms = function(par, setting) list(term_spec("log_sine", rho = par$rho)),
    reach = function(par) par$rho,
    check = function(par) check_radius(par, "rho"),
    fixed = function(par) 1, roles = c(rho = "distance"),
    interpret = function(par, theta) NULL,
    sign = function(par) -1,
    cifs = list(dgs = function(rho) with_coef(DiggleGatesStibbard(rho)))
  )
}

family_fiksel <- function() {
  check <- function(par) {
    par$kappa <- check_number(par$kappa, arg = "kappa")
    check_hard_core(check_radius(par), outer = "r")
  }
  new_family("Fiksel",
    terms = function(par, setting) {
      list(
        term_spec("hard_core", hc = par$hc),
        term_spec("exponential", r = par$r, kappa = par$kappa)
      )
    },
    reach = function(par) par$r,
    check = check,
    prepare = function(par, setting, X) {
      check(estimate_hard_core(par, setting, X))
    },
    interpret = function(par, theta) c(a = theta),
    hard_core = function(par, theta) par$hc,
    cifs = list(fiksel = function(r, hc, kappa, a) {
      with_coef(Fiksel(r, hc, kappa), check_number(a))
    })
  )
}

family_penttinen <- function() {
  new_family("Penttinen",
    terms = function(par, setting) list(term_spec("lens_share", r = par$r)),
    reach = function(par) 2 * par$r,
    check = check_radius, roles = c(r = "distance"),
    cifs = list(penttinen = function(gamma, r) {
      with_coef(Penttinen(r), log_strength(gamma))
    })
  )
}
