# A study as small multiples, on one canvas that is measured in inches.

#' @rdname study_methods
#' @export
plot.gpp_study <- function(x, main = NULL, ..., main.panel = NULL, types = NULL, cols = NULL,
                           cex = NULL, nrows = NULL, ncols = NULL, equal.scales = FALSE) {
  if (!has_image_patterns(x) || nrow(x) == 0) fail("The study has no patterns to plot.")
  patterns <- with_all_types(x[["Y"]])
  if (!is.null(cex)) check_positive(cex)
  key <- cohort_key(patterns, types, cols)
  titles <- rep_len(as.character(main.panel %||% panel_names(patterns)), length(patterns))
  old <- graphics::par(mar = c(0.3, 0.3, if (is.null(main)) 0.3 else 2.5, 0.3))
  on.exit(graphics::par(old))
  graphics::plot.new()
  page <- graphics::par("pin")
  graphics::plot.window(c(0, page[1]), c(0, page[2]), xaxs = "i", yaxs = "i")
  page[1] <- page[1] - draw_cohort_key(key, page)
  sides <- vapply(patterns, function(X) diff(window_frame(X$window))[c(1, 3)], c(0, 0))
  grid <- multiples_grid(page, sides, nrows, ncols)
  scales <- pmin(grid$room[1] / sides[1, ], grid$room[2] / sides[2, ])
  if (check_flag(equal.scales)) scales[] <- min(scales)
  for (i in seq_along(patterns)) {
    draw_small_image(patterns[[i]], c(grid$x[i], grid$top[i]), scales[i], key, cex, ...)
  }
  draw_small_titles(titles, grid)
  graphics::title(main)
  invisible(x)
}

# As many types as `type_colours()` tells apart.
most_plain_types <- 8

# Among more, the two commonest fill the tissue, and are pale so as not to drown the rest.
commonest_type_colours <- c("#E0CFA4", "#A9C4D9")

background_type_colour <- "grey78"

#' Colours that differ in hue and lightness, however many the types
#' @noRd
many_type_colours <- function(n) {
  if (n <= most_plain_types) {
    return(type_colours(n))
  }
  # Polychrome 36 starts with two greys.
  bright <- unname(grDevices::palette.colors(36, "Polychrome 36"))[-(1:2)]
  if (n <= length(bright)) bright[seq_len(n)] else grDevices::hcl.colors(n, "Dark 3")
}

#' How the types are drawn
#' @return List of the key's `labels` and `colours`, and each type's colour `of_type` and `layer`.
#' @noRd
cohort_key <- function(patterns, types, cols) {
  all_types <- cohort_types(patterns)
  types <- unique(as.character(types %||% all_types))
  unknown <- setdiff(types, all_types)
  if (length(unknown) > 0) fail("The study has no type{?s} {.val {unknown}}.")
  if (length(all_types) == 0) {
    return(list(of_type = cols[1] %||% graphics::par("fg"), layer = 1))
  }
  count <- Reduce(`+`, lapply(patterns, function(X) tabulate(X$marks, length(all_types))))
  colours <- key_colours(types, count[match(types, all_types)], cols)
  shown <- match(all_types, types)
  list(
    labels = c(types, if (anyNA(shown)) "others"),
    colours = c(colours, if (anyNA(shown)) background_type_colour),
    of_type = ifelse(is.na(shown), background_type_colour, colours[shown]),
    layer = order(order(!is.na(shown), -count))
  )
}

#' @param count Integer: the cells of each of `types`.
#' @noRd
key_colours <- function(types, count, cols) {
  if (is.null(cols)) {
    colours <- many_type_colours(length(types))
    if (length(types) > most_plain_types) colours[order(-count)[1:2]] <- commonest_type_colours
    return(colours)
  }
  if (is.null(names(cols))) {
    return(rep_len(cols, length(types)))
  }
  lacking <- setdiff(types, names(cols))
  if (length(lacking) > 0) fail("{.arg cols} has no colour for {.val {lacking}}.")
  unname(cols[types])
}

