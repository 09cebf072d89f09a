test_that("the rain forest has the estimates of Moller and Waagepetersen", {
  centred <- lapply(example_data("bei.extra"), function(Z) Z - mean(Z))
  bei <- example_data("bei")
  expect_share <- function(object, expected, share) {
    expect_near(object, expected, share * abs(expected))
  }
  fit <- kppm(
    bei ~ elev + grad, "Thomas", centred, rmax = 100, statargs = list(correction = "translate")
  )
  expect_share(fit$clustpar, c(8e-5, 20), 0.08)
  expect_near(confint(fit, "grad"), c(0.885, 10.797), 0.15)
  expect_share(update(fit, "LGCP")$clustpar^c(0.5, 1), c(1.33, 34.7), 0.08)
  joint <- kppm(bei ~ elev + grad, "Thomas", centred, method = "joint")
  expect_share(c(coef(joint), joint$clustpar), c(-5.001, 0.021, 5.735, 7e-5, 30), 0.05)
})

test_that("each method recovers each model", {
  set.seed(1)
  W <- owin(c(0, 8), c(0, 4))
  slope <- function(x, y) 4 * exp(x / 8)
  cases <- list(
    Thomas = list(rThomas(25, 0.03, slope, W), c(25, 0.03)),
    MatClust = list(rMatClust(25, 0.06, slope, W), c(25, 0.06)),
    ShotNoise = list(rshot_noise(25, 0.03, slope, 4, W), c(25, 0.03)),
    LGCP = list(rLGCP(mu = function(x, y) 4.1 + x / 8, var = 1, scale = 0.05, win = W), c(1, 0.05))
  )
  for (clusters in names(cases)) {
    X <- cases[[clusters]][[1]]
    fits <- c(
      lapply(
        c("mincon", "clik2", "palm"),
        function(method) kppm(X ~ x, clusters, method = method, rmax = 0.25)
      ),
      list(kppm(X, ~x, clusters, statistic = "pcf", rmin = 0.01, rmax = 0.25))
    )
    for (fit in fits) expect_near(log(fit$clustpar), log(cases[[clusters]][[2]]), log(1.4))
    expect_near(coef(fit), c(log(100), 1 / 8), 4 * sqrt(diag(vcov(fit))))
    expect_near(npoints(simulate(fit, drop = TRUE)) / X$n, 1, 0.2)
  }
})

test_that("a model is the same in metres and kilometres", {
  metres <- rescale(redwood, 1 / 1000)
  for (method in c("mincon", "clik2", "palm", "joint")) {
    for (clusters in c("Thomas", "LGCP")) {
      fit <- function(X) kppm(X ~ x, clusters, method = method)
      unit <- c(if (clusters == "LGCP") 1 else 1e-6, 1000)
      expect_equal(fit(metres)$clustpar, fit(redwood)$clustpar * unit, tolerance = 1e-3)
    }
  }
  expect_equal(vcov(fit(metres))[2, 2] * 1e6, vcov(fit(redwood))[2, 2], tolerance = 1e-3)
})

test_that("the covariance is the double integral, however small the clusters", {
  fit <- kppm(redwood ~ 1, "Thomas")
  for (scale in c(0.001, 0.05, 0.2)) {
    fit$clustpar[] <- c(20, scale)
    inside <- integrate(
      function(t) 2 * (1 - t) * dnorm(t, 0, sqrt(2) * scale), 0, min(1, 20 * scale)
    )$value
    expect_equal(vcov(fit)[[1]], 1 / 62 + inside^2 / 20, tolerance = 0.01)
  }
})

test_that("a fit has the methods of a model", {
  set.seed(2)
  withr::local_pdf(NULL)
  fit <- kppm(redwood ~ x, "Thomas")
  poisson <- ppm(redwood ~ x)
  expect_equal(predict(fit), predict(poisson))
  expect_equal(fitted(fit), fitted(poisson))
  expect_equal(as.data.frame(residuals(fit)), as.data.frame(residuals(poisson)))
  se <- function(fit) predict(fit, locations = redwood, se = TRUE)$se
  expect_true(all(se(fit) > se(poisson)))
  expect_output(print(summary(fit)), "kappa = .*S.E.")
  expect_named(plot(fit), c("r", "theo", "obs", "fit"))
  expect_equal(
    update(fit, ~1, "MatClust", q = 0.5)$clustpar,
    kppm(redwood, clusters = "MatClust", q = 0.5)$clustpar
  )
  band <- envelope(fit, Lest, 39)
  expect_gt(mean(band$obs >= band$lo & band$obs <= band$hi), 0.8)
})

