# Has data.table's fread() split text into cells.
#
# Left to itself, fread() skips lines that do not fit, stops at a footer, heals quotations and turns
# codes into numbers. So it is given nothing to decide: each call gets rows of one known width, with
# only plain quotations, and must return them all.

# Bytes that stand in for what would confuse the count of rows and columns.
stand_ins <- c(separator = "\001", line_feed = "\002", stray_quote = "\003", inner_quote = "\004")
stand_in_pattern <- "[\001-\004]"

#' The rows of a text
#' @param sep String: one character; a space stands for any run of blanks.
#' @param measured `NULL`, or a list of the columns that may be read as `whole` and as `decimal`
#'   numbers, from `line` on.
#' @noRd
delimited_rows <- function(text, sep, measured = NULL) {
  index <- if (sep == " ") index_rows(blanks_as_tabs(text), "\t") else index_rows(text, sep)
  is_body <- index$line >= (measured$line %||% Inf) & index$width > 1
  # A column must be read in one way throughout.
  if (any(index$width[is_body] != index$width[which.max(is_body)])) is_body[] <- FALSE
  others <- which(!is_body)
  members <- unname(split(others, index$width[others]))
  blocks <- lapply(members, fread_rows, index = index)
  if (any(is_body)) {
    members <- c(members, list(which(is_body)))
    blocks <- c(blocks, list(measured_block(index, which(is_body), measured)))
  }
  c(new_rows(blocks, members, index$line, sep), list(quotations = odd_quotations(index)))
}

#' A regular expression for a cell that is wholly within quotation marks; it captures the inside
#' @param edge String: the characters that bound a cell.
#' @param pad String: a regular expression for what may lie around the marks.
#' @noRd
quoted_cell <- function(edge, pad = " *") {
  sprintf('(?<![^%s])%s"((?:[^"]++|"")*+)"%s(?=[%s])', edge, pad, pad, edge)
}

blanks_as_tabs <- function(text) {
  unquoted <- function(pattern) paste0(quoted_cell(" \t\n", pad = ""), "(*SKIP)(*FAIL)|", pattern)
  text <- replace_bytes(unquoted("(?<![^\n])[ \t]+|[ \t]+(?=\n)"), "", text)
  replace_bytes(unquoted("[ \t]+"), "\t", text)
}

#' Where the rows are, and how many cells each has
#' @return The list of `hide_quoted()`, with `sep`; and for each row its `start` and `size` in the
#'   bytes, its `width`, and its `line` in the file.
#' @noRd
index_rows <- function(text, sep) {
  hidden <- hide_quoted(text, sep)
  rows <- cpp_line_counts(hidden$bytes, sep)
  start <- c(0L, rows$end)[seq_along(rows$end)] + 1L
  c(hidden, list(
    sep = sep, start = start, size = rows$end - start + 1L, width = rows$width,
    line = seq_along(start) + findInterval(start, hidden$line_feeds)
  ))
}

#' Put stand-ins for stray quotation marks, and within cells that are not plainly quoted
#' @return List of the `bytes`, and the positions of the hidden `line_feeds` and `stray_quotes`.
#' @noRd
hide_quoted <- function(text, sep) {
  bytes <- charToRaw(text)
  if (cpp_is_plainly_quoted(bytes, sep)) {
    return(list(bytes = bytes, line_feeds = integer(), stray_quotes = integer()))
  }
  edge <- paste0(sep, "\n")
  plain <- sprintf('"(?<![^%s]")[^"%s]*+"(?=[%s])', edge, edge, edge)
  pattern <- sprintf('%s(*SKIP)(*FAIL)|%s|"', plain, quoted_cell(edge))
  found <- gregexpr(pattern, text, perl = TRUE, useBytes = TRUE)[[1]]
  is_cell <- attr(found, "match.length") > 1
  strays <- found[found > 0 & !is_cell]
  bytes[strays] <- charToRaw(stand_ins[["stray_quote"]])
  at <- sequence(attr(found, "capture.length")[is_cell], attr(found, "capture.start")[is_cell])
  within <- bytes[at]
  hidden <- c(separator = sep, line_feed = "\n", inner_quote = '"')
  for (kind in names(hidden)) {
    bytes[at[within == charToRaw(hidden[[kind]])]] <- charToRaw(stand_ins[[kind]])
  }
  list(bytes = bytes, line_feeds = at[within == charToRaw("\n")], stray_quotes = strays)
}