#' Draw the key at the right of the page, and give the inches that it takes
#' @noRd
draw_cohort_key <- function(key, page) {
  if (length(key$labels) == 0) {
    return(0)
  }
  draw <- function(cex, plot) {
    graphics::legend(page[1], page[2] / 2,
      legend = key$labels, col = key$colours, pch = 16, xjust = 1, yjust = 0.5, bty = "n",
      cex = cex, pt.cex = 1.6 * cex, xpd = NA, plot = plot
    )$rect
  }
  size <- draw(key_cex, FALSE)
  draw(key_cex * min(1, page[2] / size$h, page[1] / 3 / size$w), TRUE)$w
}

#' Where the panels go
#' @param page Two numbers: the width and height.
#' @param sides Matrix: the width and height of each image.
#' @return List of each panel's centre `x` and `top`, the `room` in one, and its `title` height.
#' @noRd
multiples_grid <- function(page, sides, nrows, ncols) {
  n <- ncol(sides)
  aspect <- stats::median(sides[2, ] / sides[1, ])
  if (is.null(nrows) && is.null(ncols)) {
    ncols <- which.max(pmin(aspect * page[1] / seq_len(n), page[2] / ceiling(n / seq_len(n))))
  }
  nrows <- check_count(nrows %||% ceiling(n / check_count(ncols)), arg = "nrows")
  ncols <- check_count(ncols %||% ceiling(n / nrows), arg = "ncols")
  if (nrows * ncols < n) fail("{nrows} row{?s} of {ncols} cannot hold {n} images.")
  step <- page / c(ncols, nrows)
  # A title takes at most a fifth of a panel, and the gutter a twentieth.
  title <- min(line_inches(), step[2] / 5)
  room <- 0.95 * (step - c(0, title))
  room[2] <- min(room[2], room[1] * max(sides[2, ] / sides[1, ]))
  step[2] <- room[2] / 0.95 + title
  place <- seq_len(n) - 1
  list(
    x = (place %% ncols + 0.5) * step[1], room = room, title = title,
    top = (page[2] + nrows * step[2]) / 2 - place %/% ncols * step[2] - title
  )
}

#' @param anchor Two numbers: where the middle of the image's top goes.
#' @param scale Number: inches for a unit of length.
#' @noRd
draw_small_image <- function(X, anchor, scale, key, cex, ...) {
  W <- X$window
  placed <- function(at) {
    list(
      x = anchor[1] + scale * (at$x - mean(W$xrange)), y = anchor[2] + scale * (at$y - W$yrange[2])
    )
  }
  type <- if (is.factor(X$marks)) as.integer(X$marks) else rep(1L, X$n)
  drawn <- order(key$layer[type])
  spacing <- scale * sqrt(area(W) / max(X$n, 1))
  draw_rings(lapply(window_rings(W), placed), col = "grey95", border = "grey40", lwd = 0.5)
  draw_with(graphics::points, c(
    lapply(placed(X), `[`, drawn), list(col = key$of_type[type[drawn]]), dot_style(spacing, cex)
  ), ...)
}

#' Dots that nearly touch, if the points are `spacing` inches apart
#' @noRd
dot_style <- function(spacing, cex) {
  # A dot of size 1 is 3/8 of a line across.
  cex <- cex %||% min(1, 0.8 * spacing / (0.375 * line_inches()))
  list(pch = 16, cex = cex)
}

draw_small_titles <- function(titles, grid) {
  cex <- min(key_cex, grid$title / line_inches())
  # The ends of long names, such as paths, tell them apart.
  width <- graphics::strwidth(titles, "inches", cex = cex)
  fitting <- floor(nchar(titles) * grid$room[1] / pmax(width, grid$room[1]))
  is_long <- fitting < nchar(titles)
  titles[is_long] <- paste0("..", substring(titles, nchar(titles) - fitting + 3))[is_long]
  graphics::text(grid$x, grid$top + grid$title / 2, titles, cex = cex)
}
