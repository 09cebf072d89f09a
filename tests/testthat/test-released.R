# What a release offered, every later one must. The records are never edited to let a test pass.

records <- function(name) Sys.glob(test_path("fixtures", "release-*", name))

expect_results_kept <- function(file) {
  withr::local_pdf(NULL)
  env <- released_inputs()
  results <- read_results(file)
  for (code in names(results)) {
    faults <- tryCatch(
      result_faults(results[[code]], run_recorded(code, env)),
      error = function(e) paste("fails:", conditionMessage(e))
    )
    expect_no_faults(faults, code)
  }
}

test_that("each release has all its records", {
  releases <- list.files(test_path("fixtures"), "^release-", full.names = TRUE)
  expect_gt(length(releases), 0)
  wanted <- c("signatures.txt", "coefficients.txt", "results.txt", "suggested.txt", "objects.rds")
  for (release in releases) expect_setequal(list.files(release), wanted)
})

test_that("released functions and methods keep their arguments and defaults", {
  present <- public_functions()
  for (file in records("signatures.txt")) {
    released <- read_signatures(file)
    for (name in names(released)) {
      expect_no_faults(signature_faults(released[[name]], present[[name]]), name)
    }
  }
})

test_that("released models keep the names of their coefficients", {
  for (file in records("coefficients.txt")) expect_results_kept(file)
})

test_that("released results keep their classes, fields, columns and attributes", {
  for (file in records("results.txt")) expect_results_kept(file)
})

test_that("so do the results made for other packages", {
  for (package in c("coda", "generics", "posterior", "sf")) skip_if_not_installed(package)
  for (file in records("suggested.txt")) expect_results_kept(file)
})

test_that("a signature may grow only where no call changes its meaning", {
  faults <- function(new, old = "x, n = 1, ..., a = 2, method = c('p', 'q')") {
    as_function <- function(text) eval(str2lang(sprintf("function(%s) NULL", text)))
    toString(signature_faults(as_function(old), as_function(new)))
  }
  expect_equal(faults("x = 0, n = 1, ..., b = 0, a = 2, method = c('p', 'q', 'r')"), "")
  expect_equal(faults("x, n = 1, ...", old = "x"), "")
  expect_match(faults("x, n = 1, b = 0, ..., a = 2, method = c('p', 'q')"), "moved")
  expect_match(faults("n = 1, x, ..., a = 2, method = c('p', 'q')"), "moved")
  expect_match(faults("x, n = 1, ..., method = c('p', 'q'), a = 2"), "moved")
  expect_match(faults("x, n = 1, ..., A = 2, method = c('p', 'q')"), "lost `a`")
  expect_match(faults("x, n = 2, ..., a = 2, method = c('p', 'q')"), "default for `n`")
  expect_match(faults("x, n = 1, ..., a = 2, method = c('q', 'p')"), "default for `method`")
  expect_match(faults("correction = c('p', 'q')", old = "correction = c('p')"), "default")
  expect_match(faults("x, y", old = "x"), "needs a value for `y`")
  expect_equal(signature_faults(identity, NULL), "is gone")
})

test_that("a result may gain columns, but not coefficients, and may lose or move neither", {
  table <- list(class = "data.frame", columns = c("a", "b"))
  expect_null(result_faults(table, data.frame(a = 1, new = 2, b = 3)))
  expect_match(result_faults(table, data.frame(b = 1, a = 2)), "columns")
  expect_match(result_faults(table, data.frame(a = 1)), "columns")
  expect_match(result_faults(table, cbind(a = 1, b = 2)), "class")
  expect_match(result_faults(list(attributes = "error"), 1), "attributes")
  longer <- list(coefficients = c(a = 1, b = 2))
  expect_match(result_faults(list(coefficients = "a"), longer), "coefficients")
})

test_that("expect_near() passes only on values that are there, and near", {
  expect_success(expect_near(c(a = 1, b = 2), c(1.1, 2.3), c(0.2, 0.4)))
  expect_success(expect_near(diag(2), 0.5, 0.5))
  expect_failure(expect_near(c(1, 2), 1, 0.5), "2 times")
  expect_failure(expect_near(NULL, 1, 1), "empty")
  expect_failure(expect_near(numeric(), numeric(), 1), "empty")
  expect_failure(expect_near(1, NULL, 1), "length")
  expect_failure(expect_near(1, 1, NULL), "length")
  expect_failure(expect_near(1, c(1, 1), 1), "length")
  expect_failure(expect_near(rep(1, 4), c(1, 1), 1), "length")
  expect_failure(expect_near(rep(1, 4), 1, c(1, 1)), "length")
  expect_failure(expect_near(c(1, NA), 1, 1), "missing")
  expect_failure(expect_near(1, NaN, 1), "missing")
  for (within in c(NA, -1, Inf)) expect_failure(expect_near(1, 5, within), "positive")
})
