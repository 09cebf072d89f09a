logistic_glm <- function(Q, formula, table, used = TRUE) {
  table$is_data <- seq_len(nrow(table)) <= Q$data$n
  table$shift <- -log(Q$param$rho)
  glm(update(formula, is_data ~ . + offset(shift)), binomial, table[used, ])
}

test_that("a fit on a logistic scheme is the logistic regression on its points", {
  set.seed(1)
  for (how in c("stratrand", "binomial", "poisson", "grid", "transgrid")) {
    Q <- quadscheme.logi(swedishpines, dummytype = how, nd = c(21, 15))
    U <- union.quad(Q)
    near <- outer(U$x, Q$data$x, "-")^2 + outer(U$y, Q$data$y, "-")^2 <= 6.5^2
    table <- data.frame(x = U$x, pairs = rowSums(near) - (seq_len(U$n) <= 71))
    used <- bdist.points(U) >= 6.5
    fit <- ppm(Q ~ x, Strauss(6.5))
    expected <- logistic_glm(Q, ~ x + pairs, table, used)
    expect_equal(unname(coef(fit)), unname(coef(expected)), tolerance = 1e-6)
    expect_equal(fit$dummy$n, sum(used[-(1:71)]))
  }
  expect_identical(coef(update(update(fit, ~1), ~x)), coef(fit))
  expect_error(ppm(Q ~ 1, method = "mpl"), "logi", class = "gpp_error")
})

test_that("types, holes and a table of covariates with gaps are followed", {
  set.seed(2)
  W <- setminus.owin(square(1), disc(0.3, c(0.5, 0.5)))
  X <- runifpoint(150, W) %mark% sample(c("a", "b", "c"), 150, TRUE)
  schemes <- list(
    quadscheme.logi(X), quadscheme.logi(X, nd = 20, mark.repeat = TRUE),
    quadscheme.logi(X, runifpoint(300, W))
  )
  for (Q in schemes) {
    expect_equal(sum(Q$w), 3 * area(W), tolerance = 0.05)
    table <- as.data.frame(union.quad(Q))
    table$z <- ifelse(table$x < 0.1, NA, table$y^2)
    fit <- suppressWarnings(ppm(Q ~ marks + z, data = table["z"]))
    expect_equal(coef(fit), coef(logistic_glm(Q, ~ marks + z, table)), tolerance = 1e-6)
    expect_true(all(diag(vcov(fit)) > 0))
  }
  expect_error(quadscheme.logi(X, cells), "area", class = "gpp_error")
  expect_error(quadscheme.logi(X, X[integer()]), "no dummy points", class = "gpp_error")
})

test_that("the variance from the dummy points is that of their score", {
  set.seed(3)
  X <- rpoispp(function(x, y) 40 * exp(2 * x))
  for (how in c("binomial", "poisson", "stratrand", "grid")) {
    Q <- quadscheme.logi(X, dummytype = how, nd = 16)
    fit <- ppm(Q ~ x)
    scores <- replicate(400, {
      x <- drawn_dummies(X$window, sub("grid", "stratrand", how), c(16, 16))$x
      colSums(cbind(1, x) * plogis(coef(fit)[[1]] + coef(fit)[[2]] * x - log(256)))
    })
    ratio <- diag(fit$dummy$variance) / apply(scores, 1, var)
    # For a linear score, the collapsed cells of a grid give 6 times the variance within them.
    expected <- if (how == "grid") 6 else 1
    expect_lt(max(abs(log(ratio / expected))), 0.4)
  }
})

test_that("spatstat's logistic schemes give its estimates, alone and together", {
  skip_if_not_installed("spatstat.model")
  set.seed(4)
  Q <- spatstat.geom::quadscheme.logi(swedishpines)
  strauss <- spatstat.model::Strauss(6.5)
  theirs <- spatstat.model::ppm.quad(Q, ~x, strauss, method = "logi", rbord = 6.5)
  expect_equal(coef(ppm(Q ~ x, Strauss(6.5))), coef(theirs), tolerance = 1e-6)
  both <- mppm(Y ~ x, list(Y = list(Q, Q)), Strauss(6.5), method = "logi")
  expect_equal(coef(both), coef(theirs), tolerance = 1e-6)
})
