# Rao's score test between nested fits.

is_score_test <- function(test) rlang::is_string(test) && !is.na(pmatch(test, c("Rao", "score")))

#' The table of `anova()` for the score test
#' @param fits List of comparable fits, to one pattern or to several.
#' @noRd
rao_table <- function(fits) {
  tests <- test_table(Map(score_test, fits[-length(fits)], fits[-1]))
  table <- data.frame(Npar = vapply(fits, model_df, 0), Df = tests$df)
  is_likelihood <- all(vapply(fits, is_exact_poisson, NA))
  if (is_likelihood && !is_pooled(fits[[1]])) {
    table$Deviance <- test_table(Map(compare_fits, fits[-length(fits)], fits[-1]))$statistic
  }
  table[c("Rao", "Pr(>Chi)")] <- tests[c("statistic", "p")]
  title <- if (is_likelihood) "Score tests\n" else "Score tests, adjusted for the interaction\n"
  new_anova(table, title, fits, TRUE)
}

#' @inherit compare_fits return
#' @noRd
score_test <- function(a, b) {
  if (model_df(a) > model_df(b)) {
    return(reversed_test(score_test(b, a)))
  }
  check_score_test(b)
  untestable <- untestable_pair(a, b)
  if (!is.null(untestable)) {
    return(replace(untestable, "statistic", NA_real_))
  }
  if (!is_pooled(b)) {
    inner <- embedding(joint_design(a, b), coefficient_roles(a), coefficient_roles(b))
    return(chi_test(inner, score_statistic(b, inner, null_terms(b, inner$theta))))
  }
  inner <- nested_studies(a, b)[["inner"]] %||%
    fail_not_nested("the score test takes at most 400 coefficients")
  chi_test(inner, score_statistic(b, inner, pooled_null_terms(b, inner$theta)))
}

check_score_test <- function(fit) {
  if (is_multilevel(fit)) {
    fail("The score test takes the patterns as replicates: use {.code test = \"F\"}.")
  }
  method <- first_fit(fit)$args$method
  if (!method %in% c("mpl", "conditional") && !is_exact_poisson(fit)) {
    fail("The score test does not apply to method {.val {method}}: use {.code test = \"Chisq\"}.")
  }
}
