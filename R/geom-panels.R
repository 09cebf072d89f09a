# Lists of patterns or images that print and plot together.

#' @param items List of patterns, windows or images, usually named.
#' @noRd
new_panels <- function(items) {
  structure(items, class = c("gpp_panels", "list"))
}

panel_names <- function(x) {
  given <- rlang::names2(x)
  ifelse(nzchar(given), given, seq_along(x))
}

#' @export
`[.gpp_panels` <- function(x, i) structure(unclass(x)[i], class = class(x))

#' @export
Ops.gpp_panels <- function(e1, e2) {
  operands <- if (missing(e2)) list(e1) else list(e1, e2)
  lists <- Filter(is_plain_list, operands)
  if (length(unique(lapply(lists, panel_names))) > 1) fail("The lists have different members.")
  operands <- lapply(operands, function(x) if (is_plain_list(x)) bare_list(x) else list(x))
  with_members(lists[[1]], do.call(Map, c(.Generic, operands)))
}

#' @export
Math.gpp_panels <- function(x, ...) with_members(x, lapply(bare_list(x), .Generic, ...))

with_members <- function(x, members) `attributes<-`(members, attributes(x))

#' @export
print.gpp_panels <- function(x, ...) {
  check_no_dots(...)
  if (!are_all(x, c("ppp", "psp", "owin", "im", "tess"))) {
    return(print_each(x))
  }
  say_lines(x, c(
    paste0("List of ", length(x), ":"),
    sprintf("  %s  %s", format(panel_names(x)), vapply(x, headline, ""))
  ))
}

print_each <- function(x) {
  labels <- panel_names(x)
  for (i in seq_along(x)) {
    writeLines(paste0(if (i > 1) "\n", labels[i], ":"))
    print(adopted(x[[i]]))
  }
  invisible(x)
}

#' @export
summary.gpp_panels <- function(object, ...) lapply(object, summary, ...)

#' Plot a list of patterns or images
#'
#' Lists of patterns or images, such as those from `split()`, are drawn side by
#' side, one to a panel. Arithmetic, and functions such as `log()`, apply to each image of a list.
#'
#' @param x The list.
#' @param main A title for the whole figure.
#' @param ... Arguments for the plot in each panel; see [plotting].
#' @param main.panel Character: a title for each panel. The default is the
#'   names of the list.
#' @param nrows,ncols Whole numbers: the layout. By default it is the one that
#'   makes the panels largest.
#' @param equal.ribbon `TRUE` to give all images the same range of colours.
#' @return `x`, invisibly.
#' @inherit owin references
#' @examples
#' plot(split(cells, cells$x > 0.5), main = "Is x above 0.5?")
#' @name panels
#' @export
plot.gpp_panels <- function(x, main = NULL, ..., main.panel = NULL,
                            nrows = NULL, ncols = NULL, equal.ribbon = FALSE) {
  draw <- plot
  if (check_flag(equal.ribbon)) {
    if (!all(vapply(x, inherits, NA, "im"))) {
      fail("{.arg equal.ribbon} applies only to images.")
    }
    zlim <- finite_limits(unlist(lapply(x, operand_values, "equal.ribbon")))
    draw <- function(...) plot(..., zlim = zlim)
  }
  draw_panels(x, draw, main, main.panel, nrows, ncols, ...)
}

#' @rdname panels
#' @export
contour.gpp_panels <- function(x, main = NULL, ..., main.panel = NULL,
                               nrows = NULL, ncols = NULL) {
  draw_panels(x, graphics::contour, main, main.panel, nrows, ncols, ...)
}

#' @rdname panels
#' @export
persp.gpp_panels <- function(x, main = NULL, ..., main.panel = NULL,
                             nrows = NULL, ncols = NULL) {
  draw_panels(x, graphics::persp, main, main.panel, nrows, ncols, ...)
}

draw_panels <- function(x, draw, main, titles, nrows, ncols, ...) {
  if (length(x) == 0) {
    fail("The list is empty, so there is nothing to plot.")
  }
  titles <- rep_len(titles %||% panel_names(x), length(x))
  layout <- panel_layout(x, nrows, ncols)
  # One panel takes the next place in the user's own layout.
  if (length(x) == 1) {
    draw(adopted(x[[1]]), main = main %||% titles, ...)
    return(invisible(x))
  }
  local_panels(layout, main, has_axes = !are_all(x, spatial_classes))
  for (i in seq_along(x)) {
    draw(adopted(x[[i]]), main = titles[i], ...)
  }
  graphics::title(main, outer = TRUE)
  invisible(x)
}

#' Divide the page into panels, until `env` exits
#' @param layout The numbers of rows and columns.
#' @param main The title of the page, or `NULL`.
#' @param has_axes Flag: leave room for axes.
#' @noRd
local_panels <- function(layout, main, has_axes, env = parent.frame()) {
  old <- graphics::par(c("mfrow", "cex", "mar", "oma"))
  on_exit_of(env, function() graphics::par(old))
  graphics::par(
    mfrow = layout, mar = if (has_axes) c(4, 4, 2, 1) else c(1.5, 0.5, 2, 0.5),
    oma = c(0, 0, if (is.null(main)) 0 else 2, 0)
  )
}

panel_layout <- function(x, nrows, ncols) {
  n <- length(x)
  if (is.null(nrows) && is.null(ncols)) {
    is_framed <- inherits(x[[1]], c("ppp", "psp", "owin", "im", "tess"))
    sides <- if (is_framed) diff(window_frame(Frame(x[[1]])))[c(1, 3)] else c(1, 1)
    page <- graphics::par("din") / sides
    ncols <- which.max(pmin(page[1] / seq_len(n), page[2] / ceiling(n / 1:n)))
  }
  nrows <- nrows %||% ceiling(n / check_count(ncols))
  ncols <- ncols %||% ceiling(n / check_count(nrows))
  c(check_count(nrows), check_count(ncols))
}
