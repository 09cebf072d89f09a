# Kernel estimates, against sums written out in full.

kernel_matrix <- function(at, X, sigma, shape = "gaussian") {
  d2 <- (outer(at$x, X$x, "-")^2 + outer(at$y, X$y, "-")^2) / sigma^2
  switch(shape,
    gaussian = exp(-d2 / 2) / (2 * pi),
    disc = (d2 <= 4) / (4 * pi),
    epanechnikov = pmax(1 - d2 / 6, 0) / (3 * pi),
    quartic = pmax(1 - d2 / 8, 0)^2 * 3 / (8 * pi)
  ) / sigma^2
}

without_own <- function(K) `diag<-`(K, 0)

square_mass <- function(at, sigma) {
  along <- function(t) pnorm(1, t, sigma) - pnorm(0, t, sigma)
  along(at$x) * along(at$y)
}

spatstat_pattern <- function(name) {
  skip_if_not_installed("spatstat.data")
  skip_if_not_installed("spatstat.explore")
  getExportedValue("spatstat.data", name)
}

test_that("every kernel gives its sums and their standard errors", {
  withr::local_seed(1)
  X <- runifpoint(400, owin(1e6 + 0:1, 0:1))
  w <- rnorm(X$n)
  for (shape in c("gaussian", "disc", "epanechnikov", "quartic")) {
    for (sigma in c(0.01, 0.2)) {
      K <- without_own(kernel_matrix(X, X, sigma, shape))
      found <- density.ppp(X, sigma,
        weights = w, at = "points", edge = FALSE, kernel = shape, se = TRUE
      )
      expect_equal(c(found$estimate), drop(K %*% w), tolerance = 1e-7)
      expect_equal(found$SE, sqrt(drop(K^2 %*% w^2)), tolerance = 1e-7)
    }
    Z <- density(X, 0.2, edge = FALSE, kernel = shape, dimyx = c(7, 9))
    expect_equal(c(Z$v), rowSums(kernel_matrix(as.data.frame(Z), X, 0.2, shape)), tolerance = 1e-7)
  }
  K <- without_own(kernel_matrix(cells, cells, 0.1))
  e <- square_mass(cells, 0.1)
  errors <- function(...) density(cells, 0.1, at = "points", se = TRUE, weights = 3, ...)$SE
  expect_equal(errors(), 3 * sqrt(rowSums(K^2)) / e)
  expect_equal(errors(diggle = TRUE, wtype = "mult"), sqrt(3 * drop(K^2 %*% e^-2)))
  expect_error(density(cells, 0.001, se = TRUE), class = "gpp_error_grid")
})

test_that("compact kernels are corrected by their mass in the window", {
  corner <- ppp(c(0, 5, 4, 5), c(0, 0, 4, 3.5), window = holed_square())
  mass <- function(...) {
    own <- function(edge) density(corner, ..., at = "points", leaveoneout = FALSE, edge = edge)
    c(own(FALSE) / own(TRUE))
  }
  for (shape in c("disc", "epanechnikov", "quartic")) {
    expect_equal(mass(0.1, kernel = shape), c(1 / 4, 1 / 2, 3 / 4, 1))
    near <- expand.grid(x = 3 + (1:400 - 0.5) / 100, y = 1.5 + (1:400 - 0.5) / 100)
    near <- near[!(abs(near$x - 5) < 1 & near$y > 4), ]
    summed <- sum(kernel_matrix(near, list(x = 5, y = 3.5), 0.6, shape)) / 1e4
    expect_near(mass(0.6, kernel = shape)[4], summed, 1e-3)
  }
  withr::local_seed(2)
  X <- runifpoint(200, holed_square())
  narrow <- density(X, 0.05, kernel = "quartic", diggle = TRUE, dimyx = 20)
  expect_near(integral(narrow), 200, 1)
  expect_error(density(X, 1e-6, kernel = "disc"), class = "gpp_error_grid")
})

