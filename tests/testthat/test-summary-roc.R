test_that("the area for a stepwise covariate is exact, with ties counted as halves", {
  withr::local_seed(1)
  # The third column of pixels is a sliver, and the hole takes from the middle one.
  Z <- im(matrix(c(2, 1, 2), 1), xrange = c(-5.01, 17.505), yrange = c(0, 10))
  X <- runifpoint(200, holed_square())
  low <- 7.505 * 10 - 4
  share <- mean(Z[X] == 2)
  expected <- share * (low + (96 - low) / 2) / 96 + (1 - share) * low / 2 / 96
  expect_equal(auc(X, Z), expected)
  expect_equal(auc(X, Z, high = FALSE), 1 - expected)
  curve <- roc(X, Z)
  expect_equal(curve$raw, approx(c(0, 1 - low / 96, 1), c(0, share, 1), curve$p)$y)
  expect_equal(curve$thresh, ifelse(curve$p <= 1 - low / 96, 2, 1))
  expect_near(auc(curve)[c("raw", "null")], c(expected, 0.5), 5e-4)
  fit <- ppm(X ~ Z)
  expect_equal(unname(auc(fit)), rep(max(expected, 1 - expected), 2), tolerance = 1e-6)
  expect_equal(auc(X, as.im(1, X$window)), 0.5)
  expect_equal(auc(ppm(X ~ 1)), c(obs = 0.5, theo = 0.5))
})

test_that("a thin feature has its own area", {
  withr::local_seed(2)
  on_road <- function(x, y) abs(y - 0.3 - 0.2 * x) < 5e-4
  along <- runif(30)
  X <- ppp(c(along, runif(30)), c(0.3 + 0.2 * along, runif(30)))
  expect_near(roc(X, on_road)$raw[2], mean(on_road(X$x, X$y)) / 1023 / 1e-3, 1e-3)
})

test_that("the area for a smooth score is its integral", {
  withr::local_seed(3)
  X <- rpoispp(function(x, y) 50 * exp(2 * x))
  w <- runif(X$n)
  expect_near(auc(X, "x"), mean(X$x), 1e-4)
  expect_near(auc(X, "x", weights = w), weighted.mean(X$x, w), 1e-4)
  expect_near(auc(X, "x", baseline = function(x, y) x), mean(X$x^2), 1e-4)
  expect_near(auc(X, "x", subset = owin(c(0, 0.5), 0:1)), 2 * mean(X$x[X$x <= 0.5]), 1e-4)
  controls <- ppp(round(runif(40), 1), runif(40))
  rounded <- ppp(round(X$x, 1), X$y)
  ranks <- wilcox.test(rounded$x, controls$x, exact = FALSE)$statistic[[1]]
  expect_equal(auc(rounded, "x", baseline = controls), ranks / (40 * X$n))
  fit <- ppm(X ~ x)
  b <- coef(fit)[[2]]
  expect_near(auc(fit), c(mean(X$x), 1 / (1 - exp(-b)) - 1 / b), 1e-4)
  expect_near(auc(fit, "y"), c(mean(X$y), 0.5), 1e-4)
  expect_near(auc(fit, baseline = controls)[[1]], mean(outer(X$x, controls$x, ">")), 1e-12)
  curve <- roc(fit, method = "all", CI = "raw")
  expect_near(curve$theo, (1 - exp(-b * curve$p)) / (1 - exp(-b)), 1e-4)
  expect_true(all(curve$monotonic >= curve$raw - 1e-12, diff(curve$monotonic, 1, 2) < 1e-12))
  expect_near(min(curve$monotonic[2:1000] - curve$raw[2:1000]), 0, 0.005)
  expect_near(curve$smooth, curve$raw, 0.05)
  count <- round(curve$raw[400] * X$n)
  wilson <- prop.test(count, X$n, correct = FALSE)$conf.int
  expect_equal(c(curve$lo[400], curve$hi[400]), c(wilson))
})

test_that("types, marks, clusters and interactions are ranked by their trends", {
  withr::local_seed(4)
  X <- `marks<-`(runifpoint(100), rep(c("a", "b"), c(80, 20)))
  expect_equal(auc(ppm(X ~ marks)), c(obs = 0.65, theo = 0.65))
  marks(X) <- m <- c(0, 1, rbeta(98, 3, 1))
  expect_near(auc(ppm(X ~ marks))[[1]], mean(m), 1e-4)
  expect_equal(auc(kppm(redwood ~ x)), auc(ppm(redwood ~ x)), tolerance = 1e-3)
  fit <- ppm(swedishpines ~ x, Strauss(7), correction = "none")
  lambda <- as.data.frame(suppressMessages(intensity(fit, dimyx = c(1, 500))))
  expected <- c(mean(swedishpines$x), weighted.mean(lambda$x, lambda$value)) / 96
  expect_near(auc(fit), expected, 1e-4)
  marks(X) <- rep(c("a", "b"), 50)
  expect_identical(auc(ppm(X ~ marks + x, Strauss(0.02)))[["theo"]], NA_real_)
})

test_that("missing values are reported, and never dropped in silence", {
  Z <- as.im(function(x, y) ifelse(x < 0.5, NA, x), square())
  expect_error(auc(cells, Z), class = "gpp_error_covariate")
  east <- cells[cells$x > 0.5]
  expect_warning(lost <- auc(east, Z), "50%")
  expect_equal(lost, auc(cells, Z, subset = owin(c(0.5, 1), 0:1)))
  fit <- suppressWarnings(ppm(cells ~ Z))
  expect_near(abs(expect_silent(auc(fit))[[1]] - 0.5), abs(lost - 0.5), 1e-12)
  expect_error(auc(cells), "needs a")
  expect_error(auc(cells[0], "x"), "no points")
  expect_error(auc(cells, "x", baseline = function(x, y) x - 0.5), "nowhere negative")
  expect_error(roc(cells, "x", leaveoneout = TRUE), class = "gpp_error_unknown_argument")
})
