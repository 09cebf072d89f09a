# Counts in quadrats, and the chi-squared test.

#' Quadrat counts and the chi-squared test
#'
#' `quadratcount()` counts the points in each cell of a grid, or each tile of a
#' tessellation. `quadrat.test()` compares the counts \eqn{O_j} with those
#' expected under complete spatial randomness or a fitted Poisson model, by
#' Pearson's statistic \eqn{\sum_j (O_j - E_j)^2 / E_j}.
#'
#' A point on a line of the grid belongs to the cell on its left, or below it.
#' Cells outside the window are not tested, nor points and areas that the fit left
#' out. The degrees of freedom are the number of cells less that of the finite
#' fitted parameters. The Monte Carlo test
#' draws multinomial counts with the observed total, and does not refit.
#'
#' @param X Point pattern; for the test, also a fitted Poisson model. That of an [mppm()] sums over
#'   the quadrats of all its patterns.
#' @param nx,ny Whole numbers: the columns and rows of the grid.
#' @param xbreaks,ybreaks Instead, increasing coordinates that span the frame.
#' @param tess Instead, a tessellation, as from [tess()] or [dirichlet()].
#' @param alternative `"two.sided"`, `"regular"` or `"clustered"`.
#' @param method `"Chisq"` or `"MonteCarlo"`.
#' @param nsim Whole number: the count of Monte Carlo draws.
#' @param ... Must be empty.
#' @return `quadratcount()` gives a table laid out as on the map, which `plot()`
#'   draws. `quadrat.test()` gives an `htest` with `observed`, `expected` and
#'   Pearson `residuals`; `plot()` shows those three in each quadrat. They follow the tiles of
#'   `tess`; without one, they go by rows from the bottom left.
#' @references Diggle, P. J. (2003) *Statistical Analysis of Spatial Point
#'   Patterns*, second edition. Arnold.
#' @examples
#' quadratcount(swedishpines, 4, 3)
#' test <- quadrat.test(ppm(swedishpines ~ x), 3)
#' test
#' plot(test)
#' @export
quadratcount <- function(X, nx = 5, ny = nx, ..., xbreaks = NULL, ybreaks = NULL, tess = NULL) {
  check_no_dots(...)
  X <- check_pattern(X)
  quadrats <- new_quadrats(X$window, nx, ny, xbreaks, ybreaks, tess)
  counts <- quadrat_counts(quadrats, X)
  counts <- if (is.null(quadrats$tess)) {
    labels <- lapply(quadrats[c("y", "x")], function(breaks) {
      levels(cut(numeric(), breaks, include.lowest = TRUE))
    })
    t(array(counts, rev(lengths(labels, FALSE)), rev(labels)))[rev(labels$y), , drop = FALSE]
  } else {
    array(counts, length(counts), list(tile = names(quadrats$tess$tiles)))
  }
  structure(counts, quadrats = quadrats, class = c("gpp_quadratcount", "table"))
}

#' @param as_grid Flag: take a tessellation of rectangles as its breaks, and so in another order.
#' @return List of `window`, the `areas` inside it, and `tess` or breaks `x`, `y`.
#' @noRd
new_quadrats <- function(W, nx, ny, xbreaks, ybreaks, tess, as_grid = TRUE) {
  if (!is.null(tess)) {
    tess <- tess_for_window(tess, W)
    if (!is.null(xbreaks %||% ybreaks)) fail("Give {.arg tess} or breaks, not both.")
    if (!is_grid_over(tess, W) || !as_grid) {
      return(list(window = W, tess = tess, areas = tile_areas_within(tess, W)))
    }
    xbreaks <- tess$xgrid
    ybreaks <- tess$ygrid
  }
  check_limit(check_count(nx) * check_count(ny), "pixels", "quadrats")
  x <- quadrat_breaks(plain_length(xbreaks, W), W$xrange, nx, "xbreaks")
  y <- quadrat_breaks(plain_length(ybreaks, W), W$yrange, ny, "ybreaks")
  areas <- cpp_box_areas(window_edges(W), grid_boxes(x, y))
  list(window = W, x = x, y = y, areas = areas * (areas > 1e-12 * area(W)))
}

