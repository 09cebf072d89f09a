# Covariates made from the distance and direction to features.

#' A function of `(x, y)` that can be stored in a fit
#'
#' Saved fits hold the call in `body`, so `distance_at()` and `angle_at()` must
#' keep their names and arguments.
#' @param body Call.
#' @param data List of plain data, with the features in `target`.
#' @param label String: what the function gives.
#' @noRd
new_spatial_function <- function(body, data, label) {
  home <- list2env(c(data, format = format_version), parent = topenv())
  f <- rlang::new_function(rlang::pairlist2(x = , y = NULL), body, home)
  structure(f, label = label, class = c("gpp_spatial_function", "function"))
}

#' Distance and direction to the nearest feature
#'
#' `distfun()` makes the function \eqn{d(u) = \min_{v \in X} \|u - v\|}, and
#' `distmap()` makes an image of it. `anglefun()` makes the function that gives
#' the angle of the segment nearest to \eqn{u}, in radians anticlockwise from
#' the x axis, in \eqn{[0, \pi)}. The functions are exact, and can be used as
#' covariates in a trend.
#'
#' @param X A point pattern, a segment pattern or a window. The distance to a
#'   window is 0 inside it.
#' @param L A segment pattern.
#' @param ... Must be empty.
#' @param k A whole number, for the distance to the `k`-th nearest point.
#' @param invert `TRUE` for the distance to the outside of a window.
#' @param clip `TRUE` to leave out the pixels outside the window of `X`, rather
#'   than fill its whole frame.
#' @inheritParams as.owin
#' @return `distfun()` and `anglefun()` give a function of numeric vectors
#'   `(x, y)`, which also takes a point pattern. `distmap()` gives an image.
#' @references Berman, M. (1986) Testing for spatial association between a
#'   point process and another stochastic process. *Applied Statistics* **35**,
#'   54-62.
#' @examples
#' L <- psp(c(0, 0.2), c(0, 0.9), c(1, 0.8), c(1, 0.9), window = square())
#' distfun(L)(0.5, 0)
#' anglefun(L)(0.5, 0)
#' plot(distmap(cells))
#' @export
distfun <- function(X, ..., k = 1, invert = FALSE) {
  check_no_dots(...)
  X <- as_spatial(from_gis_boxed(X, warn = FALSE), "X")
  k <- check_ranks(check_count(k))
  if (inherits(X, "im")) {
    fail_argument(X, "X", "a window, or a pattern of points or segments")
  }
  if (k != 1 && !inherits(X, "ppp")) {
    fail("{.arg k} applies only to a point pattern.")
  }
  if (check_flag(invert) && !inherits(X, "owin")) {
    fail("{.arg invert} applies only to a window.")
  }
  target <- if (inherits(X, "owin")) X else unmark(X)
  new_spatial_function(
    quote(distance_at(target, x, y, k, invert)),
    list(target = target, k = k, invert = invert),
    if (invert) "Distance to the outside of" else "Distance to"
  )
}

#' @rdname distfun
#' @export
distmap <- function(X, ..., invert = FALSE, clip = FALSE, eps = NULL,
                    dimyx = NULL) {
  f <- distfun(X, ..., invert = invert)
  grid <- natural_grid(as.owin(X), dimyx, eps)
  grid$inside <- grid$inside | !check_flag(clip)
  function_im(f, grid)
}

#' @rdname distfun
#' @export
anglefun <- function(L) {
  L <- adopt_psp(L)
  # A segment of no length has no direction.
  L <- unmark(L)[L$ends$x0 != L$ends$x1 | L$ends$y0 != L$ends$y1]
  if (L$n == 0) {
    fail("{.arg L} has no segments to take an angle from.")
  }
  new_spatial_function(
    quote(angle_at(target, x, y)), list(target = L), "Angle of the nearest in"
  )
}

#' Apply `measure` to the finite locations, giving `NA` for the others
#' @param measure Function of a list with `x` and `y`.
#' @noRd
measure_at <- function(target, x, y, measure) {
  x <- from_gis(x)
  shared_with(x, as.owin(target))
  at <- read_locations(x, y)
  finite <- is.finite(at$x + at$y)
  values <- rep(NA_real_, length(finite))
  values[finite] <- measure(lapply(at, `[`, finite))
  values
}

distance_at <- function(target, x, y, k, invert) {
  measure_at(target, x, y, function(at) {
    if (!inherits(target, "owin")) {
      return(nearest_in(target, at, k)$dist)
    }
    apart <- window_covers(target, at$x, at$y) == invert
    distance <- numeric(length(apart))
    distance[apart] <- boundary_distance(target, at$x[apart], at$y[apart])
    distance
  })
}

angle_at <- function(target, x, y) {
  measure_at(target, x, y, function(at) {
    angles.psp(target)[nearest_in(target, at)$which]
  })
}
