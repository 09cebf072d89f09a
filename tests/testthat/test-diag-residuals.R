test_that("residuals over a window agree with brute force, inside the border", {
  fit <- ppm(swedishpines ~ polynom(x, 2), Hybrid(Hardcore(2), Strauss(7)))
  u <- fine_masses(fit)
  B <- disc(30, c(25, 40))
  at <- u[inside.owin(u$x, u$y, B) & u$lambda > 0, ]
  summed <- inside.owin(swedishpines$x, swedishpines$y, B) & bdist.points(swedishpines) >= 7
  for (type in c("raw", "pearson", "inverse")) {
    power <- c(raw = 0, pearson = -0.5, inverse = -1)[[type]]
    naive <- sum(fitted(fit)[summed]^power) - sum(at$mass * at$lambda^power)
    sd <- sqrt(sum(at$mass * at$lambda^(2 * power)))
    expect_near(integral.msr(residuals(fit, type), B), naive, 0.075 * sd)
  }
  score <- residuals(fit, "score")
  naive <- sum(swedishpines$x[summed]^2) - sum(at$mass * at$x^2)
  expect_near(integral.msr(score, B)[3], naive, 0.075 * sqrt(sum(at$mass * at$x^4)))
  expect_named(integral.msr(score), names(coef(fit)))
  expect_equal(integral.msr(residuals(fit), square(3)), c(raw = 0))

  field <- Smooth.msr(residuals(fit), 10, dimyx = 15)
  kernel <- function(p) dnorm(p$x, field$xcol[5], 10) * dnorm(p$y, field$yrow[11], 10)
  total <- sum(kernel(swedishpines)[bdist.points(swedishpines) >= 7]) - sum(kernel(u) * u$mass)
  expect_near(field$v[11, 5], total / (mean(kernel(u)) * area(fit$spec$domain)), 1e-4)
})

test_that("residuals have mean zero under the true model, and lurking bands are right", {
  set.seed(1)
  model <- rmhmodel(cif = Strauss(0.07), par = list(beta = 150, coef = -1), w = square(1))
  found <- vapply(rmh(model, nsim = 50, verbose = FALSE), function(X) {
    fit <- ppm(X ~ 1, Strauss(0.07))
    truth <- with_new_coef(fit, c(log(150), -1))
    half <- lurking(fit, "x", plot.it = FALSE, tol = 0.3)[51, ]
    c(
      vapply(c("raw", "pearson", "inverse"), function(type) {
        integral.msr(residuals(fit, type, new.coef = c(log(150), -1), tol = 0.3))
      }, 0),
      Kres(truth, 0.1, tol = 0.3)$ires, Gres(truth, 0.05, tol = 0.3)$hres, half$value / half$sd
    )
  }, numeric(6))
  expect_lt(max(abs(rowMeans(found)) / apply(found, 1, sd) * sqrt(50)), 3.3)
  expect_near(sd(found[6, ]), 1, 0.3)
})

test_that("every interaction has score residuals that total zero, and the other diagnostics", {
  set.seed(2)
  for (case in interaction_cases) {
    fit <- case_fit(case)
    root <- covariance_root(fit)
    total <- integral.msr(residuals(fit, "score"))
    # A spline's score is balanced by the pull of its penalty.
    pull <- crossprod(root, linear_predictor(fit_rules(fit)$penalty, fit$theta))
    expect_lt(max(abs(crossprod(user_map(fit$spec) %*% root, total) - pull)), 0.45)
    expect_true(all(is.finite(psstG(fit, c(0.03, 0.08), tol = 0.5)$res)))
  }
})

