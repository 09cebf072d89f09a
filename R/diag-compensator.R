# Compensators and residuals of the K and G functions.

#' Residual K and G functions
#'
#' An estimate of \eqn{K} or \eqn{G} is a sum \eqn{\sum_i f_r(x_i, x \setminus x_i)}.
#' Under the fitted model it has the same mean as its *compensator*
#' \deqn{\int f_r(u, x) \lambda(u, x) \, du.}
#' `Kcom()` and `Gcom()` give both; `Kres()` and `Gres()` give the difference. A
#' positive residual means more close pairs, or more points with a close
#' neighbour, than the model explains. A peak in `Kres()` suggests adding a
#' [Strauss()] component at that distance, and one in `Gres()` a [Geyer()].
#'
#' The band is twice the root of the Poincare variance \eqn{\int f_r^2 \lambda}.
#' It is a guide and not a test: it lacks the terms due to pairs, and ignores that
#' coefficients were estimated. [hybrid_search()] allows for both.
#'
#' The point \eqn{u} ranges over the fit's domain, which excludes its border, and
#' its neighbours over the whole window. Marks are not told apart, except that
#' in a hierarchical model a point sees only the types that it depends on. A
#' periodic fit measures distances on the torus, and needs no correction.
#'
#' At each \eqn{r}, the integral is refined until its error is below `tol` times
#' the root of the Poincare variance, to which a quarter of one count is added.
#' The table's attribute `error` is the worst reached. A fit to a quadrature
#' scheme uses that scheme instead. Time is linear in the number of points for a
#' given number of neighbours within `rmax`, and nodes are not stored.
#'
#' @param object Fitted model; or a pattern or quadrature scheme, to which one is first fitted.
#'   `Kres()` and `Gres()` also take the result of `Kcom()` or `Gcom()`.
#' @param r Increasing distances.
#' @param ... With a pattern, arguments of [ppm()] such as `trend`, `interaction` and `rbord`, with
#'   `ppmcorrection` for its `correction`; or `model`, a fit to be updated with the pattern.
#'   Otherwise it must be empty.
#' @param rmax Instead of `r`, the largest of 101 distances.
#' @param correction Character. For \eqn{K}, any of `"border"`, `"translate"` and
#'   `"isotropic"`; in a polygon, `"translate"` must be asked for, and needs a fit
#'   to the whole window. For \eqn{G}, `"border"` or `"Hanisch"`.
#' @inheritParams residuals.gpp_ppm
#' @return A table for [plot.gpp_fv()]. Columns start with the correction's
#'   letter: `icom` is the isotropic compensator and `ires` its residual. The
#'   best correction also has `var`, `sd`, `hi`, `lo` and `stdres`.
#' @references Baddeley, A., Rubak, E. and Moller, J. (2011) Score, pseudo-score
#'   and residual diagnostics for spatial point process models. *Statistical
#'   Science* 26, 613-646.
#'
#'   Baddeley, A., Turner, R., Mateu, J. and Bevan, A. (2013) Hybrids of Gibbs
#'   point process models and their implementation. *Journal of Statistical
#'   Software* 55(11), sections 6.4 and 11.6.
#' @examples
#' plot(Kres(ppm(swedishpines ~ 1)))
#' plot(Gcom(ppm(swedishpines ~ 1, Strauss(7))))
#' @export
Kres <- function(object, r = NULL, ..., rmax = NULL, correction = NULL, tol = NULL) {
  if (is_fv(object)) {
    return(residual_table(tabled_sums(object, "K", c(r, rmax, correction, tol), ...), "Kres"))
  }
  object <- diagnosed_fit(object, ...)
  residual_table(k_compensators(object, r, rmax, correction, tol), "Kres")
}

#' @rdname Kres
#' @export
Kcom <- function(object, r = NULL, ..., rmax = NULL, correction = NULL, tol = NULL) {
  object <- diagnosed_fit(object, ...)
  compensator_table(k_compensators(object, r, rmax, correction, tol), "K")
}

#' @rdname Kres
#' @export
Gres <- function(object, r = NULL, ..., rmax = NULL, correction = NULL, tol = NULL) {
  if (is_fv(object)) {
    return(residual_table(tabled_sums(object, "G", c(r, rmax, correction, tol), ...), "Gres"))
  }
  object <- diagnosed_fit(object, ...)
  residual_table(g_compensators(object, r, rmax, correction, tol), "Gres")
}

#' @rdname Kres
#' @export
Gcom <- function(object, r = NULL, ..., rmax = NULL, correction = NULL, tol = NULL) {
  object <- diagnosed_fit(object, ...)
  compensator_table(g_compensators(object, r, rmax, correction, tol), "G")
}

