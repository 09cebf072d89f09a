# The mean count, and the mean number of pairs within r with translation weights.
expect_moments <- function(patterns, intensity, r, excess) {
  size <- area(patterns[[1]])
  seen <- sapply(patterns, function(X) {
    K <- Kest(X, r = c(0, r), correction = "translate")$trans[-1]
    c(X$n / size, if (X$n > 1) K * X$n * (X$n - 1) / size^2 else 0 * r)
  })
  expected <- c(intensity, intensity^2 * (pi * r^2 + excess))
  expect_near(rowMeans(seen), expected, 4 * apply(seen, 1, sd) / sqrt(length(patterns)))
}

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
