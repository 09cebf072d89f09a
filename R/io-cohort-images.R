# Sorts cells into images, and finds the columns that describe whole images.

#' The images of a table
#' @param table Result of `cell_table()`.
#' @return List of `rows`, the cells of each image, named after it. An unused level has none.
#' @noRd
cell_images <- function(table) {
  if (length(table$image) == 0) {
    return(list(rows = list("1" = seq_along(table$x))))
  }
  keys <- lapply(table$image, image_key)
  bad <- which(Reduce(`|`, lapply(keys, is.na)))
  if (length(bad) > 0) {
    fail(c(
      "{length(bad)} cell{?s} ha{?s/ve} no image in {.field {names(keys)}}.",
      i = "See {rows_text(table, bad)}."
    ), "image")
  }
  list(rows = split(seq_along(table$x), if (length(keys) == 1) keys[[1]] else joint_key(keys)))
}

#' A factor with the levels of `values`, or else with the values as they first come
#' @noRd
image_key <- function(values) {
  distinct <- if (is.factor(values)) levels(values) else unique(values)
  distinct <- distinct[!is.na(distinct) & nzchar(as.character(distinct))]
  is_number <- is.double(distinct) && !is.object(distinct)
  labels <- if (is_number) exact_text(distinct) else as.character(distinct)
  structure(match(values, distinct), levels = make.unique(labels), class = "factor")
}

#' The combinations of several factors that occur, as they first come
#' @noRd
joint_key <- function(keys) {
  key <- image_key(do.call(paste, lapply(unname(keys), as.integer)))
  first <- match(seq_len(nlevels(key)), as.integer(key))
  labels <- do.call(paste, c(lapply(unname(keys), `[`, first), sep = "_"))
  structure(key, levels = make.unique(labels))
}

#' The columns of the study, other than its patterns
#' @param images Result of `match_windows()`.
#' @noRd
image_columns <- function(table, images) {
  first <- vapply(images$rows, `[`, 0L, 1, USE.NAMES = FALSE)
  image <- integer(length(table$x))
  image[unlist(images$rows, use.names = FALSE)] <- rep(seq_along(first), lengths(images$rows))
  varying <- lapply(table$others, varying_images, image, first[image])
  check_local_coordinates(table$x_name, varying, images$rows)
  if (!warn_of_lost_columns(table$others, varying, images$rows)) {
    warn_of_repeated_ids(table$others, images$rows)
  }
  kept <- lapply(table$others[lengths(varying) == 0], function(v) unname(v[first]))
  if (!is.null(table$read)) {
    has_cells <- !is.na(first)
    kept <- Map(function(cells, name) {
      table$read(cells[has_cells], name, first[has_cells])[match(first, first[has_cells])]
    }, kept, names(kept))
  }
  with_free_names(name_columns(table$image, first, names(images$rows)), kept)
}

#' The images in which a column has more than one value
#' @param image,first Integer: for each cell, its image, and the first cell of that image.
#' @noRd
varying_images <- function(values, image, first) {
  values <- unclass(values)
  differs <- values != values[first]
  if (anyNA(differs)) {
    unknown <- which(is.na(differs))
    differs[unknown] <- is.na(values[unknown]) != is.na(values[first[unknown]])
  }
  which(tabulate(image[differs]) > 0)
}

#' The columns that name the images, including those with no cells
#' @param first Integer: the first cell of each image, or `NA`.
#' @noRd
name_columns <- function(columns, first, labels) {
  if (length(columns) == 0) {
    return(list(image = labels))
  }
  columns <- lapply(columns, function(values) unname(values[first]))
  if (length(columns) == 1) {
    values <- columns[[1]]
    columns[[1]] <- if (is.factor(values) || names(columns) == "id") {
      factor(labels, labels, ordered = is.ordered(values))
    } else if (anyNA(first)) {
      labels
    } else {
      values
    }
  }
  columns
}

# In a model these are the patterns, the coordinates, the types and the images.
model_column_names <- c("Y", "x", "y", "marks", "id")

