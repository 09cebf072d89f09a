#' The interaction of a fitted model
#'
#' `fitin()` gives the interaction with its fitted strengths, to print or plot. `as.interact()`
#' gives it without them, to fit again; any hard core that was left to the data is filled in.
#' `update()` gives an interaction with other parameters.
#'
#' The plot shows the factor \eqn{h(r) = \exp\{\hat\psi \cdot T(u, \{v\})\}} that two lone points at
#' distance \eqn{r} contribute to the density. For a pairwise model that is the pair interaction
#' function. For a [Geyer()] model it is \eqn{\gamma^2} within the radius, as each point gains a
#' neighbour. [pair_potential()] gives \eqn{\log h} with a confidence band.
#'
#' As in spatstat, `coef()` of a fitted interaction has all the coefficients of the model.
#' `coef(summary())` has the strengths alone, as [parameters()] gives them.
#'
#' @param object Result of [ppm()] or [profilepl()]. For `as.interact()`, also a fitted interaction
#'   or an interaction; for `update()`, an interaction.
#' @param x Result of `fitin()`.
#' @param ... For `plot()`, passed to [plot.gpp_fv()]. For `update()`, the new parameters, by name.
#' @param d Increasing distances; by default up to a quarter beyond the range, or to `xlim`.
#' @param xlim Two numbers: the distances to show.
#' @param separate Flag: plot each component of a hybrid apart.
#' @param plotit Flag: `FALSE` only returns the curves.
#' @return `fitin()` gives an object with methods for `print()`, `summary()`, `plot()`, `coef()`,
#'   [reach()] and [parameters()]. `plot()` returns, unseen, a table of `r` and `h`; or a list of
#'   them, for several pairs of types or components.
#' @references Baddeley, A. and Turner, R. (2000) Practical maximum pseudolikelihood for spatial
#'   point patterns. *Australian and New Zealand Journal of Statistics* 42, 283-322.
#' @examples
#' fit <- ppm(swedishpines ~ 1, PairPiece(c(4, 7, 10)))
#' fitin(fit)
#' plot(fitin(fit))
#' update(as.interact(fit), r = c(5, 10))
#' @export
fitin <- function(object) {
  fit <- gibbs_fit(object, "object")
  spec <- fit$spec
  structure(list(
    interaction = spec$interaction, coefs = stats::coef(fit), setting = spec$setting,
    psi = replace(interaction_part(spec, fit$theta), cancels_whole(spec), NA),
    is_relative = any(interaction_part(spec, spec[["cancelled"]])), format = format_version
  ), class = "gpp_fii")
}

#' @rdname fitin
#' @export
as.interact <- function(object) {
  if (inherits(object, "gpp_interaction")) {
    return(object)
  }
  if (inherits(object, "gpp_fii")) object$interaction else fitin(object)$interaction
}

#' @export
print.gpp_fii <- function(x, ...) {
  check_no_dots(...)
  lines <- interaction_lines(x$interaction, x$psi)
  writeLines(c(
    if (length(lines) == 0) "Poisson: no interaction" else "Fitted interaction:",
    sprintf("  %s", lines),
    if (x$is_relative) "Note: the fit is conditional, so only ratios of strengths are known."
  ))
  invisible(x)
}

#' @export
coef.gpp_fii <- function(object, ...) {
  check_no_dots(...)
  object$coefs
}

#' @export
summary.gpp_fii <- function(object, ...) {
  check_no_dots(...)
  structure(object, class = c("gpp_fii_summary", "gpp_fii"))
}

#' @export
coef.gpp_fii_summary <- function(object, ...) {
  check_no_dots(...)
  each <- lapply(separate_fits(object), function(own) {
    strengths <- visible_strengths(own$interaction$components[[1]], own$psi)
    if (length(strengths) == 1) strengths[[1]] else strengths
  })
  if (length(each) == 1) each[[1]] else each
}

#' A fitted interaction for each component of one
#' @noRd
separate_fits <- function(x) {
  owner <- coef_layout(x$interaction)$component
  parts <- separate_components(x$interaction)
  Map(function(part, i) {
    replace(x, c("interaction", "psi"), list(part, unname(x$psi[owner == i])))
  }, parts, seq_along(parts))
}
