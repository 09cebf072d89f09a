test_that("oblong pixels are looked up, out to the edge of the frame", {
  withr::local_seed(1)
  Z <- im(matrix(1:6, 2), xrange = c(0, 30), yrange = c(5, 7))
  x <- runif(200, 0, 30)
  y <- runif(200, 5, 7)
  expect_equal(Z[list(x = x, y = y)], 2 * (x %/% 10) + ceiling(y - 5))
  expect_equal(
    lookup_im(Z, c(0, 30, 30.01, NA, Inf), c(5, 7, 6, 6, 6)),
    c(1, 6, NA, NA, NA)
  )
  expect_identical(im(1:6, xcol = c(5, 15, 25), yrow = c(5.5, 6.5)), Z)
  expect_identical(as.im(as.data.frame(Z)), Z)
  expect_identical(as.im(list(x = Z$xcol, y = Z$yrow, z = t(Z$v))), Z)
  expect_identical(as.im(as.matrix(Z), frame_window(Z)), Z)
})

test_that("a location between pixels has the same value in any unit", {
  Z <- im(matrix(1:30, 1), xrange = c(0, 30), yrange = c(0, 1))
  X <- ppp(0:30, rep(0.5, 31), c(0, 30), c(0, 1))
  move <- function(x) shift(rescale(x, 10), c(5e5, 6e6))
  expect_equal(move(Z)[move(X)], Z[X])
})

test_that("factor values keep their labels", {
  Z <- as.im(function(x, y) ifelse(x < 0, "west", "east"), disc())
  at <- list(x = c(-0.5, 0.5, 0.99), y = c(0, 0, 0.99))
  expect_equal(Z[at, drop = FALSE], factor(c("west", "east", NA)))
  expect_warning(Z[at], class = "gpp_warning_dropped")
  expect_equal(mean(Z == "west"), 0.5)
  expect_equal(levels(as.im(Z, dimyx = 7)), c("east", "west"))
  expect_equal(levels(Z[square(0.5)]), c("east", "west"))
  expect_equal(as.character(as.im(Z, na.replace = "sea")[at][3]), "sea")
  expect_error(Z + 1, "needs numbers")
  expect_error(Z[square()] <- "north", "north")
})

test_that("images are computed pixel by pixel", {
  A <- as.im(function(x, y, a) a * x, disc(), a = 2, dimyx = c(10, 20))
  B <- as.im(function(x, y) y, A)
  expected <- as.im(function(x, y) exp(-2 * x) / (2 + y), A)
  expect_equal(exp(-A) / (2 + B), expected)
  expect_equal(range(A), range(A$v, na.rm = TRUE))
  expect_equal(summary(as.im(3, square(2)))$integral, 12)
  expect_equal(sum(as.im(square(0.5), square(), value = 2, dimyx = 4)), 8)
  expect_error(A + as.im(1, disc()), "different grids")
  expect_error(A + 1:2, "single value")
  A[A < 0] <- 0
  expect_equal(A, as.im(function(x, y) pmax(2 * x, 0), B))
})

test_that("images are cropped, masked and resampled in place", {
  Z <- im(matrix(1:16, 4), xrange = c(0, 4), yrange = c(0, 4))
  part <- im(Z$v[2:3, 2:3], xrange = c(1, 3), yrange = c(1, 3))
  expect_identical(Z[square(c(1, 3))], part)
  expect_identical(as.im(Z, square(c(1, 3))), part)
  expect_equal(as.im(Z, dimyx = 8)$v, kronecker(Z$v, matrix(1, 2, 2)))
  expect_equal(Z[disc(1, c(2, 2))], c(6, 7, 10, 11))
  Window(Z) <- disc(1, c(2, 2))
  expect_equal(area(Z), 4)
})

test_that("a grid lists its pixels in the order of a matrix", {
  grid <- pixel_grid(holed_square(), dimyx = c(5, 10))
  expected <- outer(grid$yrow, grid$xcol, function(y, x) x + 100 * y)
  expected[3, 5:6] <- NA
  expect_equal(fill_im(grid, (grid$x + 100 * grid$y)[grid$inside])$v, expected)
})

test_that("bad images are refused", {
  expect_error(im(1:4), "matrix")
  expect_error(im(matrix(1:3, 1), xcol = c(1, 2, 4)), "equal pixels")
  expect_error(as.im(function(x, y) 1:2, square()), "2 values")
  expect_error(as.im(function(x, y) x), "W")
  expect_error(as.im(1, square(), dimxy = 3), "dimxy")
  expect_error(as.im(1, square(), dimyx = 1e6), class = "gpp_error_limit")
})
