r <- c(0.04, 0.15)
oblong <- owin(c(0, 2), c(0, 0.5))

test_that("cluster processes have their intensity and K", {
  set.seed(1)
  thomas <- function(scale) 1 - exp(-r^2 / (4 * scale^2))
  expect_moments(rThomas(20, 0.05, 5, oblong, nsim = 300), 100, r, thomas(0.05) / 20)
  expect_moments(
    rThomas(function(x, y) 20 + 0 * x, 0.05, 5, oblong, nsim = 300), 100, r, thomas(0.05) / 20
  )
  expect_moments(rshot_noise(20, 0.05, 5, 0.5, oblong, nsim = 300), 100, r, 3 * thomas(0.05) / 20)
  disc_pairs <- replicate(
    2, complex(modulus = 0.1 * sqrt(runif(1e6)), argument = runif(1e6, 0, 2 * pi))
  )
  within <- ecdf(Mod(disc_pairs[, 1] - disc_pairs[, 2]))(r)
  expect_moments(rMatClust(20, 0.1, 5, oblong, nsim = 300), 100, r, within / 20)
  expect_near(k_excess(new_cox_family("MatClust"), c(20, 0.1), r), within / 20, 1e-4)
  twins <- function(x, y, gap) list(x = x + c(-gap, gap), y = c(y, y))
  expect_moments(
    rNeymanScott(50, 0.05, twins, oblong, gap = 0.05, nsim = 300), 100, r, c(0, 1 / 100)
  )
  expect_error(rNeymanScott(50, 0.01, twins, gap = 0.05), "beyond `expand`")
})

test_that("clusters far wider than the window lose no points", {
  set.seed(2)
  counts <- counts_of(rThomas(0.01, 20, 5000, nsim = 400))
  expect_near(mean(counts), 50, 4 * sd(counts) / 20)
  X <- rThomas(10, 0.02, 20)
  parents <- attr(X, "parents")
  expect_near(sd(X$x - parents$x[attr(X, "parentid")]), 0.02, 0.005)
})

test_that("an uneven mu thins the offspring", {
  set.seed(3)
  x <- unlist(lapply(rThomas(200, 0.02, function(x, y) 2 * x, nsim = 50), `[[`, "x"))
  expect_near(c(length(x) / 50, mean(x)), c(200, 2 / 3), c(14, 0.02))
})

test_that("log Gaussian processes have their intensity and K", {
  set.seed(4)
  correlations <- list(
    exponential = function(t) exp(-t), gauss = function(t) exp(-t^2),
    matern = function(t) (1 + sqrt(3) * t) * exp(-sqrt(3) * t)
  )
  for (model in names(correlations)) {
    excess <- sapply(r, function(r) {
      integrate(function(d) 2 * pi * d * expm1(0.8 * correlations[[model]](d / 0.1)), 0, r)$value
    })
    nu <- if (model == "matern") 1.5
    expect_equal(
      k_excess(new_cox_family("LGCP", model, nu), c(0.8, 0.1), r), excess, tolerance = 1e-4
    )
    patterns <- rLGCP(model, log(100) - 0.4,
      var = 0.8, scale = 0.1, nu = nu, win = oblong, nsim = 150, saveLambda = FALSE
    )
    expect_moments(patterns, 100, r, excess)
  }
})

test_that("a field in a 4 by 1 window has one covariance along x and y", {
  set.seed(5)
  patterns <- rLGCP(var = 1, scale = 0.2, win = owin(c(0, 4), c(0, 1)), dimyx = 40, nsim = 200)
  products <- sapply(patterns, function(X) {
    field <- log(attr(X, "Lambda")$v)
    c(mean(field^2), mean(field[, 1:38] * field[, 3:40]), mean(field[1:32, ] * field[9:40, ]))
  })
  expect_near(rowMeans(products), exp(-c(0, 1, 1)), 4 * apply(products, 1, sd) / sqrt(200))
})

test_that("an embedding that fails says what to try", {
  expect_error(
    rLGCP("matern", var = 1, scale = 30, nu = 1, dimyx = 8), "shorter",
    class = "gpp_error_embedding"
  )
  expect_error(rLGCP(mu = 40, var = 1, scale = 0.1), class = "gpp_error_limit")
  expect_error(rLGCP(var = 1), "scale")
})

expect_mean_count <- function(patterns, counted, expected) {
  counts <- sapply(patterns, function(X) sum(counted(X$x, X$y)))
  expect_near(mean(counts), expected, 4 * sd(counts) / sqrt(length(counts)))
}

test_that("a thin road and a tiny town get their points, however high they are", {
  set.seed(6)
  road <- function(x, y) abs(y - 0.2 - 0.5 * x) < 0.0025
  on_road <- function(x, y) 1 + 400 * road(x, y)
  expect_mean_count(rThomas(50, 0.02, on_road, nsim = 100), road, 50 * 401 * 0.005)
  town <- function(x, y) x < 1e-3 & y < 1e-3
  # One bound for the whole window would take 1e8 candidates for each.
  mu <- im(matrix(c(1e6, rep(1, 999)), 1000, 1000), xrange = 0:1, yrange = 0:1)
  mu$v[, -1] <- 1
  mu <- 2 * mu
  for (patterns in list(
    rMatClust(50, 0.1, mu, nsim = 100),
    rLGCP(mu = log(50 * mu) - 0.25, var = 0.5, scale = 0.1, dimyx = 16, nsim = 100)
  )) {
    expect_mean_count(patterns, town, 100)
    expect_mean_count(patterns, Negate(town), 100)
  }
})

test_that("bounds in each cell give a cluster process its K", {
  set.seed(7)
  mu <- bounded_surface(given_surface(function(x, y) 5 + 0 * x, oblong), 20)
  kernel <- list(kind = "normal", scale = 0.05, shape = 0.5)
  parents <- rpoispp(20, win = grown_frame(oblong, 0.3), nsim = 300)
  patterns <- checked_patterns(clusters_by_cell(parents, kernel, mu, c(4, 13)))
  expect_moments(patterns, 100, r, 3 * (1 - exp(-r^2 / 0.01)) / 20)
})

test_that("a fit with a sharp peak simulates it", {
  set.seed(8)
  away <- function(x, y) sqrt((x - 0.4321)^2 + (y - 0.6123)^2)
  peak <- function(x, y) away(x, y) < 0.001
  distance <- rgamma(200, 2, 2000) * exp(2i * pi * runif(200))
  X <- ppp(0.4321 + Re(distance), 0.6123 + Im(distance))
  fit <- suppressWarnings(kppm(X ~ away, "LGCP"))
  fit$clustpar[] <- c(0.1, 0.1)
  expect_mean_count(simulate(fit, 50), peak, 200 * pgamma(0.001, 2, -coef(fit)[[2]]))
})

test_that("a bound that fails is noticed", {
  set.seed(9)
  mu <- bounded_surface(given_surface(function(x, y) 10 * x, NULL), 20)
  mu$bound <- 5
  draws <- clusters_by_bound(20, list(kind = "normal", scale = 0.02), mu, square(1), 5)
  expect_warning(checked_patterns(draws), "lacks", class = "gpp_warning_integration")
})
