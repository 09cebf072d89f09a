test_that("the statistics follow their definitions", {
  withr::local_seed(1)
  r <- seq(0, 0.2, 0.01)
  E <- envelope(runifpoint(40), Lest, 9, r = r, savefuns = TRUE)
  curves <- cbind(E$obs, as.matrix(attr(E, "simfuns")[-1]))
  expect_test <- function(test, values) {
    expect_equal(test$statistic[[1]], values[[1]])
    expect_equal(test$p.value, mean(values >= values[1]))
  }
  d <- curves - r
  expect_test(dclf.test(E), 0.2 * colMeans(d^2))
  expect_test(dclf.test(E, alternative = "less"), -0.2 * colMeans(sign(d) * d^2))
  expect_test(dclf.test(E, alternative = "greater", clamp = TRUE), 0.2 * colMeans(pmax(d, 0)^2))
  expect_test(dclf.test(E, rinterval = c(0.101, 0.101)), d[11, ]^2)
  expect_test(dclf.test(E, transform = expression(.^2)), 0.2 * colMeans((curves^2 - r^2)^2))
  expect_test(mad.test(E, rinterval = c(0.095, 1), scale = sqrt),
    apply(abs(d / sqrt(r))[11:21, ], 2, max)
  )
  expect_test(mad.test(E, use.theory = FALSE),
    vapply(1:10, function(k) max(abs(curves[, k] - rowMeans(curves[, -k]))), 0)
  )
  expect_test(mad.test(dclf.test(E, savefuns = TRUE), nsim = 4), apply(abs(d[, 1:5]), 2, max))
  expect_equal(mad.test(cells, npoints, 5, fix.n = TRUE)$p.value, 1)
  expect_equal(dclf.test(cells, pcf, 9)$data.name, "cells")
  expect_lt(dclf.test(cells, Lest, 19, interpolate = TRUE)$p.value, 0.01)

  expect_error(dclf.test(envelope(cells, nsim = 2)), "savefuns = TRUE")
  expect_error(dclf.test(E, rinterval = c(2, 3)), "no distance")
  expect_error(dclf.test(E, correction = "border"), "cannot change")
  expect_error(dclf.test(cells, nsims = 3), class = "gpp_error_unknown_argument")
  E$obs <- 2 * E$obs
  expect_error(dclf.test(E), "has been changed")
})

test_that("over the choices of which pattern is the data, each p-value occurs once", {
  withr::local_seed(2)
  patterns <- runifpoint(30, nsim = 6)
  for (test in list(dclf.test, mad.test)) {
    p <- vapply(1:6, function(k) test(patterns[[k]], Lest, 5, simulate = patterns[-k])$p.value, 0)
    expect_equal(sort(p), 1:6 / 6)
  }
})

test_that("a simulation without a summary is replaced, and the warning says so", {
  withr::local_seed(1)
  X <- runifpoint(60)
  marks(X) <- factor(rep(c("rare", "common"), c(2, 58)))
  expect_warning(
    E <- envelope(X, Lcross.inhom, 19, global = TRUE, savepatterns = TRUE), "were replaced"
  )
  counts <- vapply(attr(E, "simpatterns"), function(Y) sum(Y$marks == "rare"), 0)
  expect_length(counts, 19)
  expect_gte(min(counts), 2)
  expect_true(all(is.na(Lcross.inhom(X[-1])$iso)))
  expect_error(Kinhom(cells, sigma = 1e-3), "far from all the others")

  even <- function(X) if (X$n %% 2 == 0) X$n else stop("odd {n}")
  E <- envelope(cells, even, 9, silent = TRUE, savefuns = TRUE)
  expect_equal(unname(unlist(attr(E, "simfuns")[-1])) %% 2, numeric(9))
  expect_error(envelope(cells, even, 39, maxnerr = 2), "odd {n}", fixed = TRUE)
  given <- list(cells[1:2], cells[1:3], cells[1:4], cells[1:6])
  expect_warning(expect_equal(envelope(cells, even, 3, simulate = given)$hi, 6), "replaced")
  expect_warning(E <- envelope(cells, even, 4, simulate = given), "left out")
  expect_equal(attr(E, "alpha"), 2 / 4)
  # One failure does not spoil the batch that it is in.
  given <- list(cells, ppp(c(0, 1), c(0, 1)), cells[-1])
  E <- envelope(cells, Kinhom, 2, sigma = 0.02, simulate = given, silent = TRUE)
  expect_equal(E$lo, pmin(E$obs, Kinhom(cells[-1], sigma = 0.02, r = E$r)$iso))
})

