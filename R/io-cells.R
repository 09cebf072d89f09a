# From a text file or a workbook to rows of cells.

#' Rows of text cells
#' @param cells Character: all the rows, end to end.
#' @param width Integer: the number of cells in each row.
#' @param line Integer: where each row starts in the file.
#' @param sep String: the separator, or `"sheet"` for a workbook.
#' @noRd
new_rows <- function(cells, width, line, sep) {
  cells <- trimws(cells, whitespace = "[\\h\\v]")
  row <- rep(seq_along(width), width)
  kept <- seq_along(width) %in% row[nzchar(cells)]
  list(
    cells = cells, width = width[kept], line = line[kept], before = (cumsum(width) - width)[kept],
    sep = sep
  )
}

row_cells <- function(rows, i) rows$cells[rows$before[i] + seq_len(rows$width[i])]

#' Column `j` of the rows `i`; empty where a row is too short
#' @noRd
column_cells <- function(rows, i, j) {
  replace(rows$cells[rows$before[i] + j], rows$width[i] < j, "")
}

is_workbook <- function(file) {
  start <- paste(readBin(file, "raw", 4), collapse = "")
  start %in% c("504b0304", "d0cf11e0")
}

# The encoding that a byte-order mark, or the zero bytes of UTF-16, give away.
evident_encoding <- function(bytes) {
  boms <- c(
    "UTF-32LE" = "fffe0000", "UTF-32BE" = "0000feff", "UTF-8" = "efbbbf",
    "UTF-16LE" = "fffe", "UTF-16BE" = "feff"
  )
  marked <- startsWith(paste(utils::head(bytes, 4), collapse = ""), boms)
  if (any(marked)) {
    return(names(boms)[marked][1])
  }
  zeros <- which(utils::head(bytes, 2000) == 0)
  if (length(zeros) > min(length(bytes), 2000) / 5) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
}

#' The file as one UTF-8 string, each line ended by a line feed
#' @param encoding String or `NULL`.
#' @noRd
file_text <- function(file, encoding) {
  bytes <- readBin(file, "raw", file.size(file))
  encoding <- evident_encoding(bytes) %||% encoding
  decode <- function(from) tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(e) NA)
  text <- decode(encoding %||% "UTF-8")
  guessed <- is.na(text) && is.null(encoding)
  if (guessed) {
    refuse_mixed_encoding(bytes)
    text <- decode("CP1252")
  }
  if (is.na(text) || grepl("[\001\002]", text, useBytes = TRUE)) {
    fail(c(
      "{.file {file}} is not text in {encoding %||% 'UTF-8 or Windows-1252'}.",
      i = "Give its {.arg encoding}, one of {.fn iconvlist}, or save it as UTF-8 CSV."
    ), "encoding")
  }
  text <- replace_bytes("^\ufeff|\u001a$", "", text)
  text <- replace_bytes("\r*\n|\r", "\n", paste0(text, "\n"))
  if (guessed) warn_of_code_page(text)
  text
}

# Matching bytes keeps the time linear in a long UTF-8 string.
replace_bytes <- function(pattern, by, text) {
  text <- gsub(pattern, by, text, perl = TRUE, useBytes = TRUE)
  Encoding(text) <- "UTF-8"
  text
}

refuse_mixed_encoding <- function(bytes) {
  lines <- strsplit(rawToChar(bytes[bytes != 0]), "\r\n?|\n", useBytes = TRUE)[[1]]
  valid <- validUTF8(lines)
  unicode <- valid & grepl("[^\\x01-\\x7f]", lines, perl = TRUE, useBytes = TRUE)
  if (any(unicode) && !all(valid)) {
    fail(c(
      "Line {which(unicode)[1]} is UTF-8, but line {which(!valid)[1]} is not.",
      i = "Mend that line, or give the file's {.arg encoding}."
    ), "encoding")
  }
}

warn_of_code_page <- function(text) {
  lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
  first <- which(nchar(lines, "bytes") > nchar(lines))[1]
  shown <- list(line = first, text = strtrim(lines[first], 60))
  caution(c(
    "The file is not UTF-8, so it was read as Windows-1252, which includes Latin-1.",
    i = "Line {line} then reads {.val {text}}.",
    i = "Give {.arg encoding} to confirm or change that, as in {.code encoding = \"CP1252\"}."
  ), "encoding", list2env(shown))
}

#' Split text into rows with `scan()`
#'
#' `scan()` would let a quotation mark inside a cell swallow the lines after it, and does not say
#' where rows end. So such marks are hidden as `\001`, and each row gets a last cell, `\002`.
#' @param sep String: one character; a space stands for any run of blanks.
#' @noRd
text_rows <- function(text, sep) {
  edge <- if (sep == " ") "[ \t\n]" else sprintf("[\\%s\n]", sep)
  pad <- if (sep == " ") "" else " *"
  quoted <- sprintf('(?:^|(?<=%s))%s"(?:[^"]++|"")*+"%s(?=%s)', edge, pad, pad, edge)
  unquoted <- function(pattern) paste0(quoted, "(*SKIP)(*FAIL)|", pattern)
  text <- replace_bytes(unquoted('"'), "\001", text)
  split <- if (sep == " ") "\t" else sep
  if (sep == " ") {
    text <- replace_bytes(unquoted("(?:^|(?<=\n))[ \t]+|[ \t]+(?=\n)"), "", text)
    text <- replace_bytes(unquoted("[ \t]+"), "\t", text)
  }
  cells <- scan(
    text = replace_bytes(unquoted("\n"), paste0(split, "\002\n"), text), what = "", sep = split,
    quote = '"', na.strings = character(), quiet = TRUE
  )
  ends <- which(cells == "\002")
  breaks <- cumsum(nchar(cells) - nchar(gsub("\n", "", cells, fixed = TRUE)))
  line <- seq_along(ends) + c(0, breaks[ends])[seq_along(ends)]
  new_rows(gsub("\001", '"', cells[-ends], fixed = TRUE), diff(c(0, ends)) - 1, line, sep)
}

#' @param sheet String or whole number.
#' @noRd
sheet_rows <- function(file, sheet) {
  table <- from_workbook(file, readxl::read_excel(file, sheet,
    range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE, col_types = "list",
    .name_repair = "minimal", progress = FALSE
  ))
  cells <- do.call(rbind, lapply(table, function(column) vapply(column, sheet_cell, "")))
  new_rows(as.character(cells), rep(ncol(table), nrow(table)), seq_len(nrow(table)), "sheet")
}

from_workbook <- function(file, work) {
  need_package("readxl", "Reading a workbook")
  tryCatch(work, error = function(e) {
    fail(c("{.file {file}} could not be read as a workbook.", x = "{conditionMessage(e)}"), "file")
  })
}

sheet_cell <- function(value) {
  if (is.na(value)) "" else if (is.numeric(value)) exact_text(value) else as.character(value)
}

#' Numbers as text that reads back exactly, in 15 digits where those suffice
#' @noRd
exact_text <- function(x) {
  text <- sprintf("%.15g", x)
  long <- which(is.finite(x))
  long <- long[as.numeric(text[long]) != x[long]]
  replace(text, long, sprintf("%.17g", x[long]))
}
