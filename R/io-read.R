#' Read a point pattern from a file
#'
#' Reads a table with a row for each point, from delimited text, which may be compressed with gzip,
#' or from an Excel workbook. Workbooks need the package readxl. `scanppp()` is the same reader
#' under its traditional name; where no columns have the usual names, it takes the first two as the
#' coordinates.
#'
#' @section What is detected:
#' * **Encoding.** UTF-8, UTF-16 and UTF-32, with any line ends. Anything else is read as
#'   Windows-1252, which includes Latin-1, with a warning that shows a line to check.
#' * **Separator.** Tabs, semicolons, commas, vertical bars or blanks.
#' * **Header.** The row that names the coordinates: `x` and `y`, `easting` and `northing`, or
#'   names such as `x_coord`, `X (m)` and `Centroid X um`, in any case. Titles above it and empty
#'   rows are skipped. Two columns of numbers need no header. Longitude and latitude are refused.
#' * **Numbers.** Decimal points or commas, and grouped thousands. If only values such as `1,234`
#'   could tell which, the decimal mark must be the usual one: a comma in a file separated by
#'   semicolons, and otherwise a point.
#' * **Marks.** A column of numbers, or of `TRUE` and `FALSE`, keeps that type. Any other is a
#'   factor, as are dates and codes with leading zeros. Empty cells and `NA` are missing. Blanks
#'   around a value are removed. A stray word among numbers, or a label spelt in two ways, gives a
#'   warning. A column with no name is skipped if it is empty or numbers the rows.
#'
#' A row that cannot be read, or that lies outside the window, is an error that names its line. So
#' are stray quotation marks, such as ditto marks, that would join several rows into one.
#'
#' @param file,filename String: the path of the file.
#' @param window The region in which points were looked for: anything that [as.owin()] accepts,
#'   such as sf polygons. The pattern takes its unit and coordinate system.
#' @param x,y The names or numbers of the coordinates' columns, if they are not the usual ones.
#' @param marks The names or numbers of the columns to keep as marks, or `FALSE` for none. By
#'   default, all the others.
#' @param ... For `scanppp()`, further arguments of `read_ppp()`. Otherwise it must be empty.
#' @param sep,dec Strings: the separator, with `" "` for blanks, and the decimal mark.
#' @param encoding String: the encoding of a file with no byte-order mark; see [iconvlist()].
#' @param sheet The name or number of the sheet in a workbook; by default the first.
#' @param header Flag: whether the columns have names.
#' @param dir String: the folder that holds `filename`.
#' @param factor.marks Flags, one for all marks or one for each: `TRUE` makes it a factor.
#' @return A point pattern.
#' @references Baddeley, A. and Turner, R. (2006) Modelling spatial point patterns in R. In *Case
#'   Studies in Spatial Point Process Modeling*, 23-74. Springer.
#' @seealso [write_ppp()], [gis]
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c("Plot 7", "Easting;Northing;Species", "1,5;2,25;oak", "3;0,5;ash"), file)
#' as.data.frame(read_ppp(file, square(4)))
#' writeLines(c("1.5 2.25", "3 0.5"), file)
#' scanppp(file, square(4), header = FALSE)
#' @export
read_ppp <- function(file, window, x = NULL, y = NULL, marks = NULL, ..., sep = NULL, dec = NULL,
                     encoding = NULL, sheet = NULL) {
  check_no_dots(...)
  read_pattern(file, if (!missing(window)) window, list(
    x = x, y = y, marks = marks, sep = sep, dec = dec, encoding = encoding, sheet = sheet,
    positional = FALSE
  ))
}

#' @rdname read_ppp
#' @export
scanppp <- function(filename, window, header = TRUE, dir = "", factor.marks = NULL, ...) {
  given <- check_entries(list(...), setdiff(names(formals(read_ppp))[-(1:2)], "..."), "...")
  if (nzchar(check_string(dir))) filename <- file.path(dir, filename)
  X <- read_pattern(
    filename, if (!missing(window)) window,
    c(given, list(header = check_flag(header), positional = TRUE))
  )
  columns <- mark_columns(X)
  if (!is.null(factor.marks) &&
    (!is.logical(factor.marks) || !length(factor.marks) %in% c(1, length(columns)))) {
    fail_argument(factor.marks, "factor.marks", "one flag, or one for each column of marks")
  }
  chosen <- which(rep_len(factor.marks %||% FALSE, length(columns)))
  `marks<-`(X, list2DF(replace(columns, chosen, lapply(columns[chosen], as.factor))))
}

check_string <- function(x, arg = deparse1(substitute(x))) {
  if (!rlang::is_string(x)) fail_argument(x, arg, "one string")
  x
}

#' @param options List: the arguments of `read_ppp()`, and those of `locate_table()`.
#' @noRd
read_pattern <- function(file, window, options) {
  check_read_options(options)
  layout <- file_layout(file, options)
  check_coordinate_columns(layout)
  body <- table_body(layout, layout$dec)
  at <- lapply(c(x = "x", y = "y"), function(axis) read_coordinate(body, body[[axis]], axis))
  marks <- read_marks(body, options$marks, layout$notes)
  ppp(at$x, at$y, window = file_window(window, at, body$line), marks = marks, check = FALSE)
}

