test_that("the Poisson test is the likelihood ratio test of the papers", {
  small <- ppm(swedishpines ~ 1)
  large <- ppm(swedishpines ~ x + y)
  table <- anova(small, large, test = "Chi")
  expect_equal(table$Deviance[2], 2 * (large$maxlogpl - small$maxlogpl), tolerance = 1e-6)
  expect_equal(anova(large, small)$Df[2], -2)
  expect_equal(sum(anova(large)$Deviance, na.rm = TRUE), table$Deviance[2], tolerance = 1e-3)
  expect_equal(AIC(large), -2 * large$maxlogpl + 6)
  expect_equal(BIC(large), -2 * large$maxlogpl + 3 * log(71))
})

test_that("the adjusted test holds its size, where the plain ratio does not", {
  set.seed(1)
  statistics <- sapply(rStrauss(150, 0.2, 0.06, square(1.5), nsim = 150), function(X) {
    small <- ppm(X ~ 1, Strauss(0.06))
    large <- ppm(X ~ 1, Hybrid(Strauss(0.06), Strauss(0.09)), rbord = 0.09)
    small <- update(small, rbord = 0.09)
    c(anova(small, large)$AdjDeviance[2], 2 * (large$maxlogpl - small$maxlogpl))
  })
  expect_gt(binom.test(sum(statistics[1, ] > 3.84), 150, 0.05)$p.value, 1e-3)
  expect_near(mean(statistics[1, ]), 1, 3 * sqrt(2 / 150))
  expect_gt(mean(statistics[2, ]), 1.5)
})

test_that("fits on different data or borders, or not nested, are refused", {
  strauss <- ppm(swedishpines ~ 1, Strauss(7))
  for (compare in list(anova, AIC, plr_test)) {
    expect_error(compare(ppm(swedishpines), strauss), "rbord", class = "gpp_error_incomparable")
    expect_error(compare(update(strauss, swedishpines[-1]), strauss), "different data")
  }
  expect_error(anova(update(strauss, ~x), update(strauss, ~ polynom(y, 2))), "not nested")
  expect_error(anova(strauss, update(strauss, ~x, StraussHard(7, 2))), "plr_test")
})

test_that("the generics of a glm work, and step finds the trend", {
  set.seed(2)
  X <- rmh(list(
    cif = "strauss", par = list(beta = 150, gamma = 0.4, r = 0.04), w = square(1),
    trend = function(x, y) exp(2 * x)
  ))
  fit <- ppm(X ~ x + y, Strauss(0.04))
  expect_equal(labels(fit), c("x", "y"))
  expect_equal(deparse(formula(fit)), "~x + y")
  expect_equal(attr(terms(fit), "intercept"), 1)
  expect_equal(nobs(fit), sum(bdist.points(X) >= 0.04))
  expect_equal(model.frame(fit)$y, X$y)
  expect_equal(unname(drop(exp(model.matrix(fit) %*% coef(fit)))), fitted(fit))
  cubic <- ppm(X ~ polynom(x, 3), nd = 10)
  expect_equal(unname(drop(exp(model.matrix(cubic) %*% coef(cubic)))), c(fitted(cubic)))
  dropped <- drop1(fit, test = "Chisq")
  expect_equal(dropped["x", "AIC"], extractAIC(update(fit, ~y))[[2]])
  expect_lt(dropped["x", "Pr(>Chi)"], 1e-4)
  expect_equal(labels(step(fit, trace = 0, k = 6)), "x")
  expect_equal(labels(step(update(fit, ~1), ~ x + y, trace = 0, k = 6)), "x")
  east <- function(x, y) x
  expect_equal(labels(step(update(fit, ~1), ~east, trace = 0)), "east")
  expect_error(drop1(fit, "z"), "no term")
})

test_that("the bootstrap of the pines is that of Baddeley and Turner (2000)", {
  set.seed(3)
  pines <- rescale(swedishpines)
  grid <- data.frame(r = seq(0.5, 1, 0.05) - 1e-4)
  boot <- bootstrap_ppm(profilepl(grid, Strauss, pines ~ 1, correction = "none", nd = 50), 80)
  replicates <- as.data.frame(boot)
  variance <- c(var(exp(replicates[[1]])), var(exp(replicates[[2]])))
  expect_near(log(variance / c(0.1938, 0.0063)), 0, 3.5 * sqrt(2 / 79 + 2 / 499))
  expect_near(median(replicates$r), 0.7, 0.001)
  expect_near(sqrt(vcov(boot)[3, 3]), sqrt(0.0014), 0.025)
})

test_that("the bootstrap of a Poisson count has its known variance", {
  set.seed(4)
  boot <- bootstrap_ppm(ppm(swedishpines), 300)
  expect_near(vcov(boot) * 71, 1, 3.5 * sqrt(2 / 299))
  expect_near(confint(boot), confint(boot, type = "normal"), 0.06)
  expect_output(print(boot), "300 replicates")
  expect_error(bootstrap_ppm(ppm(cells), 3, w = square(2)), "does not apply")
  hard <- suppressWarnings(bootstrap_ppm(ppm(cells ~ 1, Strauss(0.05)), 10))
  expect_gt(vcov(hard)[1, 1], 0)
  searched <- ppm(swedishpines ~ 1, Strauss(search_range(5, 9)))
  expect_gt(sd(bootstrap_ppm(searched, 5)$replicates[, "r"]), 0)
  expect_warning(
    expect_warning(bootstrap_ppm(ppm(cells ~ 1, Strauss(0.1)), 30), "no finite estimate"),
    class = "gpp_warning_count"
  )
})

test_that("the Monte Carlo test holds its size and finds the pines' repulsion", {
  set.seed(5)
  p <- sapply(rpoispp(60, nsim = 30), function(X) {
    plr_test(ppm(X), ppm(X ~ 1, Strauss(0.08), correction = "none"), 9)$p.value
  })
  expect_near(mean(p), 0.55, 3.5 * sqrt(0.0825 / 30))
  test <- plr_test(ppm(swedishpines, rbord = 7), ppm(swedishpines, ~1, Strauss(7)), 39, "gamma")
  expect_s3_class(test, "htest")
  expect_equal(test$p.values[["monte_carlo"]], 1 / 40)
  expect_lt(test$p.value, 1e-3)
})
