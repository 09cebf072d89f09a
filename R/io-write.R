#' Write a point pattern to a file
#'
#' Writes a table with a row for each point, from which [read_ppp()] gets the same coordinates and
#' marks. The window is not written: keep it with `sf::write_sf(sf::st_as_sf(Window(X)), path)`,
#' or keep the whole pattern with [saveRDS()].
#'
#' @section Format:
#' Every later version of the package will read these files.
#'
#' * The text is UTF-8 with a byte-order mark, quoted as in RFC 4180. The header is `x`, `y` and the
#'   names of the marks. Numbers have a decimal point, and as many digits as make them exact.
#'   Missing values are empty, or `NA` in a file separated by blanks.
#' * Text that a spreadsheet would take for a number, date or formula starts with an apostrophe,
#'   as in `'007`, `'MAR1` and `'=a`. Text that ends in a blank or an apostrophe has one at each
#'   end.
#' * A column that needs more than its cells to be read back has a note above the header:
#'   `#gibbspp`, its name, and its type. The types are `number`, `integer`, `logical`, `date`,
#'   `time` (in UTC, to a microsecond) followed by its zone, and `factor` or `ordered` followed by
#'   the levels. Apostrophes are removed only in such columns. Other software should skip the
#'   notes.
#'
#' A workbook has the notes on a second sheet, and keeps 15 digits of each number. Its cells have
#' types, so only text that is empty, or has a blank or an apostrophe at an end, gets apostrophes.
#'
#' @param X A point pattern.
#' @param file String: the path, which ends in `.csv`, `.tsv`, `.txt` or `.dat` (separated by
#'   blanks), or `.xlsx` (which needs the package openxlsx). A file that exists is replaced.
#' @return `file`, invisibly.
#' @references Shafranovich, Y. (2005) Common format and MIME type for comma-separated values (CSV)
#'   files. RFC 4180.
#' @examples
#' X <- ppp(1:3, c(2, 1, 3), window = square(4), marks = c("007", "1e5", "oak"))
#' file <- write_ppp(X, tempfile(fileext = ".csv"))
#' writeLines(readLines(file))
#' marks(read_ppp(file, Window(X)))
#' @export
write_ppp <- function(X, file) {
  X <- check_pattern(from_gis_boxed(X, warn = FALSE), "X")
  formats <- c(csv = ",", tsv = "\t", txt = " ", dat = " ", xlsx = "sheet")
  sep <- formats[tolower(sub(".*[.]", "", check_string(file)))]
  if (is.na(sep)) fail("{.arg file} must end in {.or {.val {paste0('.', names(formats))}}}.")
  if (!dir.exists(dirname(file))) fail("There is no folder {.file {dirname(file)}}.", "file")
  table <- as.data.frame(X)
  columns <- unname(Map(written_column, table, names(table), sep))
  if (sep == "sheet") write_workbook(table, columns, file) else write_text(columns, file, sep)
  invisible(file)
}

mark_type <- function(values, name) {
  types <- c(
    ordered = "ordered", factor = "factor", Date = "date", POSIXct = "time", logical = "logical",
    integer = "integer", numeric = "number"
  )
  type <- types[intersect(class(values), names(types))[1]]
  if (is.na(type)) {
    fail("Cannot write {.field {name}}, which is {describe(values)}; make it numbers or a factor.")
  }
  unname(type)
}