#' As `locate_table()`, with the columns' `notes`, and the decimal mark `dec` if it is known
#' @noRd
file_layout <- function(file, options) {
  if (!utils::file_test("-f", check_string(file))) fail("There is no file {.file {file}}.", "file")
  if (is_workbook(file)) {
    layout <- locate_table(workbook_readings(file, options), options)
    return(c(layout, list(dec = ".", notes = workbook_notes(file))))
  }
  layout <- locate_table(text_readings(file, options), options)
  c(layout, list(dec = options$dec, notes = column_notes(layout$top, layout$header)))
}

check_read_options <- function(options) {
  for (axis in c("x", "y")) {
    column <- options[[axis]]
    if (is.numeric(column)) check_count(column, arg = axis) else check_string(column %||% "", axis)
  }
  check_string(options$encoding %||% "", "encoding")
  check_choice(options$dec %||% ".", c(".", ","), "dec")
  check_choice(options$sep %||% " ", separators, "sep")
}

separators <- c("\t", ";", ",", "|", " ")

text_readings <- function(file, options) {
  if (!is.null(options$sheet)) fail("{.arg sheet} applies only to a workbook.")
  text <- file_text(file, options$encoding)
  # A note shows the separator, and its levels may run to any number of lines.
  noted <- separators[startsWith(text, paste0(note_tag, separators))]
  if (length(noted) > 0) {
    rows <- delimited_rows(text, options$sep %||% noted)
    return(list(function(...) rows))
  }
  top <- first_lines(text, 2 * most_title_rows)
  lapply(options$sep %||% separators, function(sep) {
    function(whole, measured = NULL) delimited_rows(if (whole) text else top, sep, measured)
  })
}

first_lines <- function(text, n) {
  found <- regexpr(sprintf("^(?:[^\n]*+\n){1,%d}+", n), text, perl = TRUE, useBytes = TRUE)
  size <- attr(found, "match.length")
  decode_text(charToRaw(substr(text, 1, size))[seq_len(size)], "UTF-8")
}

workbook_readings <- function(file, options) {
  if (!is.null(c(options$sep, options$dec, options$encoding))) {
    fail("{.arg sep}, {.arg dec} and {.arg encoding} do not apply to a workbook.")
  }
  rows <- sheet_rows(file, options$sheet %||% 1)
  list(function(...) rows)
}

#' The notes in the first `n` rows, named by their columns
#' @noRd
column_notes <- function(rows, n) {
  notes <- Filter(function(cells) cells[1] == note_tag, lapply(seq_len(n), row_cells, rows = rows))
  stats::setNames(lapply(notes, `[`, -(1:2)), vapply(notes, `[`, "", 2))
}

workbook_notes <- function(file) {
  if (note_tag %in% readxl::excel_sheets(file)) {
    rows <- sheet_rows(file, note_tag)
    column_notes(rows, length(rows$width))
  }
}

read_marks <- function(body, wanted, notes) {
  chosen <- mark_positions(body, wanted)
  names <- names(body$columns)[chosen]
  names[names == ""] <- paste0("V", chosen[names == ""])
  noted <- names %in% names(notes)
  shown <- replace(names, noted, unguard_text(names[noted]))
  columns <- lapply(seq_along(chosen), function(k) {
    cells <- body$columns[[chosen[k]]]
    if (noted[k]) {
      read_noted_marks(cells, shown[k], body$line, body$dec, notes[[names[k]]])
    } else {
      read_plain_marks(cells, shown[k], body$line, body$dec, body$stray)
    }
  })
  list2DF(stats::setNames(columns, make.unique(shown)))
}

mark_positions <- function(body, wanted) {
  names <- names(body$columns)
  if (is.null(wanted)) {
    idle <- names == ""
    idle[idle] <- vapply(body$columns[idle], function(cells) all(cells %in% ""), NA)
    idle[1] <- idle[1] || (names[1] == "" && any(names != "") && is_row_number(body$columns[[1]]))
    return(setdiff(which(!idle), c(body$x, body$y)))
  }
  if (isFALSE(wanted)) wanted <- character()
  if (!is.character(wanted) && !is.numeric(wanted)) {
    fail_argument(wanted, "marks", "names or numbers of columns, or FALSE")
  }
  vapply(unname(wanted), USE.NAMES = FALSE, FUN.VALUE = 0L, function(one) {
    found <- if (is.numeric(one)) which(seq_along(names) == one) else named_columns(names, one)
    if (length(found) != 1) {
      fail("{length(found)} columns match {.val {one}}; the file has {.val {names}}.", "file")
    }
    found
  })
}

extent_text <- function(at) {
  if (length(at$x) == 0) {
    return("no points")
  }
  # A box pads a side of no length.
  box <- enclosing_box(at$x, at$y)
  frame_text(replace(box, c("xrange", "yrange"), list(range(at$x), range(at$y))))
}

file_window <- function(window, at, line) {
  if (is.null(window)) {
    fail(c(
      "{.arg window} is missing: give the region in which points were looked for.",
      i = "The file spans {extent_text(at)}."
    ), "window")
  }
  W <- as.owin(window)
  bad <- which(!window_covers(W, at$x, at$y))
  if (length(bad) > 0) {
    fail(c(
      "{length(bad)} point{?s} {?is/are} outside the window: see line{?s} {some_of(line[bad])}.",
      i = "The file spans {extent_text(at)}, and the window {frame_text(W)}.",
      i = if (length(bad) == length(line)) {
        "Are x and y swapped, in degrees, or in another projection than the window?"
      }
    ), "outside")
  }
  W
}
