# An interaction is plain data: a list of components, each the name of a family
# and its parameters. The family `name` is described by `family_<name>()`.

#' Describe a family of interactions
#'
#' The functions take the parameters `par` and, where they need them, the
#' coefficients `theta` or the `setting` (see `new_setting()`).
#' @param title String.
#' @param terms Function of `par` and `setting`: a list of `term_spec()`.
#' @param reach Function: the distance beyond which points do not interact.
#' @param check Function: `par`, checked.
#' @param prepare Function of `par`, `setting` and the pattern `X`, which may
#'   be `NULL`: `par` with whatever was left to the data filled in.
#' @param coefs Function: a name for each entry of the statistic.
#' @param fixed Function: their values, `NA` for those that are estimated.
#' @param start Function: values at which to start the estimation.
#' @param interpret Function: the named parameters that users read.
#' @param sign Function: 1 where the statistic is never negative, -1 where it is
#'   never positive, otherwise 0. It tells which coefficients are repulsive.
#' @param stable Function: whether the density is integrable on its own.
#' @param limits Function: the bounds on `theta` that `emend()` imposes.
#' @param hard_core Function: the distance, or matrix of distances by type,
#'   within which there are no pairs.
#' @param ceiling Function: the greatest value of `theta . T`.
#' @param crowded Function: the value of `theta . T` in a very dense pattern.
#' @param cutoff Function of `par`, `theta` and the intensity: the cut-off that
#'   an infinite range needs; `NULL` for a finite range.
#' @param moderate Function: coefficients of a moderate strength, from which the
#'   first cut-off is set.
#' @param counted Function of `par`, the pattern and flags for the points in the
#'   fit's sum: `par`, with whatever should follow those points alone.
#' @param scales Character: the parameters that set the unit of the coefficients.
#'   Fits must share them if they share or compare coefficients.
#' @param roles Named character: what each parameter is. A `"radius"` is a distance at
#'   which the statistic jumps, and a `"distance"` any other. The data must clear a
#'   `"hard core"`, and the pseudolikelihood rises until they do not. They must clear
#'   an `"inner radius"` too, but it has a maximum before that.
#' @param marks Function: `"types"` or `"sizes"` if the marks matter, or `NULL`.
#' @param search Function: the distance within which a location has neighbours.
#' @param hierarchy Function: the types in their order, or `NULL`.
#' @param pairs Function: for each coefficient, the types `from` and `to`, their
#'   `range`, and its `weight` in the pair's strength; or `NULL`.
#' @param roughness Function: the `matrix` of a penalty on each run of that many
#'   coefficients, their `strengths`, and whether those are given; or `NULL`.
#' @param corrections Character: those that apply, beyond none and border.
#' @param cifs Named list of functions from `rmhmodel()` parameters, which are
#'   their arguments, to `with_coef()`.
#' @noRd
new_family <- function(title, terms, reach, check = identity,
                       prepare = function(par, setting, X) par,
                       coefs = function(par) "Interaction",
                       fixed = function(par) NA_real_,
                       start = function(par) 0,
                       interpret = function(par, theta) c(gamma = exp(theta)),
                       sign = function(par) 1,
                       stable = function(par, theta) repels(theta, sign(par)),
                       limits = function(par) repulsive_limits(sign(par)),
                       hard_core = function(par, theta) 0,
                       ceiling = function(par, theta) {
                         if (repels(theta, sign(par))) 0 else Inf
                       },
                       crowded = function(par, theta) {
                         if (length(theta) > 0 && all(theta == 0)) 0 else -Inf
                       },
                       cutoff = NULL,
                       moderate = function(par) 1,
                       counted = function(par, X, used) par,
                       scales = character(),
                       roles = c(r = "radius", hc = "hard core"),
                       marks = function(par) NULL,
                       search = reach,
                       hierarchy = function(par) NULL,
                       pairs = function(par) NULL,
                       roughness = function(par) NULL,
                       corrections = c("periodic", "translate", "isotropic"),
                       cifs = list()) {
  mget(names(formals(new_family)))
}

core_roles <- c("hard core", "inner radius")

# A fit asks its families hundreds of questions, so each is described only once.
known_families <- new.env()

