# Summaries of the distance to the nearest point.

#' The empty-space, nearest-neighbour and J-functions
#'
#' \eqn{F} is the distribution function of the distance from a fixed location
#' to the nearest point, and \eqn{G} that from a typical point to the nearest
#' other. For a Poisson process both are \eqn{1 - \exp(-\lambda \pi r^2)}, and
#' \eqn{J = (1 - G) / (1 - F)} is 1. Values of \eqn{J} above 1 suggest
#' inhibition. The cross versions measure from type `i` to type `j`, and the
#' dot versions from type `i` to any type.
#'
#' The distance \eqn{b} to the boundary censors the distance \eqn{d} to the
#' nearest point. The reduced-sample estimate at \eqn{r} uses only the locations
#' with \eqn{b \ge r}. The Kaplan-Meier estimate treats censoring as in survival
#' analysis. Hanisch's estimate, named after Chiu and Stoyan for \eqn{F}, weights
#' each \eqn{d \le b} by the reciprocal of the area of the window eroded by
#' \eqn{d}. Distances are exact; for \eqn{F} they start at the pixel centres.
#'
#' An estimate is `NA` where no location is left to measure from.
#'
#' @inheritParams Kest
#' @param ... Must be empty, but for `zerocor`; see [Kest()].
#' @param rmax Number. The default is the distance at which the Poisson value
#'   reaches 0.99999, or half the diagonal of the frame, if less.
#' @param correction Any of `"none"`, `"rs"` (or `"border"`), `"han"` (or `"cs"`)
#'   and `"km"` (or `"best"`); or `"all"`.
#' @param eps Number: the spacing of the locations for \eqn{F}. The default is
#'   128 along each side.
#' @return A data frame that [plots][plot.gpp_fv], with `r`, the Poisson value
#'   `theo`, and those asked for of `raw` (`un` for \eqn{J}), `han` (`cs` for
#'   \eqn{F}), `rs` and `km`. With `km` comes the `hazard` rate, which for
#'   \eqn{J} is that of \eqn{G} less that of \eqn{F}.
#' @references van Lieshout, M. N. M. and Baddeley, A. J. (1996) A nonparametric
#'   measure of spatial interaction in point patterns. *Statistica Neerlandica*,
#'   50, 344-361.
#' @examples
#' plot(Gest(cells))
#' plot(Fest(redwood), cbind(km, rs) ~ theo)
#' plot(Jest(swedishpines))
#' @export
Fest <- function(X, ..., eps = NULL, r = NULL, rmax = NULL, correction = c("rs", "km", "cs")) {
  check_summary_dots(...)
  estimate_nearest(X, "F", type_roles(), r, rmax, correction, eps)
}

#' @rdname Fest
#' @export
Gest <- function(X, r = NULL, ..., rmax = NULL, correction = c("rs", "km", "han")) {
  check_summary_dots(...)
  estimate_nearest(X, "G", type_roles(), r, rmax, correction)
}

#' @rdname Fest
#' @export
Gcross <- function(X, i = NULL, j = NULL, r = NULL, ..., rmax = NULL,
                   correction = c("rs", "km", "han")) {
  check_summary_dots(...)
  estimate_nearest(X, "G", type_roles("cross", i, j), r, rmax, correction)
}

#' @rdname Fest
#' @export
Gdot <- function(X, i = NULL, r = NULL, ..., rmax = NULL, correction = c("rs", "km", "han")) {
  check_summary_dots(...)
  estimate_nearest(X, "G", type_roles("dot", i), r, rmax, correction)
}

#' @rdname Fest
#' @export
Jest <- function(X, ..., eps = NULL, r = NULL, rmax = NULL, correction = c("rs", "km", "han")) {
  check_summary_dots(...)
  estimate_nearest(X, "J", type_roles(), r, rmax, correction, eps)
}

#' @rdname Fest
#' @export
Jcross <- function(X, i = NULL, j = NULL, eps = NULL, r = NULL, ..., rmax = NULL,
                   correction = c("rs", "km", "han")) {
  check_summary_dots(...)
  estimate_nearest(X, "J", type_roles("cross", i, j), r, rmax, correction, eps)
}