test_that("density takes weights in any form, lists, and an infinite bandwidth", {
  X <- `marks<-`(cells, data.frame(a = cells$y, b = 2))
  plain <- density(X, 0.1, weights = X$x, dimyx = 8)
  for (w in list("x", function(x, y) x, expression(x * b / 2))) {
    expect_equal(density(X, 0.1, weights = w, dimyx = 8), plain)
  }
  expect_equal(density(X, 0.1, weights = cbind(p = 1, q = X$x), dimyx = 8)$q$v, plain$v)
  expect_equal(dim(density(X, 0.1, weights = marks(X), at = "points")), c(42, 2))
  expect_error(density(X, weights = as.im(1, square(0.5))), "not so at")
  expect_error(density(X, weights = expression(absent)), class = "gpp_error")
  halves <- split(cells, cells$x > 0.5)
  both <- density(halves, 0.2, weights = list(1, 2), se = TRUE, dimyx = 8)
  expect_equal(both$SE[[2]], 2 * density(halves[[2]], 0.2, se = TRUE, dimyx = 8)$SE)
  expect_gt(min(density(cells[1], 0.01, positive = TRUE)), 0)
  Y <- ppp(1:3, 1:3, window = holed_square())
  for (shape in c("gaussian", "disc")) {
    expect_equal(range(density(Y, Inf, kernel = shape, dimyx = 8)), c(3, 3) / 96)
  }
  expect_equal(range(density(cells[0], kernel = "disc", dimyx = 8)), c(0, 0))
})

test_that("Smooth is the kernel-weighted mean, however far the points are", {
  withr::local_seed(3)
  X <- ppp(c(runif(1500, 0, 0.4), 0.95), runif(1501))
  marks(X) <- m <- 1e6 + rnorm(X$n)
  w <- c(0, runif(1500))
  stable_mean <- function(at, sigma, own) {
    logs <- -(outer(at$x, X$x, "-")^2 + outer(at$y, X$y, "-")^2) / (2 * sigma^2)
    logs[, w == 0] <- -Inf
    if (own) diag(logs) <- -Inf
    K <- exp(logs - apply(logs, 1, max))
    drop(K %*% (w * (m - 1e6)) / K %*% w)
  }
  for (sigma in c(1e-4, 0.08)) {
    found <- Smooth(X, sigma, weights = w, at = "points")
    expect_near(found - 1e6, stable_mean(X, sigma, TRUE), 1e-6)
    Z <- as.data.frame(Smooth(X, sigma, weights = w, dimyx = 32))
    expect_near(Z$value - 1e6, stable_mean(Z, sigma, FALSE), 1e-6)
  }
})

test_that("Smooth follows its options, and refuses marks that are not numbers", {
  X <- `marks<-`(cells, data.frame(a = 1 + cells$x, b = cells$y^2))
  K <- without_own(kernel_matrix(X, X, 0.1)) %*% diag(1 / square_mass(X, 0.1))
  found <- Smooth.ppp(X, 0.05, adjust = 2, at = "points", diggle = TRUE, geometric = TRUE)
  expect_equal(found$b, exp(drop(K %*% log(marks(X)$b)) / rowSums(K)))
  K <- without_own(kernel_matrix(X, X, 0.06, "disc"))
  expected <- drop(K %*% marks(X)$a) / rowSums(K)
  expect_true(anyNA(expected))
  found <- Smooth(X, 0.06, at = "points", kernel = "disc")
  expect_equal(found$a, replace(expected, is.na(expected), NA))
  expect_equal(range(Smooth(X, Inf, dimyx = 4)$a), rep(mean(marks(X)$a), 2))
  expect_identical(c(Smooth(X[1], 0.1, at = "points")$a), NA_real_)
  expect_true(all(is.na(Smooth(X[0], 0.1, dimyx = 4)$a$v)))
  expect_error(Smooth(cells), "no marks")
  expect_error(Smooth(`marks<-`(cells, "a")), "must be numbers")
  expect_error(Smooth(`marks<-`(cells, c(NA, 2:42)), 0.1), "points 1")
  expect_error(Smooth(X, 0.1, weights = -1), "negative")
  expect_error(Smooth(X, 0.1, sigam = 1), class = "gpp_error_unknown_argument")
  expect_error(Smooth(X, sigam = 1), class = "gpp_error_unknown_argument")
})

