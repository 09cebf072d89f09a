# Plots of function tables.

#' Plot a summary function
#'
#' [Kest()], [envelope()] and their kin return data frames whose first column
#' is the argument of a function, and whose other columns are estimates of it.
#' `plot()` draws them, and `as.function()` interpolates one linearly.
#'
#' The formula may use any column. On its left, `cbind()` gives several curves,
#' and `.` stands for each of the usual ones, with any shaded band. `.x` is the
#' argument, and `.y` the recommended estimate.
#'
#' @param x The table.
#' @param fmla A formula or a string, such as `sqrt(trans / pi) ~ r` or
#'   `. - theo ~ r`. The default is `. ~ .x`.
#' @param ... For `plot()`, graphical parameters for [graphics::plot.default()].
#' @param main,xlab,ylab Titles.
#' @param xlim,ylim Two numbers each: the ranges of the axes.
#' @param col,lty,lwd Vectors: the colour, type and width of each curve.
#' @param shade The names of two columns that bound a shaded band, or `NULL`.
#' @param legend,add Flags: draw a legend; add to the current plot.
#' @param legendpos A keyword for [graphics::legend()]. By default the legend
#'   goes where it hides least.
#' @param shadecol The colour of the band.
#' @param legendargs List of further arguments for [graphics::legend()].
#' @param legendmath Flag, without effect: the legend gives the columns' names.
#' @param limitsonly Flag: draw nothing, and return a list of `xlim` and `ylim`.
#' @seealso [eval.fv()]
#' @return `plot()` invisibly gives a data frame of the curves' styles.
#' @references Baddeley, A. and Turner, R. (2006) Modelling spatial point
#'   patterns in R. In *Case Studies in Spatial Point Process Modeling*, 23-74.
#'   Springer, section 11.2.
#' @examples
#' K <- Kest(swedishpines)
#' plot(K)
#' plot(K, sqrt(trans / pi) ~ r)
#' plot(K, . - theo ~ r)
#' as.function(K)(7)
#' @export
plot.gpp_fv <- function(x, fmla = NULL, ..., main = NULL, xlab = NULL, ylab = NULL,
                        xlim = NULL, ylim = NULL, col = NULL, lty = NULL, lwd = NULL,
                        shade = attr(x, "shade"), legend = !add, legendpos = NULL,
                        add = FALSE, shadecol = NULL, legendargs = list(), legendmath = TRUE,
                        limitsonly = FALSE) {
  check_flag(legendmath)
  shadecol <- shadecol %||% band_colour
  main <- main %||% typed_title(substitute(x))
  curves <- fv_curves(x, fv_formula(fmla, parent.frame()), shade, xlim)
  if (check_flag(limitsonly)) {
    return(list(
      xlim = xlim %||% range(curves$x, finite = TRUE),
      ylim = ylim %||% range(curves$y, curves$band, finite = TRUE)
    ))
  }
  style <- curve_styles(colnames(curves$y), col, lty, lwd)
  if (check_flag(add)) {
    check_no_dots(...)
  } else {
    open_curves(curves, xlim, ylim,
      main = main, xlab = xlab %||% curves$xlab, ylab = ylab %||% curves$ylab, ...
    )
  }
  if (!is.null(curves$band)) draw_band(curves$x, curves$band, shadecol)
  for (k in rev(seq_len(nrow(style)))) {
    graphics::lines(curves$x, curves$y[, k], col = style$col[k], lty = style$lty[k],
      lwd = style$lwd[k]
    )
  }
  if (check_flag(legend)) draw_curve_legend(curves, style, legendpos, shadecol, legendargs)
  invisible(style)
}

fv_formula <- function(fmla, env) {
  fmla <- fmla %||% ". ~ .x"
  if (rlang::is_string(fmla)) fmla <- stats::as.formula(fmla, env)
  if (!rlang::is_formula(fmla, lhs = TRUE)) {
    fail_argument(fmla, "fmla", "a formula such as `iso ~ r`")
  }
  fmla
}

#' Evaluate one side of a formula in a table
#' @param dot String: the column that `.` stands for.
#' @noRd
fv_evaluate <- function(x, side, env, dot = attr(x, "valu")) {
  columns <- c(unclass(x), list(.x = x[[1]], .y = fv_values(x), . = x[[dot]]))
  values <- tryCatch(eval(side, columns, env), error = function(e) {
    fail(c(
      "{.code {deparse1(side)}} could not be evaluated: {conditionMessage(e)}",
      i = "The columns are {.field {names(x)}}."
    ))
  })
  if (!is.numeric(values) || NROW(values) != nrow(x)) {
    fail("{.code {deparse1(side)}} must give a number for each row.")
  }
  values
}

