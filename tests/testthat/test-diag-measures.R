# Integrals of images, and the algebra of residual measures.

grid_tess <- function(x, y) {
  W <- owin(range(x), range(y))
  structure(list(type = "rect", window = W, xgrid = x, ygrid = y), class = "tess")
}

test_that("an image is integrated over the exact part of each pixel", {
  Z <- im(matrix(c(1, 2, NA, 4), 2), xrange = 1e6 + c(0, 2), yrange = c(0, 4))
  expect_equal(integral(Z), 14)
  expect_equal(integral(Z > 1), 4)
  expect_equal(integral.im(Z, owin(1e6 + c(0.9, 1.5), c(1, 2.5))), 0.1 + 0.1 + 1)
  expect_equal(integral(Z, owin(poly = list(x = 1e6 + c(0, 2, 0), y = c(0, 0, 4)))), 2 + 2)
  expect_equal(integral(Z, square()), 0)
  expect_equal(integral(Z, Z > 1), 12)
  expect_equal(integral(Z, weight = function(x, y) y), 2 + 12 + 24)
  expect_equal(unname(integral(Z, grid_tess(1e6 + c(0, 0.5, 2), c(0, 3, 4)))), c(1, 5, 2, 6))
  expect_equal(integral(list(a = Z, b = 2 * Z)), c(a = 14, b = 28))
  expect_error(integral(as.im("a", square())), "needs numbers")
  expect_error(integral(cells), "an image")
  line <- density(c(0, 1), bw = 0.1, n = 2048, cut = 6)
  expect_near(integral(line, c(0, Inf)), 0.75, 1e-3)
})

test_that("tiles share out the whole of an image that was made for a polygon", {
  withr::local_seed(1)
  X <- runifpoint(50, star_window())
  Z <- density(X, 1e-3, diggle = TRUE, dimyx = 24)
  tiles <- dirichlet(X[1:5])
  expect_equal(integral(Z, X$window), 50, tolerance = 1e-5)
  expect_equal(sum(integral(Z, tiles)), 50, tolerance = 1e-5)
  Z$outline <- NULL
  expect_equal(sum(integral(Z, tiles)), 50, tolerance = 1e-5)
})

test_that("parts of a measure have the integrals of the fitted intensity", {
  X <- `marks<-`(swedishpines, factor(ifelse(1:71 %% 7 == 0, "rare", "common")))
  fit <- ppm(X ~ marks + x)
  b <- unname(coef(fit))
  expected <- function(type, x, y) {
    exp(b[1] + b[2] * (type == "rare")) * diff(exp(b[3] * x)) / b[3] * diff(y)
  }
  res <- residuals(fit, tol = 0.01)
  box <- owin(c(10.5, 40.5), c(0, 30.5))
  parts <- split(res[box])
  for (type in c("common", "rare")) {
    mass <- expected(type, box$xrange, box$yrange)
    truth <- sum(marks(X[box]) == type) - mass
    expect_near(integral(parts[[type]]), truth, 0.01 * sqrt(mass))
    table <- as.data.frame(parts[[type]])
    expect_near(sum(table$raw), truth, 0.01 * sqrt(mass))
    expect_true(all(table$marks == type, inside.owin(table$x, table$y, box)))
  }
  expect_equal(integral(split(parts$rare)$common), c(raw = 0))
  expect_equal(integral(res[shift(box, c(500, 0))]), c(raw = 0))
  score <- residuals(fit, "score")
  expect_equal(integral(score[box, c("x", "(Intercept)")]), integral(score, box)[c(3, 1)])
  expect_near(integral(res, box, weight = function(x, y) x), integral(score[box, 3]), 2)
  step <- as.im(function(x, y) x < 48, X$window, dimyx = 7)
  expect_near(integral(res, weight = step), integral(res[step]), 0.1)
  expect_s3_class(Smooth(score[, -(1:2)], dimyx = 4), "im")
})

test_that("a point on the edge of two tiles counts once, in any scheme", {
  X <- swedishpines
  tiles <- grid_tess(c(0, X$x[20], X$x[50], 96), c(0, X$y[30], 100))
  classical <- residuals(ppm(quadscheme(X, nd = 12) ~ x))
  expect_near(sum(integral(classical, tiles)), integral(classical), 1e-10)
  expect_equal(integral(split(classical, tiles)), integral(classical, tiles))
  flat <- split(residuals(ppm(X ~ 1)), tiles)
  areas <- c(outer(diff(tiles$xgrid), rev(diff(tiles$ygrid))))
  counts <- vapply(flat, function(part) sum(as.data.frame(part)$atom), 0)
  expect_equal(sum(counts), 71)
  expect_equal(integral(flat), counts - 71 * areas / 9600)
  score <- residuals(ppm(X ~ x, Strauss(7)), "score")
  expect_equal(dim(integral(score, tiles)), c(6, 3))
  expect_length(split(score, grid_tess(c(0, 3, 96), c(0, 100)), drop = TRUE), 1)
})

test_that("measures of different fits, schemes and domains add and scale", {
  withr::local_pdf(NULL)
  gibbs <- residuals(ppm(swedishpines ~ 1, Strauss(7)), "pearson")
  classical <- residuals(ppm(quadscheme(swedishpines, nd = 12) ~ x))
  mixed <- -gibbs / 4 + 2 * classical
  for (B in list(NULL, disc(30, c(20, 20)), square(5))) {
    expected <- 2 * integral(classical, B) - integral(gibbs, B) / 4
    expect_equal(integral(mixed, B), c(mixed = expected[[1]]))
  }
  expect_equal(integral(gibbs - gibbs, square(50)), c(pearson = 0))
  smooth <- function(x) Smooth(x, 10, dimyx = 8)$v
  raw <- residuals(ppm(swedishpines ~ 1))
  expect_equal(smooth(raw * 3 - classical), 3 * smooth(raw) - smooth(classical))
  expect_output(print(mixed), "Mixed residuals, combined: 127 atoms.*9600")
  expect_equal(range(measure_density((2 * raw - raw[square(48)]))[[1]]), -c(2, 1) * 71 / 9600)
  expect_silent(plot(mixed[square(60)]))
  expect_error(raw + 1, "operand")
  expect_error(raw * raw, "one number")
  expect_error(1 / raw, "does not give a measure")
  expect_error(raw / 0, "divided by 0")
  expect_error(raw - residuals(ppm(swedishpines ~ x), "score"), "1 and 2 columns")
  expect_error(raw - residuals(ppm(`unitname<-`(cells, "km") ~ 1)), class = "gpp_error")
  expect_error(raw[1:3], "window")
  expect_error(raw[, 2], "columns")
  expect_error(split(raw), "no types")
})

test_that("a stored measure has parts too", {
  objects <- readRDS(test_path("fixtures", "release-0.1.0", "objects.rds"))$objects
  stored <- Filter(function(x) inherits(x, "gpp_msr"), objects)
  expect_gt(length(stored), 0)
  for (x in stored) {
    W <- x$fit$spec$domain
    expect_near(integral((2 * x)[W]), 2 * integral(x), 0.3 * sqrt(nrow(x$atoms$values)))
  }
})