test_that("an image is convolved with the kernel", {
  withr::local_seed(4)
  Z <- im(matrix(replace(rnorm(300), 1:20, NA), 15), xrange = c(0, 1), yrange = c(2, 3))
  known <- as.data.frame(Z)
  K <- kernel_matrix(as.data.frame(as.im(1, owin(0:1, 2:3), dimyx = Z$dim)), known, 0.1) / 300
  expect_equal(c(Smooth(Z, 0.1)$v), drop(K %*% known$value), tolerance = 1e-7)
  mean <- Smooth(Z, 0.1, normalise = TRUE, bleed = FALSE)
  expect_equal(c(mean$v), replace(drop(K %*% known$value) / rowSums(K), 1:20, NA), tolerance = 1e-7)
  expect_equal(Smooth(Z, 1e-4, bleed = FALSE)$v, Z$v)
  spike <- im(outer(1:61 == 31, 1:61 == 31))
  V <- matrix(c(16, -6, -6, 9), 2)
  for (shape in c("gaussian", "quartic")) {
    blurred <- as.data.frame(Smooth(spike, varcov = V, kernel = shape))
    expect_near(unname(cov.wt(blurred[1:2], blurred$value, method = "ML")$cov), V, 0.01)
  }
  expect_error(Smooth(as.im("a", square())), "needs numbers")
})

test_that("relrisk is the ratio of kernel estimates, with the delta method's error", {
  withr::local_seed(5)
  X <- runifpoint(150)
  marks(X) <- factor(sample(c("a", "b", "c"), 150, TRUE), c("a", "b", "none", "c"))
  w <- runif(150)
  Y <- outer(marks(X), levels(marks(X)), "==")
  K <- without_own(kernel_matrix(X, X, 0.1))
  S <- K %*% (w * Y)
  V <- K^2 %*% (w^2 * Y)
  p <- S / rowSums(S)
  found <- relrisk(X, 0.1, at = "points", weights = w, se = TRUE)
  expect_equal(unname(found$estimate), p)
  expect_equal(unname(found$SE), sqrt((1 - p)^2 * V + p^2 * (rowSums(V) - V)) / rowSums(S))
  found <- relrisk.ppp(X, 0.1,
    at = "points", weights = w, se = TRUE, relative = TRUE, control = "b"
  )
  r <- S[, 4] / S[, 2]
  expect_equal(found$estimate[, "c"], r)
  expect_equal(found$SE[, "c"], r * sqrt(V[, 4] / S[, 4]^2 + V[, 2] / S[, 2]^2))
  expect_equal(range(found$SE[, c("b", "none")]), c(0, 0))
  expect_equal(range(relrisk(X, Inf, normalise = TRUE, dimyx = 4)$c), c(1, 1))
  expect_true(all(is.na(relrisk(X, 0.1, relative = TRUE, control = "none", dimyx = 4)$a$v)))
  for (diggle in c(FALSE, TRUE)) {
    apart <- density(split(X)[-3], bw.scott, diggle = diggle, dimyx = 16)
    risks <- relrisk(X, bw.scott, relative = TRUE, diggle = diggle, dimyx = 16)
    expect_equal(risks$c$v, apart$c$v / apart$a$v)
  }
})

test_that("the standard error of a chance is its spread over patterns", {
  withr::local_seed(6)
  draws <- replicate(200, {
    X <- rpoispp(400)
    marks(X) <- runif(X$n) < 0.3
    unlist(lapply(relrisk(X, 0.15, se = TRUE, dimyx = 1), `[[`, "v"))
  })
  expect_near(mean(draws[2, ]) / sd(draws[1, ]), 1, 3 / sqrt(2 * 200))
})

test_that("cases and controls are chosen by name or number", {
  X <- `marks<-`(cells, ifelse(cells$x > 0.5, "sick", "well"))
  risk <- function(...) c(relrisk(X, 0.01, at = "points", leaveoneout = FALSE, ...))
  expect_equal(risk(), 1 * (cells$x <= 0.5))
  expect_equal(risk(case = "sick"), 1 * (cells$x > 0.5))
  expect_equal(risk(control = 2), risk(case = 1))
  expect_named(relrisk(X, 0.1, casecontrol = FALSE, dimyx = 4), c("sick", "well"))
  expect_error(risk(case = 1, control = "sick"), "same type")
  expect_error(risk(control = "ill"), "sick, well")
  expect_error(relrisk(cells), "two types")
  expect_error(relrisk(`marks<-`(cells, c(NA, rep(c("a", "b"), 20), "a"))), "missing at points 1")
})

