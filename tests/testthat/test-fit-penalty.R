penalty_pattern <- function() {
  gamma <- replace(matrix(1, 4, 4), c(2, 5, 11), c(0.2, 0.2, 0.3))
  rmh(list(
    cif = "straussm", par = list(beta = rep(160, 4), gamma = gamma, radii = 0.05), w = square(1)
  ))
}

test_that("the lasso and the ridge are glmnet's on one scheme", {
  skip_if_not_installed("glmnet")
  set.seed(1)
  Q <- quadscheme(penalty_pattern(), nd = 16)
  rows <- naive_regression(Q, 0.05)
  x <- cbind(model.matrix(~ marks + x + y, rows)[, -1], rows$S)
  for (kind in c("lasso", "ridge")) {
    for (penalise in c("interaction", "both")) {
      fit <- ppm(Q, ~ marks + x + y, MultiStrauss(0.05),
        correction = "none", penalty = kind, penalise = penalise,
        lambda = if (kind == "lasso") 1 else 20
      )
      weights <- (fit$penalty$weights * (fit$penalty$groups > 0))[-1]^if (kind == "lasso") 1 else 2
      oracle <- glmnet::glmnet(x, rows$z, "poisson", rows$w,
        alpha = 1 * (kind == "lasso"), penalty.factor = weights, standardize = FALSE,
        thresh = 1e-16,
        lambda = fit$penalty$lambda * mean(weights) / sum(rows$w)
      )
      expect_near(coef(fit), as.vector(coef(oracle)), 1e-5)
      expect_equal(unname(coef(fit) == 0), as.vector(coef(oracle) == 0))
    }
  }
})

test_that("the weights are the information that the spared terms leave", {
  set.seed(2)
  Q <- quadscheme(penalty_pattern(), nd = 16)
  rows <- naive_regression(Q, 0.05)
  mass <- fitted(exact_glm(z ~ marks, rows)) * rows$w
  left <- colSums(mass * residuals(lm(cbind(x, S) ~ marks, rows, weights = mass))^2)
  fit <- ppm(
    Q, ~ marks + x, MultiStrauss(0.05), correction = "none", penalty = "lasso", penalise = "both"
  )
  expect_equal(
    unname(fit$penalty$weights[-(1:4)]^2), unname(left) + c(0, rep(1, 10)), tolerance = 1e-6
  )
  expect_equal(fit$penalty$path$nonzero[1:2] > 0, c(FALSE, TRUE))
})

test_that("the group estimate meets its conditions for a maximum", {
  set.seed(3)
  X <- penalty_pattern()
  two <- Hybrid(MultiStrauss(0.025), MultiStrauss(0.05))
  fit <- ppm(X ~ marks, two, penalty = "group", lambda = 1.5)
  score <- matrix((fit_objective(fit)(fit$theta)$score / fit$penalty$weights)[-(1:4)], 10)
  b <- matrix((coef(fit) * fit$penalty$weights)[-(1:4)], 10)
  kept <- b[, 1] != 0
  expect_equal(kept, b[, 2] != 0)
  expect_true(kept[2] && !all(kept))
  expect_equal(score[kept, ], 1.5 * b[kept, ] / sqrt(rowSums(b[kept, ]^2)), tolerance = 1e-4)
  expect_lte(max(rowSums(score[!kept, ]^2)), 1.5^2)
})

test_that("a factor is kept or dropped whole, whatever the reference level and the units", {
  set.seed(4)
  soil <- matrix(sample(rep_len(c("a", "b", "c"), 16)), 4)
  noise <- class_image(matrix(sample(rep_len(c("a", "b", "c"), 25)), 5))
  X <- rpoispp(im(matrix(c(a = 200, b = 500, c = 350)[soil], 4), xrange = 0:1, yrange = 0:1))
  fits <- lapply(list(c("a", "b", "c"), c("c", "a", "b")), function(levels) {
    ppm(
      X ~ soil + noise, data = list(soil = class_image(soil, levels)), penalty = "group", lambda = 2
    )
  })
  expect_equal(unname(coef(fits[[1]]) == 0), rep(c(FALSE, TRUE), 3:2))
  expect_equal(fitted(fits[[2]]), fitted(fits[[1]]), tolerance = 1e-6)
  for (kind in c("lasso", "ridge", "group")) {
    far <- ppm(shift(rescale(X, 1 / 1000), c(5e5, 6e6)) ~ x + y, penalty = kind, lambda = 0.5)
    expect_equal(
      1e6 * fitted(far), fitted(ppm(X ~ x + y, penalty = kind, lambda = 0.5)), tolerance = 1e-5
    )
  }
})

