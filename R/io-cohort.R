#' A study of many images, from a table of cells
#'
#' Turns a table with a row for each cell into one with a row for each image, which [mppm()] takes
#' as its `data`.
#'
#' @section Columns that are recognised:
#' Case, spaces and punctuation in names do not matter.
#'
#' | Source | Coordinates | Image | Type |
#' |---|---|---|---|
#' | Any | `x`, `y`; `Pos_X`, `Pos_Y`; those of [read_ppp()] | `image`, `imageID` | `cellType` |
#' | QuPath | `Centroid X`, `Centroid Y`, with a unit | `Image` | `Classification`, `Class` |
#' | inForm | `Cell X Position`, `Cell Y Position` | `Sample Name` | `Phenotype` |
#' | HALO | The centre of `XMin`, `XMax`, `YMin`, `YMax` | `Image Location` | |
#' | Xenium | `x_centroid`, `y_centroid` | | |
#' | CosMx | `CenterX_global_px`, `CenterY_global_px` | `fov` | |
#' | SpatialExperiment | Its `spatialCoords` | `sample_id` | |
#'
#' Of CosMx's coordinates, the global ones are taken, or failing those `x_slide_mm`, and only then
#' the local ones, which are right only if each field of view is an image. Any other choice between
#' columns is an error that lists them. The unit of length is taken from the end of the coordinates'
#' names; Xenium's is the micron. A file is read as by [read_ppp()].
#'
#' @section Windows:
#' * `"rectangle"` and `"convex"` are the bounding box and the convex hull of each image's cells.
#' * `"tissue"` is an outline that leaves out the empty spaces wider than `gap`, and so may have
#'   holes and several parts. It is the alpha shape of the cells (Edelsbrunner et al., 1983), grown
#'   by the area that such a shape lacks when the cells are uniform. A cell far from all others gets
#'   a square of one cell's area. Use it only if the table has all the cells: from a few types, it
#'   takes the space that the others fill for holes.
#' * A list gives each image its window: by name, or else in the order of the result's rows.
#' * One window, or anything that [as.owin()] accepts, serves all the images.
#'
#' @section Awkward data:
#' No cell is dropped. One with no image or coordinates, or outside its window, is an error that
#' names its row. Each of these gives a result, with a warning:
#' * Cells with no type get the type `"unclassified"`.
#' * Cells that repeat a location are kept.
#' * An image with no cells is kept if a list gives it a window, and is otherwise left out.
#' * An image whose cells span no area gets their bounding box, with a margin of half the other
#'   images' spacing, unless its window is given.
#' * The outline of a few cells, or of a strip about one cell wide, is largely margin.
#' * A column that varies within images is left out. The warning comes if it is constant in most of
#'   them, or has a name such as `patient`: then two subjects may have used one name for an image.
#' * A cell's ID comes twice in an image, or two labels differ only in case or blanks.
#' * A column called `Y`, `x`, `y`, `marks` or `id` is renamed, as those mean something else in a
#'   model.
#'
#' @param cells A data frame; the path of a text file, which may be compressed with gzip, or of a
#'   workbook; or a `SingleCellExperiment`, such as a `SpatialExperiment`.
#' @param image Character: the column that names the images, or several that do so together, such
#'   as `c("slide", "fov")`. `FALSE` if all the cells are from one image.
#' @param x,y Character: the column of each coordinate, or the two that bound a cell's box.
#' @param marks String: the column of the cells' types, which become a factor. `FALSE` for none.
#' @param window `"rectangle"`, `"convex"`, `"tissue"`, a window, or a list of windows.
#' @param ... Must be empty.
#' @param gap Positive number, for `"tissue"`: the diameter of the smallest empty disc that is not
#'   tissue. By default it is five times the side of the square that a cell has to itself, among the
#'   sparsest 4% of each image's cells. Tissue that is sparser still is cut away, so plot the study.
#' @param sep,dec,encoding,sheet For a file, as in [read_ppp()].
#' @return A data frame of class `gpp_study`; see [study_methods]. Its rows are the images, in the
#'   order of their factor levels, or else as they first come. It has the `image` column; the list
#'   `Y` of patterns, named by image and all with the same types; and every other column that is
#'   constant within images.
#' @references Edelsbrunner, H., Kirkpatrick, D. G. and Seidel, R. (1983) On the shape of a set of
#'   points in the plane. *IEEE Transactions on Information Theory* 29, 551-559.
#' @examples
#' # Four simulated images, each with a hole.
#' tissue <- setminus.owin(square(300), disc(70, c(150, 150)))
#' table <- do.call(rbind, lapply(1:4, function(k) {
#'   data.frame(
#'     image = paste0("core", k), stage = if (k <= 2) "early" else "late",
#'     as.data.frame(runifpoint(600, tissue)), cellType = sample(c("T", "tumour"), 600, TRUE)
#'   )
#' }))
#' study <- as_study(table, window = "tissue")
#' study
#' plot(study)
#' coef(mppm(Y ~ marks + stage, study))
#' @export
as_study <- function(cells, image = NULL, x = NULL, y = NULL, marks = NULL, window, ...,
                     gap = NULL, sep = NULL, dec = NULL, encoding = NULL, sheet = NULL) {
  check_no_dots(...)
  window <- check_cohort_window(if (!missing(window)) window, gap)
  wanted <- check_wanted_columns(list(image = image, x = x, y = y, marks = marks))
  reading <- list(sep = sep, dec = dec, encoding = encoding, sheet = sheet)
  table <- cell_table(cells, wanted, reading)
  images <- match_windows(cell_images(table), window)
  patterns <- image_patterns(table, images, window, gap)
  new_cohort(image_columns(table, images), patterns, after = max(length(table$image), 1))
}

