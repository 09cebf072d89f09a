test_that("the pines have their reference standard errors", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  expect_near(sqrt(diag(vcov(fit))), c(0.295, 0.351), 0.03 * c(0.295, 0.351))
  expect_equal(coef(summary(fit))$CI95.lo, unname(confint(fit)[, 1]))
  expect_output(print(summary(fit)), "S.E.")
})

test_that("a Poisson fit has the Fisher information", {
  expect_equal(vcov(ppm(cells))[[1]], 1 / 42)
  centred <- lapply(example_data("bei.extra"), function(Z) Z - mean(Z))
  fit <- ppm(example_data("bei") ~ elev + grad, data = centred)
  expect_near(confint(fit, "grad"), c(5.34, 6.34), 0.15)
})

test_that("the sums over pairs are those of deleting each pair", {
  set.seed(1)
  names <- c("pair_piece", "hybrid", "area", "ord", "multi_hybrid", "multi_geyer", "spline_by_type")
  for (case in interaction_cases[names]) {
    model <- case_model(case)
    X <- rmh(model, nrep = 3000)
    X <- X[order(X$x + X$y)[1:25]]
    rows <- function(keep) {
      full <- matrix(NA, 25, 1 + length(model$psi))
      full[keep, ] <- cbind(X$x[keep], change_statistics(model_scene(model, X[keep]))$statistic)
      full
    }
    whole <- rows(1:25)
    without <- lapply(1:25, function(j) rows(-j))
    expected <- 0
    for (i in 1:24) {
      for (j in setdiff(1:24, i)) {
        a <- without[[j]][i, ]
        b <- without[[i]][j, ]
        ratio <- exp(sum((a - whole[i, ]) * c(0, model$psi)))
        expected <- expected + outer(a, b) * (ratio - 1) + outer(whole[i, ] - a, whole[j, ] - b)
      }
    }
    found <- cpp_pair_sums(model_scene(model, X), list(
      row = c(0:23, -1), design = as_sparse(whole[1:24, ]), log_odds = rep(-Inf, 24),
      psi = model$psi, most_energy = Inf, is_typed = case$marks == "types"
    ), new_runner())
    expect_equal(found + t(found), expected, tolerance = 1e-7)
  }
})

test_that("a hard core adds the pairs that it forbids", {
  set.seed(2)
  patterns <- rHardcore(400, 0.04, nsim = 150)
  fits <- lapply(patterns, ppm, ~1, Hardcore(0.04))
  stated <- mean(sapply(fits[1:20], vcov))
  expect_gt(stated / mean(sapply(fits[1:20], vcov, hessian = TRUE)), 1.5)
  expect_near(log(stated / var(sapply(fits, coef))), 0, 3 * sqrt(2 / 149))
})

test_that("intervals cover, for each kind of interaction", {
  set.seed(3)
  for (case in interaction_cases[c("strauss", "geyer", "area", "hybrid", "multi_strauss")]) {
    model <- case_model(case, square(2), 1)
    typed <- case$marks == "types"
    truth <- c(if (typed) log(c(50, 0.8)) else log(80), case$theta)
    covered <- sapply(rmh(model, nsim = 40, nrep = 3e4), function(X) {
      limits <- confint(ppm(X, if (typed) ~marks else ~1, case$make(1), tol = 0.1))
      limits[, 1] < truth & truth < limits[, 2]
    })
    expect_gte(min(rowSums(covered)), qbinom(1e-3, 40, 0.95))
  }
})

test_that("standard errors of predictions do not depend on the origin", {
  at <- data.frame(x = c(5, 50), y = c(20, 90))
  fit <- ppm(swedishpines ~ polynom(x, y, 2), Strauss(7))
  near <- predict(fit, locations = at, se = TRUE, interval = "confidence")
  design <- cbind(1, polynom(at$x, at$y, 2), 0)
  expect_equal(near$se, near$estimate * sqrt(rowSums((design %*% vcov(fit)) * design)))
  expect_equal(near$lower * near$upper, near$estimate^2)
  far <- update(fit, shift(swedishpines, c(5e5, 6e6)))
  moved <- data.frame(x = at$x + 5e5, y = at$y + 6e6)
  expect_equal(predict(far, locations = moved, se = TRUE), near[1:2], tolerance = 1e-4)
  expect_s3_class(predict(fit, type = "cif", se = TRUE, ngrid = 8)$se, "im")
})

