# Tessellations: windows divided into tiles.
#
# Each has its `tiles` as a named list of windows. One of `type` "rect" also has the lines `xgrid`
# and `ygrid`, and one of type "image" its factor `image`; those find a location's tile faster.

#' Tessellations
#'
#' A tessellation divides a window into tiles that do not overlap. `tess()` makes one from the lines
#' of a grid, a list of windows, or the levels of an image. `quadrats()` lays a grid over a window
#' and clips its cells to it, exactly.
#'
#' In the formula of a model, a tessellation is a factor with a level for each tile. It also serves
#' in [quadratcount()], [quadrat.test()], and `split()` and `cut()` of a pattern: see [subsetting].
#'
#' The cells of a grid are numbered by rows, from the top left. A point on one of its lines belongs
#' to the cell on its right, or above it; but [quadratcount()] keeps to its own rule. On the edge
#' between two windows, it belongs to the first.
#'
#' @param ... Must be empty.
#' @param xgrid,ygrid Increasing coordinates of the lines of a grid.
#' @param tiles Instead, a list of windows. Its names become those of the tiles.
#' @param image Instead, an image or [gis] raster. Each of its values gives a tile, which is a mask.
#' @param window With `tiles`, their union, if that is known.
#' @param keepempty `TRUE` to keep the tiles that have no area.
#' @param unitname The unit of length; see [unitname()]. By default that of the tiles or image.
#' @param check `FALSE` to skip the test that the areas of `tiles` add up to that of their union.
#' @param X A window, or anything that [as.owin()] accepts.
#' @param nx,ny Whole numbers: the columns and rows of the grid.
#' @param xbreaks,ybreaks Instead, increasing coordinates that span the frame.
#' @param x A tessellation.
#' @param i The positions or names of tiles, or a flag for each.
#' @return A tessellation: a list of class `tess` with its `window`, its `tiles` and their number
#'   `n`. `tiles()` gives them as a [solist()], `tilenames()` their names and `tile.areas()` their
#'   areas.
#' @inherit dirichlet references
#' @seealso [dirichlet()]
#' @examples
#' plot(quadrats(disc(), 4))
#' halves <- tess(xgrid = c(0, 40, 96), ygrid = c(0, 100))
#' tile.areas(halves)
#' coef(ppm(swedishpines ~ halves))
#' Z <- as.im(function(x, y) x + y, Window(cells), dimyx = 32)
#' quadratcount(cells, tess = tess(image = cut(Z, 3)))
#' @export
tess <- function(..., xgrid = NULL, ygrid = NULL, tiles = NULL, image = NULL, window = NULL,
                 keepempty = FALSE, unitname = NULL, check = TRUE) {
  check_no_dots(...)
  check_flag(keepempty)
  if (sum(!is.null(xgrid %||% ygrid), !is.null(tiles), !is.null(image)) != 1) {
    fail("Give one of: {.arg xgrid} and {.arg ygrid}; {.arg tiles}; or {.arg image}.")
  }
  if (!is.null(window)) window <- as.owin(window)
  made <- if (!is.null(tiles)) {
    listed_tess(tiles, window, keepempty, check_flag(check))
  } else if (!is.null(image)) {
    image_tess(check_tile_image(image), keepempty)
  } else {
    units <- unit_for(unitname %||% window$units, list(xgrid = xgrid, ygrid = ygrid))
    space <- list(units = units, crs = window[["crs"]])
    grid_tess(check_grid_lines(xgrid, units), check_grid_lines(ygrid, units), space)
  }
  if (is.null(tiles) && !is.null(window)) check_tiled_area(area(made$window), window)
  if (is.null(unitname)) made else with_tess_unit(made, unitname)
}

check_grid_lines <- function(lines, units, arg = deparse1(substitute(lines))) {
  plain <- plain_length(lines, units, arg)
  if (!is.numeric(plain) || length(plain) < 2 || !all(is.finite(plain), diff(plain) > 0)) {
    fail_argument(lines, arg, "two or more increasing numbers")
  }
  as.double(plain)
}

check_tile_image <- function(image) {
  image <- from_gis(image)
  if (!is.im(image)) fail_argument(image, "image", "an image")
  adopt_im(image)
}

with_tess_unit <- function(x, unitname) {
  x$window <- `unitname<-`(x$window, unitname)
  x$tiles <- lapply(x$tiles, `unitname<-`, unitname)
  if (x$type == "image") x$image <- `unitname<-`(x$image, unitname)
  x
}

