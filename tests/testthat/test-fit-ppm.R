test_that("both forms of the call, and both names for covariates, agree", {
  Z <- as.im(function(x, y) x * y, square(1))
  fit <- ppm(cells ~ Z, Strauss(0.1))
  expect_equal(coef(ppm(cells, ~Z, Strauss(0.1), covariates = list(Z = Z))), coef(fit))
  both <- list(P = cells, Z = Z)
  expect_equal(coef(ppm(P ~ Z, interaction = Strauss(0.1), data = both)), coef(fit))
})

test_that("Poisson fits have their closed forms", {
  expect_equal(coef(ppm(cells)), c("(Intercept)" = log(42)))
  expect_equal(as.numeric(logLik(ppm(swedishpines))), 71 * (log(71 / 9600) - 1))
  expect_equal(unname(coef(ppm(cells ~ offset(x)))), log(42 / (exp(1) - 1)), tolerance = 1e-4)
  D <- disc(0.3, c(0.4, 0.5))
  inside <- sum(inside.owin(cells, w = D))
  expected <- c((42 - inside) / (1 - area(D)), inside / area(D))
  expect_near(cumsum(coef(ppm(cells ~ D))), log(expected), 0.05 / sqrt(c(42 - inside, inside)))
  expect_equal(unname(coef(ppm(cells ~ 1, subset = D))), log(inside / area(D)))
})

test_that("coefficients are those of the plain powers", {
  plain <- ppm(swedishpines ~ x + y + I(x^2) + I(x * y) + I(y^2))
  expect_equal(unname(coef(ppm(swedishpines ~ polynom(x, y, 2)))), unname(coef(plain)))
  plain <- ppm(swedishpines ~ x + y + I(x^2 - y^2) + I(2 * x * y))
  expect_equal(unname(coef(ppm(swedishpines ~ harmonic(x, y, 2)))), unname(coef(plain)))
  plain <- ppm(swedishpines ~ y:x + y:I(x^2))
  expect_equal(unname(coef(ppm(swedishpines ~ y:polynom(x, 2)))), unname(coef(plain)))
  expect_equal(unname(polynom(2, 3, 2)[1, ]), c(2, 3, 4, 6, 9))
})

test_that("map coordinates lose no precision", {
  far <- shift(swedishpines, c(5e5, 6e6))
  for (trend in c(~ polynom(x, y, 3), ~ x + y + I(y^2), ~ harmonic(x, y, 2))) {
    near <- ppm(swedishpines, trend, Strauss(7))
    expect_equal(fitted(ppm(far, trend, Strauss(7))), fitted(near), tolerance = 1e-4)
  }
})

test_that("predictions are right for bases that depend on the data", {
  at <- data.frame(x = c(3, 40, 77), y = 20)
  reference <- predict(ppm(swedishpines ~ polynom(x, 3)), locations = at)
  expect_equal(predict(ppm(swedishpines ~ poly(x, 3)), locations = at), reference)
  cubic <- ppm(swedishpines ~ bs(x, Boundary.knots = c(0, 96)))
  expect_equal(predict(cubic, locations = at), reference)
  for (fit in list(ppm(swedishpines ~ ns(x, 3)), expect_silent(ppm(swedishpines ~ bs(x, 5))))) {
    expect_equal(predict(fit, locations = swedishpines[1:3]), fitted(fit)[1:3])
    expect_equal(mean(predict(fit)) * 9600, 71, tolerance = 1e-3)
  }
  expect_error(ppm(swedishpines ~ I(x - mean(x))), "depends on which")
  expect_error(ppm(swedishpines ~ cut(x, 3)), "fixed breaks")
})

