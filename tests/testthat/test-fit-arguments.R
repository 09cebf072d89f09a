test_that("a condition as subset keeps exactly the points and the area where it holds", {
  X <- swedishpines
  # Points lie on these edges, and on those of the pixels.
  edge <- X$x[30]
  x <- "not the coordinate"
  expect_identical(nobs(ppm(X ~ 1, subset = x < edge)), sum(X$x < edge))
  expect_equal(exp(coef(ppm(X ~ 1, subset = x <= edge))[[1]]), sum(X$x <= edge) / (100 * edge),
    tolerance = 1e-6
  )
  Z <- as.im(function(x, y) ifelse(y > 90, NA, x + y), Window(X), dimyx = c(10, 12))
  high <- which(Z[X, drop = FALSE] > mean(Z))
  pixels <- 80 * sum(Z$v > mean(Z), na.rm = TRUE)
  listed <- ppm(X, subset = height > mean(height), data = list(height = Z))
  for (fit in list(ppm(X ~ 1, subset = Z > mean(Z)), listed)) {
    expect_equal(exp(coef(fit)[[1]]), length(high) / pixels, tolerance = 1e-6)
  }
  D <- distfun(ppp(50, 50, window = Window(X)))
  fit <- update(ppm(X ~ x, Strauss(7)), subset = D < 30.5)
  expect_equal(coef(fit), coef(update(fit, subset = disc(30.5, c(50, 50), npoly = 512))),
    tolerance = 0.01
  )
  expect_identical(nobs(update(fit, X[-(1:35)])), sum(D(X$x, X$y)[-(1:35)] < 30.5))
  far <- shift(X, c(5e5, 4e6))
  expect_identical(nobs(ppm(far ~ 1, subset = x - 5e5 > y - 4e6)), sum(X$x > X$y))
})

test_that("a condition reaches a fit through wrappers, and each pattern of a study", {
  wrapper <- function(...) ppm(...)
  bound <- 0.5
  expect_identical(nobs(wrapper(cells ~ 1, subset = x < bound)), sum(cells$x < 0.5))
  plots <- list(Y = list(cells, redwood), limit = c(0.3, 0.6))
  study <- mppm(Y ~ id, plots, subset = x < limit)
  expect_equal(nobs(study), sum(cells$x < 0.3, redwood$x < 0.6))
  x <- square(0.5)
  expect_identical(nobs(ppm(cells ~ 1, subset = x)), npoints(cells[x]))
})

test_that("a subset that is no part of the window is refused", {
  expect_error(ppm(cells ~ 1, subset = x < mean(x)), "which others", class = "gpp_error")
  expect_error(ppm(cells ~ 1, subset = cells$x > 0.5), "index the pattern", class = "gpp_error")
  expect_error(ppm(cells ~ 1, subset = x > 2), class = "gpp_error_border")
  expect_error(ppm(cells ~ 1, subset = marks > 2), "marks", class = "gpp_error")
  expect_error(ppm(cells ~ 1, subset = absent > 2), "absent", class = "gpp_error_covariate")
  expect_error(ppm(cells ~ 1, subset = disc(-1)), "radius", class = "gpp_error")
})

test_that("a dot stands for the covariates in the data", {
  data <- list(X = cells, A = function(x, y) x^2, B = as.im(function(x, y) y, square(1)), k = 2)
  expect_identical(coef(ppm(X ~ ., data = data)), coef(ppm(X ~ A + B, data = data)))
  expect_identical(labels(ppm(X ~ .^2 - A + x, data = data)), c("B", "x", "B:A"))
  plots <- list(Y = list(cells, redwood), age = 1:2, other = list(cells, cells))
  expect_named(coef(mppm(Y ~ ., plots)), c("(Intercept)", "age"))
  expect_error(ppm(cells ~ .), "has none", class = "gpp_error")
})

