# Areas and classes that a Cox model leaves out, and features within the cells of its grid.

quarters <- function(values) {
  dim(values) <- c(2, 2)
  im(values, xrange = 0:1, yrange = 0:1)
}

quietly <- function(code) {
  suppressWarnings(code, classes = paste0("gpp_warning_", c("missing", "boundary", "mixing")))
}

test_that("NA, a zero offset and an empty class are as if cut from the window", {
  set.seed(1)
  withr::local_pdf(NULL)
  X <- rThomas(60, 0.02, 6, owin(c(0.5, 1), 0:1))
  whole <- ppp(X$x, X$y)
  north <- quarters(c(NA, NA, 0, 1))
  seen <- quarters(c(0, 0, 1, 1))
  known <- quarters(c(0, 0, 0, 1))
  first_empty <- quarters(factor(c("a", "a", "b", "c")))
  last_empty <- quarters(factor(c("c", "c", "a", "b"), c("a", "b", "c", "unused")))
  settings <- list(
    list(), list(statistic = "pcf"), list(method = "clik2"), list(method = "palm"),
    list(method = "joint")
  )
  formulas <- c(
    whole ~ north, whole ~ known + offset(log(seen)), whole ~ first_empty, whole ~ last_empty
  )
  for (setting in settings) {
    fit <- function(formula) quietly(do.call(kppm, c(list(formula), setting)))
    se <- function(fit) quietly(sqrt(diag(vcov(fit)))[is.finite(coef(fit))])
    cut <- fit(X ~ known)
    for (left_out in lapply(formulas, fit)) {
      expect_equal(left_out$clustpar, cut$clustpar, tolerance = 1e-3)
      expect_near(Filter(is.finite, coef(left_out)), coef(cut), 1e-3)
      expect_near(se(left_out) / se(cut), c(1, 1), 0.025)
    }
  }
  expect_equal(plot(left_out)$obs, plot(cut)$obs, tolerance = 1e-3)
  size <- function(fit) grep("each parent", capture.output(print(fit)), value = TRUE)
  expect_equal(size(fit(whole ~ north)), size(cut))
})

test_that("the likelihood leaves them out too", {
  set.seed(2)
  X <- rThomas(60, 0.03, 6, owin(c(0.5, 1), 0:1))
  whole <- ppp(X$x, X$y)
  class <- quarters(factor(c("a", "a", "b", "c")))
  for (clusters in c("Thomas", "LGCP")) {
    run <- function(X) {
      fit <- quietly(kppm(X ~ class * x, clusters))
      prior <- list(scale = 0.03)
      quietly(sample_posterior(fit, prior, chains = 2, iter = 200, dimyx = c(32, 16)))
    }
    cut <- run(X)
    left_out <- run(whole)
    expect_named(coef(left_out), names(coef(cut)))
    expect_near(coef(left_out)[-6], coef(cut)[-6], 1.5 * sqrt(diag(vcov(cut)))[-6])
    expect_equal(left_out$field$xrange, c(0.5, 1))
    check <- predictive_check(left_out, 19)
    expect_equal(max(check$r), 0.125)
    band <- predictive_check(cut, 19)
    expect_gt(mean(band$lo <= check$median & check$median <= band$hi), 0.8)
  }
  fit <- quietly(kppm(whole ~ class, method = "mle", clones = 2, iter = 100))
  expect_equal(is.finite(coef(fit)), c(TRUE, FALSE, TRUE), ignore_attr = TRUE)
  expect_true(all(simulate(fit, drop = TRUE)$x >= 0.5))
})

test_that("a constant offset moves only the intercept", {
  p <- 0.5
  for (method in c("mincon", "palm", "joint")) {
    plain <- kppm(redwood ~ 1, method = method)
    halved <- kppm(redwood ~ offset(log(p)), method = method)
    expect_equal(halved$clustpar, plain$clustpar, tolerance = 1e-4)
    expect_near(coef(halved), coef(plain) + log(2), 1e-4)
    expect_equal(vcov(halved), vcov(plain), tolerance = 1e-3)
  }
})

test_that("a road within the grid's cells has its exact posterior", {
  set.seed(3)
  road <- owin(c(0.3112, 0.3122), 0:1)
  # Without clustering, the two intensities have gamma posteriors. Few points make parts of a cell,
  # and many make the quadratic remainder.
  for (n in c(8, 4000)) {
    X <- ppp(c(runif(n, 0.4, 1), runif(n, 0.3112, 0.3122)), runif(2 * n))
    fit <- suppressWarnings(kppm(X ~ road, "LGCP"))
    fit$clustpar[] <- c(1e-6, 0.1)
    prior <- list(sigma = 1e-3, scale = 0.1)
    posterior <- sample_posterior(fit, prior, chains = 2, iter = 1500, dimyx = 2)
    se <- sqrt(2 * trigamma(n))
    expect_near(coef(posterior)[[2]], log(999), 4 * se / sqrt(posterior$mixing$ess[2]))
    expect_near(sqrt(vcov(posterior)[2, 2]), se, 0.15 * se)
  }
})

test_that("cells too wide for both a road and its clusters draw a warning", {
  set.seed(4)
  road <- owin(c(0.311, 0.313), 0:1)
  X <- rThomas(300, 0.005, function(x, y) 1 + 100 * inside.owin(x, y, road))
  fit <- kppm(X ~ road, rmax = 0.03, tol = 0.2)
  expect_warning(cox_problem(fit, 16, list()), "dimyx", class = "gpp_warning_integration")
  expect_no_warning(cox_problem(fit, c(2, 2000), list()))
})
