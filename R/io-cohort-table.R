# One form for a table of cells, whether it came as a data frame, a file or an experiment.

#' @param wanted As for `cell_roles()`.
#' @param reading List: the arguments that apply to a file.
#' @return List of the numbers `x` and `y`, their `units` and the `x_name`; `marks`, a vector or
#'   `NULL`; `image` and `others`, named lists of columns. From a file, it also has the `line` of
#'   each cell, and `read`, a function that turns cells of one of the `others` into values.
#' @noRd
cell_table <- function(cells, wanted, reading) {
  if (rlang::is_string(cells)) {
    return(file_cell_table(cells, wanted, reading))
  }
  given <- names(Filter(Negate(is.null), reading))
  if (length(given) > 0) fail("{.arg {given}} appl{?ies/y} only to a file.")
  if (isS4(cells) && inherits(cells, "SingleCellExperiment")) {
    return(experiment_cell_table(cells, wanted))
  }
  if (!is.data.frame(cells)) {
    fail_argument(cells, "cells", "a data frame, the path of a file or a SingleCellExperiment")
  }
  has_x <- length(c(wanted$x, coordinate_choices(names(cells), "x"))) > 0
  if (inherits(cells, "sf") && !has_x) {
    fail(c(
      "{.arg cells} has a geometry, but no columns of coordinates.",
      i = "For points, add them with {.code cbind(cells, sf::st_coordinates(cells))}."
    ), "column")
  }
  given_cell_table(as.list(cells), wanted)
}

#' As `new_cell_table()`, with the checks of spelling that a file gets as it is read
#' @noRd
given_cell_table <- function(columns, wanted) {
  roles <- cell_roles(names(columns), wanted)
  table <- new_cell_table(columns, roles)
  for (j in c(roles$image, roles$marks)) {
    first <- which(!duplicated(columns[[j]]) & !is.na(columns[[j]]))
    labels <- enc2utf8(as.character(columns[[j]][first]))
    if (all(validUTF8(labels))) warn_of_spellings(labels, names(columns)[j], first, "rows")
  }
  table
}

#' @param columns Named list.
#' @param roles Result of `cell_roles()`.
#' @noRd
new_cell_table <- function(columns, roles, line = NULL) {
  is_plain <- vapply(columns, function(v) is.atomic(v) && is.null(dim(v)), NA)
  used <- unlist(roles)
  if (!all(is_plain[used])) {
    fail("{.field {names(columns)[used][!is_plain[used]]}} must have one value for each cell.")
  }
  if (length(columns[[used[1]]]) == 0) fail("The table has no cells.")
  table <- list(
    x = cell_coordinate(columns[roles$x]), y = cell_coordinate(columns[roles$y]),
    units = cell_units(names(columns), roles$x), line = line, x_name = names(columns)[roles$x[1]],
    marks = if (length(roles$marks) > 0) check_type_column(columns[roles$marks]),
    image = columns[roles$image], others = columns[setdiff(which(is_plain), used)]
  )
  bad <- which(!is.finite(table$x) | !is.finite(table$y))
  if (length(bad) > 0) {
    fail(c(
      "{length(bad)} cell{?s} ha{?s/ve} a missing or infinite coordinate.",
      i = "See {rows_text(table, bad)}."
    ), "coordinates")
  }
  table
}

#' The one column, or the mean of the two
#' @noRd
cell_coordinate <- function(columns) {
  for (name in names(columns)) {
    if (!is.numeric(columns[[name]])) {
      fail("{.field {name}} must be numbers, not {describe(columns[[name]])}.", "coordinates")
    }
  }
  Reduce(`+`, lapply(columns, as.double)) / length(columns)
}

check_type_column <- function(column) {
  values <- column[[1]]
  if (is.numeric(values) && any(values != round(values), na.rm = TRUE)) {
    fail("{.field {names(column)}} must hold the cells' types, but it has fractions.", "column")
  }
  values
}

experiment_cell_table <- function(cells, wanted) {
  need_package("SingleCellExperiment", "Reading an experiment")
  columns <- as.list(SummarizedExperiment::colData(cells))
  is_compressed <- vapply(columns, inherits, NA, "Rle")
  columns[is_compressed] <- lapply(columns[is_compressed], function(v) as.data.frame(v)[[1]])
  coordinates <- SingleCellExperiment::int_colData(cells)$spatialCoords
  if (NCOL(coordinates) >= 2) {
    at <- list(coordinates[, 1], coordinates[, 2])
    names(at) <- colnames(coordinates)[1:2] %||% c("x", "y")
    # The axes are in order, unless their names say otherwise.
    if (length(coordinate_choices(names(at)[1], "y")) > 0) at <- rev(at)
    if (is.null(c(wanted$x, wanted$y))) wanted[c("x", "y")] <- names(at)
    columns <- c(at, columns[!names(columns) %in% names(at)])
  }
  given_cell_table(columns, wanted)
}

file_cell_table <- function(file, wanted, reading) {
  check_read_options(reading)
  layout <- file_layout(file, c(wanted[c("x", "y")], reading, list(
    positional = FALSE, axis_columns = cell_axis_columns
  )))
  if (is.null(layout$names)) fail("{.file {file}} has no header that names its columns.", "file")
  roles <- cell_roles(layout$names, wanted)
  layout[c("x", "y")] <- roles[c("x", "y")]
  body <- table_body(layout, layout$dec, c(roles$image, roles$marks))
  columns <- body$columns
  for (j in c(roles$x, roles$y)) columns[[j]] <- read_coordinate(body, j, names(columns)[j])
  for (j in c(roles$image, roles$marks)) columns[[j]] <- read_labels(body, j, layout$notes)
  table <- new_cell_table(columns, roles, body$line)
  table$others <- table$others[nzchar(names(table$others))]
  # Most columns vary within images, and so need never be read.
  table$read <- function(cells, name, rows) {
    read_image_values(cells, name, body$line[rows], body$dec, layout$notes[[name]], body$stray)
  }
  table
}

#' Names of images or types: whole numbers if that is just how they are written, and otherwise text
#' @noRd
read_labels <- function(body, j, notes) {
  cells <- body$columns[[j]]
  name <- names(body$columns)[j]
  if (name %in% names(notes)) {
    return(read_noted_marks(cells, name, body$line, body$dec, notes[[name]]))
  }
  if (is.integer(cells)) {
    return(cells)
  }
  distinct <- unique(cells)
  code <- match(cells, distinct)
  line <- body$line[match(seq_along(distinct), code)]
  check_open_quotations(cells, name, body$line, body$stray)
  warn_of_spellings(distinct, name, line)
  distinct[distinct %in% c("", "NA", "#N/A")] <- NA
  is_whole <- is.na(distinct) | grepl("^(0|-?[1-9][0-9]{0,8})$", distinct)
  (if (all(is_whole)) as.integer(distinct) else distinct)[code]
}

#' The values of a column of a file, from one cell of each image
#' @param note Character or `NULL`, as for `read_noted_marks()`.
#' @param stray As for `check_open_quotations()`.
#' @noRd
read_image_values <- function(cells, name, line, dec, note, stray) {
  if (!is.null(note)) {
    return(read_noted_marks(cells, name, line, dec, note))
  }
  values <- read_plain_marks(cells, name, line, dec, stray)
  # As numbers, subjects 1.1 and 1.10 would be one.
  known <- !is.na(values)
  if (is.numeric(values) && length(unique(values[known])) < length(unique(cells[known]))) {
    caution("{.field {name}} was read as text, as it writes one number in two ways.", "text")
    values <- factor(replace(cells, !known, NA))
  }
  values
}
