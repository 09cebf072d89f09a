conditional <- function(...) ppm(..., method = "conditional")

test_that("with no interaction it is the multinomial logit of glm and nnet", {
  set.seed(1)
  X <- typed_pattern(300, 2)
  fit <- conditional(X ~ marks * (x + y))
  oracle <- glm(marks ~ x + y, binomial(), as.data.frame(X), control = list(epsilon = 1e-12))
  expect_named(coef(fit), c("markst02", "markst02:x", "markst02:y"))
  expect_equal(unname(coef(fit)), unname(coef(oracle)))
  expect_equal(unname(vcov(fit)), unname(vcov(oracle)), tolerance = 1e-6)
  expect_equal(c(fit$maxlogpl, AIC(fit)), c(logLik(oracle), AIC(oracle)))
  expect_equal(
    anova(conditional(X ~ marks), fit)$Deviance[2], oracle$null.deviance - oracle$deviance
  )

  skip_if_not_installed("nnet")
  X <- typed_pattern(400, 4)
  fit <- conditional(X ~ marks * x)
  oracle <- nnet::multinom(marks ~ x, as.data.frame(X), trace = FALSE, reltol = 1e-14)
  expect_equal(unname(coef(fit)), c(coef(oracle)), tolerance = 1e-5)
  expect_equal(fitted(fit, type = "types"), fitted(oracle), tolerance = 1e-5, ignore_attr = TRUE)
  at <- data.frame(x = c(0.2, 0.9), y = 0.5)
  expect_equal(
    predict(fit, locations = at), predict(oracle, at, "probs"), tolerance = 1e-5, ignore_attr = TRUE
  )
})

test_that("with an interaction it is survival's conditional logit, less the reference pair", {
  skip_if_not_installed("survival")
  set.seed(2)
  X <- typed_pattern(400, 3)
  fit <- conditional(X ~ marks * x, MultiStrauss(0.07))
  rows <- naive_choices(X, 0.07)
  rows <- rows[bdist.points(X)[rows$point] >= 0.07, ]
  design <- cbind(model.matrix(~ marks * x, rows)[, -c(1, 4)], rows$S[, -1])
  strata <- survival::strata
  oracle <- survival::coxph(
    survival::Surv(1 + 0 * rows$x, rows$chosen) ~ design + strata(rows$point)
  )
  expect_false("markt01xt01" %in% names(coef(fit)))
  expect_equal(unname(coef(fit)), unname(coef(oracle)), tolerance = 1e-6)
  expect_equal(fit$maxlogpl, oracle$loglik[2])
  expect_equal(fit$maxlogpl, sum(log(fitted(fit)[bdist.points(X) >= 0.07])))
  bread <- unname(vcov(oracle))
  expect_equal(unname(vcov(fit, hessian = TRUE)), bread, tolerance = 1e-6)

  odds <- exp(drop(design %*% coef(oracle)))
  scores <- rowsum((rows$chosen - odds / ave(odds, rows$point, FUN = sum)) * design, rows$point)
  near <- (distance_matrix(X) <= 0.07)[unique(rows$point), unique(rows$point)]
  sandwich <- bread + bread %*% crossprod(scores, near %*% scores) %*% bread
  expect_equal(unname(vcov(fit)), sandwich, tolerance = 1e-5)

  pairs <- c(0, coef(fit)[5:9])
  seen <- colSums(rows$S[rows$chosen, ])
  expect_equal(interaction_table(fit)$estimate, unname(pairs - weighted.mean(pairs, seen)))
})

test_that("whatever the types share cancels", {
  set.seed(3)
  X <- typed_pattern(300, 3)
  crowd <- function(x, y) 1 + 1e6 * (x > 0.5)
  plain <- conditional(X ~ marks, MultiGeyer(0.06, 2), correction = "none")
  roomy <- ppp(X$x, X$y, c(-3, 2), c(0, 9), marks = X$marks)
  others <- list(
    conditional(roomy ~ marks + polynom(x, y, 2), MultiGeyer(0.06, 2), correction = "none"),
    conditional(X ~ marks + offset(100 * log(crowd)), MultiGeyer(0.06, 2), correction = "none"),
    conditional(
      X ~ marks, Hybrid(Hardcore(), Strauss(0.1), MultiGeyer(0.06, 2)), correction = "none"
    )
  )
  for (fit in others) {
    expect_equal(unname(coef(fit)), unname(coef(plain)), tolerance = 1e-6)
    expect_equal(unname(vcov(fit)), unname(vcov(plain)), tolerance = 1e-6)
    expect_equal(fit$maxlogpl, plain$maxlogpl)
  }
})