#' @param columns Named list of vectors, with a value for each image.
#' @param patterns List of patterns, named by image.
#' @param after Count: the columns that come before the patterns.
#' @noRd
new_cohort <- function(columns, patterns, after) {
  table <- list2DF(append(columns, list(Y = new_panels(patterns)), after), length(patterns))
  class(table) <- c("gpp_study", "data.frame")
  table
}

#' The pattern of each image
#' @param table Result of `cell_table()`.
#' @param images Result of `match_windows()`.
#' @noRd
image_patterns <- function(table, images, window, gap) {
  types <- cell_types(table, images)
  points <- lapply(images$rows, function(rows) list(x = table$x[rows], y = table$y[rows]))
  repeats <- lapply(points, repeated_locations)
  windows <- if (is.character(window)) {
    distinct <- Map(function(at, repeated) lapply(at, `[`, !repeated), points, repeats)
    lapply(drawn_windows(distinct, window, gap), in_space, list(units = table$units))
  } else {
    lapply(images$windows, in_table_units, table$units)
  }
  check_cells_inside(table, images$rows, windows)
  warn_of_repeats(table, Map(`[`, images$rows, repeats))
  Map(function(at, rows, W) new_ppp(at$x, at$y, W, types[rows]), points, images$rows, windows)
}

#' Say where some cells are, as in "rows 4, 9 of images A, B"
#' @param rows List, named by image: positions in the table.
#' @noRd
cells_text <- function(table, rows) {
  rows <- Filter(length, rows)
  paste0(rows_text(table, sort(unlist(rows, use.names = FALSE))), ", in ", images_text(names(rows)))
}

rows_text <- function(table, rows) {
  word <- if (is.null(table$line)) "row" else "line"
  paste0(word, if (length(rows) > 1) "s", " ", some_of(table$line[rows] %||% rows))
}

images_text <- function(labels) {
  paste0("image", if (length(labels) > 1) "s", " ", some_of(dQuote(labels, FALSE)))
}

#' The cells' types as a factor with no missing value, or `NULL`
#' @noRd
cell_types <- function(table, images) {
  if (is.null(table$marks)) {
    return(NULL)
  }
  types <- unname(as.factor(table$marks))
  known <- setdiff(levels(types), c(NA, ""))
  if (length(known) < nlevels(types)) types <- factor(types, known)
  if (anyNA(types)) {
    label <- make.unique(c(known, "unclassified"))[length(known) + 1]
    where <- cells_text(table, lapply(images$rows, function(rows) rows[is.na(types[rows])]))
    caution(c(
      "The type {.val {label}} was given to {counted(sum(is.na(types)), 'cell')} with none.",
      i = "See {where}."
    ), "missing_type", list2env(list(label = label, where = where)))
    levels(types) <- c(known, label)
    types[is.na(types)] <- label
  }
  types
}

repeated_locations <- function(at) {
  sorted <- order(at$x, at$y, method = "radix")
  repeated <- logical(length(sorted))
  repeated[sorted[-1]] <- diff(at$x[sorted]) == 0 & diff(at$y[sorted]) == 0
  repeated
}

warn_of_repeats <- function(table, rows) {
  count <- sum(lengths(rows))
  if (count > 0) {
    caution(c(
      "{count} cell{?s} repeat{?s/} the location of another, and {?is/are} kept.",
      i = "See {cells_text(table, rows)}.",
      i = "A cell that is listed twice looks like attraction at short range."
    ), "repeats")
  }
}

check_cells_inside <- function(table, rows, windows) {
  outside <- Map(function(i, W) i[!window_covers(W, table$x[i], table$y[i])], rows, windows)
  count <- sum(lengths(outside))
  if (count > 0) {
    first <- which(lengths(outside) > 0)[1]
    at <- lapply(table[c("x", "y")], `[`, rows[[first]])
    fail(c(
      "{count} cell{?s} {?is/are} outside {?its/their} window.",
      i = "See {cells_text(table, outside)}.",
      i = "The cells of {.val {names(rows)[first]}} span {extent_text(at)}, and its window
           {frame_text(windows[[first]])}."
    ), "outside", list2env(list(at = at)))
  }
}
