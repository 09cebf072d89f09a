test_that("the default posterior is exact where that is in reach, and says so", {
  set.seed(1)
  posterior <- sample_posterior(ppm(rStrauss(40, 0.5, 0.07) ~ 1, Strauss(0.07)))
  expect_output(print(posterior), "with exact draws")
})

test_that("the default posterior of a strong interaction is that of the exact law", {
  set.seed(2)
  # Four far-apart plots, in each of which all points interact.
  counts <- c(17, 20, 21, 23)
  W <- do.call(union.owin, lapply(0:3, function(k) owin(c(0, 1) + 3 * k, c(0, 1))))
  X <- ppp(runif(81) + 3 * rep(0:3, counts), runif(81), window = W)
  n <- 0:60
  # The first coefficient is centred at a count of 20, so that the grid can be a rectangle.
  grid <- expand.grid(a = seq(1.5, 4.5, 0.02), b = seq(-1, 0, 0.005))
  theta <- cbind(grid$a - 20 * grid$b, grid$b)
  statistic <- cbind(n, choose(n, 2))
  logs <- t(t(theta %*% t(statistic)) - lfactorial(n))
  log_z <- logs[, 21] + log(rowSums(exp(logs - logs[, 21])))
  weight <- exp(drop(theta %*% colSums(statistic[counts + 1, ])) - 4 * log_z)
  exact <- cov.wt(theta, weight)
  fit <- ppm(X ~ 1, Strauss(1.5), correction = "none")
  posterior <- sample_posterior(fit, list(Interaction = function(b) dunif(b, -1, 0)))
  expect_output(print(posterior), "approximate exchange algorithm; a chain of [0-9]+ sweeps")
  se <- sqrt(diag(exact$cov))
  expect_near(coef(posterior), exact$center, 4 * se / sqrt(posterior$mixing$ess))
  expect_near(sqrt(diag(vcov(posterior))) / se, 1, 0.05 + 3 / sqrt(2 * posterior$mixing$ess))
})

test_that("chains that are too short are found out, and the advice is enough", {
  set.seed(3)
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  default <- sample_posterior(fit)
  expect_near(coef(default), coef(update(fit, method = "mle")), 0.5 * sqrt(diag(vcov(default))))
  expect_warning(
    short <- suppressWarnings(sample_posterior(fit, sweeps = 1), classes = "gpp_warning_mixing"),
    "too short"
  )
  widening <- sqrt(diag(vcov(short)) / diag(vcov(default))) - 1
  expect_gt(min(widening), 0.2)
  expect_gt(short$auxiliary$widening, 0.7 * max(widening))
})

test_that("a model with no exact draws at all gets chains", {
  set.seed(4)
  fit <- ppm(cells ~ 1, SatPiece(c(0.1, 0.15), 2), correction = "none", method = "mle")
  posterior <- suppressWarnings(sample_posterior(fit, iter = 400), classes = "gpp_warning_mixing")
  expect_gt(posterior$auxiliary$sweeps, 0)
  limits <- confint(posterior, level = 0.8)
  expect_true(all(limits[, 1] < coef(fit) & coef(fit) < limits[, 2]))
})

test_that("the ants' posterior needs no advice, and holds the paper's estimates", {
  set.seed(5)
  nests <- HierStraussHard(matrix(90, 2, 2), matrix(c(4.9, NA, NA, 18.7), 2), archy = 2:1)
  fit <- ppm(example_data("ants") ~ marks - 1, nests, correction = "none")
  posterior <- suppressWarnings(sample_posterior(fit, iter = 500), classes = "gpp_warning_mixing")
  order <- c(2, 5, 1, 4, 3)
  paper <- c(-8.39, -0.06, -9.24, 0.04, -0.39)
  expect_near(coef(posterior)[order], paper, sqrt(diag(vcov(posterior)))[order])
})
