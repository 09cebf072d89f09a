# Levels and regions without points, rare classes, and covariates from layers of polygons.

strips <- function(levels, ...) {
  values <- factor(c("a", "b", "c", "d"), levels, ...)
  function(x, y) values[pmin(floor(4 * x), 3) + 1]
}

test_that("an empty level is minus infinity against a reference that has points", {
  set.seed(1)
  X <- ppp(runif(150, 0.25, 1), runif(150))
  counts <- tabulate(floor(4 * X$x), 3)
  soil <- strips(letters[1:4])
  expect_warning(fit <- ppm(X ~ soil), "soila", class = "gpp_warning_boundary")
  expected <- c(log(4 * counts[1]), -Inf, log(counts[2:3] / counts[1]))
  expect_named(coef(fit), c("(Intercept)", "soila", "soilc", "soild"))
  expect_equal(unname(coef(fit)), expected, tolerance = 1e-4)
  se <- sqrt(diag(suppressWarnings(vcov(fit))))
  expect_equal(unname(se), sqrt(c(0, NA, 1 / counts[2:3]) + 1 / counts[1]), tolerance = 1e-4)
  expect_gt(min(simulate(fit, drop = TRUE)$x), 0.25 - 1e-4)
})

test_that("an ordered factor keeps the contrasts of its levels with points", {
  set.seed(2)
  X <- ppp(runif(150, 0.25, 1), runif(150))
  soil <- strips(letters[1:4], ordered = TRUE)
  whole <- suppressWarnings(ppm(X ~ soil + y))
  cut_out <- ppm(X[owin(c(0.25, 1), 0:1)] ~ soil + y)
  expect_near(coef(whole)[names(coef(cut_out))], coef(cut_out), 0.1 * sqrt(diag(vcov(cut_out))))
})

test_that("an estimate that drifts leaves the other standard errors as they are", {
  set.seed(3)
  east <- owin(c(0.3, 1), 0:1)
  X <- rStrauss(300, 0.4, 0.04, east)
  cut_out <- ppm(X ~ y, Strauss(0.04), correction = "none")
  # As a number, the flag has no level to set apart.
  Z <- im(matrix(1 * (1:10 > 3), 1), xrange = 0:1, yrange = 0:1)
  whole <- suppressWarnings(ppm(ppp(X$x, X$y) ~ Z + y, Strauss(0.04), correction = "none"))
  se <- function(fit) {
    own <- sqrt(diag(suppressWarnings(vcov(fit))))[c("y", "Interaction")]
    c(own, predict(fit, locations = X[1:3], se = TRUE)$se)
  }
  expect_equal(se(whole), se(cut_out), tolerance = 0.02)
})

test_that("a type without points changes no multitype interaction, in ppm or mppm", {
  set.seed(4)
  patterns <- rStrauss(200, 0.4, 0.04, nsim = 2)
  types <- lapply(patterns, function(X) sample(c("b", "c"), X$n, TRUE))
  fits <- function(levels) {
    Y <- Map(function(X, own) ppp(X$x, X$y, marks = factor(own, levels)), patterns, types)
    interaction <- MultiStrauss(matrix(0.04, length(levels), length(levels)))
    list(ppm(Y[[1]], ~marks, interaction), mppm(Y ~ marks, list(Y = Y), interaction))
  }
  answers <- function(fit) {
    table <- cbind(coef(fit), sqrt(diag(vcov(fit))))
    table[is.finite(table[, 1]), ]
  }
  with_empty <- suppressWarnings(lapply(fits(c("a", "b", "c")), answers))
  expect_equal(with_empty, lapply(fits(c("b", "c")), answers), tolerance = 1e-3)
  fit <- suppressWarnings(fits(c("a", "b", "c"))[[1]])
  expect_false("a" %in% marks(simulate(emend(fit), drop = TRUE)))
})

test_that("a class of one pixel is a level, with points or without", {
  set.seed(5)
  codes <- matrix(sample(1:2, 600^2, TRUE), 600)
  codes[123, 456] <- 7
  codes[500, 20] <- 9
  Z <- im(codes, xrange = 0:1, yrange = 0:1)
  X <- ppp(c(runif(2000), 455.5 / 600), c(runif(2000), 122.5 / 600))
  expected <- log(tabulate(match(Z[X], c(1, 2, 7, 9)), 4) / c(table(codes)) * 600^2)
  fit <- suppressWarnings(ppm(X ~ 0 + factor(Z)))
  expect_equal(unname(coef(fit)), unname(expected))
  relevelled <- suppressWarnings(ppm(X ~ relevel(factor(Z), "7")))
  expect_equal(coef(relevelled)[[1]], expected[[3]])
})

