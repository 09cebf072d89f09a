#' Strauss and hard core interactions
#'
#' In a Strauss process each pair of points within `r` multiplies the density
#' by \eqn{\gamma}. A hard core forbids pairs closer than `hc`.
#'
#' The conditional intensity is \eqn{\beta(u) \gamma^{t(u, x)}}, where
#' \eqn{t(u, x)} counts the points at a distance \eqn{d \le r} from \eqn{u};
#' it is zero if some \eqn{d < hc}. The coefficient is \eqn{\log \gamma}.
#' Without a hard core the process exists only for \eqn{\gamma \le 1}.
#'
#' A distance that differs from a threshold only by the rounding error of the
#' coordinates counts as equal to it, here and in every other interaction.
#'
#' @param r Positive number: the interaction distance.
#' @param hc Positive number: the hard core distance. `NA` estimates it as
#'   \eqn{n/(n+1)} times the smallest distance between the \eqn{n} points.
#' @return An interaction, for [ppm()].
#' @references Strauss, D. J. (1975) A model for clustering. *Biometrika* 62,
#'   467-475.
#'
#'   Kelly, F. P. and Ripley, B. D. (1976) A note on Strauss's model for
#'   clustering. *Biometrika* 63, 357-360.
#' @family interactions
#' @examples
#' ppm(swedishpines ~ 1, Strauss(7))
#' ppm(cells ~ 1, Hardcore())
#' ppm(swedishpines ~ 1, StraussHard(7, 2))
#' @export
Strauss <- function(r) new_interaction("strauss", r = r)

#' @rdname Strauss
#' @export
Hardcore <- function(hc = NA) new_interaction("hardcore", hc = hc)

#' @rdname Strauss
#' @export
StraussHard <- function(r, hc = NA) {
  new_interaction("strauss_hard", r = r, hc = hc)
}

family_strauss <- function() {
  new_family("Strauss",
    terms = function(par, setting) list(term_spec("within", r = par$r)),
    reach = function(par) par$r,
    check = check_radius,
    hard_core = function(par, theta) if (theta == -Inf) par$r else 0,
    corrections = c("periodic", "translate", "isotropic", "ripley"),
    cifs = list(strauss = function(gamma, r) {
      with_coef(Strauss(r), log_strength(gamma))
    })
  )
}

family_hardcore <- function() {
  new_family("hard core",
    terms = function(par, setting) list(term_spec("hard_core", hc = par$hc)),
    reach = function(par) par$hc,
    check = check_hard_core,
    prepare = estimate_hard_core,
    coefs = function(par) character(),
    interpret = function(par, theta) NULL,
    hard_core = function(par, theta) par$hc,
    cifs = list(hardcore = function(hc) with_coef(Hardcore(hc)))
  )
}

family_strauss_hard <- function() {
  check <- function(par) check_hard_core(check_radius(par), outer = "r")
  new_family("Strauss and hard core",
    terms = function(par, setting) {
      list(term_spec("hard_core", hc = par$hc), term_spec("within", r = par$r))
    },
    reach = function(par) par$r,
    check = check,
    prepare = function(par, setting, X) {
      check(estimate_hard_core(par, setting, X))
    },
    hard_core = function(par, theta) par$hc,
    cifs = list(straush = function(gamma, r, hc) {
      with_coef(StraussHard(r, hc), log_strength(gamma))
    })
  )
}

#' Check a hard core distance, which may be unset
#' @param name,outer Strings: its name in `par`, and that of a distance that
#'   must exceed it.
#' @noRd
check_hard_core <- function(par, name = "hc", outer = NULL) {
  if (is_unset(par[[name]])) {
    par[[name]] <- NA_real_
    return(par)
  }
  par[[name]] <- check_number(par[[name]],
    min = 0, above = name == "hc", arg = name
  )
  if (!is.null(outer) && par[[name]] >= par[[outer]]) {
    fail(
      "{.arg {outer}} ({figures(par[[outer]])}) must exceed the hard core
       distance {.arg {name}} ({figures(par[[name]])}).",
      "hard_core"
    )
  }
  par
}

estimate_hard_core <- function(par, setting, X, name = "hc") {
  if (is.na(par[[name]])) {
    par[[name]] <- smallest_distance(X, name) * X$n / (X$n + 1)
  }
  par
}

#' The smallest distance in `X`, from which `name` is to be estimated
#' @noRd
smallest_distance <- function(X, name) {
  if (is.null(X) || X$n < 2) {
    fail("Give {.arg {name}}: estimating it takes at least two data points.")
  }
  distance <- nndist(X)
  if (min(distance) == 0) {
    fail(c(
      "{.arg {name}} cannot be estimated, as some points are identical.",
      i = "They are points {some_of(which(distance == 0))}."
    ), "hard_core")
  }
  min(distance)
}
