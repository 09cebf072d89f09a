unit_image <- function(values, rows) {
  dim(values) <- c(rows, length(values) / rows)
  im(values, xrange = 0:1, yrange = 0:1)
}

points_in <- function(n, x = 0:1, y = 0:1) {
  ppp(runif(n, x[1], x[2]), runif(n, y[1], y[2]), window = square(1))
}

# Twice the log likelihood ratio of counts in classes, against one intensity for all.
class_deviance <- function(count, area) {
  2 * sum((count * log(count / area / sum(count) * sum(area)))[count > 0])
}

quiet <- function(expression) {
  suppressWarnings(expression, classes = c("gpp_warning_missing", "gpp_warning_boundary"))
}

test_that("a thin road is seen wherever it lies, and however it is given", {
  set.seed(1)
  for (form in c("image", "window", "rule")) {
    column <- sample(500, 1)
    ends <- (column - 1:0) / 500
    X <- superimpose(points_in(200), points_in(8, ends))
    on_road <- sum(X$x > ends[1] & X$x < ends[2])
    road <- switch(form,
      image = unit_image(as.numeric(1:500 == column), 1), window = owin(ends, 0:1),
      rule = function(x, y) x > ends[1] & x < ends[2]
    )
    fit <- ppm(X ~ road)
    table <- anova(ppm(X), fit, ppm(X ~ road + y))
    expect_equal(table$Df, c(NA, 1, 1))
    expect_near(table$Deviance[2], class_deviance(c(on_road, X$n - on_road), c(1, 499)), 0.01)
    expect_error(anova(fit, ppm(X ~ x + y)), class = "gpp_error_not_nested")
  }
})

test_that("nesting is that of the span, and Df the difference in rank", {
  X <- swedishpines
  west <- function(x, y) x < 48
  quarter <- function(x, y) factor(x %/% 24.001, 0:3)
  expect_equal(anova(ppm(X ~ west), ppm(X ~ quarter - 1, data = list(
    quarter = function(x, y) factor(findInterval(x, c(24, 48, 72)), 0:3)
  )))$Df[2], 2)
  expect_error(anova(ppm(X ~ west), ppm(X ~ quarter)), "not nested")
  expect_equal(anova(ppm(X ~ I(x + y)), ppm(X ~ polynom(x, y, 2)))$Df[2], 4)
  expect_equal(anova(ppm(X ~ offset(x / 50)), ppm(X ~ x))$Df[2], 1)
  expect_error(anova(ppm(X ~ offset(y / 50)), ppm(X ~ x)), "not nested")
  same <- anova(ppm(X ~ x + y), ppm(X ~ I(x + y) + I(x - y)))
  expect_equal(unlist(same[2, -1], use.names = FALSE), c(0, 0, NA))
  repeated <- suppressWarnings(ppm(X ~ x + I(2 * x)))
  expect_equal(anova(ppm(X), repeated)$Df[2], 1)
  soft <- ppm(X ~ x, Softcore(0.3), correction = "none")
  expect_equal(anova(soft)$Df[2], 1)
  expect_error(anova(update(soft, ~1, Softcore(0.5)), soft), "not nested")
})

test_that("fits on different areas are refused with the cause and the way out", {
  set.seed(2)
  Z <- unit_image(replace(runif(10000), 1:3 * 1234, NA), 100)
  X <- runifpoint(200, as.owin(Z))
  X <- ppp(X$x, X$y)
  gappy <- quiet(ppm(X ~ Z))
  seen <- unit_image(as.numeric(!is.na(Z$v)), 100)
  for (compare in list(anova, AIC, BIC, plr_test)) {
    expect_error(compare(ppm(X), gappy), "NA.*subset", class = "gpp_error_incomparable")
    expect_error(compare(ppm(X), ppm(X ~ x + offset(log(seen)))), "offset")
  }
  expect_error(quiet(add1(ppm(X), ~Z)), "NA", class = "gpp_error_incomparable")
  expect_error(quiet(step(ppm(X), ~Z, trace = 0)), "NA", class = "gpp_error_incomparable")
  expect_error(AIC(ppm(X), ppm(X, subset = square(0.5))), "subset")
  cut <- ppm(X, subset = as.owin(Z))
  expect_near(anova(cut, gappy)$Deviance[2], 2 * (gappy$maxlogpl - cut$maxlogpl), 1e-8)
  right <- -2 * c(cut$maxlogpl, gappy$maxlogpl) + 1:2 * log(200)
  expect_equal(BIC(cut, gappy), data.frame(df = 1:2, BIC = right, row.names = c("cut", "gappy")))
})

