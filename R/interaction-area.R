#' Area interaction
#'
#' Each point carries a grain, by default a disc of radius `r`, and the density
#' depends on the area of their union. The model exists for any strength of
#' attraction or repulsion. Areas are exact: no pixels are used.
#'
#' The conditional intensity is \eqn{\beta(u) \eta^{1 - a(u, x)/a_0}}, where
#' \eqn{a(u, x)} is the area that the grain of \eqn{u} adds to the union, and
#' \eqn{a_0} is the area of the largest grain. For equal grains the exponent is
#' the share of the grain that is already covered. The coefficient is
#' \eqn{\log \eta}, and \eqn{\eta > 1} attracts. In the form
#' \eqn{\gamma^{-|U|} = e^{-\kappa |U|}} of the papers,
#' \eqn{\kappa = \log(\eta) / a_0}; a fit prints all three.
#'
#' For several scales, use a [Hybrid()] of area interactions.
#'
#' @param r The radius: a positive number; for a multitype pattern, also a
#'   vector with one for each type; for any marked pattern, also a vectorised
#'   function of the mark.
#' @param clip `TRUE` to count only the area inside the pattern's window, or a
#'   window to count only the area inside that.
#' @param grain A convex polygon or rectangle, as a window, to use in place of
#'   the unit disc. It is magnified by `r`, and its origin put on the point.
#' @return An interaction, for [ppm()].
#' @references Baddeley, A. J. and van Lieshout, M. N. M. (1995)
#'   Area-interaction point processes. *Annals of the Institute of Statistical
#'   Mathematics* 47, 601-619.
#' @family interactions
#' @examples
#' ppm(swedishpines ~ 1, AreaInter(5))
#' ppm(redwood ~ 1, AreaInter(0.04, clip = TRUE), correction = "none")
#' ppm(swedishpines ~ 1, AreaInter(4, grain = owin(c(-1, 1), c(-1, 1))))
#' @export
AreaInter <- function(r, clip = FALSE, grain = NULL) {
  new_interaction("area", r = r, clip = clip, grain = grain)
}

family_area <- function() {
  new_family("area",
    terms = area_terms,
    reach = function(par) 2 * largest_radius(par) * grain_extent(par$grain),
    check = check_area,
    prepare = tabulate_radius,
    interpret = function(par, theta) {
      unit <- if (is.null(par$grain)) pi else area(par$grain)
      kappa <- theta / (unit * largest_radius(par)^2)
      c(eta = exp(theta), gamma = exp(kappa), kappa = kappa)
    },
    stable = function(par, theta) theta < Inf,
    limits = no_limits,
    ceiling = function(par, theta) max(theta, 0),
    crowded = function(par, theta) theta,
    roles = c(r = "distance"), marks = function(par) if (is.function(par$r)) "sizes",
    corrections = "periodic",
    cifs = list(areaint = function(eta, r) {
      with_coef(AreaInter(r), log_strength(eta))
    })
  )
}

check_area <- function(par) {
  if (!is.function(par$r)) {
    check_grain_radii(par$r)
  }
  if (!isTRUE(par$clip) && !isFALSE(par$clip)) {
    par$clip <- as.owin(par$clip)
  }
  if (!is.null(par$grain)) {
    par$grain <- as.owin(par$grain)
    edges <- window_edges(par$grain)
    dx <- edges$x1 - edges$x0
    dy <- edges$y1 - edges$y0
    turns <- dx * c(dy[-1], dy[1]) - dy * c(dx[-1], dx[1])
    if (length(window_rings(par$grain)) != 1 ||
      any(turns < -1e-12 * max(abs(turns)))) {
      fail("{.arg grain} must be one convex polygon.")
    }
  }
  par
}

check_grain_radii <- function(r, n = length(r)) {
  if (!is.numeric(r) || length(r) != max(n, 1) || !all(is.finite(r) & r > 0)) {
    fail_argument(r, "r", "positive: one radius, or one for each mark")
  }
  r
}

grain_ring <- function(grain) if (!is.null(grain)) window_rings(grain)[[1]]

grain_extent <- function(grain) {
  ring <- grain_ring(grain)
  if (is.null(ring)) 1 else sqrt(max(ring$x^2 + ring$y^2))
}

largest_radius <- function(par) {
  par$tables$largest %||% if (is.function(par$r)) NA_real_ else max(par$r)
}

# The core looks the radius up by mark; types count from 0 there.
tabulate_radius <- function(par, setting, X) {
  types <- setting$types
  if (is.function(par$r)) {
    par$r <- self_contained(par$r)
  }
  radius <- function(marks) check_grain_radii(par$r(marks), length(marks))
  if (!is.null(setting$mark_range) && is.function(par$r)) {
    par$tables <- tabulate_curve(radius, setting$mark_range, "r")
    par$tables$largest <- par$tables$range[2]
    return(par)
  }
  if (is.null(types) && (is.function(par$r) || length(par$r) > 1)) {
    fail("{.arg r} depends on the type or mark, but the pattern has no types.")
  }
  each <- if (is.function(par$r)) radius(factor(types, types)) else par$r
  if (length(each) > 1) each <- by_type(each, types, "r")
  par$tables <- list(
    end = seq_along(each)[-1] - 1.5, level = each, slope = 0 * each,
    largest = max(each)
  )
  par
}

area_terms <- function(par, setting) {
  region <- if (isTRUE(par$clip)) setting$window else if (!isFALSE(par$clip)) {
    par$clip
  }
  ring <- grain_ring(par$grain)
  list(lookup_term("area", par$tables,
    largest = par$tables$largest, grain_x = ring$x, grain_y = ring$y,
    region = region
  ))
}