test_that("new types follow their exact law, at the same locations", {
  set.seed(4)
  X <- typed_pattern(200, 2)
  few <- order((X$x - 0.5)^2 + (X$y - 0.5)^2)[1:4]
  around <- disc(sqrt(max((X$x[few] - 0.5)^2 + (X$y[few] - 0.5)^2)) + 1e-3, c(0.5, 0.5))
  fit <- quietly(conditional(X ~ marks, MultiGeyer(0.08, 1.5), correction = "none"))
  fit$spec <- with_domain(fit$spec, NULL, around)
  expect_equal(which(fit$spec$used), sort(few))
  theta <- c(0.3, 0.8, -0.6, 0.4)
  states <- as.matrix(expand.grid(rep(list(1:2), 4)))
  weights <- apply(states, 1, function(state) {
    X$marks[few] <- levels(X$marks)[state]
    exp(sum(theta * c(sum(state == 2), naive_type_geyer(X, 0.08, 1.5))))
  })
  draws <- simulate(fit, 1500, new.coef = theta)
  state <- vapply(draws, function(Y) sum((as.integer(Y$marks[few]) - 1) * 2^(0:3)), 0)
  expect_gt(
    chisq.test(
      tabulate(state + 1, 16), p = weights / sum(weights), simulate.p.value = TRUE
    )$p.value,
    1e-3
  )
  expect_equal(as.data.frame(draws[[1]][-few]), as.data.frame(X[-few]))
})

test_that("the sandwich is the spread of the estimates", {
  set.seed(5)
  fit <- conditional(typed_pattern(700, 2) ~ marks, MultiStrauss(0.04))
  truth <- c(0.3, -0.5, -0.1)
  z <- vapply(simulate(fit, 120, new.coef = truth), function(Y) {
    again <- update(fit, Y)
    (coef(again) - truth) / suppressWarnings(errors_of(again), "gpp_warning_singular")
  }, truth)
  expect_near(rowMeans(z), 0, 4 / sqrt(120))
  expect_near(apply(z, 1, sd), 1, 4 / sqrt(240))
})

test_that("a hard core between types forbids them, in the fit and in the draws", {
  set.seed(6)
  cores <- matrix(c(NA, 0.03, 0.03, NA), 2)
  X <- rmh(list(cif = "multihard", par = list(beta = c(150, 150), hradii = cores), w = square(1)))
  fit <- conditional(X ~ marks, MultiHard(cores), correction = "none")
  alone <- nndist(X) >= 0.03
  expect_equal(unname(plogis(coef(fit))), mean(X$marks[alone] == "2"))
  Y <- split(simulate(fit, drop = TRUE))
  expect_gte(min(nncross(Y[[1]], Y[[2]], what = "dist")), 0.03)
})

test_that("what needs an intensity is refused, with the cause", {
  set.seed(7)
  X <- typed_pattern(100, 2)
  fit <- conditional(X ~ marks, MultiStrauss(0.1))
  weighted <- function(fit) Kinhom(X, fit)
  for (f in list(residuals, Kres, leverage, rmhmodel, rperfect, quadrat.test, weighted)) {
    expect_error(f(fit), class = "gpp_error_conditional")
  }
  expect_error(AIC(fit, ppm(X ~ marks, rbord = 0.1)), class = "gpp_error_incomparable")
  expect_error(conditional(cells ~ 1), "two or more types")
  expect_error(conditional(X ~ marks, HierStrauss(0.1)), "hierarchical")
  expect_error(conditional(X ~ marks, nd = 10), "does not apply")
  expect_error(simulate(fit, w = square(2)), "own locations")
})

test_that("a vanishing ridge gives the plain contrasts and errors, and emend changes nothing", {
  set.seed(11)
  X <- typed_pattern(300, 3)
  plain <- conditional(X ~ marks + marks:x, MultiStrauss(0.06))
  ridge <- update(plain, penalty = "ridge", penalise = "both", lambda = 1e-5)
  expect_equal(coef(ridge), coef(plain), tolerance = 1e-4)
  expect_equal(vcov(ridge), vcov(plain), tolerance = 1e-4)
  expect_equal(interaction_table(ridge), interaction_table(plain), tolerance = 1e-4)
  expect_equal(coef(update(plain, emend = TRUE)), coef(plain))
})