test_that("a boundary or a singular matrix is reported by name", {
  expect_warning(v <- vcov(ppm(cells ~ 1, Strauss(0.05))), "Interaction")
  expect_equal(is.na(diag(v)), c("(Intercept)" = FALSE, Interaction = TRUE))
  expect_warning(vcov(emend(ppm(redwood ~ 1, Strauss(0.05)))), class = "gpp_warning_boundary")
  pair <- ppp(c(0.5, 0.55), c(0.5, 0.5))
  expect_warning(vcov(ppm(pair ~ 1, Geyer(0.1, 2))), class = "gpp_warning_singular") |>
    suppressWarnings()
})

test_that("NA covariates leave the same rows out of the covariance", {
  set.seed(4)
  X <- rStrauss(200, 0.5, 0.06)
  Z <- as.im(function(x, y) x, square(1), dimyx = 4)
  Z$v[, 4] <- NA
  lost <- suppressWarnings(ppm(X ~ Z, Strauss(0.06)))
  Z$v[, 4] <- 5
  cut <- ppm(X ~ Z, Strauss(0.06), subset = owin(c(0, 0.75), c(0, 1)))
  expect_equal(coef(lost), coef(cut))
  expect_equal(vcov(lost), vcov(cut), tolerance = 0.01)
})

test_that("a first type with one point leaves the common pairs' errors as they are", {
  set.seed(8)
  common <- list(x = runif(700), y = runif(700), marks = sample(letters[1:4], 700, TRUE))
  X <- ppp(c(common$x, 0.5, 0.3, 0.31, 0.01), c(common$y, 0.5, 0.7, 0.7, 0.01),
    marks = factor(c(common$marks, "A", "r", "r", "z"), c("A", letters[1:4], "r", "z"))
  )
  errors <- lapply(c("A", "a"), function(first) {
    marks(X) <- relevel(marks(X), first)
    fit <- quietly(ppm(X ~ marks * x, Hybrid(MultiGeyer(0.02, 1), MultiGeyer(0.04, 2))))
    with(interaction_table(fit), std.error[from %in% letters[1:4] & to %in% letters[1:4]])
  })
  expect_equal(errors[[1]], errors[[2]], tolerance = 1e-3)
})

test_that("a sandwich that is not positive definite is replaced, and every report says so", {
  gordon <- example_data("gordon")
  near_edge <- setminus.owin(Window(gordon), erosion(Window(gordon), 3))
  fit <- ppm(gordon ~ polynom(x, y, 3) + near_edge,
    Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4)),
    correction = "none"
  )
  expect_lt(min(eigen(pooled_terms(fit)$variance)$values), 0)
  set.seed(1)
  stream <- .Random.seed
  expect_warning(correlation <- vcov(fit, what = "corr"), class = "gpp_warning_singular")
  expect_gt(min(eigen(correlation)$values), 0)
  expect_warning(confint(fit), class = "gpp_warning_singular")
  expect_warning(report <- summary(fit), class = "gpp_warning_singular")
  expect_output(print(report), "Note: The standard errors of")
  expect_identical(.Random.seed, stream)
  expect_null(expect_no_warning(summary(ppm(swedishpines ~ 1, Strauss(7))))$notes)
})

test_that("a fallback names just the coefficients whose variance it changes", {
  # The third has a negative variance. The Hessian differs from the data's slope in the second.
  terms <- list(slope = diag(3), variance = diag(c(2, 2, -1)))
  parts <- sandwich_parts(terms, rep(TRUE, 3), diag(c(1, 4, 1)))
  names <- c("same", "other", "negative")
  expect_warning(found <- sandwich_among(parts, 1:3, names), "of other, negative are")
  expect_equal(found, diag(c(2, 5 / 16, 1)))
  expect_no_warning(sandwich_among(parts, 1, names))
})

test_that("simulations restore the variance that a small clustered pattern lacks", {
  # A draw from this model with beta = 15 and a coefficient of 0.6.
  x <- c(
    833, 90, 13, 933, 319, 241, 320, 174, 93, 181, 69, 321, 59, 787, 301, 615, 972, 793, 94,
    790, 313, 994, 466
  )
  y <- c(
    940, 74, 45, 962, 719, 525, 725, 983, 197, 166, 57, 537, 15, 855, 748, 368, 217, 716, 25,
    932, 756, 471, 914
  )
  X <- ppp(x / 1000, y / 1000, window = square(1))
  fit <- ppm(X ~ 1, Geyer(0.05, 3), correction = "none")
  own <- sandwich_parts(pooled_terms(fit), is_estimated(fit), fit$information)
  expect_true(own$is_fallback)
  found <- suppressWarnings(vcov(fit))
  expect_identical(suppressWarnings(vcov(fit)), found)
  expect_gt(found[2, 2], 1.5 * colour_blocked(own$root, own$inner)[2, 2])
  expect_lt(abs(coef(fit)[[2]] - 0.6), 1.96 * sqrt(found[2, 2]))
})
