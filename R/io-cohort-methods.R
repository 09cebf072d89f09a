#' Print, subset, join and plot a study
#'
#' A study from [as_study()] is a data frame, and stays a study while it has its patterns `Y`.
#' Those keep their images' names through `[`, [subset()], [head()], `rbind()` and `merge()`.
#'
#' `rbind()` gives all the patterns the types of them all, and refuses an image that comes twice.
#' `merge()` adds the columns of another table, such as one with a row for each patient, and keeps
#' the order of the images. It warns of images that it drops, and refuses to repeat one.
#'
#' `plot()` draws each image in a panel, with one key to the types. Commoner types are drawn first,
#' so that they do not hide the rare ones; of more than eight types, the two commonest are pale.
#'
#' @param x,object A study.
#' @param y A data frame.
#' @param n Count: the most images to print.
#' @param ... For `rbind()`, studies. For `merge()`, `summary()` and `[`, as for a data frame.
#'   For `plot()`, arguments for [graphics::points()]. For `print()`, must be empty.
#' @param deparse.level Ignored.
#' @param main A title for the whole figure.
#' @param main.panel Character: a title for each panel; by default the images' names.
#' @param types Character: the types to show in colour. The others are grey.
#' @param cols Colours, one for each of `types`, in order or by name.
#' @param cex Positive number: the size of the points. By default it follows their spacing.
#' @param nrows,ncols Whole numbers: the layout. By default it makes the panels largest.
#' @param equal.scales Flag: `TRUE` to draw all images to one scale; otherwise each fills its panel.
#' @return A study. `print()` and `plot()` give `x`, invisibly. `summary()` gives that of a data
#'   frame, in which `Y` is the number of cells.
#' @inherit as_study references
#' @examples
#' table <- data.frame(
#'   image = rep(c("a", "b", "c"), each = 200), patient = rep(c(1, 1, 2), each = 200),
#'   x = runif(600), y = runif(600), cellType = sample(c("B", "T", "stroma"), 600, TRUE)
#' )
#' study <- as_study(table, window = square(1))
#' study <- merge(study, data.frame(patient = 1:2, age = c(61, 48)))
#' subset(study, age > 50)
#' plot(study, types = c("B", "T"))
#' @name study_methods
NULL

#' Whether a data frame still has a pattern for each row
#' @noRd
has_image_patterns <- function(x) {
  is.data.frame(x) && is.list(x[["Y"]]) && all(vapply(x[["Y"]], inherits, NA, "ppp"))
}

plain_table <- function(x) structure(x, class = setdiff(class(x), "gpp_study"))

#' @rdname study_methods
#' @export
print.gpp_study <- function(x, n = 10, ...) {
  check_no_dots(...)
  check_number(n, min = 0, finite = FALSE)
  shown <- plain_table(x)
  if (has_image_patterns(x)) {
    writeLines(cohort_headline(x[["Y"]]))
    shown[["Y"]] <- new_panels(x[["Y"]])
    shown <- utils::head(shown, min(n, nrow(x)))
  }
  if (nrow(shown) > 0) print(shown)
  if (nrow(shown) < nrow(x)) writeLines(paste("and", counted(nrow(x) - nrow(shown), "more image")))
  invisible(x)
}

#' @rdname study_methods
#' @export
summary.gpp_study <- function(object, ...) {
  table <- plain_table(object)
  if (has_image_patterns(object)) table[["Y"]] <- vapply(object[["Y"]], `[[`, 0, "n")
  summary(table, ...)
}

cohort_headline <- function(patterns) {
  types <- cohort_types(patterns)
  cells <- counted(sum(vapply(patterns, `[[`, 0, "n")), "cell")
  c(
    sprintf("Study of %s, with %s", counted(length(patterns), "image"), cells),
    if (length(types) > 0) {
      strwrap(paste0(counted(length(types), "type"), ": ", some_of(types, 20)), exdent = 2)
    }
  )
}

cohort_types <- function(patterns) unique(unlist(lapply(patterns, function(X) levels(X$marks))))

#' @export
format.gpp_panels <- function(x, ...) {
  vapply(x, function(X) if (inherits(X, "ppp")) counted(X$n, "point") else headline(X), "")
}

#' @rdname study_methods
#' @export
`[.gpp_study` <- function(x, ...) {
  result <- NextMethod()
  if (!is.data.frame(result) || has_image_patterns(result)) {
    return(result)
  }
  if (has_image_patterns(x) && "Y" %in% names(result)) {
    fail(c(
      "The rows to select include {.code NA}, or some that the study does not have.",
      i = "Select by number or by a condition; {.fn subset} passes over missing values."
    ))
  }
  plain_table(result)
}

#' @rdname study_methods
#' @export
rbind.gpp_study <- function(..., deparse.level = 1) {
  studies <- unname(Filter(Negate(is.null), list(...)))
  if (!all(vapply(studies, has_image_patterns, NA))) fail("A study can be bound only to studies.")
  columns <- lapply(studies, names)
  odd <- setdiff(unlist(columns), Reduce(intersect, columns))
  if (length(odd) > 0) fail("Only some of the studies have the column{?s} {.field {odd}}.")
  patterns <- do.call(c, lapply(studies, function(study) unclass(study[["Y"]])))
  refuse_repeated_images(
    names(patterns), "Give the images of each study their own names, in {.code names(study$Y)}."
  )
  common_units(lapply(patterns, `[[`, "window"))
  table <- do.call(rbind, lapply(studies, with_row_numbers))
  with_patterns(table, with_all_types(patterns))
}

#' A plain data frame, in which `Y` numbers the rows
#' @noRd
with_row_numbers <- function(study) {
  table <- plain_table(study)
  table[["Y"]] <- seq_len(nrow(table))
  table
}

with_patterns <- function(table, patterns) {
  new_cohort(as.list(table)[names(table) != "Y"], patterns, match("Y", names(table)) - 1)
}

refuse_repeated_images <- function(labels, advice) {
  repeated <- unique(labels[duplicated(labels)])
  if (length(repeated) > 0) {
    fail(c("The result would repeat {images_text(repeated)}.", i = advice), "image")
  }
}

with_all_types <- function(patterns) {
  types <- cohort_types(patterns)
  if (length(types) == 0) {
    return(patterns)
  }
  untyped <- names(Filter(function(X) !is.factor(X$marks), patterns))
  if (length(untyped) > 0) fail("The cells of {images_text(untyped)} have no types, as others do.")
  lapply(patterns, function(X) new_ppp(X$x, X$y, X$window, factor(X$marks, types)))
}

#' @rdname study_methods
#' @export
merge.gpp_study <- function(x, y, ...) {
  if (!has_image_patterns(x)) {
    return(NextMethod())
  }
  y <- as.data.frame(y)
  if ("Y" %in% names(y)) fail("{.arg y} must not have a column {.field Y}.")
  table <- merge(with_row_numbers(x), y, ...)
  table <- table[order(table[["Y"]]), , drop = FALSE]
  if (anyNA(table[["Y"]])) fail("Some rows of {.arg y} match no image, and so have no pattern.")
  patterns <- x[["Y"]][table[["Y"]]]
  refuse_repeated_images(
    panel_names(x[["Y"]])[table[["Y"]]], "Each image must match at most one row of {.arg y}."
  )
  if (length(patterns) < nrow(x)) {
    caution(c(
      "No row of {.arg y} matches {images_text(setdiff(names(x$Y), names(patterns)))}, which the
       result leaves out.",
      i = "Give {.code all.x = TRUE} to keep every image."
    ), "unmatched")
  }
  with_patterns(table, patterns)
}
