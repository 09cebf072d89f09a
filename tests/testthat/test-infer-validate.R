test_that("the scores of a Poisson model have their closed forms", {
  set.seed(1)
  Y <- lapply(c(40, 70, 55), runifpoint)
  n <- counts_of(Y)
  rate <- (sum(n) - n) / 2
  expect_warning(
    scores <- cross_validate(
      shared = mppm(Y ~ 1, Y), own = mppm(Y ~ id, Y), by = "pattern", folds = 3
    ),
    "of its own"
  )
  expect_equal(scores$score, c(sum(n * log(rate) - rate), sum(n * log(n) - n)), tolerance = 1e-5)
  expect_equal(scores$model, c("shared", "own"))

  X <- runifpoint(60)
  expect_equal(cross_validate(ppm(X ~ 1), by = "thinning")$score, 60 * log(12) - 60)
  fold <- (floor(2 * X$x) + floor(2 * X$y)) %% 2
  held <- tabulate(fold + 1)
  expect_equal(
    cross_validate(ppm(X ~ 1), folds = 2)$score, sum(held * log(2 * rev(held)) - rev(held))
  )
})

test_that("no pair of points is both fitted to and scored", {
  set.seed(2)
  X <- runifpoint(600)
  spec <- ppm(X ~ 1, Strauss(0.02), correction = "periodic")$spec
  parts <- block_parts(spec, 5, 0.02)
  tested <- vapply(parts, is_tested_point, logical(X$n), spec = spec)
  expect_true(all(rowSums(tested) == 1))
  gap <- function(v) pmin(abs(outer(v, v, `-`)), 1 - abs(outer(v, v, `-`)))
  distance <- sqrt(gap(X$x)^2 + gap(X$y)^2)
  for (f in 1:5) expect_gt(min(distance[tested[, f], training_spec(spec, parts[[f]])$used]), 0.02)
})

test_that("each way of splitting prefers the true model to too little and too much", {
  set.seed(3)
  Y <- rStrauss(500, 0.2, 0.03, nsim = 4)
  strips <- class_image(matrix(1:24, 24))
  fits <- list(
    mppm(Y ~ 1, Y, rbord = 0.03), mppm(Y ~ 1, Y, Strauss(0.03)), mppm(Y ~ strips, Y, Strauss(0.03))
  )
  for (by in c("blocks", "thinning", "pattern")) {
    scores <- do.call(cross_validate, c(fits, by = by, folds = 4))
    expect_equal(order(-scores$score), c(2, 3, 1))
  }
  withr::local_pdf(NULL)
  expect_identical(plot(scores), scores)
  expect_error(cross_validate(fits[[1]], mppm(Y ~ 1, Y)), class = "gpp_error_incomparable")
  expect_error(cross_validate(fits[[1]], by = "pattern"), "5 folds cannot be made of 4 patterns")
})

test_that("a path is scored at each strength, also of the types alone", {
  set.seed(4)
  gamma <- replace(matrix(1, 5, 5), c(2, 6), 0.1)
  X <- rmh(list(
    cif = "straussm", par = list(beta = rep(150, 5), gamma = gamma, radii = 0.05), w = square(1)
  ))
  for (method in c("mpl", "conditional")) {
    fit <- ppm(
      X ~ marks, MultiStrauss(0.05), method = method, penalty = "lasso", lambda = c(30, 1.5, 0.01)
    )
    scores <- cross_validate(fit)
    expect_equal(scores$lambda, c(30, 1.5, 0.01))
    expect_equal(attr(scores, "best")$lambda, 1.5)
  }
  withr::local_pdf(NULL)
  expect_identical(plot(scores), scores)
})

test_that("a type that a fit never saw is counted, and a pair that it never saw is named", {
  set.seed(5)
  X <- typed_pattern(200, 2)
  X <- ppp(X$x, X$y, marks = factor(replace(as.character(X$marks), 1, "lone")))
  scores <- cross_validate(ppm(X ~ marks), by = "thinning")
  expect_equal(attr(scores, "left_out"), 1)
  expect_true(is.finite(scores$score))
  one_pair <- ppm(cells ~ 1, Strauss(min(nndist(cells)) + 1e-6), correction = "none")
  expect_warning(cross_validate(one_pair, by = "thinning", folds = 10), "no chance")
})

test_that("a pattern's own levels are fitted to it, whichever patterns lack a type", {
  set.seed(11)
  Y <- list(typed_pattern(100, 2), typed_pattern(120, 2), typed_pattern(90, 3))
  counts <- lapply(Y, function(X) table(X$marks))
  scores <- function(Y, ...) {
    found <- cross_validate(quietly(mppm(Y ~ id * marks, Y, ...)), folds = 3)
    expect_equal(attr(found, "left_out"), 0)
    sort(attr(found, "folds"))
  }
  poisson <- sort(vapply(counts, function(n) sum(n * log(n) - n), 0))
  expect_near(scores(Y), poisson, 0.01)
  expect_near(scores(rev(Y)), poisson, 0.01)
  expect_near(
    scores(Y, MultiStrauss(0.05), correction = "none", penalty = "lasso", lambda = 1e8),
    poisson, 0.01
  )
  multinomial <- sort(vapply(counts, function(n) sum(n * log(n / sum(n))), 0))
  expect_near(scores(Y, method = "conditional"), multinomial, 0.01)
})

test_that("a comparison that would flatter one model is avoided, refused or warned of", {
  set.seed(12)
  Y <- rpoispp(100, nsim = 3)
  fits <- list(mppm(Y ~ 1, Y), mppm(Y ~ id * x, Y))
  expect_equal(attr(cross_validate(fits[[1]], fits[[2]], folds = 3), "by"), "blocks")
  X <- Y[[1]]
  expect_error(cross_validate(ppm(X ~ 0 + x), by = "thinning"), "intercept")
  expect_error(cross_validate(ppm(X ~ 1), by = "pattern"), "mppm")
  expect_warning(
    cross_validate(ppm(X ~ 1, rbord = 0.02), ppm(X ~ 1, Hardcore(), rbord = 0.02), folds = 2),
    "from all the data"
  )
})

test_that("only the points of unseen types are left out, whichever type comes first", {
  set.seed(1)
  types <- c(sample(c("oak", "pine", "elm"), 500, TRUE), "ash", "box", "box", "yew")
  X <- ppp(runif(504), runif(504), marks = factor(types))
  scores <- lapply(c("ash", "oak"), function(first) {
    marks(X) <- relevel(marks(X), first)
    withr::with_seed(1, quietly(cross_validate(ppm(X ~ marks * x, method = "conditional"))))
  })
  expect_lte(attr(scores[[1]], "left_out"), 4)
  expect_near(scores[[1]]$score, scores[[2]]$score, 0.01)
})
