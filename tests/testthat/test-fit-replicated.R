test_that("mppm on one pattern is ppm, for every estimator and option", {
  set.seed(1)
  X <- typed_pattern(120, 2)
  sized <- ppp(X$x, X$y, marks = runif(X$n))
  cases <- list(
    list(X, ~ marks * x, MultiStrauss(0.06)),
    list(X, ~marks, MultiGeyer(0.06, 2), method = "conditional"),
    list(X, ~x, Strauss(0.06), method = "logi"), list(X, ~x, Strauss(0.06), nd = 20),
    list(cells, ~1, Strauss(0.1), method = "mle", nsim = 100),
    list(cells, ~1, Strauss(0.1), method = "ho", nsim = 100, correction = "none"),
    list(swedishpines, ~1, Strauss(7), method = "tf", test_functions = list(~x, Strauss(7))),
    list(quadscheme(swedishpines, nd = 15), ~y, Strauss(7), correction = "isotropic"),
    list(redwood, ~ s(x), Poisson(), use.gam = TRUE), list(sized, ~ marks + x, Poisson()),
    list(swedishpines, ~1, Strauss(search_range(4, 10))),
    list(swedishpines, ~1, Strauss(7), correction = "ripley"),
    list(swedishpines, ~1, Softcore(0.5), correction = "periodic"),
    list(redwood, ~x, Strauss(0.05), emend = TRUE, subset = owin(c(0, 0.8), c(-1, 0))),
    list(X, ~ marks + x, MultiStrauss(0.06), penalty = "ridge")
  )
  for (case in cases) {
    one <- withr::with_seed(2, do.call(ppm, case))
    pooled <- withr::with_seed(
      2, do.call(mppm, c(list(update(case[[2]], Y ~ .), list(Y = case[1])), case[-(1:2)]))
    )
    expect_equal(coef(pooled), coef(one))
    expect_equal(quietly(vcov(pooled)), quietly(vcov(one)))
    expect_equal(pooled$maxlogpl, one$maxlogpl)
    expect_equal(fitted(pooled)[[1]], fitted(one))
  }
})

test_that("coefficients of single patterns are eliminated to glm's fit", {
  set.seed(3)
  Q <- lapply(c(60, 90, 120, 80), function(n) quadscheme(typed_pattern(n, 3), nd = 8))
  study <- list(Y = Q, group = gl(2, 2), age = c(3, 1, 4, 2))
  rows <- do.call(rbind, lapply(1:4, function(k) {
    own <- naive_regression(Q[[k]], 0.12)
    replace(own, c("id", "group", "age"), list(factor(k, 1:4), study$group[k], study$age[k]))
  }))
  formulas <- list(
    ~ id * marks, ~ group + id + marks * x, ~ id + group, ~ 0 + id:marks + id:x,
    ~ marks * age + id:polynom(x, 2) + id
  )
  for (formula in formulas) {
    fit <- quietly(mppm(update(formula, Y ~ .), study, MultiStrauss(0.12), ~group, "none"))
    oracle <- exact_glm(update(formula, z ~ . + S + S:I(1 * (group == 2))), rows)
    shared <- intersect(names(coef(fit)), names(coef(oracle)))
    expect_length(shared, length(coef(fit)) - 12)
    expect_equal(coef(fit)[shared], coef(oracle)[shared], tolerance = 1e-6)
    expect_equal(
      unname(tail(coef(fit), 12)), unname(coef(oracle)[grep("^S", names(coef(oracle)))]),
      tolerance = 1e-6
    )
    expect_equal(unname(unlist(fitted(fit))), unname(fitted(oracle)), tolerance = 1e-6)
    known <- intersect(shared, rownames(summary(oracle)$cov.unscaled))
    expect_equal(
      quietly(vcov(fit, hessian = TRUE))[known, known], summary(oracle)$cov.unscaled[known, known],
      tolerance = 1e-5
    )
  }
})

test_that("patterns that share nothing get their own fits and errors", {
  set.seed(4)
  Y <- list(a = typed_pattern(150, 2), b = typed_pattern(220, 2), c = typed_pattern(180, 2))
  for (method in c("mpl", "conditional")) {
    fit <- mppm(Y ~ id * marks, list(Y = Y), MultiStrauss(0.06), iformula = ~id, method = method)
    for (name in names(Y)) {
      alone <- ppm(Y[[name]] ~ marks, MultiStrauss(0.06), method = method)
      own <- subfits(fit)[[name]]
      pairs <- grep("x", names(coef(alone)), value = TRUE)
      expect_equal(fitted(own), fitted(alone), tolerance = 1e-6)
      expect_equal(vcov(own)[pairs, pairs], vcov(alone)[pairs, pairs], tolerance = 1e-5)
    }
  }
})

