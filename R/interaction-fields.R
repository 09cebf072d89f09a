# The parameters of an interaction, under the names that its constructor has for them.

# These serve the computation, and are no part of the model.
working_parameters <- c("pot", "name", "tables", "bound", "cutoff", "nearest", "strengths")

#' The parameters of a component that users give or read
#' @noRd
visible_parameters <- function(component) {
  is_idle <- function(x) is.null(x) || isFALSE(x) || (is.matrix(x) && all(is.na(x)))
  par <- Filter(Negate(is_idle), component$par)
  par <- par[!names(par) %in% working_parameters]
  types <- par[["types"]]
  for (name in names(Filter(is.matrix, par))) {
    if (nrow(par[[name]]) == length(types)) dimnames(par[[name]]) <- list(types, types)
  }
  # Radii need a prefix only beside those of hard cores.
  if (is.null(par[["hradii"]])) names(par)[names(par) == "iradii"] <- "radii"
  c(par[names(par) == "types"], par[!names(par) %in% c("types", "par")], as.list(par[["par"]]))
}

#' The strengths of a component as users read them; several are `gammas`, by type if they can be
#' @param theta Numeric: its coefficients.
#' @noRd
visible_strengths <- function(component, theta) {
  pairs <- ask(component, "pairs")
  shown <- as.list(ask(component, "interpret", theta))
  if (length(pairs$from) == 0 || length(pairs$from) != length(shown)) {
    is_several <- names(shown) == "gamma" & lengths(shown) > 1
    return(stats::setNames(shown, replace(names(shown), is_several, "gammas")))
  }
  types <- component$par$types
  gammas <- matrix(NA_real_, length(types), length(types), dimnames = list(types, types))
  gammas[cbind(pairs$from, pairs$to)] <- unlist(shown)
  if (is.null(ask(component, "hierarchy"))) gammas[cbind(pairs$to, pairs$from)] <- unlist(shown)
  list(gammas = gammas)
}

#' The parameters of an interaction; for a hybrid, a list of them for each component
#' @param psi Numeric: its coefficients, or `NULL` if it has not been fitted.
#' @noRd
interaction_parameters <- function(interaction, psi = NULL) {
  owner <- if (!is.null(psi)) coef_layout(interaction)$component
  each <- lapply(seq_along(interaction$components), function(i) {
    component <- interaction$components[[i]]
    strengths <- if (!is.null(psi)) visible_strengths(component, unname(psi[owner == i]))
    c(visible_parameters(component), strengths)
  })
  if (length(each) == 1) each[[1]] else stats::setNames(each, component_labels(interaction))
}

#' Each component of a hybrid, as an interaction of its own
#' @noRd
separate_components <- function(interaction) {
  parts <- lapply(unname(interaction$components), function(own) interaction_of(list(own)))
  stats::setNames(parts, component_labels(interaction))
}

interaction_fields <- c(
  list(
    name = function(x) paste(interaction_title(x), "process"),
    par = function(x) {
      if (length(x$components) > 1) separate_components(x) else interaction_parameters(x)
    }
  ),
  absent_fields(
    c("creator", "family", "pot", "parnames", "irange", "interpret", "valid", "project"),
    "Use {.fn parameters}, {.fn reach} or {.fn fitin}."
  )
)

#' @export
`$.gpp_interaction` <- function(x, name) {
  .subset2(x, name) %||% read_field(x, name, interaction_fields, FALSE)
}

#' @rdname fitin
#' @export
update.gpp_interaction <- function(object, ...) {
  if (length(object$components) != 1) {
    fail("Only a single interaction has parameters to update: build a hybrid with {.fn Hybrid}.")
  }
  component <- object$components[[1]]
  known <- union(names(visible_parameters(component)), names(Filter(is.null, component$par)))
  changes <- check_entries(list(...), setdiff(known, names(component$par[["par"]])), "...")
  names(changes)[names(changes) == "radii"] <- "iradii"
  component$par[names(changes)] <- changes
  do.call(new_interaction, c(list(component$family), component$par))
}
