# The images, subjects and design of compare_interactions().
#
# A *unit* is the images of one subject that have the same row of the design. So it is the subject,
# unless a term varies within subjects.

#' @return List of the patterns `Y`, named; the factor `subject`; the other `columns`; the model
#'   `frame` of the formula; and the `subject_name`.
#' @noRd
read_images <- function(study, formula, subject) {
  if (!inherits(formula, "formula") || length(formula) != 2) {
    fail_argument(formula, "formula", "a formula with no left side, such as ~ stage")
  }
  if (inherits(study, "hyperframe")) study <- shown_columns(study)
  if (!is.list(study) || !is_patterns(study[["Y"]])) {
    fail(c(
      "{.arg study} must have a list of point patterns as its column {.field Y}.",
      i = "{.fn as_study} makes one from a table of cells."
    ))
  }
  read <- read_study(Y ~ 1, study)
  labels <- make.unique(as.character(read$columns$id))
  columns <- list2DF(Filter(is.atomic, read$columns))
  images <- list(
    Y = stats::setNames(alike_patterns(read$patterns), labels), columns = columns,
    subject = image_subjects(columns, subject, labels), frame = image_frame(formula, columns),
    subject_name = subject %||% "id"
  )
  if (!all(vapply(images$Y, function(X) inherits(X, "ppp") && is.factor(X$marks), NA))) {
    fail("The patterns in {.field Y} must have types: a factor of marks.")
  }
  images <- without_images(images, vapply(images$Y, npoints, 0) == 0, "no cells")
  check_cohort_cells(images$Y)
  images <- without_images(images, is.na(images$subject), "NA for the subject")
  without_images(images, has_gap(images$frame), "NA or infinity in a variable of the formula")
}

check_cohort_cells <- function(patterns) {
  types <- unique(unlist(lapply(patterns, function(X) as.character(unique(X$marks)))))
  if (length(types) < 2) {
    fail(c(
      "Every cell has the type {.val {types}}, so there are no pairs of types to compare.",
      i = "For one type, use {.fn mppm} with {.arg iformula} and {.arg subject}."
    ))
  }
  repeats <- Filter(function(X) any(repeated_locations(X)), patterns)
  if (length(repeats) > 0) {
    caution(c(
      "Some cells share a location in {images_text(names(repeats))}.",
      i = "A cell that is listed twice looks like attraction."
    ), "repeats")
  }
}

image_subjects <- function(columns, subject, labels) {
  if (is.null(subject)) {
    cli::cli_inform(
      "Each image is taken as a subject of its own. If some share one, give {.arg subject}.",
      class = "gpp_message_subject"
    )
    return(factor(labels, labels))
  }
  if (!check_string(subject) %in% names(columns)) fail_no_column(subject, columns)
  as.factor(columns[[subject]])
}

fail_no_column <- function(unknown, columns) {
  fail(c(
    "{.arg study} has no column {.field {unknown}} with one value for each image.",
    i = "It has {.field {names(columns)}}."
  ))
}

image_frame <- function(formula, columns) {
  is_known <- function(name) {
    name %in% c(names(columns), ".") || is.atomic(get0(name, environment(formula), ifnotfound = c))
  }
  unknown <- Filter(Negate(is_known), all.vars(formula))
  if (length(unknown) > 0) fail_no_column(unknown, columns)
  if (has_bar_term(formula, columns)) {
    fail("{.arg formula} takes no random terms: name the column of subjects as {.arg subject}.")
  }
  frame <- stats::model.frame(formula, columns, na.action = stats::na.pass)
  if (!is.null(stats::model.offset(frame))) fail("{.arg formula} takes no offset.")
  if (nrow(frame) != nrow(columns)) {
    fail("The variables of {.arg formula} must have a value for each of {nrow(columns)} images.")
  }
  frame
}

has_gap <- function(frame) {
  gaps <- lapply(frame, function(v) rowSums(as.matrix(is.na(v) | v %in% c(-Inf, Inf))) > 0)
  Reduce(`|`, gaps, logical(nrow(frame)))
}

