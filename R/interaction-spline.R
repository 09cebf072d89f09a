#' A smooth pair potential, estimated from the data
#'
#' Lets the data show how the interaction changes with distance. [pair_potential()] gives the curve,
#' and plots it with a band.
#'
#' A pair of points at distance \eqn{d \le} `rmax` multiplies the density by
#' \deqn{\gamma(d) = \exp \sum_{j=1}^k \theta_j B_j(d),}
#' where the \eqn{B_j} are cubic B-splines with even knots. The fit subtracts from the log
#' pseudolikelihood \eqn{\lambda / 2} times the sum of the squared second differences of
#' \eqn{(\theta_1, \ldots, \theta_k, 0, 0)}. The two zeros draw the curve towards no interaction at
#' `rmax`, which should lie beyond the range that is expected.
#'
#' Each curve has its own \eqn{\lambda}, chosen by the Fellner-Schall method for the marginal
#' likelihood. That takes half the log pseudolikelihood, which meets each pair from both ends. Seen
#' as a prior, the penalty must leave \eqn{\theta_1} a standard deviation of 1, so that weak data
#' give a wide band.
#'
#' A curve that rises above 1 anywhere may have no point process. So the model has a hard core, by
#' default just short of the smallest distance, below which the data say nothing in any case.
#'
#' @param rmax Positive number: the distance beyond which points do not interact.
#' @param k Whole number, at least 4: the splines in each curve.
#' @param by_type Flag: a curve for each pair of types, and not one for all.
#' @param hc Number: the hard core distance, or 0 for none. `NA` estimates it as [Hardcore()] does,
#'   but as at most `rmax / 2`, and as 0 if some points coincide.
#' @param lambda Positive number, or `NULL` to choose it from the data.
#' @return An interaction, for [ppm()].
#' @references Eilers, P. H. C. and Marx, B. D. (1996) Flexible smoothing with B-splines and
#'  penalties.  *Statistical Science* 11, 89-121.
#'
#'   Wood, S. N. and Fasiolo, M. (2017) A generalized Fellner-Schall method for smoothing parameter
#'   optimization. *Biometrics* 73, 1071-1081.
#' @family interactions
#' @examples
#' fit <- ppm(swedishpines ~ 1, SmoothPair(15, k = 8))
#' plot(pair_potential(fit))
#' @export
SmoothPair <- function(rmax, k = 10, by_type = FALSE, hc = NA, lambda = NULL) {
  new_interaction("spline", rmax = rmax, k = k, by_type = by_type, hc = hc, lambda = lambda)
}

check_spline <- function(par) {
  par <- check_radius(par, "rmax")
  par$k <- check_count(par$k, min = 4, arg = "k")
  check_flag(par$by_type, "by_type")
  if (!is.null(par$lambda)) check_positive(par$lambda, "lambda")
  if (is.numeric(par$hc) && isTRUE(par$hc == 0)) par else check_hard_core(par, outer = "rmax")
}

prepare_spline <- function(par, setting, X) {
  if (par$by_type) par$types <- need_types(setting)
  if (is.na(par$hc)) {
    n <- X$n %||% 0
    par$hc <- if (n < 2) 0 else min(min(nndist(X)) * n / (n + 1), par$rmax / 2)
  }
  par
}

#' The parameters of the multitype Strauss interaction that has the same pairs
#' @noRd
spline_pairs <- function(par) {
  count <- max(1, length(par$types))
  list(iradii = matrix(par$rmax, count, count), types = par$types)
}

curve_count <- function(par) max(pair_columns(spline_pairs(par)))

#' The splines at some distances: a matrix with a row for each
#' @noRd
spline_basis <- function(par, at) {
  knots <- par$rmax * seq(-3, par$k) / (par$k - 3)
  splines::splineDesign(knots, at, outer.ok = TRUE)
}

# A curve is judged and averaged at this many distances.
curve_points <- 200

curve_distances <- function(par) par$rmax * (seq_len(curve_points) - 0.5) / curve_points

#' The weights of the coefficients in the mean of the log potential over the plane
#' @noRd
spline_means <- function(par) {
  at <- curve_distances(par)
  weight <- at * (at >= par$hc)
  drop(weight %*% spline_basis(par, at)) / sum(weight)
}

spline_strengths <- function(par, theta) {
  theta <- matrix(theta, par$k)
  if (par$by_type) {
    return(pair_strengths(spline_pairs(par), drop(spline_means(par) %*% theta)))
  }
  at <- seq(par$hc, par$rmax, length.out = 5)
  stats::setNames(exp(drop(spline_basis(par, at) %*% theta)), sprintf("gamma(%s)", figures(at, 2)))
}

spline_repels <- function(par, theta) {
  all(theta <= 0) ||
    all(spline_basis(par, c(0, curve_distances(par), par$rmax)) %*% matrix(theta, par$k) <= 0)
}

family_spline <- function() {
  new_family("smooth pair",
    terms = function(par, setting) {
      c(
        if (par$hc > 0) list(term_spec("hard_core", hc = par$hc)),
        list(
          term_spec(
            "spline", radii = par$rmax, columns = pair_columns(spline_pairs(par)), size = par$k
          )
        )
      )
    },
    reach = function(par) par$rmax, check = check_spline, prepare = prepare_spline,
    coefs = function(par) {
      curves <- if (par$by_type) pair_coefs(spline_pairs(par)) else "Spline"
      paste0(rep(curves, each = par$k), ".", seq_len(par$k))
    },
    interpret = spline_strengths, stable = spline_repels,
    hard_core = function(par, theta) par$hc,
    ceiling = function(par, theta) if (all(theta <= 0)) 0 else Inf,
    roles = c(rmax = "distance", hc = "hard core"), marks = function(par) if (par$by_type) "types",
    pairs = function(par) {
      if (par$by_type) {
        pairs <- lapply(type_pairs(spline_pairs(par)), rep, each = par$k)
        replace(pairs, "weight", list(rep(spline_means(par), curve_count(par))))
      }
    },
    roughness = function(par) {
      differences <- diff(diag(par$k + 2), differences = 2)[, seq_len(par$k)]
      list(
        matrix = crossprod(differences), is_given = !is.null(par$lambda),
        strengths = par$strengths %||% rep(par$lambda %||% 1, curve_count(par))
      )
    }
  )
}
