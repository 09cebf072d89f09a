# Every threaded part of the core, on more threads than cores. `make sanitize` runs this file
# under the thread sanitizer.

threaded_work <- list(
  exact_areas = function(X) coef(ppm(X ~ x, Hybrid(Strauss(0.03), Geyer(0.05, 2)))),
  scan_lines = function(X) {
    coef(ppm(X ~ 1, Hybrid(AreaInter(0.02, clip = TRUE), OrdThresh(0.001)), tol = 1))
  },
  weights = function(X) coef(ppm(X ~ 1, Strauss(0.03), correction = "translate", tol = 1)),
  covariance = function(X) vcov(ppm(X ~ 1, Geyer(0.04, 2))),
  types = function(X) {
    X$marks <- factor(sample(12, X$n, TRUE))
    lapply(c("mpl", "logi", "conditional"), function(method) {
      fit <- mppm(Y ~ id * marks + x, list(X, X[-1]), MultiGeyer(0.05, 2), method = method, tol = 1)
      list(
        coef(fit), suppressWarnings(vcov(fit)), if (method == "conditional") simulate(fit, 2)[[1]]
      )
    })
  },
  neighbours = function(X) list(nndist(X), dirichletAreas(X), bdist.points(X)),
  summaries = function(X) list(Kest(X), Fest(X), Gest(X), density(X, 0.1, dimyx = 16)$v),
  envelopes = function(X) envelope(X, Kest, 5, rmax = 0.05)$hi,
  residuals = function(X) {
    fit <- ppm(X ~ 1, Geyer(0.04, 1))
    list(as.data.frame(Kres(fit, rmax = 0.05)), as.data.frame(dfbetas(fit)))
  },
  chains = function(X) {
    model <- case_model(interaction_cases$two_areas)
    lapply(c(rmh(model, nsim = 4, nrep = 2000), rperfect(model, 4)), `[[`, "x")
  },
  blocks = function(X) {
    model <- case_model(interaction_cases$hybrid, square(11), 1)
    lapply(rmh(model, nsim = 2, nrep = 1e5), `[[`, "x")
  },
  posteriors = function(X) {
    fits <- list(ppm(cells ~ 1, Hardcore(0.03)), kppm(redwood), kppm(redwood, ~1, "LGCP"))
    suppressWarnings(Map(function(fit, dimyx) {
      sample_posterior(fit, iter = 10, dimyx = dimyx)$draws
    }, fits, list(NULL, 4, 8)))
  }
)

for (name in names(threaded_work)) {
  test_that(paste(name, "give one result on any number of threads"), {
    run <- function(threads) {
      withr::local_options(gibbspp.threads = threads)
      set.seed(1)
      threaded_work[[name]](runifpoint(600, notched_window()))
    }
    expect_identical(run(4), run(1))
  })
}
