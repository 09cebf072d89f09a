censored_estimates <- function(d, b, r) {
  events <- unique(d[d <= b])
  step <- vapply(events, function(t) 1 - sum(d == t & d <= b) / sum(pmin(d, b) >= t), 0)
  data.frame(
    raw = colMeans(outer(d, r, "<=")),
    rs = vapply(r, function(t) mean(d[b >= t] <= t), 0),
    km = vapply(r, function(t) 1 - prod(step[events <= t]), 0)
  )
}

test_that("F, G and J equal brute force, with holes and with ties", {
  withr::local_seed(1)
  for (X in list(runifpoint(60, holed_square()), swedishpines)) {
    W <- X$window
    r <- c(0, 2, 5, 7, 9) * diff(W$yrange) / 100
    b <- round(bdist.points(X), 10)
    d <- pairdist(X) + diag(Inf, X$n)
    G <- Gest(X, r, correction = "all")
    expect_equal(G[c("raw", "rs", "km")], censored_estimates(apply(d, 1, min), b, r))
    eps <- diff(W$yrange) / 19
    u <- empty_space_sites(W, eps)
    near <- apply(sqrt(outer(u$x, X$x, "-")^2 + outer(u$y, X$y, "-")^2), 1, min)
    empty <- censored_estimates(near, boundary_distance(W, u$x, u$y), r)
    expect_equal(Fest(X, r = r, eps = eps, correction = "all")[names(empty)], empty)
    expect_equal(Jest(X, r = r, eps = eps)$km, (1 - G$km) / (1 - empty$km))
    marks(X) <- factor(X$x > X$y, labels = c("a", "b"))
    a <- X$marks == "a"
    expect_equal(Gcross(X, r = r)$km, censored_estimates(apply(d[a, !a], 1, min), b[a], r)$km)
    expect_equal(Gdot(X, "b", r)$rs, censored_estimates(apply(d[!a, ], 1, min), b[!a], r)$rs)
  }
  d <- nndist(cells)
  w <- (d <= bdist.points(cells)) / (1 - 2 * d)^2
  expect_equal(Gest(cells, 0.125)$han, sum(w[d <= 0.125]) / sum(w))
})

test_that("patterns with too few points have defined summaries", {
  expect_true(all(Fest(cells[0])$km == 0, is.na(Gest(cells[0])$km), is.na(Jest(cells[0])$km)))
  expect_true(all(Gest(cells[1])$km == 0))
  expect_identical(Gest(cells, r = 10)$rs, NA_real_)
})

test_that("the cusp finds the radius of a Strauss process", {
  withr::local_seed(2)
  X <- rmh(list(cif = "strauss", par = list(beta = 200, gamma = 0.3, r = 0.05), w = square(3)))
  r <- cusp_radius(X)
  expect_equal(c(r), 0.05, tolerance = 0.05)
  expect_identical(r * 2, 2 * c(r))
  expect_output(print(r), "Cusp of K: r = 0.0")
  expect_error(cusp_radius(cells, 0.01), "long enough")
})

test_that("F and G recover the parameters of area interaction", {
  withr::local_seed(3)
  X <- rmh(list(cif = "areaint", par = list(beta = 60, eta = 4, r = 0.025), w = square(9)))
  estimate <- area_interaction_fg(X, 0.025)
  expect_equal(estimate[["beta"]], 60, tolerance = 0.1)
  expect_equal(log(estimate[["eta"]]), log(4), tolerance = 0.2)
  expect_equal(log(estimate[["eta"]]), pi * 0.025^2 * estimate[["kappa"]])
  expect_error(area_interaction_fg(cells, 0.2), "smaller")
  expect_error(area_interaction_fg(cells, 0.02, s = 0.01), "at least 0.04")
})
