rows_of <- function(check, summary, name = NULL) {
  table <- as.data.frame(check)
  table[table$summary == summary & table$name %in% (name %||% table$name), ]
}

test_that("the sufficient statistic is the naive total, less that of the fixed points", {
  set.seed(1)
  for (case in interaction_cases) {
    model <- case_model(case)
    X <- rmh(model, nrep = 1000, expand = 1)
    X <- X[order(X$x + X$y)[sample(20)]]
    # In a hierarchy the free points have no term for the fixed ones of later types.
    if (case$marks == "types") X <- X[order(X$marks)]
    found <- cpp_sufficient_statistic(model_scene(model, X), 5, new_runner())
    expected <- as.double(case$total(X) - case$total(X[1:5]))
    expect_equal(found[, 1], expected, tolerance = 10^-case$digits)
  }
})

test_that("the data's summaries are those of the points that count", {
  set.seed(2)
  X <- swedishpines
  check <- predictive_check(ppm(X ~ x, Strauss(7)), 3)
  inner <- X[erosion(Window(X), 7)]
  pairs_in <- function(Y) sum(dist(cbind(Y$x, Y$y)) <= 7)
  border <- X[pmin(X$x, 96 - X$x, X$y, 100 - X$y) < 7]
  expect_equal(rows_of(check, "count")$obs, inner$n)
  expect_equal(rows_of(check, "statistic")$obs, c(sum(inner$x), pairs_in(X) - pairs_in(border)))
  L <- rows_of(check, "L")
  expect_equal(L$obs, Lest(inner, r = L$r, correction = "isotropic")$iso)
  G <- rows_of(check, "G")
  expect_equal(G$obs, ecdf(nndist(inner))(G$r))
})

test_that("each pair of types has its cross L-function", {
  set.seed(3)
  X <- ppp(runif(90), runif(90), marks = factor(sample(c("a", "b", "c"), 90, TRUE)))
  check <- predictive_check(ppm(X ~ marks), 3, rmax = 0.3)
  expect_equal(rows_of(check, "count by type")$obs, c(table(X$marks)), ignore_attr = TRUE)
  for (pair in list(c("a", "a"), c("a", "c"), c("b", "c"), c("c", "c"))) {
    L <- rows_of(check, "L by types", paste(pair, collapse = " with "))
    expect_equal(max(L$r), 0.15)
    expect_equal(L$obs, Lcross(X, pair[1], pair[2], r = L$r, correction = "none")$un)
  }
  marks(X) <- factor(c(1:70, rep(70, 20)))
  many <- rows_of(predictive_check(ppm(X ~ 1), 1), "L by types")
  expect_length(unique(many$name), choose(65, 2))
  expect_true("70 with the rarest types" %in% many$name)
})

test_that("a study pools its patterns, with the weights of its groups", {
  set.seed(4)
  Y <- unname(c(rpoispp(60, nsim = 3)))
  group <- factor(c("a", "b", "b"))
  fit <- mppm(Y ~ id, list(Y = Y, group = group), Geyer(0.06, 1),
    iformula = ~group, correction = "none"
  )
  check <- predictive_check(fit, 3)
  near <- sapply(Y, function(X) sum(nndist(X) <= 0.06))
  expect_equal(rows_of(check, "statistic")$obs, c(sum(near), sum(near[2:3])))
  n <- sapply(Y, npoints)
  expect_equal(rows_of(check, "count by pattern")$obs, n)
  L <- rows_of(check, "L")
  each <- sapply(Y, function(X) Kest(X, r = L$r, correction = "isotropic")$iso)
  expect_equal(L$obs, sqrt(drop(each %*% (n * (n - 1))) / sum(n * (n - 1)) / pi))
  own <- rows_of(check, "L by pattern", "pattern 2")
  expect_equal(own$obs, Lest(Y[[2]], r = own$r, correction = "isotropic")$iso)
})

test_that("simulations lie where the fit counts, and feel the points that it does not", {
  set.seed(5)
  Z <- as.im(function(x, y) x, square(1), dimyx = 4)
  Z$v[, 4] <- NA
  lower <- owin(0:1, c(0, 0.7))
  for (correction in c("border", "none", "translate")) {
    fit <- quietly(ppm(cells ~ Z, Hardcore(0.08), subset = lower, correction = correction))
    part <- observed_part(fit)
    edge <- if (correction == "none") 0 else 0.08
    expect_equal(area(part$window), (0.75 - edge) * (0.7 - edge), tolerance = 1e-6)
    drawn <- do.call(join_sites, draw_counted(fit, part, 10))
    expect_true(all(drawn$x > edge & drawn$x < 0.75 & drawn$y > edge & drawn$y < 0.7))
    squares <- outer(drawn$x, part$fixed$x, `-`)^2 + outer(drawn$y, part$fixed$y, `-`)^2
    expect_gt(min(squares), 0.08^2)
  }
})

test_that("a forbidden pair may occur in the border", {
  set.seed(6)
  X <- ppp(c(cells$x, 0.01, 0.012), c(cells$y, 0.01, 0.01))
  fit <- ppm(X ~ 1, Strauss(0.05))
  expect_equal(coef(fit)[[2]], -Inf)
  expect_equal(rows_of(predictive_check(fit, 9), "statistic")$median, 0)
})

# Independent normal summaries: a count, 50 statistics and two curves, for 100 patterns.
normal_summaries <- function() {
  sizes <- c(counts = 1, statistics = 50, L = 64, G = 64)
  list(
    rows = data.frame(
      summary = "statistic", name = "", r = NA, step = 0.01, power = 1,
      family = rep(names(sizes), sizes)
    ),
    values = matrix(rnorm(100 * sum(sizes)), sum(sizes))
  )
}

test_that("the test is exact, with ties and missing values too", {
  set.seed(7)
  for (is_coarse in c(FALSE, TRUE)) {
    summaries <- normal_summaries()
    values <- summaries$values[, 1:40]
    if (is_coarse) values <- replace(round(values / 4), sample(length(values), 500), NA)
    tests <- lapply(1:40, function(k) {
      order_summaries(replace(summaries, "values", list(values[, c(k, (1:40)[-k])])), 0.9)
    })
    p <- sapply(tests, `[[`, "p.value")
    expect_true(all(ecdf(p)(p) <= p + 1e-9))
    if (!is_coarse) expect_equal(sum(p <= 0.1), 4)
    expect_equal(sapply(tests, function(test) any(test$table$off)), p <= 0.1)
    outside <- function(test) with(test$table, any(obs < lo - 1e-6 | obs > hi + 1e-6))
    if (!is_coarse) expect_equal(sapply(tests, outside), p <= 0.1)
  }
})

test_that("one wrong summary is not drowned by the others", {
  set.seed(8)
  for (row in c(1, 20, 100)) {
    summaries <- normal_summaries()
    summaries$values[row, 1] <- -8
    test <- order_summaries(summaries, 0.95)
    expect_lt(test$p.value, 0.05)
    expect_equal(which.max(abs(test$table$departure)), row)
  }
})
