test_that("fits give tidy tables", {
  skip_if_not_installed("generics")
  table <- generics::tidy(ppm(cells ~ 1), conf.int = TRUE, conf.level = 0.9, exponentiate = TRUE)
  expect_equal(unlist(table[c("estimate", "std.error", "conf.high")], use.names = FALSE),
    c(42, 1 / sqrt(42), 42 * exp(qnorm(0.95) / sqrt(42))),
    tolerance = 1e-6
  )
  expect_equal(generics::glance(ppm(cells ~ 1)), data.frame(
    nobs = 42, df = 1, logLik = 42 * log(42) - 42, pseudo = FALSE, valid = TRUE,
    AIC = 2 - 84 * (log(42) - 1)
  ))
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  points <- generics::augment(fit)
  neighbours <- rowSums(pairdist(swedishpines) <= 7) - 1
  expect_equal(points$.fitted, exp(coef(fit)[[1]] + coef(fit)[[2]] * neighbours))
  expect_equal(points$.used, bdist.points(swedishpines) >= 7)
  expect_true(generics::glance(fit)$pseudo)
  expect_equal(as.data.frame(summary(fit))$S.E., generics::tidy(fit)$std.error)

  pooled <- mppm(Y ~ 1, list(Y = list(a = cells, b = redwood)))
  expect_equal(generics::tidy(pooled)$estimate, log(52))
  expect_equal(generics::glance(pooled)$patterns, 2)
  expect_equal(c(table(generics::augment(pooled)$.pattern)), c(a = 42, b = 62))

  cluster <- kppm(redwood ~ 1, "Thomas")
  expect_equal(generics::tidy(cluster)$std.error, sqrt(c(vcov(cluster))))
  expect_equal(generics::glance(cluster)$kappa, cluster$clustpar[["kappa"]])
  expect_equal(generics::augment(cluster)$.fitted, rep(62, 62))
})

sided <- cut(cells, "x", c(0, 0.5, 1), labels = c("west", "east"))

test_that("lists, arrays and tests become long tables", {
  table <- as.data.frame(split(sided))
  expect_equal(table$x[table$panel == "east"], cells$x[cells$x > 0.5])
  table <- as.data.frame(alltypes(sided, "K"))
  expect_equal(table$iso[table$i == "west" & table$j == "east"], Kcross(sided)$iso)
  expect_equal(nlevels(as.data.frame(dirichlet(cells))$tile), 42)
  expect_equal(sum(as.data.frame(quadratcount(cells, 2))$Freq), 42)
  expect_equal(as.data.frame(quadrat.test(cells, 2))$expected, rep(10.5, 4))
})

test_that("autoplot draws the objects' own values", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  drawn <- function(layer, ...) ggplot2::layer_data(ggplot2::autoplot(...), layer)
  expect_equal(drawn(2, sided)$colour, type_colours(2)[marks(sided)])
  expect_equal(drawn(2, cells)$y, cells$y)
  expect_equal(drawn(2, as.psp(square()))$xend, as.psp(square())$ends$x1)
  expect_equal(nrow(drawn(1, disc(npoly = 9))), 9)
  expect_equal(drawn(1, im(rbind(c("a", "b"))))$fill, type_colours(2))
  expect_equal(range(drawn(1, as.im(1, square(2), dimyx = 4))$xmax), c(0.5, 2))
  E <- envelope(cells, nsim = 3, r = 0:10 / 50)
  expect_equal(drawn(1, E)$ymax, E$hi)
  expect_equal(drawn(2, E, . - theo ~ r)$y[1:11], E$obs - E$theo)
  profile <- profilepl(data.frame(r = c(6, 7, 8)), Strauss, swedishpines ~ 1)
  expect_equal(drawn(1, profile)$y, profile$prof)
  expect_match(ggplot2::autoplot(profile)$labels$x, "metres")
})

test_that("the scale bar and the title stay on a page with no margins", {
  withr::local_pdf(NULL, width = 4, height = 3)
  graphics::par(mar = rep(0, 4))
  plot(swedishpines)
  room <- graphics::grconvertY(c(0, 100), "user", "inches")
  expect_gt(min(room[1], 3 - room[2]), 1.2 * graphics::par("cin")[2])
})
