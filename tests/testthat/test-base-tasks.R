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

test_that("a worker's error keeps its class, and the advice after its death restarts the plan", {
  found <- in_new_session(function() {
    future::plan("multisession", workers = 2)
    caught <- function(code) tryCatch(code, error = identity)
    limit <- caught(rStrauss(1e9, 0.5, 0.2, nsim = 2))
    death <- caught(gibbspp:::run_tasks(1:2, function(i) quit(save = "no")))
    advice <- sub(".*Restart the workers with `(.*)`.*", "\\1", conditionMessage(death))
    eval(parse(text = gsub("\\s+", " ", advice)), globalenv())
    list(
      classes = c(class(limit)[1], class(death)[1]), own = Sys.getpid(),
      workers = unlist(gibbspp:::run_tasks(1:4, function(i) Sys.getpid()))
    )
  })
  expect_equal(found$classes, c("gpp_error_limit", "gpp_error_worker"))
  expect_length(setdiff(found$workers, found$own), 2)
})

test_that("the user's variables reach the workers, and a failure cancels the other tasks", {
  found <- in_new_session(function(folder) {
    eval(envir = globalenv(), quote({
      short <- 0.1
      edge <- "border"
      inner <- function(...) Kcross(..., correction = edge)
      mine <- function(X, i, j, ...) inner(X, i, j, ...)
      marked <- superimpose(a = cells, b = cells[1:9])
      work <- function() list(alltypes(marked, "K", rmax = short), alltypes(marked, mine))
    }))
    alone <- globalenv()$work()
    future::plan("multisession", workers = 2)
    spread <- globalenv()$work()
    # Task 1 fails once the other worker has begun task 6. That holds on until it is cancelled.
    task <- function(i) {
      file.create(file.path(folder, i))
      for (step in 1:3000) {
        if (i == 1 && file.exists(file.path(folder, 6))) stop("the first task")
        gibbspp:::new_runner()$report(0)
        Sys.sleep(0.01)
      }
      file.create(file.path(folder, "finished"))
    }
    failure <- tryCatch(gibbspp:::run_tasks(1:40, task), error = conditionMessage)
    after <- unlist(gibbspp:::run_tasks(1:8, identity))
    list(alone = alone, spread = spread, failure = failure, after = after, run = dir(folder))
  }, withr::local_tempdir())
  expect_equal(found$spread, found$alone)
  expect_equal(found$failure, "the first task")
  expect_setequal(found$run, c("1", "6"))
  expect_equal(found$after, 1:8)
})
