test_that("objects saved in every format open and answer as they did", {
  files <- list.files(test_path("fixtures"), "^format-.*rds$", full.names = TRUE)
  expect_setequal(basename(files), sprintf("format-%d.rds", seq_len(format_version)))
  set.seed(1)
  for (file in files) {
    stored <- readRDS(file)
    expect_equal(stored_answers(stored$objects), stored$answers, tolerance = 1e-3)
  }
})

test_that("saved fits of many types and patterns open and answer as they did", {
  withr::local_seed(1)
  files <- sprintf("many-types-%d.rds", 2:format_version)
  for (stored in lapply(test_path("fixtures", files), readRDS)) {
    expect_equal(stored_type_answers(stored$objects), stored$answers, tolerance = 1e-3)
  }
})

test_that("saved studies, comparisons and fits with random effects answer as they did", {
  files <- sprintf("cohorts-%d.rds", 2:format_version)
  for (stored in lapply(test_path("fixtures", files), readRDS)) {
    expect_equal(stored_cohort_answers(stored$objects), stored$answers, tolerance = 1e-3)
  }
})

test_that("every class and estimator that a release saved opens and answers as it did", {
  withr::local_seed(1)
  for (file in Sys.glob(test_path("fixtures", "release-*", "objects.rds"))) {
    stored <- readRDS(file)
    for (name in names(stored$objects)) {
      object <- stored$objects[[name]]
      if (name == "file_xlsx" && !rlang::is_installed("readxl")) next
      questions <- questions_for(object, name)
      answers <- stored$answers[[name]]
      for (asked in names(answers)) {
        faults <- answer_faults(questions[[asked]], object, answers[[asked]])
        expect_no_faults(faults, paste0(name, ": ", asked))
      }
    }
  }
})

test_that("a fit works in a new process, and leaves its caller's data behind", {
  file <- withr::local_tempfile()
  make <- function() {
    ballast <- runif(1e6)
    cutoff <- 40
    inner <- function(x) x < cutoff
    west <- function(x, y) inner(x)
    ramp <- function(d) pmax(1 - d / (cutoff / 4), 0)
    list(
      ppm(swedishpines ~ west + inner(y) + ns(y, 2), Pairwise(ramp)),
      kppm(redwood ~ inner(100 * x)),
      profilepl(data.frame(r = 6:7), function(r) Strauss(r), swedishpines ~ west)$fit,
      ppm(swedishpines ~ s(x, k = 4), use.gam = TRUE),
      ppm(swedishpines, method = "tf", test_functions = ~west)
    )[seq_len(5 + 0 * ballast[1])]
  }
  fits <- make()
  saveRDS(fits, file)
  expect_lt(file.size(file), 1e6)
  reopened <- in_new_session(function(file) {
    lapply(readRDS(file), function(fit) {
      list(predict(fit, ngrid = 5)$v, coef(update(fit)), npoints(simulate(fit, seed = 1)[[1]]))
    })
  }, file)
  expect_equal(reopened, lapply(fits, function(fit) {
    list(predict(fit, ngrid = 5)$v, coef(fit), npoints(simulate(fit, seed = 1)[[1]]))
  }), tolerance = 1e-6)
})

test_that("a fit made through do.call holds and prints no copy of its call", {
  set.seed(1)
  X <- runifpoint(20000)
  fit <- do.call(ppm, list(X, ~x, Strauss(0.001)))
  expect_lt(sum(nchar(capture.output(print(fit)))), 1000)
  expect_lt(length(serialize(fit, NULL)), 2 * length(serialize(X, NULL)))
  failure <- tryCatch(do.call(ppm, list(X, ~nowhere)), error = identity)
  expect_lt(nchar(paste(format(failure), collapse = "")), 1000)
})

test_that("an object from a later format is refused", {
  fit <- ppm(cells)
  fit$format <- format_version + 1
  expect_error(predict(fit), class = "gpp_error_format")
})
