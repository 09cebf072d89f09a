# From cells of text to coordinates and marks.

missing_words <- c("", "na", "n/a", "#n/a", "nan", "null")

is_missing_text <- function(cells) tolower(cells) %in% missing_words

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
  if (!is.character(cells)) {
    return(as.double(cells))
  }
  text <- distinct <- fewer_cells(cells)
  odd <- grep(sprintf("^-?\\d+(?:[%s]\\d+)?$", dec), text, perl = TRUE, invert = TRUE)
  if (length(odd) > 0) {
    bare <- gsub(sprintf("[^0-9eEInf+\u2212%s-]", dec), "", text[odd], perl = TRUE)
    text[odd] <- replace(chartr("\u2212", "-", bare), !is_number_text(text[odd], dec), NA)
  }
  numbers <- as.double(if (dec == ".") text else utils::type.convert(text, dec = dec, as.is = TRUE))
  if (length(distinct) == length(cells)) numbers else numbers[match(cells, distinct)]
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
  columns <- lapply(body$columns, text_of_measurements)
  dec <- evident_mark(columns[axes], body$line)
  if (!is.null(dec)) {
    return(dec)
  }
  all_numbers <- function(cells) all(is_missing_text(cells[!could_be_number(cells)]))
  is_numbers <- function(cells) all_numbers(utils::head(cells)) && all_numbers(fewer_cells(cells))
  numeric <- c(columns[axes], Filter(is_numbers, columns[-axes]))
  evident_mark(numeric, body$line) %||% usual_mark(numeric, body$line, usual)
}

#' Text that stands for a column in the search for the decimal mark
#'
#' A column is doubles only if its first cells show decimal points.
#' @noRd
text_of_measurements <- function(cells) {
  switch(typeof(cells),
    double = sprintf("%.8f", utils::head(cells, 2 * most_title_rows)),
    integer = character(),
    cells
  )
}

#' The first cell that passes a test, searching column by column
#' @param test Function of a character vector, giving flags.
#' @return List of the `cell` and its `line`, or `NULL`.
#' @noRd
first_cell <- function(columns, line, test) {
  for (cells in columns) {
    # Most searches that succeed do so at once.
    for (tried in list(utils::head(cells, most_title_rows), cells)) {
      distinct <- fewer_cells(tried)
      found <- distinct[which(test(distinct))]
      if (length(found) > 0) {
        return(list(cell = found[1], line = line[match(found[1], tried)]))
      }
    }
  }
  NULL
}

#' Whether cells are numbers with the decimal mark `dec`, and not with the other
#' @noRd
shows_mark <- function(cells, dec) {
  shows <- grepl(dec, cells, fixed = TRUE)
  shows[shows] <- is_number_text(cells[shows], dec)
  shows[shows] <- !is_number_text(cells[shows], setdiff(c(".", ","), dec))
  shows
}

evident_mark <- function(columns, line) {
  point <- first_cell(columns, line, function(cells) shows_mark(cells, "."))
  comma <- first_cell(columns, line, function(cells) shows_mark(cells, ","))
  if (!is.null(point) && !is.null(comma)) {
    fail(c(
      "The decimal marks differ: line {point$line} has {.val {point$cell}}, but line {comma$line}
       has {.val {comma$cell}}.",
      i = "Use one throughout, or give the right one as {.arg dec}."
    ), "file")
  }
  if (!is.null(point)) "." else if (!is.null(comma)) ","
}

usual_mark <- function(columns, line, usual) {
  odd <- first_cell(columns, line, function(cells) {
    grepl(setdiff(c(".", ","), usual), cells, fixed = TRUE) & could_be_number(cells)
  })
  if (!is.null(odd)) {
    fail(c(
      "Line {odd$line} has {.val {odd$cell}}, which may show decimals or thousands.",
      i = "Give the decimal mark, as {.code dec = \".\"} or {.code dec = \",\"}."
    ), "file")
  }
  usual
}

#' @param column Integer: its position.
#' @param axis String: its name in messages.
#' @noRd
read_coordinate <- function(body, column, axis) {
  cells <- body$columns[[column]]
  values <- read_numbers(cells, body$dec)
  bad <- which(!is.finite(values))
  if (length(bad) > 0) {
    cells <- replace(cells, is.na(cells), "")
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
  numbers <- read_numbers(cells, dec)
  # As numbers, these codes would lose their leading zeros or their last digits.
  is_code <- function(cells) grepl("^(0[0-9]+|[0-9]{16,})$", cells, perl = TRUE)
  if (all(is_missing_text(cells[is.na(numbers)])) && !any(is_code(cells))) {
    return(numbers)
  }
  given <- !is_missing_text(cells)
  if (all(tolower(cells[given]) %in% c("true", "false"))) {
    return(replace(tolower(cells) == "true", !given, NA))
  }
  factor(cells, exclude = c("", "NA"))
}

#' @param cells Text, or numbers that are already read.
#' @param stray As for `check_open_quotations()`.
#' @noRd
read_plain_marks <- function(cells, name, line, dec, stray) {
  if (!is.character(cells)) {
    return(as.double(cells))
  }
  distinct <- unique(cells)
  code <- match(cells, distinct)
  values <- guess_marks(distinct, dec)
  if (is.factor(values)) {
    check_open_quotations(cells, name, line, stray)
    first_line <- line[match(distinct, cells)]
    warn_of_stray_text(distinct, tabulate(code), name, first_line, dec)
    warn_of_spellings(distinct, name, first_line)
  }
  values[code]
}

#' @param count Integer: how often each of `cells` occurs.
#' @noRd
warn_of_stray_text <- function(cells, count, name, line, dec) {
  given <- !is_missing_text(cells)
  text <- which(given & !is_number_text(cells, dec))
  is_rare <- sum(count[text]) < sum(count[given]) / 2
  if (length(text) > 0 && (is_rare || all(could_be_number(cells[text])))) {
    caution(
      "{.field {name}} was read as text, because line {line[text[1]]} has {.val {cells[text[1]]}}.",
      "text"
    )
  }
}

# Latin letters with accents, and full-width letters and digits, beside their plain forms.
variant_letters <- c(
  intToUtf8(c(0xe0:0xe5, 0xe7:0xef, 0xf1:0xf6, 0xf9:0xfd, 0xff10:0xff19, 0xff41:0xff5a)),
  paste(c("aaaaaaceeeeiiiinooooouuuuy", 0:9, letters), collapse = "")
)

#' Text less the differences that are easily missed: case, accents, blanks and a final stop
#' @noRd
spelling_key <- function(text) {
  text <- chartr(variant_letters[1], variant_letters[2], tolower(text))
  trimws(gsub("\\h+", " ", gsub("[.]$|[\u0300-\u036f]", "", text, perl = TRUE), perl = TRUE))
}

# Each spelling would be a type of its own.
warn_of_spellings <- function(cells, name, line, places = "lines") {
  first <- which(!duplicated(cells) & !cells %in% c("", "NA"))
  key <- spelling_key(cells[first])
  again <- anyDuplicated(key)
  if (again > 0) {
    at <- first[c(match(key[again], key), again)]
    line <- line[at]
    caution("{.field {name}} has {.val {cells[at]}}, on {places} {line[1]} and {line[2]};
             they are kept as different values.", "text")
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