test_that("an offset may be one number", {
  p <- 0.25
  plain <- ppm(cells ~ x)
  expect_equal(coef(ppm(cells ~ offset(log(p)))), coef(ppm(cells)) - log(p))
  expect_equal(coef(ppm(cells ~ x + offset(log(p)) + offset(1))), coef(plain) - c(log(p) + 1, 0))
  expect_equal(predict(ppm(cells ~ x + offset(log(p)))), predict(plain))
})

test_that("the area that counts leaves out NA, zero offsets and empty classes", {
  set.seed(6)
  lake <- disc(0.2, c(0.6, 0.4))
  X <- runifpoint(100, setminus.owin(square(1), lake))
  X <- ppp(X$x, X$y)
  depth <- function(x, y) ifelse(inside.owin(x, y, lake), NA, x)
  for (trend in c(~lake, ~ offset(log(!lake)), ~depth)) {
    fit <- suppressWarnings(ppm(X, trend))
    expect_equal(area(counted_window(fit$spec, fit$theta)), 1 - area(lake), tolerance = 1e-4)
  }
})

test_that("an attribute of polygons is a covariate, and is never passed over in silence", {
  skip_if_not_installed("sf")
  strip <- function(a, b) sf::st_polygon(list(cbind(c(a, b, b, a, a), c(0, 0, 1, 1, 0))))
  zones <- sf::st_sf(
    rain = c(1, 5, 2), soil = c("clay", "sand", "clay"),
    geometry = sf::st_sfc(strip(0, 0.3), strip(0.3, 0.6), strip(0.6, 1))
  )
  rain <- im(matrix(rep(c(1, 5, 2), c(3, 3, 4)), 1), xrange = 0:1, yrange = 0:1)
  expected <- coef(ppm(cells ~ rain + I(rain == 5)))
  expect_equal(unname(coef(ppm(cells ~ rain + soil, data = zones))), unname(expected))
  expect_equal(coef(ppm(cells ~ rain, data = list(rain = zones))), coef(ppm(cells ~ rain)))
  expect_warning(
    ppm(cells ~ west, data = list(west = zones[1:2, ])), "rain", class = "gpp_warning_attribute"
  )
  expect_warning(ppm(cells ~ rain, data = zones[1:2, ]), "0.4", class = "gpp_warning_missing")
  expect_no_warning(ppm(cells ~ west, data = list(west = zones[1, ])))
})

test_that("a term that depends on the other locations is refused, also in a table", {
  Q <- quadscheme(cells, nd = 10)
  table <- data.frame(Z = union.quad(Q)$x)
  expect_error(ppm(Q, ~ I(Z - mean(Z)), data = table), "which others")
  expect_error(ppm(cells ~ cut(x, 3)), "fixed breaks")
  expect_equal(logLik(ppm(Q, ~ scale(Z), data = table)), logLik(ppm(Q, ~x)))
})

test_that("an estimate that drifts is named, whatever else is in the trend", {
  set.seed(7)
  X <- ppp(runif(400) / 2, runif(400))
  west <- im(matrix(1:0, 1), xrange = 0:1, yrange = 0:1)
  for (trend in c(~west, ~ west + y, ~ polynom(y, 3) + west)) {
    expect_warning(ppm(X, trend), "west", class = "gpp_warning_boundary")
  }
})

test_that("a quadrat test leaves out what the fit left out", {
  set.seed(8)
  X <- ppp(runif(300), runif(300), marks = factor(rep(c("a", "b"), 150), c("none", "a", "b")))
  Z <- im(matrix(c(1, 2, 3, NA), 2), xrange = 0:1, yrange = 0:1)
  test <- function(X) suppressWarnings(quadrat.test(ppm(X ~ marks + Z), 4))[1:3]
  Y <- X[as.owin(Z)]
  marks(Y) <- droplevels(marks(Y))
  expect_equal(test(X), test(Y))
})

test_that("the tests of a fit to a subset are those of the pattern within it", {
  set.seed(9)
  west <- owin(c(0, 0.5), 0:1)
  X <- superimpose(runifpoint(300, west), runifpoint(20), W = square(1))
  tests <- function(fit) {
    c(berman.test(fit, "x")$statistic, cdf.test(fit, "x", jitter = FALSE)$statistic,
      quadrat.test(fit, 3)$statistic, rhohat(fit, "y")$rho[256]
    )
  }
  expect_near(tests(ppm(X ~ y, subset = west)), tests(ppm(X[west] ~ y)), 0.02)
})