test_that("a fit's chances and their errors are those of logistic regression", {
  withr::local_seed(7)
  X <- runifpoint(300)
  marks(X) <- factor(runif(300) < plogis(3 * X$x - 1))
  fit <- ppm(X ~ marks * x)
  at <- function(type) predict(fit, locations = `marks<-`(X, factor(type, c(FALSE, TRUE))))
  found <- relrisk(fit, at = "points", se = TRUE)
  p <- at(TRUE) / (at(TRUE) + at(FALSE))
  expect_equal(found$estimate, p)
  contrast <- cbind(0, 1, 0, X$x)
  log_se <- sqrt(rowSums(contrast %*% vcov(fit) * contrast))
  expect_equal(found$SE, p * (1 - p) * log_se)
  odds <- relrisk(fit, at = "points", se = TRUE, relative = TRUE, case = "FALSE")
  expect_equal(odds$SE, (1 - p) / p * log_se)
  conditional <- ppm(X ~ marks * x, method = "conditional")
  logistic <- glm(marks(X) ~ X$x, family = binomial)
  expect_equal(relrisk(conditional, at = "points"), unname(fitted(logistic)), tolerance = 1e-6)
  marks(X) <- factor(marks(X), c(FALSE, TRUE, "none"))
  expect_warning(fit <- ppm(X ~ marks * x), class = "gpp_warning_boundary")
  three <- relrisk(fit, at = "points", se = TRUE)
  expect_near(three$SE[, "TRUE"], found$SE, 1e-3)
  expect_equal(range(three$estimate[, "none"]), c(0, 0))
  expect_error(relrisk(ppm(cells ~ 1)), "two types")
})

test_that("bandwidths are spatstat's, and serve as sigma", {
  pines <- spatstat_pattern("swedishpines")
  expect_equal(bw.scott(pines), spatstat.explore::bw.scott(pines))
  expect_equal(bw.scott.iso(pines), spatstat.explore::bw.scott.iso(pines))
  expect_equal(c(bw.CvL(pines)), as.numeric(spatstat.explore::bw.CvL(pines)))
  fungi <- spatstat_pattern("sporophores")
  for (method in c("likelihood", "leastsquares")) {
    theirs <- spatstat.explore::bw.relrisk(fungi, method = method, nh = 8, hmin = 4, warn = FALSE)
    ours <- bw.relrisk(fungi, method, nh = 8, hmin = 4, warn = FALSE)
    expect_equal(attr(ours, "curve")$loss[-(1:2)], attr(theirs, "cv")[-(1:2)], tolerance = 1e-5)
  }
  longleaf <- spatstat_pattern("longleaf")
  expect_equal(
    attr(Smooth(longleaf, nh = 8, dimyx = 4), "sigma"),
    as.numeric(spatstat.explore::bw.smoothppp(longleaf, nh = 8))
  )
  expect_equal(attr(density.ppp(pines, bw.scott, dimyx = 8), "sigma"), unname(bw.scott(pines)))
  expect_equal(attr(density(redwood, bw.CvL, dimyx = 8), "sigma"), c(bw.CvL(redwood)))
})

test_that("bandwidths cope with degenerate patterns", {
  expect_error(bw.scott(ppp(c(0.1, 0.2), c(0.5, 0.5))), "same y")
  expect_error(bw.CvL(cells[1]), "at least two")
  X <- `marks<-`(cells, c("lone", ifelse(cells$x[-1] > 0.5, "east", "west")))
  expect_true(all(is.finite(attr(bw.relrisk(X, nh = 4, warn = FALSE), "curve")$loss)))
  expect_error(bw.relrisk(X, hmin = 2, hmax = 1), "less than")
  expect_warning(relrisk(X, hmin = 1, nh = 2, dimyx = 4), class = "gpp_warning_range")
})
