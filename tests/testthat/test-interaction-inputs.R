test_that("ties are the same in any unit and at any origin", {
  fit <- function(X, r) coef(ppm(X ~ 1, Strauss(r)))[[2]]
  expect_equal(fit(rescale(swedishpines, 10), 0.7), fit(swedishpines, 7))
  on_map <- shift(rescale(swedishpines, 10), c(5e5, 6e6))
  expect_equal(fit(on_map, 0.7), fit(swedishpines, 7), tolerance = 1e-6)
  expect_gt(abs(fit(swedishpines, 6.9999) - fit(swedishpines, 7)), 0.05)
  pair <- ppp(c(0.1, 0.4), c(0.3, 0.7), window = square(2))
  expect_true(all(fitted(ppm(pair ~ 1, Hardcore(0.5), correction = "none")) > 0))
})

test_that("a user's potential keeps the side of its threshold", {
  fit <- function(interaction) coef(ppm(rescale(swedishpines, 10) ~ 1, interaction, rbord = 0.7))
  expect_equal(fit(Pairwise(function(d) d <= 0.7)), fit(Strauss(0.7)))
  expect_equal(fit(Pairwise(function(d) d < 0.7)), fit(Strauss(0.7 - 1e-9)), tolerance = 1e-6)
  hard <- Pairwise(function(d) ifelse(d < 0.2, -Inf, d <= 0.7))
  expect_equal(fit(hard), fit(StraussHard(0.7, 0.2)))
  expect_equal(fit(Saturated(function(d) d <= 0.7, sat = 2)), fit(Geyer(0.7, 2)))
})

test_that("hybrids may be reordered, nested and named", {
  a <- Hardcore(2)
  b <- Geyer(9, 2)
  c <- Strauss(5)
  flat <- ppm(swedishpines ~ 1, Hybrid(a, b, c))
  nested <- ppm(swedishpines ~ 1, Hybrid(near = c, Hybrid(Poisson(), social = b, a)))
  expect_equal(unname(coef(flat)), unname(coef(nested)[c(1, 3, 2)]))
  expect_named(coef(nested), c("(Intercept)", "near.", "social."))
  expect_equal(reach(nested), 18)
  expect_error(Hybrid(a = a, a = b), "Two components")
  expect_error(Hybrid(a, 3), "must be an interaction")
})

test_that("step potentials are hybrids of simpler ones", {
  fit <- function(interaction) unname(coef(ppm(swedishpines ~ 1, interaction)))
  expect_equal(fit(BadGey(c(4, 8), 2)), fit(Hybrid(Geyer(4, 2), Geyer(8, 2))))
  strauss <- fit(Hybrid(Strauss(4), Strauss(8)))
  expect_equal(fit(PairPiece(c(4, 8))), c(strauss[1], strauss[2] + strauss[3], strauss[3]))
})

test_that("a hard core is estimated, or named when the data break it", {
  expect_equal(reach(ppm(swedishpines ~ 1, Hardcore())), sqrt(5) * 71 / 72)
  expect_error(ppm(swedishpines ~ 1, Hardcore(5)), "66 and 67 are 2.236",
    class = "gpp_error_hard_core"
  )
  twins <- superimpose(cells, cells[7])
  expect_error(ppm(twins ~ 1, Hardcore()), "7, 43")
  expect_error(ppm(twins ~ 1, Hardcore(0.01)), "7 and 43 are 0 apart")
  expect_error(ppm(twins ~ 1, Softcore(0.5, 0.05)), "7 and 43")
  expect_error(ppm(twins ~ 1, OrdThresh(0.01)), "7, 43")
  fit <- ppm(twins ~ 1, Strauss(0.05), correction = "none")
  expect_equal(fitted(fit)[7], exp(sum(coef(fit))))
})

test_that("bad parameters are named", {
  expect_error(Strauss(-1), "`r` must be")
  expect_error(Strauss("a"), "`r` must be")
  expect_error(Geyer(1, NA), "`sat`")
  expect_error(StraussHard(1, 2), "must exceed")
  expect_error(PairPiece(c(2, 1)), "increasing")
  expect_error(BadGey(1:3, 1:2), "`sat`")
  expect_error(Softcore(1), "below 1")
  expect_error(MultiStrauss(matrix(1:4, 2)), "symmetric")
  expect_error(MultiStrauss(matrix(1, 2, 2), c("a", "b", "c")), "differ in size")
  expect_error(AreaInter(1, grain = notched_window()), "convex")
  fit <- function(interaction, X = cells) ppm(X ~ 1, interaction)
  expect_error(fit(Pairwise(function(d) 1)), "returned 1 for", class = "gpp_error_potential")
  expect_error(fit(Pairwise(function(d) ifelse(d < 0.1, NaN, 0))), "NaN")
  expect_error(fit(Saturated(function(d) -(d < 0.1))), "at least 0")
  expect_error(fit(MultiStrauss(matrix(0.1, 2, 2))), "marks are a factor")
  expect_error(fit(DiscOverlap()), "numeric marks")
  typed <- `marks<-`(cells, factor(rep(c("a", "b"), 21)))
  expect_error(fit(MultiStrauss(matrix(0.1, 2, 2), c("a", "z")), typed), '"z"')
  expect_error(fit(HierStrauss(matrix(0.1, 2, 2), archy = c("a", "z")), typed), "archy")
})

test_that("types may come first, and in any order", {
  ants <- example_data("ants")
  types <- levels(marks(ants))
  r <- matrix(c(90, 60, 60, 70), 2)
  h <- matrix(c(4, NA, NA, 18), 2)
  fit <- function(interaction) coef(ppm(ants ~ marks, interaction))
  today <- fit(MultiStraussHard(r, h))
  expect_equal(fit(MultiStraussHard(types, r, h)), today)
  expect_equal(fit(MultiStraussHard(types = types, iradii = r, hradii = h)), today)
  expect_equal(fit(MultiStraussHard(r[2:1, 2:1], h[2:1, 2:1], rev(types))), today)
  expect_equal(fit(MultiStrauss(types, r)), fit(MultiStrauss(r)))
  expect_equal(fit(MultiHard(types, h)), fit(MultiHard(h)))
})

test_that("a cut-off keeps its error within the bound", {
  fit <- ppm(swedishpines ~ 1, Softcore(0.3, bound = 0.01), correction = "none")
  whole <- ppm(swedishpines ~ 1, Softcore(0.3, bound = 1e-12), correction = "none")
  expect_lt(working_reach(fit$spec$interaction), 20)
  expect_equal(reach(fit), Inf)
  exact <- predict(whole, type = "cif", new.coef = coef(fit), ngrid = 50)
  ratio <- log(predict(fit, type = "cif", ngrid = 50) / exact)$v
  expect_lt(mean(ratio[is.finite(ratio)]), 0.01)
})

test_that("the soft core tends to a hard core as kappa falls", {
  pines <- example_data("residualspaper")$Fig1
  fit <- function(interaction) ppm(pines ~ polynom(x, y, 3), interaction, correction = "none")
  profile <- vapply(c(0.5, 0.1, 0.02, 0.002), function(k) fit(Softcore(k))$maxlogpl, 0)
  expect_true(all(is.finite(profile)))
  expect_near(profile[4], fit(Hardcore(min(nndist(pines))))$maxlogpl, 0.5)
})

test_that("interactions print their parameters", {
  expect_output(print(Hybrid(Hardcore(), a = Geyer(1.4, 2))), "\\[a\\] Geyer.*r = 1.4, sat = 2")
  expect_output(print(Poisson()), "no interaction")
})