#' Cells as they were written, less the blanks around them
#' @noRd
restore_cells <- function(cells, sep) {
  if (anyNA(cells)) cells[is.na(cells)] <- "NA"
  distinct <- fewer_cells(cells)
  odd <- distinct[grepl(paste0("^[\\h\\v]|[\\h\\v]$|", stand_in_pattern), distinct, perl = TRUE)]
  if (length(odd) == 0) {
    return(cells)
  }
  text <- gsub(strrep(stand_ins[["inner_quote"]], 2), '"', odd, fixed = TRUE)
  text <- chartr(paste(stand_ins[1:3], collapse = ""), paste0(sep, '\n"'), text)
  at <- match(cells, odd)
  replace(cells, !is.na(at), trim_cells(text)[at[!is.na(at)]])
}

#' The columns of some rows of one width
#' @param i Integer: the rows.
#' @param numbers Integer: the columns in which `fread()` may look for numbers.
#' @noRd
fread_rows <- function(index, i, numbers = integer()) {
  width <- index$width[i[1]]
  file <- tempfile()
  on.exit(unlink(file))
  write_block(index, i, file)
  columns <- data.table::fread(
    file = file, sep = index$sep, dec = ".", quote = '"', header = TRUE, skip = 0, fill = FALSE,
    colClasses = list(character = setdiff(seq_len(max(width, 2)), numbers)), na.strings = "NA",
    keepLeadingZeros = TRUE, integer64 = "character", logical01 = FALSE, encoding = "UTF-8",
    data.table = FALSE, showProgress = FALSE, verbose = FALSE, nThread = fread_threads()
  )
  if (!identical(dim(columns), c(length(i), max(width, 2L)))) {
    fail("The rows from line {index$line[i[1]]} on could not all be split into cells.", "file")
  }
  lapply(unname(as.list(columns))[seq_len(width)], function(cells) {
    if (is.character(cells)) restore_cells(cells, index$sep) else cells
  })
}

# data.table's own limit is 1 in a forked process, where more threads could hang.
fread_threads <- function() min(thread_count(), data.table::getDTthreads(FALSE))

#' Write rows below a header. Lone cells get a second, as `fread()` passes over blank lines.
#' @noRd
write_block <- function(index, i, file) {
  # A batch's copy of the text then takes little memory.
  batch_rows <- 2^14
  width <- index$width[i[1]]
  connection <- file(file, "wb")
  on.exit(close(connection))
  writeLines(paste0("V", seq_len(max(width, 2)), collapse = index$sep), connection)
  for (batch in batches(length(i), batch_rows)) {
    bytes <- cpp_byte_ranges(index$bytes, index$start[i[batch]], index$size[i[batch]])
    if (width == 1) {
      bytes <- charToRaw(replace_bytes("\n", paste0(index$sep, "0\n"), rawToChar(bytes)))
    }
    writeBin(bytes, connection)
  }
}

#' As `fread_rows()`, with numbers only where the rules for text would give the same
#' @param measured As for `delimited_rows()`.
#' @noRd
measured_block <- function(index, i, measured) {
  numbers <- c(measured$whole, measured$decimal)
  columns <- fread_rows(index, i, numbers)
  type <- vapply(columns, typeof, "")
  expected <- ifelse(numbers %in% measured$whole, "integer", "double")
  sound <- numbers[type[numbers] == expected]
  sound <- sound[only_missing_are_odd(columns, sound, function(odd) fread_rows(index, i[odd]))]
  if (sum(type != "character") > length(sound)) columns <- fread_rows(index, i, sound)
  replace(columns, sound, lapply(columns[sound], function(v) {
    if (anyNA(v)) replace(v, is.na(v), NA) else v
  }))
}

# A whole number from here on may be a code that has more digits than a double.
longest_number <- 1e15

#' For the columns `j`, whether each cell that is no ordinary number is a word for a missing one
#'
#' `fread()` takes `#DIV/0!` for one too.
#' @param read_text Function that gives some of the rows as text.
#' @noRd
only_missing_are_odd <- function(columns, j, read_text) {
  odd <- lapply(columns[j], function(v) {
    if (anyNA(v) || max(v, -min(v)) >= longest_number) which(is.na(v) | abs(v) >= longest_number)
  })
  rows <- sort(unique(unlist(odd)))
  text <- if (length(rows) > 0) read_text(rows)[j]
  vapply(seq_along(j), function(k) {
    all(is_missing_text(unique(text[[k]][match(odd[[k]], rows)])))
  }, NA)
}
