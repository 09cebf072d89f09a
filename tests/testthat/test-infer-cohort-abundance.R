own_row <- function(study, formula = ~group, ...) {
  found <- as.data.frame(compare_groups(study, formula, MultiStrauss(0.033), ...))
  utils::tail(found[found$from == "a" & found$to == "a", ], 1)
}

test_that("the occupied area leaves out holes, and does not depend on nests", {
  set.seed(1)
  holes <- function(X) X[(X$x %% 0.5 - 0.25)^2 + (X$y %% 0.5 - 0.25)^2 > 0.15^2]
  areas <- replicate(10, c(occupied_area(nested_image(1)), occupied_area(holes(runifpoint(1000)))))
  expect_near(rowMeans(areas), c(1, 1 - 4 * pi * 0.15^2), 0.05)
  expect_equal(occupied_area(ppp(c(0.1, 0.5), c(0.1, 0.5))), Inf)
})

test_that("holes that the window hides do not mask a loss of cells", {
  set.seed(1)
  holed <- function(X) X[(X$x - 0.5)^2 + (X$y - 0.5)^2 > 0.4^2]
  Y <- c(replicate(16, holed(nested_image(1)), FALSE), replicate(16, nested_image(0.5), FALSE))
  study <- list(Y = Y, case = gl(16, 2), group = gl(2, 16))
  expect_lt(own_row(study, match_abundance = FALSE)$p.value, 0.01)
  expect_gt(own_row(study)$p.value, 0.05)
})

test_that("the allowance for an interaction does not depend on a number's origin", {
  set.seed(1)
  study <- list(case = 1:32, group = gl(2, 16), age = rep(seq(40, 80, length.out = 16), 2))
  study$Y <- lapply(exp(-(study$group == 2) * (study$age - 40) / 25), nested_image)
  raw <- own_row(study, ~ group * age)
  centred <- own_row(study, ~ group * I(age - 60))
  expect_gt(raw$estimate / raw$std.error, 3)
  expect_near(raw$abundance, raw$estimate, 2 * raw$std.error)
  expect_near(raw$abundance, centred$abundance, raw$std.error / 2)
})

test_that("a loss too large to match gives no p-value, and a warning", {
  set.seed(1)
  Y <- lapply(rep(c(1, 0.02), each = 8), nested_image, size = 60)
  study <- list(Y = Y, case = 1:16, group = gl(2, 8))
  expect_warning(row <- own_row(study), "a-a", class = "gpp_warning_abundance")
  expect_true(is.na(row$p.value) && row$estimate > 0)
})