test_that("what cancels under a penalty is not reported", {
  set.seed(12)
  X <- typed_pattern(200, 2)
  lasso <- conditional(X ~ marks * x, penalty = "lasso", lambda = 0.1)
  expect_named(coef(lasso), c("markst02", "markst02:x"))
  smooth <- conditional(X ~ marks, SmoothPair(0.06, 5))
  expect_named(coef(smooth), "markst02")
  expect_error(pair_potential(smooth), "cancels")
})

test_that("a bootstrap keeps the reference pair of its fit", {
  set.seed(13)
  X <- typed_pattern(400, 2, prob = c(0.1, 0.9))
  fit <- conditional(X ~ marks, MultiStrauss(0.06))
  expect_false("markt01xt01" %in% setdiff(all_coef_names(fit$spec), names(coef(fit))))
  X$marks <- factor(levels(X$marks)[3 - as.integer(X$marks)])
  expect_named(coef(refit(fit, X)), names(coef(fit)))
})

test_that("the table of smooth curves does not depend on the reference pair", {
  set.seed(14)
  X <- typed_pattern(300, 3)
  estimates <- lapply(list(identity, rev), function(arrange) {
    X$marks <- factor(X$marks, arrange(levels(X$marks)))
    sort(interaction_table(conditional(X ~ marks, SmoothPair(0.08, 5, TRUE, lambda = 2)))$estimate)
  })
  expect_equal(estimates[[1]], estimates[[2]], tolerance = 1e-5)
})

test_that("a pattern without points changes no test between conditional fits", {
  set.seed(3)
  Y <- list(typed_pattern(150, 3), typed_pattern(120, 3))
  tests <- lapply(list(Y, c(Y, list(Y[[1]][integer()]))), function(Y) {
    fit <- quietly(mppm(Y ~ id * marks, list(Y = Y), MultiGeyer(0.07, 2), method = "conditional"))
    quietly(drop1(fit, test = "Chisq"))[["Pr(>Chi)"]]
  })
  expect_equal(tests[[2]], tests[[1]], tolerance = 1e-6)
})

test_that("a level cancels even where the last type is very rare", {
  withr::local_seed(21)
  counts <- replicate(20, c(round(stats::runif(3, 0.8, 1.2) * c(2400, 1200, 400)), 1))
  Y <- lapply(asplit(counts, 2), function(own) {
    X <- runifpoint(sum(own), square(1))
    marks(X) <- factor(rep(letters[1:4], own))
    X
  })
  # The offset cancels, but has each point summed by itself, so that rounding errors add up.
  fit <- mppm(Y ~ 0 + id:marks + offset(sin(x)), Y, method = "conditional")
  # Against a last type of one point, the log odds are the log counts.
  common <- c(t(counts[1:3, ]))
  expect_equal(unname(coef(fit)), log(common), tolerance = 1e-6)
  expect_equal(unname(diag(vcov(fit))), 1 + 1 / common, tolerance = 1e-6)
})

test_that("a term that repeats others is NA, and is not said to cancel", {
  set.seed(22)
  X <- typed_pattern(400, 3)
  z <- function(x, y) 2 * x + 1
  plain <- conditional(X ~ marks * x, MultiStrauss(0.05))
  expect_warning(
    fit <- conditional(X ~ marks * (x + z), MultiStrauss(0.05)), "Not identifiable.*markst02:z"
  )
  kept <- names(coef(plain))
  expect_named(which(is.na(coef(fit))), c("markst02:z", "markst03:z"))
  expect_equal(coef(fit)[kept], coef(plain))
  expect_equal(suppressWarnings(vcov(fit))[kept, kept], vcov(plain))
  expect_equal(fitted(fit), fitted(plain))

  study <- list(Y = replicate(3, typed_pattern(200, 2), FALSE), v = c(1, 2, 4))
  expect_warning(mppm(Y ~ marks * v + marks * id, study, method = "conditional"), "markst02:id3")
})

test_that("an unused type does not change a group penalty", {
  set.seed(23)
  X <- typed_pattern(400, 3)
  wider <- X
  marks(wider) <- factor(marks(X), c(levels(marks(X)), "unused"))
  for (method in c("mpl", "conditional")) {
    grouped <- function(X) {
      coef(ppm(X ~ marks * x, method = method, penalty = "group", lambda = 0.1))
    }
    expected <- grouped(X)
    expect_true(expected[["markst02:x"]] != 0)
    expect_equal(suppressWarnings(grouped(wider))[names(expected)], expected, tolerance = 1e-5)
  }
})