test_that("no clustering, a bound and a stray argument are named", {
  expect_warning(kppm(cells ~ 1), "ppm", class = "gpp_warning_no_clustering")
  twins <- ppp(c(cells$x, cells$x + 1e-7), rep(cells$y, 2))
  expect_warning(kppm(twins ~ 1, method = "palm"), "scale", class = "gpp_warning_bound")
  expect_error(kppm(redwood ~ 1, "Laplace"), "must be one of")
  expect_error(kppm(redwood ~ 1, method = "palm", q = 1), "does not apply")
  expect_error(kppm(redwood ~ 1, foo = 1), "foo")
  expect_error(kppm(cells[1:2]), "three points")
})

test_that("the likelihood of independent cells has its exact maximum", {
  set.seed(4)
  X <- rLGCP(mu = 5.5, var = 0.8, scale = 1e-3, dimyx = 10)
  counts <- tabulate(floor(10 * X$x) + 10 * floor(10 * X$y) + 1, 100)
  z <- seq(-6, 6, 0.05)
  exact <- optim(c(6, 0), hessian = TRUE, function(theta) {
    mean <- exp(theta[1] + exp(theta[2]) * z - exp(2 * theta[2]) / 2) / 100
    -sum(log(outer(counts, mean, dpois) %*% dnorm(z)))
  })
  se <- sqrt(diag(solve(exact$hessian)))
  fit <- kppm(X ~ 1, "LGCP", method = "mle", dimyx = 10, prior = list(scale = 1e-3), iter = 500)
  expect_near(c(coef(fit), log(fit$clustpar[[1]]) / 2), exact$par, 0.2 * se)
  expect_near(c(sqrt(vcov(fit)), fit$log_se[1] / 2), se, 0.2 * se)
})

test_that("whales are recovered from line transects", {
  set.seed(5)
  seen <- whale_surveys$parallel()$seen
  X <- draw_whales(whale_surveys$parallel())
  truth <- c(log(0.06), 0.025, 0.6)
  fit <- kppm(X ~ offset(log(seen)), "ShotNoise", method = "mle", dimyx = c(220, 1), clones = 2,
    iter = 500
  )
  expect_lt(fit$monte_carlo, 0.1)
  limits <- confint(fit, level = 0.999)
  expect_true(all(limits[, 1] < truth & truth < limits[, 2]))
  expect_true(all(limits[2:3, 2] / limits[2:3, 1] < 5))
})

test_that("the chains mix for a few whales on transects that fill little of their frame", {
  set.seed(6)
  survey <- whale_surveys$zigzag()
  seen <- survey$seen
  fit <- kppm(draw_whales(survey) ~ offset(log(seen)), "ShotNoise")
  posterior <- suppressWarnings(classes = "gpp_warning_integration", {
    sample_posterior(fit, iter = 2000)
  })
  expect_gt(min(posterior$mixing$ess), 200)
  # A fit that missed the clusters gives neither the start nor the grid.
  fit$clustpar[] <- c(1000, 300)
  problem <- suppressWarnings(classes = "gpp_warning_integration", cox_problem(fit, NULL, list()))
  expect_lt(exp(problem$start[[3]]), 3)
  expect_gt(max(problem$dim), 100)
})

test_that("the chains of a likelihood grow until its Monte Carlo error is small", {
  asked <- NULL
  # Draws that are each repeated 50 times.
  sampler <- function(run, runner) {
    asked <<- union(asked, run$iter)
    lapply(run$starts, function(start) {
      list(parameters = rnorm(run$iter)[ceiling(seq_len(run$iter) / 50)])
    })
  }
  problem <- list(
    sampler = sampler, start = 0, spread = diag(1), enter = identity, first_iter = 500, iter = 1e5,
    prior = complete_priors(list(a = new_prior(1, c(-9, 9), "flat")), list())
  )
  set.seed(7)
  expect_lt(run_clones(problem, list(clones = 6, chains = 2))$worst, 0.05)
  expect_gt(length(asked), 1)
  asked <- NULL
  expect_gt(run_clones(problem, list(clones = 6, chains = 2, iter = 200))$worst, 0.05)
  expect_equal(asked, 200)
})