is_grid_over <- function(tess, W) {
  tess$type == "rect" && all((window_frame(tess$window) - window_frame(W)) * c(-1, 1) >= 0)
}

tile_areas_within <- function(tess, W) {
  if (tess$type != "image") {
    return(unname(vapply(tiles_within(tess, W), area, 0)))
  }
  Z <- tess$image
  if (W$type == "rectangle" && all((window_frame(W) - window_frame(Z)) * c(-1, 1) >= 0)) {
    return(tabulate(Z$v, tess$n) * Z$xstep * Z$ystep)
  }
  # The boxes run along x first.
  tile <- as.integer(t(Z$v))
  areas <- cpp_box_areas(window_edges(W), even_boxes(window_frame(Z), Z$dim[2], Z$dim[1]))
  areas <- drop(group_sums(areas[!is.na(tile)], tile[!is.na(tile)], tess$n))
  areas * (areas > 1e-12 * area(W))
}

# Cells are numbered along x first. A point of the window on the edge of a cell
# that lies outside it goes to a neighbouring cell.
quadrat_of <- function(quadrats, at) {
  if (!is.null(quadrats$tess)) {
    return(as.integer(tile_of(quadrats$tess, new_ppp(at$x, at$y, quadrats$window))))
  }
  slack <- cpp_tie_slack(window_frame(quadrats$window))
  place <- function(i, side) {
    column <- findInterval(at$x[i] + side[1] * slack, quadrats$x, all.inside = TRUE)
    row <- findInterval(at$y[i] + side[2] * slack, quadrats$y, all.inside = TRUE)
    (row - 1L) * (length(quadrats$x) - 1L) + column
  }
  cell <- place(seq_along(at$x), c(-1, -1))
  for (side in list(c(1, -1), c(-1, 1), c(1, 1))) {
    stray <- which(quadrats$areas[cell] == 0)
    cell[stray] <- place(stray, side)
  }
  cell
}

quadrat_counts <- function(quadrats, X) {
  cell <- quadrat_of(quadrats, X)
  if (anyNA(cell)) fail("Points {some_of(which(is.na(cell)))} lie in no tile.")
  tabulate(cell, length(quadrats$areas))
}

#' The integral of the reference's intensity over each quadrat
#' @noRd
expected_counts <- function(quadrats, reference) {
  partition <- if (is.null(quadrats$tess)) {
    new_partition(x = quadrats$x, y = quadrats$y)
  } else {
    covariate_partition(quadrats$tess)
  }
  drop(Reduce(`+`, over_reference(reference, partition, function(at) {
    mass <- or_zero(reference$intensity(at)) * at$area
    quadrat <- quadrat_of(quadrats, at)
    group_sums(mass[!is.na(quadrat)], stats::na.omit(quadrat), length(quadrats$areas))
  })))
}

#' @rdname quadratcount
#' @export
quadrat.test <- function(X, nx = 5, ny = nx, alternative = c("two.sided", "regular", "clustered"),
                         method = c("Chisq", "MonteCarlo"), ..., xbreaks = NULL, ybreaks = NULL,
                         tess = NULL, nsim = 1999) {
  check_no_dots(...)
  alternative <- check_choice(alternative, c("two.sided", "regular", "clustered"))
  exact <- check_choice(method, c("Chisq", "MonteCarlo")) == "MonteCarlo"
  references <- poisson_references(X)
  each <- lapply(references, function(reference) {
    quadrats <- new_quadrats(reference$X$window, nx, ny, xbreaks, ybreaks, tess, as_grid = FALSE)
    compared_counts(reference, quadrats)
  })
  observed <- unlist(lapply(each, `[[`, "observed"))
  expected <- unlist(lapply(each, `[[`, "expected"))
  reference <- references[[1]]
  df <- length(observed) - reference$df
  if (df <= 0) {
    fail("{length(observed)} quadrat{?s} cannot test {figures(reference$df)} parameter(s).")
  }
  if (any(expected <= 0)) fail("The fitted intensity is 0 in some quadrats.", "intensity")
  residuals <- (observed - expected) / sqrt(expected)
  statistic <- sum(residuals^2)
  tails <- if (exact) {
    multinomial_tails(statistic, expected, sum(observed), check_count(nsim))
  } else {
    chi_squared_tails(statistic, expected, df)
  }
  side <- c(two.sided = "two.sided", regular = "less", clustered = "greater")[[alternative]]
  structure(list(
    statistic = c(X2 = statistic), parameter = if (exact) c(nsim = nsim) else c(df = df),
    p.value = tail_p_value(tails[1], tails[2], side), alternative = alternative,
    method = paste(if (exact) "Monte Carlo" else "Chi-squared", "quadrat test of", reference$label),
    data.name = data_label(substitute(X)), observed = observed, expected = expected,
    residuals = residuals, quadrats = if (!is_pooled(X)) each[[1]]$quadrats
  ), class = c("gpp_quadrattest", "htest"))
}

