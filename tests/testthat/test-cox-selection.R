# Likelihoods, criteria and tests for cluster fits.

test_that("the likelihoods of pairs are those of brute force", {
  nodes <- expand.grid(x = (1:40 - 0.5) / 40, y = (1:40 - 0.5) / 40 - 1)
  rmax <- 0.2037
  for (method in c("palm", "clik2")) {
    fit <- kppm(redwood ~ x, "Cauchy", method = method, rmax = rmax)
    rho <- function(x) exp(coef(fit)[[1]] + coef(fit)[[2]] * x)
    g <- pcfmodel(fit)
    # The integral of rho g about a place, on rings.
    steps <- outer(rmax * (1:60 - 0.5) / 60, exp(2i * pi * (1:90 - 0.5) / 90))
    weights <- g(Mod(steps)) * Mod(steps) * (rmax / 60) * (2 * pi / 90)
    about <- function(x, y) {
      v <- complex(real = x, imaginary = y) + steps
      sum(weights * rho(Re(v)) * (Re(v) > 0 & Re(v) < 1 & Im(v) > -1 & Im(v) < 0))
    }
    d <- pairdist(redwood)
    close <- which(d <= rmax & row(d) != col(d), arr.ind = TRUE)
    seen <- sum(log(g(d[close]) * rho(redwood$x[close[, 2]])))
    expected <- if (method == "palm") {
      seen - sum(mapply(about, redwood$x, redwood$y))
    } else {
      total <- mean(rho(nodes$x) * mapply(about, nodes$x, nodes$y))
      seen + sum(log(rho(redwood$x[close[, 1]]))) - nrow(close) * log(total)
    }
    expect_near(as.numeric(logLik(fit)), expected, 0.001 * nrow(close))
    expect_equal(deviance(fit), -2 * fit$Fit$maxlogcl)
  }
})

test_that("the penalty is what fits gain on their own data", {
  set.seed(1)
  # The Palm likelihood on a torus, by which the refits below are made independently.
  loss <- function(u, X) {
    rho <- X$n_fitted
    g <- function(d) 1 + exp(-d^2 / (4 * exp(2 * u[2])) - u[1]) / (4 * pi * exp(2 * u[2]))
    excess <- -expm1(-0.06^2 / (4 * exp(2 * u[2]))) / exp(u[1])
    X$n * rho * (pi * 0.06^2 + excess) - 2 * sum(log(rho * g(X$d)))
  }
  patterns <- lapply(rThomas(100, 0.01, 3, nsim = 300), function(X) {
    gap <- function(v) 0.5 - abs(0.5 - c(dist(v)))
    d <- sqrt(gap(X$x)^2 + gap(X$y)^2)
    list(n = X$n, n_fitted = X$n, d = d[d <= 0.06])
  })
  fits <- lapply(patterns, function(X) nlminb(log(c(100, 0.01)), loss, X = X)$par)
  on <- function(i, j) loss(fits[[i]], replace(patterns[[j]], "n_fitted", patterns[[i]]$n))
  gains <- sapply(seq(1, 300, 2), function(i) {
    (on(i, i + 1) + on(i + 1, i) - on(i, i) - on(i + 1, i + 1)) / 2
  })
  # A model at the true parameters.
  fit <- kppm(rThomas(100, 0.01, 3) ~ 1, method = "palm", rmax = 0.06)
  fit$clustpar[] <- c(100, 0.01)
  fit$po <- with_new_coef(fit$po, log(300))
  state <- .Random.seed
  penalty <- pair_penalty(fit, pair_objective(fit), reference = fit)
  expect_identical(.Random.seed, state)
  expect_near(penalty$value, mean(gains), 3 * sqrt(var(gains) / 150 + penalty$error^2))
})

test_that("AIC() picks the kind of cluster, and refuses what it cannot compare", {
  set.seed(2)
  thomas <- kppm(rMatClust(60, 0.03, 8) ~ 1, method = "palm", rmax = 0.1)
  table <- AIC(thomas, update(thomas, "Cauchy"))
  expect_gt(diff(table$AIC), 4 * max(table$error))
  expect_error(AIC(thomas, update(thomas, rmax = 0.2)), "same `rmax`")
  expect_error(AIC(thomas, update(thomas, method = "clik2")), "methods differ")
  expect_error(BIC(thomas, update(thomas, redwood)), "different points")
  expect_error(logLik(kppm(redwood ~ 1)), "palm", class = "gpp_error_no_likelihood")
  expect_error(anova(thomas, update(thomas, "Cauchy")), class = "gpp_error_not_nested")
})

test_that("terms are tested and selected with the clustered covariance", {
  set.seed(3)
  X <- rThomas(100, 0.02, function(x, y) 3 * exp(2 * x))
  fit <- kppm(X ~ x + y)
  wald <- unname((coef(fit)^2 / diag(vcov(fit)))[-1])
  expect_equal(drop1(fit, test = "Chisq")$Wald[-1], wald)
  expect_equal(anova(fit)$Wald[3], wald[2])
  poisson <- ppm(X ~ x + y)
  trace <- sum(diag(solve(vcov(poisson), vcov(fit))))
  expect_equal(extractAIC(fit)[[2]], -2 * as.numeric(logLik(poisson)) + 2 * trace)
  expect_equal(labels(step(fit, k = log(X$n), trace = 0)), "x")
  expect_equal(labels(step(kppm(X ~ 1), ~ x + y, k = log(X$n), trace = 0)), "x")
  expect_error(anova(update(fit, ~x), update(fit, ~y)), "not nested")
})

test_that("a covariate that is NA in places keeps that area out of every model", {
  Z <- im(matrix(c(NA, 1:15), 4), xrange = 0:1, yrange = -1:0)
  fit <- suppressWarnings(kppm(redwood ~ Z), classes = "gpp_warning_missing")
  cut <- kppm(redwood[as.owin(Z)] ~ 1)
  expect_equal(drop1(fit)$AIC[2], extractAIC(cut)[[2]], tolerance = 1e-3)
  expect_error(suppressWarnings(add1(kppm(redwood ~ 1), ~ . + Z)), class = "gpp_error_incomparable")
})
