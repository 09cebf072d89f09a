box_mass <- function(at, low, high, sigma) {
  side <- function(t, s) pnorm(high, t, s) - pnorm(low, t, s)
  side(at$x, sigma[1]) * side(at$y, sigma[2])
}

test_that("density equals brute force, by direct sums and by the fast transform", {
  withr::local_seed(1)
  for (case in list(c(30, 0.7, 1.1), c(900, 1, 1.5), c(900, 0.1, 0.1))) {
    X <- runifpoint(case[1], holed_square())
    sigma <- case[2:3]
    w <- rnorm(X$n)
    kernel <- function(at) {
      dnorm(outer(at$x, X$x, "-"), 0, sigma[1]) * dnorm(outer(at$y, X$y, "-"), 0, sigma[2])
    }
    mass <- function(at) box_mass(at, 0, 10, sigma) - box_mass(at, 4, 6, sigma)
    eps <- min(0.4, 0.8 * sigma)
    u <- empty_space_sites(X$window, eps)
    pixels <- function(...) lookup_im(density(X, sigma, weights = w, eps = eps, ...), u$x, u$y)
    expect_equal(pixels(), drop(kernel(u) %*% w) / mass(u))
    expect_equal(pixels(edge = FALSE), drop(kernel(u) %*% w))
    expect_equal(pixels(diggle = TRUE), drop(kernel(u) %*% (w / mass(X))))
    k <- kernel(X)
    expect_equal(c(density(X, sigma, at = "points", leaveoneout = FALSE)), rowSums(k) / mass(X))
    diag(k) <- 0
    expect_equal(log(c(density(X, sigma, at = "points"))), log(rowSums(k) / mass(X)))
  }
})

test_that("a covariance matrix turns the kernel, and Diggle's correction keeps the mass", {
  V <- matrix(c(0.02, 0.01, 0.01, 0.03), 2)
  X <- ppp(c(0.4, 0.6), c(0.3, 0.4))
  expected <- exp(-mahalanobis(c(0.2, 0.1), c(0, 0), V) / 2) / (2 * pi * sqrt(det(V)))
  expect_equal(density(X, varcov = V, at = "points", edge = FALSE)[1], expected)
  expect_equal(mean(density(cells, varcov = V, diggle = TRUE)), 42, tolerance = 1e-4)
  expect_equal(ksmooth.ppp(cells, 0.1), density(cells, 0.05, adjust = 2))
  expect_equal(max(density(cells[0])), 0)
  expect_error(density(cells, 0), "sigma")
  expect_error(density(cells, varcov = -V), "positive definite")
  expect_error(density(cells, weights = 1:3), "42 finite")
  expect_error(bw.ppl(cells[1]), "at least two")
  expect_warning(bw.ppl(redwood, sigma = c(0.3, 0.4)), class = "gpp_warning_range")
})

test_that("quadrats hold the right counts and expectations", {
  withr::local_seed(2)
  X <- rpoispp(function(x, y) 1 + x / 2, win = holed_square())
  breaks <- seq(0, 10, 2)
  counts <- table(cut(X$y, breaks), cut(X$x, breaks))
  expect_equal(c(quadratcount(X)), c(counts[5:1, ]))
  reference <- chisq.test(c(t(counts))[-13])
  test <- quadrat.test(X, alternative = "clustered")
  expect_equal(c(test$statistic[[1]], test$p.value), c(reference$statistic[[1]], reference$p.value))
  fit <- ppm(X ~ x)
  test <- quadrat.test(fit, 4, 1)
  mass <- function(t) exp(coef(fit)[[1]] + coef(fit)[[2]] * t) / coef(fit)[[2]]
  expected <- 10 * diff(mass(0:4 * 2.5)) - 2 * c(0, diff(mass(4:6)), 0)
  expect_equal(test$expected, expected, tolerance = 1e-3)
  expect_equal(test$parameter, c(df = 2))
  exact <- quadrat.test(swedishpines, 3, alternative = "regular", method = "MonteCarlo")
  approximate <- quadrat.test(swedishpines, 3, alternative = "regular")
  expect_lt(abs(exact$p.value - approximate$p.value), 0.04)
  on_hole <- ppp(6, 5, window = holed_square())
  expect_equal(quadratcount(on_hole)[3, 4], 1)
  expect_equal(c(quadratcount(cells, tess = dirichlet(cells))), rep(1, 42), ignore_attr = TRUE)
  expect_warning(quadrat.test(cells), class = "gpp_warning_approximation")
  expect_error(quadrat.test(ppm(cells ~ 1, Strauss(0.1))), "Poisson")
  expect_error(quadrat.test(cells[0]), "no points")
  expect_error(quadratcount(cells, xbreaks = c(0, 0.5)), "span")
})

test_that("tests of a covariate match their closed forms", {
  withr::local_seed(3)
  X <- runifpoint(200)
  z <- function(...) berman.test(X, ...)$statistic[[1]]
  expect_equal(z("x"), (sum(X$x) - 100) / sqrt(200 / 3), tolerance = 1e-6)
  expect_lt(abs(z(function(x, y) y^3, "Z2") - sqrt(12 / 200) * sum(X$y - 0.5)), 1e-3)
  expect_equal(cdf.test(X, "y")$p.value, ks.test(X$y, "punif")$p.value, tolerance = 1e-3)
  Y <- rpoispp(function(x, y) 100 * exp(2 * x))
  fit <- ppm(Y ~ x)
  slope <- coef(fit)[[2]]
  expected <- ks.test(Y$x, function(t) expm1(slope * t) / expm1(slope))
  expect_equal(cdf.test(fit, "x")$statistic, expected$statistic, tolerance = 1e-3)
  expect_lt(cdf.test(Y, "x")$p.value, 1e-6)
  expect_gt(cdf.test(X, im(matrix(1:4, 2), xrange = 0:1, yrange = 0:1))$p.value, 0.001)
  expect_error(cdf.test(X, function(x, y) 0 * x), "does not vary")
  expect_error(berman.test(X, function(x, y) ifelse(x > 0.5, NA, x)), "not finite at points")
})

test_that("rhohat is a ratio of kernel sums", {
  withr::local_seed(4)
  X <- rpoispp(function(x, y) 300 * (1 + x))
  rho <- rhohat(X, "x", bw = 0.1, n = 11, from = 0.05, to = 0.95)
  k <- dnorm(outer(X$x, rho$x, "-"), 0, 0.1)
  g <- function(z) pnorm(1, z, 0.1) - pnorm(0, z, 0.1)
  expect_equal(rho$rho, colSums(k) / g(rho$x), tolerance = 1e-3)
  expect_equal(rho$var, colSums(k^2) / g(rho$x)^2, tolerance = 1e-3)
  other <- rhohat(X, "x", bw = 0.1, n = 11, from = 0.05, to = 0.95, method = "reweight")
  expect_equal(other$rho, colSums(k / g(X$x)), tolerance = 1e-3)
  fit <- ppm(X ~ y)
  expect_equal(rhohat(fit, "x")$rho, rhohat(X, "x", baseline = predict(fit))$rho, tolerance = 1e-3)
  expect_error(rhohat(X, "x", baseline = function(x, y) -x), class = "gpp_error_intensity")
})
