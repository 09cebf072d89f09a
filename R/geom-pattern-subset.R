# Taking patterns apart and putting them together.

#' Select, split and classify points
#'
#' `X[i]` selects points by number, or by the window or logical image that they
#' lie in, which becomes the window of the result. `split()` gives a pattern
#' for each type or tile, and `cut()` turns numbers into types. The window of a
#' tile's pattern is the part of the tile that lies in the window of `x`.
#' `split(X) <- parts` puts such a list back together.
#'
#' @param x A point pattern.
#' @param i A vector of positions, a logical vector, a window or a logical
#'   image.
#' @param j A further selection, made after `i`.
#' @param drop `TRUE` to forget the types that have no points.
#' @param clip `TRUE` to cut the new window down to the old one.
#' @param f,z A vector with a value for each point, the name of a column of
#'   marks (or `"x"` or `"y"`), an image, a window or a [tess()]. The
#'   default is the marks; for several columns, `f` is the first factor and `z`
#'   the first column.
#' @param un `TRUE` to remove the marks from the pieces. By default they are
#'   removed if the split used them all.
#' @param ... For `cut()`, arguments such as `breaks` and `labels` for
#'   [base::cut()]. Otherwise must be empty.
#' @return A point pattern or, from `split()`, a named list of them that plots
#'   in panels.
#' @inherit owin references
#' @examples
#' cells[1:10]
#' cells[disc(0.3, c(0.5, 0.5))]
#' X <- cut(cells, nndist(cells), breaks = 2, labels = c("near", "far"))
#' plot(split(X))
#' @name subsetting
NULL

#' @rdname subsetting
#' @export
`[.gpp_ppp` <- function(x, i, j, drop = FALSE, ..., clip = FALSE) {
  check_no_dots(...)
  check_flag(clip)
  if (!missing(i)) x <- select_points(x, i, clip)
  if (!missing(j)) x <- select_points(x, j, clip)
  if (check_flag(drop) && inherits(x$marks, c("factor", "data.frame"))) {
    x$marks <- droplevels(x$marks)
  }
  x
}

select_points <- function(X, i, clip) {
  i <- from_gis(i)
  if (inherits(i, "im")) {
    i <- true_pixels(i)
  }
  if (!inherits(i, "owin")) {
    return(points_at(X, check_positions(i, X$n)))
  }
  restrict_pattern(X, if (clip) intersect.owin(X$window, i) else as.owin(i))
}

points_at <- function(X, i, window = X$window) {
  new_ppp(X$x[i], X$y[i], window, subset_marks(X[["marks"]], i))
}

restrict_pattern <- function(X, W) {
  W <- in_space(W, common_space(X$window, W))
  points_at(X, which(window_covers(W, X$x, X$y)), W)
}

#' Turn an index into positions, refusing one that would invent items
#' @param i Numeric or logical vector.
#' @param n The number of items.
#' @noRd
check_positions <- function(i, n) {
  if (!is.numeric(i) && !is.logical(i) && !is.null(i)) {
    fail_argument(i, "i", "a numeric or logical vector")
  }
  if (anyNA(i)) {
    fail("The index has {sum(is.na(i))} missing value{?s}.")
  }
  if (is.logical(i)) check_logical_index(i, n) else check_numeric_index(i, n)
  seq_len(n)[i]
}

check_logical_index <- function(i, n) {
  if (length(i) != n && !isTRUE(n %% length(i) == 0)) {
    fail("The index has {length(i)} logical value{?s}, but needs {n}.")
  }
}

check_numeric_index <- function(i, n) {
  if (any(i > n | i < -n)) {
    fail("The index goes beyond the last position, {n}.")
  }
  if (any(i < 0) && any(i > 0)) {
    fail("The index mixes positive and negative positions.")
  }
}

#' One value for each point, from any of the forms that `cut()` takes
#' @noRd
point_values <- function(X, z, arg) {
  columns <- c(mark_columns(X), list(x = X$x, y = X$y))
  z <- from_gis(z)
  if (inherits(z, "im")) {
    common_space(X$window, z)
    z <- lookup_im(z, X$x, X$y)
  } else if (inherits(z, "tess")) {
    z <- tile_of(tess_for_window(z, X$window, arg), X)
  } else if (inherits(z, "owin")) {
    z <- factor(inside.owin(X, w = z), c(FALSE, TRUE))
  } else if (rlang::is_string(z) && z %in% names(columns)) {
    z <- columns[[z]]
  }
  if (is.null(z) || !is.atomic(z) || length(z) != X$n) {
    fail_argument(z, arg, paste(
      "a vector of", X$n, "values, the name of a mark, or an image"
    ))
  }
  z
}

