# The names of the fields of spatstat's objects.
their_fields <- list(
  gpp_ppm = c(
    "method", "fitter", "projected", "coef", "trend", "fitin", "Q", "maxlogpl", "satlogpl",
    "internal", "covariates", "covfunargs", "subsetexpr", "correction", "rbord", "terms", "version",
    "problems", "Qname", "call", "callstring", "callframe"
  ),
  gpp_mppm = c(
    "Call", "Info", "Fit", "Inter", "formula", "trend", "npat", "data", "Y", "maxlogpl", "datadf",
    "call"
  ),
  gpp_profile = c("param", "prof", "critname", "iopt", "fit", "rbord", "fname", "allcoef")
)

answers_or_explains <- function(expression) {
  tryCatch(!is.null(expression), gpp_error_field = function(e) TRUE)
}

test_that("no field that spatstat's fits have is silently NULL, in any saved fit", {
  stored <- readRDS(test_path("fixtures", "release-0.1.0", "objects.rds"))$objects
  oldest <- readRDS(test_path("fixtures", "format-1.rds"))$objects
  objects <- c(stored, oldest$fits, oldest$others)
  objects <- Filter(function(x) class(x)[1] %in% names(their_fields), objects)
  expect_setequal(vapply(objects, class, ""), names(their_fields))
  for (object in objects) {
    fields <- their_fields[[class(object)]]
    silent <- Filter(function(name) !answers_or_explains(object[[name]]), fields)
    expect_identical(silent, character())
    if (!inherits(object, "gpp_profile")) {
      expect_identical(object$coef, coef(object))
      expect_identical(object$maxlogpl, unclass(object)$maxlogpl)
    }
  }
})

test_that("the fields of a fit have their values, and cannot be set in vain", {
  fit <- ppm(swedishpines ~ x, Strauss(7))
  expect_identical(fit$interaction$par, list(r = 7))
  expect_null(ppm(cells ~ 1)$interaction)
  expect_equal(fit$trend, ~x, ignore_attr = TRUE)
  expect_identical(list(fit$rbord, fit$correction, fit$method), list(7, "border", "mpl"))
  expect_identical(fit$Q$data, swedishpines)
  expect_identical(response(fit), swedishpines)
  expect_error(fit$Q$w, "nd = 32", class = "gpp_error_field")
  expect_error(quad.ppm(fit), class = "gpp_error_field")
  classical <- update(fit, nd = 20)
  expect_length(fitted(classical), length(classical$Q$w))
  Q <- quad.ppm(classical)
  expect_equal(sum(w.quad(Q)), 9600)
  expect_equal(c(x.quad(Q)[1:71], y.quad(Q)[1:71]), c(swedishpines$x, swedishpines$y))
  expect_error(fit$coef[2] <- 0, "new.coef", class = "gpp_error_field")
  table <- summary(fit)$coefs.SE.CI
  expect_named(table, c("Estimate", "S.E.", "CI95.lo", "CI95.hi", "Ztest", "Zval"))
  expect_equal(table$S.E., unname(sqrt(diag(vcov(fit)))))
  expect_identical(trimws(table$Ztest), c("***", "", "***"))
  profile <- profilepl(data.frame(r = 6:8), Strauss, swedishpines)
  expect_identical(coef(profile), coef(profile$fit))
  expect_identical(profile$rbord, 8)
})

test_that("the generics of stats give a value or say why not", {
  Z <- im(matrix(c(1, NA, 2, 5), 2), xrange = 0:1, yrange = 0:1)
  fit <- suppressWarnings(ppm(cells ~ Z))
  lost <- which(is.na(Z[cells, drop = FALSE]))
  expect_identical(c(na.action(fit)), lost)
  expect_identical(case.names(fit), as.character(seq_len(42)[-lost]))
  expect_identical(variable.names(fit), c("(Intercept)", "Z"))
  study <- mppm(Y ~ id, list(cells, redwood))
  expect_length(case.names(study), 42 + 62)
  for (model in list(fit, study, kppm(redwood ~ 1))) {
    expect_identical(df.residual(model), Inf)
    expect_error(weights(model), class = "gpp_error_field")
    expect_error(sigma(model), class = "gpp_error_field")
  }
})

test_that("the call of a fit makes it again, when its data have gone", {
  fits <- local({
    X <- swedishpines
    Z <- function(x, y, power) x^power
    Q <- quadscheme(cells, nd = 8)
    plots <- list(Y = list(cells, redwood), w = list(Window(cells), square(0.5)))
    list(
      ppm(X ~ Z, StraussHard(7), covfunargs = list(power = 2), subset = y < 80, eps = 2),
      ppm(Q ~ v, data = data.frame(v = seq_along(Q$w) %% 3)),
      mppm(Y ~ id, plots, Geyer(0.1, 1), iformula = ~id, correction = "none")
    )
  })
  for (fit in fits) {
    expect_equal(coef(eval(getCall(fit), baseenv())), coef(fit))
    expect_lt(nchar(deparse1(getCall(fit))), 250)
  }
})

test_that("full names give what their generics do, and are not methods", {
  fit <- ppm(swedishpines ~ x)
  expect_identical(predict.ppm(fit, NULL, 4), predict(fit, NULL, 4))
  expect_identical(residuals.ppm(fit, "pearson"), residuals(fit, "pearson"))
  expect_identical(simulate.ppm(fit, 2, 1), simulate(fit, 2, 1))
  west <- function(x, y) x < 40
  larger <- update.ppm(fit, "~ . + west")
  expect_identical(anova.ppm(fit, larger), anova(fit, update(fit, ~ . + west)))
  expect_error(coef.ppm(cells), class = "gpp_error")
  expect_false("ppm" %in% getNamespaceInfo("gibbspp", "S3methods")[, 2])
})
