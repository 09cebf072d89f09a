# The Clark-Evans index of aggregation.

#' The Clark-Evans index
#'
#' The mean distance from a point to its nearest neighbour, divided by its
#' value for a Poisson process, \eqn{\sqrt{|W| / n} / 2}. An index below 1
#' suggests clustering, and one above 1 regularity.
#'
#' Neighbours beyond the boundary are not seen, which raises the index. The
#' corrections for that are:
#'
#' * `"Donnelly"`, for rectangles, adds \eqn{(0.0514 + 0.0412 / \sqrt{n}) P / n}
#'   to the divisor, where \eqn{P} is the perimeter.
#' * `"guard"` averages over the points in `clipregion`.
#' * `"cdf"` takes the mean of the Kaplan-Meier estimate of [G][Gest], in which
#'   each distance is censored by that to the boundary. No grid is used.
#'
#' @param X Point pattern. Marks are ignored.
#' @param correction Any of `"none"`, `"Donnelly"`, `"guard"` and `"cdf"`; or `"all"`. The
#'   default has `"Donnelly"` only for a rectangle.
#' @param clipregion Window. Giving it adds the correction `"guard"`.
#' @return The index; for several corrections, a vector with names among
#'   `naive`, `Donnelly`, `guard` and `cdf`. It is `NA` where it is undefined.
#' @references Clark, P. J. and Evans, F. C. (1954) Distance to nearest neighbor
#'   as a measure of spatial relationships in populations. *Ecology*, 35, 445-453.
#' @seealso [clarkevans.test()]
#' @examples
#' clarkevans(redwood)
#' clarkevans(cells, clipregion = erosion(Window(cells), 0.1))
#' @export
clarkevans <- function(X, correction = c("none", "Donnelly", "cdf"), clipregion = NULL) {
  X <- check_pattern(X)
  if (!is.character(correction) || length(correction) == 0) {
    fail_argument(correction, "correction", "one or more strings")
  }
  asked <- vapply(correction, check_choice, "", c(index_corrections, "all"), "correction")
  if ("all" %in% asked) asked <- setdiff(index_corrections, "guard")
  if (missing(correction) && X$window$type != "rectangle") asked <- setdiff(asked, "Donnelly")
  asked <- index_corrections[index_corrections %in% c(asked, if (!is.null(clipregion)) "guard")]
  guard <- guard_region(X, clipregion, "guard" %in% asked)
  d <- neighbour_distances(X)
  index <- vapply(asked, function(kind) aggregation_index(X, d, kind, guard)[["R"]], 0)
  if (length(index) == 1) unname(index) else index
}

index_corrections <- c(naive = "none", Donnelly = "Donnelly", guard = "guard", cdf = "cdf")

guard_region <- function(X, clipregion, needed) {
  if (!area(X$window) > 0) fail("The window of {.arg X} has no area.")
  if (is.null(clipregion)) {
    if (needed) fail("The guard correction needs {.arg clipregion}.")
    return(NULL)
  }
  guard <- as.owin(clipregion)
  in_space(guard, common_space(X$window, guard))
}

neighbour_distances <- function(X) {
  as.vector(cpp_nearest_within(list(x = X$x, y = X$y), 1L, new_runner())$dist)
}

#' The index with one correction
#' @param d Numeric: each point's distance to its nearest neighbour.
#' @param guard Window, or `NULL`.
#' @return The index `R`, and the count of the distances `used`.
#' @noRd
aggregation_index <- function(X, d, correction, guard) {
  if (X$n < 2) {
    return(c(R = NA_real_, used = 0))
  }
  border <- if (correction == "cdf") boundary_distance(X$window, X$x, X$y)
  used <- switch(correction,
    guard = window_covers(guard, X$x, X$y),
    cdf = d <= border,
    rep(TRUE, X$n)
  )
  observed <- if (correction == "cdf") censored_mean(pmin(d, border), used) else mean(d[used])
  expected <- if (correction == "Donnelly") donnelly_mean(X) else poisson_mean_distance(X)
  c(R = finite_or_na(observed / expected), used = sum(used))
}

poisson_mean_distance <- function(X) sqrt(area(X$window) / X$n) / 2

donnelly_mean <- function(X) {
  if (X$window$type != "rectangle") {
    return(NA_real_)
  }
  poisson_mean_distance(X) + (0.0514 + 0.0412 / sqrt(X$n)) * frame_perimeter(X$window) / X$n
}

frame_perimeter <- function(W) 2 * (diff(W$xrange) + diff(W$yrange))

#' The mean of the Kaplan-Meier distribution, scaled to have mass 1
#' @param seen Logical: whether each value is uncensored.
#' @noRd
censored_mean <- function(values, seen) {
  sorted <- order(values, !seen)
  at_risk <- rev(seq_along(values))
  mass <- -diff(c(1, cumprod(1 - seen[sorted] / at_risk)))
  sum(mass * values[sorted]) / sum(mass)
}
