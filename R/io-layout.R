# Finds the header and the coordinates among rows of cells.

coordinate_names <- list(
  x = c("x", "easting", "eastings", "east", "xcoord", "xcoordinate", "coordx", "pointx", "utmx"),
  y = c("y", "northing", "northings", "north", "ycoord", "ycoordinate", "coordy", "pointy", "utmy")
)

name_key <- function(names) tolower(gsub("[^\\p{L}\\p{N}]", "", names, perl = TRUE))

#' The columns with a name: exactly, or else apart from case, spaces and punctuation
#' @noRd
named_columns <- function(names, wanted) {
  exact <- which(names == wanted)
  if (length(exact) > 0) exact else which(name_key(names) == name_key(wanted))
}

#' The columns that may hold a coordinate
#' @param wanted A name, a number, or `NULL` for the usual names, perhaps with a unit.
#' @param axis `"x"` or `"y"`.
#' @noRd
axis_columns <- function(names, wanted, axis) {
  if (is.numeric(wanted)) {
    return(wanted[wanted <= length(names)])
  }
  found <- named_columns(names, wanted %||% axis)
  if (length(found) > 0 || !is.null(wanted)) {
    return(found)
  }
  bare <- sub("\\s*[[(].*[])]$|[ _.](m|km|cm|mm|ft)$", "", tolower(names))
  which(name_key(bare) %in% coordinate_names[[axis]])
}

# Words that say a column is a place, and units, as `name_key()` leaves them.
place_words <- "(cell|point|tree)?(centroid|center|centre|position|pos|location|loc|coordinate)"
unit_words <- "\u00e2?[\u00b5\u03bcu]m|microns?|px|pixels?|[nmck]?m|ft"

#' As `axis_columns()`, but failing those, names such as `Centroid X um` or `x_position`
#' @noRd
point_axis_columns <- function(names, wanted, axis) {
  found <- axis_columns(names, wanted, axis)
  if (length(found) > 0 || !is.null(wanted)) {
    return(found)
  }
  pattern <- sprintf("^(%1$s%2$s|(cell)?%2$s%1$s)(%3$s)?$", place_words, axis, unit_words)
  grep(pattern, name_key(names), perl = TRUE)
}

# Titles may take up this many rows.
most_title_rows <- 200

#' Where the table starts, if it can be found
#' @param wanted List of `x` and `y`, as for `axis_columns()`; `header`, a flag or `NULL`; and
#'   perhaps `axis_columns`, a function to use in place of that one.
#' @return List of the `header` row, or 0; the `first` row of data; the candidate columns `x` and
#'   `y`; and a `score`, higher when numbers follow the header. Or `NULL`.
#' @noRd
find_layout <- function(rows, wanted) {
  most <- most_title_rows + sum(column_cells(rows, seq_along(rows$width), 1) == note_tag)
  top <- lapply(seq_len(min(length(rows$width), most)), row_cells, rows = rows)
  if (is.numeric(wanted$x) && is.numeric(wanted$y)) {
    return(numbered_layout(top, wanted))
  }
  layouts <- list()
  for (i in seq_along(top)) {
    layout <- named_layout(top, i, wanted)
    layouts <- c(layouts, list(layout))
    if (isTRUE(layout$score == 2)) break
  }
  best_layout(layouts)
}

named_layout <- function(top, i, wanted) {
  # Under a wrong separator, most rows are one cell.
  if (length(top[[i]]) < 2) {
    return(NULL)
  }
  find <- wanted$axis_columns %||% point_axis_columns
  x <- find(top[[i]], wanted$x, "x")
  y <- if (length(x) > 0) find(top[[i]], wanted$y, "y")
  if (length(y) > 0 && !startsWith(top[[i]][1], note_tag)) {
    followed <- i < length(top) && all(could_be_number(top[[i + 1]][c(x[1], y[1])]))
    list(header = i, first = i + 1, x = x, y = y, score = 1 + followed)
  }
}

best_layout <- function(layouts) {
  scores <- vapply(layouts, function(layout) layout$score %||% 0, 0)
  if (any(scores > 0)) layouts[[which.max(scores)]]
}

