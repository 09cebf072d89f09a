# Interactions of infinite range: where they are cut off, and the unit of their coefficients.

# A cut-off that must grow takes this much more, so that the next estimate seldom outgrows it.
cutoff_margin <- 1.2

#' Coefficients from which to set the cut-offs, before there is an estimate
#' @noRd
moderate_coefs <- function(interaction) {
  sizes <- lengths(ask_each(interaction, "coefs"))
  as.double(unlist(Map(rep_len, ask_each(interaction, "moderate"), sizes)))
}

#' Set the cut-offs that the coefficients `psi` need
#' @param intensity Number: points for each unit of area.
#' @param most Number: no cut-off need be longer.
#' @param grow Flag: only lengthen those that fall short, with a margin.
#' @noRd
set_cutoffs <- function(interaction, psi, intensity, most, grow = FALSE) {
  owner <- coef_layout(interaction)$component
  for (i in which(vapply(interaction$components, has_cutoff, NA))) {
    cutoff <- if (grow) grown_cutoff else needed_cutoff
    found <- cutoff(interaction$components[[i]], psi[owner == i], intensity)
    interaction$components[[i]]$par$cutoff <- min(most, found)
  }
  interaction
}

needed_cutoff <- function(component, theta, intensity) {
  ask(component, "cutoff", replace(theta, !is.finite(theta), 0), intensity)
}

# If no coefficient is finite then no pair lay within the cut-off, which says nothing of the
# strength. So it doubles, to at least the mean spacing, until some pairs do.
grown_cutoff <- function(component, theta, intensity) {
  now <- component$par$cutoff
  if (!any(is.finite(theta))) {
    return(max(2 * now, 1 / sqrt(intensity)))
  }
  needed <- needed_cutoff(component, theta, intensity)
  if (needed <= now) now else cutoff_margin * needed
}

longest_cutoff <- function(window, periodic) {
  frame <- window_frame(window)
  if (periodic) 0.499 * shorter_side(frame) else frame_diameter(frame)
}

#' `interaction`, with its coefficients in the unit that suits all of `others`
#' @param others List of the same interaction, prepared for various patterns.
#' @noRd
with_scales_of <- function(interaction, others) {
  for (i in seq_along(interaction$components)) {
    for (name in family_of(interaction$components[[i]])$scales) {
      values <- unlist(lapply(others, function(other) other$components[[i]]$par[[name]]))
      if (length(values) > 0) interaction$components[[i]]$par[[name]] <- min(values)
    }
  }
  interaction
}