test_that("smaller fits keep the area of the larger", {
  set.seed(3)
  Z <- unit_image(c(NA, 1, 2, 3), 2)
  X <- superimpose(points_in(150, c(0.5, 1)), points_in(75, c(0, 0.5), c(0.5, 1)))
  land <- X[as.owin(Z)]
  for (Z in list(Z, function(x, y) ifelse(x < 0.5 & y < 0.5, NA, x > 0.5))) {
    fit <- quiet(ppm(X ~ Z))
    right <- ppm(land ~ Z)
    expect_near(drop1(fit)$AIC, drop1(right)$AIC, 0.01)
    expect_near(anova(fit)$Deviance[2], anova(right)$Deviance[2], 0.01)
    expect_near(coef(step(fit, trace = 0)), log(225 / 0.75), 1e-4)
    expect_no_warning(update(step(fit, trace = 0), ~Z))
  }
  Z <- unit_image(c(NA, 1, 2, 3), 2)
  for (nd in list(NULL, 20)) {
    gibbs <- quiet(ppm(X ~ Z + x, Strauss(0.03), nd = nd))
    cut <- update(gibbs, subset = as.owin(Z))
    expect_near(drop1(gibbs, test = "Chisq")$LRT[-1], drop1(cut, test = "Chisq")$LRT[-1], 0.02)
  }
  Q <- quadscheme(X, nd = 10)
  tabled <- quiet(ppm(Q, ~Z, data = data.frame(Z = Z[union.quad(Q), drop = FALSE])))
  expect_error(drop1(tabled), "NA", class = "gpp_error_incomparable")
})

test_that("a class without points can be tested, and changes no other test", {
  set.seed(4)
  X <- points_in(150, c(0.25, 1))
  count <- tabulate(ceiling(4 * X$x), 4)
  for (levels in list(1:4, c(2, 1, 4, 3), 0:5)) {
    f <- unit_image(factor(1:4, levels), 1)
    fit <- quiet(ppm(X ~ f))
    dropped <- drop1(fit, test = "Chisq")
    expect_equal(dropped$Df[2], 3)
    expect_near(dropped$LRT[2], class_deviance(count, rep(1, 4)), 1e-6)
    table <- anova(fit, quiet(ppm(X ~ f * y)))
    east <- X[owin(c(0.25, 1), 0:1)]
    right <- anova(ppm(east ~ f), ppm(east ~ f * y))
    expect_equal(table$Df[2], 3)
    expect_near(table$Deviance[2], right$Deviance[2], 0.02)
  }
  gibbs <- quiet(ppm(X ~ f, Strauss(0.04)))
  expect_lt(anova(gibbs)[2, 4], 1e-6)
  expect_error(anova(quiet(ppm(X ~ f, method = "logi"))), "infinite")
  west <- owin(c(0, 0.25), 0:1)
  expect_error(anova(quiet(ppm(X ~ west)), ppm(X ~ x + y)), "not nested")
})

test_that("an empty type changes no test", {
  set.seed(5)
  X <- rStrauss(200, 0.5, 0.04)
  type <- sample(c("b", "c"), X$n, TRUE)
  tests <- function(levels) {
    marks(X) <- factor(type, levels)
    radii <- matrix(0.04, length(levels), length(levels))
    fits <- quiet(list(
      ppm(X ~ marks, rbord = 0.04), ppm(X ~ marks, Strauss(0.04)),
      ppm(X ~ marks, MultiStrauss(radii = radii)), ppm(X ~ marks * x, MultiStrauss(radii = radii))
    ))
    c(do.call(anova, fits)[-1, 2:3], list(diff(do.call(AIC, fits)$AIC)))
  }
  right <- tests(c("b", "c"))
  expect_equal(right$Df, c(1, 2, 2))
  expect_near(unlist(tests(c("a", "b", "c"))), unlist(right), 0.05)
})

