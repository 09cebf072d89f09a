skip_if_not_installed("units")

# The coordinates of the pines are in units of 0.1 metres, so 70 cm is 7.
cm <- function(x) units::set_units(x, "cm")
pines <- swedishpines

test_that("a length is converted to the unit of the pattern, wherever it is given", {
  fit <- ppm(pines ~ 1, Strauss(7))
  W <- Window(pines)
  calls <- alist(
    erosion(W, len(7)), dilation(W, len(7)), shift(pines, len(1:2)), rescale(pines, len(10)),
    rotate(pines, 1, centre = len(1:2)), as.mask(W, eps = len(10)),
    quadrats(W, xbreaks = len(c(0, 96))),
    Kest(pines, rmax = len(7)), Gest(pines, r = len(0:7)), pcf(pines, bw = len(2)),
    density(pines, len(7), dimyx = 8), Linhom(pines, sigma = len(20)), Kres(fit, rmax = len(7))$r,
    bw.ppl(pines, sigma = len(c(20, 40)), warn = FALSE), pair_potential(fit, len(1:9))$r,
    coef(ppm(pines ~ 1, rbord = len(7))), rjitter(pines, len(2)), rshift(pines, radius = len(2)),
    rThomas(0.001, len(3), 4, W), rStrauss(0.01, 0.5, len(4), W),
    disc(len(7), unitname = unitname(W)),
    ppp(len(1:2), len(3:4), window = W), inside.owin(len(c(90, 99)), len(1:2), W)
  )
  for (call in calls) {
    plain <- withr::with_seed(1, eval(call, list(len = identity)))
    measured <- withr::with_seed(1, eval(call, list(len = function(x) cm(10 * x))))
    expect_equal(measured, plain, label = deparse1(call))
  }
})

test_that("an interaction with units fits as the plain one, in any unit", {
  calls <- alist(
    Strauss(len(7)), StraussHard(len(7)), Hybrid(Hardcore(len(2)), Geyer(len(5), 2)),
    PairPiece(len(c(4, 7))), Strauss(search_range(len(5), len(9))), Softcore(0.5, len(3))
  )
  for (call in calls) {
    plain <- ppm(pines ~ 1, eval(call, list(len = identity)))
    measured <- ppm(pines ~ 1, eval(call, list(len = function(x) cm(10 * x))))
    expect_equal(coef(measured), coef(plain), label = deparse1(call))
  }
  X <- pines %mark% factor(pines$x > 48)
  radii <- matrix(c(7, 9, 9, 5), 2)
  fit <- function(radii) coef(ppm(X ~ 1, MultiStrauss(radii)))
  expect_equal(fit(cm(10 * radii)), fit(radii))
  fit <- ppm(pines ~ 1, Strauss(cm(70)), rbord = cm(90))
  expect_identical(reach(fit), 7)
  expect_equal(coef(update(fit, rescale(pines))), coef(fit) + c(log(100), 0))
  expect_equal(reach(Strauss(cm(70))), units::set_units(0.7, "m"))
  expect_output(print(Strauss(cm(70))), "in metres: r = 0.7")
})

test_that("a new window takes the unit of its lengths", {
  W <- disc(units::set_units(2, "km"), units::set_units(c(500, 0), "m"))
  expect_identical(W, disc(2, c(0.5, 0), unitname = c("kilometre", "kilometres")))
  expect_identical(square(cm(50), unitname = "m"), square(0.5, unitname = "m"))
  expect_error(pines[W], class = "gpp_error_units")
})

test_that("a unit is never dropped", {
  refused <- alist(
    Kest(cells, rmax = cm(5)), ppm(cells ~ 1, Strauss(cm(5))), erosion(square(1), cm(5)),
    Strauss(units::set_units(5, "s")), Geyer(cm(5), cm(2)), StraussHard(cm(5), 2),
    search_range(1, cm(5)), ppm(pines ~ 1, tol = cm(1)), im(diag(2), xrange = cm(0:1)),
    erosion(square(1, "furlong"), cm(5)), reach(Hybrid(Strauss(cm(5)), Strauss(1)))
  )
  for (call in refused) expect_error(eval(call), class = "gpp_error_units", label = deparse1(call))
})
