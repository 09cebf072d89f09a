# Unit squares so far apart that the points of each interact with each other, and no others.
plots_pattern <- function(counts, columns) {
  corners <- 3.2 * cbind((seq_along(counts) - 1) %% columns, (seq_along(counts) - 1) %/% columns)
  outlines <- apply(corners, 1, function(at) {
    list(x = at[1] + c(0, 1, 1, 0), y = at[2] + c(0, 0, 1, 1))
  })
  plot <- rep(seq_along(counts), counts)
  ppp(corners[plot, 1] + runif(plot), corners[plot, 2] + runif(plot), owin(poly = outlines))
}

# The exact estimate and covariance for such plots, under a Strauss interaction.
plots_likelihood <- function(counts) {
  n <- 0:80
  statistic <- cbind(n, choose(n, 2))
  law <- function(theta) exp(drop(statistic %*% theta) - lfactorial(n))
  value <- function(theta) {
    sum(statistic[counts + 1, ] %*% theta) - length(counts) * log(sum(law(theta)))
  }
  theta <- optim(c(2, -0.2), value, control = list(fnscale = -1, reltol = 1e-14))$par
  information <- length(counts) * cov.wt(statistic, law(theta), method = "ML")$cov
  list(theta = theta, covariance = unname(solve(information)))
}

test_that("a pattern measured in patches has the exact estimate, and the error that it reports", {
  set.seed(1)
  counts <- rbinom(144, 20, 0.5)
  X <- plots_pattern(counts, 12)
  exact <- plots_likelihood(counts)
  mpl <- ppm(X ~ 1, Strauss(1.5), correction = "none")
  expect_gt(length(new_run(mpl$spec)$ensembles[[1]]$grid$nodes), 100)
  fits <- replicate(12, update(mpl, method = "mle"), simplify = FALSE)
  z <- sapply(fits, function(fit) (coef(fit) - exact$theta) / sqrt(diag(fit$monte_carlo)))
  expect_near(log(rowMeans(z^2)), 0, log(4))
  expect_lt(max(sapply(fits, monte_carlo_error)), 0.1)
  variances <- sapply(fits, function(fit) diag(vcov(fit)))
  expect_near(rowMeans(variances) / diag(exact$covariance), 1, 0.1)
})

test_that("the estimates of a small pattern vary as much as the Monte Carlo error says", {
  set.seed(2)
  mpl <- ppm(swedishpines ~ 1, Strauss(7))
  fits <- replicate(40, update(mpl, method = "mle"), simplify = FALSE)
  stated <- rowMeans(sapply(fits, function(fit) diag(fit$monte_carlo)))
  expect_near(log(apply(sapply(fits, coef), 1, var) / stated), 0, 3.5 * sqrt(2 / 39))
  expect_lt(max(sapply(fits, monte_carlo_error)), 0.1)
  expect_lt(monte_carlo_error(update(mpl, method = "mle", nsim = 2500)), 1 / 50)
})

test_that("replicated patterns have the exact estimate", {
  set.seed(3)
  counts <- c(3, 4, 5, 6, 4, 7)
  exact <- plots_likelihood(counts)
  patterns <- list(X = lapply(counts, runifpoint))
  fit <- mppm(X ~ 1, patterns, Strauss(1.5), correction = "none", method = "mle")
  expect_near(coef(fit), exact$theta, 4 * sqrt(diag(fit$monte_carlo)))
  expect_near(diag(suppressWarnings(vcov(fit))) / diag(exact$covariance), 1, 0.3)
})

test_that("the estimate of a misspecified multitype model reproduces the data's statistic", {
  set.seed(4)
  X <- rThomas(150, 0.02, 10)
  marks(X) <- factor(rbinom(X$n, 1, X$x))
  interaction <- Hybrid(MultiStrauss(matrix(c(0.004, NA, NA, 0.004), 2)), Geyer(0.015, 1))
  statistic <- function(Y) c(table(marks(Y)), tapply(Y$x, marks(Y), sum), sum(nndist(Y) <= 0.015))
  fit <- ppm(X ~ marks * x, interaction, correction = "none", method = "mle")
  simulated <- sapply(simulate(fit, 30), statistic)
  expect_near((rowMeans(simulated) - statistic(X)) / apply(simulated, 1, sd), 0, 0.8)
})

