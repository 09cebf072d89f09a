# The columns below a table's header.

#' The body of the table
#' @param layout Result of `locate_table()`.
#' @param dec String or `NULL`: the decimal mark, if it is known.
#' @param labels Integer: columns in which decimals must stay as they are written.
#' @return List of `columns`, named as in the header, each text or numbers; the `line` of each row;
#'   the positions `x` and `y` of the coordinates; the decimal mark `dec`; and the lines with a
#'   `stray` quotation mark.
#' @noRd
table_body <- function(layout, dec, labels = NULL) {
  # fread() may differ from R in the last bit, and coordinates must come back as they were written.
  exact <- if (identical(dec, ",")) seq_along(layout$names) else c(layout$x, layout$y, labels)
  measured <- measured_columns(layout, exact)
  body <- body_columns(layout$read(TRUE, measured), layout)
  body$dec <- dec %||% decimal_mark(body, layout$top$sep)
  if (body$dec == "," && length(measured$decimal) > 0) {
    return(table_body(layout, body$dec))
  }
  body
}

#' The columns of a long table whose first cells show them to be plain numbers
#'
#' Making a string of each of their cells would take most of the time and memory.
#' @param exact Integer: columns of the header that may not be `decimal`.
#' @return As `delimited_rows()` takes it.
#' @noRd
measured_columns <- function(layout, exact) {
  rows <- layout$top
  body <- which(seq_along(rows$width) >= layout$first)
  if (length(body) < most_title_rows || layout$header == 0) {
    return(NULL)
  }
  width <- rows$width[layout$first]
  kind <- vapply(table_columns(rows, body, seq_len(width)), number_kind, "")
  # The first cell may start a remark, or be the row's number, which the header does not count.
  kind[1] <- "text"
  if (width > length(layout$names)) exact <- c(exact, exact + 1)
  list(
    whole = which(kind == "whole"), decimal = setdiff(which(kind == "decimal"), exact),
    line = rows$line[layout$first]
  )
}

# Fewer decimals may be labels, such as 1.1 and 1.10, and are quick to read as text.
fewest_measurements <- 10

number_kind <- function(cells) {
  cells <- unique(cells[!is_missing_text(cells)])
  if (length(cells) > 0 && all(grepl("^-?[0-9]+$", cells))) {
    return("whole")
  }
  is_decimal <- length(cells) >= fewest_measurements && all(is_number_text(cells, ".")) &&
    any(shows_mark(cells, "."))
  if (is_decimal) "decimal" else "text"
}

body_columns <- function(rows, layout) {
  body <- which(seq_along(rows$width) >= layout$first)
  leading <- column_cells(rows, body, 1)
  remark <- startsWith(leading, "#")
  remark[remark] <- rows$width[body[remark]] == 1 | leading[remark] == "#" & rows$sep == " "
  body <- body[!remark]
  names <- layout$names %||% character(rows$width[body[1]])
  # write.table() starts each row with its number, and gives that no name.
  shift <- layout$header > 0 && all(rows$width[body] == length(names) + 1) &&
    is_row_number(leading[!remark])
  cell_names <- c(rep("", shift), names)
  check_row_widths(rows, body, cell_names)
  if (length(body) > 0) {
    axes <- c(layout$x, layout$y) + shift
    check_joined_rows(rows, cell_names, axes, rows$line[body[1]], names(layout$notes))
  }
  columns <- stats::setNames(table_columns(rows, body, seq_along(names) + shift), names)
  list(
    columns = columns, line = rows$line[body], x = layout$x, y = layout$y,
    stray = rows$quotations$stray
  )
}

is_row_number <- function(cells) {
  counts_from <- function(start) {
    cells[1] == start && identical(cells, as.character(seq_along(cells) - 1L + start))
  }
  length(cells) > 1 && (counts_from(1L) || counts_from(0L))
}

check_row_widths <- function(rows, body, names) {
  needed <- if (any(nzchar(names))) max(which(nzchar(names))) else length(names)
  long <- body[rows$width[body] > length(names)]
  overflowing <- lapply(split(long, rows$block[long]), function(i) {
    extra <- table_columns(rows, i, seq(length(names) + 1, rows$width[i[1]]))
    setdiff(i, i[empty_rows(extra)])
  })
  bad <- sort(c(unlist(overflowing, use.names = FALSE), body[rows$width[body] < needed]))
  if (length(bad) > 0) {
    fail(c(
      "Line {rows$line[bad[1]]} has {counted(rows$width[bad[1]], 'value')}, but the table has
       {length(names)} columns.",
      i = "It reads {some_of(row_cells(rows, bad[1]), 8)}.",
      i = "Give each row a value for each column, and quote any value that holds the separator."
    ), "file")
  }
}
