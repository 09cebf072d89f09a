# In a window far narrower than r, the density depends on the count alone.
tiny <- square(1e-4)
n <- 0:40

tiny_laws <- list(
  list("strauss", list(gamma = 0.6, r = 1), 0.6^choose(n, 2)),
  list("hardcore", list(hc = 1), n <= 1),
  list("straush", list(gamma = 0.6, r = 1, hc = 1e-9), 0.6^choose(n, 2)),
  list("geyer", list(gamma = 1.05, r = 1, sat = 1.5), 1.05^(n * pmin(1.5, pmax(n - 1, 0)))),
  list("badgey", list(gamma = c(0.8, 0.9), r = 1:2, sat = 1:2), {
    0.8^(n * (n > 1)) * 0.9^(n * pmin(2, pmax(n - 1, 0)))
  }),
  list("satpiece", list(gamma = c(0.7, 0.5), r = 1:2, sat = 1), 0.7^(n * (n > 1))),
  list("triplets", list(gamma = 0.7, r = 1), 0.7^choose(n, 3)),
  list("areaint", list(eta = 1.5, r = 10), 1.5^pmax(n - 1, 0)),
  list("areaint", list(eta = 0.5, r = 10), 0.5^pmax(n - 1, 0)),
  list("penttinen", list(gamma = 0.6, r = 10), 0.6^choose(n, 2)),
  list("lookup", list(h = c(0.6, 0.1), r = 1:2), 0.6^choose(n, 2)),
  list("fiksel", list(r = 1, hc = 1e-9, kappa = 1, a = -0.5), exp(-0.5 * choose(n, 2))),
  list("ordthresh", list(gamma = 0.5, r = 1), 0.5^n)
)

for (law in tiny_laws) {
  test_that(paste(law[[1]], "has its exact law under every sampler"), {
    set.seed(1)
    model <- rmhmodel(cif = law[[1]], par = c(law[[2]], beta = 3e8), w = tiny)
    weights <- 3^n / factorial(n) * law[[3]]
    methods <- c("metropolis", "tempering", "constant_death", "constant_birth")
    if (law[[1]] == "ordthresh") methods <- methods[1:2]
    for (method in methods) {
      X <- rmh(model, nrep = 2e5, nsave = 200, method = method, expand = 1)
      expect_gt(count_law_p(counts_of(attr(X, "saved")), weights), 1e-4)
    }
    if (law[[1]] != "ordthresh") {
      expect_gt(count_law_p(counts_of(rperfect(model, 1000, expand = 1)), weights), 1e-4)
    }
  })
}

test_that("the automatic run length gives the exact law", {
  set.seed(2)
  model <- list(cif = "strauss", par = list(beta = 8e8, gamma = 0.8, r = 1), w = tiny)
  weights <- 8^n / factorial(n) * 0.8^choose(n, 2)
  expect_gt(count_law_p(counts_of(rmh(model, nsim = 400, expand = 1)), weights), 1e-4)
})

test_that("two types have their exact law, whatever is proposed", {
  set.seed(3)
  gamma <- matrix(c(0.8, 0.5, 0.5, 0.9), 2)
  par <- list(beta = c(2e8, 3e8), gamma = gamma, radii = matrix(1, 2, 2))
  single <- function(beta, gamma) beta^n / factorial(n) * gamma^choose(n, 2)
  cross <- 0.5^outer(n, n) * rep(single(3, 0.9), each = 41)
  second <- function(patterns) sapply(patterns, function(X) sum(X$marks == "2"))
  joint <- rmhmodel(cif = "straussm", par = par, w = tiny)
  for (ptypes in list(NULL, c(0.9, 0.1))) {
    X <- rmh(joint, nrep = 4e5, nsave = 400, ptypes = ptypes, p = 0.5, expand = 1)
    expect_gt(count_law_p(second(attr(X, "saved")), colSums(single(2, 0.8) * cross)), 1e-4)
  }
  ranked <- rmhmodel(cif = "hierstrauss", par = par, w = tiny)
  weights <- colSums(single(2, 0.8) * cross / rowSums(cross))
  expect_gt(count_law_p(second(rmh(ranked, nsim = 800, nrep = 300, expand = 1)), weights), 1e-4)
  expect_gt(count_law_p(second(rperfect(ranked, 800, expand = 1)), weights), 1e-4)
})