test_that("a survey's totals add up to the statistic, and its residuals have mean zero", {
  set.seed(5)
  X <- rStrauss(600, 0.5, 0.02)
  marks(X) <- factor(rbinom(X$n, 1, 0.3))
  fit <- ppm(X ~ marks + x, Strauss(0.02), correction = "periodic")
  run <- centred_run(new_run(fit$spec), fit$theta)
  run$ensembles[[1]]$due <- 300
  run <- extended_run(run)
  ensemble <- run$ensembles[[1]]
  by_draw <- function(m) rowsum(m, (seq_len(nrow(m)) - 1) %/% patch_count(ensemble$grid))
  last <- ensemble$states[[2]]
  apart <- function(v) pmin(dist(v), 1 - dist(v))
  pairs <- sum(apart(last$x)^2 + apart(last$y)^2 <= 0.02^2)
  expect_equal(
    c(tail(by_draw(ensemble$totals), 1)),
    c(rep(length(last$x), 2), sum(last$mark), sum(last$x), pairs)
  )
  residuals <- by_draw(ensemble$residuals)
  expect_near(colMeans(residuals) / apply(residuals, 2, sd), 0, 4 * sqrt(3 / nrow(residuals)))
  expect_lt(var(colSums(matrix((ensemble$sample$centred - ensemble$sample$explained)[, 1],
    patch_count(ensemble$grid)
  ))), 0.3 * var(ensemble$sample$counts))
})

test_that("sums over neighbourhoods are those of brute force", {
  set.seed(6)
  for (trial in 1:20) {
    grid <- list(
      frame = c(0, 1, 0, 1), columns = sample(7, 1), rows = sample(7, 1), periodic = trial > 10
    )
    width <- sample(4, 1)
    near <- function(count) {
      apart <- abs(outer(1:count, 1:count, "-"))
      (if (grid$periodic) pmin(apart, count - apart) else apart) <= width
    }
    values <- matrix(rnorm(2 * patch_count(grid)), ncol = 2)
    expected <- kronecker(near(grid$rows), near(grid$columns)) %*% values
    expect_equal(cpp_patch_sums(values, grid, width), expected)
  }
})

test_that("the noise of a mean is right where a slow mode hides among quick ones", {
  set.seed(7)
  count <- 20000
  slow <- replicate(chain_count, arima.sim(list(ar = 0.9), count) * sqrt(1 - 0.81))
  modes <- cbind(c(t(slow)), rnorm(chain_count * count))
  mixing <- rbind(c(0.2, 0.1), c(1, -1))
  found <- mean_noise(scale(modes %*% mixing, scale = FALSE), list(columns = 1, rows = 1), 1)
  expected <- t(mixing) %*% diag(c(19, 1)) %*% mixing / nrow(modes)
  expect_near(diag(found$noise) / diag(expected), 1, 0.15)
  expect_near(found$time, 19, 4)
})

test_that("a step expects no statistic beyond the farthest draw", {
  set.seed(8)
  draws <- scale(cbind(rexp(200), rnorm(200)), scale = FALSE)
  sample <- list(centred = draws, near = draws, count = 200, grid = list(columns = 1, rows = 1))
  for (delta in list(c(-30, 0), c(5, 5), c(0, -9))) {
    step <- trusted_share(sample, delta) * delta
    expect_lte(mean((draws %*% step)^2), max(draws %*% step) * (1 + 1e-12))
    expect_gt(sqrt(mean((draws %*% step)^2)), 0.5)
  }
  expect_equal(trusted_share(sample, c(0.1, 0.1)), 1)
})

test_that("Gordon Square by likelihood is close to the paper, and simulates as many people", {
  set.seed(9)
  gordon <- example_data("gordon")
  near_edge <- setminus.owin(Window(gordon), erosion(Window(gordon), 3))
  rings <- Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))
  fit <- ppm(gordon ~ polynom(x, y, 3) + near_edge, rings, correction = "none", method = "mle")
  expect_near(tail(coef(fit), 2), log(c(4.82, 0.245)), tail(sqrt(diag(vcov(fit))), 2))
  counts <- expect_no_warning(counts_of(simulate(fit, 30)))
  expect_near(mean(counts), 99, 4 * sd(counts) / sqrt(30))
})

test_that("a phase transition is named", {
  set.seed(10)
  X <- unmark(example_data("finpines"))
  sticky <- Hybrid(Hardcore(), Strauss(0.4))
  expect_error(ppm(X ~ 1, sticky, method = "mle"), "phase", class = "gpp_error_degenerate")
})

