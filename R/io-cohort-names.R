# Which columns of a table of cells hold the coordinates, the image and the type.

# How a unit may end a column's name, as name_key() leaves it. Text that is decoded wrongly has
# a letter before the micro sign.
unit_endings <- c(
  micron = "\u00e2?[\u00b5\u03bcu]m|microns?", pixel = "px|pixels?", millimetre = "mm"
)

# Keys of coordinates' names, with @ for the axis. Names from one program come in the order in which
# they are preferred; the first of CosMx's is right however its fields are grouped into images.
cell_coordinate_keys <- list(
  plain = "@",
  position = "pos@",
  qupath = "centroid@",
  inform = "cell@position",
  xenium = "@centroid",
  cosmx = c("center@global", "@slide", "center@local", "@fov")
)

cell_label_keys <- list(
  image = c(
    "image", "imageid", "imagename", "imagenumber", "imagelocation", "samplename", "sampleid", "fov"
  ),
  marks = c("celltype", "phenotype", "classification", "class")
)

is_column_names <- function(x, most) {
  is.character(x) && !anyNA(x) && length(x) > 0 && length(x) <= most
}

check_wanted_columns <- function(wanted) {
  most <- c(image = Inf, x = 2, y = 2, marks = 1)
  for (arg in names(wanted)) {
    value <- wanted[[arg]]
    is_none <- is.null(value) || (isFALSE(value) && arg %in% names(cell_label_keys))
    if (!is_none && !is_column_names(value, most[[arg]])) {
      fail_argument(value, arg, "the name of a column")
    }
  }
  wanted
}

#' The ways in which the columns may give a coordinate
#' @param axis `"x"` or `"y"`.
#' @return List of positions, one or a pair to average, named after the program that writes them.
#' @noRd
coordinate_choices <- function(names, axis) {
  keys <- name_key(names)
  keyed <- function(key) {
    grep(sprintf("^%s(%s)?$", key, paste(unit_endings, collapse = "|")), keys, perl = TRUE)
  }
  found <- lapply(cell_coordinate_keys, function(own) {
    Find(length, lapply(sub("@", axis, own, fixed = TRUE), keyed))
  })
  found$plain <- union(found$plain, axis_columns(names, NULL, axis))
  choices <- stats::setNames(as.list(unlist(found)), rep(names(found), lengths(found)))
  box <- c(keyed(paste0(axis, "min")), keyed(paste0(axis, "max")))
  is_box <- length(box) == 2 && sum(startsWith(keys[box], paste0(axis, "min"))) == 1
  # A box is a last resort, as its centre is only near the cell's.
  if (length(choices) == 0 && is_box) list(halo = box) else choices
}

#' As `axis_columns()`, for finding the header of a file of cells
#' @noRd
cell_axis_columns <- function(names, wanted, axis) {
  found <- if (is.null(wanted)) {
    coordinate_choices(names, axis)
  } else {
    lapply(wanted, named_columns, names = names)
  }
  unlist(found, use.names = FALSE)
}

#' The positions of the columns that have a role
#' @param wanted List of `image`, `x`, `y` and `marks`, as given to `as_study()`.
#' @return List of the same.
#' @noRd
cell_roles <- function(names, wanted) {
  roles <- lapply(c(x = "x", y = "y", image = "image", marks = "marks"), function(role) {
    if (isFALSE(wanted[[role]])) {
      integer()
    } else if (is.null(wanted[[role]])) {
      guessed_column(names, role)
    } else {
      vapply(wanted[[role]], given_column, 0L, names = names, role = role, USE.NAMES = FALSE)
    }
  })
  used <- unlist(roles)
  if (anyDuplicated(used)) fail("{.field {names[used[anyDuplicated(used)]]}} has two roles.")
  if (names_degrees(names[c(roles$x, roles$y)])) refuse_degrees("The columns are")
  check_axes_agree(names, roles, is.null(wanted$x) || is.null(wanted$y))
  roles
}

given_column <- function(name, names, role) {
  found <- named_columns(names, name)
  if (length(found) != 1) {
    fail(c(
      "{.arg {role}} is {.val {name}}, but {cli::no(length(found))} columns have that name.",
      i = columns_text(names)
    ), "column")
  }
  found
}

columns_text <- function(names) {
  gsub("([{}])", "\\1\\1", sprintf("The columns are %s.", some_of(dQuote(names, FALSE), 20)))
}

guessed_column <- function(names, role) {
  is_label <- role %in% names(cell_label_keys)
  choices <- if (is_label) {
    as.list(which(name_key(names) %in% cell_label_keys[[role]]))
  } else {
    coordinate_choices(names, role)
  }
  if (length(choices) == 0) {
    fail(c(
      "Cannot tell which column is {.arg {role}}.",
      i = columns_text(names),
      i = "Give its name as {.arg {role}}{if (is_label) ', or FALSE if there is none' else ''}."
    ), "column")
  }
  if (length(choices) > 1) {
    fail(c(
      "Several columns may be {.arg {role}}: {.val {names[unlist(choices)]}}.",
      i = "Give the name of the right one as {.arg {role}}."
    ), "column")
  }
  choices[[1]]
}

#' Refuse coordinates in two units, or a guess that is not the other's counterpart
#' @noRd
check_axes_agree <- function(names, roles, is_guessed) {
  x <- names[roles$x]
  y <- names[roles$y]
  program <- function(names, axis) c(names(coordinate_choices(names, axis)), "other")[1]
  is_pair <- identical(chartr("y", "x", name_key(x)), chartr("y", "x", name_key(y))) ||
    (program(x, "x") == "plain" && program(y, "y") == "plain")
  if (length(unique(name_units(c(x, y)))) > 1 || (is_guessed && !is_pair)) {
    fail(c(
      "{.val {x}} and {.val {y}} do not look like the two coordinates of one system.",
      i = "Give both {.arg x} and {.arg y}, in one unit."
    ), "column")
  }
}

#' The unit with which each name ends, or ""
#' @noRd
name_units <- function(names) {
  units <- character(length(names))
  for (unit in names(unit_endings)) {
    pattern <- sprintf("(^|[^\\p{L}]|[xy])(%s)[^\\p{L}]*$", unit_endings[[unit]])
    units[grepl(pattern, tolower(names), perl = TRUE)] <- unit
  }
  units
}

#' The unit of length, from the names of all the columns and the position of `x`
#' @noRd
cell_units <- function(names, x) {
  is_xenium <- names[x[1]] == "x_centroid" && "transcript_counts" %in% names
  unit <- if (is_xenium) "micron" else name_units(names[x[1]])
  if (unit == "") new_units() else new_units(unit, paste0(unit, "s"))
}
