test_that("every method works on the result of each estimator", {
  set.seed(1)
  withr::local_pdf(NULL)
  mpl <- ppm(swedishpines ~ x, Strauss(7))
  for (method in c("logi", "ho", "mle", "tf")) {
    fit <- update(mpl, method = method, nsim = if (method %in% c("ho", "mle")) 200)
    expect_near(coef(fit), coef(mpl), 1.5 * sqrt(diag(vcov(mpl))))
    expect_near(log(diag(vcov(fit)) / diag(vcov(mpl))), 0, log(3))
    expect_output(print(fit), "Method: (logistic|Huang|Monte|Takacs)")
    expect_equal(predict(fit, locations = swedishpines), fitted(fit, type = "trend"))
    expect_gt(simulate(fit, drop = TRUE)$n, 30)
    expect_gt(anova(update(fit, ~1), fit)[2, 4], 0.05)
    expect_true(is.finite(AIC(fit)))
    expect_named(plot(fit, ngrid = 8), c("trend", "cif"))
  }
})

test_that("the logistic estimate is logistic regression, and tends to the default", {
  set.seed(2)
  mpl <- ppm(swedishpines ~ 1, Geyer(7, 1.5))
  se <- sqrt(diag(vcov(mpl)))
  expect_near(coef(update(mpl, method = "logi", nd = 500)), coef(mpl), 0.05 * se)
  coarse <- replicate(60, update(mpl, method = "logi", nd = 14), simplify = FALSE)
  stated <- rowMeans(sapply(coarse, function(fit) {
    bread <- solve(fit$information)
    diag(bread %*% fit$dummy$variance %*% bread)
  }))
  expect_near(log(apply(sapply(coarse, coef), 1, var) / stated), 0, 3.5 * sqrt(2 / 59))
})

test_that("the pseudoscore's test functions give the pseudolikelihood estimate", {
  mpl <- ppm(swedishpines ~ 1, AreaInter(5))
  scale <- sqrt(diag(vcov(mpl, hessian = TRUE)))
  tf <- update(mpl, method = "tf", test_functions = list(~1, AreaInter(5)))
  expect_near(coef(tf), coef(mpl), 0.1 * scale)
  near <- function(u, X) rowSums(outer(u$x, X$x, "-")^2 + outer(u$y, X$y, "-")^2 <= 49)
  tests <- list(function(u, X) cbind(1, near(u, X)))
  classical <- ppm(swedishpines ~ 1, Strauss(7), nd = 40)
  expect_equal(coef(update(classical, method = "tf", test_functions = tests)), coef(classical))
  expect_error(update(mpl, method = "tf", test_functions = ~1), "1 independent test")
})

test_that("other test functions find the true coefficients", {
  set.seed(3)
  X <- rStrauss(100, 0.4, 0.06, square(6))
  tests <- list(~ x + y, Geyer(0.06, 1), Strauss(0.04))
  fit <- ppm(X ~ 1, Strauss(0.06), method = "tf", test_functions = tests, tol = 0.2)
  expect_near(coef(fit), log(c(100, 0.4)), 0.2)
})

test_that("where all points interact, the likelihood is that of the exact law", {
  set.seed(4)
  # One count cannot give two coefficients, so there are four far-apart plots.
  counts <- c(3, 4, 5, 6)
  W <- do.call(union.owin, lapply(0:3, function(k) owin(c(0, 1) + 3 * k, c(0, 1))))
  X <- ppp(runif(18) + 3 * rep(0:3, counts), runif(18), window = W)
  n <- 0:80
  statistic <- cbind(n, choose(n, 2))
  law <- function(theta) exp(drop(statistic %*% theta) - lfactorial(n))
  log_likelihood <- function(theta) {
    sum(statistic[counts + 1, ] %*% theta) - 4 * log(sum(law(theta)))
  }
  exact <- optim(c(2, -0.2), log_likelihood, control = list(fnscale = -1, reltol = 1e-14))
  information <- 4 * cov.wt(statistic, law(exact$par), method = "ML")$cov

  fit <- ppm(X ~ 1, Strauss(1.5), correction = "none", method = "mle", nsim = 4000)
  expect_near(coef(fit), exact$par, 4 * sqrt(diag(fit$monte_carlo)))
  expect_equal(unname(vcov(fit)), unname(solve(information)), tolerance = 0.2)
  value <- logLik(fit)
  expect_near(value, exact$value, 4 * attr(value, "error") + 0.01)
  poisson <- ppm(X ~ 1)
  expect_near(anova(poisson, fit)$Deviance[2], 2 * (exact$value - logLik(poisson)), 0.15)
})

test_that("missing data and the border method agree on a large pattern", {
  set.seed(5)
  X <- rStrauss(100, 0.3, 0.07, square(2))
  fit <- function(correction) ppm(X ~ 1, Strauss(0.07), correction = correction, method = "mle")
  border <- fit("border")
  missing <- fit("missing")
  se <- sqrt(diag(vcov(border)))
  expect_near(coef(missing), coef(border), 1.5 * se)
  expect_near(coef(missing), log(c(100, 0.3)), 3 * se)
  expect_near(log(diag(vcov(missing)) / se^2), 2 * log(1.86 / 2), log(1.5))
})

