test_that("neighbours agree with brute force, with clusters and ties", {
  withr::local_seed(1)
  makers <- list(
    runif, function(n) round(runif(n), 1),
    function(n) sample(c(0.2, 0.7), n, TRUE) + rnorm(n, sd = 1e-7)
  )
  for (make in makers) {
    X <- ppp(make(300), make(300))
    d <- unname(as.matrix(dist(cbind(X$x, X$y))))
    expect_equal(pairdist(X), d)
    diag(d) <- Inf
    sorted <- t(apply(d, 1, sort))
    expect_equal(unname(nndist(X, k = c(7, 1))), sorted[, c(7, 1)])
    expect_equal(d[cbind(1:300, nnwhich(X, k = 3))], sorted[, 3])
    found <- nncross(X, X[1:40], iX = 1:300, iY = 1:40)
    expect_equal(found$dist, apply(d[, 1:40], 1, min))
    expect_equal(d[cbind(1:300, found$which)], found$dist)
    group <- rep(c("a", "b"), c(40, 260))
    expect_equal(nndist(X, by = group)[, "a"], found$dist)
    expect_equal(
      d[cbind(1:300, nnwhich(X, by = group)[, "b"])],
      apply(d[, -(1:40)], 1, min)
    )
  }
})

test_that("missing neighbours are infinitely far", {
  expect_identical(nndist(ppp()), numeric())
  expect_identical(nndist(cells[1]), Inf)
  expect_identical(nnwhich(cells[1:2], k = 1e9), c(NA_integer_, NA_integer_))
  expect_equal(nncross(cells[1], ppp()), data.frame(dist = Inf, which = NA + 0))
  expect_named(
    nncross(cells, redwood, k = 1:2),
    c("dist.1", "dist.2", "which.1", "which.2")
  )
  expect_error(nndist(cells, k = 0), class = "gpp_error")
  expect_error(nndist(cells, 2), "applies only")
})

test_that("large searches do not depend on threads or stall on duplicates", {
  withr::local_seed(2)
  X <- scatter_in(square(), 20000)
  expect_identical(
    withr::with_options(list(gibbspp.threads = 1), nnwhich(X)), nnwhich(X)
  )
  expect_equal(max(nndist(X[rep(1:2, 50000)], k = 3)), 0)
  expect_error(pairdist(X[rep(1, 1e5)]), class = "gpp_error_limit")
})

test_that("periodic distances wrap around", {
  X <- ppp(c(0.5, 7.5), c(1, 7), c(0, 10), c(0, 10))
  expect_equal(pairdist(X, periodic = TRUE, squared = TRUE)[1, 2], 25)
})

test_that("the nearest segment agrees with brute force", {
  withr::local_seed(3)
  L <- psp(runif(30), runif(30), runif(30), runif(30), square())
  X <- scatter_in(square(), 200)
  d <- distances_to_segments(X$x, X$y, L$ends)
  nearest <- apply(d, 1, which.min)
  expect_equal(nncross(X, L, what = "which"), nearest)
  expect_equal(distfun(L)(X), apply(d, 1, min))
  slope <- with(L$ends, (y1 - y0) / (x1 - x0))
  expect_equal(anglefun(L)(X$x, X$y), atan(slope[nearest]) %% pi)
  expect_identical(as.psp(as.data.frame(L), window = square()), L)
  expect_equal(angles.psp(as.psp(square())), c(0, 1, 0, 1) * pi / 2)
  expect_equal(angles.psp(as.psp(square()), TRUE), c(0, 1, 2, -1) * pi / 2)
  expect_error(psp(0, 0, 2, 2, square()), class = "gpp_error_outside")
  expect_error(anglefun(L[0]), "no segments")
})

test_that("distance functions are exact and can be saved", {
  W <- holed_square()
  expect_equal(distfun(W)(c(1, 5, 13, NA), c(1, 5, 14, 1)), c(0, 1, 5, NA))
  expect_equal(distfun(W, invert = TRUE)(c(1, 5), c(2, 5)), c(1, 0))
  f <- unserialize(serialize(distfun(cells, k = 2), NULL))
  expect_equal(f(cells), nndist(cells))
  expect_identical(body(f), quote(distance_at(target, x, y, k, invert)))
  Z <- distmap(ppp(0, 0), dimyx = c(3, 5))
  expect_equal(Z$v, sqrt(outer(Z$yrow^2, Z$xcol^2, `+`)))
  expect_identical(as.im(distfun(ppp(0, 0)), dimyx = c(3, 5)), Z)
})

test_that("Dirichlet tiles hold the locations nearest to their points", {
  withr::local_seed(4)
  for (W in list(square(), holed_square(), star_window(), speckled_mask())) {
    X <- scatter_in(W, 60)
    tiles <- dirichlet(X)
    U <- scatter_in(W, 300)
    expect_equal(as.integer(marks(cut(U, tiles))), nncross(U, X)$which)
    expect_equal(dirichletAreas(X), unname(vapply(tiles$tiles, area, 0)))
    expect_equal(sum(dirichletAreas(X)), area(W))
  }
})

test_that("Dirichlet areas cope with grids, duplicates and few points", {
  grid <- as.ppp(expand.grid(1:60 - 0.5, 1:60 - 0.5), square(60))
  expect_equal(dirichletAreas(shift(grid, c(5e5, 6e6))), rep(1, 3600))
  X <- ppp(c(0.1, 0.5, 0.1), c(0.5, 0.5, 0.5))
  expect_equal(dirichletAreas(X), c(0.15, 0.7, 0.15))
  expect_equal(dirichlet(X)$tiles[[3]], owin(c(0, 0.3), c(0, 1)))
  expect_equal(dirichletAreas(X[1]), 1)
  expect_length(dirichletAreas(ppp()), 0)
  expect_equal(dirichlet(ppp())$n, 0)
})
