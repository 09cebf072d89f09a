wavy_pattern <- function(n = 400) {
  rpoispp(function(x, y) n * exp(sin(6 * x) + cos(5 * y) * x - 0.4), lmax = 6 * n)
}

smooth_fit <- function(...) ppm(..., use.gam = TRUE)

# The log intensity at the points of a scheme, by mgcv alone.
gam_predictor <- function(Q, formula, covariates) {
  data <- data.frame(as.data.frame(Q), covariates)
  formula <- update(formula, as.numeric(is_data) ~ . + offset(log(w)))
  log(fitted(mgcv::gam(formula, poisson, data, method = "REML")) / data$w)
}

test_that("smooths on a given scheme are those of mgcv", {
  set.seed(1)
  Q <- quadscheme(wavy_pattern(120), nd = 12)
  U <- union.quad(Q)
  pond <- disc(0.3, c(0.5, 0.5))
  band <- function(x, y) factor(findInterval(y, 1:4 / 5), 0:5)
  values <- list(pond = factor(inside.owin(U$x, U$y, pond)), band = droplevels(band(U$x, U$y)))
  formulas <- list(
    ~ t2(x, y, k = 4), ~ pond + s(x, by = pond, k = 5),
    ~ pond + t2(x, y, by = pond, k = 3), ~ s(x, k = 5) + s(band, bs = "re"),
    ~ s(x, by = y, k = 5), ~ s(x, sp = 0.1) + s(y, k = 5),
    ~ s(x, k = 5, id = 1) + s(y, k = 5, id = 1), ~ 0 + band + s(x, k = 5),
    ~ s(x, k = 5) + ti(x, y, k = 3), ~ s(x, k = 4, fx = TRUE) + s(y, sp = 1)
  )
  for (formula in formulas) {
    expect_near(log(fitted(smooth_fit(Q, formula))), gam_predictor(Q, formula, values), 1e-3)
  }
  expect_warning(bare <- smooth_fit(Q, ~ 0 + s(x)), "no intercept")
  expect_near(log(fitted(bare)), gam_predictor(Q, ~ 0 + s(x), values), 1e-3)
})

test_that("the argument of a smooth is settled once", {
  set.seed(2)
  X <- wavy_pattern()
  Z <- function(x, y) 100 + 30 * x
  at <- list(x = c(0.2, 0.3), y = c(0.5, 0.5))
  plain <- smooth_fit(X ~ s(Z, k = 6))
  scaled <- smooth_fit(X ~ s(scale(Z), k = 6))
  expect_near(log(predict(scaled, locations = at)), log(predict(plain, locations = at)), 1e-3)
  expect_equal(names(coef(scaled))[2], "s(scale(Z)).1")
  for (formula in list(~ s(I(Z - mean(Z))), ~ s(I(x / sd(x))), ~ s(y, by = Z / max(Z)))) {
    expect_error(smooth_fit(X, formula), "which others", class = "gpp_error_covariate")
  }
  expect_error(smooth_fit(X ~ s(poly(Z, 2))), "one value")
  expect_error(smooth_fit(X ~ s(round(x))), class = "gpp_error_smooth")
})

test_that("a thin road is seen as a term, as a multiplier and as an argument", {
  set.seed(3)
  ends <- c(137, 138) / 500
  along <- rpoispp(function(x, y) 1e5 * exp(sin(6 * y)), win = owin(ends, 0:1), lmax = 3e5)
  X <- superimpose(runifpoint(300), along, W = square(1))
  road <- owin(ends, 0:1)
  on_road <- list(x = rep(mean(ends), 5), y = 1:5 / 6)
  right <- log(predict(smooth_fit(along ~ s(y)), locations = on_road))
  by_road <- smooth_fit(X ~ road + s(y, by = road))
  expect_near(log(predict(by_road, locations = on_road)), right, 0.05)
  beside <- smooth_fit(X ~ road + s(x))
  expect_near(log(predict(beside, locations = list(x = ends + c(-1, 1) / 500, y = 1:2 / 3))),
    log(300), 3 / sqrt(300 / 5)
  )
  expect_near(coef(beside)[["roadTRUE"]], log(500 * along$n / 300), 0.15)
  height <- im(outer(1:100 / 100, 1:500 == 138), xrange = 0:1, yrange = 0:1)
  by_height <- smooth_fit(X ~ road + s(height))
  expect_near(log(predict(by_height, locations = on_road)), right, 0.15)
  kind <- im(matrix(replace(rep(1:2, each = 250), 138, 3), 1), xrange = 0:1, yrange = 0:1)
  random <- smooth_fit(X ~ s(factor(kind), bs = "re"))
  expect_near(log(predict(random, locations = on_road)), log(500 * along$n), 0.02)
})