test_that("conditioning on points gives the Palm law", {
  set.seed(4)
  model <- list(cif = "strauss", par = list(beta = 6e8, gamma = 0.7, r = 1), w = tiny)
  given <- data.frame(x = c(1e-5, 5e-5), y = 3e-5)
  saved <- attr(rmh(model, x.cond = given, nrep = 2e5, nsave = 200), "saved")
  expect_true(all(sapply(saved, function(X) all(given$x %in% X$x))))
  expect_gt(count_law_p(counts_of(saved) - 2, 6^n / factorial(n) * 0.7^(choose(n + 2, 2))), 1e-4)
})

test_that("two points on a torus have the law of their distance", {
  set.seed(5)
  model <- list(cif = "strauss", par = list(beta = 1, gamma = 0.3, r = 0.4), w = square(1))
  close <- 0.3 * pi * 0.16 / (1 - 0.7 * pi * 0.16)
  for (control in list(list(p = 1), list(p = 1, local = 1), list(method = "alternating"))) {
    X <- rmh(model, list(n.start = 2), control, periodic = TRUE, nrep = 2e5, nsave = 100)
    d <- sapply(attr(X, "saved"), function(X) pairdist(X, periodic = TRUE)[2])
    expect_gt(binom.test(sum(d <= 0.4), 2000, close)$p.value, 1e-4)
  }
})

test_that("every sampler obeys the Georgii-Nguyen-Zessin identity", {
  set.seed(6)
  for (case in interaction_cases[c("two_areas", "multi_hybrid")]) {
    model <- case_model(case)
    for (method in c("tempering", "constant_death", "constant_birth")) {
      X <- rmh(model, method = method, nrep = 3e5, nsave = 3000)
      expect_lt(max(abs(gnz_scores(model, attr(X, "saved")))), 4)
    }
  }
})

test_that("the alternating scheme agrees with shifts", {
  set.seed(7)
  model <- case_model(interaction_cases$area)
  covered <- function(...) {
    patterns <- rmh(model, list(n.start = 40), nsim = 80, nrep = 1500, ...)
    sapply(patterns, function(X) tail(rmh_trace(X)[[3]], 1))
  }
  expect_gt(t.test(covered(method = "alternating"), covered(p = 1))$p.value, 1e-4)
})

test_that("a chain in blocks has the law of a plain one, on any threads", {
  set.seed(8)
  case <- interaction_cases$hybrid
  model <- case_model(case, disc(7), function(x, y) 1 + x / 20)
  run <- function(threads) {
    withr::local_options(gibbspp.threads = threads)
    withr::with_seed(1, rmh(model, nrep = 4e6, nsave = 4e5))
  }
  X <- run(2)
  expect_gt(X$n, 8000)
  expect_identical(run(1)$x, X$x)
  expect_identical(run(5)$x, X$x)
  expect_gte(min(nndist(X)), 0.02)
  expect_lt(max(abs(gnz_scores(model, attr(X, "saved"), 1e5))), 5)
  fit <- ppm(X ~ offset(log(1 + x / 20)), case$make(1), correction = "none")
  expect_near(coef(fit), c(log(80), case$theta), 6 * sqrt(diag(solve(fit$information))))
  pairs <- sum(change_statistics(model_scene(model, X))$statistic[, 2]) / 3
  expect_equal(tail(rmh_trace(X)[[4]], 1), pairs)
})

test_that("table 3 of Baddeley and Turner (2000) holds on 60 patterns", {
  set.seed(9)
  model <- list(cif = "strauss", par = list(beta = 3, gamma = 0.15, r = 0.7), w = square(10))
  fits <- sapply(rmh(model, nsim = 60), function(X) exp(coef(ppm(X, ~1, Strauss(0.7)))))
  expect_near(rowMeans(fits), c(3.136, 0.153), 3 * apply(fits, 1, sd) / sqrt(60))
})

test_that("table 1 of Baddeley et al. (2013) holds on 20 patterns", {
  set.seed(10)
  grid <- data.frame(r = seq(0.05, 0.1, 0.005))
  estimates <- sapply(rStraussHard(300, 0.5, 0.07, 0.04, nsim = 20), function(X) {
    profile <- profilepl(grid, StraussHard, X ~ 1, correction = "translate", tol = 0.2)
    c(coef(profile$fit), grid$r[profile$iopt], min(nndist(X)) * X$n / (X$n + 1))
  })
  spread <- c(0.289, 0.281, 0.008, 0.001)
  bias <- abs(rowMeans(estimates) - c(log(300), log(0.5), 0.07, 0.04))
  expect_true(all(bias < c(0.067, 0.05, 0.002, 0.0006) + 3 * spread / sqrt(20)))
  expect_true(all(apply(estimates, 1, sd) < spread * sqrt(qchisq(0.999, 19) / 19)))
})
