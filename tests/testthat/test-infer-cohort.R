test_that("a change in the commonest pair is found in it, at its size, and in no other", {
  set.seed(1)
  changes <- rep(c(0, -0.6), each = 6)
  Y <- lapply(changes, function(change) strauss_image(c(900, 300, 300, 200), c(1, 1), change))
  study <- list(Y = Y, case = 1:12, group = factor(changes, c(0, -0.6)))
  for (method in c("conditional", "mpl")) {
    found <- compare_groups(study, interaction = MultiStrauss(0.04), method = method)
    truth <- c(-0.6, numeric(9))
    expect_lt(max(abs(found$estimate - truth) / found$std.error), qt(1 - 0.001 / 2, 10))
    expect_equal(which(found$p.adjusted < 0.01), 1)
  }
  expect_s3_class(found, "data.frame")
  expect_named(found, c(
    "from", "to", "term", "estimate", "std.error", "p.value", "p.adjusted", "range", "df",
    "subjects", "abundance"
  ))
  expect_equal(found$p.adjusted, p.adjust(found$p.value, "BH"))
})

test_that("two types that both avoid a third are not taken to attract each other", {
  set.seed(1)
  Y <- lapply(rep(c(1, 0.1), each = 6), function(strength) {
    gamma <- matrix(1, 4, 4)
    gamma[1, 2:3] <- gamma[2:3, 1] <- strength
    par <- list(beta = c(400, 200, 200, 100), gamma = gamma, radii = 0.04)
    rmh(rmhmodel(cif = "straussm", par = par, w = square(2), types = letters[1:4]))
  })
  study <- list(Y = Y, case = 1:12, group = gl(2, 6))
  marginal <- vapply(Y, function(X) Kcross(X, "b", "c", r = c(0, 0.04))$iso[2], 0)
  expect_lt(t.test(log(marginal) ~ study$group)$p.value, 0.01)
  found <- compare_groups(study, interaction = MultiStrauss(0.04))
  expect_equal(paste0(found$from, found$to)[which(found$p.adjusted < 0.01)], c("ab", "ac"))
})

test_that("with many cells, it is Student's test on the subjects' separate fits", {
  set.seed(1)
  Y <- lapply(1:6, function(k) {
    superimpose(a = rThomas(150, 0.01 * k, 6), b = rStrauss(1200, 0.15 * k, 0.02))
  })
  study <- list(Y = Y, case = 1:6, group = gl(2, 3))
  found <- compare_groups(study, interaction = MultiGeyer(0.02, 2), method = "mpl")
  own <- sapply(Y, function(X) interaction_table(ppm(X ~ marks, MultiGeyer(0.02, 2)))$estimate)
  for (pair in c(1, 3)) {
    oracle <- t.test(own[pair, 4:6], own[pair, 1:3], var.equal = TRUE)
    expect_near(found$estimate[pair], -diff(unname(oracle$estimate)), 0.2 * oracle$stderr)
    expect_near(found$std.error[pair] / oracle$stderr, 1, 0.1)
  }
  subjects <- subject_estimates(found)
  expect_named(subjects, c("case", "group", "a_a", "a_b", "b_b"))
  expect_near(subjects$a_a, own[1, ], 0.03)
})

test_that("groups that differ only in abundance and holes differ in no interaction", {
  set.seed(1)
  shares <- 0.85^(1:14)
  holed <- function(X) X[(X$x %% 0.25 > 0.12) | (X$y %% 0.25 > 0.12)]
  p <- replicate(3, {
    Y <- c(
      replicate(6, shuffled_image(shares, 500), FALSE),
      replicate(6, holed(shuffled_image(shares * c(2, 0.5), 500)), FALSE)
    )
    compare_groups(list(Y = Y, case = 1:12, group = gl(2, 6)))$p.value
  })
  expect_gt(mean(!is.na(p)), 0.95)
  expect_near(mean(p < 0.05, na.rm = TRUE), 0.05, 0.02)
})

test_that("a clustered type that only loses cells at random is not found to change", {
  set.seed(1)
  Y <- lapply(rep(c(1, 0.4), each = 16), nested_image)
  study <- list(Y = Y, case = gl(16, 2), group = gl(2, 16))
  own_pair <- function(...) compare_groups(study, interaction = MultiStrauss(0.033), ...)[1, ]
  expect_lt(own_pair(match_abundance = FALSE)$p.value, 0.001)
  seed <- .Random.seed
  found <- own_pair()
  expect_identical(.Random.seed, seed)
  expect_gt(found$p.value, 0.05)
  expect_near(found$abundance, found$estimate, 2 * found$std.error)
  # If as few cells do not cluster, that is found all the same.
  study$Y[17:32] <- rmpoispp(c(a = 160, b = 300, c = 300), nsim = 16)
  expect_lt(own_pair()$p.adjusted, 0.01)
})

