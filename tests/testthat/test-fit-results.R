test_that("an effect is the trend along one covariate, with the delta method's error", {
  soil <- as.im(function(x, y) factor(ifelse(y < 50, "clay", "sand")), Window(swedishpines))
  Z <- as.im(function(x, y) x + y, Window(swedishpines), dimyx = 10)
  fit <- ppm(swedishpines ~ polynom(Z, 2) + soil + offset(x / 100), Strauss(7))
  effect <- effectfun(fit, "Z", soil = "sand", x = 20, se.fit = TRUE, nvalues = 9)
  expect_equal(effect$Z, seq(min(Z), max(Z), length.out = 9))
  design <- cbind(1, effect$Z, effect$Z^2, 1, 0)
  log_se <- sqrt(rowSums(design %*% vcov(fit) * design))
  expect_equal(effect$lambda, exp(drop(design %*% coef(fit)) + 0.2))
  expect_equal(effect$se, effect$lambda * log_se)
  expect_equal(effect$lo, effect$lambda * exp(-stats::qnorm(0.975) * log_se))
  by_soil <- effectfun(fit, "soil", Z = effect$Z[3], x = 20)
  expect_equal(by_soil$lambda[by_soil$soil == "sand"], effect$lambda[3])
  expect_error(effectfun(fit, "Z", x = 20), "soil", class = "gpp_error_covariate")
  expect_error(effectfun(fit, "Z", x = 20, soil = "peat"), "clay", class = "gpp_error")
  expect_error(effectfun(fit, "Z", x = 20, soil = "sand", se = TRUE), class = "gpp_error")
  expect_error(effectfun(fit), "covname", class = "gpp_error")
})

test_that("effects serve types, empty types, class codes, smooths and cluster models", {
  typed <- `marks<-`(cells, value = factor(rep(c("a", "b", "b"), 14), c("a", "b", "none")))
  fit <- suppressWarnings(ppm(typed ~ marks))
  expect_equal(effectfun(fit)$lambda, c(14, 28, 0))
  code <- im(matrix(c(1, 2, 5, 5), 2), xrange = 0:1, yrange = 0:1)
  by_code <- effectfun(ppm(cells ~ factor(code)))
  expect_equal(by_code$lambda, c(table(code[cells])) / c(0.25, 0.25, 0.5), ignore_attr = TRUE)
  for (fit in list(ppm(redwood ~ s(x, k = 5), use.gam = TRUE), kppm(redwood ~ x))) {
    effect <- effectfun(fit, se.fit = TRUE, nvalues = 5)
    at <- predict(fit, locations = data.frame(x = 0:4 / 4, y = -0.5), se = TRUE)
    expect_equal(c(effect$lambda, effect$se), c(at$estimate, at$se))
  }
})

test_that("the deviance is that of the classical GLM, and has no unit", {
  fit <- ppm(swedishpines ~ x + y, nd = 20)
  Q <- as.data.frame(quad.ppm(fit))
  glm <- stats::glm(is_data / w ~ x + y, stats::quasipoisson, Q, weights = w)
  expect_equal(deviance(fit), deviance(glm), tolerance = 1e-6)
  expect_equal(pseudoR2(fit), 1 - deviance(glm) / glm$null.deviance, tolerance = 1e-4)
  converged <- ppm(swedishpines ~ x + y)
  expect_equal(deviance(converged), deviance(update(converged, nd = 32)), tolerance = 1e-4)
  expect_equal(pseudoR2(update(converged, rescale(swedishpines))), pseudoR2(converged))
  study <- mppm(Y ~ id, list(cells, redwood))
  expect_equal(deviance(study), deviance(ppm(cells ~ 1)) + deviance(ppm(redwood ~ 1)))
})

test_that("the null model of a pseudo R-squared has the fit's offsets, interaction and area", {
  fit <- local({
    Z <- as.im(function(x, y) ifelse(x < 20, NA, x), Window(swedishpines), dimyx = 24)
    tilt <- function(x, y) y / 200
    suppressWarnings(ppm(swedishpines ~ Z + offset(tilt), Strauss(7)))
  })
  null <- ppm(swedishpines ~ offset(y / 200), Strauss(7), subset = owin(c(20, 96), c(0, 100)))
  expect_equal(pseudoR2(fit), 1 - deviance(fit) / deviance(null), tolerance = 0.01)
  expect_equal(
    pseudoR2(fit, keepoffset = FALSE), 1 - deviance(fit) / deviance(update(null, ~1)),
    tolerance = 0.01
  )
})

test_that("the images of a design add up to the log conditional intensity", {
  X <- load_example("amacrine")
  fit <- ppm(X ~ marks * polynom(x, 2), MultiStrauss(0.05))
  images <- model.images(fit, dimyx = 9)
  for (type in c("on", "off")) {
    expect_named(images[[type]], names(coef(fit)))
    total <- Reduce(`+`, Map(`*`, images[[type]], coef(fit)))
    expect_equal(exp(total$v), predict(fit, dimyx = 9, type = "cif")[[type]]$v)
  }
  W <- disc(0.3, c(0.5, -0.5))
  expect_equal(model.images(kppm(redwood ~ x), W)$x$v, as.im(function(x, y) x, W)$v)
  at <- X[1:4]
  expect_equal(exp(drop(model.matrix(fit, Q = at) %*% coef(fit))),
    predict(fit, locations = at, type = "cif"),
    ignore_attr = TRUE
  )
  study <- mppm(Y ~ id * x, list(cells, cells[-(1:9)]), Geyer(0.12, 1))
  expect_equal(exp(model.matrix(study) %*% coef(study)), unlist(fitted(study)), ignore_attr = TRUE)
})

