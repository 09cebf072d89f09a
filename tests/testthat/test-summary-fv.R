stored_table <- function(x) {
  kept <- c("names", "row.names", "argu", "fname", "valu", "shade", "alim", "alpha", "simfuns")
  attributes(x) <- c(attributes(x)[intersect(kept, names(attributes(x)))], list(
    dotnames = setdiff(attr(x, "dotnames"), attr(x, "shade")), class = c("gpp_fv", "data.frame")
  ))
  x
}

test_that("calculations act on the estimates, and leave the argument", {
  K <- Kest(cells)
  L <- as.data.frame(Lest(cells))
  for (table in list(K, stored_table(K))) {
    expect_equal(as.data.frame(sqrt(table / pi)), L)
    expect_equal(as.data.frame(eval.fv(sqrt(table / pi))), L)
    expect_equal(as.data.frame(eval.fv(sqrt(a / pi), list(a = table))), L)
    expect_equal(as.data.frame(with(table, sqrt(. / pi))), L)
    expect_equal((K - table)$r, K$r)
    expect_equal(range(K - table), c(0, 0))
    expect_s3_class(table[], "fv")
  }
  expect_equal(with(K, .y - .x), K$iso - K$r)
  expect_equal(with(K, iso - theo, fun = TRUE)$y, K$iso - K$theo)
  expect_equal((1 - K)$iso, 1 - K$iso)
  expect_equal((-K)$iso, -K$iso)
  expect_equal(max(K), max(K$iso, K$trans, K$border, K$theo))
  expect_equal(fv_title(sqrt(K / pi)), "sqrt((K/3.142))(r)")
  expect_error(K + 1:2, "513 numbers")
  expect_error(eval.fv(sum(K)), "each row")
  expect_error(eval.fv(pi), "No variable")
  expect_error(K - Gest(cells), "no estimate in common")
})

test_that("tables on different grids are interpolated where both are known", {
  line <- function(r, slope, ...) new_fv(list(r = r, y = slope * r), "f", ...)
  total <- line(0:10, 1) + line(seq(2.5, 20, 0.5), 2)
  expect_equal(as.data.frame(total), data.frame(r = seq(2.5, 10, 0.5), y = 3 * seq(2.5, 10, 0.5)))
  expect_error(line(0:1, 1) + line(2:3, 1), "no range")
  metres <- line(0:1, 1, units = as_units("m"))
  expect_error(metres + line(0:1, 1, units = as_units("km")), class = "gpp_error_units")
  G <- Gest(cells, r = 0:20 / 200)
  E <- Fest(cells, r = 0:20 / 200)
  gap <- eval.fv(G - E, equiv = list(cs = "han"))
  expect_named(gap, c("r", "theo", "han", "rs", "km"))
  expect_equal(gap$han, G$han - E$cs)
})

test_that("a band is transformed with its curve, and a test is not carried over", {
  withr::local_seed(1)
  E <- envelope(cells, Kest, 19, global = TRUE, savefuns = TRUE)
  for (changed in list(sqrt(E), eval.fv(sqrt(E)), with(E, sqrt(.)))) {
    expect_equal(changed$hi, sqrt(E$hi))
    expect_null(attr(changed, "p.value"))
    expect_null(attr(changed, "simfuns"))
  }
})

test_that("editing a table keeps a label for each column", {
  K <- Kest(cells)
  K$gap <- K$iso - K$theo
  K[["border"]] <- NULL
  K[2, "gap"] <- 5
  names(K)[names(K) == "iso"] <- "best one"
  joined <- cbind(K, Kest(cells, correction = "translate"), z = 1)
  expect_named(joined, c("r", "theo", "trans", "best one", "gap", "theo.1", "trans.1", "z"))
  expect_length(attr(joined, "labl"), 8)
  expect_equal(fv_values(K), Kest(cells)$iso)
  expect_equal(K$gap[2], 5)
  expect_equal(data.frame(K, check.names = FALSE), as.data.frame(K))
  expect_equal(as.function(K, value = "*")(K$r[2], "gap"), 5)
  expect_equal(class(cbind(K, Gest(cells))), "data.frame")
  K$r <- NULL
  expect_equal(class(K), "data.frame")
})

