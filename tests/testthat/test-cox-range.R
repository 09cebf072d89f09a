# Clusters that are far wider than their window.

transect_length <- 100

transect_clusters <- function(width) {
  set.seed(1)
  x <- rep(runif(40, 0, transect_length), each = 7) + rnorm(280, 0, 0.5)
  x <- x[x > 0 & x < transect_length]
  ppp(x, width * runif(length(x)), window = owin(c(0, transect_length), c(0, width)))
}

thomas_excess <- function(r, u) exp(-r^2 / (4 * exp(2 * u[2]))) / (4 * pi * exp(u[1] + 2 * u[2]))

# To these clusters the transect is a line. This is the mean of f(distance) over its pairs.
mean_on_line <- function(f, reach) {
  density <- function(r) 2 * (transect_length - r) / transect_length^2
  integrate(function(r) f(r) * density(r), 0, reach, rel.tol = 1e-10)$value
}

# A tenth of the standard errors of the logs, if the clusters and each point's own were known.
expect_minimum <- function(fit, loss) {
  right <- optim(log(c(0.4, 0.5)), loss, control = list(reltol = 1e-12))$par
  expect_near((log(fit$clustpar) - right) * sqrt(c(40, 2 * nobs(fit))), c(0, 0), 0.1)
}

test_that("the likelihood of all pairs has its maximum found on a thin transect", {
  for (width in c(0.01, 0.05)) {
    X <- transect_clusters(width)
    d <- c(dist(cbind(X$x, X$y)))
    expect_no_warning(fit <- kppm(X ~ 1, method = "joint"))
    expect_minimum(fit, function(u) {
      excess <- mean_on_line(function(r) thomas_excess(r, u), min(20 * exp(u[2]), transect_length))
      length(d) * log1p(excess) - sum(log1p(thomas_excess(d, u)))
    })
  }
})

test_that("the default range holds the clusters of a thin transect", {
  X <- transect_clusters(0.01)
  po <- ppm(X ~ 1)
  rmax <- cluster_range(cox_trend(po, live_pattern(po)))
  expect_true(rmax > 4 * 0.5 && rmax < 20 * 0.5)
  d <- c(dist(cbind(X$x, X$y)))
  close <- d[d <= rmax]
  expect_no_warning(fit <- kppm(X ~ 1, method = "clik2"))
  expect_minimum(fit, function(u) {
    g <- function(r) 1 + thomas_excess(r, u)
    length(close) * log(mean_on_line(g, rmax)) - sum(log(g(close)))
  })
  expect_equal(kppm(redwood ~ 1)$clustpar, kppm(redwood ~ 1, rmax = 0.25)$clustpar)
})

test_that("a range that is too short, or too long for the edge correction, is named", {
  X <- transect_clusters(0.01)
  expect_warning(kppm(X ~ 1), "palm", class = "gpp_warning_thin_window")
  expect_warning(kppm(cells ~ 1), "0.25.*rmax", class = "gpp_warning_no_clustering")
  expect_no_warning(kppm(transect_clusters(1) ~ 1))
})
