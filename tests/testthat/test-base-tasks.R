skip_if_not_installed("future")

test_that("workers give the results of a sequential run, on one thread each", {
  found <- in_new_session(function() {
    work <- function() {
      set.seed(1)
      fit <- ppm(swedishpines ~ 1, Strauss(7))
      poisson <- ppm(swedishpines ~ 1, rbord = 7)
      clustered <- kppm(redwood)
      coordinates <- function(patterns) lapply(patterns, `[[`, "x")
      list(
        coordinates(simulate(fit, 5)), coordinates(rStrauss(50, 0.5, 0.05, nsim = 3)),
        coordinates(simulate(clustered, 3)),
        coordinates(rLGCP(mu = 3, var = 1, scale = 0.1, nsim = 4)),
        envelope(fit, Kest, 9)$hi,
        lapply(c("mpl", "logi", "ho"), function(method) {
          coef(mppm(Y ~ id + x, list(cells, redwood), Geyer(0.05, 1), method = method))
        }),
        cross_validate(fit, by = "thinning")$score,
        profilepl(data.frame(r = seq(3, 12, 0.25)), Strauss, swedishpines ~ x)$prof,
        bootstrap_ppm(update(fit, method = "logi"), 6)$replicates,
        plr_test(poisson, fit, 5)$simulated,
        suppressWarnings(sample_posterior(clustered, iter = 50))$draws, runif(1)
      )
    }
    alone <- work()
    future::plan("multisession", workers = 2)
    options(gibbspp.threads = 8)
    where <- gibbspp:::run_tasks(1:4, function(i) c(Sys.getpid(), getOption("gibbspp.threads")))
    list(alone = alone, spread = work(), where = do.call(rbind, where), own = Sys.getpid())
  })
  expect_identical(found$spread, found$alone)
  expect_length(setdiff(found$where[, 1], found$own), 2)
  expect_equal(found$where[, 2], rep(1, 4))
})

test_that("a worker's error keeps its class, and a worker that dies is reported", {
  classes <- in_new_session(function() {
    future::plan("multisession", workers = 2)
    caught <- function(code) class(tryCatch(code, error = identity))[1]
    c(
      caught(rStrauss(1e9, 0.5, 0.2, nsim = 2)),
      caught(gibbspp:::run_tasks(1:2, function(i) quit(save = "no")))
    )
  })
  expect_equal(classes, c("gpp_error_limit", "gpp_error_worker"))
})
