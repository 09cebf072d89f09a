# Distances between points.

#' Nearest neighbours
#'
#' `nndist()` gives the distance from each point to the nearest other point,
#' \eqn{d_i = \min_{j \neq i} \|x_i - x_j\|}, or to the `k`-th nearest, and
#' `nnwhich()` says which point that is. `nncross()` does both from the points
#' of one pattern to the points or segments of another.
#'
#' The search uses a k-d tree, so its cost grows as \eqn{n \log n}. Points that
#' share a location are neighbours at distance 0. Of several equally near
#' points, any one may be named, but always the same one for the same data.
#'
#' @param X A point pattern. `nndist()` and `nnwhich()` also take a table or
#'   list of coordinates, or a vector of x coordinates.
#' @param Y For `nncross()`, a pattern of points or segments. Otherwise the y
#'   coordinates, if `X` is a vector.
#' @param ... Must be empty.
#' @param k Whole numbers: 1 for the nearest neighbour, 2 for the next, and so
#'   on. For segments it must be 1.
#' @param by A factor with a value for each point, or the name of a column of
#'   marks, to find the nearest neighbour in each group.
#' @param iX,iY Vectors that identify the points of `X` and `Y`. Points with
#'   the same identifier are not neighbours.
#' @param what `"dist"`, `"which"` or both.
#' @return `nndist()` and `nnwhich()` give a vector, or a matrix with a column
#'   for each `k` and group. `nncross()` gives a data frame, or a vector if
#'   there would be one column. Where there is no such neighbour the distance
#'   is `Inf` and the index is `NA`.
#' @references Friedman, J. H., Bentley, J. L. and Finkel, R. A. (1977) An
#'   algorithm for finding best matches in logarithmic expected time. *ACM
#'   Transactions on Mathematical Software* **3**, 209-226.
#' @examples
#' min(nndist(swedishpines))
#' head(nnwhich(cells, k = 1:2))
#' head(nncross(cells[1:20], cells[21:42]))
#' @export
nndist <- function(X, Y = NULL, ..., k = 1, by = NULL) {
  check_no_dots(...)
  own_neighbours(X, Y, check_ranks(k), by, "dist")
}

#' @rdname nndist
#' @export
nnwhich <- function(X, Y = NULL, ..., k = 1, by = NULL) {
  check_no_dots(...)
  own_neighbours(X, Y, check_ranks(k), by, "which")
}

check_ranks <- function(k) {
  if (!is.numeric(k) || length(k) == 0) {
    fail_argument(k, "k", "one or more whole numbers")
  }
  as.integer(vapply(k, check_number, 0, 1, 1e9, whole = TRUE, arg = "k"))
}

finite_locations <- function(X, Y) {
  if (!is.null(Y) && !is.numeric(X)) {
    fail("{.arg Y} applies only when {.arg X} is a vector of coordinates.")
  }
  if (is.null(Y) && is.null(xy_columns(X))) {
    fail_argument(X, "X", "a point pattern")
  }
  at <- read_locations(X, Y)
  check_finite_points(at$x, at$y)
  at
}

check_neighbour_table <- function(rows, columns) {
  check_limit(as.double(rows) * columns, "matrix", "matrix entries")
}

own_neighbours <- function(X, Y, k, by, what) {
  at <- finite_locations(X, Y)
  check_neighbour_table(length(at$x), length(k))
  if (!is.null(by)) {
    groups <- point_values(check_pattern(X), by, "by")
    return(group_neighbours(at, as.factor(groups), k, what))
  }
  found <- cpp_nearest_within(at, k, new_runner())[[what]]
  if (length(k) == 1) {
    return(as.vector(found))
  }
  colnames(found) <- paste(what, k, sep = ".")
  found
}

