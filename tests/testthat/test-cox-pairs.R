# Integrals over pairs of locations, against closed forms and plain Monte Carlo.

trend_of <- function(...) {
  po <- ppm(...)
  cox_trend(po, live_pattern(po))
}

# A rectangle about the middle of the unit square.
slanted <- function(length, width, angle) {
  along <- c(-1, 1, 1, -1) * length / 2
  across <- c(-1, -1, 1, 1) * width / 2
  owin(poly = list(
    x = 0.5 + along * cos(angle) - across * sin(angle),
    y = 0.5 + along * sin(angle) + across * cos(angle)
  ))
}

# The integral over pairs in an interval of the density of a difference of two offspring.
within_interval <- function(length, scale) {
  density <- function(t) 2 * (length - t) * dnorm(t, 0, sqrt(2) * scale)
  integrate(density, 0, min(length, 20 * scale))$value
}

test_that("both rules give the window's covariogram", {
  trend <- trend_of(redwood)
  r <- ring_edges(0.5)
  exact <- 62^2 * (pi * r^2 - 8 / 3 * r^3 + r^4 / 2)[-1]
  expect_equal(cumsum(grid_rule(trend, r, 128)$rings(0)), exact, tolerance = 1e-3)
  source <- local_place_source(trend)
  expect_equal(cumsum(sample_rule(trend, source, r, 4096)$rings(0)), exact, tolerance = 3e-3)
})

test_that("the covariance is right on a thin transect, a road and a tiny class", {
  set.seed(1)
  for (sides in list(c(0.9, 0.001), c(0.002, 0.002))) {
    strip <- slanted(sides[1], sides[2], runif(1, 0, pi))
    on_strip <- runifpoint(40, strip)
    around <- runifpoint(2000)
    X <- ppp(c(on_strip$x, around$x), c(on_strip$y, around$y))
    n <- sum(inside.owin(X$x, X$y, strip))
    alone <- suppressWarnings(kppm(on_strip ~ 1, rmax = 0.001))
    beside <- suppressWarnings(kppm(X ~ 0 + strip))
    for (scale in c(1e-4, 0.02)) {
      alone$clustpar[] <- beside$clustpar[] <- c(100, scale)
      shared <- prod(sapply(sides, within_interval, scale)) / prod(sides)^2 / 100
      expect_near(vcov(alone)[[1]] / (1 / 40 + shared), 1, 0.05)
      expect_near(vcov(beside)[2, 2] / (1 / n + shared), 1, 0.05)
    }
  }
})

test_that("the likelihoods of pairs are right on a thin slanted transect", {
  set.seed(2)
  width <- 0.002
  angle <- runif(1, 0.2, 1.3)
  X <- rThomas(3000, 0.003, 30, slanted(1, width, angle))
  d <- c(dist(cbind(X$x, X$y)))
  g <- function(r, u) 1 + exp(-r^2 / (4 * exp(2 * u[2]))) / (4 * pi * exp(u[1] + 2 * u[2]))
  # The lags along and across the transect, on a fine lattice, with their shares of all pairs.
  lags <- expand.grid(along = (1:2000 - 0.5) / 2000 * 0.06, across = (1:10 - 0.5) / 10 * width)
  r <- sqrt(lags$along^2 + lags$across^2)
  share <- 4 * (1 - lags$along) * (1 - lags$across / width) * 0.06 / 2000 / 10
  best <- function(loss) optim(log(c(3000, 0.003)), loss, control = list(reltol = 1e-12))$par
  expect_fit <- function(method, right, ...) {
    fit <- kppm(X ~ 1, method = method, tol = 0.1, ...)
    # With some 40 clusters, the standard errors of both logs are about 0.2.
    expect_near(log(fit$clustpar), right, 0.1 * 0.2)
    expect_lt(max(integration_error(fit)), 0.1)
  }
  close <- d[d <= 0.03]
  expect_fit("clik2", rmax = 0.03, best(function(u) {
    length(close) * log(sum(share * g(r, u) * (r <= 0.03))) - sum(log(g(close, u)))
  }))
  expect_fit("joint", best(function(u) {
    length(d) * log1p(sum(share * (g(r, u) - 1))) - sum(log(g(d, u)))
  }))
  along <- (X$x - 0.5) * cos(angle) + (X$y - 0.5) * sin(angle)
  across <- (X$y - 0.5) * cos(angle) - (X$x - 0.5) * sin(angle)
  nodes <- expand.grid(along = (1:4000 - 0.5) / 4000 - 0.5, across = (1:8 - 4.5) / 8 * width)
  about <- sqrt(outer(along, nodes$along, "-")^2 + outer(across, nodes$across, "-")^2)
  seen <- tabulate(ceiling(about[about <= 0.03] / 0.03 * 3000), 3000) * X$n / nrow(nodes)
  expect_fit("palm", rmax = 0.03, best(function(u) {
    sum(seen * g((1:3000 - 0.5) / 3000 * 0.03, u)) - 2 * sum(log(g(close, u)))
  }))
})

