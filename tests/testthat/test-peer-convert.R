test_that("a converted fit has our conditional intensity", {
  gaps <- beside_spatstat(function() {
    Z <- as.im(function(x, y) sin(x / 20), Window(swedishpines))
    typed <- load_example("amacrine")
    fits <- list(
      ppm(swedishpines ~ polynom(x, y, 2) + Z, Strauss(7)),
      ppm(swedishpines ~ harmonic(x, y, 2), Hybrid(Hardcore(2), Geyer(9, 1))),
      ppm(swedishpines ~ splines::bs(x, 4), correction = "none"),
      ppm(swedishpines ~ ns(y, 3) + poly(x, 2) + scale(Z)),
      ppm(typed ~ marks * x, MultiStrauss(radii = matrix(0.06, 2, 2)))
    )
    vapply(fits, function(fit) {
      X <- data.ppm(fit)
      at <- runifpoint(50, Window(X))
      if (is.marked(X)) marks(at) <- sample(marks(X), 50)
      ask <- function(model) c(predict(model, locations = at, type = "cif"))
      max(abs(ask(as.ppm(fit)) / ask(fit) - 1), na.rm = TRUE)
    }, 0)
  })
  expect_near(gaps, 0, 1e-6)
})

test_that("spatstat's functions take our fits, with a message, and its own as before", {
  found <- beside_spatstat(function() {
    fit <- ppm(swedishpines ~ x, Strauss(7), correction = "none")
    theirs <- spatstat.model::ppm(swedishpines ~ x)
    list(
      outcomes = c(
        outcome(eem(fit)), outcome(dummy.ppm(fit)), outcome(dummy.ppm(theirs)),
        outcome(leverage.ppm(fit)), outcome(AIC.ppm(fit)),
        outcome(subfits.new(mppm(Y ~ 1, list(cells))))
      ),
      statistic = suppressMessages(suffstat(fit)), is = c(is.ppm(fit), is.ppm(theirs), is.kppm(fit))
    )
  })
  expect_equal(found$outcomes[1:3], c("numeric, announced", "ppp, announced", "ppp"))
  expect_match(found$outcomes[4], "^gpp_")
  expect_equal(found$outcomes[5], "numeric")
  expect_match(found$outcomes[6], "^error.*subfits")
  pairs <- sum(dist(coords(swedishpines)) <= 7)
  expect_equal(unname(found$statistic), c(71, sum(swedishpines$x), pairs))
  expect_equal(found$is, c(TRUE, TRUE, FALSE))
})

test_that("converted cluster fits, measures and models keep their values", {
  found <- beside_spatstat(function() {
    convert <- function(x) gibbspp:::peer_object(x, "f")
    r <- c(0.02, 0.1)
    clusters <- list(
      kppm(redwood ~ x, "Thomas"), kppm(redwood ~ 1, "Cauchy", method = "palm"),
      kppm(redwood ~ 1, "VarGamma", nu = 1), kppm(redwood ~ 1, "MatClust", method = "joint"),
      kppm(redwood ~ 1, "LGCP")
    )
    residuals <- residuals(ppm(load_example("amacrine") ~ marks, nd = 64))
    part <- 2 * split(residuals)$on[square(0.5)]
    model <- rmhmodel(cif = "strauss", par = list(beta = 2, gamma = 0.5, r = 0.7), w = square(3))
    list(
      pcf = sapply(clusters, function(fit) pcfmodel(convert(fit))(r) / pcfmodel(fit)(r)),
      psib = suppressMessages(psib(clusters[[2]])) - (1 - 1 / pcfmodel(clusters[[2]])(0)),
      mass = c(integral(convert(part)), integral(part)),
      margin = suppressMessages(default.expand(model))$expand$xrange
    )
  })
  expect_near(found$pcf, 1, 1e-6)
  expect_near(found$psib, 0, 1e-6)
  # spatstat's grid misplaces the edge of the square by up to half a cell.
  expect_near(found$mass[1], found$mass[2], 2)
  expect_equal(unname(found$margin), c(-1.4, 4.4))
})

test_that("every result of a converted fit comes from our coefficients", {
  found <- beside_spatstat(function() {
    fit <- ppm(swedishpines ~ x + offset(y / 100), Strauss(7.1))
    peer <- as.ppm(fit)
    study <- hyperframe(Y = spatstat.data::waterstriders, g = factor(c(1, 2, 1)), v = c(1, 2, 4))
    part <- subfits(mppm(Y ~ g * x + v, study))[[2]]
    c(
      fitted(peer, dataonly = TRUE) / fitted(fit), suppressMessages(eem(fit)) * fitted(fit),
      parameters(peer)$gamma / exp(coef(fit)[[3]]),
      coef(fitin(peer))[["Interaction"]] / coef(fit)[[3]],
      logLik(peer, warn = FALSE) / logLik(fit), fitted(as.ppm(part), dataonly = TRUE) / fitted(part)
    )
  })
  expect_near(found, 1, 1e-6)
})