#' The `observed` and `expected` counts in those `quadrats` that the reference covers
#' @noRd
compared_counts <- function(reference, quadrats) {
  observed <- quadrat_counts(quadrats, reference$X)
  expected <- expected_counts(quadrats, reference)
  quadrats$areas[observed == 0 & expected <= least_lost_share * sum(expected)] <- 0
  used <- quadrats$areas > 0
  list(observed = observed[used], expected = expected[used], quadrats = quadrats)
}

chi_squared_tails <- function(statistic, expected, df) {
  if (any(expected < 5)) {
    caution(c(
      "Some expected counts are below 5, so the chi-squared law may be inaccurate.",
      i = "Use fewer quadrats, or {.code method = \"MonteCarlo\"}."
    ), "approximation")
  }
  c(stats::pchisq(statistic, df), stats::pchisq(statistic, df, lower.tail = FALSE))
}

multinomial_tails <- function(statistic, expected, n, nsim) {
  groups <- batches(nsim, ceiling(1e6 / length(expected)))
  draws <- unlist(run_tasks(groups, random = TRUE, function(batch) {
    colSums((stats::rmultinom(length(batch), n, expected) - expected)^2 / expected)
  }, label = "Simulating"))
  slack <- 1e-9 * statistic
  (1 + c(sum(draws <= statistic + slack), sum(draws >= statistic - slack))) / (nsim + 1)
}

#' @export
print.gpp_quadratcount <- function(x, ...) {
  print(structure(x, quadrats = NULL, class = "table"), ...)
  invisible(x)
}

#' @export
plot.gpp_quadratcount <- function(x, ..., main = NULL) {
  quadrats <- attr(x, "quadrats")
  counts <- if (is.null(quadrats$tess)) t(unclass(x)[rev(seq_len(nrow(x))), , drop = FALSE]) else x
  draw_quadrats(quadrats, counts[quadrats$areas > 0], main %||% typed_title(substitute(x)), ...)
  invisible(x)
}

#' @export
plot.gpp_quadrattest <- function(x, ..., main = "Observed / expected, and residual") {
  if (is.null(x$quadrats)) fail("To plot a test, make it for one of the {.fn subfits}.")
  labels <- sprintf("%d / %.1f\n%.2f", x$observed, x$expected, x$residuals)
  draw_quadrats(x$quadrats, labels, main, ...)
  invisible(x)
}

#' @param labels Vector: one for each quadrat that meets the window.
#' @noRd
draw_quadrats <- function(quadrats, labels, main, ...) {
  W <- quadrats$window
  tiles <- quadrats$tess$tiles %||% do.call(Map, c(
    list(function(...) new_rectangle(c(...))), unname(grid_boxes(quadrats$x, quadrats$y))
  ))
  tiles <- lapply(tiles[quadrats$areas > 0], intersect.owin, W)
  plot.gpp_owin(W, main = main, ...)
  for (tile in tiles) draw_window(tile, border = "grey50")
  centres <- vapply(tiles, function(tile) unlist(window_centroid(tile)), numeric(2))
  graphics::text(centres[1, ], centres[2, ], labels, cex = key_cex)
}
