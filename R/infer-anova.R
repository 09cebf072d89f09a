#' Compare nested models
#'
#' Tests each fit against the one before it. With one fit, it adds the terms of
#' the trend in turn.
#'
#' The statistic is twice the difference in the log likelihood, with both values
#' taken on the quadrature scheme of the larger model. It is referred to
#' \eqn{\chi^2}.
#'
#' For a pseudolikelihood that is too liberal, so the statistic is multiplied by
#' \eqn{d^T V^{-1} d / d^T H d}. Here \eqn{d} is the score step from the smaller
#' model in the added directions, and \eqn{V} and \eqn{H^{-1}} are its sandwich
#' and Hessian covariances. For `method = "mle"` or `"ho"` the likelihood ratio
#' comes from path sampling; for `"logi"` or `"tf"` the test is Wald's.
#'
#' `test = "Rao"` gives the score test, \eqn{d^T V^{-1} d}, which needs only the smaller model's
#' estimate. For a Poisson model \eqn{V} is \eqn{H^{-1}}, and that is the usual
#' \eqn{U^T H^{-1} U} for the score \eqn{U}. It applies to `method = "mpl"` and `"conditional"`.
#'
#' The models are nested if the larger's design spans the smaller's, however they
#' are written, and `Df` is the difference in rank. A class without points can be
#' tested by a likelihood or pseudolikelihood ratio. What acts only in a class or
#' type that both models leave empty adds nothing to `Df`.
#'
#' The fits must share their data, their border and the area that counts. If
#' covariates are `NA`, or offsets zero, over different areas, give each fit the
#' same `subset`. With one fit, the smaller models are fitted on its area.
#'
#' A penalised smooth gets no p-value: its smoothness was chosen from the data, so
#' the statistic is not \eqn{\chi^2}. `Df` is then the difference in effective
#' degrees of freedom. Use [plr_test()], or `fx = TRUE` in the smooth.
#'
#' The p-values take as known any parameter that [profilepl()] or
#' [hybrid_search()] chose, and warn of it. For models that are not nested, or
#' that differ in hard core or have a [search_range()], use [plr_test()].
#'
#' @param object,... Fitted models.
#' @param test `"Chisq"`; `"Rao"` or `"score"`; or `"none"` or `NULL` to leave out the p-values.
#' @return An analysis of deviance table.
#' @references Baddeley, A., Turner, R. and Rubak, E. (2016) Adjusted composite
#'   likelihood ratio test for spatial Gibbs point processes. *Journal of
#'   Statistical Computation and Simulation* 86, 922-941.
#' @examples
#' poisson <- ppm(swedishpines ~ 1, rbord = 7)
#' strauss <- update(poisson, Strauss(7))
#' anova(poisson, strauss, update(strauss, ~ x + y))
#' @export
anova.gpp_ppm <- function(object, ..., test = "Chisq") {
  is_score <- is_score_test(test)
  test <- is_score || check_test(test)
  fits <- if (...length() == 0) term_sequence(object) else list(object, ...)
  check_comparable(fits)
  if (is_score) {
    return(rao_table(fits))
  }
  tests <- test_table(Map(compare_fits, fits[-length(fits)], fits[-1]))
  table <- data.frame(Npar = vapply(fits, model_df, 0), Df = tests$df, Deviance = tests$statistic)
  if (test) table[["Pr(>Chi)"]] <- tests$p
  largest <- fits[[which.max(table$Npar)]]
  if (!is_maximum_likelihood(largest)) {
    is_ratio <- largest$args$method %in% c("mpl", "conditional")
    names(table)[3] <- if (is_ratio) "AdjDeviance" else "Wald"
  }
  new_anova(table, "Analysis of deviance\n", fits, test)
}

