# Sums, multiples and parts of residual measures.
#
# A derived measure is a list of terms. Each names the result of residuals() that it comes from, and
# says which part of it to take. Nothing is integrated until a value is needed, and then each part
# is refined to its own tolerance.

#' Compute with residual measures
#'
#' Measures can be added and subtracted, also those of different fits, patterns and quadrature
#' schemes. They can be multiplied or divided by a number, restricted to a window or to some
#' columns, and split by type or by tile.
#'
#' The result stands for \eqn{\sum_k c_k R_k(B \cap B_k)}, where each \eqn{R_k} is from
#' [residuals()][residuals.gpp_ppm]. A part is integrated afresh over its own region and type, so
#' its error is below `tol` times its own standard deviation. The error of a sum is at most the sum
#' of its terms' errors. Each term covers only the domain of its own fit.
#'
#' @param e1,e2 Measures with equally many columns; or, for `*` and `/`, a measure and a number.
#' @param x Measure.
#' @param i Window or logical image.
#' @param j Numbers, names or flags that choose columns of score residuals.
#' @param f Tessellation, or image of classes. Without one, the measure is split by type.
#' @param drop Flag: leave out the tiles that miss the domain. It has no effect in `[`.
#' @param ... Must be empty.
#' @return A measure, or for `split()` a named list of them.
#' @inherit residuals.gpp_ppm references
#' @examples
#' flat <- residuals(ppm(swedishpines ~ 1))
#' sloped <- residuals(ppm(swedishpines ~ x))
#' integral((flat - sloped)[square(50)])
#' integral(split(2 * flat, dirichlet(swedishpines[c(5, 35, 65)])))
#' @name measure_methods
NULL

#' @param terms List. Each has its `base`, a result of `residuals()`; a `scale`; and the numbers of
#'   its `columns` and `atoms`. One that does not cover everything has a `window`, or the `marks` of
#'   some types, or the numbers of the `points` that it takes from a quadrature scheme.
#' @noRd
derived_measure <- function(terms) {
  structure(list(terms = terms, format = format_version), class = "gpp_msr")
}

measure_terms <- function(x) {
  x[["terms"]] %||% list(list(
    base = x, scale = 1, columns = seq_len(ncol(x$atoms$values)),
    atoms = seq_len(nrow(x$atoms$values))
  ))
}

#' A measure with `change` applied to each term
#' @noRd
map_terms <- function(x, change) derived_measure(lapply(measure_terms(x), change))

term_columns <- function(term) colnames(term$base$atoms$values)[term$columns]

term_domain <- function(term) {
  domain <- term$base$fit$spec$domain
  if (is.null(term$window)) domain else intersect.owin(domain, term$window)
}

measure_domain <- function(x) {
  domains <- unique(lapply(measure_terms(x), term_domain))
  if (length(domains) == 1) domains[[1]] else do.call(union.owin, domains)
}

#' The type of residual that all the terms have, or else `"mixed"`
#' @noRd
measure_type <- function(x) {
  types <- unique(vapply(measure_terms(x), function(term) term$base$type, ""))
  if (length(types) == 1) types else "mixed"
}

measure_columns <- function(x) {
  columns <- term_columns(measure_terms(x)[[1]])
  if (length(columns) == 1 && measure_type(x) == "mixed") "mixed" else columns
}

#' The setting of the first term, without its marks unless all the terms share them
#' @noRd
measure_setting <- function(x) {
  settings <- lapply(measure_terms(x), function(term) term$base$fit$spec$setting)
  kinds <- unique(lapply(settings, function(own) list(own$types, is.null(own$mark_range))))
  if (length(kinds) == 1) settings[[1]] else new_setting(settings[[1]]$window)
}

#' @rdname measure_methods
#' @export
Ops.gpp_msr <- function(e1, e2) {
  sign <- c("+" = 1, "-" = -1)[.Generic]
  if (!is.na(sign)) {
    if (missing(e2)) scaled_measure(e1, sign) else measure_sum(e1, e2, sign)
  } else if (.Generic == "*") {
    if (inherits(e1, "gpp_msr")) scaled_measure(e1, e2) else scaled_measure(e2, e1)
  } else if (.Generic == "/" && inherits(e1, "gpp_msr")) {
    if (check_number(e2, arg = "divisor") == 0) fail("A measure cannot be divided by 0.")
    scaled_measure(e1, 1 / e2)
  } else {
    fail(c(
      "{.code {(.Generic)}} does not give a measure here.",
      i = "Measures can be added, subtracted, and multiplied or divided by a number."
    ))
  }
}

scaled_measure <- function(x, factor) {
  factor <- check_number(factor)
  map_terms(check_measure(x), function(term) replace(term, "scale", term$scale * factor))
}