test_that("a type that some patterns lack, first or not, changes no other estimate", {
  set.seed(5)
  Y <- lapply(list(2:3, 1:3, c(1, 3), 2, 1:2), function(kept) {
    X <- typed_pattern(240, 3)
    X <- X[as.integer(X$marks) %in% kept]
    ppp(X$x, X$y, marks = as.character(X$marks))
  })
  for (method in c("mpl", "logi", "conditional")) {
    fits <- lapply(list(Y ~ id * marks, Y ~ 0 + id:marks), function(formula) {
      withr::with_seed(1, quietly(mppm(formula, list(Y = Y), MultiStrauss(0.07), method = method)))
    })
    expect_false(any(fits[[1]]$drifting))
    expect_equal(interaction_table(fits[[1]]), interaction_table(fits[[2]]), tolerance = 1e-6)
    expect_equal(fitted(fits[[1]]), fitted(fits[[2]]), tolerance = 1e-6)
  }
  poisson <- quietly(mppm(Y ~ id * marks, list(Y = Y)))
  levels <- vapply(
    predict(poisson, locations = data.frame(x = 0.5, y = 0.5, marks = sprintf("t%02d", 1:3))), c,
    numeric(3)
  )
  expect_equal(
    unname(levels),
    unname(vapply(poisson$fits, function(own) 1 * c(table(own$spec$X$marks)), numeric(3)))
  )
  expect_equal(coef(poisson)[c("(Intercept)", "markst02")], c(-Inf, Inf), ignore_attr = TRUE)
})

test_that("a pair that one group never has moves nothing else", {
  set.seed(6)
  Y <- c(rHardcore(150, 0.05, nsim = 2), rStrauss(150, 0.5, 0.05, nsim = 2))
  fit <- mppm(Y ~ g, list(Y = Y, g = gl(2, 2)), Strauss(0.05), iformula = ~g)
  expect_equal(tail(coef(fit), 2), c(Interaction = -Inf, "Interaction:g2" = Inf))
  expect_equal(
    coef(subfits(fit)[[3]])[[3]], coef(mppm(Y ~ 1, Y[3:4], Strauss(0.05)))[[2]], tolerance = 1e-6
  )
})

test_that("the other estimators pool their patterns", {
  set.seed(7)
  Y <- rStrauss(120, 0.4, 0.06, nsim = 4)
  plain <- mppm(Y ~ id, Y, Strauss(0.06), correction = "none")
  se <- errors_of(plain)
  expect_near(coef(update(plain, method = "tf", tol = 0.1)), coef(plain), 0.15 * se)
  for (method in c("logi", "ho", "mle")) {
    fit <- update(plain, method = method)
    expect_near(coef(fit), coef(plain), se)
    expect_near(errors_of(fit), se, 0.25 * se)
  }
  expect_near(update(plain, Strauss(search_range(0.03, 0.09)))$irregular, 0.06, 0.004)
  wave <- function(x, y) 200 * exp(sin(6 * x))
  smooth <- mppm(Y ~ id + s(x), list(Y = rpoispp(wave, nsim = 3)), use.gam = TRUE)
  at <- data.frame(x = 1:9 / 10, y = 0.5)
  found <- predict(smooth, locations = at, se = TRUE, which = 2)[[1]]
  expect_near(found$estimate, wave(at$x), 3.5 * found$se)
})

test_that("the integration error of a study is within its tolerance", {
  set.seed(8)
  Y <- rpoispp(function(x, y) 150 * exp(sin(9 * x * y)), nsim = 6)
  fit <- mppm(Y ~ id * sin(9 * x * y), Y, Strauss(0.03), correction = "none")
  finer <- update(fit, tol = 0.01)
  expect_lte(max(integration_error(fit)), 0.05)
  expect_near(coef(fit), coef(finer), 0.06 * sqrt(diag(vcov(finer, hessian = TRUE))))
})