test_that("the chosen lasso finds the pairs that interact, by each method", {
  set.seed(5)
  Y <- replicate(3, penalty_pattern(), simplify = FALSE)
  for (method in c("mpl", "logi", "conditional")) {
    fit <- mppm(Y ~ id * marks, list(Y = Y), MultiStrauss(0.05), method = method, penalty = "lasso")
    table <- interaction_table(fit)
    expect_equal(order(table$estimate)[1:2], c(2, 6))
    expect_lt(max(abs(table$estimate[-c(2, 6)])), 0.2)
    expect_gte(sum(table$estimate == 0), 7)
    expect_equal(
      fit$penalty$lambda, with(fit$penalty$path, min(lambda[criterion == min(criterion)]))
    )
  }
  expect_error(vcov(fit), "no standard errors", class = "gpp_error_penalty")
  expect_true(all(is.na(coef(summary(fit))$S.E.)))
})

test_that("a ridge gives a pair that was never seen a finite estimate and error", {
  set.seed(6)
  X <- typed_pattern(300, 3, prob = c(1, 1, 0.03))
  expect_true(any(coef(ppm(X ~ marks, MultiStrauss(0.03))) == -Inf))
  fit <- ppm(X ~ marks, MultiStrauss(0.03), penalty = "ridge")
  expect_true(all(is.finite(c(coef(fit), vcov(fit)))))
  expect_lt(attr(logLik(fit), "df"), 9)
})

test_that("a penalty keeps to the valid range, and to what was asked", {
  set.seed(7)
  X <- superimpose(a = rThomas(15, 0.03, 8), b = rStrauss(300, 0.1, 0.04))
  for (kind in c("lasso", "group", "ridge")) {
    fit <- ppm(X ~ marks, MultiStrauss(0.04), penalty = kind, lambda = 1, emend = TRUE)
    expect_equal(coef(fit)[["markaxa"]], 0)
    expect_lt(coef(fit)[["markbxb"]], -1)
  }
  expect_equal(
    coef(update(fit, penalty = NULL)), coef(ppm(X ~ marks, MultiStrauss(0.04), emend = TRUE))
  )
  expect_error(ppm(X ~ marks, lambda = 1), "without a `penalty`")
  expect_error(ppm(X ~ marks, penalty = "lasso"), "no coefficient to act on")
  expect_error(ppm(X ~ x, penalty = "lasso", lambda = -1), "positive")
  expect_error(ppm(X ~ x, Strauss(0.1), penalty = "lasso", method = "mle"), "does not apply")
  expect_error(ppm(X ~ 1, Strauss(search_range(0.02, 0.1)), penalty = "ridge"), "cross_validate")
})

test_that("a smooth potential recovers a known one, within its band, and simulates", {
  set.seed(8)
  truth <- function(d) -2 * exp(-(d / 0.02)^2) * (d < 0.06)
  model <- rmhmodel(cif = Pairwise(truth), par = list(beta = 900, coef = 1), w = square(2))
  X <- rmh(model)
  fit <- ppm(X ~ 1, SmoothPair(0.06), tol = 0.1)
  curve <- pair_potential(fit, r = seq(0.004, 0.058, by = 0.002))
  expect_near(curve$estimate, truth(curve$r), 3.5 * curve$std.error)
  expect_lt(max(curve$std.error[curve$r > 0.01]), 0.15)
  expect_lt(attr(logLik(fit), "df"), 9)
  expect_near(npoints(simulate(fit, drop = TRUE)), X$n, 4 * sqrt(X$n))
  flat <- pair_potential(ppm(runifpoint(1500) ~ 1, SmoothPair(0.04), tol = 0.1))
  expect_lt(max(abs(flat$estimate[flat$r > 0.005])), 0.2)
  withr::local_pdf(NULL)
  expect_identical(plot(curve), curve)
})

