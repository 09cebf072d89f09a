# The same code runs under either package. The distances avoid ties in the data.
comparable_summaries <- function(X, r) {
  ratio <- X$n / area(X$window)
  lambda <- ratio * (0.5 + (X$x - min(X$x)) / diff(range(X$x)))
  K <- Kest(X, r = r, correction = c("border", "translate", "isotropic"))
  inhom <- Kinhom(X, lambda, r = r, correction = "isotropic")
  sigma <- max(r) / 2
  # spatstat rounds distances to the boundary up to the next r, which matters only at that r.
  clear <- setdiff(seq_along(r), findInterval(bdist.points(X), r) + 1)
  list(
    exact = list(
      iso = K$iso, border = K$border[clear], inhom = inhom$iso, rs = Gest(X, r = r)$rs[clear]
    ),
    pixels = list(
      trans = K$trans, km = Gest(X, r = r)$km, empty = Fest(X, r = r, eps = max(r) / 60)$km,
      density = as.vector(density(X, sigma, at = "points")),
      g = pcf(X, r = r, bw = sigma / 5, divisor = "d", correction = "isotropic")$iso[-(1:150)],
      diggle = as.vector(bw.diggle(X, correction = "isotropic", warn = FALSE)),
      ppl = as.vector(bw.ppl(X, srange = c(0.1, 4) * max(r), shortcut = TRUE, warn = FALSE))
    )
  )
}

test_that("summaries of real data agree with spatstat's", {
  skip_if_not_installed("spatstat.model")
  skip_if_not_installed("callr")
  names <- c("swedishpines", "redwood", "ants", "amacrine")
  grids <- lapply(c(20.0137, 0.200137, 150.0137, 0.200137), function(r) seq(0, r, length.out = 513))
  f <- comparable_summaries
  environment(f) <- globalenv()
  theirs <- callr::r(function(f, names, grids) {
    library("spatstat.model")
    data <- lapply(names, function(name) unmark(getExportedValue("spatstat.data", name)))
    X <- spatstat.data::amacrine
    list(
      each = Map(f, data, grids), cross = Kcross(X)$iso, quadrat = quadrat.test(X, 4, 3)$p.value,
      dot = Gdot(X, correction = "none")$raw
    )
  }, list(f, names, grids))
  for (k in seq_along(names)) {
    ours <- comparable_summaries(unmark(load_example(names[k])), grids[[k]])
    expect_equal(ours$exact, theirs$each[[k]]$exact, tolerance = 1e-6, label = names[k])
    expect_equal(ours$pixels, theirs$each[[k]]$pixels, tolerance = 0.02, label = names[k])
  }
  X <- load_example("amacrine")
  expect_equal(Kcross(X)$iso, theirs$cross)
  expect_equal(Gdot(X, correction = "none")$raw, theirs$dot)
  expect_equal(quadrat.test(X, 4, 3)$p.value, theirs$quadrat)
})

test_that("the exploration of the ants' nests runs (Baddeley and Turner 2006, 11.2)", {
  skip_if_not_installed("spatstat.data")
  withr::local_pdf(NULL)
  ants <- load_example("ants")
  smoothants <- lapply(split(ants), ksmooth.ppp)
  plot(smoothants$Cataglyphis, main = "Cataglyphis nests")
  cata <- smoothants$Cataglyphis
  mess <- smoothants$Messor
  ratio <- im(cata$v / mess$v, cata$xc, cata$yc)
  plot(ratio, main = "Cataglyphis-to-Messor ratio")
  expect_equal(median(ratio$v, na.rm = TRUE), 29 / 68, tolerance = 0.2)
  antsF <- alltypes(ants, "F")
  plot(antsF)
  expect_equal(antsF["Messor", ], Fest(split(ants)$Messor))
  antsG <- alltypes(ants, "G")
  plot(antsG)
  expect_equal(antsG["Messor", "Cataglyphis"], Gcross(ants, "Messor", "Cataglyphis"))
  antsK <- alltypes(ants, "K")
  plot(antsK, sqrt(trans / pi) ~ r)
  antspcf <- pcf(antsK)
  plot(antspcf)
  expect_lt(as.function(antspcf["Messor", "Messor"])(15), 0.5)
  expect_output(print(antspcf), "2 by 2 array")
})

test_that("the copper deposits' two K-functions nearly coincide (the same, 12.2)", {
  skip_if_not_installed("spatstat.data")
  withr::local_pdf(NULL)
  copper <- load_example("copper")
  Q <- quadscheme(copper$SouthPoints, nd = c(24, 106))
  Cov <- data.frame(d = nncross(union.quad(Q), copper$SouthLines)$dist)
  F1 <- ppm(Q, ~d, covariates = Cov)
  K1 <- Kinhom(copper$SouthPoints, fitted(F1, dataonly = TRUE))
  plot(K1)
  expect_equal(Kinhom(copper$SouthPoints, F1), K1)
  expect_equal(K1$iso, Kest(copper$SouthPoints)$iso, tolerance = 0.05)
  expect_equal(Kinhom(copper$SouthPoints, fitted(F1)), K1)
  expect_error(Kinhom(copper$SouthPoints, c(fitted(F1))), "values for 57 points")
})

test_that("tables subset, print and plot by formula", {
  withr::local_pdf(NULL)
  K <- Kest(swedishpines)
  expect_s3_class(K, c("gpp_fv", "fv", "data.frame"), exact = TRUE)
  expect_output(print(K[K$r < 5, c("r", "trans")]), "translation-corrected estimate \\(recommended")
  curves <- function(fmla) fv_curves(K, fmla, c("border", "trans"), NULL)
  expect_equal(curves(. - theo ~ r)$y, cbind(iso = K$iso - K$theo, theo = 0))
  expect_equal(curves(. - theo ~ r)$band[, 2], K$trans - K$theo)
  expect_equal(curves(sqrt(trans / pi) ~ r^2)$x, K$r^2)
  expect_equal(plot(K, cbind(iso, 2 * theo) ~ r)$label, c("iso", "2 * theo"))
  expect_equal(plot(K, "sqrt(.) ~ r", add = TRUE)$label, c("iso", "trans", "border", "theo"))
  expect_error(plot(K, nothing ~ r), "The columns are")
  expect_error(plot(Kest(cells[0]), iso ~ r), "no finite values")
  expect_equal(as.function(K, value = "theo")(12), 144 * pi)
})
