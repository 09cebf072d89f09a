halfway <- function(fit, type) lurking(fit, "x", type, plot.it = FALSE, tol = 0.2)[51, ]

test_that("the Pearson band of a Strauss fit has the spread of the residual", {
  withr::local_seed(1)
  found <- vapply(rStrauss(250, 0.2, 0.05, nsim = 60), function(X) {
    half <- halfway(ppm(X ~ 1, Strauss(0.05)), "pearson")
    half$value / half$sd
  }, 0)
  # The standard error of this standard deviation is 0.09.
  expect_lt(abs(sd(found) - 1), 0.25)
})

test_that("under a hard core the weight is constant, so the bands are the raw one rescaled", {
  fit <- ppm(cells ~ 1, Hardcore(0.07))
  beta <- exp(coef(fit)[[1]])
  raw <- halfway(fit, "raw")$sd
  expect_equal(halfway(fit, "pearson")$sd * sqrt(beta), raw, tolerance = 0.01)
  expect_equal(halfway(fit, "inverse")$sd * beta, raw, tolerance = 0.01)
})

test_that("the pair terms of a weight that depends on neighbours equal their closed form", {
  # A lone point u has h = beta^-1/2, and within r of it lambda is beta * gamma.
  fit <- ppm(ppp(0.5, 0.5) ~ 1, Strauss(0.1), correction = "none")
  fit <- with_new_coef(fit, log(c(50, 0.3)))
  found <- pair_variance(open_fit(fit), function(rows, sites, own) cbind(rows$lambda^-0.5))
  expect_equal(found / (pi * 0.01), (1 - 0.3) + 0.3 * (0.3^-0.5 - 1)^2, tolerance = 0.005)
})
