test_that("each front of clusterfit() fits its own model to its own summary", {
  fronts <- list(
    MatClust = c(matclust.estK, matclust.estpcf), Cauchy = c(cauchy.estK, cauchy.estpcf),
    LGCP = c(lgcp.estK, lgcp.estpcf), VarGamma = c(vargamma.estK, vargamma.estpcf)
  )
  for (clusters in names(fronts)) {
    for (k in 1:2) {
      whole <- kppm(redwood ~ 1, clusters, statistic = c("K", "pcf")[k])
      expect_equal(fronts[[clusters]][[k]](redwood)$par, whole$par, tolerance = 1e-4)
    }
  }
})

test_that("a method's full name does what its generic does", {
  fit <- ppm(cells ~ x)
  clustered <- kppm(redwood ~ x)
  twice <- cells[c(1, 2, 1)]
  expect_equal(fitted.ppm(fit), fitted(fit))
  expect_equal(logLik.ppm(fit), logLik(fit))
  expect_equal(vcov.ppm(fit), vcov(fit))
  expect_equal(summary.ppm(fit)$coefficients, summary(fit)$coefficients)
  expect_equal(vcov.kppm(clustered), vcov(clustered))
  expect_equal(predict.kppm(clustered, dimyx = 3), predict(clustered, dimyx = 3))
  expect_equal(duplicated.ppp(twice), c(FALSE, FALSE, TRUE))
  expect_equal(rescale.ppp(cells, 2)$x, cells$x / 2)
  Z <- as.im.function(function(x, y) x, square(2), dimyx = 2)
  expect_equal(Z$v[1, ], c(0.5, 1.5))
  expect_equal(c(is.im(Z), is.owin(Z), is.owin(square(1))), c(TRUE, FALSE, TRUE))
  drawn <- function(code) {
    withr::local_pdf(NULL)
    dev.control("enable")
    force(code)
    length(recordPlot()[[1]])
  }
  expect_equal(
    c(drawn(plot.im(Z)), drawn(plot.owin(disc())), drawn(plot.ppp(cells)), drawn(plot.ppm(fit))),
    c(drawn(plot(Z)), drawn(plot(disc())), drawn(plot(cells)), drawn(plot(fit)))
  )
  expect_equal(drawn(plot.kppm(clustered)), drawn(plot(clustered)))
})

test_that("coordinates can be replaced, and lists hold anything", {
  X <- cells %mark% seq_len(42)
  coords(X) <- data.frame(x = cells$y, y = cells$x)
  expect_equal(as.data.frame(X), data.frame(x = cells$y, y = cells$x, marks = seq_len(42)))
  expect_error(coords(X) <- list(x = cells$x + 1, y = cells$y), class = "gpp_error")
  expect_named(anylist(a = 1, b = cells)["b"], "b")
})
