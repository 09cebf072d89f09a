# The integral of exp(a + b x) over a rectangle, and its gradient in (a, b).
ramp_integral <- function(theta, xrange, height) {
  a <- theta[[1]]
  b <- theta[[2]]
  ends <- exp(a + b * xrange)
  height * c(diff(ends) / b, diff(ends * (xrange / b - 1 / b^2)))
}

test_that("a count and its standard error are those of the exact integral", {
  fit <- ppm(swedishpines ~ x)
  # The last region reaches beyond the data's window.
  for (xrange in list(c(0, 96), c(10.3, 10.9), c(50, 200))) {
    exact <- ramp_integral(coef(fit), xrange, 30)
    found <- predict(fit, owin(xrange, c(20, 50)), type = "count", se = TRUE)
    expect_equal(found$estimate, exact[1], tolerance = 1e-7)
    expect_equal(found$se, sqrt(drop(exact %*% vcov(fit) %*% exact)), tolerance = 1e-4)
  }
  steep <- c(0, 0.25)
  expect_equal(
    predict(fit, type = "count", new.coef = steep), ramp_integral(steep, c(0, 96), 100)[1],
    tolerance = 1e-5
  )
})

test_that("the count in the window is the data's, whatever the marks, holes and offsets", {
  withr::local_seed(1)
  W <- setminus.owin(square(1), disc(0.2, c(0.4, 0.5), npoly = 12))
  X <- rpoispp(function(x, y) 200 * exp(x), win = W)
  typed <- `marks<-`(X, value = factor(sample(c("a", "b"), X$n, TRUE), c("a", "b", "none")))
  sized <- `marks<-`(X, value = stats::rexp(X$n))
  far <- shift(X, c(5e5, 4e6))
  masked <- X[as.mask(W, dimyx = 20)]
  fits <- suppressWarnings(list(
    ppm(typed ~ marks * x), ppm(sized ~ marks + I(marks > 1) + x, tol = 0.01),
    ppm(far ~ polynom(x, y, 2)), ppm(masked ~ y), ppm(X ~ I(x + y > 1))
  ))
  for (fit in fits) {
    n <- npoints(data.ppm(fit))
    found <- predict(fit, type = "count", se = TRUE)
    expect_lt(abs(found$estimate - n), 0.05 * sqrt(n))
    expect_equal(found$se, sqrt(n), tolerance = 0.01)
  }
})

test_that("counts follow features that no grid would see, and leave out NA areas", {
  withr::local_seed(1)
  road <- owin(c(0.5003, 0.5008), c(0, 1))
  X <- superimpose(runifpoint(100), runifpoint(60, road), W = square(1))
  on_road <- sum(inside.owin(X$x, X$y, road))
  fit <- ppm(X ~ road)
  expect_equal(predict(fit, type = "count"), 160)
  expect_equal(predict(fit, road, type = "count"), on_road)
  Z <- im(matrix(c(1, NA, 2, 5), 2), xrange = 0:1, yrange = 0:1)
  fit <- suppressWarnings(ppm(cells ~ Z))
  expect_warning(count <- predict(fit, type = "count"), class = "gpp_warning_missing")
  expect_equal(count, nobs(fit))
  corner <- owin(c(0.1, 0.2), c(0.8, 0.9))
  expect_identical(suppressWarnings(predict(fit, corner, type = "count")), NA_real_)
  flat <- im(matrix(3, 2, 2), xrange = 0:1, yrange = 0:1)
  count <- predict(fit, type = "count", covariates = list(Z = flat))
  expect_equal(count, exp(sum(coef(fit) * c(1, 3))))
})

test_that("each tile of a tessellation gets the count of its window", {
  fit <- ppm(swedishpines ~ x * y)
  tiles <- dirichlet(swedishpines[c(3, 20, 45, 60)])
  found <- predict(fit, tiles, type = "count", se = TRUE, interval = "confidence", level = 0.9)
  expect_identical(colnames(found$confidence), c("5%", "95%"))
  for (k in 1:4) {
    own <- predict(fit, tiles$tiles[[k]], type = "count", se = TRUE)
    limits <- own$estimate * exp(stats::qnorm(c(0.05, 0.95)) * own$se / own$estimate)
    expect_equal(unname(found$confidence[k, ]), limits, tolerance = 1e-4)
  }
})

