# The one loop that refines every numerical integral.

# A round shrinks the error several times over, so an integral that needs more does not converge.
most_rounds <- 15

# A round aims at this share of the variance allowed, so that noise seldom forces another.
variance_margin <- 0.6

#' Integrate on ever finer schemes until the error is within `tol`
#' @param scheme Whatever says how finely to integrate.
#' @param pass Function of a scheme. It gives a list whose entry `worst` is the error in standard
#'   errors, or `NA` if the scheme cannot measure its own.
#' @param finer Function of a scheme, its pass's result and the share of that result's variance
#'   that may remain. It gives a finer scheme, or `NULL` if there is no room for one.
#' @param tol Positive number.
#' @param report Function of the last result and `tol`, which warns if that is not good enough.
#' @return The last pass's result, with its `scheme`.
#' @noRd
refine_until <- function(scheme, pass, finer, tol, report = warn_of_integration) {
  for (round in seq_len(most_rounds)) {
    result <- pass(scheme)
    if (!isTRUE(result$worst > tol) || round == most_rounds) break
    refined <- finer(scheme, result, variance_margin * (tol / result$worst)^2)
    if (is.null(refined)) break
    scheme <- refined
    # Frees the coarse result before the finer one is built.
    result <- NULL
  }
  report(result, tol)
  result$scheme <- scheme
  result
}

#' @param result List of the `worst` error and perhaps its `cause`, a string.
#' @noRd
warn_of_integration <- function(result, tol) {
  if (isTRUE(result$worst > tol)) {
    caution(c(
      "The integration error is {figures(result$worst, 2)} standard errors, above {.arg tol} =
       {tol}.",
      i = result$cause %||% "{.code options(gibbspp.max_nodes)} sets the memory that it may use."
    ), "integration")
  }
}
