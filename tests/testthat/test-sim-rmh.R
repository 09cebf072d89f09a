strauss <- list(cif = "strauss", par = list(beta = 100, gamma = 0.5, r = 0.07), w = square(1))
two_types <- list(
  cif = "straussm", types = c("a", "b"), w = square(1),
  par = list(beta = c(60, 40), gamma = matrix(0.5, 2, 2), radii = type_radii)
)

test_that("the papers' calls run", {
  set.seed(1)
  expect_gt(rmh(model = strauss, nrep = 1e4)$n, 20)
  hybrid <- rmh(model = list(
    cif = c("hardcore", "strauss"),
    par = list(list(beta = 10, hc = 0.03), list(beta = 9, gamma = 0.5, r = 0.07))
  ), w = square(1))
  expect_gte(min(nndist(hybrid)), 0.03)
  m <- list(cif = "strauss", par = c(beta = 2, gamma = 0.2, r = 0.7), w = c(0, 10, 0, 10))
  X <- rmh(model = m, start = list(n.start = 80), control = list(nrep = 5e4, nverb = 1e5))
  expect_near(X$n, 75, 25)
})

test_that("each cif name is the interaction that it stands for", {
  r <- type_radii
  h <- type_cores
  pairs <- list(
    sftcr = list(list(sigma = 0.1, kappa = 0.5), Softcore(0.5, 0.1), 1),
    lennard = list(list(sigma = 0.1, epsilon = 2), LennardJones(0.1), c(8, 8)),
    diggra = list(list(kappa = 2, delta = 0.1, rho = 0.2), DiggleGratton(0.1, 0.2), 2),
    dgs = list(list(rho = 0.1), DiggleGatesStibbard(0.1), NULL),
    lookup = list(list(h = stepfun(1:2, c(0, 2, 1))), PairPiece(1:2), log(c(0, 2))),
    multihard = list(list(hradii = h), MultiHard(h), NULL),
    hierhard = list(list(hradii = h, archy = 2:1), HierHard(h, archy = 2:1), NULL),
    straushm = list(list(gamma = 10 * r, iradii = r, hradii = h), MultiStraussHard(r, h), {
      log(c(0.8, 1, 0.6))
    })
  )
  for (cif in names(pairs)) {
    pair <- pairs[[cif]]
    named <- rmhmodel(cif = cif, par = c(pair[[1]], beta = 5), w = square(1))
    expect_equal(
      modifyList(named, list(listed = NULL)),
      rmhmodel(cif = pair[[2]], par = list(beta = 5, coef = pair[[3]]), w = square(1))
    )
  }
  expect_output(print(rmhmodel(two_types)), "gamma\\[a,b\\] = 0.5")
})

test_that("a seed fixes the result on any number of threads and vector code", {
  draw <- function(threads) {
    withr::local_options(gibbspp.threads = threads)
    set.seed(2)
    lapply(c(rmh(strauss, nsim = 5), rmh(two_types, nsim = 2), rperfect(strauss, 5)), `[[`, "x")
  }
  reference <- draw(1)
  expect_identical(draw(3), reference)
  expect_length(unique(reference), 12)
  was <- cpp_use_wide(FALSE)
  withr::defer(cpp_use_wide(was))
  expect_identical(draw(2), reference)
})

test_that("a seed given to simulate leaves the stream alone", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  set.seed(3)
  before <- .Random.seed
  expect_identical(simulate(fit, 2, seed = 1)[[2]]$x, simulate(fit, 2, seed = 1)[[2]]$x)
  expect_identical(.Random.seed, before)
})

test_that("a hard core holds from the first step", {
  set.seed(4)
  model <- list(cif = "hardcore", par = list(beta = 1e9, hc = 0.1), w = square(1))
  expect_gte(min(nndist(rmh(model, nrep = 10))), 0.1)
  expect_gte(min(nndist(rmh(model, list(n.start = 50), nrep = 10))), 0.1)
  expect_warning(X <- rmh(model, list(n.start = 500), nrep = 10), "no room")
  expect_gte(min(nndist(X)), 0.1)
  expect_error(rmh(model, list(n.start = 500), p = 1), "at most 136")
  expect_error(rmh(model, list(n.start = 130), p = 1), "no room")
  expect_error(rmh(model, list(x.start = cells)), "apart", class = "gpp_error_hard_core")
})

test_that("snapshots keep their types and leave the chain unchanged", {
  run <- function(...) withr::with_seed(5, rmh(two_types, nrep = 1000, ...))
  saved <- attr(run(nsave = 100), "saved")
  expect_named(saved, paste0("Iteration_", 1:10 * 100))
  expect_equal(as.data.frame(saved[[10]]), as.data.frame(run()))
  expect_equal(levels(marks(saved[[3]])), c("a", "b"))
  expect_length(attr(run(nsave = 100, nburn = 550), "saved"), 5)
  expect_true(all(abs(diff(rmh_trace(run(track = TRUE))$n)) <= 1))
  expect_equal(nrow(rmh_trace(run(track = TRUE))), 1001)
})

