test_that("births in company leave the law of exact draws", {
  set.seed(1)
  slope <- function(x, y) 0.2 + 1.6 * x
  models <- list(
    list(cif = "geyer", par = list(beta = 4, gamma = 2.2, r = 0.1, sat = 0.8), trend = slope),
    list(cif = "areaint", par = list(beta = c(1, 3), eta = 12, r = 0.08), types = 1:2),
    list(cif = Hybrid(Hardcore(0.03), AreaInter(0.1)), par = list(beta = 3, coef = 2.5))
  )
  given <- list(x = c(0.5, 0.55, 0.2), y = c(0.5, 0.5, 0.8))
  controls <- list(list(), list(periodic = TRUE, ptypes = c(0.8, 0.2)), list(x.cond = given))
  summary <- function(X) c(X$n, sum(X$x), sum(nndist(X) < 0.1), if (k == 2) table(X$marks))
  for (k in seq_along(models)) {
    model <- rmhmodel(c(models[[k]], list(w = square(1))))
    control <- controls[[k]]
    layout <- simulation_layout(model, 1, given = control$x.cond)
    compiled <- compile_model(model, layout$free, isTRUE(control$periodic))
    a <- sapply(draw_perfect(model, compiled, layout$fixed, 600), function(sites) {
      summary(final_pattern(join_sites(layout$fixed, sites), model, layout))
    })
    chain <- rmh(model, control = control, expand = 1, nrep = 6e5, nsave = 1000)
    b <- sapply(attr(chain, "saved"), summary)
    spread <- sqrt((apply(a, 1, var) + apply(b, 1, var)) / 600)
    expect_near(rowMeans(b), rowMeans(a), 4 * spread)
  }
})

test_that("a fit that simulates far too many points says so, once", {
  set.seed(2)
  fit <- ppm(redwood ~ polynom(x, y, 2), Hybrid(Hardcore(), Geyer(0.05, 2)))
  warnings <- capture_warnings(counts <- counts_of(simulate(fit, 10)))
  expect_length(warnings, 1)
  stated <- as.numeric(sub(".*about ([0-9]+) points.*have 62.*", "\\1", warnings))
  expect_near(stated, mean(counts), 4 * sd(counts) / sqrt(10))
  expect_no_warning(rmh(fit, new.coef = coef(fit)))
  expect_no_warning(rmh(fit, start = list(n.start = 62), p = 1))
  expect_no_warning(simulate(update(fit, method = "mle", correction = "none"), 10))
})

test_that("fits of the true model draw no warning about their count", {
  set.seed(3)
  for (X in rStrauss(100, 0.4, 0.06, nsim = 15)) {
    expect_no_warning(rmh(ppm(X ~ x, Strauss(0.06))))
  }
  half <- ppm(X ~ 1, Strauss(0.06), subset = owin(c(0, 0.5), c(0, 1)))
  expect_no_warning(rmh(half, w = square(3)))
})

test_that("a chain that runs away is stopped, with the cause", {
  set.seed(4)
  fit <- ppm(redwood ~ 1, Hybrid(Hardcore(1e-4), Strauss(0.03)), correction = "none")
  fit$theta <- c(log(200), log(5))
  expect_error(rmh(fit), "clump", class = "gpp_error_runaway")
  expect_s3_class(suppressWarnings(rmh(fit, nrep = 2000)), "ppp")
  saturated <- ppm(redwood ~ 1, Geyer(0.05, 2), correction = "none")
  saturated$theta <- c(log(40), log(8))
  expect_error(simulate(saturated), "filling the window", class = "gpp_error_runaway")
  expect_gt(rmh(rmhmodel(saturated))$n, 10 * 62)
})

test_that("the dense edge of a margin is not counted", {
  set.seed(5)
  fit <- ppm(cells ~ 1, Strauss(0.12), method = "mle")
  expect_no_warning(simulate(fit, 20))
})
