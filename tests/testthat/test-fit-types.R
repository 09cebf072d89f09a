test_that("a trend that is split by type gives glm's fit, however it is written", {
  set.seed(1)
  Q <- quadscheme(typed_pattern(200, 4), nd = 12)
  rows <- naive_regression(Q, 0.1)
  formulas <- list(
    ~marks, ~ marks * x, ~ 0 + marks + marks:polynom(x, y, 2), ~ marks / I(x > 0.5) + y, ~x,
    ~ 0 + I(y < 0.3) * marks, ~ marks + I(x * (marks == "t02")), ~ ordered(marks) * cut(x, 0:2 / 2),
    ~ as.integer(marks):x + offset(log(as.integer(marks)) - y)
  )
  for (formula in formulas) {
    fit <- ppm(Q, formula, MultiStrauss(0.1), correction = "none")
    oracle <- exact_glm(update(formula, z ~ . + S), rows)
    expect_equal(c(fitted(fit)), unname(fitted(oracle)), tolerance = 1e-7)
    expect_equal(sort(unname(coef(fit))), sort(unname(coef(oracle))), tolerance = 1e-6)
  }
})

test_that("map coordinates cost a trend by type none of its accuracy", {
  set.seed(2)
  X <- typed_pattern(300, 3, square(100))
  far <- shift(X, c(7e5, 4.3e6))
  for (method in c("mpl", "conditional")) {
    fits <- lapply(list(X, far), ppm, ~ marks * (y + I(y^2)), MultiStrauss(8), method = method)
    expect_equal(fitted(fits[[2]]), fitted(fits[[1]]), tolerance = 1e-4)
    squares <- grep("^marks.*I", names(coef(fits[[1]])), value = TRUE)
    expect_equal(errors_of(fits[[2]])[squares], errors_of(fits[[1]])[squares], tolerance = 1e-3)
  }
})

test_that("types that are integrated together get what each would alone", {
  set.seed(3)
  X <- superimpose(
    a = rThomas(12, 0.04, 7), b = runifpoint(70), c = runifpoint(40), d = runifpoint(30)
  )
  off <- replace(matrix(0.07, 4, 4), c(2, 5), NA)
  interactions <- list(
    MultiStrauss(off), MultiGeyer(0.07, 1.5), SmoothPair(0.08, 4, TRUE, lambda = 1),
    Hybrid(Hardcore(), MultiGeyer(0.03, 1), MultiStrauss(0.08), Geyer(0.05, 2))
  )
  for (interaction in interactions) {
    spec <- spec_for(X ~ marks, interaction, correction = "periodic")
    scene <- spec_scene(spec)
    theta <- rnorm(4 + interaction_size(spec$interaction), 0, 0.2)
    points <- list(dummy_scheme(spec, 20), choice_scheme(spec, seq_len(X$n)))
    for (scheme in c(points, list(first_plan(spec, scene)))) {
      if (is_plan(scheme) && scheme$tiles$lines[1] > 0) next
      together <- apart <- scheme_design(spec, scene, scheme)
      apart$held <- list(
        merge_choices(scheme_blocks(spec, scene, scheme, NULL, as.list(1:4)), scheme)
      )
      expect_length(together$layout$classes, 1)
      expect_equal(design_integrals(together, theta), design_integrals(apart, theta))
    }
  }
})

test_that("the exact integral of a saturated multitype model is that of a fine grid", {
  set.seed(4)
  X <- superimpose(a = rThomas(8, 0.04, 6), b = runifpoint(40), c = runifpoint(25))
  fit <- ppm(X ~ marks, MultiGeyer(0.08, 2), correction = "none")
  grid <- predict(fit, type = "cif", ngrid = 500)
  expect_near(vapply(grid, mean, 0), c(table(X$marks)), 0.1)
})

test_that("the multitype Geyer model has its special cases", {
  set.seed(5)
  X <- typed_pattern(150, 2)
  strauss <- ppm(X ~ marks, MultiStrauss(0.06), rbord = 0.12)
  expect_equal(coef(ppm(X ~ marks, MultiGeyer(0.06, Inf))) * rep(1:2, 2:3), coef(strauss))
  one <- ppp(redwood$x, redwood$y, window = redwood$window, marks = factor(rep("a", redwood$n)))
  expect_equal(
    unname(coef(ppm(one ~ 1, MultiGeyer(0.05, 2)))), unname(coef(ppm(redwood ~ 1, Geyer(0.05, 2))))
  )
  clustered <- superimpose(a = rThomas(10, 0.03, 8), b = rThomas(10, 0.03, 8))
  expect_false(valid.ppm(ppm(clustered ~ marks, MultiStrauss(0.05))))
  expect_true(valid.ppm(ppm(clustered ~ marks, MultiGeyer(0.05, 2))))
  expect_error(MultiGeyer(c(0.1, 0.2), 2), "one distance, or a square matrix")
})

test_that("one distance serves all pairs, and can be searched for", {
  set.seed(6)
  gamma <- matrix(c(0.2, 0.6, 0.6, 0.2), 2)
  X <- rmh(list(
    cif = "straussm", par = list(beta = c(300, 300), gamma = gamma, radii = 0.04), w = square(1)
  ))
  expect_equal(
    coef(ppm(X ~ marks, MultiStrauss(0.04))), coef(ppm(X ~ marks, MultiStrauss(matrix(0.04, 2, 2))))
  )
  expect_near(ppm(X ~ marks, MultiStrauss(search_range(0.02, 0.06)))$irregular, 0.04, 0.002)
})

