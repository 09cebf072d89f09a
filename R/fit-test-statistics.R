# Statistics for a model within a larger one, fitted to one pattern or to several.
# In each, `inner` is the result of `embedding()`.

#' A chi-squared test, as a list of `df`, `statistic` and `p`
#' @param statistic Number. It is evaluated only if the larger model adds something.
#' @noRd
chi_test <- function(inner, statistic) {
  df <- ncol(inner$added)
  if (df == 0) {
    return(list(df = 0, statistic = 0, p = NA_real_))
  }
  list(df = df, statistic = statistic, p = stats::pchisq(statistic, df, lower.tail = FALSE))
}

reversed_test <- function(test) {
  replace(test, c("df", "statistic"), list(-test$df, -test$statistic))
}

#' A data frame of some tests, after an empty row for the first model
#' @noRd
test_table <- function(tests) {
  column <- function(name) c(NA, vapply(unname(tests), function(test) as.double(test[[name]]), 0))
  data.frame(df = column("df"), statistic = column("statistic"), p = column("p"))
}

#' The same for results of `multilevel_test()`, under the names that users see
#' @noRd
f_table <- function(tests) {
  table <- test_table(tests)
  error_df <- vapply(unname(tests), function(test) test[["error_df"]] %||% NA_real_, 0)
  data.frame(
    Df = table$df, Den.Df = c(NA, error_df), F = abs(table$statistic), `Pr(>F)` = table$p,
    check.names = FALSE
  )
}

quadratic_form <- function(d, directions, covariance) {
  if (anyNA(covariance)) {
    return(NA_real_)
  }
  sum((t(d) %*% inverse_root(crossprod(directions, covariance %*% directions)))^2)
}

#' Flags for the tested coefficients that have no finite estimate
#' @noRd
tested_at_infinity <- function(fit, inner) is_tested(inner) & (!is.finite(fit$theta) | fit$drifting)

wald_statistic <- function(fit, inner, covariance) {
  step <- ifelse(fit$free, fit$theta - inner$theta, 0)
  quadratic_form(crossprod(inner$added, step), inner$added, covariance)
}

#' The objective of one pattern at the null's `theta`, and for a Gibbs model the score's `variance`
#' @noRd
null_terms <- function(fit, theta) {
  null <- fit_objective(fit)(theta)[c("value", "score", "information")]
  if (!is_poisson(fit$spec$interaction)) {
    fit$theta <- theta
    terms <- score_terms(fit)
    # The Hessian stands in for A1, which the data may leave singular here.
    null$variance <- terms$variance - terms$slope + null$information
  }
  null
}

#' Twice the log ratio, adjusted as by Pace, Salvan and Sartori (2011), at the null
#' @param null Result of `null_terms()`, or their sum over patterns.
#' @param is_trend Logical: the coefficients that are not the interaction's.
#' @noRd
adjusted_ratio <- function(fit, inner, null, is_trend) {
  # The score's variance is read from the close pairs in the data, and here there are none.
  if (any(inner$free & is.infinite(fit$theta) & !is_trend)) {
    fail_not_nested("an estimate of the interaction is infinite")
  }
  ratio <- max(0, 2 * (fit$maxlogpl - null$value))
  if (is.null(null[["variance"]]) || ratio == 0) {
    return(ratio)
  }
  naive <- score_statistic(fit, inner, null[c("score", "information")])
  ratio * score_statistic(fit, inner, null) / naive
}

#' Rao's statistic: the squared length of the Newton step from the null, in the added directions
#'
#' If `null` has the score's `variance`, the length is measured by the sandwich.
#' @inheritParams adjusted_ratio
#' @noRd
score_statistic <- function(fit, inner, null) {
  inverse <- tcrossprod(covariance_root(list(free = inner$free, information = null$information)))
  covariance <- if (!is.null(null[["variance"]])) {
    sandwich_among(
      sandwich_parts(list(slope = null$information, variance = null$variance), inner$free),
      seq_along(inner$free), study_names(fit_study(fit))
    )
  }
  step <- crossprod(inner$added, inverse %*% null$score)
  quadratic_form(step, inner$added, covariance %||% inverse)
}

#' What stands for the test between two fits if no chi-squared law holds; or `NULL` if one does
#'
#' The null distribution of a penalised fit's deviance depends on how its penalty was chosen.
#' @noRd
untestable_pair <- function(a, b) {
  if (length(b$irregular) + length(a$irregular) > 0) {
    fail_not_nested("a distance was chosen from the data")
  }
  if (!has_penalty(a) && !has_penalty(b)) {
    return(NULL)
  }
  deviance <- if (is_exact_poisson(a) && is_exact_poisson(b)) {
    2 * (b$maxlogpl - a$maxlogpl)
  } else {
    NA_real_
  }
  list(df = model_df(b) - model_df(a), statistic = deviance, p = NA_real_)
}
