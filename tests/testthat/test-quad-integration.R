# The design's integral of a function of the statistic.
integral_of <- function(spec, f, change = identity) {
  rows <- plan_rows(spec, change)
  sum(rows$weight * f(rows$statistic))
}

test_that("exact areas have the moments that geometry gives", {
  set.seed(1)
  for (i in 1:20) {
    r <- runif(1, 0.02, 0.2)
    # On a grid, circles coincide, touch, and cross several at one point.
    grid <- if (i %% 2 == 0) r * sample(c(0.5, 1, 2), 1) else 1e-9
    at <- matrix(round(runif(60, 0.3, 0.7) / grid) * grid, 30)
    X <- ppp(at[, 1], at[, 2], c(-0.2, 1.2), c(-0.2, 1.2))
    spec <- spec_for(X ~ x, Strauss(r), correction = "none")
    d <- pair_distances(X)
    d <- d[d < 2 * r]
    lens <- 2 * r^2 * acos(d / (2 * r)) - d / 2 * sqrt(4 * r^2 - d^2)
    expect_equal(integral_of(spec, function(t) 1), 1.96)
    expect_equal(integral_of(spec, identity), 30 * pi * r^2)
    expect_equal(integral_of(spec, function(t) t * (t - 1) / 2), sum(lens), tolerance = 1e-7)
  }
})

test_that("exact areas agree with scan lines in any window", {
  set.seed(2)
  windows <- list(notched_window(), as.mask(disc(0.5, c(0.5, 0.5)), dimyx = 20), square(1))
  fine <- function(plan) {
    plan$tiles$lines[] <- 150
    plan
  }
  for (W in windows) {
    X <- rmh(list(cif = "hardcore", par = list(beta = 120, hc = 0.03), w = W), nrep = 3000)
    correction <- if (W$type == "rectangle") "periodic" else "border"
    spec <- spec_for(
      X ~ x, Hybrid(Hardcore(0.02), Geyer(0.05, 1.5), Triplets(0.1)),
      correction = correction
    )
    f <- function(t) exp(0.3 * t[1, ] - 0.2 * t[2, ])
    expect_equal(integral_of(spec, f), integral_of(spec, f, fine), tolerance = 2e-4)
  }
})

test_that("the default fit is the fit on a brute-force lattice", {
  set.seed(3)
  W <- notched_window()
  X <- rmh(list(
    cif = "geyer", par = list(beta = 60, gamma = 1.5, r = 0.05, sat = 2), w = W,
    trend = function(x, y) exp(x)
  ))
  grid <- pixel_grid(W, 700)
  u <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  wave <- function(x, y) sin(9 * x + 4 * y) > 0.3
  for (interaction in list(Geyer(0.05, 2), Hybrid(Strauss(0.02), AreaInter(0.04)))) {
    fit <- ppm(X ~ x + wave, interaction, correction = "none")
    scene <- spec_scene(fit$spec)
    nodes <- cbind(1, u$x, wave(u$x, u$y), change_statistics(scene, as_sites(u, NULL))$statistic)
    data <- cbind(1, X$x, wave(X$x, X$y), change_statistics(scene)$statistic)
    mu <- drop(exp(nodes %*% coef(fit))) / 700^2
    inverse <- solve(crossprod(nodes, mu * nodes))
    step <- inverse %*% (colSums(data) - colSums(mu * nodes))
    expect_near(step, 0, 0.1 * sqrt(diag(inverse)))
  }
})

test_that("the reported error is honest", {
  set.seed(4)
  ratios <- replicate(12, {
    X <- rStrauss(150, 0.5, 0.05)
    # A fixed step would meet the same nodes, and make the same error, every time.
    step <- runif(1, 0.3, 0.7)
    fit <- function(tol) ppm(X ~ x + I(y > step), AreaInter(0.04), tol = tol)
    rough <- fit(0.2)
    scale <- sqrt(diag(solve(rough$information)))
    fine <- fit(0.012)
    stated <- sqrt(integration_error(rough)^2 + integration_error(fine)^2) / 2
    (coef(rough) - coef(fine)) / scale / stated
  })
  expect_lt(sqrt(mean(ratios^2)), 1.3)
})

