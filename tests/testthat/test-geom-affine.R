notched <- function() {
  owin(poly = list(
    list(x = c(0, 4, 4, 1), y = c(0, 0, 3, 2)), list(x = c(2, 3, 3), y = c(0.5, 0.5, 1.5))
  ), unitname = "m")
}

test_that("an affine map scales areas, moves centroids and keeps points in their window", {
  set.seed(1)
  maps <- c(
    replicate(4, matrix(rnorm(4), 2), simplify = FALSE),
    list(diag(c(-2, 3)), matrix(c(0, 2, 0.5, 0), 2), matrix(c(0, -1, 1, 0), 2))
  )
  windows <- list(notched(), as.mask(notched(), dimyx = c(5, 7)), owin(c(1, 3), c(2, 7)))
  for (W in windows) {
    edges <- as.psp(W)$ends
    X <- superimpose(runifpoint(20, W), list(x = edges$x0, y = edges$y0), W = W)
    marks(X) <- seq_len(X$n)
    for (A in maps) {
      Y <- affine(X, A, c(5e5, -3))
      expect_equal(area(Y), abs(det(A)) * area(W))
      expect_equal(rbind(Y$x - 5e5, Y$y + 3), A %*% rbind(X$x, X$y))
      expect_equal(unlist(centroid.owin(Y)) - c(5e5, -3), drop(A %*% unlist(centroid.owin(W))),
        ignore_attr = TRUE
      )
      expect_true(all(inside.owin(Y, w = Y)))
      expect_identical(marks(Y), marks(X))
    }
  }
})

test_that("a rotation keeps distances and units, and quarter turns are exact", {
  set.seed(2)
  X <- runifpoint(30, notched())
  Y <- rotate(X, 0.7, centre = "centroid")
  expect_equal(pairdist(Y), pairdist(X))
  expect_equal(bdist.points(Y), bdist.points(X))
  expect_equal(centroid.owin(Y), centroid.owin(X))
  expect_identical(unitname(Y), unitname(X))
  expect_identical(unitname(affine(X, diag(1:2))), unitname(square(1)))
  expect_identical(coords(rotate(X)), data.frame(x = -X$y, y = X$x))
  expect_identical(rotate(square(2), pi), square(c(-2, 0)))
  expect_identical(rotate(square(2), pi, rescue = FALSE)$type, "polygonal")
  L <- psp(0.1, 0.1, 0.5, 0.1, square(1), marks = "a")
  expect_equal(angles.psp(rotate(L, 1)), 1)
  expect_identical(npoints(rotate(X[integer()], 1)), 0L)
  expect_identical(area(rotate(erosion(square(1), 2), 1)), 0)
  expect_error(affine(X, matrix(1, 2, 2)), "no inverse", class = "gpp_error")
})

test_that("an image takes its values along", {
  set.seed(3)
  Z <- im(matrix(factor(sample(c("a", "b", NA), 12, TRUE)), 3), xrange = c(0, 4), yrange = 1:2)
  X <- runifpoint(50, Frame(Z))
  for (A in list(diag(c(-2, 3)), matrix(c(0, 2, 0.5, 0), 2), matrix(c(0, -1, 1, 0), 2))) {
    expect_identical(affine(Z, A, 1:2)[affine(X, A, 1:2), drop = FALSE], Z[X, drop = FALSE])
  }
  Z <- as.im(function(x, y) x + 2 * y, square(1), dimyx = 100)
  X <- runifpoint(50, square(c(0.1, 0.9)))
  # Each of the two look-ups moves a location by at most half the diagonal of a pixel.
  expect_lt(max(abs(rotate(Z, 1)[rotate(X, 1)] - X$x - 2 * X$y)), sqrt(5) * sqrt(2) / 100)
})

test_that("a map removes the coordinate system", {
  skip_if_not_installed("sf")
  box <- sf::st_bbox(c(xmin = 5e5, ymin = 5e6, xmax = 5.1e5, ymax = 5.1e6), crs = 32631)
  expect_true(is.na(sf::st_crs(rotate(box, 1))))
  expect_true(sf::st_crs(boundingbox(box)) == sf::st_crs(box))
  expect_true(sf::st_crs(tiles(quadrats(box, 2))[[1]]) == sf::st_crs(box))
})

test_that("maps agree with spatstat's", {
  skip_if_not_installed("spatstat.geom")
  expect_equal(
    coords(rotate(cells, 2, centre = c(0.2, 0.7))),
    coords(spatstat.geom::rotate.ppp(cells, 2, centre = c(0.2, 0.7)))
  )
  expect_equal(centroid.owin(notched()), spatstat.geom::centroid.owin(notched()))
})
