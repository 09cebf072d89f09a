test_that("an envelope runs its chains as it is told", {
  fit <- ppm(cells ~ 1, Strauss(0.1))
  counts <- function(...) {
    E <- envelope(fit, Gest, nsim = 3, savepatterns = TRUE, verbose = FALSE, ...)
    unname(counts_of(attr(E, "simpatterns")))
  }
  set.seed(1)
  expect_equal(counts(nrep = 0, start = list(x.start = cells[1:7])), rep(7, 3))
  expect_equal(counts(fix.n = TRUE, control = list(nrep = 10)), rep(42, 3))
  expect_error(counts(fix.n = TRUE, control = list(p = 0.5)), "set `p`")
  expect_error(envelope(cells, nrep = 10), "only when a fit")
})

test_that("the residual of a compensator's table is that of the fit", {
  fit <- ppm(swedishpines ~ x, Strauss(7))
  expect_equal(Kres(Kcom(fit)), Kres(fit))
  expect_equal(Gres(Gcom(fit, correction = "border")), Gres(fit, correction = "border"))
  expect_error(Kres(Gcom(fit)), "result of Kcom")
  expect_error(Kres(Kest(cells)), "result of Kcom")
  expect_error(Kres(Kcom(fit), rmax = 3), "other arguments")
})

test_that("diagnostics leave out a border, and measures name their columns", {
  fit <- ppm(cells ~ 1)
  inner <- diagnose.ppm(fit, rbord = 0.2, which = "marks", plot.it = FALSE)$residuals
  expect_equal(unname(integral(inner)), npoints(cells[erosion(square(1), 0.2)]) - 42 * 0.36)
  scores <- residuals(ppm(cells ~ x), "score", drop = TRUE)
  expect_equal(colnames(scores), c("(Intercept)", "x"))
  counts <- c(t(quadratcount(cells, 3)))
  expect_equal(unname(integral(residuals(fit), quadrats(cells, 3))), counts - 42 / 9)
})

test_that("rhohat() predicts its curve at the covariate, times the baseline", {
  set.seed(2)
  X <- rpoispp(function(x, y) 4000 * x * (1 + y))
  rho <- rhohat(X, "x", baseline = function(x, y) 1 + y)
  at <- list(x = c(40.5, 80.5) / 128, y = c(10.5, 100.5) / 128)
  expect_equal(predict(rho)[at], as.function(rho)(at$x) * (1 + at$y))
  expect_near(predict(rho, relative = TRUE)[at], 4000 * at$x, 4 * predict(rho, what = "se")[at])
  Z <- as.im(function(x, y) x, square(1), dimyx = 10)
  expect_equal(predict(rhohat(X, Z))$dim, c(10, 10))
})

test_that("the predictions of a study answer to spatstat's name for them", {
  fit <- mppm(Y ~ x, list(Y = list(cells, redwood)))
  expect_equal(predict(fit)$trend[[2]], predict(subfits(fit)[[2]]))
  expect_error(predict(fit)$cif, "type = \"cif\"")
  expect_output(print(predict(fit)), "List of 2")
})

test_that("the tests of a study pool its patterns", {
  plots <- list(Y = list(cells, redwood), Z = list(function(x, y) x, function(x, y) -y))
  fit <- mppm(Y ~ 1, plots)
  counts <- unlist(lapply(plots$Y, quadratcount, 3))
  test <- quadrat.test(fit, 3)
  expect_equal(test[1:2], chisq.test(counts)[1:2], ignore_attr = TRUE)
  expect_error(plot(test), "subfits")
  uniform <- suppressWarnings(ks.test(c(cells$x, -redwood$y), "punif"))
  expect_near(cdf.test(fit, "Z", jitter = FALSE)$statistic, uniform$statistic, 1e-4)
  expect_equal(unname(intensity(mppm(Y ~ id, plots))), c(42, 62))
})

test_that("a profile is drawn against the parameter that is named", {
  profile <- profilepl(expand.grid(r = 5:7, sat = 1:2), Geyer, swedishpines, verbose = FALSE)
  withr::local_pdf(NULL)
  plot(profile, xvariable = "sat")
  expect_lt(par("usr")[2], 5)
})

test_that("arithmetic applies to each image of a list", {
  images <- density(split(load_example("amacrine")), sigma = 0.2, dimyx = 4)
  expect_equal(log(2 * images * images)$off$v, log(2 * images$off$v^2))
  expect_equal((images - images)$on$v, matrix(0, 4, 4))
  expect_error(images + images[2:1], "different members")
})

test_that("split() can be assigned to", {
  X <- load_example("amacrine")
  for (f in list(NULL, quadrats(X, 2))) {
    Y <- X
    split(Y, f) <- rev(split(X, f))
    expect_equal(Y, X)
  }
  split(Y)$on <- cells
  expect_equal(split(Y)$on$x, cells$x)
  expect_equal(split(Y)$off, split(X)$off)
  expect_error(split(Y) <- list(cells), "list of 2 patterns")
})

test_that("a quadrat test follows the tiles that it is given", {
  tiles <- quadrats(swedishpines, xbreaks = c(0, 30.5, 96), ybreaks = c(0, 40.5, 100))
  test <- quadrat.test(swedishpines, tess = tiles)
  expect_equal(test$observed, unname(counts_of(split(swedishpines, tiles))))
  expect_equal(test$expected, unname(tile.areas(tiles)) * 71 / 9600)
})

test_that("scripts' spellings of arguments and fields are understood", {
  expect_equal(ppm(cells ~ 1, subset = expression(x > 0.4))$coef, c("(Intercept)" = log(
    sum(cells$x > 0.4) / 0.6
  )), tolerance = 1e-3)
  Z <- as.im(function(x, y) x, square(1), dimyx = c(2, 5))
  expect_equal(c(dim(Z), median(Z), sum(hist(Z, plot = FALSE)$counts)), c(2, 5, 0.5, 10))
  residuals <- residuals(ppm(cells ~ 1))
  expect_error(residuals$val, "as.data.frame")
  expect_near(sum(integral(split(residuals, cut(Z, 2)))), 0, 1e-8)
  expect_named(clarkevans(cells[disc(0.5, c(0.5, 0.5))]), c("naive", "cdf"))
  skip_if_not_installed("units")
  metres <- function(x) units::set_units(x, "m")
  expect_equal(dim(predict(ppm(swedishpines ~ x), eps = metres(1))), c(10, 10))
  test <- mad.test(swedishpines, Lest,
    nsim = 3, use.theo = TRUE, rinterval = metres(0:1), verbose = FALSE
  )
  expect_equal(attr(test, "rinterval"), c(0, 10))
})

test_that("a small fit with no finite estimate keeps its integral small", {
  fit <- suppressWarnings(ppm(cells ~ polynom(x, y, 3), StraussHard(0.1, 0.05)))
  expect_true(all(fit$drifting))
  expect_true(sum(fit_scheme(fit)$tiles$cells^2) %in% 1:2e5)
})