#' The images less those that are flagged, with a warning that names them
#' @param cause String: what they have.
#' @noRd
without_images <- function(images, flags, cause) {
  if (all(flags)) fail("Every image has {cause}.")
  if (any(flags)) {
    gone <- setdiff(images$subject[flags], c(as.character(images$subject[!flags]), NA))
    caution(c(
      "Left out, with {cause}: {cli::qty(sum(flags))}image{?s} {some_of(names(images$Y)[flags])}.",
      i = if (length(gone) > 0) "That leaves none of {images$subject_name} {some_of(gone)}."
    ), "images")
  }
  images$Y <- images$Y[!flags]
  images$subject <- droplevels(images$subject[!flags])
  for (name in c("columns", "frame")) images[[name]] <- images[[name]][!flags, , drop = FALSE]
  images
}

#' @return List of the matrix `x` and the `subject`, a number, for each unit; each image's `unit`;
#'   and the columns that are `tested`, with each column's `variables`.
#' @noRd
subject_design <- function(images, formula) {
  frame <- images$frame
  frame[] <- lapply(frame, function(v) if (is_grouping(v)) without_unused(v) else v)
  check_groupings(frame, images)
  terms <- attr(images$frame, "terms")
  x <- stats::model.matrix(terms, `attr<-`(frame, "terms", terms))
  if (ncol(x) == 0) fail("{.arg formula} must have a term, or be {.code ~ 1}.")
  parts <- qr(x)
  aliased <- colnames(x)[parts$pivot[seq_len(ncol(x)) > parts$rank]]
  if (length(aliased) > 0) {
    fail("{.field {some_of(aliased)}} in {.arg formula} cannot be told from the terms before it.")
  }
  # Rounding in a basis such as poly() must not split a subject into units.
  unit <- cpp_row_kinds(cbind(as.integer(images$subject), apply(x, 2, zapsmall, digits = 10)))
  first <- !duplicated(unit)
  term <- attr(x, "assign")
  uses <- attr(terms, "factors")
  design <- list(
    x = x[first, , drop = FALSE], subject = as.integer(images$subject)[first], unit = unit,
    tested = if (any(term > 0)) which(term > 0) else 1,
    variables = lapply(term, function(k) if (k > 0) names(frame)[uses[, k] > 0])
  )
  check_subject_count(design, images)
  design
}

is_grouping <- function(v) is.factor(v) || is.character(v) || is.logical(v)

# droplevels() would also lose any contrasts that the user has set.
without_unused <- function(v) if (is.factor(v) && all(levels(v) %in% v)) v else factor(v)

blind_design <- function(design) {
  replace(design, c("x", "tested"), list(matrix(1, nrow(design$x)), integer()))
}

check_groupings <- function(frame, images) {
  for (name in names(frame)) {
    values <- frame[[name]]
    if (is.factor(values) && nlevels(values) < 2) {
      fail("{.field {name}} is {.val {levels(values)}} in every image, so nothing can be compared.")
    }
    if (is.factor(values)) warn_of_lone_groups(values, name, images)
    if (is.null(dim(values))) warn_of_strays(values, name, images)
  }
}

warn_of_lone_groups <- function(groups, name, images) {
  members <- lapply(split(as.character(images$subject), groups), unique)
  lone <- unlist(members[lengths(members) == 1])
  if (length(lone) > 0) {
    lone <- sprintf("%s (%s %s)", names(lone), images$subject_name, lone)
    caution(c(
      "In {.field {name}}, only one subject has {some_of(lone)}.",
      i = "The tests take it to vary no more than the subjects of the other groups do."
    ), "subjects")
  }
}

#' Warn of a variable that belongs to the subject in most, but differs within the others
#' @noRd
warn_of_strays <- function(values, name, images) {
  most_share <- 1 / 2
  each <- split(values, images$subject)
  strays <- names(each)[lengths(lapply(each, unique)) > 1]
  if (length(strays) > 0 && length(strays) <= most_share * sum(lengths(each) > 1)) {
    caution(c(
      "{.field {name}} differs between the images of {images$subject_name} {some_of(strays)}, but is
       the same within every other subject.",
      i = "It is taken to vary within subjects. If it should not, mend the table."
    ), "subjects")
  }
}

check_subject_count <- function(design, images) {
  within <- design$x - design$x[match(design$subject, design$subject), , drop = FALSE]
  between <- ncol(design$x) - qr(within)$rank
  if (nlevels(images$subject) <= max(between, 1)) {
    fail(c(
      "There are too few subjects to tell how much they vary: {some_of(levels(images$subject))}.",
      i = "This formula needs at least {max(between, 1) + 1}."
    ), "subjects")
  }
}