with_free_names <- function(naming, others) {
  columns <- c(naming, others)
  taken <- setdiff(model_column_names, if (identical(names(naming), "id")) "id")
  free <- make.unique(c(taken, names(columns)))[-seq_along(taken)]
  changed <- free != names(columns)
  if (any(changed)) {
    caution("{.field {names(columns)[changed]}} {?was/were} renamed {.field {free[changed]}}, as
             the name is already in use.", "renamed")
  }
  stats::setNames(columns, free)
}

subject_name_pattern <- paste0(
  "^(run)?(patient|subject|case|donor|participant|individual|animal|mouse|slide|sample|specimen|",
  "section|core|tma|run|tissue(?=id|name))(id|name|no|nr|number|idnumeric)?$"
)

mixed_images_advice <- "If two subjects use one name for an image, their cells are now mixed. Then
  give both columns, as in {.code image = c(\"patient\", \"image\")}."

#' Refuse to lay fields of view on each other
#' @param varying Named list: for each column, the images in which it varies.
#' @noRd
check_local_coordinates <- function(x_name, varying, rows) {
  mixed <- unlist(varying[name_key(names(varying)) == "fov"])
  if (length(mixed) > 0 && grepl("^(centerxlocal|xfov)", name_key(x_name))) {
    fail(c(
      "{.field {x_name}} starts anew in each field of view, and there are several in
       {images_text(names(rows)[mixed])}.",
      i = "Add {.field fov} to {.arg image}, or use the global coordinates."
    ), "image")
  }
}

#' Warn if a cell's own number comes twice in an image, unless the image has several fields
#' @noRd
warn_of_repeated_ids <- function(columns, rows) {
  keys <- name_key(names(columns))
  id <- which(keys %in% c("cellid", "objectid", "objectnumber"))[1]
  if (is.na(id) || any(keys %in% cell_label_keys$image)) {
    return(invisible())
  }
  repeats <- vapply(rows, function(i) anyDuplicated(columns[[id]][i], NA) > 0, NA)
  if (any(repeats)) {
    caution(c(
      "{.field {names(columns)[id]}} has values twice in {images_text(names(rows)[repeats])}.",
      i = mixed_images_advice
    ), "varying")
  }
}

#' Warn of columns that vary within some images, but seem meant to describe them
#' @param varying List: for each column, the images in which it varies.
#' @param rows List: the cells of each image.
#' @return Flag: whether it warned.
#' @noRd
warn_of_lost_columns <- function(columns, varying, rows) {
  is_suspect <- vapply(seq_along(columns), function(j) {
    is_named_so <- grepl(subject_name_pattern, name_key(names(columns)[j]), perl = TRUE)
    length(varying[[j]]) > 0 &&
      (is_named_so || is_mostly_constant(columns[[j]], varying[[j]], rows))
  }, NA)
  if (any(is_suspect)) {
    details <- vapply(which(is_suspect), function(j) {
      seen <- unique(columns[[j]][rows[[varying[[j]][1]]]])
      sprintf(
        "%s varies in %s, with the values %s%s.", names(columns)[j],
        images_text(names(rows)[varying[[j]]]), some_of(seen),
        if (length(varying[[j]]) > 1) " in the first" else ""
      )
    }, "")
    caution(c(
      "{.field {names(columns)[is_suspect]}} var{?ies/y} within images, and {?is/are} left out.",
      stats::setNames(sprintf("{details[%d]}", seq_along(details)), rep("x", length(details))),
      i = mixed_images_advice
    ), "varying", list2env(list(details = details)))
  }
  any(is_suspect)
}

# What a flag or a count holds for the cells that lack something rare.
blank_values <- c("0", "FALSE", "False", "false", "", "NA", "NaN", NA)

is_mostly_constant <- function(values, varying, rows) {
  constant <- setdiff(which(lengths(rows) > 1), varying)
  held <- as.character(values[vapply(rows[constant], `[`, 0L, 1)])
  sum(!held %in% blank_values) >= length(varying)
}