test_that("replicated fits are compared by span and by area", {
  set.seed(6)
  study <- list(Y = rpoispp(80, nsim = 4), g = factor(c("a", "a", "b", "b")))
  by_group <- mppm(Y ~ g, study)
  table <- anova(by_group, mppm(Y ~ id, study))
  count <- vapply(study$Y, npoints, 0)
  reference <- glm(count ~ g + factor(c(1, 2, 1, 3)), poisson, study["g"])
  added <- coef(reference)[3:4]
  expect_equal(table$Df[2], 2)
  expect_near(table$Wald[2], added %*% solve(vcov(reference)[3:4, 3:4], added), 1e-4)
  Z <- function(x, y) x
  small <- mppm(Y ~ Z, study)
  Z <- function(x, y) y
  expect_error(anova(small, mppm(Y ~ Z + g, study)), class = "gpp_error_not_nested")
  study$Y[[1]] <- study$Y[[1]][integer()]
  table <- anova(as_replicates(mppm(Y ~ 1, study)), quiet(mppm(Y ~ id, study)))
  expect_near(table$Deviance[2], class_deviance(replace(count, 1, 0), rep(1, 4)), 1e-6)
  study$Y <- lapply(1:4, function(k) points_in(50, c(0.5, 1)))
  Z <- unit_image(c(NA, 1, 2, 3), 2)
  expect_error(AIC(mppm(Y ~ 1, study), quiet(mppm(Y ~ Z, study))), "NA")
})

test_that("covfunargs outlive the function that took them", {
  wave <- function(x, y, period = 1) sin(x / period)
  fit <- ppm(swedishpines ~ wave + y, covfunargs = list(period = 10))
  expect_equal(coef(update(fit, ~1)), coef(ppm(swedishpines)))
  expect_equal(rownames(drop1(fit)), c("<none>", "wave", "y"))
  expect_equal(coef(update(update(fit, ~1), ~ wave + y)), coef(fit))
  expect_error(update(fit, ~1, covfunargs = list(period = 3)), "covfunargs")
})

test_that("a value chosen from the data is declared with every p-value", {
  X <- swedishpines
  above <- function(x, y, level) y > level
  profile <- profilepl(data.frame(r = 5:8), Strauss, X ~ x, verbose = FALSE)
  searched <- ppm(X ~ x, Strauss(search_range(5, 9)))
  fits <- list(
    profile$fit, update(profile$fit, ~y), update(searched, searched$spec$interaction),
    profilepl(data.frame(level = c(30, 60)), Poisson, X ~ above, verbose = FALSE)$fit,
    profilepl(data.frame(at = c(30, 60)), Poisson, X ~ x + I(y > at), verbose = FALSE)$fit,
    hybrid_search(ppm(X ~ x), "strauss", r = 7, max_steps = 1)$fit
  )
  for (fit in fits) expect_warning(summary(fit), class = "gpp_warning_chosen")
  fit <- profile$fit
  expect_warning(table <- anova(fit), class = "gpp_warning_chosen")
  expect_output(print(table), "Chosen from the data")
  expect_warning(drop1(fit, test = "Chisq"), class = "gpp_warning_chosen")
  expect_warning(add1(fit, "y", test = "Chisq"), class = "gpp_warning_chosen")
  expect_warning(tidy.gpp_ppm(fit), class = "gpp_warning_chosen")
  expect_match(berman.test(fits[[4]], "x")$method, "Chosen from the data: level")
  expect_match(quadrat.test(fits[[4]], 3)$method, "Chosen from the data: level")
  expect_no_warning(drop1(fit))
  expect_warning(summary(searched), "search_range")
  expect_no_warning(summary(update(profile$fit, Strauss(4))))
  expect_no_warning(summary(update(fits[[4]], ~x)))
  expect_no_warning(summary(update(fits[[5]], ~x)))
  expect_no_warning(summary(profilepl(data.frame(r = 7), Strauss, X, verbose = FALSE)$fit))
})

test_that("plr_test repeats a profile, or says that it does not", {
  profile <- profilepl(data.frame(r = 5:8), Strauss, swedishpines, verbose = FALSE)
  null <- ppm(swedishpines, rbord = 8)
  set.seed(7)
  expect_warning(held <- plr_test(null, profile$fit, 5), class = "gpp_warning_chosen")
  expect_match(held$method, "held fixed")
  set.seed(7)
  expect_no_warning(repeated <- plr_test(null, profile, 5))
  expect_gte(min(repeated$simulated - held$simulated), -1e-6)
  expect_gt(max(repeated$simulated - held$simulated), 0.01)
})
