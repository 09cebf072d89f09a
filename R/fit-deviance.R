#' Deviance and pseudo R-squared
#'
#' The deviance is \eqn{D = 2 (\ell_s - \ell)}, where \eqn{\ell} is [logLik()] and \eqn{\ell_s} is
#' its value in a saturated model. McFadden's pseudo R-squared is \eqn{1 - D / D_0}, where \eqn{D_0}
#' is the deviance of the model with the same interaction and a constant trend.
#'
#' The likelihood of a point process has no upper bound, so a saturated model needs a grid. It has
#' \eqn{\ell_s = -\sum_i (1 + \log w_i)}, where \eqn{w_i} is the quadrature weight of data point
#' \eqn{i}. The weights are those of the fit's scheme if it has one. Otherwise they are those of
#' a grid whose side is \eqn{2 \sqrt n} rounded up to a multiple of 10, and at least 32. That is
#' spatstat's default in a rectangle; in other windows its grid may be finer.
#' After `method = "conditional"`, \eqn{\ell_s = 0}.
#'
#' So neither number depends on the unit of length, and differences of deviances do not depend on
#' the grid. The pseudo R-squared does: use it to compare trends for one pattern, and not as a share
#' of anything explained.
#'
#' @param object Result of [ppm()] or [mppm()].
#' @param ... Must be empty.
#' @param keepoffset Flag: keep any offsets in the null model, so that it is nested in the fit.
#' @return A number.
#' @references McFadden, D. (1974) Conditional logit analysis of qualitative choice behavior. In
#'   *Frontiers in Econometrics*, 105-142. Academic Press.
#' @examples
#' fit <- ppm(swedishpines ~ x + y)
#' deviance(fit)
#' pseudoR2(fit)
#' @export
pseudoR2 <- function(object, ..., keepoffset = TRUE) {
  check_no_dots(...)
  fit <- check_any_fit(object)
  deviance <- stats::deviance(fit)
  terms <- stats::terms(stats::formula(first_fit(fit)))
  offsets <- if (check_flag(keepoffset)) variable_calls(terms)[attr(terms, "offset")]
  null <- smaller_fit(fit, null_formula(offsets))
  check_comparable(list(fit, null))
  1 - deviance / stats::deviance(null)
}

#' The formula of a constant and some offsets, whose names have the values that the fit stored
#' @param offsets List of calls.
#' @noRd
null_formula <- function(offsets) {
  right <- Reduce(function(sum, offset) call("+", sum, offset), offsets, 1)
  stats::as.formula(call("~", right), emptyenv())
}

#' @rdname pseudoR2
#' @importFrom stats deviance
#' @export
deviance.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  value <- as.numeric(stats::logLik(object))
  2 * (sum(vapply(pattern_fits(object), saturated_value, 0)) - value)
}

#' @export
deviance.gpp_mppm <- function(object, ...) deviance.gpp_ppm(object, ...)

# The side of the classical grid is at least this, and otherwise a multiple of the second.
least_grid_side <- 32
grid_side_step <- 10

#' The log likelihood of the model that puts a mass of 1 in the quadrature cell of each point
#' @noRd
saturated_value <- function(fit) {
  spec <- fit$spec
  if (is_conditional(spec) || !any(spec$used)) {
    return(0)
  }
  weights <- spec$quad$w %||% classical_weights(spec$X)
  -sum(1 + log(weights[which(spec$used)]))
}

#' The weights of the data points, if each cell of the classical grid also held one dummy point
#' @noRd
classical_weights <- function(X) {
  side <- max(least_grid_side, grid_side_step * ceiling(2 * sqrt(X$n) / grid_side_step))
  frame <- window_frame(X$window)
  cell <- counting_cells(X, c(side, side))
  held <- unique(cell)
  boxes <- lapply(even_boxes(frame, side, side), `[`, held)
  areas <- cpp_box_areas(window_edges(X$window), boxes)
  # A point on the window's edge may fall to a cell that only touches the window.
  areas[areas <= 0] <- frame_area(X$window) / side^2
  own <- match(cell, held)
  (areas / (1 + tabulate(own)))[own]
}
