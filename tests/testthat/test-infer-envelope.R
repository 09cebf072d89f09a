test_that("limits are order statistics of the summaries of the simulations", {
  withr::local_seed(1)
  E <- envelope(cells, pcf, 9, 2, savepatterns = TRUE, savefuns = TRUE)
  curves <- vapply(attr(E, "simpatterns"), function(X) pcf(X, r = E$r)$iso, E$r)
  expect_equal(as.matrix(attr(E, "simfuns")[-1]), curves, ignore_attr = TRUE)
  expect_named(E, c("r", "obs", "theo", "lo", "hi"))
  expect_identical(c(E$lo[1], E$hi[1]), c(NA_real_, NA_real_))
  expect_equal(rbind(E$lo, E$hi)[, -1], apply(curves[-1, ], 1, sort)[c(2, 8), ], ignore_attr = TRUE)
  expect_equal(pointwise_limits(rbind(c(NA, 3, 1, 2, 4)), 2), list(lo = 2, hi = 3))
})

test_that("a fit gives one envelope, whatever the threads or the way to summarise", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  run <- function(threads, ...) {
    withr::local_options(gibbspp.threads = threads)
    as.data.frame(withr::with_seed(2, envelope(fit, nsim = 5, ...)))
  }
  E <- run(2, Lest)
  expect_named(E, c("r", "obs", "mmean", "lo", "hi"))
  expect_identical(run(1, "Lest"), E)
  expect_equal(run(2, function(X) data.frame(r = E$r, L = Lest(X)$iso)), E)
  expect_equal(run(2, Kest, transform = expression(sqrt(. / pi))), E)
  expect_equal(run(2, function(X, ...) Jest(X, eps = 4, ...)), run(2, Jest, eps = 4))
  expect_error(run(2, function(X) Gest(X)), "same distances")
  fixed <- run(2, npoints, fix.n = TRUE)
  expect_equal(c(fixed$lo, fixed$hi), c(71, 71))
})

test_that("extreme rank length orders curves as its definition does", {
  withr::local_seed(3)
  for (i in 1:20) {
    curves <- matrix(sample(6, 32, replace = TRUE), 4)
    ranks <- apply(curves, 1, function(v) pmin(rank(v), rank(-v)))
    key <- apply(ranks, 1, function(v) sum(sort(v) * 100^(3:0)))
    expect_equal(extreme_rank_counts(curves, "two.sided"), rank(key, ties.method = "max"))
  }
})

test_that("envelope tests hold their size, and reject when the curve leaves the band", {
  withr::local_seed(4)
  r <- seq(0.05, 0.25, length.out = 12)
  runs <- replicate(300, {
    E <- envelope(runifpoint(40), Lest, 19, 4, r = r, global = TRUE, fix.n = TRUE, savefuns = TRUE)
    band <- pointwise_limits(as.matrix(attr(E, "simfuns")[-1]), 2)
    outside <- function(limits) E$obs < limits$lo | E$obs > limits$hi
    c(attr(E, "p.value") <= 0.2, any(outside(E)), outside(band)[12])
  })
  expect_gt(binom.test(sum(runs[1, ]), 300, 0.2)$p.value, 0.001)
  expect_gt(binom.test(sum(runs[3, ]), 300, 0.2)$p.value, 0.001)
  expect_true(all(runs[1, ] >= runs[2, ]))
  expect_gt(mean(runs[2, runs[1, ]]), 0.9)
  p <- function(side) attr(envelope(cells, Lest, 39, global = TRUE, alternative = side), "p.value")
  expect_equal(p("less"), 1 / 40)
  expect_gt(p("greater"), 0.1)
})

test_that("marks, given simulations and other fits are followed", {
  withr::local_seed(5)
  X <- superimpose(a = cells, b = runifpoint(20))
  count <- function(X) sum(X$marks == "a")
  for (Y in list(X, ppm(X ~ marks))) {
    E <- envelope(Y, count, 5, fix.marks = TRUE)
    expect_equal(c(E$lo, E$hi), c(42, 42))
  }
  given <- list(cells[1:5], cells[1:9], superimpose(cells, shift(cells, c(2, 0))))
  E <- envelope(cells, npoints, 3, simulate = given)
  expect_equal(c(E$lo, E$hi), c(5, 42))
  expect_equal(envelope(cells, npoints, 3, simulate = expression(runifpoint(7)))$mmean, 7)
  registerS3method("simulate", "halved", function(object, nsim, ...) {
    rep(list(object$X[1:21]), nsim)
  })
  expect_equal(envelope(structure(list(X = cells), class = "halved"), npoints, 3)$hi, 21)
  expect_error(envelope(cells, nsim = 4, simulate = given), "3 patterns")
  expect_error(envelope(cells, simulate = function(X) X[square(0.5)]), "does not cover")
  expect_error(envelope(cells, nsim = 3, nrank = 3), "too large")
  expect_error(envelope(cells[0], nsim = 3, global = TRUE), "no distance")
  expect_error(envelope(1), "fitted model")
})

test_that("patterns simulated from an image fill the polygon for which it was made", {
  withr::local_seed(1)
  # The spike is thinner than a pixel, so it holds no pixel's centre.
  W <- union.owin(disc(1), owin(c(0, 3), c(0.001, 0.011)))
  X <- runifpoint(100, W)
  lambda <- density(X)
  for (Z in list(lambda, 2 * sqrt(lambda) + lambda, predict(ppm(X ~ x)))) {
    expect_equal(Window(rpoispp(Z)), W)
    expect_s3_class(envelope(X, Kest, 3, simulate = expression(rpoispp(Z))), "data.frame")
  }
  expect_equal(Window(rpoispp(shift(lambda, 1:2))), shift(W, 1:2))

  flat <- as.im(2e4, W, dimyx = 16)
  Y <- rpoispp(flat)
  bare <- setminus.owin(W, as.owin(flat))
  for (part in list(W, bare, intersect.owin(W, owin(c(2, 3), c(0, 1))))) {
    expected <- 2e4 * area(part)
    expect_lt(abs(Y[part]$n - expected), 3.5 * sqrt(expected))
  }

  holed <- lambda
  holed[disc(0.2)] <- NA
  for (Z in list(holed, density(X[disc(0.99)]), lambda[disc(0.9), drop = FALSE])) {
    expect_error(envelope(X, Kest, 3, simulate = expression(rpoispp(Z))), "does not cover")
  }
  expect_equal(Window(rpoispp(as.im(lambda, na.replace = 1)))$type, "rectangle")
})
