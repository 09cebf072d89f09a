# Intervals and tables of coefficients.

#' @rdname vcov.gpp_ppm
#' @export
confint.gpp_ppm <- function(object, parm = NULL, level = 0.95, ...) {
  check_no_dots(...)
  normal_intervals(stats::coef(object), stats::vcov(object), parm, level, coef_df(object))
}

#' @param df Numeric: each estimate's degrees of freedom, if its interval is from t.
#' @noRd
normal_intervals <- function(estimate, covariance, parm, level, df = NULL) {
  ends <- interval_ends(level)
  limits <- estimate + outer(sqrt(diag(covariance)) * upper_quantile(level, df), c(-1, 1))
  dimnames(limits) <- list(names(estimate), names(ends))
  chosen_rows(limits, parm)
}

interval_ends <- function(level) {
  ends <- 0.5 + c(-0.5, 0.5) * check_number(level, min = 0, max = 1, above = TRUE)
  stats::setNames(ends, paste(format(100 * ends, trim = TRUE, digits = 3), "%"))
}

upper_quantile <- function(level, df) stats::qt(interval_ends(level)[[2]], df %||% Inf)

two_sided_p <- function(statistic, df) 2 * stats::pt(-abs(statistic), df %||% Inf)

chosen_rows <- function(table, parm) {
  known <- if (is.character(parm)) rownames(table) else seq_len(nrow(table))
  if (!all(parm %in% known)) fail("There is no coefficient {.val {setdiff(parm, known)}}.")
  table[parm %||% known, , drop = FALSE]
}

coef_table <- function(estimate, covariance, df = NULL) {
  se <- sqrt(diag(covariance))
  limits <- normal_intervals(estimate, covariance, NULL, 0.95, df)
  table <- data.frame(
    Estimate = estimate, S.E. = se, CI95.lo = limits[, 1], CI95.hi = limits[, 2],
    Zval = estimate / se, p.value = two_sided_p(estimate / se, df),
    row.names = make.unique(as.character(names(estimate)))
  )
  if (is.null(df)) table else cbind(table[1:4], tval = table$Zval, df = df, table["p.value"])
}

#' @rdname vcov.gpp_ppm
#' @export
summary.gpp_ppm <- function(object, ..., quick = FALSE, fine = FALSE) {
  check_no_dots(...)
  check_flag(quick)
  check_flag(fine)
  rough <- NULL
  covariance <- withCallingHandlers(covariance_if_any(object), gpp_warning_singular = function(w) {
    rough <<- unname(cli::ansi_strip(w$message[1]))
  })
  tests <- wald_tests(object, covariance)
  notes <- c(tests$smooth, tests$chosen, rough)
  structure(
    c(list(fit = object, coefficients = tests$table, notes = notes), random_summary(object)),
    class = "gpp_fit_summary"
  )
}

#' A fit's covariance, which is all `NA` for the lasso
#' @noRd
covariance_if_any <- function(fit) {
  if (has_sparsity(fit)) diag(NA_real_, length(stats::coef(fit))) else stats::vcov(fit)
}

#' The `table` of a fit's coefficients, with any notes on `smooth` terms and what was `chosen`
#'
#' It warns of the choices.
#' @param fit Result of `ppm()`, `mppm()` or `kppm()`.
#' @noRd
wald_tests <- function(fit, covariance) {
  tests <- list(table = coef_table(stats::coef(fit), covariance, coef_df(fit)))
  if (!inherits(fit, c("gpp_ppm", "gpp_mppm"))) {
    return(tests)
  }
  study <- fit_study(fit)
  is_smooth <- diagonal_of(study_penalty(replace(study, "penalty", NULL))) > 0
  if (is_penalised(first_spec(study)$trend)) {
    is_smooth[setdiff(seq_len(trend_size(study)), seq_along(study$trend$assign))] <- TRUE
  }
  if (any(is_smooth)) {
    tests$table[is_smooth[study_reported(study)], c("Zval", "p.value")] <- NA
    tests$smooth <- "The coefficients of a smooth have no p-values: the penalty shrinks them, and
                     none means anything alone."
  }
  tests$chosen <- warn_of_choices(list(fit))
  tests
}

#' @export
print.gpp_fit_summary <- function(x, ...) {
  print(x$fit, ...)
  writeLines(c("", "Coefficients:"))
  table <- x$coefficients
  table$p.value <- format.pval(table$p.value, digits = 2, eps = 1e-6)
  print(table, digits = 4)
  writeLines(strwrap(sprintf("Note: %s", x[["notes"]]), exdent = 2))
  invisible(x)
}