test_that("predict gives the conditional intensity, on grids and by type", {
  fit <- ppm(swedishpines ~ x, Strauss(7))
  cif <- as.data.frame(predict(fit, type = "cif", ngrid = 12))
  near <- sapply(seq_len(144), function(i) {
    sum((swedishpines$x - cif$x[i])^2 + (swedishpines$y - cif$y[i])^2 <= 49)
  })
  expect_equal(cif[[3]], drop(exp(cbind(1, cif$x, near) %*% coef(fit))))
  expect_equal(predict(fit, type = "cif", X = swedishpines[0]), predict(fit))
  expect_error(predict(fit, type = "intensity"), "no closed form")
  ants <- example_data("ants")
  expect_equal(sapply(predict(ppm(ants ~ marks)), mean), c(table(ants$marks)) / area(ants))
  expect_error(predict(ppm(ants ~ marks), locations = list(x = 1, y = 1)), "needs marks")
})

test_that("smooth terms find a trend, and shrink to none", {
  set.seed(1)
  truth <- function(x, y) 2000 * exp(sin(6 * x))
  X <- rpoispp(truth)
  for (nd in list(NULL, 40)) {
    fit <- ppm(X ~ s(x) + s(y), use.gam = TRUE, nd = nd)
    expect_lt(mean(abs(log(predict(fit) / as.im(truth, square(1))))), 0.1)
    expect_lt(attr(logLik(fit), "df"), 12)
  }
  fit <- ppm(X ~ s(x), Strauss(0.005), use.gam = TRUE, emend = TRUE)
  expect_near(npoints(rmh(fit)), X$n, 5 * sqrt(X$n))
  expect_error(ppm(X ~ s(x)), "use.gam")
})

test_that("validity follows the hybrid rule, and emend finds the best valid fit", {
  fit <- ppm(redwood ~ 1, Hybrid(Strauss(0.05), Triplets(0.1)))
  expect_false(valid.ppm(fit))
  expect_output(print(fit), "NOT VALID")
  expect_error(rmh(fit), "attracts without limit", class = "gpp_error_invalid")
  expect_true(valid.ppm(update(fit, Hybrid(Hardcore(), Strauss(0.05)))))
  mended <- emend(fit)
  expect_true(valid.ppm(mended))
  rivals <- lapply(list(Poisson(), Strauss(0.05), Triplets(0.1)), function(interaction) {
    ppm(redwood ~ 1, interaction, rbord = 0.1)
  })
  expect_equal(mended$maxlogpl, max(sapply(Filter(valid.ppm, rivals), logLik)))
  mixed <- ppm(redwood ~ 1, Hybrid(Strauss(0.021), Strauss(0.06)))
  expect_gt(coef(mixed)[3], 0)
  expect_equal(coef(emend(mixed))[[3]], 0)
})

test_that("estimates on the boundary and aliased terms are named", {
  fit <- ppm(cells ~ 1, Strauss(0.05))
  expect_equal(unname(coef(fit)), c(unname(coef(ppm(cells ~ 1, Hardcore(0.05)))), -Inf))
  expect_output(print(fit), "gamma = 0\n.*on the boundary")
  expect_true(valid.ppm(fit))
  expect_warning(
    twice <- ppm(swedishpines ~ 1, Hybrid(a = Strauss(7), b = Strauss(7))), "NA: b.",
    class = "gpp_warning_not_identifiable"
  )
  expect_false(valid.ppm(twice))
  expect_warning(ppm(cells ~ x + I(2 * x)), "I\\(2 \\* x\\)")
})

test_that("tiny patterns give a result or a reason", {
  expect_warning(empty <- ppm(cells[0]), class = "gpp_warning_boundary")
  expect_equal(max(predict(empty)), 0)
  one <- ppm(cells[20] ~ 1, Strauss(0.1), correction = "none")
  expect_equal(unname(exp(coef(one))), c(1 / (1 - pi * 0.01), 0))
  expect_error(ppm(cells[1] ~ 1, Hardcore()), "two data points")
  for (levels in list(c("a", "none"), c("none", "a"))) {
    X <- `marks<-`(cells, factor(rep("a", 42), levels))
    expect_warning(fit <- ppm(X ~ marks), class = "gpp_warning_boundary")
    expect_equal(sapply(predict(fit), mean)[c("a", "none")], c(a = 42, none = 0))
  }
  expect_error(ppm(cells ~ 1, Strauss(0.6)), "leaves nothing", class = "gpp_error_border")
})