test_that("counts agree with spatstat's, on its tessellations", {
  skip_if_not_installed("spatstat.model")
  X <- spatstat.data::swedishpines
  theirs <- spatstat.model::ppm.ppp(X, ~ x + y, nd = 128)
  grid <- spatstat.geom::quadrats(X, 2)
  expected <- stats::predict(theirs, grid, type = "count", se = TRUE)
  fit <- ppm(X ~ x + y)
  expect_equal(predict(fit, grid, type = "count", se = TRUE), expected, tolerance = 2e-3)
  pixels <- spatstat.geom::tess(image = spatstat.geom::as.im(grid, dimyx = 4))
  counts <- stats::setNames(expected$estimate, tilenames(pixels))
  expect_equal(predict(fit, pixels, type = "count"), counts, tolerance = 2e-3)
})

test_that("a prediction interval has the law of a new count, given the old one", {
  # With a flat prior on the log intensity, that is negative binomial with size n.
  limits <- predict(ppm(cells ~ 1), square(0.5), type = "count", interval = "prediction")
  expect_equal(unname(limits), stats::qnbinom(c(0.025, 0.975), 42, prob = 1 / 1.25))
})

test_that("a cluster model's prediction interval allows for its clusters", {
  fit <- kppm(redwood ~ 1)
  sigma <- fit$clustpar[["scale"]]
  # The chance that two points of a cluster, one of them uniform, both fall in a side of 0.5.
  along <- stats::integrate(function(t) 2 * (0.5 - t) * stats::dnorm(t, 0, sqrt(2) * sigma), 0, 0.5)
  excess <- 62^2 / fit$clustpar[["kappa"]] * along$value^2
  W <- owin(c(0.2, 0.7), c(-0.6, -0.1))
  spec <- spec_over(fit$po$spec, W, fit$po$theta)
  expect_equal(cluster_count_excess(fit, W, spec, fit$po$theta), excess, tolerance = 0.02)
  found <- predict(fit, W, type = "count", interval = "prediction", se = TRUE)
  expect_equal(found$se, 15.5 * sqrt(vcov(fit)[[1]]))
  halves <- dirichlet(ppp(c(0.2, 0.8), c(-0.5, -0.5), window = Window(redwood)))
  expect_equal(
    predict(fit, halves, type = "count", interval = "prediction")[1, ],
    predict(fit, owin(c(0, 0.5), c(-1, 0)), type = "count", interval = "prediction")
  )
  size <- 15.5^2 / (excess + found$se^2)
  expect_equal(unname(found$prediction), stats::qnbinom(c(0.025, 0.975), size, mu = 15.5))
})

test_that("predict() takes spatstat's names for the grid, and refuses what cannot apply", {
  fit <- ppm(swedishpines ~ x, Strauss(7))
  expect_identical(predict(fit, dimyx = c(10, 12)), predict(fit, ngrid = c(10, 12)))
  expect_identical(predict(fit, eps = c(8, 10)), predict(fit, ngrid = c(10, 12)))
  corner <- data.frame(x = 95.5, y = 99)
  gap <- function(a, b) pmin(abs(a - b), c(96, 100) - abs(a - b))
  near <- sum(colSums(gap(rbind(swedishpines$x, swedishpines$y), unlist(corner))^2) <= 49)
  expect_equal(
    predict(fit, locations = corner, type = "cif", correction = "periodic"),
    exp(sum(coef(fit) * c(1, 95.5, near)))
  )
  expect_error(predict(fit, eps = 1, dimyx = 4), "only one", class = "gpp_error")
  expect_error(predict(fit, type = "count"), "no closed form", class = "gpp_error")
  expect_error(predict(fit, interval = "prediction"), "only to", class = "gpp_error")
  expect_error(predict(ppm(cells ~ 1), type = "count", ngrid = 4), class = "gpp_error")
})

test_that("a new covariate of the wrong kind is named", {
  pixels <- function(v) im(matrix(v, 2), xrange = 0:1, yrange = 0:1)
  Z <- pixels(c(1, 2, 3, 3.5))
  G <- pixels(c("a", "b", "c", "c"))
  W <- square(0.5)
  wrong <- function(fit, ...) {
    expect_error(predict(fit, covariates = list(...)), "in the fit", class = "gpp_error_covariate")
  }
  wrong(ppm(cells ~ Z), Z = G)
  wrong(ppm(cells ~ I(Z > 2)), Z = G)
  wrong(ppm(cells ~ G), G = Z)
  wrong(ppm(cells ~ I(G == "a")), G = Z)
  wrong(ppm(cells ~ W), W = Z)
  wrong(ppm(cells ~ G), G = pixels(c("A", "B", "C", "C")))
  expect_warning(
    predict(ppm(cells ~ G), covariates = list(G = pixels(c("a", "b", "c", "d")))),
    class = "gpp_warning_missing"
  )
})
