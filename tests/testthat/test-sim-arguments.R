# The further arguments of the simulators.

test_that("a misspelt argument is named, and nothing else is", {
  fit <- ppm(cells ~ 1, Strauss(0.1))
  calls <- alist(
    rmh(fit, nreps = 10), simulate(fit, nreps = 10), rmhcontrol(list(p = 1), nreps = 10),
    rmhstart(NULL, nreps = 1), rmhmodel(fit, nreps = 10), rThomas(1, 1, 1, nreps = 10),
    simulate(kppm(redwood ~ 1), nreps = 10)
  )
  for (call in calls) {
    error <- expect_error(eval(call), "nreps", class = "gpp_error_unknown_argument")
    expect_no_match(conditionMessage(error), "unnamed")
  }
  expect_error(simulate(fit, w = square(1), window = square(2)), "not both")
})

test_that("a fit is simulated in a new window with new covariates", {
  set.seed(1)
  Z <- im(matrix(0:1, 1), xrange = 0:1, yrange = 0:1)
  X <- rThomas(100, 0.02, 1 + 3 * Z)
  wide <- owin(c(0, 3), c(0, 1))
  stripes <- list(Z = function(x, y) as.numeric(y > 0.8))
  for (fit in list(ppm(X ~ Z), kppm(X ~ Z, "Cauchy"), kppm(X ~ Z, "LGCP"))) {
    patterns <- simulate(fit, 20, window = wide, covariates = stripes, verbose = FALSE)
    counts <- sapply(patterns, function(Y) c(sum(Y$y <= 0.8), sum(Y$y > 0.8)))
    expected <- c(2.4, 0.6) * exp(cumsum(coef(fit)))
    expect_near(rowMeans(counts), expected, 4 * apply(counts, 1, sd) / sqrt(20))
    expect_error(simulate(fit, window = wide), "cover")
  }
  gibbs <- ppm(X ~ Z, Hardcore())
  Y <- simulate(gibbs, window = wide, newdata = stripes, progress = FALSE, drop = TRUE)
  expect_near(sum(Y$y > 0.8), 0.6 * exp(sum(coef(gibbs))), 4 * sqrt(240))
  expect_error(simulate(gibbs, covariates = list(Y = Z)), "none of")
  expect_error(rmh(list(cif = "poisson", par = list(beta = 1)), newdata = stripes), "fitted")
})

test_that("a single run gives the chain's own states", {
  fit <- ppm(cells ~ 1, Hardcore(0.05))
  set.seed(2)
  saved <- attr(rmh(fit, nrep = 700, nburn = 500, nsave = 100), "saved")
  for (control in list(list(nburn = 500, nsave = 100), list(nrep = 700, nburn = 500))) {
    states <- simulate(fit, 3, seed = 2, singlerun = TRUE, control = control)
    expect_equal(unname(lapply(states, `[[`, "x")), unname(lapply(saved, `[[`, "x")))
  }
  expect_error(simulate(fit, 3, singlerun = TRUE, nrep = 100, nsave = 100), "too few")
})

test_that("a count can be fixed, or is given up", {
  set.seed(3)
  fit <- kppm(redwood ~ 1)
  expect_equal(counts_of(simulate.kppm(fit, 3, n.cond = 60)), rep(60, 3))
  expect_equal(rMatClust(10, r = 0.1, mu = 4, n.cond = 0, w.cond = square(0.3))[square(0.3)]$n, 0)
  expect_equal(rLGCP(mu = 3, var = 0.1, scale = 0.1, dimyx = 8, n.cond = 20)$n, 20)
  withr::local_options(gibbspp.max_points = 2e4)
  expect_error(simulate(fit, n.cond = 1000), "too rare")
  expect_error(simulate(fit, w.cond = square(1)), "only with")
})

test_that("the saved intensity is the sum of the kernels of all the parents", {
  set.seed(4)
  X <- rThomas(20, sigma = 0.05, mu = function(x, y) x, win = owin(c(0, 2), 0:1), saveLambda = TRUE)
  parents <- attr(X, "parents")
  expect_near(length(parents$x), 20 * 2.6 * 1.6, 4 * sqrt(83))
  field <- attr(X, "Lambda")
  kernels <- function(at, centres) outer(at, centres, dnorm, sd = 0.05)
  sums <- tcrossprod(kernels(field$yrow, parents$y), kernels(field$xcol, parents$x))
  expect_near(field$v, t(t(sums) * field$xcol), 1e-4)
})

test_that("an example lends its window and its count, and clusters keep their marks", {
  set.seed(5)
  expect_equal(runifpoint(ex = swedishpines)$n, 71)
  patterns <- rpoispp(ex = swedishpines, nsim = 100)
  expect_equal(Window(patterns[[1]]), Window(swedishpines))
  expect_near(mean(counts_of(patterns)), 71, 4 * sqrt(0.71))
  sided <- function(x, y, n) {
    young <- runifdisc(n, 0.1, c(x, y))
    marks(young) <- factor(ifelse(young$x < 0.5, "left", "right"))
    young
  }
  X <- rPoissonCluster(20, 0.1, sided, n = 3)
  expect_equal(marks(X) == "left", X$x < 0.5)
})

test_that("a window grows by each rule", {
  areas <- sapply(list(4, c(length = 3), c(distance = 0.5), square(5)), function(rule) {
    area(expand.owin(square(1), rule))
  })
  expect_equal(areas, c(4, 9, 4, 25))
  draw <- function(expand) withr::with_seed(6, rStrauss(50, 0.5, 0.05, expand = expand)$x)
  expect_equal(draw(rmhexpand(distance = 0.5)), draw(4))
  expect_equal(draw(rmhexpand()), draw(TRUE))
  expect_error(rmhexpand(area = 0.5), "at least 1")
  expect_error(rmhexpand(2, length = 2), "only one")
})

test_that("a model may wait for its window, and the fronts are their models", {
  par <- list(beta = 50, gamma = 0.5, r = 0.02)
  model <- rmhmodel(cif = "penttinen", par = par)
  expect_output(print(model), "none yet")
  expect_error(rmh(model), "needs a window")
  expect_equal(Window(rmh(model, list(x.start = redwood), nrep = 10)), Window(redwood))
  seeded <- function(code) withr::with_seed(7, code$x)
  expect_equal(seeded(rPenttinen(50, 0.5, 0.02)), seeded(rperfect(model, w = square(1))))
  expect_equal(
    seeded(rDGS(50, 0.05)),
    seeded(rperfect(list(cif = "dgs", par = list(beta = 50, rho = 0.05)), w = square(1)))
  )
})

test_that("points in a disc are uniform in its polygon", {
  set.seed(5)
  X <- runifdisc(20000, 2, c(5, -1), npoly = 3)
  expect_true(all(inside.owin(X, w = Window(X))))
  expect_gt(quadrat.test(X, 4, method = "MonteCarlo")$p.value, 0.01)
  expect_equal(npoints(runifdisc(0)), 0)
})
