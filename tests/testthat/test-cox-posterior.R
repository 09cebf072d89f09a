for (name in names(calibration_models)) {
  test_that(paste("the", name, "sampler is calibrated, and not at half or twice its width"), {
    set.seed(1)
    runs <- calibration_runs(calibration_models[[name]], 40)
    expect_true(is_calibrated(calibration_ranks(runs)))
    expect_false(is_calibrated(calibration_ranks(runs, stretch = 1 / 2)))
    expect_false(is_calibrated(calibration_ranks(runs, stretch = 2)))
  })
}

test_that("the check of calibration has its stated false alarms and power", {
  set.seed(6)
  # The ranks of 40 truths in normal posteriors of three parameters.
  failed <- function(stretch) !is_calibrated(matrix(pnorm(rnorm(120) / stretch), 40))
  expect_lte(sum(replicate(300, failed(1))), qbinom(0.999, 300, 6 * calibration_level))
  for (stretch in c(1 / 2, 2)) expect_gt(mean(replicate(100, failed(stretch))), 0.95)
})

for (clusters in c("Thomas", "ShotNoise")) {
  test_that(paste("five points have the", clusters, "posterior and field of brute force"), {
    set.seed(7)
    found <- compare_with_brute_force(clusters, batches = 20, iter = 500)
    expect_near(found$sampled, found$brute_force, 4.5 * found$se)
    expect_lt(max(found$se / found$sampled), 0.15)
  })
}

test_that("a Poisson count has its gamma posterior, under the user's prior", {
  set.seed(2)
  prior <- list("(Intercept)" = function(b) dgamma(exp(b), 20, 1) * exp(b))
  posterior <- sample_posterior(ppm(cells), prior)
  se <- sqrt(trigamma(62))
  expect_near(coef(posterior), digamma(62) - log(2), 4 * se / sqrt(posterior$mixing$ess))
  expect_near(sqrt(vcov(posterior)), se, 0.1 * se)
})

test_that("where all points interact, the exchange algorithm has the exact posterior", {
  set.seed(3)
  X <- runifpoint(4)
  n <- 0:40
  grid <- expand.grid(a = seq(0.5, 2, 0.02), b = seq(-1, 0, 0.02))
  terms <- exp(outer(grid$a, n) + outer(grid$b, choose(n, 2))) %*% (1 / factorial(n))
  weight <- exp(4 * grid$a + 6 * grid$b) / drop(terms)
  exact <- cov.wt(grid, weight)
  prior <- list(
    "(Intercept)" = function(a) dunif(a, 0.49, 2.01), Interaction = function(b) dunif(b, -1.01, 0)
  )
  fit <- suppressWarnings(ppm(X ~ 1, Strauss(1.5), correction = "none"))
  fit[c("theta", "free", "covariance")] <- list(c(1.5, -0.3), c(TRUE, TRUE), diag(0.1, 2))
  for (sweeps in list(NULL, 3)) {
    posterior <- sample_posterior(fit, prior, iter = 4000, sweeps = sweeps)
    se <- sqrt(diag(exact$cov))
    expect_near(coef(posterior), exact$center, 4 * se / sqrt(posterior$mixing$ess) + 0.01)
    expect_near(sqrt(diag(vcov(posterior))), se, 0.1 * se)
  }
})

test_that("the posterior mean field follows the true one", {
  set.seed(4)
  X <- rLGCP(mu = 7, var = 1, scale = 0.15, dimyx = 16)
  fit <- kppm(X ~ 1, "LGCP")
  posterior <- suppressWarnings(sample_posterior(fit, chains = 2, iter = 100, dimyx = 16))
  expect_gt(cor(c(posterior$field$v), c(log(attr(X, "Lambda")$v))), 0.85)
  check <- predictive_check(posterior, 39)
  expect_gt(mean(check$lo <= 0 & check$hi >= 0), 0.8)
  poisson <- predictive_check(suppressWarnings(sample_posterior(ppm(X), iter = 50)), 19)
  expect_gt(mean(poisson$lo > 0), 0.8)
})

test_that("draws do not depend on threads, and suit coda and posterior", {
  skip_if_not_installed("coda")
  skip_if_not_installed("posterior")
  withr::local_pdf(NULL)
  run <- function(threads, ...) {
    withr::local_options(gibbspp.threads = threads)
    withr::with_seed(5, sample_posterior(kppm(redwood), ...))
  }
  fixed <- list(scale = 0.04)
  posterior <- run(2, fixed, iter = 1000)
  expect_identical(run(1, fixed, iter = 1000)$draws, posterior$draws)
  expect_equal(coef(posterior)[["scale"]], 0.04)
  expect_equal(colMeans(as.matrix(coda::as.mcmc.list(posterior))), coef(posterior))
  theirs <- posterior::summarise_draws(posterior)
  expect_equal(posterior$mixing$ess[1:2], as.numeric(theirs$ess_bulk[1:2]))
  expect_equal(posterior$mixing$rhat[1:2], as.numeric(theirs$rhat[1:2]))
  expect_output(print(posterior), "scale: fixed at 0.04")
  expect_invisible(plot(posterior))
  expect_length(simulate(posterior, 2), 2)
  expect_warning(run(2, iter = 10), class = "gpp_warning_mixing")
  expect_error(run(2, list(omega = 1)), "omega")
  expect_error(run(2, list(kappa = function(k) -k)), "finite density")
})

test_that("a prior that is flat on the log scale holds the draws within its ends", {
  set.seed(3)
  prior <- list(scale = function(a) (a >= 0.02 & a <= 0.03) / a)
  draws <- suppressWarnings(sample_posterior(kppm(redwood), prior, iter = 50))$draws[, , "scale"]
  expect_true(all(draws >= 0.02 & draws <= 0.03))
  expect_gt(sd(draws), 0)
})

test_that("a prior far from the pilot estimate is still found", {
  set.seed(4)
  prior <- list(x = function(b) dunif(b, -61, -60))
  draws <- suppressWarnings(sample_posterior(ppm(cells ~ x), prior, iter = 20))$draws[, , "x"]
  expect_true(all(draws >= -61 & draws <= -60))
})

test_that("a prior that expects too many points and centres is refused", {
  withr::local_options(gibbspp.max_points = 1000)
  prior <- list("(Intercept)" = function(b) dunif(b, 9, 10), kappa = 5000)
  expect_error(sample_posterior(kppm(redwood), prior, iter = 10), "max_points")
})
