# The estimate less that without each point, in standard errors.
deletion_error <- function(fit, points) {
  X <- fit$spec$X
  se <- sqrt(diag(vcov(fit, hessian = TRUE)))
  refitted <- vapply(points, function(i) (coef(fit) - coef(refit(fit, X[-i]))) / se, se)
  predicted <- t(dfbetas(fit)[points, , drop = FALSE]) / se
  sqrt(sum((refitted - predicted)^2) / sum(refitted^2))
}

test_that("dfbetas agrees with deleting a point and refitting", {
  set.seed(1)
  for (name in c("strauss_hard", "geyer", "hybrid", "multi_strauss", "hier")) {
    case <- interaction_cases[[name]]
    X <- rmh(case_model(case, square(2.5), NULL), verbose = FALSE)
    fit <- ppm(X, if (case$marks == "types") ~marks else ~1, case$make(1))
    expect_lt(deletion_error(fit, 1:10), 0.1)
  }
  X <- rStrauss(100, 0.5, 0.08, square(2))
  torus <- ppm(X ~ 1, Geyer(0.08, 1), correction = "periodic")
  expect_lt(deletion_error(torus, order(bdist.points(X))[1:8]), 0.1)
  expect_lt(deletion_error(ppm(X ~ x + y, tol = 0.001), 1:8), 0.02)
})

test_that("a point's effect on the score is right for other kinds of interaction", {
  set.seed(2)
  for (name in c("area", "softcore", "ord_thresh", "overlap", "hier_hybrid")) {
    fit <- case_fit(interaction_cases[[name]])
    root <- covariance_root(fit)
    score <- function(X) {
      fit$spec <- spec_with_data(fit$spec, X)
      integral.msr(residuals(fit, "score", tol = 0.05))
    }
    size <- influence(fit, tol = 0.1)$marks
    i <- which.max(size)
    change <- crossprod(user_map(fit$spec) %*% root, score(fit$spec$X) - score(fit$spec$X[-i]))
    expect_near(sqrt(size[i] * ncol(root)), sqrt(sum(change^2)), 0.1)
  }
})

test_that("leverage is the rise in the fitted intensity from one more point", {
  poisson <- leverage(ppm(swedishpines ~ x + y))
  expect_near(mean(poisson$v) * 9600, 3, 0.02)
  set.seed(3)
  X <- rStrauss(100, 0.5, 0.08, square(2.5))
  fit <- ppm(X ~ 1, Strauss(0.08))
  h <- leverage(fit, dimyx = 3, tol = 0.02)
  u <- expand.grid(y = h$yrow, x = h$xcol)
  rise <- vapply(1:9, function(k) {
    again <- refit(fit, ppp(c(X$x, u$x[k]), c(X$y, u$y[k]), window = Window(X)))
    predict(again, locations = u[k, ], type = "cif", X = X)
  }, 0) - predict(fit, locations = u, type = "cif")
  expect_near(c(h$v), rise, 0.05 * max(abs(rise)))
})