test_that("types with few cells in each image do not seem to avoid themselves, or seek others", {
  set.seed(1)
  types <- factor(rep(letters[1:9], c(rep(6, 8), 76)))
  study <- list(Y = replicate(60, ppp(runif(124), runif(124), marks = types), FALSE), case = 1:60)
  found <- compare_groups(study, ~1, MultiStrauss(0.15), correction = "none")
  own <- found[found$from == found$to & found$from != "i", ]
  # Fitting each image's levels would take log(6 / 5) from these, and its other pairs twice that.
  error <- sqrt(sum(own$std.error^2)) / 8
  expect_lt(2.5 * error, log(6 / 5))
  expect_near(mean(own$estimate), 0, 2.5 * error)
  common <- found[found$from != "i" & found$to == "i", ]
  expect_near(mean(common$estimate), 0, 2.5 * sqrt(sum(common$std.error^2)) / 8)
})

test_that("the result does not depend on order, units or the reference group", {
  set.seed(1)
  study <- small_cohort()
  columns <- c("estimate", "std.error", "p.value")
  found <- as.data.frame(compare_groups(study))[columns]
  other <- lapply(study, `[`, sample(16))
  other$Y <- lapply(other$Y, function(X) {
    ppp(1000 * X$x, 1000 * X$y, square(1000), marks = factor(X$marks, c("a", "b", "c", "unused")))
  })
  other$group <- relevel(other$group, "v")
  again <- compare_groups(other, interaction = MultiStrauss(80))
  expect_equal(again$subjects, rep(c(8, 0), c(6, 4)))
  expect_true(all(is.na(again$estimate[7:10])))
  expect_near(-again$estimate[1:6], found$estimate, 0.02 * min(found$std.error))
  expect_near(again$std.error[1:6] / found$std.error, rep(1, 6), 0.02)
})

test_that("numbers, terms within subjects and several ranges each get their rows", {
  set.seed(1)
  study <- list(case = rep(1:8, each = 2), part = gl(2, 1, 16), age = rep(4 * (1:8), each = 2))
  study$Y <- lapply(-0.02 * study$age - 0.5 * (study$part == 2), function(change) {
    strauss_image(rep(500, 3), change = change)
  })
  found <- compare_groups(study, ~ part + age, Hybrid(MultiStrauss(0.04), MultiStrauss(0.06)))
  expect_equal(c(table(found$term, found$range)), rep(6, 4))
  truth <- with(found, (from == "a" & to == "b" & range == 0.04) * c(-0.5, -0.02)[term])
  expect_lt(max(abs(found$estimate - truth) / found$std.error), qt(1 - 0.001 / 2, 6))
  expect_true(all(found$p.value[truth != 0] < 0.05))
  expect_lte(max(found$df), 7)
  expect_true("a_b_0.04" %in% names(subject_estimates(found)))
})

test_that("subjects that lack a type are counted out of its rows, and get no estimate", {
  set.seed(1)
  study <- small_cohort()
  study$Y[c(1:2, 15:16)] <- lapply(study$Y[c(1:2, 15:16)], function(X) X[X$marks != "b"])
  found <- compare_groups(study)
  expect_equal(found$subjects, ifelse(found$from == "b" | found$to == "b", 6, 8))
  expect_equal(which(is.na(subject_estimates(found)$a_b)), c(1, 8))
  long <- subject_estimates(found[found$from == "a", ], "long")
  wide <- subject_estimates(found)[c("a_a", "a_b", "a_c")]
  expect_equal(long$estimate, unlist(wide, use.names = FALSE))
  expect_true(all(long$weight > 0 & long$weight < 1, na.rm = TRUE))
  study$group <- gl(2, 2, 16)
  expect_identical(subject_estimates(compare_groups(study))$a_c, subject_estimates(found)$a_c)
})