#' What to draw
#' @return List of `x`, the matrices `y` and `band`, `xlab` and `ylab`.
#' @noRd
fv_curves <- function(x, fmla, shade, xlim) {
  if (!length(shade) %in% c(0, 2) || !all(shade %in% names(x))) {
    fail_argument(shade, "shade", "the names of two columns")
  }
  env <- environment(fmla)
  left <- fmla[[2]]
  each <- function(columns, side = left) {
    do.call(cbind, lapply(stats::setNames(nm = columns), function(dot) {
      fv_evaluate(x, side, env, dot)
    }))
  }
  dotted <- "." %in% all.vars(left)
  y <- each(if (dotted) line_names(x, shade) else attr(x, "valu"))
  listed <- rlang::is_call(left, "cbind")
  if (listed && ncol(y) == length(left) - 1) colnames(y) <- vapply(left[-1], deparse1, "")
  band <- if (dotted) each(shade) else if (listed || is.name(left)) each(shade, quote(.))
  across <- fv_evaluate(x, fmla[[3]], env)
  kept <- if (is.null(xlim)) within_range(x[[1]], attr(x, "alim")) else within_range(across, xlim)
  plain <- deparse1(fmla[[3]]) %in% c(".x", attr(x, "argu"))
  list(
    x = across[kept], y = y[kept, , drop = FALSE], band = band[kept, , drop = FALSE],
    xlab = if (plain) argument_label(x) else side_label(x, fmla[[3]]),
    ylab = side_label(x, if (listed) quote(.) else left)
  )
}

#' The columns that `.` draws as lines
#' @noRd
line_names <- function(x, shade) {
  lines <- setdiff(attr(x, "dotnames"), c(shade, attr(x, "shade")))
  if (length(lines) > 0) lines else attr(x, "valu")
}

within_range <- function(x, limits) which(x >= min(limits) & x <= max(limits))

side_label <- function(x, side) {
  title <- as.name(fv_title(x))
  words <- list(. = title, .y = title, .x = as.name(attr(x, "argu")))
  deparse1(do.call(substitute, list(side, words)), backtick = FALSE)
}

# Reference curves are grey and dashed; estimates differ in colour and in type.
curve_styles <- function(labels, col, lty, lwd) {
  reference <- labels %in% c("theo", "mmean", "ave")
  rank <- pmax(cumsum(!reference), 1)
  n <- length(labels)
  data.frame(
    label = labels,
    col = rep_len(col %||% ifelse(reference, "grey25", type_colours(n)[rank]), n),
    lty = rep_len(lty %||% ifelse(reference, 2, c(1, 5, 4, 6, 3)[(rank - 1) %% 5 + 1]), n),
    lwd = rep_len(lwd %||% ifelse(reference, 1, 1.8), n)
  )
}

open_curves <- function(curves, xlim, ylim, ...) {
  heights <- c(curves$y, curves$band)
  usable <- function(values, axis) {
    logged <- grepl(axis, list(...)[["log"]] %||% "")
    values <- values[is.finite(values) & (!logged | values > 0)]
    if (length(values) == 0) fail("There are no finite values to plot.")
    range(values)
  }
  draw_with(graphics::plot.default, list(
    x = xlim %||% usable(curves$x, "x"), y = ylim %||% usable(heights, "y"),
    xlim = xlim, ylim = ylim, type = "n", bty = "l"
  ), ...)
}

band_colour <- "#8C8C8C55"

# An infinite limit runs to the edge of the plot, and a missing one leaves a gap.
draw_band <- function(x, band, colour = band_colour) {
  edges <- range(graphics::grconvertY(c(-1, 2), "npc"))
  band[] <- clamp(band, edges[1], edges[2])
  known <- is.finite(x + band[, 1] + band[, 2])
  for (run in split(which(known), cumsum(!known)[known])) {
    graphics::polygon(c(x[run], rev(x[run])), c(band[run, 1], rev(band[run, 2])),
      col = colour, border = NA
    )
  }
}

draw_curve_legend <- function(curves, style, position, band_col = band_colour, more = list()) {
  if (!is.null(curves$band)) {
    solid <- if (is.character(style$lty)) "solid" else 1
    style <- rbind(style, list(paste(colnames(curves$band), collapse = " to "),
      band_col, solid, 8
    ))
  }
  if (nrow(style) < 2) {
    return(invisible())
  }
  old <- graphics::par(lend = "butt")
  on.exit(graphics::par(old))
  defaults <- list(
    x = position %||% emptiest_corner(curves), legend = style$label, col = style$col,
    lty = style$lty, lwd = style$lwd, bty = "n", cex = key_cex, seg.len = 2.5
  )
  more <- check_entries(more, names(formals(graphics::legend)), "legendargs")
  do.call(graphics::legend, utils::modifyList(defaults, more), quote = TRUE)
}

emptiest_corner <- function(curves) {
  y <- graphics::grconvertY(c(curves$y, curves$band), "user", "npc")
  x <- rep_len(graphics::grconvertX(curves$x, "user", "npc"), length(y))
  hidden <- colSums(na.rm = TRUE, cbind(
    topleft = x < 0.3 & y > 0.7, topright = x > 0.7 & y > 0.7,
    bottomright = x > 0.7 & y < 0.3, bottomleft = x < 0.3 & y < 0.3
  ))
  names(which.min(hidden))
}