k_compensators <- function(object, r, rmax, correction, tol) {
  open <- open_fit(object, tol, designs = FALSE)
  spec <- open$spec
  W <- spec$X$window
  boxed <- W$type == "rectangle" && fills_area(spec$domain, frame_area(spec$domain))
  usual <- c("border", if (boxed) "trans", "iso")
  columns <- read_corrections(correction %||% usual, c("border", "trans", "iso"))
  if ("trans" %in% columns && !boxed && !fills_area(spec$domain, area(W))) {
    fail("The translation correction needs rectangles, or a fit with no border.", "correction")
  }
  r <- probe_distances(spec, r, rmax, "K")
  n <- spec$X$n
  normalised(open, probe_integrals(open, columns, r), r, pi * r^2, function(column, added) {
    (n - (column != "border") + added) / area(W)
  })
}

g_compensators <- function(object, r, rmax, correction, tol) {
  open <- open_fit(object, tol, designs = FALSE)
  spec <- open$spec
  columns <- read_corrections(correction %||% "all", c("border", "han"))
  r <- probe_distances(spec, r, rmax, "G")
  sums <- probe_integrals(open, sub("border", "nearest", columns), r)
  sums[1:3] <- lapply(sums[1:3], stats::setNames, columns)
  poisson <- -expm1(-pi * r^2 * spec$X$n / area(spec$X$window))
  normalised(open, sums, r, poisson, function(column, added) 1)
}

#' Turn the sums of `probe_integrals()` into means over the points that count
#'
#' In a compensator, u is one more point of the pattern.
#' @param divisor Function of a column's name and the number of points added.
#' @noRd
normalised <- function(open, sums, r, poisson, divisor) {
  spec <- open$spec
  at <- open$data$sites
  W <- spec$X$window
  for (column in names(sums$data)) {
    count <- length(at$x)
    if (column == "border" && spec$correction != "periodic") {
      clear <- sort(boundary_distance(W, at$x, at$y)) + cpp_tie_slack(window_frame(W))
      count <- count - findInterval(r, clear, left.open = TRUE)
    }
    scale <- 1 / ((count + 1) * divisor(column, 1))
    sums$data[[column]] <- finite_or_na(sums$data[[column]] / (count * divisor(column, 0)))
    sums$first[[column]] <- finite_or_na(sums$first[[column]] * scale)
    sums$second[[column]] <- finite_or_na(sums$second[[column]] * scale^2)
  }
  c(sums, list(
    r = r, poisson = poisson, units = W$units, letters = substr(names(sums$data), 1, 1)
  ))
}

compensator_table <- function(sums, name) {
  best <- length(sums$letters)
  compensators <- stats::setNames(sums$first, paste0(sums$letters, "com"))
  paired <- c(sums$data, compensators)[order(rep(seq_len(best), 2))]
  band <- band_columns(0, sums$second[[best]], sums$letters[best])[1:4]
  band[3:4] <- lapply(band[3:4], `+`, compensators[[best]])
  diagnostic_fv(
    c(list(r = sums$r, pois = sums$poisson), paired, band), name, names(compensators)[best],
    c(names(paired)[2 * best - 1:0], "pois"), names(band)[4:3], sums$units, sums$worst
  )
}

#' What `residual_table()` needs, from a `compensator_table()`
#' @param others The other arguments that were given, which can have no effect.
#' @noRd
tabled_sums <- function(table, name, others, ...) {
  check_no_dots(...)
  compensators <- grep("^.com$", names(table))
  variance <- grep("^.var$", names(table))
  if (!inherits(table, "gpp_fv") || fv_name(table) != name || length(compensators) == 0) {
    fail_argument(table, "object", paste0("a fit, a pattern or a result of ", name, "com()"))
  }
  if (length(others) > 0) fail("With a table, give the other arguments to {.fn {name}com}.")
  columns <- plain_frame(table)
  list(
    r = columns[[1]], data = columns[compensators - 1], first = columns[compensators],
    second = columns[rep(variance, length(compensators))], units = attr(table, "units"),
    letters = substr(names(table)[compensators], 1, 1), worst = attr(table, "error")
  )
}

residual_table <- function(sums, name) {
  best <- length(sums$letters)
  residuals <- stats::setNames(sums$data - sums$first, paste0(sums$letters, "res"))
  band <- band_columns(residuals[[best]], sums$second[[best]], sums$letters[best])
  if (name == "Gres") names(band)[3:4] <- c("hi", "lo")
  diagnostic_fv(
    c(list(r = sums$r, theo = 0 * sums$r), residuals, band), name, names(residuals)[best],
    c(names(residuals)[best], "theo"), names(band)[4:3], sums$units, sums$worst
  )
}
