#' Interactions with a potential written in R
#'
#' The potential \eqn{V} is tabulated once, to about six digits and with its
#' jumps located exactly. These models therefore fit and simulate in compiled
#' code, like the others.
#'
#' `Pairwise()` has density proportional to
#' \eqn{\exp\{\theta \cdot \sum_{i<j} V(d_{ij})\}}, and `Saturated()` to
#' \eqn{\exp\{\theta \cdot \sum_i \min(s, \sum_{j \ne i} V(d_{ij}))\}}.
#'
#' The range is read from the table. A potential that is still not zero at the
#' diameter of the window gets a cut-off as [Softcore()] does. A feature
#' narrower than 1% of its distance may be missed.
#'
#' @param pot Function of a matrix of distances and, optionally, of `par`. It
#'   returns a matrix of the same shape, or an array with a layer for each
#'   coefficient. `-Inf` forbids a pair. For `Saturated()` its values must be
#'   finite and at least 0.
#' @param name String: a name to print.
#' @param par Anything: passed to `pot`.
#' @param parnames Character: descriptions of the entries of `par`, which have no effect. They may
#'   come fourth, as in spatstat.
#' @param sat Number: the saturation \eqn{s}.
#' @inheritParams Softcore
#' @return An interaction, for [ppm()].
#' @references Baddeley, A. and Turner, R. (2006) Modelling spatial point
#'   patterns in R. In *Case Studies in Spatial Point Process Modeling*, 23-74.
#'   Springer.
#' @family interactions
#' @examples
#' ramp <- function(d, par) pmax(1 - d / par, 0)
#' ppm(swedishpines ~ 1, Pairwise(ramp, "linear ramp", par = 10))
#' ppm(redwood ~ 1, Saturated(ramp, par = 0.08, sat = 2))
#' @export
Pairwise <- function(pot, name = "user-defined pairwise", par = NULL,
                     bound = 0.001, parnames = NULL) {
  # spatstat has `parnames` in the place of `bound`.
  if (is.character(bound) && is.null(parnames) && !is.null(par)) bound <- formals(Pairwise)$bound
  new_interaction("pairwise", pot = pot, name = name, par = par, bound = bound)
}

#' @rdname Pairwise
#' @export
Saturated <- function(pot, name = "user-defined saturated", par = NULL,
                      sat = 1, bound = 0.001) {
  new_interaction("saturated",
    pot = pot, name = name, par = par, sat = sat, bound = bound
  )
}

check_potential <- function(par) {
  if (!is.function(par$pot)) fail_argument(par$pot, "pot", "a function")
  if (!rlang::is_string(par$name)) fail_argument(par$name, "name", "a string")
  par
}

potential_names <- function(par) {
  n <- length(par$tables)
  if (n <= 1) "Interaction" else paste0("Interact.", seq_len(n))
}

potential_strengths <- function(par, theta) list(theta = theta)

prepare_pair_potential <- function(par, setting, X) {
  frame <- window_frame(setting$window)
  par$pot <- self_contained(par$pot)
  par$tables <- tabulate_potential(
    par, frame_diameter(frame), cpp_tie_slack(frame)
  )
  par$cutoff <- if (is.infinite(potential_range(par$tables))) Inf
  par
}

potential_range <- function(tables) {
  max(vapply(tables, function(table) {
    max(0, c(table$end, Inf)[table$level != 0 | table$slope != 0])
  }, 0))
}

potential_reach <- function(par) {
  if (is.null(par$tables)) {
    return(NA_real_)
  }
  par$cutoff %||% potential_range(par$tables)
}

potential_terms <- function(par, kind, ...) {
  range <- potential_reach(par)
  lapply(par$tables, function(table) {
    jumps <- c(table$jumps[table$jumps < range], range)
    lookup_term(kind, table, range = range, jumps = jumps, ...)
  })
}

#' The log pair interaction at the tables' knots
#' @noRd
potential_energy <- function(par, theta) {
  at <- sort(unique(unlist(lapply(par$tables, `[[`, "knots"))))
  values <- vapply(par$tables, table_values, at, at)
  forbidden <- rowSums(values == -Inf) > 0
  values[forbidden, ] <- 0
  energy <- linear_predictor(values, theta)
  list(at = at, energy = ifelse(forbidden, -Inf, energy))
}

potential_cutoff <- function(par, theta, intensity) {
  curve <- potential_energy(par, theta)
  ring <- abs(curve$energy) * pi * diff(c(0, curve$at^2))
  beyond <- intensity * rev(cumsum(rev(ring)))
  max(curve$at[c(TRUE, beyond[-1] > par$bound)])
}

family_pairwise <- function() {
  repulsive <- function(par, theta) {
    all(potential_energy(par, theta)$energy <= 1e-9)
  }
  new_family("user-defined pairwise",
    terms = function(par, setting) potential_terms(par, "tabulated"),
    reach = function(par) signif(potential_reach(par), 11),
    check = function(par) check_radius(check_potential(par), "bound"),
    prepare = prepare_pair_potential,
    coefs = potential_names,
    # A potential that falls without bound overflows at any negative strength.
    start = function(par) {
      vapply(par$tables, function(table) as.numeric(table$range[1] < -50), 0)
    },
    interpret = potential_strengths,
    sign = function(par) vapply(par$tables, potential_sign, 0),
    stable = repulsive,
    hard_core = function(par, theta) {
      curve <- potential_energy(par, theta)
      max(0, curve$at[cumsum(curve$energy > -Inf) == 0])
    },
    ceiling = function(par, theta) if (repulsive(par, theta)) 0 else Inf,
    cutoff = potential_cutoff
  )
}

potential_sign <- function(table) {
  values <- table_values(table, table$knots)
  values <- values[is.finite(values)]
  any(values > 1e-12) - any(values < -1e-12)
}

family_saturated <- function() {
  saturated_family("user-defined saturated",
    terms = function(par, setting) {
      potential_terms(par, "saturated_tabulated", sat = par$sat)
    },
    reach = function(par) 2 * signif(potential_reach(par), 11),
    check = function(par) {
      par$sat <- check_saturation(par$sat)
      check_radius(check_potential(par), "bound")
    },
    prepare = function(par, setting, X) {
      par <- prepare_pair_potential(par, setting, X)
      lowest <- min(vapply(par$tables, function(table) table$range[1], 0))
      if (lowest < 0) {
        fail("{.arg pot} must be at least 0, not {lowest}.", "potential")
      }
      par
    },
    coefs = potential_names,
    interpret = potential_strengths,
    cutoff = function(par, theta, intensity) {
      potential_cutoff(par, 2 * pmax(abs(theta), 1), intensity)
    }
  )
}
