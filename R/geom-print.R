# Printing and summarising windows, patterns and images.

say_lines <- function(x, lines) {
  writeLines(lines)
  invisible(x)
}

figures <- function(x, digits = 4) vapply(x, format, "", digits = digits)

counted <- function(n, one, many = paste0(one, "s")) {
  word <- if (n == 1) one else many
  paste(format(n, big.mark = ",", scientific = FALSE), word)
}

# Shows enough digits to tell the ends of a range apart at map coordinates.
frame_text <- function(x) {
  interval <- function(range) {
    digits <- min(15, 5 + ceiling(log10(max(abs(range)) / diff(range))), na.rm = TRUE)
    ends <- vapply(zapsmall(range, 15), format, "",
      digits = digits, scientific = 4
    )
    paste0("[", toString(ends), "]")
  }
  paste(interval(x$xrange), "x", interval(x$yrange), unit_label(x))
}

polygon_text <- function(rings) {
  holes <- sum(vapply(rings, ring_area, 0) < 0)
  parts <- length(rings) - holes
  paste0("polygon (", toString(c(
    counted(length(ring_values(rings, "x")), "vertex", "vertices"),
    if (parts > 1) counted(parts, "part"),
    if (holes > 0) counted(holes, "hole")
  )), ") in")
}

window_text <- function(W) {
  shape <- switch(if (is_empty_window(W)) "empty" else W$type,
    empty = "empty, in",
    rectangle = "rectangle",
    polygonal = polygon_text(W$bdry),
    mask = sprintf("mask (%d by %d pixels) in", W$dim[1], W$dim[2])
  )
  paste(shape, frame_text(W))
}

#' Say in one line what an object is
#' @noRd
headline <- function(x) {
  kinds <- c("ppp", "psp", "owin", "im", "tess")
  switch(c(intersect(class(x), kinds), "other")[1],
    ppp = paste("Point pattern:", counted(x$n, "point")),
    psp = paste("Segment pattern:", counted(x$n, "segment")),
    tess = paste("Tessellation:", counted(x$n, "tile")),
    owin = paste("Window:", window_text(as.owin(x))),
    im = sprintf(
      "Image: %d by %d pixels (y by x), %s",
      x$dim[1], x$dim[2], values_text(x$v)
    ),
    describe(x)
  )
}

values_text <- function(values) {
  if (is.factor(values)) {
    paste("levels", some_of(levels(values), 8))
  } else if (all(is.na(values))) {
    "no values"
  } else if (is.numeric(values)) {
    ends <- figures(range(values, na.rm = TRUE))
    paste("values from", ends[1], "to", ends[2])
  } else {
    paste(class(values[1])[1], "values")
  }
}

marks_text <- function(marks) {
  if (is.data.frame(marks)) {
    paste("Marks: columns", some_of(names(marks), 8))
  } else if (is.factor(marks)) {
    paste("Types:", some_of(levels(marks), 8))
  } else if (!is.null(marks)) {
    paste("Marks:", values_text(marks))
  }
}

area_text <- function(area, x) {
  paste("Area:", figures(area, 6), unit_label(x, 2, area != 1))
}

#' @export
print.gpp_owin <- function(x, ...) {
  check_no_dots(...)
  say_lines(x, headline(x))
}

#' @export
print.gpp_ppp <- function(x, ...) {
  check_no_dots(...)
  say_lines(x, c(headline(x), marks_text(x[["marks"]]), headline(x$window)))
}

#' @export
print.gpp_psp <- print.gpp_ppp

#' @export
print.gpp_tess <- print.gpp_ppp

#' @export
print.gpp_im <- function(x, ...) {
  check_no_dots(...)
  say_lines(x, c(headline(x), paste("Frame:", frame_text(x))))
}

#' @export
print.gpp_spatial_function <- function(x, ...) {
  check_no_dots(...)
  say_lines(x, c(
    paste0("Function of (x, y). ", attr(x, "label"), ":"),
    paste(" ", headline(environment(x)$target))
  ))
}

#' A summary: the figures in `...`, printed as `lines` and then `table`
#' @param lines Character.
#' @param table Anything printable, or `NULL`.
#' @noRd
new_overview <- function(lines, table = NULL, ...) {
  structure(list(..., lines = lines, table = table), class = "gpp_overview")
}

#' @export
print.gpp_overview <- function(x, ...) {
  writeLines(x$lines)
  if (!is.null(x$table)) print(x$table, ...)
  invisible(x)
}

#' @export
summary.gpp_owin <- function(object, ...) {
  check_no_dots(...)
  size <- area(object)
  new_overview(c(headline(object), area_text(size, object)), area = size)
}

marks_table <- function(marks, area) {
  if (!is.factor(marks)) {
    return(if (!is.null(marks)) summary(marks))
  }
  counts <- summary(marks, maxsum = Inf)
  data.frame(
    frequency = counts, proportion = signif(counts / sum(counts), 4),
    intensity = signif(counts / area, 4)
  )
}

#' @export
summary.gpp_ppp <- function(object, ...) {
  check_no_dots(...)
  W <- summary(as.owin(object))
  intensity <- object$n / W$area
  repeats <- object$n - length(distinct_sites(object)$x)
  marks <- marks_table(object[["marks"]], W$area)
  new_overview(c(
    headline(object), W$lines,
    paste(
      "Intensity:", figures(intensity), "points per",
      unit_label(object, 2, FALSE)
    ),
    if (repeats > 0) paste("Duplicated:", counted(repeats, "point")),
    if (!is.null(marks)) "Marks:"
  ), marks, n = object$n, intensity = intensity, window = W, marks = marks)
}

#' @export
summary.gpp_psp <- function(object, ...) {
  check_no_dots(...)
  W <- summary(as.owin(object))
  ends <- object$ends
  total <- sum(sqrt((ends$x1 - ends$x0)^2 + (ends$y1 - ends$y0)^2))
  new_overview(c(
    headline(object), marks_text(object[["marks"]]), W$lines,
    paste("Total length:", figures(total, 6), unit_label(object))
  ), n = object$n, length = total, window = W)
}

#' @export
summary.gpp_tess <- function(object, ...) {
  check_no_dots(...)
  areas <- vapply(object$tiles, area, 0)
  new_overview(
    c(headline(object), headline(object$window), "Areas of the tiles:"),
    summary(areas),
    areas = areas
  )
}

#' @export
summary.gpp_im <- function(object, ...) {
  check_no_dots(...)
  values <- object[]
  pixel <- object$xstep * object$ystep
  size <- length(values) * pixel
  integral <- if (!is.factor(values)) sum(as.double(values)) * pixel
  new_overview(
    c(
      headline(object), paste("Frame:", frame_text(object)),
      paste(
        "Pixels:", figures(object$xstep), "wide and", figures(object$ystep),
        "high;", format(length(values), big.mark = ","), "with a value"
      ),
      area_text(size, object),
      if (!is.null(integral)) paste("Integral:", figures(integral, 6))
    ),
    summary(values),
    area = size, integral = integral,
    mean = if (!is.null(integral)) integral / size
  )
}
