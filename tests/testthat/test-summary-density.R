image_total <- function(Z) sum(Z) * Z$xstep * Z$ystep

test_that("the pixels of a narrow kernel hold its integrals", {
  withr::local_seed(1)
  X <- ppp(c(runif(20), 0, 1, 0.5), c(runif(20), 0.3, 1, 0.5))
  w <- rnorm(X$n)
  breaks <- 0:16 / 16
  shares <- function(t, s) diff(pnorm(outer(breaks, t, "-") / s))
  for (sigma in list(c(1e-7, 1e-7), c(0.01, 0.01), c(0.06, 0.06), c(0.002, 0.4))) {
    pixels <- function(...) density(X, sigma, weights = w, dimyx = 16, ...)$v / 16^2
    by_x <- shares(X$x, sigma[1])
    by_y <- shares(X$y, sigma[2])
    expect_equal(pixels(edge = FALSE), by_y %*% (w * t(by_x)), tolerance = 1e-5)
    inside <- colSums(by_x) * colSums(by_y)
    expect_equal(pixels(diggle = TRUE), by_y %*% (w / inside * t(by_x)), tolerance = 1e-5)
  }
  # On an edge, the corrected kernel integrates to that of dnorm / pnorm over t > 0.
  expect_equal(image_total(density(ppp(0, 0.3), 0.001)), log(2), tolerance = 1e-5)
  expect_equal(image_total(density(ppp(1, 1), 0.001)), log(2)^2, tolerance = 1e-5)
  expect_error(density(X, 1e-20), "too extreme")
})

test_that("a tilted kernel is shared among pixels by the orthant probabilities", {
  for (rho in c(-0.6, 0.999)) {
    V <- 1e-4 * matrix(c(1, 2 * rho, 2 * rho, 4), 2)
    same_side <- 1 / 4 + asin(rho) / (2 * pi)
    expected <- matrix(c(same_side, 0.5 - same_side)[c(1, 2, 2, 1)], 2)
    expect_equal(density(ppp(0.5, 0.5), varcov = V, dimyx = 2)$v / 4, expected, tolerance = 1e-5)
  }
  # Wide along both axes, but thin across the diagonal.
  ridge <- 0.002 * matrix(c(1, 0.9999, 0.9999, 1), 2)
  expect_equal(image_total(density(ppp(0.503, 0.499), varcov = ridge)), 1, tolerance = 1e-5)
})

test_that("a narrow kernel keeps its mass in polygons and masks", {
  withr::local_seed(2)
  triangle <- owin(poly = list(x = c(0, 10, 3), y = c(0, 1, 9)))
  for (W in list(triangle, setminus.owin(disc(5), disc(2)), as.mask(disc(5), dimyx = 20))) {
    X <- runifpoint(300, W)
    w <- runif(300)
    for (sigma in c(1e-4, 0.05, 0.25)) {
      Z <- density(X, sigma, weights = w, diggle = TRUE, dimyx = 32)
      expect_equal(image_total(Z), sum(w), tolerance = 1e-5)
    }
    V <- matrix(c(0.02, -0.03, -0.03, 0.06), 2)
    Z <- density(X, varcov = V, diggle = TRUE, dimyx = 32)
    expect_equal(image_total(Z), 300, tolerance = 1e-5)
  }
  on_slope <- ppp(5, 0.5, window = triangle)
  expect_equal(image_total(density(on_slope, 0.01)), log(2), tolerance = 1e-5)
  expect_equal(image_total(density(on_slope, 0.01, edge = FALSE)), 0.5, tolerance = 1e-5)
})

test_that("a narrow kernel leaves the residual in each pixel", {
  field <- Smooth.msr(residuals(ppm(cells ~ 1)), sigma = 1e-6, dimyx = 2)
  halves <- function(t) cbind(1 - sign(t - 0.5), 1 + sign(t - 0.5)) / 2
  counts <- crossprod(halves(cells$y), halves(cells$x))
  expect_equal(field$v / 4, counts - 42 / 4, tolerance = 0.01)
})
