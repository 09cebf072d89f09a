# CR2 for a Poisson regression, from the definitions, with dense matrices among the counts.
dense_cr2 <- function(model, subject, wanted) {
  x <- sqrt(fitted(model)) * model.matrix(model)
  bread <- solve(crossprod(x))
  residual <- diag(nrow(x)) - x %*% bread %*% t(x)
  # For each subject, the weights of all the counts' errors in its term.
  weights <- lapply(split(seq_along(subject), subject), function(own) {
    parts <- eigen(residual[own, own, drop = FALSE], symmetric = TRUE)
    power <- ifelse(parts$values > 1e-8, abs(parts$values)^-0.5, 0)
    adjusted <- parts$vectors %*% (power * t(parts$vectors))
    residual[, own] %*% adjusted %*% x[own, ] %*% bread[, wanted, drop = FALSE]
  })
  terms <- do.call(rbind, lapply(weights, crossprod, x = residuals(model, "pearson")))
  gram <- function(weights, s, t) crossprod(sapply(weights, `[`, , s), sapply(weights, `[`, , t))
  df <- sapply(seq_along(wanted), function(s) {
    sum(diag(gram(weights, s, s)))^2 / sum(gram(weights, s, s)^2)
  })
  white <- lapply(weights, `%*%`, solve(chol(bread[wanted, wanted])))
  noise <- outer(seq_along(wanted), seq_along(wanted), Vectorize(function(s, t) {
    sum(gram(white, s, t) * gram(white, t, s), gram(white, s, s) * gram(white, t, t))
  }))
  q <- length(wanted)
  list(covariance = unname(crossprod(terms)), df = df, wishart_df = q * (q + 1) / sum(noise))
}

exact_glm <- function(formula) glm(formula, poisson, control = list(epsilon = 1e-12))

test_that("errors by subject are CR2, with Bell and McCaffrey's and Hotelling's freedom", {
  set.seed(1)
  case <- rep(1:9, c(1, 2, 3, 2, 1, 2, 2, 1, 2))
  H <- list(case = case, g = factor(case %% 3), z = rnorm(16))
  side <- runif(16, 0.7, 1.4)
  counts <- rpois(16, 60 * side^2 * exp(rnorm(9, 0, 0.4))[case])
  H$Y <- with_counts(counts, side)
  fit <- mppm(Y ~ z + g, H, subject = "case")
  model <- exact_glm(counts ~ H$z + H$g + offset(2 * log(side)))
  all <- dense_cr2(model, case, 1:4)
  expect_equal(unname(vcov(fit)), all$covariance, tolerance = 1e-5)
  table <- summary(fit)$coefficients
  expect_equal(table$df, all$df, tolerance = 1e-5)
  expect_equal(table$p.value, 2 * pt(-abs(table$Estimate / table$S.E.), all$df), tolerance = 1e-5)
  expect_equal(
    unname(confint(fit, level = 0.9)[, 2]), table$Estimate + qt(0.95, all$df) * table$S.E.,
    tolerance = 1e-5
  )
  own <- dense_cr2(model, case, 3:4)
  wald <- sum(coef(model)[3:4] * solve(own$covariance, coef(model)[3:4]))
  eta <- own$wishart_df
  test <- anova(fit)[3, ]
  expect_equal(c(test$Den.Df, test$F), c(eta - 1, wald / 2 * (eta - 1) / eta), tolerance = 1e-5)
  expect_equal(drop1(fit)["g", "Pr(>F)"], test[["Pr(>F)"]])
  expect_equal(vcov(update(update(fit, subject = "id"), subject = "case", data = H)), vcov(fit))
})

test_that("what patterns have of their own is eliminated, and has no error by subject", {
  set.seed(1)
  case <- gl(6, 2)
  counts <- matrix(rpois(24, 50 * exp(rnorm(24, 0, 0.3))), 12)
  H <- list(Y = with_type_counts(counts), case = case, z = rep(0:1, each = 6))
  second <- rep(0:1, each = 12)
  model <- exact_glm(c(counts) ~ second + I(second * H$z) + gl(12, 1, 24))
  oracle <- dense_cr2(model, rep(case, 2), 2:3)
  fit <- mppm(Y ~ id + marks + I(z * (marks == "b")), H, subject = "case")
  expect_warning(table <- summary(fit)$coefficients, "id2.*single case")
  expect_true(all(is.na(table$S.E.[1:12])))
  expect_equal(table$S.E.[13:14], sqrt(diag(oracle$covariance)), tolerance = 1e-5)
  expect_equal(table$df[13:14], oracle$df, tolerance = 1e-5)
  relative <- update(fit, ~ . - id, method = "conditional")
  expect_equal(unname(vcov(relative)), oracle$covariance, tolerance = 1e-5)
})

test_that("a group with one subject gets no standard error and no test", {
  set.seed(1)
  H <- list(
    Y = with_counts(c(50, 80, 60, 90, 70, 40)), case = c(1, 2, 3, 4, 5, 5), g = gl(3, 2)
  )
  fit <- mppm(Y ~ g, H, subject = "case")
  expect_warning(errors <- diag(vcov(fit)), "g3: each rests on a single case")
  expect_equal(is.na(unname(errors)), c(FALSE, FALSE, TRUE))
  expect_warning(test <- anova(fit), "single subject")
  expect_true(is.na(test[2, "Pr(>F)"]))
})

test_that("a table of pairs has t tests, and one subject's pair spoils no other row", {
  set.seed(1)
  counts <- cbind(100, 100, c(80, 80, 80, 80, 0, 0))
  H <- list(Y = with_type_counts(counts), g = gl(2, 3))
  fit <- suppressWarnings(
    mppm(Y ~ id * marks, H, MultiStrauss(0.06), ~g, method = "conditional", subject = "id")
  )
  expect_warning(table <- interaction_table(fit), "a:c:g2")
  expect_equal(is.na(table$std.error), table$to == "c" & table$term == "g2")
  expect_true(all(table$df <= 4 + 1e-8, na.rm = TRUE))
  expect_equal(table$p.value, 2 * pt(-abs(table$estimate / table$std.error), table$df))
})

test_that("subjects that cannot serve are refused with the cause", {
  set.seed(1)
  H <- list(Y = with_counts(c(30, 40, 50, 35)), gap = c(1, NA, 2, 2), same = rep("a", 4))
  expect_error(mppm(Y ~ 1, H, subject = "gap"), "NA for pattern 2")
  expect_error(mppm(Y ~ 1, H, subject = "same"), "two or more subjects")
  expect_error(mppm(Y ~ 1, H, subject = "case"), "must be a column")
  expect_error(mppm(Y ~ 1, H, subject = 1:4), "one string")
  expect_error(mppm(Y ~ 1, H, Strauss(0.05), method = "tf", subject = "id"), "does not apply")
  expect_error(mppm(Y ~ x, H, penalty = "ridge", subject = "id"), "penalty")
  expect_error(mppm(Y ~ 1, H, SmoothPair(0.1), subject = "id"), "penalised smooth")
  fit <- mppm(Y ~ x, H, subject = "id")
  expect_error(AIC(fit), "replicates")
  expect_error(anova(mppm(Y ~ 1, H), fit), "the same")
})
