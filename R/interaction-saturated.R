#' Saturation interactions
#'
#' Geyer's model is a Strauss process in which no point counts more than `sat`
#' neighbours, so it can attract as well as repel. `BadGey()` is the hybrid of
#' several, and `SatPiece()` counts in rings instead of discs.
#'
#' Geyer's density is proportional to
#' \deqn{\prod_i \beta(x_i) \gamma^{\min(s, t_i)},}
#' where \eqn{t_i} counts the other points within `r` of \eqn{x_i}. The
#' coefficient is \eqn{\log \gamma}, and the reach is `2 * r`. With
#' `sat = Inf` it is the Strauss process with strength \eqn{\gamma^2}.
#'
#' `SatPiece()` exists for every \eqn{\gamma}, but when an outer ring attracts
#' it is not locally stable. Any number of points can lie close together in a
#' ring about \eqn{u} and none in each other's rings. All are then unsaturated
#' and all gain from \eqn{u}, so the conditional intensity has no bound. In a
#' disc that cannot happen, as points close together saturate each other.
#' Prefer `BadGey()`, which [rperfect()] can also simulate.
#'
#' @param r Positive number: the interaction distance; for `BadGey()` and
#'   `SatPiece()`, an increasing vector of them.
#' @param sat Number, at least 0 and not necessarily whole: the saturation. One
#'   for each distance, or one for all.
#' @return An interaction, for [ppm()].
#' @references Geyer, C. J. (1999) Likelihood inference for spatial point
#'   processes. In *Stochastic Geometry: Likelihood and Computation*, 79-140.
#'   Chapman and Hall.
#'
#'   Baddeley, A., Turner, R., Mateu, J. and Bevan, A. (2013) Hybrids of Gibbs
#'   point process models and their implementation. *Journal of Statistical
#'   Software* 55(11), section 5.3.
#' @family interactions
#' @examples
#' ppm(redwood ~ 1, Geyer(0.05, 2))
#' ppm(swedishpines ~ 1, BadGey(c(4, 8), 2))
#' ppm(swedishpines ~ 1, SatPiece(c(4, 8), 2))
#' @export
Geyer <- function(r, sat) new_interaction("geyer", r = r, sat = sat)

#' @rdname Geyer
#' @export
BadGey <- function(r, sat) new_interaction("badgey", r = r, sat = sat)

#' @rdname Geyer
#' @export
SatPiece <- function(r, sat) new_interaction("satpiece", r = r, sat = sat)

check_saturation <- function(sat, n = 1) {
  if (!is.numeric(sat) || !length(sat) %in% c(1, n) || anyNA(sat) ||
    any(sat < 0)) {
    wanted <- if (n == 1) "one number" else sprintf("1 or %d numbers", n)
    fail_argument(sat, "sat", paste(wanted, "of at least 0"))
  }
  rep_len(as.numeric(sat), n)
}

check_saturated_steps <- function(par) {
  list(r = check_steps(par$r), sat = check_saturation(par$sat, length(par$r)))
}

#' What the saturated families share
#' @inheritParams new_family
#' @noRd
saturated_family <- function(title, reach = function(par) 2 * max(par$r),
                             crowded = function(par, theta) sum((theta * par$sat)[theta != 0]),
                             ...) {
  new_family(title,
    reach = reach, search = function(par) reach(par) / 2,
    stable = function(par, theta) all(theta <= 0 | is.finite(par$sat)),
    limits = function(par) {
      list(lower = -Inf, upper = ifelse(is.finite(par$sat), Inf, 0))
    },
    crowded = crowded, corrections = "periodic", ...
  )
}

geyer_terms <- function(par, setting) {
  Map(term_spec, "saturated_within", r = par$r, sat = par$sat)
}

# Points in one 60 degree sector about u are neighbours, so at most 6s - 1 are
# unsaturated; u itself adds s. Between whole values of s, T is linear in s.
geyer_ceiling <- function(par, theta) {
  most <- pmax(7 * par$sat - 1, 6 * par$sat)
  sum((theta * most)[theta > 0])
}

step_names <- function(par) paste0("Interact.", seq_along(par$r))

step_strengths <- function(par, theta) list(gamma = exp(theta))

family_geyer <- function() {
  saturated_family("Geyer saturation",
    terms = geyer_terms,
    check = function(par) {
      list(r = check_positive(par$r, "r"), sat = check_saturation(par$sat))
    },
    ceiling = geyer_ceiling,
    cifs = list(geyer = function(gamma, r, sat) {
      with_coef(Geyer(r, sat), log_strength(gamma))
    })
  )
}

family_badgey <- function() {
  saturated_family("multi-scale Geyer",
    terms = geyer_terms, check = check_saturated_steps, coefs = step_names,
    interpret = step_strengths, ceiling = geyer_ceiling,
    cifs = list(badgey = function(gamma, r, sat) {
      with_coef(BadGey(r, sat), log_strength(gamma))
    })
  )
}

family_satpiece <- function() {
  saturated_family("saturated step",
    terms = function(par, setting) {
      ring_terms(par$r, "saturated_", sat = par$sat)
    },
    check = check_saturated_steps, coefs = step_names,
    interpret = step_strengths,
    cifs = list(satpiece = function(gamma, r, sat) {
      with_coef(SatPiece(r, sat), log_strength(gamma))
    })
  )
}
