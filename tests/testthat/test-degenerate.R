# Degenerate geometry, at ordinary, huge and tiny coordinates, through each compiled entry.

degenerate_points <- function(kind) {
  k <- 1:12
  switch(kind,
    collinear = list(x = k / 13, y = k / 13),
    level = list(x = k / 13, y = 0 * k + 0.5),
    duplicated = lapply(list(x = runif(4), y = runif(4)), rep, 3),
    cocircular = list(x = 0.5 + cospi(k / 6) / 8, y = 0.5 + sinpi(k / 6) / 8),
    tangent = list(x = rep(1:4, 3) / 4 - 1 / 8, y = rep(1:3, each = 4) / 4 - 1 / 8),
    on_edges = list(x = c(0, 1, 1, 0, 1:4 / 8, 0, 0, 1, 1), y = c(0, 0, 1, 1, 0, 0, 1, 1, 1:4 / 8)),
    nearly_one = list(x = 0.5 + k * 1e-9, y = 0.5 + runif(12) * 1e-9)
  )
}

# The unit square, as a rectangle, a mask, and a polygon with a spike and a slit.
degenerate_windows <- list(
  square(1), as.mask(square(1), dimyx = 4),
  owin(poly = list(
    list(x = c(0, 0.5, 1, 1, 1.5, 1, 1, 0), y = c(0, 0, 0, 0.7, 0.7, 0.7 + 1e-6, 1, 1)),
    list(x = c(0.01, 0.2, 0.2), y = c(0.9, 0.9, 0.9 + 1e-6))
  ))
)

placements <- list(c(unit = 1, origin = 0), c(unit = 64, origin = 6e6), c(unit = 2^-30, origin = 0))

placed <- function(X, placement) {
  shift(rescale(X, 1 / placement[["unit"]]), rep(placement[["origin"]], 2))
}

kinds <- c("collinear", "level", "duplicated", "cocircular", "tangent", "on_edges", "nearly_one")
for (kind in kinds) {
  test_that(paste(kind, "points give the same answers at any scale"), {
    set.seed(1)
    at <- degenerate_points(kind)
    for (W in degenerate_windows) {
      X <- ppp(at$x, at$y, window = W)
      answers <- lapply(placements, function(placement) {
        Y <- placed(X, placement)
        k <- placement[["unit"]]
        r <- k / 8
        setting <- new_setting(Y$window)
        steps <- Hybrid(Strauss(r), Geyer(2 * r, 1.5), Triplets(2 * r))
        areas <- Hybrid(
          AreaInter(r), AreaInter(r, clip = TRUE), AreaInter(r, grain = owin(c(-1, 1), c(-1, 1))),
          Penttinen(r)
        )
        interaction <- prepare_interaction(Hybrid(steps, areas), setting)
        rows <- plan_rows(spec_for(Y ~ 1, steps, correction = "none"))
        expect_equal(sum(rows$weight), area(Y), tolerance = 1e-6)
        expect_equal(sum(dirichletAreas(Y)), area(Y), tolerance = 1e-6)
        list(
          steps = change_statistics(
            local_scene(interaction, setting, as_sites(Y, setting))
          )$statistic,
          integral = rows$statistic %*% rows$weight / k^2,
          nearest = nndist(Y) / k + 1, edge = bdist.points(Y) / k + 1,
          pairs = as.matrix(Kest(Y, r = 0:3 * r, correction = c("none", "translate"))[-1]) / k^2,
          shapes = c(
            area(erosion(Y, r, polygonal = TRUE)), area(dilation(Y, r, polygonal = TRUE))
          ) / k^2
        )
      })
      expect_true(all(is.finite(unlist(answers))))
      expect_equal(answers[[2]], answers[[1]], tolerance = 1e-4)
      expect_equal(answers[[3]], answers[[1]], tolerance = 1e-4)
    }
  })
}

# Anything but the package's own errors fails the test.
outcome <- function(code) tryCatch(suppressWarnings(code), gpp_error = function(e) NULL)
stays_inside <- function(Y, W) is.null(Y) || all(inside.owin(Y, w = W))

for (kind in kinds) {
  test_that(paste(kind, "points get a result or a classed error from each method"), {
    set.seed(2)
    at <- degenerate_points(kind)
    for (k in 1:3) {
      placement <- placements[[k]]
      X <- placed(ppp(at$x, at$y, window = degenerate_windows[[sample(3, 1)]]), placement)
      r <- placement[["unit"]] / 8
      interactions <- list(
        Strauss(2 * r), Hybrid(Hardcore(), Geyer(2 * r, 1)), AreaInter(r, clip = TRUE),
        OrdThresh(3 * r^2), Softcore(0.3)
      )
      for (interaction in interactions) {
        fit <- outcome(ppm(X ~ x, interaction, correction = "none", emend = TRUE, tol = 0.5))
        if (is.null(fit) || any(fit$drifting)) next
        expect_equal(as.numeric(fit_objective(fit)(fit$theta)$score[1]), 0, tolerance = 1e-4)
        outcome(vcov(fit))
        expect_true(stays_inside(outcome(rmh(fit, list(x.start = X), nrep = 300)), X$window))
      }
      summaries <- list(Kest, pcf, Fest, Gest, function(X) density(X, r, dimyx = 8), kppm)
      for (summary in summaries) expect_error(outcome(summary(X)), NA)
      outcome(ppm(X ~ 1, Strauss(2 * r), correction = "isotropic", tol = 0.5))
    }
  })
}

test_that("tightly clustered points are all counted", {
  set.seed(3)
  X <- ppp(0.5 + runif(20000) / 1000, 0.5 + runif(20000) / 1000)
  fit <- ppm(X ~ 1, Strauss(2e-6), correction = "none")
  pairs <- sum(change_statistics(spec_scene(fit$spec))$statistic)
  expect_near(pairs / (20000^2 * pi * 4e-6), 1, 0.1)
  expect_gt(coef(fit)[[2]], 1)
})

test_that("requests beyond the limits are refused at once, and the limits are options", {
  fit <- ppm(cells ~ x)
  too_much <- list(
    function() ppm(cells, nd = 1e5), function() ppm(cells, method = "logi", nd = 1e5),
    function() predict(fit, ngrid = 1e5), function() as.im(1, square(1), dimyx = 1e5),
    function() density(cells, 0.1, dimyx = 1e5), function() runifpoint(1e10),
    function() simulate(fit, 1e9), function() rThomas(1e12, 0.1, 1),
    function() rMatClust(10, 0.1, 1e12),
    function() rLGCP(var = 1, scale = 0.1, dimyx = 1e5),
    function() rStrauss(1, 1, 0.1, nsim = 1e10),
    function() rmh(fit, list(n.start = 1e10)), function() rmh(fit, nsim = 1e10),
    function() sample_posterior(kppm(redwood), dimyx = 1e5),
    function() sample_posterior(fit, iter = 1e10)
  )
  for (request in too_much) expect_error(request(), "gibbspp.max_", class = "gpp_error_limit")
  withr::local_options(gibbspp.max_points = 100)
  expect_error(runifpoint(101), class = "gpp_error_limit")
  expect_equal(runifpoint(100)$n, 100)
})
