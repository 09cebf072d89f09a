term_of <- function(value, variance, x, subject = seq_along(value)) {
  design <- list(x = x, subject = subject, tested = 2)
  lapply(pair_tests(pair_models(cbind(value), cbind(variance), design)), function(m) m[length(m)])
}

test_that("exact values give Student's test, and the paired one within subjects", {
  set.seed(1)
  value <- rnorm(12, 0, 0.3)
  group <- rep(0:1, each = 6)
  exact <- rep(1e-9, 12)
  found <- term_of(value, exact, cbind(1, group))
  oracle <- t.test(value[7:12], value[1:6], var.equal = TRUE)
  expect_near(c(found$error, found$df, found$p), c(oracle$stderr, 10, oracle$p.value), 1e-6)
  found <- term_of(value, exact, cbind(1, group), rep(1:6, 2))
  oracle <- t.test(value[7:12], value[1:6], paired = TRUE)
  expect_near(c(found$error, found$df, found$p), c(oracle$stderr, 5, oracle$p.value), 1e-6)
})

test_that("groups of unequal size get Welch's standard error", {
  set.seed(1)
  value <- c(rnorm(4, 0, 1), rnorm(15, 0, 0.2))
  found <- term_of(value, rep(1e-9, 19), cbind(1, rep(0:1, c(4, 15))))
  expect_near(found$error, t.test(value[5:19], value[1:4])$stderr, 1e-6)
  expect_near(found$df, (1 / 4 + 1 / 15)^2 / (1 / (16 * 3) + 1 / (225 * 14)), 1e-5)
})

test_that("a group of one subject gets the interval for a new observation", {
  set.seed(1)
  value <- rnorm(8, 0, 0.3)
  found <- term_of(value, rep(1e-9, 8), cbind(1, 1:8 == 8))
  expect_near(c(found$error, found$df), c(sd(value[1:7]) * sqrt(1 + 1 / 7), 6), 1e-6)
})

test_that("whitening gives the generalised least squares and likelihood of the dense covariance", {
  set.seed(1)
  for (trial in 1:5) {
    subject <- sort(sample(6, 15, TRUE))
    x <- cbind(1, rnorm(15), runif(15))
    variance <- rexp(15, 10)
    value <- rnorm(15)
    rows <- pair_rows(value, variance, list(x = x, subject = subject))
    dense <- function(variances) {
      covariance <- diag(variance + variances[["unit"]]) +
        variances[["subject"]] * outer(subject, subject, `==`)
      information <- crossprod(x, solve(covariance, x))
      beta <- solve(information, crossprod(x, solve(covariance, value)))
      left <- value - x %*% beta
      logs <- log(det(covariance)) + log(det(information)) + sum(left * solve(covariance, left))
      list(beta = c(beta), likelihood = -logs / 2)
    }
    a <- c(subject = rexp(1), unit = rexp(1))
    b <- c(subject = 0, unit = rexp(1))
    fit <- whitened_fit(rows, a)
    expect_near(c(fit$to_terms %*% fit$projection), dense(a)$beta, 1e-9)
    expect_near(
      restricted_likelihood(rows, a) - restricted_likelihood(rows, b),
      dense(a)$likelihood - dense(b)$likelihood, 1e-9
    )
  }
})

test_that("a term that the informed subjects cannot estimate is NA, and not another contrast", {
  set.seed(1)
  x <- model.matrix(~ gl(3, 4))
  value <- cbind(replace(rnorm(12), 1:4, NA), replace(rnorm(12), 5:8, NA))
  design <- list(x = x, subject = 1:12, tested = 2:3)
  tests <- pair_tests(pair_models(value, 0 * value + 0.01, design))
  expect_equal(is.na(tests$estimate[2:3, ]), cbind(c(TRUE, TRUE), c(TRUE, FALSE)))
  expect_near(tests$estimate[3, 2], mean(value[9:12, 2]) - mean(value[1:4, 2]), 1e-9)
  expect_equal(tests$subjects, c(8, 8))
})

test_that("tests hold their size with very unequal precision", {
  set.seed(1)
  variance <- matrix(0.01 * exp(rnorm(12 * 600, rep(c(0, 2), each = 6), 1)), 12)
  value <- matrix(rnorm(length(variance), 0, sqrt(0.02 + variance)), 12)
  design <- list(x = cbind(1, rep(0:1, each = 6)), subject = 1:12, tested = 2)
  expect_near(mean(pair_tests(pair_models(value, variance, design))$p[2, ] < 0.05), 0.05, 0.02)
})