#' @rdname mppm_methods
#' @export
anova.gpp_mppm <- function(object, ..., test = "Chisq") {
  is_score <- is_score_test(test)
  test <- is_score || check_test(test, object)
  fits <- if (...length() == 0) term_sequence(object) else list(object, ...)
  fits <- lapply(fits, check_any_fit, "...")
  check_comparable(fits)
  if (...length() > 0) check_same_levels(fits)
  fits <- with_one_verdict(fits)
  if (is_score) {
    return(rao_table(fits))
  }
  pairs <- Map(nested_studies, fits[-length(fits)], fits[-1])
  if (is_multilevel(object)) {
    table <- f_table(lapply(pairs, test_studies))
    title <- "Wald tests that allow for variation between the patterns\n"
    return(new_anova(table[c(TRUE, TRUE, TRUE, test)], title, fits, test))
  }
  # An infinite estimate has no Wald statistic, but it has a ratio.
  wald <- !any(vapply(pairs, is_tested_at_infinity, NA))
  table <- test_table(lapply(pairs, test_studies, wald))
  ratio <- if (all(vapply(fits, is_exact_poisson, NA))) "Deviance" else "AdjDeviance"
  names(table) <- c("Df", if (wald) "Wald" else ratio, "Pr(>Chi)")
  title <- if (wald) "Wald tests\n" else "Ratio tests, since a tested estimate is infinite\n"
  new_anova(table[c(TRUE, TRUE, test)], title, fits, test)
}

new_anova <- function(table, title, fits, test) {
  models <- vapply(lapply(fits, first_fit), function(fit) {
    paste0(deparse1(fit$spec$trend$formula), ", ", interaction_title(fit$spec$interaction))
  }, "")
  heading <- paste0("Model ", seq_along(fits), ": ", models, collapse = "\n")
  structure(table,
    heading = c(title, heading, comparison_notes(fits, test)), class = c("anova", "data.frame")
  )
}

check_test <- function(test, fit = NULL) {
  check_choice(test %||% "none", c("Chisq", "LRT", if (is_multilevel(fit)) "F", "none"), "test") !=
    "none"
}

#' The fits, of which only the largest keeps its test of homogeneity
#'
#' In the others, the patterns may differ by the very terms that are tested.
#' @noRd
with_one_verdict <- function(fits) {
  smaller <- -which.max(vapply(fits, model_df, 0))
  replace(fits, smaller, lapply(fits[smaller], replace, "homogeneity", NULL))
}

#' What the reader of a table of these fits must know, as lines; it also warns of choices
#' @param test Flag: whether the table has p-values.
#' @noRd
comparison_notes <- function(fits, test) {
  notes <- c(
    if (differ(fits, function(fit) lapply(pattern_fits(fit), function(own) own$spec$subset))) {
      "Every model leaves out the area where a covariate of any is NA."
    },
    if (test && any(vapply(fits, has_penalty, NA))) {
      "A test with a penalised smooth or a penalty has no p-value, as its statistic is not
       chi-squared; plr_test() gives one by simulation."
    },
    if (test) warn_of_choices(fits),
    if (test) unlist(lapply(fits, function(fit) warn_of_heterogeneity(fit)[1]))
  )
  strwrap(sprintf("Note: %s", notes), exdent = 2)
}

term_sequence <- function(fit, refit = smaller_fit) {
  terms <- labels(fit)
  smaller <- lapply(seq_along(terms), function(k) {
    refit(fit, paste("~ . -", paste(terms[k:length(terms)], collapse = " - ")))
  })
  c(smaller, list(fit))
}

#' The test between two comparable fits
#' @return List of `df` and `statistic`, which are negative if `b` is the smaller model, and `p`.
#' @noRd
compare_fits <- function(a, b) {
  if (is_pooled(a)) {
    return(test_studies(nested_studies(a, b)))
  }
  if (model_df(a) > model_df(b)) {
    return(reversed_test(compare_fits(b, a)))
  }
  untestable_pair(a, b) %||% {
    inner <- embedding(joint_design(a, b), coefficient_roles(a), coefficient_roles(b))
    chi_test(inner, nested_statistic(b, inner))
  }
}

#' The statistic that suits the larger fit's method
#' @param inner Result of `embedding()`.
#' @noRd
nested_statistic <- function(fit, inner) {
  method <- fit$args$method
  if (is.null(fit$monte_carlo) && !method %in% c("logi", "tf")) {
    is_trend <- seq_along(fit$theta) <= length(fit$spec$trend$names)
    return(adjusted_ratio(fit, inner, null_terms(fit, inner$theta), is_trend))
  }
  if (any(tested_at_infinity(fit, inner))) {
    fail_not_nested('a tested estimate is infinite, which only method = "mpl" allows')
  }
  if (is.null(fit$monte_carlo)) {
    wald_statistic(fit, inner, fit_covariance(fit))
  } else {
    2 * path_log_ratio(fit, inner$theta)
  }
}