test_that("the spruces and the ants have the estimates of Moller and Waagepetersen", {
  set.seed(6)
  spruces <- example_data("spruces")
  classes <- seq(min(marks(spruces)), max(marks(spruces)), length.out = 7)
  fit <- ppm(spruces ~ cut(marks, classes, include.lowest = TRUE), DiscOverlap(5), method = "mle")
  expect_near(c(coef(fit)[7], confint(fit, 7)), c(-1.13, -1.61, -0.65), 0.15)
  nests <- HierStraussHard(matrix(90, 2, 2), matrix(c(4.9, NA, NA, 18.7), 2), archy = 2:1)
  fit <- ppm(example_data("ants") ~ marks - 1, nests, correction = "none", method = "mle")
  expect_near(coef(fit)[c(2, 5, 1, 4, 3)], c(-8.39, -0.06, -9.24, 0.04, -0.39), 0.15)
})

test_that("a degenerate run, or a method's wrong argument, is an error", {
  set.seed(7)
  withr::with_options(list(gibbspp.max_sweeps = 10), {
    fit <- function(...) ppm(cells ~ 1, Strauss(0.12), method = "mle", ...)
    expect_error(fit(nrmh = 5), "not settled", class = "gpp_error_degenerate")
    expect_warning(fit(nsim = 1e4), "Monte Carlo error is", class = "gpp_warning_unsettled")
  })
  expect_output(print(ppm(redwood ~ 1, Strauss(0.05), method = "mle")), "edge of the valid range")
  expect_error(ppm(cells ~ 1, Strauss(0.1), nsim = 50), "does not apply")
  expect_error(ppm(cells ~ 1, Strauss(0.1), correction = "missing"), "does not apply")
  expect_error(ppm(cells, ~1, Strauss(0.1), method = "mle", correction = "translate"), "not apply")
})

test_that("a search finds the best of all the data's distances", {
  set.seed(8)
  for (make in list(Strauss, function(r) Hybrid(Hardcore(0.005), Geyer(r, 2)))) {
    X <- rStraussHard(90, 0.4, 0.07, 0.01)
    d <- pair_distances(X)
    d <- d[d > 0.05 & d < 0.1]
    every <- profilepl(data.frame(r = c(0.05, d, d - 1e-10, 0.1)), make, X ~ 1, correction = "none")
    fit <- ppm(X ~ 1, make(search_range(0.05, 0.1)), correction = "none")
    expect_equal(fit$maxlogpl, max(every$prof), tolerance = 1e-7)
    expect_equal(attr(logLik(fit), "df"), 3)
  }
})

test_that("several parameters, smooth ones and hard cores can be searched for", {
  set.seed(9)
  X <- rStraussHard(150, 0.3, 0.06, 0.02, square(4))
  fit <- ppm(X ~ 1, StraussHard(search_range(0.04, 0.1), search_range(0.005, 0.03)))
  expect_near(fit$irregular, c(0.06, min(nndist(X))), c(0.001, 1e-12))
  expect_output(print(fit), "Found by search: r = 0.0")
  area <- ppm(swedishpines ~ 1, AreaInter(search_range(2, 12)), correction = "none")
  grid <- profilepl(data.frame(r = seq(2, 12, 0.25)), AreaInter, swedishpines, correction = "none")
  expect_near(area$irregular, grid$param$r[grid$iopt], 0.25)
  expect_warning(ppm(cells ~ 1, Strauss(search_range(0.02, 0.05))), class = "gpp_warning_range")
  clashing <- ppm(swedishpines ~ 1, StraussHard(search_range(2, 10)), correction = "none")
  expect_equal(clashing$irregular, c(r = 7))
  expect_error(Strauss(search_range(-1, 2)), "`r` must be")
  expect_error(search_range(2, 1), "upper")
})

test_that("replicated patterns equal one pattern in their far-apart windows", {
  set.seed(10)
  parts <- list(rStrauss(100, 0.5, 0.06), rStrauss(160, 0.5, 0.06, disc(0.6, c(5, 0))))
  joined <- ppm(do.call(superimpose, parts) ~ y + I(x > 3), Strauss(0.06))
  fit <- mppm(Y ~ y + id, parts, Strauss(0.06))
  se <- sqrt(diag(vcov(joined)))
  expect_near(coef(fit), coef(joined), 0.1 * se)
  expect_equal(unname(vcov(fit)), unname(vcov(joined)), tolerance = 0.02)
  expect_near(logLik(fit), logLik(joined), 0.2)
  expect_length(simulate(fit), 2)

  study <- data.frame(soil = c("sand", "clay"))
  study$Y <- parts
  study$Z <- lapply(parts, function(X) as.im(function(x, y) y, X$window, dimyx = 16))
  own <- subfits(mppm(Y ~ soil * Z, study, Strauss(0.06), iformula = ~soil))
  for (k in 1:2) {
    alone <- ppm(parts[[k]] ~ Z, Strauss(0.06), data = list(Z = study$Z[[k]]))
    expect_equal(fitted(own[[k]]), fitted(alone), tolerance = 1e-6)
    expect_equal(vcov(own[[k]])[5, 5], vcov(alone)[3, 3], tolerance = 1e-4)
  }
  small <- mppm(Y ~ y, parts, Strauss(0.06))
  expect_equal(anova(small, fit)$Wald[2], coef(summary(fit))$Zval[3]^2)
  expect_near(AIC(fit), AIC(joined), 0.5)
  expect_error(AIC(fit, mppm(Y ~ 1, parts)), class = "gpp_error_incomparable")
  expect_error(mppm(Y ~ 1, parts, Strauss(0.06), iformula = ~soil), "must be a column")
  expect_output(print(summary(fit)), "2 patterns")
  expect_error(mppm(Y ~ z, list(Y = parts, z = 1:3)), "entry for each")
})
