test_that("duplicates are those of the table of points", {
  set.seed(1)
  for (n in c(0, 1, 2, 60)) {
    table <- data.frame(
      x = sample(0:2, n, TRUE), y = sample(0:1, n, TRUE), a = factor(sample(c(1:2, NA), n, TRUE)),
      b = sample(c(0.5, NA), n, TRUE)
    )
    X <- as.ppp(table, square(2))
    expect_identical(duplicated(X), duplicated(table))
    expect_identical(duplicated(X, rule = "unmark"), duplicated(table[1:2]))
    expect_identical(duplicated(unmark(X)), duplicated(table[1:2]))
    expect_identical(anyDuplicated(X), anyDuplicated(table))
    expect_identical(unique(X), X[!duplicated(table)])
    kept <- which(table$x > 0 & table$a == 1)
    expect_identical(subset(X, x > 0 & a == 1, b), (X %mark% table$b)[kept])
  }
  expect_warning(unique(X, warn = TRUE), class = "gpp_warning_dropped")
  expect_identical(anyDuplicated(ppp(c(0.3, 0.1 + 0.2), c(0, 0))), 0L)
})

test_that("expressions and classes are computed pixel by pixel", {
  A <- im(matrix(c(1, NA, 3, 4), 2), xrange = 0:1, yrange = 0:1, unitname = "m")
  B <- as.im(function(x, y) x, square(1), dimyx = 4)
  k <- 2
  expect_identical(eval.im(ifelse(is.na(A), 0, A^k))$v, matrix(c(1, 0, 9, 16), 2))
  expect_identical(eval.im(Z * k, list(Z = A)), A * 2)
  expect_warning(total <- eval.im(A + B), class = "gpp_warning_resampled")
  expect_identical(total$v, A$v[c(1, 1, 2, 2), c(1, 1, 2, 2)] + B$v)
  expect_identical(unitname(total), unitname(A))
  expect_error(eval.im(A + B, harmonize = FALSE), "different grids", class = "gpp_error")
  expect_error(eval.im(mean(A)), "1 value for 4 pixels", class = "gpp_error")
  expect_error(eval.im(k), "no image", class = "gpp_error")
  classes <- cut(A, quantile(A, c(0, 0.5, 1)), include.lowest = TRUE)
  expect_identical(classes[], cut(c(1, 3, 4), c(1, 3, 4), include.lowest = TRUE))
  levels(classes) <- c("low", "high")
  expect_identical(eval.im(classes == "high")$v, A$v > 3)
  expect_error(cut(A, c(1, 1, 2)), class = "gpp_error")
  expect_error(cut(A, 2, colour = 1), class = "gpp_error_unknown_argument")
  expect_error(cut(classes, 2), "needs numbers", class = "gpp_error")
})

test_that("frames, boxes and coordinates are those of the object", {
  W <- owin(c(0, 9), c(0, 9), poly = list(x = c(1, 4, 1), y = c(2, 2, 8)))
  expect_identical(Frame(W), square(9))
  expect_identical(boundingbox(W), owin(c(1, 4), c(2, 8)))
  expect_equal(centroid.owin(W), list(x = 2, y = 4))
  X <- ppp(c(5, 6), c(1, 3), window = square(9), marks = 1:2)
  expect_identical(boundingbox(X, W), owin(c(1, 6), c(1, 8)))
  expect_identical(boundingbox(im(matrix(c(NA, 1, NA, NA), 2))), owin(c(0.5, 1.5), c(1.5, 2.5)))
  expect_error(boundingbox(X[1]), "no area", class = "gpp_error")
  coords(X) <- cbind(1:2, 3:4)
  expect_equal(as.data.frame(X), data.frame(x = 1:2, y = 3:4, marks = 1:2))
  expect_error(coords(X) <- cbind(1:2, 9:10), class = "gpp_error_outside")
})

test_that("full names are plain functions, and not methods for spatstat's classes", {
  expect_identical(area.owin(square(2)), 4)
  expect_identical(nndist.ppp(cells, k = 2), nndist(cells, k = 2))
  expect_identical(unique.ppp(cells[c(1, 1, 2)]), cells[1:2])
  registered <- getNamespaceInfo("gibbspp", "S3methods")[, 2]
  expect_false(any(registered %in% c("ppp", "owin", "im", "function", "hyperframe", "tess")))
})

test_that("a matrix among the marks gives a column of marks for each of its own", {
  table <- data.frame(x = 1:2, y = 1:2, m = I(matrix(1:4, 2)))
  expected <- data.frame(m.1 = 1:2, m.2 = 3:4)
  expect_identical(marks(as.ppp(table, square(5))), expected)
  skip_if_not_installed("sf")
  layer <- sf::st_sf(g = sf::st_as_sfc(c("MULTIPOINT (1 1, 3 3)", "POINT (2 2)")))
  layer$m <- matrix(1:4, 2)
  expect_identical(as.list(marks(as.ppp(layer, square(5)))), as.list(expected[c(1, 1, 2), ]))
  zones <- sf::st_buffer(layer, 0.2)
  zones$m <- cbind(u = 1:2, v = 3:4)
  expect_identical(lookup_zones(attribute_zones(zones)$m.v, c(1, 2), c(1, 2)), 3:4)
})