#' @rdname Fest
#' @export
Jdot <- function(X, i = NULL, eps = NULL, r = NULL, ..., rmax = NULL,
                 correction = c("rs", "km", "han")) {
  check_summary_dots(...)
  estimate_nearest(X, "J", type_roles("dot", i), r, rmax, correction, eps)
}

#' Estimate F, G or J
#' @param X Pattern or batch.
#' @param name `"F"`, `"G"` or `"J"`.
#' @param roles Result of `type_roles()`.
#' @noRd
estimate_nearest <- function(X, name, roles, r, rmax, correction, eps = NULL) {
  columns <- read_corrections(correction, c("un", "han", "border", "km"))
  over_patterns(X, function(patterns) {
    W <- patterns[[1]]$window
    parts <- lapply(patterns, roles)
    r <- distance_grid(W, sum(parts[[1]]$to), r, rmax, "G")
    measure <- function(sites) nearest_curves(patterns, parts, r, columns, sites)
    empty <- if (name != "G") measure(empty_space_sites(W, eps))
    near <- if (name != "F") measure(NULL)
    size <- area(W)
    lapply(seq_along(patterns), function(k) {
      title <- paste0(name, parts[[k]]$suffix)
      if (name == "J") {
        return(j_table(r, near[[k]], empty[[k]], title, W))
      }
      distribution_table(r, (near %||% empty)[[k]], sum(parts[[k]]$to) / size, title, W)
    })
  })
}

empty_space_sites <- function(W, eps) {
  grid <- natural_grid(W, eps = eps)
  if (!any(grid$inside)) fail("No pixel centre lies in the window: use a smaller {.arg eps}.")
  list(x = grid$x[grid$inside], y = grid$y[grid$inside])
}

#' For each pattern, a list of estimates of the distribution of the distance
#' @param parts List: the roles of each pattern's points.
#' @param sites List of `x` and `y` to measure from, or `NULL` for the points.
#' @noRd
nearest_curves <- function(patterns, parts, r, columns, sites) {
  tasks <- Map(function(X, role) {
    self <- if (is.null(sites)) (cumsum(role$to) * role$to - 1L)[role$from]
    list(
      from = sites %||% list(x = X$x[role$from], y = X$y[role$from]),
      to = list(x = X$x[role$to], y = X$y[role$to]), self = as.integer(self), r = r
    )
  }, patterns, parts)
  curves <- cpp_nearest_distribution(
    tasks, window_edges(patterns[[1]]$window), "han" %in% columns, new_runner("Finding neighbours")
  )
  wanted <- c(raw = 1, rs = 2, km = 3, han = 4)[match(columns, c("un", "border", "km", "han"))]
  lapply(curves, function(m) lapply(wanted, function(k) finite_or_na(m[, k])))
}

hazard_rate <- function(r, km) finite_or_na(c(0, -diff(log1p(-km)) / diff(r)))

# The plot ends where the distribution function passes 0.9.
bulk_of <- function(r, values) c(r[1], r[c(which(values > 0.9 & r > r[1]), length(r))[1]])

distribution_table <- function(r, estimates, intensity, name, W) {
  if (startsWith(name, "F")) names(estimates)[names(estimates) == "han"] <- "cs"
  columns <- c(list(r = r, theo = -expm1(-intensity * pi * r^2)), estimates)
  shown <- rev(names(columns)[-1])
  if (!is.null(estimates$km)) {
    columns$hazard <- hazard_rate(r, estimates$km)
    columns$theohaz <- 2 * pi * intensity * r
  }
  new_fv(columns, name, shown[1], shown, units = W$units, alim = bulk_of(r, columns[[shown[1]]]))
}

j_table <- function(r, near, empty, name, W) {
  estimates <- Map(function(g, f) finite_or_na((1 - g) / (1 - f)), near, empty)
  names(estimates)[names(estimates) == "raw"] <- "un"
  columns <- c(list(r = r, theo = rep(1, length(r))), estimates)
  shown <- rev(names(columns)[-1])
  if (!is.null(near$km)) columns$hazard <- hazard_rate(r, near$km) - hazard_rate(r, empty$km)
  new_fv(columns, name, shown[1], shown,
    units = W$units, alim = bulk_of(r, empty[[length(empty)]])
  )
}
