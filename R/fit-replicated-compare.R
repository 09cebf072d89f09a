# Compares the results of mppm().

check_comparable_studies <- function(fits) {
  sizes <- vapply(fits, function(fit) if (inherits(fit, "gpp_mppm")) length(fit$fits) else -1, 0)
  if (any(sizes != sizes[1])) {
    fail("The fits must all be from {.fn mppm}, on the same patterns.", "incomparable")
  }
  for (k in seq_len(sizes[1])) check_comparable(lapply(fits, function(fit) fit$fits[[k]]))
}

pooled_df <- function(fit) attr(stats::logLik(fit), "df")

#' @export
AIC.gpp_mppm <- function(object, ..., k = 2) {
  fits <- list(object, ...)
  check_comparable_studies(fits)
  aic_table(vapply(fits, function(fit) {
    penalty <- if (is_pooled_poisson(fit)) pooled_df(fit) else sandwich_df(fit, pooled_terms(fit))
    c(pooled_df(fit), -2 * fit$maxlogpl + check_number(k, min = 0) * penalty)
  }, c(0, 0)), substitute(list(object, ...)))
}

#' @export
BIC.gpp_mppm <- function(object, ...) {
  check_comparable_studies(list(object, ...))
  NextMethod()
}

#' @export
anova.gpp_mppm <- function(object, ...) {
  fits <- list(object, ...)
  if (length(fits) == 1) caution("There is nothing to test: give two or more fits.", "one_fit")
  check_comparable_studies(fits)
  pairs <- Map(nested_studies, fits[-length(fits)], fits[-1])
  # An infinite estimate has no Wald statistic, but it has a ratio.
  wald <- !any(unlist(lapply(pairs, function(pair) tested_at_infinity(pair$large, pair$inner))))
  tests <- test_table(lapply(pairs, test_studies, wald))
  ratio <- if (all(vapply(fits, is_pooled_poisson, NA))) "Deviance" else "AdjDeviance"
  names(tests) <- c("Df", if (wald) "Wald" else ratio, "Pr(>Chi)")
  heading <- if (wald) "Wald tests\n" else "Ratio tests, since a tested estimate is infinite\n"
  structure(tests, heading = heading, class = c("anova", "data.frame"))
}

#' @return List of the `large` fit, the other's embedding `inner` in it, and the flag `reversed`
#'   if that other is `b`.
#' @noRd
nested_studies <- function(a, b, reversed = FALSE) {
  if (pooled_df(a) > pooled_df(b)) {
    return(nested_studies(b, a, TRUE))
  }
  design <- stack_designs(Map(function(small, large, small_map, large_map) {
    lapply(joint_design(small, large), pooled_columns, small_map, large_map)
  }, a$fits, b$fits, a$maps, b$maps))
  inner <- embedding(design, coefficient_roles(a, a$reported), coefficient_roles(b, b$reported))
  list(large = b, inner = inner, reversed = reversed)
}

#' One pattern's rows of a joint design, with a column for each pooled coefficient
#' @noRd
pooled_columns <- function(rows, small_map, large_map) {
  large <- rows[, seq_len(nrow(large_map)), drop = FALSE]
  small <- rows[, nrow(large_map) + seq_len(nrow(small_map)), drop = FALSE]
  cbind(large %*% large_map, small %*% small_map, rows[, ncol(rows), drop = FALSE])
}

#' @param pair Result of `nested_studies()`.
#' @param wald Flag: use Wald's statistic, and not the ratio.
#' @noRd
test_studies <- function(pair, wald) {
  fit <- pair$large
  inner <- pair$inner
  is_trend <- seq_along(fit$theta) <= length(fit$fits[[1]]$spec$trend$names)
  test <- chi_test(inner, if (wald) {
    wald_statistic(fit, inner, pooled_covariance(fit))
  } else {
    adjusted_ratio(fit, inner, pooled_null_terms(fit, inner$theta), is_trend)
  })
  if (pair$reversed) reversed_test(test) else test
}

pooled_null_terms <- function(fit, theta) {
  each <- Map(function(own, map) {
    null <- null_terms(own, linear_predictor(map, theta))
    matrices <- lapply(Filter(is.matrix, null), function(m) crossprod(map, m %*% map))
    c(list(value = null$value, score = drop(null$score %*% map)), matrices)
  }, fit$fits, fit$maps)
  Reduce(function(a, b) Map(`+`, a, b), each)
}
