# Each identity holds for every estimator, on covariates that are drawn at random.

random_codes <- function(side = 5) matrix(sample(rep_len(c("a", "b", "c"), side^2)), side)

every_estimator <- names(c(estimators, cluster_estimators))

for (estimator in every_estimator) {
  set.seed(match(estimator, every_estimator))
  clustered <- estimator %in% names(cluster_estimators)
  X <- if (clustered) rThomas(30, 0.05, 8) else rStrauss(220, 0.4, 0.04)
  codes <- random_codes()
  soil <- class_image(codes)
  usual <- fit_by(estimator, X, ~ soil + x, list(soil = soil))

  test_that(paste("relevelling a factor, or adding a level, changes nothing:", estimator), {
    for (levels in list(c("c", "a", "b"), c("unused", "a", "b", "other", "c"))) {
      other <- fit_by(estimator, X, ~ soil + x, list(soil = class_image(codes, levels)))
      expect_same_fit(other, usual)
    }
    expect_named(coef(other), names(coef(usual)))
  })

  test_that(paste("splitting each pixel in four changes nothing:", estimator), {
    finer <- class_image(codes[rep(1:5, each = 2), rep(1:5, each = 2)])
    expect_same_fit(fit_by(estimator, X, ~ soil + x, list(soil = finer)), usual)
  })

  test_that(paste("the unit of length changes nothing:", estimator), {
    far <- list(soil = shift(rescale(soil, 1 / 1000), c(5e5, 6e6)))
    Y <- shift(rescale(X, 1 / 1000), c(5e5, 6e6))
    expect_same_fit(fit_by(estimator, Y, ~ soil + x, far, r = 40), usual, shift = -log(1e6))
  })

  test_that(paste("a type without points changes nothing:", estimator), {
    if (clustered) {
      typed <- ppp(X$x, X$y, marks = factor(rep("b", X$n), c("a", "b")))
      return(expect_error(fit_by(estimator, typed, ~x), "unmarked"))
    }
    types <- sample(c("b", "d"), X$n, TRUE)
    typed <- function(levels) {
      fit_by(estimator, ppp(X$x, X$y, marks = factor(types, levels)), ~ marks * x)
    }
    with_empty <- typed(c("a", "b", "c", "d"))
    expect_same_fit(with_empty, typed(c("b", "d")))
    expect_equal(coef(with_empty)[c("marksa", "marksc")], c(marksa = -Inf, marksc = -Inf))
    expect_true(valid.ppm(with_empty))
  })

  test_that(paste("NA, a zero offset and an empty class are a hole in the window:", estimator), {
    lake <- codes == "a"
    land <- owin(0:1, 0:1, mask = !lake)
    Y <- X[land]
    cut_out <- fit_by(estimator, Y, ~ soil + x, list(soil = soil))
    Y <- ppp(Y$x, Y$y)
    holes <- list(
      fit_by(estimator, Y, ~ soil + x, list(soil = class_image(replace(codes, lake, NA)))),
      fit_by(estimator, Y, ~ soil + x + offset(log(land)), list(soil = soil, land = land)),
      fit_by(estimator, Y, ~ soil + x, list(soil = soil))
    )
    for (fit in holes) expect_same_fit(fit, cut_out)
  })

  test_that(paste("a function, a raster, a window and a tile are one covariate:", estimator), {
    column <- sample(2:99, 1)
    strip <- owin(c(column - 1, column) / 100, c(0, 1))
    Y <- superimpose(X, runifpoint(12, strip), W = square(1))
    forms <- list(
      strip, function(x, y) ceiling(100 * x) == column,
      im(matrix(1:100 == column, 1), xrange = 0:1, yrange = 0:1),
      new_tess(list(off = setminus.owin(square(1), strip), on = strip), square(1))
    )
    fits <- lapply(forms, function(Z) fit_by(estimator, Y, ~Z, list(Z = Z)))
    for (fit in fits[-1]) expect_same_fit(fit, fits[[1]])
  })
}
