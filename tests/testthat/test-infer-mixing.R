mixing_of <- function(chains) unlist(mixing_table(array(chains, c(dim(chains), 1))))

autoregressions <- function(n, chains, phi) {
  matrix(stats::filter(matrix(rnorm(n * chains), n), phi, "recursive"), n)
}

test_that("R-hat and the effective sample size are those of the package posterior", {
  skip_if_not_installed("posterior")
  set.seed(1)
  kinds <- list(
    independent = function(n, m) autoregressions(n, m, 0),
    slow = function(n, m) autoregressions(n, m, 0.97),
    antithetic = function(n, m) autoregressions(n, m, -0.9),
    alternating = function(n, m) autoregressions(n, m, 0) / 100 + (-1)^seq_len(n),
    shifted = function(n, m) autoregressions(n, m, 0.5) + rep(seq_len(m), each = n),
    spread = function(n, m) autoregressions(n, m, 0) * rep(3^seq_len(m), each = n),
    heavy = function(n, m) matrix(rcauchy(n * m), n),
    tied = function(n, m) round(autoregressions(n, m, 0.5)),
    two_valued = function(n, m) matrix(sample(rep_len(0:1, n * m)), n),
    one_stuck = function(n, m) cbind(0.3, autoregressions(n, m, 0.5)),
    all_stuck = function(n, m) matrix(seq_len(m)^2, n, m, byrow = TRUE)
  )
  sizes <- expand.grid(n = c(4:7, 11:13, 100, 501), m = c(1, 2, 4))
  for (kind in names(kinds)) {
    cases <- Map(kinds[[kind]], sizes$n, sizes$m)
    # It warns when it bounds an effective sample size.
    theirs <- suppressWarnings(vapply(cases, function(chains) {
      c(rhat = posterior::rhat(chains), ess = posterior::ess_bulk(chains))
    }, numeric(2)))
    ours <- vapply(cases, mixing_of, numeric(2))
    # Stuck chains have no variance but rounding error, so R-hat is infinite or near it.
    expect_equal(1 / ours["rhat", ], 1 / theirs["rhat", ], tolerance = 1e-10, label = kind)
    expect_equal(ours["ess", ], theirs["ess", ], tolerance = 1e-10, label = kind)
  }
})

test_that("chains that differ only in spread draw a warning", {
  set.seed(2)
  alike <- array(rnorm(4000), c(1000, 4, 1), list(NULL, NULL, "a"))
  expect_no_warning(warn_of_mixing(mixing_table(alike)))
  unlike <- alike * rep(c(1, 1, 1, 5), each = 1000)
  expect_warning(warn_of_mixing(mixing_table(unlike)), class = "gpp_warning_mixing")
})

test_that("an autoregression has its known effective sample size", {
  set.seed(3)
  for (phi in c(-0.3, 0.6)) {
    ess <- mixing_of(autoregressions(10000, 4, phi))[["ess"]]
    expect_equal(ess, 40000 * (1 - phi) / (1 + phi), tolerance = 0.1)
  }
})
