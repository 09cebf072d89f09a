soft_patterns <- function(nsim, seed) {
  withr::local_seed(seed)
  par <- list(beta = 100, sigma = 0.04, kappa = 0.4)
  rmh(rmhmodel(cif = "sftcr", par = par, w = square(1)), nsim = nsim, verbose = FALSE)
}

# The estimate of sigma with no cut-off, for kappa = 0.4, by a sum over a fine grid.
uncut_sigma <- function(patterns) {
  side <- (seq_len(200) - 0.5) / 200
  u <- expand.grid(x = side, y = side)
  energy <- function(at, X) {
    d <- sqrt(outer(at$x, X$x, "-")^2 + outer(at$y, X$y, "-")^2)
    rowSums(ifelse(d > 0, (0.04 / d)^5, 0))
  }
  data <- unlist(lapply(patterns, function(X) energy(X, X)))
  nodes <- unlist(lapply(patterns, energy, at = u))
  profile <- function(theta) -theta * mean(data) - log(mean(exp(-theta * nodes)))
  0.04 * optimise(profile, c(0.05, 20), maximum = TRUE, tol = 1e-6)$maximum^0.2
}

sigma_of <- function(fit) {
  fit$spec$interaction$components[[1]]$par$sigma0 * coef(fit)[["Interaction"]]^0.2
}

test_that("the estimate does not depend on sigma0", {
  X <- soft_patterns(1, 1)
  right <- uncut_sigma(list(X))
  for (sigma0 in c(NA, 1e-5, 0.01, 3)) {
    expect_silent(fit <- ppm(X ~ 1, Softcore(0.4, sigma0), correction = "none"))
    expect_equal(sigma_of(fit) / right, 1, tolerance = 0.003)
  }
  for (method in c("logi", "tf", "ho")) {
    found <- vapply(c(1e-3, 1), function(sigma0) {
      withr::local_seed(2)
      nsim <- if (method == "ho") 50
      fit <- ppm(X ~ 1, Softcore(0.4, sigma0), correction = "none", method = method, nsim = nsim)
      c(sigma_of(fit), sqrt(vcov(fit)[2, 2]) / coef(fit)[[2]])
    }, numeric(2))
    expect_equal(found[, 1], found[, 2], tolerance = 1e-3)
  }
  lennard <- function(sigma0) {
    fit <- ppm(swedishpines ~ 1, LennardJones(sigma0), correction = "none")
    coef(fit) * (sigma0 / 2)^c(0, 12, 6)
  }
  expect_equal(lennard(0.01), lennard(2), tolerance = 1e-5)
  expect_equal(lennard(100), lennard(2), tolerance = 1e-5)
  expect_error(ppm(X ~ 1, Softcore(0.02, 1e-4)), "too far from the scale")
})

test_that("a profile over sigma0 is flat", {
  X <- soft_patterns(1, 1)
  grid <- data.frame(sigma0 = c(1e-4, 1, 0.01, 0.04, 1e-3), kappa = 0.4)
  profile <- profilepl(grid, Softcore, X ~ 1, correction = "none", verbose = FALSE)
  expect_lt(diff(range(profile$prof)), 0.01)
  expect_equal(sigma_of(profile$fit) / uncut_sigma(list(X)), 1, tolerance = 0.003)
})

test_that("several patterns share one sigma0, and their cut-offs suit the estimate", {
  patterns <- soft_patterns(3, 2)
  right <- uncut_sigma(patterns)
  for (sigma0 in c(NA, 0.002, 1)) {
    fit <- mppm(Y ~ 1, list(Y = patterns), Softcore(0.4, sigma0), correction = "none")
    found <- vapply(subfits(fit), sigma_of, 0)
    expect_equal(unname(found) / right, rep(1, 3), tolerance = 0.003)
  }
})

test_that("a refit keeps the unit of the coefficients", {
  patterns <- soft_patterns(2, 2)
  fit <- ppm(patterns[[1]] ~ 1, Softcore(0.4), correction = "none")
  same_unit <- Softcore(0.4, min(nndist(patterns[[1]])))
  expected <- coef(ppm(patterns[[2]] ~ 1, same_unit, correction = "none"))
  expect_equal(coef(refit(fit, patterns[[2]])), expected, tolerance = 0.01)
})

test_that("a close pair in the border does not end the fit", {
  # The one close pair lies in the border, so it sets sigma0 but is not in the sum.
  X <- ppp(c(cells$x, 0.001, 0.002), c(cells$y, 0.001, 0.001))
  found <- sigma_of(ppm(X ~ 1, Softcore(0.4), rbord = 0.1))
  expect_equal(found, sigma_of(ppm(cells ~ 1, Softcore(0.4), rbord = 0.1)), tolerance = 0.02)
})

test_that("a cut-off grows until it holds some pairs", {
  decay <- function(size) Pairwise(function(d) -size * exp(-d / 0.03))
  strength <- function(size) size * coef(ppm(cells ~ 1, decay(size), correction = "none"))[[2]]
  expect_equal(strength(1e-3), strength(100), tolerance = 0.02)
})
