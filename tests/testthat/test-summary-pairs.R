ordered_pairs <- function(X) {
  pairs <- expand.grid(i = seq_len(X$n), j = seq_len(X$n))
  pairs <- pairs[pairs$i != pairs$j, ]
  pairs$dx <- X$x[pairs$j] - X$x[pairs$i]
  pairs$dy <- X$y[pairs$j] - X$y[pairs$i]
  pairs$d <- sqrt(pairs$dx^2 + pairs$dy^2)
  pairs
}

# Cuts the circle wherever it meets the line of an edge, and tests each arc.
share_inside <- function(edges, x, y, r) {
  a <- complex(real = edges$x0 - x, imaginary = edges$y0 - y)
  normal <- complex(real = edges$y1 - edges$y0, imaginary = edges$x0 - edges$x1)
  gap <- Re(a * Conj(normal)) / Mod(normal)
  met <- abs(gap) < r
  cuts <- sort(c(0, 2 * pi, (Arg(normal[met]) + outer(acos(gap[met] / r), c(-1, 1))) %% (2 * pi)))
  middle <- cuts[-1] - diff(cuts) / 2
  sum(diff(cuts) * winding_number(x + r * cos(middle), y + r * sin(middle), edges)) / (2 * pi)
}

weighted_pairs <- function(X, reach) {
  W <- X$window
  edges <- window_edges(W)
  pairs <- ordered_pairs(X)
  pairs <- pairs[pairs$d <= reach, ]
  outline <- as.owin(if (W$type == "mask") new_polygon(window_rings(W)) else W)
  shared <- function(dx, dy) area(intersect.owin(outline, shift(outline, c(dx, dy))))
  pairs$un <- 1
  pairs$trans <- area(W) / mapply(shared, pairs$dx, pairs$dy)
  pairs$iso <- 1 / mapply(share_inside, list(edges), X$x[pairs$i], X$y[pairs$i], pairs$d)
  pairs
}

test_that("K, pcf, markcorr and their kin equal brute force in any window", {
  withr::local_seed(1)
  for (W in list(owin(c(2, 5), c(-1, 1)), holed_square(), star_window())) {
    X <- runifpoint(24, W)
    r <- c(0.07, 0.2, 0.3) * sqrt(area(W))
    h <- r[1] * 1.5
    pairs <- weighted_pairs(X, r[3] + h)
    b <- apply(distances_to_segments(X$x, X$y, window_edges(W)), 1, min)
    within <- outer(pairs$d, r, "<=")
    kernel <- pmax(1 - (outer(pairs$d, r, "-") / h)^2, 0) * 0.75 / h
    lambda <- runif(24, 1, 3)
    both <- 1 / (lambda[pairs$i] * lambda[pairs$j])
    valued <- `marks<-`(X, lambda)
    typed <- `marks<-`(X, factor(rep(c("a", "b", "b"), 8)))
    a <- typed$marks == "a"
    for (column in c("un", "trans", "iso")) {
      e <- pairs[[column]]
      get <- function(f, ...) f(..., r = r, correction = column)[[column]]
      K <- colSums(e * within) * area(W) / (24 * 23)
      expect_equal(get(Kest, X), K)
      expect_equal(get(Lest, X), sqrt(K / pi))
      cross <- a[pairs$i] & !a[pairs$j]
      expect_equal(get(Kcross, typed), colSums(e * cross * within) * area(W) / (8 * 16))
      expect_equal(get(Kdot, typed), colSums(e * a[pairs$i] * within) * area(W) / (8 * 23))
      expect_equal(get(Kinhom, X, lambda), colSums(e * both * within) / sum(1 / lambda))
      expect_equal(
        get(Kcross.inhom, typed, lambdaX = lambda), colSums(e * both * cross * within) / area(W)
      )
      bw <- h / sqrt(5)
      scale <- area(W) / (2 * pi * 24 * 23)
      expect_equal(get(pcf, X, bw = bw), colSums(e * kernel) * scale / r)
      expect_equal(get(pcf, X, bw = bw, divisor = "d"), colSums(e * kernel / pairs$d) * scale)
      expect_equal(
        get(pcfinhom, X, lambda, bw = bw, renormalise = FALSE),
        colSums(e * both * kernel) / (2 * pi * r * area(W))
      )
      k <- colSums(e * kernel / both) / colSums(e * kernel) / mean(lambda)^2
      expect_equal(get(markcorr, valued, bw = bw), k)
      expect_equal(get(markcorr, valued, function(m1, m2) m1 * m2, bw = bw), k)
    }
    far <- outer(b, r, ">=")
    border <- colSums(within * far[pairs$i, ]) / colSums(far) * area(W) / 24
    expect_equal(Kest(X, r = r)$border, finite_or_na(border))
  }
})

