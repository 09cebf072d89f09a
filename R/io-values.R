# From cells of text to coordinates and marks.

missing_words <- c("", "na", "n/a", "#n/a", "nan", "null")

#' Whether cells are numbers, perhaps with their thousands grouped
#' @param dec String: the decimal mark.
#' @noRd
is_number_text <- function(cells, dec) {
  group <- sprintf("[%s'\u2019\\h]", if (dec == ".") "," else ".")
  whole <- sprintf("(?:\\d+|[1-9]\\d{0,2}(?:%s\\d{3})+)", group)
  number <- sprintf("(?:%s(?:[%s]\\d*)?|[%s]\\d+)(?:[eE][+-]?\\d+)?", whole, dec, dec)
  grepl(sprintf("^[+\u2212-]?(?:%s|Inf)$", number), cells, perl = TRUE)
}

could_be_number <- function(cells) is_number_text(cells, ".") | is_number_text(cells, ",")

#' Numbers, with `NA` for the cells that are not
#' @noRd
read_numbers <- function(cells, dec) {
  cells[!is_number_text(cells, dec)] <- NA
  cells <- gsub(sprintf("[^0-9eEInf+\u2212%s-]", dec), "", cells, perl = TRUE)
  as.numeric(chartr(",\u2212", ".-", cells))
}

#' The decimal mark of a table
#'
#' A value such as 1.5 or 0,125 settles it, and the coordinates are asked first. If all are like
#' 1,234, the mark must be the one that is usual with the separator.
#' @param body Result of `table_body()`.
#' @noRd
decimal_mark <- function(body, sep) {
  usual <- if (sep == ";") "," else "."
  axes <- c(body$x, body$y)
  dec <- evident_mark(body$columns[axes], body$line)
  if (!is.null(dec)) {
    return(dec)
  }
  is_numbers <- function(cells) all(could_be_number(cells) | tolower(cells) %in% missing_words)
  numeric <- c(body$columns[axes], Filter(is_numbers, body$columns[-axes]))
  evident_mark(numeric, body$line) %||% usual_mark(numeric, body$line, usual)
}

evident_mark <- function(columns, line) {
  cells <- unlist(columns, use.names = FALSE)
  point <- is_number_text(cells, ".")
  comma <- is_number_text(cells, ",")
  at <- c("." = which(point & !comma)[1], "," = which(comma & !point)[1])
  if (!anyNA(at)) {
    line <- rep_len(line, length(cells))[at]
    fail(c(
      "The decimal marks differ: line {line[1]} has {.val {cells[at[1]]}}, but line {line[2]} has
       {.val {cells[at[2]]}}.",
      i = "Use one throughout, or give the right one as {.arg dec}."
    ), "file")
  }
  if (!all(is.na(at))) names(at)[!is.na(at)]
}

usual_mark <- function(columns, line, usual) {
  cells <- unlist(columns, use.names = FALSE)
  odd <- which(grepl(setdiff(c(".", ","), usual), cells, fixed = TRUE) & could_be_number(cells))[1]
  if (!is.na(odd)) {
    fail(c(
      "Line {rep_len(line, odd)[odd]} has {.val {cells[odd]}}, which may show
       decimals or thousands.",
      i = "Give the decimal mark, as {.code dec = \".\"} or {.code dec = \",\"}."
    ), "file")
  }
  usual
}

read_coordinate <- function(body, axis, dec) {
  cells <- body$columns[[body[[axis]]]]
  values <- read_numbers(cells, dec)
  bad <- which(!is.finite(values))
  if (length(bad) > 0) {
    fail(c(
      "Line {body$line[bad[1]]} has {.val {cells[bad[1]]}} for {axis}, not a finite number.",
      i = if (length(bad) > 1) "See lines {some_of(body$line[bad])}."
    ), "coordinates")
  }
  values
}

#' Numbers, logical values or a factor, whichever fits all the cells
#' @noRd
guess_marks <- function(cells, dec) {
  given <- !tolower(cells) %in% missing_words
  numbers <- read_numbers(cells, dec)
  # As numbers, these codes would lose their leading zeros or their last digits.
  code <- grepl("^(0[0-9]+|[0-9]{16,})$", cells)
  if (!anyNA(numbers[given]) && !any(code)) {
    return(numbers)
  }
  if (all(tolower(cells[given]) %in% c("true", "false"))) {
    return(replace(tolower(cells) == "true", !given, NA))
  }
  factor(cells, exclude = c("", "NA"))
}