test_that("the generics work, and agree with the patterns' own", {
  set.seed(9)
  study <- list(Y = rpoispp(function(x, y) 60 * exp(2 * x), nsim = 3), z = c(1, 5, 2))
  fit <- mppm(Y ~ x + y + z, study)
  expect_equal(formula(fit), Y ~ x + y + z, ignore_attr = TRUE)
  expect_equal(nobs(fit), sum(counts_of(study$Y)))
  expect_near(sum(vapply(residuals(fit), integral.msr, 0)), 0, 1)
  expect_equal(predict(fit, ngrid = 8)[[2]], predict(subfits(fit)[[2]], ngrid = 8))
  expect_equal(coef(update(fit, . ~ . - z)), coef(mppm(Y ~ x + y, study)))
  other <- list(Y = study$Y[2:3], z = 1:2)
  expect_equal(coef(update(fit, data = other)), coef(mppm(Y ~ x + y + z, other)))
  dropped <- drop1(fit, test = "Chisq")
  expect_equal(dropped$AIC[3], AIC(mppm(Y ~ x + z, study)))
  expect_equal(dropped[["Pr(>Chi)"]][-1], coef(summary(fit))$p.value[-1], tolerance = 1e-6)
  expect_equal(anova(fit)$Df, c(NA, 1, 1, 1))
  expect_equal(labels(step(fit, k = 10, trace = 0)), "x")
  expect_equal(BIC(fit), -2 * fit$maxlogpl + 4 * log(nobs(fit)))
  withr::local_pdf(NULL)
  expect_length(plot(fit, ngrid = 16), 3)
  expect_error(predict(fit, which = 7), "no pattern")
})

test_that("a Gibbs fit's BIC counts its coefficients as its AIC does", {
  fit <- ppm(redwood ~ x, Geyer(0.05, 2))
  expect_equal(BIC(fit), AIC(fit, k = log(nobs(fit))))
  expect_gt(BIC(fit), AIC(fit))
})

test_that("patterns must have one unit and one kind of mark, and may have other types", {
  set.seed(10)
  a <- runifpoint(50, square(1000, unitname = "m"))
  expect_error(mppm(Y ~ 1, list(a, rescale(a, 1000, "km"))), class = "gpp_error_units")
  expect_error(mppm(Y ~ 1, list(cells, typed_pattern(9))), "all have types")
  Y <- list(
    ppp(runif(20), runif(20), marks = rep(c("c", "a"), 10)),
    ppp(runif(20), runif(20), marks = rep("b", 20))
  )
  fit <- as_replicates(mppm(Y ~ 0 + marks, Y))
  expect_equal(exp(coef(fit)), c(marksa = 5, marksb = 10, marksc = 5))
  printed <- as_replicates(capture.output(print(mppm(Y ~ 1, list(cells, redwood), Hardcore()))))
  expect_match(printed, "by pattern", all = FALSE)
})

test_that("a large study keeps each pattern's model small, and can be tested", {
  set.seed(11)
  Y <- replicate(70, typed_pattern(90, 6), simplify = FALSE)
  fit <- mppm(Y ~ id * marks + x, Y, MultiStrauss(0.08), correction = "none", tol = 0.2)
  own <- subfits(fit)[[9]]
  expect_length(coef(own), 12 + 1 + 21)
  expect_equal(errors_of(own)[c("id9:markst03", "x")], errors_of(fit)[c("id9:markst03", "x")])
  test <- anova(update(fit, . ~ . - x), fit)
  expect_equal(test$Wald[2], coef(summary(fit))["x", "Zval"]^2)
  expect_error(predict(own, locations = Y[[9]][1], covariates = list(id = "3")), "one pattern only")
})

test_that("a Poisson study prints, and its iformula takes no offset", {
  study <- list(Y = list(cells, redwood), w = 1:2)
  expect_output(print(mppm(Y ~ w, study)), "Poisson process")
  expect_error(mppm(Y ~ 1, study, Strauss(0.1), iformula = ~ offset(w)), "no offset")
})

test_that("the subfits of many types have the study's table", {
  set.seed(12)
  Y <- replicate(3, typed_pattern(250, 14), simplify = FALSE)
  fit <- quietly(mppm(Y ~ id * marks, Y, MultiStrauss(0.05)))
  tables <- lapply(list(fit, suppressWarnings(subfits(fit))[[2]]), function(own) {
    suppressWarnings(interaction_table(own))
  })
  expect_equal(tables[[2]], tables[[1]])
  given <- mppm(Y ~ marks, Y, MultiStrauss(0.05), method = "conditional", penalty = "ridge")
  expect_equal(nrow(interaction_table(suppressWarnings(subfits(given))[[2]])), 105)
})

test_that("pairs that the reference group lacks are named, with the way to see them", {
  set.seed(1)
  pattern <- function(types) ppp(runif(200), runif(200), marks = factor(rep(types, 100)))
  study <- list(Y = list(pattern(c("a", "b")), pattern(c("b", "c"))), g = c("u", "v"))
  fit_with <- function(iformula) {
    suppressWarnings(
      mppm(Y ~ id * marks, study, MultiStrauss(0.04), iformula = iformula),
      classes = "gpp_warning_boundary"
    )
  }
  expect_warning(fit_with(~g), "markbxc, markcxc.*0 \\+")
  expect_no_warning(fit <- fit_with(~ 0 + g))
  expect_true(is.finite(coef(fit)[["markcxc:gv"]]))
})