test_that("the error of a shared coefficient allows for all the types at a node", {
  set.seed(7)
  X <- typed_pattern(400, 12)
  wave <- function(x, y) sin(40 * x) * sin(30 * y)
  fits <- list(ppm(X ~ marks + wave, tol = 1), ppm(unmark(X) ~ wave, tol = 1))
  errors <- vapply(fits, function(fit) {
    integration_error(fit)[["wave"]] * fit$plan$tiles$cells[1]^2
  }, 0)
  expect_near(log(errors[1] / errors[2]), 0, log(2))
})

test_that("a type with one point and pairs never seen cost the others nothing", {
  set.seed(8)
  X <- typed_pattern(500, 3)
  lone <- ppp(c(X$x, 3), c(X$y, 0.5), c(0, 3.5), 0:1, marks = factor(c(as.character(X$marks), "z")))
  X <- lone[lone$marks != "z"]
  marks(X) <- droplevels(X$marks)
  for (method in c("mpl", "conditional")) {
    plain <- ppm(X ~ marks, MultiStrauss(0.05), correction = "none", method = method)
    fit <- quietly(ppm(lone ~ marks, MultiStrauss(0.05), correction = "none", method = method))
    kept <- names(coef(plain))
    rough <- function(fit) suppressWarnings(errors_of(fit), classes = "gpp_warning_singular")
    expect_near(coef(fit)[kept], coef(plain), 0.05 * rough(plain))
    expect_near(rough(fit)[kept], rough(plain), 0.02 * rough(plain))
  }
  fit <- expect_silent(ppm(lone ~ marks, MultiStrauss(0.05), correction = "none"))
  expect_equal(sum(coef(fit) == -Inf), 4)
  expect_length(grep("^Note", capture.output(print(fit))), 1)
})

test_that("sixty types print on one screen, and three hundred are refused with advice", {
  set.seed(9)
  X <- typed_pattern(1500, 60)
  fit <- quietly(ppm(X ~ marks, MultiStrauss(0.02), method = "logi", penalty = "lasso", lambda = 3))
  lines <- capture.output(print(fit))
  expect_lte(length(lines), 24)
  expect_lte(max(nchar(lines)), 110)
  expect_equal(nrow(interaction_table(fit)), 60 * 61 / 2)
  expect_length(fitted(fit), X$n)
  expect_error(
    ppm(typed_pattern(3000, 300) ~ marks, MultiStrauss(0.02)), "Merge the rare types",
    class = "gpp_error_limit"
  )
  withr::local_options(gibbspp.max_bytes = 2e8)
  within <- diag(0.02, 300)
  expect_error(ppm(typed_pattern(3000, 300) ~ marks, MultiStrauss(within)), "max_bytes")
  withr::local_options(gibbspp.max_bytes = 1e7)
  expect_error(leverage(fit), "max_bytes", class = "gpp_error_limit")
})

test_that("the logistic estimate integrates nothing, and is glm's on its dummy points", {
  set.seed(10)
  X <- typed_pattern(150, 3)
  set.seed(11)
  fit <- ppm(X ~ marks * x, MultiStrauss(0.08), correction = "none", method = "logi", nd = 20)
  expect_null(fit$plan)
  set.seed(11)
  dummies <- cross_sites(dummy_scheme(fit$spec, 20)$sites, 0:2)
  rows <- rbind(as.data.frame(X), as.data.frame(sites_pattern(dummies, fit$spec$setting)))
  rows$S <- naive_pair_counts(X, rows, as.integer(rows$marks), 0.08, seq_len(X$n))
  rows$is_data <- seq_len(nrow(rows)) <= X$n
  oracle <- glm(is_data ~ marks * x + S + offset(0 * x - log(400)), binomial(), rows)
  expect_equal(sort(unname(coef(fit))), sort(unname(coef(oracle))), tolerance = 1e-6)
  exact <- fit_objective(ppm(X ~ marks * x, MultiStrauss(0.08), correction = "none", tol = 0.005))
  expect_near(logLik(fit), exact(fit$theta)$value, 0.1)
})

test_that("the table has each pair's coefficient at each range", {
  set.seed(12)
  X <- typed_pattern(400, 3)
  fit <- ppm(
    X ~ marks, Hybrid(Strauss(0.01), near = MultiGeyer(0.03, 2), far = MultiGeyer(0.06, 2))
  )
  table <- interaction_table(fit)
  names <- sprintf("%s.mark%sx%s", ifelse(table$range < 0.05, "near", "far"), table$from, table$to)
  expect_named(table, c("from", "to", "range", "estimate", "std.error", "p.value", "p.adjusted"))
  expect_equal(nrow(table), 12)
  expect_equal(
    as.matrix(table[4:6]), as.matrix(coef(summary(fit))[names, c(1, 2, 6)]), ignore_attr = TRUE
  )
  expect_equal(table$p.adjusted, p.adjust(table$p.value, "BH"))
  ranked <- interaction_table(ppm(X ~ marks, HierStrauss(0.04, archy = 3:1)))
  expect_true(all(as.integer(ranked$from) >= as.integer(ranked$to)))
  expect_error(interaction_table(ppm(cells ~ 1, Strauss(0.1))), "no interaction between types")
  withr::local_pdf(NULL)
  expect_identical(plot(table), table)
})