numbered_layout <- function(top, wanted) {
  at <- c(wanted$x, wanted$y)
  numbers <- vapply(top, function(cells) {
    if (length(cells) < max(at) || startsWith(cells[1], "#")) 0 else sum(could_be_number(cells[at]))
  }, 0)
  first <- which(numbers > 0)[1]
  if (is.na(first)) {
    return(NULL)
  }
  above <- first > 1 && length(top[[first - 1]]) >= max(at) && !startsWith(top[[first - 1]][1], "#")
  header <- if (wanted$header %||% above) max(first - 1, 1) else 0
  list(
    header = header, first = if (isFALSE(wanted$header)) 1 else max(first, header + 1),
    x = wanted$x, y = wanted$y, score = numbers[first]
  )
}

#' The layout of a file, with the rows at its `top`, their column `names`, and a way to `read` all
#' @param readings List of functions that each read the rows in one way. They take `whole`, a flag,
#'   and `measured`, as for `delimited_rows()`.
#' @param wanted As for `find_layout()`, with the flag `positional`: whether the first two of
#'   several columns may be taken as the coordinates.
#' @noRd
locate_table <- function(readings, wanted) {
  tops <- lapply(readings, function(read) read(FALSE))
  search <- function(wanted) {
    best_layout(lapply(seq_along(tops), function(k) {
      layout <- find_layout(tops[[k]], wanted)
      if (!is.null(layout) && !is_misread(layout, tops[[k]], tops)) c(layout, reading = k)
    }))
  }
  layout <- if (!isFALSE(wanted$header) || is.numeric(wanted$x)) search(wanted)
  if (is.null(layout) && is.null(c(wanted$x, wanted$y))) {
    layout <- search(list(x = 1, y = 2, header = wanted$header))
    if (!wanted$positional && !is_bare_pair(layout, tops)) layout <- NULL
  }
  if (is.null(layout)) refuse_layout(tops, wanted)
  top <- tops[[layout$reading]]
  names <- if (layout$header > 0) row_cells(top, layout$header)
  c(layout, list(top = top, names = names, read = readings[[layout$reading]]))
}

#' Whether a header was found only by splitting its names at their own blanks or punctuation
#'
#' Then the next line does not split as it does, while another separator splits the two alike.
#' @param rows The one of `tops` in which the `layout` was found.
#' @noRd
is_misread <- function(layout, rows, tops) {
  if (layout$header == 0 || layout$first > length(rows$line)) {
    return(FALSE)
  }
  lines <- rows$line[c(layout$header, layout$first)]
  splits_alike <- function(rows) {
    widths <- rows$width[match(lines, rows$line)]
    isTRUE(widths[1] > 1 && widths[1] == widths[2])
  }
  is_doubtful <- layout$score < 2 || rows$sep == " "
  is_doubtful && !splits_alike(rows) && any(vapply(tops, splits_alike, NA))
}

# Two columns of numbers with no names can only be x and y.
is_bare_pair <- function(layout, tops) {
  !is.null(layout) && layout$header == 0 && tops[[layout$reading]]$width[layout$first] == 2
}

refuse_layout <- function(tops, wanted) {
  rows <- tops[[which.max(vapply(tops, function(rows) stats::median(c(0, rows$width)), 0))]]
  if (length(rows$width) == 0) fail("The file is empty.", "file")
  if (is.null(c(wanted$x, wanted$y)) && names_degrees(unlist(rows$blocks))) {
    refuse_degrees("The file has")
  }
  fail(c(
    "Cannot find the columns {.val {c(wanted$x %||% 'x', wanted$y %||% 'y')}}.",
    i = "{fullest_row(rows)}",
    i = "Give the names of the coordinates' columns as {.arg x} and {.arg y}."
  ), "file")
}

fullest_row <- function(rows) {
  i <- which.max(vapply(seq_along(rows$width), function(i) sum(row_cells(rows, i) != ""), 0))
  sprintf("Line %d has %s.", rows$line[i], some_of(row_cells(rows, i), 8))
}

check_coordinate_columns <- function(layout) {
  names <- layout$names
  for (axis in c("x", "y")) {
    if (length(layout[[axis]]) > 1) {
      fail(c(
        "Line {layout$top$line[layout$header]} has several columns that may be {axis}:
         {.val {names[layout[[axis]]]}}.",
        i = "Give the name or number of the right one as {.arg {axis}}."
      ), "file")
    }
  }
  if (layout$x == layout$y) fail("{.arg x} and {.arg y} are the same column.")
  if (names_degrees(names[c(layout$x, layout$y)])) refuse_degrees("The file has")
}
