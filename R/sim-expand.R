#' The margin in which to simulate
#'
#' `rmhexpand()` states how a window is to grow, for the argument `expand` of
#' [rmhcontrol()] and [rperfect()]. `expand.owin()` applies that to a window.
#'
#' A factor \eqn{a} of area multiplies the sides of the frame by \eqn{\sqrt a}
#' about its centre. A `distance` adds that margin to a rectangle, and dilates
#' any other window.
#'
#' @param x A factor of area; a number named `area`, `length` or `distance`; a
#'   window; or an earlier result. With nothing given, the default of [rmhcontrol()].
#' @param ... For `expand.owin()`, the arguments of `rmhexpand()`.
#' @param area,length Number of at least 1: a factor of area, or of length.
#' @param distance Number of at least 0.
#' @param W Window.
#' @return A rule; for `expand.owin()`, a window.
#' @references Ripley, B. D. (1979) Algorithm AS 137: Simulating spatial patterns:
#'   dependent samples from a multivariate density. *Applied Statistics* 28, 109-112.
#' @examples
#' rule <- rmhexpand(distance = 0.2)
#' expand.owin(square(1), rule)
#' rStrauss(100, 0.5, 0.05, expand = rule)
#' @export
rmhexpand <- function(x = NULL, ..., area = NULL, length = NULL, distance = NULL) {
  check_no_dots(...)
  given <- Filter(Negate(is.null), list(x = x, area = area, length = length, distance = distance))
  if (base::length(given) > 1) fail("Give only one of {.arg {names(given)}}.")
  if (inherits(x, "gpp_rmhexpand")) {
    return(x)
  }
  rule <- if (!is.null(x)) read_expansion(from_gis(x)) else given
  for (kind in setdiff(names(rule), "window")) {
    check_number(rule[[kind]], min = if (kind == "distance") 0 else 1, arg = kind)
  }
  structure(rule, class = "gpp_rmhexpand")
}

#' @return List of one entry, named after its kind.
#' @noRd
read_expansion <- function(x) {
  if (is.list(x)) {
    return(list(window = as.owin(x)))
  }
  kind <- check_choice(names(x)[1] %||% "area", c("area", "length", "distance"), "names(expand)")
  least <- if (kind == "distance") 0 else 1
  stats::setNames(list(check_number(x, min = least, arg = "expand")), kind)
}

#' @rdname rmhexpand
#' @export
expand.owin <- function(W, ...) expanded_window(as.owin(W), rmhexpand(...))

#' @export
print.gpp_rmhexpand <- function(x, ...) {
  check_no_dots(...)
  writeLines(paste("Expansion:", switch(c(names(x), "default")[1],
    default = "the default",
    window = paste("to", window_text(x$window)),
    distance = paste("by a distance of", figures(x$distance)),
    paste("by a factor of", figures(x[[1]]), "in", names(x))
  )))
  invisible(x)
}

#' @param rule Result of `rmhexpand()`.
#' @noRd
expanded_window <- function(W, rule) {
  if (!is.null(rule$window)) {
    if (area(setminus.owin(W, rule$window)) > 1e-9 * area(W)) {
      fail("{.arg expand} must contain the model's window.")
    }
    return(rule$window)
  }
  if (!is.null(rule$distance)) {
    return(margined_window(W, rule$distance))
  }
  factor <- rule$length %||% sqrt(rule$area %||% 1)
  if (factor == 1) {
    return(W)
  }
  frame <- window_frame(W)
  half <- rep(frame[c(2, 4)] - frame[c(1, 3)], each = 2) / 2
  in_space(new_rectangle(frame + (factor - 1) * half * c(-1, 1)), W)
}

margined_window <- function(W, margin) {
  if (margin == 0) {
    return(W)
  }
  if (W$type == "rectangle") grown_frame(W, margin) else dilation(W, margin, polygonal = TRUE)
}