family_of <- function(component) {
  name <- paste0("family_", component$family)
  known_families[[name]] %||% assign(name, get(name, mode = "function")(), known_families)
}

#' Ask a component's family about it
#' @param component List of `family` and `par`.
#' @param what String: an argument of `new_family()`.
#' @noRd
ask <- function(component, what, ...) {
  family_of(component)[[what]](component$par, ...)
}

repels <- function(theta, sign) all(theta == 0 | sign * sign(theta) < 0)

repulsive_limits <- function(sign) {
  list(lower = ifelse(sign > 0, -Inf, 0), upper = ifelse(sign < 0, Inf, 0))
}

no_limits <- function(par) list(lower = -Inf, upper = Inf)

#' A term for the compiled core
#' @param kind String, from `src/interaction/registry.cpp`.
#' @param ... Named numeric vectors.
#' @param region Window or `NULL`.
#' @noRd
term_spec <- function(kind, ..., region = NULL) {
  list(
    kind = kind, values = lapply(list(...), as.double),
    region = if (!is.null(region)) window_edges(region)
  )
}

#' The interaction of one component
#' @param family String.
#' @param ... Its named parameters.
#' @noRd
new_interaction <- function(family, ...) {
  component <- component_in_metres(list(family = family, par = list(...)))
  component$par <- check_component(component)
  interaction_of(list(component))
}

# A parameter left to be searched for must be legal at both ends of its range,
# though part of that may clash with a hard core.
check_component <- function(component) {
  open <- vapply(component$par, inherits, NA, "gpp_search_range")
  if (!any(open)) {
    return(ask(component, "check"))
  }
  at_end <- function(end) {
    component$par[open] <- lapply(component$par[open], `[[`, end)
    tryCatch(ask(component, "check"), gpp_error_hard_core = function(e) component$par)
  }
  at_end("lower")
  checked <- at_end("upper")
  checked[names(open)[open]] <- component$par[open]
  checked
}

interaction_of <- function(components) {
  if (all(rlang::names2(components) == "")) components <- unname(components)
  structure(
    list(components = components, format = format_version),
    class = c("gpp_interaction", "interact")
  )
}

check_interaction <- function(x, arg = deparse1(substitute(x))) {
  if (is.null(x)) {
    return(Poisson())
  }
  if (is.function(x) && (length(formals(x)) == 0 || is_bare_constructor(x))) {
    return(check_interaction(x(), arg))
  }
  if (inherits(x, "interact") && !inherits(x, "gpp_interaction")) {
    fail(c(
      "{.arg {arg}} was made by spatstat.",
      i = "Use this package's own, such as {.code gibbspp::Strauss()}."
    ))
  }
  if (!inherits(x, "gpp_interaction")) {
    fail_argument(x, arg, "an interaction, such as Strauss(r)")
  }
  x
}

#' Whether a function is one of this package's, with a default for each of its arguments
#' @noRd
is_bare_constructor <- function(f) {
  identical(environment(f), topenv()) && !any(vapply(formals(f), rlang::is_missing, NA))
}

#' An interaction with its coefficients
#' @param theta Numeric.
#' @noRd
with_coef <- function(interaction, theta = numeric()) {
  list(interaction = interaction, theta = as.numeric(theta))
}

log_strength <- function(gamma, arg = deparse1(substitute(gamma))) {
  if (!is.numeric(gamma) || anyNA(gamma) || any(gamma < 0 | gamma == Inf)) {
    fail_argument(gamma, arg, "finite and at least 0")
  }
  log(gamma)
}

check_radius <- function(par, name = "r") {
  par[[name]] <- check_positive(par[[name]], name)
  par
}

is_unset <- function(x) is.null(x) || (length(x) == 1 && is.na(x))

check_steps <- function(r) {
  refuse_unit(r, "r")
  if (!is.numeric(r) || length(r) == 0 || !all(is.finite(r) & r > 0)) {
    fail_argument(r, "r", "a vector of positive distances")
  }
  if (is.unsorted(r, strictly = TRUE)) {
    fail("{.arg r} must be strictly increasing, not {some_of(r)}.")
  }
  as.numeric(r)
}