#' @rdname subsetting
#' @export
split.gpp_ppp <- function(x, f = NULL, drop = FALSE, un = NULL, ...) {
  check_no_dots(...)
  groups <- split_groups(x, f, drop, un)
  if (groups$is_unmarked) x <- unmark(x)
  new_panels(Map(function(i, W) points_at(x, i, W), groups$members, groups$windows))
}

#' @return List of the `members` and `windows` of each group, and the flag `is_unmarked`.
#' @noRd
split_groups <- function(x, f, drop, un) {
  un <- check_flag(un %||% (is.null(f) && is.factor(x$marks)), "un")
  by <- f %||% Find(is.factor, mark_columns(x)) %||% fail(c(
    "The pattern has no types to split by.",
    i = "Give {.arg f}, or make types with {.fn cut}."
  ))
  if (inherits(by, "tess")) by <- tess_for_window(by, x$window, "f")
  groups <- as.factor(point_values(x, by, "f"))
  if (anyNA(groups)) {
    fail("Some points are in no group: {some_of(which(is.na(groups)))}.")
  }
  members <- split(seq_len(x$n), groups, drop = check_flag(drop))
  windows <- if (inherits(by, "tess")) tiles_within(by, x$window)[names(members)]
  list(members = members, windows = windows %||% list(x$window), is_unmarked = un)
}

#' @export
`split<-.gpp_ppp` <- function(x, f = NULL, drop = FALSE, un = NULL, ..., value) {
  check_no_dots(...)
  groups <- split_groups(x, f, drop, un)
  names <- names(groups$members)
  if (!is_plain_list(value) || length(value) != length(names)) {
    fail_argument(value, "value", paste("a list of", length(names), "patterns"))
  }
  if (setequal(names(value), names)) value <- value[names]
  parts <- lapply(unname(bare_list(value)), check_pattern, "value")
  sizes <- vapply(parts, npoints, 0L)
  joined <- superimpose(parts, W = x$window)
  if (groups$is_unmarked && is.null(f) && is.factor(x$marks)) {
    joined <- `marks<-`(joined, value = factor(rep(names, sizes), levels(x$marks)))
  }
  # Groups that keep their sizes keep their places.
  is_alike <- all(sizes == lengths(groups$members))
  if (is_alike) points_at(joined, order(unlist(groups$members))) else joined
}

#' @rdname subsetting
#' @export
cut.gpp_ppp <- function(x, z = NULL, ...) {
  values <- point_values(x, z %||% Find(is.atomic, mark_columns(x)), "z")
  if (is.numeric(values)) {
    if (...length() == 0) fail("Give the {.arg breaks} at which to cut.")
    values <- cut(values, ...)
  } else {
    check_no_dots(...)
  }
  `marks<-`(x, as.factor(values))
}

#' Put point patterns together
#'
#' @param ... Point patterns, or one list of them. If all are named, the names
#'   become the types of their points, in a further column if there are marks
#'   already. Lists with `x` and `y` will do if `W` is given.
#' @param W The window. The default is the union of the patterns' windows.
#' @return A point pattern, with the points in the order given.
#' @inherit owin references
#' @examples
#' superimpose(cells = cells, redwood = shift(redwood, c(0, 1)))
#' @export
superimpose <- function(..., W = NULL) {
  parts <- list(...)
  if (length(parts) == 1 && is.list(..1) && is.null(xy_columns(..1))) {
    parts <- unclass(..1)
  }
  if (length(parts) == 0) {
    fail("Give at least one point pattern.")
  }
  parts <- lapply(parts, function(X) {
    bare <- !inherits(X, "ppp") && !is.null(W)
    if (bare) as.ppp(X, W) else check_pattern(X, "...")
  })
  windows <- unique(lapply(unname(parts), Window))
  whole <- as.owin(W %||% do.call(union.owin, windows))
  ppp(ring_values(parts, "x"), ring_values(parts, "y"),
    window = in_space(whole, do.call(common_space, c(windows, list(whole)))),
    marks = joined_marks(parts), check = !is.null(W)
  )
}

joined_marks <- function(parts) {
  sizes <- vapply(parts, npoints, 0L)
  columns <- lapply(unname(parts), mark_columns)
  kinds <- lapply(columns, lapply, is.factor)
  # An empty pattern need not have the marks that the others have.
  kept <- sizes > 0 | kinds %in% kinds[which.max(sizes)]
  if (length(unique(kinds[kept])) > 1) {
    fail(c(
      "The patterns do not have the same kind of marks.",
      i = "Set them with {.fn marks<-}, or remove them with {.fn unmark}."
    ))
  }
  joined <- do.call(Map, c(list(c), columns[kept]))
  if (rlang::is_named(parts)) {
    origin <- factor(rep(names(parts), sizes), unique(names(parts)))
    joined <- c(joined, list(pattern = origin))
  } else if (any(nzchar(names(parts)))) {
    fail("Name all of the patterns, or none.")
  }
  list2DF(joined)
}
