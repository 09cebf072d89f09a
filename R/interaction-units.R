# Interactions whose distances were given with units.
#
# Such a component holds them in metres, and has the flag `in_metres`. A search range may have it
# too. They are converted when the interaction meets a window.

#' The parameters of a component that are distances and have a value
#' @return Character.
#' @noRd
distance_names <- function(component) {
  names <- intersect(c(names(family_of(component)$roles), "sigma0"), names(component$par))
  is_given <- function(value) {
    inherits(value, "gpp_search_range") ||
      (is.numeric(value) && any(as.double(value) != 0, na.rm = TRUE))
  }
  names(Filter(is_given, component$par[names]))
}

is_measured <- function(value) {
  has_unit(value) || (inherits(value, "gpp_search_range") && isTRUE(value[["in_metres"]]))
}

#' A new component, with any distances that have units in metres
#' @noRd
component_in_metres <- function(component) {
  measured <- names(Filter(is_measured, component$par))
  if (length(measured) == 0) {
    return(component)
  }
  stray <- setdiff(measured, c(names(family_of(component)$roles), "sigma0"))
  if (length(stray) > 0) fail("{.arg {stray}} must be plain, with no unit.", "units")
  plain <- setdiff(distance_names(component), measured)
  if (length(plain) > 0) {
    fail("{.arg {measured}} ha{?s/ve} a unit, so {.arg {plain}} need{?s/} one too.", "units")
  }
  for (name in names(Filter(has_unit, component$par))) {
    component$par[[name]] <- in_metres(component$par[[name]], name)
  }
  component$in_metres <- TRUE
  component
}

is_in_metres <- function(component) isTRUE(component[["in_metres"]])

#' The interaction, with all its distances as plain numbers in the unit of a window
#' @noRd
interaction_in_unit <- function(interaction, window) {
  for (i in which(vapply(interaction$components, is_in_metres, NA))) {
    component <- interaction$components[[i]]
    for (name in distance_names(component)) {
      component$par[[name]] <- distance_in_unit(component$par[[name]], window, name)
    }
    component$in_metres <- NULL
    interaction$components[[i]] <- component
  }
  interaction
}

distance_in_unit <- function(metres, window, name) {
  if (!inherits(metres, "gpp_search_range")) {
    return(metres_in_unit(metres, window, name))
  }
  ends <- metres_in_unit(c(metres$lower, metres$upper), window, name)
  structure(list(lower = ends[1], upper = ends[2]), class = "gpp_search_range")
}

#' A distance found from the parameters of an interaction, with their unit if they have one
#' @noRd
with_interaction_unit <- function(distance, interaction) {
  measured <- vapply(interaction$components, is_in_metres, NA)
  if (!any(measured)) {
    return(distance)
  }
  if (!all(measured | lengths(lapply(interaction$components, distance_names)) == 0)) {
    fail("Only some components have units, so their distances cannot be compared.", "units")
  }
  units::set_units(distance, "m", mode = "standard")
}