test_that("other estimators, schemes, tables and missing covariates use the fit's own rows", {
  set.seed(3)
  Q <- quadscheme(swedishpines, nd = 30)
  tabled <- ppm(Q, ~east, Strauss(7), covariates = data.frame(east = union.quad(Q)$x))
  expect_near(integral.msr(residuals(tabled, "score")), 0, 1e-4)
  expect_equal(
    lurking(tabled, "east", plot.it = FALSE)$value,
    lurking(ppm(Q, ~x, Strauss(7)), expression(x), plot.it = FALSE)$value
  )
  expect_near(Kres(tabled, c(3, 9))$ires, Kres(ppm(Q, ~x, Strauss(7)), c(3, 9))$ires, 1e-6)
  expect_draws(plot(residuals(tabled)))
  expect_true(all(is.finite(dfbetas(tabled, tol = 0.3))))
  expect_error(leverage(tabled), class = "gpp_error_covariate")

  Z <- as.im(function(x, y) ifelse(x < 24, NA, y), Window(swedishpines), dimyx = 8)
  expect_warning(holed <- ppm(swedishpines ~ Z, Strauss(7)), class = "gpp_warning_missing")
  table <- as.data.frame(residuals(holed))
  expect_equal(sum(table$atom), nobs(holed))
  expect_gte(min(table$x), 24)
  expect_near(sum(table$raw), 0, 0.075 * sqrt(nobs(holed)))
  expect_near(psstG(holed, 9)$com, exact_pseudoscore(holed, Geyer(9, 1))[["com"]], 0.5)
  expect_warning(lurking(ppm(swedishpines), Z, plot.it = FALSE), class = "gpp_warning_missing")

  for (method in c("logi", "ho", "tf")) {
    fit <- ppm(swedishpines ~ 1, Strauss(7), method = method)
    mass <- sum(fine_masses(fit, 200)$mass)
    expect_near(integral.msr(residuals(fit)), nobs(fit) - mass, 0.075 * sqrt(mass))
    expect_true(all(is.finite(dfbetas(fit, tol = 0.3))))
  }
})

test_that("lurking gives a Brownian bridge for a uniform fit, and parres finds a missed curve", {
  curve <- lurking(ppm(redwood ~ 1), "x", plot.it = FALSE)
  expect_near(curve$value, 62 * (ecdf(redwood$x)(curve$x) - curve$x), 0.075 * sqrt(62))
  expect_near(curve$sd, sqrt(62 * curve$x * (1 - curve$x)), 0.3)

  set.seed(4)
  X <- rpoispp(function(x, y) 8000 * exp(-6 * (x - 0.6)^2), lmax = 8000)
  fit <- ppm(X ~ x + y)
  partial <- parres(fit, "x", bw = 0.03)
  expect_equal(diff(partial$fit) / diff(partial$x), rep(coef(fit)[["x"]], 128))
  inner <- partial$x > 0.1 & partial$x < 0.9
  expect_lt(sd((partial$h + 6 * (partial$x - 0.6)^2)[inner]), 0.12)
  k <- dnorm(X$x, partial$x[65], 0.03)
  expect_near(partial$h[65], sum(k / fitted(fit)) - 1 + partial$fit[65], 0.005)
  expect_equal(parres(fit, function(x, y) x * y)$fit, numeric(129))
  expect_error(parres(ppm(X ~ x * y), "x"), "no effect of its own")
})

test_that("the displays draw, and the Q-Q plot sees clustering", {
  set.seed(5)
  fit <- ppm(redwood ~ 1)
  expect_draws(shown <- diagnose.ppm(fit))
  expect_output(print(shown), "62 atoms.*smoothed field")
  expect_draws(plot(residuals(ppm(redwood ~ x), "score")))
  expect_draws(qq <- qqplot.ppm(fit, 19, sigma = 0.04, dimyx = 20, verbose = FALSE))
  expect_gt(mean(tail(qq$obs > qq$hi, 20)), 0.5)
})

test_that("bad input is refused, and an empty pattern has empty residuals", {
  fit <- ppm(cells ~ 1)
  expect_error(residuals(fit, "deviance"), class = "gpp_error_input")
  expect_error(integral.msr(fit), "residuals of a fitted model")
  expect_error(lurking(fit, "slope"), "one of x, y")
  expect_error(lurking(fit, function(x, y) 0 * x), "does not vary")
  expect_error(lurking(fit, function(x, y) factor(x > 0.5)), "numeric")
  expect_error(diagnose.ppm(cells), "fitted by ppm")
  empty <- suppressWarnings(ppm(cells[integer()] ~ 1))
  expect_equal(integral.msr(residuals(empty, "pearson")), c(pearson = 0))
  expect_equal(psstG(empty, 0.1)$res, 0)
  expect_equal(dim(dfbetas(empty)), c(0, 1))
})