measure_sum <- function(e1, e2, sign) {
  check_measure(e1, "operand")
  check_measure(e2, "operand")
  terms <- c(measure_terms(e1), measure_terms(scaled_measure(e2, sign)))
  widths <- c(length(measure_columns(e1)), length(measure_columns(e2)))
  if (widths[1] != widths[2]) {
    fail("The measures have {widths[1]} and {widths[2]} columns. Choose some with {.code [, j]}.")
  }
  do.call(common_space, lapply(terms, function(term) term$base$fit$spec$domain))
  derived_measure(terms)
}

measure_fields <- absent_fields(
  c("loc", "val", "discrete", "density"), "{.fn as.data.frame} gives the places and their masses."
)

#' @export
`$.gpp_msr` <- function(x, name) read_field(x, name, measure_fields, FALSE)

#' @export
dimnames.gpp_msr <- function(x) list(NULL, measure_columns(x))

# A measure has columns, but no set number of rows.
#' @export
dim.gpp_msr <- function(x) c(NA_integer_, length(measure_columns(x)))

#' @rdname measure_methods
#' @export
`[.gpp_msr` <- function(x, i, j, ..., drop = FALSE) {
  check_no_dots(...)
  check_measure(x)
  if (!missing(j)) {
    chosen <- chosen_columns(measure_columns(x), j)
    x <- map_terms(x, function(term) replace(term, "columns", list(term$columns[chosen])))
  }
  if (missing(i)) {
    return(x)
  }
  i <- from_gis(i)
  if (!inherits(i, c("owin", "im"))) fail_argument(i, "i", "a window or a logical image")
  map_terms(x, function(term) term_within(term, selected_window(i)))
}

chosen_columns <- function(names, j) {
  is_one_signed <- is.numeric(j) && isTRUE(all(j >= 0) || all(j <= 0))
  is_index <- is_one_signed || is.character(j) || is.logical(j)
  chosen <- if (is_index) stats::setNames(seq_along(names), names)[j]
  if (length(chosen) == 0 || anyNA(chosen)) {
    fail_argument(j, "j", paste("a choice among the columns", some_of(names)))
  }
  unname(chosen)
}

term_within <- function(term, W) {
  common_space(term$base$fit$spec$domain, W)
  sites <- sites_at(term$base$atoms$sites, term$atoms)
  term$atoms <- term$atoms[window_covers(W, sites$x, sites$y)]
  with_window(term, W)
}

with_window <- function(term, W) {
  term$window <- if (is.null(term$window)) W else intersect.owin(term$window, W)
  term
}

#' @rdname measure_methods
#' @export
split.gpp_msr <- function(x, f = NULL, drop = FALSE, ...) {
  check_no_dots(...)
  terms <- measure_terms(check_measure(x))
  by_term <- if (is.null(f)) {
    types <- measure_setting(x)$types %||%
      fail(c("The measure has no types to split by.", i = "Give a tessellation as {.arg f}."))
    lapply(terms, term_by_type, types)
  } else {
    if (inherits(f, "im")) f <- tess(image = f)
    if (!inherits(f, "tess")) fail_argument(f, "f", "a tessellation")
    lapply(terms, term_by_tile, check_tess(f)$tiles)
  }
  parts <- lapply(seq_along(by_term[[1]]), function(k) derived_measure(lapply(by_term, `[[`, k)))
  names(parts) <- names(by_term[[1]])
  if (check_flag(drop)) Filter(function(part) area(measure_domain(part)) > 0, parts) else parts
}

term_by_type <- function(term, types) {
  marks <- stats::setNames(seq_along(types) - 1, types)
  lapply(marks, function(mark) {
    term$atoms <- term$atoms[term$base$atoms$sites$mark[term$atoms] == mark]
    term$marks <- intersect(term$marks %||% marks, mark)
    term
  })
}

#' The parts of a term in some tiles. A point on the edge of several goes to the first.
#' @param tiles Named list of windows.
#' @noRd
term_by_tile <- function(term, tiles) {
  spec <- term$base$fit$spec
  common_space(spec$domain, tiles[[1]])
  zones <- new_zones(tiles, factor(seq_along(tiles)), tiles[[1]])
  by_tile <- function(sites, numbers) {
    split(numbers, lookup_zones(zones, sites$x[numbers], sites$y[numbers]))
  }
  atoms <- by_tile(term$base$atoms$sites, term$atoms)
  sites <- spec_points(spec)$sites
  points <- if (!is.null(sites)) by_tile(sites, term$points %||% seq_along(sites$x))
  lapply(stats::setNames(seq_along(tiles), names(tiles)), function(k) {
    term$atoms <- atoms[[k]]
    term$points <- points[[k]]
    with_window(term, tiles[[k]])
  })
}
