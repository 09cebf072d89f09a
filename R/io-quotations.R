# Quotation marks that were not meant as such. Two of them in a column join the rows between into
# one cell, and those rows' points would be lost.

#' The rows of a text whose quotations need a look
#' @param index Result of `index_rows()`.
#' @return List of the lines of the rows that have a `stray` mark; and of those that are `folded`
#'   over several lines, with the `text` of each, which has stand-ins.
#' @noRd
odd_quotations <- function(index) {
  row_of <- function(positions) unique(findInterval(positions, index$start))
  folded <- row_of(index$line_feeds)
  text <- rawToChar(cpp_byte_ranges(index$bytes, index$start[folded], index$size[folded]))
  list(
    stray = index$line[row_of(index$stray_quotes)], folded = index$line[folded],
    text = strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  )
}

#' Refuse a row of which several lines each have coordinates, whichever columns are wanted
#' @param rows Result of `delimited_rows()`.
#' @param names Character: a name for each cell of a row.
#' @param axes Integer: the cells that hold coordinates.
#' @param first Integer: the line on which the body starts.
#' @noRd
check_joined_rows <- function(rows, names, axes, first) {
  odd <- rows$quotations
  if (!any(odd$folded >= first)) {
    return(invisible())
  }
  Encoding(odd$text) <- "UTF-8"
  lines <- strsplit(odd$text, stand_ins[["line_feed"]], fixed = TRUE)
  edge <- if (rows$sep == " ") "[ \t%s]+" else paste0("[", rows$sep, "%s]")
  cells <- strsplit(trimws(unlist(lines), "left", " "), sprintf(edge, stand_ins[["separator"]]))
  is_whole <- Reduce(`&`, lapply(axes, function(j) {
    could_be_number(trimws(vapply(cells, `[`, "", j), whitespace = '[\\h"]'))
  }))
  count <- tabulate(rep(seq_along(lines), lengths(lines))[is_whole], length(lines))
  joined <- which(count > 1 & odd$folded >= first)[1]
  if (!is.na(joined)) {
    before <- strsplit(lines[[joined]][1], if (rows$sep == " ") "\t" else rows$sep, fixed = TRUE)
    fail_open_quotation(odd$folded[joined], names[lengths(before)])
  }
}

#' Refuse a value of column `j` that starts with a mark which has no partner
#' @param body Result of `table_body()`.
#' @noRd
check_open_quotations <- function(body, j, name) {
  suspects <- which(body$line %in% body$stray)
  open <- suspects[grepl('^"[^"]*\\z', body$columns[[j]][suspects], perl = TRUE)]
  if (length(open) > 0) fail_open_quotation(body$line[open[1]], name)
}

fail_open_quotation <- function(line, name) {
  place <- if (isTRUE(nzchar(name, keepNA = TRUE))) " in {.field {name}}"
  fail(paste0("Line {line} opens a quotation", place, " that does not end on that line."), "file")
}
