test_that("the verdict names the direction, the distances and a remedy", {
  set.seed(1)
  regular <- predictive_check(ppm(cells ~ 1))
  expect_lt(regular$p.value, 0.05)
  expect_match(regular$verdict, "more regular than in the model at distances 0.0.*hybrid_search")
  expect_no_match(regular$verdict, "kppm|mle")
  expect_match(predictive_check(ppm(redwood ~ 1))$verdict, "more clustered.*trend.*kppm")
  cox <- predictive_check(suppressWarnings(kppm(swedishpines ~ 1, "Thomas")))
  expect_match(cox$verdict, "no Cox model can repel")
  expect_match(predictive_check(ppm(swedishpines ~ 1, Strauss(7)))$verdict, "^Nothing is off")
  expect_match(predictive_check(ppm(cells ~ 1), 9)$verdict, "cannot tell")
})

test_that("a wrong count gets the advice that its fit can take", {
  set.seed(2)
  verdict <- function(...) {
    fit <- ppm(swedishpines ~ 1, Strauss(7), ...)
    fit$theta[1] <- fit$theta[1] + 2
    predictive_check(fit, 39, level = 0.9)$verdict
  }
  expect_match(verdict(), "too many points: about .* have 56.*Refit with `method = \"mle\"`, which")
  expect_match(verdict(correction = "translate"), "\"mle\"` and `correction = \"border\"`")
  penalised <- verdict(penalty = "ridge", lambda = 0.01)
  expect_match(penalised, "smaller `lambda`")
  expect_no_match(penalised, "mle")
})

test_that("pseudolikelihood's model of Gordon Square is rejected for its count", {
  set.seed(3)
  gordon <- example_data("gordon")
  near_edge <- setminus.owin(Window(gordon), erosion(Window(gordon), 3))
  fit <- ppm(gordon ~ polynom(x, y, 3) + near_edge,
    Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4)),
    correction = "none"
  )
  expect_no_warning(check <- predictive_check(fit, 19))
  expect_equal(check$p.value, 0.05)
  expect_match(check$verdict, "too many points.*mle")
})

test_that("types and patterns are named", {
  set.seed(4)
  X <- ppp(runif(400), runif(400), marks = factor(rep(letters[1:6], c(150, 50, 50, 50, 50, 50))))
  expect_match(predictive_check(ppm(X ~ 1))$verdict, "more points of type a.*Add `marks`")
  X$x[X$marks == "c"] <- (X$x[X$marks == "e"] + 0.01) %% 1
  X$y[X$marks == "c"] <- X$y[X$marks == "e"]
  for (method in c("mpl", "conditional")) {
    verdict <- predictive_check(ppm(X ~ marks, method = method))$verdict
    expect_match(verdict, "Pairs of c with e are commoner.*MultiGeyer")
    expect_no_match(verdict, "kppm|hybrid_search|mle")
  }
  Y <- list(rpoispp(40), rpoispp(40), rpoispp(150))
  verdict <- predictive_check(suppressWarnings(mppm(Y ~ 1, list(Y = Y))))$verdict
  expect_match(verdict, "more points in pattern 3.*Add `id`")
})

test_that("every kind of fit can be checked, printed and plotted", {
  set.seed(5)
  withr::local_pdf(NULL)
  X <- swedishpines
  sized <- `marks<-`(X, value = runif(X$n))
  plots <- list(Y = list(X, X[1:40], X[30:71]))
  fits <- suppressWarnings(list(
    ppm(X ~ x + I(2 * x), Strauss(7), method = "logi"),
    ppm(X ~ 1, Strauss(7), correction = "ripley"),
    ppm(X ~ 1, Strauss(7), correction = "periodic"), ppm(X ~ s(x), use.gam = TRUE),
    ppm(X ~ I(x > 95.9)), ppm(sized ~ marks), ppm(ppp(0.5, 0.5)), ppm(ppp(numeric(), numeric())),
    mppm(Y ~ 1, plots, random = ~ 1 | id), hybrid_search(ppm(X ~ 1), max_steps = 0),
    profilepl(data.frame(r = 6:7), Strauss, X ~ 1, verbose = FALSE)
  ))
  before <- par("mfrow", "mar", "oma")
  for (fit in fits) {
    check <- expect_no_warning(predictive_check(fit, 4))
    expect_true(check$p.value %in% (1:5 / 5))
    expect_output(print(check), "by 4 simulations")
    expect_invisible(plot(check, main = "A title"))
  }
  expect_equal(par("mfrow", "mar", "oma"), before)
  expect_equal(check$format, format_version)
})

test_that("a posterior keeps its table, and gains the test", {
  set.seed(6)
  posterior <- suppressWarnings(sample_posterior(ppm(redwood ~ 1), iter = 50))
  check <- predictive_check(posterior = posterior, nsim = 39, level = 0.9, rmax = 0.2)
  expect_named(check, c("r", "theo", "median", "lo", "hi"))
  expect_lte(attr(check, "p.value"), 0.1)
  expect_equal(max(attr(check, "check")$table$r, na.rm = TRUE), 0.2)
  expect_output(print(check), "more clustered")
})

test_that("the result does not depend on the threads", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  checks <- lapply(1:2, function(threads) {
    withr::local_options(gibbspp.threads = threads)
    withr::with_seed(7, predictive_check(fit, 9))
  })
  expect_identical(checks[[1]], checks[[2]])
})

test_that("what cannot be checked is refused with advice", {
  fit <- ppm(swedishpines ~ 1, Strauss(7))
  expect_error(predictive_check(cells), "must be a fit", class = "gpp_error_input")
  expect_error(predictive_check(fit = fit), class = "gpp_error_input")
  expect_error(predictive_check(fit, correction = "none"), class = "gpp_error_unknown_argument")
  expect_error(predictive_check(fit, level = 2), "level", class = "gpp_error_input")
  invalid <- ppm(redwood ~ 1, Strauss(0.05))
  expect_error(predictive_check(invalid), "emend", class = "gpp_error_invalid")
  expect_error(
    explaining_failure(fit, fail("The chain ran away.", "runaway")), "Geyer",
    class = "gpp_error_runaway"
  )
})

test_that("a misfit that is only the rounding of the coordinates is put down to that", {
  set.seed(11)
  X <- runifpoint(1500)
  rounded <- ppp(round(X$x, 2), round(X$y, 2), window = square(1), check = FALSE)
  expect_match(predictive_check(ppm(rounded ~ 1), 99)$verdict, "rounded to 0.01")
  clustered <- rThomas(30, 0.03, 30)
  clustered <- ppp(round(clustered$x, 2), round(clustered$y, 2), window = square(1), check = FALSE)
  expect_match(predictive_check(ppm(clustered ~ 1), 99)$verdict, "kppm")
})

test_that("the check of a fit that runs away says so, and that of a wrong count does not warn", {
  set.seed(12)
  fit <- ppm(redwood ~ 1, Geyer(0.05, 2), correction = "none")
  crowded <- replace(fit, "theta", list(c(log(40), log(8))))
  expect_error(predictive_check(crowded), "run away", class = "gpp_error_runaway")
  many <- replace(fit, "theta", list(fit$theta + c(0.7, 0)))
  expect_match(expect_no_warning(predictive_check(many))$verdict, "too many points")
})