test_that("faults of design are named", {
  set.seed(1)
  study <- small_cohort(6)
  with_entry <- function(name, k, new) replace(study, name, list(replace(study[[name]], k, new)))
  expect_warning(compare_groups(with_entry("group", 1, "v")), "images of case p1")
  expect_warning(compare_groups(with_entry("group", 1:4, "v")), "one subject has u \\(case p3\\)")
  expect_warning(compare_groups(with_entry("group", 1:2, NA)), "images 1, 2.*none of case p1")
  expect_warning(compare_groups(with_entry("Y", 3, list(study$Y[[3]][0]))), "no cells: image 3")
  tiny <- ppp(0.05, 0.05, square(0.1), marks = factor("a"))
  expect_warning(compare_groups(with_entry("Y", 4, list(tiny))), "all border: image 4")
  expect_message(compare_interactions(study, ~group, MultiStrauss(0.08)), "subject of its own")
  expect_error(suppressWarnings(compare_groups(lapply(study, `[`, 5:8))), "few subjects.*p3, p4")
  expect_error(compare_groups(lapply(study, `[`, 1:6)), "in every image")
  expect_error(compare_groups(study, ~stage), "no column stage")
  expect_error(compare_groups(study, ~ group + (1 | case)), "no random terms")
  expect_error(compare_groups(study, ~ group + I(group == "u")), "cannot be told")
  expect_error(compare_groups(study, interaction = Strauss(0.1)), "one strength for each pair")
  expect_error(compare_groups(study, rbord = 0.6), "leaves nothing")
  expect_error(compare_groups(study[-1]), "as_study")
})

test_that("faults in the cells or the range are named, with their image", {
  set.seed(1)
  study <- small_cohort(4)
  with_image <- function(X) replace(study, "Y", list(replace(study$Y, 3, list(X))))
  X <- study$Y[[3]]
  expect_warning(compare_groups(with_image(X[c(1, 1:150)])), "share a location in image \"3\"")
  cored <- Hybrid(Hardcore(0.03), MultiStrauss(0.08))
  expect_error(compare_groups(study, interaction = cored), "apart.*pattern 1")
  X$marks[5] <- NA
  expect_error(compare_groups(with_image(X)), "Points 5 have no mark.*pattern 3")
  expect_warning(compare_groups(study, interaction = MultiStrauss(1e-4)), "longest range is 1e-04")
  twice <- Hybrid(MultiStrauss(0.1), MultiGeyer(0.1, 2))
  expect_error(compare_groups(study, interaction = twice), "range of its own")
  study$Y <- lapply(study$Y, function(X) X[X$marks == "a"])
  expect_error(compare_groups(study), "Every cell has the type")
})

test_that("odd names and times are kept apart, and bound tables lose their subjects", {
  set.seed(1)
  study <- small_cohort(6)
  study$Y <- lapply(study$Y, function(X) {
    ppp(X$x, X$y, marks = factor(X$marks, labels = c("T+", "T-", "B")))
  })
  study$weight <- rep(61:66, each = 2)
  study$`time taken` <- as.POSIXct("2024-03-01 09:00", "UTC") + 600 * study$weight
  found <- compare_groups(study, ~`time taken`)
  expect_equal(600 * found$estimate, compare_groups(study, ~weight)$estimate, tolerance = 1e-4)
  expect_true(all(c("T+_T-", "T-_T-") %in% names(subject_estimates(found))))
  long <- subject_estimates(found, "long")
  expect_equal(c(max(long$weight) < 1, range(long$weight.1)), c(TRUE, 61, 66))
  withr::local_pdf(NULL)
  expect_equal(nrow(plot(found, c("T+", "B"))), 6)
  expect_error(subject_estimates(rbind(found, found)), "a result of compare_interactions")
})

test_that("the plots show the pair and the images that they say", {
  set.seed(1)
  study <- small_cohort()
  study$Y[9:16] <- lapply(c(2, 2, 6, 1, 2, 2, 2, 2), function(nests) {
    centres <- matrix(runif(2 * nests, 0.1, 0.9), ncol = 2)[rep(seq_len(nests), 3), ]
    at <- centres + runif(length(centres), -0.02, 0.02)
    X <- shuffled_image(c(3, 2, 0), 150)
    superimpose(X, ppp(at[, 1], at[, 2], marks = factor(rep("c", 3 * nests), letters[1:3])))
  })
  found <- compare_groups(study, ~ group + part)
  withr::local_pdf(NULL)
  expect_equal(nrow(plot(found, term = "groupv")), 6)
  drawn <- plot(found, pair = c("c", "c"), term = "groupv")
  expect_gt(min(drawn$estimate[drawn$at == "v"]), median(drawn$estimate[drawn$at == "u"]))
  best <- as.numeric(names(plot(found, "c", "images", "groupv")))
  expect_true(best[1] <= 8 && best[2] > 8)
  expect_error(plot(found, c("a", "z")), "no row")
  expect_error(plot(found[1:3]), "all its columns")
  expect_output(print(subset(found, from == "a")), "From 16 images of 8 subjects")
})
