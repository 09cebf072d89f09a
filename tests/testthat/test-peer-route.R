test_that("each call runs on the engine that it names, in either order", {
  orders <- list(c("spatstat.model", "gibbspp"), c("gibbspp", "spatstat.model"), "gibbspp")
  for (order in orders) {
    found <- beside_spatstat(order = order, function() {
      X <- spatstat.data::swedishpines
      theirs <- spatstat.model::ppm(X ~ x, spatstat.model::Strauss(7))
      c(
        plain = outcome(ppm(X ~ 1, Strauss(7))), ours = outcome(gibbspp::ppm(X ~ 1)),
        theirs = outcome(theirs), update = outcome(update(theirs, ~ polynom(x, y, 2))),
        step = outcome(step(spatstat.model::ppm(X ~ x + y), trace = 0)),
        kppm = outcome(spatstat.model::kppm(spatstat.data::redwood ~ 1)),
        profile = outcome(spatstat.model::profilepl(
          data.frame(r = 6:7), spatstat.model::Strauss, X ~ 1,
          verbose = FALSE
        )$fit)
      )
    })
    plain <- if (order[length(order)] == "gibbspp") "gpp_ppm" else "ppm"
    expect_equal(unname(found), c(plain, "gpp_ppm", "ppm", "ppm", "ppm", "kppm", "ppm"))
  }
})

test_that("spatstat's own fitters give what they give without us", {
  script <- function() {
    X <- spatstat.data::cells
    ramp <- function(x, y, power) 1 + x^power
    slope <- function(x, y, power) x^power * log(x + 1e-9) / (1 + x^power)
    # The long argument must not be passed on under the name of the pattern.
    irregular <- ippm(X ~ offset(log(ramp)),
      covariates = list(ramp = ramp, unused = function(x, y) x + y, spare = function(x, y) x - y),
      iScore = list(power = slope), start = list(power = 1), nd = 10
    )
    determinantal <- dppm(X ~ 1, dppGauss())
    tree <- rppm(spatstat.data::redwood ~ x + y)
    set.seed(2)
    list(
      coef(irregular), irregular$covfunargs, coef(determinantal), predict(tree)$v,
      lohboot(X, Kest, nsim = 20)$hi, varblock(X, Kest, nx = 2, ny = 2)$sdiso,
      coef(step(lm(nndist(X) ~ X$x), trace = 0))
    )
  }
  expect_equal(beside_spatstat(script), beside_spatstat(script, order = "spatstat.model"))
})

test_that("an argument that is passed on is evaluated once, and hides no other", {
  found <- beside_spatstat(function() {
    count <- 0
    X <- spatstat.data::cells
    radius <- function(...) {
      count <<- count + 1
      0.1
    }
    wordy <- as.call(c(quote(radius), as.list(seq_len(300))))
    call <- bquote(rshift(X, radius = .(wordy), edge = "erode", clip = Window(X)))
    moved <- suppressMessages(eval(call))
    list(count = count, moved = is.ppp(moved))
  })
  expect_equal(found, list(count = 1, moved = TRUE))
})

test_that("objects that are not ours go to spatstat, and a fit never does so silently", {
  found <- beside_spatstat(function() {
    X <- spatstat.data::cells
    fit <- ppm(X ~ x)
    c(
      cube = outcome(nndist(spatstat.random::runifpoint3(5))),
      layers = outcome(shift(layered(X), c(1, 1))),
      interaction = outcome(ppm(X ~ 1, Concom(0.05), rbord = 0.05)),
      data = outcome(density(cells, 0.1, kernel = function(x, y, ...) dnorm(x) * dnorm(y))),
      query = outcome(fitted(fit, dataonly = TRUE, leaveoneout = TRUE)),
      fitting = outcome(ppm(X ~ 1, method = "VBlogi")),
      refitting = outcome(update(fit, improve.type = "enet")),
      list = outcome(pairs(density(split(cut(cells, "x", 2)), dimyx = 4))),
      panels = outcome(plot(split(cut(cells, "x", 2)), mar.panel = 0)),
      step = outcome(step(ppm(X ~ x + y), trace = 0)),
      unit = outcome(Kest(swedishpines, rmax = units::set_units(1, "m"), domain = square(50))),
      misspelt = outcome(predict(fit, ngird = 10))
    )
  })
  expect_equal(unname(found[1:5]), c(
    "numeric", "layered", "ppm, announced", "im, announced", "numeric, announced"
  ))
  expect_false(any(startsWith(found[c("list", "panels")], "error")))
  expect_equal(found[["step"]], "gpp_ppm")
  expect_match(found[["unit"]], "^error.*domain")
  expect_match(found[["fitting"]], "^error.*spatstat.model::ppm")
  expect_match(found[["refitting"]], "^error.*improve.type.*as.ppm")
  expect_match(found[["misspelt"]], "^error.*ngird")
})

test_that("operators take an image or a table from each package", {
  for (order in list(c("spatstat.model", "gibbspp"), "gibbspp")) {
    found <- beside_spatstat(order = order, function() {
      ours <- gibbspp::as.im(function(x, y) 1 + x, square(1))
      theirs <- spatstat.geom::as.im(function(x, y) 1 + y, spatstat.geom::square(1))
      list(
        classes = c(outcome(ours / theirs), outcome(theirs * theirs), outcome(-theirs)),
        values = list((ours / theirs)$v, (theirs - ours)$v, (theirs > ours)$v, (2 * theirs)$v),
        expected = list(ours$v / theirs$v, theirs$v - ours$v, theirs$v > ours$v, 2 * theirs$v),
        method = identical(getS3method("Ops", "im"), spatstat.geom::Ops.im)
      )
    })
    expect_equal(found$classes, c("gpp_im", "im", "im"))
    expect_equal(found$values, found$expected)
    expect_true(found$method)
  }
})

test_that("our patterns go into hyperframes, which both packages fit", {
  found <- beside_spatstat(function() {
    theirs <- spatstat.data::pyramidal[1:3, ]
    theirs$Neurons[[1]] <- rthin(theirs$Neurons[[1]], 0.5)
    ours <- hyperframe(Y = spatstat.data::waterstriders)
    ours$Y[[1]] <- rthin(ours$Y[[1]], 0.5)
    density <- function(patterns) sum(sapply(patterns, npoints)) / sum(sapply(patterns, area))
    fits <- list(
      mppm(Neurons ~ 1, theirs), spatstat.model::mppm(Neurons ~ 1, theirs), mppm(Y ~ 1, ours),
      spatstat.model::mppm(Y ~ 1, ours)
    )
    exp(sapply(fits, coef)) / rep(c(density(theirs$Neurons), density(ours$Y)), each = 2)
  })
  expect_near(found, 1, 1e-6)
})
