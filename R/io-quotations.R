# Quotation marks that were not meant as such. Two of them in a column join the rows between into
# one cell, and those rows' points would be lost.

#' The rows of a text whose quotations need a look
#' @param index Result of `index_rows()`.
#' @return List of the lines of the rows that have a `stray` mark; and of those that are `folded`
#'   over several lines, with the `text` of each, which has stand-ins and is split by `sep`.
#' @noRd
odd_quotations <- function(index) {
  row_of <- function(positions) unique(findInterval(positions, index$start))
  folded <- row_of(index$line_feeds)
  text <- rawToChar(cpp_byte_ranges(index$bytes, index$start[folded], index$size[folded]))
  Encoding(text) <- "UTF-8"
  list(
    stray = index$line[row_of(index$stray_quotes)], folded = index$line[folded],
    text = strsplit(text, "\n", fixed = TRUE)[[1]], sep = index$sep
  )
}

#' Refuse a row of which several lines each have coordinates, whichever columns are wanted
#' @param rows Result of `delimited_rows()`.
#' @param names Character: a name for each cell of a row.
#' @param axes Integer: the cells that hold coordinates.
#' @param first Integer: the line on which the body starts.
#' @param noted Character: the columns that `write_ppp()` quoted, which may hold any text.
#' @noRd
check_joined_rows <- function(rows, names, axes, first, noted) {
  odd <- rows$quotations
  if (!any(odd$folded >= first)) {
    return(invisible())
  }
  lines <- strsplit(odd$text, stand_ins[["line_feed"]], fixed = TRUE)
  row <- rep(seq_along(lines), lengths(lines))
  count <- tabulate(row[has_coordinates(unlist(lines), rows$sep, axes)], length(lines))
  for (k in which(count > 1 & odd$folded >= first)) {
    open <- setdiff(names[folded_cells(lines[[k]], odd$sep)], noted)
    if (length(open) > 0) fail_open_quotation(odd$folded[k], open[1])
  }
}

#' Whether each line, split with no regard to quotations, has numbers in the cells `axes`
#' @noRd
has_coordinates <- function(lines, sep, axes) {
  edge <- if (sep == " ") "[ \t%s]+" else paste0("[", sep, "%s]")
  cells <- strsplit(trimws(lines, "left", " "), sprintf(edge, stand_ins[["separator"]]))
  Reduce(`&`, lapply(axes, function(j) {
    could_be_number(trimws(vapply(cells, `[`, "", j), whitespace = '[\\h"]'))
  }))
}

#' The cells of a row in which its `lines` break
#' @noRd
folded_cells <- function(lines, sep) {
  separators <- nchar(lines) - nchar(gsub(sep, "", lines, fixed = TRUE))
  utils::head(cumsum(separators), -1) + 1
}

#' Refuse a value that starts with a mark which has no partner
#' @param line Integer: the line of each of the `cells`.
#' @param stray Integer: the lines that have a stray mark.
#' @noRd
check_open_quotations <- function(cells, name, line, stray) {
  suspects <- which(line %in% stray)
  open <- suspects[grepl('^"[^"]*\\z', cells[suspects], perl = TRUE)]
  if (length(open) > 0) fail_open_quotation(line[open[1]], name)
}

fail_open_quotation <- function(line, name) {
  place <- if (isTRUE(nzchar(name, keepNA = TRUE))) " in {.field {name}}"
  fail(paste0("Line {line} opens a quotation", place, " that does not end on that line."), "file")
}