test_that("an envelope can be made again from what it saved", {
  make <- function(...) withr::with_seed(3, envelope(cells, nsim = 9, ...))
  expect_same <- function(a, b) expect_equal(as.data.frame(a), as.data.frame(b))
  E <- make(Kest, savefuns = TRUE, savepatterns = TRUE)
  expect_same(envelope(E, nrank = 2), make(Kest, nrank = 2))
  expect_same(envelope(E, global = TRUE), make(Kest, global = TRUE))
  expect_same(envelope(E, transform = expression(sqrt(. / pi))), make(Lest))
  expect_same(envelope(E, Gest), make(Gest))
  expect_same(envelope(cells, Gest, 9, simulate = E, use.theory = TRUE), make(Gest))
  curves <- as.matrix(attr(E, "simfuns")[-1])
  expect_equal(make(Kest, VARIANCE = TRUE, nSD = 3)$hi, rowMeans(curves) + 3 * apply(curves, 1, sd))
  count <- function(X, more) X$n + more
  E <- make(count, funargs = list(more = 1), funYargs = list(more = 5), fix.n = TRUE)
  expect_equal(c(E$obs, E$hi), c(47, 43))
  half <- make(npoints, simulate = function(X) X[square(0.5)], clipdata = TRUE)
  expect_equal(half$obs, cells[square(0.5)]$n)
})

test_that("the envelopes of an array share their simulations", {
  withr::local_seed(4)
  X <- superimpose(a = cells, b = runifpoint(30))
  A <- alltypes(X, "K", envelope = TRUE, nsim = 3, savepatterns = TRUE)
  patterns <- attr(A["a", "a"], "simpatterns")
  expect_equal(A["b", "a"]$hi, envelope(X, Kcross, 3, from = "b", to = "a", simulate = patterns)$hi)
  B <- alltypes(X, "F", envelope = TRUE, nsim = 2, savepatterns = TRUE, reuse = FALSE)
  expect_false(identical(attr(B[1, 1], "simpatterns"), attr(B[2, 1], "simpatterns")))
})

test_that("the Clark-Evans index agrees with brute force", {
  skip_if_not_installed("survival")
  withr::local_seed(5)
  W <- shift(setminus.owin(disc(3), disc(1)), c(1e6, 1e6))
  X <- runifpoint(80, W)
  d <- apply(as.matrix(dist(cbind(X$x, X$y))) + diag(Inf, 80), 1, min)
  b <- bdist.points(X)
  km <- survival::survfit(survival::Surv(pmin(d, b), d <= b) ~ 1, timefix = FALSE)
  means <- c(
    naive = mean(d), Donnelly = NA, guard = mean(d[X$x < 1e6]),
    cdf = weighted.mean(km$time, -diff(c(1, km$surv)))
  )
  left <- owin(1e6 - c(3, 0), 1e6 + c(-3, 3))
  index <- means * 2 * sqrt(80 / area(W))
  expect_equal(clarkevans(X, "all", clipregion = left), index)
  expect_equal(clarkevans(X), index[c("naive", "cdf")])
  expect_equal(uniform_distances(X), unname(d))
  expect_warning(clarkevans.test(X[1:20]), "unreliable")
  expect_equal(clarkevans(cells[1], "cdf"), NA_real_)
  expect_error(clarkevans(cells, "guard"), "clipregion")
  expect_error(clarkevans.test(cells[0]), "too few")
  expect_error(clarkevans.test(X, correction = "Donnelly"), "rectangle")
  skip_if_not_installed("spatstat.explore")
  expect_equal(clarkevans(swedishpines)[1:2], spatstat.explore::clarkevans(swedishpines)[1:2])
  # spatstat tabulates G on a grid.
  expect_near(clarkevans(redwood, "cdf"), spatstat.explore::clarkevans(redwood, "cdf"), 0.005)
})

test_that("the Clark-Evans tests hold their level, and find the right side", {
  withr::local_seed(6)
  patterns <- runifpoint(200, nsim = 400)
  inner <- owin(c(0.2, 0.8), c(0.2, 0.8))
  for (args in list(list(), list(correction = "cdf"), list(clipregion = inner))) {
    p <- vapply(patterns, function(X) do.call(clarkevans.test, c(list(X), args))$p.value, 0)
    expect_gt(binom.test(sum(p <= 0.2), 400, 0.2)$p.value, 0.001)
  }
  p <- vapply(runifpoint(8, nsim = 200), function(X) {
    clarkevans.test(X, nsim = 4, alternative = "less")$p.value
  }, 0)
  expect_gt(chisq.test(tabulate(round(5 * p), 5))$p.value, 0.001)
  p <- function(side) clarkevans.test(cells, nsim = 19, alternative = side)$p.value
  expect_equal(c(p("regular"), p("two.sided"), p("clustered")), c(0.05, 0.1, 1))
  expect_lt(clarkevans.test(redwood, alternative = "clustered")$p.value, 1e-6)
})