#' @return List of the `name`, the `cells`, the `type` and, if one is needed, the `note`.
#' @noRd
written_column <- function(values, name, sep) {
  type <- mark_type(values, name)
  guard <- function(text) guard_text(enc2utf8(as.character(text)), sep == "sheet")
  if (any(grepl("[\r\001\002]", c(name, levels(values))))) {
    fail("Cannot write {.field {name}}, which holds a carriage return or a control character.")
  }
  cells <- switch(type,
    number = replace(exact_text(values), is.na(values) & !is.nan(values), NA),
    time = format(values + 5e-7, paste0(time_format, 6), tz = "UTC"),
    as.character(values)
  )
  if (is.factor(values)) cells <- guard(levels(values))[as.integer(values)]
  if (type %in% c("date", "time")) cells <- guard(cells)
  cells[is.na(cells) | cells == ""] <- if (sep == " ") "NA" else ""
  column <- list(name = guard(name), cells = cells, type = type)
  if (column$name != name || !is_self_evident(values, cells)) {
    column$note <- c(note_tag, column$name, type, guard(c(levels(values), attr(values, "tzone"))))
  }
  column
}

# Whether the cells alone give the values back, silently and in any locale.
is_self_evident <- function(values, cells) {
  levels <- as.character(levels(values))
  plain <- grepl("^[a-z][a-z0-9]*$", levels) | all(grepl("^[A-Z][a-z0-9]*$", levels))
  all(plain) && identical(guess_marks(cells, "."), values)
}

write_text <- function(columns, file, sep) {
  quote <- function(cells) {
    special <- grepl('[",;|\t\n ]', cells)
    replace(cells, special, paste0('"', gsub('"', '""', cells[special], fixed = TRUE), '"'))
  }
  notes <- Filter(length, lapply(columns, `[[`, "note"))
  lines <- c(
    vapply(notes, function(note) paste(quote(note), collapse = sep), ""),
    do.call(paste, c(lapply(columns, function(v) quote(c(v$name, v$cells))), sep = unname(sep)))
  )
  lines[1] <- paste0("\ufeff", lines[1])
  connection <- to_file(file, file(file, "wb"))
  on.exit(close(connection))
  writeLines(enc2utf8(lines), connection, useBytes = TRUE)
}

to_file <- function(file, work) {
  refuse <- function(e) fail(c("Cannot write {.file {file}}.", x = "{conditionMessage(e)}"), "file")
  result <- tryCatch(work, warning = identity, error = identity)
  if (inherits(result, "condition")) refuse(result) else result
}

#' Text as a workbook stores it
#'
#' There `_x0041_` is the character of that code (ECMA-376, ST_Xstring). So an underscore that
#' would start such an escape is escaped itself, as are the control characters that XML forbids.
#' @noRd
sheet_text <- function(text) {
  text <- gsub("_(?=x[[:xdigit:]]{4})", "_x005F_", text, perl = TRUE)
  odd <- grep("[\\x01-\\x08\\x0b-\\x1f]", text, perl = TRUE)
  for (code in c(1:8, 11:31)) {
    text[odd] <- gsub(intToUtf8(code), sprintf("_x%04X_", code), text[odd], fixed = TRUE)
  }
  text
}

write_workbook <- function(table, columns, file) {
  need_package("openxlsx", "Writing a workbook")
  typed <- Map(function(values, column) {
    native <- column$type %in% c("number", "integer", "logical") &&
      !any(is.infinite(values) | is.nan(values))
    if (native) values else replace(sheet_text(column$cells), column$cells == "", NA)
  }, table, columns)
  book <- openxlsx::createWorkbook(creator = "")
  openxlsx::addWorksheet(book, "points")
  names(typed) <- sheet_text(vapply(columns, `[[`, "", "name"))
  openxlsx::writeData(book, 1, list2DF(typed))
  notes <- Filter(length, lapply(columns, `[[`, "note"))
  if (max(lengths(notes), 0) > 16384 || nrow(table) >= 2^20) {
    fail("A sheet has no room for so many points or levels; write a {.file .csv} file.", "limit")
  }
  if (length(notes) > 0) openxlsx::addWorksheet(book, note_tag)
  for (i in seq_along(notes)) {
    openxlsx::writeData(book, 2, rbind(sheet_text(notes[[i]])), startRow = i, colNames = FALSE)
  }
  to_file(file, openxlsx::saveWorkbook(book, file, overwrite = TRUE))
}