group_neighbours <- function(at, groups, k, what) {
  check_neighbour_table(length(groups), length(k) * nlevels(groups))
  all <- seq_along(groups)
  runner <- new_runner()
  found <- do.call(cbind, lapply(split(all, groups), function(members) {
    to <- lapply(at, `[`, members)
    part <- cpp_nearest_between(at, to, k, all, members, runner)[[what]]
    if (what == "which") part[] <- members[as.vector(part)]
    part
  }))
  suffix <- if (length(k) > 1) paste0(".", what, ".", k)
  colnames(found) <- paste0(rep(levels(groups), each = length(k)), suffix)
  found
}

#' @rdname nndist
#' @export
nncross <- function(X, Y, iX = NULL, iY = NULL, what = c("dist", "which"), ...,
                    k = 1) {
  check_no_dots(...)
  X <- check_pattern(from_gis_boxed(X, warn = FALSE), "X")
  Y <- check_markable(from_gis_boxed(Y, warn = FALSE), "Y")
  common_space(X$window, Y$window)
  k <- check_ranks(k)
  if (length(what) == 0) {
    fail_argument(what, "what", "\"dist\", \"which\" or both")
  }
  what <- vapply(what, check_choice, "", c("dist", "which"), "what")
  found <- nearest_in(Y, X, k, shared_ids(iX, iY, X, Y))[what]
  if (length(what) == 1 && length(k) == 1) {
    return(as.vector(found[[1]]))
  }
  suffix <- if (!identical(k, 1L)) paste0(".", k)
  stats::setNames(
    data.frame(found), paste0(rep(what, each = length(k)), suffix)
  )
}

shared_ids <- function(iX, iY, X, Y) {
  if (is.null(iX) && is.null(iY)) {
    return(NULL)
  }
  if (length(iX) != X$n || length(iY) != Y$n) {
    fail("{.arg iX} and {.arg iY} must have {X$n} and {Y$n} values.")
  }
  list(from = match(iX, iY, nomatch = 0L), to = match(iY, iY))
}

#' The nearest points or segments of `target`
#' @param at List of finite `x` and `y`.
#' @param k Integer ranks.
#' @param ids Result of `shared_ids()`.
#' @return List of the matrices `dist` and `which`, with a column for each `k`.
#' @noRd
nearest_in <- function(target, at, k = 1L, ids = NULL) {
  check_neighbour_table(length(at$x), length(k))
  if (inherits(target, "ppp")) {
    return(cpp_nearest_between(
      at, target, k, as.integer(ids$from), as.integer(ids$to), new_runner()
    ))
  }
  if (!identical(k, 1L) || !is.null(ids)) {
    fail("{.arg k}, {.arg iX} and {.arg iY} do not apply to segments.")
  }
  cpp_nearest_segment(at, target$ends, new_runner())
}

#' Distances between all pairs of points
#'
#' The matrix of \eqn{\|x_i - x_j\|}. It needs memory that grows as \eqn{n^2},
#' so its size is limited by the option `gibbspp.max_matrix`.
#'
#' @param X A point pattern.
#' @param ... Must be empty.
#' @param periodic `TRUE` to join the opposite sides of a rectangular window.
#' @param squared `TRUE` for squared distances.
#' @return A symmetric numeric matrix.
#' @inherit owin references
#' @examples
#' pairdist(cells[1:4])
#' @export
pairdist <- function(X, ..., periodic = FALSE, squared = FALSE) {
  check_no_dots(...)
  X <- check_pattern(X)
  check_flag(squared)
  if (check_flag(periodic) && X$window$type != "rectangle") {
    fail("Periodic distances need a rectangular window.")
  }
  check_neighbour_table(X$n, X$n)
  gap <- function(values, i, range) {
    d <- abs(values - values[i])
    if (periodic) pmin(d, diff(range) - d) else d
  }
  d <- vapply(seq_len(X$n), function(i) {
    d2 <- gap(X$x, i, X$window$xrange)^2 + gap(X$y, i, X$window$yrange)^2
    if (squared) d2 else sqrt(d2)
  }, numeric(X$n))
  dim(d) <- c(X$n, X$n)
  d
}
