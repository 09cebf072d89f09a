test_that("candidates' scores are standard normal under a fitted Gibbs model", {
  set.seed(1)
  candidates <- candidate_grid(c("strauss", "geyer", "area"), c(0.04, 0.08), 2)
  z <- vapply(rStrauss(300, 0.4, 0.05, nsim = 40), function(X) {
    candidate_scores(ppm(X ~ 1, Strauss(0.05)), candidates)
  }, numeric(6))
  expect_lt(max(abs(rowMeans(z))), 3.3 / sqrt(40))
  expect_near(apply(z, 1, sd), 1, 0.35)
})

test_that("the search leaves Poisson data alone, and recovers two scales", {
  set.seed(2)
  steps <- vapply(rpoispp(200, nsim = 10), function(X) nrow(hybrid_search(ppm(X ~ 1))$path), 0)
  expect_lte(sum(steps > 0), 2)
  truth <- rmhmodel(
    cif = Hybrid(Strauss(0.012), Geyer(0.03, 2)),
    par = list(beta = 480, coef = log(c(0.2, 1.6))), w = square(1)
  )
  found <- hybrid_search(ppm(rmh(truth, verbose = FALSE) ~ 1))
  path <- found$path[order(found$path$family), ]
  path <- path[path$family != "hardcore", ]
  expect_equal(path$family, c("geyer", "strauss"))
  expect_near(path$r / c(0.03, 0.012), 1, 0.2)
  expect_output(print(found), "Geyer.*best candidate left")
  expect_draws(plot(found))
})

test_that("the search keeps the model valid, for any kind of fit", {
  twins <- redwood[c(1:62, 1)]
  expect_true(valid.ppm(hybrid_search(ppm(twins ~ 1, correction = "none"), max_steps = 1)$fit))
  for (fit in list(
    ppm(swedishpines ~ x, nd = 64), ppm(swedishpines ~ 1, correction = "isotropic"),
    ppm(swedishpines ~ 1, correction = "periodic")
  )) {
    path <- hybrid_search(fit, max_steps = 1)$path
    expect_lt(path$z, -3)
    expect_near(path$r, 9, 3)
  }
  expect_output(print(hybrid_search(ppm(cells ~ 1), max_steps = 0)), "Stopped at max_steps")
  expect_error(hybrid_search(ppm(cells ~ 1), "cox"), class = "gpp_error_input")
  expect_error(hybrid_search(ppm(cells[1] ~ 1)), "at least 2 points")
  expect_error(hybrid_search(ppm(cells ~ 1, correction = "isotropic"), "geyer"), "pairwise")
})

test_that("the search prefers saturated attraction, and its model simulates the count", {
  set.seed(3)
  X <- unmark(example_data("finpines"))
  before <- .Random.seed
  found <- hybrid_search(ppm(X ~ 1), max_steps = 1)
  expect_identical(.Random.seed, before)
  expect_true(found$path$family[1] %in% c("geyer", "area"))
  counts <- counts_of(simulate(update(found$fit, method = "mle"), 20))
  expect_near(mean(counts), X$n, sd(counts))
})

test_that("a search that finds nothing sound stops at the last model, and says what to try", {
  poisson <- ppm(redwood ~ 1)
  expect_warning(found <- hybrid_search(poisson, "strauss"), "kppm", class = "gpp_warning_search")
  expect_equal(coef(found$fit), coef(poisson))
  expect_match(found$rejected$reason, "run away|phase transition")
  expect_output(print(found), "last sound model.*Strauss.*trend")
})

test_that("no profile or range chooses a fit without a finite estimate", {
  grid <- data.frame(r = seq(0.05, 0.15, 0.01))
  expect_warning(profile <- profilepl(grid, Strauss, cells ~ 1), "higher at row 8, row 9")
  # Discs of those radii cover the domain so often that the pseudolikelihood rises for ever.
  expect_equal(which(profile$prof == -Inf), 8:9)
  expect_equal(grid$r[profile$iopt], 0.11)
  ranged <- suppressWarnings(ppm(cells ~ 1, Strauss(search_range(0.05, 0.15))))
  expect_false(any(ranged$drifting))
  expect_true(all(is.finite(suppressWarnings(confint(ranged)))))
  expect_error(
    profilepl(grid[8:9, , drop = FALSE], Strauss, cells ~ 1, rbord = 0.15),
    class = "gpp_error_no_estimate"
  )
  west <- function(x, y, edge) x < edge
  edges <- data.frame(edge = c(0.02, 0.5))
  expect_warning(profile <- profilepl(edges, Poisson, cells ~ west), "higher at row 1")
  expect_equal(profile$iopt, 2)
})

test_that("a plantation and rounded coordinates end in a sound model", {
  set.seed(4)
  rows <- (1:10 - 0.5) / 10
  planted <- ppp(rep(rows, 10) + runif(100, -0.01, 0.01), rep(rows, each = 10), window = square(1))
  rounded <- ppp(round(runif(200) * 20) / 20, round(runif(200) * 20) / 20, square(1), check = FALSE)
  for (X in list(planted, rounded)) {
    found <- suppressWarnings(classes = "gpp_warning_search", {
      hybrid_search(ppm(X ~ 1), max_steps = 1)
    })
    expect_true(all(abs(coef(found$fit)) < 30 | coef(found$fit) == -Inf))
    expect_near(log(mean(counts_of(simulate(found$fit, 4))) / X$n), 0, log(3))
  }
})

test_that("a search among models that all lack an estimate is an error", {
  doubled <- cells[rep(1:42, 2)]
  ranged <- Geyer(search_range(0.001, 0.05), 1)
  expect_error(suppressWarnings(ppm(doubled ~ 1, ranged)), class = "gpp_error_no_estimate")
  wide <- data.frame(r = c(0.05, 0.49))
  expect_error(profilepl(wide, Strauss, redwood ~ 1), "border leaves no points")
})

test_that("a default border that is unlike the rest is given up, but not one that was given", {
  set.seed(5)
  expect_warning(found <- hybrid_search(ppm(redwood ~ 1), max_steps = 1), "too unlike")
  counts <- counts_of(simulate(update(found$fit, method = "mle"), 40))
  expect_near(mean(counts), 62, 4 * sd(counts) / sqrt(40))
  kept <- suppressWarnings(hybrid_search(ppm(redwood ~ 1, rbord = 0.05), max_steps = 1))
  expect_equal(kept$fit$spec$rbord, 0.05)
})