test_that("spatstat's functions take our tables, and agree with their own", {
  skip_if_not_installed("spatstat.explore")
  withr::local_pdf(NULL)
  withr::local_seed(1)
  X <- superimpose(`CD8 T%` = cells, `1-b` = runifpoint(30))
  fit <- ppm(cells ~ x)
  tables <- list(
    Kcross(X), Gest(X), pcf(X), Kres(fit), rhohat(cells, "x"), envelope(X, Lest, 3)
  )
  for (x in tables) {
    expect_no_error(spatstat.explore::plot.fv(x))
    expect_equal(fv_values(spatstat.explore::eval.fv(2 * x)), 2 * fv_values(x))
    expect_equal(fv_values(spatstat.explore::with.fv(x, . + 1)), fv_values(x) + 1)
    expect_equal(spatstat.explore::fvnames(x, ".y"), attr(x, "valu"))
  }
  E <- tables[[6]]
  expect_equal(spatstat.explore::eval.fv(2 * E)$hi, 2 * E$hi)
  array <- alltypes(X, "K")
  expect_equal(spatstat.explore::eval.fasp(2 * array)$fns[[2]]$iso, 2 * array$fns[[2]]$iso)

  r <- seq(0, 0.2, length.out = 21)
  patterns <- list(runifpoint(30), runifpoint(90))
  for (ratio in c(FALSE, TRUE)) {
    pooled <- lapply(list(Kest, spatstat.explore::Kest), function(f) {
      as.data.frame(do.call(spatstat.explore::pool, lapply(patterns, f, r = r, ratio = ratio)))
    })
    columns <- c("pooliso", "pooltrans", "poolborder", "variso")
    expect_equal(pooled[[1]][columns], pooled[[2]][columns], tolerance = 1e-6)
  }
  both <- spatstat.explore::collapse.fv(list(a = Kest(X), b = Kest(cells)), different = "iso")
  expect_equal(both$b, Kest(cells)$iso)
  ours <- Kest(X, r = r)
  theirs <- spatstat.explore::Kest(X, r = r)
  expect_near(eval.fv(ours - theirs)$trans, 0, 1e-3)
  expect_equal(cbind(ours, theirs)$iso.1, theirs$iso)
})

test_that("loading spatstat does not change what the user's calls do", {
  skip_if_not_installed("spatstat.explore")
  found <- in_new_session(function() {
    work <- function() {
      set.seed(1)
      E <- envelope(cells, Lest, 3, r = 0:5 / 50)
      E$extra <- 1
      E[1, "obs"] <- 2
      names(E)[6] <- "more"
      list(
        E, E[-1], E[1:2, ], E * 2, sqrt(E), max(E), cbind(E, E), with(E, . - r), summary(E),
        as.data.frame(E), utils::capture.output(print(E)), as.function(E)(1)
      )
    }
    alone <- work()
    loaded <- isNamespaceLoaded("spatstat.explore")
    loadNamespace("spatstat.explore")
    list(alone = alone, beside = work(), loaded = loaded)
  })
  expect_false(found$loaded)
  expect_identical(found$beside, found$alone)
})

test_that("spatstat's tests and envelopes, and GET, take our summaries and envelopes", {
  skip_if_not_installed("spatstat.explore")
  withr::local_seed(2)
  X <- runifpoint(40)
  test <- spatstat.explore::dclf.test(cells, Lest, rmax = 0.2, nsim = 9, verbose = FALSE)
  expect_equal(test$p.value, 0.1)
  for (Y in list(X, ppm(X ~ x))) {
    E <- envelope(Y, Lest, 19, savefuns = TRUE, global = TRUE)
    for (name in c("dclf.test", "mad.test")) {
      theirs <- getExportedValue("spatstat.explore", name)(E, rinterval = c(0.02, 0.2))
      ours <- get(name)(E, rinterval = c(0.02, 0.2))
      expect_equal(unlist(ours$statistic), unlist(theirs$statistic))
    }
  }
  parts <- replicate(2, envelope(X, Lest, 4, savefuns = TRUE), simplify = FALSE)
  expect_equal(do.call(spatstat.explore::pool, parts)$hi, pmax(parts[[1]]$hi, parts[[2]]$hi))
  given <- runifpoint(40, nsim = 3)
  expect_equal(
    envelope(X, spatstat.explore::Gest, 3, simulate = given)$hi,
    spatstat.explore::envelope(X, spatstat.explore::Gest, 3,
      simulate = given, correction = "km", verbose = FALSE
    )$hi
  )
  skip_if_not_installed("GET")
  expect_equal(attr(GET::global_envelope_test(E), "p"), attr(E, "p.value"))
})

test_that("envelopes and tables stored by a release work in calculations and tests", {
  stored <- readRDS(test_path("fixtures", "release-0.1.0", "objects.rds"))
  tables <- list()
  collect <- function(x) {
    if (inherits(x, "gpp_fv")) tables <<- c(tables, list(x))
    if (is.list(x) && !is.data.frame(x)) lapply(unclass(x), collect)
  }
  collect(stored)
  expect_gt(length(tables), 0)
  for (x in tables) expect_equal(fv_values(eval.fv(x + 1)), fv_values(x) + 1)
  E <- withr::with_seed(1, envelope(cells, Lest, 9, savefuns = TRUE))
  expect_equal(dclf.test(stored_table(E))$statistic, dclf.test(E)$statistic)
})
