# The levels and contrasts of a trend's factors.

#' The levels of each factor that occur in the window
#'
#' Those of the marks all occur. A factor that would be left with one level keeps the others.
#' @param frame Model frame on a sample that holds every class.
#' @return Named list of character vectors.
#' @noRd
occurring_levels <- function(trend, frame) {
  levels <- stats::.getXlevels(attr(frame, "terms"), frame)
  calls <- stats::setNames(as.list(attr(attr(frame, "terms"), "variables"))[-1], names(frame))
  complete <- stats::complete.cases(frame)
  for (name in names(levels)) {
    found <- intersect(levels[[name]], as.character(frame[[name]][complete]))
    if (length(found) > 1 && !depends_on_marks(trend, calls[[name]])) levels[[name]] <- found
  }
  single <- names(Filter(function(own) length(own) < 2, levels))
  if (length(single) > 0) fail("The factor {.var {single}} has only one level.", "covariate")
  levels
}

#' The model frame with these levels; any other becomes `NA`
#' @noRd
with_levels <- function(frame, levels) {
  for (name in names(levels)) {
    values <- frame[[name]]
    if (identical(levels(values), levels[[name]])) next
    codes <- if (is.factor(values)) {
      match(levels(values), levels[[name]])[as.integer(values)]
    } else {
      match(values, levels[[name]])
    }
    class <- c(if (is.ordered(values)) "ordered", "factor")
    frame[[name]] <- structure(codes, levels = levels[[name]], class = class)
  }
  frame
}

#' Contrasts for the factors and flags that have levels without points
#' @param frame Model frame on the sample, with its levels.
#' @param at_data The same at the data points. It is evaluated only if there are factors.
#' @return Named list of matrices, or `NULL`.
#' @noRd
empty_level_contrasts <- function(frame, at_data) {
  classed <- names(Filter(function(v) is.null(dim(v)) && (is.factor(v) || is.logical(v)), frame))
  contrasts <- lapply(stats::setNames(nm = classed), function(name) {
    levels <- levels(frame[[name]]) %||% c("FALSE", "TRUE")
    filled <- levels %in% unique(at_data[[name]][stats::complete.cases(at_data)])
    if (any(filled) && !all(filled)) set_apart(levels, filled, is.ordered(frame[[name]]))
  })
  if (any(lengths(contrasts) > 0)) Filter(length, contrasts)
}

#' The usual contrasts among the `filled` levels, and an indicator of each other one
#'
#' An indicator's coefficient is then minus infinity, and the rest are as if its level were absent.
#' @param levels Character.
#' @param filled Logical.
#' @noRd
set_apart <- function(levels, filled, ordered) {
  among <- if (sum(filled) > 1) {
    stats::contrasts(factor(levels[filled], levels[filled], ordered = ordered))
  } else {
    matrix(0, 1, 0)
  }
  usual <- matrix(0, length(levels), ncol(among))
  usual[filled, ] <- among
  contrasts <- cbind(usual, diag(length(levels))[, !filled, drop = FALSE])
  dimnames(contrasts) <- list(levels, c(colnames(among) %||% seq_len(ncol(among)), levels[!filled]))
  by_level <- !is.null(colnames(among)) && all(colnames(among) %in% levels)
  if (by_level) contrasts[, intersect(levels, colnames(contrasts)), drop = FALSE] else contrasts
}

#' A row of `variables` for each class, if the formula makes factors of its own; or `NULL`
#'
#' A call such as `relevel(factor(Z), "b")` depends on the classes that it is shown. With these
#' rows beside them, any locations show it all.
#' @noRd
class_anchors <- function(trend, variables) {
  if (!makes_factors(trend$formula) || length(trend$table) > 0) {
    return(NULL)
  }
  classes <- lapply(class_atoms(trend, variables), atom_classes, variables, trend)
  first <- lapply(classes, function(values) which(!duplicated(values)))
  rows <- Reduce(union, first, integer())
  if (length(rows) > 0) variables[rows, , drop = FALSE]
}

makes_factors <- function(formula) {
  any(c("factor", "as.factor", "ordered", "as.ordered") %in% all.names(formula))
}

#' The model frame of a settled trend
#' @param variables Result of `trend_variables()`.
#' @param terms The trend's, or others with the same variables.
#' @noRd
settled_frame <- function(trend, variables, terms = trend$terms) {
  anchors <- trend[["anchors"]]
  if (is.null(anchors)) {
    return(trend_frame(terms, variables, trend$levels))
  }
  columns <- Map(c, variables, anchors[names(variables)])
  frame <- trend_frame(terms, list2DF(columns), trend$levels)
  kept <- lapply(frame, function(v) {
    if (is.matrix(v)) v[seq_len(nrow(variables)), , drop = FALSE] else v[seq_len(nrow(variables))]
  })
  structure(kept,
    class = "data.frame", row.names = c(NA, -nrow(variables)), terms = attr(frame, "terms")
  )
}
