# The stated error is two standard deviations; these tests allow three.
expect_integral <- function(found, exact, variance) {
  expect_near(found, exact, 0.075 * sqrt(variance + 1 / 4))
}

test_that("pseudoscore integrals match exact areas at short and long distances", {
  set.seed(1)
  r <- c(0.005, 0.025, 0.04, 0.06, 0.11)
  fits <- lapply(interaction_cases[c("hybrid", "multi_hybrid", "hier_hybrid")], function(case) {
    ppm(rmh(case_model(case), verbose = FALSE), ~1, case$make(1), rbord = 0.03)
  })
  fits$torus <- ppm(cells ~ 1, Strauss(0.1), correction = "periodic")
  for (fit in fits) {
    for (probe in list(list(psstG, function(r) Geyer(r, 1)), list(psstT, Triplets))) {
      found <- probe[[1]](fit, r)
      exact <- vapply(r, function(s) exact_pseudoscore(fit, probe[[2]](s)), numeric(3))
      expect_equal(found$dat, exact["dat", ])
      expect_integral(found$com, exact["com", ], exact["var", ])
      expect_near(found$var, exact["var", ], 0.05 * exact["var", ] + 0.1)
    }
  }
  exact <- vapply(r, function(s) exact_pseudoscore(fits$torus, Strauss(s)), numeric(3))
  expect_integral(Kcom(fits$torus, r)$icom * 43 * 42, exact["com", ], exact["var", ])
})

test_that("K and G compensators match brute force", {
  fit <- ppm(swedishpines ~ x, Strauss(7), correction = "none")
  r <- c(1, 4.5, 9.5, 15.5)
  K <- Kcom(fit, r)
  columns <- c("border", "trans", "iso")
  expect_equal(K[columns], Kest(swedishpines, r = r)[columns])
  u <- fine_masses(fit, 300)
  dx <- outer(u$x, swedishpines$x, `-`)
  dy <- outer(u$y, swedishpines$y, `-`)
  d <- sqrt(dx^2 + dy^2)
  nearest <- do.call(pmin, as.data.frame(d))
  clear <- pmin(u$x, 96 - u$x, u$y, 100 - u$y)
  compare <- function(found, f) expect_integral(found, sum(u$mass * f), sum(u$mass * f^2))
  G <- Gcom(fit, r)
  for (k in seq_along(r)) {
    kept <- sum(bdist.points(swedishpines) >= r[k]) + 1
    overlap <- (96 - abs(dx)) * (100 - abs(dy))
    compare(K$tcom[k] * 72 * 71 / 9600, rowSums((d <= r[k]) * 9600 / overlap))
    compare(K$bcom[k] * kept * 72 / 9600, rowSums(d <= r[k]) * (clear >= r[k]))
    compare(G$bcom[k] * kept, (nearest <= r[k]) * (clear >= r[k]))
    eroded <- (96 - 2 * nearest) * (100 - 2 * nearest)
    compare(G$hcom[k] * 72, (nearest <= pmin(r[k], clear)) * 9600 / eroded)
  }
  expect_equal(Kres(fit, r)$ires, K$iso - K$icom)
  expect_equal(Gres(fit, r)$hres, G$han - G$hcom)
})

test_that("the area residual is the pseudoscore of AreaInter, and psst generalises psstG", {
  fit <- ppm(cells ~ 1, Strauss(0.1), correction = "none")
  u <- fine_masses(fit, 200)
  probe <- prepare_interaction(AreaInter(0.08), fit$spec$setting)
  scene <- local_scene(probe, fit$spec$setting, spec_sites(fit$spec))
  f <- pi * 0.08^2 * (1 - change_statistics(scene, as_sites(u, fit$spec$setting))$statistic)
  A <- psstA(fit, c(0, 0.08))
  expect_equal(A$dat[2], sum(pi * 0.08^2 * (1 - change_statistics(scene)$statistic)))
  expect_near(A$com[2], sum(u$mass * f), 0.075 * A$sd[2])

  classical <- update(fit, nd = 12)
  paired <- function(X, r) colSums(outer(nndist(X), r, `<=`))
  r <- c(0.09, 0.14)
  expect_equal(as.data.frame(psst(classical, paired, r)), as.data.frame(psstG(classical, r)))
  G <- psstG(fit, 0.12)
  expect_near(psst(fit, paired, 0.12)$res, G$res, 0.4 * G$sd)
})

test_that("the K compensator of a classical fit is spatstat's", {
  skip_if_not_installed("spatstat.model")
  skip_if_not_installed("callr")
  r <- seq(0, 0.2, by = 0.0025) * 1.001
  peer <- callr::r(function(r) {
    fit <- spatstat.model::ppm(spatstat.data::cells, ~x)
    list(Q = spatstat.model::quad.ppm(fit), K = as.data.frame(spatstat.model::Kcom(fit, r = r)))
  }, list(r))
  K <- Kcom(ppm(peer$Q, ~x), r)
  # The peer has no value at the last distance.
  for (column in c("iso", "icom", "tcom", "ivar")) {
    expect_equal(K[[column]][-81], peer$K[[column]][-81], tolerance = 1e-4)
  }
})

test_that("results do not depend on threads or touch the random stream; bad input is refused", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  set.seed(1)
  before <- .Random.seed
  one <- withr::with_options(list(gibbspp.threads = 1), Kres(fit, tol = 0.3))
  expect_identical(Kres(fit, tol = 0.3), one)
  expect_identical(.Random.seed, before)
  expect_draws(plot(one))
  expect_true(is.na(Kres(fit, 500, tol = 0.3)$bres))
  expect_error(Kres(fit, c(2, 1)), "increasing")
  expect_error(Gres(fit, correction = "iso"), class = "gpp_error_input")
  expect_error(psstT(update(fit, correction = "periodic"), 60), "periodic")
  expect_error(psst(fit, function(X, r) 1), "a value for each")
  withr::local_options(gibbspp.max_nodes = 1e4)
  expect_warning(psstG(fit, 9, tol = 1e-3), class = "gpp_warning_integration")
})