test_that("counts can be fixed, in all or by type", {
  set.seed(6)
  X <- rmh(two_types, rmhstart(n.start = c(b = 7, a = 30)), rmhcontrol(p = 1, fixall = TRUE))
  expect_equal(c(table(marks(X))), c(a = 30, b = 7))
  free <- rmh(two_types, list(x.start = X), p = 1, nsim = 10)
  expect_true(all(counts_of(free) == 37))
  expect_gt(mean(sapply(free, function(X) sum(X$marks == "b"))), 10)
  expect_equal(rmh(ppm(cells ~ 1, Strauss(0.1)), p = 1)$n, 42)
})

test_that("a region can be conditioned on", {
  set.seed(7)
  given <- cells[square(0.5)]
  X <- rmh(ppm(cells ~ 1, Hardcore(0.08)), x.cond = given)
  expect_equal(X[square(0.5)]$x, given$x)
  expect_gt(X$n, given$n + 10)
  expect_gte(min(nndist(X)), 0.08)
})

test_that("stationary models are expanded, and finite ones are not", {
  set.seed(8)
  margin <- function(X) area(attr(X, "info")$layout$whole) - 1
  expect_equal(margin(rmh(strauss)), 1.28^2 - 1)
  expect_equal(margin(rmh(strauss, expand = 2)), 1)
  expect_equal(margin(rmh(ppm(cells ~ 1, Strauss(0.1), correction = "none"))), 0)
  # Without a margin, repulsion pushes points to the edge.
  hard <- list(cif = "hardcore", par = list(beta = 300, hc = 0.15), w = square(1))
  near_edge <- function(...) {
    mean(unlist(lapply(rmh(hard, nsim = 40, nrep = 1e4, ...), bdist.points)) < 0.02)
  }
  expect_near(c(near_edge(), near_edge(periodic = TRUE)), 1 - 0.96^2, 0.035)
  expect_gt(near_edge(expand = 1), 1 - 0.96^2 + 0.035)
})

test_that("a fit simulates in other windows that its covariates cover", {
  set.seed(9)
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  expect_near(rmh(fit, w = owin(c(1000, 1400), c(0, 400)))$n / 16e4, 0.008, 0.001)
  Z <- as.im(function(x, y) x, Window(swedishpines))
  expect_error(rmh(update(fit, ~Z), w = square(200)), "cover the whole window")
})

test_that("a chain continues from its whole state", {
  set.seed(10)
  X <- rmh(strauss, nrep = 1000)
  expect_equal(as.data.frame(rmh(X, nrep = 0)), as.data.frame(X))
  trace <- rmh_trace(rmh(X, nrep = 500))
  expect_equal(max(trace$step), 1500)
  expect_equal(head(trace, nrow(rmh_trace(X))), rmh_trace(X))
  withr::local_pdf(NULL)
  expect_invisible(plot(trace))
  expect_length(attr(rmh(X, snoop = TRUE, nrep = 4), "saved"), 4)
  expect_error(rmh(cells), "no chain")
})

test_that("the run length follows the model, and warns if it is not enough", {
  set.seed(11)
  steps <- function(...) max(rmh_trace(rmh(...))$step)
  expect_lt(steps(strauss), 2e5)
  expect_gt(steps(strauss, w = square(6)), 2e5)
  withr::local_options(gibbspp.max_sweeps = 100)
  dense <- list(cif = "hardcore", par = list(beta = 1e8, hc = 0.03), w = square(1))
  expect_warning(rmh(dense), class = "gpp_warning_unsettled")
})

test_that("births follow a sharp peak and the pixels of an image", {
  set.seed(12)
  peak <- function(x, y) 10 + 500 * dnorm(x, 0.3, 0.002) * dnorm(y, 0.6, 0.002)
  X <- rmh(list(cif = "poisson", par = list(beta = 1), trend = peak, w = square(1)))
  expect_near(X$n, 510, 4 * sqrt(510))
  expect_gt(ks.test(X[disc(0.02, c(0.3, 0.6))]$x, "pnorm", 0.3, 0.002)$p.value, 1e-4)
  Z <- im(matrix(c(0, 1000, 3000, 6000), 2), xrange = c(0, 1), yrange = c(0, 1))
  chain <- rmh(list(cif = "poisson", par = list(beta = 1), trend = Z), p = 0.9)
  for (X in list(rpoispp(Z), chain)) {
    expect_near(c(table(Z[X])), c(250, 750, 1500), 4 * sqrt(c(250, 750, 1500)))
  }
})

