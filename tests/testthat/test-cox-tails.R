# Cauchy and variance gamma clusters.

r <- c(0.04, 0.15, 0.4)
oblong <- owin(c(0, 2), c(0, 0.5))

# Both kernels are normal with a random variance, and siblings' variances add.
cauchy_within <- function(r, scale) 1 - 1 / sqrt(1 + r^2 / (4 * scale^2))
gamma_within <- function(r, scale, nu) {
  within <- function(v, r) -expm1(-r^2 / (2 * v * scale^2)) * dgamma(v, 2 * nu + 2, scale = 2)
  sapply(r, function(r) integrate(within, 0, Inf, r = r, rel.tol = 1e-10)$value)
}

test_that("each K is that of the mixture, and the integral of its pair correlation", {
  fit <- kppm(redwood ~ 1)
  models <- list(
    list("Cauchy"), list("VarGamma", nu = -0.4), list("VarGamma", nu = 20), list("Thomas"),
    list("MatClust"), list("LGCP")
  )
  for (model in models) {
    fit$family <- do.call(new_cox_family, model)
    fit$clustpar <- c(2, 0.03)
    ring <- function(t) 2 * pi * t * pcfmodel(fit)(t)
    whole <- sapply(r, function(to) integrate(ring, 0, to, rel.tol = 1e-9)$value)
    expect_near(Kmodel(fit)(r), whole, 1e-6 * whole)
    if (model[[1]] == "VarGamma") {
      expect_near(Kmodel(fit)(r), pi * r^2 + gamma_within(r, 0.03, model$nu) / 2, 1e-8)
    }
    expect_equal(Kmodel(fit)(0), 0)
  }
  expect_error(Kmodel(fit)(-1), "distances")
  expect_error(clusterkernel(fit), "no clusters")
})

test_that("a radius holds its share of the kernel", {
  for (model in list(list("Thomas"), list("Cauchy"), list("VarGamma", nu = -0.3))) {
    kernel <- do.call(clusterkernel, c(model, scale = 2))
    radius <- do.call(clusterradius, c(model, scale = 2, thresh = 0.1, precision = TRUE))
    mass <- integrate(function(t) 2 * pi * t * kernel(t), 0, radius, rel.tol = 1e-8)$value
    expect_near(c(mass, attr(radius, "prec")), 0.9, 1e-6)
  }
  expect_equal(clusterradius("Thomas", scale = 0.1), 0.4)
  expect_equal(clusterradius("MatClust", scale = 0.1, thresh = 0.5), 0.1)
})

test_that("the simulations have the exact intensity and K", {
  set.seed(1)
  expect_moments(rCauchy(20, 0.05, 5, oblong, nsim = 300), 100, r, cauchy_within(r, 0.05) / 20)
  expect_moments(
    rVarGamma(20, 0.05, 5, -0.3, oblong, nsim = 300), 100, r, gamma_within(r, 0.05, -0.3) / 20
  )
  holed <- shift(setminus.owin(square(1), disc(0.2, c(0.5, 0.5), npoly = 8)), c(5e6, 5e6))
  counts <- counts_of(rVarGamma(function(x, y) 20 + 0 * x, 0.1, 5, 1, holed, nsim = 100))
  expect_near(mean(counts), 100 * area(holed), 4 * sd(counts) / 10)
})

test_that("parents far outside the window count, each with its due share", {
  set.seed(2)
  patterns <- rCauchy(0.05, 2, 2000, nsim = 300)
  counts <- counts_of(patterns)
  expect_near(mean(counts), 100, 4 * sd(counts) / sqrt(300))
  # The parents that are seen are Poisson, with intensity kappa (1 - exp(-m)). This far off, m is
  # the kernel at the centre.
  seen <- function(d) 0.05 * -expm1(-2000 * clusterkernel("Cauchy", scale = 2)(d)) * 2 * pi * d
  edges <- c(5, 10, 30, 300, Inf)
  expected <- 300 * mapply(function(a, b) integrate(seen, a, b)$value, edges[-5], edges[-1])
  distances <- unlist(lapply(patterns, function(X) {
    with(attr(X, "parents"), sqrt((x - 0.5)^2 + (y - 0.5)^2))
  }))
  expect_near(as.vector(table(cut(distances, edges))), expected, 4 * sqrt(expected))
})

