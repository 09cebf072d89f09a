#' Hybrids of interactions, and no interaction
#'
#' `Hybrid()` multiplies the densities of its components, so that each can act
#' at its own scale. `Poisson()` is the absence of interaction.
#'
#' The conditional intensity of a hybrid is
#' \deqn{\lambda(u, x) = \beta(u) \prod_j \exp(\theta_j \cdot T_j(u, x)),}
#' where \eqn{T_j} is the statistic of component \eqn{j}. Nested hybrids are
#' flattened, and the order affects only the order of the coefficients. A
#' component that is invalid alone may be valid beside a hard core: see
#' [valid.ppm()].
#'
#' @param ... Interactions, optionally named. A fit from [ppm()] stands for its interaction.
#' @return An interaction, for [ppm()].
#' @references Baddeley, A., Turner, R., Mateu, J. and Bevan, A. (2013) Hybrids
#'   of Gibbs point process models and their implementation. *Journal of
#'   Statistical Software* 55(11).
#' @family interactions
#' @examples
#' ppm(redwood ~ 1, Hybrid(core = Hardcore(), social = Geyer(0.05, 2)))
#' @export
Hybrid <- function(...) {
  parts <- list(...)
  labels <- rlang::names2(parts)
  components <- list()
  for (i in seq_along(parts)) {
    if (inherits(parts[[i]], "gpp_ppm")) parts[[i]] <- parts[[i]]$spec$interaction
    inner <- check_interaction(parts[[i]], paste0("..", i))$components
    own <- rlang::names2(inner)
    if (labels[i] != "" && length(inner) > 1) {
      own <- paste0(labels[i], ".", ifelse(own == "", seq_along(own), own))
    } else if (labels[i] != "") {
      own <- rep(labels[i], length(inner))
    }
    components <- c(components, stats::setNames(inner, own))
  }
  named <- names(components)[names(components) != ""]
  if (anyDuplicated(named)) {
    fail("Two components are named {.val {named[anyDuplicated(named)]}}.")
  }
  interaction_of(components)
}

#' @rdname Hybrid
#' @export
Poisson <- function() interaction_of(list())

is_poisson <- function(interaction) length(interaction$components) == 0

ask_each <- function(interaction, what, ...) {
  lapply(interaction$components, ask, what, ...)
}

component_labels <- function(interaction) {
  labels <- rlang::names2(interaction$components)
  ifelse(labels == "", paste0("HybridComponent", seq_along(labels)), labels)
}

#' One entry for each entry of the interaction's statistic
#' @return List of vectors: `component`, `name`, `fixed`, `start`, `lower` and
#'   `upper`.
#' @noRd
coef_layout <- function(interaction) {
  known <- last_layout$known
  if (identical(interaction, known$interaction)) {
    return(known$layout)
  }
  layout <- new_coef_layout(interaction)
  # A user's function may change with its environment, and would keep that alive.
  if (!any(rapply(interaction, is.function))) {
    last_layout$known <- list(interaction = interaction, layout = layout)
  }
  layout
}

# A fit asks for the same layout dozens of times.
last_layout <- list2env(list(known = list(interaction = NA)))

new_coef_layout <- function(interaction) {
  own <- ask_each(interaction, "coefs")
  sizes <- lengths(own, use.names = FALSE)
  spread <- function(values) as.numeric(unlist(Map(rep_len, values, sizes)))
  name <- as.character(unlist(own))
  if (length(own) > 1) {
    suffix <- ifelse(name == "Interaction", "", name)
    name <- sprintf("%s.%s", rep(component_labels(interaction), sizes), suffix)
  }
  limits <- ask_each(interaction, "limits")
  list(
    component = rep(seq_along(sizes), sizes), name = name,
    fixed = spread(ask_each(interaction, "fixed")),
    start = spread(ask_each(interaction, "start")),
    lower = spread(lapply(limits, `[[`, "lower")),
    upper = spread(lapply(limits, `[[`, "upper"))
  )
}

#' Ask each component about its own coefficients
#' @param psi Numeric: the coefficients of the whole interaction.
#' @noRd
ask_with <- function(interaction, what, psi, ...) {
  sizes <- lengths(ask_each(interaction, "coefs"))
  owner <- rep(seq_along(sizes), sizes)
  lapply(seq_along(sizes), function(i) {
    ask(interaction$components[[i]], what, unname(psi[owner == i]), ...)
  })
}

has_cutoff <- function(component) !is.null(component$par$cutoff)

#' A component's parameters that have one of some roles; see `new_family()`
#' @noRd
parameters_in_roles <- function(component, roles) {
  own <- family_of(component)$roles
  Filter(is.numeric, component$par[intersect(names(own)[own %in% roles], names(component$par))])
}

#' The `pairs` of all the components, with `NA` where a coefficient is for none
#' @noRd
coef_pairs <- function(interaction) {
  each <- Map(function(pairs, names) {
    pairs %||% lapply(list(from = NA, to = NA, range = NA, weight = 1), rep, length(names))
  }, ask_each(interaction, "pairs"), ask_each(interaction, "coefs"))
  lapply(c(from = "from", to = "to", range = "range", weight = "weight"), function(name) {
    unlist(lapply(each, `[[`, name), use.names = FALSE)
  })
}

search_radius <- function(interaction) max(0, unlist(ask_each(interaction, "search")))

#' The distance within which one point's type matters to another's
#' @noRd
typed_reach <- function(interaction) {
  is_typed <- lengths(ask_each(interaction, "marks")) > 0
  working_reach(interaction_of(interaction$components[is_typed]))
}

#' The reach with which the core computes: a cut-off counts as finite
#' @noRd
working_reach <- function(interaction) {
  max(0, unlist(ask_each(interaction, "reach")))
}

#' The greatest reach among the components that have a true, finite one
#' @noRd
finite_reach <- function(interaction) {
  each <- vapply(interaction$components, function(component) {
    if (has_cutoff(component)) Inf else ask(component, "reach")
  }, 0)
  max(0, each[is.finite(each)])
}

#' The distance within which each type has no pair of its own
#' @noRd
own_hard_cores <- function(interaction, psi) {
  cores <- lapply(ask_with(interaction, "hard_core", psi), function(core) {
    if (is.matrix(core)) diag(core) else core
  })
  do.call(pmax, c(list(0), cores))
}

#' Why a model is not a point process
#'
#' It is one if each component is, or if a hard core bounds the number of
#' points (Baddeley et al. 2013, lemma 5).
#' @return Character: a reason for each faulty component.
#' @noRd
why_invalid <- function(interaction, psi) {
  if (anyNA(psi)) {
    unknown <- coef_layout(interaction)$name[is.na(psi)]
    return(sprintf("The coefficient %s is not identifiable.", some_of(unknown)))
  }
  stable <- as.logical(ask_with(interaction, "stable", psi))
  if (all(own_hard_cores(interaction, psi) > 0)) {
    stable[] <- TRUE
  }
  shown <- ask_with(interaction, "interpret", psi)
  vapply(which(!stable), function(i) {
    sprintf(
      "The %s interaction with %s attracts without limit, and has no hard core.",
      family_of(interaction$components[[i]])$title, highest_values(shown[[i]])
    )
  }, "")
}

#' The most that theta . T can be; above 0 only if the model attracts
#' @noRd
energy_ceiling <- function(interaction, psi) sum(unlist(ask_with(interaction, "ceiling", psi)))