test_that("impossible requests fail at once, with the cause", {
  with_par <- function(...) modifyList(strauss, list(par = list(...)))
  expect_error(rmh(with_par(gamma = 1.5)), "gamma = 1.5 attracts", class = "gpp_error_invalid")
  expect_error(rmh(with_par(gamma = NULL)), "needs gamma")
  expect_error(rmh(with_par(sat = 1)), "sat")
  expect_error(rmh(with_par(beta = 1e12, gamma = 1)), class = "gpp_error_limit")
  expect_error(rmh(list(cif = "straus", par = list(), w = square(1))), "no `cif`")
  expect_error(rmh(strauss, list(x.start = list(x = 2, y = 2))), "outside the window")
  expect_error(rmh(strauss, nrepp = 10), "nrepp")
  expect_error(rmh(strauss, control = list(nrepp = 10)), "nrepp")
  expect_error(rmh(strauss, p = 1), "n.start")
  expect_error(rmh(strauss, method = "constant_death", p = 0.5), "does not apply")
  explosive <- list(cif = "geyer", par = list(beta = 100, gamma = 9, r = 0.1, sat = 9), w = disc())
  expect_error(rmh(explosive), "explode", class = "gpp_error_limit")
})

test_that("exact simulation stops at its limit and suggests rmh", {
  set.seed(13)
  withr::local_options(gibbspp.max_lifetimes = 100)
  expect_error(rStrauss(200, 0.5, 0.2), "rmh", class = "gpp_error_limit")
  expect_error(rStrauss(1e9, 0.5, 0.2), "rmh", class = "gpp_error_limit")
  expect_error(rperfect(ppm(cells ~ 1, OrdThresh(0.02))), "rmh")
  expect_gte(min(nndist(rHardcore(200, 0.03))), 0.03)
  expect_gte(min(nndist(rDiggleGratton(200, 0.02, 0.04))), 0.02)
  expect_gte(min(nndist(rperfect(ppm(swedishpines ~ 1, Hardcore())))), 2.2)
})

test_that("Poisson patterns and thinning have their laws", {
  set.seed(14)
  W <- notched_window()
  counts <- counts_of(rpoispp(5, win = W, nsim = 600))
  expect_gt(count_law_p(counts, dpois(0:40, 5 * area(W))), 1e-4)
  for (fmax in list(NULL, 1)) {
    X <- rpoint(2000, function(x, y, k) x^k, fmax, k = 2)
    expect_gt(ks.test(X$x^3, "punif")$p.value, 1e-4)
  }
  expect_error(rpoispp(function(x, y) 500 * x, lmax = 100), "above its stated bound")
  X <- rmpoispp(function(x, y, m) ifelse(m == "a", 400, 1600 * x), types = c("a", "b"))
  expect_near(c(table(marks(X))), c(400, 800), 4 * sqrt(c(400, 800)))
  X <- runifpoint(40, W)
  expect_equal(c(rthin(X, 0)$n, rthin(X, 1)$n), c(0, 40))
  expect_gt(count_law_p(counts_of(rthin(X, 0.975, nsim = 600)), dbinom(0:40, 40, 0.975)), 1e-4)
  expect_true(all(rthin(X, function(x, y) x < 0.5)$x < 0.5))
  expect_error(rthin(X, 2), "probability")
  expect_error(rpoispp(1e12), class = "gpp_error_limit")
})

test_that("Ctrl-C stops threads within moments, and the session goes on", {
  skip_on_os("windows")
  session <- callr::r_session$new()
  withr::defer(session$close())
  session$run(function() library(gibbspp))
  model <- strauss
  started <- withr::local_tempfile()
  # A progress bar would reach us ahead of the result.
  session$call(function(model, started) {
    tryCatch(
      {
        file.create(started)
        rmh(model, nrep = 1e12, nsim = 4, verbose = FALSE)
      },
      interrupt = function(e) "stopped"
    )
  }, list(model, started))
  for (wait in 1:600) if (!file.exists(started)) Sys.sleep(0.1)
  Sys.sleep(1.5)
  session$interrupt()
  expect_equal(session$poll_process(20000), "ready")
  expect_equal(session$read()$result, "stopped")
  expect_gt(session$run(function(model) npoints(rmh(model, verbose = FALSE)), list(model)), 20)
})

test_that("conditioning keeps its meaning with a margin or a fixed number", {
  set.seed(15)
  expect_gt(rmh(strauss, x.cond = cells[1:5], expand = 2)$n, 30)
  expect_equal(rmh(ppm(cells ~ 1, Strauss(0.1)), p = 1, x.cond = cells[square(0.7)])$n, 42)
  expect_error(rmh(strauss, nrep = 100, nsave = 50, nburn = 500), "No state")
  expect_gt(rmh(rmh(strauss, p = 0.3), method = "constant_death")$n, 30)
})

test_that("the betas of a hybrid are multiplied by type", {
  model <- rmhmodel(
    cif = c("poisson", "poisson"), w = square(1),
    par = list(list(beta = c(a = 50, b = 100)), list(beta = c(b = 1, a = 10)))
  )
  expect_output(print(model), "beta = \\(500, 100\\)")
})
