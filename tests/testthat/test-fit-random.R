# The spreads of a gam's random effects. Its Laplace approximation differs from ours by a term of
# the order of 1 over the counts, which are 100 or more here; hence the tolerances of 1%.
gam_spreads <- function(model) unname(1 / sqrt(model$sp))

test_that("nested random levels agree with mgcv on the counts", {
  set.seed(1)
  case <- factor(rep(1:8, c(2, 3, 4, 2, 3, 2, 4, 2)))
  plot <- factor(seq_along(case))
  g <- factor(as.integer(case) > 4)
  halves <- rpois(44, 100 * exp(rnorm(8, 0, 0.4)[case] + rnorm(22, 0, 0.2)))
  H <- list(Y = with_counts(rowSums(matrix(halves, 22))), case = case, g = g)
  fit <- mppm(Y ~ g, H, random = ~ 1 | case / id)
  model <- mgcv::gam(
    n ~ g + s(case, bs = "re") + s(plot, bs = "re") + offset(log(area)), poisson,
    data.frame(n = halves, g, case, plot, area = 0.5), method = "REML"
  )
  expect_equal(summary(fit)$spreads$sd, gam_spreads(model), tolerance = 0.01)
  expect_equal(unname(coef(fit)), unname(coef(model)[1:2]), tolerance = 0.01)
  expect_equal(sqrt(diag(vcov(fit))), sqrt(diag(vcov(model)))[1:2], tolerance = 0.01)
  own <- do.call(rbind, predict(fit, locations = list(x = 0.5, y = 0.5), se = TRUE))
  theirs <- lapply(predict(model, se.fit = TRUE), function(v) as.vector(v)[1:22])
  expect_equal(own$estimate, 2 * exp(theirs$fit), tolerance = 0.01)
  expect_equal(own$se / own$estimate, theirs$se.fit, tolerance = 0.01)
  skip_if_not_installed("nlme")
  effects <- nlme::ranef(fit)
  expect_equal(effects$case[[1]], unname(coef(model)[2 + 1:8]), tolerance = 0.01)
  expect_equal(rownames(effects$id)[3], "2/3")
  expect_identical(nlme::fixef(fit), coef(fit))
})

test_that("the types' effects are those of a multivariate analysis of the log counts", {
  set.seed(1)
  counts <- round(600 * exp(matrix(rnorm(24, 0, 0.3), 8) + rnorm(8, 0, 0.3)))
  H <- list(Y = with_type_counts(counts), g = gl(2, 4))
  fit <- mppm(Y ~ g * marks, H, random = ~ marks | id)
  # The counts' own noise, 1 / 600, is 1% of the variance between the patterns.
  contrasts <- cbind(log(counts[, 1]), log(counts[, -1] / counts[, 1]))
  expect_equal(
    unname(summary(fit)$covariances$id), unname(estVar(lm(contrasts ~ H$g))), tolerance = 0.05
  )
  hotelling <- anova(lm(contrasts[, -1] ~ H$g), test = "Hotelling-Lawley")[2, ]
  for (own in list(fit, update(fit, method = "conditional"))) {
    test <- drop1(own)["g:marks", ]
    expect_equal(test$Den.Df, hotelling[["den Df"]], tolerance = 0.01)
    expect_equal(test$F, hotelling[["approx F"]], tolerance = 0.05)
  }
})

test_that("tests between groups have the freedom of an analysis of variance", {
  set.seed(1)
  counts <- round(1000 * exp(rnorm(12, 0, 0.4)))
  H <- list(Y = with_counts(counts), g = gl(3, 4))
  expect_silent(fit <- mppm(Y ~ g, H, random = ~ 1 | id))
  model <- lm(log(counts) ~ H$g)
  expect_equal(unname(confint(fit)[-1, ]), unname(confint(model)[-1, ]), tolerance = 0.01)
  expect_equal(anova(fit)$Den.Df[2], 9, tolerance = 0.01)
  expect_equal(anova(fit)$F[2], anova(model)$F[1], tolerance = 0.01)
  # With a variance for each group, a level has the error of a mean.
  both <- summary(update(fit, subject = "id"))$coefficients
  expect_equal(c(both$S.E.[1], both$df[1]), c(sd(log(counts[1:4])) / 2, 3), tolerance = 0.01)
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(fit)$p.value[2], coef(summary(model))[2, 4], tolerance = 0.01)
  expect_true(is.na(generics::glance(fit)$logLik))
})

test_that("patterns that are alike get no spread, and the plain fit", {
  set.seed(1)
  H <- list(Y = with_counts(c(100, 104, 97, 101)))
  fit <- mppm(Y ~ 1, H, random = ~ 1 | id)
  expect_equal(summary(fit)$spreads$sd, 0)
  expect_equal(vcov(fit), vcov(update(fit, random = NULL)))
})

