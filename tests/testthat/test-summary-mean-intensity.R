approximate <- function(...) suppressMessages(intensity(...))

test_that("the intensity of patterns and of quadrats is a count over an area", {
  X <- ppp(c(1, 2, 8), c(1, 7, 8), window = holed_square())
  expect_equal(intensity(X), 3 / 96)
  expect_equal(intensity(X[0]), 0)
  marks(X) <- factor(c("a", "a", "c"), c("a", "b", "c"))
  expect_equal(intensity(X), c(a = 2, b = 0, c = 1) / 96)
  expect_equal(intensity.ppp(X, weights = expression(x - y)), c(a = -5, b = 0, c = 0) / 96)
  expect_equal(intensity(split(X)), intensity(X))
  expect_equal(intensity(split(X, X$y > 5))["TRUE", ], c(a = 1, b = 0, c = 1) / 96)
  counts <- quadratcount(X, xbreaks = c(0, 4, 6, 10), ybreaks = c(0, 4, 6, 10))
  expect_equal(c(intensity(counts)), c(1, 0, 1, 0, NA, 0, 1, 0, 0) / 16)
  image <- intensity(counts, image = TRUE, dimyx = 10)
  expect_equal(image[list(x = c(8, 8), y = c(9, 1))], 1:0 / 16)
  tiled <- quadratcount(X, tess = dirichlet(X))
  expect_equal(c(intensity(tiled), use.names = FALSE), 1 / dirichletAreas(X))
  expect_error(intensity(1), "point pattern")
  expect_error(intensity(X, image = TRUE), class = "gpp_error_unknown_argument")
})

test_that("spatstat's counts and lists are read as ours are", {
  skip_if_not_installed("spatstat.geom")
  skip_if_not_installed("spatstat.data")
  for (X in list(spatstat.data::cells, spatstat.data::ants)) {
    counts <- spatstat.geom::quadratcount.ppp(X, 3, 2)
    expect_equal(c(intensity(counts)), c(intensity(quadratcount(X, 3, 2))))
  }
  parts <- spatstat.geom::split.ppp(X)
  expect_equal(intensity(parts), spatstat.geom::intensity.splitppp(parts))
})

test_that("a Poisson or cluster model has its trend as its intensity", {
  expect_equal(expect_silent(intensity(ppm(swedishpines ~ 1))), 71 / 9600)
  expect_equal(intensity(kppm(redwood ~ 1)), 62)
  X <- `marks<-`(cells, rep(c("a", "b"), c(30, 12)))
  expect_equal(intensity(ppm(X ~ marks)), c(a = 30, b = 12))
  fit <- ppm(X ~ marks * x)
  expect_equal(intensity(fit, dimyx = 5), predict(fit, ngrid = 5))
  marks(X) <- X$x
  expect_near(intensity(ppm(X ~ marks)), 42, 0.1)
})

test_that("a pair interaction solves the saddlepoint equation", {
  solution <- function(beta, G) {
    uniroot(function(l) l - beta * exp(-l * G), c(0, beta), tol = 1e-14)$root
  }
  fit <- ppm(swedishpines ~ x, Hybrid(Hardcore(2), Strauss(9)))
  expect_message(lambda <- intensity(fit, dimyx = 3), class = "gpp_message_approximation")
  G <- pi * (4 + 77 * (1 - exp(coef(fit)[[3]])))
  expect_equal(c(lambda$v), vapply(predict(fit, ngrid = 3)$v, solution, 0, G), tolerance = 1e-6)
  fit <- ppm(swedishpines ~ 1, DiggleGratton(2, 11))
  G <- pi * 4 + integrate(function(r) 2 * pi * r * (1 - ((r - 2) / 9)^coef(fit)[[2]]), 2, 11)$value
  expect_equal(approximate(fit), solution(exp(coef(fit)[[1]]), G), tolerance = 1e-5)
  expect_error(intensity(ppm(redwood ~ 1, Strauss(0.05))), "attracts without limit")
  # There is a solution only if -beta G is at most 1 / e.
  bound <- ppm(redwood ~ 1, StraussHard(0.08, 0.01))
  G <- pi * (0.01^2 + (0.08^2 - 0.01^2) * (1 - exp(coef(bound)[[2]])))
  critical <- function(excess) {
    replace(bound, "theta", list(c(log(-excess / exp(1) / G), coef(bound)[[2]])))
  }
  expect_lt(approximate(critical(0.98)), -1 / G)
  expect_error(intensity(critical(1.02)), "no solution")
  expect_error(intensity(ppm(cells ~ 1, AreaInter(0.02, clip = TRUE))), "depends on the window")
  typed <- `marks<-`(cells, c("a", "b")[1 + 1:42 %% 2])
  expect_error(intensity(ppm(typed ~ 1, Strauss(0.1))), "marks")
  expect_error(intensity(fit, approx = "DPP"), "approx")
})

test_that("other interactions solve it by simulation, and leave the seed alone", {
  withr::local_seed(1)
  before <- .Random.seed
  # Without saturation, Geyer's model is Strauss's.
  pairwise <- approximate(ppm(swedishpines ~ x, Strauss(7), rbord = 14), dimyx = 3)
  simulated <- approximate(ppm(swedishpines ~ x, Geyer(7, Inf), rbord = 14), dimyx = 3)
  expect_near(simulated$v / pairwise$v, 1, 0.01)
  expect_identical(.Random.seed, before)
  # The equation itself, with the mean conditional intensity in Poisson patterns.
  fit <- ppm(swedishpines ~ 1, AreaInter(5))
  lambda <- approximate(fit)
  inner <- owin(c(10, 86), c(10, 90))
  means <- replicate(60, {
    X <- rpoispp(lambda, win = swedishpines$window)
    mean(predict(fit, inner, ngrid = 12, type = "cif", X = X))
  })
  expect_near(mean(means), lambda, 3 * sd(means) / sqrt(60))
})
