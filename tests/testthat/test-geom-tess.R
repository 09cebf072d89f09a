holed_square <- function(offset = c(0, 0)) {
  shift(setminus.owin(square(1), disc(0.2, c(0.4, 0.5), npoly = 7)), offset)
}

test_that("quadrats partition any window, and hold their own points", {
  set.seed(1)
  windows <- list(square(1), holed_square(c(5e5, 4e6)), as.mask(holed_square(), dimyx = 11))
  for (W in windows) {
    X <- runifpoint(200, W)
    grid <- quadrats(W, 7, 6)
    expect_equal(sum(tile.areas(grid)), area(W))
    counts <- vapply(tiles(grid), function(tile) sum(inside.owin(X, w = tile)), 0L)
    expect_identical(vapply(split(X, grid), npoints, 0L), counts)
    expect_identical(c(table(marks(cut(X, grid)))), counts)
    expect_identical(sort(as.vector(quadratcount(X, tess = grid))), sort(unname(counts)))
  }
  expect_identical(quadrats(windows[[2]], 10, keepempty = TRUE)$n, 100L)
  expect_lt(quadrats(windows[[2]], 10)$n, 100)
})

test_that("each kind of tessellation is a factor covariate, with the exact estimates", {
  Z <- as.im(function(x, y) x + 2 * y, square(1), dimyx = 9)
  kinds <- list(
    tess(xgrid = c(0, 0.137, 1), ygrid = c(0, 0.613, 1)), tess(image = cut(Z, 3)),
    tess(tiles = list(rim = holed_square(), core = disc(0.2, c(0.4, 0.5), npoly = 7)))
  )
  for (zone in kinds) {
    counts <- vapply(tiles(zone), function(tile) sum(inside.owin(cells, w = tile)), 0L)
    expect_equal(unname(coef(ppm(cells ~ zone - 1))), unname(log(counts / tile.areas(zone))))
    test <- suppressWarnings(quadrat.test(cells, tess = zone))
    expect_equal(sort(test$expected), sort(42 * unname(tile.areas(zone))))
    expect_equal(sort(test$observed), sort(unname(counts)))
  }
})

test_that("tiles are cut to the window of a pattern, and an image's reach its boundary", {
  set.seed(2)
  W <- disc(0.5, c(0.5, 0.5))
  X <- runifpoint(500, W)
  zone <- tess(image = as.im(function(x, y) x > 0.5, W, dimyx = 8))
  expect_true(anyNA(zone$image[X, drop = FALSE]))
  for (halves in list(zone, tess(xgrid = c(-1, 0.5, 2), ygrid = c(-1, 2)))) {
    parts <- split(X, halves)
    expect_identical(npoints(parts[[2]]), sum(X$x > 0.5))
    expect_equal(area(parts[[2]]), area(W) / 2)
    expect_equal(quadrat.test(X, tess = halves)$expected, c(250, 250))
  }
})

test_that("tessellations agree with spatstat's, also on the lines of a grid", {
  skip_if_not_installed("spatstat.geom")
  lines <- list(xgrid = seq(0, 96, 8), ygrid = seq(0, 100, 10))
  ours <- do.call(tess, lines)
  theirs <- do.call(spatstat.geom::tess, lines)
  expected <- spatstat.geom::cut.ppp(swedishpines, theirs)$marks
  expect_identical(marks(cut(swedishpines, ours)), expected)
  expect_identical(marks(cut(swedishpines, theirs)), expected)
  expect_identical(spatstat.geom::cut.ppp(swedishpines, ours)$marks, expected)
  expect_equal(
    c(quadratcount(swedishpines, tess = theirs)),
    c(spatstat.geom::quadratcount(swedishpines, tess = theirs))
  )
  W <- holed_square()
  expect_equal(
    tile.areas(quadrats(W, 4, 3)), spatstat.geom::tile.areas(spatstat.geom::quadrats(W, 4, 3)),
    tolerance = 1e-6
  )
})

test_that("bad tessellations are refused or reported", {
  expect_error(tess(xgrid = 0:1), "ygrid", class = "gpp_error")
  expect_error(tess(xgrid = c(1, 0), ygrid = 0:1), "increasing", class = "gpp_error")
  expect_error(tess(tiles = square(1)), "list of windows", class = "gpp_error")
  expect_error(tess(tiles = list(a = square(1), a = square(2:3))), "named", class = "gpp_error")
  expect_warning(tess(tiles = list(square(1), square(2))), class = "gpp_warning_tiling")
  expect_error(split(cells, quadrats(cells, 2)[1:3]), "no group", class = "gpp_error")
  metres <- tess(xgrid = 0:1, ygrid = 0:1, unitname = "m")
  expect_error(cut(swedishpines, metres), class = "gpp_error_units")
})