test_that("chains that slow down far from the maximum are stopped", {
  climb <- function(wanted, time) {
    ensemble <- list(sample = list(time = time), gap = 500, sweep = 100)
    list(safe = list(wanted = wanted, length = 2), runs = list(list(ensembles = list(ensemble))))
  }
  expect_error(check_pace(climb(45, 30)), "phase", class = "gpp_error_degenerate")
  expect_no_error(check_pace(climb(10, 300)))
  expect_no_error(check_pace(climb(1000, 4)))
  withr::with_options(list(gibbspp.max_sweeps = 1e5), expect_no_error(check_pace(climb(45, 30))))
  set.seed(1)
  X <- rThomas(10, 0.06, 60, square(1.5))
  withr::local_options(gibbspp.max_sweeps = 3000)
  expect_error(
    ppm(X ~ 1, Geyer(0.08, 20), correction = "none", method = "mle"), "slowed down",
    class = "gpp_error_degenerate"
  )
})

test_that("counts in two heaps are two phases, and a long lumpy drift is a change of phase", {
  set.seed(16)
  ensemble <- function(counts, settled = TRUE, gap = 1000) {
    list(
      sample = list(counts = counts, settled = settled), totals = cbind(counts), gap = gap,
      sweep = 100, grid = list(columns = 1, rows = 1)
    )
  }
  changing <- function(...) is_changing_phase(list(runs = list(list(ensembles = list(...)))))
  heaps <- rpois(400, c(20, 400))
  expect_true(has_two_phases(ensemble(heaps)))
  expect_false(has_two_phases(ensemble(rpois(400, 200))))
  expect_false(has_two_phases(ensemble(40 * rpois(400, 30))))
  drift <- rpois(400, seq(20, 400, length.out = 400))
  expect_true(changing(ensemble(drift, FALSE)))
  expect_false(changing(ensemble(drift, FALSE, gap = 100)))
  expect_false(changing(ensemble(heaps), ensemble(rpois(400, 200), FALSE)))
})

test_that("a pattern that is mostly missing is fitted, as its variance gains with the draws", {
  set.seed(17)
  road <- owin(c(0, 40), c(0, 0.06))
  X <- rStrauss(200, 0.3, 0.05, road)
  fit <- expect_no_warning(ppm(X ~ 1, Strauss(0.05), correction = "missing", method = "mle"))
  expect_near(coef(fit), log(c(200, 0.3)), 3 * sqrt(diag(vcov(fit))))
  grid <- list(columns = 256, rows = 1, periodic = FALSE, counts = rep(10, 256), frame = 1:4)
  centred <- matrix(rnorm(256 * 200))
  width <- function(needed) neighbourhood_width(centred, grid, needed)
  expect_gte(nrow(centred) / (2 * width(2000) + 1), 2000)
  expect_lt(width(2000), width(200))
})

test_that("the likelihood has a maximum where the pseudolikelihood rises for ever", {
  set.seed(11)
  fit <- function(...) ppm(cells ~ 1, Strauss(0.12), rbord = 0.15, ...)
  expect_warning(fit(), "No finite estimate")
  expect_error(fit(method = "ho"), "not finite", class = "gpp_error_degenerate")
  mle <- expect_no_warning(fit(method = "mle"))
  given <- cells[setminus.owin(square(1), erosion(square(1), 0.15))]
  counts <- counts_of(simulate(mle, 60, x.cond = given))
  expect_near(mean(counts), 42, 4 * sd(counts) / sqrt(60))
})

test_that("missing data with a subset are given the points outside it", {
  set.seed(12)
  X <- rStrauss(200, 0.4, 0.05)
  middle <- disc(0.35, c(0.5, 0.5))
  fit <- function(...) ppm(X ~ 1, Strauss(0.05), method = "mle", subset = middle, ...)
  # The disc is farther than twice the reach from the edge, so nothing that is missing touches it.
  missing <- fit(correction = "missing")
  expect_near(coef(missing), coef(fit(correction = "none")), 0.5 * sqrt(diag(vcov(missing))))
  Z <- im(matrix(runif(100), 10), xrange = c(0, 1), yrange = c(0, 1))
  expect_error(ppm(X ~ Z, Strauss(0.05), correction = "missing", method = "mle"), "0.1 outside")
})

test_that("the errors of several patterns' log likelihoods are independent", {
  set.seed(13)
  X <- runifpoint(6)
  patterns <- list(X = list(X, X, X, runifpoint(3)))
  fit <- mppm(X ~ 1, patterns, Strauss(2), correction = "none", method = "mle")
  each <- vapply(1:3, function(k) c(path_log_likelihood(fit$fits[[k]], k)), 0)
  expect_length(unique(each), 3)
  n <- 0:60
  theta <- coef(fit)
  normaliser <- sum(exp(cbind(n, choose(n, 2)) %*% theta - lfactorial(n)))
  exact <- sum(theta * c(21, 48)) - 4 * log(normaliser)
  value <- logLik(fit)
  expect_near(value, exact, 4 * attr(value, "error"))
})