test_that("NA covariates are left out, with one warning", {
  Z <- as.im(function(x, y) x, square(1), dimyx = 4)
  Z$v[2, 2] <- NA
  lost <- which(is.na(Z[cells, drop = FALSE]))
  warnings <- capture_warnings(fit <- ppm(cells ~ Z))
  expect_length(warnings, 1)
  expect_match(warnings, paste(length(lost), "data points and over an area of 0.0625"))
  expect_equal(which(is.na(fitted(fit))), lost)
  expect_equal(sum(predict(fit)) / 128^2, 42 - length(lost))
  expect_equal(attr(logLik(fit), "nobs"), 42 - length(lost))
  set.seed(1)
  expect_false(anyNA(Z[simulate(fit, drop = TRUE), drop = FALSE]))
  W <- notched_window()
  expect_silent(ppm(cells[W] ~ ragged, data = list(ragged = as.im(function(x, y) x, W))))
})

test_that("covariate tables must match their scheme", {
  Q <- quadscheme(cells, nd = 10)
  table <- data.frame(z = union.quad(Q)$x)
  fit <- ppm(Q, ~z, Strauss(0.1), covariates = table)
  expect_equal(unname(coef(fit)), unname(coef(ppm(Q, ~x, Strauss(0.1)))))
  expect_error(ppm(Q, ~z, covariates = table[-1, , drop = FALSE]), "141 rows.*142 points")
  expect_error(ppm(cells, ~z, covariates = table), "quadrature scheme")
  expect_error(rmh(fit), "images or functions")
  expect_equal(
    predict(fit, locations = cells, covariates = data.frame(z = cells$x)),
    fitted(fit, type = "trend", dataonly = TRUE)
  )
})

test_that("bad calls name their cause", {
  expect_error(ppm(1:3), "must be a point pattern")
  expect_error(ppm(cells ~ 1, Strauss(0.1), foo = 1), "foo", class = "gpp_error_unknown_argument")
  expect_error(ppm(cells ~ nowhere), "nowhere")
  expect_error(ppm(cells ~ 1, "Strauss"), "must be an interaction")
  expect_error(ppm(cells ~ f, data = list(f = function(x, y) 1)), "one value for each")
  expect_error(ppm(cells ~ marks), "has none")
  expect_error(ppm(`marks<-`(cells, 1:42 / 2)), "unmark")
  expect_error(ppm(cells ~ 1, Strauss(0.1), correction = "none", rbord = 1), "rbord")
  expect_error(ppm(cells ~ 1, covfunargs = list(t = 1)), "covfunargs")
  refused <- function(X, ...) expect_error(ppm(X, ...), class = "gpp_error_correction")
  refused(cells, ~1, Geyer(0.1, 1), correction = "translate")
  refused(cells, ~1, OrdThresh(0.1), correction = "periodic")
  refused(cells, ~1, Strauss(0.6), correction = "periodic")
  refused(cells[notched_window()], ~1, Strauss(0.1), correction = "periodic")
  refused(cells, ~x, Strauss(0.1), correction = "ripley")
})

test_that("update changes only what it is told to", {
  fit <- local({
    east <- function(x, y) x / 10
    ppm(swedishpines ~ east, Strauss(7), correction = "none")
  })
  direct <- ppm(swedishpines ~ I(x / 10) + y, Geyer(7, 1), correction = "none")
  expect_equal(unname(coef(update(fit, . ~ . + y, Geyer(7, 1)))), unname(coef(direct)))
  expect_equal(coef(update(fit, cells ~ 1, Poisson())), coef(ppm(cells)))
  expect_equal(coef(update(fit, swedishpines)), coef(fit))
  expect_error(update(fit, foo = 1), "foo")
})