test_that("random slopes do not depend on the origin, and each pattern keeps its own", {
  set.seed(1)
  slopes <- c(-3, -1, 0, 1, 2, 3)
  # The levels differ too, or the counts would tell the slopes.
  levels <- c(400, 900, 300, 1200, 350, 700)
  Y <- Map(function(a, b) rpoispp(function(x, y) a * exp(b * (x - 0.5))), levels, slopes)
  fit <- mppm(Y ~ x, list(Y = Y), random = ~ x | id)
  apart <- vapply(Y, function(X) coef(ppm(X ~ x))[["x"]], 0)
  # The slopes have errors of 0.15 and a spread of 2, so they are shrunk by under 1%.
  expect_equal(unname(sapply(subfits(fit), coef)["x", ]), apart, tolerance = 0.02)
  expect_equal(summary(fit)$spreads$sd[2], sd(apart), tolerance = 0.02)
  expect_gt(mean(simulate(fit)[[6]]$x), 0.65)
  expect_equal(anova(fit)$Den.Df[2], 5, tolerance = 0.01)
  far <- lapply(Y, function(X) ppp(X$x + 5000, X$y, c(5000, 5001), c(0, 1)))
  expect_equal(vcov(update(fit, data = list(Y = far)))[2, 2], vcov(fit)[2, 2], tolerance = 0.01)
})

test_that("the spread of an interaction leaves out the noise of the pseudolikelihood", {
  set.seed(1)
  count <- 30
  Y <- lapply(exp(rnorm(count, -0.7, 0.15)), rStrauss, beta = 500, R = 0.035)
  fit <- mppm(Y ~ id, list(Y = Y), Strauss(0.035), random = ~ 0 + Interaction | id)
  apart <- lapply(Y, ppm, interaction = Strauss(0.035))
  total <- var(vapply(apart, function(own) coef(own)[[2]], 0))
  noise <- mean(vapply(apart, function(own) vcov(own)[2, 2], 0))
  # With the information for the score's variance, half the noise would be taken for spread.
  expect_lt(abs(summary(fit)$spreads$sd^2 - (total - noise)), noise / 4)
  expect_equal(vcov(fit)["Interaction", "Interaction"] * count / total, 1, tolerance = 0.15)
  expect_output(print(fit), figures(exp(coef(fit)[["Interaction"]])), fixed = TRUE)
})

test_that("what cannot be right with random effects is refused with the cause", {
  set.seed(1)
  H <- list(Y = with_type_counts(cbind(c(20, 60, 30, 45), 30)), case = gl(2, 2), same = rep(1, 4))
  refused <- function(cause, formula, random, ...) {
    expect_error(mppm(formula, H, ..., random = random), cause)
  }
  refused("one formula", Y ~ 1, ~id)
  refused("nested columns", Y ~ 1, ~ 1 | case + id)
  refused("two or more groups", Y ~ 1, ~ 1 | same)
  refused("only one group within", Y ~ 1, ~ 1 | id / case)
  refused("in the trend too", Y ~ 1, ~ x | id)
  refused("in the trend too", Y ~ x, ~ I(x^2) | id)
  refused("say nothing", Y ~ id, ~ 1 | id)
  refused("say nothing", Y ~ marks, ~ 1 | id, method = "conditional")
  refused("told apart", Y ~ marks, ~ 0 + marks || id, method = "conditional")
  refused("needs an interaction", Y ~ 1, ~ Interaction | id)
  refused("does not apply", Y ~ 1, ~ 1 | id, method = "logi")
  refused("no bounds", Y ~ 1, ~ 1 | id, Strauss(0.05), emend = TRUE)
  refused("replicates", Y ~ 1, ~ 1 | id, Strauss(search_range(0.02, 0.05)))
  refused("within one subject", Y ~ 1, ~ 1 | case, subject = "id")
  fit <- mppm(Y ~ 1, H, random = ~ 1 | id)
  for (use in list(logLik, AIC, cross_validate, function(f) vcov(f, hessian = TRUE))) {
    expect_error(use(fit), "random")
  }
})

test_that("a random term in the formula, or a pattern that cannot be simulated, is named", {
  set.seed(1)
  H <- list(Y = c(rStrauss(200, 0.2, 0.04, nsim = 3), list(rThomas(40, 0.04, 4))), case = 1:4)
  expect_error(mppm(Y ~ 1 + (1 | case), H), "random = ")
  expect_length(coef(mppm(Y ~ (x < 0.5 | case == 2), H, subject = "id")), 2)
  fit <- suppressWarnings(mppm(Y ~ 1, H, Strauss(0.04), random = ~ Interaction | id))
  expect_error(simulate(fit), "pattern 4 is not a point process")
  expect_named(simulate(fit, which = 1:2), names(H$Y)[1:2])
})