read_plain_marks <- function(cells, name, line, dec) {
  runaway <- grep('^"[^"]*$|\n(.*[,;\t| ])?[0-9.,+-]+[,;\t| ]+[0-9.,+-]+[,;\t| ]', cells)
  if (length(runaway) > 0) {
    fail("Line {line[runaway[1]]} opens a quotation in {.field {name}} that does not end.", "file")
  }
  values <- guess_marks(cells, dec)
  given <- !tolower(cells) %in% missing_words
  text <- if (is.factor(values)) which(given & !is_number_text(cells, dec))
  if (length(text) > 0 && (length(text) < sum(given) / 2 || all(could_be_number(cells[text])))) {
    caution(
      "{.field {name}} was read as text, because line {line[text[1]]} has {.val {cells[text[1]]}}.",
      "text"
    )
  }
  if (is.factor(values)) warn_of_spellings(cells, name, line)
  values
}

# Each spelling would be a type of its own.
warn_of_spellings <- function(cells, name, line) {
  first <- which(!duplicated(cells) & !cells %in% c("", "NA"))
  key <- sub("[.]$", "", tolower(cells[first]))
  again <- anyDuplicated(key)
  if (again > 0) {
    at <- first[c(match(key[again], key), again)]
    line <- line[at]
    caution("{.field {name}} has {.val {cells[at]}}, on lines {line[1]} and {line[2]};
             they are kept as different types.", "text")
  }
}

# The first cell of a row that gives the type of a column; see ?write_ppp.
note_tag <- "#gibbspp"

time_format <- "%Y-%m-%dT%H:%M:%OS"

#' Put an apostrophe on text that a spreadsheet or a reader would change
#' @param sheet Flag: whether it goes in a workbook, whose cells have types.
#' @noRd
guard_text <- function(text, sheet = FALSE) {
  month <- paste(month.abb, collapse = "|")
  pattern <- if (sheet) {
    "^$|^['\\h\\v]"
  } else {
    sprintf("(?i)^(?!\\p{L})|^(na|nan|inf|true|false)$|^(%s)\\p{L}*[ ./-]*\\d", month)
  }
  # Cells are trimmed when read, so an end that is blank is closed with one too.
  closed <- grepl("['\\h\\v]$", text, perl = TRUE)
  opened <- closed | grepl(pattern, text, perl = TRUE)
  replace(paste0(ifelse(opened, "'", ""), text, ifelse(closed, "'", "")), is.na(text), "")
}

unguard_text <- function(cells) {
  opened <- startsWith(cells, "'")
  text <- replace(cells, opened, sub("'$", "", substring(cells[opened], 2)))
  replace(text, cells == "", NA)
}

#' @param note Character: the type, and any levels or time zone.
#' @noRd
read_noted_marks <- function(cells, name, line, dec, note) {
  text <- replace(unguard_text(cells), cells == "NA" & !"NA" %in% note, NA)
  details <- unguard_text(note[-1][nzchar(note[-1])])
  whole <- function(v) as.integer(replace(v, v != round(v) | abs(v) > .Machine$integer.max, NA))
  values <- switch(note[1],
    factor = ,
    ordered = factor(text, details, exclude = NULL, ordered = note[1] == "ordered"),
    number = replace(read_numbers(cells, dec), cells == "NaN", NaN),
    integer = whole(read_numbers(cells, dec)),
    logical = as.logical(text),
    date = as.Date(text, "%Y-%m-%d"),
    time = .POSIXct(as.double(as.POSIXct(text, "UTC", format = time_format)), c(details, "")[1]),
    fail("{.field {name}} has the unknown type {.val {note[1]}}.", "file")
  )
  bad <- which(is.na(values) & !cells %in% c("", "NA", "NaN"))
  if (length(bad) > 0) {
    fail(c(
      "Line {line[bad[1]]} has {.val {cells[bad[1]]}}, which does not fit {.field {name}}.",
      i = "Mend the value, or the {note_tag} row that gives the column's type."
    ), "file")
  }
  values
}