test_that("empty types and NA areas leave a smooth as it is without them", {
  set.seed(4)
  X <- wavy_pattern()
  type <- sample(c("b", "c"), X$n, TRUE)
  at <- data.frame(x = 1:5 / 6, y = 0.7, marks = "b")
  by_type <- function(levels) {
    marks(X) <- factor(type, levels)
    fit <- suppressWarnings(
      smooth_fit(X ~ marks + s(x, by = marks, k = 6)), classes = "gpp_warning_boundary"
    )
    log(predict(fit, locations = at))
  }
  expect_near(by_type(c("a", "b", "c")), by_type(c("b", "c")), 0.01)
  Z <- as.im(function(x, y) ifelse(y < 0.5, NA, x), square(1), dimyx = 40)
  expect_warning(gappy <- smooth_fit(X ~ s(Z)), class = "gpp_warning_missing")
  cut <- smooth_fit(X[as.owin(Z)] ~ s(Z))
  at$marks <- NULL
  expect_near(log(predict(gappy, locations = at)), log(predict(cut, locations = at)), 0.01)
  expect_true(is.na(predict(gappy, locations = list(x = 0.5, y = 0.2))))
})

test_that("the binned pilot chooses the smoothness that mgcv does on the pixels", {
  set.seed(5)
  values <- matrix(rnorm(1e4), 100)
  Z <- im(values, xrange = 0:1, yrange = 0:1)
  X <- rpoispp(im(1000 * exp(sin(2 * values)), xrange = 0:1, yrange = 0:1))
  count <- tabulate(ceiling(100 * X$y) + 100 * floor(100 * X$x), 1e4)
  right <- mgcv::gam(count ~ s(z, bs = "cr"), poisson, list(z = c(values)), method = "REML")
  fit <- smooth_fit(X ~ s(Z, bs = "cr"))
  expect_near(attr(logLik(fit), "df"), sum(right$edf), 0.3)
  expect_lt(mean(abs(log(c(predict(fit, ngrid = 100)$v) / 1e4 / fitted(right)))), 0.02)
})

test_that("bins are bounded, and keep the totals and every class", {
  set.seed(6)
  rows <- list(
    arguments = data.frame(a = runif(3e4), b = rnorm(3e4)), x = cbind(1, 1:3e4 == 17),
    count = rpois(3e4, 1), exposure = runif(3e4)
  )
  binned <- bin_rows(add_to_bins(new_bins(rows), rows))
  expect_lte(length(binned$count), most_bins)
  expect_equal(lapply(binned[c("count", "exposure")], sum), lapply(rows[3:4], sum))
  expect_equal(binned$exposure[binned$x[, 2] != 0], rows$exposure[17])
})

test_that("penalised smooths get no p-value, and say why", {
  set.seed(7)
  X <- wavy_pattern(150)
  for (interaction in list(Poisson(), Strauss(0.02))) {
    line <- ppm(X ~ x, interaction)
    fit <- smooth_fit(X ~ y + s(x, k = 5), interaction)
    tables <- list(
      anova(line, fit), drop1(fit, "y", test = "Chisq"),
      add1(update(line, ~1, use.gam = TRUE), "s(y, k = 4)", test = "Chisq")
    )
    for (table in tables) {
      expect_true(all(is.na(table[["Pr(>Chi)"]])))
      expect_output(print(table), "penalised smooth")
    }
    expect_equal(which(is.na(coef(summary(fit))$p.value)), 3:6)
    expect_output(print(summary(fit)), "no p-values")
    expect_warning(tidy.gpp_ppm(fit), class = "gpp_warning_smooth")
  }
  unpenalised <- anova(ppm(X ~ x), smooth_fit(X ~ s(x, k = 5, fx = TRUE)))
  expect_equal(unpenalised$Df[2], 3)
  expect_lt(unpenalised[2, 4], 0.01)
})

test_that("plr_test and profilepl choose the smoothness for each fit", {
  set.seed(8)
  X <- wavy_pattern(150)
  null <- ppm(X ~ x)
  set.seed(9)
  simulated <- plr_test(null, smooth_fit(X ~ s(x, k = 5)), 3)$simulated
  set.seed(9)
  right <- vapply(simulate(null, 3), function(Y) {
    2 * (smooth_fit(Y ~ s(x, k = 5))$maxlogpl - ppm(Y ~ x)$maxlogpl)
  }, 0)
  expect_near(simulated, right, 0.05)
  profile <- profilepl(data.frame(r = 2:3 / 100), Strauss, X ~ s(x, k = 5), use.gam = TRUE)
  expect_near(profile$prof[2], smooth_fit(X ~ s(x, k = 5), Strauss(0.03))$maxlogpl, 0.1)
})
