# Figures from brute-force integration and from the papers.

test_that("the converged fits to the pines are those of brute force", {
  expect_fit <- function(interaction, correction, expected, scale) {
    fit <- ppm(swedishpines ~ 1, interaction, correction = correction)
    expect_near(coef(fit), expected, 0.1 * scale)
    expect_near(sqrt(diag(solve(fit$information))), scale, 0.01 * scale)
  }
  expect_fit(Strauss(7), "none", c(-3.8873, -1.5215), c(0.143, 0.218))
  expect_fit(Strauss(7), "border", c(-3.4292, -1.9599), c(0.162, 0.256))
  expect_fit(Geyer(7, 1.5), "border", c(-3.3307, -1.0343), c(0.199, 0.152))
  expect_fit(AreaInter(5), "border", c(-2.5901, -6.0380), c(0.209, 0.737))
})

test_that("the converged fits to Gordon Square are those of brute force", {
  gordon <- example_data("gordon")
  edge <- function(x, y, within = 3) bdist.points(ppp(x, y, window = Window(gordon))) <= within
  fit <- function(...) coef(ppm(gordon ~ polynom(x, y, 3) + edge, Hybrid(...), correction = "none"))
  expect_near(fit()[11], -2.2116, 0.0507)
  expect_near(fit(Hardcore(0.85), Geyer(1.46, 2))[11:12], c(-1.568, 1.592), c(0.0501, 0.008))
  expect_near(
    fit(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))[11:13],
    c(-1.415, 2.2187, -2.975), c(0.0542, 0.0114, 0.0337)
  )
  expect_near(min(nndist(gordon)), 0.855, 0.001)
  expect_near(fit()[11], -2.26, 0.07)
  profile <- profilepl(
    data.frame(within = seq(1, 5, 0.5)), Poisson, gordon ~ polynom(x, y, 3) + edge
  )
  expect_equal(profile$param$within[profile$iopt], 3)
})

test_that("the pines give the figures of Baddeley and Turner (2000)", {
  pines <- rescale(swedishpines)
  fit <- function(...) exp(coef(ppm(pines ~ 1, Strauss(0.6999), ...)))
  expect_share <- function(object, expected, share) expect_near(object, expected, share * expected)
  expect_share(fit(nd = 50, correction = "none"), c(1.978, 0.213), 0.03)
  expect_share(fit(nd = 50, correction = "periodic"), c(2.09, 0.24), 0.03)
  expect_share(fit(nd = 50, correction = "translate"), c(1.97, 0.25), 0.08)
  # The paper's "polynomial" gamma of 0.13 rests on a 50 by 50 grid. A fine
  # lattice gives 0.123, as the exact areas do.
  expect_share(fit()[1], 3.29, 0.04)
  u <- expand.grid(
    x = 0.6999 + (1:600 - 0.5) * 8.2002 / 600, y = 0.6999 + (1:600 - 0.5) * 8.6002 / 600
  )
  near <- function(u) rowSums(outer(u$x, pines$x, "-")^2 + outer(u$y, pines$y, "-")^2 <= 0.6999^2)
  t <- near(u)
  seen <- mean(near(pines)[bdist.points(pines) >= 0.6999] - 1)
  expect_share(
    fit()[2], uniroot(function(g) weighted.mean(t, g^t) - seen, c(0.01, 1), tol = 1e-9)$root, 0.002
  )
  expect_share(fit(correction = "ripley"), c(3.11, 0.15), 0.05)
  grid <- data.frame(r = seq(0.1, 1.2, 0.05) - 1e-4)
  profile <- profilepl(grid, Strauss, pines ~ 1, correction = "none")
  expect_near(grid$r[profile$iopt], 0.7, 0.05)
})

test_that("Ord's model of the pines has the paper's threshold", {
  pines <- rescale(swedishpines)
  grid <- data.frame(r = seq(0.6, 1.6, 0.1))
  expect_equal(grid$r[profilepl(grid, OrdThresh, pines ~ 1, tol = 0.3)$iopt], 1.1)
  # The paper states neither its dummy points nor its border. Its estimates lie
  # between those of two coarse schemes; the converged ones are 2.4 and 0.33.
  fit <- function(nd) {
    exp(coef(ppm(quadscheme(pines, nd = nd, method = "dirichlet"), ~1, OrdThresh(1.1))))
  }
  expect_true(all((fit(15) - c(1.7, 0.43)) * (fit(20) - c(1.7, 0.43)) < 0))
})

test_that("the copper has the paper's Geyer parameters, without edge correction", {
  grid <- expand.grid(r = seq(0.9, 1.8, 0.02), sat = 1:3)
  profile <- profilepl(grid, Geyer, example_data("copper")$SouthPoints, correction = "none")
  expect_equal(unlist(grid[profile$iopt, ]), c(r = 1.18, sat = 2))
})

