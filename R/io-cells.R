# Rows of cells, and how a workbook gives them.

#' Rows of cells, less those that are empty
#' @param blocks List of tables, each a list of columns. A column is trimmed text, or else numbers
#'   that need no further check.
#' @param members List: for each block, the positions of its rows among all.
#' @param line Integer: where each row starts in the file.
#' @param sep String: the separator, or `"sheet"` for a workbook.
#' @return List of `blocks` and `sep`, and for each row its `width`, `line`, `block`, and `place` in
#'   that block.
#' @noRd
new_rows <- function(blocks, members, line, sep) {
  block <- place <- integer(length(line))
  for (k in seq_along(blocks)) {
    block[members[[k]]] <- k
    place[members[[k]]] <- seq_along(members[[k]])
    block[members[[k]][empty_rows(blocks[[k]])]] <- 0L
  }
  kept <- which(block > 0)
  list(
    blocks = blocks, sep = sep, width = lengths(blocks, use.names = FALSE)[block[kept]],
    line = line[kept], block = block[kept], place = place[kept]
  )
}

empty_rows <- function(columns) {
  empty <- seq_along(columns[[1]])
  for (cells in columns) empty <- empty[is.na(cells[empty]) | cells[empty] == ""]
  empty
}

row_cells <- function(rows, i) {
  as.character(unlist(lapply(rows$blocks[[rows$block[i]]], `[`, rows$place[i]), use.names = FALSE))
}

#' The columns `j` of the rows `i`, as a list; empty where a row is too short
#' @noRd
table_columns <- function(rows, i, j) {
  block <- rows$block[i]
  place <- rows$place[i]
  used <- which(tabulate(block, length(rows$blocks)) > 0)
  lapply(j, function(column) {
    holding <- used[lengths(rows$blocks[used]) >= column]
    if (length(used) == 1 && length(holding) == 1) {
      cells <- rows$blocks[[used]][[column]]
      return(if (length(cells) == length(i)) cells else cells[place])
    }
    cells <- character(length(i))
    for (k in holding) cells[block == k] <- rows$blocks[[k]][[column]][place[block == k]]
    cells
  })
}

column_cells <- function(rows, i, j) table_columns(rows, i, j)[[1]]

#' The cells less their repeats, unless the first few show that those are too rare to look for
#' @noRd
fewer_cells <- function(cells) {
  first <- utils::head(cells, 2^14)
  if (length(unique(first)) > 0.99 * length(first)) cells else unique(cells)
}

trim_cells <- function(cells) trimws(cells, whitespace = "[\\h\\v]")

is_workbook <- function(file) {
  start <- paste(readBin(file, "raw", 4), collapse = "")
  start %in% c("504b0304", "d0cf11e0")
}

#' @param sheet String or whole number.
#' @noRd
sheet_rows <- function(file, sheet) {
  table <- from_workbook(file, readxl::read_excel(file, sheet,
    range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE, col_types = "list",
    .name_repair = "minimal", progress = FALSE
  ))
  columns <- lapply(unname(table), function(column) trim_cells(vapply(column, sheet_cell, "")))
  line <- seq_len(nrow(table))
  new_rows(if (length(columns) > 0) list(columns) else list(), list(line), line, "sheet")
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
