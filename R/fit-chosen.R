# Irregular parameters that were chosen from the data, which a p-value takes as known.
#
# A fit's arguments carry the list `chosen`, so `update()` hands it on. A choice counts only while
# the fit still has that value.

#' @param by String: the function that chose.
#' @param place String: `"interaction"`, `"covfunargs"` or `"formula"`.
#' @param values Named list of what was chosen.
#' @return List of choices, each with its `by`, `place`, `name` and `value`.
#' @noRd
new_choices <- function(by, place, values) {
  unname(Map(function(name, value) {
    list(by = by, place = place, name = name, value = detached(value))
  }, names(values), values))
}

#' The parameters of all an interaction's components, as one list in which names may repeat
#' @noRd
interaction_values <- function(interaction) {
  Filter(length, do.call(c, lapply(unname(interaction$components), `[[`, "par")))
}

has_value <- function(values, name, value) {
  same <- function(own) isTRUE(all.equal(own, value, check.attributes = FALSE))
  any(vapply(values[names(values) == name], same, NA))
}

#' The choices that a fit holds fixed
#' @noRd
held_choices <- function(fit) {
  trend <- fit$spec$trend
  places <- list(
    interaction = interaction_values(fit$args$interaction), covfunargs = trend$extra,
    formula = mget(intersect(all.vars(trend$formula), names(trend$env)), trend$env)
  )
  Filter(function(choice) {
    has_value(places[[choice$place]], choice$name, choice$value)
  }, fit$args[["chosen"]])
}

#' Those, and what the fit itself searched for
#' @noRd
all_choices <- function(fit) {
  names <- vapply(open_parameters(fit$args$interaction), `[[`, "", "name")
  found <- stats::setNames(as.list(fit$irregular), names[seq_along(fit$irregular)])
  c(held_choices(fit), new_choices("search_range", "interaction", found))
}

#' A sentence on what was chosen, or `NULL` if nothing was
#' @noRd
choices_text <- function(choices) {
  if (length(choices) > 0) {
    each <- unique(vapply(choices, function(one) sprintf("%s by %s()", one$name, one$by), ""))
    paste0("Chosen from the data: ", toString(each), ".")
  }
}

#' Warn that the p-values of some fits ignore a choice
#' @return A note that says the same, or `NULL` if nothing was chosen.
#' @noRd
warn_of_choices <- function(fits) {
  chosen <- choices_text(do.call(c, lapply(lapply(fits, first_fit), all_choices)))
  if (is.null(chosen)) {
    return(NULL)
  }
  note <- paste(chosen, "The p-values do not allow for that, and may be far too small.")
  caution(c(
    "{note}",
    i = "{.fn plr_test} repeats the choice if given a profile, or a fit with a {.fn search_range}."
  ), "chosen")
  note
}
