test_that("bad points are counted and named", {
  expect_error(ppp(c(0.5, 2, 3), c(0.5, 0, 0)), "2 points of 3 are outside",
    class = "gpp_error_outside"
  )
  expect_error(ppp(c(0, NA, Inf), c(0, 0, 0)), "points 2, 3",
    class = "gpp_error_coordinates"
  )
  expect_error(ppp(1:2, 1), "2 values")
  expect_error(ppp("a", 1), "numeric")
  expect_error(ppp(0:1, 0:1, marks = 1:3), "needs 2")
  expect_error(ppp(0, 0, windw = disc()), class = "gpp_error_unknown_argument")
  expect_error(as.ppp(data.frame(x = 1, y = 1)), "W")
})

test_that("patterns may be empty or have duplicates, and store doubles", {
  expect_equal(npoints(ppp()), 0)
  expect_identical(ppp(c(1L, 1L), c(0L, 0L))$x, c(1, 1))
})

test_that("marks survive tables, subsets and removal", {
  table <- data.frame(size = 3:1, y = 1:3, x = 4:6, kind = c("a", "b", "a"))
  X <- as.ppp(table, square(6))
  expect_equal(X$x, 4:6)
  expect_equal(marks(X[-1]), data.frame(size = 2:1, kind = factor(c("b", "a"))))
  expect_identical(as.ppp(as.data.frame(X), Window(X)), X)
  expect_identical(unmark(X), ppp(4:6, 1:3, square(6)))
  marks(X) <- table["kind"]
  expect_equal(levels(marks(X[2])), c("a", "b"))
  expect_equal(levels(marks(X[2, drop = TRUE])), "b")
})

test_that("points are selected by position, window or image", {
  left <- cells$x <= 0.25
  expect_equal(cells[left]$y, cells$y[left])
  expect_equal(cells[as.im(function(x, y) x < 0.25, cells)]$y, cells$y[left])
  W <- owin(c(-1, 0.25), c(0, 1))
  X <- cells
  Window(X) <- W
  expect_identical(X, ppp(cells$x[left], cells$y[left], W))
  expect_equal(area(cells[W, clip = TRUE]), 0.25)
  for (index in list(43, NA, c(-1, 1), rep(TRUE, 5), "a")) {
    expect_error(cells[index], class = "gpp_error")
  }
})

test_that("superimpose undoes split, also with a type that has no points", {
  X <- cut(cells, "x", breaks = c(0, 0.5, 1, 2), labels = c("a", "b", "c"))
  parts <- split(X)
  expect_equal(vapply(parts, npoints, 0L), c(table(marks(X))))
  expect_identical(superimpose(parts), X[order(marks(X))])
  expect_identical(superimpose(X[1:5], ppp(), X[-(1:5)]), X)
  expect_named(split(X, drop = TRUE), c("a", "b"))
  expect_named(marks(superimpose(p = X, q = X)), c("marks", "pattern"))
  expect_equal(area(superimpose(cells, redwood)), 2)
  expect_null(marks(superimpose(cells, redwood)))
  expect_error(superimpose(X, cells), "same kind of marks")
  expect_error(superimpose(cells, W = disc()), class = "gpp_error_outside")
  expect_error(split(cells), "no types")
  expect_error(split(cells, c(NA, 1:41)), "no group")
})

test_that("rescaling and shifting keep the geometry", {
  X <- rescale(swedishpines)
  expect_equal(nndist(X), nndist(swedishpines) / 10)
  expect_equal(unit_label(swedishpines), "units of 0.1 metres")
  expect_equal(unit_label(X, 2, plural = FALSE), "square metre")
  unitname(X) <- "yd"
  expect_output(print(unitname(X)), "^yd$")
  expect_error(unitname(X) <- 3, class = "gpp_error")
  for (W in list(holed_square(), disc(mask = TRUE), distmap(cells))) {
    expect_equal(area(rescale(shift(W, c(5e5, 6e6)), 2)), area(W) / 4)
  }
  L <- as.psp(disc())
  expect_equal(shift(L, c(1, 2))$ends$y1, L$ends$y1 + 2)
  triangle <- owin(poly = list(x = c(1, 4, 1), y = c(0, 0, 6)))
  centred <- shift(triangle, origin = "centroid")
  expect_equal(window_frame(centred), c(-1, 2, -2, 4))
})

test_that("objects with only spatstat's classes are accepted", {
  plain <- cells
  class(plain) <- "ppp"
  class(plain$window) <- "owin"
  plain$format <- plain$window$format <- NULL
  expect_identical(as.ppp(plain), cells)
  expect_identical(nndist(plain), nndist(cells))
})

test_that("the example data load, and match the copies that we ship", {
  skip_if(!nzchar(system.file(package = "spatstat.data")))
  expect_equal(load_example("swedishpines"), swedishpines)
  expect_equal(load_example("cells"), cells)
  expect_equal(load_example("redwood"), redwood)
  expect_type(load_example("ants")$x, "double")
  expect_s3_class(load_example("ants.extra")$A, "gpp_ppp")
  expect_s3_class(load_example("bei.extra")$elev, "gpp_im")
  expect_s3_class(load_example("copper")$Lines, "gpp_psp")
  expect_s3_class(load_example("simba")$Points[[1]], "gpp_ppp")
  expect_error(load_example("gordn"), "gordon")
  expect_error(load_example("chicago"), class = "gpp_error_unsupported")
})