test_that("spatstat's other arguments mean what they do there", {
  same <- function(a, b) expect_identical(coef(a), coef(b))
  fit <- ppm(swedishpines ~ x, Strauss(7), eps = c(2, 1))
  same(fit, update(fit, nd = c(48, 100)))
  same(update(fit, eps = 50), update(fit, nd = 32))
  same(update(fit, eps = NULL), ppm(swedishpines ~ x, Strauss(7), forcefit = TRUE))
  expect_error(ppm(cells ~ 1, nd = 8, eps = 0.1), "not both", class = "gpp_error")
  same(mppm(Y ~ x, list(cells), eps = 0.025), mppm(Y ~ x, list(cells), nd = 40))
  W <- square(80)
  same(ppm(swedishpines ~ 1, Strauss(7), clipwin = W), ppm(swedishpines[W] ~ 1, Strauss(7)))
  expect_true(valid.ppm(ppm(redwood ~ 1, Strauss(0.05), project = TRUE)))
  within <- function(d, par) d < par$r
  expect_equal(Pairwise(within, "a", list(r = 1), "distance"), Pairwise(within, "a", list(r = 1)))
  same(ppm(cells ~ 1, Hardcore), ppm(cells ~ 1, Hardcore()))
  expect_error(ppm(cells ~ 1, Strauss), class = "gpp_error")
  expect_error(ppm(cells ~ 1, Sys.Date), class = "gpp_error")
  expect_equal(vcov(fit, what = "Fisher") %*% vcov(fit), diag(3), ignore_attr = TRUE)
  expect_equal(fitted(fit, type = "link", dataonly = TRUE, new.coef = c(1, 0, 0)), rep(1, 71))
  expect_equal(plot(fit, 8, se = TRUE, plot.it = FALSE)$se, predict(fit, ngrid = 8, se = TRUE)$se)
})

test_that("the score test is that of the GLM, and of the pairs for an interaction", {
  fits <- list(ppm(redwood ~ x, nd = 16), ppm(redwood ~ x * y, nd = 16))
  Q <- as.data.frame(quad.ppm(fits[[1]]))
  x <- cbind(1, Q$x, Q$y, Q$x * Q$y)
  mass <- Q$w * fitted(fits[[1]])
  score <- crossprod(x, Q$is_data - mass)
  expected <- drop(crossprod(score, solve(crossprod(x, mass * x), score)))
  table <- anova(fits[[1]], fits[[2]], test = "Rao")
  expect_equal(table$Rao[2], expected, tolerance = 1e-6)
  expect_equal(table$`Pr(>Chi)`[2], exp(-expected / 2), tolerance = 1e-6)
  # For two patterns of equal area it is Pearson's statistic.
  study <- mppm(Y ~ id, list(cells, redwood))
  expect_equal(anova(study, test = "score")$Rao[2], 20^2 / 104)
  logistic <- ppm(swedishpines ~ x, Strauss(7), method = "logi")
  expect_error(anova(logistic, test = "Rao"), "logi", class = "gpp_error")
})

test_that("the adjusted score statistic has the mean of its chi-squared law", {
  withr::local_seed(1)
  statistics <- vapply(rpoispp(200, nsim = 80), function(X) {
    anova(ppm(X ~ 1, rbord = 0.05), ppm(X ~ 1, Strauss(0.05)), test = "Rao")$Rao[2]
  }, 0)
  # Without the adjustment the mean would be 2.
  expect_lt(abs(mean(statistics) - 1), 3 * sqrt(2 / 80))
})

test_that("diagnostics take a pattern, and parres() the only covariate", {
  fit <- ppm(swedishpines ~ 1, Strauss(7), rbord = 9)
  r <- 0:3 * 3
  for (f in list(Kres, Kcom, Gres, Gcom, psstG)) {
    expect_equal(f(swedishpines, r, interaction = Strauss(7), rbord = 9), f(fit, r))
  }
  expect_equal(Kres(swedishpines[-1], r, model = fit), Kres(update(fit, swedishpines[-1]), r))
  expect_equal(lurking(cells, "x", plot.it = FALSE), lurking(ppm(cells), "x", plot.it = FALSE))
  expect_error(Kres(fit, trend = ~x), class = "gpp_error_unknown_argument")
  expect_error(Kres(cells, trnd = ~x), class = "gpp_error_unknown_argument")
  Z <- function(x, y) x * y
  fit <- ppm(cells ~ Z + x)
  expect_equal(parres(fit), parres(fit, "Z"))
  expect_error(parres(ppm(cells ~ x + y)), "just one", class = "gpp_error_covariate")
  part <- ppm(cells ~ Z + x, subset = square(0.7))
  part$theta <- with_new_coef(part, coef(fit))$theta
  expect_equal(parres(fit, subregion = square(0.7))$h, parres(part)$h, tolerance = 0.01)
})

test_that("the slope of the cumulative residual is a difference of kernel sums", {
  slope <- lurking(ppm(cells ~ 1), "x", cumulative = FALSE, plot.it = FALSE)
  bw <- stats::bw.nrd0(cells$x)
  seen <- colSums(outer(cells$x, slope$x, stats::dnorm, bw))
  expected <- 42 * (stats::pnorm(1, slope$x, bw) - stats::pnorm(0, slope$x, bw))
  expect_lt(max(abs(slope$value - (seen - expected)) / slope$sd), 0.05)
})
