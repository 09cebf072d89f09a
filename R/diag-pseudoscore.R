# Pseudoscore residuals.

#' Pseudoscore residuals
#'
#' For a statistic \eqn{V_r(x)} with increments
#' \eqn{\Delta V_r(u, x) = V_r(x \cup u) - V_r(x)}, the pseudoscore residual is
#' \deqn{\sum_i \Delta V_r(x_i, x \setminus x_i) - \int \Delta V_r(u, x) \lambda(u, x) \, du.}
#' It is the slope of the log pseudolikelihood towards the hybrid of the fitted
#' model with the factor \eqn{\exp(\phi V_r)}, and has mean zero under the model.
#'
#' * `psstG()`: the number of points with a neighbour within \eqn{r}, as in
#'   `Geyer(r, 1)`. A positive residual suggests attraction.
#' * `psstT()`: the number of triangles with sides at most \eqn{r}, as in
#'   [Triplets()]. A negative residual suggests inhibition.
#' * `psstA()`: the area of the union of discs of radius \eqn{r}, as in
#'   [AreaInter()], over that of the window. A positive residual suggests inhibition.
#' * `psst()`: any summary function. It calls `fun` at every quadrature node, so
#'   it is slow, and by default less accurate.
#'
#' Bands, borders, marks and integration are as for [Kres()].
#'
#' @inheritParams Kres
#' @param rmax Instead of `r`, the largest distance.
#' @param fun Function of a pattern and `r`, such as [Kest()], that gives a table
#'   or a number for each distance. Increments that are `NA` count as zero.
#' @param funargs Named list of further arguments for `fun`.
#' @return A table for [plot.gpp_fv()], with the sum `dat`, the integral `com`,
#'   the residual `res`, and `var`, `sd`, `hi`, `lo` and `stdres`.
#' @inherit Kres references
#' @examples
#' fit <- ppm(cells ~ 1)
#' plot(psstG(fit))
#' plot(psstA(fit))
#' plot(psstT(fit))
#' close_pairs <- function(X, r) vapply(r, function(s) sum(dist(cbind(X$x, X$y)) <= s), 0)
#' psst(fit, close_pairs, r = c(0.1, 0.15))
#' @export
psst <- function(object, fun, r = NULL, ..., rmax = NULL, funargs = list(), tol = 0.25) {
  object <- diagnosed_fit(object, ...)
  if (!is.function(fun)) fail_argument(fun, "fun", "a function")
  if (!is.list(funargs)) fail_argument(funargs, "funargs", "a list")
  open <- open_fit(object, tol)
  r <- probe_distances(open$spec, r, rmax, "G", 33)
  increments <- summary_increments(open$spec, fun, funargs, r)
  reduce <- function(nodes) {
    f <- increments(nodes$sites, nodes[["self"]] %||% numeric(length(nodes$mass)))
    list(
      first = group_sums(nodes$mass * f, nodes$group, nodes$groups),
      second = colSums(nodes$mass * f^2)
    )
  }
  scaled <- function(sums) per_sd(sums$errors, sqrt(sums$second + max(sums$second) / 100))
  sums <- integrate_domain(open, reduce, scaled, most = node_budget(open$spec) / 100)
  data <- colSums(reduce(open$data)$first)
  pseudoscore_table(open$spec, r, data, sums$first, sums$second, sums$worst, "psst")
}

#' A function of sites, and the data point that each is or 0, giving increments
#' @noRd
summary_increments <- function(spec, fun, funargs, r) {
  data <- spec_sites(spec)
  ranks <- type_ranks(spec$interaction, spec$setting)
  rank <- function(mark) if (length(ranks) == 0) 0 * mark else ranks[mark + 1]
  value <- function(sites) {
    X <- new_ppp(sites$x, sites$y, spec$X$window, site_marks(sites, spec$setting))
    found <- do.call(fun, c(list(X, r = r), funargs))
    if (is_fv(found)) found <- fv_values(found)
    if (!is.numeric(found) || length(found) != length(r)) {
      fail("{.arg fun} must give a value for each of {length(r)} distances, not {describe(found)}.")
    }
    found
  }
  seen <- lapply(0:max(0, ranks), function(level) which(rank(data$mark) <= level))
  whole <- lapply(seen, function(points) value(sites_at(data, points)))
  function(sites, self) {
    rows <- run_tasks(seq_along(sites$x), label = "Summarising", here = TRUE, function(i) {
      level <- rank(sites$mark[i]) + 1
      others <- sites_at(data, setdiff(seen[[level]], self[i]))
      if (self[i] > 0) {
        return(whole[[level]] - value(others))
      }
      value(join_sites(others, sites_at(sites, i))) - whole[[level]]
    })
    or_zero(matrix(finite_or_na(as.double(unlist(rows))), ncol = length(r), byrow = TRUE))
  }
}

#' @rdname psst
#' @export
psstG <- function(object, r = NULL, ..., rmax = NULL, tol = NULL) {
  object <- diagnosed_fit(object, ...)
  open <- open_fit(object, tol)
  probe_table(open, "geyer", probe_distances(open$spec, r, rmax, "G"), "psstG")
}

#' @rdname psst
#' @export
psstT <- function(object, r = NULL, ..., rmax = NULL, tol = NULL) {
  object <- diagnosed_fit(object, ...)
  open <- open_fit(object, tol)
  probe_table(open, "triplets", probe_distances(open$spec, r, rmax, "G"), "psstT")
}

#' @rdname psst
#' @export
psstA <- function(object, r = NULL, ..., rmax = NULL, tol = NULL) {
  object <- diagnosed_fit(object, ...)
  open <- open_fit(object, tol)
  r <- probe_distances(open$spec, r, rmax, "G", 31, reach = 2)
  probe_table(open, "area", r, "psstA", pi * r^2 / area(open$spec$X$window))
}

probe_table <- function(open, column, r, name, scale = 1) {
  sums <- probe_integrals(open, column, r)
  pseudoscore_table(
    open$spec, r, scale * sums$data[[1]], scale * sums$first[[1]], scale^2 * sums$second[[1]],
    sums$worst, name
  )
}

pseudoscore_table <- function(spec, r, data, integral, variance, worst, name) {
  columns <- list(r = r, theo = 0 * r, dat = data, com = integral, res = data - integral)
  diagnostic_fv(
    c(columns, band_columns(columns$res, variance)), name, "res", c("res", "theo"),
    c("lo", "hi"), spec$X$window$units, worst
  )
}