test_that("rough windows, which use tables, stay close to the exact values", {
  withr::local_seed(2)
  W <- star_window(100)
  X <- runifpoint(22, W)
  pairs <- weighted_pairs(X, 0.3)
  K <- Kest(X, r = 0.3, correction = "translate")$trans
  expect_equal(K, sum(pairs$trans) * area(W) / (22 * 21), tolerance = 0.005)
  eroded <- cpp_eroded_areas(window_edges(holed_square()), c(0, 1), new_runner())
  expect_equal(eroded, c(96, 64 - 12 - pi), tolerance = 0.002)
})

test_that("the multitype versions reduce to the plain ones", {
  withr::local_seed(3)
  X <- superimpose(a = cells, b = runifpoint(30))
  one <- superimpose(a = cells)
  same <- function(a, b) expect_equal(as.data.frame(a), as.data.frame(b))
  same(Lcross(X, "a", "a"), Lest(cells))
  same(Ldot(one), Lest(cells))
  same(pcfcross(X, "a", "a"), pcf(cells))
  same(pcfdot(one), pcf(cells))
  same(Gcross(X, "a", "a"), Gest(cells))
  same(Gdot(one), Gest(cells))
  same(Jcross(X, "a", "a"), Jest(cells))
  same(Jdot(one), Jest(cells))
  expect_equal(Ldot.inhom(one, "a", 42, 42)$iso, Linhom(cells, 42)$iso)
  fit <- ppm(X ~ marks)
  expect_equal(Lcross.inhom(X, lambdaX = fit)$iso, Lcross(X)$iso, tolerance = 1e-6)
  expect_equal(Kdot.inhom(X, "a", fit, fit)$iso, Kdot(X)$iso * 71 / 72, tolerance = 1e-6)
  expect_error(Kcross(X, "a", "c"), "one of the types")
  expect_error(Kdot(cells), "multitype")
})

test_that("ties, corners and duplicates count rightly on any grid and scale", {
  two <- ppp(c(1, 4), c(1, 5), window = square(10))
  for (r in list(c(4.999, 5), c(0, 1, 4.999, 5, 9), c(4.999, 5, 1e6))) {
    expect_equal(Kest(two, r = r, correction = "none")$un, 100 * (r >= 5))
  }
  for (W in list(square(10), holed_square())) {
    corner <- ppp(c(0, 0.3), c(0, 0.4), window = W)
    other <- 1 / share_inside(window_edges(W), 0.3, 0.4, 0.5)
    expect_equal(Kest(corner, r = 0.5)$iso, area(W) * (4 + other) / 2)
  }
  expect_equal(Kest(ppp(c(0.5, 0.5), c(0.5, 0.5)), r = 0)$iso, 1)
  mapped <- shift(rescale(swedishpines, 10), c(5e5, 6e6))
  expect_equal(
    as.matrix(Kest(mapped, r = 1:20 / 10)[-1]) * 100, as.matrix(Kest(swedishpines, r = 1:20)[-1]),
    tolerance = 1e-6
  )
})

test_that("pair counts do not overflow", {
  skip_on_cran()
  withr::local_seed(4)
  X <- ppp(runif(5e4, 0.5, 0.501), runif(5e4, 0.5, 0.501))
  expect_equal(Kest(X, r = 0.01, correction = "none")$un, 1)
})