test_that("a profile is its fits on one border, impossible rows aside", {
  grid <- expand.grid(r = c(1.5, 5, 7), hc = c(1, 3))
  profile <- profilepl(grid, StraussHard, swedishpines ~ 1)
  direct <- sapply(1:3, function(i) {
    ppm(swedishpines ~ 1, StraussHard(grid$r[i], 1), rbord = 7)$maxlogpl
  })
  expect_equal(as.data.frame(profile)$prof, c(direct, -Inf, -Inf, -Inf))
  expect_equal(profile$fit$maxlogpl, max(direct))
  expect_output(print(profile), "Best: r = 7, hc = 1")

  both <- function(r, sat) Hybrid(Hardcore(), Geyer(r, sat))
  grid <- expand.grid(r = c(6, 9), sat = 1:2, t = c(30, 60))
  profile <- profilepl(grid, both, swedishpines ~ I(x < t))
  direct <- ppm(swedishpines ~ I(x < 60), both(6, 2), rbord = 18)
  expect_near(profile$prof[7], direct$maxlogpl, 0.1)
  expect_error(profilepl(data.frame(r = 0.1, z = 2), Strauss, cells), "covfunargs.*z")
})

test_that("fits and profiles plot", {
  withr::local_pdf(NULL)
  fit <- ppm(swedishpines ~ x, Strauss(7))
  images <- plot(fit, how = c("image", "contour", "persp"), ngrid = 20)
  expect_equal(images$cif, predict(fit, type = "cif", ngrid = 20))
  expect_named(plot(ppm(example_data("ants") ~ marks * x))$trend, c("Cataglyphis", "Messor"))
  expect_invisible(plot(profilepl(expand.grid(r = 5:7, sat = 1:2), Geyer, swedishpines)))
})

test_that("update takes the present value of a name that is typed again", {
  X <- swedishpines
  k <- 2
  fit <- ppm(X ~ polynom(x, k))
  X <- X[square(50)]
  k <- 3
  expect_equal(nobs(update(fit, X ~ x)), X$n)
  expect_length(coef(update(fit, ~ polynom(x, k))), 4)
  expect_length(coef(update(fit, ~ . + y)), 4)
  expect_equal(update(ppm(X, rbord = 12), correction = "border")$spec$rbord, 12)
  expect_equal(update(ppm(X, nd = 5), quadscheme(X, nd = 9))$spec$quad$dummy$n, 81)
})

test_that("new coefficients go by name", {
  fit <- ppm(swedishpines ~ x)
  at <- list(x = 10, y = 1)
  expect_equal(predict(fit, locations = at, new.coef = c(x = 0.1, "(Intercept)" = -5)), exp(-4))
  expect_error(predict(fit, new.coef = c(a = 1, b = 2)), "must have the names")
  expect_error(rmh(fit, new.coef = c(NA, 1)), "new.coef")
})

test_that("a trend may be wholly known", {
  set.seed(1)
  known <- ppm(cells ~ 0 + offset(log(84 * x)))
  expect_near(logLik(known), sum(log(84 * cells$x)) - 42, 1e-6)
  expect_output(print(summary(known)), "Poisson")
  fit <- ppm(swedishpines ~ 0 + offset(0 * x - 3.4292), Strauss(7))
  expect_near(coef(fit), -1.9599, 0.001)
  posterior <- suppressWarnings(sample_posterior(fit, iter = 100, sweeps = 10))
  expect_near(coef(posterior), -1.96, 0.5)
  expect_error(sample_posterior(known), "coefficients to estimate")
  expect_error(sample_posterior(suppressWarnings(ppm(cells ~ x + I(2 * x)))), "identifiable")
})
