# The entries of a cluster fit, and clusterfit().

test_that("the entries are spatstat's", {
  skip_if_not_installed("spatstat.model")
  models <- list("Thomas", "MatClust", "Cauchy", list("VarGamma", nu = 0.5), "LGCP")
  for (model in models) {
    ours <- do.call(kppm, c(list(redwood, ~1), model))
    theirs <- do.call(spatstat.model::kppm.ppp, c(list(spatstat.data::redwood, ~1), model))
    for (name in c("par", "clustpar", "modelpar", "mu", "lambda", "clusters", "isPCP")) {
      expect_equal(ours[[name]], theirs[[name]], tolerance = 0.005, label = name)
    }
    expect_equal(pcfmodel(ours)(0.05), spatstat.model::pcfmodel(theirs)(0.05), tolerance = 0.005)
  }
  K <- spatstat.explore::Kest(spatstat.data::redwood)
  expect_equal(clusterfit(K, "LGCP")$par, theirs$par, tolerance = 0.005)
})

test_that("an entry has its value or is an error, in a stored fit too", {
  fit <- kppm(redwood ~ x, "Thomas")
  expect_equal(fit$mu$v * fit$clustpar[["kappa"]], predict(fit)$v)
  expect_equal(fit$modelpar[["mu"]], NA_real_)
  expect_equal(eval(fit$call)$par, fit$par)
  expect_equal(fit$Fit$mcfit$par, fit$par)
  expect_error(fit$Fit$clfit, "It has", class = "gpp_error_no_entry")
  expect_error(fit$callframe, class = "gpp_error_no_entry")
  expect_identical(fit[[1]], fit$X)
  stored <- readRDS(test_path("fixtures", "release-0.1.0", "objects.rds"))$objects
  stored <- Filter(function(object) inherits(object, "gpp_kppm"), stored)
  expect_gt(length(stored), 0)
  for (old in stored) {
    expect_equal(old$modelpar[1:2], old$clustpar, ignore_attr = TRUE)
    expect_equal(old$Fit$method, old$args$method)
    expect_s3_class(simulate(old, window = old$window, drop = TRUE), "ppp")
  }
})

test_that("clusterfit() recovers an exact summary, and agrees with kppm()", {
  r <- 0:200 / 800
  exact <- data.frame(r = r, K = pi * r^2 + (1 - 1 / sqrt(1 + r^2 / 0.04^2)) / 30)
  found <- clusterfit(exact, "Cauchy", 90, statistic = "K")
  expect_equal(found$modelpar, c(kappa = 30, omega = 0.02, mu = 3), tolerance = 1e-4)
  expect_error(clusterfit(exact, "Cauchy"), "statistic")
  fit <- kppm(redwood ~ x, "VarGamma", nu.pcf = 2, statistic = "pcf", control = list(maxit = 1))
  expect_equal(vargamma.estpcf(redwood, nu = 0.5, lambda = fit)$par, fit$par, tolerance = 1e-5)
  expect_equal(thomas.estpcf(pcf(redwood))$info$dataname, "pcf(redwood)")
  expect_equal(clusterfit(redwood, "Thomas", q = 1, ctrl = list(q = 2, p = 1))$ctrl[1:2], list(
    p = 1, q = 1
  ))
  expect_error(thomas.estK(pcf(redwood)), "estimate of K")
  expect_error(clusterfit(Lest(redwood), "Thomas"), "not of L")
  expect_error(clusterfit(redwood, "Thomas", rmx = 1), "rmx")
  expect_error(clusterfit(cells[1:2], "Thomas"), "three points")
  expect_warning(clusterfit(cells, "Thomas"), class = "gpp_warning_no_clustering")
})

test_that("an index stays with its own kind of model", {
  fit <- kppm(redwood ~ 1, "LGCP", covmodel = list(model = "matern", nu = 2))
  expect_equal(fit$covmodel$margs, list(nu = 2))
  expect_equal(update(fit, "VarGamma")$clustargs, list(nu = -1 / 4))
  expect_error(kppm(redwood ~ 1, "VarGamma", nu = 1, nu.ker = 2), "twice")
})