test_that("mu and kappa may vary, and a kappa that is not known far out draws a warning", {
  set.seed(3)
  road <- im(matrix(c(0, 1e4, rep(0, 998)), 1000), xrange = 0:1, yrange = 0:1)
  patterns <- rCauchy(10, 0.05, road, nsim = 100)
  expect_near(unlist(lapply(patterns, `[[`, "y")), 0.0015, 0.0005)
  expect_near(mean(counts_of(patterns)), 100, 4 * sd(counts_of(patterns)) / 10)
  # With parents left of 0 alone, the intensity at x is a tail of the Cauchy law.
  counts <- counts_of(rCauchy(function(x, y) 50 * (x < 0), 0.2, 4, nsim = 100))
  share <- integrate(pcauchy, 0, 1, scale = 0.2, lower.tail = FALSE)$value
  expect_near(mean(counts), 200 * share, 4 * sd(counts) / 10)
  expect_warning(rCauchy(as.im(100, square(1)), 0.1, 5), "no value", class = "gpp_warning_parents")
  expect_warning(rCauchy(function(x, y) 100 + x^2, 0.1, 5, kappamax = 100), "kappamax")
  expect_error(rCauchy(10, 0.1, 5, saveLambda = TRUE), "infinitely many")
  expect_error(rVarGamma(10, 0.1, 5, nu = -1), "above -1")
  expect_equal(rCauchy(0, 0.1, 5)$n + rCauchy(10, 0.1, 0)$n, 0)
})

test_that("each estimator finds the parameters, or says that it cannot", {
  set.seed(4)
  patterns <- list(Cauchy = rCauchy(400, 0.003, 5), VarGamma = rVarGamma(400, 0.003, 5))
  for (clusters in names(patterns)) {
    for (method in c("mincon", "palm", "clik2", "joint")) {
      settings <- c(list(patterns[[clusters]], ~1, clusters, method = method), rmax = 0.05)
      fit <- do.call(kppm, settings[seq_len(5 - (method == "joint"))])
      # With 400 clusters, their number alone has a relative standard deviation of 0.05.
      expect_near(log(fit$clustpar), log(c(400, 0.003)), 0.3)
    }
    expect_error(update(fit, method = "mle"), "palm")
    expect_error(sample_posterior(fit), "short reach")
  }
  expect_error(kppm(redwood ~ 1, "VarGamma", nu = -0.5), "above -0.5")
  expect_error(kppm(redwood ~ 1, "Cauchy", nu = 1), "does not apply")
  expect_error(kppm(runifpoint(20001) ~ 1, "Cauchy", method = "joint"), "every pair")
})

test_that("the covariance counts the whole tail, and the fit is simulated and checked", {
  fit <- kppm(redwood ~ 1, "Cauchy", tol = 0.005)
  g <- pcfmodel(fit)
  along <- function(y) integrate(function(x) (1 - x) * (g(sqrt(x^2 + y^2)) - 1), 0, 1)$value
  pairs <- 4 * integrate(function(y) (1 - y) * sapply(y, along), 0, 1)$value
  expect_near(vcov(fit)[[1]] / (1 / 62 + pairs), 1, 0.005)
  set.seed(5)
  expect_moments(simulate(fit, 200), 62, r, Kmodel(fit)(r) - pi * r^2)
  expect_gt(predictive_check(fit, nsim = 19, verbose = FALSE)$p.value, 0.05)
  band <- envelope(update(fit, "VarGamma"), Lest, 19, verbose = FALSE)
  expect_gt(mean(band$obs >= band$lo & band$obs <= band$hi), 0.8)
})
