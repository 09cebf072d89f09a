test_that("a profile refuses rows that leave out different data", {
  cut_off <- function(x, y, t) ifelse(x < t, NA, y)
  profile <- function(t, ...) {
    suppressWarnings(profilepl(data.frame(t = t), Poisson, cells ~ cut_off, ...))
  }
  expect_error(profile(c(0, 0.3)), "Rows 1 and 2", class = "gpp_error_incomparable")
  # No point lies between these two.
  expect_error(profile(c(0, 0.02)), class = "gpp_error_incomparable")
  common <- profile(c(0, 0.3), subset = owin(c(0.4, 1), c(0, 1)))
  expect_near(diff(common$prof), 0, 0.05)
})

test_that("an image that lends a value to much of the window says so", {
  plots <- union.owin(owin(c(1, 4), c(1, 4)), owin(c(11, 14), c(1, 4)))
  X <- ppp(c(2, 3, 12), c(2, 3, 2), window = plots)
  Z <- im(matrix(c(0, NA), 1), xrange = c(0, 20), yrange = c(0, 10))
  expect_warning(ppm(X ~ offset(Z)), "In 50% of the window", class = "gpp_warning_fringe")
  own <- as.im(function(x, y) 0 * x, disc(), dimyx = 8)
  expect_no_warning(ppm(ppp(0, 0, window = disc()) ~ offset(own)))
})

test_that("the empty space between the pieces of a window gets no tiles", {
  fit_apart <- function(gap) {
    W <- union.owin(square(1), owin(gap + 0:1, gap + 0:1))
    X <- ppp(c(cells$x, cells$y + gap), c(cells$y, cells$x + gap), window = W)
    within <- function(x, y) x - gap * (x > 1.5)
    ppm(X ~ within, Strauss(0.11), correction = "none")
  }
  near <- fit_apart(2)
  far <- fit_apart(100)
  expect_lt(length(fit_scheme(far)$tiles$x0), 200)
  expect_near(coef(far), coef(near), 0.1 * sqrt(diag(vcov(near))))
})

test_that("advice on a thin window names a correction that can be used", {
  road <- ppp(1:20 / 2, rep(0.01, 20), window = owin(c(0, 11), c(0, 0.02)))
  advice <- function(X) likelihood_advice(ppm(X ~ 1, Strauss(0.6), correction = "translate"))
  expect_match(advice(road), "correction = \"none\"")
  expect_match(advice(swedishpines), "correction = \"border\"")
})

test_that("a trend that is mostly about the missing points is refused early", {
  set.seed(1)
  X <- rStrauss(150, 0.3, 0.06)
  expect_error(
    ppm(X ~ bs(x, 4), Strauss(0.06), method = "mle", correction = "missing"), "Too much"
  )
})
