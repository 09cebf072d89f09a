r <- c(0, 0.05, 0.1)

test_that("a multitype fit gives the sum over its types", {
  withr::local_seed(1)
  X <- rmpoispp(list(a = function(x, y) 300 * exp(-2 * x), b = function(x, y) 40 * exp(2 * x)))
  fit <- ppm(X ~ marks * x)
  b <- coef(fit)
  total <- function(x, y) exp(b[[1]] + b[[3]] * x) * (1 + exp(b[[2]] + b[[4]] * x))
  for (f in list(Kinhom, Linhom, pcfinhom)) {
    expect_equal(f(X, fit, r = r), f(X, total, r = r))
    expect_equal(f(unmark(X), fit, r = r), f(X, total, r = r))
  }
  patterns <- simulate(fit, 3)
  band <- function(lambda) envelope(X, Kinhom, 3, lambda = lambda, r = r, simulate = patterns)
  expect_equal(band(fit), band(total))

  Q <- quadscheme(X, nd = 10)
  tabled <- ppm(Q, ~ marks * east, data = data.frame(east = union.quad(Q)$x))
  expect_equal(Kinhom(X, tabled, r = r), Kinhom(X, ppm(Q, ~ marks * x), r = r))
  expect_error(Kinhom(patterns[[1]], tabled), class = "gpp_error_covariate")
})

test_that("numeric marks are integrated out", {
  withr::local_seed(2)
  X <- runifpoint(300)
  marks(X) <- rbeta(300, 1, 3)
  fit <- ppm(X ~ marks + x, mark_range = c(0, 1))
  b <- coef(fit)
  total <- function(x, y) exp(b[[1]] + b[[3]] * x) * expm1(b[[2]]) / b[[2]]
  K <- function(lambda) Kinhom(X, lambda, r = r, renormalise = FALSE)$iso / (pi * 0.01)
  expect_equal(K(fit), K(total), tolerance = 1e-3)
})

test_that("each type of a Gibbs fit counts by its intensity, not by its trend", {
  withr::local_seed(3)
  west <- rStrauss(250, 0.2, 0.05, W = owin(c(0, 0.5), c(0, 1)))
  east <- runifpoint(west$n, owin(c(0.5, 1), c(0, 1)))
  X <- ppp(c(west$x, east$x), c(west$y, east$y), marks = factor(rep(c("a", "b"), each = west$n)))
  home <- function(x, y, marks) ifelse((x < 0.5) == (marks == "a"), 1, 1e-9)
  radii <- matrix(c(0.05, NA, NA, NA), 2)
  fit <- ppm(X ~ marks + offset(log(home)), MultiStrauss(radii = radii), correction = "none")
  expect_equal(Kinhom(X, fit, r = r), Kinhom(X, X$n, r = r), tolerance = 1e-6)
})

test_that("areas where the intensity is NA or zero are left out", {
  withr::local_seed(4)
  Z <- im(matrix(c(NA, 1, 2, 3), 2), xrange = 0:1, yrange = 0:1)
  X <- runifpoint(400)
  land <- X[as.owin(Z)]
  ashore <- ppp(land$x, land$y)
  gappy <- function(x, y) ifelse(x < 0.5 & y < 0.5, NA, x)
  dry <- function(x, y) as.numeric(x >= 0.5 | y >= 0.5)
  agrees <- function(X, trend, ...) {
    fit <- suppressWarnings(ppm(X, trend, ...), classes = "gpp_warning_missing")
    expect_warning(K <- Kinhom(X, fit, r = r), class = "gpp_warning_missing")
    expect_equal(K, expect_silent(Kinhom(land, fit, r = r)))
  }
  agrees(X, ~Z)
  agrees(ashore, ~Z, Strauss(0.02))
  agrees(X, ~gappy)
  agrees(ashore, ~ offset(log(dry)))
  expect_warning(K <- Kinhom(ashore, 200 * Z, r = r), class = "gpp_warning_missing")
  expect_equal(K, Kinhom(land, 200 * Z, r = r))
  expect_error(Kinhom(X, 200 * Z), class = "gpp_error_intensity")
  expect_silent(Kinhom(X, ppm(X ~ is.na(Z)), r = r))
  expect_warning(fit <- ppm(X ~ Z), class = "gpp_warning_missing")
  expect_length(capture_warnings(envelope(X, Kinhom, 3, lambda = fit, r = r)), 1)
})
