for (name in names(interaction_cases)) {
  case <- interaction_cases[[name]]

  test_that(paste(name, "has the statistic of its density"), {
    set.seed(1)
    model <- case_model(case)
    X <- rmh(model, nrep = 3000)
    X <- X[order(X$x + X$y)[1:16]]
    scene <- model_scene(model, X)
    # In a hierarchy a type does not see those after it.
    seen <- function(X, mark) if (grepl("hier", name) && mark == 0) X[X$marks == "a"] else X
    expect_change <- function(change, i, with, without) {
      ratio <- case$total(with) - case$total(without)
      expect_equal(change$allowed[i], !anyNA(case$total(with)))
      if (change$allowed[i] && length(ratio) > 0) {
        expect_near(change$statistic[i, ], ratio, 10^-case$digits * pmax(1, abs(ratio)))
      }
    }
    u <- random_sites(model, 400)
    u <- sites_at(u, which(u$x + u$y < max(X$x + X$y))[1:5])
    at_new <- change_statistics(scene, u)
    for (i in 1:5) {
      Y <- sites_pattern(join_sites(as_sites(X, model$setting), sites_at(u, i)), model$setting)
      expect_change(at_new, i, seen(Y, u$mark[i]), seen(X, u$mark[i]))
    }
    at_data <- change_statistics(scene)
    marks <- as_sites(X, model$setting)$mark
    for (i in 1:3) expect_change(at_data, i, seen(X, marks[i]), seen(X[-i], marks[i]))
  })

  test_that(paste(name, "has one intensity in the fitter and the sampler"), {
    set.seed(2)
    X <- rmh(case_model(case), nrep = 5000)
    fit <- ppm(X ~ x, case$make(1),
      correction = "none", emend = TRUE, tol = 0.2,
      mark_range = if (case$marks == "sizes") c(1, 2)
    )
    model <- rmhmodel(fit)
    u <- random_sites(model, 50)
    change <- change_statistics(model_scene(model, X), u)
    expect_equal(
      predict(fit, locations = sites_pattern(u, model$setting), type = "cif"),
      model_trend(model, u) * change$allowed * exp(linear_predictor(change$statistic, model$psi))
    )
    # The sampler adds up its own change statistics over thousands of moves.
    Y <- rmh(fit, nrep = 5000)
    tally <- unlist(tail(rmh_trace(Y), 1))[-1]
    if (grepl("hier", name)) {
      tally[-1] <- tally[-1] + case$total(Y[Y$marks == "a"])
    }
    total <- c(Y$n, case$total(Y))
    expect_near(tally, total, 100 * 10^-case$digits * pmax(1, abs(total)))
  })
}

for (name in names(interaction_cases)) {
  case <- interaction_cases[[name]]

  test_that(paste(name, "simulations obey the Georgii-Nguyen-Zessin identity"), {
    set.seed(3)
    model <- case_model(case)
    chains <- rmh(model, nsim = 60, nrep = 2500)
    expect_lt(max(abs(gnz_scores(model, chains))), 4)
    if (case$exact) {
      exact <- rperfect(model, nsim = 60)
      expect_lt(max(abs(gnz_scores(model, exact))), 4)
      expect_gt(t.test(counts_of(chains), counts_of(exact))$p.value, 1e-4)
    }
  })

  test_that(paste(name, "fits do not depend on origin, unit or order"), {
    set.seed(4)
    X <- rmh(case_model(case), nrep = 5000)
    fitted_at <- function(X, k) {
      fitted(ppm(X ~ 1, case$make(k),
        correction = "none", tol = 0.2, mark_range = if (case$marks == "sizes") c(1, 2)
      )) * k^2
    }
    reference <- fitted_at(X, 1)
    order <- sample(X$n)
    expect_equal(fitted_at(X[order], 1), reference[order], tolerance = 1e-6)
    expect_equal(fitted_at(shift(X, c(5000, -300)), 1), reference, tolerance = 1e-4)
    expect_equal(fitted_at(rescale(X, 1 / 1000), 1000), reference, tolerance = 1e-4)
  })
}
