# Curves against covariates that are skewed, or infinite along a line.

line_gap <- function(x, y) abs(y - 0.3 - 0.4 * x)

# The area of the unit square in which that is at most t.
gap_area <- function(t) ifelse(t < 0.3, 2 * t, 1 - pmax(0.7 - t, 0)^2 / 0.4)

# Values of the gap, with the area that each stands for.
gap_nodes <- function() {
  edges <- c(0, exp(seq(log(1e-14), log(0.7), length.out = 20000)))
  list(t = edges[-1] - diff(edges) / 2, area = diff(gap_area(edges)))
}

skewed_raster <- function(sdlog) {
  im(matrix(exp(rnorm(2500, 0, sdlog)), 50), xrange = 0:1, yrange = 0:1)
}

pixel_values <- function(Z, X) Z$v[cbind(ceiling(50 * X$y), ceiling(50 * X$x))]

smooth_at <- function(z, values, bw, w = 1) {
  vapply(z, function(at) sum(w * dnorm(values, at, bw)), 0)
}

test_that("a covariate that is infinite along a line needs few cuts, and is integrated rightly", {
  set.seed(1)
  X <- runifpoint(70)
  Z <- function(x, y) log(line_gap(x, y))
  uniform <- ppm(X ~ 1)
  # With more, the integrals below would take minutes.
  stopifnot(length(lone_partition(Z, uniform$spec)$cuts$x0) < 2e4)
  data <- Z(X$x, X$y)
  nodes <- gap_nodes()

  curve <- lurking(uniform, Z, plot.it = FALSE)
  expected <- 70 * gap_area(exp(curve$Z))
  expect_near(curve$value, 70 * ecdf(data)(curve$Z) - expected, 0.075 * sqrt(expected + 1 / 4))

  partial <- parres(uniform, Z, bw = 0.5)
  exposure <- smooth_at(partial$Z, log(nodes$t), 0.5, 70 * nodes$area)
  held <- partial$Z >= min(data)
  right <- smooth_at(partial$Z, data, 0.5) / exposure - 1
  expect_near(partial$h[held], right[held], 0.075 * sqrt(partial$varh[held]))

  fit <- ppm(X ~ Z)
  mass <- function(power) sum(nodes$area * nodes$t^power)
  power <- optimize(function(b) 70 * log(mass(b)) - b * sum(data), c(-0.9, 2), tol = 1e-8)$minimum
  expect_near(coef(fit), c(log(70 / mass(power)), power), 0.05 * sqrt(diag(vcov(fit))))
  fitted_total <- exp(coef(fit)[[1]]) * mass(coef(fit)[[2]])
  expect_near(integral.msr(residuals(fit)), 70 - fitted_total, 0.05 * sqrt(70))
})

test_that("parres and lurking are exact for a skewed raster", {
  set.seed(1)
  Z <- skewed_raster(1.25)
  X <- rpoispp(im(1000 * sqrt(Z$v), xrange = 0:1, yrange = 0:1))
  data <- pixel_values(Z, X)
  bw <- bw.nrd0(data)
  partial <- parres(ppm(X ~ 1), Z)
  exposure <- smooth_at(partial$Z, Z$v, bw, X$n / 2500)
  held <- exposure > 1e-6
  right <- smooth_at(partial$Z, data, bw) / exposure - 1
  expect_near(partial$h[held], right[held], 1e-3 * sqrt(partial$varh[held]))
  curve <- lurking(ppm(X ~ 1), Z, plot.it = FALSE)
  expect_equal(curve$value, X$n * (ecdf(data)(curve$Z) - ecdf(Z$v)(curve$Z)))
})

test_that("rhohat is right where the covariate spans a million bandwidths", {
  set.seed(1)
  Z <- skewed_raster(4)
  X <- runifpoint(1000)
  data <- pixel_values(Z, X)
  bw <- bw.nrd0(data)
  curve <- rhohat(X, Z, to = 10, n = 64)
  right <- smooth_at(curve$Z, data, bw) / smooth_at(curve$Z, Z$v, bw, 1 / 2500)
  expect_near(curve$rho, right, 1e-3 * sqrt(curve$var))
})

test_that("the partial residual's default bandwidth serves a very skewed covariate", {
  set.seed(5)
  Z <- im(matrix(exp(rnorm(400, 0, 3)), 20), xrange = 0:1, yrange = 0:1)
  fit <- ppm(runifpoint(300), ~ log(Z))
  expect_equal(parres(fit, "Z")$h, parres(fit, "Z", bw = diff(range(Z$v)) / 512)$h)
  expect_error(parres(fit, "Z", bw = 0.01), "such as its log")
})
