#' Pairwise interactions of infinite range
#'
#' Each pair of points at distance \eqn{d} multiplies the density by
#' \deqn{h(d) = \exp\{-(\sigma/d)^{2/\kappa}\}}
#' in the soft core model, and in the Lennard-Jones model by
#' \deqn{h(d) = \exp\{-4\epsilon[(\sigma/d)^{12} - (\sigma/d)^6]\}.}
#'
#' Distances are measured in units of `sigma0`, which keeps the coefficients
#' near 1 even for small \eqn{\kappa}. The soft core's coefficient is
#' \eqn{(\sigma/\sigma_0)^{2/\kappa}}. Those of Lennard-Jones are
#' \eqn{4\epsilon(\sigma/\sigma_0)^{12}} and
#' \eqn{4\epsilon(\sigma/\sigma_0)^6}.
#'
#' @section The cut-off:
#' Pairs farther apart than a cut-off \eqn{R} are left out, in fitting and
#' simulation alike. With \eqn{\rho} points for each unit of area, they would
#' change the log conditional intensity by at most
#' \eqn{2\pi\rho \int_R^\infty |\log h(t)| t \, dt} on average. \eqn{R} is
#' chosen to keep this below `bound` at the fitted coefficients, and is printed
#' with the fit. As \eqn{\kappa} nears 1, \eqn{R} grows to the size of the
#' window, and the cost is then quadratic. Under the periodic correction \eqn{R}
#' stops at half of the window's shorter side.
#'
#' These models have no finite reach, so the border correction erodes nothing
#' for them unless `rbord` is given.
#'
#' @param kappa Number between 0 and 1. Near 0 the core is almost hard.
#' @param sigma0 Positive number: a rough value of \eqn{\sigma}. `NA` uses the
#'   smallest distance in the data, over all the patterns in [mppm()]. It scales
#'   the coefficients, but does not change the fitted model.
#' @param bound Positive number: the error allowed for the cut-off.
#' @return An interaction, for [ppm()].
#' @references Ogata, Y. and Tanemura, M. (1981) Estimation of interaction
#'   potentials of spatial point patterns through the maximum likelihood
#'   procedure. *Annals of the Institute of Statistical Mathematics* 33,
#'   315-338.
#' @family interactions
#' @examples
#' ppm(swedishpines ~ 1, Softcore(0.5), correction = "none")
#' ppm(cells ~ 1, LennardJones())
#' @export
Softcore <- function(kappa, sigma0 = NA, bound = 0.001) {
  new_interaction("softcore",
    kappa = kappa, sigma0 = sigma0, cutoff = Inf, bound = bound
  )
}

#' @rdname Softcore
#' @export
LennardJones <- function(sigma0 = NA, bound = 0.001) {
  new_interaction("lennard_jones", sigma0 = sigma0, cutoff = Inf, bound = bound)
}

#' A family whose potentials are `signs * (sigma0 / d)^powers(par)`
#'
#' `sigma0` is only the unit in which the coefficients are reported. The start, the cut-off and
#' the integration all follow the data's own scale, so the fitted model does not depend on it.
#' @param start Numeric: where to start, if distances were in units of the data's scale.
#' @noRd
power_family <- function(title, powers, signs, start, check = identity, ...) {
  moderate <- function(par) (data_scale(par) / par$sigma0)^powers(par)
  new_family(title,
    terms = function(par, setting) {
      Map(term_spec, "inverse_power",
        sigma = data_scale(par), power = powers(par), sign = signs / moderate(par),
        cutoff = par$cutoff
      )
    },
    reach = function(par) par$cutoff,
    check = function(par) {
      if (!is_unset(par$sigma0)) par <- check_radius(par, "sigma0")
      check(check_radius(par, "bound"))
    },
    prepare = function(par, setting, X) {
      if (is_unset(par$sigma0)) par$sigma0 <- smallest_distance(X, "sigma0")
      par$nearest <- nearest_distinct(X)
      check_sigma0(par, moderate(par))
    },
    counted = function(par, X, used) {
      counted <- par
      counted$nearest <- nearest_distinct(X, used) %||% par[["nearest"]]
      is_far <- any(moderate(counted) > tolerable_start_factor * moderate(par))
      if (is_far) check_sigma0(counted, moderate(counted)) else par
    },
    start = function(par) start * moderate(par),
    sign = function(par) signs,
    # Each power gets an equal part of the bound.
    cutoff = function(par, theta, intensity) {
      excess <- powers(par) - 2
      tail <- 2 * pi * intensity * data_scale(par)^2 * abs(theta) / moderate(par) / excess
      data_scale(par) * max(2, (length(theta) * tail / par$bound)^(1 / excess))
    },
    moderate = moderate, scales = c("sigma0", "nearest"), ...
  )
}

# Newton's method recovers from a start that is too small by this factor, so a smaller change of
# scale is not worth making.
tolerable_start_factor <- 100

# The smallest distance in the data, or the part that counts. Without data there is only `sigma0`.
data_scale <- function(par) par[["nearest"]] %||% par$sigma0

#' The smallest positive distance to a nearest neighbour, or `NULL` if there is none
#' @param X Pattern, or `NULL`.
#' @param used Logical: the points from which to measure.
#' @noRd
nearest_distinct <- function(X, used = TRUE) {
  distances <- if (!is.null(X) && X$n > 1) nndist(X)[used]
  if (any(distances > 0)) min(distances[distances > 0])
}

# The information holds squares of the statistic, which must stay far from overflow.
most_power_coefficient <- 1e80

#' @param coefs Numeric: the size that the coefficients will have.
#' @noRd
check_sigma0 <- function(par, coefs) {
  if (any(abs(log(coefs)) > log(most_power_coefficient))) {
    fail(c(
      "{.arg sigma0} = {figures(par$sigma0)} is too far from the scale of the data.",
      i = "Leave it out, to use the smallest distance: {figures(data_scale(par))}."
    ))
  }
  par
}

family_softcore <- function() {
  power_family("soft core",
    powers = function(par) 2 / par$kappa, signs = -1,
    check = function(par) {
      par$kappa <- check_positive(par$kappa, "kappa")
      if (par$kappa >= 1) fail_argument(par$kappa, "kappa", "below 1")
      par
    },
    start = 1,
    interpret = function(par, theta) {
      c(sigma = par$sigma0 * theta^(par$kappa / 2))
    },
    cifs = list(sftcr = function(sigma, kappa) {
      with_coef(Softcore(kappa, check_positive(sigma)), 1)
    })
  )
}

family_lennard_jones <- function() {
  power_family("Lennard-Jones",
    powers = function(par) c(12, 6), signs = c(-1, 1),
    coefs = function(par) c("Interact.1", "Interact.2"),
    start = c(1, 0),
    interpret = function(par, theta) {
      if (!isTRUE(all(theta > 0))) {
        return(c(repulsion = theta[1], attraction = theta[2]))
      }
      c(
        sigma = par$sigma0 * (theta[1] / theta[2])^(1 / 6),
        epsilon = theta[2]^2 / (4 * theta[1])
      )
    },
    stable = function(par, theta) theta[1] > 0 || repels(theta, c(-1, 1)),
    cifs = list(lennard = function(sigma, epsilon) {
      with_coef(
        LennardJones(check_positive(sigma)), rep(4 * check_positive(epsilon), 2)
      )
    })
  )
}