#' @param space Window or list that holds the unit and projection.
#' @noRd
grid_tess <- function(x, y, space) {
  check_limit((length(x) - 1) * (length(y) - 1), "points", "tiles")
  W <- in_space(new_rectangle(c(range(x), range(y))), space)
  new_tess(rectangle_tiles(x, y, W), W, "rect", xgrid = x, ygrid = y)
}

#' The rectangles between some breaks, named and ordered from the top left as spatstat has them
#' @param x,y Numeric: the breaks.
#' @param like Rectangle, whose unit and projection they take.
#' @noRd
rectangle_tiles <- function(x, y, like) {
  column <- rep(seq_len(length(x) - 1), length(y) - 1)
  row <- rep(seq_len(length(y) - 1), each = length(x) - 1)
  tiles <- Map(function(column, row) {
    like$xrange <- x[column + 0:1]
    like$yrange <- y[length(y) - row + 0:1]
    like
  }, column, row)
  stats::setNames(tiles, sprintf("Tile row %d, col %d", row, column))
}

image_tess <- function(Z, keepempty) {
  values <- as.factor(pixel_values(Z))
  if (!keepempty && any(tabulate(values, nlevels(values)) == 0)) values <- droplevels(values)
  if (nlevels(values) == 0) fail("{.arg image} has no values, so there are no tiles.")
  Z <- with_pixels(Z, values)
  tiles <- lapply(split(seq_along(values), values), pixels_mask, Z)
  new_tess(tiles, as.owin(Z), "image", image = Z)
}

#' Some pixels of an image, as a mask that is no larger than they need
#' @param pixels Integer: positions in the matrix.
#' @noRd
pixels_mask <- function(pixels, Z) {
  if (length(pixels) == 0) {
    return(in_space(empty_window(window_frame(Z)), Z))
  }
  column <- as.integer((pixels - 1L) / Z$dim[1])
  row <- pixels - column * Z$dim[1]
  # The lines of the grid on either side, counted from 0.
  rows <- c(min(row) - 1L, max(row))
  columns <- c(min(column), max(column) + 1L)
  m <- matrix(FALSE, diff(rows), diff(columns))
  m[(column - columns[1]) * nrow(m) + row - rows[1]] <- TRUE
  frame <- c(Z$xrange[1] + columns * Z$xstep, Z$yrange[1] + rows * Z$ystep)
  in_space(new_mask(m, frame), Z)
}

listed_tess <- function(tiles, window, keepempty, check) {
  if (!is_plain_list(tiles)) fail_argument(tiles, "tiles", "a list of windows")
  given <- rlang::names2(tiles)
  labels <- ifelse(nzchar(given), given, paste("Tile", seq_along(tiles)))
  if (anyDuplicated(labels)) fail("Two tiles are named {.val {labels[anyDuplicated(labels)]}}.")
  tiles <- stats::setNames(lapply(tiles, as.owin), labels)
  if (!keepempty) tiles <- Filter(Negate(is_empty_window), tiles)
  if (length(tiles) == 0) fail("{.arg tiles} has no window with an area.")
  space <- do.call(common_space, c(unname(tiles), if (!is.null(window)) list(window)))
  window <- in_space(window %||% union_of(tiles), space)
  if (check) check_tiled_area(sum(vapply(tiles, area, 0)), window)
  new_tess(lapply(tiles, in_space, space), window)
}

# Uniting halves keeps the cost near linear in the number of windows.
union_of <- function(windows) {
  if (length(windows) == 1) {
    return(windows[[1]])
  }
  first <- seq_len(length(windows) %/% 2)
  union.owin(union_of(windows[first]), union_of(windows[-first]))
}

# Digitised boundaries leave slivers and overlaps of less than this share of the area.
most_tiling_error <- 1e-3

check_tiled_area <- function(total, window) {
  if (abs(total - area(window)) > most_tiling_error * area(window)) {
    caution(c(
      "The tiles have a total area of {figures(total)}, but their window has
       {figures(area(window))}.",
      i = "They overlap, or do not fit the window. A point in several tiles belongs to the first."
    ), "tiling")
  }
}

#' @rdname tess
#' @export
quadrats <- function(X, nx = 5, ny = nx, xbreaks = NULL, ybreaks = NULL, keepempty = FALSE) {
  W <- as.owin(X)
  check_flag(keepempty)
  if (is_empty_window(W)) fail("The window is empty.")
  check_limit(check_count(nx) * check_count(ny), "points", "tiles")
  x <- quadrat_breaks(plain_length(xbreaks, W), W$xrange, nx, "xbreaks")
  y <- quadrat_breaks(plain_length(ybreaks, W), W$yrange, ny, "ybreaks")
  grid <- grid_tess(x, y, W)
  if (W$type == "rectangle" && all(window_frame(grid$window) == window_frame(W))) {
    return(grid)
  }
  tiles <- clipped_rectangles(grid$tiles, W)
  new_tess(if (keepempty) tiles else Filter(Negate(is_empty_window), tiles), W)
}

