# Thin and sharp features, against their own rules: see helper-features.R.

feature_totals <- function(feature, X) colSums(cbind(1, feature$value(X$x, X$y), X$x))

test_that("a fit finds each kind of feature, in each of its forms", {
  set.seed(1)
  kinds <- c(feature_kinds[names(feature_kinds) != "fault"], fault = function() fault_feature(2e-3))
  for (make in kinds) {
    feature <- make()
    X <- feature_pattern(feature)
    for (form in names(feature$forms)) {
      expect_no_warning(fit <- feature_fit(feature, X, form, slope = TRUE))
      exact <- exact_estimate(feature, X, coef(fit), slope = TRUE)
      expect_near(coef(fit), exact$coef, 0.1 * exact$se)
      expect_near(sqrt(diag(vcov(fit))), exact$se, 0.02 * exact$se)
      expect_near(integral.msr(residuals(fit)), 0, 0.15 * sqrt(X$n))
    }
  }
})

test_that("simulating a Poisson fit gives back the data's totals", {
  set.seed(2)
  nsim <- 1600
  kinds <- c(feature_kinds[c("road", "river", "moat", "hill")], function() fault_feature(2e-3))
  for (make in kinds) {
    feature <- make()
    X <- feature_pattern(feature, 150, 50)
    fit <- feature_fit(feature, X, length(feature$forms), slope = TRUE)
    exact <- exact_estimate(feature, X, coef(fit), slope = TRUE)
    pooled <- do.call(join_sites, unname(simulate(fit, nsim)))
    # The mean of the simulations has a standard deviation of 0.025 of these.
    expect_near(feature_totals(feature, pooled) / nsim, exact$total, 0.1 * exact$sd)
  }
})

test_that("windows, tessellations and rasters are exact", {
  set.seed(3)
  for (feature in list(road_feature(1e-6), road_feature(taper = TRUE), town_feature(700))) {
    X <- feature_pattern(feature)
    fit <- feature_fit(feature, X, intersect(names(feature$forms), c("window", "raster")))
    expect_equal(unname(coef(fit)), exact_estimate(feature, X, coef(fit))$coef, tolerance = 1e-7)
    expect_equal(max(integration_error(fit)), 0)
  }
  centres <- superimpose(runifpoint(15), runifpoint(5, disc(0.001, c(0.5, 0.5))), W = square(1))
  tiles <- dirichlet(centres)
  X <- superimpose(centres, runifpoint(100))
  expected <- tabulate(tile_of(tiles, X)) / dirichletAreas(centres)
  expect_equal(unname(exp(coef(ppm(X ~ 0 + tiles)))), expected)
})

test_that("the pieces of a box tile it, whatever cuts it", {
  set.seed(4)
  for (i in 1:30) {
    count <- sample(40, 1)
    # On a grid, cuts overlap, end on each other and run along the frame.
    ends <- function() if (i %% 2 == 0) sample(0:6, count, TRUE) / 6 else runif(count, -0.2, 1.2)
    cuts <- list(x0 = ends(), y0 = ends(), x1 = ends(), y1 = ends())
    W <- if (i %% 3 == 0) square(1) else shift(rescale(star_window(), 2), c(0.5, 0.5))
    cells <- cpp_mesh_cells(new_mesh(new_partition(cuts = cuts), W, 3), FALSE, new_runner())
    expect_equal(sum(cells$area), area(W))
    expect_equal(sum(cells$area * cells$x) / area(W), window_centroid(W)[[1]])
    expect_true(all(inside.owin(cell_centres(cells), w = W)))
  }
})

test_that("exact areas and scan lines agree with two fits on either side of a cut", {
  set.seed(5)
  road <- road_feature(0.01)
  X <- feature_pattern(road, 200, 40)
  on <- road$forms$window
  for (interaction in list(Strauss(0.03), Geyer(0.04, 2), AreaInter(0.02))) {
    fit <- ppm(X ~ on, interaction, correction = "none")
    score <- function(part) {
      own <- ppm(X ~ 1, interaction, correction = "none", subset = part$W, tol = 0.02)
      fit_objective(own)(c(sum(coef(fit)[part$terms]), coef(fit)[[3]]))$score
    }
    off <- setminus.owin(square(1), on)
    sides <- lapply(list(list(W = on, terms = 1:2), list(W = off, terms = 1)), score)
    total <- c(sides[[1]][1] + sides[[2]][1], sides[[1]][1], sides[[1]][2] + sides[[2]][2])
    expect_lt(sqrt(sum(total * solve(fit$information, total))), 0.1)
  }
})