test_that("neither the size of a pattern nor the threads change the estimator", {
  withr::local_seed(5)
  X <- runifpoint(3000)
  expect_named(Kest(X[-1], rmax = 0.05), c("r", "theo", "border", "trans", "iso"))
  expect_named(Kest(X, rmax = 0.05), c("r", "theo", "border", "trans", "iso"))
  on_threads <- function(n) {
    withr::with_options(list(gibbspp.threads = n), {
      list(Kest(X, rmax = 0.05), pcf(X, rmax = 0.05), Gest(X), density(X, at = "points"))
    })
  }
  expect_identical(on_threads(1), on_threads(3))
  marks(X) <- runif(3000)
  expect_equal(
    markcorr(X, `*`, rmax = 0.16, correction = "none", normalise = FALSE)$un,
    markcorr(X, rmax = 0.16, correction = "none", normalise = FALSE)$un
  )
})

test_that("every way to give an intensity agrees, and bad ones are named", {
  fit <- ppm(cells ~ x)
  f <- function(x, y) exp(coef(fit)[[1]] + coef(fit)[[2]] * x)
  K <- Kinhom(cells, fit)
  expect_equal(Kinhom(cells, f), K)
  expect_equal(Kinhom(cells[42:1], fit), K)
  expect_equal(Kinhom(cells, as.im(f, cells$window)), K, tolerance = 1e-3)
  expect_equal(Kinhom(cells, sigma = 0.2), Kinhom(cells, density(cells, 0.2, at = "points")))
  expect_equal(Kinhom(cells, ppm(cells ~ 1, Strauss(0.1)))$iso, Kest(cells)$iso * 41 / 42)
  expect_error(Kinhom(cells, c(0, -1, rep(1, 40))), "points 1, 2", class = "gpp_error_intensity")
  expect_error(Kinhom(cells, 1:5), "5 values for 42")
})

test_that("empty patterns and long distances give NA, and bad arguments an error", {
  for (X in list(cells[0], cells[1])) {
    expect_true(all(is.na(Kest(X)[-(1:2)]), is.na(pcf(X)$iso), is.na(pcf(Kest(X))$pcf)))
  }
  expect_true(all(is.na(Kinhom(cells[0])$iso)))
  K <- Kest(cells, r = c(0.2, 5), correction = "all")
  expect_equal(unlist(K[2, -(1:2)], use.names = FALSE), c(1, NA, NA, NA, NA))
  expect_error(Kest(cells, r = c(2, 1)), "increasing")
  expect_error(Kest(cells, correction = "km"), "must be one of")
  expect_error(Kest(cells, var.approx = TRUE), class = "gpp_error_unknown_argument")
  expect_error(Gest(cells[1], rmax = 1e300), "too large")
  expect_error(pcf(cells, bw = 1e-12), "too small")
  expect_error(pcf(Gest(cells)), "K-function")
  expect_error(markcorr(cells), "one column of marks")
})

test_that("the slope of a known K is its pair correlation", {
  r <- seq(0, 1, length.out = 200)
  K <- new_fv(list(r = r, iso = pi * r^2 + 2 * pi * r^3 / 3), "K")
  for (method in c("a", "b", "c", "d")) {
    expect_equal(pcf(K, method = method)$pcf[20:180], 1 + r[20:180], tolerance = 1e-3)
  }
})

test_that("Kmeasure is the smoothed count of the vectors between points", {
  withr::local_seed(6)
  X <- ppp((sample(64, 30) - 0.5) / 32, (sample(32, 30) - 0.5) / 32, c(0, 2), c(0, 1))
  pairs <- ordered_pairs(X)
  at <- list(x = c(4, -10) / 32, y = c(7, 3) / 32)
  sums <- colSums(
    dnorm(outer(pairs$dx, at$x, "-"), 0, 0.04) * dnorm(outer(pairs$dy, at$y, "-"), 0, 0.04)
  )
  value <- function(edge) lookup_im(Kmeasure(X, 0.04, edge, eps = 1 / 32), at$x, at$y)
  expect_equal(value(FALSE), sums * 2 / (30 * 29), tolerance = 1e-6)
  overlap <- (2 - abs(at$x)) * (1 - abs(at$y))
  expect_equal(value(TRUE), sums * 4 / (30 * 29) / overlap, tolerance = 1e-3)
})