test_that("the likelihoods of pairs are right in a thin rectangle", {
  g <- function(r, u) 1 + exp(-r^2 / (4 * exp(2 * u[2]))) / (4 * pi * exp(u[1] + 2 * u[2]))
  # A tenth of the standard errors of the logs, if ten clusters and each point's own were known.
  expect_best <- function(fit, loss) {
    right <- optim(log(c(60, 0.02)), loss, control = list(reltol = 1e-12))$par
    expect_near((log(fit$clustpar) - right) * sqrt(c(10, 2 * nobs(fit))), c(0, 0), 0.1)
  }
  r <- (1:20000 - 0.5) / 20000 * 0.1
  for (width in c(0.002, 0.02)) {
    # The density of the distance between two uniform places in the rectangle.
    a <- asin(pmin(1, width / r))
    density <- r * (width * a - r * (1 - cos(a)) - width * r * sin(a) + r^2 * sin(a)^2 / 2)
    for (seed in 4:6) {
      set.seed(seed)
      X <- rThomas(60, 0.02, 6 / width, owin(c(0, 1), c(0, width)))
      d <- c(dist(cbind(X$x, X$y)))
      close <- d[d <= 0.1]
      loss <- function(u) length(close) * log(sum(density * g(r, u))) - sum(log(g(close, u)))
      fit <- suppressWarnings(kppm(X ~ 1, method = "clik2", rmax = 0.1))
      expect_best(fit, loss)
      joint_loss <- function(u) {
        overlap <- within_interval(1, exp(u[2])) * within_interval(width, exp(u[2]))
        length(d) * log1p(overlap / exp(u[1]) / width^2) - sum(log(g(d, u)))
      }
      fit <- suppressWarnings(kppm(X ~ 1, method = "joint"))
      expect_best(fit, joint_loss)
    }
  }
})

test_that("a grid knows when it misses stripes that are even in every cell", {
  set.seed(3)
  stripes <- im(matrix(c(1, 1e-9), 512, 1), xrange = 0:1, yrange = 0:1)
  trend <- trend_of(rpoispp(400 * stripes) ~ offset(log(stripes)))
  r <- ring_edges(0.001)
  rule <- grid_rule(trend, r, 128)
  source <- local_place_source(trend)
  gap <- sum(sample_rule(trend, source, r, 512)$rings(0) - rule$rings(0))
  expect_gt(gap, 0.3 * sum(rule$rings(0)))
  expect_gt(sqrt(sum(colSums(rule$errors(0))^2)), gap)
})

test_that("the error is reported, and the random stream is left alone", {
  set.seed(4)
  before <- .Random.seed
  fit <- kppm(redwood ~ x, method = "clik2")
  expect_identical(.Random.seed, before)
  runif(1)
  expect_identical(vcov(kppm(redwood ~ x, method = "clik2")), vcov(fit))
  expect_named(integration_error(fit), c("(Intercept)", "x", "kappa", "scale"))
  expect_output(print(fit), "Integration: converged")
  expect_lt(attr(integration_error(update(fit, tol = 0.005)), "vcov"), 0.005)
  withr::local_options(gibbspp.max_nodes = 1e4)
  expect_warning(rough <- kppm(redwood ~ 1, tol = 1e-4), class = "gpp_warning_integration")
  expect_output(print(rough), "NOT converged")
  expect_error(kppm(redwood, tol = 0), "tol")
})