test_that("each pair of types gets a curve of its own", {
  set.seed(9)
  gamma <- matrix(c(1, 0.1, 0.1, 1), 2)
  X <- rmh(list(
    cif = "straussm", par = list(beta = c(900, 900), gamma = gamma, radii = 0.015), w = square(1)
  ))
  fit <- ppm(X ~ marks, SmoothPair(0.04, 7, by_type = TRUE), tol = 0.1)
  curves <- pair_potential(fit, r = c(0.007, 0.03))
  expect_equal(paste(curves$from, curves$to), rep(c("1 1", "1 2", "2 2"), each = 2))
  expect_near(curves$estimate, c(0, 0, log(0.1), 0, 0, 0), c(0.4, 0.25, 0.9, 0.25, 0.4, 0.25))
  expect_equal(which.min(interaction_table(fit)$estimate), 2)
  step <- pair_potential(ppm(X ~ marks, MultiStrauss(0.015)), r = 0.01)
  expect_equal(step$estimate, unname(coef(ppm(X ~ marks, MultiStrauss(0.015)))[3:5]))
})

test_that("the band of a smooth potential keeps its width where the data say little", {
  set.seed(10)
  X <- typed_pattern(300, 2, prob = c(0.99, 0.01))
  curves <- pair_potential(ppm(X ~ marks, SmoothPair(0.05, 5, by_type = TRUE)), r = 0.02)
  # A count of m pairs would give 1 / sqrt(m), and all the pairs in range are about 350.
  expect_gt(min(curves$std.error), 1 / sqrt(350))
  expect_gt(curves$std.error[3], 0.3)
})

test_that("a ridge has the degrees of freedom of its closed form, whatever terms cancel", {
  set.seed(1)
  for (X in replicate(6, typed_pattern(800, 2), FALSE)) {
    fit <- ppm(X ~ marks * (x + y), method = "conditional", penalty = "ridge")
    # With no effect, the weights are equal and each standardised slope has information n.
    expect_near(fit$penalty$path$df, 2 * X$n / (X$n + fit$penalty$path$lambda), 0.03)
    far <- ppp(1000 * X$x + 5e5, 1000 * X$y, c(5e5, 501000), c(0, 1000), marks = marks(X))
    expect_equal(update(fit, far)$penalty$lambda, fit$penalty$lambda, tolerance = 1e-6)
  }
})

test_that("a ridge does not fill in a class of which the data say nothing", {
  set.seed(2)
  X <- typed_pattern(400, 2)
  X <- X[X$x < 0.8]
  bog <- owin(c(0.8, 1), c(0, 1))
  expect_warning(
    fit <- ppm(X ~ marks * (y + bog), method = "conditional", penalty = "ridge"),
    class = "gpp_warning_not_identifiable"
  )
  expect_equal(is.na(unname(coef(fit))), grepl("bog", names(coef(fit))))
  expect_equal(c(na.omit(coef(fit))), coef(update(fit, ~ marks * y)), tolerance = 1e-4)
})

test_that("types without points change no penalised estimate, error or adjusted p-value", {
  set.seed(2)
  X <- wider <- typed_pattern(600, 3)
  marks(wider) <- factor(marks(X), sprintf("t%02d", 1:5))
  for (method in c("mpl", "conditional")) {
    for (penalty in c("ridge", "lasso")) {
      tables <- lapply(list(X, wider), function(X) {
        fit <- quietly(ppm(X ~ marks, MultiGeyer(0.04, 2), method = method, penalty = penalty))
        as.matrix(as.data.frame(interaction_table(fit))[1:6, -(1:3)])
      })
      expect_equal(tables[[2]], tables[[1]], tolerance = 1e-4)
    }
  }
})

test_that("the last penalised term can be dropped", {
  set.seed(5)
  X <- rpoispp(function(x, y) 200 * exp(x), lmax = 550)
  expect_equal(drop1(ppm(X ~ x, penalty = "lasso"))$AIC[2], AIC(ppm(X ~ 1)))
  expect_equal(anova(ppm(X ~ x + y, penalty = "ridge"))$Npar[1], 1)
})