test_that("a fitted interaction has the strengths and the curve of its model", {
  withr::local_pdf(NULL)
  fit <- ppm(swedishpines ~ x, Hybrid(core = Hardcore, near = Strauss(7)))
  gamma <- exp(coef(fit)[[3]])
  hc <- min(nndist(swedishpines)) * 71 / 72
  fitted <- fitin(fit)
  curve <- plot(fitted)
  expect_equal(curve$h, ifelse(curve$r < hc, 0, ifelse(curve$r <= 7, gamma, 1)))
  expect_named(plot(fitted, separate = TRUE), c("core", "near"))
  expect_equal(reach(fitted), 7)
  expect_identical(coef(fitted), coef(fit))
  expect_equal(coef(summary(fitted))$near, gamma)
  expect_output(print(fitted), "Strauss: r = 7")
  expect_equal(
    parameters(fit),
    list(trend = coef(fit)[1:2], core = list(hc = hc), near = list(r = 7, gamma = gamma))
  )
  expect_equal(coef(ppm(swedishpines ~ x, as.interact(fitted))), coef(fit))
  expect_identical(update(Geyer(1, 2), r = 3), Geyer(3, 2))
  expect_error(update(Geyer(1, 2), r = -1), class = "gpp_error")
  expect_error(update(Geyer(1, 2), hc = 1), class = "gpp_error_unknown_argument")
  expect_error(fitin(kppm(redwood ~ 1)), class = "gpp_error")
})

test_that("parameters() of every interaction is a named list", {
  for (interaction in list(
    AreaInter(4), PairPiece(c(5, 9)), Softcore(0.3), DiggleGatesStibbard(5), OrdThresh(100),
    SmoothPair(12, k = 4), Pairwise(function(d) d < 7), BadGey(c(4, 8), 1), Triplets(12)
  )) {
    found <- parameters(ppm(swedishpines ~ 1, interaction, nd = 24, rbord = 7))
    expect_true(rlang::is_dictionaryish(found) && all(vapply(found, is.numeric, NA)))
  }
  fit <- kppm(redwood ~ 1)
  expect_equal(parameters(fit)$mu, 62 / fit$clustpar[["kappa"]])
})

test_that("parameters and effects agree with spatstat's on one scheme", {
  skip_if_not_installed("spatstat.model")
  Q <- spatstat.geom::quadscheme(spatstat.data::amacrine, nd = 24)
  radii <- matrix(c(0.05, 0.03, 0.03, 0.06), 2)
  theirs <- spatstat.model::ppm.quad(Q, ~marks, spatstat.model::MultiStrauss(radii))
  expect_equal(
    parameters(ppm(Q ~ marks, MultiStrauss(radii))), spatstat.model::parameters.ppm(theirs),
    tolerance = 1e-3
  )
  theirs <- spatstat.model::ppm.quad(Q, ~ marks * x)
  fit <- ppm(Q ~ marks * x)
  expect_equal(deviance(fit), deviance(theirs), tolerance = 1e-6)
  columns <- c("x", "lambda", "se")
  expect_equal(
    unclass(effectfun(fit, "x", marks = "on", se.fit = TRUE))[columns],
    unclass(spatstat.model::effectfun(theirs, "x", marks = "on", se.fit = TRUE))[columns],
    tolerance = 1e-5
  )
})

test_that("models, interactions and patterns say what kind they are", {
  typed <- load_example("amacrine")
  sized <- `marks<-`(cells, value = cells$x)
  kinds <- function(x) c(is.poisson(x), is.stationary(x), is.marked(x), is.multitype(x))
  expect_identical(kinds(ppm(typed ~ marks)), c(TRUE, TRUE, TRUE, TRUE))
  expect_identical(kinds(ppm(sized ~ marks + x)), c(TRUE, FALSE, TRUE, FALSE))
  expect_identical(kinds(ppm(cells ~ 1, Hardcore)), c(FALSE, TRUE, FALSE, FALSE))
  expect_identical(kinds(kppm(redwood ~ x)), c(FALSE, FALSE, FALSE, FALSE))
  expect_identical(kinds(mppm(Y ~ id, list(cells, redwood))), c(TRUE, TRUE, FALSE, FALSE))
  expect_identical(kinds(MultiStrauss(1)), c(FALSE, TRUE, TRUE, TRUE))
  expect_identical(kinds(Poisson()), c(TRUE, TRUE, FALSE, FALSE))
  expect_identical(kinds(rmhmodel(ppm(cells ~ x, Hardcore))), c(FALSE, FALSE, FALSE, FALSE))
  expect_true(is.poisson(ppm(redwood ~ 1, Strauss(0.05), emend = TRUE)))
  expect_identical(vapply(list(cells, sized, typed), is.marked, NA), c(FALSE, TRUE, TRUE))
  expect_identical(vapply(list(cells, sized, typed), is.multitype, NA), c(FALSE, FALSE, TRUE))
  expect_false(is.hybrid(Strauss(1)))
  expect_true(is.hybrid(Hybrid(ppm(cells ~ 1, Hardcore), Geyer(1, 1))))
  expect_error(is.poisson(cells), class = "gpp_error")
  expect_error(is.marked("cells"), class = "gpp_error")
})