test_that("the black pines choose a hard core", {
  pines <- example_data("residualspaper")$Fig1
  grid <- data.frame(r = seq(0.04, 0.6, 0.02))
  profile <- profilepl(grid, Strauss, pines ~ polynom(x, y, 3), correction = "none", emend = TRUE)
  expect_equal(grid$r[profile$iopt], 0.14)
})

test_that("the examples of Baddeley and Turner (2006) give their figures", {
  expect_near(coef(ppm(swedishpines, ~x)), c(-5.137, 0.0046), 0.02 * c(5.137, 0.0046))
  amacrine <- example_data("amacrine")
  expect_near(exp(cumsum(coef(ppm(amacrine, ~marks)))), c(88.683, 94.928), 0.009)
  expect_output(print(ppm(amacrine, ~marks, Poisson())), "beta_off = 88.68, beta_on = 94.93")
  expect_near(
    coef(ppm(amacrine, ~ marks * polynom(x, 2), nd = 40)),
    c(4.3128, 0.2681, 0.4652, -0.2363, -0.6781, 0.4023), 0.02
  )
  rval <- seq(0.01, 0.2, by = 0.01)
  prof <- sapply(rval, function(r) {
    ppm(cells, ~1, Strauss(r = r), correction = "translate")$maxlogpl
  })
  expect_equal(rval[which.max(prof)], 0.1)
})

test_that("the ants give the figures of both papers", {
  ants <- example_data("ants")
  types <- levels(ants$marks)
  hard <- matrix(c(5.0, 12.2, 12.2, 18.7), 2, 2)
  interaction <- MultiStraussHard(types, matrix(90, 2, 2), hard)
  expect_gamma <- function(correction, expected, share) {
    fit <- ppm(ants, ~marks, interaction, correction = correction)
    expect_near(exp(coef(fit)[c(3, 5, 4)]), expected, share * expected)
  }
  expect_gamma("none", c(0.72, 0.88, 1.13), 0.04)
  expect_gamma("translate", c(0.75, 0.90, 1.11), 0.04)
  expect_gamma("border", c(0.50, 0.68, 1.12), 0.07)

  ends <- example_data("ants.extra")$fieldscrub
  fsdistance <- function(x, y) {
    perp <- c(diff(ends$y), -diff(ends$x))
    cbind(x - ends$x[1], y - ends$y[1]) %*% perp
  }
  fsfac <- function(x, y) factor(ifelse(fsdistance(x, y) > 0, "field", "scrub"))
  fit <- ppm(ants, ~ marks * fsfac(x, y), Poisson())
  expect_near(coef(fit), c(-9.35, 0.52, -0.77, 0.97), 0.03)
  ratio <- 2 * (fit$maxlogpl - ppm(ants, ~marks)$maxlogpl)
  expect_near(pchisq(ratio, 2, lower.tail = FALSE), 0.12, 0.03)

  cores <- matrix(c(4.9, NA, NA, 18.7), 2)
  nests <- HierStraussHard(matrix(90, 2, 2), cores, archy = 2:1)
  fit <- coef(ppm(ants ~ marks - 1, nests, correction = "none"))
  expect_near(fit[c(2, 5, 1, 4, 3)], c(-8.22, -0.12, -9.39, 0.04, -0.30), 0.06)
})

test_that("the copper does not depend on the lineaments", {
  copper <- example_data("copper")
  d <- distfun(copper$SouthLines)
  ratio <- function(fit, null) 2 * (fit$maxlogpl - null$maxlogpl)
  converged <- ratio(ppm(copper$SouthPoints ~ d), ppm(copper$SouthPoints))
  expect_near(c(converged, pchisq(converged, 1, lower.tail = FALSE)), c(0.56, 0.45), 0.05)

  Q <- quadscheme(copper$SouthPoints, nd = c(24, 106))
  U <- union.quad(Q)
  table <- data.frame(d = d(U), angle = anglefun(copper$SouthLines)(U))
  expect_near(ratio(ppm(Q, ~d, covariates = table), ppm(Q)), 0.56, 0.05)
  turned <- ppm(Q, ~ d + I(d * sin(angle)) + I(d * cos(angle)), covariates = table)
  expect_gt(pchisq(ratio(turned, ppm(Q)), 3, lower.tail = FALSE), 0.05)
})

test_that("the rain forest trees give the figures of Moller and Waagepetersen", {
  centred <- lapply(example_data("bei.extra"), function(Z) Z - mean(Z))
  expected <- c(-4.989, 0.021, 5.842)
  fit <- ppm(example_data("bei") ~ elev + grad, data = centred)
  expect_near(coef(fit), expected, 0.025 * abs(expected))
})
