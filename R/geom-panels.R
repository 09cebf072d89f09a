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
`[.gpp_panels` <- function(x, i) new_panels(unclass(x)[i])

#' @export
print.gpp_panels <- function(x, ...) {
  check_no_dots(...)
  say_lines(x, c(
    paste0("List of ", length(x), ":"),
    sprintf("  %s  %s", format(panel_names(x)), vapply(x, headline, ""))
  ))
}

#' @export
summary.gpp_panels <- function(object, ...) lapply(object, summary, ...)

#' Plot a list of patterns or images
#'
#' Lists of patterns or images, such as those from `split()`, are drawn side by
#' side, one to a panel.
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
    draw(x[[1]], main = main %||% titles, ...)
    return(invisible(x))
  }
  old <- graphics::par(c("mfrow", "cex", "mar", "oma"))
  on.exit(graphics::par(old))
  graphics::par(
    mfrow = layout, mar = c(1.5, 0.5, 2, 0.5),
    oma = c(0, 0, if (is.null(main)) 0 else 2, 0)
  )
  for (i in seq_along(x)) {
    draw(x[[i]], main = titles[i], ...)
  }
  graphics::title(main, outer = TRUE)
  invisible(x)
}

panel_layout <- function(x, nrows, ncols) {
  n <- length(x)
  if (is.null(nrows) && is.null(ncols)) {
    sides <- diff(window_frame(as.owin(x[[1]])))[c(1, 3)]
    page <- graphics::par("din") / sides
    ncols <- which.max(pmin(page[1] / seq_len(n), page[2] / ceiling(n / 1:n)))
  }
  nrows <- nrows %||% ceiling(n / check_count(ncols))
  ncols <- ncols %||% ceiling(n / check_count(nrows))
  c(check_count(nrows), check_count(ncols))
}
