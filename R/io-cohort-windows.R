# The windows of a study's images: given, or drawn around the cells.

#' @return The name of a shape, a window, or a plain list of windows.
#' @noRd
check_cohort_window <- function(window, gap) {
  if (is.null(window)) {
    fail(c(
      "{.arg window} is missing: say where cells were looked for.",
      i = "Give {.val rectangle}, {.val convex}, {.val tissue}, a window or a list of windows."
    ), "window")
  }
  if (is.character(window)) window <- check_choice(window, c("rectangle", "convex", "tissue"))
  if (!is.null(gap)) {
    if (!identical(window, "tissue")) fail("{.arg gap} applies only to the window {.val tissue}.")
    check_positive(gap)
  }
  if (is.character(window)) {
    window
  } else if (is_window_list(window)) {
    lapply(window, as.owin)
  } else {
    as.owin(window)
  }
}

# A list may also be one window, as its ranges or its four sides.
is_window_list <- function(x) {
  inherits(x, "list") && !all(c("xrange", "yrange") %in% names(x)) &&
    !all(vapply(x, function(side) is.numeric(side) && length(side) == 1, NA))
}

#' Settle which images there are, and add any `windows` that are given
#' @param images Result of `cell_images()`.
#' @param window Result of `check_cohort_window()`.
#' @noRd
match_windows <- function(images, window) {
  rows <- images$rows
  listed <- if (inherits(window, "list")) named_windows(window, rows)
  rows[setdiff(names(listed), names(rows))] <- list(integer())
  is_kept <- lengths(rows) > 0 | names(rows) %in% names(listed)
  if (!all(is_kept)) {
    caution(c(
      "There are no cells in {images_text(names(rows)[!is_kept])}, which the study leaves out.",
      i = "To keep an empty image, give it a window in a list."
    ), "empty_image")
  }
  rows <- rows[is_kept]
  if (any(lengths(rows) == 0)) {
    caution("There are no cells in {images_text(names(rows)[lengths(rows) == 0])}, which the study
             keeps, with {.code NA} in the other columns.", "empty_image")
  }
  windows <- if (inherits(window, "owin")) rep(list(window), length(rows)) else listed[names(rows)]
  list(rows = rows, windows = windows)
}

named_windows <- function(windows, rows) {
  used <- names(rows)[lengths(rows) > 0]
  if (is.null(names(windows))) {
    if (!length(windows) %in% c(length(used), length(rows))) {
      fail("{.arg window} has {length(windows)} window{?s}, but there {?is/are} {length(used)}
            image{?s}.", "window")
    }
    names(windows) <- if (length(windows) == length(used)) used else names(rows)
  }
  if (!rlang::is_dictionaryish(windows)) {
    fail("Each window in {.arg window} must have a name of its own, or none may.", "window")
  }
  lacking <- setdiff(used, names(windows))
  if (length(lacking) > 0) {
    fail(c(
      "{.arg window} has no window for {images_text(lacking)}.",
      i = "Its names are {some_of(dQuote(names(windows), FALSE))}."
    ), "window")
  }
  windows
}

in_table_units <- function(W, units) {
  W$units <- common_units(list(W, units))
  W
}

# Uniform points leave an empty disc this many spacings wide less than once in 10^7 points, and
# once in 2,000 where they are half as dense.
default_gap_spacings <- 5

# Sparse tissue, such as stroma beside a tumour, sets the gap if it has this share of the cells.
sparse_share <- 0.04

# With a larger share of its cells on their own, an outline is not one of tissue.
most_isolated_share <- 0.1

#' Windows around the cells
#' @param points List, named by image, of `x` and `y` with no location repeated.
#' @param shape String.
#' @param gap Number or `NULL`.
#' @noRd
drawn_windows <- function(points, shape, gap) {
  is_flat <- vapply(points, spans_no_area, NA)
  windows <- vector("list", length(points))
  if (any(is_flat)) windows[is_flat] <- flat_windows(points[is_flat], points[!is_flat])
  windows[!is_flat] <- switch(shape,
    rectangle = lapply(points[!is_flat], function(at) enclosing_box(at$x, at$y)),
    convex = lapply(points[!is_flat], hull_window),
    tissue = tissue_windows(points[!is_flat], gap)
  )
  windows
}

#' Whether points lie on one line, to within rounding error
#' @noRd
spans_no_area <- function(at) {
  x <- at$x - at$x[1]
  y <- at$y - at$y[1]
  far <- which.max(x^2 + y^2)
  slack <- cpp_tie_slack(c(range(at$x), range(at$y)))
  all(abs(x * y[far] - y * x[far]) <= slack * sqrt(x[far]^2 + y[far]^2))
}

#' @param flat,others Lists of points: those that span no area, and those that do.
#' @noRd
flat_windows <- function(flat, others) {
  problem <- "The cells of {images_text(names(flat))} span no area: they are fewer than three, or
              on one line."
  if (length(others) == 0) fail(c(problem, i = "Give a window, or a list of windows."), "window")
  margin <- stats::median(vapply(others, cell_spacing, 0)) / 2
  caution(c(
    problem,
    i = "Such an image gets the box around its cells, with a margin of {signif(margin, 3)}."
  ), "flat_image")
  lapply(flat, function(at) new_rectangle(c(range(at$x), range(at$y)) + c(-1, 1) * margin))
}

hull_window <- function(at) {
  corners <- rev(grDevices::chull(at$x - at$x[1], at$y - at$y[1]))
  rings_window(list(lapply(at, `[`, corners)), NULL)
}

#' The side of the square that a point has to itself, whatever holes there are
#'
#' Among uniform points, the number of such squares within the k-th neighbour has a gamma law.
#' @param denser Numeric: the shares of the points that lie in denser tissue.
#' @noRd
cell_spacing <- function(at, denser = 1 / 2) {
  # Enough neighbours to see past pairs of cells, and past the regularity of packed ones.
  k <- min(8L, length(at$x) - 1L)
  distances <- cpp_nearest_within(at, k, new_runner())$dist
  stats::quantile(distances, denser, names = FALSE) * sqrt(pi / stats::qgamma(denser, k))
}

#' The outline of some cells, and how many are `isolated`
#' @param gap Number, or `NULL` for `gap_spacings` times the spacing of the sparse tissue.
#' @noRd
tissue_outline <- function(at, gap, gap_spacings = default_gap_spacings) {
  # Few cells, or a thin strip, have their neighbours on one side, and so seem far sparser.
  most_stretch <- 2
  spacings <- cell_spacing(at, c(1 / 2, 1 - sparse_share))
  spacing <- min(spacings[1], most_stretch * sqrt(area(hull_window(at)) / length(at$x)))
  with_geos(cpp_outline(at, gap %||% (gap_spacings * max(spacings)), spacing))
}

#' The area that a pattern's cells take up, without even small holes; infinite if they cannot tell
#' @noRd
occupied_area <- function(X) {
  gap_spacings <- 3
  at <- lapply(list(x = X$x, y = X$y), `[`, !repeated_locations(X))
  if (spans_no_area(at)) {
    return(Inf)
  }
  area(rings_window(tissue_outline(at, NULL, gap_spacings)$rings, NULL))
}

tissue_windows <- function(points, gap) {
  outlines <- lapply(points, tissue_outline, gap)
  isolated <- vapply(outlines, `[[`, 0, "isolated") / lengths(lapply(points, `[[`, "x"))
  scattered <- names(points)[isolated > most_isolated_share]
  if (length(scattered) > 0) {
    caution(c(
      "In {images_text(scattered)}, over {100 * most_isolated_share}% of the cells lie apart from
       any tissue.",
      i = "Give a larger {.arg gap}, or another {.arg window}."
    ), "scattered", list2env(list(scattered = scattered)))
  }
  windows <- lapply(outlines, function(outline) rings_window(outline$rings, NULL))
  warn_of_wide_margins(windows, points)
  windows
}

warn_of_wide_margins <- function(windows, points) {
  most_ratio <- 1.5
  ratios <- mapply(function(W, at) area(W) / area(hull_window(at)), windows, points)
  vague <- names(points)[ratios > most_ratio]
  if (length(vague) > 0) {
    caution(c(
      "In {images_text(vague)}, the cells are too few or the tissue too thin to show its area.",
      i = "Much of the outline is margin. If intensities matter, give another {.arg window}."
    ), "vague_outline", list2env(list(vague = vague), parent = environment()))
  }
}