test_that("a Gibbs fit passes the Georgii-Nguyen-Zessin test with the true trend", {
  set.seed(6)
  road <- road_feature(0.002)
  fit <- feature_fit(road, feature_pattern(road, 100, 40), 1, TRUE, interaction = Strauss(0.02),
    correction = "none"
  )
  theta <- replace(coef(fit), 4, -0.7)
  # Half of the nodes are uniform in the road and half in the square, so each has a known weight.
  area <- area(road$forms$window)
  residual <- function(X) {
    u <- Map(c, road$draw(200), list(runif(200), runif(200)))
    on <- road$value(u$x, u$y)
    close <- rowSums(outer(u$x, X$x, `-`)^2 + outer(u$y, X$y, `-`)^2 <= 0.02^2)
    mass <- exp(drop(cbind(1, on, u$x, close) %*% theta)) / (200 + 200 * on / area)
    feature_totals(road, X) - colSums(mass * cbind(1, on, u$x))
  }
  for (sampler in list(rmh, rperfect)) {
    model <- rmhmodel(with_new_coef(fit, theta))
    residuals <- vapply(sampler(model, nsim = 300), residual, numeric(3))
    expect_near(rowMeans(residuals), 0, 3.5 * apply(residuals, 1, sd) / sqrt(300))
  }
})

test_that("functions given to the simulators keep their thin features", {
  set.seed(7)
  for (feature in list(road_feature(1e-3), river_feature(2e-3), pond_feature(3, 0.004))) {
    size <- sum(feature$nodes$w * feature$nodes$Z)
    lambda <- function(x, y) 1e5 * (1 + feature$value(x, y) / size)
    on <- function(X) sum(feature$value(X$x, X$y))
    expect_near(on(rpoispp(lambda)), 1e5 * (1 + size), 4 * sqrt(1e5))
    expect_near(on(rpoint(2e5, lambda)), 1e5 * (1 + size), 4 * sqrt(5e4))
  }
})

test_that("a smooth table is right within its cells", {
  set.seed(8)
  X <- rpoispp(function(x, y) 2e5 * 30 * exp(-30 * x) + 0 * y)
  expect_gt(suppressWarnings(ks.test(X$x, "pexp", 30))$p.value, 0.001)
  banded <- list(
    cif = "poisson", par = list(beta = 1e4), w = square(1), mark_range = 0:1,
    trend = function(x, y, marks) 1 + 1000 * (marks > 0.9937)
  )
  expect_near(sum(marks(rmh(banded)) > 0.9937), 63063, 4 * sqrt(63063))
})

test_that("what cannot be resolved is warned of, and its error is not zero", {
  set.seed(9)
  specks <- runifpoint(300)
  speck <- function(x, y) distfun(specks)(x, y) < 2e-5
  X <- superimpose(runifpoint(200), specks[1:40])
  expect_warning(fit <- ppm(X ~ speck), "too fine", class = "gpp_warning_integration")
  expect_gt(min(integration_error(fit)), 0.25)
  expect_output(print(fit), "NOT converged")
  stripes <- function(x, y) 2e4 * (sin(3e4 * x * y) > 0)
  expect_warning(rpoispp(stripes), "too rough", class = "gpp_warning_integration")
})

test_that("a function is asked only within its window", {
  set.seed(10)
  W <- notched_window()
  strict <- function(x, y) bdist.points(ppp(x, y, window = W)) < 0.002
  X <- rpoispp(function(x, y) 200 + 5000 * strict(x, y), win = W)
  rim <- area(W) - area(erosion(W, 0.002))
  k <- sum(strict(X$x, X$y))
  expect_near(coef(ppm(X ~ strict))[2], log(k / rim / (X$n - k) * (area(W) - rim)), 0.1 / sqrt(k))
})

test_that("a design that is made again for each pass gives the fit of one that is held", {
  set.seed(11)
  Z <- im(matrix(runif(500^2), 500), xrange = 0:1, yrange = 0:1)
  X <- rpoispp(300 * exp(Z))
  spec <- spec_for(X ~ Z, Strauss(0.02))
  scene <- spec_scene(spec)
  design <- scheme_design(spec, scene, first_plan(spec, scene))
  streamed <- scheme_design(spec, scene, design$scheme, room = 0)
  expect_gt(length(streamed$streamed), 0)
  part <- list(spec = spec, data = data_totals(spec, spec_rows(spec, scene)))
  estimate <- function(design) {
    args <- list(emend = FALSE, tol = 1e-6)
    fit_parts(
      lone_study(spec), list(c(part, list(design = design))), args, NULL
    )[c("theta", "information")]
  }
  expect_equal(estimate(streamed), estimate(design), tolerance = 1e-6)
  mass <- exp(cbind(1, c(Z$v)) %*% coef(ppm(X ~ Z))) / 500^2
  expect_equal(c(sum(mass), sum(mass * c(Z$v))), c(X$n, sum(Z[X])))
})

