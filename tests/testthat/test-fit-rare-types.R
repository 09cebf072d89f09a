# The pattern with some more points, each of a type of its own.
with_singletons <- function(X, x, y, first = FALSE) {
  own <- paste0("r", seq_along(x))
  types <- if (first) c(own, levels(X$marks)) else c(levels(X$marks), own)
  ppp(c(X$x, x), c(X$y, y), window = X$window, marks = factor(c(as.character(X$marks), own), types))
}

common_rows <- function(fit) {
  table <- quietly(interaction_table(fit))
  table[startsWith(as.character(table$from), "t") & startsWith(as.character(table$to), "t"), ]
}

test_that("two neighbouring types of one point leave the others' table as it was", {
  set.seed(1)
  for (method in c("conditional", "mpl")) {
    for (first in c(TRUE, FALSE)) {
      X <- typed_pattern(400, 3)
      fit <- function(X) quietly(ppm(X ~ marks, MultiStrauss(0.06), method = method))
      plain <- common_rows(fit(X))
      found <- common_rows(fit(with_singletons(X, c(0.5, 0.51), c(0.5, 0.5), first)))
      expect_near(found$estimate, plain$estimate, 0.5 * plain$std.error)
      # The Hessian may now stand in for A1, and the two estimates differ by up to this.
      expect_near(found$std.error, plain$std.error, 0.3 * plain$std.error)
    }
  }
})

test_that("a type that the pairs never seen forbid everywhere has its pairs set aside", {
  set.seed(2)
  X <- typed_pattern(3000, 2)
  X <- X[sqrt((X$x - 0.5)^2 + (X$y - 0.5)^2) > 0.07]
  expect_warning(
    fit <- ppm(with_singletons(X, 0.5, 0.5) ~ marks, MultiStrauss(0.06)), "too few points"
  )
  plain <- ppm(X ~ marks, MultiStrauss(0.06))
  expect_equal(coef(fit)[names(coef(plain))], coef(plain), tolerance = 1e-6)
  # With no interaction, the lone point is a Poisson process of its own.
  expect_equal(fit$maxlogpl, plain$maxlogpl - log(0.88^2) - 1)
  expect_equal(sum(is.na(interaction_table(fit)$estimate)), 3)
  expect_output(print(fit), "the data are too few")
})

test_that("pairs along which the pseudolikelihood has no bound cost the others nothing", {
  # About one lone point in twenty has such neighbours, and here one does.
  set.seed(6)
  X <- typed_pattern(2000, 10)
  plain <- common_rows(ppm(X ~ marks, MultiGeyer(0.04, 2)))
  Y <- with_singletons(X, runif(3, 0.2, 0.8), runif(3, 0.2, 0.8))
  expect_warning(fit <- ppm(Y ~ marks, MultiGeyer(0.04, 2)), "too few points")
  found <- suppressWarnings(common_rows(fit))
  expect_near(found$estimate, plain$estimate, plain$std.error)
  expect_near(median(found$std.error / plain$std.error), 1, 0.1)
})

test_that("standard errors with pairs never seen do not depend on the order of the types", {
  set.seed(4)
  X <- typed_pattern(500, 10, prob = 0.55^(1:10))
  errors <- lapply(list(identity, rev), function(arrange) {
    X$marks <- factor(X$marks, arrange(levels(X$marks)))
    table <- suppressWarnings(interaction_table(ppm(X ~ marks, MultiStrauss(0.05))))
    own <- table[table$from == table$to, ]
    own$std.error[order(as.character(own$from))][1:4]
  })
  expect_equal(errors[[1]], errors[[2]], tolerance = 0.01)
})

test_that("a conditional table has NA for what the data leave open, in any order of the types", {
  set.seed(5)
  X <- typed_pattern(600, 3)
  types <- replace(as.character(X$marks), X$x < 0.06, "edge")
  tables <- lapply(list(identity, rev), function(arrange) {
    X$marks <- factor(types, arrange(sort(unique(types))))
    table <- quietly(
      interaction_table(ppm(X ~ marks, MultiStrauss(0.06), method = "conditional"))
    )
    is_edge <- table$from == "edge" | table$to == "edge"
    expect_false(any(is.finite(table$estimate[is_edge])))
    sort(table$estimate[!is_edge] / table$std.error[!is_edge])
  })
  expect_length(tables[[1]], 6)
  expect_equal(tables[[1]], tables[[2]], tolerance = 1e-6)
})

test_that("nodes that are aimed at the pairs that repel still integrate every pair of types", {
  set.seed(7)
  X <- typed_pattern(300, 3, prob = c(0.7, 0.2, 0.1))
  spec <- spec_for(X ~ marks, MultiStrauss(0.05), correction = "periodic")
  nodes <- nodes_about(spec, seq_len(X$n), 4e4, psi = c(0, 0, 0, -Inf, 0, -5))
  areas <- tapply(nodes$weight, list(X$marks[nodes$owner], nodes$sites$mark), sum)
  expected <- outer(c(table(X$marks)), rep(pi * 0.05^2, 3))
  expect_near(c(areas), c(expected), 0.02 * c(expected))
  expect_gt(mean(X$marks[nodes$owner] == "t03"), 0.3)
})

# One point of type r1, amid a tight cluster of t01 and far from all else.
lone_in_cluster <- function(first = FALSE) {
  X <- typed_pattern(110, 2)
  X <- X[sqrt((X$x - 0.5)^2 + (X$y - 0.5)^2) > 0.16]
  X <- ppp(
    c(X$x, runif(7, 0.49, 0.51)), c(X$y, runif(7, 0.49, 0.51)),
    marks = factor(c(as.character(X$marks), rep("t01", 6), "t02"))
  )
  with_singletons(X, 0.5, 0.5, first)
}

test_that("pairs are set aside in each group of patterns, and are not tested", {
  set.seed(8)
  other <- typed_pattern(150, 3)
  levels(other$marks)[3] <- "r1"
  Y <- list(lone_in_cluster(), other)
  ranked <- HierStrauss(0.06, archy = 1:3)
  each <- lapply(Y, function(X) quietly(ppm(X ~ marks, ranked)))
  expect_true(any(each[[1]]$aside))
  for (order in list(1:2, 2:1)) {
    pooled <- quietly(mppm(Y ~ id * marks, Y[order], ranked, iformula = ~id))
    expect_equal(pooled$maxlogpl, each[[1]]$maxlogpl + each[[2]]$maxlogpl)
  }
  wider <- quietly(update(each[[1]], ~ . + y))
  expect_equal(suppressWarnings(anova(each[[1]], wider))$Df[2], 1)
})

test_that("a lone point with many neighbours does not give the reference pair", {
  tables <- lapply(c(TRUE, FALSE), function(first) {
    X <- withr::with_seed(9, lone_in_cluster(first))
    suppressWarnings(common_rows(ppm(X ~ marks, MultiStrauss(0.06), method = "conditional")))
  })
  expect_false(anyNA(tables[[1]]$std.error))
  expect_equal(tables[[1]]$estimate, tables[[2]]$estimate, tolerance = 1e-4)
})