quadrat_breaks <- function(breaks, range, n, arg) {
  breaks <- breaks %||% seq(range[1], range[2], length.out = n + 1)
  sound <- is.numeric(breaks) && length(breaks) > 1 &&
    all(is.finite(breaks), diff(breaks) > 0, min(breaks) <= range[1], max(breaks) >= range[2])
  if (!sound) fail_argument(breaks, arg, paste("increasing, and span", toString(range)))
  as.double(breaks)
}

# Only the rectangles that the boundary crosses need clipping.
clipped_rectangles <- function(tiles, W) {
  frames <- vapply(tiles, window_frame, numeric(4))
  boxes <- list(x0 = frames[1, ], x1 = frames[2, ], y0 = frames[3, ], y1 = frames[4, ])
  share <- cpp_box_areas(window_edges(W), boxes) / box_areas(boxes)
  if (W$type == "mask") W <- in_space(new_polygon(window_rings(W)), W)
  Map(function(tile, share) {
    if (share < negligible_area) {
      in_space(empty_window(window_frame(tile)), W)
    } else if (share > 1 - negligible_area) {
      tile
    } else {
      intersect.owin(tile, W)
    }
  }, tiles, share)
}

#' Insist on a tessellation, and give one from spatstat our class
#' @noRd
check_tess <- function(x, arg = deparse1(substitute(x))) {
  if (!inherits(x, "tess")) fail_argument(x, arg, "a tessellation")
  if (inherits(x, "gpp_tess")) {
    return(x)
  }
  switch(x$type,
    rect = grid_tess(as.double(x$xgrid), as.double(x$ygrid), x$window),
    image = image_tess(adopt_im(x$image), keepempty = TRUE),
    new_tess(
      stats::setNames(lapply(x$tiles, as.owin), panel_names(x$tiles)), as.owin(x$window)
    )
  )
}

#' A tessellation for the points of the window `W`, to whose boundary an image's tiles must reach
#' @noRd
tess_for_window <- function(x, W, arg = "tess") {
  x <- check_tess(x, arg)
  common_space(x$window, W)
  if (x$type != "image") {
    return(x)
  }
  mended <- mend_ragged_edge(x$image, W)
  if (identical(mended, x$image)) x else image_tess(mended, keepempty = TRUE)
}

#' The part of each tile that lies in the window `W`
#' @noRd
tiles_within <- function(x, W) {
  is_within <- identical(x$window, W) || fills_area(intersect.owin(x$window, W), area(x$window))
  if (!is_within) {
    return(lapply(x$tiles, intersect.owin, W))
  }
  space <- common_space(x$window, W)
  if (identical(space, common_space(x$window))) x$tiles else lapply(x$tiles, in_space, space)
}

#' The tile that holds each point, as a factor
#' @noRd
tile_of <- function(tess, X) {
  common_space(tess$window, X$window)
  switch(tess$type,
    rect = grid_tile_of(tess, X),
    image = lookup_im(tess$image, X$x, X$y),
    lookup_zones(tess_zones(tess), X$x, X$y)
  )
}

grid_tile_of <- function(tess, X) {
  slack <- cpp_tie_slack(window_frame(tess$window))
  cell <- function(at, lines) {
    inner <- lines[-c(1, length(lines))]
    found <- findInterval(at, c(lines[1] - slack, inner - slack, lines[length(lines)] + slack))
    replace(found, found == 0L | found == length(lines), NA)
  }
  rows_above <- length(tess$ygrid) - 1L - cell(X$y, tess$ygrid)
  codes <- rows_above * (length(tess$xgrid) - 1L) + cell(X$x, tess$xgrid)
  structure(codes, levels = names(tess$tiles), class = "factor")
}

#' @rdname tess
#' @export
tiles <- function(x) new_solist(check_tess(x)$tiles)

#' @rdname tess
#' @export
tilenames <- function(x) as.character(panel_names(check_tess(x)$tiles))

#' @rdname tess
#' @export
tile.areas <- function(x) vapply(check_tess(x)$tiles, area, 0)

#' @rdname tess
#' @export
`[.gpp_tess` <- function(x, i, ...) {
  check_no_dots(...)
  if (missing(i)) {
    return(x)
  }
  listed_tess(x$tiles[named_positions(i, tilenames(x), "tile")], NULL, TRUE, FALSE)
}