test_that("tests against a covariate see a thin feature", {
  set.seed(12)
  road <- road_feature(3e-4)
  X <- feature_pattern(road)
  fit <- feature_fit(road, X)
  on <- function(x, y) as.numeric(road$value(x, y))
  expect_near(berman.test(fit, on)$statistic, 0, 0.05)
  size <- area(road$forms$window)
  z <- (sum(on(X$x, X$y)) - X$n * size) / sqrt(X$n * size)
  expect_equal(berman.test(X, on)$statistic[[1]], z, tolerance = 0.005)
  expect_near(sum(quadrat.test(fit, 2)$expected), X$n, 0.05 * sqrt(X$n))
  curve <- lurking(ppm(X), on, plot.it = FALSE)
  expect_near(curve$value[50], X$n * size - sum(on(X$x, X$y)), 0.1)
})

test_that("a narrow band of marks is found, and skewed marks are simulated rightly", {
  set.seed(13)
  low <- runif(1, 0.2, 0.8)
  X <- ppp(runif(400), runif(400), marks = c(runif(360), runif(40, low, low + 1e-3)))
  fit <- ppm(X ~ I(marks > low & marks < low + 1e-3), mark_range = 0:1)
  banded <- function(X) sum(marks(X) > low & marks(X) < low + 1e-3)
  expect_near(coef(fit)[2], log(banded(X) / (400 - banded(X)) * 999), 1e-6)
  expect_near(mean(sapply(simulate(fit, 400), banded)), banded(X), 0.2 * sqrt(banded(X)))
  marks(X) <- rlnorm(400)
  fit <- ppm(X ~ log(marks) + I(log(marks)^2))
  moments <- function(X) c(X$n, sum(log(marks(X))), sum(log(marks(X))^2))
  simulated <- rowMeans(sapply(simulate(fit, 1600), moments))
  expect_near(simulated, moments(X), 0.1 * sqrt(400 * c(1, 1, 3)))
})

test_that("an image of the trend that misses a feature says so", {
  set.seed(14)
  road <- road_feature(1e-6)
  fit <- feature_fit(road, feature_pattern(road), "window")
  expect_warning(predict(fit), "83", class = "gpp_warning_grid")
  expect_no_warning(predict(ppm(cells ~ I(x < 0.3))))
})

test_that("a power law about a point is integrated to its centre", {
  set.seed(15)
  centre <- runif(2)
  r <- runif(200)^2
  at <- polar_points(centre[1], centre[2], r)
  X <- ppp(at$x, at$y, window = disc(1, centre, npoly = 1000))
  d <- distfun(ppp(centre[1], centre[2]))
  logged <- function(x, y) log(d(x, y))
  for (trend in c(~ log(d), ~logged)) {
    fit <- ppm(X, trend)
    expect_near(coef(fit)[2], -1 / mean(log(r)) - 2, integration_error(fit)[2] * sqrt(vcov(fit)[4]))
  }
})

test_that("compensators are right where a covariate cuts the tiles", {
  set.seed(1)
  stripes <- function(x, y) (x + 0.6 * y) %% 0.1 < 0.03
  X <- rpoispp(function(x, y) ifelse(stripes(x, y), 150, 30), 150)
  fit <- ppm(X ~ stripes)
  r <- c(0, 0.1, 0.2)
  grid <- expand.grid(x = (1:400 - 0.5) / 400, y = (1:400 - 0.5) / 400)
  mass <- exp(coef(fit)[[1]] + coef(fit)[[2]] * stripes(grid$x, grid$y)) / 400^2
  distance <- sqrt(outer(grid$x, X$x, "-")^2 + outer(grid$y, X$y, "-")^2)
  clear <- function(at, r) pmin(at$x, 1 - at$x, at$y, 1 - at$y) >= r
  right <- vapply(r, function(r) {
    sum(mass * clear(grid, r) * rowSums(distance <= r)) / (sum(clear(X, r)) + 1) / (X$n + 1)
  }, 0)
  expect_no_warning(found <- Kcom(fit, r, correction = "border"))
  expect_near((found$bcom - right)[-1] / found$bsd[-1], c(0, 0), 0.05)
})