test_that("a sharp covariate is followed", {
  set.seed(5)
  peak <- function(x, y) 1 + 3000 * exp(-((x - 0.3)^2 + (y - 0.6)^2) / (2 * 0.004^2))
  X <- rpoispp(function(x, y) 300 * peak(x, y))
  fit <- ppm(X ~ offset(log(peak)))
  expect_near(coef(fit), log(X$n / (1 + 3000 * 2 * pi * 0.004^2)), 0.1 / sqrt(X$n))
})

test_that("image covariates are integrated exactly", {
  set.seed(6)
  Z <- im(matrix(sample(1:3, 35, TRUE), 5), xrange = c(0, 1), yrange = c(0, 1))
  fit <- ppm(cells ~ factor(Z) - 1)
  expect_equal(unname(exp(coef(fit))), as.vector(table(Z[cells]) / table(Z$v) * 35))
  expect_equal(max(integration_error(fit)), 0)
})

test_that("the fit is deterministic and leaves the random stream alone", {
  set.seed(7)
  before <- .Random.seed
  fit <- function() ppm(swedishpines ~ x, AreaInter(5))
  one <- withr::with_options(list(gibbspp.threads = 1), fit())
  expect_identical(coef(one), coef(fit()))
  expect_identical(.Random.seed, before)
})

test_that("an unreachable tolerance is reported", {
  withr::local_options(gibbspp.max_nodes = 3e4)
  expect_warning(
    fit <- ppm(swedishpines ~ 1, AreaInter(5), tol = 1e-5),
    class = "gpp_warning_integration"
  )
  expect_output(print(fit), "NOT converged")
})

test_that("10,000 uniform points show no interaction", {
  set.seed(8)
  fit <- ppm(runifpoint(10000, square(10)) ~ 1, Strauss(0.06))
  expect_near(coef(fit)[2], 0, 3 * 0.013)
})

test_that("the classical device is the GLM of glm.fit", {
  for (method in c("grid", "dirichlet")) {
    Q <- quadscheme(swedishpines, nd = 30, method = method)
    expect_equal(sum(Q$w), 9600)
    U <- union.quad(Q)
    z <- as.data.frame(Q)$is_data
    d <- sqrt(outer(U$x, swedishpines$x, "-")^2 + outer(U$y, swedishpines$y, "-")^2)
    design <- cbind(1, U$x, U$x^2, rowSums(d <= 7) - z)
    used <- bdist.points(U) >= 7
    glm <- glm.fit(design[used, ], (z / Q$w)[used], Q$w[used],
      family = quasipoisson(), control = list(epsilon = 1e-13)
    )
    fit <- ppm(Q, ~ polynom(x, 2), Strauss(7))
    expect_equal(unname(coef(fit)), glm$coefficients, tolerance = 1e-7)
    expect_equal(fitted(fit)[used], glm$fitted.values, tolerance = 1e-7)
    expect_true(all(is.na(integration_error(fit))))
  }
})

test_that("schemes keep the whole area, for every type", {
  set.seed(9)
  W <- notched_window()
  X <- rmpoispp(c(a = 30, b = 20), win = W)
  for (Q in list(quadscheme(X, nd = c(9, 14)), quadscheme(X, runifpoint(40, W)))) {
    expect_equal(as.vector(tapply(Q$w, marks(union.quad(Q)), sum)), rep(area(W), 2))
  }
  expect_error(quadscheme(X, nd = 1e5), class = "gpp_error_limit")
  expect_error(quadscheme(X, list(x = 2, y = 2)), "outside")
})

test_that("edge weights are those of their definitions", {
  W <- notched_window()
  X <- ppp(c(0.45, 0.52), c(0.3, 0.6), window = W)
  setting <- new_setting(W)
  weight <- function(correction) {
    scene <- local_scene(Strauss(0.4), setting, as_sites(X, setting), correction)
    change_statistics(scene)$statistic[1]
  }
  overlap <- area(intersect.owin(W, shift(W, c(0.07, 0.3))))
  expect_equal(weight("translate"), area(W) / overlap, tolerance = 1e-3)
  angle <- (1:1e5) * 2 * pi / 1e5
  d <- sqrt(0.07^2 + 0.3^2)
  inside <- inside.owin(X$x[1] + d * cos(angle), X$y[1] + d * sin(angle), W)
  expect_equal(weight("isotropic"), 1 / mean(inside), tolerance = 1e-4)
})
