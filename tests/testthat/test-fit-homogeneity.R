test_that("patterns that differ draw one warning from the fit and from each of its tests", {
  set.seed(1)
  counts <- c(70, 130, 95, 120, 80, 140, 75, 110)
  H <- list(Y = with_counts(counts), g = gl(2, 4))
  expect_warning(fit <- mppm(Y ~ g, H), "random.*subject", class = "gpp_warning_heterogeneity")
  pearson <- summary(glm(counts ~ H$g, family = quasipoisson))$dispersion
  expect_equal(fit$homogeneity$ratio, pearson, tolerance = 1e-4)
  expect_output(print(fit), "differ by more than chance")
  uses <- list(
    vcov, summary, confint, anova, function(f) drop1(f, test = "Chisq"),
    function(f) add1(f, ~ . + x, test = "Chisq"), function(f) vcov(subfits(f)[[1]]),
    function(f) predict(f, locations = list(x = 0.5, y = 0.5), se = TRUE)
  )
  for (use in uses) expect_equal(heterogeneity_warnings(use(fit)), 1)
  for (use in list(coef, drop1, subfits, fitted)) expect_equal(heterogeneity_warnings(use(fit)), 0)
  expect_equal(heterogeneity_warnings(summary(update(fit, ~id))), 0)
})

test_that("a difference that the larger model explains draws no warning from its tests", {
  set.seed(1)
  H <- list(Y = with_counts(c(50, 55, 47, 150, 140, 158)), g = gl(2, 3))
  expect_equal(heterogeneity_warnings(anova(mppm(Y ~ g, H))), 0)
  expect_warning(null <- mppm(Y ~ 1, H), class = "gpp_warning_heterogeneity")
  expect_equal(heterogeneity_warnings(anova(null, mppm(Y ~ g, H))), 0)
})

test_that("patterns that share a random effect are tested against each other", {
  set.seed(1)
  H <- list(case = gl(4, 3))
  counts <- c(70, 100, 130, 300, 250, 350, 40, 60, 50, 180, 140, 220)
  H$Y <- with_counts(counts)
  expect_warning(fit <- mppm(Y ~ 1, H, random = ~ 1 | case), "case/id")
  pearson <- summary(glm(counts ~ H$case, family = quasipoisson))$dispersion
  expect_equal(fit$homogeneity$ratio, pearson, tolerance = 0.02)
  expect_equal(heterogeneity_warnings(mppm(Y ~ 1, H, random = ~ 1 | case / id)), 0)
  H$Y <- with_counts(rep(c(100, 300, 50, 180), each = 3) + c(-8, 0, 8))
  expect_equal(heterogeneity_warnings(mppm(Y ~ 1, H, random = ~ 1 | case)), 0)
  H$Y <- lapply(rep(c(0.1, 0.5, 0.9), 4), function(gamma) rStrauss(300, gamma, 0.04))
  expect_warning(
    mppm(Y ~ id, H, Strauss(0.04), random = ~ 0 + Interaction | case), "Interaction within"
  )
})

test_that("a few points of a rare type are no evidence, but the shares of common types are", {
  set.seed(1)
  # Pearson's statistic for the third type is 36 on 9 degrees of freedom.
  rare <- list(Y = with_type_counts(cbind(60, 40, c(4, numeric(9)))))
  uneven <- list(Y = with_type_counts(cbind(c(30, 70, 50, 25, 75), c(70, 30, 50, 75, 25))))
  for (method in c("mpl", "conditional")) {
    expect_equal(heterogeneity_warnings(mppm(Y ~ marks, rare, method = method)), 0)
    expect_warning(mppm(Y ~ id + marks, uneven, method = method), "marksb")
  }
  expect_warning(mppm(Y ~ marks, uneven, random = ~ 1 | id), "their random effects")
})

test_that("the test allows for the variance of a pseudolikelihood's score", {
  set.seed(1)
  alike <- list(Y = rStrauss(300, 0.6, 0.04, nsim = 60))
  expect_equal(heterogeneity_warnings(fit <- mppm(Y ~ 1, alike, Strauss(0.04))), 0)
  # With the information for that variance, these replicates would differ.
  parts <- lapply(fit$fits, fit_part)
  results <- lapply(parts, part_result, fit$theta)
  expect_true(judge_scores(residual_scores(fit, results, lapply(parts, `[[`, "data")), 1)$differ)
  mixed <- list(Y = c(rStrauss(400, 0.1, 0.04, nsim = 3), rStrauss(250, 0.9, 0.04, nsim = 3)))
  expect_warning(mppm(Y ~ id, mixed, Strauss(0.04)), "in Interaction")
})
